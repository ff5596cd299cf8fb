//! Scopes, in which each member has a quota of tags.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use fdgs::{Scope, ScopedMessage};

use crate::array;
use crate::call::{create, given, guard};
use crate::group::FdgsGroup;
use crate::io::{FdgsSource, hash};
use crate::status::{Failure, FdgsStatus};

/// A name, such as a poll or a day, and a quota. In it each member can make exactly `quota` tags,
/// which do not show whose they are. It keeps its matrices, so make it once.
pub struct FdgsScope(pub(crate) Scope);

/// Any bytes. Their count is given beside them.
#[repr(transparent)]
pub struct FdgsBytes(*const c_void);

/// Hashes the argument called `message`, in `scope` if there is one.
pub(crate) fn scoped(
    scope: Option<&FdgsScope>,
    message: Option<&FdgsSource>,
) -> Result<ScopedMessage, Failure> {
    let message = hash(message)?;
    Ok(scope.map_or_else(|| message.into(), |scope| scope.0.message(message)))
}

/// Makes the scope in `group` with this `name`, of 1 to 4096 bytes, and this `quota`, from 1 to
/// 256. Another quota is another scope. A string's final NUL is no part of its `len`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_scope_new(
    group: Option<&FdgsGroup>,
    name: FdgsBytes,
    len: usize,
    quota: u32,
    out: Option<&mut MaybeUninit<Option<Box<FdgsScope>>>>,
) -> FdgsStatus {
    create(out, || {
        // SAFETY: only C can build the name, and it promises `len` bytes that outlive the call.
        let name = unsafe { array::items(name.0.cast::<u8>(), len, "name") }?;
        Ok(FdgsScope(Scope::new(&given(group, "group")?.key, name, quota)?))
    })
}

/// Expands the scope's matrices now, so that no later call has to.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_scope_prepare(scope: Option<&FdgsScope>) -> FdgsStatus {
    guard(|| given(scope, "scope").map(|scope| scope.0.prepare()))
}

/// Frees a scope.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_scope_free(scope: Option<Box<FdgsScope>>) {
    drop(scope);
}
