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

/// The rows in a [`Strip`].
pub const HEIGHT: usize = 16;

/// A cache line of one column, or of a sum of columns.
pub type Strip = [u32; HEIGHT];

/// For each value of a byte, its entry in each of eight tables of subset sums.
pub(crate) type SubsetTables = [[Strip; 8]; 256];
