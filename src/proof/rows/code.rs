//! The code that rows are committed in, and what committing and opening cost.

use super::merkle::{expected_siblings, most_siblings};
use crate::proof::cost::{Level, Part, Size};
use crate::proof::work::{Phase, Sides, Unit, Work};

/// A Reed–Solomon code. Column j is position j mod K of coset 1 + ⌊j/K⌋.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Code {
    pub(crate) level: Level,
    /// K, the order of H.
    pub(crate) size: usize,
    /// c, the cosets that hold columns.
    pub(crate) cosets: usize,
    /// t, the columns that are opened.
    pub(crate) queries: usize,
    /// The residues in a column.
    pub(crate) lanes: usize,
}

impl Code {
    /// n = c·K.
    pub(crate) fn columns(&self) -> usize {
        self.cosets * self.size
    }

    /// The height of the tree.
    pub(crate) fn depth(&self) -> usize {
        self.columns().ilog2() as usize
    }

    /// The bytes in a salted column of so many `lanes`.
    pub(crate) fn leaf_len(&self, lanes: usize) -> usize {
        self.level.hashes().seed_len + self.level.packed_len(lanes)
    }

    /// The size of a proof with these `messages`, which sends so many `lanes` of each opened column.
    pub(in crate::proof) fn proof_size(
        &self,
        messages: &[(&'static str, usize)],
        lanes: usize,
    ) -> Size {
        let (digest_len, columns) = (self.level.hashes().digest_len, self.columns());
        let start = Size { parts: Vec::new(), worst: 0 };
        let mut size = (messages.iter().fold(start, |size, &(name, len)| size.with(name, len)))
            .with("opened columns", self.queries * self.leaf_len(lanes));
        let bytes = (2.0 + expected_siblings(columns, self.queries)) * digest_len as f64;
        size.parts.push(Part { name: "salt, root and Merkle proof", bytes });
        size.worst += ((2 + most_siblings(columns, self.queries)) * digest_len) as u64;
        size
    }

    /// Encoding the rows and hashing the salted columns into a tree; and checking the opened ones.
    pub(in crate::proof) fn work(&self) -> Sides {
        let leaf = (self.leaf_len(self.lanes) + 1).div_ceil(self.level.rate());
        let path = (self.columns() / self.queries).ilog2() as usize;
        Sides {
            prover: Work::transform(self.size) * (self.lanes * (1 + self.cosets)) as f64
                + Phase::Sampling
                    .streams(self.columns() * self.level.hashes().seed_len, self.level)
                + Phase::Packing.does(self.columns() * self.lanes, Unit::Packing)
                + Phase::Merkle.does(self.columns() * (leaf + 1), Unit::Permutation),
            verifier: Phase::Merkle.does(self.queries * (leaf + path), Unit::Permutation),
        }
    }
}
