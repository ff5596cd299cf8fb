//! The noise distribution χ, which never leaves [−β, β].

use fdgs_kernels::{Buffer, Field, Lane, WideXof};

use crate::Error;
use crate::params::Noise;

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
    }
    Ok(())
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

    /// The least and greatest of many samples, their mean and their variance.
    fn moments(noise: Noise) -> (i32, i32, f64, f64) {
        let field = Field::<u32>::new(67104769, Backend::best()).unwrap();
        let mut values = vec![0; 40_000];
        sample(
            &field,
            noise,
            &mut Hashes::strongest(field.backend()).stream("test", &[]),
            &mut values,
        )
        .unwrap();
        let values: Vec<i32> = values.into_iter().map(|value| field.centred(value)).collect();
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
}
