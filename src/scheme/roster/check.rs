//! Checking a whole roster.
//!
//! The source is read on the caller's thread alone, in long runs, and each run is checked on all
//! threads.

use std::cmp::Ordering;

use fdgs_kernels::memory;

use super::Roster;
use super::layout::{is_member, prefix};
use crate::ground::jobs;
use crate::{Error, Kind};

/// The bytes of parents, or of the table, that are read at a time.
const RUN: usize = if cfg!(test) { 1 << 10 } else { 2 << 20 };

/// The most leaves whose prefixes are kept. Any later leaf is read again to check the table.
const PREFIXES: usize = if cfg!(test) { 1 << 6 } else { 1 << 22 };

/// The leaves that one job tests for being canonical.
const SHARE: usize = 2048;

const MISMATCH: Error = Error::RootMismatch(Kind::Roster);

/// What a pass over the leaves has found.
#[derive(Default)]
struct Census {
    members: u64,
    /// The first leaf that is not canonical.
    misspelt: Option<u64>,
    /// The [`prefix`] of each of the first leaves.
    prefixes: Vec<u32>,
}

impl Roster {
    /// Checks every node against the signed root, the table of keys against the leaves, and that
    /// every leaf is canonical and no key is in two. It takes bounded memory, whatever the size.
    ///
    /// The result describes a file only if nobody writes to it meanwhile. [`read`](Self::read)
    /// takes a private copy.
    pub fn check(&self) -> Result<(), Error> {
        let census = self.check_tree()?;
        // A signature from one of two leaves with one key could be denied for the other, and so
        // for its own key. The signing relation also takes a leaf that spells a key with q added
        // to a residue, so each key must have its one spelling.
        if let Some(index) = census.misspelt {
            return Err(Error::malformed(format!("leaf {index} is not a canonical key")));
        }
        let reach = self.check_table(&census.prefixes)?;
        let counted = (census.members, reach) == (self.layout.members, self.layout.leaves);
        if counted { Ok(()) } else { Err(MISMATCH) }
    }

    /// Checks that each node is the hash of its children.
    fn check_tree(&self) -> Result<Census, Error> {
        let (hasher, depth) = (self.epoch.group().hasher(), self.epoch.group().depth());
        let len = hasher.node_len();
        let run = self.layout.width(1).clamp(1, RUN.div_ceil(len) as u64);
        let (mut room, mut census) = (memory::zeros(3 * run as usize * len)?, Census::default());
        for height in 1..=depth {
            let width = self.layout.width(height).max(1);
            for first in (0..width).step_by(run as usize) {
                let size = run.min(width - first) as usize * len;
                let (children, stored) = room[..3 * size].split_at_mut(2 * size);
                self.read_nodes(height - 1, 2 * first, children)?;
                if height == depth {
                    stored.copy_from_slice(self.epoch.root());
                } else {
                    self.read_nodes(height, first, stored)?;
                }
                if !hasher.are_parents(children, stored)? {
                    return Err(MISMATCH);
                }
                if height == 1 {
                    self.count(&mut census, 2 * first, children)?;
                }
            }
        }
        Ok(census)
    }

    /// Adds to the `census` the `leaves` from index `first`.
    fn count(&self, census: &mut Census, first: u64, leaves: &[u8]) -> Result<(), Error> {
        let hasher = self.epoch.group().hasher();
        let len = hasher.node_len();
        let shares = (first..).step_by(SHARE).zip(leaves.chunks(SHARE * len));
        let misspelt = jobs::map(shares, |(first, leaves)| {
            let offset = leaves.chunks_exact(len).position(|leaf| !hasher.is_canonical(leaf))?;
            Some(first + offset as u64)
        });
        census.misspelt = census.misspelt.or(misspelt.into_iter().flatten().next());

        let leaves = leaves.chunks_exact(len);
        census.members += leaves.clone().filter(|leaf| is_member(leaf)).count() as u64;
        let kept = leaves.take(PREFIXES - census.prefixes.len());
        memory::reserve(&mut census.prefixes, kept.len())?;
        census.prefixes.extend(kept.map(prefix));
        Ok(())
    }

    /// Checks that the table names non-zero leaves in strictly ascending order, and returns its
    /// highest index, plus 1. A leaf is read only where the `prefixes` do not decide.
    fn check_table(&self, prefixes: &[u32]) -> Result<u64, Error> {
        let leaf = |index: u32| self.nodes(0, index.into(), 1);
        let run = self.layout.members.clamp(1, RUN as u64 / 4);
        let (mut room, mut previous, mut reach) = (memory::zeros::<u32>(run as usize)?, None, 0);
        for rank in (0..self.layout.members).step_by(run as usize) {
            let indices = &mut room[..run.min(self.layout.members - rank) as usize];
            self.read_at(self.layout.start + 4 * rank, bytemuck::cast_slice_mut(indices))?;
            for &index in &*indices {
                let start = match prefixes.get(index as usize) {
                    Some(&start) => start,
                    None => prefix(&leaf(index)?),
                };
                if start == 0 && !is_member(&leaf(index)?) {
                    return Err(MISMATCH);
                }
                if let Some((_, last)) = previous.filter(|&(earlier, _)| earlier >= start) {
                    match leaf(last)?.cmp(&leaf(index)?) {
                        Ordering::Less => {}
                        Ordering::Equal if last < index => {
                            let problem = format!("one key is in two leaves, {last} and {index}");
                            return Err(Error::malformed(problem));
                        }
                        _ => return Err(MISMATCH),
                    }
                }
                reach = reach.max(u64::from(index) + 1);
                previous = Some((start, index));
            }
        }
        Ok(reach)
    }
}
