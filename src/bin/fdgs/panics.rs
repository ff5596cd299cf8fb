//! Two panics that are no fault of the program's, and so are not shown as one.

use std::{panic, process};

use crate::shared::Failure;

pub fn set_hook() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        // A new thread maps a stack for signals by itself, past the allocator, and would abort.
        let text = panic.payload_as_str().unwrap_or_default();
        if text.starts_with("failed to allocate an alternative stack") {
            Failure::new("out of memory: a new thread needed a few more kB")
                .next("free some memory or raise the limit, or use fewer --threads")
                .report();
            process::exit(2);
        }
        // The store turns redb's panics on a damaged page into errors.
        if !panic.location().is_some_and(|location| location.file().contains("redb")) {
            report(panic);
        }
    }));
}
