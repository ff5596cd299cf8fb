//! The store under kills, full disks and rivals.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Instant;

use fdgs::{Registration, Store};

use crate::harness::{FDGS, Harness};

const CHANGES: [&str; 3] = ["group join work new", "group revoke work 3 old", "group publish work"];

/// The registry, and each epoch with the manager's signature.
type State = (Vec<Registration>, Vec<Vec<u8>>);

/// One change to `work`, a copy of `club`, and the only two states that it may leave.
struct Trial<'a> {
    harness: &'a Harness,
    change: &'a str,
    before: State,
    after: State,
    printed: String,
}

/// A club with one epoch and some changes pending, and lists of `old` and `new` keys.
fn busy_club() -> Harness {
    let harness = Harness::founded(10);
    let keys = harness.keys(400);
    for (name, range) in [("first", 0..50), ("second", 50..150), ("new", 150..400), ("old", 20..60)]
    {
        harness.write(name, keys[range].join("\n"));
    }
    harness.ok("fdgs group join club first; fdgs group publish club
        fdgs group join club second; fdgs group revoke club 1 70");
    harness
}

fn state(harness: &Harness) -> State {
    let store = Store::open(harness.path("work")).unwrap();
    // Writing a roster hashes the registry afresh, and fails unless that gives the epoch's root.
    let epoch = |number| store.write_roster(number, io::sink()).unwrap().to_bytes();
    (store.members().map(Result::unwrap).collect(), (1..=store.epoch_count()).map(epoch).collect())
}

fn start(harness: &Harness, arguments: &str) -> Child {
    let mut command = harness.command(FDGS);
    command.args(arguments.split(' ')).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

impl<'a> Trial<'a> {
    fn new(harness: &'a Harness, change: &'a str) -> Self {
        Self::reset(harness);
        let before = state(harness);
        let printed = harness.ok(&format!("fdgs {change}")).stdout;
        let after = state(harness);
        assert_ne!(before, after);
        Self::reset(harness);
        Self { harness, change, before, after, printed }
    }

    fn reset(harness: &Harness) {
        harness.ok("rm -rf work; cp -R club work");
    }

    /// Checks what an attempt that `printed` this has left, and returns whether it took effect.
    #[track_caller]
    fn settle(&self, printed: &str) -> bool {
        let (harness, found) = (self.harness, state(self.harness));
        if found == self.before {
            assert_eq!(printed, "", "{} told of a change that it then lost", self.change);
            // So a second attempt issues the same indices, and signs the same root.
            assert_eq!(harness.ok(&format!("fdgs {}", self.change)).stdout, self.printed);
            assert!(state(harness) == self.after, "{} went another way when repeated", self.change);
        } else {
            assert!(found == self.after, "{} left half a change", self.change);
            assert!(self.printed.starts_with(printed));
        }
        Self::reset(harness);
        found == self.after
    }
}

#[test]
fn a_kill_at_any_moment_leaves_the_state_before_or_after() {
    let harness = busy_club();
    for change in CHANGES {
        let (trial, clock) = (Trial::new(&harness, change), Instant::now());
        start(&harness, change).wait_with_output().unwrap();
        let (whole, mut kills) = (clock.elapsed(), 0);
        assert!(trial.settle(""));
        for moment in 0..12 {
            let mut child = start(&harness, change);
            sleep(whole * moment / 12);
            child.kill().unwrap();
            let output = child.wait_with_output().unwrap();
            kills += usize::from(output.status.signal() == Some(9));
            trial.settle(&String::from_utf8(output.stdout).unwrap());
        }
        assert!(kills > 0);
    }
}

/// A timer seldom hits the instants that matter, so here the kill comes with a chosen system call.
#[test]
fn a_kill_at_each_step_of_a_commit_leaves_the_state_before_or_after() {
    let harness = busy_club();
    if !harness.can_inject() {
        return;
    }
    for change in CHANGES {
        let (trial, mut outcomes) = (Trial::new(&harness, change), Vec::new());
        for (call, stride) in [("fdatasync", 1), ("pwrite64", 5)] {
            for count in (1..).step_by(stride) {
                let kill = format!("-e trace={call} -e inject={call}:signal=KILL:when={count}");
                let run = harness.run(&format!("strace -o /dev/null {kill} fdgs {change}"));
                let took_effect = trial.settle(&run.stdout);
                if run.status == Some(0) {
                    break;
                }
                outcomes.push(took_effect);
            }
        }
        assert!(outcomes.contains(&false) && outcomes.contains(&true), "{change}: {outcomes:?}");
    }
}

/// The first dated epoch also takes the store to a new format.
#[test]
fn a_kill_in_the_first_dated_publication_leaves_the_store_as_it_was_or_dated() {
    let harness = busy_club();
    if !harness.can_inject() {
        return;
    }
    Trial::reset(&harness);
    let (before, mut outcomes) = (state(&harness), Vec::new());
    for (call, stride) in [("fdatasync", 1), ("pwrite64", 5)] {
        for count in (1..).step_by(stride) {
            Trial::reset(&harness);
            let kill = format!("-e trace={call} -e inject={call}:signal=KILL:when={count}");
            let publish = "fdgs group publish work --valid-for 1h";
            if harness.run(&format!("strace -o /dev/null {kill} {publish}")).status == Some(0) {
                break;
            }
            // A reader is the first to meet what the kill has left.
            let facts = harness.ok("fdgs group check work >&2; fdgs inspect --json work").json();
            let (members, epochs) = state(&harness);
            assert!(members == before.0 && epochs[0] == before.1[0]);
            assert_eq!(facts["epoch"], epochs.len());
            assert_eq!(epochs.len(), 1 + usize::from(facts["expires"].is_string()));
            outcomes.push(epochs.len());
        }
    }
    assert!(outcomes.contains(&1) && outcomes.contains(&2), "{outcomes:?}");
}

#[test]
fn a_killed_founding_leaves_no_secret_behind_for_good() {
    let harness = Harness::founded(2);
    if !harness.can_inject() {
        return;
    }
    let init = "fdgs group init new --tracer tracer.pub";
    for prepare in ["true", "mkdir new"] {
        let kill = "strace -o /dev/null -e inject=fdatasync:signal=KILL";
        assert_ne!(harness.run(&format!("rm -rf new; {prepare}; {kill} {init}")).status, Some(0));
        harness.ok(init);
        let secrets = harness.ok("find . -name '*manager.key*' | sort").stdout;
        assert_eq!(secrets, "./club/manager.key\n./new/manager.key\n");
    }
    // The second try may find a folder where the first found none.
    harness.run(&format!("rm -rf new; strace -o /dev/null -e inject=/^rename:signal=KILL {init}"));
    assert!(harness.names().contains(".fdgs-"));
    harness.ok(&format!("mkdir new; {init}"));
    assert!(!harness.names().contains(".fdgs-"));
}

#[test]
fn a_limit_on_file_size_leaves_the_state_before_or_after() {
    let harness = busy_club();
    for change in CHANGES {
        let (trial, mut refusals) = (Trial::new(&harness, change), 0);
        for blocks in [0, 16, 64, 128, 256, 1024] {
            let run = harness.run(&format!("trap '' XFSZ; ulimit -f {blocks}; fdgs {change}"));
            if !trial.settle(&run.stdout) {
                assert!(run.exits(2).stderr.contains("make room"));
                refusals += 1;
            }
        }
        assert!(refusals > 0);
    }
}

#[test]
fn a_full_disk_leaves_the_state_before_or_after_and_the_store_readable() {
    let harness = busy_club();
    let mount = "mkdir -p disk; unshare -rm sh -ec 'mount -t tmpfs -o size=8m none disk";
    // A container may forbid mounting. There, strace has the disk fill up after some writes.
    let can_mount = harness.run(&format!("{mount}'")).status == Some(0);
    if !can_mount && !harness.can_inject() {
        return;
    }
    let full = "strace -o /dev/null -e inject=pwrite64:error=ENOSPC:when";
    let mut outcomes = Vec::new();
    for change in CHANGES {
        let trial = Trial::new(&harness, change);
        for (free, writes) in [("0", 1), ("8K", 3), ("24K", 7), ("2M", 9999)] {
            let run = harness.run(&if can_mount {
                format!(
                    "{mount}
                     cp -R --sparse=always work new old disk; cd disk
                     head -c {free} /dev/zero > room; cat /dev/zero > filler || rm room
                     status=0; fdgs {change} || status=$?
                     fdgs group list work > /dev/null || exit 9
                     cp work/* ../work; exit $status'"
                )
            } else {
                format!(
                    "status=0; {full}={writes}+ fdgs {change} || status=$?
                     {full}=1+ fdgs group list work > /dev/null || exit 9; exit $status"
                )
            });
            outcomes.push(trial.settle(&run.stdout));
            if run.status != Some(0) {
                assert!(run.exits(2).stderr.contains("next: make room on the disk"));
            }
        }
    }
    // A small change may fit in pages that the store has to spare.
    assert!(outcomes.contains(&false) && outcomes.contains(&true), "{outcomes:?}");
}

#[test]
fn commands_at_once_take_turns() {
    let harness = Harness::founded(6);
    let keys = harness.keys(24);
    harness.ok("mv club work");
    let mut rivals = Vec::new();
    for (number, list) in keys.chunks(4).enumerate() {
        harness.write(&format!("list{number}"), list.join("\n"));
        let join = start(&harness, &format!("group join work list{number}"));
        rivals.push((list, join, start(&harness, "group publish work")));
    }
    let numbers = |child: Child| -> Vec<usize> {
        let printed = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        printed.lines().map(|line| line.parse().unwrap()).collect()
    };
    let (mut issued, mut published) = (Vec::new(), Vec::new());
    for (list, join, publish) in rivals {
        issued.extend(numbers(join).into_iter().zip(list.iter().cloned()));
        published.extend(numbers(publish));
    }
    issued.sort();
    published.sort_unstable();

    let (members, epochs) = state(&harness);
    assert_eq!(members.len(), keys.len());
    assert!(members.iter().map(|member| member.key.to_string()).enumerate().eq(issued));
    assert!(published.into_iter().eq(1..=epochs.len()));
}

#[test]
fn a_command_that_will_not_wait_fails_clearly() {
    let harness = Harness::signed();
    let held = Store::open(harness.path("club")).unwrap();
    harness.refused("fdgs group join club carol.pub --wait 0", &["club: ", "in use", "--wait"]);
    let patient = start(&harness, "group join club carol.pub");
    drop(held);
    assert_eq!(patient.wait_with_output().unwrap().stdout, b"2\n");
}
