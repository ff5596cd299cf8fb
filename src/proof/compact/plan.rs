//! The rule that fixes K, t and σ for a statement, in exact arithmetic. A proof never declares them.

use num_bigint::BigUint;

use crate::Error;
use crate::params::is_odd_prime;

/// c: the cosets of H that the code consists of.
pub(crate) const COSETS: usize = 8;

/// The most values in a witness.
const MAX_WITNESS: usize = 1 << 24;
/// The most residues in all columns together, which the prover holds.
const MAX_TABLE: u64 = 1 << 28;
/// The largest K.
const MAX_SIZE: usize = 1 << 16;

/// What a witness consists of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) bits: usize,
    pub(crate) triples: usize,
    /// The largest count that the relation shows to be non-zero by inverting it, so q must exceed it.
    pub(crate) largest_count: usize,
}

impl Shape {
    pub(crate) fn len(&self) -> usize {
        self.bits + 3 * self.triples
    }
}

/// The dimensions of one proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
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
        if shape.len() > MAX_WITNESS {
            let problem = format!(
                "the compact proof takes at most {MAX_WITNESS} witness values, and this one has {}; \
                 use the Stern proof, or a smaller depth, dimension or noise bound",
                shape.len()
            );
            return Err(Error::Params { key: "encryption".into(), problem });
        }
        let queries = queries(security);
        let least = (queries + 1).next_power_of_two();
        let sizes = std::iter::successors(Some(least), |size| Some(2 * size))
            .take_while(|&size| size <= MAX_SIZE);
        let plans = sizes.filter(|&size| supports(modulus, size, shape)).map(|size| Self {
            shape,
            size,
            queries,
            sets: sets(security, modulus, size),
        });
        let plan = plans
            .min_by_key(|plan| plan.cost(security, modulus))
            .ok_or_else(|| refusal(modulus, least, shape))?;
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
    fn cost(&self, security: u32, modulus: u32) -> usize {
        let residues = self.queries * self.column_len() + self.response_len();
        let digest_bits = 16 * security.max(128).div_ceil(8) as usize;
        residues * (modulus.ilog2() as usize + 1)
            + self.queries * self.size.ilog2() as usize * digest_bits
    }

    /// b = K − t, the points of H that carry witness values.
    pub(crate) fn witness_points(&self) -> usize {
        self.size - self.queries
    }

    /// n = c·K, the length of the code.
    pub(crate) fn columns(&self) -> usize {
        COSETS * self.size
    }

    pub(crate) fn bit_rows(&self) -> usize {
        self.shape.bits.div_ceil(self.witness_points())
    }

    /// The triples at each point. Each takes three neighbouring rows.
    pub(crate) fn triple_rows(&self) -> usize {
        self.shape.triples.div_ceil(self.witness_points())
    }

    /// The rows that carry the witness.
    pub(crate) fn rows(&self) -> usize {
        self.bit_rows() + 3 * self.triple_rows()
    }

    /// The residues in a column: the witness rows, then the masks of `low`, `lin` and `quad`.
    pub(crate) fn column_len(&self) -> usize {
        self.rows() + 3 * self.sets
    }

    /// The residues in the responses: for each set K of `low`, 2K of `lin`, and K + t of `quad`.
    pub(crate) fn response_len(&self) -> usize {
        self.sets * (4 * self.size + self.queries)
    }
}

fn supports(modulus: u32, size: usize, shape: Shape) -> bool {
    let order = modulus as usize - 1;
    order.is_multiple_of(size) && order / size > COSETS && shape.largest_count <= order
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

/// Names a prime near `modulus`, above it if there is room, that gives a good choice of K.
fn refusal(modulus: u32, least: usize, shape: Shape) -> Error {
    let (step, limit) = (least.max(4096), 1 << 30);
    let bit_len = |q: usize| q.ilog2() as usize + 1;
    let start = (modulus as usize).next_multiple_of(step) + 1;
    let mut candidates =
        (start..limit).step_by(step).chain((1..start.min(limit)).step_by(step).rev());
    // The count may be of a node's bits, which grow with the length of q.
    let roomy = |q: usize| q * bit_len(modulus as usize) > shape.largest_count * bit_len(q);
    let advice =
        candidates.find(|&q| roomy(q) && supports(q as u32, step, shape) && is_odd_prime(q as u32));
    let need = if shape.largest_count < modulus as usize {
        format!("q - 1 to be a multiple of {least}, and at least {}", (COSETS + 1) * least)
    } else {
        format!("q above {}", shape.largest_count)
    };
    let mut problem = format!("the compact proof needs {need}, but q is {modulus}");
    if let Some(advice) = advice {
        problem += &format!("; try modulus = {advice}");
    }
    Error::Params { key: "modulus".into(), problem }
}
