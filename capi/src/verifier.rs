//! The roles that need no secret: verifier and judge.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use fdgs::Member;

use crate::call::{answer, create, given, guard};
use crate::group::{FdgsEpoch, FdgsRoster};
use crate::io::{FdgsSource, hash, reader};
use crate::status::FdgsStatus;
use crate::text::{FdgsText, c_string};
use crate::time::FdgsTime;

/// The member who signed. The key is what names a person: the manager chooses the index.
pub struct FdgsMember {
    index: u32,
    key: CString,
}

impl From<Member> for FdgsMember {
    fn from(member: Member) -> Self {
        Self { index: member.index, key: c_string(member.key) }
    }
}

/// Checks that `signature` is one on `message` by a member of `epoch`. Only `FDGS_OK` says so.
/// A dated epoch must be valid now.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_verify(
    epoch: Option<&FdgsEpoch>,
    message: Option<&FdgsSource>,
    signature: Option<&FdgsSource>,
) -> FdgsStatus {
    guard(|| {
        let (epoch, signature) = (&given(epoch, "epoch")?.0, reader(signature, "signature")?);
        Ok(epoch.verify(hash(message)?, signature).map(drop)?)
    })
}

/// Like `fdgs_verify`, as of another `time`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_verify_at(
    epoch: Option<&FdgsEpoch>,
    message: Option<&FdgsSource>,
    signature: Option<&FdgsSource>,
    time: FdgsTime,
) -> FdgsStatus {
    guard(|| {
        let (epoch, signature) = (&given(epoch, "epoch")?.0, reader(signature, "signature")?);
        Ok(epoch.verify_at(hash(message)?, signature, time.get("time")?).map(drop)?)
    })
}

/// Checks `signature` and its `opening`, and gives the member who signed.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_judge(
    epoch: Option<&FdgsEpoch>,
    message: Option<&FdgsSource>,
    signature: Option<&FdgsSource>,
    opening: Option<&FdgsSource>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsMember>>>>,
) -> FdgsStatus {
    create(out, || {
        let (epoch, signature) = (&given(epoch, "epoch")?.0, reader(signature, "signature")?);
        let opening = reader(opening, "opening")?;
        Ok(epoch.judge(hash(message)?, signature, opening)?.into())
    })
}

/// Checks `signature`, and that `denial` proves that `suspect`, a public key or a decimal index,
/// did not make it.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_judge_denial(
    epoch: Option<&FdgsEpoch>,
    message: Option<&FdgsSource>,
    signature: Option<&FdgsSource>,
    denial: Option<&FdgsSource>,
    suspect: FdgsText,
) -> FdgsStatus {
    guard(|| {
        let (epoch, signature) = (&given(epoch, "epoch")?.0, reader(signature, "signature")?);
        let (denial, message) = (reader(denial, "denial")?, hash(message)?);
        suspect.with_member("suspect", |suspect| {
            Ok(epoch.judge_denial(message, signature, denial, suspect).map(drop)?)
        })
    })
}

/// Like `fdgs_judge_denial`, for a judge who does not trust the manager: it first checks the whole
/// `roster`, and judges against that roster's own epoch.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_roster_judge_denial(
    roster: Option<&FdgsRoster>,
    message: Option<&FdgsSource>,
    signature: Option<&FdgsSource>,
    denial: Option<&FdgsSource>,
    suspect: FdgsText,
) -> FdgsStatus {
    guard(|| {
        let (roster, signature) = (&given(roster, "roster")?.0, reader(signature, "signature")?);
        let (denial, message) = (reader(denial, "denial")?, hash(message)?);
        suspect.with_member("suspect", |suspect| {
            Ok(roster.judge_denial(message, signature, denial, suspect).map(drop)?)
        })
    })
}

/// The member's index.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_member_index(
    member: Option<&FdgsMember>,
    out: Option<&mut MaybeUninit<u32>>,
) -> FdgsStatus {
    answer(out, || Ok(given(member, "member")?.index))
}

/// The member's public key, as the line of text in a `.pub` file. It lives as long as `member`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_member_public_key(
    member: Option<&FdgsMember>,
    out: Option<&mut MaybeUninit<*const c_char>>,
) -> FdgsStatus {
    answer(out, || Ok(given(member, "member")?.key.as_ptr()))
}

/// Frees a member.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_member_free(member: Option<Box<FdgsMember>>) {
    drop(member);
}
