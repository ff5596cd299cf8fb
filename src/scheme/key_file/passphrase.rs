//! Secret keys under a passphrase: Argon2id makes a key for ChaCha20-Poly1305.
//!
//! A sealed file keeps its kind and its id, and ends in a checksum like any secret key. So it can
//! be named without the passphrase, and damage is not mistaken for a wrong one.

use std::io::{ErrorKind, Read};
use std::ops::RangeInclusive;
use std::{fmt, iter};

use argon2::{Algorithm, Argon2, Block, Version};
use chacha20poly1305::{AeadInOut, ChaCha20Poly1305, KeyInit, Nonce};
use fdgs_kernels::secrecy::declassify;
use fdgs_kernels::{Backend, Buffer, memory};
use rand_core::TryCryptoRng;
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

use super::{CHECKSUM_LEN, assemble, check};
use crate::ground::codec::{Header, ReadFields, SEALED_VERSION, Versioned};
use crate::ground::hash::Hashes;
use crate::ground::secret::fresh;
use crate::{Error, Kind};

const SALT_LEN: usize = 16;
const TAG_LEN: usize = 16;

/// More than the tracer's key of any set within the limits takes.
const MAX_FILE_LEN: usize = 128 << 20;

/// A passphrase, which seals and unseals the file of any secret key. It is wiped on drop.
///
/// ```
/// use fdgs::{Error, Params, Passphrase, SysRng, TracerKey};
///
/// let key = TracerKey::generate(&Params::builtin("toy")?, 4, &mut SysRng)?;
/// let passphrase = Passphrase::new("correct horse battery staple")?;
/// let file = passphrase.seal(&key.to_bytes(), &mut SysRng)?;
///
/// assert!(matches!(TracerKey::read(key.public(), &file[..]), Err(Error::Sealed(_))));
/// let again = TracerKey::read(key.public(), &passphrase.unseal(&file[..])?[..])?;
/// # assert_eq!(again.to_bytes(), key.to_bytes());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Passphrase(Buffer<u8>);

impl Passphrase {
    /// The most bytes that one may have.
    pub const MAX_LEN: usize = 1024;

    /// Takes 1 to 1024 bytes as they are: text is not trimmed, and seals as it is spelt.
    pub fn new(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        match bytes.as_ref() {
            [] => Err(Error::Argument("the passphrase is empty".into())),
            long if long.len() > Self::MAX_LEN => {
                Err(Error::Argument(format!("a passphrase has at most {} bytes", Self::MAX_LEN)))
            }
            bytes => Ok(Self(bytes.into())),
        }
    }

    /// Seals a secret `key`, as its `to_bytes` gives it. This takes 64 MiB for a moment.
    pub fn seal<R: TryCryptoRng + ?Sized>(
        &self,
        key: &[u8],
        rng: &mut R,
    ) -> Result<Vec<u8>, Error> {
        self.seal_at(Cost::DEFAULT, key, &fresh(rng)?)
    }

    fn seal_at(&self, cost: Cost, key: &[u8], fresh: &[u8]) -> Result<Vec<u8>, Error> {
        let KeyFile { header, is_sealed, body: secret } = KeyFile::parse(key)?;
        if is_sealed {
            return Err(Error::Sealed(header.kind));
        }
        // The salt depends on the secret, so even a stuck generator gives no two secrets one key.
        let hashes = Hashes::strongest(Backend::best());
        let mut salt = hashes.digest_long(key, "passphrase/salt", &[fresh]);
        // Declassified: the file carries it.
        declassify(&mut salt);
        let (salt, header) = (&salt[..SALT_LEN], header.to_bytes_in(SEALED_VERSION));
        let settings = [&cost.to_bytes(), salt].concat();

        let mut text = Buffer::from(secret);
        let bound = [&header[..], &settings].concat();
        let tag = self
            .cipher(cost, salt)?
            .encrypt_inout_detached(&Nonce::default(), &bound, (&mut text[..]).into())
            .map_err(Error::malformed)?;
        Ok(assemble(&header, &[&settings, &text[..], &tag].concat(), Backend::best()).to_vec())
    }

    /// Reads a sealed key to its end, and returns what `to_bytes` gave, for the key's `read`. A key
    /// that is not sealed is returned as it is.
    ///
    /// Systems spell "é" as one character or as two, so if text does not open the key as it is, its
    /// NFC and NFD forms are tried. On `wasm32-unknown-unknown` that is left to the caller, whose
    /// host has Unicode's tables, so that no visitor downloads them.
    ///
    /// A file may ask for up to 1 GiB and 16 passes over it; more is refused before any is taken.
    pub fn unseal(&self, mut input: impl Read) -> Result<Zeroizing<Vec<u8>>, Error> {
        let file = read_whole(&mut input)?;
        let KeyFile { header, is_sealed, mut body } = KeyFile::parse(&file)?;
        if !is_sealed {
            return Ok(Zeroizing::new(file.to_vec()));
        }
        let (cost, salt) = (Cost::read(&mut body)?, body.array::<SALT_LEN>()?);
        let bound = &file[..file.len() - CHECKSUM_LEN - body.len()];
        let (text, tag) = body.split_last_chunk::<TAG_LEN>().ok_or(Error::Truncated)?;
        for passphrase in
            iter::once(self.clone()).chain(iter::once_with(|| self.other_forms()).flatten())
        {
            let (cipher, mut secret) = (passphrase.cipher(cost, &salt)?, Buffer::from(text));
            let buffer = (&mut secret[..]).into();
            if cipher.decrypt_inout_detached(&Nonce::default(), bound, buffer, tag.into()).is_ok() {
                return Ok(assemble(&header.to_bytes(), &secret, Backend::best()));
            }
        }
        Err(Error::WrongPassphrase)
    }

    /// The NFC and NFD forms of a passphrase that is text, where they are new.
    fn other_forms(&self) -> Vec<Self> {
        const HAS_TABLES: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));
        let (true, Ok(text)) = (HAS_TABLES, str::from_utf8(&self.0)) else { return Vec::new() };
        let mut forms = Vec::<Self>::new();
        for characters in [&mut text.nfc() as &mut dyn Iterator<Item = char>, &mut text.nfd()] {
            // Neither form is more than three times as long, so no copy is left by growing.
            let mut form = Zeroizing::new(String::with_capacity(3 * text.len()));
            form.extend(characters);
            if forms.iter().chain([self]).all(|known| known.0[..] != *form.as_bytes()) {
                forms.extend(Self::new(&*form));
            }
        }
        forms
    }

    /// The cipher for one file, whose nonce can therefore be zero.
    fn cipher(
        &self,
        Cost { kib, passes, lanes }: Cost,
        salt: &[u8],
    ) -> Result<ChaCha20Poly1305, Error> {
        let params = argon2::Params::new(kib, passes, lanes, None).map_err(Error::malformed)?;
        let (mut blocks, mut key) = (Zeroizing::new(Vec::new()), Zeroizing::new([0; 32]));
        memory::reserve(&mut blocks, params.block_count())?;
        blocks.resize(params.block_count(), Block::new());
        Argon2::new(Algorithm::Argon2id, Version::V0x13, params)
            .hash_password_into_with_memory(&self.0, salt, &mut key[..], &mut blocks[..])
            .map_err(Error::malformed)?;
        Ok(ChaCha20Poly1305::new((&*key).into()))
    }
}

impl fmt::Debug for Passphrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Passphrase").finish_non_exhaustive()
    }
}

/// Argon2id's m, t and p.
#[derive(Clone, Copy)]
struct Cost {
    kib: u32,
    passes: u32,
    lanes: u32,
}

impl Cost {
    /// RFC 9106's choice for machines that cannot spare gigabytes, such as a browser on a phone.
    const DEFAULT: Self = Self { kib: 64 << 10, passes: 3, lanes: 4 };

    fn to_bytes(self) -> Vec<u8> {
        [self.kib, self.passes, self.lanes].map(u32::to_le_bytes).concat()
    }

    fn read(input: &mut &[u8]) -> Result<Self, Error> {
        let mut field = |unit: &str, limits: RangeInclusive<u32>| match input.u32()? {
            value if limits.contains(&value) => Ok(value),
            value => Err(Error::malformed(format!(
                "its passphrase costs {value} {unit}, and the limits are {} and {}",
                limits.start(),
                limits.end()
            ))),
        };
        Ok(Self {
            kib: field("KiB", 128..=1 << 20)?,
            passes: field("passes", 1..=16)?,
            lanes: field("lanes", 1..=16)?,
        })
    }
}

/// The intact file of a secret key.
struct KeyFile<'a> {
    header: Header,
    is_sealed: bool,
    /// All between the header and the checksum.
    body: &'a [u8],
}

impl<'a> KeyFile<'a> {
    fn parse(file: &'a [u8]) -> Result<Self, Error> {
        let mut rest = file;
        let Versioned { header, version } = Header::read_versioned(&mut rest, secret_kind(file)?)?;
        let (body, stored) = rest.split_last_chunk::<CHECKSUM_LEN>().ok_or(Error::Truncated)?;
        check(&file[..Header::LEN], body, stored, Backend::best())?;
        Ok(Self { header, is_sealed: version == SEALED_VERSION, body })
    }
}

fn secret_kind(start: &[u8]) -> Result<Kind, Error> {
    match Kind::of(start) {
        Some(kind) if kind.is_secret() => Ok(kind),
        Some(kind) => Err(Error::Argument(format!(
            "expected a secret key, but found {}",
            kind.with_article()
        ))),
        None => Err(Error::malformed("it does not start like an fdgs file")),
    }
}

/// The file of a secret key, read through memory that is wiped.
fn read_whole(input: &mut dyn Read) -> Result<Zeroizing<Vec<u8>>, Error> {
    let (mut bytes, mut len) = (Zeroizing::new(vec![0; 256]), 0);
    loop {
        if len == bytes.len() {
            secret_kind(&bytes)?;
            if len >= MAX_FILE_LEN {
                return Err(Error::malformed("it is longer than any secret key"));
            }
            let mut longer = Zeroizing::new(memory::zeros(2 * len)?);
            longer[..len].copy_from_slice(&bytes);
            bytes = longer;
        }
        match input.read(&mut bytes[len..]) {
            Ok(0) => break,
            Ok(more) => len += more,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    bytes.truncate(len);
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use std::io;

    use super::*;
    use crate::GroupId;
    use crate::ground::testing::{Seeded, assert_fails, flipped};

    const CHEAP: Cost = Cost { kib: 128, passes: 1, lanes: 2 };

    fn key(kind: Kind, len: usize) -> Vec<u8> {
        let header = Header { kind, id: GroupId([7; 16]) };
        assemble(&header.to_bytes(), &Seeded::new(len as u64).bytes(len), Backend::best()).to_vec()
    }

    fn phrase(text: &str) -> Passphrase {
        Passphrase::new(text).unwrap()
    }

    /// `file` with its checksum mended, as one who changes it on purpose would.
    fn mended(file: &[u8]) -> Vec<u8> {
        let (header, body) = file[..file.len() - CHECKSUM_LEN].split_at(Header::LEN);
        assemble(header, body, Backend::best()).to_vec()
    }

    #[test]
    fn each_secret_key_comes_back_under_its_passphrase_only() {
        for (kind, len) in [(Kind::MemberKey, 32), (Kind::ManagerKey, 218), (Kind::TracerKey, 5000)]
        {
            let key = key(kind, len);
            let sealed = phrase("open sesame").seal_at(CHEAP, &key, &[1]).unwrap();
            assert_eq!((sealed.len(), Kind::of(&sealed)), (key.len() + 44, Some(kind)));
            assert!(!sealed.windows(8).any(|window| *window == key[Header::LEN..][..8]));
            assert_eq!(*phrase("open sesame").unseal(&sealed[..]).unwrap(), key);
            assert_fails(phrase("open sesame ").unseal(&sealed[..]), "passphrase is wrong");
            assert_eq!(*phrase("any").unseal(&key[..]).unwrap(), key);
            assert_fails(phrase("again").seal_at(CHEAP, &sealed, &[1]), "is sealed");
        }
    }

    #[test]
    fn text_opens_a_key_however_its_accents_are_spelt() {
        let (composed, decomposed, mixed) =
            ("été 한", "e\u{301}te\u{301} \u{1112}\u{1161}\u{11ab}", "e\u{301}té 한");
        let key = key(Kind::MemberKey, 32);
        for (sealing, opening) in [
            (composed, decomposed),
            (decomposed, composed),
            (composed, mixed),
            (decomposed, mixed),
            (mixed, mixed),
        ] {
            let sealed = phrase(sealing).seal_at(CHEAP, &key, &[1]).unwrap();
            assert_eq!(*phrase(opening).unseal(&sealed[..]).unwrap(), key);
            assert_fails(phrase("ete 한").unseal(&sealed[..]), "passphrase is wrong");
        }
    }

    #[test]
    fn a_stuck_generator_gives_no_two_keys_one_salt() {
        let salt = |len, fresh| {
            let sealed = phrase("x").seal_at(CHEAP, &key(Kind::MemberKey, len), &[fresh]).unwrap();
            sealed[Header::LEN + 12..][..SALT_LEN].to_vec()
        };
        assert!(salt(32, 0) != salt(33, 0) && salt(32, 0) != salt(32, 1));
    }

    #[test]
    fn damage_is_not_called_a_wrong_passphrase_and_no_change_goes_unseen() {
        let (passphrase, key) = (phrase("x"), key(Kind::MemberKey, 32));
        let sealed = passphrase.seal_at(CHEAP, &key, &[1]).unwrap();
        for position in 6..sealed.len() {
            let damaged = flipped(&sealed, position, 4);
            assert_fails(passphrase.unseal(&damaged[..]), "damaged");
            assert!(passphrase.unseal(&sealed[..position]).is_err());
        }
        // The kind, the id, the passes, the salt, the secret and the tag.
        for position in [4, 6, 26, 34, 50, 82] {
            let changed = mended(&flipped(&sealed, position, 4));
            assert_fails(passphrase.unseal(&changed[..]), "passphrase is wrong");
        }
        assert_fails(passphrase.unseal(&mended(&sealed[..70])[..]), "cut short");
        assert_fails(passphrase.seal_at(CHEAP, &flipped(&key, 30, 1), &[1]), "damaged");
    }

    #[test]
    fn costs_and_lengths_are_held_to_their_limits() {
        let passphrase = phrase("x");
        let sealed = passphrase.seal_at(CHEAP, &key(Kind::MemberKey, 32), &[1]).unwrap();
        for (field, value) in
            [(0, (1 << 20) + 1), (0, u32::MAX), (0, 127), (1, 17), (1, 0), (2, 17), (2, 0)]
        {
            let mut file = sealed.clone();
            file[Header::LEN + 4 * field..][..4].copy_from_slice(&value.to_le_bytes());
            assert_fails(passphrase.unseal(&mended(&file)[..]), &format!("costs {value} "));
        }
        assert_fails(passphrase.unseal(sealed.chain(io::repeat(0))), "longer than any secret key");
        assert_fails(passphrase.unseal(io::repeat(0)), "does not start like");
        assert_fails(passphrase.unseal(&key(Kind::Epoch, 32)[..]), "but found an epoch");
        assert_fails(Passphrase::new(""), "empty");
        assert_fails(Passphrase::new([b'x'; 1025]), "at most 1024 bytes");
        assert_eq!(format!("{passphrase:?}"), "Passphrase { .. }");
    }
}
