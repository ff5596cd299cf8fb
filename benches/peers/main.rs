//! The engine against its peers: `cargo bench --bench peers [-- hash | product | process]`.
//!
//! It needs `python3` and `openssl`, and installs numpy and python-flint under `target/`.

mod hash;
mod process;
mod product;

use std::error::Error;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Something to time, which returns its own seconds.
type Contender<'a> = (String, Box<dyn FnMut() -> Result<f64> + 'a>);

fn main() -> Result<()> {
    let chosen: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let parts: [(&str, fn() -> Result<()>); 3] =
        [("hash", hash::run), ("product", product::run), ("process", process::run)];
    let wanted = |name: &str| chosen.is_empty() || chosen.iter().any(|word| word == name);
    parts.into_iter().filter(|(name, _)| wanted(name)).try_for_each(|(_, run)| run())
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// Each contender's name and times. They take turns, after one to warm up, so that a machine whose
/// speed drifts slows them alike.
fn race(turns: usize, mut contenders: Vec<Contender<'_>>) -> Result<Vec<(String, Vec<f64>)>> {
    let mut times = vec![Vec::new(); contenders.len()];
    for _ in 0..=turns {
        for ((_, run), times) in contenders.iter_mut().zip(&mut times) {
            times.push(run()?);
        }
    }
    let names = contenders.into_iter().map(|(name, _)| name);
    Ok(names.zip(times.into_iter().map(|times| times[1..].to_vec())).collect())
}

fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() / 2]
}

/// The median, over the turns, of one time divided by another.
fn ratio(numerators: &[f64], denominators: &[f64]) -> f64 {
    median(&numerators.iter().zip(denominators).map(|(a, b)| a / b).collect::<Vec<_>>())
}
