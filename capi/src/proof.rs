//! The choice of a proof system.

use fdgs::ProofSystem;

use crate::status::Failure;

/// For `fdgs_sign`, the Stern proof, and for `fdgs_sign_scoped` the slim one. For tracing and
/// denying, the signature's own.
pub const FDGS_PROOF_DEFAULT: u32 = 0;
/// The paper's Stern-like proof: tens of megabytes.
pub const FDGS_PROOF_STERN: u32 = 1;
/// The compact proof: some hundred kilobytes.
pub const FDGS_PROOF_COMPACT: u32 = 2;
/// The slim proof: some tens of kilobytes.
pub const FDGS_PROOF_SLIM: u32 = 3;

pub(crate) fn proof_system(proof: u32) -> Result<Option<ProofSystem>, Failure> {
    match proof {
        FDGS_PROOF_DEFAULT => Ok(None),
        FDGS_PROOF_STERN => Ok(Some(ProofSystem::Stern)),
        FDGS_PROOF_COMPACT => Ok(Some(ProofSystem::Compact)),
        FDGS_PROOF_SLIM => Ok(Some(ProofSystem::Slim)),
        _ => Err(Failure::argument(format!("proof is {proof}, which is no FDGS_PROOF_ constant"))),
    }
}
