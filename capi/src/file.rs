//! Files in their other forms: secret keys under a passphrase, and public files as text.

use fdgs::{Armor, Dearmor, SysRng};

use crate::call::guard;
use crate::io::{FdgsSink, FdgsSource, fill, reader, save};
use crate::status::FdgsStatus;
use crate::text::FdgsText;

/// Seals the file of a member's, tracer's or manager's secret `key` under `passphrase`.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_key_seal(
    key: Option<&FdgsSource>,
    passphrase: FdgsText,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    save(out, || {
        let (key, passphrase) = (reader(key, "key")?, passphrase.passphrase()?);
        Ok(passphrase.seal(&passphrase.unseal(key)?, &mut SysRng)?)
    })
}

/// Writes the plain file of a sealed `key`, for `fdgs_member_key_read` or `fdgs_tracer_key_read`.
/// A plain one passes through.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_key_unseal(
    key: Option<&FdgsSource>,
    passphrase: FdgsText,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    save(out, || Ok(passphrase.passphrase()?.unseal(reader(key, "key")?)?))
}

/// Streams a public file or a proof as text that survives mail and chat. Every reader takes it.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_armor(
    source: Option<&FdgsSource>,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    guard(|| {
        let source = Dearmor::new(reader(source, "source")?);
        fill(out, "out", |out| {
            let mut text = Armor::new(out);
            source.copy_to(&mut text)?;
            text.finish().map(drop)
        })
    })
}

/// Streams a file as it was before `fdgs_armor`: its one spelling, to hash or to store.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_dearmor(
    source: Option<&FdgsSource>,
    out: Option<&mut FdgsSink>,
) -> FdgsStatus {
    guard(|| {
        let source = reader(source, "source")?;
        fill(out, "out", |out| Dearmor::new(source).copy_to(out))
    })
}
