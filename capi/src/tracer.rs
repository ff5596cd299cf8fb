//! The tracer's role.

use std::mem::MaybeUninit;

use fdgs::{Params, SysRng, TracerKey};

use crate::call::{create, given, guard};
use crate::group::{FdgsGroup, FdgsRoster};
use crate::io::{FdgsSink, FdgsSource, fill, hash, reader, save};
use crate::proof::proof_system;
use crate::status::FdgsStatus;
use crate::text::FdgsText;
use crate::verifier::FdgsMember;

/// The key that opens signatures.
pub struct FdgsTracerKey(pub(crate) TracerKey);

/// Makes the tracer's keys for a group of up to 2^`depth` members. `params` is the name of a
/// built-in set, such as "lp-128", or the path of a parameter file.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_tracer_key_generate(
    params: FdgsText,
    depth: u32,
    out: Option<&mut MaybeUninit<Option<Box<FdgsTracerKey>>>>,
) -> FdgsStatus {
    create(out, || {
        let params = Params::load(params.path("params")?)?;
        Ok(FdgsTracerKey(TracerKey::generate(&params, depth, &mut SysRng)?))
    })
}

/// Reads the secret key of the tracer of `group`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_tracer_key_read(
    group: Option<&FdgsGroup>,
    source: Option<&FdgsSource>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsTracerKey>>>>,
) -> FdgsStatus {
    create(out, || {
        let public = given(group, "group")?.key.tracer();
        Ok(FdgsTracerKey(TracerKey::read(public, reader(source, "source")?)?))
    })
}

/// Writes the tracer's secret key.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_tracer_key_write(
    key: Option<&FdgsTracerKey>,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    save(out, || Ok(given(key, "key")?.0.to_bytes()))
}

/// Writes the tracer's public key, which a manager founds a group with.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_tracer_key_write_public(
    key: Option<&FdgsTracerKey>,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    save(out, || Ok(given(key, "key")?.0.public().to_bytes()))
}

/// Wipes and frees the tracer's key.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_tracer_key_free(key: Option<Box<FdgsTracerKey>>) {
    drop(key);
}

/// Checks `signature`, gives the member who made it, and writes an `opening` that proves so.
/// `roster` is that of the signature's epoch, and `proof` an `FDGS_PROOF_` constant.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_trace(
    key: Option<&FdgsTracerKey>,
    roster: Option<&FdgsRoster>,
    message: Option<&FdgsSource>,
    signature: Option<&FdgsSource>,
    proof: u32,
    opening: Option<&mut FdgsSink>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsMember>>>>,
) -> FdgsStatus {
    create(out, || {
        let (key, roster) = (&given(key, "key")?.0, &given(roster, "roster")?.0);
        let (system, signature) = (proof_system(proof)?, reader(signature, "signature")?);
        let message = hash(message)?;
        let signer = fill(opening, "opening", |opening| {
            key.trace(roster, message, signature, system, opening, &mut SysRng)
        });
        signer.map(FdgsMember::from)
    })
}

/// Checks `signature`, and writes a `denial` that proves that `suspect`, a public key or a decimal
/// index, did not make it.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_deny(
    key: Option<&FdgsTracerKey>,
    roster: Option<&FdgsRoster>,
    message: Option<&FdgsSource>,
    signature: Option<&FdgsSource>,
    suspect: FdgsText,
    proof: u32,
    denial: Option<&mut FdgsSink>,
) -> FdgsStatus {
    guard(|| {
        let (key, roster) = (&given(key, "key")?.0, &given(roster, "roster")?.0);
        let (system, signature) = (proof_system(proof)?, reader(signature, "signature")?);
        let message = hash(message)?;
        suspect.with_member("suspect", |suspect| {
            fill(denial, "denial", |denial| {
                key.deny(roster, message, signature, suspect, system, denial, &mut SysRng).map(drop)
            })
        })
    })
}
