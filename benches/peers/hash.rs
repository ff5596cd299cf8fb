//! TurboSHAKE128 on each back end, against the `turboshake` crate.

use std::hint::black_box;

use fdgs::Backend;
use fdgs::kernels::{Strength, WideHash, WideXof};
use turboshake::TurboShake128;
use turboshake::digest::{ExtendableOutput, Update, XofReader};

use crate::{Contender, Options, Result, median, race, ratio, seconds};

const CHUNK: usize = 64 << 10;
const CHUNKS: usize = 256;

pub fn run(_: &Options) -> Result<()> {
    let mut reader = TurboShake128::default().finalize_xof();
    let mut squeezing = vec![streaming("turboshake crate", move |chunk| reader.read(chunk))];
    let mut hash = TurboShake128::default();
    let mut absorbing = vec![streaming("turboshake crate", move |chunk| hash.update(chunk))];
    for backend in Backend::available() {
        let mut xof = WideXof::new(backend, Strength::Bits128, b"");
        squeezing.push(streaming(backend.name(), move |chunk| xof.fill(chunk)));
        let mut hash = WideHash::new(backend, Strength::Bits128);
        absorbing.push(streaming(backend.name(), move |chunk| hash.update(chunk)));
    }

    for (title, contenders) in [("squeezing", squeezing), ("absorbing", absorbing)] {
        println!("\nTurboSHAKE128, {title}, one thread");
        let results = race(51, contenders)?;
        for (name, times) in &results {
            let rate = (CHUNK * CHUNKS) as f64 / median(times) / 1e9;
            println!("  {name:<18}{rate:6.2} GB/s {:6.2}x the crate", ratio(&results[0].1, times));
        }
    }
    Ok(())
}

fn streaming(name: &str, mut step: impl FnMut(&mut [u8]) + 'static) -> Contender<'static> {
    let mut chunk = vec![0; CHUNK];
    let run = move || Ok(seconds(|| (0..CHUNKS).for_each(|_| step(black_box(&mut chunk)))));
    (name.into(), Box::new(run))
}
