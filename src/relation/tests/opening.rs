//! The constraints of a compact opening or denial.

use super::{Broken, take, unweighted};
use crate::ProofSystem;
use crate::lattice::{Ciphertext, DecryptionKey, gadget};
use crate::proof::rows::{Relation, Shape};
use crate::relation::opening::{Claim, Opening};
use crate::scheme::tests::{Width, World, on_both_widths};

on_both_widths!(the_key_and_the_decryption, the_ranges, the_distance);

const DEPTH: usize = 3;
const OPENING: (Claim, u32) = (Claim::Signed, 5);
const DENIAL: (Claim, u32) = (Claim::DidNotSign, 4);

fn broken<L: Width>(statement: &Opening<'_, L>, shape: Shape, witness: &[L]) -> Broken {
    let (encryption, field) = (statement.encryption, &statement.encryption.field);
    let (mut bits, triples) = witness.split_at(shape.bits);
    let mut broken = Broken::new(field, bits, triples.as_chunks().0);
    let mut values = |len: usize, bound: u32| {
        let mut values = vec![field.neg(L::new(bound)); len];
        for weight in gadget::range_weights(2 * bound) {
            field.add_scaled(&mut values, take(&mut bits, len), weight);
        }
        values
    };
    let key = values(DEPTH * encryption.key_row_len(), encryption.noise.bound());
    let noise = values(DEPTH, encryption.noise_limit);
    let message = if statement.claim == Claim::Signed { &statement.index } else { bits };

    let rows = encryption.public_rows(&DecryptionKey(key[..].into())).unwrap();
    broken.unless("key", (0..DEPTH).flat_map(|j| statement.key.row(j)).eq(rows.iter().copied()));
    let (head, tail) = statement.ciphertext.split_at(encryption.dimension());
    for (j, row) in key.chunks(encryption.key_row_len()).enumerate() {
        let rest = field.add(noise[j], field.mul(encryption.half(), message[j]));
        broken
            .unless("decryption", field.add(field.dot(head, &row[..head.len()]), rest) == tail[j]);
    }
    if let [x, _, z] = *triples {
        let flip = |(&bit, &d): (&L, &L)| if d == L::ONE { field.sub(d, bit) } else { bit };
        let terms = message.iter().zip(statement.index.iter()).map(flip);
        broken.unless("distance", x == terms.fold(L::ZERO, |sum, term| field.add(sum, term)));
        broken.unless("inverse", z == L::ONE);
    }
    broken
}

/// A group, and an encryption of 5.
fn encrypted<L: Width>() -> (World<L>, Ciphertext<L>) {
    let world = World::new(3);
    let [ciphertext, _] = world.encrypt(&world.signer(5, None));
    (world, ciphertext)
}

/// Builds the tracer's witness, lets `alter` at it, and confirms `family`.
#[track_caller]
fn confirm<L: Width>(family: Option<&str>, (claim, index): (Claim, u32), alter: impl Fn(&mut [L])) {
    let (world, ciphertext) = encrypted::<L>();
    let statement = world.engine().opening(&ciphertext, claim, index);
    let mut witness = statement.witness(ProofSystem::Slim, &world.decrypt(&ciphertext)).unwrap();
    alter(&mut witness);
    broken(&statement.public, statement.shape(), &witness)
        .confirm(family, &world, &statement, &witness);
}

/// Where the bits of y start, and where those of weight 1 do.
fn noise_bits<L: Width>(world: &World<L>) -> (usize, usize) {
    let (encryption, digits) =
        (&world.engine().encryption, |b: u32| gadget::range_weights::<L>(2 * b).len());
    let start = DEPTH * encryption.key_row_len() * digits(encryption.noise.bound());
    (start, start + DEPTH * (digits(encryption.noise_limit) - 1))
}

fn the_key_and_the_decryption<L: Width>() {
    let (world, ciphertext) = encrypted::<L>();
    let (start, units) = noise_bits(&world);
    let flip = |entry: usize| move |bits: &mut [L]| bits[entry] = L::new(bits[entry].get() ^ 1);
    for claim in [OPENING, DENIAL] {
        confirm::<L>(None, claim, |_| ());
        // The first bit of E, and the last.
        for entry in [world.engine().encryption.dimension(), start - 1] {
            confirm(Some("key"), claim, flip(entry));
        }
        for entry in [start, units + DEPTH - 1] {
            confirm(Some("decryption"), claim, flip(entry));
        }
    }
    confirm::<L>(Some("decryption"), (Claim::Signed, 4), |_| ());

    // All entries count but a denial's Y, which is only ever multiplied.
    let of =
        |(claim, index)| unweighted(&world, &world.engine().opening(&ciphertext, claim, index));
    assert_eq!((of(OPENING), of(DENIAL)), (vec![], vec![units + 2 * DEPTH + 1]));
}

fn the_ranges<L: Width>() {
    let (world, ciphertext) = encrypted::<L>();
    let (field, encryption) = (world.field(), &world.engine().encryption);
    let (start, units) = noise_bits(&world);
    // An opening to 4, with ⌊q/2⌋ more noise.
    confirm(Some("bits"), (Claim::Signed, 4), |bits: &mut [L]| {
        bits[units + 2] = field.add(bits[units + 2], encryption.half());
    });
    // The same by way of s₂, with e₂ made up to keep P₁.
    confirm(Some("bits"), (Claim::Signed, 4), |bits: &mut [L]| {
        let mut change = vec![L::ZERO; DEPTH * encryption.key_row_len()];
        change[2 * encryption.key_row_len()] =
            field.mul(encryption.half(), field.invert(ciphertext[0]));
        let rows = encryption.public_rows(&DecryptionKey(change[..].into())).unwrap();
        let error = change.len() - encryption.samples();
        field.sub_from(&mut change[error..], &rows[2 * encryption.samples()..]);
        field.add_to(&mut bits[start - change.len()..start], &change);
    });
}

fn the_distance<L: Width>() {
    let (zero, one, for_the_signer) = (L::ZERO, L::ONE, (Claim::DidNotSign, 5));
    for (family, triple) in
        [("inverse", [zero; 3]), ("distance", [one; 3]), ("products", [zero, one, one])]
    {
        confirm(Some(family), for_the_signer, |witness: &mut [L]| {
            *witness.last_chunk_mut().unwrap() = triple;
        });
    }
    // Differences of both signs must not cancel: 5 = 101 and 6 = 110.
    confirm::<L>(None, (Claim::DidNotSign, 6), |_| ());
}
