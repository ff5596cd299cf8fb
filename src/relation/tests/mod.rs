//! The relations' sizes, and for each family of constraints a witness that
//! breaks it alone.

mod opening;
mod signing;

use std::collections::BTreeSet;

use fdgs_kernels::{Backend, Field, Lane};

use crate::Params;
use crate::ground::testing::{assert_fails, odd};
use crate::params::Scheme;
use crate::proof::stern::Layout;
use crate::proof::{Outline, Provable};
use crate::relation::opening::Claim;
use crate::scheme::tests::{FALSE_CLAIM, WRONG_PRODUCT, WRONG_SUM, Width, World};

/// Splits the first `len` values off `values`.
fn take<'a, T>(values: &mut &'a [T], len: usize) -> &'a [T] {
    values.split_off(..len).unwrap()
}

/// The families of constraints that a witness breaks, by a plain reading of the specification.
#[derive(Default)]
struct Broken(BTreeSet<&'static str>);

impl Broken {
    /// Starts with the quadratic constraints.
    fn new<L: Lane>(field: &Field<L>, bits: &[L], triples: &[[L; 3]]) -> Self {
        let mut broken = Self::default();
        broken.unless("bits", bits.iter().all(|&bit| bit <= L::ONE));
        broken.unless("products", triples.iter().all(|&[x, y, z]| field.mul(x, y) == z));
        broken
    }

    fn unless(&mut self, family: &'static str, holds: bool) {
        if !holds {
            self.0.insert(family);
        }
    }

    /// Requires that exactly `family` is broken, or with `None` nothing, and that the real prover
    /// and verifier come to the verdict that goes with it.
    #[track_caller]
    fn confirm<L: Width>(
        self,
        family: Option<&str>,
        world: &World<L>,
        statement: &impl Provable<L>,
        witness: &[L],
    ) {
        assert_eq!(Vec::from_iter(self.0), Vec::from_iter(family));
        let (engine, relation) = (&world.engine().provers.compact, statement);
        assert_eq!(relation.shape().len(), witness.len());
        let mut proof = Vec::new();
        engine.prove(relation, witness, b"context", b"seed", &mut proof).unwrap();
        let verdict = engine.verify(relation, b"context", &mut &proof[..]);
        match family {
            None => verdict.unwrap(),
            Some("bits" | "products") => assert_fails(verdict, WRONG_PRODUCT),
            Some(_) => assert_fails(verdict, WRONG_SUM),
        }

        let (engine, mut proof) = (&world.engine().provers.slim, Vec::new());
        engine.prove(relation, witness, b"context", b"seed", &mut proof).unwrap();
        let verdict = engine.verify(relation, b"context", &mut &proof[..]);
        match family {
            None => verdict.unwrap(),
            Some(_) => assert_fails(verdict, FALSE_CLAIM),
        }
    }
}

/// The entries of the witness that have no weight in any of four combinations of the constraints.
fn unweighted<L: Width>(world: &World<L>, statement: &impl Provable<L>) -> Vec<usize> {
    let relation = statement;
    let mut weights = [(); 4].map(|()| vec![L::ZERO; relation.shape().len()]);
    let mut stream = world.engine().hashes.stream("test", &[]);
    relation.combine(&mut stream, &mut weights.each_mut().map(|set| &mut set[..])).unwrap();
    assert_eq!(weights.iter().collect::<BTreeSet<_>>().len(), 4, "two sets are the same");
    (0..weights[0].len()).filter(|&entry| weights.iter().all(|set| set[entry] == L::ZERO)).collect()
}

fn dimension(params: &Params, outline: Outline) -> usize {
    let field = Field::<u32>::new(params.modulus(), Backend::best()).unwrap();
    Layout::new(&field, outline.selectors, &outline.blocks).unwrap().dimension()
}

#[test]
fn short_randomness_shortens_both_witnesses() {
    let params = Params::builtin("lp-128").unwrap();
    let dimensions = params.at_depth(20).unwrap();
    assert_eq!(dimension(&params, super::signing::outline(&params, &dimensions, 0)), 218269);
    let opening = super::opening::outline(&params, &dimensions, Claim::Signed);
    assert_eq!(dimension(&params, opening), 93000);
}

#[test]
fn each_d_is_the_papers() {
    for params in Params::builtins().into_iter().chain([odd()]) {
        for depth in 1..=32 {
            let dimensions = params.at_depth(depth).unwrap();
            let digits = |bound: u32| bound.ilog2() as usize + 1;
            let (l, samples) = (depth as usize, dimensions.encryption_samples);
            let nk = params.hash_dimension() * digits(params.modulus());
            let coins = match params.scheme() {
                Scheme::Regev => 4 * samples,
                Scheme::LindnerPeikert => 6 * (2 * samples + l) * digits(params.noise().bound()),
            };
            for piece in [1, 37, params.piece()] {
                let d = dimension(
                    &params,
                    super::signing::outline(&params.with_piece(piece).unwrap(), &dimensions, 0),
                );
                assert_eq!(d, 10 * nk * l + 2 * (2 * nk) + coins + 2 * l - 3);
                assert_eq!(d, dimensions.sign_dimension);
            }

            let key =
                (params.encryption_dimension() + samples) * l * digits(params.noise().bound());
            let expected = 3 * (key + l * digits(dimensions.noise_limit));
            let d =
                |claim| dimension(&params, super::opening::outline(&params, &dimensions, claim));
            assert_eq!(d(Claim::Signed), expected);
            assert_eq!(d(Claim::DidNotSign), expected + 3 * l - 1);
        }
    }
}
