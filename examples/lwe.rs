//! A statement of your own: "I know s and e, with entries from −2 to 2, such that A·s + e = t mod q".

use fdgs::rand_core::TryRng;
use fdgs::statement::Term;
use fdgs::{ProofSystem, Statement, SysRng};

const Q: i64 = 8380417;
const N: usize = 1024;

/// `len` random integers from `low` to `high`.
fn random(len: usize, low: i64, high: i64) -> Result<Vec<i64>, Box<dyn std::error::Error>> {
    let mut bytes = vec![0; 8 * len];
    SysRng.try_fill_bytes(&mut bytes)?;
    let words = bytes.as_chunks().0.iter().map(|&word| i64::from_le_bytes(word));
    Ok(words.map(|word| low + word.rem_euclid(high - low + 1)).collect())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (a, s_values, e_values) = (random(N * N, 0, Q - 1)?, random(N, -2, 2)?, random(N, -2, 2)?);
    let dot = |row: &[i64]| row.iter().zip(&s_values).map(|(a, s)| a * s).sum::<i64>();
    let t: Vec<i64> =
        a.chunks(N).zip(&e_values).map(|(row, e)| (dot(row) + e).rem_euclid(Q)).collect();

    // Prover and verifier each build the statement, from what is public.
    let mut statement = Statement::new(Q as u32, 128)?;
    let s = statement.secret(N, -2..=2)?;
    let e = statement.secret(N, -2..=2)?;
    statement.equation(&[Term::matrix(&a, s), Term::scalar(1, e)], &t)?;

    for &system in ProofSystem::ALL {
        let mut proof = Vec::new();
        statement.prove(
            &[(s, &s_values), (e, &e_values)],
            b"example",
            system,
            &mut proof,
            &mut SysRng,
        )?;
        statement.verify(b"example", &proof[..], &[system])?;
        let expected = statement.size(system)?.expected;
        println!("{system:7} verifies: {} bytes, and {expected} on average", proof.len());
    }
    Ok(())
}
