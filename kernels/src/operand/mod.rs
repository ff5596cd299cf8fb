//! What the kernels work on, besides slices. These types know nothing of the kernels.

mod panel;
mod state;
mod step;
mod tape;

pub use panel::Panel;
pub(crate) use state::{LANES, State};
pub(crate) use step::{Butterfly, Step};
pub use tape::Direction;
pub(crate) use tape::{GROUP, Stage, Tape};

/// The most coordinates in an element of an extension field.
pub(crate) const MAX_DEGREE: usize = 32;
