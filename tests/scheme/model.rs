//! The paper's correctness game: random joins, revocations, epochs and signatures, against a model
//! that is nothing but the set of members of each epoch.

use std::collections::BTreeSet;

use fdgs::{Error, MemberKey, ProofSystem};

use crate::testing::{Seeded, assert_fails, odd, toy};
use crate::{Group, MESSAGE};

struct Game {
    group: Group,
    dice: Seeded,
    /// The members of each epoch so far, and of the next.
    epochs: Vec<BTreeSet<u32>>,
    next: BTreeSet<u32>,
    changed: bool,
    /// Each with its epoch.
    signatures: Vec<(u64, Vec<u8>)>,
    /// The signatures that could not be made.
    refusals: usize,
}

impl Game {
    fn anyone(&mut self) -> u32 {
        self.dice.below(self.group.keys.len()) as u32
    }

    fn any_system(&mut self) -> ProofSystem {
        ProofSystem::ALL[self.dice.below(2)]
    }

    fn join(&mut self) {
        let Group { manager, keys, rng, .. } = &mut self.group;
        let key = MemberKey::generate(manager.group(), rng).unwrap();
        if keys.len() == 1 << manager.group().depth() {
            return assert_fails(manager.join(key.public()), "the group is full");
        }
        assert_eq!(manager.join(key.public()).unwrap(), keys.len() as u32);
        self.changed |= self.next.insert(keys.len() as u32);
        keys.push(key);
    }

    fn revoke(&mut self) {
        let index = self.anyone();
        let revoked = self.group.manager.revoke(index).is_ok();
        assert_eq!(revoked, self.next.remove(&index));
        self.changed |= revoked;
    }

    fn publish(&mut self) {
        assert_eq!(self.group.manager.publish().is_ok(), self.changed);
        if std::mem::take(&mut self.changed) {
            self.epochs.push(self.next.clone());
        }
    }

    /// Anyone tries to sign, for any epoch, and the tracer answers for it.
    fn sign(&mut self) {
        let (signer, suspect, number) =
            (self.anyone(), self.anyone(), self.dice.below(self.epochs.len()));
        let [system, of_opening, of_denial] = [(); 3].map(|()| self.any_system());
        let (group, members) = (&mut self.group, &self.epochs[number]);
        group.roster = group.manager.roster(number as u64 + 1).unwrap();
        assert_eq!(group.roster.member_count(), members.len() as u64);
        if !members.contains(&signer) {
            self.refusals += 1;
            return assert_fails(group.sign(signer, system), "not a member");
        }

        let (signature, epoch) =
            (group.sign(signer, system).unwrap(), group.roster.epoch().clone());
        let (traced, opening) = group.trace(&signature, of_opening).unwrap();
        assert!(traced.is(signer) && traced.is(group.keys[signer as usize].public()));
        assert_eq!(epoch.judge(MESSAGE, &signature[..], &opening[..]).unwrap(), traced);
        match group.deny(&signature, suspect, of_denial) {
            Ok(denial) => {
                assert!(suspect != signer && members.contains(&suspect));
                let key = group.keys[suspect as usize].public();
                epoch.judge_denial(MESSAGE, &signature[..], &denial[..], key).unwrap();
            }
            Err(Error::IsSigner) => assert_eq!(suspect, signer),
            refusal => {
                assert!(!members.contains(&suspect));
                assert_fails(refusal, "not a member");
            }
        }
        self.signatures.push((epoch.number(), signature));
    }
}

#[test]
fn a_random_life_follows_the_model() {
    for (seed, params, depth) in
        [(1, toy(), 3), (2, toy(), 5), (3, odd().with_piece(1).unwrap(), 4)]
    {
        let first = BTreeSet::from([0, 1]);
        let mut game = Game {
            group: Group::new(&params, depth, 2),
            dice: Seeded::new(seed),
            epochs: vec![first.clone()],
            next: first,
            changed: false,
            signatures: Vec::new(),
            refusals: 0,
        };
        for _ in 0..100 {
            match game.dice.below(10) {
                0..=2 => game.join(),
                3 => game.revoke(),
                4..=5 => game.publish(),
                _ => game.sign(),
            }
        }
        assert!(game.epochs.len() >= 4 && game.signatures.len() >= 8 && game.refusals >= 4);

        // Whatever came later, a signature holds in its own epoch and in no other.
        for number in 1..=game.epochs.len() as u64 {
            let pairs = game.signatures.iter().map(|(_, signature)| (MESSAGE, &signature[..]));
            let verdicts = game.group.manager.epoch(number).unwrap().verify_many(pairs);
            let expected = game.signatures.iter().map(|&(made_in, _)| made_in == number);
            assert!(verdicts.iter().map(Result::is_ok).eq(expected));
        }
    }
}
