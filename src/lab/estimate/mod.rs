//! What a set costs on paper. Nothing here builds a matrix or reads a clock.

mod footprint;
pub(super) mod front;
pub(super) mod overview;
mod plans;
mod search;
mod summary;
pub(super) mod work;

pub use front::Front;
pub use overview::{Overview, overview};
pub use search::{Search, search};
pub use summary::Summary;
