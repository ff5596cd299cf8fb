//! Zero knowledge: the simulator, and the pads that make real proofs look like its output.

use std::collections::BTreeSet;

use super::arithmetic::dot;
use super::{Deaf, SHAPE, instance};
use crate::ground::testing::{Seeded, eliminate};
use crate::proof::rows::Code;
use crate::proof::rows::testing::Table;
use crate::proof::slim::Plan;
use crate::proof::slim::session::Session;
use crate::scheme::tests::{Width, on_both_widths};

on_both_widths!(
    the_simulator_convinces_the_verifier_without_a_witness,
    the_pads_cover_all_that_is_sent_and_none_can_be_spared,
    every_column_has_a_salt_of_its_own,
);

fn the_simulator_convinces_the_verifier_without_a_witness<L: Width>() {
    let (mut plain, _) = instance::<L>(SHAPE);
    // Not even a true statement is needed: this one says 0 = 1.
    plain.relation.rows[0].fill(L::ZERO);
    plain.relation.target[0] = L::ONE;
    plain.deaf = true;
    let (plan, rows, digest) = (plain.plan, plain.plan.rows(), &mut plain.start());
    let set = plain.challenges(plain.send(digest, "", &[]));
    let z: Vec<_> = (0..plan.variables())
        .flat_map(|_| plain.draw_list(&mut plain.send(digest, "", &[]), 1))
        .collect();
    let gammas = plain.draw_list(&mut plain.send(digest, "", &[]), rows);

    let coins = &mut plain.hashes.stream("test", &[]);
    let rounds: Vec<_> = plan.round_degrees().map(|count| plain.draw_list(coins, count)).collect();
    let [mut phi, mut psi, response] =
        [rows + 1, rows, plan.code.size].map(|count| plain.draw_list(coins, count));
    psi.push(plain.derive(&set, &rounds, &z, &phi));
    for (form, claims) in plain.forms(&z).iter().zip([&mut phi, &mut psi]) {
        claims[0] = dot(form, &response) - dot(&gammas, &claims[1..]);
    }
    let mut lanes: Vec<_> = (0..rows).map(|_| plain.draw(coins, plain.points.len())).collect();
    for j in 0..plan.degree {
        let mut mask = plain.extend(&plain.plane(&response, j));
        for (row, gamma) in lanes.iter().zip(plain.plane(&gammas, j)) {
            plain.field.add_scaled(&mut mask, row, plain.field.neg(gamma));
        }
        lanes.push(mask);
    }

    let table = Table { salt: vec![0; 32], rows: lanes, salts: plain.draw_salts(coins) };
    let (tree, [phi, psi, _]) = (plain.tree(&table), plain.pack_claims(&phi, &psi));
    let rounds = rounds.iter().flat_map(|message| plain.pack_list(message)).collect();
    let end = plain.finish(&table, &tree, digest.clone(), &response, false);
    plain
        .expect(&[table.salt, tree[tree.len() - 1].concat(), rounds, phi, psi, end].concat(), None);
}

/// With the challenges fixed, nudges each of the real prover's coins, and sees how all that it sends
/// moves, but for the mask's two claims, which the verifier could work out. The coins must reach
/// every direction. Without any one kind, the rest must not explain a change of witness.
fn the_pads_cover_all_that_is_sent_and_none_can_be_spared<L: Width>() {
    let (mut plain, witness) = instance::<L>(SHAPE);
    // With no constraint on the first bit, there are two witnesses.
    plain.relation.rows.iter_mut().for_each(|row| row[0] = L::ZERO);
    plain.relation.aim_at(&witness);
    let mut other = witness.clone();
    other[0] = L::new(other[0].get() ^ 1);

    // Fewer cosets make the many runs cheaper, and change no pad.
    let (field, plan) =
        (plain.field, Plan { code: Code { cosets: 2, ..plain.plan.code }, ..plain.plan });
    let session = Session::new(field, 16, plan).unwrap();
    let secrets = |witness: &[L], seed: &[u8]| {
        session.secrets(witness, &mut plain.hashes.stream("test", &[seed])).unwrap()
    };
    let view = |witness: &[L], nudged: Option<usize>| {
        let mut secrets = secrets(witness, b"");
        nudged.inspect(|&cell| secrets.table[cell] = field.add(secrets.table[cell], L::ONE));
        let proof =
            session.prove(&plain.relation, witness, &secrets, &[0; 32], &mut Deaf::default());
        let sent = plain.parse(&proof.unwrap());
        let elements =
            [&sent.rounds.concat(), &sent.phi[1..], &sent.psi[1..], &sent.response].concat();
        let columns = sent.columns.into_iter().flat_map(|(_, values)| values).map(L::new);
        (0..plan.degree).flat_map(|j| plain.plane(&elements, j)).chain(columns).collect::<Vec<L>>()
    };
    let origin = view(&witness, None);
    let from_origin = |mut view: Vec<L>| {
        field.sub_from(&mut view, &origin);
        view
    };

    // The coins are the cells that differ from one seed to another.
    let [first, second, third] = [&b"1"[..], b"2", b"3"].map(|seed| secrets(&witness, seed).table);
    let coins =
        (0..first.len()).filter(|&cell| first[cell] != second[cell] || first[cell] != third[cell]);
    let kind = |cell: usize| match (cell / session.width(), cell % session.width()) {
        (_, lane) if lane >= plan.rows() => "mask",
        (position, _) if position < plan.layout.points => "message",
        (position, _) if plan.phi_pad().contains(&position) => "π",
        (position, _) if plan.psi_pad().contains(&position) => "ω",
        _ => "column",
    };
    let moves: Vec<_> =
        coins.map(|cell| (kind(cell), from_origin(view(&witness, Some(cell))))).collect();
    let rank = |mut moves: Vec<Vec<L>>| eliminate(&field, &mut moves).len();
    let without = |left_out: &str| -> Vec<_> {
        moves.iter().filter(|(kind, _)| *kind != left_out).map(|(_, moved)| moved.clone()).collect()
    };
    assert_eq!((moves.len(), rank(without(""))), (origin.len(), origin.len()));

    let leak = from_origin(view(&other, None));
    for left_out in ["mask", "message", "π", "ω", "column"] {
        let rest = [without(left_out), vec![leak.clone()]].concat();
        assert!(rest.len() <= moves.len() && rest.len() == rank(rest), "{left_out}");
    }
}

fn every_column_has_a_salt_of_its_own<L: Width>() {
    let (plain, witness) = instance::<L>(SHAPE);
    let coins = &mut plain.hashes.stream("test", &[&Seeded::new(1).bytes(32)]);
    let salts = plain.session.secrets(&witness, coins).unwrap().salts;
    assert_eq!(salts.chunks(8).collect::<BTreeSet<_>>().len(), 2 * plain.plan.code.columns());
}
