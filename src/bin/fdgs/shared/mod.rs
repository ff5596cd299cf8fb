//! The files and messages that all commands share.

mod advice;
pub mod draft;
mod failure;
pub mod files;
pub mod output;
pub mod print;
pub mod progress;

pub use failure::Failure;
pub use files::Files;
