//! JavaScript's values, checked on the way in and built on the way out.
//!
//! An exception would skip Rust's cleanup, so `guard.js` hands over only values that are read
//! without one: primitives, an empty object, and a fresh `Uint8Array`, `Date` or array of these.

use std::io::{self, Read, Write};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use fdgs::zeroize::Zeroizing;
use fdgs::{Error, MemberRef, ProofSystem, SysRng};
use js_sys::{Array, Date, JsString, Object, Reflect, Uint8Array};
use wasm_bindgen::prelude::*;

use crate::error::{Failure, Outcome};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = r#"
/** A file, a message or a passphrase. A string stands for its UTF-8. */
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

    pub fn message(&self) -> Outcome<fdgs::Message> {
        Ok(self.get()?[..].into())
    }

    /// Has `parse` read the secret key in this file, unsealed if there is a passphrase.
    pub fn secret<T>(
        &self,
        passphrase: Option<Self>,
        parse: impl FnOnce(&mut dyn Read) -> Result<T, Error>,
    ) -> Outcome<T> {
        let mut key = self.get()?;
        if let Some(passphrase) = passphrase {
            key = fdgs::Passphrase::new(passphrase.get()?)?.unseal(&key[..])?;
        }
        Ok(parse(&mut &key[..])?)
    }
}

impl Files {
    /// Has `read` read each file. A string or a buffer is one file, and no list.
    pub fn map<T>(&self, read: impl FnMut(Bytes) -> Outcome<T>) -> Outcome<Vec<T>> {
        let list: &Array =
            self.dyn_ref().ok_or_else(|| Failure::argument("expected an array of files"))?;
        list.iter().map(JsCast::unchecked_into).map(read).collect()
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
        // UTF-8 has U+FFFD for every lone surrogate, so other phrases would open the key too.
        Some(it) if it.dyn_ref().is_some_and(|text: &JsString| !text.is_valid_utf16()) => {
            return Err(Failure::argument("the passphrase has a lone surrogate: give bytes"));
        }
        Some(it) => fdgs::Passphrase::new(it.get()?)?.seal(key, &mut SysRng)?[..].into(),
        None => key.into(),
    })
}

impl Proof {
    pub fn get(proof: Option<Self>) -> Outcome<Option<ProofSystem>> {
        Ok(proof.map(|name| name.as_string().unwrap_or_default().parse()).transpose()?)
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

pub fn object<T: JsCast>(fields: [(&str, JsValue); 2]) -> T {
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
