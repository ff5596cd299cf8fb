//! The one binary form of a set, which keys carry and Fiat–Shamir binds.

use std::io::Read;

use super::key::Key;
use super::{Noise, Params, Samples, refusal};
use crate::Error;
use crate::ground::codec::{BINOMIAL_VERSION, ReadFields, VERSION};

impl Params {
    /// The format version of a file that holds this set: the first whose readers know its noise.
    pub(crate) fn format_version(&self) -> u8 {
        match self.noise {
            Noise::Uniform { .. } | Noise::Gaussian { .. } => VERSION,
            Noise::Binomial { .. } => BINOMIAL_VERSION,
        }
    }

    /// Appends the binary form. Its layout is in docs/spec/files.md.
    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        let samples = match self.samples {
            Samples::Minimal => 0,
            Samples::Paper => 1,
            Samples::Square => 2,
        };
        let (noise, sigma) = match self.noise {
            Noise::Uniform { .. } => (0, 0.0),
            Noise::Gaussian { sigma, .. } => (1, sigma),
            Noise::Binomial { .. } => (2, 0.0),
        };
        out.push(self.name.len() as u8);
        out.extend(self.name.as_bytes());
        out.extend((self.security as u16).to_le_bytes());
        out.extend(self.modulus.to_le_bytes());
        out.extend(self.hash_dimension.to_le_bytes());
        out.extend(self.encryption_dimension.to_le_bytes());
        out.extend([samples, noise]);
        out.extend(self.noise.bound().to_le_bytes());
        out.extend(sigma.to_le_bytes());
        out.extend(self.piece.to_le_bytes());
        out.extend(self.opening_piece.to_le_bytes());
    }

    /// Reads exactly one binary form and validates it. Only what `encode` writes is accepted.
    pub(crate) fn decode(input: &mut dyn Read) -> Result<Self, Error> {
        let [name_length] = input.array()?;
        let name = &mut [0; u8::MAX as usize][..name_length.into()];
        input.read_exact(name)?;
        let security = u16::from_le_bytes(input.array()?).into();
        let modulus = input.u32()?;
        let hash_dimension = input.u32()?;
        let encryption_dimension = input.u32()?;
        let [samples, noise] = input.array()?;
        let bound = input.u32()?;
        let sigma = f64::from_le_bytes(input.array()?);
        let piece = input.u32()?;
        let opening_piece = input.u32()?;

        let unknown = |key: Key, code| refusal(key.path(), format!("unknown code {code}"));
        let name = str::from_utf8(name).map_err(|_| refusal(Key::Name.path(), "is not UTF-8"))?;
        let samples = match samples {
            0 => Samples::Minimal,
            1 => Samples::Paper,
            2 => Samples::Square,
            code => return Err(unknown(Key::Samples, code)),
        };
        let noise = match noise {
            0 => Noise::Uniform { bound },
            1 => Noise::Gaussian { sigma, bound },
            2 => Noise::Binomial { bound },
            code => return Err(unknown(Key::NoiseKind, code)),
        };
        // Bits are compared, because −0.0 would be a second encoding.
        if noise.sigma().is_none() && sigma.to_bits() != 0 {
            let problem = format!("{} noise has none", noise.kind());
            return Err(refusal(Key::NoiseSigma.path(), problem));
        }
        Self {
            name: name.into(),
            security,
            modulus,
            hash_dimension,
            encryption_dimension,
            samples,
            noise,
            piece,
            opening_piece,
        }
        .validated()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ground::testing::{binomial, toy};

    fn sets() -> impl Iterator<Item = Params> {
        Params::builtins().into_iter().chain([binomial()])
    }

    fn encoded(params: &Params) -> Vec<u8> {
        let mut bytes = Vec::new();
        params.encode(&mut bytes);
        bytes
    }

    #[test]
    fn the_layout_is_as_documented() {
        let fields: [&[u8]; 10] = [
            b"\x05paper",
            &[128, 0],
            &[0x01, 0xf0, 0xff, 0x03],
            &[0x20, 3, 0, 0],
            &[0x20, 3, 0, 0],
            &[1, 1],
            &[192, 0, 0, 0],
            &[0, 0, 0, 0, 0, 0, 0x38, 0x40],
            &[0, 0, 1, 0],
            &[1, 0, 0, 0],
        ];
        assert_eq!(encoded(&Params::builtin("paper").unwrap()), fields.concat());

        let binomial = encoded(&Params { noise: Noise::Binomial { bound: 3 }, ..toy() });
        assert_eq!(binomial[19..32], [2, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    }

    #[test]
    fn decoding_reads_exactly_what_was_written() {
        for params in sets() {
            let bytes = encoded(&params);
            let mut input = &[&bytes[..], b"rest"].concat()[..];
            assert_eq!(Params::decode(&mut input).unwrap(), params);
            assert_eq!(input, b"rest");
            for length in 0..bytes.len() {
                let cut = Params::decode(&mut &bytes[..length]);
                assert!(matches!(cut, Err(Error::Truncated)), "{length}: {cut:?}");
            }
        }
    }

    #[test]
    fn a_flipped_bit_is_refused_or_is_another_valid_set() {
        for params in sets() {
            let bytes = encoded(&params);
            for bit in 0..8 * bytes.len() {
                let mut changed = bytes.clone();
                changed[bit / 8] ^= 1 << (bit % 8);
                if let Ok(other) = Params::decode(&mut &changed[..]) {
                    assert_ne!(other, params, "bit {bit}");
                    assert_eq!(encoded(&other), changed);
                    assert_eq!(Params::from_toml(other.to_toml().as_bytes()).unwrap(), other);
                }
            }
        }
    }
}
