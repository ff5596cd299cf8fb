//! A profiler for criterion.

use std::fs::{self, File};
use std::path::Path;

use criterion::Criterion;
use criterion::profiler::Profiler;
use pprof::{ProfilerGuard, ProfilerGuardBuilder};

pub fn with_profiler(criterion: Criterion) -> Criterion {
    criterion.with_profiler(Flamegraph(None))
}

struct Flamegraph(Option<ProfilerGuard<'static>>);

impl Profiler for Flamegraph {
    fn start_profiling(&mut self, _: &str, _: &Path) {
        let profiler =
            ProfilerGuardBuilder::default().frequency(997).blocklist(&["libgcc", "vdso"]);
        self.0 = Some(profiler.build().expect("the profiler starts"));
    }

    fn stop_profiling(&mut self, _: &str, folder: &Path) {
        let guard = self.0.take().expect("the profiler was started");
        let report = guard.report().build().expect("the samples can be read");
        let path = folder.join("flamegraph.svg");
        let file = fs::create_dir_all(folder).and_then(|()| File::create(&path));
        report
            .flamegraph(file.expect("criterion's folder is writable"))
            .expect("there are samples");
        println!("\nwrote {}", path.display());
    }
}
