//! Criterion, set to draw a flamegraph of all threads when it is given `--profile-time`.

use std::time::Duration;

use criterion::Criterion;

/// Measures each benchmark for about `time`, unless the command line says otherwise.
pub fn criterion(time: Duration) -> Criterion {
    let criterion = with_profiler(Criterion::default());
    criterion.warm_up_time(time / 4).measurement_time(time).nresamples(10_000).configure_from_args()
}

// The profiler exists for these processors alone.
cfg_select! {
    all(
        unix,
        any(
            target_arch = "x86_64",
            target_arch = "aarch64",
            target_arch = "riscv64",
            target_arch = "loongarch64"
        )
    ) => {
        mod flamegraph;
        use flamegraph::with_profiler;
    }
    _ => {
        use std::convert::identity as with_profiler;
    }
}
