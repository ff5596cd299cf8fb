//! What only a program that links the library can measure: batches, and the memory of a loaded group.

use std::fs;

use fdgs::{GroupKey, Manager, MemberKey, Params, ProofSystem, SysRng, TracerKey};

use crate::{Contender, Options, Result, builds, race, seconds};

const BATCH: usize = 64;

/// Enough groups that what the first of them makes the allocator keep is lost in the mean.
const GROUPS: usize = 8;

pub fn many(options: &Options) -> Result<()> {
    let mut manager = manager("lp-128")?;
    let member = MemberKey::generate(manager.group(), &mut SysRng)?;
    let index = manager.join(member.public())?;
    let (epoch, mut signature) = (manager.publish()?, Vec::new());
    member.sign(
        &manager.witness(index)?,
        "hello",
        ProofSystem::Slim,
        &mut signature,
        &mut SysRng,
    )?;

    let (mut contenders, epoch, batch) =
        (Vec::<Contender<'_>>::new(), &epoch, [("hello", &signature[..]); BATCH]);
    for (threads, name) in [(1, "1 thread"), (2, "2 threads")] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        let run = move || {
            let mut verdicts = Vec::new();
            crate::occupy_all_cores();
            let time = seconds(|| verdicts = pool.install(|| epoch.verify_many(batch)));
            verdicts.into_iter().try_for_each(|verdict| verdict.map(drop))?;
            Ok(time)
        };
        contenders.push((name.into(), Box::new(run)));
    }
    println!("\nverify_many of {BATCH} slim signatures, lp-128");
    builds::print(&race(2 * options.turns + 1, contenders)?);
    Ok(())
}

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
