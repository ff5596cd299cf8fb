//! The manager's role.

use std::time::Duration;

use fdgs::{SysRng, Validity};
use js_sys::Date;
use wasm_bindgen::prelude::*;

use crate::epoch::Epoch;
use crate::error::{Failure, Outcome};
use crate::group::{GroupKey, TracerPublicKey};
use crate::roster::{Roster, Update, Witness};
use crate::values::{Bytes, Who, Whole, time};

/// Admits and revokes members, and publishes epochs. It lives in memory, and its group ends with it.
#[wasm_bindgen]
pub struct Manager(fdgs::Manager);

#[wasm_bindgen]
impl Manager {
    /// Founds a group whose signatures this `tracer` can open.
    #[wasm_bindgen(constructor)]
    pub fn new(tracer: &TracerPublicKey) -> Outcome<Self> {
        Ok(Self(fdgs::Manager::new(&tracer.0, &mut SysRng)?))
    }

    /// The group's public key.
    #[wasm_bindgen(getter)]
    pub fn group(&self) -> GroupKey {
        GroupKey(self.0.group().clone())
    }

    /// Admits a public `key` from the next epoch on, and returns its index.
    pub fn join(&mut self, key: Bytes) -> Outcome<u32> {
        Ok(self.0.join(&key.text()?.parse()?)?)
    }

    /// Revokes `member` from the next epoch on, and returns its index.
    pub fn revoke(&mut self, member: Who) -> Outcome<u32> {
        member.with(|member| self.0.revoke(member))
    }

    /// Starts an epoch with every join and revocation so far. With `seconds`, it expires that long
    /// after now, or after `issued`, and needs no change of members.
    pub fn publish(&mut self, seconds: Option<Whole>, issued: Option<Date>) -> Outcome<Epoch> {
        Ok(Epoch(match (seconds, issued) {
            (None, None) => self.0.publish()?,
            (None, Some(_)) => return Err(Failure::argument("issued needs seconds")),
            (Some(seconds), issued) => {
                let span = Duration::from_secs(seconds.get()?);
                self.0.publish_dated(Validity::new(time(issued)?, span)?)?
            }
        }))
    }

    /// The epoch with this `number`, past or present.
    pub fn epoch(&self, number: Whole) -> Outcome<Epoch> {
        Ok(Epoch(self.0.epoch(number.get()?)?.clone()))
    }

    /// The roster of the epoch with this `number`. It hashes that epoch's whole tree.
    pub fn roster(&self, number: Whole) -> Outcome<Roster> {
        Ok(Roster(self.0.roster(number.get()?)?))
    }

    /// What changed after the epoch `since`, up to the one with this `number`.
    pub fn update(&self, since: Whole, number: Whole) -> Outcome<Update> {
        Ok(Update(self.0.update(since.get()?, number.get()?)?))
    }

    /// The witness of `member` in the latest epoch, without building a roster.
    pub fn witness(&self, member: Who) -> Outcome<Witness> {
        member.with(|member| self.0.witness(member)).map(Witness)
    }
}
