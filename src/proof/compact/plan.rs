//! The rule that fixes K, t and σ for a statement, in exact arithmetic. A proof never declares them,
//! so every constant here, and the cost that picks K, is wire format.

use num_bigint::BigUint;

use crate::Error;
use crate::proof::cost::{Level, Size};
use crate::proof::rows::{Code, Layout, Shape};
use crate::proof::work::{Sides, Work};

/// c: the cosets of H that the code consists of.
pub(crate) const COSETS: usize = 8;

/// The most residues in all columns together, which the prover holds.
const MAX_TABLE: u64 = 1 << 28;
/// The largest K.
const MAX_SIZE: usize = 1 << 16;

/// The dimensions of one proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    level: Level,
    pub(crate) shape: Shape,
    /// K, the order of H.
    pub(crate) size: usize,
    /// t, the columns that are opened.
    pub(crate) queries: usize,
    /// σ, the independent sets of challenges.
    pub(crate) sets: usize,
}

impl Plan {
    /// Of the powers of two K > t for which F_q* has nine cosets of H, the one with the smallest
    /// proof, and the least such.
    pub(crate) fn new(security: u32, modulus: u32, shape: Shape) -> Result<Self, Error> {
        shape.check_len("compact")?;
        let queries = queries(security);
        let least = (queries + 1).next_power_of_two();
        let sizes = std::iter::successors(Some(least), |size| Some(2 * size))
            .take_while(|&size| size <= MAX_SIZE);
        let plans = sizes.filter(|&size| shape.fits(modulus, size, COSETS)).map(|size| Self {
            level: Level { security, modulus },
            shape,
            size,
            queries,
            sets: sets(security, modulus, size),
        });
        let plan = plans
            .min_by_key(|plan| plan.cost())
            .ok_or_else(|| shape.refuse("compact", modulus, least, least.max(4096), COSETS))?;
        let table = plan.columns() as u64 * plan.column_len() as u64;
        if table > MAX_TABLE {
            let problem = format!(
                "the compact proof's columns hold at most {MAX_TABLE} residues, and these would hold \
                 {table}; use the Stern proof, or a modulus q with q - 1 a multiple of 4096"
            );
            return Err(Error::Params { key: "modulus".into(), problem });
        }
        Ok(plan)
    }

    /// About the bits in a proof, leaving out what does not depend on K.
    fn cost(&self) -> usize {
        let residues = self.queries * self.column_len() + self.response_len();
        let digests = self.queries * self.size.ilog2() as usize;
        residues * self.level.bits() + digests * 8 * self.level.hashes().digest_len
    }

    /// The witness lies on the b = K − t points of H that the columns' pads leave.
    pub(crate) fn layout(&self) -> Layout {
        Layout { shape: self.shape, points: self.size - self.queries }
    }

    pub(crate) fn code(&self) -> Code {
        let Self { level, size, queries, .. } = *self;
        Code { level, size, cosets: COSETS, queries, lanes: self.column_len() }
    }

    /// n = c·K, the length of the code.
    pub(crate) fn columns(&self) -> usize {
        self.code().columns()
    }

    /// The rows that carry the witness.
    pub(crate) fn rows(&self) -> usize {
        self.layout().rows()
    }

    /// The residues in a column: the witness rows, then the masks of `low`, `lin` and `quad`.
    pub(crate) fn column_len(&self) -> usize {
        self.rows() + 3 * self.sets
    }

    /// The residues in the responses: for each set K of `low`, 2K of `lin`, and K + t of `quad`.
    pub(crate) fn response_len(&self) -> usize {
        self.sets * (4 * self.size + self.queries)
    }

    pub(in crate::proof) fn proof_size(&self) -> Size {
        let responses = ("responses", self.level.packed_len(self.response_len()));
        self.code().proof_size(&[responses], self.column_len())
    }

    /// The work of a proof, where one random `combination` of the constraints takes so much.
    pub(in crate::proof) fn work(&self, combination: Work) -> Sides {
        let (sets, rows, Sides { prover, verifier }) =
            (self.sets as f64, self.rows(), self.code().work());
        // For each set, the weights of each row are found and interpolated. The prover evaluates
        // them on one coset, and its three responses have 4K values. The verifier's have 3t.
        let transforms = Work::transform(self.size) * rows as f64;
        let responses = transforms + Work::products(4 * self.size * rows);
        let checks = Work::products(3 * self.queries * rows);
        Sides {
            prover: prover + (combination + transforms + responses) * sets,
            verifier: verifier + (combination + transforms + checks) * sets,
        }
    }

    /// −log₂ of the bound on the error. It is for showing, and decides nothing.
    #[cfg(feature = "lab")]
    pub(crate) fn soundness_bits(&self) -> f64 {
        let (sets, modulus) = (self.sets as f64, f64::from(self.level.modulus));
        let columns = (0.5 + 1.0 / COSETS as f64).powi(self.queries as i32);
        -(columns + (2.0 * self.columns() as f64 + sets.exp2()) / modulus.powf(sets)).log2()
    }
}

/// The least t with (1/2 + 1/c)ᵗ = (5/8)ᵗ ≤ 2^−(λ+1).
fn queries(security: u32) -> usize {
    let (mut scaled, mut queries) = (BigUint::from(1u8) << (security + 1), 0);
    // 5ᵗ·2^(λ+1) is no power of two, so it is at most 8ᵗ exactly if it has at most 3t bits.
    while scaled.bits() > 3 * queries {
        scaled *= 5u8;
        queries += 1;
    }
    queries as usize
}

/// The least σ with (2n + 2^σ)/q^σ ≤ 2^−(λ+1).
fn sets(security: u32, modulus: u32, size: usize) -> usize {
    let (mut power, mut sets) = (BigUint::from(modulus), 1);
    while (BigUint::from(2 * COSETS * size) + (BigUint::from(1u8) << sets)) << (security + 1)
        > power
    {
        power *= modulus;
        sets += 1;
    }
    sets
}
