//! The `fdgs` command: arguments, files and printing around the library.

mod failure;
mod output;
mod print;
mod progress;
mod study;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use fdgs::Backend;

use failure::Failure;

/// More threads than any machine can put to use here.
const MAX_THREADS: i64 = 1024;

/// Fully dynamic, deniable lattice group signatures.
#[derive(Parser)]
#[command(name = "fdgs", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// The instruction set: auto, scalar, avx2, avx512 or neon [default: auto]
    #[arg(long, global = true, env = "FDGS_BACKEND", help_heading = "Machine")]
    backend: Option<Backend>,

    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, env = "FDGS_THREADS", help_heading = "Machine", value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Study(study::Command),
}

/// What every command runs on. It runs inside rayon's global pool, which has `threads` threads.
#[derive(Clone, Copy, Debug)]
struct Context {
    backend: Backend,
    threads: usize,
    /// Whether a flag or the environment chose the back end.
    backend_given: bool,
    /// Whether a flag or the environment chose the thread count.
    threads_given: bool,
}

fn run(Arguments { command, backend, threads }: Arguments) -> Result<(), Failure> {
    // This thread joins the pool, so that one thread means one.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
    pool.use_current_thread().build_global().map_err(|error| {
        Failure::new(format!("cannot start threads: {error}")).next("ask for fewer with --threads")
    })?;
    let context = Context {
        backend: backend.unwrap_or_default(),
        threads: rayon::current_num_threads(),
        backend_given: backend.is_some(),
        threads_given: threads.is_some(),
    };
    match command {
        Command::Study(command) => study::run(command, &context),
    }
}

fn main() -> ExitCode {
    run(Arguments::parse()).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
