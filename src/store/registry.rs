//! Joining and revoking: the paper's Issue, and the half of GUpdate that leaves the tree alone.

use std::collections::HashMap;

use fdgs_kernels::memory;
use rayon::prelude::*;
use redb::{ReadableTable, WriteTransaction};

use super::fault::Fault;
use super::tables::{KEYS, MEMBERS, REVOKED, Registration, State, fingerprint};
use crate::ground::threads;
use crate::{Error, GroupKey, MemberPublicKey, MemberRef};

/// The records that are made together, on all threads.
const BATCH: usize = 4096;

pub(super) fn join(
    transaction: &WriteTransaction,
    state: &mut State,
    group: &GroupKey,
    keys: &[MemberPublicKey],
) -> Result<Vec<u32>, Fault> {
    let (first, capacity) = (state.members, 1u64 << group.depth());
    let index = |position: usize| (first + position as u64) as u32;
    let fault =
        |(position, key): (usize, &MemberPublicKey)| Some((position, key.check(group).err()?));
    let unusable = threads::spread(|| keys.par_iter().enumerate().find_map_first(fault));
    let room = usize::try_from(capacity.saturating_sub(first)).unwrap_or(usize::MAX);
    let overflow = (keys.len() > room).then_some((room, Error::GroupFull { capacity }));

    // In the order of their fingerprints, the keys pass each page of the table once.
    let mut sorted: Vec<(u128, usize)> = Vec::new();
    memory::reserve(&mut sorted, keys.len()).map_err(Fault::refusal)?;
    threads::spread(|| {
        sorted.par_extend(keys.par_iter().map(fingerprint).zip(0..keys.len()));
        sorted.par_sort_unstable();
    });
    let (mut table, mut duplicate) = (transaction.open_table(KEYS)?, None);
    for alike in sorted.chunk_by(|a, b| a.0 == b.0) {
        let (fingerprint, position) = alike[0];
        let clash = match table.insert(fingerprint, index(position))? {
            Some(earlier) => Some((position, Error::DuplicateKey { index: earlier.value() })),
            None => alike.get(1).map(|&(_, again)| (again, Error::Repeated { first: position })),
        };
        duplicate = earliest([duplicate, clash]);
    }
    if let Some((position, cause)) = earliest([unusable, duplicate, overflow]) {
        return Err(at(position, cause));
    }

    let (mut members, joined) = (transaction.open_table(MEMBERS)?, state.epochs + 1);
    for (start, batch) in (0..).step_by(BATCH).zip(keys.chunks(BATCH)) {
        let record = |(offset, key): (usize, &MemberPublicKey)| {
            let index = index(start + offset);
            (index, Registration { index, key: key.clone(), joined, revoked: None }.record())
        };
        let records: Vec<_> =
            threads::spread(|| batch.par_iter().enumerate().map(record).collect());
        for (index, record) in records {
            if members.insert(index, &record[..])?.is_some() {
                return Err(Fault::damaged(format_args!("index {index} has a member already")));
            }
        }
    }
    state.members += keys.len() as u64;
    Ok((0..keys.len()).map(index).collect())
}

pub(super) fn revoke(
    transaction: &WriteTransaction,
    state: &mut State,
    group: &GroupKey,
    names: Vec<MemberRef<'_>>,
) -> Result<Vec<u32>, Fault> {
    let (keys, mut members) = (transaction.open_table(KEYS)?, transaction.open_table(MEMBERS)?);
    let mut revoked = transaction.open_table(REVOKED)?;
    let (mut indices, mut positions) = (Vec::new(), HashMap::new());
    for (position, name) in names.into_iter().enumerate() {
        let index = match name {
            MemberRef::Index(index) if u64::from(index) < state.members => index,
            MemberRef::Index(index) => return Err(at(position, Error::UnknownIndex(index))),
            MemberRef::Key(key) => {
                key.check(group).map_err(|cause| at(position, cause))?;
                keys.get(fingerprint(key))?.ok_or_else(|| at(position, Error::UnknownKey))?.value()
            }
        };
        if let Some(first) = positions.insert(index, position) {
            return Err(at(position, Error::Repeated { first }));
        }
        let mut member = Registration::read(&members, group, index)?;
        if matches!(name, MemberRef::Key(key) if *key != member.key) {
            return Err(at(position, Error::UnknownKey));
        }
        if member.revoked.replace(state.epochs + 1).is_some() {
            return Err(at(position, Error::AlreadyRevoked(index)));
        }
        members.insert(index, &member.record()[..])?;
        revoked.insert(index, ())?;
        indices.push(index);
    }
    state.revoked += indices.len() as u64;
    Ok(indices)
}

/// The fault with the lowest position, and of several there the first.
fn earliest<const N: usize>(faults: [Option<(usize, Error)>; N]) -> Option<(usize, Error)> {
    faults.into_iter().flatten().min_by_key(|&(position, _)| position)
}

fn at(position: usize, cause: Error) -> Fault {
    Fault::refusal(Error::Entry { position, cause: Box::new(cause) })
}
