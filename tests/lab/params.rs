//! `fdgs params`.

use super::*;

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
    assert_eq!(sets.len(), fdgs::Params::builtins().len());
    for set in sets {
        assert_has(&table, &[set["name"].as_str().unwrap()]);
        for proof in [
            "",
            "compact.signature.",
            "compact.opening.",
            "compact.denial.",
            "slim.signature.",
            "slim.opening.",
            "slim.denial.",
        ] {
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
fn show_knows_short_randomness_the_slim_proof_and_the_cheapest_attack() {
    let shown = json(here(), "params show lp-128");
    assert_eq!(shown["scheme"], "lindner-peikert");
    for (key, figure) in [
        ("sign_dimension", 218269.0),
        ("opening_dimension", 93000.0),
        ("noise.worst", 1537.0),
        ("slim.signature.subgroup", 512.0),
        ("slim.signature.cosets", 32.0),
        ("slim.signature.queries", 47.0),
        ("slim.signature.extension_degree", 12.0),
        ("slim.signature.work_bits", 14.0),
        ("slim.signature.rows", 122.0),
        ("lwe.samples", 788.0),
        ("lwe.core_svp_bits", 122.3),
        ("lwe.quantum_core_svp_bits", 111.0),
        ("lwe.dual_hybrid_bits", 118.6),
        ("weakest_bits", 118.6),
        ("required_bits", 115.5),
    ] {
        assert!((number(&shown, key) - figure).abs() < 0.3, "{key}");
    }
    assert!((45e3..46.5e3).contains(&number(&shown, "sizes.slim.signature")));
    let [classical, quantum] =
        ["", "quantum_"].map(|kind| number(&shown, &format!("lwe.{kind}dual_hybrid_bits")));
    assert!(0.265 / 0.292 * classical <= quantum && quantum < classical - 5.0);
    assert!(number(&shown, "sis.quantum_core_svp_bits") < number(&shown, "sis.core_svp_bits"));
    assert_has(
        &text(here(), "params show lp-128"),
        &["lindner-peikert", "Slim proof", "dual hybrid", "quantum"],
    );
}

#[test]
fn list_sets_ones_own_files_side_by_side() {
    let folder = tempdir().unwrap();
    write_set(folder.path(), "toy", 16, 12289);
    let (table, warnings) = expect(0, folder.path(), "params list set.toml lp-128 toy");
    let names: Vec<_> = table.lines().skip(1).filter_map(|line| line.split("  ").next()).collect();
    assert_eq!(names, ["toy #2", "lp-128", "toy"]);
    assert_has(&warnings, &["not the built-in set"]);
    let sets = rows(folder.path(), "params list set.toml toy");
    assert_eq!([&sets[0]["label"], &sets[1]["label"]], ["toy #2", "toy"]);
    assert_eq!(sets[0]["encryption_dimension"], 13);
}

#[test]
fn the_search_keeps_its_margin_and_its_scheme() {
    let folder = tempdir().unwrap();
    let request = "params search --security 64 --scheme lindner-peikert --proof slim --margin 6";
    let found = json(folder.path(), &format!("{request} --out found.toml"));
    assert_eq!(found["scheme"], "lindner-peikert");
    let deepest = json(folder.path(), "params show found.toml --depth 32");
    let spare = number(&deepest, "weakest_bits") - number(&deepest, "required_bits");
    assert!((6.0..7.0).contains(&spare), "{spare}");
}

#[test]
fn the_front_rises_in_both_size_and_hardness() {
    let folder = tempdir().unwrap();
    let front =
        rows(folder.path(), "params search --security 32 --depth 4 --front --plot front.svg");
    assert!(front.len() > 3);
    for key in ["weakest_bits", "signature_bytes"] {
        assert!(front.is_sorted_by(|a, b| number(a, key) < number(b, key)), "{key}");
    }
    fs::write(folder.path().join("last.toml"), front[front.len() - 1]["toml"].as_str().unwrap())
        .unwrap();
    let shown = json(folder.path(), "params show last.toml --depth 4");
    assert_eq!(shown["sizes"]["stern"]["signature"], front[front.len() - 1]["signature_bytes"]);
    let plot = fs::read_to_string(folder.path().join("front.svg")).unwrap();
    assert_has(&plot, &["cheapest attack", "<polyline"]);
}
