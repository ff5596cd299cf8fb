//! The body of an update: some leaves, and the siblings that hash them to a root.

use std::io::Read;

use fdgs_kernels::memory;

use crate::accumulator::update::{Nodes, Place, siblings, update};
use crate::ground::codec::ReadFields;
use crate::{Epoch, Error, GroupKey, Kind};

/// The leaves at some indices and then their [`siblings`], of which those that are zero take a bit.
#[derive(Clone)]
pub(super) struct Changes {
    /// Strictly ascending.
    indices: Vec<u32>,
    /// A bit for each node, set unless it is zero.
    flags: Vec<u8>,
    /// The nodes that are not zero.
    stored: Vec<u8>,
}

/// A changed leaf.
pub(crate) struct Leaf<'a> {
    pub(crate) index: u32,
    /// What it holds, unless it is empty.
    pub(crate) key: Option<&'a [u8]>,
}

/// How an update knows a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It is a listed leaf, or is hashed from one.
    Changed,
    /// It is a sibling of those, with no listed leaf below it.
    Unchanged,
}

impl Changes {
    /// Takes the nodes that belong to ascending `indices` from `tree`.
    pub(super) fn collect(
        group: &GroupKey,
        indices: Vec<u32>,
        mut tree: impl FnMut(Place, &mut [u8]) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let (mut flags, mut stored) = (Vec::new(), Vec::new());
        let mut node = vec![0; group.hasher().node_len()];
        let leaves = indices.iter().map(|&position| Place { height: 0, position });
        for (number, place) in leaves.chain(siblings(&indices, group.depth())).enumerate() {
            tree(place, &mut node)?;
            flags.resize(number / 8 + 1, 0);
            if !is_zero(&node) {
                flags[number / 8] |= 1 << (number % 8);
                memory::reserve(&mut stored, node.len())?;
                stored.extend(&node);
            }
        }
        Ok(Self { indices, flags, stored })
    }

    /// Reads the one encoding of some changes. Memory is taken only as bytes arrive.
    pub(super) fn read(group: &GroupKey, input: &mut dyn Read) -> Result<Self, Error> {
        let (hasher, count, capacity) = (group.hasher(), input.u64()?, 1u64 << group.depth());
        if count > capacity {
            return Err(Error::malformed("it counts more changes than its tree has leaves"));
        }
        let words = input.claimed(4 * count)?;
        let mut indices = Vec::new();
        memory::reserve(&mut indices, words.len() / 4)?;
        indices.extend(words.as_chunks().0.iter().copied().map(u32::from_le_bytes));
        let outside = indices.last().is_some_and(|&last| u64::from(last) >= capacity);
        if outside || !indices.is_sorted_by(|a, b| a < b) {
            return Err(Error::malformed("its indices are out of order or out of range"));
        }
        let nodes = siblings(&indices, group.depth()).fold(count, |nodes, _| nodes + 1);
        let flags = input.claimed(nodes.div_ceil(8))?;
        if nodes % 8 != 0 && flags[flags.len() - 1] >> (nodes % 8) != 0 {
            return Err(Error::malformed("it flags a node past its last"));
        }
        let flagged: u64 = flags.iter().map(|byte| u64::from(byte.count_ones())).sum();
        let stored = input.claimed(flagged * hasher.node_len() as u64)?;
        if stored.chunks(hasher.node_len()).any(|node| is_zero(node) || !hasher.is_node(node)) {
            return Err(Error::malformed("a flagged node is zero, or has a padding bit set"));
        }
        Ok(Self { indices, flags, stored })
    }

    pub(super) fn encode(&self, mut output: impl FnMut(&[u8])) {
        output(&(self.indices.len() as u64).to_le_bytes());
        output(bytemuck::cast_slice(&self.indices));
        output(&self.flags);
        output(&self.stored);
    }

    pub(super) fn indices(&self) -> &[u32] {
        &self.indices
    }

    pub(super) fn leaves(&self, node_len: usize) -> impl Iterator<Item = Leaf<'_>> {
        self.indices.iter().zip(self.nodes(node_len)).map(|(&index, key)| Leaf { index, key })
    }

    /// Every node in turn, with `None` for a zero.
    fn nodes(&self, node_len: usize) -> impl Iterator<Item = Option<&[u8]>> {
        let mut stored = self.stored.chunks_exact(node_len);
        let flags = self.flags.iter().flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 == 1));
        flags.map(move |flag| if flag { stored.next() } else { None })
    }

    /// Hashes the leaves upwards, and fails unless that gives the root of `epoch`. On the way it
    /// lets `visit` see each node below the root.
    pub(super) fn climb(
        &self,
        epoch: &Epoch,
        visit: impl FnMut(Place, Role, &[u8]),
    ) -> Result<(), Error> {
        let (group, len) = (epoch.group(), epoch.root().len());
        let mut climb = Climb { epoch, nodes: self.nodes(len), visit };
        let mut leaves = memory::zeros(self.indices.len().saturating_mul(len))?;
        leaves.chunks_exact_mut(len).for_each(|leaf| climb.take(leaf));
        update(group.hasher(), group.depth(), &mut climb, self.indices.clone(), leaves)
    }
}

/// A tree that hands out the siblings in the order in which an update of it asks for them.
struct Climb<'a, N, V> {
    epoch: &'a Epoch,
    nodes: N,
    visit: V,
}

impl<'a, N: Iterator<Item = Option<&'a [u8]>>, V> Climb<'_, N, V> {
    fn take(&mut self, node: &mut [u8]) {
        match self.nodes.next().flatten() {
            Some(stored) => node.copy_from_slice(stored),
            None => node.fill(0),
        }
    }
}

impl<'a, N: Iterator<Item = Option<&'a [u8]>>, V: FnMut(Place, Role, &[u8])> Nodes
    for Climb<'_, N, V>
{
    fn read(&mut self, place: Place, node: &mut [u8]) -> Result<(), Error> {
        self.take(node);
        (self.visit)(place, Role::Unchanged, node);
        Ok(())
    }

    fn write(&mut self, place: Place, node: &[u8]) -> Result<(), Error> {
        if place.height < self.epoch.group().depth() {
            (self.visit)(place, Role::Changed, node);
        } else if node != self.epoch.root() {
            return Err(Error::RootMismatch(Kind::Update));
        }
        Ok(())
    }
}

fn is_zero(node: &[u8]) -> bool {
    node.iter().all(|&byte| byte == 0)
}
