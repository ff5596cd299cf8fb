//! Everything that follows from a set and a depth, with no matrix built.

use std::fmt;

use serde::Serialize;

use super::plans::{Line, Plan, Plans, soundness};
use crate::lab::labels::{Labelled, fingerprint, labelled};
use crate::lab::table::Table;
use crate::lab::units::{bytes, percent};
use crate::params::Hardness;
use crate::sizes::{Model, PROOFS, Sizes};
use crate::{Error, Kind, Params, ProofSystem};

/// A set's dimensions, soundness, noise margin, sizes, memory and hardness at one depth.
///
/// It displays as `fdgs params show` prints it, and serialises to that command's JSON.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    name: String,
    /// The name, numbered if another set of its list has the same.
    label: String,
    params_id: String,
    security: u32,
    depth: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    quota: Option<u32>,
    modulus: u32,
    modulus_bits: usize,
    hash_dimension: usize,
    node_bits: usize,
    key_bits: usize,
    scheme: &'static str,
    encryption_dimension: usize,
    encryption_samples: usize,
    noise: NoiseMargin,
    rounds: usize,
    soundness_bits: f64,
    piece: usize,
    opening_piece: usize,
    sign_dimension: usize,
    opening_dimension: usize,
    denial_dimension: usize,
    compact: Plans,
    slim: Plans,
    /// The size of every file.
    pub sizes: Sizes,
    memory: Memory,
    /// The cost of the attacks.
    #[serde(flatten)]
    pub hardness: Hardness,
    warning: Option<String>,
}

#[derive(Clone, Copy, Debug, Serialize)]
struct NoiseMargin {
    kind: &'static str,
    sigma: Option<f64>,
    bound: u32,
    /// The most that any tracer and any signer can cause.
    worst: u64,
    /// Y, the most that an opening may claim.
    limit: u32,
    /// The most with which a ciphertext still has one opening.
    tolerated: u32,
}

#[derive(Clone, Copy, Debug, Serialize)]
struct Memory {
    group_key: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    scope: Option<u64>,
    sign_vector: u64,
    opening_vector: u64,
    full_tree: u64,
}

impl Summary {
    /// The summary of each distinct one of `sets`, labelled so that no two are taken for one.
    pub fn of_each(sets: &[Params], depth: u32) -> Result<Vec<Self>, Error> {
        let one = |Labelled { label, params }| Ok(Self { label, ..Self::new(&params, depth)? });
        labelled(sets).into_iter().map(one).collect()
    }

    /// Works everything out, in a few milliseconds.
    pub fn new(params: &Params, depth: u32) -> Result<Self, Error> {
        Self::with_quota(params, depth, None)
    }

    /// Like [`new`](Self::new). With a `quota`, a signature's figures are those in a
    /// [scope](crate::Scope) that has it.
    pub fn with_quota(params: &Params, depth: u32, quota: Option<u32>) -> Result<Self, Error> {
        let model = Model::new(params, depth)?.with_quota(quota)?;
        let (dimensions, modulus, bound) =
            (model.dimensions, params.modulus(), params.noise().bound());
        let dimension = |kind| model.provers.layout(&model.outline(kind)).map(|it| it.dimension());
        let (sign_dimension, opening_dimension) =
            (dimension(Kind::Signature)?, dimension(Kind::Opening)?);
        Ok(Self {
            name: params.name().into(),
            label: params.name().into(),
            params_id: fingerprint(params),
            security: params.security(),
            depth,
            quota,
            modulus,
            modulus_bits: dimensions.modulus_bits,
            hash_dimension: params.hash_dimension(),
            node_bits: dimensions.node_bits,
            key_bits: dimensions.key_bits,
            scheme: params.scheme().name(),
            encryption_dimension: params.encryption_dimension(),
            encryption_samples: dimensions.encryption_samples,
            noise: NoiseMargin {
                kind: params.noise().kind(),
                sigma: params.noise().sigma(),
                bound,
                worst: params.worst_noise(dimensions.encryption_samples as u64),
                limit: dimensions.noise_limit,
                tolerated: (modulus / 2 - 1) / 2,
            },
            rounds: dimensions.rounds,
            soundness_bits: dimensions.rounds as f64 * 1.5f64.log2(),
            piece: params.piece(),
            opening_piece: params.opening_piece(),
            sign_dimension,
            opening_dimension,
            denial_dimension: dimension(Kind::Denial)?,
            compact: Plans::new(&model, Plan::compact),
            slim: Plans::new(&model, Plan::slim),
            sizes: model.sizes()?,
            memory: Memory {
                group_key: model.matrices(),
                scope: model.scope_matrices(),
                sign_vector: sign_dimension as u64 * params.level().lane_len(),
                opening_vector: opening_dimension as u64 * params.level().lane_len(),
                full_tree: model.full_tree(),
            },
            hardness: params.hardness(depth)?,
            warning: params.warning(depth),
        })
    }

    fn dimensions(&self) -> Table {
        let NoiseMargin { kind, sigma, bound, worst, limit, tolerated } = self.noise;
        let shape = sigma.map_or(kind.into(), |sigma| format!("Gaussian of width {sigma},"));
        let mut table = Table::new(2, &["Dimensions", ""]);
        let mut row = |name: &str, value: String| table.row([format!("  {name}"), value]);
        row("modulus", format!("q = {}, of k = {} bits", self.modulus, self.modulus_bits));
        let (rows, columns) = (self.hash_dimension, self.key_bits);
        row("hash", format!("n_H = {rows} by m = {columns}; a node has {} bits", self.node_bits));
        let (rows, columns) = (self.encryption_dimension, self.encryption_samples);
        row("encryption", format!("{}, n_E = {rows} by m_E = {columns}", self.scheme));
        row("noise", format!("{shape} from -{bound} to {bound}"));
        let spare = percent(1.0 - f64::from(limit) / f64::from(tolerated));
        let margin = format!("at worst {worst}, proved at most {limit}, tolerated {tolerated}");
        row("noise margin", format!("{margin} ({spare} to spare)"));
        table
    }

    fn proofs(&self) -> Table {
        let text = |values: [usize; 3]| values.map(|value| value.to_string());
        let (title, error) = soundness(self.soundness_bits);
        let stern: Vec<Line> = vec![
            (
                "dimension D",
                text([self.sign_dimension, self.opening_dimension, self.denial_dimension]),
            ),
            ("piece", text([self.piece, self.opening_piece, self.opening_piece])),
            ("rounds", text([self.rounds; 3])),
            (title, [error.clone(), error.clone(), error]),
        ];
        let mut table = Table::new(1, &["Stern proof", "signature", "opening", "denial"]);
        for (system, heading, mut lines) in [
            (ProofSystem::Stern, None, stern),
            (ProofSystem::Compact, Some("Compact proof"), self.compact.lines()),
            (ProofSystem::Slim, Some("Slim proof"), self.slim.lines()),
        ] {
            if let Some(heading) = heading.filter(|_| !lines.is_empty()) {
                table.row([""]);
                table.row([heading.into()].into_iter().chain(PROOFS.map(|kind| kind.to_string())));
            }
            if let Some(sizes) = self.sizes.of(system) {
                let worst = [sizes.worst_signature, sizes.worst_opening, sizes.worst_denial];
                lines.push((
                    "expected size",
                    [sizes.signature, sizes.opening, sizes.denial].map(bytes),
                ));
                lines.push(("worst size", worst.map(bytes)));
            }
            lines.into_iter().for_each(|(title, cells)| {
                table.row([format!("  {title}")].into_iter().chain(cells))
            });
        }
        table
    }

    fn storage(&self) -> [Table; 2] {
        let Self { sizes, memory, .. } = self;
        let table = |title: &str, rows: &[(&str, u64)]| {
            let mut table = Table::new(1, &[title, ""]);
            rows.iter().for_each(|&(name, size)| table.row([format!("  {name}"), bytes(size)]));
            table
        };
        let files = [
            ("tracer's secret key", sizes.tracer_key),
            ("tracer's public key", sizes.tracer_public_key),
            ("group key", sizes.group_key),
            ("member's secret key", sizes.member_key),
            ("member's public key", sizes.member_public_key),
            ("epoch", sizes.epoch),
            ("witness", sizes.witness),
            ("roster of a full group", sizes.full_roster),
        ];
        let scope = memory.scope.map(|size| ("scope, expanded", size));
        let memory = [
            ("group key, expanded", memory.group_key),
            ("one Stern vector of a signature", memory.sign_vector),
            ("one Stern vector of an opening", memory.opening_vector),
            ("tree of a full group", memory.full_tree),
        ];
        let memory = [&memory, scope.as_slice()].concat();
        [table("Other files", &files), table("Memory (fdgs bench measures peaks)", &memory)]
    }

    fn attacks(&self) -> Table {
        let Hardness { lwe, sis, references, .. } = &self.hardness;
        let mut table = Table::new(1, &["Hardness", "block size", "core-SVP bits", "quantum", ""]);
        let figure = |bits: f64| format!("{bits:.1}");
        let lattice = |name: &str, block: usize, classical, quantum| {
            vec![format!("  {name}"), block.to_string(), figure(classical), figure(quantum)]
        };
        let other = |name: &str, bits| vec![format!("  {name}"), String::new(), figure(bits)];
        table.row(lattice(
            "LWE, primal attack",
            lwe.block_size,
            lwe.core_svp_bits,
            lwe.quantum_core_svp_bits,
        ));
        let hybrid = |name: &str, classical, quantum| {
            [other(name, classical), vec![figure(quantum)]].concat()
        };
        table.row(hybrid("LWE, dual hybrid", lwe.dual_hybrid_bits, lwe.quantum_dual_hybrid_bits));
        table.row(lattice(
            "SIS, lattice reduction",
            sis.block_size,
            sis.core_svp_bits,
            sis.quantum_core_svp_bits,
        ));
        table.row(other("SIS, Wagner's list size", sis.wagner_bits));
        for peer in references {
            let (primal, dual) =
                (format!("{}, primal attack", peer.name), format!("{}, dual hybrid", peer.name));
            table.row(lattice(
                &primal,
                peer.block_size,
                peer.core_svp_bits,
                peer.quantum_core_svp_bits,
            ));
            let note = if peer.reached { "reached" } else { "not reached" };
            let figures = hybrid(&dual, peer.dual_hybrid_bits, peer.quantum_dual_hybrid_bits);
            table.row(figures.into_iter().chain([note.into()]));
        }
        table
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, security, depth, .. } = self;
        writeln!(
            f,
            "{name} claims {security} bits. Depth {depth} has room for {} members.",
            1u64 << depth
        )?;
        if let Some(quota) = self.quota {
            writeln!(f, "Signatures are in a scope with quota {quota}.")?;
        }
        write!(f, "\n{}\n{}", self.dimensions(), self.proofs())?;
        for (system, plans) in
            [(ProofSystem::Compact, &self.compact), (ProofSystem::Slim, &self.slim)]
        {
            if let Some(reason) = &plans.unavailable {
                let which = if plans.signature.is_some() { "opening or denial" } else { "proof" };
                writeln!(f, "\nNo {system} {which}: {reason}")?;
            }
        }
        let [files, memory] = self.storage();
        writeln!(f, "\n{files}\n{memory}\n{}\nAttacks that are not estimated", self.attacks())?;
        self.hardness.omitted_attacks.iter().try_for_each(|attack| writeln!(f, "  {attack}"))
    }
}
