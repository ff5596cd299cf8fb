//! The commands for studying parameters.

use crate::{Context, Failure};

#[derive(clap::Subcommand)]
pub enum Command {}

pub fn run(command: Command, _: &Context) -> Result<(), Failure> {
    match command {}
}
