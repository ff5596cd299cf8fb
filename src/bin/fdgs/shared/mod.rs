//! The files and messages that all commands share.

mod advice;
mod failure;
pub mod files;
pub mod input;
pub mod key_files;
pub mod members;
pub mod output;
pub mod passphrase;
pub mod print;
pub mod progress;
pub mod terminal;

pub use failure::Failure;
pub use files::Files;
