//! What the kernels work on, besides slices. These types know nothing of the kernels.

mod panel;
mod state;
mod step;
mod swap_log;

pub use panel::Panel;
pub(crate) use state::{LANES, State};
pub(crate) use step::{Butterfly, Step};
pub use swap_log::Direction;
pub(crate) use swap_log::{GROUP, Stage, SwapLog};

/// The most coordinates in an element of an extension field.
pub(crate) const MAX_DEGREE: usize = 32;
