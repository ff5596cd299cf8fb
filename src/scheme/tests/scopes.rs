//! Tags: their buckets, provers who lie about them, and what a scoped signature does not show.

use std::collections::BTreeSet;

use fdgs_kernels::{Backend, Field};

use super::{ALPHABET, EQUATION, MESSAGE, Width, World, on_both_widths};
use crate::ground::testing::{Seeded, assert_fails};
use crate::lattice::gadget;
use crate::lattice::tag::{self, Tagger};
use crate::proof::{Binding, Provable};
use crate::relation::signing::Signer;
use crate::scheme::Witness;
use crate::scheme::preamble::{Preamble, Scoped};
use crate::{Error, Kind, MemberKey, ProofSystem, Scope, ScopedMessage, Verifier};

on_both_widths!(
    the_next_bucket_cannot_be_taken,
    a_tag_cannot_round_across_the_wrap,
    exactly_one_use_must_be_selected,
    a_tag_must_be_that_of_the_leafs_key,
    a_stuck_generator_gives_unrelated_commitments,
);

const QUOTA: u32 = 3;

#[test]
fn each_residue_has_exactly_one_provable_byte() {
    // Around powers of two and multiples of 256, and two where 256·y overflows 32 bits.
    for q in [8209, 12289, 40961, 61441, 65521, 65537, 114689, 147457, 67104769, (1 << 30) - 35] {
        let (field, width) = (Field::<u32>::new(q, Backend::SCALAR).unwrap(), tag::bucket_width(q));
        let (reach, mut next) = (gadget::range_weights::<u32>(width - 1).iter().sum::<u32>(), 0);
        for byte in 0..=u8::MAX {
            // What the bits can spell under this byte starts where the byte before left off.
            let bucket = tag::bucket(q, byte);
            let wide = bucket.end - bucket.start - width;
            assert!(bucket.start == next && wide <= 1, "{q}: {byte}");
            next = bucket.start + reach + wide + 1;

            // Of a large modulus, only the ends of each bucket are tried.
            let step = if q < 1 << 18 { 1 } else { (next - bucket.start - 1) as usize };
            let ys: Vec<u32> = (bucket.start..next).step_by(step).collect();
            let (remainders, extras) = tag::offsets(&field, &ys, &vec![byte; ys.len()]);
            for ((&y, &remainder), &extra) in ys.iter().zip(&*remainders).zip(&*extras) {
                assert_eq!(u64::from(byte), 256 * u64::from(y) / u64::from(q));
                assert_eq!(tag::round(q, y), byte);
                assert!(
                    remainder <= reach && extra <= wide && bucket.start + remainder + extra == y
                );
            }
        }
        assert_eq!(next, q);
    }
}

/// Members 1 and 2, of whom 2 signs in a scope.
struct Poll<L> {
    world: World<L>,
    keys: [MemberKey; 2],
    scope: Scope,
}

impl<L: Width> Poll<L> {
    fn new() -> Self {
        let mut world = World::new(2);
        let keys = [1, 2].map(|index| world.admit(index));
        Self { scope: Scope::new(world.group(), "poll", QUOTA).unwrap(), world, keys }
    }

    /// The tag of a member for one use, and all that goes with it.
    fn tag(&self, member: usize, chosen: u32) -> (Vec<u8>, Tagger<L>) {
        let key = self.world.engine().hash.bits(&self.keys[member - 1].preimage);
        Tagger::new(&self.world.field(), self.scope.message("").matrices(), &key, chosen).unwrap()
    }

    /// Moves to a scope in which member 2's first use has `y` in some position, and returns that.
    fn search(&mut self, y: u32) -> usize {
        let found = (0..).find_map(|number: u32| {
            self.scope = Scope::new(self.world.group(), number.to_le_bytes(), 1).unwrap();
            self.tag(2, 1).1.images.iter().position(|entry| entry.get() == y)
        });
        found.unwrap()
    }

    /// The verdict on member 2's proof of `tag`. With an `excess`, that is added to the witness's
    /// symbol of weight 1 for the entry of e at this position.
    fn verdict(
        &self,
        system: ProofSystem,
        (tag, tagger): (Vec<u8>, Tagger<L>),
        excess: Option<(usize, L)>,
    ) -> Result<(), Error> {
        let (world, engine, message) =
            (&self.world, self.world.engine(), self.scope.message(MESSAGE));
        let signer = Signer { tagger, ..world.signer(2, Some(&self.keys[1])) };
        let (ciphertexts, mut preamble) =
            (world.encrypt(&signer), Preamble::new(&world.epoch, Kind::Signature, system));
        preamble.scoped =
            Some(Scoped { scope_digest: self.scope.digest().into(), tag: tag.clone() });
        ciphertexts.iter().for_each(|ciphertext| engine.pack(ciphertext, &mut preamble.body));

        let relation = engine.signing(world.tree.root(), &ciphertexts, (message.matrices(), &tag));
        let mut witness = relation.witness(system, &signer)?;
        if let Some((position, excess)) = excess {
            // The last plane of e, and then e′, end the digits and the bits.
            let end = if system == ProofSystem::Stern {
                witness.len()
            } else {
                relation.outline().shape.bits
            };
            let entry = &mut witness[end - 2 * tag.len() + position];
            *entry = world.field().add(*entry, excess);
        }
        let (context, mut file) =
            (&preamble.context(&world.epoch, &message.message, &[]), preamble.to_bytes());
        engine.provers.prove(
            system,
            &relation,
            witness,
            Binding { context, seed: b"seed" },
            &mut file,
        )?;
        world.epoch.verify(message.clone(), &file[..]).map(drop)
    }

    /// Requires that the honest tag passes, and that `lie` fails with each of `verdicts`.
    #[track_caller]
    fn refuse(&self, verdicts: [(ProofSystem, &str); 3], lie: impl Fn() -> (Vec<u8>, Tagger<L>)) {
        for (system, reason) in verdicts {
            self.verdict(system, self.tag(2, 1), None).unwrap();
            assert_fails(self.verdict(system, lie(), None), reason);
        }
    }

    /// Requires that the residue `y`, which lies just outside the bucket of `byte`, cannot be given that byte.
    #[track_caller]
    fn refuse_neighbour(&mut self, y: u32, byte: u8) {
        let (position, field) = (self.search(y), self.world.field());
        let (q, bucket) = (field.modulus(), tag::bucket(field.modulus(), byte));
        let is_past = bucket.end % q == y;
        assert!(is_past || (y + 1) % q == bucket.start);
        // The witness spells the nearest end of the bucket: all its bits are set, or none.
        let lie = || {
            let (mut tag, mut tagger) = self.tag(2, 1);
            tag[position] = byte;
            tagger.remainder[position] = L::new(if is_past { tag::bucket_width(q) - 1 } else { 0 });
            tagger.extra[position] = L::new(is_past.into());
            (tag, tagger)
        };
        self.refuse(EQUATION, lie);
        // One more or less in a symbol meets the equation, and is no bit.
        let excess = if is_past { L::ONE } else { field.neg(L::ONE) };
        for (system, reason) in ALPHABET {
            assert_fails(self.verdict(system, lie(), Some((position, excess))), reason);
        }
    }
}

fn the_next_bucket_cannot_be_taken<L: Width>() {
    let mut poll = Poll::<L>::new();
    let q = poll.world.field().modulus();
    // With these moduli, bucket 0 is wide and bucket 1 is narrow.
    for byte in [0, 1] {
        poll.refuse_neighbour(tag::bucket(q, byte).end, byte);
    }
    poll.refuse_neighbour(tag::bucket(q, 1).end - 1, 2);
}

fn a_tag_cannot_round_across_the_wrap<L: Width>() {
    let mut poll = Poll::<L>::new();
    poll.refuse_neighbour(0, 255);
    poll.refuse_neighbour(poll.world.field().modulus() - 1, 0);
}

/// Each lie has the tag that its selectors give.
fn exactly_one_use_must_be_selected<L: Width>() {
    let poll = Poll::<L>::new();
    let field = poll.world.field();
    let with = |selectors: [i64; 3]| {
        let (tag, mut tagger) = poll.tag(2, 1);
        let (selectors, mut y) =
            (selectors.map(|bit| field.reduce_signed(bit)), vec![L::ZERO; tag.len()]);
        gadget::add_combined(&field, &mut y, &tagger.images, &selectors);
        let tag: Vec<u8> = y.iter().map(|y| tag::round(field.modulus(), y.get())).collect();
        (tagger.remainder, tagger.extra) = tag::offsets(&field, &y, &tag);
        tagger.selectors.copy_from_slice(&selectors);
        (tag, tagger)
    };
    assert_eq!(with([0, 1, 0]).0, poll.tag(2, 2).0);
    poll.refuse(EQUATION, || with([0, 0, 0]));
    poll.refuse(EQUATION, || with([1, 0, 1]));
    // These sum to 1, and are no bits.
    poll.refuse(ALPHABET, || with([1, 1, -1]));
}

fn a_tag_must_be_that_of_the_leafs_key<L: Width>() {
    let poll = Poll::<L>::new();
    // With another x throughout the clause, which is here another member's.
    poll.refuse(EQUATION, || poll.tag(1, 1));
    // Another member's tag, with the signer's own x.
    poll.refuse(EQUATION, || (poll.tag(1, 1).0, poll.tag(2, 1).1));
    poll.refuse(EQUATION, || {
        let ((tag, other), (_, own)) = (poll.tag(1, 1), poll.tag(2, 1));
        (tag, Tagger { key: own.key, images: own.images, ..other })
    });
}

fn a_stuck_generator_gives_unrelated_commitments<L: Width>() {
    let Poll { world, keys: [_, key], scope } = Poll::<L>::new();
    let witness = Witness { epoch: world.epoch.clone(), membership: world.membership(2) };
    let other =
        |name, quota| Scope::new(world.group(), name, quota).unwrap().message(MESSAGE).with_use(1);
    let messages = [
        MESSAGE.into(),
        scope.message(MESSAGE).with_use(1),
        scope.message(MESSAGE).with_use(2),
        other("another", QUOTA),
        other("poll", QUOTA + 1),
    ];
    for &system in ProofSystem::ALL {
        let sign = |message: &ScopedMessage| {
            let mut file = Vec::new();
            key.sign(&witness, message.clone(), system, &mut file, &mut Seeded::new(0)).unwrap();
            file
        };
        assert!(sign(&messages[1]) == sign(&messages[1]), "the generator is not stuck");
        // No 16 bytes of the ciphertexts, the salt, or the root or digest, are in two signatures.
        let mut seen = BTreeSet::new();
        for message in &messages {
            let (file, verifier) = (sign(message), Verifier::of(&world.epoch));
            let preamble = verifier.dispute(message.clone(), &file[..]).unwrap().signature.preamble;
            let start = &file[preamble.to_bytes().len()..][..64];
            let parts = preamble.body.chunks_exact(16).chain(start.chunks(16));
            parts.for_each(|part| assert!(seen.insert(part.to_vec()), "{system}"));
        }
    }
}
