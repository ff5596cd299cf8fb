//! The member's role.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use fdgs::{MemberKey, ProofSystem, SysRng, Witness};

use crate::call::{answer, create, given, guard};
use crate::group::{FdgsEpoch, FdgsGroup, FdgsRoster};
use crate::io::{FdgsSink, FdgsSource, fill, hash, reader, save};
use crate::proof::proof_system;
use crate::scope::FdgsScope;
use crate::status::FdgsStatus;
use crate::text::{FdgsText, c_string};

/// A member's secret key.
pub struct FdgsMemberKey {
    key: MemberKey,
    public: CString,
}

/// An epoch, and the path from one member's leaf to its root.
pub struct FdgsWitness(pub(crate) Witness);

impl From<MemberKey> for FdgsMemberKey {
    fn from(key: MemberKey) -> Self {
        Self { public: c_string(key.public()), key }
    }
}

/// Makes a member's key for `group`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_member_key_generate(
    group: Option<&FdgsGroup>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsMemberKey>>>>,
) -> FdgsStatus {
    create(out, || Ok(MemberKey::generate(&given(group, "group")?.key, &mut SysRng)?.into()))
}

/// Reads a member's secret key.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_member_key_read(
    group: Option<&FdgsGroup>,
    source: Option<&FdgsSource>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsMemberKey>>>>,
) -> FdgsStatus {
    create(out, || {
        Ok(MemberKey::read(&given(group, "group")?.key, reader(source, "source")?)?.into())
    })
}

/// Writes a member's secret key.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_member_key_write(
    key: Option<&FdgsMemberKey>,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    save(out, || Ok(given(key, "key")?.key.to_bytes()))
}

/// The public key, as the line of text in a `.pub` file. It lives as long as `key`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_member_key_public(
    key: Option<&FdgsMemberKey>,
    out: Option<&mut MaybeUninit<*const c_char>>,
) -> FdgsStatus {
    answer(out, || Ok(given(key, "key")?.public.as_ptr()))
}

/// Wipes and frees a member's key.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_member_key_free(key: Option<Box<FdgsMemberKey>>) {
    drop(key);
}

/// Finds the witness of `member`, a public key or a decimal index.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_witness_find(
    roster: Option<&FdgsRoster>,
    member: FdgsText,
    out: Option<&mut MaybeUninit<Option<Box<FdgsWitness>>>>,
) -> FdgsStatus {
    create(out, || {
        let roster = given(roster, "roster")?;
        member.with_member("member", |member| Ok(FdgsWitness(roster.0.witness(member)?)))
    })
}

/// Reads a witness, and checks its epoch and its path.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_witness_read(
    group: Option<&FdgsGroup>,
    source: Option<&FdgsSource>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsWitness>>>>,
) -> FdgsStatus {
    create(out, || {
        Ok(FdgsWitness(Witness::read(&given(group, "group")?.key, reader(source, "source")?)?))
    })
}

/// Writes a witness.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_witness_write(
    witness: Option<&FdgsWitness>,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    save(out, || Ok(given(witness, "witness")?.0.to_bytes()))
}

/// The epoch that a witness lets its member sign for, as a handle of its own.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_witness_epoch(
    witness: Option<&FdgsWitness>,
    out: Option<&mut MaybeUninit<Option<Box<FdgsEpoch>>>>,
) -> FdgsStatus {
    create(out, || Ok(FdgsEpoch(given(witness, "witness")?.0.epoch().clone())))
}

/// Gives 1 if the witness shows that its member is the epoch's only one, whose signatures hide
/// nobody, and otherwise 0. Only a checked roster counts the crowd.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_witness_is_alone(
    witness: Option<&FdgsWitness>,
    out: Option<&mut MaybeUninit<u32>>,
) -> FdgsStatus {
    answer(out, || Ok(given(witness, "witness")?.0.is_alone().into()))
}

/// Frees a witness.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_witness_free(witness: Option<Box<FdgsWitness>>) {
    drop(witness);
}

/// Signs `message` for the epoch of `witness`. `proof` is an `FDGS_PROOF_` constant. If that
/// epoch has expired, the status is `FDGS_STALE`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_sign(
    key: Option<&FdgsMemberKey>,
    witness: Option<&FdgsWitness>,
    message: Option<&FdgsSource>,
    proof: u32,
    signature: Option<&mut FdgsSink>,
) -> FdgsStatus {
    guard(|| {
        let (key, witness) = (&given(key, "key")?.key, &given(witness, "witness")?.0);
        let (system, message) = (proof_system(proof)?.unwrap_or_default(), hash(message)?);
        fill(signature, "signature", |out| key.sign(witness, message, system, out, &mut SysRng))
    })
}

/// Like `fdgs_sign`, in `scope`. The `use`, from 1 to the quota, chooses which of the member's tags
/// the signature has: the same use gives the same tag again. Keep it secret.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_sign_scoped(
    key: Option<&FdgsMemberKey>,
    witness: Option<&FdgsWitness>,
    scope: Option<&FdgsScope>,
    r#use: u32,
    message: Option<&FdgsSource>,
    proof: u32,
    signature: Option<&mut FdgsSink>,
) -> FdgsStatus {
    guard(|| {
        let (key, witness) = (&given(key, "key")?.key, &given(witness, "witness")?.0);
        let system = proof_system(proof)?.unwrap_or(ProofSystem::Slim);
        let message = given(scope, "scope")?.0.message(hash(message)?).with_use(r#use);
        fill(signature, "signature", |out| key.sign(witness, message, system, out, &mut SysRng))
    })
}
