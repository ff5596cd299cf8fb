//! JavaScript's values, checked on the way in and built on the way out.
//!
//! An exception would skip Rust's cleanup, so `guard.js` hands over only values that are read
//! without one: primitives, live objects of the package, a fresh `Uint8Array`, `Date` or array of
//! these, a fresh `Map` for an object literal, and an empty object for anything else.

use std::io::{self, Read, Write};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use fdgs::zeroize::Zeroizing;
use fdgs::{Error, MemberRef, ProofSystem, SysRng};
use js_sys::{Array, Date, JsString, Object, Reflect, Uint8Array};
use wasm_bindgen::convert::TryFromJsValue;
use wasm_bindgen::prelude::*;

use crate::error::{Failure, Outcome};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
/**
 * A file, a message or a passphrase. A string stands for its UTF-8. A buffer, like a date, may come
 * from another realm, such as jsdom's. A detached buffer is a "BadArgument", as is a freed object.
 */
export type Bytes = Uint8Array | ArrayBuffer | string;
/** A proof system. "stern" is the paper's, and takes tens of megabytes. */
export type Proof = "stern" | "compact" | "slim";
/** A member, by public key or by index. */
export type Who = string | number;
/** A member. The key is what names a person: the manager chooses the index. */
export interface Member { index: number; key: string }
/** Who signed, and the proof of that. */
export interface Traced { member: Member; opening: Uint8Array }"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Bytes | ArrayBufferView")]
    pub type Bytes;
    #[wasm_bindgen(typescript_type = "readonly (Bytes | ArrayBufferView)[]")]
    pub type Files;
    #[wasm_bindgen(typescript_type = "Proof")]
    pub type Proof;
    #[wasm_bindgen(typescript_type = "Who")]
    pub type Who;
    #[wasm_bindgen(typescript_type = "number")]
    pub type Whole;
    #[wasm_bindgen(typescript_type = "Member")]
    pub type Member;
    #[wasm_bindgen(typescript_type = "Traced")]
    pub type Traced;

    type Cloneable;
    #[wasm_bindgen(method, catch, js_name = __clone)]
    fn js_clone(this: &Cloneable) -> Result<JsValue, JsValue>;
}

/// A clone of `value`, if it is of the class `T`, which must export `__clone`. wasm-bindgen lends no
/// object that is optional or in a list, and taking it would free the caller's.
pub fn instance<T: TryFromJsValue>(value: &JsValue) -> Option<T> {
    T::try_from_js_value(value.unchecked_ref::<Cloneable>().js_clone().ok()?).ok()
}

/// Has `read` read each item of `list`, which must be an array of `what`.
pub fn items<Item: JsCast, T>(
    list: &JsValue,
    what: &str,
    read: impl FnMut(Item) -> Outcome<T>,
) -> Outcome<Vec<T>> {
    let list: &Array =
        list.dyn_ref().ok_or_else(|| Failure::argument(format!("expected an array of {what}")))?;
    list.iter().map(JsCast::unchecked_into).map(read).collect()
}

impl Bytes {
    /// A copy that is wiped, since it may be a key.
    pub fn get(&self) -> Outcome<Zeroizing<Vec<u8>>> {
        if let Some(text) = self.as_string() {
            return Ok(text.into_bytes().into());
        }
        let Some(array) = self.dyn_ref::<Uint8Array>() else {
            return Err(Failure::argument("expected a Uint8Array, an ArrayBuffer or a string"));
        };
        let (mut bytes, len) = (Zeroizing::new(Vec::new()), array.length() as usize);
        reserve(&mut bytes, len).map_err(Error::Io)?;
        bytes.resize(len, 0);
        array.copy_to(&mut bytes);
        Ok(bytes)
    }

    pub fn text(&self) -> Outcome<String> {
        Ok(String::from_utf8_lossy(&self.get()?).into_owned())
    }

    /// Like `get`, where two strings must not stand for the same bytes, as they would with U+FFFD in
    /// place of every lone surrogate.
    pub fn lossless(&self, what: &str) -> Outcome<Zeroizing<Vec<u8>>> {
        if self.dyn_ref().is_some_and(|text: &JsString| !text.is_valid_utf16()) {
            return Err(Failure::argument(format!("{what} has a lone surrogate: give bytes")));
        }
        self.get()
    }

    /// Has `parse` read the secret key in this file, unsealed if there is a passphrase.
    pub fn secret<T>(
        &self,
        passphrase: Option<Self>,
        parse: impl FnOnce(&mut dyn Read) -> Result<T, Error>,
    ) -> Outcome<T> {
        let mut key = self.get()?;
        if let Some(passphrase) = passphrase {
            key = unseal(&key, &passphrase.get()?)?;
        }
        Ok(parse(&mut &key[..])?)
    }
}

/// A file being written. For lack of memory it fails, where a `Vec` would trap.
#[derive(Default)]
pub struct Output(pub Vec<u8>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        reserve(&mut self.0, bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn reserve(bytes: &mut Vec<u8>, more: usize) -> io::Result<()> {
    let refused = |_| io::Error::new(io::ErrorKind::OutOfMemory, "a file does not fit in memory");
    bytes.try_reserve(more).map_err(refused)
}

/// The file of a secret `key`, sealed if there is a passphrase. It leaves no copy in the module.
pub fn seal(key: &[u8], passphrase: Option<Bytes>) -> Outcome<Uint8Array> {
    Ok(match passphrase {
        Some(it) => fdgs::Passphrase::new(it.lossless("the passphrase")?)?
            .seal(key, &mut SysRng)?[..]
            .into(),
        None => key.into(),
    })
}

/// The key in a sealed `file`. In this module, the library leaves it to JavaScript to find the other
/// spellings of a passphrase's accents.
fn unseal(file: &[u8], passphrase: &[u8]) -> Result<Zeroizing<Vec<u8>>, Error> {
    let mut key = fdgs::Passphrase::new(passphrase)?.unseal(file);
    for form in ["NFC", "NFD"] {
        let (Err(Error::WrongPassphrase), Ok(text)) = (&key, str::from_utf8(passphrase)) else {
            break;
        };
        let other = Zeroizing::new(String::from(JsString::from(text).normalize(form)));
        if let (true, Ok(other)) = (*other != text, fdgs::Passphrase::new(&*other)) {
            key = other.unseal(file);
        }
    }
    key
}

impl Proof {
    pub fn get(self) -> Outcome<ProofSystem> {
        Ok(self.as_string().unwrap_or_default().parse()?)
    }

    pub fn chosen(proof: Option<Self>) -> Outcome<Option<ProofSystem>> {
        proof.map(Self::get).transpose()
    }
}

impl From<ProofSystem> for Proof {
    fn from(system: ProofSystem) -> Self {
        JsValue::from(system.name()).unchecked_into()
    }
}

impl Whole {
    /// Left to itself, JavaScript would turn -1, 0.5 or `undefined` into some other number.
    pub fn get<T: TryFrom<u64>>(&self) -> Outcome<T> {
        let exact = self.as_f64().filter(|&number| number as u64 as f64 == number);
        let whole = exact.and_then(|number| T::try_from(number as u64).ok());
        whole.ok_or_else(|| Failure::argument("expected a whole number that is in range"))
    }
}

impl Who {
    /// Calls `then` with the member that this names.
    pub fn with<T>(&self, then: impl FnOnce(MemberRef<'_>) -> Result<T, Error>) -> Outcome<T> {
        Ok(match self.as_string() {
            Some(key) => then(MemberRef::Key(&key.parse()?)),
            None => then(MemberRef::Index(self.unchecked_ref::<Whole>().get()?)),
        }?)
    }
}

impl From<fdgs::Member> for Member {
    fn from(member: fdgs::Member) -> Self {
        object([("index", member.index.into()), ("key", member.key.to_string().into())])
    }
}

pub fn object<T: JsCast>(fields: impl IntoIterator<Item = (&'static str, JsValue)>) -> T {
    let object = Object::new();
    for (name, value) in fields {
        _ = Reflect::set(&object, &name.into(), &value);
    }
    object.unchecked_into()
}

/// The time of `date`, or else the present, which only JavaScript knows.
pub fn time(date: Option<Date>) -> Outcome<SystemTime> {
    let milliseconds = match date {
        Some(date) => date.dyn_ref().map_or(f64::NAN, Date::get_time),
        None => Date::now(),
    };
    let since = Duration::try_from_secs_f64(milliseconds / 1000.0);
    Ok(UNIX_EPOCH + since.map_err(|_| Failure::argument("expected a Date from 1970 on"))?)
}

pub fn date(time: SystemTime) -> Date {
    Date::new(&(time.duration_since(UNIX_EPOCH).unwrap_or_default().as_millis() as f64).into())
}
