//! What a `Verifier` returns: plain objects, which survive JSON and `postMessage`.

use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

use crate::values::{Member, Proof, object};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
/** The facts about a valid signature. */
export interface Verified {
  valid: true;
  /** The number of the epoch that it was made for. */
  epoch: number;
  proof: Proof;
  /** In a scope, 64 hex digits that all signatures with one key and use share, and no others. */
  tag: string | undefined;
  /** 64 hex digits that name this very signature. A known tag with a known id is a replay. */
  id: string;
}
/** Why a signature, opening or denial is not valid. It says nothing of the sender. */
export interface Refusal {
  valid: false;
  /** For programs. A code never changes, but others may be added. */
  code:
    | "forged" | "malformed" | "unsupported-version" | "wrong-group" | "wrong-scope"
    | "wrong-member" | "stale-epoch" | "future-epoch" | "expired" | "not-yet-valid"
    | "undated-epoch" | "proof-not-accepted";
  /** For people. */
  reason: string;
}
/** What an opening or a denial shows. */
export interface Finding {
  /** Who signed, or who did not. */
  member: Member;
  /** The proof system of the opening or denial. */
  proof: Proof;
  signature: Verified;
}"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Verified")]
    pub type Verified;
    #[wasm_bindgen(typescript_type = "Refusal")]
    pub type Refusal;
    #[wasm_bindgen(typescript_type = "Finding")]
    pub type Finding;
}

impl From<fdgs::Verified> for Verified {
    fn from(verified: fdgs::Verified) -> Self {
        object([
            ("valid", true.into()),
            ("epoch", (verified.epoch as f64).into()),
            ("proof", Proof::from(verified.proof).into()),
            ("tag", verified.tag.map(|tag| tag.to_string()).into()),
            ("id", verified.id.to_string().into()),
        ])
    }
}

impl Refusal {
    pub fn new(refusal: fdgs::Refusal, reason: &str) -> Self {
        object([
            ("valid", false.into()),
            ("code", refusal.code().into()),
            ("reason", reason.into()),
        ])
    }
}

impl Finding {
    /// The `finding` in a `dispute`, with the name and the bytes of the `file` that was made, if any.
    pub fn new(
        dispute: &fdgs::Dispute<'_>,
        finding: fdgs::Finding,
        file: Option<(&'static str, &[u8])>,
    ) -> Self {
        let facts = [
            ("member", Member::from(finding.member).into()),
            ("proof", Proof::from(finding.proof).into()),
            ("signature", Verified::from(dispute.signature()).into()),
        ];
        let file = file.map(|(name, bytes)| (name, Uint8Array::from(bytes).into()));
        object(facts.into_iter().chain(file))
    }
}
