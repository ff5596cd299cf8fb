//! The stored toy group that the targets read their inputs in.

use std::fs;
use std::sync::LazyLock;

use fdgs::{Epoch, GroupKey};

pub const MESSAGE: &str = "known answer";

pub static GROUP: LazyLock<GroupKey> = LazyLock::new(|| {
    GroupKey::read(&fixture("club/group.pub")[..]).expect("the stored group key is valid")
});

pub static EPOCH: LazyLock<Epoch> = LazyLock::new(|| {
    Epoch::read(&GROUP, &fixture("e1.epoch")[..]).expect("the stored epoch is valid")
});

pub fn fixture(name: &str) -> Vec<u8> {
    let path = format!("{}/../tests/fixtures/v1/{name}", env!("CARGO_MANIFEST_DIR"));
    fs::read(path).expect("the fixture exists")
}
