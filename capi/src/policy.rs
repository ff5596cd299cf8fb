//! Verifying under a service's policy.

use std::ffi::c_char;
use std::fmt::Display;
use std::mem::MaybeUninit;

use fdgs::{ProofSystem, Verified, Verifier};

use crate::call::{answer, create, given, report};
use crate::io::{FdgsSource, reader};
use crate::scope::{FdgsScope, scoped};
use crate::status::{Failure, FdgsStatus};
use crate::time::FdgsTime;
use crate::window::FdgsEpochs;

// No flag is among the low bits, so an `FDGS_PROOF_` constant in its place is refused.

/// A flag of a policy: accept the Stern proof.
pub const FDGS_ACCEPT_STERN: u32 = 0x100;
/// A flag of a policy: accept the compact proof.
pub const FDGS_ACCEPT_COMPACT: u32 = 0x200;
/// A flag of a policy: accept the slim proof.
pub const FDGS_ACCEPT_SLIM: u32 = 0x400;
/// A flag of a policy: refuse a signature whose epoch has no dates, and so never expires.
pub const FDGS_DATED: u32 = 0x10000;

const ACCEPT: [(u32, ProofSystem); 3] = [
    (FDGS_ACCEPT_STERN, ProofSystem::Stern),
    (FDGS_ACCEPT_COMPACT, ProofSystem::Compact),
    (FDGS_ACCEPT_SLIM, ProofSystem::Slim),
];

/// The epochs of one group, and the proof systems, that a service accepts.
pub struct FdgsVerifier(pub(crate) Verifier);

/// The facts about a valid signature. After a failure, all are zero.
#[repr(C)]
pub struct FdgsVerified {
    /// The number of the epoch that it was made for.
    epoch: u64,
    /// Its proof system, as an `FDGS_PROOF_` constant.
    proof: u32,
    /// In a scope, 64 hex digits that all signatures with one key and use share, and no others.
    /// In none, the empty string.
    tag: [c_char; 65],
    /// 64 hex digits that name this very signature. A known tag with a known id is a replay; with
    /// a new id, it is a second use.
    id: [c_char; 65],
    /// Room for facts that a later release may add.
    reserved: [u8; 50],
}

impl Default for FdgsVerified {
    fn default() -> Self {
        Self { epoch: 0, proof: 0, tag: [0; 65], id: [0; 65], reserved: [0; 50] }
    }
}

impl From<Verified> for FdgsVerified {
    fn from(Verified { epoch, proof, tag, id, .. }: Verified) -> Self {
        let (tag, id) = (tag.map_or([0; 65], digits), digits(id));
        Self { epoch, proof: proof as u32, tag, id, ..Self::default() }
    }
}

/// A tag or an id as a C string.
fn digits(digest: impl Display) -> [c_char; 65] {
    let mut digits = digest.to_string().into_bytes().into_iter();
    std::array::from_fn(|_| digits.next().unwrap_or(0) as c_char)
}

/// Makes a verifier for `count` epochs, which may be freed afterwards. A member of any of them can
/// sign. `policy` is one or more `FDGS_ACCEPT_` flags, and `FDGS_DATED` if wanted, joined by `|`.
/// A forger picks the proof system, so accept only those that your members use.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_verifier_new(
    epochs: FdgsEpochs,
    count: usize,
    policy: u32,
    out: Option<&mut MaybeUninit<Option<Box<FdgsVerifier>>>>,
) -> FdgsStatus {
    create(out, || {
        let unknown = ACCEPT.iter().fold(policy & !FDGS_DATED, |rest, (flag, _)| rest & !flag);
        if unknown != 0 {
            let problem = format!("policy has {unknown:#x}, which is no FDGS_ACCEPT_ flag");
            return Err(Failure::argument(problem));
        }
        let accepted = ACCEPT.iter().filter(|(flag, _)| policy & flag != 0);
        let accepted: Vec<_> = accepted.map(|&(_, system)| system).collect();
        let verifier = Verifier::new(epochs.get(count)?)?.accept(&accepted)?;
        Ok(FdgsVerifier(verifier.dated(policy & FDGS_DATED != 0)))
    })
}

/// The most bytes in a signature, without armor, that the verifier could accept in `scope`, or in
/// none if that is null. It is 0 if the set allows none of the accepted proof systems.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_verifier_max_signature_len(
    verifier: Option<&FdgsVerifier>,
    scope: Option<&FdgsScope>,
    out: Option<&mut MaybeUninit<u64>>,
) -> FdgsStatus {
    answer(out, || Ok(given(verifier, "verifier")?.0.max_signature_len(scope.map(|it| &it.0))))
}

/// Checks that `signature` is one on `message` by a member of one of the epochs, within the policy.
/// It must be in `scope`, or in none if that is null. A dated epoch must be valid `at` that time,
/// or now if that is null.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_verifier_verify(
    verifier: Option<&FdgsVerifier>,
    scope: Option<&FdgsScope>,
    message: Option<&FdgsSource>,
    signature: Option<&FdgsSource>,
    at: Option<&FdgsTime>,
    out: Option<&mut MaybeUninit<FdgsVerified>>,
) -> FdgsStatus {
    report(out, || {
        let (verifier, signature) =
            (&given(verifier, "verifier")?.0, reader(signature, "signature")?);
        let (at, message) = (at.map(|at| at.get("at")).transpose()?, scoped(scope, message)?);
        let verified = match at {
            Some(time) => verifier.verify_at(message, signature, time)?,
            None => verifier.verify(message, signature)?,
        };
        Ok(verified.into())
    })
}

/// Frees a verifier.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_verifier_free(verifier: Option<Box<FdgsVerifier>>) {
    drop(verifier);
}
