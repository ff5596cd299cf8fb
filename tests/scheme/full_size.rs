//! Every operation on every built-in set, in every proof system. Proofs go through temporary files,
//! and are never held in memory. A Stern opening's cost grows with the depth, so the larger sets
//! get shallow trees.
//!
//! Run them with `cargo test --release --test scheme -- --ignored`.

use std::fs::File;
use std::io::{Read, Seek, Write};

use fdgs::{Params, ProofSystem};

use crate::testing::assert_fails;
use crate::{Group, MESSAGE, SHORT};

fn rewound(mut file: &File) -> &File {
    file.rewind().unwrap();
    file
}

fn written(write: impl FnOnce(&mut dyn Write)) -> File {
    let mut file = tempfile::tempfile().unwrap();
    write(&mut file);
    file
}

/// Returns the bytes in the compact signature, opening and denial.
fn run(name: &str, depth: u32) -> [u64; 3] {
    let mut group = Group::new(&Params::builtin(name).unwrap(), depth, 2);
    let Group { tracer, keys, roster, rng, .. } = &mut group;
    let (epoch, witness) = (roster.epoch().clone(), roster.witness(1).unwrap());
    let systems = [ProofSystem::Stern, ProofSystem::Slim, ProofSystem::Compact];
    // The rest uses the compact signature, since every step verifies it again.
    let [.., signature] = systems.map(|system| {
        let signature = written(|file| keys[1].sign(&witness, MESSAGE, system, file, rng).unwrap());
        assert_eq!(epoch.verify(MESSAGE, rewound(&signature)).unwrap(), system);
        assert_fails(epoch.verify(MESSAGE, rewound(&signature).take(4000)), "cut short");
        signature
    });
    assert_fails(epoch.verify("another", rewound(&signature)), "the signature is not valid");

    let [.., sizes] = systems.map(Some).map(|system| {
        let opening = written(|file| {
            let signer = tracer.trace(roster, MESSAGE, rewound(&signature), system, file, rng);
            assert!(signer.unwrap().is(1));
        });
        let signer = epoch.judge(MESSAGE, rewound(&signature), rewound(&opening)).unwrap();
        assert!(signer.is(keys[1].public()));

        let denial = written(|file| {
            tracer.deny(roster, MESSAGE, rewound(&signature), 0, system, file, rng).unwrap();
        });
        let cleared = epoch.judge_denial(MESSAGE, rewound(&signature), rewound(&denial), 0);
        assert!(cleared.unwrap().is(keys[0].public()));
        [&signature, &opening, &denial].map(|file| file.metadata().unwrap().len())
    });

    group.manager.revoke(1).unwrap();
    group.publish();
    assert_fails(group.roster.witness(1), "not a member in epoch 2");
    assert_fails(group.roster.epoch().verify(MESSAGE, rewound(&signature)), "made for epoch 1");
    epoch.verify(MESSAGE, rewound(&signature)).unwrap();
    sizes
}

#[test]
#[ignore = "full size"]
fn lattice_128() {
    let [signature, opening, denial] = run("lattice-128", 20);
    assert!(
        signature <= 160_000 && opening.max(denial) <= 345_000,
        "{signature} {opening} {denial}"
    );
}

#[test]
#[ignore = "full size"]
fn lattice_192() {
    run("lattice-192", 2);
}

#[test]
#[ignore = "full size"]
fn lattice_256() {
    run("lattice-256", 2);
}

#[test]
#[ignore = "full size"]
fn short_randomness() {
    for (name, depth) in [("lp-128", 20), ("lp-192", 2), ("lp-256", 2)] {
        run(name, depth);
    }
}

#[test]
#[ignore = "full size"]
fn paper() {
    run("paper", 1);
}

#[test]
#[ignore = "full size"]
fn toy() {
    run("toy", 20);
}

#[test]
#[ignore = "full size"]
fn short_proofs_work_at_the_least_and_the_greatest_depth() {
    for name in ["lattice-128", "lattice-192", "lattice-256", "lp-128", "lp-192", "lp-256"] {
        for (depth, system) in
            [1, 32].into_iter().flat_map(|depth| SHORT.map(|system| (depth, system)))
        {
            let mut group = Group::new(&Params::builtin(name).unwrap(), depth, 2);
            let [signature, opening, denial] = group.files(system);
            let epoch = group.roster.epoch();
            assert!(epoch.judge(MESSAGE, &signature[..], &opening[..]).unwrap().is(1));
            epoch.judge_denial(MESSAGE, &signature[..], &denial[..], 0).unwrap();
        }
    }
}
