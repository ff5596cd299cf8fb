//! The manager's signature on epochs: deterministic ML-DSA (FIPS 204) at the set's level.

use std::{panic, thread};

use fdgs_kernels::stack;
use ml_dsa::{
    EncodedSignature, EncodedVerifyingKey, ExpandedSigningKey, MlDsa44, MlDsa65, MlDsa87,
    Signature, VerifyingKey,
};

use crate::Error;

/// Ample for ML-DSA-87, even unoptimised. Only what is touched takes memory.
const STACK: usize = 4 << 20;

/// The room on the caller's stack that spares a thread, whose start costs as much as a signature.
const ROOM: usize = if cfg!(debug_assertions) { STACK } else { 3 << 19 };

/// A message, and ML-DSA's context string for it.
pub(super) struct Signed {
    pub(super) context: String,
    pub(super) message: Vec<u8>,
}

/// Evaluates an expression with `$set` as the ML-DSA parameter set for `$security` bits.
macro_rules! at_level {
    ($security:expr, $set:ident => $body:expr) => {
        match $security {
            ..=128 => {
                type $set = MlDsa44;
                $body
            }
            129..=192 => {
                type $set = MlDsa65;
                $body
            }
            _ => {
                type $set = MlDsa87;
                $body
            }
        }
    };
}

pub(crate) fn key_len(security: u32) -> usize {
    at_level!(security, Set => size_of::<EncodedVerifyingKey<Set>>())
}

pub(crate) fn signature_len(security: u32) -> usize {
    at_level!(security, Set => size_of::<EncodedSignature<Set>>())
}

/// What precedes the signature that `bytes` end with, at whichever level. A signature's hints have
/// so strict a form that the wrong level all but never decodes.
pub(crate) fn strip_signature(bytes: &[u8]) -> Option<&[u8]> {
    let at = |security: u32| {
        let (rest, signature) = bytes.split_at(bytes.len().checked_sub(signature_len(security))?);
        at_level!(security, Set => Signature::<Set>::try_from(signature).is_ok()).then_some(rest)
    };
    with_room(|| [256, 192, 128].into_iter().find_map(at))
}

pub(super) fn public_key(security: u32, seed: &[u8; 32]) -> Vec<u8> {
    at_level!(security, Set => with_room(|| {
        ExpandedSigningKey::<Set>::from_seed(seed.into()).verifying_key().encode().to_vec()
    }))
}

pub(super) fn sign(security: u32, seed: &[u8; 32], signed: &Signed) -> Result<Vec<u8>, Error> {
    at_level!(security, Set => with_room(|| {
        let key = ExpandedSigningKey::<Set>::from_seed(seed.into());
        let signature = key.sign_deterministic(&signed.message, signed.context.as_bytes());
        Ok(signature.map_err(Error::malformed)?.encode().to_vec())
    }))
}

pub(super) fn verify(security: u32, key: &[u8], signed: &Signed, signature: &[u8]) -> bool {
    at_level!(security, Set => with_room(|| {
        let (Ok(key), Ok(signature)) = (key.try_into(), Signature::<Set>::try_from(signature)) else {
            return false;
        };
        let key = VerifyingKey::<Set>::decode(key);
        key.verify_with_context(&signed.message, signed.context.as_bytes(), &signature)
    }))
}

/// `ml-dsa` keeps its matrices on the stack, hundreds of kilobytes of them, and a caller's thread
/// may have 128 KiB. So unless that is known to have room, `work` gets a thread to itself, if one
/// can be started.
fn with_room<T: Send>(work: impl Fn() -> T + Sync) -> T {
    /// Not inlined, or the caller's frame would have room for the work that it does not do.
    #[inline(never)]
    fn run<T>(work: &impl Fn() -> T) -> T {
        work()
    }

    // Any thread but a pool's may be running a coroutine on a small part of its stack.
    let left = rayon::current_thread_index().and_then(|_| stack::remaining());
    if cfg!(target_family = "wasm") || left.is_some_and(|left| left >= ROOM) {
        return run(&work);
    }
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || run(&work)) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic)),
            Err(_) => run(&work),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An overflow would end the whole program.
    #[test]
    fn every_level_works_on_a_small_stack() {
        let work = || {
            for (security, seed) in [(128, [1; 32]), (192, [2; 32]), (256, [3; 32])] {
                let signed = Signed { context: "context".into(), message: b"message".to_vec() };
                let signature = sign(security, &seed, &signed).unwrap();
                assert!(verify(security, &public_key(security, &seed), &signed, &signature));
                let root = [0; 3000];
                assert_eq!(strip_signature(&[&root, &signature[..]].concat()), Some(&root[..]));
            }
        };
        thread::Builder::new().stack_size(64 << 10).spawn(work).unwrap().join().unwrap();
    }
}
