//! Signatures, openings and denials. Only the stored ones may be valid, and every other input must
//! get a verdict.
#![no_main]

use std::sync::LazyLock;

use fdgs::{Error, Kind};
use fdgs_fuzz::{EPOCH, MESSAGE, fixture};

static SIGNATURE: LazyLock<Vec<u8>> = LazyLock::new(|| fixture("compact.sig"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (extension, verdict) = match Kind::of(bytes) {
        Some(Kind::Opening) => ("opening", EPOCH.judge(MESSAGE, &SIGNATURE[..], bytes).map(drop)),
        Some(Kind::Denial) => {
            ("denial", EPOCH.judge_denial(MESSAGE, &SIGNATURE[..], bytes, 0).map(drop))
        }
        _ => ("sig", EPOCH.verify(MESSAGE, bytes).map(drop)),
    };
    let stored = |system: &&str| fixture(&format!("{system}.{extension}")) == bytes;
    match verdict {
        Ok(()) => assert!(["stern", "compact"].iter().any(stored)),
        Err(error) => assert!(matches!(error, Error::Invalid { .. }), "{error}"),
    }
});
