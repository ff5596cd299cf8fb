//! The choice of instruction set.

use std::fmt;
use std::str::FromStr;

use crate::Error;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_feature = "simd128"))]
use crate::simd;

/// An instruction set that this CPU is known to have.
///
/// The only ways to get one check the CPU first, so no kernel can meet an illegal instruction.
/// Parse one from `auto`, `scalar`, `avx2`, `avx512`, `neon` or `simd128`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Backend(pub(crate) Isa);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Isa {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2(simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(simd::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(simd::Neon),
    #[cfg(target_feature = "simd128")]
    Simd128(simd::Simd128),
}

impl Backend {
    /// Portable code, which runs everywhere.
    pub const SCALAR: Self = Self(Isa::Scalar);

    /// Every back end that this CPU can run, slowest first.
    pub fn available() -> Vec<Self> {
        let detected = [
            Some(Isa::Scalar),
            #[cfg(target_arch = "x86_64")]
            simd::Avx2::detect().map(Isa::Avx2),
            #[cfg(target_arch = "x86_64")]
            simd::Avx512::detect().map(Isa::Avx512),
            #[cfg(target_arch = "aarch64")]
            simd::Neon::detect().map(Isa::Neon),
            #[cfg(target_feature = "simd128")]
            Some(Isa::Simd128(simd::Simd128)),
        ];
        detected.into_iter().flatten().map(Self).collect()
    }

    /// The fastest back end that this CPU can run.
    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self::SCALAR)
    }

    /// `scalar`, `avx2`, `avx512`, `neon` or `simd128`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Isa::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Isa::Neon(_) => "neon",
            #[cfg(target_feature = "simd128")]
            Isa::Simd128(_) => "simd128",
        }
    }

    /// A number of bytes that is whole registers.
    #[doc(hidden)]
    pub fn register_len(self) -> usize {
        if self.name() == "avx512" { 64 } else { 32 }
    }
}

impl Default for Backend {
    fn default() -> Self {
        Self::best()
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "auto" => Ok(Self::best()),
            "scalar" | "avx2" | "avx512" | "neon" | "simd128" => Self::available()
                .into_iter()
                .find(|backend| backend.name() == name)
                .ok_or_else(|| Error::UnavailableBackend(name.to_owned())),
            _ => Err(Error::UnknownBackend(name.to_owned())),
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
