//! Files as people pass them around: of unknown kind, or with many keys in one text.

mod irreplaceable;
mod key_list;
mod summary;

pub use irreplaceable::refuse_irreplaceable;
pub use key_list::KeyList;
pub use summary::Summary;
