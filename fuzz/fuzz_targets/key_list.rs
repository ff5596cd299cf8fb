//! Lists of members' keys, in every text encoding. A key must print as a line that parses to it.
#![no_main]

use fdgs::KeyList;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for key in KeyList::read(bytes).map(|list| list.keys).unwrap_or_default() {
        assert_eq!(key.to_string().parse().ok(), Some(key));
    }
});
