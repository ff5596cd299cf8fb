//! The format version of the two files that hold a parameter set.

use fdgs::{Error, GroupKey, Kind, ProofSystem, Summary, TracerPublicKey};

use crate::Group;
use crate::testing::{assert_fails, binomial, odd, toy};

/// Where a header has its version.
const VERSION: usize = 5;

#[test]
fn a_public_key_has_the_version_that_its_noise_calls_for_and_no_other() -> Result<(), Error> {
    for (params, noise, version) in
        [(toy(), "uniform", 1), (odd(), "gaussian", 1), (binomial(), "binomial", 3)]
    {
        let group = Group::new(&params, 1, 1);
        for mut file in [group.tracer.public().to_bytes(), group.manager.group().to_bytes()] {
            let summary = Summary::read(&file[..])?;
            assert_eq!((file[VERSION], summary.version), (version, version.into()));
            assert_eq!(summary.setup, Some((params.clone(), 1)));

            let reread = |file: &[u8]| match summary.kind {
                Kind::GroupKey => GroupKey::read(file).map(|key| key.to_bytes()),
                _ => TracerPublicKey::read(file).map(|key| key.to_bytes()),
            };
            assert_eq!(reread(&file)?, file);
            for other in (0..=4).filter(|&other| other != version) {
                file[VERSION] = other;
                let reason = match other {
                    1 | 3 => format!("{other}, but a key with {noise} noise has version {version}"),
                    _ => format!("format version {other}, which this release"),
                };
                assert_fails(reread(&file), &reason);
            }
        }
    }
    Ok(())
}

#[test]
fn files_that_hold_no_set_have_version_1_under_binomial_noise() -> Result<(), Error> {
    let mut group = Group::new(&binomial(), 1, 2);
    let others = [
        group.tracer.to_bytes().to_vec(),
        group.keys[0].to_bytes().to_vec(),
        group.roster.epoch().to_bytes(),
        group.manager.witness(0)?.to_bytes(),
        group.manager.update(0, 1)?.to_bytes(),
    ];
    for file in others.into_iter().chain(group.files(ProofSystem::Slim)) {
        assert_eq!(file[VERSION], 1, "{:?}", Kind::of(&file));
    }
    Ok(())
}
