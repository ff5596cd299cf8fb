//! Dated epochs, and windows of epochs.

use std::io::{self, Write};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use fdgs::signature::Signer;
use fdgs::{Armor, Epoch, Error, ProofSystem, Validity, Window, Witness};

use crate::testing::{assert_fails, flipped, toy};
use crate::{Group, MESSAGE};

const HOUR: u64 = 3600;
const SYSTEM: ProofSystem = ProofSystem::Compact;

/// So many seconds after 2001-09-09T01:46:40Z.
fn time(seconds: u64) -> SystemTime {
    UNIX_EPOCH + Duration::from_secs(1_000_000_000 + seconds)
}

/// An hour from then.
pub fn validity(seconds: u64) -> Validity {
    Validity::new(time(seconds), Duration::from_secs(HOUR)).unwrap()
}

impl Group {
    /// A dated epoch with no change of members, and a signature in it.
    fn dated(&mut self, validity: Validity) -> (Epoch, Vec<u8>) {
        let epoch = self.manager.publish_dated(validity).unwrap();
        self.roster = self.manager.roster(epoch.number()).unwrap();
        let (witness, mut signature) = (self.roster.witness(1).unwrap(), Vec::new());
        let (key, now) = (&self.keys[1], validity.issued());
        key.sign_at(&witness, MESSAGE, SYSTEM, now, &mut signature, &mut self.rng).unwrap();
        (Epoch::read(self.manager.group(), &epoch.to_bytes()[..]).unwrap(), signature)
    }
}

#[test]
fn a_signature_verifies_within_the_span_and_the_skew_only() {
    let (epoch, signature) = Group::new(&toy(), 1, 2).dated(validity(HOUR));
    assert_eq!(epoch.validity(), Some(validity(HOUR)));
    let verdict = |seconds| epoch.verify_at(MESSAGE, &signature[..], time(seconds));
    verdict(HOUR - 60).unwrap();
    verdict(2 * HOUR + 59).unwrap();
    assert_fails(verdict(HOUR - 61), "not yet valid: it was issued at 2001-09-09T02:46:40Z");
    assert_fails(verdict(2 * HOUR + 60), "epoch 2 expired at 2001-09-09T03:46:40Z");
    assert!(matches!(verdict(0), Err(Error::Invalid { ambiguous: false, .. })));
    assert_fails(epoch.verify_at("another", &signature[..], time(HOUR)), "another message");
}

#[test]
fn whatever_verifies_or_signs_reads_the_clock_and_no_dispute_does() {
    let mut group = Group::new(&toy(), 1, 2);
    let (epoch, signature) = group.dated(validity(0));
    assert_fails(epoch.verify(MESSAGE, &signature[..]), "not valid: epoch 2 expired");
    assert_fails(epoch.verify_many([(MESSAGE, &signature[..])]).remove(0), "expired");
    assert!(matches!(group.sign(1, SYSTEM), Err(Error::Expired { epoch: 2, .. })));
    let witness = group.roster.witness(1).unwrap();
    assert!(group.keys[1].signer(&witness, SYSTEM).unwrap().try_sign(b"late").is_err());
    let (key, rng) = (&group.keys[1], &mut group.rng);
    let mut sign = |at| key.sign_at(&witness, MESSAGE, SYSTEM, time(at), io::sink(), rng);
    sign(HOUR - 1).unwrap();
    assert_fails(sign(HOUR), "expired");

    let opening = group.trace(&signature, SYSTEM).unwrap().1;
    assert_eq!(epoch.judge(MESSAGE, &signature[..], &opening[..]).unwrap().index, 1);
    let denial = group.deny(&signature, 0, SYSTEM).unwrap();
    group.roster.judge_denial(MESSAGE, &signature[..], &denial[..], 0).unwrap();

    let (epoch, _) = group.dated(Validity::from_now(Duration::from_secs(HOUR)).unwrap());
    epoch.verify(MESSAGE, &group.sign(0, SYSTEM).unwrap()[..]).unwrap();
}

#[test]
fn dates_can_be_neither_changed_nor_taken_off_nor_put_on() {
    let mut group = Group::new(&toy(), 1, 2);
    let undated = group.roster.epoch().to_bytes();
    let dated = group.dated(validity(0)).0.to_bytes();
    let (key, dates) = (group.manager.group(), 30..46);
    assert_eq!([undated[5], dated[5]], [1, 2]);
    for position in dates.clone() {
        assert!(Epoch::read(key, &flipped(&dated, position, 1)[..]).is_err());
    }
    let off = [&dated[..dates.start], &dated[dates.end..]].concat();
    let on = [&undated[..dates.start], &dated[dates.clone()], &undated[dates.start..]].concat();
    for file in [off, on] {
        assert_fails(Epoch::read(key, &flipped(&file, 5, 3)[..]), "did not sign it");
    }
    assert_fails(Epoch::read(key, &flipped(&dated, 5, 1)[..]), "format version 3");

    let witness = Witness::read(key, &group.roster.witness(0).unwrap().to_bytes()[..]).unwrap();
    assert_eq!(witness.epoch().to_bytes(), dated);
    assert_fails(group.manager.publish(), "nothing to publish");
}

#[test]
fn a_span_is_whole_seconds_that_rfc_3339_can_write() {
    let brief = Validity::new(time(0) + Duration::from_millis(999), Duration::from_nanos(1));
    assert_eq!(brief.unwrap().to_string(), "2001-09-09T01:46:40Z to 2001-09-09T01:46:41Z");
    let longest = Duration::from_secs(253_402_300_799);
    assert!(
        Validity::new(UNIX_EPOCH, longest).unwrap().to_string().ends_with("9999-12-31T23:59:59Z")
    );
    let second = Duration::from_secs(1);
    for (issued, span) in [
        (time(0), Duration::ZERO),
        (time(0), Duration::MAX),
        (UNIX_EPOCH + second, longest),
        (UNIX_EPOCH - second, 2 * second),
    ] {
        assert_fails(Validity::new(issued, span), "within the years 1970 to 9999");
    }
}

#[test]
fn a_window_takes_the_epoch_that_a_signature_names() {
    let mut group = Group::new(&toy(), 1, 2);
    let [(early, first), (late, second), (_, third)] =
        [0, HOUR / 2, HOUR].map(|start| group.dated(validity(start)));
    let window = Window::new([late.clone(), early.clone(), late.clone()]).unwrap();
    let verdict = |signature: &[u8], seconds| {
        let signature = window.select(signature)?;
        let epoch = signature.epoch();
        epoch.verify_at(MESSAGE, signature, time(seconds)).map(|_| epoch.number())
    };
    assert_eq!([&first, &second].map(|signature| verdict(signature, HOUR).unwrap()), [2, 3]);
    assert_fails(verdict(&first, HOUR + 60), "epoch 2 expired");
    assert_fails(verdict(&third, HOUR), "not valid: it was made for epoch 4, which is none of");
    assert_fails(verdict(&first[..25], HOUR), "not valid: it is cut short");
    let mut armor = Armor::new(Vec::new());
    armor.write_all(&second).unwrap();
    assert_eq!(verdict(&armor.finish().unwrap(), HOUR).unwrap(), 3);

    assert_fails(Window::new([early.clone()]).unwrap().select(&second[..]), "not for epoch 2");
    assert_fails(Window::new([]), "no epoch");
    let stranger = Group::new(&toy(), 2, 1).roster.epoch().clone();
    assert_fails(Window::new([late, stranger]), "belongs to group");
    // The same seeds give the same group, whose manager now signs number 2 with another span.
    let twin = Group::new(&toy(), 1, 2).dated(validity(1)).0;
    assert_fails(Window::new([early, twin]), "two different epochs with the number 2");
}
