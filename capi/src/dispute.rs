//! Tracing, denying and judging under a verifier's policy.

use std::mem::MaybeUninit;

use fdgs::{Dispute, Error, Finding, ScopedMessage, SysRng};

use crate::call::{given, report};
use crate::group::FdgsRoster;
use crate::io::{FdgsSink, FdgsSource, Reader, fill, reader};
use crate::policy::{FdgsVerified, FdgsVerifier};
use crate::proof::proof_system;
use crate::scope::{FdgsScope, scoped};
use crate::status::FdgsStatus;
use crate::text::FdgsText;
use crate::tracer::FdgsTracerKey;
use crate::verifier::FdgsMember;

/// What an opening or a denial shows. After a failure, all is zero.
#[repr(C)]
#[derive(Default)]
pub struct FdgsFinding {
    /// The member who signed, or who did not. Free it with `fdgs_member_free`.
    member: Option<Box<FdgsMember>>,
    /// The proof system of the opening or denial, as an `FDGS_PROOF_` constant.
    proof: u32,
    /// Room for facts that a later release may add.
    reserved: [u8; 20],
    /// The facts about the signature.
    signature: FdgsVerified,
}

/// Checks the signature, and then takes one `step` of the dispute.
fn settle(
    verifier: &FdgsVerifier,
    message: ScopedMessage,
    signature: Reader<'_>,
    step: impl FnOnce(&Dispute<'_>) -> Result<Finding, Error>,
) -> Result<FdgsFinding, Error> {
    let dispute = verifier.0.dispute(message, signature)?;
    let Finding { member, proof, .. } = step(&dispute)?;
    let (member, signature) = (Some(Box::new(member.into())), dispute.signature().into());
    Ok(FdgsFinding { member, proof: proof as u32, signature, ..FdgsFinding::default() })
}

/// Like `fdgs_trace`, for a signature in `scope`, or in none if that is null. The signature and the
/// opening must have accepted proof systems. In a dispute, dates count for nothing.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_verifier_trace(
    verifier: Option<&FdgsVerifier>,
    key: Option<&FdgsTracerKey>,
    roster: Option<&FdgsRoster>,
    scope: Option<&FdgsScope>,
    message: Option<&FdgsSource>,
    signature: Option<&FdgsSource>,
    proof: u32,
    opening: Option<&mut FdgsSink>,
    out: Option<&mut MaybeUninit<FdgsFinding>>,
) -> FdgsStatus {
    report(out, || {
        let (key, roster) = (&given(key, "key")?.0, &given(roster, "roster")?.0);
        let (verifier, signature) = (given(verifier, "verifier")?, reader(signature, "signature")?);
        let (system, message) = (proof_system(proof)?, scoped(scope, message)?);
        fill(opening, "opening", |opening| {
            settle(verifier, message, signature, |dispute| {
                dispute.trace(key, roster, system, opening, &mut SysRng)
            })
        })
    })
}

/// Like `fdgs_deny`, with the scope and the policy of `fdgs_verifier_trace`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_verifier_deny(
    verifier: Option<&FdgsVerifier>,
    key: Option<&FdgsTracerKey>,
    roster: Option<&FdgsRoster>,
    scope: Option<&FdgsScope>,
    message: Option<&FdgsSource>,
    signature: Option<&FdgsSource>,
    suspect: FdgsText,
    proof: u32,
    denial: Option<&mut FdgsSink>,
    out: Option<&mut MaybeUninit<FdgsFinding>>,
) -> FdgsStatus {
    report(out, || {
        let (key, roster) = (&given(key, "key")?.0, &given(roster, "roster")?.0);
        let (verifier, signature) = (given(verifier, "verifier")?, reader(signature, "signature")?);
        let (system, message) = (proof_system(proof)?, scoped(scope, message)?);
        suspect.with_member("suspect", |suspect| {
            fill(denial, "denial", |denial| {
                settle(verifier, message, signature, |dispute| {
                    dispute.deny(key, roster, suspect, system, denial, &mut SysRng)
                })
            })
        })
    })
}

/// Like `fdgs_judge`, with the scope and the policy of `fdgs_verifier_trace`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_verifier_judge(
    verifier: Option<&FdgsVerifier>,
    scope: Option<&FdgsScope>,
    message: Option<&FdgsSource>,
    signature: Option<&FdgsSource>,
    opening: Option<&FdgsSource>,
    out: Option<&mut MaybeUninit<FdgsFinding>>,
) -> FdgsStatus {
    report(out, || {
        let (verifier, signature) = (given(verifier, "verifier")?, reader(signature, "signature")?);
        let (opening, message) = (reader(opening, "opening")?, scoped(scope, message)?);
        Ok(settle(verifier, message, signature, |dispute| dispute.judge(opening))?)
    })
}

/// Like `fdgs_judge_denial`, with the scope and the policy of `fdgs_verifier_trace`. A judge who
/// does not trust the manager calls `fdgs_roster_check`, and makes the verifier of that roster's
/// own epoch.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_verifier_judge_denial(
    verifier: Option<&FdgsVerifier>,
    scope: Option<&FdgsScope>,
    message: Option<&FdgsSource>,
    signature: Option<&FdgsSource>,
    denial: Option<&FdgsSource>,
    suspect: FdgsText,
    out: Option<&mut MaybeUninit<FdgsFinding>>,
) -> FdgsStatus {
    report(out, || {
        let (verifier, signature) = (given(verifier, "verifier")?, reader(signature, "signature")?);
        let (denial, message) = (reader(denial, "denial")?, scoped(scope, message)?);
        suspect.with_member("suspect", |suspect| {
            Ok(settle(verifier, message, signature, |it| it.judge_denial(denial, suspect))?)
        })
    })
}
