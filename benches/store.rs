//! How the manager's store scales, and what the commands hold in memory.
//!
//! `cargo bench --bench store` needs Linux, and 2 GB in the temporary folder. Add
//! `-- updates` for those alone.

#[path = "common/cost.rs"]
mod cost;
#[path = "store/updates.rs"]
mod updates;

use std::env;
use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use cost::Cost;
use fdgs::{GroupKey, MemberKey, MemberPublicKey, Roster, Store, SysRng};
use rayon::prelude::*;
use tempfile::TempDir;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const SMALL: u32 = 10;
const LARGE: u32 = 20;
const ROUNDS: u32 = 21;
const MESSAGE_BYTES: u64 = 10_000_000_000;

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    if !env::args().any(|argument| argument == "updates") {
        measure()?;
    }
    updates::measure()
}

fn measure() -> Result<()> {
    let (small, large) = (Club::found(SMALL, 1 << SMALL)?, Club::found(LARGE, 1 << LARGE)?);

    small.run("group join club keys")?;
    small.run("group publish club")?;
    let mut seconds = 0.0;
    for (name, command) in [("join", "group join club keys"), ("publish", "group publish club")] {
        let cost = large.watch(command)?;
        seconds += cost.seconds;
        show(&format!("{name} 2^{LARGE} keys"), cost.seconds, "s");
        show(&format!("{name} 2^{LARGE} keys, peak memory"), cost.megabytes, "MB");
    }
    show("join and publish together", seconds, "s");

    let export = large.watch("group export club --out e")?;
    show("export", export.seconds, "s");
    show("export, peak memory", export.megabytes, "MB");
    let (read, len) = large.witness_reads()?;
    show("witness, read from the roster", read as f64 / 1e3, "kB");
    show("witness, share of the roster", 100.0 * read as f64 / len as f64, "%");

    let check = large.watch("group check club")?;
    show("check", check.seconds, "s");
    show("check, peak memory", check.megabytes, "MB");

    let steps = ["join (command)", "revoke (command)", "publish (command)"];
    compare(steps, [&small, &large], 0..ROUNDS, Club::time_commands)?;
    let steps = ["join (open store)", "revoke (open store)", "publish (open store)"];
    compare(steps, [&small, &large], ROUNDS..2 * ROUNDS, Club::time_calls)?;

    let [short, long] = [small.sign_zeros(MESSAGE_BYTES / 100)?, small.sign_zeros(MESSAGE_BYTES)?];
    show("sign 10 GB, peak memory", long.megabytes, "MB");
    show("sign 10 GB over 100 MB, peak memory", long.megabytes / short.megabytes, "x");
    Ok(())
}

/// A group on the default set, a list of up to 2^`size` keys for it, and room for as many again.
struct Club {
    desk: TempDir,
    size: u32,
    group: GroupKey,
    /// The last key of the list.
    last: MemberKey,
}

impl Club {
    fn found(size: u32, keys: u32) -> Result<Self> {
        let desk = TempDir::new()?;
        finish(start(desk.path(), &format!("tracer keygen --depth {} --out tracer", size + 1))?)?;
        finish(start(desk.path(), "group init club --tracer tracer.pub")?)?;
        let group = GroupKey::read(File::open(desk.path().join("club/group.pub"))?)?;
        let club = Self { last: MemberKey::generate(&group, &mut SysRng)?, desk, size, group };

        let others = (1..keys).into_par_iter().map(|_| club.new_key());
        let mut list = BufWriter::new(File::create(club.desk.path().join("keys"))?);
        for key in others.collect::<Result<Vec<_>>>()?.iter().chain([club.last.public()]) {
            writeln!(list, "{key}")?;
        }
        list.flush()?;
        Ok(club)
    }

    fn new_key(&self) -> Result<MemberPublicKey> {
        Ok(MemberKey::generate(&self.group, &mut SysRng)?.public().clone())
    }

    fn run(&self, arguments: &str) -> Result<()> {
        finish(start(self.desk.path(), arguments)?)
    }

    fn watch(&self, arguments: &str) -> Result<Cost> {
        Ok(cost::watch(|| start(self.desk.path(), arguments))?)
    }

    /// Whom to revoke in a `round`. An odd stride visits distinct members all over the tree.
    fn leaving(&self, round: u32) -> u32 {
        round.wrapping_mul(0x9e37_79b1) % (1 << self.size)
    }

    fn time_commands(&self, round: u32) -> Result<[f64; 3]> {
        fs::write(self.desk.path().join("new.pub"), self.new_key()?.to_string())?;
        Ok([
            seconds(|| self.run("group join club new.pub"))?,
            seconds(|| self.run(&format!("group revoke club {}", self.leaving(round))))?,
            seconds(|| self.run("group publish club"))?,
        ])
    }

    /// Without the cost of starting a process and opening the store, which could hide the rest.
    fn time_calls(&self, round: u32) -> Result<[f64; 3]> {
        let (mut store, key) = (Store::open(self.desk.path().join("club"))?, self.new_key()?);
        Ok([
            seconds(|| Ok(store.join(&[key])?))?,
            seconds(|| Ok(store.revoke([self.leaving(round)])?))?,
            seconds(|| Ok(store.publish()?))?,
        ])
    }

    /// The bytes that finding a key's witness reads from the exported roster, and its length.
    fn witness_reads(&self) -> Result<(u64, u64)> {
        let file = File::open(self.desk.path().join("e.roster"))?;
        let (len, count) = (file.metadata()?.len(), Arc::new(AtomicU64::new(0)));
        Roster::open(&self.group, Counted(file, count.clone()))?.witness(self.last.public())?;
        Ok((count.load(Ordering::Relaxed), len))
    }

    fn sign_zeros(&self, len: u64) -> Result<Cost> {
        const GROUP: &str = "--group club/group.pub";
        File::create(self.desk.path().join("zeros"))?.set_len(len)?;
        fs::write(self.desk.path().join("last.key"), self.last.to_bytes())?;
        let index = (1u32 << self.size) - 1;
        self.run("group export club --epoch 1 --out e")?;
        self.run(&format!("witness {GROUP} --roster e.roster --member {index} --out w"))?;
        self.watch(&format!("sign {GROUP} --key last.key --witness w --out s zeros"))
    }
}

fn start(folder: &Path, arguments: &str) -> io::Result<Child> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fdgs"));
    command.args(arguments.split(' ')).current_dir(folder);
    command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()
}

fn finish(child: Child) -> Result<()> {
    let output = child.wait_with_output()?;
    if output.status.success() { Ok(()) } else { Err(String::from_utf8(output.stderr)?.into()) }
}

fn seconds<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let clock = Instant::now();
    work().map(|_| clock.elapsed().as_secs_f64())
}

/// A file, and how many bytes have been read from it.
struct Counted(File, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes).inspect(|&len| _ = self.1.fetch_add(len as u64, Ordering::Relaxed))
    }
}

impl Seek for Counted {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}

/// Times some `steps` in each club by turns, and shows the ratio of their medians.
fn compare<const N: usize>(
    steps: [&str; N],
    clubs: [&Club; 2],
    rounds: Range<u32>,
    time: fn(&Club, u32) -> Result<[f64; N]>,
) -> Result<()> {
    let mut samples = [Vec::new(), Vec::new()];
    for round in rounds {
        for (club, samples) in clubs.iter().zip(&mut samples) {
            samples.push(time(club, round)?);
        }
    }
    let [few, many] = clubs.map(|club| club.size);
    for (column, step) in steps.iter().enumerate() {
        let [small, large] = samples.each_mut().map(|samples| {
            samples.sort_by(|a, b| a[column].total_cmp(&b[column]));
            samples[samples.len() / 2][column]
        });
        show(&format!("{step}, 2^{few} members"), 1e3 * small, "ms");
        show(&format!("{step}, 2^{many} over 2^{few}"), large / small, "x");
    }
    Ok(())
}

fn show(name: &str, value: f64, unit: &str) {
    println!("{name:<42} {value:>9.3} {unit}");
}
