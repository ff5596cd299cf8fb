//! Updates. One that is accepted must be its value's one encoding, and whatever it leads to must be
//! what the manager signed.
#![no_main]

use std::io::Cursor;
use std::sync::LazyLock;

use fdgs::{Roster, Update, Witness};
use fdgs_fuzz::{GROUP, fixture, is_binary};

static ROSTER: LazyLock<Roster> = LazyLock::new(|| {
    Roster::open(&GROUP, Cursor::new(fixture("v1/e1.roster"))).expect("the stored roster is valid")
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(update) = Update::read(&GROUP, bytes) else { return };
    assert!(!is_binary(bytes) || update.to_bytes() == bytes);
    let mut written = Vec::new();
    let roster = update
        .write_roster(&ROSTER, &mut written)
        .ok()
        .map(|()| Roster::open(&GROUP, Cursor::new(written)).expect("a written roster is valid"));
    for index in 0..4 {
        let refreshed = ROSTER.witness(index).and_then(|old| update.refresh(&old));
        for witness in [refreshed, update.witness(index)].iter().flatten().map(Witness::to_bytes) {
            assert!(Witness::read(&GROUP, &witness[..]).is_ok());
            let whole =
                roster.as_ref().map(|roster| roster.witness(index).expect("it is a member"));
            assert!(whole.is_none_or(|whole| whole.to_bytes() == witness));
        }
    }
});
