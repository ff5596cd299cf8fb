//! From a sampled stack to readable names, and to the phase that it belongs to.
//!
//! Release builds have symbols but no debug information, so only functions that are not inlined
//! show. So each function that is named here is a vector kernel, which never is inlined, or is marked
//! `#[inline(never)]` for this file's sake. `tests/lab/marks.rs` fails if one is renamed.

/// Phases that own whatever they call, each with the parts of names that mark it.
pub(super) const STEPS: &[(&str, &[&str])] = &[
    ("expanding matrices", &["::expand_panel"]),
    ("permutations", &["stern::permutation::"]),
    ("matrix products", &["round::Session::apply", "round::apply"]),
    ("commitments", &["lattice::commitment::"]),
    ("Merkle hashing", &["merkle::"]),
    (
        "sumcheck",
        &[
            "slim::sumcheck::",
            "slim::session::Session::sumcheck",
            "slim::weights::",
            "slim::blocks::",
            "slim::row_chunk::",
        ],
    ),
    ("proof of work", &["work::Puzzle", "slim::prover::work"]),
    ("ML-DSA", &["ml_dsa::", "module_lattice::", "authority::"]),
];

/// Otherwise the innermost function that has one of these in its name decides.
pub(super) const WORK: &[(&str, &[&str])] = &[
    ("transforms", &["butterflies", "split_into", "ntt::", "Evaluator::evaluate"]),
    ("sampling", &["squeeze_blocks", "keep_uniform", "WideXof", "::sample", "noise::"]),
    (
        "hashing",
        &["absorb_blocks", "WideHash", "hash_each", "dispatch::keccak", "Hashes::", "turboshake::"],
    ),
    ("matrix products", &["mul_add", "product::", "subsets"]),
    ("packing", &["pack", "match_plane", "add_plane", "::narrow", "::widen", "all_below"]),
    (
        "vector arithmetic",
        &[
            "lanes::add",
            "lanes::centre",
            "lanes::scale_and_double",
            "::subtract",
            "::multiply",
            "::dot",
            "arithmetic::",
            "extension::",
        ],
    ),
    ("waiting for work", &["sched_yield", "syscall"]),
    (
        "copying and wiping",
        &["memcpy", "memmove", "memset", "bzero", "buffer::", "zeroize", "libc"],
    ),
];

/// The crates whose functions are worth a frame in the flamegraph.
const CRATES: [&str; 6] = ["fdgs", "ml_dsa", "module_lattice", "turboshake", "keccak", "zeroize"];

/// The modules among them that only pass work on.
const PLUMBING: [&str; 4] = ["fdgs::lab", "fdgs::ground::pool", "fdgs::ground::jobs", "fdgs::bin"];

/// The frames worth showing of a `stack` of symbols, innermost first in both.
///
/// A thread that waits runs other jobs, so what lies outside the innermost job is not its cause.
pub(super) fn readable(stack: impl Iterator<Item = String>) -> Vec<String> {
    let is_job = |symbol: &String| symbol.contains("rayon_core::job") && symbol.contains("execute");
    let mut frames: Vec<String> = Vec::new();
    for (depth, symbol) in stack.take_while(|symbol| !is_job(symbol)).enumerate() {
        let name = plain(&symbol);
        let among = |paths: &[&str]| paths.iter().any(|path| name.starts_with(path));
        let ours = among(&CRATES) && !among(&PLUMBING);
        let in_c = depth == 0 && !name.contains("::");
        if (ours || in_c) && frames.last() != Some(&name) {
            frames.push(name);
        }
    }
    frames
}

/// A symbol without its generic arguments, trait, closures and hash.
fn plain(symbol: &str) -> String {
    // Stripped C libraries leave their copying routines nameless.
    if symbol == "Unknown" {
        return "libc".into();
    }
    // `a::<impl b::T<L>>::f` is `b::T::f`, and so is `<b::T<L> as Trait>::f`.
    let inner = symbol.split_once("::<impl ").map(|(_, inner)| inner).or(symbol.strip_prefix('<'));
    let (mut name, mut nesting, mut in_trait) = (String::new(), 0, false);
    for letter in inner.unwrap_or(symbol).chars() {
        match letter {
            '<' => nesting += 1,
            '>' if nesting > 0 => nesting -= 1,
            '>' => in_trait = false,
            ' ' if nesting == 0 => in_trait = true,
            _ if nesting == 0 && !in_trait && letter != ';' => name.push(letter),
            _ => {}
        }
    }
    let is_hex =
        |digits: &str| digits.len() == 16 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    let is_noise = |part: &str| {
        part.is_empty() || part.starts_with('{') || part.strip_prefix('h').is_some_and(is_hex)
    };
    let parts = name.split("::").filter(|part| !is_noise(part));
    parts.collect::<Vec<_>>().join("::")
}

/// The phase of some [`readable`] frames.
pub(super) fn phase(frames: &[String]) -> &'static str {
    let find = |phases: &[(&'static str, &[&str])]| {
        frames.iter().find_map(|frame| {
            let marked =
                phases.iter().find(|(_, marks)| marks.iter().any(|mark| frame.contains(mark)));
            marked.map(|&(phase, _)| phase)
        })
    };
    find(STEPS).or_else(|| find(WORK)).unwrap_or("other")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frames(stack: &[&str]) -> Vec<String> {
        readable(stack.iter().map(|&symbol| symbol.into()))
    }

    #[test]
    fn names_lose_their_noise() {
        for (symbol, name) in [
            (
                "fdgs::a::Prover<L>::commit::{{closure}}::h0123456789abcdef",
                "fdgs::a::Prover::commit",
            ),
            ("fdgs::a::<impl fdgs::b::Session<L>>::rows", "fdgs::b::Session::rows"),
            ("<fdgs::a::Relation<L> as fdgs::b::Relation<L>>::apply", "fdgs::a::Relation::apply"),
            ("<fdgs::a::Session<u16>>::apply::<u16>", "fdgs::a::Session::apply"),
        ] {
            assert_eq!(plain(symbol), name);
        }
    }

    #[test]
    fn kernels_with_like_names_have_their_own_phases() {
        for (kernel, expected) in [
            ("lanes::add_plane", "packing"),
            ("lanes::multiply_planes", "vector arithmetic"),
            ("lanes::add_outer", "vector arithmetic"),
            ("lanes::mul_add", "matrix products"),
            ("hash_each", "hashing"),
        ] {
            let symbol = format!("fdgs_kernels::dispatch::{kernel}::avx2");
            assert_eq!(phase(&frames(&[&symbol])), expected, "{kernel}");
        }
    }

    #[test]
    fn a_step_owns_its_kernels_but_not_the_jobs_that_run_while_it_waits() {
        let kernel = "fdgs_kernels::dispatch::squeeze_blocks::avx2";
        let permute = "fdgs::proof::stern::permutation::Permuter::permute";
        let job = "<rayon_core::job::HeapJob<BODY> as rayon_core::job::Job>::execute";
        assert_eq!(phase(&frames(&[kernel, "core::iter::fold", permute, job])), "permutations");
        assert_eq!(phase(&frames(&[kernel, job, permute])), "sampling");
        assert_eq!(phase(&frames(&["std::thread::park"])), "other");
    }
}
