//! The accumulator at lattice-128: building a tree, and updating, finding and checking one path.

mod common;

use std::time::Duration;

use criterion::{Criterion, Throughput};
use fdgs::accumulator::{Accumulator, Hasher};
use fdgs::{Backend, Error, Params};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

const MEMBERS: u32 = 1024;

fn bench(
    criterion: &mut Criterion,
    hasher: &Hasher,
    backend: Backend,
    depth: u32,
) -> Result<(), Error> {
    let mut bytes = vec![0; MEMBERS as usize * hasher.node_len()];
    Xoshiro256PlusPlus::seed_from_u64(1).fill_bytes(&mut bytes);
    let leaves: Vec<&[u8]> = bytes.chunks(hasher.node_len()).collect();
    let build = || Accumulator::from_leaves(hasher.clone(), depth, leaves.iter().copied());
    let mut tree = build()?;
    let path = tree.witness(7)?;

    let mut group = criterion.benchmark_group(format!("accumulator/depth {depth}/{backend}"));
    group.bench_function("witness", |bencher| {
        bencher.iter(|| tree.witness(7).expect("7 is a leaf"))
    });
    group.bench_function("verify", |bencher| {
        bencher.iter(|| assert!(hasher.verify(tree.root(), leaves[7], &path)));
    });
    let mut changes = (0..MEMBERS).cycle().zip(leaves[1..].iter().cycle());
    group.bench_function("update", |bencher| {
        bencher.iter(|| {
            changes.next().map(|(index, leaf)| tree.update(index, leaf).expect("the leaf fits"))
        });
    });
    group.sample_size(10).throughput(Throughput::Elements(MEMBERS.into()));
    group.bench_function("build", |bencher| bencher.iter(|| build().expect("the leaves fit")));
    Ok(())
}

fn main() -> Result<(), Error> {
    let (mut criterion, params) =
        (common::criterion(Duration::from_secs(1)), Params::builtin("lattice-128")?);
    for backend in Backend::available() {
        let hasher = Hasher::new(&params, b"benchmark", backend)?;
        for depth in [10, 20, 32] {
            bench(&mut criterion, &hasher, backend, depth)?;
        }
    }
    criterion.final_summary();
    Ok(())
}
