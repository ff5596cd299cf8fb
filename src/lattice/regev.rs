//! Regev encryption of ℓ bits at a time.

use fdgs_kernels::secrecy::declassify;
use fdgs_kernels::{Buffer, Field, Lane, Matrix, WideXof};

use super::{SeededMatrix, batch, batch_mut, noise};
use crate::ground::hash::Hashes;
use crate::ground::secret::Compare;
use crate::params::{Dimensions, Noise};
use crate::{Error, Params};

/// The matrix B, and the bounds that go with it.
#[derive(Debug)]
pub(crate) struct Regev<L: Lane> {
    pub(crate) field: Field<L>,
    pub(crate) matrix: SeededMatrix<L>,
    /// ℓ.
    pub(crate) message_bits: usize,
    pub(crate) noise: Noise,
    /// Y, with β·m_E ≤ Y and 2Y < ⌊q/2⌋.
    pub(crate) noise_limit: u32,
}

/// P = Sᵀ·B + E, with one row for each message bit.
pub(crate) type EncryptionKey<L> = Matrix<L>;

/// For each message bit j, the column sⱼ of S and then the row eⱼ of E.
#[derive(Debug)]
pub(crate) struct DecryptionKey<L: Lane>(pub(crate) Buffer<L>);

/// (B·r, P·r + ⌊q/2⌋·message), as one vector.
pub(crate) type Ciphertext<L> = Vec<L>;

impl<L: Lane> Regev<L> {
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

    /// Encrypts `message` under both `keys`, as Naor and Yung do, with the bits (r₁, r₂) in `coins`.
    pub(crate) fn encrypt_twice(
        &self,
        keys: &[EncryptionKey<L>; 2],
        message: &[L],
        coins: &[L],
    ) -> Result<[Ciphertext<L>; 2], Error> {
        let mut ciphertexts = [(); 2].map(|()| vec![L::ZERO; self.ciphertext_len()]);
        let coins = batch(coins, self.samples());
        let mut heads =
            ciphertexts.each_mut().map(|ciphertext| &mut ciphertext[..self.dimension()]);
        self.matrix.par_mul_add(&coins, &mut heads)?;
        for ((ciphertext, key), coins) in ciphertexts.iter_mut().zip(keys).zip(coins) {
            let tail = &mut ciphertext[self.dimension()..];
            self.field.add_scaled(tail, message, self.half());
            key.mul_add(&[coins], &mut [tail]);
            // Declassified: ciphertexts are part of the signature.
            declassify(ciphertext);
        }
        Ok(ciphertexts)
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
