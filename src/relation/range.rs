//! Small values, written in the symbols that the proofs can check: digits for Stern, bits for the
//! others. Either way there is one plane for each weight, and the last weight is 1.

use fdgs_kernels::{Buffer, Field, Lane};

use crate::Error;
use crate::ground::secret::Compare;
use crate::lattice::gadget;
use crate::proof::stern::Block;

/// What a proof shows of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Range {
    /// It is 0 or 1.
    Bit,
    /// Its size is at most this bound B.
    Within(u32),
}

impl Range {
    /// The weights that combine a value's digits: for trits, the paper's Bⱼ.
    pub(crate) fn digit_weights<L: Lane>(self) -> Vec<L> {
        match self {
            Self::Bit => vec![L::ONE],
            Self::Within(bound) => gadget::range_weights(bound),
        }
    }

    pub(crate) fn digits(self) -> usize {
        self.digit_weights::<u32>().len()
    }

    /// A block of `len` digits.
    pub(crate) fn block(self, len: usize) -> Block {
        if self == Self::Bit { Block::binary(len) } else { Block::ternary(len) }
    }

    /// Writes the digits of each value's size, times its sign.
    pub(crate) fn write_digits<L: Lane>(
        self,
        field: &Field<L>,
        values: &[L],
        digits: &mut [L],
    ) -> Result<(), Error> {
        if self == Self::Bit {
            digits.copy_from_slice(values);
            return Ok(());
        }
        let (compare, q) = (Compare::new(), field.modulus());
        let (mut signs, mut sizes) =
            (Buffer::try_new(values.len())?, Buffer::try_new(values.len())?);
        for (sign, value) in signs.iter_mut().zip(values) {
            *sign = L::new(compare.less(q >> 1, value.get()).wrapping_mul(q - 2).wrapping_add(1));
        }
        sizes.copy_from_slice(values);
        field.mul_by(&mut sizes, &signs);
        gadget::decompose(&mut sizes, &self.digit_weights(), digits);
        digits.chunks_exact_mut(values.len()).for_each(|plane| field.mul_by(plane, &signs));
        Ok(())
    }

    /// What is added to a value so that it is not negative.
    pub(crate) fn offset<L: Lane>(self) -> L {
        match self {
            Self::Bit => L::ZERO,
            Self::Within(bound) => L::new(bound),
        }
    }

    /// The weights that combine a value's bits into the value plus the [offset](Self::offset).
    /// Their subset sums are exactly the range.
    pub(crate) fn bit_weights<L: Lane>(self) -> Vec<L> {
        match self {
            Self::Bit => vec![L::ONE],
            Self::Within(bound) => gadget::range_weights(2 * bound),
        }
    }

    pub(crate) fn bits(self) -> usize {
        self.bit_weights::<u32>().len()
    }

    /// Writes the bits of each value.
    pub(crate) fn write_bits<L: Lane>(
        self,
        field: &Field<L>,
        values: &[L],
        bits: &mut [L],
    ) -> Result<(), Error> {
        if self == Self::Bit {
            bits.copy_from_slice(values);
            return Ok(());
        }
        let mut shifted = Buffer::try_new(values.len())?;
        shifted.fill(self.offset());
        field.add_to(&mut shifted, values);
        gadget::decompose(&mut shifted, &self.bit_weights(), bits);
        Ok(())
    }

    /// The last of the `planes` of bits, whose weight is 1.
    pub(crate) fn units<L>(self, planes: &mut [L]) -> &mut [L] {
        let start = planes.len() - planes.len() / self.bits();
        &mut planes[start..]
    }

    /// Turns a linear form in the values, which stands in the [`units`](Self::units) of `planes`,
    /// into the same form in their bits. Returns what the offset adds to it.
    pub(crate) fn spread<L: Lane>(self, field: &Field<L>, planes: &mut [L]) -> L {
        if self == Self::Bit {
            return L::ZERO;
        }
        let (upper, units) = planes.split_at_mut(planes.len() - planes.len() / self.bits());
        gadget::add_spread(field, upper, units, &self.bit_weights());
        field.mul(self.offset(), super::total(field, units))
    }
}
