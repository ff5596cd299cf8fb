//! What is thrown.

use fdgs::Error;
use js_sys::Reflect;
use wasm_bindgen::prelude::*;

use crate::verdicts::Refusal;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
/** What a call throws. Only the code "Invalid" is a verdict on a signature, opening or denial. */
export interface FdgsError extends Error {
  name: "FdgsError";
  code:
    | "Invalid" | "BadArgument" | "BadInput" | "NotAMember" | "Refused" | "IsSigner"
    | "Passphrase" | "Stale" | "OutOfMemory" | "Io";
  /** Why, if the code is "Invalid". */
  refusal?: Refusal;
}"#;

pub struct Failure(Error);

pub type Outcome<T> = Result<T, Failure>;

impl Failure {
    pub fn argument(problem: impl ToString) -> Self {
        Self(Error::Argument(problem.to_string()))
    }

    /// The verdict, if this failure is one.
    pub fn refusal(&self) -> Option<Refusal> {
        self.0.refusal().map(|refusal| Refusal::new(refusal, &self.0.to_string()))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<Failure> for JsValue {
    fn from(failure: Failure) -> Self {
        let cause = &failure.0;
        let error = js_sys::Error::new(&cause.to_string());
        error.set_name("FdgsError");
        _ = Reflect::set(&error, &"code".into(), &format!("{:?}", cause.class()).into());
        if let Some(refusal) = failure.refusal() {
            _ = Reflect::set(&error, &"refusal".into(), &refusal);
        }
        error.into()
    }
}
