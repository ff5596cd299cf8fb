//! Salted columns: hashing them, choosing some, and checking those against the root.

use std::collections::BTreeSet;
use std::io::Read;

use fdgs_kernels::{Domain, Field, Lane, Transform, WideXof};

use super::{Code, merkle};
use crate::Error;
use crate::ground::codec::ReadFields;
use crate::ground::hash::Hashes;

/// The prover's last message.
#[derive(Clone)]
pub(in crate::proof) struct Opened {
    /// For each chosen column, its salt and its packed values.
    pub(in crate::proof) leaves: Vec<u8>,
    /// The Merkle multi-proof.
    pub(in crate::proof) path: Vec<u8>,
}

/// A code, with the field and the hashes of one parameter set.
#[derive(Debug)]
pub(in crate::proof) struct Columns<L: Lane> {
    field: Field<L>,
    hashes: Hashes,
    code: Code,
    pub(in crate::proof) domain: Domain<L>,
    /// From the values on H to coefficients.
    pub(in crate::proof) interpolation: Transform<L>,
}

impl<L: Lane> Columns<L> {
    pub(in crate::proof) fn new(
        field: Field<L>,
        hashes: Hashes,
        code: Code,
    ) -> Result<Self, Error> {
        let domain = Domain::new(field, code.size).map_err(Error::malformed)?;
        Ok(Self { field, hashes, code, interpolation: domain.interpolation(0), domain })
    }

    /// The width of a table with so many `lanes`: whole registers.
    pub(in crate::proof) fn width(&self, lanes: usize) -> usize {
        lanes.next_multiple_of(self.field.backend().register_len() / size_of::<L>())
    }

    /// The bytes in a salted column of so many `lanes`.
    pub(in crate::proof) fn leaf_len(&self, lanes: usize) -> usize {
        self.code.leaf_len(lanes)
    }

    /// Writes a leaf for each of `salts`, from the first `lanes` of each line of `table`.
    pub(in crate::proof) fn write_leaves(
        &self,
        salts: &[u8],
        table: &[L],
        lanes: usize,
        leaves: &mut [u8],
    ) {
        let lines = table.chunks_exact(self.width(self.code.lanes));
        let columns = lines.zip(salts.chunks_exact(self.hashes.seed_len));
        for (leaf, (line, salt)) in leaves.chunks_exact_mut(self.leaf_len(lanes)).zip(columns) {
            let (own_salt, values) = leaf.split_at_mut(salt.len());
            own_salt.copy_from_slice(salt);
            self.field.pack(&line[..lanes], values);
        }
    }

    /// Undoes [`write_leaves`](Self::write_leaves): the table, with zeros in the other lanes.
    pub(in crate::proof) fn read_leaves(
        &self,
        leaves: &[u8],
        lanes: usize,
    ) -> Result<Vec<L>, Error> {
        let (leaves, width) =
            (leaves.chunks_exact(self.leaf_len(lanes)), self.width(self.code.lanes));
        let mut table = vec![L::ZERO; leaves.len() * width];
        for (line, leaf) in table.chunks_exact_mut(width).zip(leaves) {
            let values = &leaf[self.hashes.seed_len..];
            self.field.unpack(values, &mut line[..lanes]).map_err(Error::malformed)?;
        }
        Ok(table)
    }

    /// Writes the whole leaves of the columns in `table`, and their digests.
    pub(in crate::proof) fn hash(
        &self,
        salts: &[u8],
        table: &[L],
        leaves: &mut [u8],
        digests: &mut [u8],
    ) {
        self.write_leaves(salts, table, self.code.lanes, leaves);
        merkle::hash_leaves(&self.hashes, leaves, self.leaf_len(self.code.lanes), digests);
    }

    /// t distinct uniform columns, ascending.
    pub(in crate::proof) fn choose(&self, stream: &mut WideXof) -> Vec<usize> {
        let mut chosen = BTreeSet::new();
        while chosen.len() < self.code.queries {
            let mut word = [0; 4];
            stream.fill(&mut word);
            chosen.insert(u32::from_le_bytes(word) as usize & (self.code.columns() - 1));
        }
        chosen.into_iter().collect()
    }

    /// Reads the `chosen` columns, of so many `lanes`, and their path.
    pub(in crate::proof) fn read(
        &self,
        chosen: &[usize],
        lanes: usize,
        input: &mut dyn Read,
    ) -> Result<Opened, Error> {
        let nodes = merkle::siblings(chosen, self.code.depth()).len();
        Ok(Opened {
            leaves: input.vec(chosen.len() * self.leaf_len(lanes))?,
            path: input.vec(nodes * self.hashes.digest_len)?,
        })
    }

    /// Refuses whole leaves that do not lie under `root`, at the `chosen` columns.
    pub(in crate::proof) fn check(
        &self,
        root: &[u8],
        chosen: &[usize],
        opened: &Opened,
    ) -> Result<(), Error> {
        let Self { hashes, code, .. } = self;
        let mut digests = vec![0; chosen.len() * hashes.digest_len];
        merkle::hash_leaves(hashes, &opened.leaves, self.leaf_len(code.lanes), &mut digests);
        if merkle::root(hashes, code.depth(), chosen, digests, &opened.path)? == root {
            Ok(())
        } else {
            Err(Error::Rejected("its opened columns are not the committed ones"))
        }
    }
}
