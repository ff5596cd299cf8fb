//! What everybody holds: the group's key, epochs and rosters.

use std::ffi::{CString, c_char};
use std::fs::File;
use std::mem::MaybeUninit;
use std::ptr;

use fdgs::{Epoch, GroupKey, Roster, Validity};

use crate::call::{answer, create, given, guard};
use crate::io::{FdgsSink, FdgsSource, reader, save};
use crate::proof::proof_system;
use crate::status::{FDGS_IO, Failure, FdgsStatus};
use crate::text::{FdgsText, c_string};
use crate::time::FdgsTime;

/// A signature, for `fdgs_group_max_len`.
pub const FDGS_SIGNATURE: u32 = 9;
/// An opening, likewise.
pub const FDGS_OPENING: u32 = 10;
/// A denial, likewise.
pub const FDGS_DENIAL: u32 = 11;

/// A group's public key. It keeps each matrix that a call has had to expand in full, so read it
/// once. A first check of a short proof keeps none; `fdgs_group_prepare` expands them all.
pub struct FdgsGroup {
    pub(crate) key: GroupKey,
    warning: Option<CString>,
}

/// An epoch whose manager's signature has been checked.
pub struct FdgsEpoch(pub(crate) Epoch);

/// The span in which an epoch is valid. If it has no dates, both are 0.
#[repr(C)]
#[derive(Default)]
pub struct FdgsDates {
    /// When it was issued.
    issued: FdgsTime,
    /// When it expires.
    expires: FdgsTime,
}

/// An epoch with its whole tree.
pub struct FdgsRoster(pub(crate) Roster);

impl From<GroupKey> for FdgsGroup {
    fn from(key: GroupKey) -> Self {
        Self { warning: key.params().warning(key.depth()).map(c_string), key }
    }
}

/// Reads a group's public key.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_group_read(
    source: Option<&FdgsSource>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsGroup>>>>,
) -> FdgsStatus {
    create(out, || Ok(GroupKey::read(reader(source, "source")?)?.into()))
}

/// Writes a group's public key.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_group_write(
    group: Option<&FdgsGroup>,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    save(out, || Ok(given(group, "group")?.key.to_bytes()))
}

/// Expands the group's matrices now, so that no later call has to.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_group_prepare(group: Option<&FdgsGroup>) -> FdgsStatus {
    guard(|| given(group, "group").map(|group| group.key.prepare()))
}

/// What to tell the user if the group's parameter set is insecure or weaker than it claims, or else
/// null. The text lives as long as `group`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_group_warning(
    group: Option<&FdgsGroup>,
    out: Option<&mut MaybeUninit<*const c_char>>,
) -> FdgsStatus {
    answer(out, || {
        Ok(given(group, "group")?.warning.as_ref().map_or(ptr::null(), |text| text.as_ptr()))
    })
}

/// Fails if the group's parameter set claims fewer than so many `bits` of security, or is weaker
/// than it claims. The tracer chose the set, so a judge should ask.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_group_require_security(group: Option<&FdgsGroup>, bits: u32) -> FdgsStatus {
    guard(|| {
        let key = &given(group, "group")?.key;
        Ok(key.params().require_security(key.depth(), bits)?)
    })
}

/// The most bytes that a file of this `kind` can take, where `kind` is `FDGS_SIGNATURE`,
/// `FDGS_OPENING` or `FDGS_DENIAL`, and `proof` is an `FDGS_PROOF_` constant. For a signature in a
/// scope, ask `fdgs_verifier_max_signature_len`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_group_max_len(
    group: Option<&FdgsGroup>,
    kind: u32,
    proof: u32,
    out: Option<&mut MaybeUninit<u64>>,
) -> FdgsStatus {
    answer(out, || {
        let key = &given(group, "group")?.key;
        let all = key.params().sizes(key.depth())?;
        let system = proof_system(proof)?.unwrap_or_default();
        let sizes = all
            .of(system)
            .ok_or_else(|| Failure::argument(format!("the set allows no {system} proof")))?;
        match kind {
            FDGS_SIGNATURE => Ok(sizes.worst_signature),
            FDGS_OPENING => Ok(sizes.worst_opening),
            FDGS_DENIAL => Ok(sizes.worst_denial),
            _ => Err(Failure::argument(format!(
                "kind is {kind}, which is no signature, opening or denial"
            ))),
        }
    })
}

/// Frees a group's key. Handles made from it stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_group_free(group: Option<Box<FdgsGroup>>) {
    drop(group);
}

/// Reads an epoch of `group`, and checks the manager's signature on it.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_epoch_read(
    group: Option<&FdgsGroup>,
    source: Option<&FdgsSource>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsEpoch>>>>,
) -> FdgsStatus {
    create(out, || {
        Ok(FdgsEpoch(Epoch::read(&given(group, "group")?.key, reader(source, "source")?)?))
    })
}

/// The number of an epoch, counted from 1.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_epoch_number(
    epoch: Option<&FdgsEpoch>,
    out: Option<&mut MaybeUninit<u64>>,
) -> FdgsStatus {
    answer(out, || Ok(given(epoch, "epoch")?.0.number()))
}

/// Writes an epoch.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_epoch_write(
    epoch: Option<&FdgsEpoch>,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    save(out, || Ok(given(epoch, "epoch")?.0.to_bytes()))
}

/// Writes the root of an epoch's tree, by which two people can tell that they hold the same epoch.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_epoch_root(
    epoch: Option<&FdgsEpoch>,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    save(out, || Ok(given(epoch, "epoch")?.0.root()))
}

/// The dates of an epoch.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_epoch_dates(
    epoch: Option<&FdgsEpoch>,
    out: Option<&mut MaybeUninit<FdgsDates>>,
) -> FdgsStatus {
    answer(out, || {
        let dates = |span: Validity| FdgsDates {
            issued: span.issued().into(),
            expires: span.expires().into(),
        };
        Ok(given(epoch, "epoch")?.0.validity().map(dates).unwrap_or_default())
    })
}

/// Frees an epoch.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_epoch_free(epoch: Option<Box<FdgsEpoch>>) {
    drop(epoch);
}

/// Opens the roster file at `path`, from which each lookup then reads a few nodes.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_roster_open(
    group: Option<&FdgsGroup>,
    path: FdgsText,
    out: Option<&mut MaybeUninit<Option<Box<FdgsRoster>>>>,
) -> FdgsStatus {
    create(out, || {
        let (group, path) = (given(group, "group")?, path.get("path")?);
        let file =
            File::open(path).map_err(|error| Failure::new(FDGS_IO, format!("{path}: {error}")))?;
        Ok(FdgsRoster(Roster::open(&group.key, file)?))
    })
}

/// Reads a whole roster into memory.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_roster_read(
    group: Option<&FdgsGroup>,
    source: Option<&FdgsSource>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsRoster>>>>,
) -> FdgsStatus {
    create(out, || {
        Ok(FdgsRoster(Roster::read(&given(group, "group")?.key, reader(source, "source")?)?))
    })
}

/// Checks a whole roster against its epoch, and that no key is in two leaves. A member who does not
/// trust the manager needs this before believing `fdgs_roster_member_count`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_roster_check(roster: Option<&FdgsRoster>) -> FdgsStatus {
    guard(|| Ok(given(roster, "roster")?.0.check()?))
}

/// How many members the roster's epoch has, by the roster's own count.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_roster_member_count(
    roster: Option<&FdgsRoster>,
    out: Option<&mut MaybeUninit<u64>>,
) -> FdgsStatus {
    answer(out, || Ok(given(roster, "roster")?.0.member_count()))
}

/// The epoch of a roster, as a handle of its own.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_roster_epoch(
    roster: Option<&FdgsRoster>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsEpoch>>>>,
) -> FdgsStatus {
    create(out, || Ok(FdgsEpoch(given(roster, "roster")?.0.epoch().clone())))
}

/// Frees a roster.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_roster_free(roster: Option<Box<FdgsRoster>>) {
    drop(roster);
}
