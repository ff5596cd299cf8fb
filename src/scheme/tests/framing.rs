//! The paper's games of non-frameability and tracing soundness, against both authorities.

use fdgs_kernels::{Backend, Buffer};

use super::dishonest::refuse_claim;
use super::tightenings::alias_of_zero;
use super::{EQUATION, MESSAGE, World, ZEROS};
use crate::ground::lanes::Lanes;
use crate::ground::testing::{assert_fails, toy_with};
use crate::lattice::DecryptionKey;
use crate::relation::opening::{Claim, Tracer};
use crate::{MemberKey, ProofSystem, Roster, TracerKey};

/// The largest β that `toy`'s modulus allows at depth 2. With it, Y = β·m_E.
const BOUND: u32 = 6;

/// A group of four, whose tracer has chosen S = 0 and made every entry of E equal to `error`.
fn rigged(error: i64) -> (World<u16>, [MemberKey; 4]) {
    let (params, mut setup) = (toy_with(12289, BOUND).unwrap(), Vec::new());
    params.encode(&mut setup);
    setup.extend([2; 33]);
    let dimensions = params.at_depth(2).unwrap();
    let tracer = TracerKey::build(
        Backend::best(),
        &params,
        dimensions,
        setup,
        Lanes::Narrow,
        |encryption| {
            let mut key = Buffer::new(2 * encryption.key_row_len());
            for row in key.chunks_exact_mut(encryption.key_row_len()) {
                row[encryption.dimension()..].fill(encryption.field.reduce_signed(error));
            }
            Ok(DecryptionKey(key))
        },
    );
    let mut world = World::under(tracer.unwrap());
    let keys = [0, 1, 2, 3].map(|index| world.admit(index));
    (world, keys)
}

/// A valid signature by member 1 whose coins are all ones, so that the noise is m_E times the error.
fn loudest(world: &World<u16>, key: &MemberKey, system: ProofSystem) -> Vec<u8> {
    let mut signer = world.signer(1, Some(key));
    signer.coins.fill(1);
    world.force_signature(system, &world.encrypt(&signer), &signer)
}

#[test]
fn the_greatest_noise_frames_nobody() {
    for sign in [1, -1] {
        let (world, keys) = rigged(sign * i64::from(BOUND));
        let limit =
            world.field().reduce_signed(sign * i64::from(world.engine().encryption.noise_limit));
        for &system in ProofSystem::ALL {
            let signature = &loudest(&world, &keys[1], system)[..];
            let at_the_limit = |tracer: &mut Tracer<u16>| assert_eq!(*tracer.noise, [limit; 2]);
            let opening = world.force_opening(signature, (Claim::Signed, 1), system, at_the_limit);
            assert_eq!(world.epoch.judge(MESSAGE, signature, &opening[..]).unwrap().index, 1);
            for victim in [0, 2, 3] {
                let misread = |tracer: &mut Tracer<u16>| world.misread(tracer, victim);
                refuse_claim(&world, signature, (Claim::Signed, victim), misread, EQUATION);
                refuse_claim(&world, signature, (Claim::DidNotSign, 1), misread, EQUATION);
            }
        }
    }
}

#[test]
fn a_set_whose_worst_noise_could_frame_is_refused() {
    assert_fails(toy_with(12289, BOUND + 1), "noise could break decryption");
}

/// With twice the noise allowed, decryption does flip every bit. Only the bound on E stands between
/// the tracer and a false opening.
#[test]
fn noise_beyond_the_bound_decrypts_to_a_victim_but_convinces_no_judge() {
    let (world, keys) = rigged(2 * i64::from(BOUND));
    let signature = loudest(&world, &keys[1], ProofSystem::Stern);
    let flipped = |tracer: &mut Tracer<u16>| {
        assert_eq!(*tracer.message, [1, 0]);
        let limit = world.engine().encryption.noise_limit;
        assert!(tracer.noise.iter().all(|&y| world.field().centred(y).unsigned_abs() <= limit));
    };
    refuse_claim(&world, &signature, (Claim::Signed, 2), flipped, EQUATION);
    refuse_claim(&world, &signature, (Claim::DidNotSign, 1), flipped, EQUATION);
}

#[test]
fn a_manager_who_swaps_a_leaf_frames_only_its_own_key() {
    for &system in ProofSystem::ALL {
        let mut world = World::<u16>::new(2);
        let [_, victim] = [0, 1].map(|index| world.admit(index));
        let (old_epoch, old_membership) = (world.epoch.clone(), world.membership(1));
        // The manager even gives the new root the old number.
        let own = world.admit(1);
        world.epoch = world.manager.sign_epoch(old_epoch.number(), world.tree.root()).unwrap();
        let signature = &world.sign(1, &own, system)[..];
        assert_fails(old_epoch.verify(MESSAGE, signature), "the signature is not valid");

        let opening = world.force_opening(signature, (Claim::Signed, 1), system, |_| ());
        let accused = world.epoch.judge(MESSAGE, signature, &opening[..]).unwrap();
        assert!(accused.is(own.public()) && !accused.is(victim.public()));

        let claim = (Claim::Signed, &old_membership);
        let opening = world.force_opening_with(signature, claim, system, |_| ());
        let verdict = world.epoch.judge(MESSAGE, signature, &opening[..]);
        assert_fails(verdict, "the opening does not match its epoch's root");
    }
}

#[test]
fn a_signature_opens_to_one_member_and_is_denied_for_exactly_the_others() {
    let mut world = World::<u16>::new(2);
    let keys = [0, 1, 2, 3].map(|index| world.admit(index));
    for (signer, key) in (0..).zip(&keys) {
        let signature = &world.sign(signer, key, ProofSystem::ALL[signer as usize % 3])[..];
        for member in (0..4).filter(|&member| member != signer) {
            let misread = |tracer: &mut Tracer<u16>| world.misread(tracer, member);
            refuse_claim(&world, signature, (Claim::Signed, member), misread, EQUATION);
            refuse_claim(&world, signature, (Claim::DidNotSign, signer), misread, EQUATION);
            for &system in ProofSystem::ALL {
                let claim = (Claim::DidNotSign, member);
                let denial = world.force_opening(signature, claim, system, |_| ());
                world.epoch.judge_denial(MESSAGE, signature, &denial[..], member).unwrap();
                let verdict = world.epoch.judge_denial(MESSAGE, signature, &denial[..], signer);
                assert_fails(verdict, "it is for another member");
            }
        }
        refuse_claim(&world, signature, (Claim::DidNotSign, signer), |_| (), ZEROS);
    }
}

/// A denial clears a leaf. With one key in two leaves, a signature from the first could be denied
/// for the second, and so for its own key. The roster is where that shows.
#[test]
fn a_roster_with_one_key_in_two_leaves_is_refused() {
    let mut world = World::<u16>::new(2);
    let [_, key] = [0, 1].map(|index| world.admit(index));
    assert_eq!(world.roster().unwrap().member_count(), 2);
    world.seat(3, key.public().leaf());
    assert_fails(world.roster(), "one key is in two leaves, 1 and 3");
}

#[test]
fn a_roster_with_any_other_spelling_of_a_key_is_refused() {
    let mut world = World::<u16>::new(2);
    let key = world.admit(1);
    let hash = world.engine().hash.clone();
    let mut value = hash.value(key.public().leaf());
    let (modulus, room) = (world.field().modulus() as u16, 1 << world.field().bits());
    *value.iter_mut().find(|residue| **residue + modulus < room).unwrap() += modulus;
    let mut twin = vec![0; hash.node_len()];
    hash.write_node(&value, &mut vec![0; hash.node_bits()], &mut twin);

    let key = key.public().leaf();
    let empty = &vec![0; key.len()][..];
    let zero = &alias_of_zero(&world)[..];
    for leaves in [[key, &twin], [&twin, &twin], [empty, &twin], [key, zero]] {
        world.seat(1, leaves[0]);
        world.seat(3, leaves[1]);
        assert_fails(world.roster(), "is not a canonical key");
    }
    world.revoke(3);
    assert_eq!(world.roster().unwrap().member_count(), 1);
}

/// A large roster is not checked on opening, and a denial for the twin leaf is sound by itself.
#[test]
fn a_denial_is_judged_by_the_checked_roster_and_its_own_root() {
    let mut world = World::<u16>::new(11);
    let [key, _] = [0, 2000].map(|index| world.admit(index));
    let (honest, number) = (world.roster().unwrap(), world.epoch.number());
    let deny = |world: &mut World<u16>, suspect| {
        let (signature, claim) = (world.sign(0, &key, ProofSystem::Compact), Claim::DidNotSign);
        [world.force_opening(&signature, (claim, suspect), ProofSystem::Compact, |_| ()), signature]
    };
    let [denial, signature] = deny(&mut world, 2000);
    honest.judge_denial(MESSAGE, &signature[..], &denial[..], 2000).unwrap();

    world.seat(1, key.public().leaf());
    world.epoch = world.manager.sign_epoch(number, world.tree.root()).unwrap();
    let [denial, signature] = deny(&mut world, 1);
    world.epoch.judge_denial(MESSAGE, &signature[..], &denial[..], key.public()).unwrap();
    let judge = |roster: Roster| roster.judge_denial(MESSAGE, &signature[..], &denial[..], 1);
    assert_fails(judge(world.roster().unwrap()), "one key is in two leaves, 0 and 1");
    assert_fails(judge(honest), "the signature is not valid");
}
