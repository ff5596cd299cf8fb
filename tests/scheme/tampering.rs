//! A changed message, epoch, group or byte, a truncation and an extension.

use std::io::{self, Read};

use fdgs::{Epoch, Error, GroupKey, Kind, MemberKey, ProofSystem, Roster, TracerKey, Witness};

use crate::testing::{Seeded, assert_fails, flipped, odd, toy};
use crate::{Group, MESSAGE};

/// Checks the file of this `kind`, with `signature` beside it if it needs one.
fn check(
    epoch: &Epoch,
    message: &str,
    signature: &[u8],
    kind: Kind,
    file: impl Read,
) -> Result<(), Error> {
    match kind {
        Kind::Signature => epoch.verify(message, file).map(drop),
        Kind::Opening => epoch.judge(message, signature, file).map(drop),
        _ => epoch.judge_denial(message, signature, file, 0).map(drop),
    }
}

/// Runs `test` on each kind of file, in each system, for either lane width. It is given the group,
/// the signature, and the file.
fn on_each_file(test: impl Fn(&mut Group, &[u8], Kind, &[u8])) {
    for params in [toy(), odd().with_piece(1).unwrap()] {
        for &system in ProofSystem::ALL {
            let mut group = Group::new(&params, 1, 2);
            let files = group.files(system);
            for (kind, file) in
                [Kind::Signature, Kind::Opening, Kind::Denial].into_iter().zip(&files)
            {
                check(group.roster.epoch(), MESSAGE, &files[0], kind, &file[..]).unwrap();
                test(&mut group, &files[0], kind, file);
            }
        }
    }
}

#[track_caller]
fn assert_invalid(verdict: Result<(), Error>, expected: Kind) {
    assert!(matches!(verdict, Err(Error::Invalid { kind, .. }) if kind == expected), "{verdict:?}");
}

/// The header, each later field at the start, places all over the proof, and the end.
fn positions(len: usize) -> impl Iterator<Item = usize> {
    let mut rng = Seeded::new(len as u64);
    let scattered = (0..24).map(move |_| rng.below(len));
    (0..36).chain((36..300).step_by(11)).chain(scattered).chain([len - 1])
}

#[test]
fn a_changed_byte_is_rejected() {
    on_each_file(|group, signature, kind, file| {
        for position in positions(file.len()) {
            let changed = flipped(file, position, 1 << (position % 8));
            assert_invalid(
                check(group.roster.epoch(), MESSAGE, signature, kind, &changed[..]),
                kind,
            );
        }
    });
}

#[test]
fn a_truncation_or_an_extension_is_rejected() {
    on_each_file(|group, signature, kind, file| {
        let check = |file: &[u8]| check(group.roster.epoch(), MESSAGE, signature, kind, file);
        for len in positions(file.len()).step_by(3).chain([file.len() - 1]) {
            assert_fails(check(&file[..len]), &format!("the {kind} is not valid: it is cut short"));
        }
        for extra in [&[0], file] {
            assert_fails(check(&[file, extra].concat()), "bytes follow its end");
        }
    });
}

#[test]
fn a_changed_message_is_rejected() {
    on_each_file(|group, signature, kind, file| {
        for message in ["", "the minutes are approved\0", "The minutes are approved"] {
            let verdict = check(group.roster.epoch(), message, signature, kind, file);
            assert_invalid(verdict, Kind::Signature);
        }
    });
}

#[test]
fn another_epoch_or_group_is_rejected_even_with_the_header_changed_to_fit() {
    for &system in ProofSystem::ALL {
        let (mut group, other) = (Group::new(&toy(), 2, 3), Group::new(&toy(), 3, 2));
        let signature = group.sign(1, system).unwrap();
        group.manager.revoke(2).unwrap();
        group.publish();
        let epochs = [
            (group.roster.epoch(), "made for epoch 1"),
            (other.roster.epoch(), "belongs to group"),
        ];
        for (epoch, reason) in epochs {
            assert_fails(epoch.verify(MESSAGE, &signature[..]), reason);
            let moved = [&signature[..6], &epoch.to_bytes()[6..30], &signature[30..]].concat();
            assert_invalid(epoch.verify(MESSAGE, &moved[..]).map(drop), Kind::Signature);
        }
    }
}

#[test]
fn a_file_cannot_change_its_kind_its_system_or_its_signature() {
    on_each_file(|group, signature, kind, file| {
        let another = group.sign(1, ProofSystem::Compact).unwrap();
        let epoch = group.roster.epoch();
        assert_invalid(check(epoch, MESSAGE, signature, kind, &flipped(file, 30, 3)[..]), kind);
        if kind != Kind::Signature {
            assert_invalid(check(epoch, MESSAGE, &another, kind, file), kind);
            let other = if kind == Kind::Opening { Kind::Denial } else { Kind::Opening };
            assert_fails(check(epoch, MESSAGE, signature, other, file), "but found");
            assert_invalid(
                check(epoch, MESSAGE, signature, other, &flipped(file, 4, 1)[..]),
                other,
            );
        }
    });
}

/// Otherwise the tracer would decrypt whatever it is sent.
#[test]
fn the_tracer_and_the_judge_verify_the_signature_first() {
    for &system in ProofSystem::ALL {
        let mut group = Group::new(&toy(), 2, 2);
        let [signature, opening, denial] = group.files(system);
        let damaged = &flipped(&signature, signature.len() - 1, 1)[..];
        let (Group { tracer, roster, rng, .. }, mut output) = (&mut group, Vec::new());
        for verdict in [
            tracer.trace(roster, MESSAGE, damaged, None, &mut output, rng),
            tracer.deny(roster, MESSAGE, damaged, 0, None, &mut output, rng),
            // Nor may it tell that this suspect is the signer.
            tracer.deny(roster, MESSAGE, damaged, 1, None, &mut output, rng),
            roster.epoch().judge(MESSAGE, damaged, &opening[..]),
            roster.epoch().judge_denial(MESSAGE, damaged, &denial[..], 0),
        ] {
            assert_invalid(verdict.map(drop), Kind::Signature);
        }
        assert!(output.is_empty());
    }
}

/// Gives a few bytes at a time, with interruptions, and then either ends or breaks.
struct Trickle<'a> {
    bytes: &'a [u8],
    calls: usize,
    breaks: bool,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.calls += 1;
        match self.calls % 16 {
            0 => Err(io::ErrorKind::Interrupted.into()),
            _ if self.breaks && self.bytes.is_empty() => Err(io::ErrorKind::BrokenPipe.into()),
            len => self.bytes.by_ref().take(len as u64).read(buffer),
        }
    }
}

#[test]
fn a_slow_reader_changes_no_verdict_and_a_broken_one_gives_none() {
    on_each_file(|group, signature, kind, file| {
        let check = |bytes, breaks| {
            check(
                group.roster.epoch(),
                MESSAGE,
                signature,
                kind,
                Trickle { bytes, calls: 0, breaks },
            )
        };
        check(file, false).unwrap();
        for len in [file.len() / 2, file.len()] {
            assert!(matches!(check(&file[..len], true), Err(Error::Io(_))));
        }
    });
}

#[test]
fn no_key_epoch_witness_or_roster_survives_damage() {
    let Group { tracer, manager, keys, roster, .. } = Group::new(&odd(), 2, 3);
    let (group, mut roster_file) = (manager.group(), Vec::new());
    roster.write_to(&mut roster_file).unwrap();
    let survives_nothing = |file: &[u8], reads: &dyn Fn(&[u8]) -> bool| {
        assert!(reads(file) && !reads(&[file, &[0]].concat()));
        let scattered = positions(file.len()).filter(|&position| position < file.len()).step_by(2);
        for position in scattered.chain(file.len() - 60..file.len()) {
            assert!(!reads(&flipped(file, position, 0x80 >> (position % 8))), "{position}");
            assert!(!reads(&file[..position]), "{position}");
        }
    };
    survives_nothing(&group.to_bytes(), &|file| GroupKey::read(file).is_ok());
    survives_nothing(&tracer.to_bytes(), &|file| TracerKey::read(group.tracer(), file).is_ok());
    survives_nothing(&keys[0].to_bytes(), &|file| MemberKey::read(group, file).is_ok());
    survives_nothing(&roster.epoch().to_bytes(), &|file| Epoch::read(group, file).is_ok());
    survives_nothing(&roster.witness(2).unwrap().to_bytes(), &|file| {
        Witness::read(group, file).is_ok()
    });
    survives_nothing(&roster_file, &|file| {
        Roster::open(group, io::Cursor::new(file.to_vec())).is_ok()
    });
}

#[test]
fn where_damage_and_another_subject_look_alike_the_verdict_says_both() {
    for &system in ProofSystem::ALL {
        let mut group = Group::new(&toy(), 1, 2);
        let ([signature, opening, denial], epoch) =
            (group.files(system), group.roster.epoch().clone());
        // Whether the wrong challenges ask for more bytes, fewer or as many is a matter of chance.
        for attempt in 0..6 {
            let (message, other) = (attempt.to_string(), group.sign(1, system).unwrap());
            for (verdict, subject) in [
                (check(&epoch, &message, &[], Kind::Signature, &signature[..]), "another message"),
                (check(&epoch, MESSAGE, &other, Kind::Opening, &opening[..]), "another signature"),
                (check(&epoch, MESSAGE, &other, Kind::Denial, &denial[..]), "another signature"),
            ] {
                let Err(error @ Error::Invalid { ambiguous: true, .. }) = verdict else {
                    panic!("{verdict:?}")
                };
                assert!([subject, "damaged"].iter().all(|word| error.to_string().contains(word)));
            }
        }
        // A fault before the proof is damage, and so is the wrong length of a Stern proof.
        for (len, expected) in [(40, false), (signature.len() - 1, system != ProofSystem::Stern)] {
            let verdict = epoch.verify(MESSAGE, &signature[..len]);
            assert!(
                matches!(verdict, Err(Error::Invalid { ambiguous, .. }) if ambiguous == expected)
            );
        }
    }
}

#[test]
fn every_reader_takes_armor() {
    let armored = |file: &[u8]| {
        let mut armor = fdgs::Armor::new(b"Dear all,\n".to_vec());
        io::Write::write_all(&mut armor, file).unwrap();
        armor.finish().unwrap()
    };
    let mut group = Group::new(&toy(), 1, 2);
    let (files, mut roster) = (group.files(ProofSystem::Compact), Vec::new());
    let [signature, opening, denial] = files.each_ref().map(|file| armored(file));
    group.roster.write_to(&mut roster).unwrap();

    fdgs::TracerPublicKey::read(&armored(&group.tracer.public().to_bytes())[..]).unwrap();
    let key = GroupKey::read(&armored(&group.manager.group().to_bytes())[..]).unwrap();
    let roster = Roster::open(&key, io::Cursor::new(armored(&roster))).unwrap();
    let epoch = Epoch::read(&key, &armored(&roster.epoch().to_bytes())[..]).unwrap();
    Witness::read(&key, &armored(&roster.witness(0).unwrap().to_bytes())[..]).unwrap();
    fdgs::Update::read(&key, &armored(&group.manager.update(0, 1).unwrap().to_bytes())[..])
        .unwrap();
    assert_eq!(fdgs::Signature::try_from(&signature[..]).unwrap().as_ref(), files[0]);
    epoch.verify(MESSAGE, &signature[..]).unwrap();
    epoch.judge(MESSAGE, &signature[..], &opening[..]).unwrap();
    epoch.judge_denial(MESSAGE, &signature[..], &denial[..], 0).unwrap();
}
