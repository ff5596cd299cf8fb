//! An epoch's tree: all of it, what changed in it, and one member's path.

use std::io::Cursor;
use std::mem;

use wasm_bindgen::prelude::*;

use crate::epoch::Epoch;
use crate::error::Outcome;
use crate::group::GroupKey;
use crate::scope::Message;
use crate::values::{Bytes, Member, Output, Who};

/// An epoch and its whole tree. It is public, so members find their witnesses without telling anyone.
#[wasm_bindgen]
pub struct Roster(pub(crate) fdgs::Roster);

/// The leaves that changed between two epochs: one small public file for everybody.
#[wasm_bindgen]
pub struct Update(pub(crate) fdgs::Update);

/// An epoch, and the path from one member's leaf to its root. It shows who means to sign.
#[wasm_bindgen]
pub struct Witness(pub(crate) fdgs::Witness);

#[wasm_bindgen]
impl Roster {
    /// Reads a roster of `group`.
    pub fn read(group: &GroupKey, file: Bytes) -> Outcome<Self> {
        Ok(Self(fdgs::Roster::open(&group.0, Cursor::new(mem::take(&mut *file.get()?)))?))
    }

    /// The roster as a file.
    #[wasm_bindgen(js_name = toBytes)]
    pub fn to_bytes(&self) -> Outcome<Vec<u8>> {
        let mut file = Output::default();
        self.0.write_to(&mut file)?;
        Ok(file.0)
    }

    /// The epoch.
    #[wasm_bindgen(getter)]
    pub fn epoch(&self) -> Epoch {
        Epoch(self.0.epoch().clone())
    }

    /// How many members the epoch has, by the roster's own count, which `check` confirms.
    #[wasm_bindgen(getter, js_name = memberCount)]
    pub fn member_count(&self) -> f64 {
        self.0.member_count() as f64
    }

    /// `check`, and then every member, by ascending index.
    pub fn members(&self) -> Outcome<Vec<Member>> {
        Ok(self.0.members()?.into_iter().map(Member::from).collect())
    }

    /// Checks every node against the signed root, and that no key is in two leaves.
    pub fn check(&self) -> Outcome<()> {
        Ok(self.0.check()?)
    }

    /// The witness of `member`.
    pub fn witness(&self, member: Who) -> Outcome<Witness> {
        member.with(|member| self.0.witness(member)).map(Witness)
    }

    /// `check`, and then `Epoch.judgeDenial` in this roster's epoch.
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
impl Update {
    /// Reads an update of `group`, and checks all of it against the signed root.
    pub fn read(group: &GroupKey, file: Bytes) -> Outcome<Self> {
        Ok(Self(fdgs::Update::read(&group.0, &file.get()?[..])?))
    }

    /// The update as a file.
    #[wasm_bindgen(js_name = toBytes)]
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// The epoch that it leads to.
    #[wasm_bindgen(getter)]
    pub fn epoch(&self) -> Epoch {
        Epoch(self.0.epoch().clone())
    }

    /// The earliest epoch that it can start from.
    #[wasm_bindgen(getter)]
    pub fn since(&self) -> f64 {
        self.0.since() as f64
    }

    /// The members who have joined, by ascending index.
    pub fn members(&self) -> Vec<Member> {
        self.0.members().map(Member::from).collect()
    }

    /// The indices that have been revoked, ascending.
    #[wasm_bindgen(unchecked_return_type = "number[]")]
    pub fn revoked(&self) -> Vec<JsValue> {
        self.0.revoked().map(JsValue::from).collect()
    }

    /// The new witness of the member who holds the `old` one. It throws "NotAMember" if they have
    /// been revoked, and "Stale" if `old` is outside the update's span.
    pub fn refresh(&self, old: &Witness) -> Outcome<Witness> {
        Ok(Witness(self.0.refresh(&old.0)?))
    }

    /// The first witness of a `member` who joined within the update's span.
    pub fn witness(&self, member: Who) -> Outcome<Witness> {
        member.with(|member| self.0.witness(member)).map(Witness)
    }

    /// The new roster, made from an `old` one.
    pub fn roster(&self, old: &Roster) -> Outcome<Roster> {
        let mut file = Output::default();
        self.0.write_roster(&old.0, &mut file)?;
        Ok(Roster(fdgs::Roster::open(self.0.epoch().group(), Cursor::new(file.0))?))
    }
}

#[wasm_bindgen]
impl Witness {
    /// Reads a witness in `group`, and checks its epoch and its path.
    pub fn read(group: &GroupKey, file: Bytes) -> Outcome<Self> {
        Ok(Self(fdgs::Witness::read(&group.0, &file.get()?[..])?))
    }

    /// The witness as a file.
    #[wasm_bindgen(js_name = toBytes)]
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// The epoch that it lets the member sign for.
    #[wasm_bindgen(getter)]
    pub fn epoch(&self) -> Epoch {
        Epoch(self.0.epoch().clone())
    }

    /// Whose it is.
    #[wasm_bindgen(getter)]
    pub fn member(&self) -> Member {
        self.0.member().into()
    }

    /// Whether the rest of its tree is empty, so that its signatures hide the member among nobody.
    /// `false` shows nothing more: only a checked roster counts the crowd.
    #[wasm_bindgen(getter, js_name = isAlone)]
    pub fn is_alone(&self) -> bool {
        self.0.is_alone()
    }
}
