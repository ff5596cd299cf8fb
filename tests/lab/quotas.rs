//! `--quota`, in each command that takes it.

use super::*;

#[test]
fn a_quota_changes_only_the_figures_of_a_signature() {
    let [none, one, many] = ["", " --quota 1", " --quota 100"]
        .map(|quota| json(here(), &format!("params show lp-128{quota}")));
    assert!(none.get("quota").is_none() && many["quota"] == 100);
    for key in ["sizes.slim.signature", "sizes.stern.signature", "sign_dimension"] {
        assert!(number(&none, key) < number(&one, key) && number(&one, key) < number(&many, key));
    }
    assert_eq!(none["sizes"]["slim"]["opening"], many["sizes"]["slim"]["opening"]);
    assert_eq!(number(&many, "memory.scope"), 100.0 * number(&one, "memory.scope"));
    assert_has(&text(here(), "params show lp-128 --quota 5"), &["quota 5", "scope, expanded"]);
}

#[test]
fn rows_tell_their_quota_and_match_only_rows_with_the_same() {
    let folder = tempdir().unwrap();
    let (folder, bench) = (folder.path(), "bench toy --depth 1 --turns 1");
    let measured = rows(folder, &format!("{bench} --quota 40"));
    assert_eq!(measured.len(), 8);
    assert!(measured.iter().all(|row| row["quota"] == 40 && row["proof"] == "slim"));
    let sizes = json(folder, "params show toy --depth 1 --quota 40");
    assert_eq!(measured[2]["expected_bytes"], sizes["sizes"]["slim"]["signature"]);
    assert!(
        (number(&measured[2], "bytes") / number(&measured[2], "expected_bytes") - 1.0).abs() < 0.1
    );
    fs::write(folder.join("old.json"), Value::from(measured).to_string()).unwrap();

    let both = format!("{bench} --no-memory --operation update,sign --quota none,40");
    let compared = rows(folder, &format!("{both} --baseline old.json"));
    let has = |key| compared.iter().map(|row| row.get(key).is_some()).collect::<Vec<_>>();
    assert_eq!(has("quota"), [false, false, true, true]);
    assert_eq!(has("baseline_ratio"), [true, false, true, true]);
    let table = text(folder, &both);
    assert!(table.contains("quota") && table.matches("update").count() == 1, "{table}");
    let csv = text(folder, &format!("{both} --csv"));
    let last: Vec<_> = csv.lines().filter_map(|line| line.rsplit(',').next()).collect();
    assert_eq!(last, ["quota", "", "", "40", "40"]);
}

#[test]
fn a_profile_counts_the_work_of_its_scope() {
    let folder = tempdir().unwrap();
    let profile = "profile verify --params toy --depth 1 --seconds 0.2 --out flame.svg";
    let [none, scoped] = ["--proof slim", "--quota 40"]
        .map(|more| json(folder.path(), &format!("{profile} {more}")));
    assert!(none.get("quota").is_none() && scoped["quota"] == 40 && scoped["proof"] == "slim");
    let work = "floor.multiply_adds.count";
    assert!(number(&none, work) < number(&scoped, work));
}

#[test]
fn a_set_that_allows_no_scope_is_refused_a_quota_and_its_demo_has_no_poll() {
    let folder = tempdir().unwrap();
    write_set(folder.path(), "small", 16, 7681);
    assert_has(
        &expect(2, folder.path(), "bench set.toml --quota 1").1,
        &["small allows no scopes"],
    );
    assert_has(&text(folder.path(), "demo --params set.toml --depth 1"), &["there is no poll"]);
}
