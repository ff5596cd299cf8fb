//! Making and checking hashes of public nodes, whose bits may decide addresses.

use fdgs_kernels::subsets::HEIGHT;
use fdgs_kernels::{Lane, memory};

use super::SisHash;
use super::subset_sums::SubsetSums;
use crate::Error;
use crate::ground::{jobs, threads};
use crate::lattice::{batch, batch_mut};

/// The fewest hashes on a thread that repay the making of tables.
const FEWEST: usize = if cfg!(test) { 2 } else { 1024 };

/// The most hashes that share tables. Their sums stay in the second-level cache.
const MOST: usize = if cfg!(test) { 64 } else { 4096 };

impl<L: Lane> SisHash<L> {
    /// [`hash_pairs`](Self::hash_pairs) for public nodes, which is often faster.
    pub(crate) fn hash_pairs_vartime(
        &self,
        children: &[u8],
        parents: &mut [u8],
    ) -> Result<(), Error> {
        // In a tree that is far from full, each upper level has one node, with no right child.
        let (left, right) = children.split_at(parents.len());
        if left.len() == self.node_len() && right.iter().all(|&byte| byte == 0) {
            return self.matrix.expand().map(|matrix| self.hash_batch(matrix, left, parents));
        }
        let Some(share) = self.share(parents) else { return self.hash_pairs(children, parents) };
        let matrix = self.subset_sums()?;
        let hash = |(children, parents): (&[u8], &mut [u8])| {
            let values = matrix.mul_vartime(&self.field, children)?;
            self.write_nodes(&values, &mut vec![L::ZERO; self.node_bits()], parents);
            Ok(())
        };
        jobs::try_map(children.chunks(2 * share).zip(parents.chunks_mut(share)), hash).map(drop)
    }

    /// Whether public `parents`, which have no padding bit set, are the hashes of the pairs in
    /// `children`. Many are checked [by combinations](Self::combinations_agree), and not hashed.
    pub(crate) fn are_parents(&self, children: &[u8], parents: &[u8]) -> Result<bool, Error> {
        let Some(share) = self.share(parents) else {
            let mut hashed = memory::zeros(parents.len())?;
            return self.hash_pairs(children, &mut hashed).map(|()| hashed == parents);
        };
        // Before the jobs, or each of them may expand a copy.
        self.matrix.expand()?;
        let check = |(children, parents): (&[u8], &[u8])| {
            let reduced = parents.chunks_exact(self.node_len()).all(|node| self.is_reduced(node));
            Ok(reduced && self.combinations_agree(children, parents)?)
        };
        let verdicts = jobs::try_map(children.chunks(2 * share).zip(parents.chunks(share)), check)?;
        Ok(!verdicts.contains(&false))
    }

    /// Whether R·A·u = R·G·p for each pair u and its parent p, where R is a random matrix of t rows.
    ///
    /// A reduced p is the hash of u exactly if e = A·u − G·p is 0. Since q is prime, a uniform R takes
    /// a given e ≠ 0 to 0 with probability q^−t, and t makes that less than 2^−λ / q. R is drawn from
    /// a digest of the very bytes that are then tested, so any other choice of them meets a fresh R.
    fn combinations_agree(&self, children: &[u8], parents: &[u8]) -> Result<bool, Error> {
        let (field, hashes, dimension) = (&self.field, self.hashes, self.matrix.rows());
        // A seed has at least λ bits, and q is above 2^(k − 1). The rest of a strip comes free.
        let least = (8 * hashes.seed_len).div_ceil(field.bits() - 1) + 1;
        let rows = least.next_multiple_of(HEIGHT);

        let mut nodes = hashes.start();
        nodes.update(children);
        nodes.update(parents);
        let digest = hashes.finish(nodes, "tree/nodes", &[]);
        let mut random = vec![L::ZERO; rows * dimension];
        field.sample(&mut hashes.stream("tree/combinations", &[&digest]), &mut random);
        let (random, width) = (batch(&random, dimension), self.matrix.columns());

        let mut of_a = memory::zeros(rows * width)?;
        self.matrix.expand()?.transposed_mul_add(&random, &mut batch_mut(&mut of_a, width));
        let of_a = self.on_nodes(rows, 2, |j| of_a[j..].iter().step_by(width).copied())?;
        let of_g = self.on_nodes(rows, 1, |j| {
            let (weight, entry) = (L::new(1 << (j / dimension)), j % dimension);
            random.iter().map(move |row| field.mul(weight, row[entry]))
        })?;
        Ok(of_a.mul_vartime(field, children)? == of_g.mul_vartime(field, parents)?)
    }

    /// The bytes of `parents` in one job, if tables suit them.
    fn share(&self, parents: &[u8]) -> Option<usize> {
        // The browser's module is built for size, which vectorises the kernels alone.
        if cfg!(target_family = "wasm") {
            return None;
        }
        let pairs = parents.len() / self.node_len();
        // A few nodes start no threads.
        let threads = (pairs >= FEWEST).then(threads::count)?;
        let fits = SubsetSums::fits(self.matrix.columns(), self.field.modulus());
        let jobs = pairs.div_ceil(MOST).next_multiple_of(threads);
        (fits && pairs >= FEWEST * threads).then(|| pairs.div_ceil(jobs) * self.node_len())
    }

    fn subset_sums(&self) -> Result<&SubsetSums, Error> {
        if let Some(made) = self.subset_sums.get() {
            return Ok(made);
        }
        let matrix = self.matrix.expand()?;
        let made = self.on_nodes(self.matrix.rows(), 2, |j| matrix.column(j))?;
        Ok(self.subset_sums.get_or_init(|| made))
    }

    /// The matrix with a `column` for each bit of `arity` nodes, and a zero one for their padding.
    fn on_nodes<C: Iterator<Item = L>>(
        &self,
        rows: usize,
        arity: usize,
        column: impl Fn(usize) -> C,
    ) -> Result<SubsetSums, Error> {
        let (bits, len) = (self.node_bits(), self.node_len());
        let columns = (0..arity * bits).map(|j| (j / bits * 8 * len + j % bits, column(j)));
        SubsetSums::new(rows, arity * len, columns)
    }
}
