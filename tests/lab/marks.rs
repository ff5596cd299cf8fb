//! The profiler's marks, held to the symbols in the command's executable.
#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]

// The marks are private, and only this test is built beside the command.
#[path = "../../src/lab/measure/phases.rs"]
mod phases;

use std::collections::BTreeSet;

use phases::{STEPS, WORK, readable};

/// The marks for other people's code.
const FOREIGN: &str = "ml_dsa:: module_lattice:: turboshake:: zeroize libc sched_yield syscall \
                       memcpy memmove memset bzero";

/// Each of our functions as the profiler names it: by its symbol, and by its line table, which
/// has the module that holds it and no type.
fn functions() -> BTreeSet<String> {
    let executable = std::fs::read(env!("CARGO_BIN_EXE_fdgs")).unwrap();
    let is_ours = |text: &&[u8]| {
        (text.starts_with(b"_ZN") || text.starts_with(b"_R"))
            && str::from_utf8(text).is_ok_and(|text| text.contains("fdgs"))
    };
    let demangled = |text: &[u8]| {
        pprof::Symbol { name: Some(text.into()), addr: None, lineno: None, filename: None }.name()
    };
    let names = |symbol: String| {
        let Some(name) = readable([symbol.clone()].into_iter()).pop() else { return Vec::new() };
        let is_module = |part: &&str| !part.starts_with(|c: char| c == '<' || c.is_uppercase());
        let path = if symbol.starts_with('<') { &name } else { &symbol };
        let module: Vec<_> = path.split("::").take_while(is_module).collect();
        vec![format!("{}::{}", module.join("::"), name.rsplit("::").next().unwrap()), name]
    };
    let symbols = executable.split(|&byte| byte == 0).filter(is_ours).map(demangled);
    symbols.flat_map(names).filter(|name| name.starts_with("fdgs")).collect()
}

#[test]
fn every_mark_for_our_code_names_a_function_of_the_command() {
    let functions = functions();
    let marks = STEPS.iter().chain(WORK).flat_map(|(_, marks)| marks.iter());
    let stale: Vec<_> = marks
        .filter(|&&mark| !FOREIGN.split(' ').any(|foreign| foreign == mark))
        .filter(|&&mark| !functions.iter().any(|name| name.contains(mark)))
        .collect();
    assert!(stale.is_empty(), "no function has these marks of phases.rs: {stale:?}");
}
