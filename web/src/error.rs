//! What is thrown.

use fdgs::Error;
use js_sys::Reflect;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
/** What a call throws. Only the code "Invalid" is a verdict on a signature, opening or denial. */
export interface FdgsError extends Error {
  name: "FdgsError";
  code:
    | "Invalid" | "BadArgument" | "BadInput" | "NotAMember" | "Refused" | "IsSigner"
    | "Passphrase" | "Stale" | "OutOfMemory" | "Io";
}"#;

pub struct Failure(Error);

pub type Outcome<T> = Result<T, Failure>;

impl Failure {
    pub fn argument(problem: impl ToString) -> Self {
        Self(Error::Argument(problem.to_string()))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<Failure> for JsValue {
    fn from(Failure(cause): Failure) -> Self {
        let error = js_sys::Error::new(&cause.to_string());
        error.set_name("FdgsError");
        _ = Reflect::set(&error, &"code".into(), &format!("{:?}", cause.class()).into());
        error.into()
    }
}
