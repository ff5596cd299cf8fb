//! Progress bars, which are drawn only if standard error is a terminal and vanish when dropped.

use std::io::{self, IsTerminal};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

/// A bar for `total` steps.
pub fn steps(label: &str, total: u64) -> ProgressBar {
    start(label, Some(total), "{msg} [{bar:30}] {pos}/{len} {elapsed}")
}

/// A bar for `total` bytes, or a running count if the total is not known.
pub fn bytes(label: &str, total: Option<u64>) -> ProgressBar {
    match total {
        Some(_) => start(label, total, "{msg} [{bar:30}] {decimal_bytes}/{decimal_total_bytes}"),
        None => start(label, None, "{spinner} {msg} {decimal_bytes}"),
    }
}

/// A sign of life, for work that cannot be counted.
pub fn spinner(label: &str) -> ProgressBar {
    start(label, None, "{spinner} {msg} {elapsed}")
}

fn start(label: &str, total: Option<u64>, template: &str) -> ProgressBar {
    if !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template(template).expect("the templates above are valid");
    let bar = total.map_or_else(ProgressBar::no_length, ProgressBar::new);
    let bar = bar.with_style(style.progress_chars("=> ")).with_message(label.to_owned());
    bar.enable_steady_tick(Duration::from_millis(100));
    bar
}
