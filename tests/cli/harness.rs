//! A scratch folder to run commands in, and what to expect of them.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use fdgs::{GroupKey, MemberKey, SysRng};
use serde_json::Value;
use tempfile::TempDir;

pub const FDGS: &str = env!("CARGO_BIN_EXE_fdgs");

/// Shell variables, which keep the tests' command lines short.
const SHORTHAND: [(&str, &str); 4] = [
    ("G", "--group club/group.pub"),
    ("ALICE", "--group club/group.pub --key alice.key --witness alice.witness"),
    ("TRACER", "--group club/group.pub --key tracer.key --roster e1.roster"),
    ("E1", "--group club/group.pub --epoch e1.epoch"),
];

pub struct Harness(TempDir);

pub struct Run {
    script: String,
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Harness {
    pub fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// The group `club`, with no members yet.
    pub fn founded(depth: u32) -> Self {
        let harness = Self::empty();
        harness.ok(&format!(
            "fdgs tracer keygen --params toy --depth {depth} --out tracer
             fdgs group init club --tracer tracer.pub"
        ));
        harness
    }

    /// Alice and Bob are in epoch 1, and Carol has only a key. Alice has signed `m` as `m.sig`.
    pub fn signed() -> Self {
        let harness = Self::founded(3);
        harness.ok("for name in alice bob carol; do fdgs member keygen $G --out $name; done
            fdgs group join club alice.pub bob.pub
            fdgs group publish club
            fdgs group export club --out e1
            fdgs witness $G --roster e1.roster --member alice.pub --out alice.witness
            echo hello > m
            fdgs sign $ALICE --out m.sig m");
        harness
    }

    /// Alice is alone in epoch 1 of a group on this `set`, and has the message `m` to sign.
    pub fn alone(set: &str) -> Self {
        let harness = Self::empty();
        harness.ok(&format!(
            "fdgs tracer keygen --params {set} --depth 1 --out tracer
             fdgs group init club --tracer tracer.pub
             fdgs member keygen $G --out alice; fdgs group join club alice.pub
             fdgs group publish club; fdgs group export club --out e1; echo hello > m
             fdgs witness $G --roster e1.roster --member 0 --out alice.witness"
        ));
        harness
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn line(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap().trim_end().to_owned()
    }

    pub fn mode(&self, name: &str) -> u32 {
        self.path(name).metadata().unwrap().permissions().mode() & 0o777
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    /// Writes a changed copy of a file.
    pub fn alter(&self, from: &str, to: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = self.read(from);
        change(&mut bytes);
        self.write(to, bytes);
    }

    /// Every name in the folder, hidden ones too.
    pub fn names(&self) -> String {
        self.ok("ls -AR").stdout
    }

    /// The lines of `count` new keys for `club`.
    pub fn keys(&self, count: usize) -> Vec<String> {
        let group = GroupKey::read(&self.read("club/group.pub")[..]).unwrap();
        let key = || MemberKey::generate(&group, &mut SysRng).unwrap().public().to_string();
        (0..count).map(|_| key()).collect()
    }

    pub fn command(&self, program: &str) -> Command {
        let folder = Path::new(FDGS).parent().unwrap();
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env("PATH", format!("{}:{}", folder.display(), env::var("PATH").unwrap()))
            .env_remove("FDGS_ACCEPT")
            .env_remove("FDGS_PROOF")
            .env_remove("FDGS_BACKEND")
            .env_remove("FDGS_THREADS")
            .env_remove("FDGS_MIN_SECURITY")
            .env_remove("FDGS_PASSPHRASE_FILE")
            .envs(SHORTHAND)
            .stdin(Stdio::null());
        command
    }

    /// Runs a shell script, which stops at the first command that fails.
    pub fn run(&self, script: &str) -> Run {
        let output = self.command("sh").args(["-ec", script]).output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let run = Run {
            script: script.to_owned(),
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        };
        assert!(!run.stderr.contains("panicked"), "{script}\n{}", run.stderr);
        run
    }

    #[track_caller]
    pub fn ok(&self, script: &str) -> Run {
        self.run(script).exits(0)
    }

    /// Expects status 2, no result, and an error that has all these `words` and a next step.
    #[track_caller]
    pub fn refused(&self, script: &str, words: &[&str]) {
        self.run(script).exits(2).complains(words);
    }

    /// The same, with the status 1 of something that is not valid.
    #[track_caller]
    pub fn invalid(&self, script: &str, words: &[&str]) {
        self.run(script).exits(1).complains(words);
    }

    /// Whether `probe` works on this machine. If not, the test says that it is skipped, or in CI fails.
    #[track_caller]
    pub fn can(&self, what: &str, probe: &str) -> bool {
        let run = self.run(probe);
        if run.status != Some(0) {
            let reason = format!("cannot {what} here: {}", run.stderr.trim());
            assert!(env::var_os("CI").is_none(), "{reason}");
            println!("skipped: {reason}");
        }
        run.status == Some(0)
    }

    /// Whether strace can make a system call fail, or kill at one.
    pub fn can_inject(&self) -> bool {
        self.can("trace system calls", "strace -o /dev/null -e inject=fsync:signal=KILL true")
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}\n{}{}", self.script, self.stdout, self.stderr);
        self
    }

    #[track_caller]
    fn complains(self, words: &[&str]) {
        let Self { script, stdout, stderr, .. } = self;
        assert_eq!(stdout, "", "{script}");
        let error = &stderr[stderr.find("error: ").expect(&script)..];
        for word in words.iter().chain(&["\nnext: "]) {
            assert!(error.contains(word), "{script}\nno {word:?} in:\n{error}");
        }
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).expect(&self.stdout)
    }
}
