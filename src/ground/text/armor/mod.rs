//! Public files as text: base64 between a BEGIN and an END line. docs/spec/files.md has the format.
//!
//! Armor has no checksum, since every file that it may hold is checked by a hash, a signature or a
//! proof of its own.

mod read;
#[cfg(test)]
mod tests;
mod write;

pub use read::Dearmor;
pub use write::Armor;

/// The version of the armor itself, whatever that of the file inside.
const VERSION: &str = "1";

/// The base64 digits in a line that we write.
const LINE: usize = 64;

/// The bytes of text that may come before the armor.
pub(crate) const MAX_LEAD: u64 = 16 << 20;
