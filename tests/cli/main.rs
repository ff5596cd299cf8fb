//! The commands for running a group, tried as their users run them.

#![cfg(all(feature = "cli", unix))]

mod crashes;
mod desk;
mod habits;
mod key_lists;
mod outputs;
mod refusals;
mod running;
mod verdicts;
mod walkthrough;
