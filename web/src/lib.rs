//! The npm package of fdgs. `docs/web.md` is its manual.
//!
//! Doc comments on what is exported end up in the TypeScript types. Every argument that is one of
//! these classes is borrowed, and checked by `guard.js`. Every other has an imported type, such as
//! those in `values`, whose methods check it.

mod epoch;
mod error;
mod group;
mod manager;
mod member;
mod roster;
mod scope;
mod tracer;
mod values;
mod verdicts;
mod verifier;

use wasm_bindgen::prelude::*;

use error::{Failure, Outcome};
use values::{Bytes, Output};

/// The kernels in use: "simd128", or "scalar" in a module built without them.
#[wasm_bindgen]
pub fn backend() -> String {
    fdgs::Backend::best().to_string()
}

/// A public file or a proof as text that survives mail and chat. Every reader takes it.
#[wasm_bindgen]
pub fn armor(file: Bytes) -> Outcome<String> {
    let mut text = fdgs::Armor::new(Output::default());
    fdgs::Dearmor::new(&file.get()?[..]).copy_to(&mut text)?;
    String::from_utf8(text.finish()?.0).map_err(Failure::argument)
}
