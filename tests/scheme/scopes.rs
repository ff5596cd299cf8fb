//! Scoped signatures, and the tags that they give.

use std::collections::BTreeSet;

use fdgs::{
    Error, Params, ProofSystem, Refusal, Scope, ScopedMessage, Signature, Summary, Tag, Verifier,
    Window,
};

use crate::testing::{assert_fails, flipped, odd, toy, toy_with};
use crate::{Group, MESSAGE};

impl Group {
    pub fn scope(&self, name: &str, quota: u32) -> Scope {
        Scope::new(self.manager.group(), name, quota).unwrap()
    }

    pub fn verifier(&self) -> Verifier {
        Verifier::new([self.roster.epoch().clone()]).unwrap()
    }

    pub fn sign_in(
        &mut self,
        signer: u32,
        message: ScopedMessage,
        system: ProofSystem,
    ) -> Result<Vec<u8>, Error> {
        let (key, mut bytes) = (&self.keys[signer as usize], Vec::new());
        key.sign(&self.roster.witness(signer)?, message, system, &mut bytes, &mut self.rng)?;
        Ok(bytes)
    }

    fn tag(
        &mut self,
        signer: u32,
        (name, quota, chosen): (&str, u32, u32),
        system: ProofSystem,
    ) -> Tag {
        let message = self.scope(name, quota).message(&self.rng.bytes(3));
        let signature = self.sign_in(signer, message.clone().with_use(chosen), system).unwrap();
        self.verifier().verify(message, &signature[..]).unwrap().tag.unwrap()
    }
}

/// The nodes of `odd` have padding bits.
#[test]
fn a_tag_depends_on_member_scope_quota_use_and_group_and_on_nothing_else() {
    for params in [toy(), odd(), Params::builtin("lp-toy").unwrap()] {
        let (mut group, mut other) = (Group::new(&params, 2, 3), Group::new(&params, 3, 1));
        let cases = [
            (0, ("a", 2, 1)),
            (1, ("a", 2, 1)),
            (0, ("b", 2, 1)),
            (0, ("a", 3, 1)),
            (0, ("a", 2, 2)),
        ];
        let tags = cases.map(|(signer, scope)| group.tag(signer, scope, ProofSystem::Slim));
        let foreign = other.tag(0, cases[0].1, ProofSystem::Slim);
        assert_eq!(BTreeSet::from_iter(tags.into_iter().chain([foreign])).len(), cases.len() + 1);

        group.manager.revoke(2).unwrap();
        group.publish();
        for &system in ProofSystem::ALL {
            assert_eq!(
                cases.map(|(signer, scope)| group.tag(signer, scope, system)),
                tags,
                "{system}"
            );
        }
    }
}

#[test]
fn the_use_decides_no_field_and_no_length() {
    let mut group = Group::new(&toy(), 1, 2);
    let (scope, sizes) = (group.scope("posts", 4), toy().scoped_sizes(1, 4).unwrap());
    for &system in ProofSystem::ALL {
        let sizes = sizes.of(system).unwrap();
        let files = [1, 2, 3, 4].map(|chosen| {
            group.sign_in(1, scope.message(MESSAGE).with_use(chosen), system).unwrap()
        });
        for file in &files {
            // The header, the epoch, the system and the scope digest; then the tag and the proof differ.
            assert_eq!(file[..22 + 9 + 32], files[0][..22 + 9 + 32]);
            assert_eq!(Summary::read(&file[..]).unwrap(), Summary::read(&files[0][..]).unwrap());
            // A verifier who is not told the use reads each to its last byte, by one plan.
            group.verifier().verify(scope.message(MESSAGE), &file[..]).unwrap();
            assert!(file.len() as u64 <= sizes.worst_signature);
        }
        let verifier = group.verifier().accept(&[system]).unwrap();
        assert_eq!(verifier.max_signature_len(Some(&scope)), sizes.worst_signature);
        let summary = Summary::read(&files[0][..]).unwrap();
        assert_eq!((summary.version, summary.scoped, summary.proof), (3, true, Some(system)));
    }
}

#[test]
fn a_signature_holds_only_in_its_own_scope() {
    let mut group = Group::new(&toy(), 1, 2);
    let (scope, verifier) = (group.scope("poll", 1), group.verifier());
    let others = [
        group.scope("another", 1).message(MESSAGE),
        group.scope("poll", 2).message(MESSAGE),
        MESSAGE.into(),
    ];
    for &system in ProofSystem::ALL {
        let signature = group.sign_in(1, scope.message(MESSAGE), system).unwrap();
        let refusal = |message, file: &[u8]| verifier.verify(message, file).unwrap_err().refusal();
        for message in &others {
            assert_eq!(refusal(message.clone(), &signature), Some(Refusal::WrongScope));
        }
        assert_eq!(
            refusal(scope.message(MESSAGE), &group.sign(1, system).unwrap()),
            Some(Refusal::WrongScope)
        );
        assert_eq!(refusal(scope.message("another"), &signature), Some(Refusal::Forged));

        // The tag's first and last bytes; and the file, relabelled for the other scope or for none.
        let (start, tag) = (22 + 9, 22 + 9 + 32);
        for position in [tag, tag + 13] {
            assert_eq!(
                refusal(scope.message(MESSAGE), &flipped(&signature, position, 1)),
                Some(Refusal::Forged)
            );
        }
        let other = group.sign_in(1, others[0].clone(), system).unwrap();
        assert_eq!(
            refusal(others[0].clone(), &[&other[..tag], &signature[tag..]].concat()),
            Some(Refusal::Forged)
        );
        let stripped = flipped(&[&signature[..start], &signature[tag + 14..]].concat(), 5, 3 ^ 1);
        assert!(matches!(
            refusal(MESSAGE.into(), &stripped),
            Some(Refusal::Forged | Refusal::Malformed)
        ));

        let window = Window::new([group.roster.epoch().clone()]).unwrap();
        let selection = window.select(&signature[..]).unwrap();
        assert_eq!(selection.epoch().verify(scope.message(MESSAGE), selection).unwrap(), system);
        Signature::try_from(&signature[..]).unwrap();
    }
}

#[test]
fn a_scoped_signature_can_be_traced_and_denied() -> Result<(), Error> {
    let mut group = Group::new(&toy(), 1, 2);
    let message = group.scope("posts", 5).message(MESSAGE);
    for &system in ProofSystem::ALL {
        let signature = &group.sign_in(1, message.clone().with_use(5), system)?[..];
        let (Group { tracer, roster, rng, .. }, [mut opening, mut denial]) =
            (&mut group, [vec![], vec![]]);
        assert_fails(
            tracer.trace(roster, MESSAGE, signature, None, &mut opening, rng),
            "made for a scope",
        );
        tracer.trace(roster, message.clone(), signature, None, &mut opening, rng)?;
        tracer.deny(roster, message.clone(), signature, 0, None, &mut denial, rng)?;
        assert_eq!(roster.epoch().judge(message.clone(), signature, &opening[..])?.index, 1);
        assert_eq!(roster.judge_denial(message.clone(), signature, &denial[..], 0)?.index, 0);
        assert_fails(roster.epoch().judge(MESSAGE, signature, &opening[..]), "made for a scope");
    }
    Ok(())
}

#[test]
fn each_misuse_is_named_and_writes_nothing() {
    let (mut group, other) = (Group::new(&toy(), 1, 2), Group::new(&odd(), 1, 1));
    let (scope, foreign) = (group.scope("posts", 5), other.scope("posts", 1));
    let witness = group.roster.witness(1).unwrap();
    for (message, reason) in [
        (scope.message(MESSAGE), "with a quota of 5, a use must be chosen"),
        (scope.message(MESSAGE).with_use(0), "from 1 to the quota, 5"),
        (scope.message(MESSAGE).with_use(6), "from 1 to the quota, 5"),
        (scope.message(MESSAGE).with_use((1 << 31) + 1), "from 1 to the quota, 5"),
        (ScopedMessage::from(MESSAGE).with_use(1), "a use needs a scope"),
        (foreign.message(MESSAGE), "the scope belongs to group"),
    ] {
        let mut file = Vec::new();
        assert_fails(
            group.keys[1].sign(&witness, message, ProofSystem::Slim, &mut file, &mut group.rng),
            reason,
        );
        assert!(file.is_empty());
    }
    let verdict = group.verifier().verify(foreign.message(MESSAGE), &b""[..]);
    assert!(matches!(verdict, Err(Error::Argument(_))));
    assert_eq!(group.verifier().max_signature_len(Some(&foreign)), 0);
    assert!(!format!("{:?}", scope.message(MESSAGE).with_use(4)).contains("use"));

    let new = |name: &[u8], quota| Scope::new(group.manager.group(), name, quota);
    new(&[0xff; 4096], 256).unwrap();
    assert_fails(new(b"", 1), "1 to 4096 bytes, not 0");
    assert_fails(new(&[0; 4097], 1), "1 to 4096 bytes, not 4097");
    assert_fails(new(b"poll", 0), "from 1 to 256, not 0");
    assert_fails(new(b"poll", 257), "from 1 to 256, not 257");
    assert_fails(toy_with(7681, 1).unwrap().scoped_sizes(1, 1), "its modulus is below 8192");
    let paper = Params::builtin("paper").unwrap();
    paper.scoped_sizes(1, 46).unwrap();
    assert_fails(paper.scoped_sizes(1, 47), "the largest quota that paper allows is 46");
}

#[test]
fn a_scope_adds_little_to_a_slim_signature() {
    let params = Params::builtin("lp-128").unwrap();
    for (quota, most) in [(1, 47_200), (5, 47_700), (100, 58_000)] {
        let size = params.scoped_sizes(20, quota).unwrap().slim.unwrap().signature;
        assert!(params.sizes(20).unwrap().slim.unwrap().signature < size && size <= most, "{size}");
    }
}
