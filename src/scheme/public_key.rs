//! A member's public key, and its line of text.

use std::fmt;
use std::str::FromStr;

use base64ct::{Base64UrlUnpadded, Encoding};
use fdgs_kernels::Backend;

use super::GroupKey;
use crate::ground::codec::{Header, VERSION};
use crate::ground::hash::Hashes;
use crate::ground::text::{Enclosure, enclosures};
use crate::{Error, GroupId, Kind};

const CHECKSUM_LEN: usize = 6;

const TOO_LONG: &str = "it is longer than any member's public key";

/// The paper's upk = bin(A·x), which becomes the member's leaf.
///
/// It is written, with `Display`, and read, with `FromStr`, as one line of text that names its
/// group and has a checksum. The checksum also tells where the key ends, so it is read as people
/// pass it on: wrapped, quoted, behind `> `, or followed by a comment. In [armor](crate::Armor), it
/// is also found amid other text.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct MemberPublicKey {
    group: GroupId,
    leaf: Box<[u8]>,
}

impl MemberPublicKey {
    /// More than the line of any set within the limits takes.
    pub(crate) const MAX_LINE: usize = 16 << 10;

    /// The most pieces that a key may have been broken into.
    pub(crate) const MAX_PIECES: usize = 512;

    pub(crate) fn new(group: GroupId, leaf: &[u8]) -> Self {
        Self { group, leaf: leaf.into() }
    }

    /// The group that the key was made for.
    pub fn group_id(&self) -> GroupId {
        self.group
    }

    pub(crate) fn leaf(&self) -> &[u8] {
        &self.leaf
    }

    /// What the paper's Issue asks of a key, but for being new: it is of this `group`, it is not the
    /// empty leaf, and it is the one encoding of a vector mod q.
    pub(crate) fn check(&self, group: &GroupKey) -> Result<(), Error> {
        group.id().check(Kind::MemberPublicKey, self.group)?;
        if self.leaf.len() != group.hasher().node_len() {
            Err(Error::UnusableKey("has the wrong length for this group"))
        } else if self.leaf.iter().all(|&byte| byte == 0) {
            Err(Error::UnusableKey("is zero, which stands for an empty leaf"))
        } else if !group.hasher().is_canonical(&self.leaf) {
            Err(Error::UnusableKey("is not canonical: it does not encode a vector mod q"))
        } else {
            Ok(())
        }
    }

    fn checksum(&self) -> [u8; CHECKSUM_LEN] {
        let digest = Hashes::new(128, Backend::SCALAR)
            .digest("member/checksum", &[self.group.as_bytes(), &self.leaf]);
        std::array::from_fn(|i| digest[i])
    }
}

impl fmt::Display for MemberPublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let key = Base64UrlUnpadded::encode_string(&[&self.leaf[..], &self.checksum()].concat());
        write!(f, "{}{VERSION}:{}:{key}", Header::TEXT_MAGIC, self.group)
    }
}

impl fmt::Debug for MemberPublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for MemberPublicKey {
    type Err = Error;

    /// Reads a text that holds one key.
    fn from_str(text: &str) -> Result<Self, Error> {
        Self::from_plain(text).or_else(|fault| match &Self::enclosed(text.as_bytes())?[..] {
            [] => Err(fault),
            [only] => Self::from_plain(&String::from_utf8_lossy(&only.file)),
            _ => Err(Error::malformed("a second key follows its armor")),
        })
    }
}

impl MemberPublicKey {
    /// The files of keys that `text` holds in armor. What stands around them is passed over, so a
    /// key there is an error.
    pub(crate) fn enclosed(text: &[u8]) -> Result<Vec<Enclosure>, Error> {
        // Without its zeros, UTF-16 reads like UTF-8.
        let text: Vec<u8> = text.iter().copied().filter(|&byte| byte != 0).collect();
        let files = enclosures(Kind::MemberPublicKey, &text)?;
        if !files.is_empty() && memchr::memmem::find(&text, Header::TEXT_MAGIC.as_bytes()).is_some()
        {
            return Err(Error::malformed("it has keys both in armor and outside it"));
        }
        Ok(files)
    }

    fn from_plain(text: &str) -> Result<Self, Error> {
        let mut lines = text.split(['\n', '\r']).filter_map(Self::unquoted);
        let key = Self::from_lines(&mut lines)?;
        match lines.next() {
            None => Ok(key),
            Some(_) => Err(Error::malformed("another line follows the key")),
        }
    }

    /// A line from its first word on, or `None` if it has none or is the fence of a code block.
    ///
    /// Only quoting is dropped. A key behind `//` or `-` may be meant as struck out.
    pub(crate) fn unquoted(line: &str) -> Option<&str> {
        // Copying from a web page or a chat leaves zero-width spaces behind.
        let is_space = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        let words = line.trim_start_matches(|c| is_space(c) || "><\"'`“”„‘’«»".contains(c));
        let is_fence = line[..line.len() - words.len()].ends_with("```")
            && ["text", "txt", "plain", "console", "sh"].contains(&words.trim_end());
        (!words.is_empty() && !is_fence).then_some(words)
    }

    /// Reads the key that [unquoted](Self::unquoted) `lines` start with, and takes no line beyond
    /// the one that it ends in.
    pub(crate) fn from_lines<'a>(lines: impl Iterator<Item = &'a str>) -> Result<Self, Error> {
        let is_gap = |c: char| !(c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | ':'));
        let (mut text, mut pieces, mut fault) = (String::new(), 0, Self::not_a_key());
        for mut rest in lines {
            if text.is_empty() && rest.starts_with(is_gap) {
                break;
            }
            while !rest.is_empty() {
                let (piece, after) = rest.split_once(is_gap).unwrap_or((rest, ""));
                (rest, pieces) = (after.trim_start_matches(is_gap), pieces + 1);
                if pieces > Self::MAX_PIECES || text.len() + piece.len() > Self::MAX_LINE {
                    return Err(if text.is_empty() { Error::malformed(TOO_LONG) } else { fault });
                }
                text += piece;
                match Self::from_exact(&text) {
                    Ok(_) if rest.contains(Header::TEXT_MAGIC) => {
                        return Err(Error::malformed("a second key follows its checksum"));
                    }
                    Ok(key) => return Ok(key),
                    Err(error) => fault = error,
                }
            }
        }
        Err(fault)
    }

    pub(crate) fn not_a_key() -> Error {
        Error::malformed(format!("a member's public key starts with {}", Header::TEXT_MAGIC))
    }

    /// Reads what `Display` writes.
    fn from_exact(line: &str) -> Result<Self, Error> {
        let line = line.strip_prefix(Header::TEXT_MAGIC).ok_or_else(Self::not_a_key)?;
        let (version, rest) = line.split_once(':').ok_or(Error::Truncated)?;
        match version.parse::<u32>().ok().filter(|number| number.to_string() == version) {
            Some(number) if number == u32::from(VERSION) => {}
            Some(version) => {
                return Err(Error::UnsupportedVersion { kind: Kind::MemberPublicKey, version });
            }
            None => return Err(Error::malformed("its version is not a number")),
        }

        let (group, key) = rest.split_once(':').ok_or(Error::Truncated)?;
        let id = u128::from_str_radix(group, 16).ok().map(|id| GroupId(id.to_be_bytes()));
        let group = id.filter(|id| id.to_string() == group);
        let group = group
            .ok_or_else(|| Error::malformed("its group is not 32 lower-case hexadecimal digits"))?;
        let damaged = || Error::malformed("its checksum is wrong, so it was mistyped or cut short");
        let bytes = Base64UrlUnpadded::decode_vec(key).map_err(|_| damaged())?;
        let (leaf, checksum) = bytes.split_last_chunk().ok_or_else(damaged)?;
        Some(Self::new(group, leaf)).filter(|key| key.checksum() == *checksum).ok_or_else(damaged)
    }
}
