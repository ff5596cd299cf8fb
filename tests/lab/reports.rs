//! Reports and profiles.

use super::*;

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
            "Time over the floor",
            "&lt;script&gt;",
        ],
    );
    assert_eq!(page.matches("<svg").count(), 3 + usize::from(Backend::available().len() > 1));
    for markup in ["<script", "]]>", "href=", "src=", "url(", "NaN"] {
        assert!(!page.contains(markup), "{markup}");
    }
    let plot = fs::read_to_string(folder.path().join("out/new/depth.svg")).unwrap();
    assert!(page.contains(plot.split("</svg>").next().unwrap()));
}

#[test]
#[cfg(target_pointer_width = "64")]
fn the_report_has_every_file_that_it_links_to() {
    let folder = tempdir().unwrap();
    write_set(folder.path(), HOSTILE, 16, 12289);
    text(folder.path(), "report set.toml lp-toy --depth 4 --turns 1 --no-memory");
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
        &["headline.svg", "flame-sign-stern.svg", "flame-verify-slim.svg", "depths.csv"],
    );
    figures::assert_styles(&read);
    for name in links.into_iter().filter(|name| name.ends_with(".svg")) {
        assert!(read(name).contains("</svg>") && !read(name).contains("<script>x"), "{name}");
    }
}

#[test]
#[cfg(target_pointer_width = "64")]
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

    let floor = |key: &str| number(&profile["floor"], key);
    let units = [
        "keccak_permutations",
        "multiply_adds",
        "rejections",
        "swaps",
        "comparators",
        "packed_residues",
    ];
    let priced: f64 = units.iter().map(|unit| floor(&format!("{unit}.seconds"))).sum();
    assert!(floor("comparators.count") > 1e5 && number(&phases[0], "time_over_floor") > 0.0);
    assert!(floor("multiply_adds.count") > 1e5 && floor("butterflies.count") == 0.0);
    assert!((floor("time_over_floor") * priced / floor("measured_seconds") - 1.0).abs() < 1e-9);
}

#[test]
#[cfg(target_pointer_width = "64")]
fn a_page_replaces_only_an_earlier_one() {
    let folder = tempdir().unwrap();
    let (folder, mine) = (folder.path(), "my own work");
    let request =
        "bench toy --depth 1 --proof stern --operation sign --turns 1 --no-memory --report .";
    let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap();
    for name in ["index.html", "level.svg"] {
        fs::write(folder.join(name), mine).unwrap();
        assert_has(&expect(2, folder, request).1, &[name, "not a report", "--report"]);
        assert_eq!((read(name).as_str(), fs::read_dir(folder).unwrap().count()), (mine, 1));
        fs::remove_file(folder.join(name)).unwrap();
    }
    text(folder, request);
    text(folder, &format!("{request} --flamegraphs"));
    assert_has(&read("index.html"), &["href=\"flame-verify-stern.svg\""]);
    assert_has(&read("flame-sign-stern.svg"), &["fdgs::proof"]);
}
