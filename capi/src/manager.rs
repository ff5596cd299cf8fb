//! The manager's role.

use std::mem::MaybeUninit;
use std::sync::{Mutex, MutexGuard, PoisonError};

use fdgs::{Store, SysRng, TracerPublicKey};

use crate::group::FdgsGroup;
use crate::io::{FdgsSink, FdgsSource, fill, reader, save};
use crate::status::{Failure, FdgsStatus, guard};
use crate::text::FdgsText;
use crate::{answer, create, given};

/// A group's folder, the same as that of `fdgs group`. Each change is all or nothing, and is on
/// disk when it returns. Calls from several threads take turns.
pub struct FdgsManager(Mutex<Store>);

fn store(manager: Option<&FdgsManager>) -> Result<MutexGuard<'_, Store>, Failure> {
    Ok(given(manager, "manager")?.0.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Founds a group in a `folder` that is new or empty, given the tracer's public key.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_create(
    folder: FdgsText,
    tracer: Option<&FdgsSource>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsManager>>>>,
) -> FdgsStatus {
    create(out, || {
        let (folder, tracer) = (folder.path("folder")?, reader(tracer, "tracer")?);
        Ok(FdgsManager(Store::create(folder, &TracerPublicKey::read(tracer)?, &mut SysRng)?.into()))
    })
}

/// Opens a group's folder, and keeps others out until the handle is freed.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_open(
    folder: FdgsText,
    out: Option<&mut MaybeUninit<Option<Box<FdgsManager>>>>,
) -> FdgsStatus {
    create(out, || Ok(FdgsManager(Store::open(folder.path("folder")?)?.into())))
}

/// The group's public key, as a handle of its own.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_group(
    manager: Option<&FdgsManager>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsGroup>>>>,
) -> FdgsStatus {
    create(out, || Ok(store(manager)?.group().clone().into()))
}

/// Admits `public_key` from the next epoch on, and gives its index.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_join(
    manager: Option<&FdgsManager>,
    public_key: FdgsText,
    out: Option<&mut MaybeUninit<u32>>,
) -> FdgsStatus {
    answer(out, || Ok(store(manager)?.join(&[public_key.get("public_key")?.parse()?])?[0]))
}

/// Revokes `member`, a public key or a decimal index, from the next epoch on.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_revoke(
    manager: Option<&FdgsManager>,
    member: FdgsText,
) -> FdgsStatus {
    guard(|| {
        member.with_member("member", |member| Ok(store(manager)?.revoke([member]).map(drop)?))
    })
}

/// Starts an epoch with every join and revocation so far, and gives its number.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_publish(
    manager: Option<&FdgsManager>,
    out: Option<&mut MaybeUninit<u64>>,
) -> FdgsStatus {
    answer(out, || Ok(store(manager)?.publish()?.number()))
}

/// The number of the latest epoch, or 0 before the first.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_latest_epoch(
    manager: Option<&FdgsManager>,
    out: Option<&mut MaybeUninit<u64>>,
) -> FdgsStatus {
    answer(out, || Ok(store(manager)?.epoch_count()))
}

/// Writes the epoch with this `number`, past or present.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_write_epoch(
    manager: Option<&FdgsManager>,
    number: u64,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    save(out, || Ok(store(manager)?.epoch(number)?.to_bytes()))
}

/// Writes the roster of the epoch with this `number`, past or present.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_write_roster(
    manager: Option<&FdgsManager>,
    number: u64,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    guard(|| {
        let store = store(manager)?;
        fill(out, "out", |out| store.write_roster(number, out).map(drop))
    })
}

/// Closes the folder, and wipes the manager's key from memory.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_free(manager: Option<Box<FdgsManager>>) {
    // Closing the database writes to it, and a failure there must not unwind into C.
    guard(|| {
        drop(manager);
        Ok(())
    });
}
