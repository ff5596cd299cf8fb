//! Estimates and measurements put together for a reader: the demo, plots and reports.

mod demo;
mod front;
mod plot;
mod report;

pub use demo::demo;
pub use report::Report;
