//! The size of every file, from the parameters alone.

#[cfg(test)]
mod tests;
mod update;

use serde::Serialize;

use crate::ground::codec::Header;
use crate::ground::secret::SEED_LEN;
use crate::params::Dimensions;
use crate::proof::cost::{Part, Size};
use crate::proof::stern::Stern;
use crate::proof::{Outline, Provers};
use crate::relation::opening::{self, Claim};
use crate::relation::signing;
use crate::scheme::preamble::Preamble;
use crate::scheme::{authority, key_file, membership};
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

    /// Like [`sizes`](Self::sizes), where signatures have a [scope](crate::Scope) with this `quota`.
    pub fn scoped_sizes(&self, depth: u32, quota: u32) -> Result<Sizes, Error> {
        Model::new(self, depth)?.with_quota(Some(quota))?.sizes()
    }
}

/// A set at one depth. It expands no matrix.
pub(crate) struct Model<'a> {
    pub(crate) params: &'a Params,
    pub(crate) dimensions: Dimensions,
    /// The quota of the signatures' scope, if they have one.
    pub(crate) quota: Option<u32>,
    /// Sizes do not depend on the lane type.
    pub(crate) provers: Provers<u32>,
}

impl<'a> Model<'a> {
    pub(crate) fn new(params: &'a Params, depth: u32) -> Result<Self, Error> {
        let provers = Provers::new(Stern::new(params, &[], Backend::SCALAR)?, params.security());
        Ok(Self { params, dimensions: params.at_depth(depth)?, quota: None, provers })
    }

    pub(crate) fn with_quota(self, quota: Option<u32>) -> Result<Self, Error> {
        quota
            .map_or(Ok(()), |quota| self.params.check_quota(quota))
            .map(|()| Self { quota, ..self })
    }

    pub(crate) fn sizes(&self) -> Result<Sizes, Error> {
        let Dimensions { depth, encryption_samples: samples, .. } = self.dimensions;
        let mut setup = Vec::new();
        self.params.encode(&mut setup);
        let keys = 2 * self.params.level().packed_len(depth * samples);
        let tracer_public_key = Header::LEN + setup.len() + 1 + SEED_LEN + keys;
        let manager = self.node_len() + authority::key_len(self.params.security());
        let secret =
            self.params.level().packed_len(depth * (self.params.encryption_dimension() + samples));
        let file = |secret: usize| (Header::LEN + secret + key_file::CHECKSUM_LEN) as u64;
        let member = MemberPublicKey::new(GroupId::of(&[0; 32]), &vec![0; self.node_len()]);
        let membership_len = membership::encoded_len(&self.dimensions);
        Ok(Sizes {
            tracer_key: file(secret),
            tracer_public_key: tracer_public_key as u64,
            group_key: (tracer_public_key + manager) as u64,
            member_key: file(SEED_LEN),
            member_public_key: member.to_string().len() as u64,
            epoch: self.epoch_len() as u64,
            witness: (self.epoch_len() + membership_len) as u64,
            dated_epoch: (self.epoch_len() + Validity::LEN) as u64,
            dated_witness: (self.epoch_len() + Validity::LEN + membership_len) as u64,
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

    /// The size of a file of this `kind`, which carries a proof.
    pub(crate) fn proof(&self, kind: Kind, system: ProofSystem) -> Result<Size, Error> {
        Ok(self
            .provers
            .size(system, &self.outline(kind))?
            .with("header and statement", self.preamble_len(kind)))
    }

    pub(crate) fn preamble_len(&self, kind: Kind) -> usize {
        let is_scoped = kind == Kind::Signature && self.quota.is_some();
        Preamble::len(kind, is_scoped, self.params, &self.dimensions)
    }

    /// The outline of what a file of this `kind` proves.
    pub(crate) fn outline(&self, kind: Kind) -> Outline {
        match kind {
            Kind::Opening => opening::outline(self.params, &self.dimensions, Claim::Signed),
            Kind::Denial => opening::outline(self.params, &self.dimensions, Claim::DidNotSign),
            _ => signing::outline(self.params, &self.dimensions, self.quota.unwrap_or(0) as usize),
        }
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
}
