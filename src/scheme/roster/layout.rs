//! Where each part of a roster lies, and the writing of one.

use std::io::{Read, Write};

use fdgs_kernels::memory;
use rayon::prelude::*;

use crate::ground::codec::ReadFields;
use crate::ground::threads;
use crate::{Epoch, Error, Kind};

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

/// Writes the roster of `epoch`, whose tree starts with these `leaves` and is otherwise empty. If
/// they do not hash to its root, that shows only at the end.
pub(crate) fn write(
    epoch: &Epoch,
    mut leaves: Vec<u8>,
    mut output: impl Write,
) -> Result<(), Error> {
    let (hasher, len) = (epoch.group().hasher(), epoch.group().hasher().node_len());
    let occupied = (0..=u32::MAX)
        .zip(leaves.chunks_exact(len))
        .filter(|(_, leaf)| leaf.iter().any(|&byte| byte != 0));
    let mut table: Vec<u32> = occupied.map(|(index, _)| index).collect();
    let count = table.last().map_or(0, |&last| last as usize + 1);
    let entry = |&index: &u32| (&leaves[index as usize * len..][..len], index);
    threads::spread(|| table.par_sort_unstable_by_key(entry));
    leaves.truncate(count * len);

    let counts = [count, table.len()].map(|count| (count as u64).to_le_bytes());
    output.write_all(&[&epoch.start(Kind::Roster), counts.as_flattened()].concat())?;
    output.write_all(bytemuck::cast_slice(&table))?;
    let mut level = leaves;
    for _ in 0..epoch.group().depth() {
        output.write_all(&level)?;
        let odd = level.len() % (2 * len);
        memory::reserve(&mut level, odd)?;
        level.resize(level.len() + odd, 0);
        let mut parents = memory::zeros(level.len() / 2)?;
        hasher.hash_pairs(&level, &mut parents)?;
        level = parents;
    }
    level.resize(len, 0);
    if level != epoch.root() {
        return Err(Error::RootMismatch(Kind::Roster));
    }
    Ok(output.flush()?)
}
