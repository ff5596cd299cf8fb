//! The clauses. Each file starts with the equations of its clause, in both forms. A field named
//! `on_…` is the place of the challenges that weigh those constraints.

mod decryption;
mod distance;
mod encrypted;
mod key_pair;
mod linear;
mod nonzero_leaf;
mod selection;
mod tagged;
mod tree;

pub(super) use decryption::Decryption;
pub(super) use distance::Distance;
pub(super) use encrypted::Encrypted;
use fdgs_kernels::{Buffer, Field, Lane};
pub(super) use key_pair::KeyPair;
pub(super) use linear::{Bounded, Linear};
pub(super) use nonzero_leaf::NonzeroLeaf;
use selection::Selection;
pub(super) use tagged::Tagged;
pub(super) use tree::Tree;

use super::clause::{Clause, Done, Rows, Sets, Weigh, Witness, products};
use super::opening::{Claim, Opening, Tracer};
use super::places::{Blocks, Place, Places, Secret};
use super::range::{Form, Range};
use super::signing::{Signer, Signing};
use crate::Params;
use crate::ground::jobs;
use crate::ground::secret::total;
use crate::lattice::{batch, batch_mut, gadget};
use crate::params::{Dimensions, Scheme};
use crate::proof::stern::Block;
