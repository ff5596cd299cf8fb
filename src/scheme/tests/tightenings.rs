//! Where the scheme asks for more than the paper does, as far as it takes an insider to try.

use fdgs_kernels::Backend;

use super::{MESSAGE, MISMATCH, Width, World, on_both_widths};
use crate::ground::testing::{Seeded, assert_fails, flipped, toy};
use crate::relation::opening::Claim;
use crate::scheme::authority;
use crate::scheme::group::ManagerKey;
use crate::scheme::preamble::Preamble;
use crate::{
    Epoch, Kind, Manager, MemberKey, MemberPublicKey, Message, ProofSystem, TracerKey,
    TracerPublicKey,
};

on_both_widths!(
    issue_refuses_zero_and_non_canonical_keys,
    a_ciphertext_has_one_encoding,
    the_ends_of_the_deepest_tree_can_sign_and_be_named,
);

/// bin(q, 0, …, 0): not zero, but G takes it to zero, so its secret key is x = 0.
pub(super) fn alias_of_zero<L: Width>(world: &World<L>) -> Vec<u8> {
    let hash = &world.engine().hash;
    let (mut value, mut node) = (vec![L::ZERO; hash.matrix.rows()], vec![0; hash.node_len()]);
    value[0] = L::new(world.field().modulus());
    hash.write_node(&value, &mut vec![L::ZERO; hash.node_bits()], &mut node);
    node
}

#[test]
fn the_matrices_follow_from_the_public_key_and_change_with_its_seed() {
    let columns = |key: &TracerPublicKey| {
        let engine = u16::engine(key.engine());
        let mut columns = [&engine.hash.matrix, &engine.encryption.matrix].map(|matrix| {
            let (mut unit, mut column) = (vec![0; matrix.columns()], vec![0; matrix.rows()]);
            unit[0] = 1;
            matrix.expand().unwrap().mul_add(&[&unit], &mut [&mut column]);
            column
        });
        columns[1].truncate(engine.hash.matrix.rows());
        columns
    };
    let keys = [1, 2].map(|seed| TracerKey::generate(&toy(), 2, &mut Seeded::new(seed)).unwrap());
    let [first, second] = keys.each_ref().map(|key| columns(key.public()));
    let reread = TracerPublicKey::read_on(Backend::SCALAR, &keys[0].public().to_bytes()[..]);
    assert_eq!(columns(&reread.unwrap()), first);
    assert!(first[0] != second[0] && first[1] != second[1] && first[0] != first[1]);
}

#[test]
fn an_epoch_needs_its_own_managers_signature_on_a_canonical_root() {
    let mut world = World::<u16>::new(2);
    world.admit(0);
    let rival = ManagerKey::generate(world.tracer.public(), &mut world.rng).unwrap();
    let forged = rival.sign_epoch(2, world.tree.root()).unwrap().to_bytes();
    let signature = &forged[forged.len() - authority::signature_len(16)..];
    assert_fails(Epoch::new(world.group(), 2, world.tree.root(), signature), "did not sign it");
    assert_fails(world.manager.sign_epoch(0, world.tree.root()), "its number is 0");
    assert_fails(world.manager.sign_epoch(3, &alias_of_zero(&world)), "root is not bin()");
}

fn issue_refuses_zero_and_non_canonical_keys<L: Width>() {
    let mut world = World::<L>::new(2);
    let mut manager = Manager::new(world.tracer.public(), &mut world.rng).unwrap();
    let key = MemberKey::generate(manager.group(), &mut world.rng).unwrap();
    let (id, leaf) = (manager.group().id(), key.public().leaf());
    let mut join = |leaf: &[u8]| manager.join(&MemberPublicKey::new(id, leaf));
    assert_fails(join(&vec![0; leaf.len()]), "is zero");
    assert_fails(join(&alias_of_zero(&world)), "is not canonical");
    assert_fails(join(&leaf[1..]), "has the wrong length");
    if world.group().hasher().padding() != 0 {
        assert_fails(join(&flipped(leaf, leaf.len() - 1, 0x80)), "is not canonical");
    }
    assert_eq!(join(leaf).unwrap(), 0);
}

#[test]
fn no_opening_or_denial_names_an_empty_leaf() {
    let mut world = World::<u16>::new(2);
    let key = world.admit(1);
    for &system in ProofSystem::ALL {
        let signature = &world.sign(1, &key, system)[..];
        let denial = world.force_opening(signature, (Claim::DidNotSign, 0), system, |_| ());
        assert_fails(world.epoch.judge_denial(MESSAGE, signature, &denial[..], 0), "not a member");
    }
}

#[test]
fn the_context_changes_with_each_thing_that_it_binds() {
    let mut world = World::<u16>::new(2);
    world.admit(0);
    let rival = ManagerKey::generate(world.tracer.public(), &mut world.rng).unwrap();
    let (epoch, root) = (&world.epoch, world.tree.root());
    let (kind, system, message) = (Kind::Opening, ProofSystem::Stern, Message::from(MESSAGE));
    let start = Preamble::new(epoch, kind, system);
    let of = |epoch: &Epoch, start: &Preamble| start.context(epoch, &message, b"hash");
    let renumbered = world.manager.sign_epoch(9, root).unwrap();
    let contexts = [
        of(epoch, &start),
        of(&rival.sign_epoch(2, root).unwrap(), &start),
        of(&world.manager.sign_epoch(2, &vec![0; root.len()]).unwrap(), &start),
        of(epoch, &Preamble::new(&renumbered, kind, system)),
        of(epoch, &Preamble::new(epoch, Kind::Denial, system)),
        of(epoch, &Preamble::new(epoch, kind, ProofSystem::Compact)),
        start.context(epoch, &Message::from("another"), b"hash"),
        start.context(epoch, &message, b""),
        Preamble { body: b"hash".into(), ..start.clone() }.context(epoch, &message, b""),
    ];
    let distinct: std::collections::BTreeSet<_> = contexts.iter().map(|c| c.to_vec()).collect();
    assert_eq!(distinct.len(), contexts.len());
}

/// In each case the relation stays true, so that only the hash can tell.
#[test]
fn a_proof_does_not_carry_over_to_another_number_group_or_signature() {
    let mut world = World::<u16>::new(2);
    let key = world.admit(1);
    let signer = world.signer(1, Some(&key));
    let rival = ManagerKey::generate(world.tracer.public(), &mut world.rng).unwrap();
    let signatures = [ProofSystem::Stern, ProofSystem::Compact, ProofSystem::Slim]
        .map(|system| (system, world.force_signature(system, &world.encrypt(&signer), &signer)));

    for (number, (system, signature)) in signatures.iter().enumerate() {
        // A compact verifier with another context opens other columns, and may run out of path.
        let reason = if *system == ProofSystem::Stern { MISMATCH } else { "is not valid" };
        for (manager, number) in [(&world.manager, 3), (&rival, 2)] {
            let epoch = manager.sign_epoch(number, world.tree.root()).unwrap();
            let mut moved = Preamble::new(&epoch, Kind::Signature, *system).to_bytes();
            moved.extend(&signature[moved.len()..]);
            assert_fails(epoch.verify(MESSAGE, &moved[..]), reason);
        }
        let opening = world.force_opening(signature, (Claim::Signed, 1), *system, |_| ());
        world.epoch.judge(MESSAGE, &signature[..], &opening[..]).unwrap();
        let same_ciphertexts = &signatures[(number + 1) % 3].1[..];
        assert_fails(world.epoch.judge(MESSAGE, same_ciphertexts, &opening[..]), reason);
    }
}

fn a_ciphertext_has_one_encoding<L: Width>() {
    let mut world = World::<L>::new(2);
    let (key, field) = (world.admit(1), world.field());
    let signer = world.signer(1, Some(&key));
    let ciphertexts = world.encrypt(&signer);
    let (end, len) = (world.preamble_len(Kind::Signature), field.packed_len(ciphertexts[1].len()));

    let mut unreduced = ciphertexts[1].clone();
    let small = |value: &&mut L| (value.get() + field.modulus()) >> field.bits() == 0;
    let value = unreduced.iter_mut().find(small).unwrap();
    *value = L::new(value.get() + field.modulus());
    for &system in ProofSystem::ALL {
        let mut signature = world.force_signature(system, &ciphertexts, &signer);
        let padded = flipped(&signature, end - 1, 0x80);
        assert_fails(world.epoch.verify(MESSAGE, &padded[..]), "a padding bit is set");
        field.pack(&unreduced, &mut signature[end - len..end]);
        assert_fails(world.epoch.verify(MESSAGE, &signature[..]), "not below the modulus");
    }
}

fn the_ends_of_the_deepest_tree_can_sign_and_be_named<L: Width>() {
    let mut world = World::<L>::new(32);
    let [_, key] = [0, u32::MAX].map(|index| world.admit(index));
    for &system in ProofSystem::ALL {
        let signature = &world.sign(u32::MAX, &key, system)[..];
        let opening = world.force_opening(signature, (Claim::Signed, u32::MAX), system, |_| ());
        assert_eq!(world.epoch.judge(MESSAGE, signature, &opening[..]).unwrap().index, u32::MAX);
    }
    // The greatest distance that a denial can have to invert.
    let signature = &world.sign(u32::MAX, &key, ProofSystem::Compact)[..];
    let denial =
        world.force_opening(signature, (Claim::DidNotSign, 0), ProofSystem::Compact, |_| ());
    assert_eq!(world.epoch.judge_denial(MESSAGE, signature, &denial[..], 0).unwrap().index, 0);
}

/// A repeated salt means repeated masks, and two proofs with the same masks give the key away.
#[test]
fn a_stuck_generator_still_gives_each_statement_and_key_its_own_coins() {
    let mut world = World::<u16>::new(2);
    let keys = [0, 1].map(|index| world.admit(index));
    let roster = world.roster().unwrap();
    let salt = |kind, file: &[u8]| file[world.preamble_len(kind)..][..32].to_vec();
    let (mut seen, stuck) = (Vec::new(), || Seeded::new(0));
    for &system in ProofSystem::ALL {
        for (signer, message) in [(0, "yes"), (0, "no"), (1, "yes")] {
            let (witness, mut signature) = (roster.witness(signer).unwrap(), Vec::new());
            let key = &keys[signer as usize];
            key.sign(&witness, message, system, &mut signature, &mut stuck()).unwrap();
            // The start of B·r₁.
            seen.push(signature[31..63].to_vec());
            seen.push(salt(Kind::Signature, &signature));

            let (tracer, signature) = (&world.tracer, &signature[..]);
            let (mut opening, mut denial) = (Vec::new(), Vec::new());
            tracer.trace(&roster, message, signature, None, &mut opening, &mut stuck()).unwrap();
            tracer
                .deny(&roster, message, signature, 1 - signer, None, &mut denial, &mut stuck())
                .unwrap();
            seen.extend([salt(Kind::Opening, &opening), salt(Kind::Denial, &denial)]);
        }
    }
    assert_eq!(seen.iter().collect::<std::collections::BTreeSet<_>>().len(), seen.len());
}

/// Whoever predicts the generator must still know the secret key to predict the coins.
#[test]
fn the_coins_depend_on_the_secret_key() {
    let mut world = World::<u16>::new(2);
    let mut key = world.admit(0);
    let (roster, system) = (world.roster().unwrap(), ProofSystem::Compact);
    let signatures = [(); 2].map(|()| {
        key.seed[0] ^= 1;
        world.rng = Seeded::new(0);
        world.sign(0, &key, system)
    });
    assert_ne!(signatures[0][31..63], signatures[1][31..63]);

    let start = world.preamble_len(Kind::Opening);
    let salts = [(); 2].map(|()| {
        // An entry of E, which decryption does not use.
        let end = world.tracer.secret.len();
        let error = &mut world.tracer.secret[end - 2..];
        error.copy_from_slice(&[u8::from(*error == [0, 0]), 0]);
        let (signature, mut opening) = (&signatures[0][..], Vec::new());
        let rng = &mut Seeded::new(0);
        world.tracer.trace(&roster, MESSAGE, signature, None, &mut opening, rng).unwrap();
        opening[start..][..32].to_vec()
    });
    assert_ne!(salts[0], salts[1]);
}
