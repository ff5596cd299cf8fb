//! `fdgs bench`.

use super::*;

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
    assert!(shown["sizes"]["slim"].is_null() && shown["slim"]["unavailable"].is_string());
}

#[test]
fn bench_measures_every_operation_but_enrols_only_when_asked() {
    let mut measured = rows(here(), "bench toy --depth 3 --turns 1");
    let names: Vec<_> = measured.iter().map(|row| row["operation"].as_str().unwrap()).collect();
    assert_eq!(
        names,
        ["setup", "update", "sign", "verify", "trace", "judge", "deny", "judge-denial"].repeat(2)
    );
    measured
        .extend(rows(here(), "bench toy --depth 6 --turns 1 --operation enrol,judge --proof slim"));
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
fn a_batch_is_reported_for_each_of_its_signatures() {
    let request = "bench lp-toy --depth 1 --turns 1 --operation verify-many --quota none,2";
    let measured = rows(here(), request);
    assert_eq!(measured.len(), 2);
    for row in measured {
        assert_eq!(row["operation"], "verify-many");
        assert!(
            (number(&row, "bytes") / number(&row, "expected_bytes") - 1.0).abs() < 0.1,
            "{row}"
        );
        assert_eq!(row["peak_memory_bytes"].is_u64(), cfg!(target_os = "linux"));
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
fn sets_of_one_name_are_never_taken_for_each_other() {
    let folder = tempdir().unwrap();
    // This one has no compact proof.
    write_set(folder.path(), "toy", 16, (1 << 30) - 35);
    let request = "bench set.toml toy --depth 1 --operation sign --turns 1 --no-memory";
    let labels: Vec<_> =
        rows(folder.path(), request).iter().map(|row| row["params"].clone()).collect();
    assert_eq!(labels, ["toy #2", "toy", "toy"]);
    assert_has(&text(folder.path(), &format!("{request} --csv")), &["\ntoy #2,", "\ntoy,"]);

    let (tables, warnings) = expect(0, folder.path(), request);
    assert_has(&warnings, &["set 1 is shown as toy #2", "toy #2 has no compact proof"]);
    let (_, ratios) = tables.split_once("Stern against").unwrap();
    assert!(ratios.contains("toy") && !ratios.contains("#2"), "{ratios}");
}

#[test]
fn a_baseline_gives_each_matching_row_its_ratio() {
    let folder = tempdir().unwrap();
    let (folder, quick) = (folder.path(), "--depth 1 --operation sign --turns 1 --no-memory");
    let save =
        |rows: &[Value]| fs::write(folder.join("old.json"), Value::from(rows).to_string()).unwrap();
    let compare =
        |more: &str| expect(0, folder, &format!("bench {more} {quick} --baseline old.json"));
    let mut old = rows(folder, &format!("bench toy {quick}"));
    (old[0]["median_seconds"], old[0]["spread"]) = (1e3.into(), 0.into());
    (old[1]["median_seconds"], old[1]["spread"]) = (1e3.into(), 1e9.into());
    save(&old);
    let (printed, warnings) = compare("toy lp-toy --json");
    let new: Vec<Value> = serde_json::from_str(&printed).unwrap();
    let ratio = number(&new[0], "baseline_ratio") / number(&new[0], "median_seconds");
    assert!((ratio * 1e3 - 1.0).abs() < 1e-9 && new[2].get("baseline_ratio").is_none());
    assert_eq!([0, 1].map(|row| &new[row]["baseline_change"]), ["faster", "within-spread"]);
    assert!(warnings.contains("2 of 4 rows") && !warnings.contains("machine"), "{warnings}");

    // A namesake with other values is no match.
    write_set(folder, "toy", 16, 12289);
    assert_has(&compare("set.toml").1, &["2 of 2 rows"]);

    old[0]["machine"] = "an abacus".into();
    save(&old);
    let (table, warnings) = compare("toy");
    assert_has(&table, &["faster, beyond the spread", "within the spread"]);
    assert_has(&warnings, &["another machine", "an abacus"]);
    assert_has(&compare("lp-toy").1, &["2 of 2 rows", "an abacus"]);

    // A stored file may lack the machine, the fingerprint and the hardness.
    for row in &mut old {
        row.as_object_mut()
            .unwrap()
            .retain(|key, _| !["machine", "params_id", "weakest_bits"].contains(&&key[..]));
    }
    save(&old);
    let (csv, warnings) = compare("toy --csv");
    assert_has(&csv, &[",machine,baseline_ratio,baseline_change,weakest_bits\n", ",faster,"]);
    assert_has(&warnings, &["does not say which machine"]);
    assert_has(&compare("toy --latex").0, &[" & over baseline \\\\\n", "\\texttimes{} \\\\\n"]);
}

#[test]
fn an_operation_with_no_proof_matches_a_baseline_of_any_proof() {
    let folder = tempdir().unwrap();
    let bench = "bench toy --depth 1 --operation setup --turns 1 --no-memory";
    let old = rows(folder.path(), &format!("{bench} --proof stern,slim"));
    fs::write(folder.path().join("old.json"), Value::from(old).to_string()).unwrap();
    let compare = format!("{bench} --proof compact --baseline old.json --report out");
    let (table, warnings) = expect(0, folder.path(), &compare);
    assert!(table.contains("the spread") && !warnings.contains("no match"), "{table}{warnings}");
    assert_has(&fs::read_to_string(folder.path().join("out/index.html")).unwrap(), &["baseline"]);
}
