//! Verifying many signatures at once.

use std::mem::MaybeUninit;
use std::slice;

use fdgs::{Verified, Verifier};

use crate::array;
use crate::call::{given, guard};
use crate::code::{FDGS_CODE_NONE, FdgsCode};
use crate::io::{FdgsSource, reader};
use crate::policy::{FdgsVerified, FdgsVerifier};
use crate::scope::{FdgsScope, scoped};
use crate::status::{FDGS_INTERNAL, FDGS_INVALID, FDGS_OK, Failure, FdgsStatus};

/// How many pairs are in hand at a time, so that no allocation grows with their count.
const BATCH: usize = 1024;

/// A message and its signature.
#[repr(C)]
pub struct FdgsPair {
    /// The message's scope, or null for none.
    scope: *const FdgsScope,
    /// The message.
    message: FdgsSource,
    /// The signature.
    signature: FdgsSource,
}

/// What became of a pair.
#[repr(C)]
pub struct FdgsVerdict {
    /// What `fdgs_verifier_verify` would return.
    status: FdgsStatus,
    /// The reason, if that is `FDGS_INVALID`.
    code: FdgsCode,
    /// The facts, if it is `FDGS_OK`.
    verified: FdgsVerified,
}

/// An array of pairs.
#[repr(transparent)]
pub struct FdgsPairs(*const FdgsPair);

/// An array of verdicts, for the library to fill.
#[repr(transparent)]
pub struct FdgsVerdicts(*mut MaybeUninit<FdgsVerdict>);

impl FdgsVerdict {
    fn failed(status: FdgsStatus, code: FdgsCode) -> Self {
        Self { status, code, verified: FdgsVerified::default() }
    }
}

impl FdgsVerdicts {
    fn get(&mut self, count: usize) -> Result<&mut [MaybeUninit<FdgsVerdict>], Failure> {
        array::check(self.0, count, "out")?;
        // SAFETY: only C can build this type, and it promises room for `count` verdicts that no
        // input of the call shares. The pointer is not null, and the length fits a slice.
        Ok(if count == 0 { &mut [] } else { unsafe { slice::from_raw_parts_mut(self.0, count) } })
    }
}

/// `fdgs_verifier_verify`, as of now, for each of `count` pairs. Unless `out` or `count` is
/// unusable, every pair gets its verdict in `out`, whatever the call returns. That is `FDGS_OK` if
/// all are valid, `FDGS_INVALID` if all were judged and some are not, and otherwise the first other
/// status. Signatures in memory are checked side by side, and those with callbacks in turn.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_verifier_verify_many(
    verifier: Option<&FdgsVerifier>,
    pairs: FdgsPairs,
    count: usize,
    mut out: FdgsVerdicts,
) -> FdgsStatus {
    guard(|| {
        let out = out.get(count)?;
        // SAFETY: only C can build the array, and it promises `count` pairs that outlive the call.
        let pairs = unsafe { array::items(pairs.0, count, "pairs") };
        let inputs = given(verifier, "verifier").and_then(|verifier| Ok((verifier, pairs?)));
        // Zero would read as valid. This verdict stays if the inputs are unusable, or after a panic.
        let status = inputs.as_ref().map_or_else(|failure| failure.status, |_| FDGS_INTERNAL);
        out.fill_with(|| MaybeUninit::new(FdgsVerdict::failed(status, FDGS_CODE_NONE)));

        let ((verifier, pairs), mut gravest) = (inputs?, None::<Failure>);
        let results = pairs.chunks(BATCH).flat_map(|pairs| verify(&verifier.0, pairs));
        for (position, (result, out)) in results.zip(out).enumerate() {
            out.write(match &result {
                Ok(it) => {
                    FdgsVerdict { status: FDGS_OK, code: FDGS_CODE_NONE, verified: (*it).into() }
                }
                Err(failure) => FdgsVerdict::failed(failure.status, failure.code),
            });
            let Err(failure) = result else { continue };
            let is_graver =
                |held: &Failure| held.status == FDGS_INVALID && failure.status != FDGS_INVALID;
            if gravest.as_ref().is_none_or(is_graver) {
                let cause = format!("pairs[{position}]: {}", failure.cause);
                gravest = Some(Failure { cause, ..failure });
            }
        }
        gravest.map_or(Ok(()), Err)
    })
}

/// The result of each of `pairs`. Callbacks must run on this thread, so only memory goes to the pool.
fn verify(verifier: &Verifier, pairs: &[FdgsPair]) -> Vec<Result<Verified, Failure>> {
    let (mut results, mut in_memory) = (Vec::new(), Vec::new());
    for pair in pairs {
        // SAFETY: only C can build a pair, and it promises a handle that is null or outlives the call.
        let scope = unsafe { pair.scope.as_ref() };
        let mut verify_or_defer = || {
            let signature = reader(Some(&pair.signature), "signature")?;
            let message = scoped(scope, Some(&pair.message))?;
            let Some(bytes) = signature.memory() else {
                return Ok(Some(verifier.verify(message, signature)?));
            };
            in_memory.push((message, bytes));
            Ok(None)
        };
        results.push(verify_or_defer().transpose());
    }
    let mut deferred = verifier.verify_many(in_memory).into_iter().map(|result| Ok(result?));
    results.into_iter().filter_map(|result| result.or_else(|| deferred.next())).collect()
}
