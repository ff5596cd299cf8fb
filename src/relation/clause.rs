//! What a clause is, and how a list of them becomes the relation that a proof system takes.

use fdgs_kernels::{Buffer, Field, Lane, WideXof, memory};

use super::places::{Place, Places, Secret};
use super::range::Form;
use crate::ground::jobs;
use crate::lattice::batch;
use crate::proof::rows::{self, Shape, Weigher};
use crate::proof::stern::{self, Block};
use crate::proof::{Outline, Provable};
use crate::{Error, ProofSystem};

/// The public side of a relation.
pub(crate) trait Instance: Sync {
    type Lane: Lane;
    /// The prover's side.
    type Known;

    fn field(&self) -> Field<Self::Lane>;
}

/// One part of a relation. Its constructor takes its [places](Places), which is all that it holds.
pub(super) trait Clause<I: Instance>: Sync {
    /// Writes the clause's secrets.
    fn assign(&self, public: &I, known: &I::Known, witness: &mut Witness<I::Lane>) -> Done;

    /// Writes the clause's rows of Stern's `target`, and returns its rows of M, if it has any.
    fn stern<'a>(&'a self, _public: &'a I, _target: &mut [I::Lane]) -> Rows<'a, I::Lane> {
        Ok(Box::new(|_, _| ()))
    }

    /// Multiplies the clause's matrices by all `sets` of challenges at once, and returns what is
    /// left to do for each set.
    fn constraints<'a>(&'a self, public: &'a I, sets: Sets<'a, I::Lane>) -> Weigh<'a, I::Lane>;
}

pub(super) type Done = Result<(), Error>;
pub(super) type Clauses<I> = Vec<Box<dyn Clause<I>>>;
pub(super) type Sets<'a, L> = &'a [&'a [L]];

/// Writes some rows of M·input to the output that goes with each input.
type Apply<'a, L> = Box<dyn Fn(&[&[L]], &mut [&mut [L]]) + Sync + 'a>;
pub(super) type Rows<'a, L> = Result<Apply<'a, L>, Error>;

/// For the set ρ with this number, adds a clause's share of ρᵀM to the weights, and returns its
/// share of ρ·u. A clause may overwrite the weights of its own places, which no earlier clause knows.
pub(super) type Weigh<'a, L> = Result<Box<dyn Fn(usize, &mut [L]) -> L + Send + Sync + 'a>, Error>;

/// A witness in the making.
pub(super) struct Witness<L: Lane> {
    pub(super) form: Form,
    pub(super) field: Field<L>,
    pub(super) entries: Buffer<L>,
}

impl<L: Lane> Witness<L> {
    pub(super) fn set(&mut self, secret: Secret, values: &[L]) -> Done {
        let place = if self.form == Form::Stern { secret.blocks.digits } else { secret.bits };
        secret.range.write(self.form, &self.field, values, &mut self.entries[place])
    }

    /// Writes the triple (x, y, x·y) at `place`, and returns the product.
    pub(super) fn set_triple(&mut self, place: Place, x: L, y: L) -> L {
        let product = self.field.mul(x, y);
        self.entries[place].copy_from_slice(&[x, y, product]);
        product
    }
}

/// For each of `sets`, the `len` residues that `multiply` makes of its challenges at `place`.
pub(super) fn products<L: Lane>(
    sets: Sets<'_, L>,
    (place, len): (Place, usize),
    multiply: impl FnOnce(&[&[L]], &mut [&mut [L]]) -> Done,
) -> Result<Vec<Vec<L>>, Error> {
    let vectors: Vec<&[L]> = sets.iter().map(|set| &set[place]).collect();
    let mut sums = sets.iter().map(|_| memory::zeros(len)).collect::<Result<Vec<_>, _>>()?;
    multiply(&vectors, &mut sums.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>())?;
    Ok(sums)
}

/// An instance, and the clauses that all hold of it.
pub(crate) struct Conjunction<I: Instance> {
    pub(crate) public: I,
    places: Places,
    clauses: Clauses<I>,
}

impl<I: Instance> Conjunction<I> {
    pub(super) fn new(public: I, place: impl Fn(&mut Places) -> Clauses<I>) -> Self {
        let (places, clauses) = Places::lay_out(place);
        Self { public, places, clauses }
    }

    /// The witness that `system` takes, whether or not what is `known` satisfies the clauses.
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(crate) fn witness(
        &self,
        system: ProofSystem,
        known: &I::Known,
    ) -> Result<Buffer<I::Lane>, Error> {
        let (form, len) = match system {
            ProofSystem::Stern => (Form::Stern, self.places.digits),
            _ => (Form::Constraints, self.places.outline.shape.len()),
        };
        let (field, entries) = (self.public.field(), Buffer::try_new(len)?);
        let mut witness = Witness { form, field, entries };
        self.clauses.iter().try_for_each(|it| it.assign(&self.public, known, &mut witness))?;
        Ok(witness.entries)
    }
}

impl<L: Lane, I: Instance<Lane = L>> Provable<L> for Conjunction<I> {
    fn outline(&self) -> &Outline {
        &self.places.outline
    }

    fn stern(&self) -> Result<Box<dyn stern::Relation<L> + '_>, Error> {
        let mut target = memory::zeros(self.outline().equations)?;
        let rows = self.clauses.iter().map(|clause| clause.stern(&self.public, &mut target));
        let rows = rows.collect::<Result<_, _>>()?;
        Ok(Box::new(SternForm { outline: self.outline(), rows, target }))
    }
}

impl<L: Lane, I: Instance<Lane = L>> rows::Relation<L> for Conjunction<I> {
    fn shape(&self) -> Shape {
        self.places.outline.shape
    }

    #[inline(never)] // `fdgs profile` finds it by name.
    fn draw(
        &self,
        stream: &mut WideXof,
        count: usize,
        work: &mut dyn FnMut(&Weigher<L>) -> Done,
    ) -> Done {
        let (field, Places { challenges, secrets, .. }) = (&self.public.field(), &self.places);
        let mut drawn = memory::zeros(count.saturating_mul(*challenges))?;
        field.sample(stream, &mut drawn);
        let sets = batch(&drawn, *challenges);
        let clauses = jobs::try_map(&self.clauses, |it| it.constraints(&self.public, &sets))?;
        work(&|set, weights| {
            weights.fill(L::ZERO);
            let sum =
                clauses.iter().fold(L::ZERO, |sum, weigh| field.add(sum, weigh(set, weights)));
            secrets.iter().fold(sum, |sum, Secret { range, bits, values, .. }| {
                field.add(sum, range.spread(field, &mut weights[*bits], values.len))
            })
        })
    }
}

struct SternForm<'a, L> {
    outline: &'a Outline,
    rows: Vec<Apply<'a, L>>,
    target: Vec<L>,
}

impl<L: Lane> stern::Relation<L> for SternForm<'_, L> {
    fn blocks(&self) -> Vec<Block> {
        self.outline.blocks.clone()
    }

    fn selectors(&self) -> usize {
        self.outline.selectors
    }

    fn target(&self) -> &[L] {
        &self.target
    }

    fn apply(&self, inputs: &[&[L]], outputs: &mut [&mut [L]]) {
        self.rows.iter().for_each(|apply| apply(inputs, outputs));
    }

    /// The largest matrix decides. One that comes from memory takes more vectors to pay for.
    fn batch_len(&self) -> usize {
        let (entries, vectors) = self.outline.matrices.iter().copied().max().unwrap_or_default();
        let wanted: usize = if entries < 1 << 22 { 6 } else { 48 };
        wanted.div_ceil(vectors.max(1)).next_multiple_of(3)
    }
}
