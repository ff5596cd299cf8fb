//! The SIS hash h_A(u₀, u₁) = bin(A₀·u₀ + A₁·u₁ mod q).

mod public;
mod subset_sums;

use std::sync::OnceLock;

use fdgs_kernels::{Buffer, Field, Lane};

use self::subset_sums::SubsetSums;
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
    hashes: Hashes,
    /// A, as [`public`] needs it.
    subset_sums: OnceLock<SubsetSums>,
}

impl<L: Lane> SisHash<L> {
    pub(crate) fn new(field: Field<L>, hashes: Hashes, seed: &[u8], dimension: usize) -> Self {
        let shape = (dimension, 2 * dimension * field.bits());
        let matrix = SeededMatrix::new(field, hashes, "matrix/hash", seed, shape);
        Self { field, matrix, hashes, subset_sums: OnceLock::new() }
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

    /// Whether every value that `node` spells is below q. It compares 64 values at a time, plane by
    /// plane from the lowest bit.
    pub(crate) fn is_reduced(&self, node: &[u8]) -> bool {
        let (dimension, modulus) = (self.matrix.rows(), self.field.modulus());
        let too_large = (0..dimension).step_by(64).map(|first| {
            let at_least_q = (0..self.field.bits()).fold(u64::MAX, |so_far, plane| {
                let bits = bits_from(node, plane * dimension + first);
                if modulus >> plane & 1 == 1 { so_far & bits } else { so_far | bits }
            });
            at_least_q << (first + 64).saturating_sub(dimension)
        });
        too_large.fold(0, |any, these| any | these) == 0
    }

    /// Hashes each pair of nodes in `children` to a node in `parents`.
    pub(crate) fn hash_pairs(&self, children: &[u8], parents: &mut [u8]) -> Result<(), Error> {
        let (matrix, share) = (self.matrix.expand()?, BATCH * self.node_len());
        let batches = children.chunks(2 * share).zip(parents.chunks_mut(share));
        jobs::map(batches, |(children, parents)| self.hash_batch(matrix, children, parents));
        Ok(())
    }

    /// `children` has both children of each parent, or only the left ones if every right one is zero.
    fn hash_batch(&self, matrix: Expanded<'_, L>, children: &[u8], parents: &mut [u8]) {
        let (mut bits, dimension) = (self.bits(children), self.matrix.rows());
        let count = parents.len() / self.node_len();
        let (columns, mut values) = (bits.len() / count, Buffer::new(count * dimension));
        let mut sums = batch_mut(&mut values, dimension);
        matrix.leading_mul_add(columns, &batch(&bits, columns), &mut sums);
        self.write_nodes(&values, &mut bits[..self.node_bits()], parents);
    }

    fn write_nodes(&self, values: &[L], scratch: &mut [L], nodes: &mut [u8]) {
        let nodes = nodes.chunks_exact_mut(self.node_len());
        for (value, node) in values.chunks_exact(self.matrix.rows()).zip(nodes) {
            self.write_node(value, scratch, node);
        }
    }
}

/// The 64 bits of `bytes` from this `position`, with zeros past the end.
#[inline]
fn bits_from(bytes: &[u8], position: usize) -> u64 {
    let rest = &bytes[position / 8..];
    let window = match rest.first_chunk() {
        Some(&whole) => u128::from_le_bytes(whole),
        None => rest.iter().rfold(0, |window, &byte| window << 8 | u128::from(byte)),
    };
    (window >> (position % 8)) as u64
}
