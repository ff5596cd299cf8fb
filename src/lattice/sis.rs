//! The SIS hash h_A(u₀, u₁) = bin(A₀·u₀ + A₁·u₁ mod q).

use fdgs_kernels::{Buffer, Field, Lane};

use super::{Expanded, SeededMatrix, batch, batch_mut, gadget};
use crate::Error;
use crate::ground::hash::Hashes;
use crate::ground::jobs;

/// Hashes that go through the product together.
const BATCH: usize = 48;

/// The matrix A. A *node* is n_H·k bits, packed into bytes from the lowest bit.
#[derive(Debug)]
pub(crate) struct SisHash<L: Lane> {
    pub(crate) field: Field<L>,
    pub(crate) matrix: SeededMatrix<L>,
}

impl<L: Lane> SisHash<L> {
    pub(crate) fn new(field: Field<L>, hashes: Hashes, seed: &[u8], dimension: usize) -> Self {
        let shape = (dimension, 2 * dimension * field.bits());
        Self { field, matrix: SeededMatrix::new(field, hashes, "matrix/hash", seed, shape) }
    }

    pub(crate) fn node_bits(&self) -> usize {
        self.matrix.rows() * self.field.bits()
    }

    pub(crate) fn node_len(&self) -> usize {
        self.node_bits().div_ceil(8)
    }

    /// The bits of any number of `nodes`, one to a lane.
    pub(crate) fn bits(&self, nodes: &[u8]) -> Buffer<L> {
        let nodes = nodes.chunks_exact(self.node_len());
        let mut bits = Buffer::new(nodes.len() * self.node_bits());
        for (node, bits) in nodes.zip(bits.chunks_exact_mut(self.node_bits())) {
            self.field.add_plane(node, L::ONE, bits);
        }
        bits
    }

    /// G·`node`: the vector mod q that it spells.
    pub(crate) fn value(&self, node: &[u8]) -> Buffer<L> {
        let mut value = Buffer::new(self.matrix.rows());
        gadget::add_combined(
            &self.field,
            &mut value,
            &self.bits(node),
            &gadget::powers_of_two(&self.field),
        );
        value
    }

    /// Writes bin(`value`) as a node.
    pub(crate) fn write_node(&self, value: &[L], scratch: &mut [L], node: &mut [u8]) {
        gadget::bin(value, scratch);
        self.field.write_plane(scratch, L::ONE, node);
    }

    /// bin(G·`node`), for a public node.
    pub(crate) fn canonical(&self, node: &[u8]) -> Vec<u8> {
        let mut again = vec![0; self.node_len()];
        self.write_node(&self.value(node), &mut vec![L::ZERO; self.node_bits()], &mut again);
        again
    }

    /// Hashes each pair of nodes in `children` to a node in `parents`.
    pub(crate) fn hash_pairs(&self, children: &[u8], parents: &mut [u8]) -> Result<(), Error> {
        let (matrix, share) = (self.matrix.expand()?, BATCH * self.node_len());
        let batches = children.chunks(2 * share).zip(parents.chunks_mut(share));
        jobs::map(batches, |(children, parents)| self.hash_batch(matrix, children, parents));
        Ok(())
    }

    fn hash_batch(&self, matrix: Expanded<'_, L>, children: &[u8], parents: &mut [u8]) {
        let (mut bits, dimension) = (self.bits(children), self.matrix.rows());
        let parents = parents.chunks_exact_mut(self.node_len());
        let mut values = Buffer::new(parents.len() * dimension);
        matrix
            .mul_add(&batch(&bits, self.matrix.columns()), &mut batch_mut(&mut values, dimension));
        for (value, parent) in values.chunks_exact(dimension).zip(parents) {
            self.write_node(value, &mut bits[..self.node_bits()], parent);
        }
    }
}
