//! The constraints of a compact signature.

use super::{Broken, take, unweighted};
use crate::ProofSystem;
use crate::ground::secret::total;
use crate::ground::testing::solve;
use crate::lattice::Ciphertext;
use crate::proof::rows::Relation;
use crate::relation::signing::{Signer, Signing};
use crate::scheme::tests::{Width, World, on_both_widths};

on_both_widths!(the_tree, the_selection, the_weight, the_encryption, the_bits);

const DEPTH: usize = 3;

/// G·`node`.
fn spell<L: Width>(world: &World<L>, node: &[L]) -> Vec<L> {
    let rows = world.engine().hash.matrix.rows();
    let entry = |row: usize| {
        let bits = node[row..].iter().step_by(rows).enumerate();
        world.field().reduce(bits.map(|(position, bit)| u64::from(bit.get()) << position).sum())
    };
    (0..rows).map(entry).collect()
}

fn broken<L: Width>(world: &World<L>, statement: &Signing<'_, L>, witness: &[L]) -> Broken {
    let (field, encryption, m) =
        (world.field(), statement.encryption, statement.hash.matrix.columns());
    let (rows, mut rest) = (statement.root.len(), witness);
    let [index, preimages, coins] =
        [DEPTH, (DEPTH + 1) * m, 2 * encryption.samples()].map(|len| take(&mut rest, len));
    let (triples, preimages) = (rest.as_chunks().0, preimages.chunks(m).collect::<Vec<_>>());
    let mut broken = Broken::new(&field, &witness[..witness.len() - rest.len()], triples);

    broken.unless("root", world.hash(preimages[0]) == *statement.root);
    for level in 0..DEPTH {
        let (left, right) = preimages[level].split_at(m / 2);
        let (left, right) = (spell(world, left), spell(world, right));
        let below = world.hash(preimages[level + 1]);
        for (row, &[x, y, z]) in triples[level * rows..][..rows].iter().enumerate() {
            let family = if level + 1 == DEPTH { "key" } else { "path" };
            broken.unless(family, below[row] == field.add(left[row], z));
            broken.unless("selector", x == index[level]);
            broken.unless("difference", y == field.sub(right[row], left[row]));
        }
    }

    let [[x, y, z], [weight, _, one]] = *triples.last_chunk().unwrap();
    let (left, right) = preimages[DEPTH - 1].split_at(m / 2);
    let [left, right] = [left, right].map(|node| total(&field, node));
    broken.unless("weight selector", x == index[DEPTH - 1]);
    broken.unless("weight difference", y == field.sub(right, left));
    broken.unless("weight", weight == field.add(left, z));
    broken.unless("inverse", one == L::ONE);

    let due = encryption.encrypt_twice(statement.keys, index, coins).unwrap();
    let (n, families) = (encryption.dimension(), [["head 1", "tail 1"], ["head 2", "tail 2"]]);
    for ((due, given), [head, tail]) in due.iter().zip(statement.ciphertexts).zip(families) {
        broken.unless(head, due[..n] == given[..n]);
        broken.unless(tail, due[n..] == given[n..]);
    }
    broken
}

/// Builds the witness for `signer`, lets `alter` at its index and its triples, and confirms `family`.
#[track_caller]
fn confirm_with<L: Width>(
    family: Option<&str>,
    world: &World<L>,
    (signer, ciphertexts): (&Signer<L>, &[Ciphertext<L>; 2]),
    alter: impl FnOnce(&mut [L], &mut [[L; 3]]),
) {
    let statement = world.engine().signing(world.tree.root(), ciphertexts, (&[], &[]));
    let mut witness = statement.witness(ProofSystem::Slim, signer).unwrap();
    let (bits, triples) = witness.split_at_mut(statement.shape().bits);
    alter(&mut bits[..DEPTH], triples.as_chunks_mut().0);
    broken(world, &statement.public, &witness).confirm(family, world, &statement, &witness);
}

#[track_caller]
fn confirm<L: Width>(family: &str, world: &World<L>, signer: &Signer<L>) {
    confirm_with(Some(family), world, (signer, &world.encrypt(signer)), |_, _| ());
}

fn the_tree<L: Width>() {
    let mut world = World::<L>::new(3);
    let [_, key] = [2, 5].map(|index| world.admit(index));
    let revoked = world.signer(5, Some(&key));
    let ciphertexts = world.encrypt(&revoked);
    confirm_with(None, &world, (&revoked, &ciphertexts), |_, _| ());
    let statement = world.engine().signing(world.tree.root(), &ciphertexts, (&[], &[]));
    // All but Y′, which is only ever multiplied.
    assert_eq!(unweighted(&world, &statement), [statement.shape().len() - 2]);
    drop(statement);

    world.admit(5);
    confirm("root", &world, &revoked);
    confirm("key", &world, &world.signer(5, Some(&key)));
    // The top of the new path, on the bottom of the old one.
    for level in 1..DEPTH {
        let mut signer = world.signer(5, Some(&key));
        let start = level * world.engine().dimensions.key_bits;
        signer.children[start..].copy_from_slice(&revoked.children[start..]);
        confirm("path", &world, &signer);
    }
}

fn the_selection<L: Width>() {
    let mut world = World::<L>::new(3);
    let (key, outsider, field) = (world.admit(5), world.outsider(), world.field());
    let (signer, rows) = (world.signer(5, Some(&key)), world.engine().hash.matrix.rows());
    // The path is that of 5 = 101, and the index that of 1 = 001 or 7 = 111.
    for (victim, level) in [(1, 0), (7, 1)] {
        let ciphertexts = world.encrypt(&world.signer(victim, None));
        confirm_with(Some("selector"), &world, (&signer, &ciphertexts), |index, _| {
            index[level] = field.sub(L::ONE, index[level]);
        });
    }

    // The left leaf is empty, so an outsider needs Z = A·x at the last level.
    let signer = world.signer(5, Some(&outsider));
    let (ciphertexts, wanted) = (world.encrypt(&signer), world.hash(&signer.key));
    for (family, slots) in [("difference", 1..3), ("products", 2..3)] {
        confirm_with(Some(family), &world, (&signer, &ciphertexts), |_, triples| {
            for (triple, &wanted) in triples[(DEPTH - 1) * rows..].iter_mut().zip(&wanted) {
                triple[slots.clone()].fill(wanted);
            }
        });
    }
}

/// The empty leaf 5 tries to pass off the weight of its sibling, or none, as its own.
fn the_weight<L: Width>() {
    let mut world = World::<L>::new(3);
    let sibling = world.admit(4);
    let (field, signer) = (world.field(), world.signer(5, None));
    let weight = total(&field, &world.engine().hash.bits(sibling.public().leaf()));
    let (zero, one, gap) = (L::ZERO, L::ONE, field.neg(weight));
    let borrowed = [weight, field.invert(weight), one];
    for (family, last_two) in [
        ("inverse", [[one, gap, gap], [zero; 3]]),
        ("weight", [[one, gap, gap], [one; 3]]),
        ("weight selector", [[zero, gap, zero], borrowed]),
        ("weight difference", [[one, zero, zero], borrowed]),
        ("products", [[one, gap, zero], borrowed]),
        ("products", [[one, gap, gap], [zero, one, one]]),
    ] {
        confirm_with(Some(family), &world, (&signer, &world.encrypt(&signer)), |_, triples| {
            *triples.last_chunk_mut().unwrap() = last_two;
        });
    }
}

fn the_encryption<L: Width>() {
    let mut world = World::<L>::new(3);
    let (key, field) = (world.admit(5), world.field());
    let (signer, n) = (world.signer(5, Some(&key)), world.engine().encryption.dimension());
    for (number, [head, tail]) in [["head 1", "tail 1"], ["head 2", "tail 2"]].iter().enumerate() {
        for entry in [0, n - 1, n, n + DEPTH - 1] {
            let mut ciphertexts = world.encrypt(&signer);
            ciphertexts[number][entry] = field.add(ciphertexts[number][entry], L::ONE);
            let family = if entry < n { head } else { tail };
            confirm_with(Some(family), &world, (&signer, &ciphertexts), |_, _| ());
        }
    }

    // Errors that would cancel if the two ciphertexts had the same coefficients.
    for entry in [0, n] {
        let mut ciphertexts = world.encrypt(&signer);
        ciphertexts[0][entry] = field.add(ciphertexts[0][entry], L::ONE);
        ciphertexts[1][entry] = field.sub(ciphertexts[1][entry], L::ONE);
        let signature = world.force_signature(ProofSystem::Compact, &ciphertexts, &signer);
        let verdict = world.epoch.verify(crate::scheme::tests::MESSAGE, &signature[..]);
        crate::ground::testing::assert_fails(verdict, super::WRONG_SUM);
    }
}

fn the_bits<L: Width>() {
    let mut world = World::<L>::new(3);
    let [_, key] = [2, 5].map(|index| world.admit(index));
    confirm("bits", &world, &world.algebraist(5));

    let mut signer = world.signer(5, Some(&key));
    *signer.coins.last_mut().unwrap() = L::new(2);
    confirm("bits", &world, &signer);

    // Another left child of the root, with the same image under A.
    let (mut signer, len) = (world.signer(5, Some(&key)), world.engine().dimensions.node_bits);
    let left_half = |node: &[L]| world.hash(&[node, &vec![L::ZERO; len]].concat());
    let alias = solve(&world.field(), len, left_half, &left_half(&signer.children[..len]));
    signer.children[..len].copy_from_slice(&alias);
    confirm("bits", &world, &signer);

    // Between two equal leaves, any value selects the key.
    world.seat(4, key.public().leaf());
    let mut signer = world.signer(5, Some(&key));
    signer.index[DEPTH - 1] = L::new(2);
    confirm("bits", &world, &signer);
}
