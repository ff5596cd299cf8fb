use fdgs_kernels::Backend;

use super::update::{Nodes, update};
use super::*;
use crate::Params;
use crate::ground::testing::{ODD_SET, Seeded};

fn hasher(params: &Params) -> Hasher {
    Hasher::new(params, b"seed", Backend::best()).unwrap()
}

fn random_leaf(hasher: &Hasher, rng: &mut Seeded) -> Vec<u8> {
    let mut leaf = rng.bytes(hasher.node_len());
    *leaf.last_mut().unwrap() &= !hasher.padding();
    leaf
}

/// The root by the definition: every node of the full tree, one hash at a time.
fn plain_root(hasher: &Hasher, leaves: &[Vec<u8>]) -> Vec<u8> {
    if let [leaf] = leaves {
        return leaf.clone();
    }
    let (left, right) = leaves.split_at(leaves.len() / 2);
    let mut root = vec![0; hasher.node_len()];
    hasher
        .hash_pairs(&[plain_root(hasher, left), plain_root(hasher, right)].concat(), &mut root)
        .unwrap();
    root
}

#[test]
fn updates_agree_with_hashing_the_whole_tree() {
    for params in [Params::builtin("toy").unwrap(), Params::from_toml(ODD_SET).unwrap()] {
        let (hasher, mut rng) = (hasher(&params), Seeded::new(1));
        let mut leaves = vec![vec![0; hasher.node_len()]; 256];
        let mut tree = Accumulator::new(hasher.clone(), 8).unwrap();
        for count in [0, 1, 2, 7, 300, 1] {
            let mut changes: Vec<_> = (0..count)
                .map(|_| (u32::from(rng.bytes(1)[0]), random_leaf(&hasher, &mut rng)))
                .collect();
            changes.iter_mut().skip(3).step_by(4).for_each(|(_, leaf)| leaf.fill(0));
            changes.iter().for_each(|(index, leaf)| leaves[*index as usize] = leaf.clone());
            tree.update_many(changes.iter().map(|(index, leaf)| (*index, &leaf[..]))).unwrap();
            assert_eq!(tree.root(), plain_root(&hasher, &leaves));
        }
        let rebuilt =
            Accumulator::from_leaves(hasher, 8, leaves.iter().map(Vec::as_slice)).unwrap();
        assert_eq!(rebuilt.root(), tree.root());
    }
}

#[test]
fn every_depth_proves_its_leaves_and_stores_only_their_paths() {
    let (hasher, mut rng) = (hasher(&Params::builtin("toy").unwrap()), Seeded::new(2));
    for depth in 1..=32 {
        let (last, leaf, other) = (
            u32::MAX >> (32 - depth),
            random_leaf(&hasher, &mut rng),
            random_leaf(&hasher, &mut rng),
        );
        let mut tree = Accumulator::new(hasher.clone(), depth).unwrap();
        tree.update_many([(last, &leaf[..]), (0, &other[..])]).unwrap();
        assert_eq!(tree.nodes.stored.len() as u32, 2 * depth + 1);

        let path = tree.witness(last).unwrap();
        assert!(hasher.verify(tree.root(), &leaf, &path));
        assert!(!hasher.verify(tree.root(), &other, &path));
        assert!(!hasher.verify(
            tree.root(),
            &leaf,
            &Path::new(&hasher, last ^ 1, path.siblings()).unwrap()
        ));
        tree.update(0, &vec![0; leaf.len()]).unwrap();
        assert!(!hasher.verify(tree.root(), &leaf, &path));
        assert_eq!(tree.nodes.stored.len() as u32, depth + 1);
    }
}

#[test]
fn one_update_touches_two_nodes_a_level() {
    struct Counter(u32);
    impl Nodes for Counter {
        fn read(&mut self, _: Place, _: &mut [u8]) -> Result<(), Error> {
            self.0 += 1;
            Ok(())
        }
        fn write(&mut self, _: Place, _: &[u8]) -> Result<(), Error> {
            self.0 += 1;
            Ok(())
        }
    }
    let (hasher, mut touched) = (hasher(&Params::builtin("toy").unwrap()), Counter(0));
    update(&hasher, 32, &mut touched, vec![12345], vec![1; hasher.node_len()]).unwrap();
    assert_eq!(touched.0, 2 * 32 + 1);
}

#[test]
fn bad_arguments_are_refused_and_change_nothing() {
    let hasher = hasher(&Params::from_toml(ODD_SET).unwrap());
    let (good, padded) = (random_leaf(&hasher, &mut Seeded::new(3)), vec![0xff; hasher.node_len()]);
    assert!(
        Accumulator::new(hasher.clone(), 0).is_err()
            && Accumulator::new(hasher.clone(), 33).is_err()
    );
    let mut tree = Accumulator::new(hasher.clone(), 2).unwrap();
    for bad in [(4, &good[..]), (1, &good[1..]), (1, &padded[..]), (1, &[][..])] {
        assert!(matches!(tree.update_many([(0, &good[..]), bad]), Err(Error::Argument(_))));
        assert!(tree.nodes.stored.is_empty());
    }
    assert!(tree.witness(4).is_err() && tree.leaf(4).is_err());
    assert!(Path::new(&hasher, 0, &[]).is_err() && Path::new(&hasher, 0, &padded).is_err());
    assert!(!hasher.verify(&[], &good, &tree.witness(0).unwrap()));
}
