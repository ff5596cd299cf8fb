//! What a signature proves: "I know x such that p = bin(A·x) is a non-zero leaf under the root u,
//! and both ciphertexts encrypt that leaf's index." It is the paper's section 4.4. In a scope
//! it goes on: "and the tag is that of x, for one of the scope's uses."

use fdgs_kernels::{Buffer, Field, Lane};

use super::clause::{Clauses, Conjunction, Instance};
use super::clauses::{Encrypted, NonzeroLeaf, Tagged, Tree};
use super::places::Places;
use crate::Params;
use crate::lattice::tag::Tagger;
use crate::lattice::{Ciphertext, Encryption, EncryptionKey, SeededMatrix, SisHash};
use crate::params::Dimensions;
use crate::proof::Outline;

/// The public side.
pub(crate) struct Signing<'a, L: Lane> {
    pub(crate) hash: &'a SisHash<L>,
    pub(crate) encryption: &'a Encryption<L>,
    pub(crate) keys: &'a [EncryptionKey<L>; 2],
    /// G·u.
    pub(crate) root: Buffer<L>,
    pub(crate) ciphertexts: &'a [Ciphertext<L>; 2],
    /// Tᵢ for each use. With no scope, there is none and the tag is empty.
    pub(crate) tag_matrices: &'a [SeededMatrix<L>],
    pub(crate) tag: &'a [u8],
}

/// The signer's side.
pub(crate) struct Signer<L: Lane> {
    /// j₁ to j_ℓ: the index, highest bit first.
    pub(crate) index: Buffer<L>,
    /// For each level from the root down, the left and the right child of the node on the path.
    /// jᵢ says which of level i's is on the path (the paper's vᵢ), and which is its sibling (wᵢ).
    pub(crate) children: Buffer<L>,
    /// x.
    pub(crate) key: Buffer<L>,
    /// The coins of the first ciphertext, then those of the second.
    pub(crate) coins: Buffer<L>,
    pub(crate) tagger: Tagger<L>,
}

/// With no scope, `quota` is 0.
fn clauses<'a, L: Lane>(
    places: &mut Places,
    params: &Params,
    dimensions: &Dimensions,
    quota: usize,
) -> Clauses<Signing<'a, L>> {
    let tree = Tree::new(places, params, dimensions);
    let leaf = NonzeroLeaf::new(places, &tree);
    let encrypted = Encrypted::new(places, params, dimensions, tree.index);
    let tagged = (quota > 0).then(|| Tagged::new(places, params, tree.key, quota));
    let mut clauses: Clauses<_> = vec![Box::new(tree), Box::new(leaf), Box::new(encrypted)];
    clauses.extend(tagged.map(|tagged| Box::new(tagged) as _));
    clauses
}

pub(crate) fn outline(params: &Params, dimensions: &Dimensions, quota: usize) -> Outline {
    Places::lay_out(|places| clauses::<u32>(places, params, dimensions, quota)).0.outline
}

impl<L: Lane> Signing<'_, L> {
    pub(crate) fn relation(self, params: &Params, dimensions: &Dimensions) -> Conjunction<Self> {
        let quota = self.tag_matrices.len();
        Conjunction::new(self, |places| clauses(places, params, dimensions, quota))
    }
}

impl<L: Lane> Instance for Signing<'_, L> {
    type Lane = L;
    type Known = Signer<L>;

    fn field(&self) -> Field<L> {
        self.hash.field
    }
}
