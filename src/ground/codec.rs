//! The header that every file starts with, and careful reading.

use std::fmt;
use std::io::{self, Read};

use fdgs_kernels::memory;

use crate::Error;

const MAGIC: &[u8; 4] = b"FDGS";

/// The version of every file that is none of those below.
pub(crate) const VERSION: u8 = 1;
/// The version of a file that starts with a dated epoch.
pub(crate) const DATED_VERSION: u8 = 2;
/// The version of a secret key under a passphrase.
pub(crate) const SEALED_VERSION: u8 = 2;
/// The version of a signature with a scope.
pub(crate) const SCOPED_VERSION: u8 = 3;
/// The version of the proof of a user's statement.
pub(crate) const STATEMENT_VERSION: u8 = 3;
/// The version of a tracer's public key or a group key whose set has binomial noise.
pub(crate) const BINOMIAL_VERSION: u8 = 3;

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A [`TracerKey`](crate::TracerKey).
    TracerKey = 1,
    /// A [`TracerPublicKey`](crate::TracerPublicKey).
    TracerPublicKey,
    /// The manager's secret key.
    ManagerKey,
    /// A [`GroupKey`](crate::GroupKey).
    GroupKey,
    /// A [`MemberKey`](crate::MemberKey).
    MemberKey,
    /// An [`Epoch`](crate::Epoch).
    Epoch,
    /// A [`Roster`](crate::Roster).
    Roster,
    /// A [`Witness`](crate::Witness).
    Witness,
    /// A group signature.
    Signature,
    /// The tracer's proof of who signed.
    Opening,
    /// The tracer's proof that a member did not sign.
    Denial,
    /// A [`MemberPublicKey`](crate::MemberPublicKey), which is a line of text.
    MemberPublicKey,
    /// The database in a manager's folder.
    Store,
    /// An [`Update`](crate::Update).
    Update,
    /// The proof of a [`Statement`](crate::Statement).
    Proof,
}

impl Kind {
    /// The kinds that have a binary header, in the order of their numbers.
    const BINARY: [Self; 13] = [
        Self::TracerKey,
        Self::TracerPublicKey,
        Self::ManagerKey,
        Self::GroupKey,
        Self::MemberKey,
        Self::Epoch,
        Self::Roster,
        Self::Witness,
        Self::Signature,
        Self::Opening,
        Self::Denial,
        Self::Update,
        Self::Proof,
    ];

    /// What a file that begins with `start` claims to be, whatever its version. Twelve bytes tell.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start.strip_prefix(MAGIC) {
            Some([number, ..]) => Self::BINARY.into_iter().find(|&kind| kind as u8 == *number),
            _ if start.starts_with(b"redb\x1a\x0a") => Some(Self::Store),
            _ => start.starts_with(Header::TEXT_MAGIC.as_bytes()).then_some(Self::MemberPublicKey),
        }
    }

    /// Reads as much as [`of`](Self::of) needs, which stops short of any secret.
    pub(crate) fn read_start(input: &mut dyn Read) -> Result<Vec<u8>, Error> {
        let mut start = Vec::new();
        input.take(Header::TEXT_MAGIC.len() as u64).read_to_end(&mut start)?;
        Ok(start)
    }

    /// Whether it is a secret key.
    pub fn is_secret(self) -> bool {
        matches!(self, Self::TracerKey | Self::ManagerKey | Self::MemberKey)
    }

    /// Whether it starts with an epoch.
    pub(crate) fn has_epoch(self) -> bool {
        matches!(self, Self::Epoch | Self::Roster | Self::Witness | Self::Update)
    }

    fn versions(self) -> &'static [u8] {
        match self {
            _ if self.is_secret() => &[VERSION, SEALED_VERSION],
            _ if self.has_epoch() => &[VERSION, DATED_VERSION],
            Self::TracerPublicKey | Self::GroupKey => &[VERSION, BINOMIAL_VERSION],
            Self::Signature => &[VERSION, SCOPED_VERSION],
            Self::Proof => &[STATEMENT_VERSION],
            _ => &[VERSION],
        }
    }

    pub(crate) fn with_article(self) -> String {
        let article =
            if matches!(self, Self::Epoch | Self::Opening | Self::Update) { "an" } else { "a" };
        format!("{article} {self}")
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::TracerKey => "tracer's secret key",
            Self::TracerPublicKey => "tracer's public key",
            Self::ManagerKey => "manager's secret key",
            Self::GroupKey => "group key",
            Self::MemberKey => "member's secret key",
            Self::Epoch => "epoch",
            Self::Roster => "roster",
            Self::Witness => "witness",
            Self::Signature => "signature",
            Self::Opening => "opening",
            Self::Denial => "denial",
            Self::MemberPublicKey => "member's public key",
            Self::Store => "manager's store",
            Self::Update => "update",
            Self::Proof => "proof",
        })
    }
}

/// The short name of a group, shown as 32 hexadecimal digits: the start of its key's hash. A
/// tracer's keys, which come before any group, have one of their own, and so has a
/// [`Statement`](crate::Statement).
///
/// It tells files apart. Signatures are bound to the whole hash.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GroupId(pub(crate) [u8; 16]);

impl GroupId {
    /// The name that `digest` starts with.
    pub(crate) fn of(digest: &[u8]) -> Self {
        Self(std::array::from_fn(|i| digest[i]))
    }

    /// The bytes that files carry.
    pub fn as_bytes(&self) -> &[u8; 16] {
        &self.0
    }

    /// Refuses an input of this `kind` that names another group.
    pub(crate) fn check(self, kind: Kind, found: Self) -> Result<(), Error> {
        if found == self { Ok(()) } else { Err(Error::WrongGroup { kind, expected: self, found }) }
    }
}

impl fmt::Display for GroupId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}

impl fmt::Debug for GroupId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The start of every binary file: magic, kind, version, group.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    pub(crate) kind: Kind,
    pub(crate) id: GroupId,
}

/// A header, and the version in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Versioned {
    pub(crate) header: Header,
    pub(crate) version: u8,
}

impl Header {
    pub(crate) const LEN: usize = 22;

    /// What a member's public key, the one text format, starts with.
    pub(crate) const TEXT_MAGIC: &str = "fdgs-member-";

    pub(crate) fn to_bytes(self) -> Vec<u8> {
        self.to_bytes_in(VERSION)
    }

    pub(crate) fn to_bytes_in(self, version: u8) -> Vec<u8> {
        [&MAGIC[..], &[self.kind as u8, version], &self.id.0].concat()
    }

    /// Reads a header that must be of the `expected` kind and of a known version.
    pub(crate) fn read_versioned(input: &mut dyn Read, expected: Kind) -> Result<Versioned, Error> {
        let magic = input.array::<4>()?;
        if Self::TEXT_MAGIC.as_bytes().starts_with(&magic) {
            return Err(Error::WrongKind { expected, found: Kind::MemberPublicKey });
        }
        if magic != *MAGIC {
            return Err(Error::malformed("it does not start like an fdgs file"));
        }
        let [number, version] = input.array()?;
        let kind = Kind::BINARY.into_iter().find(|&kind| kind as u8 == number);
        let kind =
            kind.ok_or_else(|| Error::malformed(format!("its kind, {number}, is unknown")))?;
        let header = Self { kind, id: GroupId(input.array()?) };
        if kind != expected {
            return Err(Error::WrongKind { expected, found: kind });
        }
        if !kind.versions().contains(&version) {
            return Err(Error::UnsupportedVersion { kind, version: version.into() });
        }
        Ok(Versioned { header, version })
    }

    /// Reads a header that must be of the `expected` kind and of the first version.
    pub(crate) fn read(input: &mut dyn Read, expected: Kind) -> Result<Self, Error> {
        match Self::read_versioned(input, expected)? {
            Versioned { header, version: VERSION } => Ok(header),
            _ if expected.is_secret() => Err(Error::Sealed(expected)),
            Versioned { version, .. } => {
                Err(Error::UnsupportedVersion { kind: expected, version: version.into() })
            }
        }
    }

    /// Reads a header that must equal this one.
    pub(crate) fn expect(self, input: &mut dyn Read) -> Result<(), Error> {
        self.id.check(self.kind, Self::read(input, self.kind)?.id)
    }
}

/// Reading of fixed-size fields. Integers are little-endian.
pub(crate) trait ReadFields: Read {
    fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn u32(&mut self) -> Result<u32, Error> {
        self.array().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Result<u64, Error> {
        self.array().map(u64::from_le_bytes)
    }

    /// Appends `len` bytes to `bytes`. The length must come from validated parameters.
    fn append(mut self: &mut Self, bytes: &mut Vec<u8>, len: usize) -> Result<(), Error> {
        memory::reserve(bytes, len)?;
        let read = (&mut self as &mut dyn Read).take(len as u64).read_to_end(bytes)?;
        if read == len { Ok(()) } else { Err(Error::Truncated) }
    }

    /// The next `len` bytes. The length must come from validated parameters.
    fn vec(&mut self, len: usize) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.append(&mut bytes, len)?;
        Ok(bytes)
    }

    /// The next `len` bytes, where the input itself has said how many. Memory is taken as they come.
    fn claimed(&mut self, len: u64) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        while let left @ 1.. = len - bytes.len() as u64 {
            self.append(&mut bytes, left.min(1 << 16) as usize)?;
        }
        Ok(bytes)
    }

    /// Refuses a trailing byte.
    fn end(&mut self) -> Result<(), Error> {
        match self.read_exact(&mut [0]) {
            Ok(()) => Err(Error::malformed("bytes follow its end")),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(()),
            Err(error) => Err(error.into()),
        }
    }
}

impl<R: Read + ?Sized> ReadFields for R {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ground::testing::{assert_fails, flipped};

    const HEADER: Header = Header { kind: Kind::Epoch, id: GroupId(*b"0123456789abcdef") };

    #[test]
    fn each_kind_has_its_number_and_is_read_as_no_other() {
        for (number, kind) in (1..=11).chain([14, 15]).zip(Kind::BINARY) {
            let version = if kind == Kind::Proof { 3 } else { 1 };
            let bytes = Header { kind, ..HEADER }.to_bytes_in(version);
            assert_eq!(bytes, [b"FDGS", &[number, version][..], b"0123456789abcdef"].concat());
            assert_eq!((bytes.len(), Kind::of(&bytes)), (Header::LEN, Some(kind)));
            for expected in Kind::BINARY {
                match Header::read_versioned(&mut &bytes[..], expected) {
                    Ok(Versioned { header, .. }) => {
                        assert_eq!((header.kind, header.id, kind), (expected, HEADER.id, expected))
                    }
                    Err(error) => {
                        assert!(kind != expected && matches!(error, Error::WrongKind { .. }))
                    }
                }
            }
        }
        assert_eq!(Kind::of(b"fdgs-member-1:"), Some(Kind::MemberPublicKey));
        assert_eq!([&b""[..], b"FDGS", b"FDGS\0", b"FDGS\x0c"].map(Kind::of), [None; 4]);
    }

    #[test]
    fn each_fault_in_a_header_is_named() {
        let (bytes, expect) = (HEADER.to_bytes(), |mut bytes: &[u8]| HEADER.expect(&mut bytes));
        expect(&bytes).unwrap();
        assert_fails(expect(&flipped(&bytes, 0, 1)), "does not start like an fdgs file");
        assert_fails(expect(&flipped(&bytes, 4, 0x80)), "its kind, 134, is unknown");
        assert_fails(expect(&flipped(&bytes, 4, 1)), "expected an epoch, but found a roster");
        assert_fails(expect(&flipped(&bytes, 5, 3)), "format version 2");
        assert_fails(
            expect(&flipped(&bytes, 21, 1)),
            "group 30313233343536373839616263646567, not",
        );
        assert_fails(expect(b"fdgs-member-1:"), "found a member's public key");
        (0..bytes.len()).for_each(|len| assert_fails(expect(&bytes[..len]), "cut short"));
    }

    #[test]
    fn fields_are_little_endian_and_read_exactly() {
        let bytes: Vec<u8> = (1..=15).collect();
        let mut input = &bytes[..];
        assert_eq!(input.u32().unwrap(), 0x0403_0201);
        assert_eq!(input.u64().unwrap(), 0x0c0b_0a09_0807_0605);
        assert_fails({ input }.vec(4), "cut short");
        assert_fails({ input }.u32(), "cut short");
        assert_fails({ input }.end(), "bytes follow its end");
        assert_eq!(input.vec(3).unwrap(), [13, 14, 15]);
        input.end().unwrap();
    }
}
