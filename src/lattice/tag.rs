//! Tags: tag = ⌊256·y/q⌋ for y = T_use·x, by coordinates. They are ours; `docs/scopes.md` has the analysis.
//!
//! That page prices two ways to forge a tag of r bytes. One is lattice reduction for r rows, where
//! each bit of x and each scaled remainder must fall in a window of width 2. The other is Wagner's
//! attack on 8r bits with m binary columns, as if rounding cost nothing.

use std::ops::Range;

use fdgs_kernels::secrecy::declassify;
use fdgs_kernels::{Buffer, Field, Lane};

use super::SeededMatrix;
use crate::Error;
use crate::ground::hash::Hashes;
use crate::ground::jobs;
use crate::ground::secret::Compare;

/// The matrices T₁ to T_quota of the scope with this `digest`, each of this `shape`.
pub(crate) fn matrices<L: Lane>(
    field: Field<L>,
    hashes: Hashes,
    digest: &[u8],
    quota: u32,
    shape: (usize, usize),
) -> Vec<SeededMatrix<L>> {
    let seed = |number: u32| [digest, &number.to_le_bytes()].concat();
    (1..=quota)
        .map(|number| SeededMatrix::new(field, hashes, "matrix/tag", &seed(number), shape))
        .collect()
}

/// w, the residues in a narrow bucket. A wide one has one more.
pub(crate) fn bucket_width(modulus: u32) -> u32 {
    modulus >> 8
}

/// The residues that round to `byte`.
pub(crate) fn bucket(modulus: u32, byte: u8) -> Range<u32> {
    let low = |byte: u64| ((byte * u64::from(modulus) + 255) >> 8) as u32;
    low(byte.into())..low(u64::from(byte) + 1)
}

/// What the maker of a tag knows.
#[derive(Default)]
pub(crate) struct Tagger<L: Lane> {
    /// x.
    pub(crate) key: Buffer<L>,
    /// sᵢ, which is 1 for the use and 0 for the others.
    pub(crate) selectors: Buffer<L>,
    /// Tᵢ·x for each use.
    pub(crate) images: Buffer<L>,
    /// e, from 0 to w − 1: how far y lies into its bucket.
    pub(crate) remainder: Buffer<L>,
    /// e′, which is 1 where y lies one further still, at the end of a wide bucket.
    pub(crate) extra: Buffer<L>,
}

impl<L: Lane> Tagger<L> {
    /// The tag of `key` for the `chosen` use, counted from 1. Every matrix is used, whichever that is.
    pub(crate) fn new(
        field: &Field<L>,
        matrices: &[SeededMatrix<L>],
        key: &[L],
        chosen: u32,
    ) -> Result<(Vec<u8>, Self), Error> {
        let (compare, len) = (Compare::new(), matrices[0].rows());
        let (mut selectors, mut images) =
            (Buffer::new(matrices.len()), Buffer::new(matrices.len() * len));
        jobs::try_map(matrices.iter().zip(images.chunks_exact_mut(len)), |(matrix, image)| {
            matrix.expand().map(|matrix| matrix.mul_add(&[key], &mut [image]))
        })?;
        let mut y = Buffer::new(len);
        for ((selector, image), number) in
            selectors.iter_mut().zip(images.chunks_exact(len)).zip(1..)
        {
            *selector = L::new(compare.equal(number, chosen));
            field.add_if(&mut y, image, *selector);
        }
        let mut tag: Vec<u8> = y.iter().map(|y| round(field.modulus(), y.get())).collect();
        // Declassified: the tag is part of the signature.
        declassify(&mut tag);
        let (remainder, extra) = offsets(field, &y, &tag);
        Ok((tag, Self { key: key.into(), selectors, images, remainder, extra }))
    }
}

/// ⌊256·y/q⌋, by eight steps of long division, which neither divide nor overflow.
pub(crate) fn round(modulus: u32, y: u32) -> u8 {
    let compare = Compare::new();
    let step = |(quotient, rest): (u32, u32), _| {
        let fits = compare.less(rest << 1, modulus) ^ 1;
        (quotient << 1 | fits, (rest << 1).wrapping_sub(fits.wrapping_mul(modulus)))
    };
    (0..8).fold((0, y), step).0 as u8
}

/// e and e′ for each of `ys`, in the bucket that `tag` names.
pub(crate) fn offsets<L: Lane>(field: &Field<L>, ys: &[L], tag: &[u8]) -> (Buffer<L>, Buffer<L>) {
    let (compare, q) = (Compare::new(), field.modulus());
    let (mut remainder, mut extra) = (Buffer::from(ys), Buffer::new(ys.len()));
    for ((remainder, extra), &byte) in remainder.iter_mut().zip(extra.iter_mut()).zip(tag) {
        let offset = field.sub(*remainder, L::new(bucket(q, byte).start));
        *extra = L::new(compare.equal(offset.get(), bucket_width(q)));
        *remainder = field.sub(offset, *extra);
    }
    (remainder, extra)
}
