//! Keys, epochs, witnesses and rosters. A file that is accepted must be its value's one encoding.
#![no_main]

use std::io::Cursor;

use fdgs::{Epoch, GroupKey, MemberKey, Roster, Summary, TracerKey, TracerPublicKey, Witness};
use fdgs_fuzz::{GROUP, fixture, is_binary};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Summary::read(bytes);
    let encodings = [
        TracerPublicKey::read(bytes).map(|key| key.to_bytes()),
        GroupKey::read(bytes).map(|key| key.to_bytes()),
        TracerKey::read(GROUP.tracer(), bytes).map(|key| key.to_bytes().to_vec()),
        MemberKey::read(&GROUP, bytes).map(|key| key.to_bytes().to_vec()),
        Epoch::read(&GROUP, bytes).map(|epoch| epoch.to_bytes()),
        Witness::read(&GROUP, bytes).map(|witness| witness.to_bytes()),
    ];
    let spelt_once = is_binary(bytes);
    assert!(!spelt_once || encodings.into_iter().flatten().all(|encoding| encoding == bytes));

    if let Ok(roster) = Roster::open(&GROUP, Cursor::new(bytes.to_vec())) {
        let stored = |name: &&str| fixture(name) == bytes;
        assert!(!spelt_once || ["v1/e1.roster", "v2/e3.roster"].iter().any(stored));
        assert_eq!(roster.witness(1).map(|witness| witness.member().index).ok(), Some(1));
    }
});
