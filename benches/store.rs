//! How the manager's store scales, and what the commands hold in memory.
//!
//! `cargo bench --bench store` prints each figure beside its target, and fails if one is missed.
//! It needs Linux, and 2 GB in the temporary folder. Add `-- updates` for those alone.

#[path = "store/updates.rs"]
mod updates;

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::process::{Child, Command, ExitCode, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};
use std::{env, thread};

use fdgs::{GroupKey, MemberKey, MemberPublicKey, Roster, Store, SysRng};
use rayon::prelude::*;
use tempfile::TempDir;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const SMALL: u32 = 10;
const LARGE: u32 = 20;
const ROUNDS: u32 = 21;
const MESSAGE_BYTES: u64 = 10_000_000_000;

fn main() -> Result<ExitCode> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !env::args().any(|argument| argument == "--bench") {
        return Ok(ExitCode::SUCCESS);
    }
    let mut report = Report::default();
    if !env::args().any(|argument| argument == "updates") {
        measure(&mut report)?;
    }
    updates::measure(&mut report)?;
    Ok(if report.missed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn measure(report: &mut Report) -> Result<()> {
    let (small, large) = (Club::found(SMALL, 1 << SMALL)?, Club::found(LARGE, 1 << LARGE)?);

    small.run("group join club keys")?;
    small.run("group publish club")?;
    let mut seconds = 0.0;
    for (name, command) in [("join", "group join club keys"), ("publish", "group publish club")] {
        let cost = large.watch(command)?;
        seconds += cost.seconds;
        report.show(&format!("{name} 2^{LARGE} keys"), cost.seconds, "s");
        report.hold(&format!("{name} 2^{LARGE} keys, peak memory"), cost.megabytes, 1000.0, "MB");
    }
    report.hold("join and publish together", seconds, 60.0, "s");

    let export = large.watch("group export club --out e")?;
    report.show("export", export.seconds, "s");
    report.show("export, peak memory", export.megabytes, "MB");
    let (read, len) = large.witness_reads()?;
    report.show("witness, read from the roster", read as f64 / 1e3, "kB");
    report.hold("witness, share of the roster", 100.0 * read as f64 / len as f64, 0.1, "%");

    let check = large.watch("group check club")?;
    report.show("check", check.seconds, "s");
    report.show("check, peak memory", check.megabytes, "MB");

    let steps = ["join (command)", "revoke (command)", "publish (command)"];
    report.compare(steps, [&small, &large], 0..ROUNDS, 3.0, Club::time_commands)?;
    let steps = ["join (open store)", "revoke (open store)", "publish (open store)"];
    report.compare(steps, [&small, &large], ROUNDS..2 * ROUNDS, 3.0, Club::time_calls)?;

    let [short, long] = [small.sign_zeros(MESSAGE_BYTES / 100)?, small.sign_zeros(MESSAGE_BYTES)?];
    report.show("sign 10 GB, peak memory", long.megabytes, "MB");
    report.hold("sign 10 GB over 100 MB, peak memory", long.megabytes / short.megabytes, 1.5, "x");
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

struct Cost {
    seconds: f64,
    megabytes: f64,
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

    /// Runs a command, and follows the kernel's high-water mark of its memory.
    fn watch(&self, arguments: &str) -> Result<Cost> {
        let (clock, child) = (Instant::now(), start(self.desk.path(), arguments)?);
        let mut peak = None;
        while let Some(megabytes) = high_water_mark(&child) {
            peak = Some(megabytes);
            thread::sleep(Duration::from_millis(1));
        }
        finish(child)?;
        let megabytes = peak.ok_or("/proc does not show a process's peak memory")?;
        Ok(Cost { seconds: clock.elapsed().as_secs_f64(), megabytes })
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

/// In megabytes, or `None` once the process has ended.
fn high_water_mark(child: &Child) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
    let kibibytes: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1024.0 / 1e6)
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

#[derive(Default)]
struct Report {
    missed: bool,
}

impl Report {
    /// Times some `steps` in each club by turns, and holds the ratio of their medians to `most`.
    fn compare<const N: usize>(
        &mut self,
        steps: [&str; N],
        clubs: [&Club; 2],
        rounds: Range<u32>,
        most: f64,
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
            self.show(&format!("{step}, 2^{few} members"), 1e3 * small, "ms");
            self.hold(&format!("{step}, 2^{many} over 2^{few}"), large / small, most, "x");
        }
        Ok(())
    }

    fn show(&self, name: &str, value: f64, unit: &str) {
        println!("{name:<42} {value:>9.3} {unit}");
    }

    fn hold(&mut self, name: &str, value: f64, most: f64, unit: &str) {
        let verdict = if value <= most { "met" } else { "MISSED" };
        println!("{name:<42} {value:>9.3} {unit:<3} at most {most}: {verdict}");
        self.missed |= value > most;
    }
}
