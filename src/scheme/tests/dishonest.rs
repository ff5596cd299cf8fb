//! Provers who lie, run through the real prover with its own checks bypassed.

use super::{ALPHABET, EQUATION, MESSAGE, Width, World, ZEROS, on_both_widths};
use crate::ProofSystem;
use crate::ground::testing::assert_fails;
use crate::lattice::Ciphertext;
use crate::relation::opening::{Claim, Tracer};
use crate::relation::signing::Signer;

on_both_widths!(
    the_bypass_alone_spoils_nothing,
    an_empty_leaf_cannot_sign,
    a_revoked_member_cannot_sign,
    an_outsider_cannot_sign,
    a_key_that_is_not_binary_cannot_sign,
    a_wrong_path_cannot_sign,
    the_ciphertexts_must_hold_one_index,
    the_ciphertexts_must_hold_the_index_in_the_tree,
    the_coins_must_be_binary,
    a_false_opening_fails,
    an_opening_with_another_key_fails,
    a_denial_for_the_signer_fails,
    a_denial_with_a_difference_of_two_fails,
);

type Verdicts = [(ProofSystem, &'static str); 3];

#[track_caller]
pub(super) fn refuse_with<L: Width>(
    world: &World<L>,
    ciphertexts: &[Ciphertext<L>; 2],
    signer: &Signer<L>,
    verdicts: Verdicts,
) {
    for (system, reason) in verdicts {
        let signature = world.force_signature(system, ciphertexts, signer);
        assert_fails(world.epoch.verify(MESSAGE, &signature[..]), reason);
    }
}

#[track_caller]
pub(super) fn refuse<L: Width>(world: &World<L>, signer: &Signer<L>, verdicts: Verdicts) {
    refuse_with(world, &world.encrypt(signer), signer, verdicts);
}

/// A group with members 2, 4 and 5, and a signature by 5.
fn signed<L: Width>() -> (World<L>, Vec<u8>) {
    let mut world = World::new(3);
    let [_, _, key] = [2, 4, 5].map(|index| world.admit(index));
    let signature = world.sign(5, &key, ProofSystem::Compact);
    (world, signature)
}

#[track_caller]
pub(super) fn refuse_claim<L: Width>(
    world: &World<L>,
    signature: &[u8],
    (claim, index): (Claim, u32),
    alter: impl Fn(&mut Tracer<L>),
    verdicts: Verdicts,
) {
    for (system, reason) in verdicts {
        let proof = world.force_opening(signature, (claim, index), system, &alter);
        let verdict = match claim {
            Claim::Signed => world.epoch.judge(MESSAGE, signature, &proof[..]),
            Claim::DidNotSign => world.epoch.judge_denial(MESSAGE, signature, &proof[..], index),
        };
        assert_fails(verdict, reason);
    }
}

fn the_bypass_alone_spoils_nothing<L: Width>() {
    let mut world = World::<L>::new(3);
    let [_, key] = [2, 5].map(|index| world.admit(index));
    let (signer, epoch) = (world.signer(5, Some(&key)), &world.epoch);
    for &system in ProofSystem::ALL {
        let signature = &world.force_signature(system, &world.encrypt(&signer), &signer)[..];
        assert_eq!(epoch.verify(MESSAGE, signature).unwrap(), system);
        let reread = |tracer: &mut Tracer<L>| [2, 5].map(|index| world.misread(tracer, index))[0];
        let opening = world.force_opening(signature, (Claim::Signed, 5), system, reread);
        assert_eq!(epoch.judge(MESSAGE, signature, &opening[..]).unwrap().key, *key.public());
        let denial = world.force_opening(signature, (Claim::DidNotSign, 2), system, reread);
        assert_eq!(epoch.judge_denial(MESSAGE, signature, &denial[..], 2).unwrap().index, 2);
    }
}

/// Everyone knows the empty leaf's key, x = 0, and it meets every equation.
fn an_empty_leaf_cannot_sign<L: Width>() {
    let mut world = World::<L>::new(3);
    world.admit(2);
    world.admit(5);
    // To the right of a member, to the left of one, and in an empty subtree.
    for index in [3, 4, 7] {
        refuse(&world, &world.signer(index, None), ZEROS);
    }
}

fn a_revoked_member_cannot_sign<L: Width>() {
    let mut world = World::<L>::new(3);
    let [_, key] = [2, 5].map(|index| world.admit(index));
    let with_old_path = world.signer(5, Some(&key));
    world.revoke(5);
    refuse(&world, &with_old_path, EQUATION);
    refuse(&world, &world.signer(5, Some(&key)), ZEROS);
}

fn an_outsider_cannot_sign<L: Width>() {
    let mut world = World::<L>::new(3);
    world.admit(5);
    let key = world.outsider();
    refuse(&world, &world.signer(5, Some(&key)), EQUATION);
}

fn a_key_that_is_not_binary_cannot_sign<L: Width>() {
    let mut world = World::<L>::new(3);
    world.admit(5);
    refuse(&world, &world.algebraist(5), ALPHABET);
}

fn a_wrong_path_cannot_sign<L: Width>() {
    let mut world = World::<L>::new(3);
    let [_, key] = [2, 5].map(|index| world.admit(index));
    // Each node on the path, and each sibling.
    for node in 0..6 {
        let mut signer = world.signer(5, Some(&key));
        let bit = &mut signer.children[node * world.engine().dimensions.node_bits + 3];
        *bit = L::new(bit.get() ^ 1);
        refuse(&world, &signer, EQUATION);
    }
}

fn the_ciphertexts_must_hold_one_index<L: Width>() {
    let mut world = World::<L>::new(3);
    let [_, key] = [4, 5].map(|index| world.admit(index));
    let signer = world.signer(5, Some(&key));
    for wrong in 0..2 {
        let mut ciphertexts = world.encrypt(&signer);
        ciphertexts[wrong] = world.encrypt(&world.signer(4, None))[wrong].clone();
        refuse_with(&world, &ciphertexts, &signer, EQUATION);
    }
}

fn the_ciphertexts_must_hold_the_index_in_the_tree<L: Width>() {
    let mut world = World::<L>::new(3);
    let [.., key] = [1, 4, 7, 5].map(|index| world.admit(index));
    // Each victim differs from the signer at one level.
    for victim in [1, 7, 4] {
        let mut signer = world.signer(5, Some(&key));
        let ciphertexts = world.encrypt(&world.signer(victim, None));
        refuse_with(&world, &ciphertexts, &signer, EQUATION);
        signer.index = world.engine().index_bits(victim);
        refuse_with(&world, &ciphertexts, &signer, EQUATION);
    }
}

/// Large coins would make the noise large, and the signature open to anyone.
fn the_coins_must_be_binary<L: Width>() {
    let mut world = World::<L>::new(3);
    let key = world.admit(5);
    for position in [0, 2 * world.engine().encryption.samples() - 1] {
        let mut signer = world.signer(5, Some(&key));
        signer.coins[position] = L::new(2);
        refuse(&world, &signer, ALPHABET);
    }
}

fn a_false_opening_fails<L: Width>() {
    let (world, signature) = signed::<L>();
    for victim in [2, 4] {
        let claim = (Claim::Signed, victim);
        refuse_claim(&world, &signature, claim, |_| (), EQUATION);
        refuse_claim(&world, &signature, claim, |tracer| world.misread(tracer, victim), EQUATION);
    }
}

/// The claim is true and the decryption equation holds, but the key is not the group's.
fn an_opening_with_another_key_fails<L: Width>() {
    let (world, signature) = signed::<L>();
    let alter = |tracer: &mut Tracer<L>| {
        let error = tracer.key.0.last_mut().unwrap();
        *error = L::new(u32::from(*error == L::ZERO));
    };
    refuse_claim(&world, &signature, (Claim::Signed, 5), alter, EQUATION);
    refuse_claim(&world, &signature, (Claim::DidNotSign, 4), alter, EQUATION);
}

fn a_denial_for_the_signer_fails<L: Width>() {
    let (world, signature) = signed::<L>();
    let claim = (Claim::DidNotSign, 5);
    refuse_claim(&world, &signature, claim, |_| (), ZEROS);
    refuse_claim(&world, &signature, claim, |tracer| world.misread(tracer, 4), EQUATION);
}

/// 2·⌊q/2⌋ = −1, so a message "bit" of 2 in place of 0 hides in the noise.
fn a_denial_with_a_difference_of_two_fails<L: Width>() {
    let (world, signature) = signed::<L>();
    let alter = |tracer: &mut Tracer<L>| {
        tracer.message[1] = L::new(2);
        tracer.noise[1] = world.field().add(tracer.noise[1], L::ONE);
    };
    refuse_claim(
        &world,
        &signature,
        (Claim::DidNotSign, 5),
        alter,
        [ZEROS[0], ALPHABET[1], ALPHABET[2]],
    );
}
