//! Streaming with all threads: input and output stay on the caller's thread and in order, while
//! rayon's pool does the work between them.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, TryRecvError, sync_channel};

use rayon::Yield;

use crate::Error;
use crate::ground::threads;

/// The bytes that jobs in flight may hold, unless it takes more to give each thread one.
const BUDGET: usize = 24 << 20;

/// Passes each of `jobs` through `work`, and the results in order to `consume`. A job holds about
/// `job_bytes`.
pub(super) fn pipeline<Job: Send, Done: Send>(
    job_bytes: usize,
    mut jobs: impl Iterator<Item = Result<Job, Error>>,
    work: impl Fn(Job) -> Done + Sync,
    mut consume: impl FnMut(Done) -> Result<(), Error>,
) -> Result<(), Error> {
    let threads = threads::count();
    let window = (BUDGET / job_bytes.max(1)).clamp(threads, 2 * threads);
    let work = &work;
    threads::direct(|scope| {
        let mut in_flight = VecDeque::new();
        loop {
            for job in jobs.by_ref().take(window - in_flight.len()) {
                let (job, (sender, receiver)) = (job?, sync_channel(1));
                // Nobody listens any more if an earlier job has failed.
                scope.spawn_fifo(move |_| _ = sender.send(work(job)));
                in_flight.push_back(receiver);
            }
            // A job gives no result only if it panicked, which the scope passes on.
            match in_flight.pop_front().and_then(|receiver| wait(&receiver)) {
                Some(done) => consume(done)?,
                None => return Ok(()),
            }
        }
    })
}

/// A caller that is one of the pool's threads must work while it waits, as it may be the only one.
fn wait<T>(receiver: &Receiver<T>) -> Option<T> {
    loop {
        match receiver.try_recv() {
            Err(TryRecvError::Empty) if rayon::yield_now() == Some(Yield::Executed) => {}
            Err(TryRecvError::Empty) => return receiver.recv().ok(),
            result => return result.ok(),
        }
    }
}
