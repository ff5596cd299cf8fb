//! What the figures were measured on.

use super::document::Document;
use crate::Backend;
use crate::lab::Bench;
use crate::lab::measure::machine;
use crate::lab::table::Table;
use crate::lab::units::bytes;

pub(super) fn describe(page: &mut Document, bench: &Bench) {
    use std::env::consts::{ARCH, OS};
    let backends: Vec<_> = Backend::available().into_iter().map(Backend::name).collect();
    let build = if cfg!(debug_assertions) {
        "debug build, whose times say little"
    } else {
        "release build"
    };
    let facts = [
        ("processor", machine::processor()),
        ("logical cores", machine::cores().map(|cores| cores.to_string())),
        ("memory", machine::linux_figure("/proc/meminfo", "MemTotal:").map(bytes)),
        ("back ends", Some(backends.join(", "))),
        ("fdgs", Some(format!("{}, {build}", env!("CARGO_PKG_VERSION")))),
        (
            "method",
            Some(format!("one run to warm up, then the cases take turns, {} each", bench.turns)),
        ),
    ];
    let mut table = Table::new(2, &["system", &format!("{OS} on {ARCH}")]);
    for (name, value) in facts {
        table.row([name.into(), value.unwrap_or("unknown".into())]);
    }
    page.heading("Machine");
    page.table(table);
}
