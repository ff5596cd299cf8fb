//! The model against real files, to the byte.

use std::collections::BTreeSet;
use std::time::Duration;

use super::*;
use crate::ground::hash::Hashes;
use crate::proof::compact;
use crate::proof::rows::merkle::{self, expected_siblings, most_siblings};
use crate::proof::stern::Challenge;
use crate::{Epoch, Manager, MemberKey, Message, SysRng, TracerKey};

fn set(security: u32, modulus: u32, rows: u32, dimension: u32, noise: &str, piece: u32) -> Params {
    let text = format!(
        "name = 'odd one'\nsecurity = {security}\nmodulus = {modulus}\nhash.dimension = {rows}\n\
         stern.piece = {piece}\n\
         encryption = {{ dimension = {dimension}, samples = 'minimal', noise = {{ {noise} }} }}"
    );
    Params::from_toml(text.as_bytes()).unwrap()
}

/// What the model says that `file` should take, given the challenges that its transcript implies.
/// `about` is the hash of the signature, for an opening or denial.
fn predicted(model: &Model, epoch: &Epoch, kind: Kind, file: &[u8], about: &[u8]) -> usize {
    let rest = &mut &file[..];
    let preamble = Preamble::read_start(kind, rest).unwrap().read_rest(epoch, None, rest).unwrap();
    let (salt, rest) = rest.split_at(model.dimensions.digest_bytes);
    let ((digest, rest), shape) = (rest.split_at(salt.len()), model.outline(kind).shape);
    if preamble.system == ProofSystem::Stern {
        return stern_len(model, kind, &model.provers.stern.challenges(digest));
    }

    if preamble.system == ProofSystem::Slim {
        // Its columns depend on all that the verifier computes. So the number of nodes is taken from
        // the file, and only has to be possible.
        let code = model.provers.slim.plan(shape).unwrap().code;
        let worst = model.proof(kind, ProofSystem::Slim).unwrap().worst as usize;
        let spared = (worst - file.len()) / salt.len();
        assert!(spared < most_siblings(code.columns(), code.queries) / 2);
        return worst - spared * salt.len();
    }

    let (plan, hashes) = (model.provers.compact.plan(shape).unwrap(), hashes(model));
    let context = preamble.context(epoch, &Message::from("message"), about);
    let committed = hashes.digest("compact/commitment", &[&context, salt, digest]);
    let responses = &rest[..model.params.level().packed_len(plan.response_len())];
    let answered = hashes.digest_long(responses, "compact/responses", &[&committed]);
    let (mut stream, mut columns) =
        (hashes.stream("compact/columns", &[&answered]), BTreeSet::new());
    while columns.len() < plan.queries {
        let mut word = [0; 4];
        stream.fill(&mut word);
        columns.insert(u32::from_le_bytes(word) as usize % plan.columns());
    }
    let siblings = merkle::siblings(&Vec::from_iter(columns), plan.columns().ilog2() as usize);
    compact_len(model, kind, &plan, siblings.len())
}

/// The size of a file whose compact proof has this many `siblings` in its Merkle proof.
fn compact_len(model: &Model, kind: Kind, plan: &compact::Plan, siblings: usize) -> usize {
    model.preamble_len(kind)
        + model.params.level().packed_len(plan.response_len())
        + plan.queries * plan.code().leaf_len(plan.column_len())
        + (2 + siblings) * model.dimensions.digest_bytes
}

/// The size of a file whose Stern proof has these `challenges`.
fn stern_len(model: &Model, kind: Kind, challenges: &[Challenge]) -> usize {
    let (stern, layout) =
        (&model.provers.stern, model.provers.layout(&model.outline(kind)).unwrap());
    let responses: usize = challenges.iter().map(|&it| stern.response_len(&layout, it)).sum();
    model.preamble_len(kind) + stern.preamble_len() + responses
}

fn hashes(model: &Model) -> Hashes {
    Hashes::new(model.params.security(), Backend::best())
}

#[test]
fn every_file_has_the_size_that_the_model_gives() -> Result<(), Error> {
    let rng = &mut SysRng;
    for (params, depth) in [
        (Params::builtin("toy")?, 3),
        (Params::builtin("lp-toy")?, 2),
        (set(9, 7681, 3, 7, "kind = 'uniform', bound = 2", 5), 1),
        (set(21, 786433, 5, 11, "kind = 'gaussian', sigma = 1.5, bound = 9", 1), 2),
        (set(12, 12289, 3, 7, "kind = 'binomial', bound = 5", 1), 1),
        (set(130, 40961, 3, 5, "kind = 'uniform', bound = 1", 1), 2),
    ] {
        let model = Model::new(&params, depth)?;
        let sizes = model.sizes()?;
        let tracer = TracerKey::generate(&params, depth, rng)?;
        let mut manager = Manager::new(tracer.public(), rng)?;
        let mut members: Vec<MemberKey> = Vec::new();
        while members.len() < 1 << depth {
            members.push(MemberKey::generate(manager.group(), rng)?);
            manager.join(members[members.len() - 1].public())?;
        }
        let epoch = manager.publish()?;
        let (roster, witness, mut listed) = (manager.roster(1)?, manager.witness(0)?, Vec::new());
        roster.write_to(&mut listed)?;
        let dated = manager.publish_dated(Validity::from_now(Duration::from_secs(1))?)?;
        for (found, modelled) in [
            (tracer.to_bytes().len(), sizes.tracer_key),
            (tracer.public().to_bytes().len(), sizes.tracer_public_key),
            (manager.group().to_bytes().len(), sizes.group_key),
            (members[0].to_bytes().len(), sizes.member_key),
            (members[0].public().to_string().len(), sizes.member_public_key),
            (epoch.to_bytes().len(), sizes.epoch),
            (witness.to_bytes().len(), sizes.witness),
            (dated.to_bytes().len(), sizes.dated_epoch),
            (manager.witness(0)?.to_bytes().len(), sizes.dated_witness),
            (listed.len(), sizes.full_roster),
        ] {
            assert_eq!(found as u64, modelled, "{params:?}");
        }

        for &system in ProofSystem::ALL {
            let (mut signature, mut opening, mut denial) = (Vec::new(), Vec::new(), Vec::new());
            members[0].sign(&witness, "message", system, &mut signature, rng)?;
            tracer.trace(&roster, "message", &signature[..], None, &mut opening, rng)?;
            tracer.deny(&roster, "message", &signature[..], 1, None, &mut denial, rng)?;
            let digest = hashes(&model).digest_long(&signature, "signature", &[]);
            let files = [(&signature, &[][..]), (&opening, &digest), (&denial, &digest)];
            for (kind, (file, about)) in PROOFS.into_iter().zip(files) {
                let predicted = predicted(&model, &epoch, kind, file, about);
                assert_eq!(file.len(), predicted, "{system} {kind} of {params:?}");
                assert!(file.len() as u64 <= model.proof(kind, system)?.worst);
            }
        }
    }
    Ok(())
}

#[test]
fn an_update_has_the_mean_size_of_all_choices_of_whom_to_revoke() -> Result<(), Error> {
    let (params, rng) = (Params::builtin("toy")?, &mut SysRng);
    let tracer = TracerKey::generate(&params, 4, rng)?;
    for (members, joins, revocations) in [(0, 3, 0), (16, 0, 0), (3, 10, 0), (7, 0, 1), (5, 2, 2)] {
        let mut sizes = Vec::new();
        for choice in (0..1u32 << members).filter(|choice| choice.count_ones() == revocations) {
            let mut manager = Manager::new(tracer.public(), rng)?;
            for (count, revoked) in [(members, 0), (joins, choice)] {
                for _ in 0..count {
                    manager.join(MemberKey::generate(manager.group(), rng)?.public())?;
                }
                for index in (0..16).filter(|index| revoked >> index & 1 == 1) {
                    manager.revoke(index)?;
                }
                manager.publish_dated(Validity::from_now(Duration::from_secs(1))?)?;
            }
            sizes.push(manager.update(1, 2)?.to_bytes().len() - Validity::LEN);
        }
        let mean = sizes.iter().sum::<usize>() as f64 / sizes.len() as f64;
        let modelled = params.update_size(4, members, joins, revocations.into())?;
        // The model rounds the mean number of flags up to whole bytes, and not each number.
        let slack = if revocations == 0 { 0.0 } else { 1.0 };
        assert!((mean - modelled as f64).abs() <= slack, "{members}: {mean} and {modelled}");
    }
    assert!(params.update_size(4, 16, 1, 0).is_err() && params.update_size(4, 1, 1, 2).is_err());
    assert!(Params::builtin("lattice-128")?.update_size(20, 100_000, 100, 100)? <= 160_000);
    Ok(())
}

/// Run on a 32-bit target, this is where a `usize` would wrap.
#[test]
fn sizes_go_past_four_gigabytes() -> Result<(), Error> {
    let sizes = set(256, (1 << 30) - 35, 1024, 8, "kind = 'uniform', bound = 1", 1).sizes(32)?;
    assert!(sizes.full_roster > 1 << 40);
    assert!(1 << 32 < sizes.stern.signature && sizes.stern.signature < sizes.stern.worst_signature);
    Ok(())
}

#[test]
fn the_parts_add_up_to_the_mean_of_the_exact_sizes() -> Result<(), Error> {
    for params in Params::builtins() {
        let model = Model::new(&params, 20)?;
        for kind in PROOFS {
            let rounds = model.dimensions.rounds;
            let all =
                Challenge::ALL.map(|only| stern_len(&model, kind, &vec![only; rounds]) as u64);
            let mean = (all.iter().sum::<u64>() as f64 / 3.0).round() as u64;
            assert_eq!(model.proof(kind, ProofSystem::Stern)?.expected(), mean);

            let plan = model.provers.compact.plan(model.outline(kind).shape)?;
            let path = expected_siblings(plan.columns(), plan.queries)
                * model.dimensions.digest_bytes as f64;
            let mean = (compact_len(&model, kind, &plan, 0) as f64 + path).round() as u64;
            assert_eq!(model.proof(kind, ProofSystem::Compact)?.expected(), mean);
        }
    }
    Ok(())
}

#[test]
fn the_merkle_proof_has_the_mean_and_the_maximum_of_all_choices() {
    let mut counts = vec![Vec::new(); 17];
    for choice in 1..=u16::MAX {
        let leaves: Vec<usize> = (0..16).filter(|leaf| choice >> leaf & 1 == 1).collect();
        counts[leaves.len()].push(merkle::siblings(&leaves, 4).len());
    }
    for (opened, counts) in counts.iter().enumerate().skip(1) {
        let mean = counts.iter().sum::<usize>() as f64 / counts.len() as f64;
        assert!((expected_siblings(16, opened) - mean).abs() < 1e-9, "{opened}");
        assert_eq!(Some(&most_siblings(16, opened)), counts.iter().max());
    }
}
