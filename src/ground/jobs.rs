//! Handing jobs to the [threads](super::threads).
//!
//! rayon's scheduler is compiled anew for each closure that it is given. These pass it only one kind,
//! which keeps the program, and the browser's module, much smaller.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::threads;
use crate::Error;

/// What `work` makes of each of `jobs`, in order. Any thread may take any job, so each should be
/// worth some microseconds.
pub(crate) fn map<Job: Send, Done: Send>(
    jobs: impl IntoIterator<Item = Job>,
    work: impl Fn(Job) -> Done + Sync,
) -> Vec<Done> {
    let slots: Vec<_> = jobs.into_iter().map(Slot::new).collect();
    each(slots.len(), &|number| slots[number].run(&work));
    slots.into_iter().map(Slot::into_done).collect()
}

/// Like [`map`], with the first error in place of the results.
pub(crate) fn try_map<Job: Send, Done: Send>(
    jobs: impl IntoIterator<Item = Job>,
    work: impl Fn(Job) -> Result<Done, Error> + Sync,
) -> Result<Vec<Done>, Error> {
    map(jobs, work).into_iter().collect()
}

/// Runs two things side by side.
pub(crate) fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    let (first, second) = (Slot::new(first), Slot::new(second));
    each(2, &|number| if number == 0 { first.run(|it| it()) } else { second.run(|it| it()) });
    (first.into_done(), second.into_done())
}

/// Runs `work` in the pool, for a run of short steps: entering once saves waking a thread for each.
pub(crate) fn enter<Done: Send>(work: impl FnOnce() -> Done + Send) -> Done {
    fn in_pool(work: &(dyn Fn() + Sync)) {
        threads::spread(|| rayon::scope(|_| work()));
    }
    let slot = Slot::new(work);
    in_pool(&|| slot.run(|it| it()));
    slot.into_done()
}

fn each(count: usize, work: &(dyn Fn(usize) + Sync)) {
    match count {
        1 => work(0),
        _ => threads::spread(|| (0..count).into_par_iter().with_max_len(1).for_each(work)),
    }
}

/// A job, and then what came of it.
struct Slot<Job, Done>(Mutex<(Option<Job>, Option<Done>)>);

impl<Job, Done> Slot<Job, Done> {
    fn new(job: Job) -> Self {
        Self(Mutex::new((Some(job), None)))
    }

    fn run(&self, work: impl FnOnce(Job) -> Done) {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        slot.1 = slot.0.take().map(work);
    }

    fn into_done(self) -> Done {
        let (_, done) = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        done.expect("every job has run, or its panic has been passed on")
    }
}
