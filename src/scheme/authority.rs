//! The manager's signature on epochs: deterministic ML-DSA (FIPS 204) at the set's level.

use ml_dsa::{
    EncodedSignature, EncodedVerifyingKey, MlDsa44, MlDsa65, MlDsa87, Signature, SigningKey,
    VerifyingKey,
};

use crate::Error;

/// ML-DSA's context string.
const CONTEXT: &[u8] = b"fdgs/1/epoch";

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

pub(super) fn public_key(security: u32, seed: &[u8; 32]) -> Vec<u8> {
    at_level!(security, Set => SigningKey::<Set>::from_seed(seed.into()).expanded_key().verifying_key().encode().to_vec())
}

pub(super) fn sign(security: u32, seed: &[u8; 32], message: &[u8]) -> Result<Vec<u8>, Error> {
    at_level!(security, Set => {
        let signature = SigningKey::<Set>::from_seed(seed.into()).expanded_key().sign_deterministic(message, CONTEXT);
        Ok(signature.map_err(Error::malformed)?.encode().to_vec())
    })
}

pub(super) fn verify(security: u32, key: &[u8], message: &[u8], signature: &[u8]) -> bool {
    at_level!(security, Set => {
        let (Ok(key), Ok(signature)) = (key.try_into(), Signature::<Set>::try_from(signature)) else {
            return false;
        };
        VerifyingKey::<Set>::decode(key).verify_with_context(message, CONTEXT, &signature)
    })
}
