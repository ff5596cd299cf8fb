//! What signatures, openings and denials have in common: how they start and end, and what their proofs
//! are bound to.

use std::io::Read;

use fdgs_kernels::Buffer;

use super::{Epoch, Message};
use crate::ground::codec::ReadFields;
use crate::{Error, Kind, ProofSystem};

/// The header, the epoch's number, and the proof system.
pub(super) fn start(epoch: &Epoch, kind: Kind, system: ProofSystem) -> Vec<u8> {
    [&epoch.group().header(kind).to_bytes()[..], &epoch.number().to_le_bytes(), &[system as u8]]
        .concat()
}

/// Reads what [`start`] writes, which must be for `epoch`.
pub(super) fn read_start(
    epoch: &Epoch,
    kind: Kind,
    input: &mut impl Read,
) -> Result<ProofSystem, Error> {
    epoch.group().header(kind).expect(input)?;
    let (found, [system]) = (input.u64()?, input.array()?);
    if found != epoch.number() {
        return Err(Error::WrongEpoch { expected: epoch.number(), found });
    }
    ProofSystem::from_byte(system)
}

/// Adds to the `verdict` on a proof that nothing follows it, and says when a fault may as well be
/// that of a sound proof about something else.
pub(super) fn conclude(
    verdict: Result<(), Error>,
    kind: Kind,
    system: ProofSystem,
    rest: &mut dyn Read,
) -> Result<(), Error> {
    // A Stern proof carries its challenges. In the others the verifier derives them, and with them
    // the length of what is to follow.
    let derived = system != ProofSystem::Stern;
    verdict.and_then(|()| rest.end()).map_err(|cause| {
        let ambiguous = derived || matches!(cause, Error::Rejected(_));
        cause.verdict(kind, ambiguous)
    })
}

/// What Fiat–Shamir binds: the whole group key, the root, the message, the hash of the `signature`
/// if this is about one, and the `preamble`, which is every byte of the file before its proof.
pub(crate) fn context(
    epoch: &Epoch,
    message: &Message,
    signature: &[u8],
    preamble: &[u8],
) -> Buffer<u8> {
    let group = epoch.group();
    group
        .tracer()
        .hashes()
        .digest("statement", &[group.digest(), epoch.root(), &message.0, signature, preamble])
}
