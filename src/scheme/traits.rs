//! The traits of the `signature` crate, which hold a whole signature in memory.

use std::fmt;
use std::io::{self, Write};

use fdgs_kernels::memory;
use rand_core::TryCryptoRng;
use signature::{RandomizedSigner, SignatureEncoding, Signer, Verifier};

use super::{Epoch, MemberKey, Witness};
use crate::ground::codec::Header;
use crate::{Dearmor, Error, Kind, ProofSystem, SysRng};

/// The bytes of a signature. Only verifying tells whether they are valid.
#[derive(Clone, PartialEq, Eq)]
pub struct Signature(Vec<u8>);

/// A key with its witness and a proof system: all that the [`Signer`] traits need.
///
/// ```
/// use fdgs::signature::{Signer, Verifier};
/// use fdgs::{Manager, MemberKey, Params, ProofSystem, SysRng, TracerKey};
///
/// let tracer = TracerKey::generate(&Params::builtin("toy")?, 4, &mut SysRng)?;
/// let mut manager = Manager::new(tracer.public(), &mut SysRng)?;
/// let key = MemberKey::generate(manager.group(), &mut SysRng)?;
/// let index = manager.join(key.public())?;
/// let epoch = manager.publish()?;
///
/// let signer = key.signer(&manager.witness(index)?, ProofSystem::Compact)?;
/// let signature = signer.try_sign(b"hello")?;
/// // The epoch's own `verify`, which streams, would take precedence over the trait's.
/// Verifier::verify(&epoch, b"hello", &signature)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct GroupSigner {
    key: MemberKey,
    witness: Witness,
    system: ProofSystem,
}

impl MemberKey {
    /// This key as a [`Signer`] for the epoch of `witness`.
    pub fn signer(&self, witness: &Witness, system: ProofSystem) -> Result<GroupSigner, Error> {
        self.check_witness(witness)?;
        Ok(GroupSigner { key: self.clone(), witness: witness.clone(), system })
    }
}

impl RandomizedSigner<Signature> for GroupSigner {
    fn try_sign_with_rng<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        message: &[u8],
    ) -> signature::Result<Signature> {
        let mut bytes = Growing(Vec::new());
        self.key
            .sign(&self.witness, message, self.system, &mut bytes, rng)
            .map_err(signature::Error::from_source)?;
        Ok(Signature(bytes.0))
    }
}

/// A vector whose failure to grow is an error, as a Stern signature takes tens of megabytes.
struct Growing(Vec<u8>);

impl Write for Growing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        memory::reserve(&mut self.0, bytes.len()).map_err(Error::from).map_err(io::Error::other)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Takes its randomness from the operating system.
impl Signer<Signature> for GroupSigner {
    fn try_sign(&self, message: &[u8]) -> signature::Result<Signature> {
        self.try_sign_with_rng(&mut SysRng, message)
    }
}

impl Verifier<Signature> for Epoch {
    fn verify(&self, message: &[u8], signature: &Signature) -> signature::Result<()> {
        Epoch::verify(self, message, signature.as_ref())
            .map(drop)
            .map_err(signature::Error::from_source)
    }
}

impl SignatureEncoding for Signature {
    type Repr = Vec<u8>;
}

/// Takes off any armor and checks the header, and nothing else.
impl TryFrom<&[u8]> for Signature {
    type Error = Error;

    fn try_from(bytes: &[u8]) -> Result<Self, Error> {
        let read = || {
            let decoded = Dearmor::of(Kind::Signature, bytes).decode_whole()?;
            let bytes = decoded.unwrap_or_else(|| bytes.to_vec());
            Header::read_versioned(&mut &bytes[..], Kind::Signature).map(|_| Self(bytes))
        };
        read().map_err(|error| error.invalid(Kind::Signature))
    }
}

impl From<Signature> for Vec<u8> {
    fn from(signature: Signature) -> Self {
        signature.0
    }
}

impl AsRef<[u8]> for Signature {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Signature({} bytes)", self.0.len())
    }
}
