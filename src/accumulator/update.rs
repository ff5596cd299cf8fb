//! TUpdate for many leaves at once, over any storage.

use super::Hasher;
use crate::Error;

/// Storage for a tree. Height 0 holds the leaves, and the root is position 0 of height ℓ.
pub(crate) trait Nodes {
    /// Copies a node out, which is zero if it was never written.
    fn read(&mut self, height: u32, position: u32, node: &mut [u8]) -> Result<(), Error>;

    fn write(&mut self, height: u32, position: u32, node: &[u8]) -> Result<(), Error>;
}

/// Sets the leaves at strictly ascending `positions` to the nodes in `changed`, and hashes upwards
/// a level at a time. Each level is read and written in ascending order.
pub(crate) fn update(
    hasher: &Hasher,
    depth: u32,
    nodes: &mut impl Nodes,
    mut positions: Vec<u32>,
    mut changed: Vec<u8>,
) -> Result<(), Error> {
    let len = hasher.node_len();
    for height in 0..=depth {
        for (&position, node) in positions.iter().zip(changed.chunks_exact(len)) {
            nodes.write(height, position, node)?;
        }
        if height == depth {
            break;
        }
        let (mut parents, mut children) = (Vec::new(), Vec::with_capacity(changed.len() + 2 * len));
        let mut fresh = changed.chunks_exact(len).zip(&positions).peekable();
        while let Some(parent) = fresh.peek().map(|&(_, position)| position >> 1) {
            parents.push(parent);
            for child in [parent << 1, parent << 1 | 1] {
                let start = children.len();
                children.resize(start + len, 0);
                match fresh.next_if(|&(_, &position)| position == child) {
                    Some((node, _)) => children[start..].copy_from_slice(node),
                    None => nodes.read(height, child, &mut children[start..])?,
                }
            }
        }
        changed.truncate(parents.len() * len);
        hasher.hash_pairs(&children, &mut changed)?;
        positions = parents;
    }
    Ok(())
}
