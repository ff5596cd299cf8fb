//! TUpdate for many leaves at once, over any storage.

use fdgs_kernels::memory;

use super::Hasher;
use crate::Error;

/// The bytes of children that are gathered and hashed at a time.
const RUN: usize = if cfg!(test) { 2 << 10 } else { 8 << 20 };

/// Where a node is. Height 0 holds the leaves, and the root is position 0 of height ℓ.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(crate) height: u32,
    pub(crate) position: u32,
}

/// Storage for a tree.
pub(crate) trait Nodes {
    /// Copies a node out, which is zero if it was never written.
    fn read(&mut self, place: Place, node: &mut [u8]) -> Result<(), Error>;

    fn write(&mut self, place: Place, node: &[u8]) -> Result<(), Error>;

    /// Writes `nodes` of `len` bytes at ascending `positions` of one `height`.
    fn write_level(
        &mut self,
        height: u32,
        positions: &[u32],
        nodes: &[u8],
        len: usize,
    ) -> Result<(), Error> {
        let mut nodes = positions.iter().zip(nodes.chunks_exact(len));
        nodes.try_for_each(|(&position, node)| self.write(Place { height, position }, node))
    }
}

/// Sets the leaves at strictly ascending `positions` to the nodes in `changed`, and hashes upwards
/// a level at a time. Each level is read and written in ascending order. The nodes are public.
pub(crate) fn update(
    hasher: &Hasher,
    depth: u32,
    nodes: &mut impl Nodes,
    mut positions: Vec<u32>,
    mut changed: Vec<u8>,
) -> Result<(), Error> {
    let len = hasher.node_len();
    let run = RUN.div_ceil(2 * len).min(positions.len()).max(1);
    let mut children = memory::zeros(run * 2 * len)?;
    for height in 0..=depth {
        nodes.write_level(height, &positions, &changed, len)?;
        if height == depth {
            break;
        }
        let mut parents: Vec<u32> = positions.iter().map(|position| position >> 1).collect();
        parents.dedup();
        // Parents take the place of children that have been gathered.
        let mut gathered = 0;
        for (first, parents) in (0..).step_by(run).zip(parents.chunks(run)) {
            let children = &mut children[..parents.len() * 2 * len];
            let places = parents.iter().flat_map(|parent| [parent << 1, parent << 1 | 1]);
            for (position, child) in places.zip(children.chunks_exact_mut(len)) {
                if positions.get(gathered) == Some(&position) {
                    child.copy_from_slice(&changed[gathered * len..][..len]);
                    gathered += 1;
                } else {
                    nodes.read(Place { height, position }, child)?;
                }
            }
            hasher
                .hash_pairs_vartime(children, &mut changed[first * len..][..parents.len() * len])?;
        }
        changed.truncate(parents.len() * len);
        positions = parents;
    }
    Ok(())
}

/// The nodes that an [`update`] of the leaves at `indices` reads, in its order: those beside the
/// leaves' paths that are on none of them.
pub(crate) fn siblings(indices: &[u32], depth: u32) -> impl Iterator<Item = Place> {
    (0..depth).flat_map(move |height| {
        let families = indices.chunk_by(move |a, b| a >> height >> 1 == b >> height >> 1);
        families.filter_map(move |family| {
            let (first, last) = (family[0] >> height, family[family.len() - 1] >> height);
            (first == last).then_some(Place { height, position: first ^ 1 })
        })
    })
}
