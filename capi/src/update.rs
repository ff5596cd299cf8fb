//! Updates: what changed between two epochs.

use std::mem::MaybeUninit;

use fdgs::Update;

use crate::call::{answer, create, given, guard};
use crate::group::{FdgsEpoch, FdgsGroup, FdgsRoster};
use crate::io::{FdgsSink, FdgsSource, fill, reader};
use crate::member::FdgsWitness;
use crate::status::FdgsStatus;
use crate::text::FdgsText;

/// The leaves that changed between two epochs: one small public file for everybody.
pub struct FdgsUpdate(pub(crate) Update);

/// Reads an update of `group`, and checks all of it against the signed root.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_update_read(
    group: Option<&FdgsGroup>,
    source: Option<&FdgsSource>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsUpdate>>>>,
) -> FdgsStatus {
    create(out, || {
        Ok(FdgsUpdate(Update::read(&given(group, "group")?.key, reader(source, "source")?)?))
    })
}

/// The epoch that an update leads to, as a handle of its own.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_update_epoch(
    update: Option<&FdgsUpdate>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsEpoch>>>>,
) -> FdgsStatus {
    create(out, || Ok(FdgsEpoch(given(update, "update")?.0.epoch().clone())))
}

/// The earliest epoch that an update can start from, or 0 if it holds everyone.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_update_since(
    update: Option<&FdgsUpdate>,
    out: Option<&mut MaybeUninit<u64>>,
) -> FdgsStatus {
    answer(out, || Ok(given(update, "update")?.0.since()))
}

/// The new witness of the member who holds the `old` one. A revoked member gets
/// `FDGS_NOT_A_MEMBER`, and a witness from outside the update's span `FDGS_STALE`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_update_refresh(
    update: Option<&FdgsUpdate>,
    old: Option<&FdgsWitness>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsWitness>>>>,
) -> FdgsStatus {
    create(out, || Ok(FdgsWitness(given(update, "update")?.0.refresh(&given(old, "old")?.0)?)))
}

/// The first witness of `member`, a public key or a decimal index, who joined in the update's span.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_update_witness(
    update: Option<&FdgsUpdate>,
    member: FdgsText,
    out: Option<&mut MaybeUninit<Option<Box<FdgsWitness>>>>,
) -> FdgsStatus {
    create(out, || {
        let update = given(update, "update")?;
        member.with_member("member", |member| Ok(FdgsWitness(update.0.witness(member)?)))
    })
}

/// Writes the roster of the update's epoch, made from an `old` one.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_update_write_roster(
    update: Option<&FdgsUpdate>,
    old: Option<&FdgsRoster>,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    guard(|| {
        let (update, old) = (given(update, "update")?, given(old, "old")?);
        fill(out, "out", |out| update.0.write_roster(&old.0, out))
    })
}

/// Frees an update.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_update_free(update: Option<Box<FdgsUpdate>>) {
    drop(update);
}
