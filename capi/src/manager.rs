//! The manager's role.

use std::mem::MaybeUninit;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use fdgs::{Store, SysRng, TracerPublicKey, Validity};

use crate::call::{answer, create, given, guard};
use crate::group::FdgsGroup;
use crate::io::{FdgsSink, FdgsSource, fill, reader, save};
use crate::status::{Failure, FdgsStatus};
use crate::text::FdgsText;
use crate::time::FdgsTime;

/// For `fdgs_manager_count`: the members of the latest epoch.
pub const FDGS_COUNT_MEMBERS: u32 = 0;
/// Likewise, those who join with the next epoch.
pub const FDGS_COUNT_JOINING: u32 = 1;
/// Likewise, those who leave with the next epoch.
pub const FDGS_COUNT_LEAVING: u32 = 2;
/// Likewise, how many more can ever join.
pub const FDGS_COUNT_FREE: u32 = 3;

/// A group's folder, the same as that of `fdgs group`. Each change is all or nothing, and is on
/// disk when it returns. Calls from several threads take turns. In a forked child, the handle
/// refuses all work, and can only be freed.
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

/// Like `fdgs_manager_create`, but the manager's key reaches the disk only under `passphrase`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_create_sealed(
    folder: FdgsText,
    tracer: Option<&FdgsSource>,
    passphrase: FdgsText,
    out: Option<&mut MaybeUninit<Option<Box<FdgsManager>>>>,
) -> FdgsStatus {
    create(out, || {
        let (folder, passphrase) = (folder.path("folder")?, passphrase.passphrase()?);
        let tracer = TracerPublicKey::read(reader(tracer, "tracer")?)?;
        Ok(FdgsManager(Store::create_sealed(folder, &tracer, &passphrase, &mut SysRng)?.into()))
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

/// Opens a group's folder without ever writing to it. Readers share it with each other, and keep
/// writers out until the handle is freed.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_open_read_only(
    folder: FdgsText,
    out: Option<&mut MaybeUninit<Option<Box<FdgsManager>>>>,
) -> FdgsStatus {
    create(out, || Ok(FdgsManager(Store::open_read_only(folder.path("folder")?)?.into())))
}

/// Unseals the manager's key, in memory. Until then, a folder with a sealed key gives
/// `FDGS_PASSPHRASE` for all that it would sign: epochs, rosters and updates.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_unlock(
    manager: Option<&FdgsManager>,
    passphrase: FdgsText,
) -> FdgsStatus {
    guard(|| Ok(store(manager)?.unlock(&passphrase.passphrase()?)?))
}

/// Seals the manager's key on disk under a new `passphrase`. A sealed one must have been unlocked.
/// No failure or kill loses the key.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_set_passphrase(
    manager: Option<&FdgsManager>,
    passphrase: FdgsText,
) -> FdgsStatus {
    guard(|| Ok(store(manager)?.set_passphrase(Some(&passphrase.passphrase()?), &mut SysRng)?))
}

/// Like `fdgs_manager_set_passphrase`, but leaves the key with none.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_remove_passphrase(manager: Option<&FdgsManager>) -> FdgsStatus {
    guard(|| Ok(store(manager)?.set_passphrase(None, &mut SysRng)?))
}

/// Verifies every page, record, node and root of the store. Damage gives `FDGS_BAD_INPUT`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_check(manager: Option<&FdgsManager>) -> FdgsStatus {
    guard(|| Ok(store(manager)?.check()?))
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

/// Like `fdgs_manager_publish`, for an epoch that is valid from the time `issued` for so many
/// `seconds`. It needs no change of members.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_publish_dated(
    manager: Option<&FdgsManager>,
    issued: FdgsTime,
    seconds: u64,
    out: Option<&mut MaybeUninit<u64>>,
) -> FdgsStatus {
    answer(out, || {
        let validity = Validity::new(issued.get("issued")?, Duration::from_secs(seconds))?;
        Ok(store(manager)?.publish_dated(validity)?.number())
    })
}

/// Counts `what` an `FDGS_COUNT_` constant names.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_count(
    manager: Option<&FdgsManager>,
    what: u32,
    out: Option<&mut MaybeUninit<u64>>,
) -> FdgsStatus {
    answer(out, || {
        let status = store(manager)?.status()?;
        match what {
            FDGS_COUNT_MEMBERS => Ok(status.members),
            FDGS_COUNT_JOINING => Ok(status.joining),
            FDGS_COUNT_LEAVING => Ok(status.leaving),
            FDGS_COUNT_FREE => Ok(status.free),
            _ => {
                Err(Failure::argument(format!("what is {what}, which is no FDGS_COUNT_ constant")))
            }
        }
    })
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

/// Writes the update that leads from any epoch from `since` on to the one with this `number`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_manager_write_update(
    manager: Option<&FdgsManager>,
    since: u64,
    number: u64,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    guard(|| {
        let update = store(manager)?.update(since, number)?;
        fill(out, "out", |out| update.write_to(out))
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
