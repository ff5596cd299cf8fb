//! Building, proving and verifying the statement A·s + e = t, in each proof system that allows it.
//!
//! `FDGS_BENCH_ROWS`, `FDGS_BENCH_COLUMNS`, `FDGS_BENCH_BOUND`, `FDGS_BENCH_MODULUS` and
//! `FDGS_BENCH_SECURITY` choose another size than that of `examples/lwe.rs`.

mod common;

use std::error::Error;
use std::time::Duration;

use fdgs::statement::Term;
use fdgs::{ProofSystem, Statement, SysRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

fn setting(name: &str, default: u32) -> Result<u32, String> {
    let Ok(text) = std::env::var(format!("FDGS_BENCH_{name}")) else { return Ok(default) };
    text.parse().map_err(|error| format!("FDGS_BENCH_{name}: {error}"))
}

fn main() -> Result<(), Box<dyn Error>> {
    let (rows, columns) = (setting("ROWS", 1024)? as usize, setting("COLUMNS", 1024)? as usize);
    let (bound, modulus) = (i64::from(setting("BOUND", 2)?), setting("MODULUS", 8380417)?);
    let security = setting("SECURITY", 128)?;
    let declare = || {
        let mut statement = Statement::new(modulus, security)?;
        let secrets =
            [statement.secret(columns, -bound..=bound)?, statement.secret(rows, -bound..=bound)?];
        Ok::<_, fdgs::Error>((statement, secrets))
    };
    declare()?;

    let (mut rng, q) = (Xoshiro256PlusPlus::seed_from_u64(0), i64::from(modulus));
    let mut random = |len: usize, low: i64, high: i64| -> Vec<i64> {
        (0..len).map(|_| low + (rng.next_u64() % (high - low + 1) as u64) as i64).collect()
    };
    let a = random(rows * columns, 0, q - 1);
    let values = [random(columns, -bound, bound), random(rows, -bound, bound)];
    let entry = |(row, &e): (&[i64], &i64)| {
        row.iter().zip(&values[0]).fold(e, |sum, (a, s)| (sum + a * s) % q)
    };
    let t: Vec<i64> = a.chunks(columns).zip(&values[1]).map(entry).collect();
    let build = || {
        let (mut statement, [s, e]) = declare()?;
        statement.equation(&[Term::matrix(&a, s), Term::scalar(1, e)], &t)?;
        statement.id().map(|_| (statement, [(s, &values[0][..]), (e, &values[1][..])]))
    };
    let (statement, witness) = build()?;

    let mut criterion = common::criterion(Duration::from_secs(3));
    let mut group = criterion.benchmark_group(format!("statement/{rows} by {columns}"));
    group.sample_size(10).bench_function("build", |bencher| bencher.iter(build));
    for &system in ProofSystem::ALL {
        match statement.size(system) {
            Ok(size) => println!("{system}: {} bytes expected", size.expected),
            Err(reason) => {
                println!("no {system} proof: {reason}");
                continue;
            }
        }
        let prove = || {
            let mut proof = Vec::new();
            statement.prove(&witness, b"", system, &mut proof, &mut SysRng).map(|()| proof)
        };
        let proof = prove()?;
        let verify = || statement.verify(b"", &proof[..], &[system]).expect("the proof is valid");
        group.bench_function(format!("prove/{system}"), |bencher| bencher.iter(prove));
        group.bench_function(format!("verify/{system}"), |bencher| bencher.iter(verify));
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
