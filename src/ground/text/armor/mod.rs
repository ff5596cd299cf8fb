//! Public files as text: base64 between a BEGIN and an END line. docs/spec/files.md has the format.
//!
//! Armor has no checksum, since every file that it may hold is checked by a hash, a signature or a
//! proof of its own.

mod blocks;
mod escapes;
mod input;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use read::Dearmor;
pub(crate) use read::{Enclosure, enclosures};
pub use write::Armor;

use crate::{Error, Kind};

/// The version of the armor itself, whatever that of the file inside.
const VERSION: &str = "1";

/// The base64 digits in a line that we write.
const LINE: usize = 64;

/// The bytes of text that may come before the armor.
pub(crate) const MAX_LEAD: u64 = 16 << 20;

/// The label of a file that begins with `start`, if it may be in armor.
fn label(start: &[u8]) -> Result<String, Error> {
    match Kind::of(start) {
        None => Err(Error::malformed("it does not start like an fdgs file")),
        Some(kind) if kind.is_secret() || kind == Kind::Store => {
            Err(Error::Argument(format!("armor is for public files, not for a {kind}")))
        }
        Some(kind) => {
            Ok(format!("FDGS V{VERSION} {}", kind.to_string().replace("'s", "").to_uppercase()))
        }
    }
}
