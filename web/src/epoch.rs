//! The roles that need no secret: verifier and judge.

use js_sys::Date;
use wasm_bindgen::prelude::*;

use crate::error::Outcome;
use crate::group::GroupKey;
use crate::scope::Message;
use crate::values::{Bytes, Files, Member, Proof, Who, date, items, time};

/// What a verifier needs: an epoch's number and its tree's root, signed by the manager.
#[wasm_bindgen]
pub struct Epoch(pub(crate) fdgs::Epoch);

/// Several epochs of one group, any of which a service accepts: a `Verifier` with no policy. It is
/// the library's `Window`, whose name browsers have taken.
#[wasm_bindgen]
pub struct EpochWindow(fdgs::Window);

#[wasm_bindgen]
impl Epoch {
    /// Reads an epoch of `group`, and checks the manager's signature on it.
    pub fn read(group: &GroupKey, file: Bytes) -> Outcome<Self> {
        Ok(Self(fdgs::Epoch::read(&group.0, &file.get()?[..])?))
    }

    /// For `values::instance`.
    #[wasm_bindgen(js_name = __clone, skip_typescript)]
    pub fn js_clone(&self) -> Self {
        Self(self.0.clone())
    }

    /// The epoch as a file.
    #[wasm_bindgen(js_name = toBytes)]
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// The number, counted from 1.
    #[wasm_bindgen(getter)]
    pub fn number(&self) -> f64 {
        self.0.number() as f64
    }

    /// The root of the members' tree.
    #[wasm_bindgen(getter)]
    pub fn root(&self) -> Vec<u8> {
        self.0.root().into()
    }

    /// When a dated epoch was issued.
    #[wasm_bindgen(getter)]
    pub fn issued(&self) -> Option<Date> {
        self.0.validity().map(|span| date(span.issued()))
    }

    /// When a dated epoch expires.
    #[wasm_bindgen(getter)]
    pub fn expires(&self) -> Option<Date> {
        self.0.validity().map(|span| date(span.expires()))
    }

    /// Throws unless `signature` is one on `message` by a member of this epoch, and returns its
    /// proof system. A dated epoch must be valid now, or `at` another time. A `Verifier` also
    /// gives the tag.
    pub fn verify(&self, message: Message, signature: Bytes, at: Option<Date>) -> Outcome<Proof> {
        Ok(self.0.verify_at(message.get()?, &signature.get()?[..], time(at)?)?.into())
    }

    /// Returns who signed. It throws unless `signature` and its `opening` are valid.
    pub fn judge(&self, message: Message, signature: Bytes, opening: Bytes) -> Outcome<Member> {
        Ok(self.0.judge(message.get()?, &signature.get()?[..], &opening.get()?[..])?.into())
    }

    /// Returns `suspect` if `denial` proves that they did not sign, and otherwise throws. A judge
    /// who does not trust the manager uses `Roster.judgeDenial`.
    #[wasm_bindgen(js_name = judgeDenial)]
    pub fn judge_denial(
        &self,
        message: Message,
        signature: Bytes,
        denial: Bytes,
        suspect: Who,
    ) -> Outcome<Member> {
        let (message, signature, denial) = (message.get()?, signature.get()?, denial.get()?);
        Ok(suspect
            .with(|who| self.0.judge_denial(message, &signature[..], &denial[..], who))?
            .into())
    }
}

#[wasm_bindgen]
impl EpochWindow {
    /// Reads the `files` of several epochs of `group`.
    pub fn read(group: &GroupKey, files: Files) -> Outcome<Self> {
        let epochs = items(&files, "files", |file| Ok(Epoch::read(group, file)?.0))?;
        Ok(Self(fdgs::Window::new(epochs)?))
    }

    /// Like `Epoch.verify`, against the epoch that `signature` names, whose number it returns.
    pub fn verify(&self, message: Message, signature: Bytes, at: Option<Date>) -> Outcome<f64> {
        let file = signature.get()?;
        let signature = self.0.select(&file[..])?;
        let epoch = Epoch(signature.epoch().clone());
        epoch.0.verify_at(message.get()?, signature, time(at)?)?;
        Ok(epoch.number())
    }
}
