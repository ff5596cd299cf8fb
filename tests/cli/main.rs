//! The commands for running a group, tried as their users run them.

#![cfg(all(feature = "cli", unix))]

mod armor;
mod crashes;
mod expiry;
mod habits;
mod harness;
mod key_lists;
mod machines;
mod names;
mod outputs;
mod passphrases;
mod policy;
mod proofs;
mod readers;
mod recovery;
mod refusals;
mod running;
mod scopes;
mod updates;
mod verdicts;
mod walkthrough;
