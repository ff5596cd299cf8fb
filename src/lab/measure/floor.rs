//! An operation's time over its floor: the work that it cannot avoid, at the kernels' own rates.
//!
//! The kernels run on all of the case's threads at once, on data that fits the cache, and take
//! turns with the operation.

use std::fmt;
use std::hint::black_box;
use std::time::{Duration, Instant};

use fdgs_kernels::{Buffer, Direction, Domain, Field, Lane, Matrix, Shuffle, WideXof};
use rayon::ThreadPool;
use serde::Serialize;

use super::results::median;
use super::{Case, Operation, Workload, machine, parties};
use crate::lab::table::Table;
use crate::lab::units::{count, ratio, seconds};
use crate::lattice::{batch, batch_mut};
use crate::proof::work::{PHASES, UNITS, Unit, Work};
use crate::sizes::Model;
use crate::{Error, Kind};

/// How long each kernel runs in a turn, and the operation at least four times that.
const SPELL: Duration = Duration::from_millis(5);
const LEAST_TURNS: usize = 3;

/// The sizes at which the kernels are timed: bytes of a stream, a product, and a table of polynomials.
const STREAM: usize = 16 << 10;
const ROWS: usize = 192;
const COLUMNS: usize = 768;
const VECTORS: usize = 24;
const POINTS: usize = 256;
const POLYNOMIALS: usize = 64;

/// The floor of one operation in one case. Its times are all of one turn, that of the median ratio,
/// since a shared machine changes its speed between turns.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Floor {
    pub(crate) keccak_permutations: Priced,
    pub(crate) multiply_adds: Priced,
    pub(crate) butterflies: Priced,
    rejections: Priced,
    swaps: Priced,
    comparators: Priced,
    packed_residues: Priced,
    /// All units together.
    pub(crate) seconds: f64,
    /// The same seconds, by phase.
    #[serde(skip)]
    phases: [f64; PHASES.len()],
    /// The operation's own time, with no profiler running.
    pub(crate) measured_seconds: f64,
    pub(crate) time_over_floor: f64,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Priced {
    pub(crate) count: u64,
    pub(crate) seconds: f64,
}

impl Floor {
    /// Takes about `duration`, or three runs of the `operation` if that is more.
    pub(crate) fn measure(
        workload: &mut Workload,
        operation: Operation,
        duration: Duration,
    ) -> Result<Self, Error> {
        let case = workload.state.case.clone();
        let model = case.model()?;
        let work = unavoidable(&model, &case, operation)?;
        let price = if case.params.is_narrow() { price::<u16> } else { price::<u32> };

        let (start, mut turns) = (Instant::now(), Vec::new());
        while turns.len() < LEAST_TURNS || start.elapsed() < duration {
            let prices = price(&workload.pool, &model, &case, &work)?;
            let times = workload.repeat(operation, 4 * SPELL)?;
            turns.push(Self::of_turn(
                work,
                prices,
                median(times.iter().map(Duration::as_secs_f64)),
            ));
        }
        turns.sort_by(|a, b| a.time_over_floor.total_cmp(&b.time_over_floor));
        Ok(turns[turns.len() / 2])
    }

    fn of_turn(work: Work, prices: [f64; UNITS], measured_seconds: f64) -> Self {
        let priced = |unit: Unit| Priced {
            count: work.count(unit).round() as u64,
            seconds: work.count(unit) * prices[unit as usize],
        };
        let phases =
            work.0.map(|counts| counts.iter().zip(prices).map(|(n, price)| n * price).sum());
        let seconds = phases.iter().sum();
        Self {
            keccak_permutations: priced(Unit::Permutation),
            multiply_adds: priced(Unit::MultiplyAdd),
            butterflies: priced(Unit::Butterfly),
            rejections: priced(Unit::Rejection),
            swaps: priced(Unit::Swap),
            comparators: priced(Unit::Comparator),
            packed_residues: priced(Unit::Packing),
            seconds,
            phases,
            measured_seconds,
            time_over_floor: measured_seconds / seconds,
        }
    }

    /// The time of the phase with this `name` and this `share` of the operation over its own floor, if
    /// that is a thousandth of the whole.
    pub(super) fn of_phase(&self, name: &str, share: f64) -> Option<f64> {
        let floor = self.phases[PHASES.iter().position(|&phase| phase == name)?];
        (1000.0 * floor >= self.seconds).then(|| share * self.measured_seconds / floor)
    }
}

fn unavoidable(model: &Model, case: &Case, operation: Operation) -> Result<Work, Error> {
    let sides = |kind| model.proof_work(kind, case.proof);
    Ok(match operation {
        Operation::Setup => model.setup_work(),
        Operation::Enrol | Operation::Update => {
            model.tree_work(parties::newcomers(operation, case.depth) as u64)
        }
        Operation::Sign => sides(Kind::Signature)?.prover,
        Operation::Verify | Operation::VerifyMany => sides(Kind::Signature)?.verifier,
        Operation::Trace | Operation::Deny => {
            sides(Kind::Signature)?.verifier + sides(operation.file())?.prover
        }
        Operation::Judge | Operation::JudgeDenial => {
            sides(Kind::Signature)?.verifier + sides(operation.file())?.verifier
        }
    })
}

/// The seconds that one of each unit takes with all threads at work. Of the two products, the faster
/// counts. Butterflies are left out unless the `work` has some, as not every set has transforms.
fn price<L: Lane>(
    pool: &ThreadPool,
    model: &Model,
    case: &Case,
    work: &Work,
) -> Result<[f64; UNITS], Error> {
    let field: Field<L> = case.params.field(case.backend)?;
    let stream = || WideXof::new(case.backend, model.params.level().hashes().strength, b"floor");
    let uniform = |len: usize| {
        let mut values = vec![L::ZERO; len];
        field.sample(&mut stream(), &mut values);
        values
    };

    let permutations =
        seconds_each(pool, STREAM as f64 / model.params.level().rate() as f64, || {
            let (mut stream, mut bytes) = (stream(), vec![0; STREAM]);
            time(|| stream.fill(black_box(&mut bytes)))
        });
    let product = |is_transposed: bool| {
        seconds_each(pool, (ROWS * COLUMNS * VECTORS) as f64, || {
            let (height, width) = if is_transposed { (COLUMNS, ROWS) } else { (ROWS, COLUMNS) };
            let multiply = if is_transposed { Matrix::transposed_mul_add } else { Matrix::mul_add };
            let matrix = Matrix::uniform(field, height, width, &mut stream());
            let (vectors, mut sums) = (uniform(VECTORS * COLUMNS), uniform(VECTORS * ROWS));
            let (vectors, mut sums) = (batch(&vectors, COLUMNS), batch_mut(&mut sums, ROWS));
            time(|| multiply(&matrix, &vectors, black_box(&mut sums)))
        })
    };
    let mut butterflies = 0.0;
    if work.count(Unit::Butterfly) > 0.0 {
        let size = POINTS.min(1 << (field.modulus() - 1).trailing_zeros());
        let transform = Domain::new(field, size).map_err(Error::malformed)?.evaluation(1);
        butterflies = seconds_each(
            pool,
            Work::transform(size).count(Unit::Butterfly) * POLYNOMIALS as f64,
            || {
                let mut table = uniform(size * POLYNOMIALS);
                time(|| transform.apply(black_box(&mut table)))
            },
        );
    }
    let (len, bits) = (STREAM / size_of::<L>() / 4, || {
        uniform(STREAM).iter().map(|it| it.get() as u8).collect::<Vec<_>>()
    });
    let rejections = seconds_each(pool, len as f64, || {
        let mut words = uniform(len);
        time(|| _ = black_box(field.keep_uniform(black_box(&mut words))))
    });
    let swaps = seconds_each(pool, len as f64, || {
        let (mut chosen, values, plane) = (uniform(len), uniform(2 * len), bits());
        time(|| {
            field.select(black_box(&mut chosen), &values[..len], &values[len..], &plane[..len / 8])
        })
    });
    // A network for 2¹¹ values has 66 stages.
    let comparators = seconds_each(pool, 66.0 * 1024.0, || {
        let (mut shuffle, mut values) = (Shuffle::new(case.backend), uniform(2048));
        shuffle.sample(&mut stream(), values.len());
        time(|| shuffle.apply(&mut [black_box(&mut values)], Direction::Forward))
    });
    let packing = seconds_each(pool, len as f64, || {
        let (values, mut room) = (uniform(len), Buffer::default());
        time(|| _ = black_box(field.packed(&values, &mut room)))
    });
    // In the order of `Unit`.
    Ok([
        permutations,
        product(false).min(product(true)),
        butterflies,
        rejections,
        swaps,
        comparators,
        packing,
    ])
}

/// The seconds for each unit, if all threads run a `kernel` that does so many `units` in a call and
/// returns its calls a second. Threads beyond the cores add nothing.
fn seconds_each(pool: &ThreadPool, units: f64, kernel: impl Fn() -> f64 + Sync) -> f64 {
    let busy = machine::cores().unwrap_or(usize::MAX);
    let rates = pool.broadcast(|thread| if thread.index() < busy { kernel() } else { 0.0 });
    1.0 / (units * rates.iter().sum::<f64>())
}

/// How many times a second `call` runs, by the median of the calls in one spell.
fn time(mut call: impl FnMut()) -> f64 {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.is_empty() || start.elapsed() < SPELL {
        let before = Instant::now();
        call();
        times.push(before.elapsed().as_secs_f64());
    }
    1.0 / median(times)
}

impl fmt::Display for Floor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = Table::new(1, &["unavoidable work", "count", "at the kernel's rate"]);
        for (name, part) in [
            ("Keccak permutations", self.keccak_permutations),
            ("multiply-adds", self.multiply_adds),
            ("butterflies", self.butterflies),
            ("words to keep or reject", self.rejections),
            ("swaps", self.swaps),
            ("comparators", self.comparators),
            ("residues to pack", self.packed_residues),
        ] {
            table.row([name.into(), count(part.count), seconds(part.seconds)]);
        }
        writeln!(
            f,
            "{table}\nThe floor is {}. Without the profiler a run takes {}: {} the floor.",
            seconds(self.seconds),
            seconds(self.measured_seconds),
            ratio(self.time_over_floor)
        )
    }
}
