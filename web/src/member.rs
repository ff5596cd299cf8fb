//! The member's role.

use fdgs::{ProofSystem, SysRng};
use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

use crate::error::Outcome;
use crate::group::GroupKey;
use crate::roster::Witness;
use crate::scope::Message;
use crate::values::{Bytes, Output, Proof, seal, time};

/// A member's secret key, for one group. `free` wipes it.
#[wasm_bindgen]
pub struct MemberKey(fdgs::MemberKey);

#[wasm_bindgen]
impl MemberKey {
    /// Makes a key for `group`. Hand its `public` to the manager to join.
    pub fn generate(group: &GroupKey) -> Outcome<Self> {
        Ok(Self(fdgs::MemberKey::generate(&group.0, &mut SysRng)?))
    }

    /// Reads a key of `group`. A sealed one needs its passphrase.
    pub fn read(group: &GroupKey, file: Bytes, passphrase: Option<Bytes>) -> Outcome<Self> {
        file.secret(passphrase, |key| fdgs::MemberKey::read(&group.0, key)).map(Self)
    }

    /// The key as a file, sealed if there is a passphrase.
    #[wasm_bindgen(js_name = toBytes)]
    pub fn to_bytes(&self, passphrase: Option<Bytes>) -> Outcome<Uint8Array> {
        seal(&self.0.to_bytes(), passphrase)
    }

    /// The public key, as the line of text in a `.pub` file.
    #[wasm_bindgen(getter)]
    pub fn public(&self) -> String {
        self.0.public().to_string()
    }

    /// Signs `message` for the epoch of `witness`. As everywhere, the default proof is "stern", but
    /// "slim" for a message in a scope.
    pub fn sign(
        &self,
        witness: &Witness,
        message: Message,
        proof: Option<Proof>,
    ) -> Outcome<Vec<u8>> {
        let default = if message.is_bare() { ProofSystem::default() } else { ProofSystem::Slim };
        let (system, mut signature) = (Proof::chosen(proof)?.unwrap_or(default), Output::default());
        let (message, now) = (message.get()?, time(None)?);
        self.0.sign_at(&witness.0, message, system, now, &mut signature, &mut SysRng)?;
        Ok(signature.0)
    }
}
