//! Signatures with and without a scope, openings, denials and proofs of a statement, in each proof
//! system and under either encryption. Only the stored ones may be valid, and every other input
//! must get a verdict.
#![no_main]

#[path = "../../tests/fixtures/statement.rs"]
mod statement;

use std::sync::LazyLock;

use fdgs::{Backend, Epoch, Kind, ProofSystem, Scope, Statement, Summary};
use fdgs_fuzz::{EPOCH, MESSAGE, epoch, fixture, group, is_binary};

/// A stored epoch, and the signature that its openings and denials are about.
struct Case {
    epoch: Epoch,
    signature: Vec<u8>,
    /// Where the files of a proof system are.
    folder: fn(ProofSystem) -> &'static str,
}

static CASES: LazyLock<[Case; 2]> = LazyLock::new(|| {
    [
        Case {
            epoch: EPOCH.clone(),
            signature: fixture("v1/compact.sig"),
            folder: |system| if system == ProofSystem::Slim { "slim" } else { "v1" },
        },
        Case {
            epoch: epoch(&group("lp/club/group.pub"), "lp/e1.epoch"),
            signature: fixture("lp/compact.sig"),
            folder: |_| "lp",
        },
    ]
});

/// The epoch of the stored scoped signatures.
static SCOPED: LazyLock<Epoch> = LazyLock::new(|| epoch(&group("v3/group.pub"), "v3/e1.epoch"));

static SCOPE: LazyLock<Scope> =
    LazyLock::new(|| Scope::new(SCOPED.group(), "known scope", 3).expect("the scope is valid"));

static STATEMENT: LazyLock<Statement> = LazyLock::new(|| {
    statement::known(Backend::best(), 12289, 16).expect("the statement is valid").0
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let summary = Summary::read(bytes).ok();
    let named = summary.as_ref().and_then(|summary| summary.group);
    let case = CASES.iter().find(|case| named == Some(case.epoch.group().id()));
    let Case { epoch, signature, folder } = case.unwrap_or(&CASES[0]);
    let is_third = summary.is_some_and(|summary| summary.version == 3);
    let (extension, verdict) = match Kind::of(bytes) {
        Some(Kind::Proof) => {
            ("proof", STATEMENT.verify(MESSAGE.as_bytes(), bytes, ProofSystem::ALL).map(drop))
        }
        Some(Kind::Signature) if is_third => {
            ("sig", SCOPED.verify(SCOPE.message(MESSAGE), bytes).map(drop))
        }
        Some(Kind::Opening) => ("opening", epoch.judge(MESSAGE, &signature[..], bytes).map(drop)),
        Some(Kind::Denial) => {
            ("denial", epoch.judge_denial(MESSAGE, &signature[..], bytes, 0).map(drop))
        }
        _ => ("sig", epoch.verify(MESSAGE, bytes).map(drop)),
    };
    let stored = |&system: &ProofSystem| {
        let folder = if is_third { "v3" } else { folder(system) };
        fixture(&format!("{folder}/{system}.{extension}")) == bytes
    };
    match verdict {
        Ok(()) => assert!(!is_binary(bytes) || ProofSystem::ALL.iter().any(stored)),
        Err(error) => assert!(error.refusal().is_some(), "{error}"),
    }
});
