//! Known answers, which every back end must reproduce. `CONTRIBUTING.md` has the commands.
//!
//! `SET.json` has the length and the 32-byte TurboSHAKE128 (domain byte 0x1f) of every kind of
//! file, for each built-in set and for some with odd dimensions. Files of up to 512 bytes are given
//! in full. Files with a slim proof are in `slim/`, and scoped signatures and proofs of a statement
//! are in `v3.json`. Every byte of the n-th draw from the generator is n, so the order of the calls
//! below is part of the answers.

#[path = "../fixtures/statement.rs"]
mod statement;
mod third;

use std::convert::Infallible;
use std::io::{self, Write};
use std::path::Path;

use fdgs::rand_core::{TryCryptoRng, TryRng, utils};
use fdgs::{Backend, Error, Manager, MemberKey, Params, ProofSystem, TracerKey};
use serde_json::{Map, Value, json};
use turboshake::TurboShake128;
use turboshake::digest::{ExtendableOutput, Update};

const MESSAGE: &str = "known answer";
/// Files up to this length are given in full.
const SHORT: usize = 512;

/// Every byte of draw n is n, from 1.
struct Counting(u8);

impl TryRng for Counting {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0 += 1;
        bytes.fill(self.0);
        Ok(())
    }
}

impl TryCryptoRng for Counting {}

/// A file of which only the length, the hash and the start are kept.
#[derive(Default)]
struct Tally {
    len: usize,
    hash: TurboShake128,
    start: Vec<u8>,
}

impl Write for Tally {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.start.extend(bytes.iter().take(SHORT.saturating_sub(self.len)));
        self.len += bytes.len();
        self.hash.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn describe(write: impl FnOnce(&mut Tally) -> Result<(), Error>) -> Value {
    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    let mut file = Tally::default();
    write(&mut file).unwrap();
    let mut entry =
        json!({ "bytes": file.len, "turboshake128": hex(&file.hash.finalize_boxed(32)) });
    if file.len <= SHORT {
        entry["hex"] = hex(&file.start).into();
    }
    entry
}

fn whole(bytes: &[u8]) -> Value {
    describe(|file| Ok(file.write_all(bytes)?))
}

/// Those without the slim proof, and those with it.
fn answers(backend: Backend, params: &Params, depth: u32) -> Result<[Value; 2], Error> {
    let (rng, mut files) = (&mut Counting(0), Map::new());
    let tracer = TracerKey::generate_on(backend, params, depth, rng)?;
    let mut manager = Manager::new(tracer.public(), rng)?;
    let alice = MemberKey::generate(manager.group(), rng)?;
    let bob = MemberKey::generate(manager.group(), rng)?;
    manager.join(alice.public())?;
    manager.join(bob.public())?;
    let epoch = manager.publish()?;
    let roster = manager.roster(1)?;
    let witness = roster.witness(bob.public())?;
    let mut signature = Vec::new();
    bob.sign(&witness, MESSAGE, ProofSystem::Compact, &mut signature, rng)?;
    epoch.verify(MESSAGE, &signature[..])?;

    let mut add = |name: &str, entry| files.insert(name.into(), entry);
    add("tracer.key", whole(&tracer.to_bytes()));
    add("tracer.pub", whole(&tracer.public().to_bytes()));
    add("group.pub", whole(&manager.group().to_bytes()));
    add("bob.key", whole(&bob.to_bytes()));
    add("bob.pub", whole(format!("{}\n", bob.public()).as_bytes()));
    add("e1.epoch", whole(&epoch.to_bytes()));
    add("e1.roster", describe(|file| roster.write_to(file)));
    add("bob.witness", whole(&witness.to_bytes()));
    add("compact.sig", whole(&signature));
    add("stern.sig", describe(|file| bob.sign(&witness, MESSAGE, ProofSystem::Stern, file, rng)));
    for &system in ProofSystem::ALL {
        if system == ProofSystem::Slim {
            add("slim.sig", describe(|file| bob.sign(&witness, MESSAGE, system, file, rng)));
        }
        let (signature, chosen) = (&signature[..], Some(system));
        let opening =
            describe(|file| tracer.trace(&roster, MESSAGE, signature, chosen, file, rng).map(drop));
        add(&format!("{system}.opening"), opening);
        let denial = describe(|file| {
            tracer.deny(&roster, MESSAGE, signature, 0, chosen, file, rng).map(drop)
        });
        add(&format!("{system}.denial"), denial);
    }
    let (slim, rest): (Map<_, _>, _) =
        files.into_iter().partition(|(name, _)| name.starts_with("slim."));
    let version = tracer.public().to_bytes()[5];
    Ok([rest, slim].map(
        |files| json!({ "version": version, "params": params.to_toml(), "depth": depth, "files": files }),
    ))
}

/// A built-in set, or one in this folder.
fn load(set: &str) -> Params {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/vectors/{set}.toml"));
    Params::builtin(set).or_else(|_| Params::load(path)).unwrap()
}

fn backends() -> Vec<Backend> {
    let chosen = std::env::var("FDGS_BACKEND").map(|name| vec![name.parse().unwrap()]);
    chosen.unwrap_or_else(|_| Backend::available())
}

fn check(set: &str, depth: u32) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/vectors");
    let (params, name) = (load(set), format!("{set}.json"));
    let paths = [folder.join(&name), folder.join("slim").join(&name)];
    if std::env::var_os("FDGS_BLESS").is_some() {
        let answers = answers(Backend::best(), &params, depth).unwrap();
        // Known answers never change, so only missing ones are written.
        for (path, answers) in paths.iter().zip(answers).filter(|(path, _)| !path.exists()) {
            std::fs::write(path, format!("{answers:#}\n")).unwrap();
        }
    }
    let known: [Value; 2] =
        paths.map(|path| serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap());
    for backend in backends() {
        assert_eq!(answers(backend, &params, depth).unwrap(), known, "{set} on {backend}");
    }
}

#[test]
fn toy() {
    check("toy", 2);
}

#[test]
fn the_fixtures_are_the_toy_answers_in_full() {
    let known: Value = serde_json::from_str(include_str!("toy.json")).unwrap();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1");
    for (name, entry) in known["files"].as_object().unwrap() {
        let stored = std::fs::read(folder.join(name.replace("group.pub", "club/group.pub")));
        assert_eq!(whole(&stored.unwrap()), *entry, "{name}");
    }
}

#[test]
fn lp_toy() {
    check("lp-toy", 2);
}

#[test]
fn lp_odd() {
    check("lp-odd", 3);
}

#[test]
fn binomial() {
    check("binomial", 3);
}

#[test]
fn odd() {
    check("odd", 5);
}

#[test]
#[ignore = "full size"]
fn lattice_128() {
    check("lattice-128", 2);
}

#[test]
#[ignore = "full size"]
fn lattice_192() {
    check("lattice-192", 1);
}

#[test]
#[ignore = "full size"]
fn lattice_256() {
    check("lattice-256", 1);
}

#[test]
#[ignore = "full size"]
fn paper() {
    check("paper", 1);
}

#[test]
#[ignore = "full size"]
fn lp_128() {
    check("lp-128", 2);
}

#[test]
#[ignore = "full size"]
fn lp_192() {
    check("lp-192", 1);
}

#[test]
#[ignore = "full size"]
fn lp_256() {
    check("lp-256", 1);
}
