//! The cases of a sweep: which there are, which can run, and which fit in memory together.

use std::ops::Range;

use super::spool::MEMORY_LIMIT;
use super::workload::batch_len;
use super::{Bench, Case, Operation, machine};
use crate::lab::labels::{Labelled, distinct, labelled};
use crate::{Error, Kind};

impl Bench {
    /// What to tell the user first: which sets are weak or relabelled, and which cases are left out.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for Labelled { label, params } in labelled(&self.sets) {
            warnings.extend(self.depths.iter().filter_map(|&depth| params.warning(depth)));
            let position = self.sets.iter().take_while(|&set| *set != params).count() + 1;
            if label != params.name() {
                let name = params.name();
                warnings.push(format!(
                    "different sets are named {name}, so set {position} is shown as {label}"
                ));
            }
        }
        for case in self.combinations().unwrap_or_default() {
            let usable = case.model().is_ok();
            let refusal = self.allows(&case).err().filter(|_| usable);
            let (label, proof) = (case.label(), case.proof);
            warnings.extend(refusal.map(|why| format!("{label} has no {proof} proof: {why}")));
        }
        distinct(&warnings)
    }

    /// Each set with each piece length.
    pub(crate) fn variants(&self) -> Result<Vec<Labelled>, Error> {
        if let Some(chosen) = &self.chosen {
            return Ok(chosen.clone());
        }
        let mut variants = Vec::new();
        for set in labelled(&self.sets) {
            for &piece in &self.pieces {
                variants.push(Labelled { params: set.params.with_piece(piece)?, ..set.clone() });
            }
            variants.extend(self.pieces.is_empty().then_some(set));
        }
        Ok(distinct(&variants))
    }

    fn combinations(&self) -> Result<Vec<Case>, Error> {
        let mut cases = Vec::new();
        for Labelled { label, params } in self.variants()? {
            for &depth in &self.depths {
                for &backend in &self.backends {
                    for &threads in &self.threads {
                        for &quota in &self.quotas {
                            cases.extend(self.proofs.iter().map(|&proof| Case {
                                params: params.clone(),
                                depth,
                                proof,
                                quota,
                                backend,
                                threads,
                                label: Some(label.clone()),
                            }));
                        }
                    }
                }
            }
        }
        Ok(distinct(&cases))
    }

    /// Whether the case's proof system can do every operation that is asked for.
    fn allows(&self, case: &Case) -> Result<(), Error> {
        let model = case.model()?;
        self.operations
            .iter()
            .try_for_each(|each| model.expected(each.file(), case.proof).map(drop))
    }

    /// The cases that can run. Whatever else is wrong with the sweep shows here, before any work.
    pub(crate) fn cases(&self) -> Result<Vec<Case>, Error> {
        if !(1..=1_000_000).contains(&self.turns) {
            let problem = format!("turns must be from 1 to 1000000, not {}", self.turns);
            return Err(Error::Argument(problem));
        }
        let (mut cases, mut refusal) = (Vec::new(), None);
        for case in self.combinations()? {
            case.model()?;
            match self.allows(&case) {
                Ok(()) => cases.push(case),
                Err(why) => refusal = Some(why),
            }
        }
        if cases.is_empty() || self.operations.is_empty() {
            return Err(refusal.unwrap_or(Error::Argument("there is nothing to measure".into())));
        }
        Ok(cases)
    }
}

/// Cuts `cases` into runs whose groups and proofs together take at most a third of the free memory.
pub(super) fn batches(
    cases: &[Case],
    operations: &[Operation],
) -> Result<Vec<Range<usize>>, Error> {
    let budget =
        machine::linux_figure("/proc/meminfo", "MemAvailable:").map_or(2 << 30, |free| free / 3);
    let (mut batches, mut start, mut held) = (Vec::new(), 0, 0);
    for (number, case) in cases.iter().enumerate() {
        let model = case.model()?;
        let [signature, denial] = [Kind::Signature, Kind::Denial]
            .map(|kind| model.expected(kind, case.proof).unwrap_or(0));
        let batch =
            if operations.contains(&Operation::VerifyMany) { batch_len(signature) } else { 0 };
        let in_memory = |size| if size <= MEMORY_LIMIT { size * 5 / 4 } else { 0 };
        let proofs = in_memory(signature) * (1 + batch) + in_memory(denial);
        let footprint = model.matrices() + model.scope_matrices().unwrap_or(0) + proofs;
        if number > start && held + footprint > budget {
            batches.push(start..number);
            (start, held) = (number, 0);
        }
        held += footprint;
    }
    batches.push(start..cases.len());
    Ok(batches)
}
