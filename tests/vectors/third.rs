//! The known answers of format version 3: scoped signatures, and proofs of a statement.

use std::path::Path;

use fdgs::{Backend, Error, Manager, MemberKey, ProofSystem, Scope, TracerKey, Verifier};
use serde_json::{Map, Value};

use crate::{Counting, MESSAGE, backends, load, statement, whole};

/// Gives `found` the name, the bytes and the description of each file.
fn answers(backend: Backend, mut found: impl FnMut(String, &[u8], Value)) -> Result<(), Error> {
    for (set, depth) in [("lp-toy", 2), ("odd", 5)] {
        // The same keys as in the other answers.
        let rng = &mut Counting(0);
        let tracer = TracerKey::generate_on(backend, &load(set), depth, rng)?;
        let mut manager = Manager::new(tracer.public(), rng)?;
        let [alice, bob] = [(); 2].map(|()| MemberKey::generate(manager.group(), rng).unwrap());
        manager.join(alice.public())?;
        manager.join(bob.public())?;
        let epoch = manager.publish()?;
        for (name, file) in
            [("group.pub", manager.group().to_bytes()), ("e1.epoch", epoch.to_bytes())]
        {
            found(format!("{set}/{name}"), &file, whole(&file));
        }
        let verifier = Verifier::new([epoch])?;
        let message = Scope::new(manager.group(), "known scope", 3)?.message(MESSAGE).with_use(2);
        for &system in ProofSystem::ALL {
            let mut file = Vec::new();
            bob.sign(&manager.witness(1)?, message.clone(), system, &mut file, rng)?;
            let (verified, mut entry) =
                (verifier.verify(message.clone(), &file[..])?, whole(&file));
            entry["tag"] = verified.tag.unwrap().to_string().into();
            entry["id"] = verified.id.to_string().into();
            found(format!("{set}/{system}.sig"), &file, entry);
        }
    }
    for (modulus, security) in [(12289, 16), (8380417, 130)] {
        let ((statement, witness), rng) =
            (statement::known(backend, modulus, security)?, &mut Counting(0));
        for &system in ProofSystem::ALL {
            let mut file = Vec::new();
            statement.prove(&witness, MESSAGE.as_bytes(), system, &mut file, rng)?;
            found(format!("{modulus}-{security}/{system}.proof"), &file, whole(&file));
        }
    }
    Ok(())
}

#[test]
fn scoped_signatures_and_statements() -> Result<(), Error> {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    // Known answers never change, so only missing files are written.
    let stored = |path: &str, bytes: &[u8]| {
        if std::env::var_os("FDGS_BLESS").is_some() && !tests.join(path).exists() {
            std::fs::write(tests.join(path), bytes).unwrap();
        }
        std::fs::read(tests.join(path)).unwrap()
    };
    for backend in backends() {
        let mut files = Map::new();
        answers(backend, |name, file, entry| {
            if let Some(("lp-toy" | "12289-16", name)) = name.split_once('/') {
                assert!(
                    stored(&format!("fixtures/v3/{name}"), file) == file,
                    "{name} on {backend}"
                );
            }
            files.insert(name, entry);
        })?;
        let files = Value::from(files);
        let known = stored("vectors/v3.json", format!("{files:#}\n").as_bytes());
        assert_eq!(files, serde_json::from_slice::<Value>(&known).unwrap(), "on {backend}");
    }
    Ok(())
}
