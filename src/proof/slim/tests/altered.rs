//! Signatures, openings and denials, altered at random: each gets a verdict, and none is accepted.

use crate::ground::testing::Seeded;
use crate::relation::opening::Claim;
use crate::scheme::tests::{MESSAGE, Width, World};
use crate::{Error, ProofSystem};

fn alter(bytes: &[u8], rng: &mut Seeded) -> Vec<u8> {
    let (mut bytes, at) = (bytes.to_vec(), rng.below(bytes.len()));
    let (len, from) = (1 + rng.below(64.min(bytes.len() - at)), rng.below(bytes.len() - 64));
    match rng.below(7) {
        0 | 1 => bytes[at] ^= 1 << rng.below(8),
        2 => bytes[at..at + len].copy_from_slice(&rng.bytes(len)),
        3 => bytes[at..at + len].fill(0),
        4 => bytes.copy_within(from..from + len, at),
        5 => _ = bytes.drain(at..at + len),
        _ => _ = bytes.splice(at..at, rng.bytes(len)),
    }
    bytes
}

fn refuse<L: Width>(count: usize) {
    let (mut world, mut rng) = (World::<L>::new(2), Seeded::new(4));
    let [_, key] = [0, 1].map(|index| world.admit(index));
    let signature = &world.sign(1, &key, ProofSystem::Slim)[..];
    let [opening, denial] = [(Claim::Signed, 1), (Claim::DidNotSign, 0)]
        .map(|claim| world.force_opening(signature, claim, ProofSystem::Slim, |_| ()));
    let check = |kind: usize, file: &[u8]| match kind {
        0 => world.epoch.verify(MESSAGE, file).map(drop),
        1 => world.epoch.judge(MESSAGE, signature, file).map(drop),
        _ => world.epoch.judge_denial(MESSAGE, signature, file, 0).map(drop),
    };
    let files = [signature, &opening, &denial];
    (0..3).for_each(|kind| check(kind, files[kind]).unwrap());
    for kind in (0..3).cycle().take(count) {
        let mut altered = std::iter::repeat_with(|| alter(files[kind], &mut rng));
        let verdict = check(kind, &altered.find(|altered| altered != files[kind]).unwrap());
        assert!(matches!(verdict, Err(Error::Invalid { .. })), "{verdict:?}");
    }
}

#[test]
fn a_few_hundred() {
    refuse::<u16>(300);
    refuse::<u32>(300);
}

#[test]
#[ignore = "a long run"]
fn a_hundred_thousand() {
    rayon::join(|| refuse::<u16>(50_000), || refuse::<u32>(50_000));
}
