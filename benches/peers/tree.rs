//! The commands that pass over a whole tree, in a full group on the default set, on two threads.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use fdgs::{GroupKey, MemberKey, SysRng};
use rayon::prelude::*;

use crate::cost::{self, Cost};
use crate::{Options, Result, builds, median};

/// Each command's name and arguments, in the order in which they run.
const COMMANDS: [(&str, &str); 4] = [
    ("group publish", "group publish club"),
    ("group export", "group export club --out e"),
    ("witness", "witness --group club/group.pub --roster e.roster --member 0 --out w"),
    ("group check", "group check club"),
];

/// The files that both builds must write alike.
const OUTPUTS: [&str; 3] = ["e.epoch", "e.roster", "w"];

pub fn run(options: &Options) -> Result<()> {
    let (programs, origin) = (options.both()?, tempfile::tempdir()?);
    found(programs[0], origin.path(), options.tree_depth)?;
    let mut costs: [[Vec<Cost>; 2]; COMMANDS.len()] = Default::default();
    for _ in 0..options.turns.unwrap_or(3) {
        let folders = [tempfile::tempdir()?, tempfile::tempdir()?];
        for (build, (program, folder)) in programs.iter().zip(&folders).enumerate() {
            copy(&origin.path().join("club"), &folder.path().join("club"))?;
            crate::occupy_all_cores();
            for ((_, arguments), costs) in COMMANDS.iter().zip(&mut costs) {
                costs[build].push(watch(program, folder.path(), arguments)?);
            }
        }
        for name in OUTPUTS {
            let [theirs, ours] = folders.each_ref().map(|it| fs::read(it.path().join(name)));
            if theirs? != ours? {
                return Err(format!("the two builds differ in {name}").into());
            }
        }
    }

    builds::heading(&format!("Whole processes, 2^{} members, 2 threads", options.tree_depth));
    for ((name, _), costs) in COMMANDS.iter().zip(&costs) {
        let each = |figure: fn(&Cost) -> f64| {
            costs.each_ref().map(|costs| costs.iter().map(figure).collect::<Vec<_>>())
        };
        builds::print(name, &each(|cost| cost.seconds));
        let [theirs, ours] = each(|cost| cost.megabytes).map(|peaks| median(&peaks));
        println!("    {:<44}{theirs:10.1} MB{ours:10.1} MB", "peak memory");
    }
    Ok(())
}

/// Makes `club` in `folder`, a group of this `depth` in which every index is issued and none published.
fn found(program: &Path, folder: &Path, depth: u32) -> Result<()> {
    let run = |arguments: &str| crate::output(&mut command(program, folder, arguments));
    run(&format!("tracer keygen --depth {depth} --out tracer"))?;
    run("group init club --tracer tracer.pub")?;
    let group = GroupKey::read(File::open(folder.join("club/group.pub"))?)?;
    let line = |_| MemberKey::generate(&group, &mut SysRng).map(|key| key.public().to_string());
    let mut list = BufWriter::new(File::create(folder.join("keys"))?);
    for line in (0..1u64 << depth).into_par_iter().map(line).collect::<Vec<_>>() {
        writeln!(list, "{}", line?)?;
    }
    list.flush()?;
    run("group join club keys")?;
    Ok(fs::remove_file(folder.join("keys"))?)
}

/// Copies a folder to the disk itself, so that no command waits for that.
fn copy(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        fs::copy(from.join(&name), to.join(&name))?;
        File::open(to.join(&name))?.sync_all()?;
    }
    Ok(())
}

fn watch(program: &Path, folder: &Path, arguments: &str) -> Result<Cost> {
    let mut command = command(program, folder, arguments);
    Ok(cost::watch(|| command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn())?)
}

fn command(program: &Path, folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).env("FDGS_THREADS", "2").current_dir(folder);
    command
}
