//! The prover as the specification describes it, and the ways in which a test makes it cheat.

use fdgs_kernels::Lane;

use super::arithmetic::{Element, coefficients, dot, eq, fold};
use super::plain::{Challenges, Plain};
use crate::proof::rows::testing::Table;
use crate::proof::slim::Plan;

/// What a prover does when the ψ that the verifier derives for the pad row is not the true one.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Bend {
    #[default]
    Nothing,
    /// Changes φ of the last row, in which P is linear, until the two agree.
    Phi,
    /// Changes ψ of the mask, for the γ that it expects.
    Psi,
    /// Changes the response where only ψ looks.
    Response,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cheat {
    /// Adds 1 to the first coefficient of this round.
    pub(super) lie_in_round: Option<usize>,
    /// Adds 1 to this φ.
    pub(super) false_phi: Option<usize>,
    pub(super) bend: Bend,
    /// Works for one zero bit too few.
    pub(super) lazy: bool,
}

impl<L: Lane> Plain<L> {
    pub(super) fn table(&self, witness: &[L]) -> Table<L> {
        let Plan { layout, code, degree, .. } = self.plan;
        let (mut coins, mut salt) = (self.hashes.stream("slim/coins", &[b"seed"]), vec![0; 32]);
        coins.fill(&mut salt);
        let (mut rows, pad_row) = (self.lay_out(witness), layout.rows());
        rows.resize(code.lanes, vec![L::ZERO; code.size]);
        for position in 0..code.size {
            for (lane, row) in rows.iter_mut().enumerate() {
                let hides_a_message =
                    lane == pad_row && position < (3 * self.plan.variables() + 2) * degree;
                if lane > pad_row || position >= layout.points || hides_a_message {
                    row[position] = self.draw(&mut coins, 1)[0];
                }
            }
        }
        rows[pad_row][layout.points + degree..][..degree].fill(L::ZERO);
        let rows = rows.iter().map(|row| self.extend(row)).collect();
        Table { salt, rows, salts: self.draw_salts(&mut coins) }
    }

    /// On H: the mask, each row, and the pad row.
    fn polynomials(&self, table: &Table<L>) -> Vec<Vec<Element>> {
        let (size, (rows, mask)) = (self.plan.code.size, table.rows.split_at(self.plan.rows()));
        let mask = (0..size).map(|position| self.element(mask.iter().map(|lane| lane[position])));
        let rows =
            rows.iter().map(|row| row[..size].iter().map(|&value| self.lift(value)).collect());
        std::iter::once(mask.collect()).chain(rows).collect()
    }

    /// Each round's padded message, and z.
    fn sumcheck(
        &self,
        table: &Table<L>,
        set: &Challenges,
        digest: &mut Vec<u8>,
        cheat: Cheat,
    ) -> (Vec<Vec<Element>>, Vec<Element>) {
        let (Plan { layout, code, degree, .. }, one) = (self.plan, self.zero.lift(1u8));
        let on_cube = |row: &Vec<L>| {
            (0..code.size)
                .map(|x| if x < layout.points { self.lift(row[x]) } else { self.zero })
                .collect()
        };
        let rows = &table.rows[..layout.rows()];
        let pis: Vec<_> =
            rows.iter().map(|row| self.element(row[layout.points..].to_vec())).collect();
        // The Fᵢ, then the aᵢ, and last eq(τ, ·).
        let mut tables: Vec<Vec<Element>> =
            rows.iter().map(on_cube).chain(set.weights.clone()).collect();
        tables.push((0..code.size).map(|x| eq(&set.tau, &self.corner(x))).collect());

        let mut pads =
            table.rows[layout.rows()].chunks(degree).map(|pad| self.element(pad.to_vec()));
        let (mut rounds, mut z) = (Vec::new(), Vec::new());
        for (round, powers) in self.plan.round_degrees().enumerate() {
            let sum_at = |x: usize| {
                let x = self.zero.lift(x as u64);
                let folded: Vec<_> = tables.iter().map(|table| fold(table, x)).collect();
                let term = |rest: usize| {
                    let mut at: Vec<_> = folded.iter().map(|table| table[rest]).collect();
                    if round + 1 == self.plan.variables() {
                        at.iter_mut().zip(&pis).for_each(|(f, &pi)| *f = *f + x * (one - x) * pi);
                    }
                    let (f, a) = at[..2 * rows.len()].split_at(rows.len());
                    self.summand(f, a, at[2 * rows.len()], &set.delta)
                };
                (0..folded[0].len()).map(term).sum()
            };
            let plain = coefficients(&(0..=powers).map(sum_at).collect::<Vec<_>>());
            let mut message: Vec<_> =
                plain[1..].iter().zip(&mut pads).map(|(&c, pad)| c + pad).collect();
            if cheat.lie_in_round == Some(round) {
                message[0] = message[0] + one;
            }
            z.extend(
                self.draw_list(&mut self.send(digest, "slim/round", &self.pack_list(&message)), 1),
            );
            tables = tables.iter().map(|table| fold(table, z[round])).collect();
            rounds.push(message);
        }
        (rounds, z)
    }

    /// The proof, and by how much the derived ψ exceeds the true one.
    pub(super) fn run(&self, table: &Table<L>, cheat: Cheat) -> (Vec<u8>, Element) {
        let (tree, mut digest, one) = (self.tree(table), self.start(), self.zero.lift(1u8));
        let commitment = [&table.salt[..], &tree[tree.len() - 1][0]].concat();
        let set = self.challenges(self.send(&mut digest, "slim/commitment", &commitment));
        let (rounds, z) = self.sumcheck(table, &set, &mut digest, cheat);

        let (polynomials, pad_row) = (self.polynomials(table), self.plan.rows());
        let [mut phi, mut psi] = self
            .forms(&z)
            .map(|form| polynomials.iter().map(|values| dot(&form, values)).collect::<Vec<_>>());
        cheat.false_phi.inspect(|&claim| phi[claim] = phi[claim] + one);
        if cheat.bend == Bend::Phi {
            let before = self.derive(&set, &rounds, &z, &phi);
            phi[pad_row - 1] = phi[pad_row - 1] + one;
            let after = self.derive(&set, &rounds, &z, &phi);
            phi[pad_row - 1] =
                phi[pad_row - 1] + (psi[pad_row] - after) * (after - before).invert();
        }
        let excess = self.derive(&set, &rounds, &z, &phi) - psi[pad_row];
        psi[pad_row] = psi[pad_row] + excess;
        let gammas = |digest: &mut Vec<u8>, psi: &[Element]| {
            let stream =
                &mut self.send(digest, "slim/claims", &self.pack_claims(&phi, psi).concat());
            [vec![one], self.draw_list(stream, pad_row)].concat()
        };
        if cheat.bend == Bend::Psi {
            psi[0] = psi[0] - excess * gammas(&mut digest.clone(), &psi)[pad_row];
        }
        let gammas = gammas(&mut digest, &psi);

        let at = |x: usize| {
            dot(&gammas, &polynomials.iter().map(|values| values[x]).collect::<Vec<_>>())
        };
        let mut response: Vec<_> = (0..self.plan.code.size).map(at).collect();
        if cheat.bend == Bend::Response {
            let omega = &mut response[self.plan.layout.points + self.plan.degree];
            *omega = *omega + excess * gammas[pad_row];
        }
        let [phi, psi, _] = self.pack_claims(&phi, &psi);
        let rounds: Vec<u8> = rounds.iter().flat_map(|message| self.pack_list(message)).collect();
        let end = self.finish(table, &tree, digest, &response, cheat.lazy);
        ([commitment, rounds, phi, psi, end].concat(), excess)
    }

    /// The response, the nonce, the columns and their path.
    pub(super) fn finish(
        &self,
        table: &Table<L>,
        tree: &[Vec<Vec<u8>>],
        mut digest: Vec<u8>,
        response: &[Element],
        lazy: bool,
    ) -> Vec<u8> {
        let (response, bits) = (self.pack_list(response), self.plan.work_bits);
        self.send(&mut digest, "slim/response", &response);
        let enough = |&nonce: &u64| match self.work(&digest, nonce) {
            zeros if lazy => zeros + 1 == bits,
            zeros => zeros >= bits,
        };
        let nonce = (0..).find(enough).unwrap().to_le_bytes();
        let columns = self.choose(self.send(&mut digest, "slim/work", &nonce));
        let leaves = columns.iter().flat_map(|&column| self.leaf(table, column, self.plan.rows()));
        [response, nonce.to_vec(), leaves.collect(), self.path(tree, &columns)].concat()
    }

    pub(super) fn prove(&self, table: &Table<L>, cheat: Cheat) -> Vec<u8> {
        self.run(table, cheat).0
    }
}
