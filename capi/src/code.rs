//! The codes of refusals.

use std::ffi::{CStr, c_char};

/// Why a signature, opening or denial is `FDGS_INVALID`. Later releases may add codes. Anyone can
/// make a file that gets any of them, so a code says nothing of the sender.
pub type FdgsCode = u32;

/// The status is not `FDGS_INVALID`.
pub const FDGS_CODE_NONE: FdgsCode = 0;
/// The proof does not hold: the file is forged or damaged, or was made for another message.
pub const FDGS_CODE_FORGED: FdgsCode = 1;
/// The file is cut short, of another kind, or no fdgs file.
pub const FDGS_CODE_MALFORMED: FdgsCode = 2;
/// The file's format version is unknown.
pub const FDGS_CODE_UNSUPPORTED_VERSION: FdgsCode = 3;
/// The file names another group.
pub const FDGS_CODE_WRONG_GROUP: FdgsCode = 4;
/// The epoch is not accepted, and a later one is: the signer needs a fresh witness.
pub const FDGS_CODE_STALE_EPOCH: FdgsCode = 5;
/// The epoch is later than any that is accepted: the verifier may be behind.
pub const FDGS_CODE_FUTURE_EPOCH: FdgsCode = 6;
/// The epoch has expired: the signer needs a fresh witness, and the verifier a fresh epoch.
pub const FDGS_CODE_EXPIRED: FdgsCode = 7;
/// The epoch's time has not come.
pub const FDGS_CODE_NOT_YET_VALID: FdgsCode = 8;
/// The epoch has no dates, and the verifier requires them.
pub const FDGS_CODE_UNDATED_EPOCH: FdgsCode = 9;
/// The proof system is not accepted.
pub const FDGS_CODE_PROOF_NOT_ACCEPTED: FdgsCode = 10;
/// The signature names another scope or quota, or none where one is due, or one where none is.
pub const FDGS_CODE_WRONG_SCOPE: FdgsCode = 11;
/// The denial is for another member.
pub const FDGS_CODE_WRONG_MEMBER: FdgsCode = 12;

/// The name that `code` has in the command's JSON and in the other bindings, such as "stale-epoch".
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_code_name(code: FdgsCode) -> *const c_char {
    name(code).as_ptr()
}

fn name(code: FdgsCode) -> &'static CStr {
    match code {
        FDGS_CODE_NONE => c"none",
        FDGS_CODE_FORGED => c"forged",
        FDGS_CODE_MALFORMED => c"malformed",
        FDGS_CODE_UNSUPPORTED_VERSION => c"unsupported-version",
        FDGS_CODE_WRONG_GROUP => c"wrong-group",
        FDGS_CODE_STALE_EPOCH => c"stale-epoch",
        FDGS_CODE_FUTURE_EPOCH => c"future-epoch",
        FDGS_CODE_EXPIRED => c"expired",
        FDGS_CODE_NOT_YET_VALID => c"not-yet-valid",
        FDGS_CODE_UNDATED_EPOCH => c"undated-epoch",
        FDGS_CODE_PROOF_NOT_ACCEPTED => c"proof-not-accepted",
        FDGS_CODE_WRONG_SCOPE => c"wrong-scope",
        FDGS_CODE_WRONG_MEMBER => c"wrong-member",
        _ => c"unknown",
    }
}

#[cfg(test)]
mod tests {
    use fdgs::Refusal;

    use super::*;

    #[test]
    fn numbers_and_names_are_the_librarys() {
        for refusal in [
            Refusal::Forged,
            Refusal::Malformed,
            Refusal::UnsupportedVersion,
            Refusal::WrongGroup,
            Refusal::StaleEpoch,
            Refusal::FutureEpoch,
            Refusal::Expired,
            Refusal::NotYetValid,
            Refusal::UndatedEpoch,
            Refusal::ProofNotAccepted,
            Refusal::WrongScope,
            Refusal::WrongMember,
        ] {
            assert_eq!(name(refusal as FdgsCode).to_str(), Ok(refusal.code()));
        }
    }
}
