//! Verifying and disputes under a service's policy.

use fdgs::SysRng;
use js_sys::{Array, Date, Map};
use wasm_bindgen::prelude::*;

use crate::epoch::Epoch;
use crate::error::{Failure, Outcome};
use crate::roster::Roster;
use crate::scope::{Message, ScopeRef};
use crate::tracer::TracerKey;
use crate::values::{Bytes, Output, Proof, Who, instance, items, time};
use crate::verdicts::{Finding, Verified};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
/** What a `Verifier` demands. Any other key is refused. */
export interface Policy {
  /** The proof systems of signatures, openings and denials. By default it accepts all. */
  accept?: readonly Proof[] | undefined;
  /** Whether a signature is invalid if its epoch has no dates. By default it is not. */
  dated?: boolean | undefined;
}"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "readonly Epoch[]")]
    pub type Epochs;
    #[wasm_bindgen(typescript_type = "Policy")]
    pub type Policy;
    #[wasm_bindgen(
        typescript_type = "readonly (readonly [message: Bytes | ArrayBufferView | ScopedMessage, signature: Bytes | ArrayBufferView])[]"
    )]
    pub type Pairs;
}

/// The epochs of one group, and the proof systems, that a service accepts. A forger picks the proof
/// system, so accept only those that your members use.
#[wasm_bindgen]
pub struct Verifier(fdgs::Verifier);

#[wasm_bindgen]
impl Verifier {
    /// The verifier for one or more `epochs`. A member of any of them can sign.
    #[wasm_bindgen(constructor)]
    pub fn new(epochs: Epochs, policy: Option<Policy>) -> Outcome<Self> {
        let verifier = fdgs::Verifier::new(items(&epochs, "epochs", |item: JsValue| {
            let epoch = instance(&item).map(|Epoch(epoch)| epoch);
            epoch.ok_or_else(|| Failure::argument("expected an instance of Epoch"))
        })?)?;
        Ok(Self(match policy {
            Some(policy) => policy.apply(verifier)?,
            None => verifier,
        }))
    }

    /// The most bytes in a signature, without armor, that it could accept in `scope`, or in none.
    #[wasm_bindgen(js_name = maxSignatureLen)]
    pub fn max_signature_len(&self, scope: Option<ScopeRef>) -> Outcome<f64> {
        Ok(self.0.max_signature_len(scope.map(ScopeRef::get).transpose()?.as_ref()) as f64)
    }

    /// Throws unless `signature` is one on `message` by a member of one of the epochs, within the
    /// policy. A dated epoch must be valid now, or `at` another time.
    pub fn verify(
        &self,
        message: Message,
        signature: Bytes,
        at: Option<Date>,
    ) -> Outcome<Verified> {
        Ok(self.0.verify_at(message.get()?, &signature.get()?[..], time(at)?)?.into())
    }

    /// `verify` for each of `pairs`, in order. It returns refusals, and throws any other failure.
    #[wasm_bindgen(js_name = verifyMany, unchecked_return_type = "(Verified | Refusal)[]")]
    pub fn verify_many(&self, pairs: Pairs, at: Option<Date>) -> Outcome<Vec<JsValue>> {
        // The library's `verify_many` reads a clock and spreads over threads. The module has neither.
        items(&pairs, "pairs", |pair: JsValue| {
            let Some(pair) = pair.dyn_ref::<Array>().filter(|pair| pair.length() == 2) else {
                return Err(Failure::argument("expected a pair of a message and a signature"));
            };
            let (message, signature) = (pair.get(0).unchecked_into(), pair.get(1).unchecked_into());
            self.verify(message, signature, at.clone())
                .map(JsValue::from)
                .or_else(|failure| failure.refusal().map(JsValue::from).ok_or(failure))
        })
    }

    /// `TracerKey.trace`, for the accepted proof systems. In a dispute, dates count for nothing.
    #[wasm_bindgen(unchecked_return_type = "Finding & { opening: Uint8Array }")]
    pub fn trace(
        &self,
        key: &TracerKey,
        roster: &Roster,
        message: Message,
        signature: Bytes,
        proof: Option<Proof>,
    ) -> Outcome<Finding> {
        let (system, mut opening) = (Proof::chosen(proof)?, Output::default());
        let dispute = self.dispute(message, signature)?;
        let finding = dispute.trace(&key.0, &roster.0, system, &mut opening, &mut SysRng)?;
        Ok(Finding::new(&dispute, finding, Some(("opening", &opening.0))))
    }

    /// `TracerKey.deny`, for the accepted proof systems.
    #[wasm_bindgen(unchecked_return_type = "Finding & { denial: Uint8Array }")]
    pub fn deny(
        &self,
        key: &TracerKey,
        roster: &Roster,
        message: Message,
        signature: Bytes,
        suspect: Who,
        proof: Option<Proof>,
    ) -> Outcome<Finding> {
        let (system, mut denial) = (Proof::chosen(proof)?, Output::default());
        let dispute = self.dispute(message, signature)?;
        let finding = suspect
            .with(|who| dispute.deny(&key.0, &roster.0, who, system, &mut denial, &mut SysRng))?;
        Ok(Finding::new(&dispute, finding, Some(("denial", &denial.0))))
    }

    /// `Epoch.judge`, for the accepted proof systems.
    pub fn judge(&self, message: Message, signature: Bytes, opening: Bytes) -> Outcome<Finding> {
        let (opening, dispute) = (opening.get()?, self.dispute(message, signature)?);
        Ok(Finding::new(&dispute, dispute.judge(&opening[..])?, None))
    }

    /// `Epoch.judgeDenial`, for the accepted proof systems. A judge who does not trust the manager
    /// first calls `Roster.check` on the epoch's roster.
    #[wasm_bindgen(js_name = judgeDenial)]
    pub fn judge_denial(
        &self,
        message: Message,
        signature: Bytes,
        denial: Bytes,
        suspect: Who,
    ) -> Outcome<Finding> {
        let (denial, dispute) = (denial.get()?, self.dispute(message, signature)?);
        let finding = suspect.with(|who| dispute.judge_denial(&denial[..], who))?;
        Ok(Finding::new(&dispute, finding, None))
    }
}

impl Verifier {
    fn dispute(&self, message: Message, signature: Bytes) -> Outcome<fdgs::Dispute<'_>> {
        Ok(self.0.dispute(message.get()?, &signature.get()?[..])?)
    }
}

impl Policy {
    /// A key that is misspelt is refused, since passing over it would weaken the policy.
    fn apply(&self, mut verifier: fdgs::Verifier) -> Outcome<fdgs::Verifier> {
        if !self.is_instance_of::<Map>() {
            return Err(Failure::argument("expected a policy, as an object literal"));
        }
        for entry in Array::from(self).iter().map(JsCast::unchecked_into::<Array>) {
            let (key, value) = (entry.get(0).as_string(), entry.get(1));
            verifier = match &*key.unwrap_or_default() {
                "accept" | "dated" if value.is_null_or_undefined() => verifier,
                "accept" => verifier.accept(&items(&value, "proof systems", Proof::get)?)?,
                "dated" => verifier.dated(
                    value.as_bool().ok_or_else(|| Failure::argument("dated must be a boolean"))?,
                ),
                key => {
                    let problem = format!("a policy has the keys accept and dated, not {key}");
                    return Err(Failure::argument(problem));
                }
            };
        }
        Ok(verifier)
    }
}
