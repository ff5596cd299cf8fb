//! What this machine is, as far as the system tells.

use std::env::consts::{ARCH, OS};

/// One line that differs between machines, or builds, whose times cannot be compared.
pub(crate) fn description() -> String {
    let processor = processor().unwrap_or("unknown processor".into());
    let cores = cores().map_or("?".into(), |cores| cores.to_string());
    let build = if cfg!(debug_assertions) { " / debug build" } else { "" };
    format!("{processor} / {cores} cores / {OS} on {ARCH}{build}")
}

pub(crate) fn processor() -> Option<String> {
    let text = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let field = |key: &str| {
        let line = text.lines().find(|line| line.starts_with(key))?;
        Some(line.split_once(':')?.1.trim().to_owned())
    };
    // Arm processors give only numbers.
    let numbers = || Some(format!("Arm {} {}", field("CPU implementer")?, field("CPU part")?));
    // Virtual machines of several generations may go by one name.
    let generation =
        || Some(format!(" (family {} model {})", field("cpu family")?, field("model\t")?));
    field("model name").map(|name| name + &generation().unwrap_or_default()).or_else(numbers)
}

pub(crate) fn cores() -> Option<usize> {
    std::thread::available_parallelism().ok().map(usize::from)
}

/// A figure in kB from one of Linux's status files, in bytes.
pub(crate) fn linux_figure(file: &str, key: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    let figure = text.lines().find_map(|line| line.strip_prefix(key))?;
    Some(1024 * figure.trim().strip_suffix(" kB")?.parse::<u64>().ok()?)
}
