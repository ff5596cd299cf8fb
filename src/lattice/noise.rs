//! The noise distribution χ, which never leaves [−β, β].

use fdgs_kernels::{Buffer, Field, Lane, WideXof};

use crate::Error;
use crate::params::Noise;

/// Binomial noise is drawn for this many values at a time, which take a whole number of bytes.
const BINOMIAL_BATCH: usize = 256;

/// Fills `values` with noise, as residues.
pub(super) fn sample<L: Lane>(
    field: &Field<L>,
    noise: Noise,
    stream: &mut WideXof,
    values: &mut [L],
) -> Result<(), Error> {
    match noise {
        Noise::Uniform { bound } => {
            let range =
                Field::<L>::new(2 * bound + 1, field.backend()).map_err(Error::malformed)?;
            range.sample(stream, values);
            values.iter_mut().for_each(|value| *value = field.sub(*value, L::new(bound)));
        }
        Noise::Gaussian { sigma, bound } => {
            let thresholds = gaussian_thresholds(sigma, bound);
            let mut words = Buffer::<u64>::try_new(values.len())?;
            stream.fill(bytemuck::cast_slice_mut(&mut words));
            for (value, &word) in values.iter_mut().zip(words.iter()) {
                // Every threshold is read, whatever the word.
                let passed =
                    thresholds.iter().map(|threshold| threshold.wrapping_sub(word >> 1) >> 63);
                let size = L::new(passed.fold(0, u64::wrapping_add) as u32);
                let sign = field.sub(L::ONE, L::new((word as u32 & 1) << 1));
                *value = field.mul(size, sign);
            }
        }
        Noise::Binomial { bound } => {
            let eta = bound as usize;
            let mut bytes = Buffer::<u8>::try_new(2 * eta * BINOMIAL_BATCH / 8)?;
            for batch in values.chunks_mut(BINOMIAL_BATCH) {
                let plane = &mut bytes[..(2 * eta * batch.len()).div_ceil(8)];
                stream.fill(plane);
                binomial(field, eta, plane, batch);
            }
        }
    }
    Ok(())
}

/// SamplePolyCBD of FIPS 203: each value is the sum of the next η bits of `plane`, minus the sum of
/// the η after them.
fn binomial<L: Lane>(field: &Field<L>, eta: usize, plane: &[u8], values: &mut [L]) {
    let bit = |i: usize| u32::from(plane[i / 8] >> (i % 8) & 1);
    let sum = |run: usize| L::new((run * eta..(run + 1) * eta).map(bit).fold(0, u32::wrapping_add));
    for (i, value) in values.iter_mut().enumerate() {
        *value = field.sub(sum(2 * i), sum(2 * i + 1));
    }
}

/// 2⁶³·Pr[|x| ≤ size] for each size below `bound`, where Pr[x] is proportional to exp(−x²/2σ²).
/// `libm` gives the same table on every platform.
fn gaussian_thresholds(sigma: f64, bound: u32) -> Vec<u64> {
    let weight = |size: u32| {
        let signs = if size == 0 { 1.0 } else { 2.0 };
        signs * libm::exp(-f64::from(size * size) / (2.0 * sigma * sigma))
    };
    // Summing from the far end keeps the precision of the small tail probabilities.
    let mut tail = 0.0;
    let mut tails: Vec<f64> = (1..=bound)
        .rev()
        .map(|size| {
            tail += weight(size);
            tail
        })
        .collect();
    tails.reverse();
    let scale = (1u64 << 63) as f64 / (tail + weight(0));
    tails.into_iter().map(|tail| i64::MAX as u64 - (tail * scale) as u64).collect()
}

#[cfg(test)]
mod tests {
    use fdgs_kernels::Backend;

    use super::*;
    use crate::ground::hash::Hashes;

    fn stream() -> WideXof {
        Hashes::strongest(Backend::best()).stream("test", &[])
    }

    /// The next `len` samples, as integers.
    fn draw<L: Lane>(noise: Noise, stream: &mut WideXof, len: usize) -> Vec<i32> {
        let field = Field::<L>::new(61441, Backend::best()).unwrap();
        let mut values = vec![L::ZERO; len];
        sample(&field, noise, stream, &mut values).unwrap();
        values.into_iter().map(|value| field.centred(value)).collect()
    }

    /// The least and greatest of many samples, their mean and their variance.
    fn moments(noise: Noise) -> (i32, i32, f64, f64) {
        let values = draw::<u32>(noise, &mut stream(), 40_000);
        let mean = |power| values.iter().map(|&x| f64::from(x).powi(power)).sum::<f64>() / 40_000.0;
        (*values.iter().min().unwrap(), *values.iter().max().unwrap(), mean(1), mean(2))
    }

    #[test]
    fn uniform_noise_fills_its_range() {
        let (least, greatest, mean, variance) = moments(Noise::Uniform { bound: 3 });
        assert_eq!((least, greatest), (-3, 3));
        assert!(mean.abs() < 0.05 && (variance - 4.0).abs() < 0.1);
    }

    #[test]
    fn gaussian_noise_has_its_width_and_keeps_its_bound() {
        let (_, _, mean, variance) = moments(Noise::Gaussian { sigma: 24.0, bound: 192 });
        assert!(mean.abs() < 0.5 && (variance.sqrt() - 24.0).abs() < 0.4);
        let (least, greatest, ..) = moments(Noise::Gaussian { sigma: 24.0, bound: 10 });
        assert_eq!((least, greatest), (-10, 10));
    }

    #[test]
    fn all_inputs_together_give_a_row_of_pascals_triangle() {
        let field = Field::<u16>::new(3329, Backend::best()).unwrap();
        let mut row = vec![1];
        for eta in 1..=8 {
            for _ in 0..2 {
                row = [&[0], &row[..], &[0]].concat().windows(2).map(|it| it[0] + it[1]).collect();
            }
            let (mut counts, mut value) = (vec![0; 2 * eta + 1], [0]);
            for input in 0..1u32 << (2 * eta) {
                binomial(&field, eta, &input.to_le_bytes(), &mut value);
                counts[(field.centred(value[0]) + eta as i32) as usize] += 1;
            }
            assert_eq!(counts, row);
        }
    }

    #[test]
    fn neighbouring_binomial_samples_are_independent() {
        const WEIGHTS: [f64; 5] = [1.0, 4.0, 6.0, 4.0, 1.0];
        let mut counts = [[0.0; 5]; 5];
        for pair in draw::<u16>(Noise::Binomial { bound: 2 }, &mut stream(), 51_200).chunks(2) {
            counts[(pair[0] + 2) as usize][(pair[1] + 2) as usize] += 1.0;
        }
        let term = |cell: usize| {
            let expected = 100.0 * WEIGHTS[cell / 5] * WEIGHTS[cell % 5];
            (counts[cell / 5][cell % 5] - expected).powi(2) / expected
        };
        // With 24 degrees of freedom, χ² passes 51.2 once in a thousand times.
        assert!((0..25).map(term).sum::<f64>() < 51.2, "{counts:?}");
    }

    #[test]
    fn binomial_noise_takes_its_bits_in_order_and_no_byte_more() {
        for (bound, len) in [(1, 1), (2, 256), (3, 601), (33, 257), (4096, 259)] {
            let (noise, eta) = (Noise::Binomial { bound }, bound as usize);
            let mut bytes = vec![0; (2 * eta * len).div_ceil(8) + 8];
            stream().fill(&mut bytes);
            let bits: Vec<i32> = bytes
                .iter()
                .flat_map(|&byte| (0..8).map(move |i| i32::from(byte >> i & 1)))
                .collect();
            let sums: Vec<i32> = bits.chunks(eta).map(|run| run.iter().sum()).collect();
            let expected: Vec<i32> = sums.chunks(2).take(len).map(|it| it[0] - it[1]).collect();

            let (mut rest, mut next) = (stream(), [0; 8]);
            assert_eq!(draw::<u16>(noise, &mut rest, len), expected);
            assert_eq!(draw::<u32>(noise, &mut stream(), len), expected);
            rest.fill(&mut next);
            assert!(bytes.ends_with(&next), "η = {eta}");
        }
    }
}
