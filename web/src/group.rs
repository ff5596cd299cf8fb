//! The public keys of the tracer and of the group.

use wasm_bindgen::prelude::*;

use crate::error::Outcome;
use crate::values::Bytes;

/// What the tracer hands to the manager: the parameters, the depth, and the encryption keys.
#[wasm_bindgen]
pub struct TracerPublicKey(pub(crate) fdgs::TracerPublicKey);

/// All that is public about a group and never changes. It keeps its matrices, so read it once.
#[wasm_bindgen]
pub struct GroupKey(pub(crate) fdgs::GroupKey);

#[wasm_bindgen]
impl TracerPublicKey {
    /// Reads the key.
    pub fn read(file: Bytes) -> Outcome<Self> {
        Ok(Self(fdgs::TracerPublicKey::read(&file.get()?[..])?))
    }

    /// The key as a file.
    #[wasm_bindgen(js_name = toBytes)]
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }
}

#[wasm_bindgen]
impl GroupKey {
    /// Reads the key.
    pub fn read(file: Bytes) -> Outcome<Self> {
        Ok(Self(fdgs::GroupKey::read(&file.get()?[..])?))
    }

    /// The key as a file.
    #[wasm_bindgen(js_name = toBytes)]
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// Expands the public matrices now, so that no later call has to.
    pub fn prepare(&self) {
        self.0.prepare();
    }

    /// The short name that every file of this group carries.
    #[wasm_bindgen(getter)]
    pub fn id(&self) -> String {
        self.0.id().to_string()
    }

    /// The tracer's public key.
    #[wasm_bindgen(getter)]
    pub fn tracer(&self) -> TracerPublicKey {
        TracerPublicKey(self.0.tracer().clone())
    }

    /// The name of the parameter set. It is free text, so escape it.
    #[wasm_bindgen(getter)]
    pub fn params(&self) -> String {
        self.0.params().name().into()
    }

    /// The security level that the set claims, in bits.
    #[wasm_bindgen(getter)]
    pub fn security(&self) -> u32 {
        self.0.params().security()
    }

    /// What to tell the user if the set is insecure, or weaker than it claims.
    #[wasm_bindgen(getter)]
    pub fn warning(&self) -> Option<String> {
        self.0.params().warning(self.0.depth())
    }

    /// The group has room for 2 ** depth members, revoked ones included.
    #[wasm_bindgen(getter)]
    pub fn depth(&self) -> u32 {
        self.0.depth()
    }
}
