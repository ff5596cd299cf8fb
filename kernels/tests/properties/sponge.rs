use fdgs_kernels::{Backend, Strength, WideHash, WideXof, hash_each};
use proptest::prelude::*;
use turboshake::digest::ExtendableOutput;
use turboshake::{CTurboShake128, CTurboShake256};

use crate::{Source, config};

fn turboshake<const DOMAIN: u8>(strength: Strength, input: &[u8], len: usize) -> Vec<u8> {
    let mut output = vec![0; len];
    match strength {
        Strength::Bits128 => CTurboShake128::<DOMAIN>::digest_xof(input, &mut output),
        _ => CTurboShake256::<DOMAIN>::digest_xof(input, &mut output),
    }
    output
}

fn strength() -> impl Strategy<Value = Strength> {
    prop::sample::select(vec![Strength::Bits128, Strength::Bits256])
}

/// Lengths at and around whole blocks of one lane and of all eight, at both rates.
fn length() -> impl Strategy<Value = usize> {
    let blocks = (prop::sample::select(vec![136usize, 168, 1088, 1344]), 1usize..4, 0usize..5);
    prop_oneof![0usize..400, blocks.prop_map(|(block, count, offset)| block * count + offset - 2)]
}

proptest! {
    #![proptest_config(config(128))]

    #[test]
    fn the_stream_interleaves_eight_instances(
        strength in strength(), len in length(), reads in prop::collection::vec(length(), 1..4), seed: u64,
    ) {
        let (input, total) = (Source::new(seed).bytes(len), reads.iter().sum::<usize>());
        let lane = |j: u8| turboshake::<1>(strength, &[&input[..], &[j]].concat(), total / 8 + 8);
        let lanes: Vec<_> = (0..8).map(lane).collect();
        let expected: Vec<u8> = (0..total).map(|i| lanes[i / 8 % 8][i / 64 * 8 + i % 8]).collect();
        for backend in Backend::available() {
            let (mut xof, mut output) = (WideXof::new(backend, strength, &input), Vec::new());
            for &len in &reads {
                let mut bytes = vec![0; len];
                xof.fill(&mut bytes);
                output.extend(bytes);
            }
            prop_assert_eq!(&output, &expected, "{}", backend);
        }
    }

    #[test]
    fn the_hash_is_a_tree_of_nine_instances(
        strength in strength(), writes in prop::collection::vec(length(), 0..4), seed: u64,
    ) {
        let mut source = Source::new(seed);
        let parts: Vec<_> = writes.iter().map(|&len| source.bytes(len)).collect();
        let mut padded = parts.concat();
        let length = padded.len() as u64;
        padded.resize(padded.len().next_multiple_of(64), 0);
        let mut root = b"label".to_vec();
        for lane in 0..8 {
            let share: Vec<u8> = padded.chunks(8).skip(lane).step_by(8).flatten().copied().collect();
            root.extend(turboshake::<2>(strength, &share, if strength == Strength::Bits128 { 32 } else { 64 }));
        }
        root.extend(length.to_le_bytes());
        for backend in Backend::available() {
            let (mut hash, mut digest) = (WideHash::new(backend, strength), [0; 48]);
            parts.iter().for_each(|part| hash.update(part));
            hash.finish(b"label", &mut digest);
            prop_assert_eq!(&digest[..], turboshake::<3>(strength, &root, 48), "{}", backend);
        }
    }

    #[test]
    fn batches_are_plain_turboshake(
        strength in strength(), len in length(), count in 0usize..20, digest_len in 1usize..=136, seed: u64,
    ) {
        let messages = Source::new(seed).bytes((len + 1) * count);
        let expected: Vec<u8> =
            messages.chunks(len + 1).flat_map(|message| turboshake::<0x7f>(strength, message, digest_len)).collect();
        for backend in Backend::available() {
            let mut digests = vec![0; count * digest_len];
            hash_each(backend, strength, 0x7f, (&messages, len + 1), (&mut digests, digest_len));
            prop_assert_eq!(&digests, &expected, "{}", backend);
        }
    }
}
