//! The npm package of fdgs. `docs/web.md` is its manual.
//!
//! Doc comments on what is exported end up in the TypeScript types. Every argument that is not one
//! of these classes arrives unchecked, and goes through `values`.

mod epoch;
mod error;
mod group;
mod manager;
mod member;
mod roster;
mod tracer;
mod values;

use wasm_bindgen::prelude::*;

use error::Outcome;
use values::Bytes;

/// The kernels in use: "simd128", or "scalar" in a module built without them.
#[wasm_bindgen]
pub fn backend() -> String {
    fdgs::Backend::best().to_string()
}

/// A public file or a proof as text that survives mail and chat. Every reader takes it.
#[wasm_bindgen]
pub fn armor(file: Bytes) -> Outcome<String> {
    let mut text = fdgs::Armor::new(Vec::new());
    fdgs::Dearmor::new(&file.get()?[..]).copy_to(&mut text)?;
    Ok(String::from_utf8_lossy(&text.finish()?).into_owned())
}
