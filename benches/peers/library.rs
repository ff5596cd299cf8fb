//! What only a program that links the library can measure: the memory of a loaded group.

use std::fs;

use fdgs::{GroupKey, Manager, Params, SysRng, TracerKey};

use crate::{Options, Result};

/// Enough groups that what the first of them makes the allocator keep is lost in the mean.
const GROUPS: usize = 8;

pub fn loaded(_: &Options) -> Result<()> {
    println!("\nResident memory for each group key that is read and prepared");
    // All stay loaded, so that none takes the place of one that was freed.
    let mut groups = Vec::new();
    for set in ["lp-128", "lattice-128"] {
        let first = manager(set)?.group().clone();
        first.prepare();
        let (bytes, before) = (first.to_bytes(), resident()?);
        groups.push(first);
        for _ in 0..GROUPS {
            let group = GroupKey::read(&bytes[..])?;
            group.prepare();
            groups.push(group);
        }
        println!("  {set:<40}{:9.2} MB", (resident()? - before) / GROUPS as f64 / 1e6);
    }
    Ok(())
}

fn manager(set: &str) -> Result<Manager> {
    let tracer = TracerKey::generate(&Params::builtin(set)?, 20, &mut SysRng)?;
    Ok(Manager::new(tracer.public(), &mut SysRng)?)
}

fn resident() -> Result<f64> {
    let status = fs::read_to_string("/proc/self/status").map_err(|_| "this part needs Linux")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).ok_or("no VmRSS")?;
    Ok(1024.0 * line.trim().trim_end_matches(" kB").parse::<f64>()?)
}
