//! Files as people pass them around: of unknown kind, or with many keys in one text.

mod key_list;
mod summary;

pub use key_list::KeyList;
pub use summary::Summary;
