//! The same randomness gives the same bytes, on every back end and with any number of threads.

use fdgs::{Backend, Params, ProofSystem};

use crate::testing::{odd, toy};
use crate::{Group, MESSAGE};

/// Every file of a group's life, each verified where it was made.
fn files(backend: Backend, threads: usize, params: &Params) -> Vec<Vec<u8>> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| {
        let mut group = Group::on(backend, params, 3, 3);
        assert_eq!(group.manager.group().backend(), backend);
        let mut files = vec![Vec::new(), group.manager.group().to_bytes()];
        group.roster.write_to(&mut files[0]).unwrap();
        files.extend([group.tracer.to_bytes().to_vec(), group.keys[0].to_bytes().to_vec()]);
        for &system in ProofSystem::ALL {
            let [signature, opening, denial] = group.files(system);
            let epoch = group.roster.epoch();
            epoch.judge(MESSAGE, &signature[..], &opening[..]).unwrap();
            epoch.judge_denial(MESSAGE, &signature[..], &denial[..], 0).unwrap();
            files.extend([signature, opening, denial]);
        }
        files
    })
}

#[test]
fn bytes_depend_on_neither_back_end_nor_threads() {
    for params in [toy(), odd()] {
        let expected = files(Backend::SCALAR, 1, &params);
        let backends = Backend::available().into_iter().map(|backend| (backend, 2));
        for (backend, threads) in
            backends.chain([1, 3, 8].map(|threads| (Backend::best(), threads)))
        {
            assert!(files(backend, threads, &params) == expected, "{backend}, {threads} threads");
        }
    }
}

#[test]
fn other_randomness_gives_other_proofs() {
    let mut group = Group::new(&toy(), 2, 2);
    for &system in ProofSystem::ALL {
        let signature = group.sign(1, system).unwrap();
        assert!(group.sign(1, system).unwrap() != signature);
        assert!(
            group.trace(&signature, system).unwrap() != group.trace(&signature, system).unwrap()
        );
    }
}
