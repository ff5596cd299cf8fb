//! The three proof systems behind one interface.

use std::io::{Read, Write};

use fdgs_kernels::{Buffer, Lane};

use super::ProofSystem;
use super::compact::Compact;
use super::cost::{Level, Size};
use super::rows::{self, Shape};
use super::slim::Slim;
use super::stern::{self, Block, Layout, Stern};
use super::work::{Sides, Work};
use crate::ground::codec::ReadFields;
use crate::{Error, Kind};

/// A relation that is stated both as constraints and for Stern.
pub(crate) trait Provable<L: Lane>: rows::Relation<L> {
    fn outline(&self) -> &Outline;
    fn stern(&self) -> Result<Box<dyn stern::Relation<L> + '_>, Error>;
}

/// The dimensions of a relation, from which each proof system makes its plan.
#[derive(Debug, Default)]
pub(crate) struct Outline {
    pub(crate) shape: Shape,
    pub(crate) selectors: usize,
    pub(crate) blocks: Vec<Block>,
    /// The rows of Stern's M.
    pub(crate) equations: usize,
    /// The entries of each dense matrix, and the vectors that one Stern round multiplies it by.
    pub(crate) matrices: Vec<(usize, usize)>,
}

/// What a prover takes besides the relation and the witness.
#[derive(Clone, Copy)]
pub(crate) struct Binding<'a> {
    /// What the challenges are bound to. It must determine the relation.
    pub(crate) context: &'a [u8],
    /// The source of all coins. It must be secret, and never be used with another context or witness.
    pub(crate) seed: &'a [u8],
}

/// The proof systems, for one level and modulus.
#[derive(Debug)]
pub(crate) struct Provers<L: Lane> {
    level: Level,
    pub(crate) stern: Stern<L>,
    pub(crate) compact: Compact<L>,
    pub(crate) slim: Slim<L>,
}

impl<L: Lane> Provers<L> {
    pub(crate) fn new(stern: Stern<L>, security: u32) -> Self {
        let field = stern.field();
        let (compact, slim) = (Compact::new(field, security), Slim::new(field, security));
        Self { level: Level { security, modulus: field.modulus() }, stern, compact, slim }
    }

    pub(crate) fn layout(&self, outline: &Outline) -> Result<Layout, Error> {
        Layout::new(&self.stern.field(), outline.selectors, &outline.blocks)
    }

    /// The size of a proof, or why `system` has none.
    pub(crate) fn size(&self, system: ProofSystem, outline: &Outline) -> Result<Size, Error> {
        Ok(match system {
            ProofSystem::Stern => self.stern.size(&self.layout(outline)?),
            ProofSystem::Compact => self.compact.plan(outline.shape)?.proof_size(),
            ProofSystem::Slim => self.slim.plan(outline.shape)?.proof_size(),
        })
    }

    #[cfg_attr(not(feature = "lab"), allow(dead_code, reason = "only the lab asks for work"))]
    pub(crate) fn work(&self, system: ProofSystem, outline: &Outline) -> Result<Sides, Error> {
        // Copies of a matrix share their challenges, so a set multiplies each matrix once.
        let combination = Work::products(outline.matrices.iter().map(|it| it.0).sum());
        Ok(match system {
            ProofSystem::Stern => self.stern.work(self.level, &self.layout(outline)?, outline),
            ProofSystem::Compact => self.compact.plan(outline.shape)?.work(combination),
            ProofSystem::Slim => self.slim.plan(outline.shape)?.work(combination),
        })
    }

    /// Refuses a relation that `system` cannot prove.
    pub(crate) fn check(&self, system: ProofSystem, outline: &Outline) -> Result<(), Error> {
        match system {
            ProofSystem::Stern => self.layout(outline).map(drop),
            ProofSystem::Compact => self.compact.plan(outline.shape).map(drop),
            ProofSystem::Slim => self.slim.session(outline.shape).map(drop),
        }
    }

    /// Proves `relation`, whether or not `witness` satisfies it.
    pub(crate) fn prove(
        &self,
        system: ProofSystem,
        relation: &dyn Provable<L>,
        witness: Buffer<L>,
        Binding { context, seed }: Binding<'_>,
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        match system {
            ProofSystem::Stern => {
                self.stern.prove_seeded(&*relation.stern()?, witness, context, seed, output)
            }
            ProofSystem::Compact => self.compact.prove(relation, &witness, context, seed, output),
            ProofSystem::Slim => self.slim.prove(relation, &witness, context, seed, output),
        }
    }

    /// Checks the proof that ends a file of this `kind`. The verdict says when a fault may as well
    /// be that of a sound proof about something else.
    pub(crate) fn verify(
        &self,
        (kind, system): (Kind, ProofSystem),
        relation: &dyn Provable<L>,
        context: &[u8],
        input: &mut dyn Read,
    ) -> Result<(), Error> {
        let verdict = match system {
            ProofSystem::Stern => self.stern.verify_prefix(&*relation.stern()?, context, input),
            ProofSystem::Compact => self.compact.verify(relation, context, input),
            ProofSystem::Slim => self.slim.verify(relation, context, input),
        };
        // A Stern proof carries its challenges. In the others the verifier derives them, and with
        // them the length of what is to follow.
        verdict.and_then(|()| input.end()).map_err(|cause| {
            let ambiguous = system != ProofSystem::Stern || matches!(cause, Error::Rejected(_));
            cause.verdict(kind, ambiguous)
        })
    }
}
