//! What a whole process costs. It needs Linux.

use std::process::Child;
use std::time::{Duration, Instant};
use std::{fs, io, thread};

pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

/// Runs the process that `start` spawns, which must succeed, and follows the kernel's high-water
/// mark of its memory.
pub fn watch(start: impl FnOnce() -> io::Result<Child>) -> io::Result<Cost> {
    let (clock, child) = (Instant::now(), start()?);
    let process = child.id();
    let watcher = thread::spawn(move || {
        let marks = std::iter::from_fn(|| high_water_mark(process));
        marks.inspect(|_| thread::sleep(Duration::from_millis(4))).last()
    });
    let (output, seconds) = (child.wait_with_output()?, clock.elapsed().as_secs_f64());
    if !output.status.success() {
        return Err(io::Error::other(String::from_utf8_lossy(&output.stderr)));
    }
    let peak = watcher.join().ok().flatten();
    let megabytes = peak.ok_or(io::Error::other("/proc does not show a process's peak memory"))?;
    Ok(Cost { seconds, megabytes })
}

/// In megabytes, or `None` once the process has ended.
fn high_water_mark(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
}
