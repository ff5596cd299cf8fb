//! The size of every file, from the parameters alone.

#[cfg(test)]
mod tests;
mod update;

use fdgs_kernels::Field;
use serde::Serialize;

use crate::ground::codec::Header;
use crate::ground::secret::SEED_LEN;
use crate::params::Dimensions;
use crate::proof::rows::merkle::most_siblings;
use crate::proof::rows::{Code, Shape};
use crate::proof::stern::{Challenge, Layout, Stern};
use crate::proof::{compact, slim};
use crate::relation::opening::{self, Claim};
use crate::relation::signing;
use crate::scheme::{authority, key_file};
use crate::{Backend, Error, GroupId, Kind, MemberPublicKey, Params, ProofSystem, Validity};

/// The files that carry a proof.
pub(crate) const PROOFS: [Kind; 3] = [Kind::Signature, Kind::Opening, Kind::Denial];

/// The bytes in each file of a group.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sizes {
    /// The tracer's secret key.
    pub tracer_key: u64,
    /// The tracer's public key.
    pub tracer_public_key: u64,
    /// The group's public key.
    pub group_key: u64,
    /// A member's secret key.
    pub member_key: u64,
    /// A member's public key, without its line end.
    pub member_public_key: u64,
    /// An epoch.
    pub epoch: u64,
    /// A witness.
    pub witness: u64,
    /// An epoch with dates. A roster or an update grows by as much.
    pub dated_epoch: u64,
    /// A witness in such an epoch.
    pub dated_witness: u64,
    /// The roster of a group with all 2^ℓ members.
    pub full_roster: u64,
    /// The files with a Stern proof.
    pub stern: ProofSizes,
    /// The files with a compact proof, if the set allows all three.
    pub compact: Option<ProofSizes>,
    /// The files with a slim proof, if the set allows all three.
    pub slim: Option<ProofSizes>,
}

/// The bytes in the files whose size depends on their challenges.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProofSizes {
    /// The expected size of a signature.
    pub signature: u64,
    /// The expected size of an opening.
    pub opening: u64,
    /// The expected size of a denial.
    pub denial: u64,
    /// The most that a signature can take.
    pub worst_signature: u64,
    /// The most that an opening can take.
    pub worst_opening: u64,
    /// The most that a denial can take.
    pub worst_denial: u64,
    /// What a signature consists of.
    pub(crate) signature_parts: Vec<Part>,
}

/// A component of a file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Part {
    pub(crate) name: &'static str,
    /// Its expected size.
    pub(crate) bytes: f64,
}

/// The size of a file with a proof.
pub(crate) struct ProofSize {
    pub(crate) parts: Vec<Part>,
    pub(crate) worst: u64,
}

impl ProofSize {
    pub(crate) fn expected(&self) -> u64 {
        self.parts.iter().map(|part| part.bytes).sum::<f64>().round() as u64
    }
}

impl Sizes {
    /// The files with a proof of this `system`, if the set allows all three.
    pub fn of(&self, system: ProofSystem) -> Option<&ProofSizes> {
        match system {
            ProofSystem::Stern => Some(&self.stern),
            ProofSystem::Compact => self.compact.as_ref(),
            ProofSystem::Slim => self.slim.as_ref(),
        }
    }
}

impl Params {
    /// The size of every file in a group of this `depth`. It builds no matrix.
    pub fn sizes(&self, depth: u32) -> Result<Sizes, Error> {
        Model::new(self, depth)?.sizes()
    }
}

/// A set at one depth. It expands no matrix.
pub(crate) struct Model<'a> {
    pub(crate) params: &'a Params,
    pub(crate) dimensions: Dimensions,
    /// Packed sizes do not depend on the lane type.
    field: Field<u32>,
    stern: Stern<u32>,
}

impl<'a> Model<'a> {
    pub(crate) fn new(params: &'a Params, depth: u32) -> Result<Self, Error> {
        Ok(Self {
            params,
            dimensions: params.at_depth(depth)?,
            field: params.field(Backend::SCALAR)?,
            stern: Stern::new(params, &[], Backend::SCALAR)?,
        })
    }

    pub(crate) fn sizes(&self) -> Result<Sizes, Error> {
        let Dimensions { depth, encryption_samples: samples, .. } = self.dimensions;
        let mut setup = Vec::new();
        self.params.encode(&mut setup);
        let keys = 2 * self.field.packed_len(depth * samples);
        let tracer_public_key = Header::LEN + setup.len() + 1 + SEED_LEN + keys;
        let manager = self.node_len() + authority::key_len(self.params.security());
        let secret = self.field.packed_len(depth * (self.params.encryption_dimension() + samples));
        let file = |secret: usize| (Header::LEN + secret + key_file::CHECKSUM_LEN) as u64;
        let member = MemberPublicKey::new(GroupId::of(&[0; 32]), &vec![0; self.node_len()]);
        Ok(Sizes {
            tracer_key: file(secret),
            tracer_public_key: tracer_public_key as u64,
            group_key: (tracer_public_key + manager) as u64,
            member_key: file(SEED_LEN),
            member_public_key: member.to_string().len() as u64,
            epoch: self.epoch_len() as u64,
            witness: (self.epoch_len() + self.membership_len()) as u64,
            dated_epoch: (self.epoch_len() + Validity::LEN) as u64,
            dated_witness: (self.epoch_len() + Validity::LEN + self.membership_len()) as u64,
            full_roster: (self.epoch_len() + 16) as u64 + (4 << depth) + self.full_tree(),
            stern: self.proof_sizes(ProofSystem::Stern)?,
            compact: self.proof_sizes(ProofSystem::Compact).ok(),
            slim: self.proof_sizes(ProofSystem::Slim).ok(),
        })
    }

    fn proof_sizes(&self, system: ProofSystem) -> Result<ProofSizes, Error> {
        let [signature, opening, denial] = PROOFS.map(|kind| self.proof(kind, system));
        let (signature, opening, denial) = (signature?, opening?, denial?);
        Ok(ProofSizes {
            signature: signature.expected(),
            opening: opening.expected(),
            denial: denial.expected(),
            worst_signature: signature.worst,
            worst_opening: opening.worst,
            worst_denial: denial.worst,
            signature_parts: signature.parts,
        })
    }

    pub(crate) fn proof(&self, kind: Kind, system: ProofSystem) -> Result<ProofSize, Error> {
        let part = |name, bytes: usize| Part { name, bytes: bytes as f64 };
        let preamble = part("header and statement", self.preamble_len(kind));
        match system {
            ProofSystem::Stern => {
                let (layout, rounds) = (self.layout(kind)?, self.dimensions.rounds);
                let [shown, masked, seeds] =
                    Challenge::ALL.map(|challenge| self.stern.response_len(&layout, challenge));
                // Every response has a commitment, two blinders and a seed; the last, one more seed.
                let common = seeds - self.dimensions.seed_bytes;
                let third =
                    |name, len: usize| Part { name, bytes: rounds as f64 * len as f64 / 3.0 };
                let mut rest = third("commitments, blinders and seeds", 2 * common + seeds);
                rest.bytes += self.stern.preamble_len() as f64;
                let longest = if shown > masked { Challenge::Witness } else { Challenge::Masked };
                Ok(ProofSize {
                    parts: vec![
                        third("masked witnesses (challenge 2)", masked - common),
                        third("permuted witnesses (challenge 1)", shown - common),
                        rest,
                        preamble,
                    ],
                    worst: self.stern_len(kind, &layout, &vec![longest; rounds]),
                })
            }
            ProofSystem::Compact => {
                let plan = self.plan(kind)?;
                let responses = part("responses", self.field.packed_len(plan.response_len()));
                Ok(self.with_columns(vec![responses], plan.code(), plan.column_len(), preamble))
            }
            ProofSystem::Slim => {
                let plan = self.slim_plan(kind)?;
                let lists: Vec<_> = plan.lists().map(|len| self.field.packed_len(len)).collect();
                let (rounds, rest) = lists.split_at(plan.variables());
                let messages = vec![
                    part("sumcheck", rounds.iter().sum()),
                    part("claims", rest[0] + rest[1]),
                    part("response and nonce", rest[2] + size_of::<u64>()),
                ];
                Ok(self.with_columns(messages, plan.code, plan.rows(), preamble))
            }
        }
    }

    /// A proof of these `messages`, and of columns of a `code` from which so many `lanes` are sent.
    fn with_columns(
        &self,
        messages: Vec<Part>,
        code: Code,
        lanes: usize,
        preamble: Part,
    ) -> ProofSize {
        let (digest, leaf) = (self.dimensions.digest_bytes as f64, self.leaf_len(lanes));
        let mean = expected_siblings(code.columns(), code.queries);
        let mut parts = messages;
        parts.extend([
            Part { name: "opened columns", bytes: code.queries as f64 * leaf as f64 },
            Part { name: "salt, root and Merkle proof", bytes: (2.0 + mean) * digest },
            preamble,
        ]);
        let excess = (most_siblings(code.columns(), code.queries) as f64 - mean) * digest;
        let worst = parts.iter().map(|part| part.bytes).sum::<f64>() + excess;
        ProofSize { parts, worst: worst.round() as u64 }
    }

    /// The exact size of a file whose Stern proof has these `challenges`.
    fn stern_len(&self, kind: Kind, layout: &Layout, challenges: &[Challenge]) -> u64 {
        // One response fits a 32-bit `usize`, and all of them may not.
        let responses = challenges.iter().map(|&each| self.stern.response_len(layout, each) as u64);
        (self.preamble_len(kind) + self.stern.preamble_len()) as u64 + responses.sum::<u64>()
    }

    pub(crate) fn layout(&self, kind: Kind) -> Result<Layout, Error> {
        let Self { params, dimensions, field, .. } = self;
        match claim(kind) {
            None => Layout::new(field, dimensions.depth, &signing::blocks(params, dimensions)),
            Some(claim) => Layout::new(field, 0, &opening::blocks(params, dimensions, claim)),
        }
    }

    fn shape(&self, kind: Kind) -> Shape {
        match claim(kind) {
            None => signing::shape(self.params, &self.dimensions),
            Some(claim) => opening::shape(self.params, &self.dimensions, claim),
        }
    }

    /// That of the compact proof.
    pub(crate) fn plan(&self, kind: Kind) -> Result<compact::Plan, Error> {
        compact::Plan::new(self.params.security(), self.params.modulus(), self.shape(kind))
    }

    pub(crate) fn slim_plan(&self, kind: Kind) -> Result<slim::Plan, Error> {
        slim::Plan::new(self.params.security(), self.params.modulus(), self.shape(kind))
    }

    /// The bytes in a salted column of so many `lanes`.
    pub(crate) fn leaf_len(&self, lanes: usize) -> usize {
        self.dimensions.seed_bytes + self.field.packed_len(lanes)
    }

    /// The bytes in the nodes below the root of a tree with no empty leaf.
    pub(crate) fn full_tree(&self) -> u64 {
        ((2 << self.dimensions.depth) - 2) * self.node_len() as u64
    }

    fn node_len(&self) -> usize {
        self.dimensions.node_bits.div_ceil(8)
    }

    pub(crate) fn epoch_len(&self) -> usize {
        Header::LEN + 8 + self.node_len() + authority::signature_len(self.params.security())
    }

    /// An index, its leaf and their path.
    fn membership_len(&self) -> usize {
        4 + (1 + self.dimensions.depth) * self.node_len()
    }

    /// The header, the epoch's number and the proof system; then two ciphertexts, or a member.
    fn preamble_len(&self, kind: Kind) -> usize {
        let ciphertext = self.params.encryption_dimension() + self.dimensions.depth;
        let statement = match claim(kind) {
            None => 2 * self.field.packed_len(ciphertext),
            Some(_) => self.membership_len(),
        };
        Header::LEN + 8 + 1 + statement
    }
}

fn claim(kind: Kind) -> Option<Claim> {
    [Claim::Signed, Claim::DidNotSign].into_iter().find(|claim| claim.kind() == kind)
}

/// The mean number of nodes in a Merkle multi-proof, over all choices of `opened` distinct leaves.
/// Each node above an opened leaf has two children, and those that are no such nodes are sent.
fn expected_siblings(leaves: usize, opened: usize) -> f64 {
    let reached = |span: usize| {
        let misses =
            (0..opened).map(|i| (leaves - span).saturating_sub(i) as f64 / (leaves - i) as f64);
        (leaves / span) as f64 * (1.0 - misses.product::<f64>())
    };
    (0..leaves.ilog2()).map(|height| 2.0 * reached(2 << height) - reached(1 << height)).sum()
}
