//! The threads that parallel steps run on.
//!
//! They are those of the caller's rayon pool, or else of the global one. But `fork` copies no
//! threads, so a child would wait for the global pool for ever: it gets a pool of its own. Every
//! parallel step therefore goes through this module.

use std::error::Error as _;
use std::sync::OnceLock;

use fdgs_kernels::process;
use rayon::{ScopeFifo, ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use crate::Error;

enum Workers {
    Global,
    Own(ThreadPool),
    /// No thread could be started, so each caller works alone.
    Nobody,
}

/// One process in a line of forks. Reading the line takes no lock, which a fork could leave held.
struct Generation {
    process: u32,
    threads: usize,
    workers: Workers,
    child: OnceLock<Box<Generation>>,
}

static FIRST: OnceLock<Box<Generation>> = OnceLock::new();

/// Sets how many threads the library works on, where the caller is in no rayon pool of its own.
///
/// It must be the first call into the library in this process. A forked child has as many threads
/// as its parent, unless it calls this first.
pub fn set_threads(threads: usize) -> Result<(), Error> {
    let mut outcome = Err(Error::Argument("the threads have already started".into()));
    this_generation(|parent| {
        let started = start(threads, parent);
        outcome = match &started {
            Ok(_) => Ok(()),
            Err(error) => Err(Error::Argument(format!("cannot start {threads} threads: {error}"))),
        };
        started
    });
    outcome
}

/// Runs `work`, whose parallel iterators and joins may then use rayon freely.
pub(crate) fn spread<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    match own_pool() {
        Some(pool) => pool.install(work),
        None => work(),
    }
}

/// Runs `work` on this thread, with a scope for handing jobs to the others.
pub(crate) fn direct<'scope, R>(work: impl FnOnce(&ScopeFifo<'scope>) -> R) -> R {
    match own_pool() {
        Some(pool) => pool.in_place_scope_fifo(work),
        None => rayon::in_place_scope_fifo(work),
    }
}

/// How many threads a parallel step would have.
pub(crate) fn count() -> usize {
    own_pool().map_or_else(rayon::current_num_threads, ThreadPool::current_num_threads)
}

/// The pool to use, if it is not the one that rayon would pick.
fn own_pool() -> Option<&'static ThreadPool> {
    if rayon::current_thread_index().is_some() {
        return None;
    }
    match &this_generation(|parent| start(parent.map_or(0, |it| it.threads), parent)).workers {
        Workers::Global => None,
        Workers::Own(pool) => Some(pool),
        Workers::Nobody => {
            // This starts no thread, and leaves the caller a pool of one for good.
            std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
            None
        }
    }
}

/// This process's entry, whose workers come from `start` if it is new.
fn this_generation(
    mut start: impl FnMut(Option<&Generation>) -> Result<Workers, ThreadPoolBuildError>,
) -> &'static Generation {
    // Other systems do not fork, and WebAssembly has no process to ask about.
    let process = if cfg!(unix) { std::process::id() } else { 0 };
    let (mut slot, mut parent) = (&FIRST, None);
    loop {
        let generation: &Generation = slot.get_or_init(|| {
            let workers = start(parent).unwrap_or_else(|error| match error.source() {
                Some(_) => Workers::Nobody,
                // The program has set up the global pool itself.
                None => Workers::Global,
            });
            let threads = match &workers {
                Workers::Global => rayon::current_num_threads(),
                Workers::Own(pool) => pool.current_num_threads(),
                Workers::Nobody => 0,
            };
            Box::new(Generation { process, threads, workers, child: OnceLock::new() })
        });
        if generation.process == process && generation.child.get().is_none() {
            return generation;
        }
        (slot, parent) = (&generation.child, Some(generation));
    }
}

/// Starts `threads` workers, or for 0 as many as rayon chooses.
fn start(threads: usize, parent: Option<&Generation>) -> Result<Workers, ThreadPoolBuildError> {
    let builder = |threads| ThreadPoolBuilder::new().num_threads(threads);
    if parent.is_some() {
        return builder(threads).build().map(Workers::Own);
    }
    match builder(threads).build_global() {
        // The program has set up the global pool itself, perhaps before the fork.
        Err(error) if error.source().is_none() && process::is_forked() => {
            let threads = if threads == 0 { rayon::current_num_threads() } else { threads };
            builder(threads).build().map(Workers::Own)
        }
        started => started.map(|()| Workers::Global),
    }
}
