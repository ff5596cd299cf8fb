//! The rule for K, t and σ.

use super::SHAPE;
use crate::Params;
use crate::ground::testing::assert_fails;
use crate::proof::compact::Plan;
use crate::proof::rows::Shape;
use crate::relation::opening::Claim;
use crate::relation::{opening, signing};

#[test]
fn every_plan_reaches_its_level_with_nothing_to_spare() {
    for params in Params::builtins() {
        let (security, q) = (params.security(), params.modulus());
        for depth in 1..=32 {
            let dimensions = params.at_depth(depth).unwrap();
            let [opening, denial] = [Claim::Signed, Claim::DidNotSign]
                .map(|claim| opening::outline(&params, &dimensions, claim).shape);
            for shape in [signing::outline(&params, &dimensions, 0).shape, opening, denial] {
                let plan = Plan::new(security, q, shape).unwrap();
                let columns = |t: usize| t as f64 * (5.0f64 / 8.0).log2();
                let field = |sets: usize| {
                    ((2 * plan.columns() + (1 << sets)) as f64).log2()
                        - sets as f64 * f64::from(q).log2()
                };
                let half = -f64::from(security + 1);
                assert!(columns(plan.queries) <= half && half < columns(plan.queries - 1));
                assert!(field(plan.sets) <= half && half < field(plan.sets - 1));

                // The code's points must be distinct, and none may lie in H.
                let order = q as usize - 1;
                assert!(order.is_multiple_of(plan.size) && order >= plan.size + plan.columns());
                assert!(plan.layout().points * plan.rows() >= shape.len());
            }
        }
    }
}

#[test]
fn a_modulus_needs_nine_cosets_of_a_subgroup_larger_than_t() {
    // t = 26, so K ≥ 32: 256 has eight cosets, 352 eleven, and 12288 + 12 no such subgroup.
    assert_fails(Plan::new(16, 257, SHAPE), "try modulus = 40961");
    assert_eq!(Plan::new(16, 353, SHAPE).unwrap().size, 32);
    assert_fails(Plan::new(16, 12301, SHAPE), "try modulus = 40961");
}

/// A Hamming weight of q would be zero mod q, and have no inverse.
#[test]
fn a_count_must_be_below_the_modulus() {
    let plan = |largest_count| Plan::new(16, 353, Shape { largest_count, ..SHAPE });
    assert_eq!(plan(352).unwrap().size, 32);
    assert_fails(plan(353), "q above 353");
}

#[test]
fn a_witness_past_the_limit_is_refused() {
    let plan = |bits| Plan::new(128, 61441, Shape { bits, triples: 0, ..SHAPE });
    assert_eq!(plan(1 << 24).unwrap().size, 4096);
    assert_fails(plan((1 << 24) + 1), "use the Stern proof");
}

/// With K = 256 and t = 254, a row carries two values, so the table dwarfs the witness.
#[test]
fn a_table_past_the_limit_is_refused() {
    let plan = |bits| Plan::new(171, 130817, Shape { bits, triples: 0, ..SHAPE });
    assert_eq!(plan(200_000).unwrap().layout().points, 2);
    assert_fails(plan(300_000), "columns hold at most");
}

#[test]
fn the_modulus_that_a_refusal_names_works() {
    for security in [16, 128, 256] {
        for modulus in [3, 257, 12301, 65521, 1_000_003, (1 << 30) - 35] {
            let refusal = Plan::new(security, modulus, SHAPE).unwrap_err().to_string();
            let advice = refusal.rsplit_once("try modulus = ").unwrap().1.parse().unwrap();
            assert!(crate::params::is_odd_prime(advice) && advice < 1 << 30);
            Plan::new(security, advice, SHAPE).unwrap();
        }
    }
}
