//! Inputs and outputs: buffers, paths and file objects.

mod file;
mod object;
mod sink;
mod source;

pub use file::FileId;
pub use file::about;
pub use sink::{Memory, Sink, armor, produce, renew};
pub use source::Source;
