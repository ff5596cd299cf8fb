//! Several sets side by side.

use std::fmt;

use serde::Serialize;
use serde_json::{Value, json};

use super::Summary;
use crate::lab::labels::{distinct, labelled};
use crate::lab::table::{Table, csv};
use crate::lab::units::bytes;
use crate::sizes::Model;
use crate::{Error, Kind, Params, ProofSystem};

/// The columns in CSV. Each is the path to a value in the JSON of a [`Summary`].
const COLUMNS: [&str; 24] = [
    "label",
    "params_id",
    "security",
    "depth",
    "scheme",
    "modulus",
    "hash_dimension",
    "encryption_dimension",
    "noise.kind",
    "noise.bound",
    "noise.sigma",
    "weakest_bits",
    "required_bits",
    "lwe.core_svp_bits",
    "lwe.dual_hybrid_bits",
    "sis.core_svp_bits",
    "sis.wagner_bits",
    "sizes.group_key",
    "sizes.stern.signature",
    "sizes.stern.opening",
    "sizes.compact.signature",
    "sizes.compact.opening",
    "sizes.slim.signature",
    "sizes.slim.opening",
];

/// The level, hardness and sizes of each of some sets, at each of some depths.
///
/// It displays as `fdgs params list` prints it, and serialises to an array of [`Summary`].
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Overview {
    summaries: Vec<Summary>,
    #[serde(skip)]
    table: Table,
}

impl Overview {
    /// One row for each distinct set and depth. The rows of a set stand together.
    pub fn new(sets: &[Params], depths: &[u32]) -> Result<Self, Error> {
        let (sets, depths) = (distinct(sets), distinct(depths));
        let at_depth = |&depth| Summary::of_each(&sets, depth);
        let by_depth = depths.iter().map(at_depth).collect::<Result<Vec<_>, _>>()?;
        let of_set = |set: usize| by_depth.iter().map(move |all| all[set].clone());
        let summaries = (0..sets.len()).flat_map(of_set).collect();
        Ok(Self { summaries, table: table(&sets, &depths)? })
    }

    /// A header with paths of JSON keys, such as `sizes.slim.signature`, and a line for each row.
    pub fn to_csv(&self) -> String {
        let line = |summary: &Summary| {
            let all = json!(summary);
            let field = |path: &str| match path.split('.').fold(&all, |value, key| &value[key]) {
                Value::Null => String::new(),
                Value::String(text) => csv(text),
                number => number.to_string(),
            };
            COLUMNS.map(field).join(",") + "\n"
        };
        COLUMNS.join(",") + "\n" + &self.summaries.iter().map(line).collect::<String>()
    }

    /// A LaTeX `tabular` with the rules of the package booktabs.
    pub fn to_latex(&self) -> String {
        self.table.to_latex()
    }
}

impl fmt::Display for Overview {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = self.table.clone();
        table.remove_if_constant("depth");
        table.fmt(f)
    }
}

/// A table with one line for each of `sets`: its level, hardness and sizes at `depth`.
pub fn overview(sets: &[Params], depth: u32) -> Result<String, Error> {
    Ok(Overview::new(sets, &[depth])?.to_string())
}

pub(crate) fn table(sets: &[Params], depths: &[u32]) -> Result<Table, Error> {
    let facts = ["set", "as hard as", "claim", "depth", "LWE bits", "SIS bits", "q", "n_H", "n_E"];
    let mut header = [&facts[..], &["group key", "Stern signature"]].concat();
    header.extend(ProofSystem::ALL[1..].iter().map(|proof| proof.name()));
    let mut table = Table::new(2, &header);
    for set in labelled(sets) {
        for &depth in depths {
            let params = &set.params;
            let (model, hardness) = (Model::new(params, depth)?, params.hardness(depth)?);
            let size = |kind, proof| model.expected(kind, proof).map_or("-".into(), bytes);
            let facts = [
                set.label.clone(),
                hardness.placement().map_or("-", |reference| reference.name).into(),
                params.security().to_string(),
                depth.to_string(),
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
    }
    Ok(table)
}
