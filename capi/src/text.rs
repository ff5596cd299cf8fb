//! Strings from C, and for C.

use std::ffi::{CStr, CString, c_char};
use std::fmt::Display;
use std::path::Path;

use fdgs::{MemberPublicKey, MemberRef, Passphrase};

use crate::status::Failure;

/// UTF-8 that ends with a NUL. A passphrase may be in any encoding.
#[repr(transparent)]
pub struct FdgsText(*const c_char);

impl FdgsText {
    fn bytes(&self, name: &str) -> Result<&[u8], Failure> {
        if self.0.is_null() {
            return Err(Failure::null(name));
        }
        // SAFETY: only C can build this type, and it promises a string that outlives the call.
        Ok(unsafe { CStr::from_ptr(self.0) }.to_bytes())
    }

    /// The text of the argument with this `name`.
    pub(crate) fn get(&self, name: &str) -> Result<&str, Failure> {
        str::from_utf8(self.bytes(name)?)
            .map_err(|_| Failure::argument(format!("{name} is not UTF-8")))
    }

    pub(crate) fn passphrase(&self) -> Result<Passphrase, Failure> {
        Ok(Passphrase::new(self.bytes("passphrase")?)?)
    }

    pub(crate) fn path(&self, name: &str) -> Result<&Path, Failure> {
        self.get(name).map(Path::new)
    }

    /// Calls `then` with the member that this names, by public key or by index.
    pub(crate) fn with_member<T>(
        &self,
        name: &str,
        then: impl FnOnce(MemberRef<'_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let text = self.get(name)?;
        match text.trim().parse() {
            Ok(index) => then(MemberRef::Index(index)),
            Err(_) => then(MemberRef::Key(&text.parse::<MemberPublicKey>()?)),
        }
    }
}

pub(crate) fn c_string(text: impl Display) -> CString {
    CString::new(text.to_string().replace('\0', " ")).unwrap_or_default()
}
