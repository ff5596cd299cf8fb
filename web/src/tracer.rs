//! The tracer's role.

use fdgs::params::DEFAULT_DEPTH;
use fdgs::{Params, SysRng};
use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

use crate::error::Outcome;
use crate::group::TracerPublicKey;
use crate::roster::Roster;
use crate::scope::Message;
use crate::values::{Bytes, Member, Output, Proof, Traced, Who, Whole, object, seal};

/// The key that opens signatures. `free` wipes it.
#[wasm_bindgen]
pub struct TracerKey(pub(crate) fdgs::TracerKey);

#[wasm_bindgen]
impl TracerKey {
    /// Makes the keys for a group of up to 2 ** depth members, by default a million. `params` is
    /// the name of a built-in set, such as "lp-128", or the contents of a parameter file.
    pub fn generate(params: Bytes, depth: Option<Whole>) -> Outcome<Self> {
        let params = match params.text()? {
            file if file.contains('=') => Params::from_toml(&params.get()?)?,
            name => Params::builtin(&name)?,
        };
        let depth = depth.map_or(Ok(DEFAULT_DEPTH), |depth| depth.get())?;
        Ok(Self(fdgs::TracerKey::generate(&params, depth, &mut SysRng)?))
    }

    /// Reads the secret key that goes with `tracer`, which is also `GroupKey.tracer`. A sealed one
    /// needs its passphrase.
    pub fn read(tracer: &TracerPublicKey, file: Bytes, passphrase: Option<Bytes>) -> Outcome<Self> {
        file.secret(passphrase, |key| fdgs::TracerKey::read(&tracer.0, key)).map(Self)
    }

    /// The key as a file, sealed if there is a passphrase.
    #[wasm_bindgen(js_name = toBytes)]
    pub fn to_bytes(&self, passphrase: Option<Bytes>) -> Outcome<Uint8Array> {
        seal(&self.0.to_bytes(), passphrase)
    }

    /// The public half, which a manager founds a group with.
    #[wasm_bindgen(getter)]
    pub fn public(&self) -> TracerPublicKey {
        TracerPublicKey(self.0.public().clone())
    }

    /// Checks `signature`, finds who made it, and proves so with an opening. `roster` is that of
    /// the signature's epoch, and the default proof is the signature's own.
    pub fn trace(
        &self,
        roster: &Roster,
        message: Message,
        signature: Bytes,
        proof: Option<Proof>,
    ) -> Outcome<Traced> {
        let (message, signature) = (message.get()?, signature.get()?);
        let (system, mut opening) = (Proof::chosen(proof)?, Output::default());
        let signer =
            self.0.trace(&roster.0, message, &signature[..], system, &mut opening, &mut SysRng)?;
        let opening = Uint8Array::from(&opening.0[..]);
        Ok(object([("member", Member::from(signer).into()), ("opening", opening.into())]))
    }

    /// Checks `signature`, and returns a denial that proves that `suspect` did not make it.
    pub fn deny(
        &self,
        roster: &Roster,
        message: Message,
        signature: Bytes,
        suspect: Who,
        proof: Option<Proof>,
    ) -> Outcome<Vec<u8>> {
        let (message, signature) = (message.get()?, signature.get()?);
        let (system, mut denial) = (Proof::chosen(proof)?, Output::default());
        suspect.with(|who| {
            self.0.deny(&roster.0, message, &signature[..], who, system, &mut denial, &mut SysRng)
        })?;
        Ok(denial.0)
    }
}
