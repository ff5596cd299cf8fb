//! Lists of elements of an extension field.

use std::ops::{Deref, DerefMut, Range};

use crate::{Buffer, Lane};

/// A list of elements, in *planes*: coordinate 0 of each, then coordinate 1, and so on. So a vector
/// register holds one coordinate of many elements, and one element is just its coordinates.
///
/// It is wiped on drop, and derefs to all planes side by side.
#[derive(Clone, Debug, Default)]
pub struct Elements<L: Lane> {
    planes: Buffer<L>,
    count: usize,
}

impl<L: Lane> Elements<L> {
    /// `count` zeros, at least one, with this many coordinates each.
    pub fn zeros(degree: usize, count: usize) -> Self {
        Self { planes: Buffer::new(degree * count), count }
    }

    /// The list with these `planes`, which must have one length.
    pub fn from_planes<'a>(planes: impl ExactSizeIterator<Item = &'a [L]>) -> Self {
        let (degree, mut planes) = (planes.len(), planes.peekable());
        let mut list = Self::zeros(degree, planes.peek().map_or(0, |plane| plane.len()));
        list.planes_mut().zip(planes).for_each(|(own, plane)| own.copy_from_slice(plane));
        list
    }

    /// The elements of all `parts`, which must have one degree.
    pub fn join<'a>(parts: impl IntoIterator<Item = &'a Self, IntoIter: Clone>) -> Self {
        let parts = parts.into_iter();
        let degree = parts.clone().next().map_or(0, Self::degree);
        let (mut list, mut start) = (Self::zeros(degree, parts.clone().map(Self::count).sum()), 0);
        for part in parts {
            list.write(start, part);
            start += part.count;
        }
        list
    }

    /// How many elements there are.
    pub fn count(&self) -> usize {
        self.count
    }

    /// How many coordinates each has.
    pub fn degree(&self) -> usize {
        self.planes().len()
    }

    /// Each plane.
    pub fn planes(&self) -> std::slice::ChunksExact<'_, L> {
        self.planes.chunks_exact(self.count)
    }

    /// Each plane.
    pub fn planes_mut(&mut self) -> std::slice::ChunksExactMut<'_, L> {
        self.planes.chunks_exact_mut(self.count)
    }

    /// A copy of the elements in `range`, which must not be empty.
    pub fn part(&self, range: Range<usize>) -> Self {
        Self::from_planes(self.planes().map(|plane| &plane[range.clone()]))
    }

    /// A copy of one element.
    pub fn at(&self, position: usize) -> Self {
        self.part(position..position + 1)
    }

    /// Overwrites the elements from `start` on with those of `part`.
    pub fn write(&mut self, start: usize, part: &Self) {
        assert_eq!(self.degree(), part.degree(), "degrees differ");
        for (own, plane) in self.planes_mut().zip(part.planes()) {
            own[start..][..plane.len()].copy_from_slice(plane);
        }
    }
}

impl<L: Lane> Deref for Elements<L> {
    type Target = [L];

    fn deref(&self) -> &[L] {
        &self.planes
    }
}

impl<L: Lane> DerefMut for Elements<L> {
    fn deref_mut(&mut self) -> &mut [L] {
        &mut self.planes
    }
}
