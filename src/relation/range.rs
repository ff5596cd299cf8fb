//! Small values, written in the symbols that a proof can check: one plane of symbols for each
//! weight. The last weight is 1.

use fdgs_kernels::{Buffer, Field, Lane};

use crate::Error;
use crate::ground::secret::{Compare, total};
use crate::lattice::gadget;
use crate::proof::stern::Block;

/// The two ways in which a relation is stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// Blocks of digits, which are bits or trits, under a matrix M.
    Stern,
    /// Bits and product triples under linear constraints.
    Constraints,
}

/// What a proof shows of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Range {
    /// The value is from 0 to this bound.
    UpTo(u32),
    /// The value's size is at most this bound B. Stern writes it in trits; the constraints write it,
    /// plus B, in bits.
    Within(u32),
}

impl Range {
    pub(super) const BIT: Self = Self::UpTo(1);

    /// The weights that combine a value's symbols: the paper's Bⱼ. They reach exactly the range.
    pub(super) fn weights<L: Lane>(self, form: Form) -> Vec<L> {
        gadget::range_weights(match (self, form) {
            (Self::Within(bound), Form::Constraints) => 2 * bound,
            (Self::Within(bound) | Self::UpTo(bound), _) => bound,
        })
    }

    pub(super) fn planes(self, form: Form) -> usize {
        self.weights::<u32>(form).len()
    }

    /// A Stern block of `len` digits.
    pub(super) fn block(self, len: usize) -> Block {
        if matches!(self, Self::UpTo(_)) { Block::binary(len) } else { Block::ternary(len) }
    }

    /// Writes the `planes` of symbols of `values`.
    pub(super) fn write<L: Lane>(
        self,
        form: Form,
        field: &Field<L>,
        values: &[L],
        planes: &mut [L],
    ) -> Result<(), Error> {
        if self == Self::BIT {
            planes.copy_from_slice(values);
            return Ok(());
        }
        let mut rest = Buffer::try_new(values.len())?;
        if let (Self::Within(_), Form::Stern) = (self, form) {
            let (compare, q) = (Compare::new(), field.modulus());
            let mut signs = Buffer::try_new(values.len())?;
            for (sign, value) in signs.iter_mut().zip(values) {
                let is_negative = compare.less(q >> 1, value.get());
                *sign = L::new(is_negative.wrapping_mul(q - 2).wrapping_add(1));
            }
            rest.copy_from_slice(values);
            field.mul_by(&mut rest, &signs);
            gadget::decompose(&mut rest, &self.weights(form), planes);
            planes.chunks_exact_mut(values.len()).for_each(|plane| field.mul_by(plane, &signs));
        } else {
            rest.fill(self.offset());
            field.add_to(&mut rest, values);
            gadget::decompose(&mut rest, &self.weights(form), planes);
        }
        Ok(())
    }

    /// Turns a linear form in `len` values, which stands in the last of the `planes` of their bits,
    /// into the same form in the bits. Returns what that adds to the right-hand side.
    pub(super) fn spread<L: Lane>(self, field: &Field<L>, planes: &mut [L], len: usize) -> L {
        if self == Self::BIT {
            return L::ZERO;
        }
        let (upper, units) = planes.split_at_mut(planes.len() - len);
        field.add_outer(upper, units, &self.weights(Form::Constraints));
        field.mul(self.offset(), total(field, units))
    }

    /// What is added to a value before it is written in bits.
    fn offset<L: Lane>(self) -> L {
        if let Self::Within(bound) = self { L::new(bound) } else { L::ZERO }
    }
}
