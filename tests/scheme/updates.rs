//! Updates against whole rosters, and against damage and forgery.

use std::io::{self, Cursor};

use fdgs::{Error, Kind, MemberKey, Roster, Update, Witness};

use crate::Group;
use crate::testing::{assert_fails, flipped, odd, toy};

impl Group {
    fn admit(&mut self) -> Result<u32, Error> {
        let key = MemberKey::generate(self.manager.group(), &mut self.rng)?;
        let index = self.manager.join(key.public())?;
        self.keys.push(key);
        Ok(index)
    }

    /// By way of its file.
    fn update(&self, since: u64, number: u64) -> Update {
        let file = self.manager.update(since, number).unwrap().to_bytes();
        let update = Update::read(self.manager.group(), &file[..]).unwrap();
        assert_eq!((update.to_bytes(), update.since()), (file, since));
        update
    }

    fn witness(&self, number: u64, index: u32) -> Witness {
        self.manager.roster(number).unwrap().witness(index).unwrap()
    }
}

fn bytes(roster: &Roster) -> Vec<u8> {
    let mut bytes = Vec::new();
    roster.write_to(&mut bytes).unwrap();
    bytes
}

#[test]
fn from_any_epoch_in_its_span_an_update_gives_what_the_roster_does() {
    const EPOCHS: u64 = 5;
    for (params, depth) in [(toy(), 1), (toy(), 4), (odd(), 5), (toy(), 32)] {
        let mut group = Group::new(&params, depth, 1);
        for _ in 1..EPOCHS {
            for _ in 0..6 {
                // The group may be full, or the member revoked already.
                let index = group.rng.below(group.keys.len()) as u32;
                _ = if group.rng.below(3) > 0 {
                    group.admit()
                } else {
                    group.manager.revoke(index)
                };
            }
            group.manager.publish_dated(crate::expiry::validity(0)).unwrap();
        }
        let rosters: Vec<_> = (1..=EPOCHS).map(|n| group.manager.roster(n).unwrap()).collect();
        let roster = |number: u64| &rosters[number as usize - 1];
        for (since, number) in (1..=EPOCHS).flat_map(|n| (0..=n).map(move |since| (since, n))) {
            let update = group.update(since, number);
            let expected = |index: u32| roster(number).witness(index).ok().map(|it| it.to_bytes());
            for start in since.max(1)..=number {
                let mut written = Vec::new();
                update.write_roster(roster(start), &mut written).unwrap();
                assert_eq!(written, bytes(roster(number)));
                for old in
                    (0..group.keys.len() as u32).filter_map(|i| roster(start).witness(i).ok())
                {
                    match (update.refresh(&old), expected(old.member().index)) {
                        (Ok(new), expected) => assert_eq!(Some(new.to_bytes()), expected),
                        (Err(Error::Revoked { epoch, .. }), None) => assert_eq!(epoch, number),
                        (Err(error), _) => panic!("{error}"),
                    }
                }
            }
            for (index, key) in (0..).zip(&group.keys) {
                let is_new = since == 0 || roster(since).witness(index).is_err();
                let found = update.witness(key.public()).ok().map(|it| it.to_bytes());
                assert_eq!(found, expected(index).filter(|_| is_new));
                assert_eq!(update.witness(index).ok().map(|it| it.to_bytes()), found);
            }
        }
    }
}

/// Six members in epoch 1. Member 5 leaves with epoch 2, and 2 with epoch 3, when 6 joins.
fn three_epochs() -> Group {
    let mut group = Group::new(&odd(), 4, 6);
    group.manager.revoke(5).unwrap();
    group.publish();
    group.manager.revoke(2).unwrap();
    group.admit().unwrap();
    group.publish();
    group
}

#[test]
fn a_revoked_member_a_gap_and_a_stranger_each_get_their_own_error() {
    let group = three_epochs();
    let (update, first) = (group.update(2, 3), group.manager.roster(1).unwrap());
    assert_eq!(update.changes(), 2);
    assert_fails(update.refresh(&group.witness(2, 2)), "has been revoked, and is not in epoch 3");
    assert_fails(update.witness(2), "has been revoked, and is not in epoch 3");
    assert_fails(update.refresh(&group.witness(1, 0)), "gap in the epochs");
    assert_fails(update.write_roster(&first, io::sink()), "gap in the epochs");
    assert_fails(group.update(1, 2).refresh(&group.witness(3, 0)), "older than epoch 3");
    assert_fails(update.witness(group.keys[3].public()), "did not join in that span");
    assert_fails(update.refresh(&Group::new(&odd(), 2, 1).witness(1, 0)), "belongs to group");
    assert_fails(group.manager.update(3, 2), "cannot lead backwards");
    assert_fails(group.manager.update(3, 4), "epoch 4 has not been published");
}

#[test]
fn any_damage_to_an_update_is_refused() {
    let group = three_epochs();
    let (file, key) = (group.update(1, 3).to_bytes(), group.manager.group());
    let body = group.roster.epoch().to_bytes().len();
    for position in (0..body).step_by(97).chain(body..file.len()) {
        assert!(Update::read(key, &flipped(&file, position, 1 << (position % 8))[..]).is_err());
    }
    for len in [0, 30, body, body + 12, body + 20, file.len() - 20, file.len() - 1] {
        assert_fails(Update::read(key, &file[..len]), "cut short");
    }
    assert_fails(Update::read(key, &flipped(&file, body, 1)[..]), "damaged");
    assert_fails(Update::read(key, &flipped(&file, 23, 1)[..]), "manager did not sign it");
    assert_fails(Update::read(key, &flipped(&file, body + 15, 1)[..]), "counts more changes");
    assert_fails(Update::read(key, &[&file[..], &[0]].concat()[..]), "bytes follow its end");
}

#[test]
fn a_damaged_roster_is_blamed_and_not_the_update() {
    let mut group = Group::new(&toy(), 11, 1030);
    let mut old = bytes(&group.roster);
    group.admit().unwrap();
    group.publish();
    // The first leaf follows the epoch, the two counts and the table.
    old[group.roster.epoch().to_bytes().len() + 16 + 4 * 1030] ^= 1;
    let old = Roster::open(group.manager.group(), Cursor::new(old)).unwrap();
    let outcome = group.update(1, 2).write_roster(&old, io::sink());
    assert!(matches!(outcome, Err(Error::RootMismatch(Kind::Roster))), "{outcome:?}");
}

#[test]
fn a_witness_shows_whether_its_member_is_alone() {
    let mut group = Group::new(&toy(), 3, 5);
    let old = group.witness(1, 4);
    (0..4).for_each(|index| _ = group.manager.revoke(index).unwrap());
    group.publish();
    assert!(!old.is_alone() && group.update(1, 2).refresh(&old).unwrap().is_alone());
}
