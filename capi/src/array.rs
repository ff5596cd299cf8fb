//! Arrays from C, which come as a pointer and a count.

use std::fmt::Display;

use crate::status::Failure;

/// Checks that `count` items at `data`, the argument of this `name`, could be an array.
pub(crate) fn check<T>(data: *const T, count: usize, name: impl Display) -> Result<(), Failure> {
    if data.is_null() && count > 0 {
        return Err(Failure::null(name));
    }
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(Failure::argument(format!("{name} is longer than any memory")));
    }
    Ok(())
}

/// The `count` items at `data`, which may be null if there are none.
///
/// # Safety
///
/// Unless [`check`] refuses them, the items must exist, and stay as they are for `'a`.
pub(crate) unsafe fn items<'a, T>(
    data: *const T,
    count: usize,
    name: impl Display,
) -> Result<&'a [T], Failure> {
    check(data, count, name)?;
    // SAFETY: the caller promises the items. The pointer is not null, and the length fits a slice.
    Ok(if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(data, count) } })
}
