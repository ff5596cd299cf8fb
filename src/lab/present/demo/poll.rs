//! The demo's poll, in which a second vote is caught and nobody is named.

use super::Log;
use crate::lab::ensure;
use crate::lab::measure::spool::Spool;
use crate::lab::measure::workload::State;
use crate::{Error, Kind, MemberKey, ProofSystem, Scope, SysRng, Verifier};

/// Alice and `bob` vote, and then Alice votes again. The proof is slim if the set allows that.
pub(super) fn hold(state: &State, bob: &MemberKey, log: &mut Log) -> Result<(), Error> {
    let State { case, parties, .. } = state;
    let model = match case.model()?.with_quota(Some(1)) {
        Ok(model) => model,
        Err(why) => return log.line("vote", "", "", &format!("there is no poll: {why}")),
    };
    let size = |system| model.expected(Kind::Signature, system).map(|size| (system, size));
    let (system, expected) = size(ProofSystem::Slim).or_else(|_| size(case.proof))?;
    let poll = Scope::new(parties.group(), "polls.example/7", 1)?;
    let verifier = Verifier::new([parties.roster.epoch().clone()])?.accept(&[system])?;

    let (mut tags, mut ballot) = (Vec::new(), Spool::default());
    for (voter, choice, counts, story) in [
        (
            &parties.signer,
            "yes",
            true,
            &format!("Alice votes in a poll, with a {system} proof and a tag")[..],
        ),
        (bob, "no", true, "Bob votes, and his tag is another"),
        (
            &parties.signer,
            "no",
            false,
            "Alice's second vote is caught by its tag, which names nobody",
        ),
    ] {
        let witness = parties.roster.witness(voter.public())?;
        ballot.reset(expected)?;
        log.step("vote", story, || {
            voter.sign(&witness, poll.message(choice), system, ballot.writer(), &mut SysRng)?;
            let tag = verifier.verify(poll.message(choice), ballot.reader()?)?.tag;
            ensure(tags.contains(&tag) != counts, story)?;
            tags.push(tag);
            Ok(((), Some(ballot.len()? as usize)))
        })?;
    }
    Ok(())
}
