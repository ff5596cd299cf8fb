//! Parameter sets: their figures, their files, and the advice that comes with each refusal.

use fdgs::params::{DEFAULT_DEPTH, MAX_DEPTH, Noise, Samples, Scheme};
use fdgs::{Error, Params};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use toml::{Table, Value};

const DEFAULT: &str = include_str!("../params/lattice-128.toml");
const GAUSSIAN: &str = r#"encryption.noise.kind = "gaussian""#;
const BINOMIAL: &str = r#"encryption.noise.kind = "binomial""#;
const SHORT: &str = r#"encryption.scheme = "lindner-peikert""#;
const LARGEST_MODULUS: &str = "modulus = 1073741789";

fn builtin(name: &str) -> Params {
    Params::builtin(name).unwrap()
}

fn parse(text: &str) -> Result<Params, Error> {
    Params::from_toml(text.as_bytes())
}

/// `text` after each edit: `dotted.key = value` sets a key, and a bare key removes it.
fn edited(text: &str, edits: &[impl AsRef<str>]) -> String {
    let mut root: Table = text.parse().unwrap();
    for edit in edits.iter().map(AsRef::as_ref) {
        let (path, value) = edit.split_once(" = ").unwrap_or((edit, ""));
        let mut parts: Vec<_> = path.split('.').collect();
        let last = parts.pop().unwrap();
        let table = parts.into_iter().fold(&mut root, |table, part| {
            if !table.get(part).is_some_and(Value::is_table) {
                table.insert(part.into(), Table::new().into());
            }
            table[part].as_table_mut().unwrap()
        });
        match value {
            "" => table.remove(last),
            _ => table.insert(last.into(), value.parse().unwrap()),
        };
    }
    root.to_string()
}

fn variant(edits: &[&str]) -> Params {
    parse(&edited(DEFAULT, edits)).unwrap()
}

/// The key and the problem of a refusal.
fn refusal<T: std::fmt::Debug>(result: Result<T, Error>) -> (String, String) {
    match result {
        Err(Error::Params { key, problem, .. }) => (key, problem),
        other => panic!("expected a refusal, got {other:?}"),
    }
}

/// The edits that a refusal offers.
fn offers(problem: &str) -> Vec<&str> {
    let (_, advice) = problem.rsplit_once("; try ").expect(problem);
    advice.split(" or ").collect()
}

#[test]
fn built_in_sets_have_their_stated_values() {
    let expected = [
        ("lattice-128", 128, 61441, 64, 768, 219, 16),
        ("lattice-192", 192, 114689, 96, 1120, 329, 24),
        ("lattice-256", 256, 147457, 128, 1504, 438, 32),
        ("paper", 128, 67104769, 800, 800, 219, 16),
        ("toy", 16, 12289, 8, 32, 28, 16),
        ("lp-128", 128, 61441, 64, 768, 219, 16),
        ("lp-192", 192, 61441, 104, 1088, 329, 24),
        ("lp-256", 256, 61441, 140, 1440, 438, 32),
        ("lp-toy", 16, 12289, 8, 32, 28, 16),
    ];
    let sets = Params::builtins();
    let found = sets.iter().map(|set| {
        let sizes = set.at_depth(MAX_DEPTH).unwrap();
        assert_eq!(sizes.digest_bytes, 2 * sizes.seed_bytes);
        let kinds = match set.name() {
            "paper" => (Samples::Paper, Noise::Gaussian { sigma: 24.0, bound: 192 }),
            name if name.starts_with("lp-") => (Samples::Square, Noise::Uniform { bound: 1 }),
            _ => (Samples::Minimal, Noise::Uniform { bound: 1 }),
        };
        assert_eq!((set.samples(), set.noise()), kinds);
        let (hash, encryption) = (set.hash_dimension(), set.encryption_dimension());
        (
            set.name(),
            set.security(),
            set.modulus(),
            hash,
            encryption,
            sizes.rounds,
            sizes.seed_bytes,
        )
    });
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

#[test]
fn dimensions_match_an_independent_model() {
    for (name, depth, expected) in [
        ("lattice-128", 10, (16, 12632, 12632, 157041)),
        ("lattice-128", 20, (16, 12791, 12791, 260097)),
        ("lattice-192", 20, (17, 19545, 22938, 411145)),
        ("lattice-256", 20, (18, 26679, 29492, 576769)),
        ("paper", 10, (26, 42120, 13420954, 2331697)),
        ("lp-128", 20, (16, 768, 12289, 218269)),
    ] {
        let params = builtin(name);
        let sizes = params.at_depth(depth).unwrap();
        let (k, samples) = (sizes.modulus_bits, sizes.encryption_samples);
        assert_eq!((k, samples, sizes.noise_limit, sizes.sign_dimension), expected);
        assert_eq!(sizes.node_bits, params.hash_dimension() * k);
        assert_eq!(sizes.key_bits, 2 * sizes.node_bits);
    }
}

#[test]
fn pieces_have_defaults_and_limits() {
    let pieces = |params: Params| (params.piece(), params.opening_piece());
    let paper = builtin("paper");
    assert_eq!(pieces(variant(&["stern"])), (1, 1));
    assert_eq!(pieces(variant(&["stern = { piece = 128 }"])), (128, 128));
    assert_eq!(pieces(paper.with_piece(5000).unwrap()), (5000, 4096));
    for piece in [0, 65537, usize::MAX] {
        assert_eq!(refusal(paper.with_piece(piece)).0, "stern.piece");
    }
    assert_eq!(pieces(paper), (65536, 1));
}

#[test]
fn a_written_file_reads_back() {
    let awkward =
        variant(&[r#"name = "<b>\"é\" \\ 'x'""#, GAUSSIAN, "encryption.noise.sigma = 3.19"]);
    for params in Params::builtins().into_iter().chain([awkward, variant(&[BINOMIAL])]) {
        assert_eq!(parse(&params.to_toml()).unwrap(), params);
    }
}

#[test]
fn load_takes_a_name_or_a_path() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.toml");
    for missing in [Params::load(&path), Params::load(folder.path()), Params::builtin("mine")] {
        let (_, problem) = refusal(missing);
        assert!(problem.contains("lattice-128, lattice-192, lattice-256, paper, toy"));
    }
    std::fs::write(&path, DEFAULT).unwrap();
    assert_eq!(Params::load(&path).unwrap(), Params::load("lattice-128").unwrap());

    let padded = |length: usize| DEFAULT.to_owned() + &"#".repeat(length - DEFAULT.len());
    std::fs::write(&path, padded(64_000)).unwrap();
    assert!(Params::load(&path).is_ok());
    std::fs::write(&path, padded(64_001)).unwrap();
    assert!(refusal(Params::load(&path)).1.contains("at most 64000 bytes"));
}

#[test]
fn files_read_alike_however_they_were_saved() {
    let text = edited(DEFAULT, &[r#"name = "größer 𝔽""#]);
    let expected = parse(&text).unwrap();
    assert_eq!(expected.name(), "größer 𝔽");
    for mark in ["", "\u{feff}"] {
        for end in ["\n", "\r\n", "\r", " \t\n\n"] {
            let text = mark.to_owned() + &text.replace('\n', end);
            let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [little, big, text.into_bytes()] {
                assert_eq!(Params::from_toml(&bytes).unwrap(), expected);
            }
        }
    }
    let (_, problem) = refusal(Params::from_toml(b"security = 128\nname = \"caf\xe9\"\n"));
    assert!(problem.starts_with("line 2 is not UTF-8"), "{problem}");
}

#[test]
fn a_syntax_error_shows_its_line() {
    let (key, problem) = refusal(parse("name = \"a\"\r\nmodulus = 61,441\r\n"));
    assert_eq!(key, "line 2");
    assert!(problem.contains("modulus = 61,441"), "{problem}");
    assert_eq!(refusal(parse("security = 8\n\nsecurity = 9\n")).0, "line 3");
    let nested = format!("name = {}", "[".repeat(60_000));
    assert_eq!(refusal(parse(&nested)).0, "line 1");
}

#[test]
fn a_misspelt_key_gets_the_right_spelling() {
    for (edit, meant) in [
        ("modulos = 3", "modulus"),
        ("Security = 128", "security"),
        ("hash.dimention = 64", "hash.dimension"),
        ("encryption.dimensions = 64", "encryption.dimension"),
        ("encryption.noise.sgima = 2", "encryption.noise.sigma"),
        ("encrytpion = {}", "encryption"),
        ("piece = 4", "stern.piece"),
        ("hash.modulus = 3", "modulus"),
    ] {
        let (key, problem) = refusal(parse(&edited(DEFAULT, &[edit])));
        assert!(edit.starts_with(&format!("{key} =")), "{key}");
        assert_eq!(problem, format!("unknown key; did you mean {meant}?"));
    }
    let (_, problem) = refusal(parse(&edited(DEFAULT, &["colour = 3"])));
    assert!(problem.contains("the keys are name, security"), "{problem}");
    let (key, _) = refusal(parse(&format!("\"hash.dimension\" = 1\n{DEFAULT}")));
    assert_eq!(key, "\"hash.dimension\"");
}

/// The last edit is refused for this `reason` under its own key, and every offer mends the file.
fn assert_refused(edits: &[&str], reason: &str) {
    let text = edited(DEFAULT, edits);
    let (key, problem) = refusal(parse(&text));
    let culprit = edits.last().unwrap().split(' ').next().unwrap();
    assert!(key.starts_with(culprit), "{edits:?}: {key}: {problem}");
    assert!(problem.contains(reason), "{edits:?}: {problem}");
    for offer in offers(&problem) {
        let mended = parse(&edited(&text, &[offer])).and_then(|set| set.at_depth(MAX_DEPTH));
        assert!(mended.is_ok(), "{edits:?}: {problem}: {mended:?}");
    }
}

#[test]
fn a_missing_or_mistyped_key_gets_a_value_that_works() {
    for key in [
        "name",
        "security",
        "modulus",
        "hash.dimension",
        "encryption.dimension",
        "encryption.noise.kind",
        "encryption.noise.bound",
    ] {
        assert_refused(&[key], "is missing");
        assert_refused(&[&format!("{key} = 1.5")], "not a float");
        assert_refused(&[&format!("{key} = [1]")], "not an array");
    }
    assert_refused(&["encryption.samples"], "is missing");
    assert_refused(&[GAUSSIAN, "encryption.noise.sigma"], "is missing");
    assert_refused(&[r#"modulus = "65537""#], "try modulus = 65537");
    let shouted = r#"encryption.samples = "PAPER""#;
    assert_refused(&[LARGEST_MODULUS, shouted], r#"samples = "paper""#);
    assert_refused(&[r#"encryption.samples = "few""#], r#""minimal" or "paper""#);
    let kinds = r#""uniform", "gaussian" or "binomial""#;
    assert_refused(&[r#"encryption.noise.kind = "normal""#], kinds);
    assert_refused(&[r#"encryption.noise.kind = "Binomal""#], &format!("try {BINOMIAL}"));
    assert_refused(&["hash = 64"], "must be a table");
    assert_refused(&["stern = true"], "must be a table");
    let (key, _) = refusal(parse(&edited(DEFAULT, &["encryption.noise.sigma = 2"])));
    assert_eq!(key, "encryption.noise.sigma");
}

#[test]
fn the_scheme_is_regevs_unless_named_and_only_that_has_samples() {
    assert_eq!(variant(&[r#"encryption.scheme = "regev""#]), builtin("lattice-128"));
    assert_eq!(builtin("lattice-128").scheme(), Scheme::Regev);
    assert_eq!(variant(&["name = 'lp-128'", "encryption.samples", SHORT]), builtin("lp-128"));
    assert_eq!(builtin("lp-128").scheme(), Scheme::LindnerPeikert);

    let (key, problem) = refusal(parse(&edited(DEFAULT, &[SHORT])));
    assert_eq!(key, "encryption.samples");
    assert!(problem.contains("remove it"), "{problem}");
    for name in ["lp", "Lindner_Peikert", ""] {
        let edit = format!("encryption.scheme = {name:?}");
        assert_refused(&["encryption.samples", &edit], SHORT);
    }
    assert_refused(&["encryption.scheme = 1"], r#"try encryption.scheme = "regev""#);
    // 2·768·4096² + 4096 is past 32 bits.
    for (bound, reason) in [(4, "can reach 24580"), (4096, "can reach 25769807872")] {
        let edit = format!("encryption.noise.bound = {bound}");
        assert_refused(&["encryption.samples", SHORT, &edit], reason);
    }
}

#[test]
fn binomial_noise_has_a_bound_and_no_sigma() {
    let set = variant(&[BINOMIAL, LARGEST_MODULUS, "encryption.noise.bound = 4096"]);
    assert_eq!(set.noise(), Noise::Binomial { bound: 4096 });
    assert!(set.to_toml().contains(r#"noise = { kind = "binomial", bound = 4096 }"#));
    assert_refused(&[BINOMIAL, "encryption.noise.bound"], "is missing");
    for (bound, reason) in [
        ("0", "from 1 to 4096, not 0"),
        ("-2", "from 1 to 4096, not -2"),
        ("4097", "from 1 to 4096, not 4097"),
        ("1.5", "not a float"),
        // The worst case counts, however unlikely it is.
        ("2", "could break decryption: at depth 1 it can reach 24978"),
    ] {
        assert_refused(&[BINOMIAL, &format!("encryption.noise.bound = {bound}")], reason);
    }
    let (key, problem) =
        refusal(parse(&edited(DEFAULT, &[BINOMIAL, "encryption.noise.sigma = 1"])));
    assert_eq!(key, "encryption.noise.sigma");
    assert!(problem.starts_with("binomial noise has none; remove it"), "{problem}");
}

#[test]
fn binomial_noise_costs_by_its_bound_and_protects_by_its_deviation() -> Result<(), Error> {
    let set = |kind: &str, bound: u32| {
        let noise = format!("encryption.noise = {{ kind = '{kind}', bound = {bound} }}");
        variant(&["name = 'mine'", "modulus = 786433", "encryption.samples", SHORT, &noise])
    };
    let (binomial, uniform) = (set("binomial", 4), set("uniform", 4));
    assert_eq!(binomial.at_depth(20)?, uniform.at_depth(20)?);
    assert_eq!(binomial.sizes(20)?, uniform.sizes(20)?);

    // Binomial noise up to 4 and uniform noise up to 2 both have variance 2.
    let hardness = binomial.hardness(20)?;
    assert_eq!(hardness.lwe, set("uniform", 2).hardness(20)?.lwe);
    assert!(hardness.weakest_bits < uniform.hardness(20)?.weakest_bits);
    assert!(hardness.estimator_call().contains("noise = ND.CenteredBinomial(4)\n"));
    assert_eq!(set("binomial", 2).hardness(20)?.lwe.deviation, 1.0);

    let narrower = variant(&["name = 'mine'", "security = 130", BINOMIAL]).warning(20);
    assert!(narrower.unwrap().contains("raise encryption.dimension"));
    Ok(())
}

#[test]
#[cfg(feature = "lab")]
fn a_summary_names_the_noise() {
    for (set, kind, shown) in [
        (builtin("lattice-128"), "uniform", "uniform from -1 to 1"),
        (builtin("paper"), "gaussian", "Gaussian of width 24, from -192 to 192"),
        (variant(&[BINOMIAL]), "binomial", "binomial from -1 to 1"),
    ] {
        let summary = fdgs::lab::Summary::new(&set, 1).unwrap();
        assert_eq!(serde_json::to_value(&summary).unwrap()["noise"]["kind"], kind);
        assert!(summary.to_string().contains(shown), "{summary}");
    }
}

#[test]
fn a_value_past_its_limit_gets_one_that_works() {
    for (key, least, most) in [
        ("security", 8, 256),
        ("modulus", 3, 1073741789),
        ("hash.dimension", 1, 2048),
        ("encryption.dimension", 1, 8192),
        ("encryption.noise.bound", 1, 4096),
        ("stern.piece", 1, 65536),
        ("stern.opening_piece", 1, 32768),
    ] {
        for value in [i64::MIN, -1, least - 1, most + 1, (1 << 32) + least, i64::MAX] {
            let reason = format!("from {least} to {most}, not {value}");
            assert_refused(&[&format!("{key} = {value}")], &reason);
        }
    }
    for sigma in ["0", "-3", "0.49", "4097", "1e300", "inf", "nan"] {
        let edit = format!("encryption.noise.sigma = {sigma}");
        assert_refused(&[GAUSSIAN, &edit], "from 0.5 to 4096");
    }
    for name in ["", r"a\nb", r"\u001b[0m", &"é".repeat(33)] {
        assert_refused(&[&format!("name = \"{name}\"")], "1 to 64 bytes");
    }
    let beyond_toml = DEFAULT.replace("768", &"9".repeat(40));
    assert_eq!(refusal(parse(&beyond_toml)).0, "encryption.dimension");
}

#[test]
fn an_unworkable_set_gets_a_value_that_works() {
    for composite in [4, 3329 * 3, 61440, 65536, 251 * 251, 32749 * 32749] {
        assert_refused(&[&format!("modulus = {composite}")], "is not prime");
    }
    let (_, problem) = refusal(parse(&edited(DEFAULT, &["modulus = 65536"])));
    assert_eq!(offers(&problem), ["modulus = 65537"]);
    assert_refused(&["modulus = 3"], "could break decryption");
    assert_refused(&["modulus = 12289"], "could break decryption");
    assert_refused(&["encryption.noise.bound = 2"], "could break decryption");
    assert_refused(&["encryption.noise.bound = 4096"], "could break decryption");
    assert_refused(&[LARGEST_MODULUS, "encryption.dimension = 8192"], "matrices");
    assert_refused(&[LARGEST_MODULUS, "hash.dimension = 2048"], "matrices");
}

#[test]
fn a_tree_too_deep_for_a_set_is_refused() {
    let noisy = ["modulus = 49139", "encryption.dimension = 757", "security = 133"];
    let wide = [LARGEST_MODULUS, "encryption.dimension = 3900", "encryption.noise.bound = 2048"];
    for (edits, reason) in [(noisy, "could break decryption"), (wide, "opening's witness")] {
        let (_, problem) = refusal(variant(&edits).at_depth(MAX_DEPTH));
        assert!(problem.contains(reason), "{problem}");
        let mut offers = offers(&problem);
        let deepest: u32 = offers.pop().unwrap()["depth = ".len()..].parse().unwrap();
        assert!(variant(&edits).at_depth(deepest).is_ok());
        assert!(variant(&edits).at_depth(deepest + 1).is_err());
        assert!(!offers.is_empty());
        for offer in offers {
            let mended = variant(&[&edits[..], &[offer]].concat());
            assert!(mended.at_depth(MAX_DEPTH).is_ok(), "{offer}");
        }
    }
    for depth in [0, MAX_DEPTH + 1, u32::MAX] {
        assert_eq!(refusal(builtin("toy").at_depth(depth)).0, "depth");
        assert_eq!(refusal(builtin("toy").hardness(depth)).0, "depth");
    }
}

/// An integer of any magnitude below 2^`bits`.
fn magnitude(bits: u32) -> impl Strategy<Value = u32> {
    (0..bits, any::<u32>()).prop_map(|(bits, value)| value >> (31 - bits))
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn following_the_advice_mends_any_file(
        (security, modulus) in (magnitude(10), magnitude(32)),
        (hash, encryption, bound) in (magnitude(13), magnitude(15), magnitude(14)),
        rule in prop::sample::select(&["encryption.samples = 'minimal'", "encryption.samples = 'paper'", SHORT][..]),
        kind in prop::sample::select(&["encryption.noise.kind = 'uniform'", BINOMIAL][..]),
    ) {
        let mut text = edited(DEFAULT, &[
            format!("security = {security}"),
            format!("modulus = {modulus}"),
            format!("hash.dimension = {hash}"),
            format!("encryption.dimension = {encryption}"),
            "encryption.samples".into(),
            rule.into(),
            kind.into(),
            format!("encryption.noise.bound = {bound}"),
        ]);
        for _ in 0..8 {
            if let Err(error) = parse(&text) {
                text = edited(&text, &offers(&error.to_string())[..1]);
            }
        }
        let params = parse(&text).unwrap();
        let sizes = params.at_depth(1).unwrap();
        let (bound, samples) = (params.noise().bound(), sizes.encryption_samples as u32);
        let worst_noise = if rule == SHORT { 2 * samples * bound * bound + bound } else { bound * samples };
        prop_assert!(worst_noise <= sizes.noise_limit);
        prop_assert!(2 * sizes.noise_limit < params.modulus() / 2);
        let hardness = params.hardness(1).unwrap();
        prop_assert!(hardness.weakest_bits > 0.0 && hardness.sis.core_svp_bits.is_finite());
    }
}

#[test]
fn hardness_is_told_to_scripts_and_to_the_estimator() {
    let hardness = builtin("lattice-128").hardness(DEFAULT_DEPTH).unwrap();
    let json = serde_json::to_value(&hardness).unwrap();
    assert_eq!(json["lwe"]["block_size"], 419);
    assert_eq!(json["lwe"]["core_svp_bits"], hardness.lwe.core_svp_bits);
    assert_eq!(json["sis"]["core_svp_bits"], hardness.sis.core_svp_bits);
    let call = hardness.estimator_call();
    for part in
        ["Uniform(-1, 1)", "n=768, q=61441, Xs=noise, Xe=noise, m=12791", "n=64, q=61441, m=2560"]
    {
        assert!(call.contains(part), "{call}");
    }
    let call = builtin("paper").hardness(10).unwrap().estimator_call();
    assert!(call.contains("DiscreteGaussian(24.000)"), "{call}");
}

#[test]
fn only_weak_sets_draw_a_warning() {
    for params in Params::builtins() {
        for depth in 0..=MAX_DEPTH + 1 {
            assert_eq!(params.warning(depth).is_some(), params.name().ends_with("toy"));
        }
    }
    assert_eq!(variant(&["name = 'mine'", "security = 130"]).warning(DEFAULT_DEPTH), None);
    for (edit, reason) in [
        ("security = 80", "is insecure"),
        ("security = 140", "raise encryption.dimension"),
        ("encryption.dimension = 740", "raise encryption.dimension"),
        ("hash.dimension = 40", "raise hash.dimension"),
    ] {
        let warning = variant(&[edit]).warning(DEFAULT_DEPTH).expect(edit);
        assert!(warning.contains(reason), "{warning}");
    }
}
