//! The dimensions of the two short proofs, as a summary shows them.

use serde::Serialize;

use crate::lab::units::bytes;
use crate::sizes::{Model, PROOFS};
use crate::{Error, Kind};

/// One proof system's plan for each kind of file.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Plans {
    pub(super) signature: Option<Plan>,
    opening: Option<Plan>,
    denial: Option<Plan>,
    /// Why one of them is missing.
    pub(super) unavailable: Option<String>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Plan {
    subgroup: usize,
    cosets: usize,
    queries: usize,
    rows: usize,
    soundness_bits: f64,
    #[serde(flatten)]
    own: Own,
}

/// What only one of the two systems has.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(untagged)]
enum Own {
    Compact {
        challenge_sets: usize,
        /// The bytes in all salted columns, which the prover keeps until it has its challenges.
        codeword_bytes: u64,
    },
    Slim {
        extension_degree: usize,
        work_bits: u32,
    },
}

/// A line of a table: its title, and a cell for each kind of file.
pub(super) type Line = (&'static str, [String; 3]);

impl Plans {
    pub(super) fn new(model: &Model, plan: fn(&Model, Kind) -> Result<Plan, Error>) -> Self {
        let plans = PROOFS.map(|kind| plan(model, kind));
        let unavailable = plans.iter().find_map(|plan| plan.as_ref().err().map(Error::to_string));
        let [signature, opening, denial] = plans.map(Result::ok);
        Self { signature, opening, denial, unavailable }
    }

    /// There are none if there is no plan at all.
    pub(super) fn lines(&self) -> Vec<Line> {
        let plans = [self.signature, self.opening, self.denial].map(|plan| plan.map(Plan::figures));
        let titles = plans.iter().flatten().next().into_iter().flatten().map(|figure| figure.0);
        let cells = |line: usize| {
            plans.each_ref().map(|plan| plan.as_ref().map_or("-".into(), |it| it[line].1.clone()))
        };
        titles.enumerate().map(|(line, title)| (title, cells(line))).collect()
    }
}

impl Plan {
    pub(super) fn compact(model: &Model, kind: Kind) -> Result<Self, Error> {
        let plan = model.provers.compact.plan(model.outline(kind).shape)?;
        let code = plan.code();
        let codeword_bytes = code.columns() as u64 * code.leaf_len(code.lanes) as u64;
        Ok(Self {
            subgroup: code.size,
            cosets: code.cosets,
            queries: code.queries,
            rows: plan.rows(),
            soundness_bits: plan.soundness_bits(),
            own: Own::Compact { challenge_sets: plan.sets, codeword_bytes },
        })
    }

    pub(super) fn slim(model: &Model, kind: Kind) -> Result<Self, Error> {
        let plan = model.provers.slim.plan(model.outline(kind).shape)?;
        Ok(Self {
            subgroup: plan.code.size,
            cosets: plan.code.cosets,
            queries: plan.code.queries,
            rows: plan.rows(),
            soundness_bits: plan.soundness_bits(),
            own: Own::Slim { extension_degree: plan.degree, work_bits: plan.work_bits },
        })
    }

    fn figures(self) -> [(&'static str, String); 7] {
        let [first, second] = match self.own {
            Own::Compact { challenge_sets, codeword_bytes } => [
                ("challenge sets σ", challenge_sets.to_string()),
                ("prover's codewords", bytes(codeword_bytes)),
            ],
            Own::Slim { extension_degree, work_bits } => [
                ("extension degree σ", extension_degree.to_string()),
                ("bits of work g", work_bits.to_string()),
            ],
        };
        [
            ("subgroup K", self.subgroup.to_string()),
            ("cosets c", self.cosets.to_string()),
            ("opened columns t", self.queries.to_string()),
            ("rows", self.rows.to_string()),
            first,
            second,
            soundness(self.soundness_bits),
        ]
    }
}

/// The title and the cell for a soundness error of 2^−`bits`.
pub(super) fn soundness(bits: f64) -> (&'static str, String) {
    ("soundness error", format!("2^-{bits:.1}"))
}
