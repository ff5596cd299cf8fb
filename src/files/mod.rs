//! Files as people pass them around: of unknown kind, with many keys in one text, or being written.

mod irreplaceable;
mod key_list;
#[cfg(feature = "output")]
#[doc(hidden)]
pub mod output;
mod summary;

pub use irreplaceable::refuse_irreplaceable;
pub use key_list::KeyList;
pub use summary::Summary;
