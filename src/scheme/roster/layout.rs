//! Where each part of a roster lies, and the writing of one.

use std::io::{Read, Write};

use fdgs_kernels::memory;
use rayon::prelude::*;

use crate::ground::codec::ReadFields;
use crate::ground::threads;
use crate::{Epoch, Error, Kind};

/// A level of this many bytes is worth hashing on other threads while it is being written.
const OVERLAPPED: usize = if cfg!(test) { 1 << 10 } else { 1 << 20 };

/// After its epoch, a roster has these two counts, the index of every member in the order of their
/// keys, and each level of the tree below the root, as far as the last member reaches.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    /// The offset of the table of indices.
    pub(super) start: u64,
    /// The highest index of a member, plus 1.
    pub(super) leaves: u64,
    pub(super) members: u64,
    pub(super) node_len: u64,
}

impl Layout {
    /// Reads the two counts that follow a roster's `epoch`.
    pub(super) fn read(epoch: &Epoch, input: &mut dyn Read) -> Result<Self, Error> {
        let (leaves, members) = (input.u64()?, input.u64()?);
        if leaves > 1 << epoch.group().depth() || members > leaves {
            return Err(Error::malformed("it counts more members than its tree has room for"));
        }
        let start = epoch.start(Kind::Roster).len() as u64 + 16;
        Ok(Self { start, leaves, members, node_len: epoch.root().len() as u64 })
    }

    /// How many nodes are stored at `height`.
    pub(super) fn width(&self, height: u32) -> u64 {
        self.leaves.div_ceil(1 << height)
    }

    /// The offset of the first node at `height`, or the end of the file for the root's.
    pub(super) fn level(&self, height: u32) -> u64 {
        let below: u64 = (0..height).map(|height| self.width(height)).sum();
        self.start + 4 * self.members + below * self.node_len
    }
}

pub(super) fn is_member(leaf: &[u8]) -> bool {
    leaf.iter().any(|&byte| byte != 0)
}

/// The first bytes of a leaf, as a number that sorts like them. Few keys share theirs.
pub(super) fn prefix(leaf: &[u8]) -> u32 {
    u32::from_be_bytes(std::array::from_fn(|i| leaf.get(i).copied().unwrap_or(0)))
}

/// The index of each member, in the order of their keys.
fn table(leaves: &[u8], len: usize) -> Result<Vec<u32>, Error> {
    let (mut entries, mut table) = (Vec::new(), Vec::new());
    memory::reserve(&mut entries, leaves.len() / len)?;
    let members = (0..=u32::MAX).zip(leaves.chunks_exact(len)).filter(|(_, leaf)| is_member(leaf));
    entries.extend(members.map(|(index, leaf)| (prefix(leaf), index)));
    let whole = |index: u32| (&leaves[index as usize * len..][..len], index);
    threads::spread(|| {
        entries
            .par_sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| whole(a.1).cmp(&whole(b.1))));
    });
    memory::reserve(&mut table, entries.len())?;
    table.extend(entries.iter().map(|&(_, index)| index));
    Ok(table)
}

/// Writes the roster of `epoch`, whose tree starts with these `leaves` and is otherwise empty. If
/// they do not hash to its root, that shows only at the end.
pub(crate) fn write(
    epoch: &Epoch,
    mut leaves: Vec<u8>,
    mut output: impl Write,
) -> Result<(), Error> {
    let (hasher, len) = (epoch.group().hasher(), epoch.group().hasher().node_len());
    let table = table(&leaves, len)?;
    let count = table.iter().max().map_or(0, |&last| last as usize + 1);
    leaves.truncate(count * len);

    let counts = [count, table.len()].map(|count| (count as u64).to_le_bytes());
    output.write_all(&[&epoch.start(Kind::Roster), counts.as_flattened()].concat())?;
    output.write_all(bytemuck::cast_slice(&table))?;
    let mut level = leaves;
    for _ in 0..epoch.group().depth() {
        let (stored, odd) = (level.len(), level.len() % (2 * len));
        memory::reserve(&mut level, odd)?;
        level.resize(stored + odd, 0);
        let mut parents = memory::zeros(level.len() / 2)?;
        if stored < OVERLAPPED {
            output.write_all(&level[..stored])?;
            hasher.hash_pairs_vartime(&level, &mut parents)?;
        } else {
            let mut hashed = Ok(());
            threads::direct(|scope| {
                scope.spawn_fifo(|_| hashed = hasher.hash_pairs_vartime(&level, &mut parents));
                output.write_all(&level[..stored])
            })?;
            hashed?;
        }
        level = parents;
    }
    level.resize(len, 0);
    if level != epoch.root() {
        return Err(Error::RootMismatch(Kind::Roster));
    }
    Ok(output.flush()?)
}
