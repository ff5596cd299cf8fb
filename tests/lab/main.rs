//! The commands for studying parameters, run as a user runs them.
#![cfg(feature = "cli")]

mod bench;
mod figures;
mod marks;
mod params;
mod quotas;
mod reports;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use fdgs::Backend;
use serde_json::Value;
use tempfile::tempdir;

const HOSTILE: &str = "=1,\"<script>x</script>&[a](b)|]]>";

/// Runs a command in `folder`, on the file `stdin` there if there is one.
fn run(folder: &Path, arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fdgs"));
    command.stdin(fs::File::open(folder.join("stdin")).map_or(Stdio::null(), Stdio::from));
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
fn the_demo_tells_every_step_and_ends_with_what_to_ship() {
    for proof in ["stern", "compact", "slim"] {
        let told =
            text(here(), &format!("demo --params toy --depth 3 --proof {proof} --backend scalar"));
        let (story, comparison) = told.split_once("Every check passed").unwrap();
        let steps: Vec<_> =
            story.lines().skip(3).filter_map(|line| line.split(' ').next()).collect();
        assert_eq!(steps[4..10], ["sign", "verify", "trace", "judge", "deny", "judge-denial"]);
        assert_has(
            story,
            &[
                proof,
                "scalar back end",
                "second vote is caught",
                "can no longer sign",
                "still valid for epoch 1",
            ],
        );
        assert_has(
            comparison,
            &["stern", "compact", "slim", "signature", "opening", "denial", "judge-denial"],
        );
        let (_, last) = comparison.split_once("The paper's scheme").unwrap();
        assert_has(last, &["toy, stern", "lp-toy, slim", "group key", "to ship"]);
    }
}

#[test]
fn bad_requests_are_refused_with_their_cause_and_leave_no_file() {
    let folder = tempdir().unwrap();
    write_set(folder.path(), "composite", 16, 12288);
    fs::write(folder.path().join("README.md"), "# Mine").unwrap();
    for (arguments, cause) in [
        ("params show set.toml", "set.toml: modulus: 12288 is not prime; try"),
        ("params show lattice", "lattice-128"),
        ("demo --depth 33", "from 1 to 32"),
        ("params search --security 999 --out new.toml", "security"),
        ("params search --security 128 --depth 0 --out new.toml", "depth"),
        ("bench toy --depth 3,0", "depth"),
        ("params list --depth 3,33", "from 1 to 32"),
        ("params list --csv --latex", "cannot be used with"),
        ("bench toy --json --latex", "cannot be used with"),
        ("bench toy --operation forge", "judge-denial"),
        ("bench toy --piece 0", "piece"),
        ("bench toy --quota 1,0", "from 1 to 256"),
        ("bench toy --quota many", "a number, or none"),
        ("params show toy --quota 257", "from 1 to 256"),
        ("params show toy --quota 1 --toml", "--quota"),
        ("profile sign --params toy --quota 0 --out flame.svg", "from 1 to 256"),
        ("bench toy --turns 0", "turns"),
        ("bench toy --report set.toml", "cannot write"),
        ("profile sign --params toy --out missing/flame.svg", "cannot write"),
        ("profile sign --seconds NaN --out flame.svg", "from 0.1"),
        ("report toy --out .", "not a report"),
        ("report toy --out -", "a folder"),
        ("demo --params set.toml", "set.toml: modulus"),
        ("params list toy set.toml", "set.toml: modulus"),
        ("bench toy set.toml", "set.toml: modulus"),
        ("report toy set.toml", "set.toml: modulus"),
        ("bench toy --baseline README.md", "README.md: it is not what"),
        ("bench toy --baseline old.json", "cannot read old.json"),
        ("bench toy --flamegraphs", "--report"),
        ("params search --security 64 --margin -1 --out new.toml", "margin must be from 0"),
        ("params search --security 64 --scheme ntru --out new.toml", "lindner-peikert"),
        ("params search --security 64 --out new.toml --plot ./new.toml", "cannot share one file"),
        ("params search --security 64 --out - --json", "cannot share standard output"),
        ("profile sign --json --out -", "cannot share standard output"),
    ] {
        let (out, errors) = expect(2, folder.path(), arguments);
        assert!(out.is_empty() && errors.contains(cause), "{arguments}: {errors}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn a_set_can_come_from_standard_input_and_is_never_overwritten() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    write_set(folder, "mine", 16, 12289);
    fs::copy(folder.join("set.toml"), folder.join("stdin")).unwrap();
    assert_eq!(json(folder, "params show -")["name"], "mine");
    assert_has(&expect(2, folder, "params list - -").1, &["two inputs"]);

    let (_, refusal) = expect(2, folder, "profile sign --params set.toml --out ./set.toml");
    assert_has(&refusal, &["both an input and the output"]);
    assert_eq!(json(folder, "params show set.toml")["name"], "mine");
}
