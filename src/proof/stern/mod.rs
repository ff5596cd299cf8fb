//! Stern's protocol for "I know z ∈ VALID with M·z = u mod q", streamed.
//!
//! A [`Relation`] lists its witness as [`Block`]s of bits or trits. The engine extends each block
//! with dummies until it holds every symbol equally often, so that a random permutation of it
//! shows nothing; the extended blocks together are z. M is never stored: the relation applies it.
//!
//! `examples/sis.rs` proves knowledge of a short preimage with it.

mod block;
mod layout;
mod permutation;
mod plan;
mod prover;
mod round;
#[cfg(test)]
mod tests;
mod verifier;

use std::io::{Read, Write};

pub use block::Block;
use fdgs_kernels::{Backend, Buffer, Field, Lane};
pub(crate) use layout::{Layout, MAX_WITNESS};
use rand_core::TryCryptoRng;
pub(crate) use round::Challenge;
use round::Session;

use crate::ground::codec::{ReadFields, VERSION};
use crate::ground::hash::Hashes;
use crate::ground::secret;
use crate::lattice::Commitment;
use crate::params::rounds;
use crate::{Error, Params};

/// A linear system over a witness of bits and trits.
///
/// The *witness* is the selector bits, then the values of each block, as residues: 0, 1 and q − 1.
/// The *input* to M is the same, except that a [selected](Block::selected) block appears in the
/// longer form described there. Dummies are never shown to M.
pub trait Relation<L: Lane>: Sync {
    /// The blocks of the witness, in order.
    fn blocks(&self) -> Vec<Block>;

    /// How many selector bits come before the blocks.
    fn selectors(&self) -> usize {
        0
    }

    /// The right-hand side u.
    fn target(&self) -> &[L];

    /// Writes M·input to the output that goes with each input; outputs start as zeros. Inputs are
    /// arbitrary residues, and are secret.
    fn apply(&self, inputs: &[&[L]], outputs: &mut [&mut [L]]);

    /// Called once before the threads start to [`apply`](Self::apply) M, to set up what they share.
    fn prepare(&self) {}

    /// The most inputs that gain from sharing a call of [`apply`](Self::apply). Fewer stay in cache.
    #[doc(hidden)]
    fn batch_len(&self) -> usize {
        24
    }
}

/// The engine, for one parameter set: its modulus, rounds and commitment.
#[derive(Debug)]
pub struct Stern<L: Lane> {
    field: Field<L>,
    hashes: Hashes,
    commitment: Commitment<L>,
    rounds: usize,
    /// A digest of the parameters and the seed, so that no two engines hedge to the same coins.
    identity: Buffer<u8>,
}

impl<L: Lane> Stern<L> {
    /// The engine whose commitment matrices are expanded from a public `seed`. Lanes of `u16` need
    /// a modulus below 2¹⁶; prover and verifier must use the same lane type.
    pub fn new(params: &Params, seed: &[u8], backend: Backend) -> Result<Self, Error> {
        let engine = Self::with_commitment(
            params.field(backend)?,
            params.security(),
            seed,
            params.hash_dimension(),
        );
        let mut encoded = Vec::new();
        params.encode(&mut encoded);
        Ok(Self { identity: engine.hashes.digest("stern/engine", &[&encoded, seed]), ..engine })
    }

    /// An engine whose commitment has so many `rows`, for a caller who hedges its own coins.
    pub(crate) fn with_commitment(
        field: Field<L>,
        security: u32,
        seed: &[u8],
        rows: usize,
    ) -> Self {
        let hashes = Hashes::new(security, field.backend());
        let commitment = Commitment::new(field, hashes, seed, rows);
        Self { field, hashes, commitment, rounds: rounds(security), identity: Buffer::default() }
    }

    /// The field that relations are over.
    pub fn field(&self) -> Field<L> {
        self.field
    }

    /// Writes a proof that the caller knows a `witness` for `relation`.
    ///
    /// The proof is bound to `context` and to the target. **`context` must determine M and the
    /// blocks**, for instance by holding their seed, since the engine cannot hash them itself.
    pub fn prove<R: TryCryptoRng + ?Sized>(
        &self,
        relation: &impl Relation<L>,
        witness: &[L],
        context: &[u8],
        mut output: impl Write,
        rng: &mut R,
    ) -> Result<(), Error> {
        let layout = self.layout(relation)?;
        layout.check_witness(&self.field, relation, witness)?;
        let context = self.bind(relation, context);
        let secrets = bytemuck::cast_slice(witness);
        let parts: [&[u8]; 3] = [&secret::fresh(rng)?, &self.identity, &context];
        let seed = self.hashes.digest_long(secrets, "stern/hedge", &parts);
        output.write_all(&[VERSION])?;
        self.prove_seeded(relation, witness.into(), &context, &seed, &mut output)?;
        Ok(output.flush()?)
    }

    /// Checks that `proof`, to its end, is a proof for `relation` and `context`.
    ///
    /// It is not if the error is [`Rejected`](Error::Rejected), [`Malformed`](Error::Malformed) or
    /// [`Truncated`](Error::Truncated).
    pub fn verify(
        &self,
        relation: &impl Relation<L>,
        context: &[u8],
        mut proof: impl Read,
    ) -> Result<(), Error> {
        self.layout(relation)?;
        match proof.array()? {
            [VERSION] => self.verify_prefix(relation, &self.bind(relation, context), &mut proof)?,
            [version] => {
                return Err(Error::malformed(format!("its format version, {version}, is unknown")));
            }
        }
        proof.end()
    }

    fn bind(&self, relation: &dyn Relation<L>, context: &[u8]) -> Buffer<u8> {
        let target =
            self.hashes.digest_long(bytemuck::cast_slice(relation.target()), "stern/target", &[]);
        self.hashes.digest_long(context, "stern/context", &[&target])
    }

    fn layout(&self, relation: &dyn Relation<L>) -> Result<Layout, Error> {
        let target = relation.target();
        if target.is_empty() || target.iter().any(|value| value.get() >= self.field.modulus()) {
            return Err(Error::Argument("the target must be one or more residues below q".into()));
        }
        Layout::new(&self.field, relation.selectors(), &relation.blocks())
    }

    /// Expands the commitment matrices now, and not on first use.
    pub(crate) fn prepare(&self) -> Result<(), Error> {
        self.commitment.matrix.expand().map(drop)
    }

    /// One unbiased challenge a round, from the digest of all commitments.
    pub(crate) fn challenges(&self, digest: &[u8]) -> Vec<Challenge> {
        let mut stream = self.hashes.stream("stern/challenges", &[digest]);
        let bytes = std::iter::repeat_with(|| {
            let mut byte = [0];
            stream.fill(&mut byte);
            usize::from(byte[0])
        });
        bytes
            .filter(|&byte| byte < 255)
            .map(|byte| Challenge::ALL[byte % 3])
            .take(self.rounds)
            .collect()
    }

    fn session<'a>(
        &'a self,
        relation: &'a dyn Relation<L>,
        salt: &[u8],
    ) -> Result<Session<'a, L>, Error> {
        let layout = self.layout(relation)?;
        self.prepare()?;
        relation.prepare();
        Ok(Session { stern: self, relation, layout, salt: salt.to_vec() })
    }
}
