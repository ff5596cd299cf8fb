//! Text, as editors, shells, mail and chat leave it.

mod armor;
mod lines;
mod visible;

pub use armor::{Armor, Dearmor};
pub(crate) use armor::{Enclosure, MAX_LEAD, enclosures};
pub(crate) use lines::{Lines, TextError};
pub use visible::visible;
