//! What to call each of several sets, so that no two are taken for one.

use fdgs_kernels::{Strength, WideHash};

use crate::{Backend, Params};

/// A set, and what it is called among its neighbours.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Labelled {
    pub(crate) label: String,
    pub(crate) params: Params,
}

/// Each distinct one of `sets`, in order. Of those that share a name, the built-in one or else the
/// first keeps it, and the others become `name #2`, `name #3` and so on.
pub(crate) fn labelled(sets: &[Params]) -> Vec<Labelled> {
    let (sets, mut all) = (distinct(sets), Vec::<Labelled>::new());
    for params in &sets {
        let name = params.name();
        let builtin = Params::builtin(name).ok().filter(|builtin| sets.contains(builtin));
        let keeper = builtin.as_ref().or(sets.iter().find(|set| set.name() == name));
        let is_taken = |label: &str| {
            sets.iter().any(|set| set.name() == label) || all.iter().any(|set| set.label == label)
        };
        let (mut label, mut number) = (name.to_owned(), 1);
        while keeper != Some(params) && is_taken(&label) {
            number += 1;
            label = format!("{name} #{number}");
        }
        all.push(Labelled { label, params: params.clone() });
    }
    all
}

/// Sixteen hex digits that differ if any value of the set does. They tell sets apart across runs.
pub(crate) fn fingerprint(params: &Params) -> String {
    let (mut encoded, mut digest) = (Vec::new(), [0; 8]);
    params.encode(&mut encoded);
    let mut hash = WideHash::new(Backend::SCALAR, Strength::Bits128);
    hash.update(&encoded);
    hash.finish(b"lab/params", &mut digest);
    format!("{:016x}", u64::from_be_bytes(digest))
}

/// The first of each group of equal `items`, in order.
pub(crate) fn distinct<T: Clone + PartialEq>(items: &[T]) -> Vec<T> {
    let firsts = items.iter().enumerate().filter(|&(i, item)| !items[..i].contains(item));
    firsts.map(|(_, item)| item.clone()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn namesakes_are_numbered_past_any_name_in_use() {
        let toy = Params::builtin("toy").unwrap();
        let edited =
            |from, to| Params::from_toml(toy.to_toml().replace(from, to).as_bytes()).unwrap();
        let (wider, cut) = (edited("dimension = 32", "dimension = 33"), toy.with_piece(9).unwrap());
        let sets = [wider.clone(), toy.clone(), edited("\"toy\"", "\"toy #2\""), wider, cut];
        let labels: Vec<_> = labelled(&sets).into_iter().map(|set| set.label).collect();
        assert_eq!(labels, ["toy #3", "toy", "toy #2", "toy #4"]);
        assert_eq!(distinct(&sets.map(|set| fingerprint(&set))).len(), 4);
    }
}
