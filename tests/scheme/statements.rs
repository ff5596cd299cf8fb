//! A statement of one's own: what its proofs are bound to, and how misuse is refused.

use std::io::{self, Write};

use fdgs::statement::{Secret, Term};
use fdgs::{Armor, Error, Kind, ProofSystem, Refusal, Statement, Summary};

use crate::testing::{Seeded, assert_fails, flipped};

const ALL: &[ProofSystem] = ProofSystem::ALL;
const SLIM: ProofSystem = ProofSystem::Slim;

/// "A·s = t", for a secret of two entries.
#[derive(Clone, Copy)]
struct Small {
    modulus: u32,
    security: u32,
    high: i64,
    matrix: [i64; 2],
    target: i64,
}

const SMALL: Small = Small { modulus: 12289, security: 16, high: 2, matrix: [3, 0], target: -6 };

impl Small {
    fn prove(
        self,
        values: &[i64],
        context: &[u8],
        system: ProofSystem,
    ) -> Result<(Statement, Vec<u8>), Error> {
        let (mut statement, mut proof) = (Statement::new(self.modulus, self.security)?, Vec::new());
        let s = statement.secret(2, -2..=self.high)?;
        statement.equation(&[Term::matrix(&self.matrix, s)], &[self.target])?;
        let proved =
            statement.prove(&[(s, values)], context, system, &mut proof, &mut Seeded::new(0));
        assert_eq!(proved.is_err(), proof.is_empty());
        proved.map(|()| (statement, proof))
    }
}

/// The same witness fits each, and the generator is stuck, so only the hashes can tell them apart.
#[test]
fn a_proof_and_its_coins_depend_on_the_whole_statement_and_the_context() -> Result<(), Error> {
    for &system in ALL {
        let (statement, proof) = SMALL.prove(&[-2, 0], b"", system)?;
        let refusal = |context: &[u8], proof: &[u8]| {
            statement.verify(context, proof, ALL).unwrap_err().refusal()
        };
        let salt = |proof: &[u8]| proof[23..][..32].to_vec();
        for other in [
            Small { modulus: 40961, ..SMALL },
            Small { security: 17, ..SMALL },
            Small { high: 3, ..SMALL },
            Small { matrix: [3, 1], ..SMALL },
            Small { matrix: [4, 0], target: -8, ..SMALL },
        ] {
            let (_, foreign) = other.prove(&[-2, 0], b"", system)?;
            assert_eq!(refusal(b"", &foreign), Some(Refusal::WrongStatement));
            let relabelled = refusal(b"", &[&proof[..22], &foreign[22..]].concat());
            assert!(matches!(relabelled, Some(Refusal::Forged | Refusal::Malformed)));
            assert_ne!(salt(&foreign), salt(&proof));
        }
        assert_ne!(salt(&SMALL.prove(&[-2, 1], b"", system)?.1), salt(&proof));
        assert_ne!(salt(&SMALL.prove(&[-2, 0], b"another", system)?.1), salt(&proof));
        assert_eq!(refusal(b"another", &proof), Some(Refusal::Forged));
        // Entries are taken mod q, and a witness may be given as residues.
        let same = Small { matrix: [3 - 12289, i64::MIN / 12289 * 12289], target: 12283, ..SMALL };
        assert!(same.prove(&[12287, 0], b"", system)?.1 == proof);
    }
    Ok(())
}

#[test]
fn a_proof_is_a_file_of_its_own_kind() -> Result<(), Error> {
    for &system in ALL {
        let (statement, proof) = SMALL.prove(&[-2, 0], b"", system)?;
        let summary = Summary::read(&proof[..])?;
        assert_eq!((summary.kind, summary.version, summary.group), (Kind::Proof, 3, None));
        assert_eq!((summary.statement, summary.proof), (Some(statement.id()?), Some(system)));
        let mut armor = Armor::new(Vec::new());
        armor.write_all(&proof)?;
        assert_eq!(statement.verify(b"", &armor.finish()?[..], &[system])?, system);

        let others: Vec<_> = ALL.iter().copied().filter(|&other| other != system).collect();
        assert_fails(statement.verify(b"", &proof[..23], &others), "which is not accepted");
        assert_fails(statement.verify(b"", &proof[..], &[]), "at least one proof system");
        let changed = (0..proof.len()).step_by(proof.len() / 60).map(|at| flipped(&proof, at, 1));
        for file in changed.chain([proof[..proof.len() - 1].into(), [&proof[..], &[0]].concat()]) {
            assert!(matches!(statement.verify(b"", &file[..], ALL), Err(Error::Invalid { .. })));
        }
    }
    Ok(())
}

#[test]
fn a_modulus_is_refused_with_what_it_allows() -> Result<(), Error> {
    for (modulus, reason) in [
        (3, "mod 3 binds"),
        (5, "mod 5 binds"),
        (0, "prime"),
        (2, "prime"),
        (12291, "prime"),
        ((1 << 30) + 3, "below 2^30"),
    ] {
        assert_fails(Statement::new(modulus, 128), reason);
    }
    assert_fails(Statement::new(12289, 7), "8 to 256 bits, not 7");
    assert_fails(Statement::new(12289, 257), "8 to 256 bits, not 257");
    let kyber = Small { modulus: 3329, security: 128, ..SMALL };
    assert_fails(
        kyber.prove(&[-2, 0], b"", SLIM),
        "q is 3329; this statement allows stern and compact",
    );
    let (statement, proof) = kyber.prove(&[-2, 0], b"", ProofSystem::Compact)?;
    assert_fails(statement.size(SLIM), "this statement allows stern and compact");
    assert!(matches!(
        statement.verify(b"", &flipped(&proof, 22, 1)[..], ALL),
        Err(Error::Invalid { .. })
    ));
    Ok(())
}

#[test]
fn each_misuse_names_its_secret_or_equation() -> Result<(), Error> {
    let (mut statement, mut other) = (Statement::new(12289, 16)?, Statement::new(12289, 16)?);
    let (s, foreign) = (statement.secret(2, -2..=2)?, other.secret(2, -2..=2)?);
    assert_fails(statement.secret(0, 0..=1), "secret 1 has no entry");
    assert_fails(
        statement.secret(1, std::ops::RangeInclusive::new(1, 0)),
        "is above its upper bound",
    );
    assert_fails(statement.secret(1, 0..=12289), "wider than the modulus");
    assert_fails(statement.secret(1, i64::MIN..=i64::MAX), "wider than the modulus");
    assert_fails(statement.secret(usize::MAX, 0..=1), "more than 268435456 bits");
    let (any, fixed) =
        (statement.secret(1, i64::MAX - 12288..=i64::MAX)?, statement.secret(2, 5..=5)?);

    assert_fails(statement.size(SLIM), "has no equation");
    assert_fails(statement.equation(&[], &[0]), "equation 0 needs a term");
    assert_fails(statement.equation(&[Term::matrix(&[], s)], &[]), "equation 0 needs a term");
    assert_fails(
        statement.equation(&[Term::scalar(1, foreign)], &[0; 2]),
        "belongs to another statement",
    );
    assert_fails(
        statement.equation(&[Term::scalar(1, s)], &[0]),
        "term 0 of equation 0 is a scalar times 2 entries, but the target has 1",
    );
    assert_fails(statement.equation(&[Term::matrix(&[0; 3], s)], &[0; 2]), "a matrix of 3 entries");
    statement.equation(&[Term::scalar(1, s), Term::scalar(2, fixed)], &[11, 8])?;
    let id = statement.id()?;
    statement.equation(&[Term::matrix(&[1, 1], s)], &[-1])?;
    assert_ne!(statement.id()?, id);

    let prove = |witness: &[(Secret, &[i64])]| {
        statement.prove(witness, b"", SLIM, io::sink(), &mut Seeded::new(0))
    };
    let good = [(fixed, &[5, 5][..]), (any, &[i64::MAX]), (s, &[1, -2])];
    prove(&good)?;
    assert_fails(prove(&good[..2]), "secret 0 is not given");
    assert_fails(prove(&[good[0], good[0]]), "secret 2 is given twice");
    assert_fails(prove(&[(foreign, &[1, -2])]), "belongs to another statement");
    assert_fails(
        prove(&[(fixed, &[5, 6]), good[1], good[2]]),
        "secret 2 has an entry that is not from 5 to 5",
    );
    assert_fails(prove(&[good[0], good[1], (s, &[1])]), "secret 0 has 2 entries, but 1 are given");
    assert_fails(prove(&[good[0], good[1], (s, &[1, 2])]), "does not satisfy equation 0");
    for value in [3, -3, 12290, 12286, -12288, (1 << 32) + 1, i64::MIN] {
        assert_fails(prove(&[good[0], good[1], (s, &[value, -2])]), "secret 0 has an entry");
    }
    Ok(())
}

#[test]
fn an_lwe_secret_has_a_small_slim_proof() -> Result<(), Error> {
    let mut statement = Statement::new(8380417, 128)?;
    let (s, e) = (statement.secret(1024, -2..=2)?, statement.secret(1024, -2..=2)?);
    statement.equation(&[Term::matrix(&vec![1; 1 << 20], s), Term::scalar(1, e)], &[0; 1024])?;
    assert!((20_000..=28_500).contains(&statement.size(SLIM)?.expected));
    Ok(())
}
