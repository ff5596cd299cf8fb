//! LWE encryption of ℓ bits at a time: Regev's, as in the paper, or Lindner and Peikert's.
//!
//! Keys and decryption are the same in both. They differ in the *coins* that hide a message:
//!
//! ```text
//! ciphertext = (B·r + e′, P·r + e″ + ⌊q/2⌋·message)
//!
//! Regev             B is wide      r is bits, and there is no e′ or e″
//! Lindner–Peikert   B is square    r, e′ and e″ are noise
//! ```

use fdgs_kernels::secrecy::declassify;
use fdgs_kernels::{Buffer, Field, Lane, Matrix, WideXof};

use super::{SeededMatrix, batch, batch_mut, noise};
use crate::ground::hash::Hashes;
use crate::ground::secret::Compare;
use crate::params::{Dimensions, Noise, Scheme};
use crate::{Error, Params};

/// The matrix B, and the bounds that go with it.
#[derive(Debug)]
pub(crate) struct Encryption<L: Lane> {
    pub(crate) field: Field<L>,
    pub(crate) matrix: SeededMatrix<L>,
    /// ℓ.
    pub(crate) message_bits: usize,
    scheme: Scheme,
    /// The length of (r, e′, e″).
    coins_len: usize,
    pub(crate) noise: Noise,
    /// Y: at least the worst noise that decryption can leave, and with 2Y < ⌊q/2⌋.
    pub(crate) noise_limit: u32,
}

/// P = Sᵀ·B + E, with one row for each message bit.
pub(crate) type EncryptionKey<L> = Matrix<L>;

/// For each message bit j, the column sⱼ of S and then the row eⱼ of E.
#[derive(Debug)]
pub(crate) struct DecryptionKey<L: Lane>(pub(crate) Buffer<L>);

/// The head and the tail, as one vector.
pub(crate) type Ciphertext<L> = Vec<L>;

impl<L: Lane> Encryption<L> {
    pub(crate) fn new(
        field: Field<L>,
        hashes: Hashes,
        seed: &[u8],
        params: &Params,
        dimensions: &Dimensions,
    ) -> Self {
        let shape = (params.encryption_dimension(), dimensions.encryption_samples);
        Self {
            field,
            matrix: SeededMatrix::new(field, hashes, "matrix/encryption", seed, shape),
            message_bits: dimensions.depth,
            scheme: params.scheme(),
            coins_len: dimensions.coins,
            noise: params.noise(),
            noise_limit: dimensions.noise_limit,
        }
    }

    /// n_E.
    pub(crate) fn dimension(&self) -> usize {
        self.matrix.rows()
    }

    /// m_E.
    pub(crate) fn samples(&self) -> usize {
        self.matrix.columns()
    }

    pub(crate) fn ciphertext_len(&self) -> usize {
        self.dimension() + self.message_bits
    }

    /// The length of (sⱼ, eⱼ).
    pub(crate) fn key_row_len(&self) -> usize {
        self.dimension() + self.samples()
    }

    /// ⌊q/2⌋, which stands for a set bit.
    pub(crate) fn half(&self) -> L {
        L::new(self.field.modulus() >> 1)
    }

    pub(crate) fn generate(&self, stream: &mut WideXof) -> Result<DecryptionKey<L>, Error> {
        let mut key = Buffer::try_new(self.message_bits * self.key_row_len())?;
        noise::sample(&self.field, self.noise, stream, &mut key)?;
        Ok(DecryptionKey(key))
    }

    /// The rows of P.
    pub(crate) fn public_rows(&self, key: &DecryptionKey<L>) -> Result<Buffer<L>, Error> {
        let mut rows = Buffer::try_new(self.message_bits * self.samples())?;
        let mut secrets = Vec::new();
        for (key, row) in
            key.0.chunks_exact(self.key_row_len()).zip(rows.chunks_exact_mut(self.samples()))
        {
            let (secret, error) = key.split_at(self.dimension());
            row.copy_from_slice(error);
            secrets.push(secret);
        }
        self.matrix.expand()?;
        self.matrix.par_transposed_mul_add(&secrets, &mut batch_mut(&mut rows, self.samples()))?;
        // Declassified: this is the public key.
        declassify(&mut rows);
        Ok(rows)
    }

    /// The coins of two ciphertexts, one after the other.
    pub(crate) fn draw_coins(&self, stream: &mut WideXof) -> Result<Buffer<L>, Error> {
        let mut coins = Buffer::try_new(2 * self.coins_len)?;
        match self.scheme {
            Scheme::Regev => {
                let mut plane = Buffer::new(coins.len().div_ceil(8));
                stream.fill(&mut plane);
                self.field.add_plane(&plane, L::ONE, &mut coins);
            }
            Scheme::LindnerPeikert => noise::sample(&self.field, self.noise, stream, &mut coins)?,
        }
        Ok(coins)
    }

    /// Adds to `ciphertext` the terms that go through no matrix, and returns the r of its `coins`.
    pub(crate) fn add_errors_and_message<'c>(
        &self,
        coins: &'c [L],
        message: &[L],
        ciphertext: &mut [L],
    ) -> &'c [L] {
        let (r, errors) = coins.split_at(self.samples());
        self.field.add_to(&mut ciphertext[..errors.len()], errors);
        self.field.add_scaled(&mut ciphertext[self.dimension()..], message, self.half());
        r
    }

    /// Encrypts `message` under both `keys`, as Naor and Yung do, each with its half of `coins`.
    pub(crate) fn encrypt_twice(
        &self,
        keys: &[EncryptionKey<L>; 2],
        message: &[L],
        coins: &[L],
    ) -> Result<[Ciphertext<L>; 2], Error> {
        // They are secret until they are whole.
        let mut ciphertexts = [(); 2].map(|()| Buffer::new(self.ciphertext_len()));
        let (mut randomness, mut heads) = (Vec::new(), Vec::new());
        for ((ciphertext, key), coins) in
            ciphertexts.iter_mut().zip(keys).zip(batch(coins, self.coins_len))
        {
            let r = self.add_errors_and_message(coins, message, ciphertext);
            let (head, tail) = ciphertext.split_at_mut(self.dimension());
            key.mul_add(&[r], &mut [tail]);
            randomness.push(r);
            heads.push(head);
        }
        self.matrix.par_mul_add(&randomness, &mut heads)?;
        Ok(ciphertexts.map(|mut ciphertext| {
            // Declassified: ciphertexts are part of the signature.
            declassify(&mut ciphertext);
            ciphertext.to_vec()
        }))
    }

    /// The message bits, and the noise y that is left when they are taken out.
    pub(crate) fn decrypt(
        &self,
        key: &DecryptionKey<L>,
        ciphertext: &[L],
    ) -> (Buffer<L>, Buffer<L>) {
        let field = &self.field;
        let compare = Compare::new();
        let (head, tail) = ciphertext.split_at(self.dimension());
        let (mut message, mut noise) = (Buffer::new(self.message_bits), Buffer::from(tail));
        for ((bit, noise), key) in
            message.iter_mut().zip(noise.iter_mut()).zip(key.0.chunks_exact(self.key_row_len()))
        {
            let noisy = field.sub(*noise, field.dot(&key[..self.dimension()], head));
            // The bit is clear exactly if noisy + Y lies in [0, 2Y].
            *bit = L::new(
                compare
                    .less(2 * self.noise_limit, field.add(noisy, L::new(self.noise_limit)).get()),
            );
            *noise = field.sub(noisy, field.mul(*bit, self.half()));
        }
        (message, noise)
    }
}
