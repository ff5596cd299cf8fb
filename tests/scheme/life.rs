//! Honest use, and the refusals that an honest party can run into.

use fdgs::{Epoch, GroupKey, Manager, MemberKey, Params, ProofSystem, TracerKey, Witness};

use crate::testing::{assert_fails, binomial, odd, toy, toy_with};
use crate::{Group, MESSAGE, SHORT};

/// Each kind of opening and denial, on each kind of signature.
fn run_everything(params: &Params, depth: u32) {
    let mut group = Group::new(params, depth, 2);
    let (epoch, keys) = (group.roster.epoch().clone(), group.keys.clone());
    for (signer, &system) in (0..2).cycle().zip(ProofSystem::ALL) {
        let signature = &group.sign(signer, system).unwrap()[..];
        assert_eq!(epoch.verify(MESSAGE, signature).unwrap(), system);
        for &system in ProofSystem::ALL {
            let (traced, opening) = group.trace(signature, system).unwrap();
            assert_eq!((traced.index, &traced.key), (signer, keys[signer as usize].public()));
            assert_eq!(epoch.judge(MESSAGE, signature, &opening[..]).unwrap(), traced);

            let other = keys[1 - signer as usize].public();
            let denial = group.deny(signature, 1 - signer, system).unwrap();
            assert!(epoch.judge_denial(MESSAGE, signature, &denial[..], other).unwrap().is(other));
            assert_eq!([opening[30], denial[30]], [system as u8; 2]);
            assert_fails(group.deny(signature, signer, system), "this member made the signature");
        }
    }
}

#[test]
fn everything_works_on_16_bit_lanes_at_depths_1_and_32() {
    [1, 32].into_iter().for_each(|depth| run_everything(&toy(), depth));
}

#[test]
fn everything_works_on_32_bit_lanes_with_gaussian_noise_and_odd_sizes() {
    run_everything(&odd(), 1);
    run_everything(&odd(), 5);
    run_everything(&odd().with_piece(1).unwrap(), 32);
}

#[test]
fn everything_works_with_short_randomness() {
    run_everything(&Params::builtin("lp-toy").unwrap(), 3);
}

#[test]
fn everything_works_with_binomial_noise() {
    run_everything(&binomial(), 3);
    // Regev's encryption, on 32-bit lanes.
    let wide = toy_with(114_689, 2).unwrap().to_toml().replace("uniform", "binomial");
    run_everything(&Params::from_toml(wide.as_bytes()).unwrap(), 2);
}

#[test]
fn everything_works_with_blocks_permuted_whole() {
    run_everything(&toy().with_piece(65536).unwrap(), 3);
}

#[test]
fn everything_works_at_the_top_of_either_lane_width() {
    // The greatest primes below 2¹⁶ and 2³⁰ that have a subgroup of order 256, and the least above 2¹⁶.
    for (modulus, bound) in [(64_513, 2), (65_537, 3), (1_073_738_753, 100)] {
        run_everything(&toy_with(modulus, bound).unwrap(), 2);
    }
}

#[test]
fn short_proofs_work_at_every_depth() {
    for (depth, system) in (1..=32).flat_map(|depth| SHORT.map(|system| (depth, system))) {
        let mut group = Group::new(&toy(), depth, 2);
        let [signature, opening, denial] = group.files(system);
        let epoch = group.roster.epoch();
        assert_eq!(epoch.judge(MESSAGE, &signature[..], &opening[..]).unwrap().index, 1);
        epoch.judge_denial(MESSAGE, &signature[..], &denial[..], 0).unwrap();
    }
}

#[test]
fn every_member_of_a_full_group_is_traced_to_itself() {
    let mut group = Group::new(&toy(), 4, 16);
    for signer in 0..16 {
        let signature = group.sign(signer, ProofSystem::ALL[signer.count_ones() as usize % 3]);
        let (traced, _) = group.trace(&signature.unwrap(), ProofSystem::Compact).unwrap();
        assert_eq!((traced.index, &traced.key), (signer, group.keys[signer as usize].public()));
    }
}

#[test]
fn a_modulus_with_no_subgroup_keeps_stern_and_is_told_one_that_works() {
    let mut group = Group::new(&toy_with(12301, 1).unwrap(), 2, 2);
    let [signature, opening, _] = group.files(ProofSystem::Stern);
    group.roster.epoch().judge(MESSAGE, &signature[..], &opening[..]).unwrap();

    let (witness, mut output) = (group.roster.witness(0).unwrap(), Vec::new());
    for system in SHORT {
        let refusal = group.keys[0].sign(&witness, MESSAGE, system, &mut output, &mut group.rng);
        let refusal = refusal.unwrap_err().to_string();
        assert!(refusal.starts_with(&format!("modulus: the {system} proof needs")), "{refusal}");
        assert!(output.is_empty());
        let advice = refusal.rsplit_once("try modulus = ").unwrap().1;
        assert_fails(group.trace(&signature, system), advice);
        assert_fails(group.deny(&signature, 0, system), advice);
        run_everything(&toy_with(advice.parse().unwrap(), 1).unwrap(), 2);
    }
}

#[test]
fn an_old_root_is_never_accepted_in_place_of_the_new_one() {
    for &system in ProofSystem::ALL {
        let mut group = Group::new(&toy(), 2, 2);
        let (stale, signature) = (group.roster.witness(1).unwrap(), group.sign(1, system).unwrap());
        group.manager.revoke(1).unwrap();
        group.publish();
        assert_fails(group.sign(1, system), "not a member in epoch 2");
        assert_fails(group.manager.witness(1), "not a member in epoch 2");

        let mut late = Vec::new();
        group.keys[1].sign(&stale, MESSAGE, system, &mut late, &mut group.rng).unwrap();
        for signature in [signature, late] {
            group.manager.epoch(1).unwrap().verify(MESSAGE, &signature[..]).unwrap();
            let verdict = group.roster.epoch().verify(MESSAGE, &signature[..]);
            assert_fails(verdict, "made for epoch 1, not for epoch 2");
        }
    }
}

#[test]
fn a_key_joins_once_and_an_index_is_issued_once() {
    let Group { tracer, mut manager, keys, mut rng, .. } = Group::new(&toy(), 2, 3);
    let rival = Manager::new(tracer.public(), &mut rng).unwrap();
    let foreign = MemberKey::generate(rival.group(), &mut rng).unwrap();
    assert_fails(manager.join(foreign.public()), "belongs to group");
    assert_fails(manager.join(keys[1].public()), "already registered, with index 1");
    assert_fails(manager.publish(), "nothing to publish");

    manager.revoke(keys[1].public()).unwrap();
    manager.publish().unwrap();
    assert_fails(manager.join(keys[1].public()), "already registered, with index 1");
    assert_fails(manager.revoke(1), "already revoked");
    assert_fails(manager.revoke(3), "no member has index 3");
    let [fourth, fifth] = [(); 2].map(|()| MemberKey::generate(manager.group(), &mut rng).unwrap());
    assert_eq!(manager.join(fourth.public()).unwrap(), 3);
    assert_fails(manager.join(fifth.public()), "the group is full");
}

#[test]
fn a_key_works_only_with_its_own_witness_and_a_tracer_only_in_its_own_group() {
    let (mut group, system) = (Group::new(&toy(), 2, 2), ProofSystem::Compact);
    let witness = group.roster.witness(0).unwrap();
    let signed = group.keys[1].sign(&witness, MESSAGE, system, Vec::new(), &mut group.rng);
    assert_fails(signed, "it is for another member");
    let signature = group.sign(0, system).unwrap();
    assert_fails(group.deny(&signature, 2, system), "not a member");
    group.tracer = TracerKey::generate(&toy(), 2, &mut group.rng).unwrap();
    assert_fails(group.trace(&signature, system), "but the group's tracer is");
}

#[test]
fn every_party_can_work_from_files() {
    for params in [toy(), odd()] {
        let Group { tracer, manager, keys, roster, mut rng } = Group::new(&params, 3, 2);
        let group = GroupKey::read(&manager.group().to_bytes()[..]).unwrap();
        let key = MemberKey::read(&group, &keys[1].to_bytes()[..]).unwrap();
        let witness = Witness::read(&group, &manager.witness(1).unwrap().to_bytes()[..]).unwrap();
        let epoch = Epoch::read(&group, &roster.epoch().to_bytes()[..]).unwrap();
        let tracer = TracerKey::read(group.tracer(), &tracer.to_bytes()[..]).unwrap();
        for &system in ProofSystem::ALL {
            let (mut signature, mut opening) = (Vec::new(), Vec::new());
            key.sign(&witness, MESSAGE, system, &mut signature, &mut rng).unwrap();
            tracer.trace(&roster, MESSAGE, &signature[..], None, &mut opening, &mut rng).unwrap();
            assert_eq!(opening[30], system as u8);
            let signer = epoch.judge(MESSAGE, &signature[..], &opening[..]).unwrap();
            assert_eq!(signer.key, key.public().to_string().parse().unwrap());
        }
    }
}
