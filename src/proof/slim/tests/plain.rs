//! The formulas of `docs/spec/slim.md`, which the plain prover and verifier share.

use std::ops::Deref;

use fdgs_kernels::{Lane, WideXof};

use super::Deaf;
use super::arithmetic::{Element, eq, fold};
use crate::proof::rows::Relation;
use crate::proof::rows::testing::{CONTEXT, Dense, PlainRows};
use crate::proof::slim::session::Session;
use crate::proof::slim::transcript::Transcript;
use crate::proof::slim::{Plan, Slim};

pub(super) struct Plain<L: Lane> {
    pub(super) engine: Slim<L>,
    pub(super) session: Session<L>,
    pub(super) relation: Dense<L>,
    pub(super) plan: Plan,
    rows: PlainRows<L>,
    pub(super) zero: Element,
    /// Whether challenges come from a [`Deaf`] verifier, and not from the hash.
    pub(super) deaf: bool,
}

impl<L: Lane> Deref for Plain<L> {
    type Target = PlainRows<L>;

    fn deref(&self) -> &PlainRows<L> {
        &self.rows
    }
}

/// The challenges after the commitment.
pub(super) struct Challenges {
    pub(super) delta: Vec<Element>,
    pub(super) tau: Vec<Element>,
    /// Each aᵢ on the cube.
    pub(super) weights: Vec<Vec<Element>>,
    pub(super) sum: Element,
}

impl<L: Lane> Plain<L> {
    pub(super) fn new(relation: Dense<L>) -> Self {
        let (field, engine) = (relation.field, Slim::new(relation.field, 16));
        let session = Session::new(field, 16, engine.plan(relation.shape()).unwrap()).unwrap();
        let (plan, constant) = (session.plan, session.extension.constant().get().into());
        let zero = Element {
            coordinates: [0; 8],
            modulus: field.modulus().into(),
            degree: plan.degree,
            constant,
        };
        let rows = PlainRows::new(field, plan.layout, plan.code);
        Self { engine, session, relation, plan, rows, zero, deaf: false }
    }

    pub(super) fn lift(&self, residue: L) -> Element {
        self.zero.lift(residue.get())
    }

    /// The element with these `coordinates`.
    pub(super) fn element(&self, coordinates: impl IntoIterator<Item = L>) -> Element {
        self.zero.with(coordinates.into_iter().map(L::get))
    }

    /// The list of elements with these `residues`: coordinate 0 of each, then coordinate 1, and so on.
    pub(super) fn list(&self, residues: &[L]) -> Vec<Element> {
        let count = residues.len() / self.plan.degree;
        (0..count).map(|i| self.element(residues[i..].iter().step_by(count).copied())).collect()
    }

    pub(super) fn plane(&self, list: &[Element], j: usize) -> Vec<L> {
        list.iter().map(|element| L::new(element.coordinates[j] as u32)).collect()
    }

    pub(super) fn pack_list(&self, list: &[Element]) -> Vec<u8> {
        self.pack(&(0..self.plan.degree).flat_map(|j| self.plane(list, j)).collect::<Vec<_>>())
    }

    pub(super) fn draw_list(&self, stream: &mut WideXof, count: usize) -> Vec<Element> {
        self.list(&self.draw(stream, count * self.plan.degree))
    }

    /// The digest before any message.
    pub(super) fn start(&self) -> Vec<u8> {
        if self.deaf { Deaf::default().digest().to_vec() } else { CONTEXT.to_vec() }
    }

    /// Moves `digest` past a message, and returns the challenges that follow.
    pub(super) fn send(&self, digest: &mut Vec<u8>, label: &str, message: &[u8]) -> WideXof {
        *digest = match self.deaf {
            true => vec![digest[0] + 1],
            false => self.hashes.digest_long(message, label, &[digest]).to_vec(),
        };
        self.hashes.stream("slim/challenges", &[digest])
    }

    pub(super) fn challenges(&self, mut stream: WideXof) -> Challenges {
        let delta = self.draw_list(&mut stream, self.factors().count());
        let tau = self.draw_list(&mut stream, self.plan.variables());
        let (mut sums, mut sets) = (Vec::new(), Vec::new());
        for _ in 0..self.plan.degree {
            let mut weights = vec![L::ZERO; self.plan.layout.shape.len()];
            sums.extend(self.relation.combine(&mut stream, &mut [&mut weights]).unwrap());
            sets.push(self.lay_out(&weights));
        }
        let row =
            |i: usize| self.list(&sets.iter().flat_map(|set| set[i].clone()).collect::<Vec<_>>());
        let weights = (0..self.plan.layout.rows()).map(row).collect();
        Challenges { delta, tau, weights, sum: self.element(sums) }
    }

    /// The corner of the cube with this `position`.
    pub(super) fn corner(&self, position: usize) -> Vec<Element> {
        (0..self.plan.variables())
            .rev()
            .map(|bit| self.zero.lift((position >> bit & 1) as u8))
            .collect()
    }

    /// P, from the values at one point of the Fᵢ, of the aᵢ, and of eq(τ, ·).
    pub(super) fn summand(
        &self,
        f: &[Element],
        a: &[Element],
        eq: Element,
        delta: &[Element],
    ) -> Element {
        let defects =
            self.factors().zip(delta).map(|([x, y, z], &delta)| delta * (f[x] * f[y] - f[z]));
        super::arithmetic::dot(a, f) + eq * defects.sum()
    }

    /// The coefficients on H of φ and of ψ.
    pub(super) fn forms(&self, z: &[Element]) -> [Vec<Element>; 2] {
        let (Plan { layout, degree, .. }, one) = (self.plan, self.zero.lift(1u8));
        let (mut phi, mut psi) = (vec![self.zero; self.plan.code.size], Vec::new());
        (0..layout.points).for_each(|position| phi[position] = eq(z, &self.corner(position)));
        let (half, last) = (self.zero.lift(2u8).invert(), z[z.len() - 1]);
        for (round, powers) in self.plan.round_degrees().enumerate() {
            for power in 1..=powers as u128 {
                let term = (z[round].pow(power) - half) * half.pow((z.len() - 1 - round) as u128);
                psi.extend((0..degree).map(|j| term * self.zero.basis(j)));
            }
        }
        psi.resize(phi.len(), self.zero);
        for j in 0..degree {
            phi[layout.points + j] = last * (one - last) * self.zero.basis(j);
            psi[layout.points + degree + j] = self.zero.basis(j);
        }
        [phi, psi]
    }

    /// What ψ of the pad row must be, given `phi` of the mask and then of each row.
    pub(super) fn derive(
        &self,
        set: &Challenges,
        rounds: &[Vec<Element>],
        z: &[Element],
        phi: &[Element],
    ) -> Element {
        let half = self.zero.lift(2u8).invert();
        let claim = rounds.iter().zip(z).fold(set.sum, |claim, (message, z)| {
            claim * half + (1..).zip(message).map(|(j, &c)| c * (z.pow(j) - half)).sum()
        });
        let at_z =
            |table: &Vec<Element>| z.iter().fold(table.clone(), |table, &x| fold(&table, x))[0];
        let a: Vec<_> = set.weights.iter().map(at_z).collect();
        claim - self.summand(&phi[1..=a.len()], &a, eq(&set.tau, z), &set.delta)
    }

    /// The message of the claims, with the derived ψ apart at its end.
    pub(super) fn pack_claims(&self, phi: &[Element], psi: &[Element]) -> [Vec<u8>; 3] {
        let (sent, derived) = psi.split_at(psi.len() - 1);
        [phi, sent, derived].map(|list| self.pack_list(list))
    }

    /// The zero bits that `nonce` achieves after `digest`.
    pub(super) fn work(&self, digest: &[u8], nonce: u64) -> u32 {
        let hash = self.hash(0x06, &[&nonce.to_le_bytes(), digest].concat());
        u32::from_le_bytes(*hash.first_chunk().unwrap()).trailing_zeros()
    }
}
