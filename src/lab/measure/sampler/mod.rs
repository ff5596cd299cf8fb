//! The sampling profiler, on the processors where there is one.

use crate::Error;

/// A stack that was seen.
pub(crate) struct Stack {
    /// Its functions with their module paths, the innermost first.
    pub(super) symbols: Vec<String>,
    pub(super) count: usize,
}

cfg_select! {
    all(
        unix,
        any(
            target_arch = "x86_64",
            target_arch = "aarch64",
            target_arch = "riscv64",
            target_arch = "loongarch64"
        )
    ) => {
        mod pprof;
        pub(super) use self::pprof::{flamegraph, sample};

        pub(crate) fn available() -> Result<(), Error> {
            Ok(())
        }
    }
    _ => {
        pub(crate) fn available() -> Result<(), Error> {
            use std::env::consts::{ARCH, OS};
            Err(Error::Lab(format!(
                "there is no profiler for {OS} on {ARCH}: it needs a Unix on a 64-bit x86, Arm, \
                 RISC-V or LoongArch processor"
            )))
        }

        pub(super) fn sample(_: impl FnMut() -> Result<(), Error>) -> Result<Vec<Stack>, Error> {
            available().map(|()| Vec::new())
        }

        pub(super) fn flamegraph(_: &str, _: &[String]) -> Result<Vec<u8>, Error> {
            available().map(|()| Vec::new())
        }
    }
}
