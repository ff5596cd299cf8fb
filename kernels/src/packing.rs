//! Residues as bytes.
//!
//! A *plane* holds one bit of each value: value i is bit i mod 8 of byte ⌊i/8⌋, and unused bits of
//! the last byte are zero.

use crate::{Buffer, Error, Field, Lane, dispatch};

impl<L: Lane> Field<L> {
    /// How many low bits of each residue are stored as one 16-bit word.
    fn word_bits(&self) -> usize {
        self.bits() & 16
    }

    /// The bytes that [`pack`](Self::pack) makes of `count` residues.
    pub fn packed_len(&self, count: usize) -> usize {
        self.word_bits() / 8 * count + (self.bits() - self.word_bits()) * count.div_ceil(8)
    }

    /// Writes k bits for each residue: the low 16 as little-endian words if k ≥ 16, then one plane
    /// for each remaining bit, lowest first.
    ///
    /// # Panics
    /// If `bytes` does not have the length that [`packed_len`](Self::packed_len) gives.
    pub fn pack(&self, values: &[L], bytes: &mut [u8]) {
        assert_eq!(bytes.len(), self.packed_len(values.len()), "wrong packed length");
        if self.packs_as_is() {
            return bytes.copy_from_slice(bytemuck::cast_slice(values));
        }
        let (words, planes) = bytes.split_at_mut(self.word_bits() / 8 * values.len());
        if self.word_bits() > 0 {
            dispatch::narrow(self.backend(), bytemuck::cast_slice(values), words);
        }
        let planes = planes.chunks_exact_mut(values.len().div_ceil(8).max(1));
        for (bit, plane) in (self.word_bits()..).zip(planes) {
            let weight = L::new(1 << bit);
            dispatch::match_plane(self.backend(), values, weight, weight, plane);
        }
    }

    /// Reverses [`pack`](Self::pack) on public bytes, and refuses any that it could not have written.
    ///
    /// # Panics
    /// If `bytes` does not have the length that [`packed_len`](Self::packed_len) gives.
    pub fn unpack(&self, bytes: &[u8], values: &mut [L]) -> Result<(), Error> {
        assert_eq!(bytes.len(), self.packed_len(values.len()), "wrong packed length");
        let (words, planes) = bytes.split_at(self.word_bits() / 8 * values.len());
        match (self.word_bits(), L::BITS) {
            (0, _) => values.fill(L::ZERO),
            (_, 16) => bytemuck::cast_slice_mut(values).copy_from_slice(words),
            _ => dispatch::widen(self.backend(), bytemuck::cast_slice_mut(values), words),
        }
        let planes = planes.chunks_exact(values.len().div_ceil(8).max(1));
        for (bit, plane) in (self.word_bits()..).zip(planes) {
            self.read_plane(plane, L::new(1 << bit), values)?;
        }
        self.check_reduced(values)
    }

    /// What [`pack`](Self::pack) makes of `values`: in `room`, or where they lie if it is the same.
    #[doc(hidden)]
    pub fn packed<'a>(&self, values: &'a [L], room: &'a mut Buffer<u8>) -> &'a [u8] {
        if self.packs_as_is() {
            return bytemuck::cast_slice(values);
        }
        let bytes = room.reuse(self.packed_len(values.len()));
        self.pack(values, bytes);
        bytes
    }

    /// Packs the `count` residues that `write` makes: in `room`, or in `bytes` if that is the same.
    #[doc(hidden)]
    pub fn pack_with(
        &self,
        bytes: &mut [u8],
        count: usize,
        room: &mut Buffer<L>,
        write: impl FnOnce(&mut [L]),
    ) {
        match bytemuck::try_cast_slice_mut(bytes) {
            Ok(values) if self.packs_as_is() && values.len() == count => write(values),
            _ => {
                let values = room.reuse(count);
                write(values);
                self.pack(values, bytes);
            }
        }
    }

    /// The `count` residues that [`unpack`](Self::unpack) makes of `bytes`: in `room`, or where
    /// they lie if it is the same.
    #[doc(hidden)]
    pub fn unpacked<'a>(
        &self,
        bytes: &'a [u8],
        count: usize,
        room: &'a mut Buffer<L>,
    ) -> Result<&'a [L], Error> {
        match bytemuck::try_cast_slice(bytes) {
            Ok(values) if self.packs_as_is() && values.len() == count => {
                self.check_reduced(values).map(|()| values)
            }
            _ => {
                let values = room.reuse(count);
                self.unpack(bytes, values).map(|()| &*values)
            }
        }
    }

    /// Whether residues fill their lanes, and so are their own packed form.
    fn packs_as_is(&self) -> bool {
        self.bits() == L::BITS as usize
    }

    fn check_reduced(&self, values: &[L]) -> Result<(), Error> {
        let reduced = dispatch::all_below(self.backend(), values, L::new(self.modulus()));
        if reduced { Ok(()) } else { Err(Error::Unreduced) }
    }

    /// Writes the plane that is set where `values` equal `symbol`.
    ///
    /// # Panics
    /// If `plane` does not have exactly the bytes for one bit a value.
    pub fn write_plane(&self, values: &[L], symbol: L, plane: &mut [u8]) {
        assert_eq!(plane.len(), values.len().div_ceil(8), "wrong plane length");
        dispatch::match_plane(self.backend(), values, L::new(u32::MAX), symbol, plane);
    }

    /// Adds `weight`, without reducing, to the `values` whose bit of `plane` is set. Bits past the
    /// last value are ignored.
    ///
    /// # Panics
    /// If `plane` does not have exactly the bytes for one bit a value.
    pub fn add_plane(&self, plane: &[u8], weight: L, values: &mut [L]) {
        assert_eq!(plane.len(), values.len().div_ceil(8), "wrong plane length");
        dispatch::add_plane(self.backend(), values, weight, plane);
    }

    /// Like [`add_plane`](Self::add_plane) for a public plane, but refuses a set padding bit.
    ///
    /// # Panics
    /// If `plane` does not have exactly the bytes for one bit a value.
    pub fn read_plane(&self, plane: &[u8], weight: L, values: &mut [L]) -> Result<(), Error> {
        self.add_plane(plane, weight, values);
        match (plane.last(), values.len() % 8) {
            (Some(last), used @ 1..) if last >> used != 0 => Err(Error::Padding),
            _ => Ok(()),
        }
    }
}
