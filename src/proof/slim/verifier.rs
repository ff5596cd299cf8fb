//! The verifier.

use std::io::Read;

use fdgs_kernels::extension::Elements;
use fdgs_kernels::{Buffer, Lane, Matrix, WideXof};

use super::claims::{Forms, eq};
use super::session::{Batching, Claims, Session};
use super::transcript::{Hashed, Transcript};
use super::{Plan, Slim};
use crate::Error;
use crate::ground::codec::ReadFields;
use crate::ground::jobs;
use crate::ground::pool::Pool;
use crate::proof::rows::{Opened, Relation};

/// A proof up to its columns. The plan fixes every length.
struct Messages<L: Lane> {
    /// The salt and the root.
    commitment: Vec<u8>,
    rounds: Vec<Elements<L>>,
    phi: Elements<L>,
    /// ψ of the mask and of each row, without the pad row.
    psi: Elements<L>,
    response: Elements<L>,
    nonce: u64,
}

/// The last two challenges.
struct Query<L: Lane> {
    gammas: Elements<L>,
    chosen: Vec<usize>,
}

impl<L: Lane> Slim<L> {
    /// Reads exactly one proof, and checks it.
    pub(crate) fn verify(
        &self,
        relation: &dyn Relation<L>,
        context: &[u8],
        input: &mut dyn Read,
    ) -> Result<(), Error> {
        let session = self.session(relation.shape())?;
        session.verify(relation, &mut Hashed::new(session.hashes, context), input)
    }
}

impl<L: Lane> Session<L> {
    pub(super) fn verify(
        &self,
        relation: &dyn Relation<L>,
        transcript: &mut dyn Transcript,
        input: &mut dyn Read,
    ) -> Result<(), Error> {
        let messages = self.read(input)?;
        let query = jobs::enter(|| self.check_claims(relation, &messages, transcript))?;
        let opened = self.columns.read(&query.chosen, self.plan.rows(), input)?;
        let root = &messages.commitment[self.hashes.digest_len..];
        let whole = jobs::enter(|| self.fill_in(opened, &messages.response, &query))?;
        self.columns.check(root, &query.chosen, &whole)
    }

    fn read(&self, input: &mut dyn Read) -> Result<Messages<L>, Error> {
        let commitment = input.vec(2 * self.hashes.digest_len)?;
        let mut list = |count: usize| {
            let mut list = self.extension.zeros(count);
            let bytes = input.vec(self.field.packed_len(list.len()))?;
            self.field.unpack(&bytes, &mut list).map_err(Error::malformed).map(|()| list)
        };
        let rounds = self.plan.round_degrees().map(&mut list).collect::<Result<_, _>>()?;
        let [_, phi, psi, response] = self.plan.elements();
        let (phi, psi, response) = (list(phi)?, list(psi)?, list(response)?);
        Ok(Messages { commitment, rounds, phi, psi, response, nonce: input.u64()? })
    }

    /// Everything but the columns.
    fn check_claims(
        &self,
        relation: &dyn Relation<L>,
        messages: &Messages<L>,
        transcript: &mut dyn Transcript,
    ) -> Result<Query<L>, Error> {
        let extension = &self.extension;
        let mut batching = self.after_commitment(transcript, &messages.commitment);
        let rounds = messages.rounds.iter().map(|message| self.after_round(transcript, message));
        let point = Elements::join(&rounds.collect::<Vec<_>>());
        let forms = Forms::new(extension, &self.plan, &point);

        // Each round halves the claim and adds its message's terms. What is left after taking away
        // P(z) must be what the pads added, which is ψ of the pad row.
        let mut left = extension.dot(&forms.on_messages, &Elements::join(&messages.rounds));
        let halved = self.field.invert(self.field.reduce(self.plan.code.size as u64));
        let values = messages.phi.part(1..self.plan.rows());
        let (sum, weights) = self.weights_at(relation, &mut batching.constraints, &forms)?;
        self.field.add_scaled(&mut left, &sum, halved);
        extension.sub(&mut left, &extension.dot(&weights, &values));
        extension.sub(&mut left, &self.quadratic_part(&batching, &point, &values));
        let claims =
            Claims { phi: messages.phi.clone(), psi: Elements::join([&messages.psi, &left]) };

        let gammas = self.after_claims(transcript, &claims);
        let factors = Elements::join([&extension.lift(L::ONE), &gammas]);
        let holds = |form: &Elements<L>, claimed: &Elements<L>| {
            *extension.dot(form, &messages.response) == *extension.dot(&factors, claimed)
        };
        if !holds(&forms.phi, &claims.phi) {
            return Err(Error::Rejected(
                "its response disagrees with the values claimed for its rows",
            ));
        }
        if !holds(&forms.psi, &claims.psi) {
            return Err(Error::Rejected("its sumcheck does not add up"));
        }
        if !self.after_response(transcript, &messages.response).is_solved_by(messages.nonce) {
            return Err(Error::Rejected("its proof of work falls short"));
        }
        Ok(Query { gammas, chosen: self.after_work(transcript, messages.nonce) })
    }

    /// ρ·u, and aᵢ(z) for each row. Each coordinate of the weights is written, laid out and multiplied
    /// while it is in cache, and the next takes its place.
    #[inline(never)] // `fdgs profile` finds it by name.
    fn weights_at(
        &self,
        relation: &dyn Relation<L>,
        stream: &mut WideXof,
        forms: &Forms<L>,
    ) -> Result<(Elements<L>, Elements<L>), Error> {
        let (Plan { layout, degree, .. }, spares) = (self.plan, Pool::default());
        let (at_z, mut coordinates) = (forms.phi.part(0..layout.points), Vec::new());
        let fresh = || {
            let table = |(kind, rows)| {
                Matrix::try_zeros(self.field, layout.points, rows).map(|it| (kind, it))
            };
            let tables: Vec<_> = layout.kinds().map(table).collect::<Result<_, _>>()?;
            Ok::<_, Error>((Buffer::try_public(layout.shape.len())?, tables))
        };
        relation.draw(stream, degree, &mut |weigh| {
            coordinates = jobs::try_map(0..degree, |set| {
                let (mut weights, mut tables) = Option::map_or_else(spares.take(), fresh, Ok)?;
                let (sum, mut rows) = (weigh(set, &mut weights), Vec::new());
                for (kind, table) in &mut tables {
                    table.whole().write(&weights[kind.clone()]);
                    rows.push(self.combine_lines(table, &at_z));
                }
                spares.give(Some((weights, tables)));
                Ok(([sum], Elements::join(&rows)))
            })?;
            Ok(())
        })?;
        let rows = coordinates.iter().map(|(_, rows)| &rows[..]);
        let sum = Elements::from_planes(coordinates.iter().map(|(sum, _)| &sum[..]));
        Ok((sum, self.extension.assemble_lists(layout.rows(), rows)))
    }

    /// eq(τ, z)·Σ δ·(F_x(z)·F_y(z) − F_z(z)), where a row of bits is its own x, y and z.
    fn quadratic_part(
        &self,
        batching: &Batching<L>,
        point: &Elements<L>,
        values: &Elements<L>,
    ) -> Elements<L> {
        let (extension, bit_rows) = (&self.extension, self.plan.layout.bit_rows());
        let [x, y, z] = [0, 1, 2].map(|slot| {
            let mut list = extension.zeros(batching.products.count());
            for (own, plane) in list.planes_mut().zip(values.planes()) {
                let (bits, triples) = plane.split_at(bit_rows);
                let picked = bits.iter().chain(triples.iter().skip(slot).step_by(3));
                own.iter_mut().zip(picked).for_each(|(own, &value)| *own = value);
            }
            list
        });
        let mut defects = extension.product(&x, &y);
        extension.sub(&mut defects, &z);
        let (sum, factors) =
            (extension.dot(&batching.products, &defects), eq(extension, &batching.point, point));
        (0..point.count()).fold(sum, |sum, round| extension.product(&sum, &factors.at(round)))
    }

    /// The whole leaves: each with v − Σ γᵢ·rowᵢ where the mask was left out. So they lie under the
    /// root only if the response is right in every opened column.
    #[inline(never)] // `fdgs profile` finds it by name.
    fn fill_in(
        &self,
        opened: Opened,
        response: &Elements<L>,
        query: &Query<L>,
    ) -> Result<Opened, Error> {
        let (columns, plan, width) = (&self.columns, &self.plan, self.width());
        let mut table = columns.read_leaves(&opened.leaves, plan.rows())?;
        let combined =
            self.combine_lanes(&Matrix::secret(self.field, width, &table)?, &query.gammas);

        let narrow = columns.width(plan.degree);
        let mut coefficients = vec![L::ZERO; plan.code.size * narrow];
        for (lane, plane) in response.planes().enumerate() {
            coefficients[lane..]
                .iter_mut()
                .step_by(narrow)
                .zip(plane)
                .for_each(|(own, &value)| *own = value);
        }
        columns.interpolation.apply(&mut coefficients);
        let responses =
            self.evaluate(&Matrix::secret(self.field, narrow, &coefficients)?, &query.chosen);

        for (rank, (line, response)) in
            table.chunks_exact_mut(width).zip(responses.chunks_exact(narrow)).enumerate()
        {
            for ((mask, &value), plane) in
                line[plan.rows()..].iter_mut().zip(response).zip(combined.planes())
            {
                *mask = self.field.sub(value, plane[rank]);
            }
        }
        let sent = opened.leaves.chunks_exact(columns.leaf_len(plan.rows()));
        let salts: Vec<u8> = sent.flat_map(|leaf| &leaf[..self.hashes.seed_len]).copied().collect();
        let mut leaves = vec![0; query.chosen.len() * columns.leaf_len(plan.code.lanes)];
        columns.write_leaves(&salts, &table, plan.code.lanes, &mut leaves);
        Ok(Opened { leaves, ..opened })
    }
}
