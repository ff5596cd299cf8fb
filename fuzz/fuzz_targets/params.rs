//! Parameter files. One that is accepted must be written back as the same set.
#![no_main]

use fdgs::Params;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(params) = Params::from_toml(bytes) {
        let again = Params::from_toml(params.to_toml().as_bytes());
        assert_eq!(again.ok().as_ref(), Some(&params));
        let _ = params.at_depth(32);
    }
});
