//! The extractor and the simulator of the paper's appendix, on the test relation and on all three of
//! the scheme's.

use fdgs_kernels::{Lane, WideXof};

use super::{image, instance, well_formed};
use crate::ProofSystem;
use crate::ground::testing::{Seeded, solve};
use crate::proof::Provable;
use crate::proof::stern::permutation::{Passage, Passages, Permuter};
use crate::proof::stern::prover::Prover;
use crate::proof::stern::round::{Session, span};
use crate::proof::stern::{Challenge, Relation, Stern};
use crate::relation::opening::Claim;
use crate::scheme::tests::{Width, World, on_both_widths};

on_both_widths!(
    three_responses_give_the_witness_away,
    the_simulator_passes_exactly_the_two_challenges_it_prepared_for,
);

/// Runs `test` on each relation, with a witness for it.
fn on_each_relation<L: Width>(test: impl Fn(&Stern<L>, &dyn Relation<L>, &[L])) {
    let (stern, relation, witness) = instance::<L>();
    test(&stern, &relation, &witness);

    let mut world = World::<L>::new(2);
    let [_, key] = [1, 2].map(|index| world.admit(index));
    let (engine, signer) = (world.engine(), world.signer(2, Some(&key)));
    let ciphertexts = world.encrypt(&signer);
    let signing = engine.signing(world.tree.root(), &ciphertexts, (&[], &[]));
    test(
        &engine.provers.stern,
        &*signing.stern().unwrap(),
        &signing.witness(ProofSystem::Stern, &signer).unwrap(),
    );
    for (claim, index) in [(Claim::Signed, 2), (Claim::DidNotSign, 1)] {
        let opening = engine.opening(&ciphertexts[0], claim, index);
        let witness = opening.witness(ProofSystem::Stern, &world.decrypt(&ciphertexts[0])).unwrap();
        test(&engine.provers.stern, &*opening.stern().unwrap(), &witness);
    }
}

/// From the responses to all three challenges: the witness in Γ⁻¹(t_z), and M·(z₂ − z₃).
fn extract<L: Lane>(
    session: &Session<'_, L>,
    round: usize,
    responses: &[Vec<u8>; 3],
) -> [Vec<L>; 2] {
    let (field, layout) = (&session.stern.field, &session.layout);
    let [first, second, third] = Challenge::ALL.map(|challenge| {
        session.parse(round, challenge, &mut &responses[challenge.closed()][..]).unwrap()
    });
    assert_eq!((second.seed, first.seed), (third.seed, third.body));
    let mut permutation = session.permutation_stream(round, second.seed);
    let (mut mask, mut permuter) = (session.mask_stream(round, third.body), Permuter::default());

    let (mut witness, mut input) = (Vec::new(), vec![L::ZERO; layout.input_len]);
    for placed in &layout.blocks {
        let mut shown = vec![L::ZERO; placed.extended.len()];
        let planes = first.body[placed.shown.clone()].chunks_exact(shown.len().div_ceil(8));
        for (plane, symbol) in planes.zip([L::ONE, field.neg(L::ONE)]) {
            field.read_plane(plane, symbol, &mut shown).unwrap();
        }
        let [mut difference, mut masks] = [(); 2].map(|()| vec![L::ZERO; span(placed)]);
        field.unpack(&second.body[placed.masked.clone()], &mut difference).unwrap();
        field.sample(&mut mask, &mut masks);
        field.sub_from(&mut difference, &masks);

        assert_eq!(placed.block.faults(field, &shown), 0);
        // Γ⁻¹(t_z) comes back alike in every copy.
        let mut seen = vec![L::ZERO; placed.input.len()];
        let mut go_back = |stream: &mut WideXof, from: &[L], to: &mut [L]| {
            let passages = Passages { forward: None, backward: Some(Passage { from, to }) };
            permuter.permute(field, stream, placed, passages);
        };
        go_back(&mut permutation.clone(), &shown.repeat(placed.block.copies()), &mut seen);
        go_back(&mut permutation, &difference, &mut input[placed.input.clone()]);
        witness.extend(&seen[..placed.block.len]);
    }
    let mut image = vec![L::ZERO; session.relation.target().len()];
    session.relation.apply(&[&input], &mut [&mut image]);
    [witness, image]
}

fn three_responses_give_the_witness_away<L: Width>() {
    on_each_relation::<L>(|stern, relation, witness| {
        let prover = Prover::new(stern, relation, witness.into(), b"seed").unwrap();
        for (round, commitments) in prover.first_messages().iter().enumerate().step_by(9) {
            assert!(Challenge::ALL.iter().all(|&c| prover.convinces(round, c, commitments)));
            let responses = Challenge::ALL.map(|c| prover.answer(round, c, commitments));
            let [extracted, image] = extract(&prover.session, round, &responses);
            prover.session.layout.check_witness(&stern.field, relation, &extracted).unwrap();
            assert_eq!((&extracted[..], &image[..]), (witness, relation.target()));
        }
    });
}

fn the_simulator_passes_exactly_the_two_challenges_it_prepared_for<L: Width>() {
    on_each_relation::<L>(|stern, relation, _| {
        let layout = stern.layout(relation).unwrap();
        for unexpected in Challenge::ALL {
            let guess = if unexpected == Challenge::Witness {
                // M·z′ = u by linear algebra. With the selectors at zero, z′ is linear in the rest.
                let padded = |rest: &[L]| [&vec![L::ZERO; relation.selectors()], rest].concat();
                let map = |rest: &[L]| image(stern, relation, &padded(rest));
                let len = layout.witness_len - relation.selectors();
                padded(&solve(&stern.field, len, map, relation.target()))
            } else {
                well_formed(&stern.field, &layout, &mut Seeded::new(6))
            };
            let simulator = Prover::new(stern, relation, guess[..].into(), b"seed").unwrap();
            let mut commitments = simulator.first_messages().swap_remove(0);
            if unexpected == Challenge::Seeds {
                // C1 = COM(η, M·(z′ + r) − u), which is what the verifier makes of challenge 2.
                let response = simulator.answer(0, Challenge::Masked, &commitments);
                commitments = simulator.implied(0, Challenge::Masked, &response).unwrap();
            }
            for challenge in Challenge::ALL {
                let convinced = simulator.convinces(0, challenge, &commitments);
                assert_eq!(convinced, challenge != unexpected, "{unexpected:?} {challenge:?}");
            }
        }
    });
}
