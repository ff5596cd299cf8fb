use fdgs_kernels::{Buffer, Error, Field, Lane};
use proptest::prelude::*;

use crate::{Source, bit, config, length, modulus, on_every_field};

fn plane_of(bits: impl Iterator<Item = bool>) -> Vec<u8> {
    let bits: Vec<bool> = bits.collect();
    bits.chunks(8).map(|byte| (0..byte.len()).map(|i| u8::from(byte[i]) << i).sum()).collect()
}

fn plain_pack<L: Lane>(k: usize, values: &[L]) -> Vec<u8> {
    let mut bytes = Vec::new();
    if k >= 16 {
        bytes.extend(values.iter().flat_map(|value| (value.get() as u16).to_le_bytes()));
    }
    for bit in if k >= 16 { 16..k } else { 0..k } {
        bytes.extend(plane_of(values.iter().map(|value| value.get() >> bit & 1 == 1)));
    }
    bytes
}

fn check_packing<L: Lane>(field: Field<L>, len: usize, seed: u64) {
    let (k, mut values) = (field.bits(), Source::new(seed).residues(&field, len));
    let mut bytes = vec![0xff; field.packed_len(len)];
    field.pack(&values, &mut bytes);
    assert_eq!(bytes, plain_pack(k, &values), "{field:?}");

    let mut unpacked = vec![L::ONE; len];
    assert_eq!(field.unpack(&bytes, &mut unpacked), Ok(()));
    assert_eq!(unpacked, values, "{field:?}");

    // Where they lie, if they can, and from an odd address.
    let (mut room, shifted) = (Buffer::default(), [&[0], &bytes[..]].concat());
    assert_eq!(field.packed(&values, &mut Buffer::default()), bytes);
    assert_eq!(field.unpacked(&bytes, len, &mut room), Ok(&values[..]));
    assert_eq!(field.unpacked(&shifted[1..], len, &mut room), Ok(&values[..]));

    for start in [0, 1] {
        let mut again = vec![0xff; start + bytes.len()];
        field.pack_with(&mut again[start..], len, &mut room, |room| room.copy_from_slice(&values));
        assert_eq!(again[start..], bytes);
    }

    if k != 16 && !len.is_multiple_of(8) {
        *bytes.last_mut().unwrap() |= 1 << (len % 8);
        assert_eq!(field.unpack(&bytes, &mut unpacked), Err(Error::Padding));
    }
    for unreduced in [field.modulus(), (1 << k) - 1].into_iter().take(len) {
        values[seed as usize % len] = L::new(unreduced);
        let bytes = plain_pack(k, &values);
        assert_eq!(field.unpack(&bytes, &mut unpacked), Err(Error::Unreduced));
        assert_eq!(field.unpacked(&bytes, len, &mut room), Err(Error::Unreduced));
    }
}

fn check_planes<L: Lane>(field: Field<L>, len: usize, seed: u64) {
    let mut source = Source::new(seed);
    let (values, symbol) = (source.residues(&field, len), source.residues(&field, 1)[0]);
    let mut plane = vec![0xff; len.div_ceil(8)];
    field.write_plane(&values, symbol, &mut plane);
    assert_eq!(plane, plane_of(values.iter().map(|&value| value == symbol)), "{field:?}");

    let (plane, mut sums) = (source.bytes(len.div_ceil(8)), values.clone());
    field.add_plane(&plane, symbol, &mut sums);
    for i in 0..len {
        assert_eq!(sums[i], L::new(values[i].get() + u32::from(bit(&plane, i)) * symbol.get()));
    }
}

proptest! {
    #![proptest_config(config(128))]

    #[test]
    fn packing_matches_the_definition(q in modulus(), len in length(), seed: u64) {
        on_every_field!(q, check_packing(len, seed));
    }

    #[test]
    fn planes_match_the_definition(q in modulus(), len in length(), seed: u64) {
        on_every_field!(q, check_planes(len, seed));
    }
}
