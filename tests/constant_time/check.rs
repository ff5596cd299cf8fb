//! Runs every operation on secrets, for valgrind to watch; see `docs/constant-time.md`.
//!
//! Usage: `constant_time BACKEND [branch | address | division]`. With a second argument it runs a
//! relation that leaks in that way instead, which the check must catch.

#[path = "../fixtures/statement.rs"]
mod statement;

use std::error::Error;
use std::hint::black_box;

use fdgs::kernels::secrecy::classify;
use fdgs::stern::{Block, Relation, Stern};
use fdgs::{Backend, Manager, MemberKey, Params, ProofSystem, Scope, SysRng, TracerKey};

/// What differs between the groups that run.
struct Set {
    security: u32,
    modulus: u32,
    /// The line that picks the encryption.
    scheme: &'static str,
    dimension: u32,
    noise: &'static str,
    piece: u32,
    depth: u32,
}

const REGEV: &str = r#"samples = "minimal""#;
const SHORT: &str = r#"scheme = "lindner-peikert""#;

/// Small sets that between them take every path: both lane widths, residues of fewer than, exactly
/// and more than 16 bits, both encryptions with every kind of noise, swaps and sorted pieces, and
/// both TurboSHAKEs. Sorting and many rounds are slow under valgrind, so the sets that have them
/// are smaller.
const SETS: [Set; 7] = [
    Set {
        security: 16,
        modulus: 12289,
        scheme: REGEV,
        dimension: 35,
        noise: r#"{ kind = "uniform", bound = 1 }"#,
        piece: 1,
        depth: 3,
    },
    Set {
        security: 16,
        modulus: 61441,
        scheme: REGEV,
        dimension: 35,
        noise: r#"{ kind = "gaussian", sigma = 1, bound = 3 }"#,
        piece: 40,
        depth: 1,
    },
    Set {
        security: 16,
        modulus: 114689,
        scheme: REGEV,
        dimension: 35,
        noise: r#"{ kind = "binomial", bound = 5 }"#,
        piece: 37,
        depth: 1,
    },
    Set {
        security: 129,
        modulus: 147457,
        scheme: REGEV,
        dimension: 9,
        noise: r#"{ kind = "uniform", bound = 2 }"#,
        piece: 1,
        depth: 2,
    },
    Set {
        security: 16,
        modulus: 61441,
        scheme: SHORT,
        dimension: 35,
        noise: r#"{ kind = "uniform", bound = 1 }"#,
        piece: 1,
        depth: 1,
    },
    Set {
        security: 16,
        modulus: 114689,
        scheme: SHORT,
        dimension: 35,
        noise: r#"{ kind = "gaussian", sigma = 2, bound = 5 }"#,
        piece: 1,
        depth: 1,
    },
    Set {
        security: 8,
        modulus: 12289,
        scheme: SHORT,
        dimension: 9,
        noise: r#"{ kind = "binomial", bound = 2 }"#,
        piece: 1,
        depth: 1,
    },
];

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let backend = arguments.first().map_or(Ok(Backend::best()), |name| name.parse())?;
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    if let Some(leak) = arguments.get(1) {
        let stern = Stern::new(&Params::builtin("toy")?, b"", backend)?;
        return Ok(stern.prove(&Leaky(leak), &[1], b"", std::io::sink(), &mut SysRng)?);
    }
    for Set { security, modulus, scheme, dimension, noise, piece, depth } in SETS {
        let params = format!(
            "name = \"small\"\nsecurity = {security}\nmodulus = {modulus}\nhash.dimension = 5\n\
             encryption = {{ dimension = {dimension}, {scheme}, noise = {noise} }}\n\
             stern.piece = {piece}"
        );
        life(backend, &Params::from_toml(params.as_bytes())?, depth)?;
    }
    for modulus in [12289, 8380417] {
        prove(backend, modulus)?;
    }
    println!(
        "{backend}: keys, signing, scopes, tracing, denial and statements ran with every proof system"
    );
    Ok(())
}

fn life(backend: Backend, params: &Params, depth: u32) -> Result<(), Box<dyn Error>> {
    let tracer = TracerKey::generate_on(backend, params, depth, &mut SysRng)?;
    let tracer = TracerKey::read(tracer.public(), &tracer.to_bytes()[..])?;
    let mut manager = Manager::new(tracer.public(), &mut SysRng)?;
    let other = MemberKey::generate(manager.group(), &mut SysRng)?;
    let signer = MemberKey::generate(manager.group(), &mut SysRng)?;
    let signer = MemberKey::read(manager.group(), &signer.to_bytes()[..])?;
    let (suspect, index) = (manager.join(other.public())?, manager.join(signer.public())?);
    let epoch = manager.publish()?;
    let (roster, witness) = (manager.roster(1)?, manager.witness(index)?);

    let update = manager.update(0, 1)?;
    assert_eq!(update.refresh(&witness)?.epoch().number(), 1);

    for &system in ProofSystem::ALL {
        let [mut signature, mut opening, mut denial] = [(); 3].map(|()| Vec::new());
        signer.sign(&witness, "message", system, &mut signature, &mut SysRng)?;
        tracer.trace(&roster, "message", &signature[..], None, &mut opening, &mut SysRng)?;
        tracer.deny(&roster, "message", &signature[..], suspect, None, &mut denial, &mut SysRng)?;
        // Judging branches on every byte, so it also shows that no output is still marked secret.
        assert_eq!(epoch.judge("message", &signature[..], &opening[..])?.index, index);
        epoch.judge_denial("message", &signature[..], &denial[..], suspect)?;

        // The use is marked secret as it is chosen, and y descends from it and from the key.
        if params.security() == 16 && params.piece() == 1 {
            let (post, mut signature) =
                (Scope::new(manager.group(), "posts", 3)?.message("message"), Vec::new());
            signer.sign(&witness, post.clone().with_use(2), system, &mut signature, &mut SysRng)?;
            epoch.verify(post, &signature[..])?;
        }
    }
    Ok(())
}

fn prove(backend: Backend, modulus: u32) -> Result<(), Box<dyn Error>> {
    let (statement, witness) = statement::known(backend, modulus, 16)?;
    let mut values = witness.map(|(_, values)| values.to_vec());
    values.iter_mut().for_each(|values| classify(values));
    let witness: Vec<_> =
        witness.iter().zip(&values).map(|(&(secret, _), it)| (secret, &it[..])).collect();
    for &system in ProofSystem::ALL {
        let mut proof = Vec::new();
        statement.prove(&witness, b"context", system, &mut proof, &mut SysRng)?;
        statement.verify(b"context", &proof[..], &[system])?;
    }
    Ok(())
}

/// "One bit equals 1", with a leak of the masks that the prover shows to M. They are secret only by
/// descent from the generator, through Keccak, sampling and the permutation.
struct Leaky<'a>(&'a str);

impl Relation<u16> for Leaky<'_> {
    fn blocks(&self) -> Vec<Block> {
        vec![Block::binary(1)]
    }

    fn target(&self) -> &[u16] {
        &[1]
    }

    fn apply(&self, inputs: &[&[u16]], outputs: &mut [&mut [u16]]) {
        for (input, output) in inputs.iter().zip(outputs) {
            output[0] = input[0];
            match self.0 {
                "branch" if input[0] & 1 == 1 => std::thread::yield_now(),
                "address" => _ = black_box(black_box(&[0u8; 256])[usize::from(input[0] as u8)]),
                "division" => _ = black_box(u32::from(input[0]) / black_box(7)),
                _ => {}
            }
        }
    }
}
