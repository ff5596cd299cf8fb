//! The rule for K, c, m, t and σ.

use super::SHAPE;
use crate::ground::testing::assert_fails;
use crate::params::is_odd_prime;
use crate::proof::rows::{Shape, merkle};
use crate::proof::slim::{Plan, Slim};
use crate::sizes::{Model, PROOFS};
use crate::{Backend, Kind, Params, ProofSystem};

/// From an independent model: K, m, t, σ and the rows of a signature, and the sizes in kB.
#[test]
fn the_built_in_sets_have_the_modelled_plans() {
    for (name, dimensions, sizes) in [
        ("lp-128", (512, 14, 47, 12, 122), [45.7, 48.0]),
        ("lp-192", (1024, 9, 74, 16, 96), [88.6, 88.8]),
        ("lp-256", (1024, 11, 100, 20, 133), [136.6, 136.3]),
        ("lattice-128", (512, 14, 47, 12, 166), [52.0, 115.5]),
        ("lattice-192", (1024, 9, 74, 15, 128), [96.8, 199.9]),
        ("lattice-256", (1024, 16, 99, 19, 180), [158.3, 334.4]),
    ] {
        let params = Params::builtin(name).unwrap();
        let model = Model::new(&params, 20).unwrap();
        let plan @ Plan { code, degree, radius, .. } =
            model.provers.slim.plan(model.outline(Kind::Signature).shape).unwrap();
        assert_eq!(
            (code.size, radius.closeness, code.queries, degree, plan.rows()),
            dimensions,
            "{name}"
        );
        for (kind, size) in PROOFS.into_iter().zip(sizes) {
            let found = model.proof(kind, ProofSystem::Slim).unwrap().expected() as f64 / 1000.0;
            // That model leaves out the padding of bit planes.
            assert!((found / size - 1.0).abs() < 0.003, "{name}: {found}");
        }
    }
}

/// The bad challenges for two words: E, which a plan allows for, and the smaller count E′ of Dao,
/// Kominers and Thaler.
fn bad_challenges(plan: &Plan) -> [f64; 2] {
    let (n, d) = (plan.code.columns() as f64, plan.code.size as f64 - 1.0);
    let m = f64::from(plan.radius.closeness);
    [(m + 0.5).powi(7) * (n / d).powf(1.5), (2.0 * m + 1.0).powi(3) / d].map(|x| x * n * n / 3.0)
}

/// The two halves of the error, as logarithms, from the formula in floating point.
fn errors(plan: &Plan, modulus: u32, queries: usize, degree: usize) -> [f64; 2] {
    let (k, n, m) =
        (plan.code.size as f64, plan.code.columns() as f64, f64::from(plan.radius.closeness));
    let (a, d) = (((1.0 + 0.5 / m) * (k * n).sqrt() - 1e-9).ceil(), k - 1.0);
    let candidates = (n * (a - d) / (a * a - n * d)).floor();
    let each = (degree as f64).exp2() + 4.0 * k.log2() + 4.0;
    let bad = bad_challenges(plan)[0] + candidates * each;
    [
        queries as f64 * (a / n).log2() - f64::from(plan.work_bits),
        bad.log2() - degree as f64 * f64::from(modulus).log2(),
    ]
}

#[test]
fn every_plan_reaches_its_level_with_nothing_to_spare() {
    for params in Params::builtins() {
        let (half, q) = (-f64::from(params.security() + 1), params.modulus());
        for (depth, kind) in (1..=32).flat_map(|depth| PROOFS.map(|kind| (depth, kind))) {
            let plan @ Plan { code, layout, degree, .. } = Plan::new(
                params.security(),
                params.modulus(),
                Model::new(&params, depth).unwrap().outline(kind).shape,
            )
            .unwrap();
            assert!(errors(&plan, q, code.queries, degree).iter().all(|&error| error <= half));
            // Rounding up the field's count costs at most a fifth of a bit.
            assert!(
                errors(&plan, q, code.queries - 1, degree - 1)
                    .iter()
                    .all(|&error| error > half - 0.2)
            );
            assert!(plan.soundness_bits() >= f64::from(params.security()));
            // The smaller count fits even if each row is charged for it.
            let [allowed, smaller] = bad_challenges(&plan);
            assert!(smaller * (plan.rows() as f64) < allowed);

            // The code's points must be distinct, and none may lie in H.
            assert!(
                (q as usize - 1).is_multiple_of(code.size)
                    && q as usize > code.size + code.columns()
            );
            assert_eq!(layout.points + 2 * degree + code.queries, code.size);
            assert!(layout.points >= plan.elements()[0] * degree);
        }
    }
}

/// The search skips most plans by a bound. This one skips none.
#[test]
fn the_search_finds_the_cheapest_of_all_plans() {
    for (security, q, bits) in
        [(16, 12289u32, 99), (50, 40961, 9000), (128, 61441, 1), (200, 786433, 3_000_000)]
    {
        let best = Plan::new(security, q, Shape { bits, ..SHAPE }).unwrap();
        let cost = |size: usize, cosets: usize, queries: usize, degree: usize| {
            let (points, rounds) =
                (size.checked_sub(queries + 2 * degree)?, 3 * size.ilog2() as usize + 2);
            let rows = (points >= rounds * degree)
                .then(|| bits.div_ceil(points) + 3 * SHAPE.triples.div_ceil(points) + 1)?;
            let seeds = queries + 2 * merkle::most_siblings(cosets * size, queries);
            let residues = queries * rows + degree * (rounds + 2 * rows + 1 + size);
            Some(
                residues * (q.ilog2() as usize + 1)
                    + seeds * 8 * security.max(128).div_ceil(8) as usize,
            )
        };
        let mut all = Vec::new();
        for (size, cosets) in
            (2..17).flat_map(|variables| [4, 8, 16, 32].map(|cosets| (1 << variables, cosets)))
        {
            for closeness in (3..=16).filter(|_| {
                (q as usize - 1).is_multiple_of(size) && (cosets + 1) * size < q as usize
            }) {
                let mut plan = best;
                (plan.code.size, plan.code.cosets, plan.radius.closeness) =
                    (size, cosets, closeness);
                let least = |half: usize| {
                    (2..)
                        .find(|&x| errors(&plan, q, x, x)[half] <= -f64::from(security + 1))
                        .unwrap()
                };
                all.extend(
                    cost(size, cosets, least(0), least(1))
                        .map(|cost| (cost, size, cosets, closeness)),
                );
            }
        }
        let (_, size, cosets, closeness) = all.into_iter().min().unwrap();
        assert_eq!(
            (best.code.size, best.code.cosets, best.radius.closeness),
            (size, cosets, closeness)
        );
    }
}

#[test]
fn a_modulus_that_allows_no_proof_is_refused_with_one_that_does() {
    for security in [8, 16, 128, 256] {
        for modulus in [3, 257, 353, 12301, 65521, 1_000_003, (1 << 30) - 35] {
            let refusal = Plan::new(security, modulus, SHAPE).unwrap_err().to_string();
            assert!(
                refusal.contains("the slim proof needs q - 1 to be a multiple of"),
                "{refusal}"
            );
            let advice = refusal.rsplit_once("try modulus = ").unwrap().1.parse().unwrap();
            assert!(is_odd_prime(advice) && advice < 1 << 30);
            Plan::new(security, advice, SHAPE).unwrap();
        }
    }
    // A modulus that is larger than it need be would weaken the set.
    assert_fails(Plan::new(128, 7681, SHAPE), "try modulus = 12289");
    assert_fails(Plan::new(16, 12289, Shape { largest_count: 12289, ..SHAPE }), "q above 12289");
    assert_fails(Plan::new(128, 61441, Shape { bits: 1 << 24, ..SHAPE }), "use the Stern proof");
}

#[test]
fn the_session_of_each_shape_is_worked_out_once() {
    let engine = Slim::new(fdgs_kernels::Field::<u16>::new(12289, Backend::best()).unwrap(), 16);
    let sessions = || (1..9).map(|bits| engine.session(Shape { bits, ..SHAPE }).unwrap());
    let first: Vec<_> = sessions().collect();
    assert!(sessions().zip(&first).all(|(again, &first)| std::ptr::eq(again, first)));
    assert!(first.iter().map(|session| session.plan.layout.shape.bits).eq(1..9));
}
