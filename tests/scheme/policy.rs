//! What a verifier accepts, and what it tells.

use std::io::{self, Read, Write};
use std::time::{Duration, SystemTime};

use fdgs::{Armor, Error, Member, MemberKey, ProofSystem, Refusal, Validity, Verifier};

use crate::testing::{assert_fails, flipped, odd, toy};
use crate::{Group, MESSAGE};

/// A reader that runs its closure when it is reached, and then ends.
struct Pause<F>(F);

impl<F: FnMut()> Read for Pause<F> {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        (self.0)();
        Ok(0)
    }
}

#[test]
fn another_system_is_invalid_before_its_proof_is_read() -> Result<(), Error> {
    let mut group = Group::new(&toy(), 1, 2);
    for &accepted in ProofSystem::ALL {
        let verifier = group.verifier().accept(&[accepted])?;
        assert_eq!(
            verifier.max_signature_len(None),
            toy().sizes(1)?.of(accepted).unwrap().worst_signature
        );
        for &system in ProofSystem::ALL {
            let signature = group.sign(1, system)?;
            if system == accepted {
                let verified = verifier.verify(MESSAGE, &signature[..])?;
                assert_eq!((verified.epoch, verified.proof, verified.tag), (1, system, None));
                continue;
            }
            let start = || signature[..31].chain(Pause(|| panic!("the proof is read")));
            assert_eq!(
                verifier.verify(MESSAGE, start()).unwrap_err().refusal(),
                Some(Refusal::ProofNotAccepted)
            );
            assert_fails(
                verifier.dispute(MESSAGE, start()),
                &format!("a {system} proof, which is not"),
            );
        }
    }
    assert_eq!(group.verifier().max_signature_len(None), toy().sizes(1)?.stern.worst_signature);
    assert_fails(group.verifier().accept(&[]), "at least one proof system");
    Ok(())
}

#[test]
fn a_dispute_holds_both_proofs_to_the_policy_and_names_them() -> Result<(), Error> {
    let mut group = Group::new(&toy(), 1, 2);
    let (signature, old) = (group.sign(1, ProofSystem::Slim)?, group.manager.roster(1)?);
    let strict = group.verifier().accept(&[ProofSystem::Slim])?.dated(true);
    let lax = group.verifier();
    let (strict, lax) =
        (strict.dispute(MESSAGE, &signature[..])?, lax.dispute(MESSAGE, &signature[..])?);
    assert_eq!(strict.signature().proof, ProofSystem::Slim);

    let (Group { tracer, rng, .. }, compact) = (&mut group, Some(ProofSystem::Compact));
    let [mut opening, mut denial] = [vec![], vec![]];
    assert_fails(
        strict.trace(tracer, &old, compact, &mut opening, rng),
        "chosen, but is not accepted",
    );
    assert_fails(
        strict.deny(tracer, &old, 0, compact, &mut denial, rng),
        "chosen, but is not accepted",
    );
    let found = lax.trace(tracer, &old, compact, &mut opening, rng)?;
    let cleared = lax.deny(tracer, &old, 0, compact, &mut denial, rng)?;
    assert_eq!((found.member.index, cleared.member.index, Some(found.proof)), (1, 0, compact));
    assert_eq!((lax.judge(&opening[..])?, lax.judge_denial(&denial[..], 0)?), (found, cleared));
    for verdict in [strict.judge(&opening[..]), strict.judge_denial(&denial[..], 0)] {
        assert_eq!(verdict.unwrap_err().refusal(), Some(Refusal::ProofNotAccepted));
    }
    assert_eq!(lax.judge_denial(&denial[..], 1).unwrap_err().refusal(), Some(Refusal::WrongMember));

    group.manager.revoke(0)?;
    group.publish();
    let mut other = Group::new(&odd(), 1, 2);
    let mut trace = |tracer, roster| lax.trace(tracer, roster, None, io::sink(), &mut other.rng);
    assert_fails(trace(&group.tracer, &group.roster), "made for epoch 2, not for epoch 1");
    assert_fails(trace(&group.tracer, &other.roster), "the roster belongs to group");
    assert_fails(trace(&other.tracer, &old), "this is the key of tracer");
    Ok(())
}

#[test]
fn an_id_tells_a_replay_from_a_second_use() -> Result<(), Error> {
    let mut group = Group::new(&toy(), 1, 2);
    let vote = group.scope("poll", 1).message(MESSAGE);
    let [first, second] =
        [(); 2].map(|()| group.sign_in(1, vote.clone(), ProofSystem::Slim).unwrap());
    let mut armor = Armor::new(Vec::new());
    armor.write_all(&first)?;
    let files = [&first[..], &armor.finish()?, &second, b"FDGS"];
    let verdicts = group.verifier().verify_many(files.map(|file| (vote.clone(), file)));
    let [Ok(first), Ok(replay), Ok(second), Err(_)] = verdicts[..] else { panic!("{verdicts:?}") };
    assert!(first == replay && first.tag == second.tag && first.id != second.id);
    assert_eq!([first.id.to_string().len(), first.tag.unwrap().to_string().len()], [64; 2]);
    Ok(())
}

#[test]
fn each_refusal_has_its_code() -> Result<(), Error> {
    let (mut group, hour) = (Group::new(&toy(), 1, 2), Duration::from_hours(1));
    let (mut epochs, mut files) = (Vec::new(), Vec::new());
    for _ in 1..=4 {
        epochs.push(group.roster.epoch().clone());
        files.push(group.sign(1, ProofSystem::Compact)?);
        let epoch = group.manager.publish_dated(Validity::from_now(hour)?)?;
        group.roster = group.manager.roster(epoch.number())?;
    }
    let (verifier, now) =
        (Verifier::new([0, 2].map(|i| epochs[i].clone()))?.dated(true), SystemTime::now());
    assert_eq!(verifier.verify(MESSAGE, &files[2][..])?.epoch, 3);
    for (file, time, code) in [
        (&files[0][..], now, "undated-epoch"),
        (&files[1], now, "stale-epoch"),
        (&files[3], now, "future-epoch"),
        (&files[2], now + 2 * hour, "expired"),
        (&files[2], now - hour, "not-yet-valid"),
        (&files[2][..40], now, "malformed"),
        (&epochs[2].to_bytes(), now, "malformed"),
        (&flipped(&files[2], 5, 3), now, "unsupported-version"),
        (&flipped(&files[2], 6, 1), now, "wrong-group"),
        (&flipped(&files[2], 5, 2), now, "wrong-scope"),
        (&flipped(&files[2], 300, 1), now, "forged"),
    ] {
        let error = verifier.verify_at(MESSAGE, file, time).unwrap_err();
        assert_eq!(error.refusal().map(Refusal::code), Some(code), "{error}");
    }
    let refusal =
        |epoch: usize| epochs[epoch].verify(MESSAGE, &files[1][..]).unwrap_err().refusal();
    assert_eq!([refusal(2), refusal(0)], [Refusal::StaleEpoch, Refusal::FutureEpoch].map(Some));
    assert_eq!(Verifier::new([]).unwrap_err().refusal(), None);
    Ok(())
}

#[test]
fn a_signature_that_stalls_until_its_epoch_has_expired_is_invalid() -> Result<(), Error> {
    let mut group = Group::new(&toy(), 1, 2);
    // An epoch with two to three seconds left of the allowance for skew.
    let validity = Validity::new(SystemTime::now() - Validity::SKEW, Duration::from_secs(3))?;
    let (epoch, mut signature) = (group.manager.publish_dated(validity)?, Vec::new());
    let (witness, system) = (group.manager.witness(1)?, ProofSystem::Compact);
    group.keys[1].sign_at(
        &witness,
        MESSAGE,
        system,
        validity.issued(),
        &mut signature,
        &mut group.rng,
    )?;
    let stall = || {
        while SystemTime::now() < validity.expires() + Validity::SKEW {
            std::thread::sleep(Duration::from_millis(50));
        }
    };
    assert_fails(epoch.verify(MESSAGE, signature.as_slice().chain(Pause(stall))), "expired at");
    Ok(())
}

#[test]
fn rosters_and_updates_list_their_keys() -> Result<(), Error> {
    let mut group = Group::new(&odd(), 3, 3);
    group.keys.push(MemberKey::generate(group.manager.group(), &mut group.rng)?);
    group.manager.join(group.keys[3].public())?;
    group.manager.revoke(1)?;
    group.publish();
    let indices = |members: Vec<Member>| {
        assert!(members.iter().all(|it| it.key == *group.keys[it.index as usize].public()));
        Vec::from_iter(members.iter().map(|it| it.index))
    };
    let update = group.manager.update(1, 2)?;
    assert_eq!(indices(group.roster.members()?), [0, 2, 3]);
    assert_eq!(
        (indices(update.members().collect()), update.revoked().collect()),
        (vec![3], vec![1])
    );
    Ok(())
}
