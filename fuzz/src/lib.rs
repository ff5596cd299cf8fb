//! The stored toy groups that the targets read their inputs in.

use std::fs;
use std::io::Read;
use std::sync::LazyLock;

use fdgs::{Dearmor, Epoch, GroupKey};

pub const MESSAGE: &str = "known answer";

/// The group of the first release's fixtures.
pub static GROUP: LazyLock<GroupKey> = LazyLock::new(|| group("v1/club/group.pub"));

pub static EPOCH: LazyLock<Epoch> = LazyLock::new(|| epoch(&GROUP, "v1/e1.epoch"));

pub fn group(name: &str) -> GroupKey {
    GroupKey::read(&fixture(name)[..]).expect("the stored group key is valid")
}

pub fn epoch(group: &GroupKey, name: &str) -> Epoch {
    Epoch::read(group, &fixture(name)[..]).expect("the stored epoch is valid")
}

pub fn fixture(name: &str) -> Vec<u8> {
    let path = format!("{}/../tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"));
    fs::read(path).expect("the fixture exists")
}

/// Whether a reader takes `bytes` as they are. Armor has many spellings of one file.
pub fn is_binary(bytes: &[u8]) -> bool {
    let mut file = Vec::new();
    Dearmor::new(bytes).read_to_end(&mut file).is_ok() && file == bytes
}
