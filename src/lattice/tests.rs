//! Each primitive against its definition.

use fdgs_kernels::{Backend, Buffer, Field, Lane};

use super::{Commitment, SeededMatrix, SisHash, batch, batch_mut};
use crate::ground::hash::Hashes;
use crate::ground::testing::{Seeded, flipped};
use crate::scheme::tests::{Width, World, on_both_widths};

on_both_widths!(
    every_product_is_that_of_the_specified_matrix,
    the_hash_is_bin_of_a_times_its_input,
    tables_give_the_same_hashes_as_products,
    a_lone_left_child_needs_only_half_of_a,
    random_combinations_catch_one_wrong_parent,
    a_node_is_canonical_if_its_values_are_below_q,
    a_commitment_is_c_times_digest_and_blinder,
    a_ciphertext_is_b_r_and_p_r_plus_the_message,
    decryption_is_right_up_to_the_noise_limit,
);

fn setting<L: Width>() -> (Field<L>, Hashes) {
    (Field::new(L::params().modulus(), Backend::best()).unwrap(), Hashes::new(16, Backend::best()))
}

/// The columns of a matrix, drawn as the specification says.
fn columns<L: Width>(label: &str, (rows, columns): (usize, usize)) -> Vec<Vec<L>> {
    let (field, hashes) = setting::<L>();
    let panel = |panel: usize| {
        let mut stream = hashes.stream(label, &[b"seed", &(panel as u32).to_le_bytes()]);
        (0..256).map(move |_| {
            let mut column = vec![L::ZERO; rows];
            field.sample(&mut stream, &mut column);
            column
        })
    };
    (0..).flat_map(panel).take(columns).collect()
}

fn times<L: Width>(columns: &[Vec<L>], vector: &[L]) -> Vec<L> {
    assert_eq!(columns.len(), vector.len());
    let q = u64::from(setting::<L>().0.modulus());
    let entry = |row: usize| {
        let terms =
            columns.iter().zip(vector).map(|(c, v)| u64::from(c[row].get()) * u64::from(v.get()));
        L::new((terms.sum::<u64>() % q) as u32)
    };
    (0..columns[0].len()).map(entry).collect()
}

fn bits_of<L: Lane>(bytes: &[u8], len: usize) -> Vec<L> {
    (0..len).map(|i| L::new(u32::from(bytes[i / 8] >> (i % 8) & 1))).collect()
}

/// The node with the bits of `values`, reduced or not.
fn node_of<L: Lane>(hash: &SisHash<L>, values: &[L]) -> Vec<u8> {
    let mut node = vec![0; hash.node_len()];
    for i in 0..hash.node_bits() {
        node[i / 8] |=
            ((values[i % values.len()].get() >> (i / values.len()) & 1) as u8) << (i % 8);
    }
    node
}

fn every_product_is_that_of_the_specified_matrix<L: Width>() {
    let ((field, hashes), mut rng) = (setting::<L>(), Seeded::new(1));
    // On both sides of a panel's end, and large enough to be shared out.
    for shape @ (height, width) in [(1, 1), (5, 255), (3, 256), (17, 257), (301, 2001)] {
        let matrix = SeededMatrix::new(field, hashes, "test", b"seed", shape);
        let plain = columns::<L>("test", shape);
        let [wide, tall] = [width, height].map(|len| rng.values::<L>(field.modulus(), 2 * len));

        // The first parallel product streams the matrix, and the second stores it.
        let due = tall.chunks(height).flat_map(|v| plain.iter().map(|column| field.dot(column, v)));
        let mut due: Vec<L> = due.collect();
        field.add_to(&mut due, &wide);
        let parallel = SeededMatrix::par_transposed_mul_add;
        let serial = |matrix: &SeededMatrix<L>, vectors: &[&[L]], sums: &mut [&mut [L]]| {
            matrix.expand().map(|matrix| matrix.transposed_mul_add(vectors, sums))
        };
        for product in [parallel, parallel, serial] {
            let mut sums = wide.clone();
            product(&matrix, &batch(&tall, height), &mut batch_mut(&mut sums, width)).unwrap();
            assert_eq!(sums, due);
        }

        let mut due: Vec<L> = wide.chunks(width).flat_map(|v| times(&plain, v)).collect();
        field.add_to(&mut due, &tall);
        let serial = |matrix: &SeededMatrix<L>, vectors: &[&[L]], sums: &mut [&mut [L]]| {
            matrix.expand().map(|matrix| matrix.mul_add(vectors, sums))
        };
        for product in [SeededMatrix::par_mul_add, serial] {
            let mut sums = tall.clone();
            product(&matrix, &batch(&wide, width), &mut batch_mut(&mut sums, height)).unwrap();
            assert_eq!(sums, due);
        }
    }
}

fn the_hash_is_bin_of_a_times_its_input<L: Width>() {
    let (field, hashes) = setting::<L>();
    let hash = SisHash::new(field, hashes, b"seed", 5);
    let (len, plain) = (hash.node_len(), columns::<L>("matrix/hash", (5, 2 * hash.node_bits())));
    for pairs in [1, 48, 49, 100] {
        let (children, mut parents) = (Seeded::new(2).bytes(2 * pairs * len), vec![0; pairs * len]);
        hash.hash_pairs(&children, &mut parents).unwrap();
        for (pair, parent) in children.chunks(2 * len).zip(parents.chunks(len)) {
            let bits: Vec<L> =
                pair.chunks(len).flat_map(|n| bits_of(n, hash.node_bits())).collect();
            let value = times(&plain, &bits);
            assert_eq!((parent, &*hash.value(parent)), (&node_of(&hash, &value)[..], &value[..]));
        }
    }
}

fn tables_give_the_same_hashes_as_products<L: Width>() {
    let ((field, hashes), mut rng) = (setting::<L>(), Seeded::new(4));
    // Not every back end hashes by tables.
    let field = Field::new(field.modulus(), Backend::SCALAR).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    // The last modulus is too large for sums that are left unreduced.
    let widest = Field::new((1 << L::BITS.min(30)) - 1, field.backend()).unwrap();
    for (field, dimension) in [(field, 1), (field, 5), (field, 16), (field, 35), (widest, 5)] {
        let hash = SisHash::<L>::new(field, hashes, b"seed", dimension);
        for pairs in [0, 1, 16, 33, 150] {
            let mut children = rng.bytes(2 * pairs * hash.node_len());
            children.iter_mut().take(2 * hash.node_len()).for_each(|byte| *byte = 0xff);
            let [mut due, mut found] = [0, 1].map(|byte| vec![byte; children.len() / 2]);
            hash.hash_pairs(&children, &mut due).unwrap();
            pool.install(|| hash.hash_pairs_vartime(&children, &mut found)).unwrap();
            assert_eq!(found, due);
        }
    }
}

fn a_lone_left_child_needs_only_half_of_a<L: Width>() {
    let ((field, hashes), mut rng) = (setting::<L>(), Seeded::new(5));
    // A product takes two columns at a time, and this modulus gives a node an odd number of bits.
    let odd = Field::new(32257, field.backend()).unwrap();
    for field in [field, odd] {
        let hash = SisHash::<L>::new(field, hashes, b"seed", 5);
        let len = hash.node_len();
        for last in [0, 1] {
            let children = [rng.bytes(len), vec![0; len - 1], vec![last]].concat();
            let [mut due, mut found] = [0, 1].map(|byte| vec![byte; len]);
            hash.hash_pairs(&children, &mut due).unwrap();
            hash.hash_pairs_vartime(&children, &mut found).unwrap();
            assert_eq!(found, due);
        }
    }
}

fn random_combinations_catch_one_wrong_parent<L: Width>() {
    let ((field, hashes), mut rng) = (setting::<L>(), Seeded::new(6));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let hash = SisHash::new(field, hashes, b"seed", 35);
    let (len, q) = (hash.node_len(), field.modulus());
    for pairs in [1, 16, 150] {
        let (children, mut parents) = (rng.bytes(2 * pairs * len), vec![0; pairs * len]);
        hash.hash_pairs(&children, &mut parents).unwrap();
        let holds = |children: &[u8], parents: &[u8]| {
            pool.install(|| hash.are_parents(children, parents)).unwrap()
        };
        assert!(holds(&children, &parents));
        for pair in [0, pairs / 2, pairs - 1] {
            let with = |value: &[L]| {
                [&parents[..pair * len], &node_of(&hash, value), &parents[(pair + 1) * len..]]
                    .concat()
            };
            let mut value = hash.value(&parents[pair * len..][..len]);
            let mut wrong = value.clone();
            wrong[pair % 35] = field.add(wrong[pair % 35], L::ONE);
            assert!(!holds(&children, &with(&wrong)));
            // The same vector mod q, in another spelling.
            let small = value.iter_mut().find(|it| (it.get() + q) >> field.bits() == 0).unwrap();
            *small = L::new(small.get() + q);
            assert!(!holds(&children, &with(&value)));
            assert!(!holds(&flipped(&children, (2 * pair + 1) * len, 1), &parents));
        }
    }
}

fn a_node_is_canonical_if_its_values_are_below_q<L: Width>() {
    let ((field, hashes), mut rng) = (setting::<L>(), Seeded::new(5));
    let (q, room) = (field.modulus(), 1 << field.bits());
    for dimension in [1, 5, 64, 65, 140] {
        let hash = SisHash::new(field, hashes, b"seed", dimension);
        for position in 0..dimension {
            let near = q ^ 1 << (position % field.bits());
            for value in [0, q - 1, q, room - 1, near, rng.below(room as usize) as u32] {
                let mut values = rng.values::<L>(q, dimension);
                values[position] = L::new(value);
                assert_eq!(hash.is_reduced(&node_of(&hash, &values)), value < q);
            }
        }
    }
}

fn a_commitment_is_c_times_digest_and_blinder<L: Width>() {
    let ((field, hashes), mut rng) = (setting::<L>(), Seeded::new(3));
    let (commitment, m) = (Commitment::new(field, hashes, b"seed", 5), 10 * field.bits());
    assert_eq!(
        commitment.blinder_padding().leading_ones() as usize,
        8 * commitment.blinder_len() - m
    );
    let plain = columns::<L>("matrix/commitment", (5, 256 + m));
    let blinders = [(); 3].map(|()| rng.bytes(commitment.blinder_len()));
    let openings =
        blinders.each_ref().map(|blinder| (Buffer::from(&rng.bytes(32)[..]), &blinder[..]));
    let all = commitment.commit(&openings).unwrap();
    assert_eq!(all.len(), 3 * commitment.len());
    for ((digest, blinder), bytes) in openings.iter().zip(all.chunks(commitment.len())) {
        let mut value = [L::ZERO; 5];
        field.unpack(bytes, &mut value).unwrap();
        assert_eq!(value[..], times(&plain, &[bits_of(digest, 256), bits_of(blinder, m)].concat()));
    }
}

fn a_ciphertext_is_b_r_and_p_r_plus_the_message<L: Width>() {
    let world = World::<L>::new(3);
    let (engine, field, encryption) = (world.engine(), world.field(), &world.engine().encryption);
    assert!(!engine.keys[0].row(0).eq(engine.keys[1].row(0)));
    for index in 0..8 {
        let signer = world.signer(index, None);
        let (ciphertexts, coins) =
            (world.encrypt(&signer), batch(&signer.coins, engine.dimensions.coins));
        assert_ne!(coins[0], coins[1]);
        for ((ciphertext, key), coins) in ciphertexts.iter().zip(&engine.keys).zip(&coins) {
            let mut due = vec![L::ZERO; encryption.dimension()];
            encryption.matrix.expand().unwrap().mul_add(&[coins], &mut [&mut due]);
            due.extend((0..3).map(|j| {
                let set = L::new((index >> (2 - j) & 1) * (field.modulus() / 2));
                field.add(field.dot(&key.row(j).collect::<Vec<_>>(), coins), set)
            }));
            assert_eq!(*ciphertext, due);
        }

        // The noise is E·r, which also shows that P = Sᵀ·B + E.
        let tracer = world.decrypt(&ciphertexts[0]);
        let errors =
            tracer.key.0.chunks(encryption.key_row_len()).map(|row| &row[encryption.dimension()..]);
        assert!(errors.map(|error| field.dot(error, coins[0])).eq(tracer.noise.iter().copied()));
        assert_eq!(*tracer.message, *signer.index);
        let sizes = tracer.key.0.iter().map(|&value| field.centred(value).unsigned_abs());
        assert_eq!(sizes.max(), Some(encryption.noise.bound()));
    }
}

fn decryption_is_right_up_to_the_noise_limit<L: Width>() {
    let world = World::<L>::new(1);
    let (field, encryption) = (world.field(), &world.engine().encryption);
    let mut ciphertext = vec![L::ZERO; encryption.ciphertext_len()];
    let (key, limit) = (world.decrypt(&ciphertext).key, i64::from(encryption.noise_limit));
    for bit in [L::ZERO, L::ONE] {
        for noise in [-limit, -1, 0, 1, limit].map(|noise| field.reduce_signed(noise)) {
            ciphertext[encryption.dimension()] =
                field.add(noise, field.mul(bit, encryption.half()));
            let (message, left) = encryption.decrypt(&key, &ciphertext);
            assert_eq!((message[0], left[0]), (bit, noise));
        }
    }
}
