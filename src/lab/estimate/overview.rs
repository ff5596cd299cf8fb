//! Several sets side by side.

use crate::lab::labels::{Labelled, labelled};
use crate::lab::table::Table;
use crate::lab::units::bytes;
use crate::sizes::Model;
use crate::{Error, Kind, Params, ProofSystem};

/// A table with one line for each of `sets`: its level, hardness and sizes at `depth`.
pub fn overview(sets: &[Params], depth: u32) -> Result<String, Error> {
    Ok(table(&labelled(sets), depth)?.to_string())
}

pub(crate) fn table(sets: &[Labelled], depth: u32) -> Result<Table, Error> {
    let facts = ["set", "as hard as", "claim", "LWE bits", "SIS bits", "q", "n_H", "n_E"];
    let mut header = [&facts[..], &["group key", "Stern signature"]].concat();
    header.extend(ProofSystem::ALL[1..].iter().map(|proof| proof.name()));
    let mut table = Table::new(2, &header);
    for Labelled { label, params } in sets {
        let (model, hardness) = (Model::new(params, depth)?, params.hardness(depth)?);
        let size = |kind, proof| model.expected(kind, proof).map_or("-".into(), bytes);
        let facts = [
            label.clone(),
            hardness.placement().map_or("-", |peer| peer.name).into(),
            params.security().to_string(),
            format!("{:.1}", hardness.lwe.bits()),
            format!("{:.1}", hardness.sis.bits()),
            params.modulus().to_string(),
            params.hash_dimension().to_string(),
            params.encryption_dimension().to_string(),
            size(Kind::GroupKey, ProofSystem::Stern),
        ];
        let signatures = ProofSystem::ALL.iter().map(|&proof| size(Kind::Signature, proof));
        table.row(facts.into_iter().chain(signatures));
    }
    Ok(table)
}
