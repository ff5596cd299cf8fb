//! Lists of the members in a roster or an update.

use std::ffi::{c_char, c_int, c_void};
use std::ptr;

use fdgs::{Member, MemberPublicKey};

use crate::call::{given, guard};
use crate::group::FdgsRoster;
use crate::status::{FDGS_IO, Failure, FdgsStatus};
use crate::text::c_string;
use crate::update::FdgsUpdate;

/// Takes one member of a list, and returns 0, or anything else to end the call with `FDGS_IO`.
/// `key` is the line of text in a `.pub` file, and lives until the callback returns.
pub type FdgsVisit =
    Option<extern "C" fn(context: *mut c_void, index: u32, key: *const c_char) -> c_int>;

/// Calls `visit` for each index and key that `find` gives.
fn list<Entries: IntoIterator<Item = (u32, Option<MemberPublicKey>)>>(
    visit: FdgsVisit,
    context: *mut c_void,
    find: impl FnOnce() -> Result<Entries, Failure>,
) -> FdgsStatus {
    guard(|| {
        let visit = given(visit, "visit")?;
        for (index, key) in find()? {
            let key = key.map(c_string);
            if visit(context, index, key.as_ref().map_or(ptr::null(), |key| key.as_ptr())) != 0 {
                return Err(Failure::new(FDGS_IO, "the visit callback failed"));
            }
        }
        Ok(())
    })
}

fn entry(member: Member) -> (u32, Option<MemberPublicKey>) {
    (member.index, Some(member.key))
}

/// Does `fdgs_roster_check`, and then calls `visit` for every member, by ascending index.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_roster_members(
    roster: Option<&FdgsRoster>,
    visit: FdgsVisit,
    context: *mut c_void,
) -> FdgsStatus {
    list(visit, context, || Ok(given(roster, "roster")?.0.members()?.into_iter().map(entry)))
}

/// Calls `visit` for each member who has joined in the update's span, by ascending index.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_update_members(
    update: Option<&FdgsUpdate>,
    visit: FdgsVisit,
    context: *mut c_void,
) -> FdgsStatus {
    list(visit, context, || Ok(given(update, "update")?.0.members().map(entry)))
}

/// Calls `visit` for each index that has been revoked in the update's span, ascending. An update
/// does not hold their keys, so `key` is null.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_update_revoked(
    update: Option<&FdgsUpdate>,
    visit: FdgsVisit,
    context: *mut c_void,
) -> FdgsStatus {
    list(visit, context, || Ok(given(update, "update")?.0.revoked().map(|index| (index, None))))
}
