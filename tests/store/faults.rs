//! Kills and failing system calls, which `strace` brings about in a second run of this program.

use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::{env, fs};

use fdgs::Store;
use tempfile::TempDir;

use crate::testing::Seeded;
use crate::{contents, release_store, tracer, validity, version};

/// Not a test by itself: it does the job in `JOB` to the folder in `FOLDER`.
#[test]
#[ignore = "the other tests here run it"]
fn victim() {
    let (Ok(job), Ok(folder)) = (env::var("JOB"), env::var("FOLDER")) else { return };
    let outcome = match &job[..] {
        "create" => Store::create(folder, tracer(2).public(), &mut fdgs::SysRng).map(drop),
        "read" => Store::open_read_only(folder).map(drop),
        _ => Store::open(folder).and_then(|mut store| store.publish_dated(validity(0)).map(drop)),
    };
    outcome.unwrap_or_else(|error| panic!("{error}"));
}

fn strace(call: &str, effect: &str) -> Command {
    let mut command = Command::new("strace");
    command.args(["-f", "-o", "/dev/null", "-e", &format!("trace={call}")]);
    command.args(["-e", &format!("inject={call}:{effect}")]).stdin(Stdio::null());
    command
}

/// Whether these tests can run. In CI they must.
fn can_trace() -> bool {
    let can =
        strace("fsync", "signal=KILL").arg("true").output().is_ok_and(|run| run.status.success());
    if !can {
        assert!(env::var_os("CI").is_none(), "this machine cannot trace system calls");
        eprintln!("skipped: this machine cannot trace system calls");
    }
    can
}

fn run(job: &str, folder: &Path, call: &str, effect: &str) -> Output {
    let mut command = strace(call, effect);
    command.arg(env::current_exe().unwrap()).args(["--ignored", "--exact", "faults::victim"]);
    command.env("JOB", job).env("FOLDER", folder).env("RUST_BACKTRACE", "0").output().unwrap()
}

#[track_caller]
fn assert_says(output: &Output, words: &str) {
    let said = String::from_utf8_lossy(&output.stdout);
    assert!(!output.status.success() && said.contains(words), "{said}");
}

#[test]
fn without_strace_these_tests_fail_in_ci() {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--exact", "faults::a_file_system_without_locks_is_refused"]);
    let empty = TempDir::new().unwrap();
    let output = command.env("PATH", empty.path()).env("CI", "1").output().unwrap();
    assert_says(&output, "cannot trace system calls");
}

/// The release's store takes its first dated epoch and its new version together, or neither.
#[test]
fn a_kill_leaves_the_migration_done_or_not_begun() {
    if !can_trace() {
        return;
    }
    let mut outcomes = Vec::new();
    for (call, stride) in [("fdatasync", 1), ("pwrite64", 7)] {
        for count in (1..).step_by(stride) {
            let folder = release_store();
            let output = run("publish", folder.path(), call, &format!("signal=KILL:when={count}"));
            let before = contents(&folder);
            let reader = Store::open_read_only(&folder).unwrap();
            reader.check().unwrap();
            let status = reader.status().unwrap();
            drop(reader);
            assert!(contents(&folder) == before);

            let done = status.epochs == 3;
            assert_eq!(status.validity, done.then(|| validity(0)));
            assert_eq!((version(&folder), status.joining), if done { (2, 0) } else { (1, 1) });
            // So a second attempt, at another time, signs no number twice.
            let next = Store::open(&folder).unwrap().publish_dated(validity(1)).unwrap();
            assert_eq!(next.number(), status.epochs + 1);
            if output.status.success() {
                break;
            }
            outcomes.push(done);
        }
    }
    assert!(outcomes.contains(&false) && outcomes.contains(&true), "{outcomes:?}");
}

#[test]
fn a_file_system_without_locks_is_refused() {
    if !can_trace() {
        return;
    }
    let (folder, empty) = (release_store(), TempDir::new().unwrap());
    let before = contents(&folder);
    let new = empty.path().join("club");
    for (job, folder) in [
        ("publish", folder.path()),
        ("read", folder.path()),
        ("create", empty.path()),
        ("create", &new),
    ] {
        assert_says(&run(job, folder, "fcntl,flock", "error=ENOSYS"), "has no locks");
    }
    assert!(contents(&folder) == before && contents(&empty).is_empty());
}

#[test]
fn a_killed_founder_leaves_no_secret_once_another_has_come() {
    fn secrets(folder: &Path) -> usize {
        let count = |path: &Path| match path.is_dir() {
            true => secrets(path),
            false => path.ends_with("manager.key").into(),
        };
        fs::read_dir(folder).unwrap().map(|entry| count(&entry.unwrap().path())).sum()
    }
    if !can_trace() {
        return;
    }
    for in_place in [false, true] {
        let mut strays = 0;
        for count in 1.. {
            let parent = TempDir::new().unwrap();
            let club = if in_place { parent.path().into() } else { parent.path().join("club") };
            if run("create", &club, "fsync", &format!("signal=KILL:when={count}")).status.success()
            {
                break;
            }
            if !club.join("group.pub").exists() {
                strays += secrets(parent.path());
                Store::create(&club, tracer(2).public(), &mut Seeded::new(1)).unwrap();
            }
            Store::open(&club).unwrap().check().unwrap();
            assert_eq!((secrets(parent.path()), contents(&club).len()), (1, 3));
            assert_eq!(fs::read_dir(&parent).unwrap().count(), if in_place { 3 } else { 1 });
        }
        assert!(strays > 0);
    }
}

#[test]
fn a_failed_sync_says_whether_the_group_is_founded() {
    if !can_trace() {
        return;
    }
    // The secret key, the draft, and the folder that holds it.
    for (count, founded) in [(1, false), (2, false), (3, true)] {
        let parent = TempDir::new().unwrap();
        let club = parent.path().join("club");
        let output = run("create", &club, "fsync", &format!("error=EIO:when={count}"));
        assert_says(&output, if founded { "the group is founded, but" } else { "os error 5" });
        assert_eq!(Store::open(&club).is_ok(), founded);
        assert_eq!(fs::read_dir(&parent).unwrap().count(), usize::from(founded));
    }
}
