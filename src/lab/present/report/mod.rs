//! Reports: the page that goes with a sweep, and the project's standing report.

mod claims;
mod document;
mod floors;
mod folder;
mod machine;
mod sections;

use std::time::Duration;

use document::{Document, File};

use crate::lab::labels::{Labelled, distinct};
use crate::lab::measure::sampler;
use crate::lab::{Bench, Case, Operation, Profile, Progress, Results};
use crate::params::MAX_DEPTH;
use crate::{Backend, Error};

const SIGN_AND_VERIFY: [Operation; 2] = [Operation::Sign, Operation::Verify];

/// The operations whose floors a study finds. A denial costs what an opening does.
const FLOORED: [Operation; 4] =
    [Operation::Sign, Operation::Verify, Operation::Trace, Operation::Judge];

/// How long an operation is profiled for each turn that the sweep gives a case.
const PROFILE_TURN: Duration = Duration::from_millis(500);

const PAGE_TITLE: &str = "fdgs benchmark";

/// Tables and plots, with the files that go with them.
#[derive(Clone, Debug)]
pub struct Report {
    files: Vec<File>,
}

impl Report {
    /// How the `README.md` of a [study](Self::study) starts, to tell it from any other.
    pub const FIRST_LINE: &str = "# fdgs, measured";

    /// One self-contained page, `index.html`, about the `results` of `bench`, and its plots as files.
    ///
    /// It profiles signing and verifying with the first set at the first depth, and times them
    /// there on every back end unless the results compare back ends already.
    pub fn page(
        bench: &Bench,
        results: &Results,
        progress: &mut dyn FnMut(Progress<'_>),
    ) -> Result<Self, Error> {
        Self::sweep(bench, results, false, progress)
    }

    /// The same, with links to the flamegraphs of those profiles.
    pub fn page_with_flamegraphs(
        bench: &Bench,
        results: &Results,
        progress: &mut dyn FnMut(Progress<'_>),
    ) -> Result<Self, Error> {
        sampler::available()?;
        Self::sweep(bench, results, true, progress)
    }

    fn sweep(
        bench: &Bench,
        results: &Results,
        with_flamegraphs: bool,
        progress: &mut dyn FnMut(Progress<'_>),
    ) -> Result<Self, Error> {
        let (first, sets) = (bench.cases()?.swap_remove(0), bench.variants()?);
        let compared = match results.speed_ups().next() {
            Some(_) => results.clone(),
            None => on_every_backend(bench, &first).run(progress)?,
        };
        let signers = signing(bench, &first).cases()?;
        let profiles = profiles(&signers, bench.turns, progress)?;
        let floors = floors::measure(&signing(bench, &first), progress)?;

        let mut page = Document::new(PAGE_TITLE);
        machine::describe(&mut page, bench);
        sections::sets(&mut page, &bench.sets, first.depth)?;
        sections::measurements(&mut page, results);
        sections::depths(&mut page, &sets, results, &first);
        sections::levels(&mut page, &sets, results, &first);
        sections::backends(&mut page, &sets, &compared);
        sections::components(&mut page, &sets, &signers, &profiles)?;
        floors::describe(&mut page, &floors);
        if with_flamegraphs {
            page.heading("Flamegraphs");
            attach_flamegraphs(&mut page, &profiles)?;
        }
        Ok(Self { files: page.into_html()? })
    }

    /// The standing report: `README.md` with its plots, its data, and flamegraphs.
    ///
    /// The first set of `bench` is studied in full around its first depth, and held to the paper's
    /// claims of efficiency. At that depth, other sets of its level run every operation too, and the
    /// rest only sign and verify.
    pub fn study(bench: &Bench, progress: &mut dyn FnMut(Progress<'_>)) -> Result<Self, Error> {
        let first = bench.cases()?.swap_remove(0);
        let quarters = [1, 2, 3, 4].map(|quarter| (first.depth * quarter).div_ceil(4));
        let mut ladder = distinct(&[&quarters[..], &[MAX_DEPTH]].concat());
        ladder.retain(|&depth| first.params.at_depth(depth).is_ok());
        ladder.sort_unstable();

        let (sets, level) = (bench.variants()?, first.params.security());
        let rivals = sets.iter().filter(|set| set.params.security() == level).cloned().collect();
        let at_level = Bench { chosen: Some(rivals), ..only(bench, &first) };
        let operations = at_level.run(progress)?;
        let floors = floors::measure(&Bench { operations: FLOORED.into(), ..at_level }, progress)?;
        let by_depth = Bench { depths: ladder.clone(), ..signing(bench, &first) }.run(progress)?;
        let by_level =
            Bench { chosen: Some(sets.clone()), ..signing(bench, &first) }.run(progress)?;
        let by_backend = on_every_backend(bench, &first).run(progress)?;
        let signers = signing(bench, &first).cases()?;
        let profiles = profiles(&signers, bench.turns, progress)?;
        let growth = claims::measure(&first, &ladder, progress)?;

        let mut page = Document::new(Self::FIRST_LINE.trim_start_matches("# "));
        page.text("One run of the command fdgs report wrote this page and every file beside it.");
        sections::headline(&mut page, &sets, &by_depth, &first);
        machine::describe(&mut page, bench);
        sections::sets(&mut page, &bench.sets, first.depth)?;
        sections::measurements(&mut page, &operations);
        claims::judge(&mut page, &first, &growth, &by_depth);
        sections::depths(&mut page, &sets, &by_depth, &first);
        sections::levels(&mut page, &sets, &by_level, &first);
        sections::backends(&mut page, &sets, &by_backend);
        sections::components(&mut page, &sets, &signers, &profiles)?;
        floors::describe(&mut page, &floors);

        page.heading("Flamegraphs and data");
        attach_flamegraphs(&mut page, &profiles)?;
        for (name, about, results) in [
            ("operations.csv", "every operation", operations),
            ("depths.csv", "the sweep over depths", by_depth),
            ("levels.csv", "the sweep over sets", by_level),
            ("backends.csv", "the sweep over back ends", by_backend),
        ] {
            page.attach(name, about, results.to_csv().into());
        }
        page.attach("claims.json", "downloads and updates by depth", json(&growth)?);
        page.attach("floors.json", "time over the floor", json(&floors)?);
        page.attach("phases.json", "time by phase", json(&profiles)?);
        Ok(Self { files: page.into_markdown()? })
    }

    /// Each file's name and contents. They belong in one folder.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.files.iter().map(|file| (&file.name[..], &file.contents[..]))
    }
}

/// `bench` narrowed to one `case`, in any of its proof systems.
fn only(bench: &Bench, case: &Case) -> Bench {
    Bench {
        chosen: Some(vec![Labelled { label: case.label().into(), params: case.params.clone() }]),
        depths: vec![case.depth],
        quotas: vec![case.quota],
        backends: vec![case.backend],
        threads: vec![case.threads],
        ..bench.clone()
    }
}

/// The same, with only the times of signing and verifying.
fn signing(bench: &Bench, case: &Case) -> Bench {
    Bench { operations: SIGN_AND_VERIFY.into(), memory_probe: Vec::new(), ..only(bench, case) }
}

fn on_every_backend(bench: &Bench, case: &Case) -> Bench {
    Bench { backends: Backend::available(), ..signing(bench, case) }
}

/// Signing and verifying in each case, if this machine has a profiler.
fn profiles(
    cases: &[Case],
    turns: usize,
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<Vec<Profile>, Error> {
    let mut profiles = Vec::new();
    for case in cases.iter().filter(|_| sampler::available().is_ok()) {
        for operation in SIGN_AND_VERIFY {
            let label = &format!("profiling {operation}: {case}");
            progress(Progress { done: profiles.len(), total: 2 * cases.len(), label });
            profiles.push(Profile::record(case, operation, PROFILE_TURN * turns.min(10) as u32)?);
        }
    }
    Ok(profiles)
}

fn attach_flamegraphs(page: &mut Document, profiles: &[Profile]) -> Result<(), Error> {
    for profile @ Profile { operation, proof, .. } in profiles {
        let about = format!("{operation} with the {proof} proof, all threads");
        page.attach(&format!("flame-{operation}-{proof}.svg"), &about, profile.flamegraph()?);
    }
    Ok(())
}

fn json(value: &impl serde::Serialize) -> Result<Vec<u8>, Error> {
    Ok((serde_json::to_string_pretty(value).map_err(Error::malformed)? + "\n").into())
}
