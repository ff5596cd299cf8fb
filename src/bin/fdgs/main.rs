//! The `fdgs` command: arguments, files and printing around the library.

mod commands;
mod heap;
mod lab;
mod panics;
mod shared;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use fdgs::Backend;
use fdgs::kernels::memory::ExitWhenExhausted;

use commands::{armor, group, inspect, key, keygen, opening, signing, witness};
use shared::{Failure, Files, print, terminal};

/// Large allocations fail as errors. This sees to the small ones.
#[global_allocator]
static ALLOCATOR: ExitWhenExhausted = ExitWhenExhausted(2);

/// More threads than any machine can put to use here.
const MAX_THREADS: i64 = 1024;

/// Fully dynamic, deniable lattice group signatures.
#[derive(Parser)]
#[command(
    name = "fdgs",
    version,
    after_help = "\
Example:
  fdgs demo

Exit status: 0 done or valid; 1 a signature, opening or denial is not valid; 2 anything else."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// Refuse a group or tracer key whose parameter set claims less, or is weaker than it claims
    #[arg(long, global = true, env = "FDGS_MIN_SECURITY", help_heading = "Policy")]
    #[arg(value_name = "BITS")]
    min_security: Option<u32>,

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
    #[command(subcommand)]
    Tracer(keygen::Tracer),
    #[command(subcommand)]
    Group(group::Command),
    #[command(subcommand)]
    Member(keygen::Member),
    Witness(witness::TakeWitness),
    Roster(witness::UpdateRoster),
    Sign(signing::Sign),
    Verify(signing::Verify),
    Trace(opening::Trace),
    Judge(opening::Judge),
    Deny(opening::Deny),
    JudgeDenial(opening::JudgeDenial),
    #[command(subcommand)]
    Key(key::Command),
    Inspect(inspect::Inspect),
    Armor(armor::Convert),
    #[command(flatten)]
    Lab(lab::Command),
    /// Print a script that completes fdgs commands in a shell
    #[command(after_help = "Example:\n  source <(fdgs completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn run(Arguments { command, min_security, backend, threads }: Arguments) -> Result<(), Failure> {
    // This thread joins the pool, so that one thread means one.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
    terminal::holding_signals(|| pool.use_current_thread().build_global()).map_err(|error| {
        Failure::new(format!("cannot start threads: {error}")).next("ask for fewer with --threads")
    })?;
    heap::prime();
    let files = &mut Files::new(backend.unwrap_or_default(), min_security);
    match command {
        Command::Tracer(command) => command.run(files),
        Command::Group(command) => command.run(files),
        Command::Member(command) => command.run(files),
        Command::Witness(command) => command.run(files),
        Command::Roster(command) => command.run(files),
        Command::Sign(command) => command.run(files),
        Command::Verify(command) => command.run(files),
        Command::Trace(command) => command.run(files),
        Command::Judge(command) => command.run(files),
        Command::Deny(command) => command.run(files),
        Command::JudgeDenial(command) => command.run(files),
        Command::Key(command) => command.run(files),
        Command::Inspect(command) => command.run(files),
        Command::Armor(command) => command.run(files),
        Command::Lab(command) => lab::run(command, files),
        Command::Completions { shell } => {
            // The generator panics if its writer fails, so it gets one that cannot.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "fdgs", &mut script);
            print::stream(|out| out.write_all(&script))
        }
    }
}

/// For an empty variable, the parser blames a flag that nobody gave.
fn warn_of_empty_variables() {
    let empty = std::env::vars_os().filter(|(_, value)| value.is_empty());
    let names = empty.filter_map(|(name, _)| name.into_string().ok());
    for name in names.filter(|name| name.starts_with("FDGS_")) {
        print::warning(format_args!("{name} is set but empty; unset it, or give it a value"));
    }
}

fn main() -> ExitCode {
    panics::set_hook();
    let arguments = Arguments::try_parse().unwrap_or_else(|error| {
        if error.use_stderr() {
            warn_of_empty_variables();
            // The parser quotes an argument as it is, and a wildcard may have brought a stranger's.
            let text = error.render().to_string();
            if fdgs::visible(&text) != text {
                print::note(text.trim_end());
                std::process::exit(error.exit_code());
            }
        }
        error.exit()
    });
    run(arguments).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
