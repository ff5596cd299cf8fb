//! The verifier as the specification describes it. It makes every check, and names all that fail.

use std::collections::BTreeMap;

use fdgs_kernels::Lane;

use super::Deaf;
use super::arithmetic::{Element, dot};
use super::plain::Plain;
use crate::ground::testing::assert_fails;
use crate::proof::rows::testing::CONTEXT;

/// Each check, by the real verifier's words for it.
pub(super) const PHI: &str = crate::scheme::tests::FALSE_CLAIM;
pub(super) const PSI: &str = "sumcheck does not add up";
pub(super) const WORK: &str = "proof of work falls short";
pub(super) const COLUMNS: &str = "opened columns are not the committed ones";

pub(super) struct Parsed {
    commitment: Vec<u8>,
    pub(super) rounds: Vec<Vec<Element>>,
    pub(super) phi: Vec<Element>,
    pub(super) psi: Vec<Element>,
    pub(super) response: Vec<Element>,
    nonce: [u8; 8],
    /// The offset of the first column.
    pub(super) columns_at: usize,
    /// The salt and the residues of each.
    pub(super) columns: Vec<(Vec<u8>, Vec<u32>)>,
    path: Vec<u8>,
}

impl<L: Lane> Plain<L> {
    pub(super) fn parse(&self, proof: &[u8]) -> Parsed {
        let (rest, rows) = (&mut { proof }, self.plan.rows());
        let take = |rest: &mut &[u8], len: usize| rest.split_off(..len).unwrap().to_vec();
        let residues = |rest: &mut &[u8], len: usize| {
            let mut values = vec![L::ZERO; len];
            self.field.unpack(&take(rest, self.field.packed_len(len)), &mut values).unwrap();
            values
        };
        let list =
            |rest: &mut &[u8], count: usize| self.list(&residues(rest, count * self.plan.degree));
        let column = |rest: &mut &[u8]| {
            (take(rest, 16), residues(rest, rows).into_iter().map(L::get).collect())
        };
        Parsed {
            commitment: take(rest, 64),
            rounds: self.plan.round_degrees().map(|count| list(rest, count)).collect(),
            phi: list(rest, rows + 1),
            psi: list(rest, rows),
            response: list(rest, self.plan.code.size),
            nonce: take(rest, 8).try_into().unwrap(),
            columns_at: proof.len() - rest.len(),
            columns: (0..self.plan.code.queries).map(|_| column(rest)).collect(),
            path: rest.to_vec(),
        }
    }

    fn failures(&self, proof: &[u8]) -> Vec<&'static str> {
        let Parsed { commitment, rounds, phi, mut psi, response, nonce, columns, path, .. } =
            self.parse(proof);
        let digest = &mut self.start();
        let set = self.challenges(self.send(digest, "slim/commitment", &commitment));
        let round = |message: &Vec<Element>| {
            self.draw_list(&mut self.send(digest, "slim/round", &self.pack_list(message)), 1)
        };
        let z: Vec<_> = rounds.iter().flat_map(round).collect();
        psi.push(self.derive(&set, &rounds, &z, &phi));
        let stream = &mut self.send(digest, "slim/claims", &self.pack_claims(&phi, &psi).concat());
        let gammas = self.draw_list(stream, self.plan.rows());
        self.send(digest, "slim/response", &self.pack_list(&response));
        let zeros = self.work(digest, u64::from_le_bytes(nonce));
        let chosen = self.choose(self.send(digest, "slim/work", &nonce));

        let planes: Vec<_> =
            (0..self.plan.degree).map(|j| self.extend(&self.plane(&response, j))).collect();
        let leaf = |(column, (salt, values)): (usize, (Vec<u8>, Vec<u32>))| {
            let v = self.element(planes.iter().map(|plane| plane[self.plan.code.size + column]));
            let mask =
                v - values.iter().zip(&gammas).map(|(&value, &gamma)| gamma * v.lift(value)).sum();
            let mask = mask.coordinates[..self.plan.degree].iter().map(|&value| value as u32);
            let lanes: Vec<L> = values.into_iter().chain(mask).map(L::new).collect();
            (column, self.hash(0x04, &[salt, self.pack(&lanes)].concat()))
        };
        let root = self.climb(chosen.into_iter().zip(columns).map(leaf).collect(), &path);

        let [on_phi, on_psi] = self.forms(&z).map(|form| dot(&form, &response));
        let checks = [
            (PHI, on_phi == phi[0] + dot(&gammas, &phi[1..])),
            (PSI, on_psi == psi[0] + dot(&gammas, &psi[1..])),
            (WORK, zeros >= self.plan.work_bits),
            (COLUMNS, root == commitment[32..]),
        ];
        checks.into_iter().filter(|(_, holds)| !holds).map(|(check, _)| check).collect()
    }

    fn climb(&self, mut known: BTreeMap<usize, Vec<u8>>, path: &[u8]) -> Vec<u8> {
        let mut path = path.chunks(32);
        for _ in 0..self.plan.code.depth() {
            for node in known.keys().copied().collect::<Vec<_>>() {
                known.entry(node ^ 1).or_insert_with(|| path.next().unwrap().to_vec());
            }
            let lefts = known.iter().filter(|(node, _)| *node % 2 == 0);
            let parent = |(node, left): (&usize, &Vec<u8>)| {
                (node / 2, self.hash(0x05, &[&left[..], &known[&(node + 1)]].concat()))
            };
            known = lefts.map(parent).collect();
        }
        assert_eq!(path.next(), None);
        known.remove(&0).unwrap()
    }

    /// Requires that exactly this check fails, or none, and that the real verifier says the same.
    #[track_caller]
    pub(super) fn expect(&self, proof: &[u8], failure: Option<&str>) {
        assert_eq!(self.failures(proof), Vec::from_iter(failure));
        let input = &mut { proof };
        let verdict = match self.deaf {
            true => self.session.verify(&self.relation, &mut Deaf::default(), input),
            false => self.engine.verify(&self.relation, CONTEXT, input),
        };
        match failure {
            Some(check) => assert_fails(verdict, check),
            None => assert!(verdict.is_ok() && input.is_empty(), "{verdict:?}"),
        }
    }
}
