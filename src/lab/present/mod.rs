//! Estimates and measurements put together for a reader: the demo and the report.

mod demo;
mod report;

pub use demo::demo;
pub use report::Report;
