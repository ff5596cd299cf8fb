//! Text, as editors, shells, mail and chat leave it.

mod armor;
mod lines;

pub use armor::{Armor, Dearmor};
pub(crate) use armor::{Enclosure, MAX_LEAD, enclosures};
pub(crate) use lines::{Lines, TextError};
