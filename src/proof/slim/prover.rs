//! The prover.

use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering};

use fdgs_kernels::extension::Elements;
use fdgs_kernels::secrecy::declassify;
use fdgs_kernels::work::Puzzle;
use fdgs_kernels::{Buffer, Lane, Matrix, Transform, WideXof};

use super::Slim;
use super::claims::Forms;
use super::session::{Claims, Session};
use super::transcript::{Hashed, Transcript};
use super::weights::Weights;
use crate::Error;
use crate::ground::pool::Pool;
use crate::ground::{jobs, threads};
use crate::proof::rows::merkle::Tree;
use crate::proof::rows::{Opened, Relation};

/// The nonces that a thread tries before it looks whether another has found one.
const NONCE_BATCH: u64 = 256;

/// The leaves that are packed at a time, to be hashed while in the first-level cache. K is a multiple.
const LEAVES: usize = 32;

/// What the prover commits to.
pub(super) struct Secrets<L: Lane> {
    /// On H: the rows, the pad row, and the σ lanes of the mask.
    pub(super) table: Buffer<L>,
    /// One salt for each column.
    pub(super) salts: Buffer<u8>,
}

/// The largest buffers of a proof, which hold nothing secret. A session keeps them for its next
/// proof, since fresh memory is slow to touch.
#[derive(Debug, Default)]
pub(super) struct Workspace<L: Lane> {
    tree: Tree,
    weights: Weights<L>,
}

impl<L: Lane> Slim<L> {
    /// Writes a proof without checking the witness. All randomness comes from `seed`.
    pub(crate) fn prove(
        &self,
        relation: &dyn Relation<L>,
        witness: &[L],
        context: &[u8],
        seed: &[u8],
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        let session = self.session(relation.shape())?;
        let hashes = session.hashes;
        let (mut coins, mut salt) =
            (hashes.stream("slim/coins", &[seed]), vec![0; hashes.digest_len]);
        coins.fill(&mut salt);
        // Declassified: the salt opens the proof.
        declassify(&mut salt);
        let secrets = session.secrets(witness, &mut coins)?;
        let transcript = &mut Hashed::new(hashes, context);
        let proof = jobs::enter(|| session.prove(relation, witness, &secrets, &salt, transcript))?;
        Ok(output.write_all(&proof)?)
    }
}

impl<L: Lane> Session<L> {
    /// Lays out the witness, and draws the pads, the mask and the salts.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn secrets(&self, witness: &[L], coins: &mut WideXof) -> Result<Secrets<L>, Error> {
        let (plan, width, pad_row) = (&self.plan, self.width(), self.plan.layout.rows());
        let mut table = Buffer::try_new(plan.code.size * width)?;
        plan.layout.write(witness, &mut table, width);
        let message_pads = plan.elements()[0] * plan.degree;
        for (position, line) in table.chunks_exact_mut(width).enumerate() {
            // The mask is random everywhere, the pad row where the messages' pads sit, and every
            // row past the witness points.
            let first = match position {
                _ if position < message_pads => pad_row,
                _ if position < plan.layout.points => pad_row + 1,
                _ => 0,
            };
            self.field.sample(coins, &mut line[first..plan.code.lanes]);
            // The verifier derives ψ of the pad row, so that has nothing to hide behind.
            if plan.psi_pad().contains(&position) {
                line[pad_row] = L::ZERO;
            }
        }
        let mut salts = Buffer::try_new(plan.code.columns() * self.hashes.seed_len)?;
        coins.fill(&mut salts);
        Ok(Secrets { table, salts })
    }

    pub(super) fn prove(
        &self,
        relation: &dyn Relation<L>,
        witness: &[L],
        secrets: &Secrets<L>,
        salt: &[u8],
        transcript: &mut dyn Transcript,
    ) -> Result<Vec<u8>, Error> {
        // Of two proofs at once, the second takes memory of its own.
        let (mut kept, mut own) = (self.workspace.try_lock(), Workspace::default());
        let Workspace { tree, weights } = kept.as_deref_mut().unwrap_or(&mut own);
        let coefficients = self.commit(secrets, tree)?;
        let mut proof = [salt, tree.root()].concat();
        let mut batching = self.after_commitment(transcript, &proof);
        weights.draw(self, relation, &mut batching.constraints)?;

        let rounds = self.sumcheck(witness, &secrets.table, (&batching, weights), transcript)?;
        rounds.messages.iter().for_each(|message| proof.extend(self.pack(message)));

        let table = Matrix::secret(self.field, self.width(), &secrets.table)?;
        let forms = Forms::new(&self.extension, &self.plan, &rounds.point());
        let (phi, psi) =
            jobs::join(|| self.claim(&table, &forms.phi), || self.claim(&table, &forms.psi));
        let claims = Claims { phi, psi };
        proof.extend(self.pack_claims(&claims));
        let gammas = self.after_claims(transcript, &claims);

        let response = self.respond(&table, &gammas);
        let nonce = work(&self.after_response(transcript, &response));
        let Opened { leaves, path } =
            self.open(secrets, &coefficients, tree, &self.after_work(transcript, nonce));
        proof.extend([&self.pack(&response)[..], &nonce.to_le_bytes(), &leaves, &path].concat());
        Ok(proof)
    }

    fn evaluations(&self) -> &[Transform<L>] {
        self.evaluations.get().unwrap_or_else(|| {
            let cosets = 1..=self.plan.code.cosets as u32;
            let evaluations = jobs::map(cosets, |coset| self.columns.domain.evaluation(coset));
            self.evaluations.get_or_init(|| evaluations)
        })
    }

    /// Encodes every lane, a coset at a time, and hashes the salted columns into a `tree`. Returns the
    /// coefficients. Columns are not kept: few are opened, and those are evaluated again.
    #[inline(never)] // `fdgs profile` finds it by name.
    fn commit(
        &self,
        Secrets { table, salts }: &Secrets<L>,
        tree: &mut Tree,
    ) -> Result<Matrix<L>, Error> {
        let (code, columns, hashes) = (&self.plan.code, &self.columns, &self.hashes);
        let mut coefficients = Buffer::try_new(table.len())?;
        columns.interpolation.apply_to(table, &mut coefficients);

        let digests = tree.leaves(hashes, code.columns());
        let scratch = Pool::<(Buffer<L>, Buffer<u8>)>::default();
        let cosets = self.evaluations().iter().zip(salts.chunks(code.size * hashes.seed_len));
        let cosets = cosets.zip(digests.chunks_mut(code.size * hashes.digest_len));
        jobs::try_map(cosets, |((evaluation, salts), digests)| {
            scratch.with(|(values, leaves)| {
                let values = values.try_reuse(coefficients.len())?;
                evaluation.apply_to(&coefficients, values);
                let leaves = leaves.try_reuse(LEAVES * columns.leaf_len(code.lanes))?;
                let runs = salts
                    .chunks(LEAVES * hashes.seed_len)
                    .zip(values.chunks(LEAVES * self.width()));
                for ((salts, lines), digests) in
                    runs.zip(digests.chunks_mut(LEAVES * hashes.digest_len))
                {
                    columns.hash(salts, lines, leaves, digests);
                }
                Ok::<_, Error>(())
            })
        })?;
        // Declassified: each digest hides its column behind a secret salt.
        declassify(digests);
        Ok(jobs::join(
            || tree.grow(hashes),
            || Matrix::secret(self.field, self.width(), &coefficients),
        )
        .1?)
    }

    /// A `form` of the mask, and of each row.
    #[inline(never)] // `fdgs profile` finds it by name.
    fn claim(&self, table: &Matrix<L>, form: &Elements<L>) -> Elements<L> {
        let (lanes, rows) = (self.combine_lines(table, form), self.plan.rows());
        let mask = self.extension.assemble(&lanes.part(rows..rows + self.plan.degree));
        let mut claims = Elements::join([&mask, &lanes.part(0..rows)]);
        // Declassified: π or ω makes a row's claim uniform. The mask's, and ψ of the pad row, follow
        // from what is sent.
        declassify(&mut claims);
        claims
    }

    /// v = mask + Σ γᵢ·rowᵢ on H, where lane j of the mask counts Xʲ.
    #[inline(never)] // `fdgs profile` finds it by name.
    fn respond(&self, table: &Matrix<L>, gammas: &Elements<L>) -> Elements<L> {
        let powers = self.extension.multiples(&self.extension.lift(L::ONE));
        let mut response = self.combine_lanes(table, &Elements::join([gammas, &powers]));
        // Declassified: the mask makes it uniform.
        declassify(&mut response);
        response
    }

    fn open(
        &self,
        secrets: &Secrets<L>,
        coefficients: &Matrix<L>,
        tree: &Tree,
        chosen: &[usize],
    ) -> Opened {
        let (salt_len, rows) = (self.hashes.seed_len, self.plan.rows());
        let salts =
            chosen.iter().flat_map(|column| &secrets.salts[column * salt_len..][..salt_len]);
        let lines = self.evaluate(coefficients, chosen);
        let mut leaves = vec![0; chosen.len() * self.columns.leaf_len(rows)];
        self.columns.write_leaves(&salts.copied().collect::<Vec<_>>(), &lines, rows, &mut leaves);
        // Declassified: t values of a row with t pads of their own are uniform.
        declassify(&mut leaves);
        Opened { leaves, path: tree.prove(chosen) }
    }
}

/// The least nonce that solves `puzzle`, however many threads look for it.
#[inline(never)] // `fdgs profile` finds it by name.
fn work(puzzle: &Puzzle) -> u64 {
    let (next, least) = (AtomicU64::new(0), AtomicU64::new(u64::MAX));
    jobs::map(0..threads::count(), |_| {
        let batches = std::iter::repeat_with(|| next.fetch_add(NONCE_BATCH, Ordering::Relaxed));
        for first in batches.take_while(|&first| first < least.load(Ordering::Relaxed)) {
            puzzle
                .solve(first..first + NONCE_BATCH)
                .inspect(|&nonce| _ = least.fetch_min(nonce, Ordering::Relaxed));
        }
    });
    least.into_inner()
}
