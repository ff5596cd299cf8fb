//! What a set costs on paper. Nothing here builds a matrix or reads a clock.

mod footprint;
mod search;
pub(super) mod summary;

pub use search::search;
pub use summary::{Summary, overview};
