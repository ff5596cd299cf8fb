//! The rule that fixes a proof's dimensions, in exact arithmetic. A proof never declares them,
//! so the search is wire format: its choices, its cost, and its order among equals.
//!
//! With A = ⌈(1 + 1/2m)·√(K·n)⌉ and D = K − 1, each line below is held to 2^−(λ+1):
//!
//! ```text
//! columns   2^−g·(A/n)ᵗ
//! field     ((m + ½)⁷·n²·(n/D)^(3/2)/3 + L·(2^σ + 4κ + 4)) / (q^σ − 1),   L = ⌊n·(A − D)/(A² − n·D)⌋
//! ```

use std::ops::Range;

use fdgs_kernels::extension::Extension;
use num_bigint::BigUint;

use super::blocks::BLOCKS;
use crate::Error;
use crate::proof::cost::{Level, Size};
use crate::proof::rows::{Code, Layout, Shape, merkle};
use crate::proof::work::{Phase, Sides, Unit, Work};

/// The choices of c. Twice as many again would double the prover's work to save a twentieth.
const COSETS: [usize; 4] = [32, 16, 8, 4];
/// The choices of m. A larger one comes closer to Johnson's bound, and needs a larger field.
const CLOSENESS: Range<u32> = 3..17;
/// The choices of κ.
const VARIABLES: Range<u32> = 2..17;

/// The dimensions of one proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    pub(crate) layout: Layout,
    pub(crate) code: Code,
    /// σ, the degree of F′.
    pub(crate) degree: usize,
    /// g, the zero bits of the proof of work.
    pub(crate) work_bits: u32,
    pub(super) radius: Radius,
}

/// How near Johnson's bound a code is decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Radius {
    size: u64,
    columns: u64,
    /// m.
    pub(super) closeness: u32,
    /// A, the columns on which a candidate agrees with the commitment.
    agreement: u64,
}

impl Radius {
    fn new(size: usize, cosets: usize, closeness: u32) -> Self {
        let (size, columns, twice) =
            (size as u64, (cosets * size) as u64, 2 * u64::from(closeness));
        let agreement = root_above((twice + 1).pow(2) * size * columns).div_ceil(twice);
        Self { size, columns, closeness, agreement }
    }

    /// The least t with 2^−g·(A/n)ᵗ ≤ 2^−(λ+1), given the `bits` λ + 1 − g.
    fn queries(&self, bits: u32) -> usize {
        let (mut power, mut queries) = (BigUint::from(1u8), 0);
        loop {
            (power, queries) = (power * self.agreement, queries + 1);
            // ⌈log₂ Aᵗ⌉.
            let log = power.bits() - u64::from(self.agreement.is_power_of_two());
            if log + u64::from(bits) <= queries * u64::from(self.columns.ilog2()) {
                return queries as usize;
            }
        }
    }

    /// The numerator of the field's line, with its first term rounded up.
    fn bad_challenges(&self, degree: usize) -> u128 {
        let (n, a, d) = (self.columns, self.agreement, self.size - 1);
        let steepness = root_above(n.pow(3).div_ceil(d.pow(3)));
        let lines = u128::from(2 * self.closeness + 1).pow(7) * u128::from(n * n * steepness);
        let candidates = n * (a - d) / (a * a - n * d);
        let each = (1u128 << degree) + u128::from(4 * self.size.ilog2() + 4);
        lines.div_ceil(3 << 7) + u128::from(candidates) * each
    }
}

/// ⌈√x⌉.
fn root_above(x: u64) -> u64 {
    (x - 1).isqrt() + 1
}

/// The search for the best plan at one level and modulus.
struct Search {
    level: Level,
    shape: Shape,
    work_bits: u32,
    /// ⌊(q^σ − 1)/2^(λ+1)⌋ for each σ, or as much of it as fits.
    room: Vec<u128>,
}

impl Search {
    fn new(security: u32, modulus: u32, shape: Shape) -> Self {
        let powers = std::iter::successors(Some(BigUint::from(1u8)), |power| Some(power * modulus));
        let room =
            powers.map(|power| ((power - 1u8) >> (security + 1)).try_into().unwrap_or(u128::MAX));
        let room = room.take(Extension::<u32>::MAX_DEGREE + 1).collect();
        Self { level: Level { security, modulus }, shape, work_bits: (security / 8).min(14), room }
    }

    /// The plan that opens so many columns, if the rows have room for its pads.
    fn plan(&self, radius: Radius, queries: usize) -> Option<Plan> {
        let least = self.room.partition_point(|&room| room == 0).max(2);
        let degree =
            (least..self.room.len()).find(|&d| radius.bad_challenges(d) <= self.room[d])?;
        let (size, cosets) = (radius.size as usize, (radius.columns / radius.size) as usize);
        let points = size.checked_sub(queries + 2 * degree)?;
        (points >= (3 * size.ilog2() as usize + 2) * degree).then(|| {
            let layout = Layout { shape: self.shape, points };
            let code = Code {
                level: self.level,
                size,
                cosets,
                queries,
                lanes: layout.rows() + 1 + degree,
            };
            Plan { layout, code, degree, work_bits: self.work_bits, radius }
        })
    }

    /// The cheapest plan for these sizes and cosets; of equals, the one with the least K, c and m.
    fn best(&self, codes: impl Iterator<Item = (usize, usize)>) -> Option<Plan> {
        let bits = self.level.security + 1 - self.work_bits;
        let rank = |plan: &Plan| {
            (self.cost(plan), plan.code.size, plan.code.cosets, plan.radius.closeness)
        };
        // No m needs fewer columns than A = √(K·n) would, nor a smaller field than the first does.
        // Trying the codes in the order of that bound spares most of the big powers.
        let bound = |(size, cosets): (usize, usize)| {
            let queries = (2 * bits).div_ceil(cosets.ilog2()) as usize;
            self.plan(Radius::new(size, cosets, CLOSENESS.start), queries)
        };
        let mut bounds: Vec<Plan> = codes.filter_map(bound).collect();
        bounds.sort_by_cached_key(rank);
        let mut best = None;
        for bound @ Plan { code, .. } in bounds {
            if best.is_some_and(|best| rank(&best) < rank(&bound)) {
                break;
            }
            let radii = CLOSENESS.map(|closeness| Radius::new(code.size, code.cosets, closeness));
            let plans = radii.filter_map(|radius| self.plan(radius, radius.queries(bits)));
            best = plans.chain(best).min_by_key(rank);
        }
        best
    }

    /// The most bits that a proof can take, leaving out what is the same for all plans.
    fn cost(&self, plan: &Plan) -> u64 {
        let Plan { code, degree, .. } = plan;
        let residues = code.queries * plan.rows() + degree * plan.elements().iter().sum::<usize>();
        let seeds = code.queries + 2 * merkle::most_siblings(code.columns(), code.queries);
        residues as u64 * self.level.bits() as u64
            + (seeds * 8 * self.level.hashes().seed_len) as u64
    }
}

impl Plan {
    pub(crate) fn new(security: u32, modulus: u32, shape: Shape) -> Result<Self, Error> {
        shape.check_len("slim")?;
        let search = Search::new(security, modulus, shape);
        let sizes = || VARIABLES.map(|variables| 1 << variables);
        let codes = sizes().flat_map(|size| COSETS.map(|cosets| (size, cosets)));
        search.best(codes.filter(|&(size, cosets)| shape.fits(modulus, size, cosets))).ok_or_else(
            || {
                let fewest = COSETS[COSETS.len() - 1];
                let least =
                    sizes().find(|&size| search.best([(size, fewest)].into_iter()).is_some());
                // The nearest modulus costs the least hardness.
                let least = least.unwrap_or(4096);
                shape.refuse("slim", modulus, least, least, fewest)
            },
        )
    }

    /// κ = log₂ K.
    pub(crate) fn variables(&self) -> usize {
        self.code.size.ilog2() as usize
    }

    /// The rows of the witness, and the pad row. They are the lanes of a column that are sent.
    pub(crate) fn rows(&self) -> usize {
        self.layout.rows() + 1
    }

    /// The degree of the sumcheck's polynomial in each round, and so the elements in its message.
    pub(crate) fn round_degrees(&self) -> impl Iterator<Item = usize> + use<> {
        std::iter::repeat_n(3, self.variables() - 1).chain([5])
    }

    /// The elements of F′ that are sent: in the sumcheck, as φ, as ψ, and as the response.
    pub(crate) fn elements(&self) -> [usize; 4] {
        [3 * self.variables() + 2, self.rows() + 1, self.rows(), self.code.size]
    }

    pub(in crate::proof) fn proof_size(&self) -> Size {
        let list = |count: usize| self.code.level.packed_len(count * self.degree);
        let [_, phi, psi, response] = self.elements().map(list);
        let messages = [
            ("sumcheck", self.round_degrees().map(list).sum()),
            ("claims", phi + psi),
            ("response and nonce", response + size_of::<u64>()),
        ];
        self.code.proof_size(&messages, self.rows())
    }

    /// The work of a proof, where one random `combination` of the constraints takes so much.
    pub(in crate::proof) fn work(&self, combination: Work) -> Sides {
        let (Self { code, degree, .. }, Sides { prover, verifier }) = (self, self.code.work());
        // Multiplying every cell of the table by an element of F′, if it holds residues.
        let (by_element, sets) = (code.size * self.rows() * degree, *degree as f64);
        let (in_sumcheck, outside) =
            (Phase::Sumcheck.does(by_element, Unit::MultiplyAdd), Work::products(by_element));
        // On residues, the first rounds multiply each block by each block's weights, and by half of
        // the blocks. Then values and weights are folded, the weights plane by plane.
        let first = in_sumcheck * (1.5 * BLOCKS as f64 + 1.0 + sets);
        // On elements of one block, the later rounds fold two tables, and take two inner products
        // and a square at each of three points.
        let later = in_sumcheck * (sets / BLOCKS as f64 * (2.0 + 3.0 * 2.5));
        let work = Phase::ProofOfWork.does(1 << self.work_bits, Unit::Permutation);
        let opened = Work::products(code.queries * self.rows()) + Work::transform(code.size);
        Sides {
            // φ, ψ and the response each go over the table once.
            prover: prover + combination * sets + first + later + outside * 3.0 + work,
            verifier: verifier + (combination + outside + opened) * sets,
        }
    }

    /// The positions of H that hold the coordinates of each row's π, which hides its φ.
    pub(super) fn phi_pad(&self) -> Range<usize> {
        self.layout.points..self.layout.points + self.degree
    }

    /// The positions of ω, the pad that hides ψ.
    pub(super) fn psi_pad(&self) -> Range<usize> {
        self.phi_pad().end..self.phi_pad().end + self.degree
    }

    /// −log₂ of the bound on the error. It is for showing, and decides nothing.
    #[cfg(any(test, feature = "lab"))]
    pub(crate) fn soundness_bits(&self) -> f64 {
        let Self { radius, code, degree, work_bits, .. } = self;
        let share = radius.agreement as f64 / radius.columns as f64;
        let columns = share.powi(code.queries as i32) / f64::from(1 << work_bits);
        let field = radius.bad_challenges(*degree) as f64
            / f64::from(code.level.modulus).powi(*degree as i32);
        -(columns + field).log2()
    }
}
