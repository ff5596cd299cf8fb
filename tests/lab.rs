//! The commands for studying parameters, run as a user runs them.
#![cfg(feature = "cli")]

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use fdgs::Backend;
use serde_json::Value;
use tempfile::tempdir;

const HOSTILE: &str = "=1,\"<script>x</script>&[a](b)|]]>";

fn run(folder: &Path, arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fdgs"));
    command.current_dir(folder).env_remove("FDGS_BACKEND").env_remove("FDGS_THREADS");
    command.args(arguments.split(' ')).output().unwrap()
}

/// Standard output and standard error of a command that ends with `status`.
fn expect(status: i32, folder: &Path, arguments: &str) -> (String, String) {
    let output = run(folder, arguments);
    let [out, errors] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert_eq!(output.status.code(), Some(status), "{arguments}: {errors}");
    (out, errors)
}

fn text(folder: &Path, arguments: &str) -> String {
    expect(0, folder, arguments).0
}

fn json(folder: &Path, arguments: &str) -> Value {
    serde_json::from_str(&text(folder, &format!("{arguments} --json"))).unwrap()
}

fn rows(folder: &Path, arguments: &str) -> Vec<Value> {
    json(folder, arguments).as_array().unwrap().clone()
}

fn number(value: &Value, path: &str) -> f64 {
    path.split('.')
        .fold(value, |value, key| &value[key])
        .as_f64()
        .unwrap_or_else(|| panic!("no {path}"))
}

fn here() -> &'static Path {
    Path::new(".")
}

/// Writes `set.toml`, with dimensions that fit no lane count.
fn write_set(folder: &Path, name: &str, security: u32, modulus: u32) {
    let set = format!(
        "name = '{name}'\nsecurity = {security}\nmodulus = {modulus}\nhash.dimension = 5\n[encryption]\n\
         dimension = 13\nsamples = 'minimal'\nnoise = {{ kind = 'uniform', bound = 1 }}\n"
    );
    fs::write(folder.join("set.toml"), set).unwrap();
}

fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in {text}"));
}

#[test]
fn the_demo_tells_every_step_and_ends_with_both_proof_systems() {
    for proof in ["stern", "compact"] {
        let told =
            text(here(), &format!("demo --params toy --depth 3 --proof {proof} --backend scalar"));
        let (story, comparison) = told.split_once("Every check passed").unwrap();
        let steps: Vec<_> =
            story.lines().skip(3).filter_map(|line| line.split(' ').next()).collect();
        assert_eq!(steps[4..10], ["sign", "verify", "trace", "judge", "deny", "judge-denial"]);
        assert_has(
            story,
            &[proof, "scalar back end", "can no longer sign", "still valid for epoch 1"],
        );
        assert_has(
            comparison,
            &["stern", "compact", "signature", "opening", "denial", "judge-denial"],
        );
    }
}

#[test]
fn show_gives_the_figures_of_an_independent_model() {
    let shown = json(here(), "params show lattice-128");
    for (key, figure) in [
        ("rounds", 219),
        ("encryption_samples", 12791),
        ("sign_dimension", 260097),
        ("lwe.block_size", 419),
        ("compact.signature.queries", 191),
    ] {
        assert_eq!(number(&shown, key), f64::from(figure), "{key}");
    }
    for (key, figure) in [
        ("lwe.core_svp_bits", 122.3),
        ("sis.core_svp_bits", 162.9),
        ("sizes.stern.signature", 39.4e6),
        ("sizes.stern.opening", 134e6),
        ("sizes.stern.denial", 134e6),
    ] {
        assert!((number(&shown, key) / figure - 1.0).abs() < 0.01, "{key}");
    }
    for (file, limit) in [("signature", 160e3), ("opening", 345e3), ("denial", 345e3)] {
        let expected = number(&shown, &format!("sizes.compact.{file}"));
        assert!(
            expected <= limit && expected < number(&shown, &format!("sizes.compact.worst_{file}"))
        );
    }
    let page = text(here(), "params show lattice-128");
    assert_has(
        &page,
        &[
            "noise margin",
            "Compact proof",
            "worst size",
            "witness",
            "Memory",
            "ML-KEM-1024",
            "not estimated",
        ],
    );
    assert_has(&text(here(), "params show paper --estimator"), &["LWE.estimate", "q=67104769"]);
}

#[test]
fn every_listed_set_is_as_sound_as_it_claims() {
    let (sets, table) = (rows(here(), "params list"), text(here(), "params list"));
    assert_eq!(sets.len(), 5);
    for set in sets {
        assert_has(&table, &[set["name"].as_str().unwrap()]);
        for proof in ["", "compact.signature.", "compact.opening.", "compact.denial."] {
            let spare = number(&set, &format!("{proof}soundness_bits")) - number(&set, "security");
            assert!((0.0..3.0).contains(&spare), "{proof} of {}", set["name"]);
        }
    }
}

#[test]
fn the_search_beats_the_default_and_its_file_is_accepted() {
    let folder = tempdir().unwrap();
    let (folder, default) = (folder.path(), json(here(), "params show lattice-128"));
    for proof in ["stern", "compact"] {
        text(folder, &format!("params search --security 128 --proof {proof} --out found.toml"));
        let (found, size) =
            (json(folder, "params show found.toml --depth 20"), format!("sizes.{proof}.signature"));
        assert!(number(&found, &size) <= number(&default, &size));
        assert_eq!(found["references"][0]["name"], "ML-KEM-512");
        assert_eq!(
            (&found["references"][0]["reached"], &found["warning"]),
            (&true.into(), &Value::Null)
        );
    }
    text(folder, "params search --security 12 --depth 2 --out small.toml");
    text(folder, "demo --params small.toml --depth 2");
    text(folder, "tracer keygen --params small.toml --depth 32 --out tracer");
}

#[test]
fn a_weak_set_with_a_wide_modulus_runs_with_warnings() {
    let folder = tempdir().unwrap();
    write_set(folder.path(), "weak", 112, (1 << 30) - 35);
    let (table, warnings) =
        expect(0, folder.path(), "bench set.toml --depth 1 --operation sign --turns 1");
    assert_has(&warnings, &["weaker than it claims", "no compact proof", "try modulus"]);
    assert!(table.contains("stern") && !table.contains("compact"));
    let shown = json(folder.path(), "params show set.toml");
    assert!(shown["sizes"]["compact"].is_null() && shown["compact"]["unavailable"].is_string());
}

#[test]
fn bench_measures_every_operation_but_enrols_only_when_asked() {
    let mut measured = rows(here(), "bench toy --depth 3 --turns 1");
    let names: Vec<_> = measured.iter().map(|row| row["operation"].as_str().unwrap()).collect();
    assert_eq!(
        names,
        ["setup", "update", "sign", "verify", "trace", "judge", "deny", "judge-denial"].repeat(2)
    );
    measured.extend(rows(
        here(),
        "bench toy --depth 6 --turns 1 --operation enrol,judge --proof compact",
    ));
    assert_eq!(measured.len(), 18);
    for row in measured {
        let times = ["min", "median", "max"].map(|which| number(&row, &format!("{which}_seconds")));
        assert!(
            times[0] > 0.0 && times.is_sorted() && number(&row, "warm_up_seconds") > 0.0,
            "{row}"
        );
        assert!(number(&row, "bytes") > 1e3 && number(&row, "spread") >= 0.0, "{row}");
        assert_eq!(row["peak_memory_bytes"].is_u64(), cfg!(target_os = "linux"));
        if ["setup", "update", "enrol"].contains(&row["operation"].as_str().unwrap()) {
            assert_eq!(row["bytes"], row["expected_bytes"]);
        }
    }
}

#[test]
fn bench_sweeps_every_combination() {
    let quick = "--turns 1 --no-memory --operation verify";
    let measured = rows(
        here(),
        &format!(
            "bench toy --depth 1,2 --piece 1,9 --threads 1,3 --backend scalar,auto --proof stern {quick}"
        ),
    );
    let cases: BTreeSet<_> = measured
        .iter()
        .map(|row| ["depth", "piece", "threads", "backend"].map(|key| row[key].to_string()))
        .collect();
    let backends = Backend::available().len().min(2);
    assert_eq!((measured.len(), cases.len()), (8 * backends, 8 * backends));

    let global = rows(here(), &format!("--backend scalar --threads 3 bench toy --depth 1 {quick}"));
    assert_eq!((&global[0]["backend"], &global[0]["threads"]), (&"scalar".into(), &3.into()));
    let csv = text(here(), &format!("bench toy --depth 1 --csv {quick}"));
    let lines: Vec<Vec<_>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(lines.iter().map(Vec::len).collect::<Vec<_>>(), [lines[0].len(); 3]);
    let keys = global[0].as_object().unwrap().keys().map(String::as_str);
    assert_eq!(BTreeSet::from_iter(keys), BTreeSet::from_iter(lines[0].iter().copied()));
}

#[test]
fn the_page_is_self_contained_and_a_name_stays_text() {
    let folder = tempdir().unwrap();
    write_set(folder.path(), HOSTILE, 16, 12289);
    let csv = text(
        folder.path(),
        "bench set.toml --depth 2,3 --operation sign --turns 1 --no-memory --csv --report out/new",
    );
    assert_has(&csv, &["\n\"'=1,\"\"<script>x</script>&[a](b)|]]>\",16,"]);
    let page = fs::read_to_string(folder.path().join("out/new/index.html")).unwrap();
    assert_has(
        &page,
        &[
            "Machine",
            "Against depth",
            "Against level",
            "Speed-up by back end",
            "by component",
            "&lt;script&gt;",
        ],
    );
    assert_eq!(page.matches("<svg").count(), 3 + usize::from(Backend::available().len() > 1));
    for markup in ["<script", "]]>", "href=", "src=", "url(", "NaN"] {
        assert!(!page.contains(markup), "{markup}");
    }
}

#[test]
fn the_report_has_every_file_that_it_links_to() {
    let folder = tempdir().unwrap();
    write_set(folder.path(), HOSTILE, 16, 12289);
    text(folder.path(), "report set.toml toy --depth 4 --turns 1 --no-memory");
    let read = |name: &str| fs::read_to_string(folder.path().join("reports").join(name)).unwrap();
    let page = read("README.md");
    assert_has(
        &page,
        &[
            "signature is linear",
            "at every depth",
            "R² = 1.000",
            "update is logarithmic",
            "\\<script\\>",
        ],
    );
    let links: Vec<_> = page
        .split("](")
        .skip(1)
        .map(|rest| rest.split(')').next().unwrap())
        .filter(|&link| link != "b")
        .collect();
    assert_eq!(links.len() + 1, fs::read_dir(folder.path().join("reports")).unwrap().count());
    assert_has(
        &links.join(" "),
        &["headline.svg", "flame-sign-stern.svg", "flame-verify-compact.svg", "depths.csv"],
    );
    for name in links.into_iter().filter(|name| name.ends_with(".svg")) {
        assert!(read(name).contains("</svg>") && !read(name).contains("<script>x"), "{name}");
    }
}

#[test]
fn a_profile_names_its_kernels_and_phases() {
    let folder = tempdir().unwrap();
    // Long pieces are sorted, which makes permuting the largest phase by far.
    let set = text(here(), "params show toy --toml").replace("piece = 1", "piece = 4096");
    fs::write(folder.path().join("set.toml"), set).unwrap();
    let profile = json(
        folder.path(),
        "profile sign --params set.toml --depth 8 --threads 3 --seconds 1 --out flame.svg",
    );
    let phases = profile["phases"].as_array().unwrap();
    assert!((phases.iter().map(|phase| number(phase, "share")).sum::<f64>() - 1.0).abs() < 1e-9);
    assert_eq!(phases[0]["name"], "permutations");
    let flamegraph = fs::read_to_string(folder.path().join("flame.svg")).unwrap();
    assert_has(&flamegraph, &["stern::permutation::", "fdgs_kernels::", "sort"]);
}

#[test]
fn bad_requests_are_refused_with_their_cause_and_leave_no_file() {
    let folder = tempdir().unwrap();
    write_set(folder.path(), "composite", 16, 12288);
    fs::write(folder.path().join("README.md"), "# Mine").unwrap();
    for (arguments, cause) in [
        ("params show set.toml", "modulus: 12288 is not prime; try"),
        ("params show lattice", "lattice-128"),
        ("demo --depth 33", "from 1 to 32"),
        ("params search --security 999 --out new.toml", "security"),
        ("params search --security 128 --depth 0 --out new.toml", "depth"),
        ("bench toy --depth 3,0", "depth"),
        ("bench toy --operation forge", "judge-denial"),
        ("bench toy --piece 0", "piece"),
        ("bench toy --turns 0", "turns"),
        ("bench toy --report set.toml", "cannot write"),
        ("profile sign --params toy --out missing/flame.svg", "cannot write"),
        ("profile sign --seconds NaN --out flame.svg", "from 0.1"),
        ("report toy --out .", "not a report"),
    ] {
        let (out, errors) = expect(2, folder.path(), arguments);
        assert!(out.is_empty() && errors.contains(cause), "{arguments}: {errors}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}
