//! Every operation in each proof system, with sizes and peak memory beside the times. Signing and
//! verifying run on each back end, and the rest on the best.
//!
//! `FDGS_BENCH_PARAMS` and `FDGS_BENCH_DEPTH` choose another set than lattice-128 at depth 20.

mod common;

use std::env;
use std::error::Error;
use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use fdgs::lab::{Bench, Case, Operation, Workload};
use fdgs::params::DEFAULT_DEPTH;
use fdgs::{Backend, Params, ProofSystem};

/// Filling a deeper tree ten times would take minutes.
const ENROL_DEPTH: u32 = 14;

fn bench(
    criterion: &mut Criterion,
    case: &Case,
    operation: Operation,
    variant: &str,
) -> Result<(), fdgs::Error> {
    // The group is set up only if the benchmark is not filtered out.
    let (mut workload, mut sizes) = (None, Vec::new());
    let name = format!("{operation}/{}/depth {}", case.params.name(), case.depth);
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10).sampling_mode(SamplingMode::Flat).bench_function(variant, |bencher| {
        let workload =
            workload.get_or_insert_with(|| Workload::new(case).expect("the group is set up"));
        bencher.iter_custom(|count| {
            let runs = (0..count).map(|_| workload.run(operation).expect("the operation succeeds"));
            runs.inspect(|run| sizes.push(run.bytes)).map(|run| run.elapsed).sum()
        });
    });
    let Some(mut workload) = workload else { return Ok(()) };
    workload.check(operation)?;
    print_sizes(case, operation, sizes)
}

/// Prints the least, mean and greatest of `sizes`, in the manner of criterion's times.
fn print_sizes(case: &Case, operation: Operation, mut sizes: Vec<u64>) -> Result<(), fdgs::Error> {
    let mut once = Bench::new(vec![case.params.clone()], vec![case.depth]);
    (once.proofs, once.backends) = (vec![case.proof], vec![case.backend]);
    (once.operations, once.turns) = (vec![operation], 1);
    once.memory_probe = vec![env!("CARGO_BIN_EXE_fdgs").into(), "memory-probe".into()];
    let row = once.run(&mut |_| {})?.rows.remove(0);

    sizes.sort_unstable();
    let mean = sizes.iter().sum::<u64>() / sizes.len() as u64;
    let (least, most, expected) = (sizes[0], sizes[sizes.len() - 1], row.expected_bytes);
    println!("{:24}size:   [{least} B {mean} B {most} B], expected {expected} B", "");
    if let Some(peak) = row.peak_memory_bytes {
        println!("{:24}memory: {:.1} MB at the peak", "", peak as f64 / 1e6);
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let criterion = &mut common::criterion(Duration::from_secs(4));
    let params = Params::load(env::var_os("FDGS_BENCH_PARAMS").unwrap_or("lattice-128".into()))?;
    let depth = env::var("FDGS_BENCH_DEPTH").map_or(Ok(DEFAULT_DEPTH), |depth| depth.parse())?;
    params.at_depth(depth)?;

    for &operation in Operation::ALL {
        let depth = if operation == Operation::Enrol { depth.min(ENROL_DEPTH) } else { depth };
        let mut case = Case::new(params.clone(), depth, ProofSystem::Stern);
        let backends = match operation {
            Operation::Setup | Operation::Enrol | Operation::Update => {
                bench(criterion, &case, operation, case.backend.name())?;
                continue;
            }
            Operation::Sign | Operation::Verify => Backend::available(),
            _ => vec![Backend::best()],
        };
        for &proof in ProofSystem::ALL {
            for &backend in &backends {
                (case.proof, case.backend) = (proof, backend);
                bench(criterion, &case, operation, &format!("{proof}/{backend}"))?;
            }
        }
    }
    criterion.final_summary();
    Ok(())
}
