//! Text, as editors, shells, mail and chat leave it.

mod armor;
mod lines;

pub(crate) use armor::MAX_LEAD;
pub use armor::{Armor, Dearmor};
pub(crate) use lines::{Lines, TextError};
