//! What hardness costs: the best set at each of a ladder of margins.

use std::fmt;

use serde::Serialize;

use super::Search;
use crate::lab::table::Table;
use crate::lab::units::bytes;
use crate::sizes::Model;
use crate::{Error, Kind, Params};

/// The bits that each rung adds to the search's own margin.
const RUNGS: [f64; 7] = [0.0, 4.0, 8.0, 16.0, 24.0, 32.0, 48.0];

/// Sets of one level, each harder than the last and with a larger signature.
///
/// It displays as a table, and serialises to an array.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Front {
    pub(crate) points: Vec<Point>,
    #[serde(skip)]
    pub(crate) search: Search,
    #[serde(skip)]
    best: Params,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Point {
    /// The margin with which a search finds this set.
    margin: f64,
    pub(crate) weakest_bits: f64,
    pub(crate) signature_bytes: u64,
    pub(crate) opening_bytes: u64,
    group_key_bytes: u64,
    modulus: u32,
    hash_dimension: usize,
    encryption_dimension: usize,
    noise_bound: u32,
    /// The set as a parameter file.
    toml: String,
}

impl Search {
    /// The front of signature size against hardness, from this search's margin to 48 bits above it.
    pub fn front(&self) -> Result<Front, Error> {
        self.try_front(&|| Ok(()))
    }

    /// Like [`front`](Self::front), but it stops at the first error of `proceed`, which it asks
    /// between its steps.
    #[doc(hidden)]
    pub fn try_front(&self, proceed: &dyn Fn() -> Result<(), Error>) -> Result<Front, Error> {
        let best = self.try_best(proceed)?;
        let mut points = vec![self.point(&best)?];
        for rung in &RUNGS[1..] {
            let harder = Self { margin: self.margin + rung, ..*self };
            let params = match harder.try_best(proceed) {
                // The ladder ends where the limits do.
                Err(Error::Lab(_) | Error::Argument(_)) => break,
                found => found?,
            };
            let point = harder.point(&params)?;
            if points.last().is_none_or(|last| last.weakest_bits < point.weakest_bits) {
                points.retain(|weaker| weaker.signature_bytes < point.signature_bytes);
                points.push(point);
            }
        }
        Ok(Front { points, search: *self, best })
    }

    fn point(&self, params: &Params) -> Result<Point, Error> {
        let model = Model::new(params, self.depth)?;
        Ok(Point {
            margin: self.margin,
            weakest_bits: params.hardness(self.depth)?.weakest_bits,
            signature_bytes: model.expected(Kind::Signature, self.proof)?,
            opening_bytes: model.expected(Kind::Opening, self.proof)?,
            group_key_bytes: model.expected(Kind::GroupKey, self.proof)?,
            modulus: params.modulus(),
            hash_dimension: params.hash_dimension(),
            encryption_dimension: params.encryption_dimension(),
            noise_bound: params.noise().bound(),
            toml: params.to_toml(),
        })
    }
}

impl Front {
    /// What [`Search::best`] gives.
    pub fn best(&self) -> &Params {
        &self.best
    }
}

impl fmt::Display for Front {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let signature = format!("{} signature", self.search.proof);
        let sizes = [&signature[..], "opening", "group key"];
        let header =
            [&["margin", "cheapest attack"][..], &sizes, &["q", "n_H", "n_E", "β"]].concat();
        let mut table = Table::new(0, &header);
        for point in &self.points {
            table.row([
                point.margin.to_string(),
                format!("{:.1}", point.weakest_bits),
                bytes(point.signature_bytes),
                bytes(point.opening_bytes),
                bytes(point.group_key_bytes),
                point.modulus.to_string(),
                point.hash_dimension.to_string(),
                point.encryption_dimension.to_string(),
                point.noise_bound.to_string(),
            ]);
        }
        write!(f, "{table}")
    }
}
