//! Reports: the page that goes with a sweep, and the project's standing report.

mod claims;
mod document;
mod machine;
mod plot;
mod sections;

use std::time::Duration;

use document::Document;

use crate::lab::measure::bench::distinct;
use crate::lab::{Bench, Case, Operation, Profile, Progress, Results};
use crate::params::MAX_DEPTH;
use crate::{Backend, Error, ProofSystem};

const SIGN_AND_VERIFY: [Operation; 2] = [Operation::Sign, Operation::Verify];

/// How long an operation is profiled for each turn that the sweep gives a case.
const PROFILE_TURN: Duration = Duration::from_millis(500);

/// Tables and plots, with the files that go with them.
#[derive(Clone, Debug)]
pub struct Report {
    files: Vec<(String, Vec<u8>)>,
}

impl Report {
    /// How the `README.md` of a [study](Self::study) starts, to tell it from any other.
    pub const FIRST_LINE: &str = "# fdgs, measured";

    /// One self-contained page, `index.html`, about the `results` of `bench`.
    ///
    /// It profiles signing and verifying with the first set at the first depth, and times them
    /// there on every back end unless the results compare back ends already.
    pub fn page(
        bench: &Bench,
        results: &Results,
        progress: &mut dyn FnMut(Progress<'_>),
    ) -> Result<Self, Error> {
        let first = bench.cases()?.swap_remove(0);
        let compared = match results.speed_ups().next() {
            Some(_) => results.clone(),
            None => on_every_backend(bench, &first).run(progress)?,
        };
        let profiles = profiles(bench, &first, progress)?;

        let mut page = Document::new("fdgs benchmark");
        machine::describe(&mut page, bench);
        sections::sets(&mut page, &bench.sets, first.depth)?;
        sections::measurements(&mut page, results);
        sections::depths(&mut page, &bench.sets, results, &first);
        sections::levels(&mut page, results, &first);
        sections::backends(&mut page, &compared);
        sections::components(&mut page, &first, &profiles)?;
        Ok(Self { files: vec![("index.html".into(), page.to_html()?.into())] })
    }

    /// The standing report: `README.md` with its plots, its data, and flamegraphs.
    ///
    /// The first set of `bench` is studied in full around its first depth, and held to the paper's
    /// claims of efficiency. The other sets only sign and verify, at that depth.
    pub fn study(bench: &Bench, progress: &mut dyn FnMut(Progress<'_>)) -> Result<Self, Error> {
        let first = bench.cases()?.swap_remove(0);
        let quarters = [1, 2, 3, 4].map(|quarter| (first.depth * quarter).div_ceil(4));
        let mut ladder = distinct(&[&quarters[..], &[MAX_DEPTH]].concat());
        ladder.retain(|&depth| first.params.at_depth(depth).is_ok());
        ladder.sort_unstable();

        let operations = only(bench, &first).run(progress)?;
        let by_depth = Bench { depths: ladder.clone(), ..signing(bench, &first) }.run(progress)?;
        let by_level =
            Bench { sets: bench.sets.clone(), ..signing(bench, &first) }.run(progress)?;
        let by_backend = on_every_backend(bench, &first).run(progress)?;
        let profiles = profiles(bench, &first, progress)?;
        let growth = claims::measure(&first, &ladder, progress)?;

        let mut page = Document::new(Self::FIRST_LINE.trim_start_matches("# "));
        page.text("One run of the command fdgs report wrote this page and every file beside it.");
        sections::headline(&mut page, &by_depth, &first);
        machine::describe(&mut page, bench);
        sections::sets(&mut page, &bench.sets, first.depth)?;
        sections::measurements(&mut page, &operations);
        claims::judge(&mut page, &first, &growth, &by_depth);
        sections::depths(&mut page, std::slice::from_ref(&first.params), &by_depth, &first);
        sections::levels(&mut page, &by_level, &first);
        sections::backends(&mut page, &by_backend);
        sections::components(&mut page, &first, &profiles)?;

        page.heading("Flamegraphs and data");
        for profile in &profiles {
            let (operation, proof) = (profile.operation, profile.proof);
            let about = format!("{operation} with the {proof} proof, all threads");
            page.attach(&format!("flame-{operation}-{proof}.svg"), &about, profile.flamegraph()?);
        }
        for (name, about, results) in [
            ("operations.csv", "every operation", operations),
            ("depths.csv", "the sweep over depths", by_depth),
            ("levels.csv", "the sweep over sets", by_level),
            ("backends.csv", "the sweep over back ends", by_backend),
        ] {
            page.attach(name, about, results.to_csv().into());
        }
        page.attach("claims.json", "downloads and updates by depth", json(&growth)?);
        page.attach("phases.json", "time by phase", json(&profiles)?);
        Ok(Self { files: page.into_markdown()? })
    }

    /// Each file's name and contents. They belong in one folder.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.files.iter().map(|(name, contents)| (&name[..], &contents[..]))
    }
}

/// `bench` narrowed to one `case`, in any of its proof systems.
fn only(bench: &Bench, case: &Case) -> Bench {
    Bench {
        sets: vec![case.params.clone()],
        depths: vec![case.depth],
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

fn profiles(
    bench: &Bench,
    case: &Case,
    progress: &mut dyn FnMut(Progress<'_>),
) -> Result<Vec<Profile>, Error> {
    let (cases, mut profiles) = (signing(bench, case).cases()?, Vec::new());
    for case in &cases {
        for operation in SIGN_AND_VERIFY {
            let label = &format!("profiling {operation}: {case}");
            progress(Progress { done: profiles.len(), total: 2 * cases.len(), label });
            profiles.push(Profile::record(
                case,
                operation,
                PROFILE_TURN * bench.turns.min(10) as u32,
            )?);
        }
    }
    Ok(profiles)
}

fn json(value: &impl serde::Serialize) -> Result<Vec<u8>, Error> {
    Ok((serde_json::to_string_pretty(value).map_err(Error::malformed)? + "\n").into())
}

/// The colour of a proof system in every plot.
fn colour(proof: ProofSystem) -> usize {
    usize::from(proof == ProofSystem::Compact)
}
