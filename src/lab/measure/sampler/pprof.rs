//! Stacks and flamegraphs, from the `pprof` crate.

use pprof::{Frames, ProfilerGuardBuilder, Symbol};

use super::Stack;
use crate::Error;

/// Samples a second of processor time, unless the kernel's clock ticks less often.
const FREQUENCY: i32 = 997;

/// A busy machine gives few samples, so the work is repeated until there are enough, within a limit.
const ENOUGH_SAMPLES: isize = 100;
const MOST_SPELLS: usize = 10;

/// The stacks of all threads during one or more `spell`s of work.
pub(crate) fn sample(mut spell: impl FnMut() -> Result<(), Error>) -> Result<Vec<Stack>, Error> {
    let failed = |cause: pprof::Error| Error::Lab(format!("the profiler failed: {cause}"));
    // The unwinder must not be interrupted by itself. The C library stays in, as copying counts.
    let profiler = ProfilerGuardBuilder::default().frequency(FREQUENCY).blocklist(&["libgcc", "vdso"]);
    let (guard, mut spells) = (profiler.build().map_err(failed)?, 0);
    let sampled = loop {
        spell()?;
        spells += 1;
        let sampled = guard.report().build_unresolved().map_err(failed)?;
        if sampled.data.values().sum::<isize>() >= ENOUGH_SAMPLES || spells == MOST_SPELLS {
            break sampled;
        }
    };
    drop(guard);

    let name = |symbol: &Symbol| qualified(symbol.name(), &symbol.filename());
    let stacks = sampled.data.into_iter().map(|(stack, count)| Stack {
        symbols: Frames::from(stack).frames.iter().flatten().map(name).collect(),
        count: count as usize,
    });
    Ok(stacks.collect())
}

/// An SVG of `lines` that each hold frames joined by semicolons, a space and a count.
pub(crate) fn flamegraph(title: &str, lines: &[String]) -> Result<Vec<u8>, Error> {
    let (mut options, mut svg) = (pprof::flamegraph::Options::default(), Vec::new());
    (options.title, options.hash) = (title.into(), true);
    pprof::flamegraph::from_lines(&mut options, lines.iter().map(String::as_str), &mut svg)
        .map_err(|cause| Error::Lab(format!("cannot draw the flamegraph: {cause}")))?;
    Ok(svg)
}

/// `symbol` with its module path. A build with line tables alone gives only the function's own
/// name, so the path is made from its source `file`.
fn qualified(symbol: String, file: &str) -> String {
    let own_name =
        symbol.split('<').next().is_some_and(|name| !name.is_empty() && !name.contains("::"));
    let source = file.strip_suffix(".rs").and_then(|file| file.rsplit_once("/src/"));
    let Some((folder, module)) = source.filter(|_| own_name) else { return symbol };
    let (parent, folder) = folder.rsplit_once('/').unwrap_or(("", folder));
    let package = match folder.rsplit_once('-') {
        Some((name, version)) if version.contains('.') => name.replace('-', "_"),
        _ if parent.ends_with("/library") => folder.into(),
        _ if folder == "kernels" => "fdgs_kernels".into(),
        _ => "fdgs".into(),
    };
    format!("{package}::{}::{symbol}", module.trim_end_matches("/mod").replace('/', "::"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_name_gets_the_path_of_its_file() {
        for (symbol, file, name) in [
            ("prove<a::B>", "/code/src/proof/mod.rs", "fdgs::proof::prove<a::B>"),
            ("sort", "/code/kernels/src/vector/shuffle.rs", "fdgs_kernels::vector::shuffle::sort"),
            ("execute", "/src/rayon-core-1.13.0/src/job.rs", "rayon_core::job::execute"),
            ("swap", "/rustc/0/library/core/src/mem/mod.rs", "core::mem::swap"),
            ("fdgs::a::f", "/code/src/b.rs", "fdgs::a::f"),
            ("memcpy", "Unknown", "memcpy"),
        ] {
            assert_eq!(qualified(symbol.into(), file), name);
        }
    }

}
