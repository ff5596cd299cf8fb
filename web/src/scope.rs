//! Scopes, and messages with or without one.

use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

use crate::error::{Failure, Outcome};
use crate::group::GroupKey;
use crate::values::{Bytes, Whole, instance};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Bytes | ArrayBufferView | ScopedMessage")]
    pub type Message;
    #[wasm_bindgen(typescript_type = "Scope")]
    pub type ScopeRef;
}

/// A name, such as a poll or a day, and a quota. In it each member can make exactly `quota` tags,
/// which do not show whose they are. It keeps its matrices, so make it once.
#[wasm_bindgen]
pub struct Scope(fdgs::Scope);

/// A message in a scope. Every call that takes a message takes one. `free` wipes its use.
#[wasm_bindgen]
pub struct ScopedMessage(fdgs::ScopedMessage);

#[wasm_bindgen]
impl Scope {
    /// The scope in `group` with this `name`, of 1 to 4096 bytes, and this `quota`, from 1, the
    /// default, to 256. Another quota is another scope.
    #[wasm_bindgen(constructor)]
    pub fn new(group: &GroupKey, name: Bytes, quota: Option<Whole>) -> Outcome<Self> {
        let quota = quota.map_or(Ok(1), |quota| quota.get())?;
        Ok(Self(fdgs::Scope::new(&group.0, &name.lossless("the scope's name")?[..], quota)?))
    }

    /// For `values::instance`.
    #[wasm_bindgen(js_name = __clone, skip_typescript)]
    pub fn js_clone(&self) -> Self {
        Self(self.0.clone())
    }

    /// The name's bytes.
    #[wasm_bindgen(getter)]
    pub fn name(&self) -> Vec<u8> {
        self.0.name().into()
    }

    /// How many tags each member can make.
    #[wasm_bindgen(getter)]
    pub fn quota(&self) -> u32 {
        self.0.quota()
    }

    /// Expands the scope's matrices now, so that no later call has to.
    pub fn prepare(&self) {
        self.0.prepare();
    }

    /// `message` in this scope. Only signing reads the `use`, from 1 to the quota, and needs it if
    /// the quota is above 1. The same use gives the same tag again. Keep it secret.
    pub fn message(
        &self,
        message: Bytes,
        #[wasm_bindgen(js_name = "use")] chosen_use: Option<Whole>,
    ) -> Outcome<ScopedMessage> {
        let message = self.0.message(&message.get()?[..]);
        Ok(ScopedMessage(match chosen_use {
            Some(number) => message.with_use(number.get()?),
            None => message,
        }))
    }
}

#[wasm_bindgen]
impl ScopedMessage {
    /// For `values::instance`.
    #[wasm_bindgen(js_name = __clone, skip_typescript)]
    pub fn js_clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl Message {
    pub fn is_bare(&self) -> bool {
        self.is_string() || self.is_instance_of::<Uint8Array>()
    }

    pub fn get(&self) -> Outcome<fdgs::ScopedMessage> {
        if self.is_bare() {
            return Ok(self.unchecked_ref::<Bytes>().get()?[..].into());
        }
        let problem = "expected a Uint8Array, an ArrayBuffer, a string or a ScopedMessage";
        instance(self).map(|ScopedMessage(it)| it).ok_or_else(|| Failure::argument(problem))
    }
}

impl ScopeRef {
    pub fn get(self) -> Outcome<fdgs::Scope> {
        let scope = instance(&self).map(|Scope(scope)| scope);
        scope.ok_or_else(|| Failure::argument("expected an instance of Scope"))
    }
}
