//! The manager's secret key, which only signing needs.

use std::io::Read;

use zeroize::Zeroizing;

use crate::ground::codec::Header;
use crate::scheme::group::ManagerKey;
use crate::scheme::key_file;
use crate::{Error, GroupKey, Kind};

/// More than the key's file takes, sealed or not.
const MAX_LEN: usize = 256;

pub(super) enum Key {
    Open(ManagerKey),
    /// Under a passphrase that has not been given.
    Sealed {
        group: GroupKey,
        #[cfg_attr(not(feature = "passphrase"), expect(dead_code, reason = "nothing unseals it"))]
        file: Vec<u8>,
    },
}

impl Key {
    pub(super) fn read(group: GroupKey, input: impl Read) -> Result<Self, Error> {
        // With room to spare, so that no copy is left behind by growing.
        let mut file = Zeroizing::new(Vec::with_capacity(2 * MAX_LEN));
        input.take(MAX_LEN as u64).read_to_end(&mut file)?;
        match ManagerKey::read(&group, &file[..]) {
            Err(Error::Sealed(kind)) => {
                let mut rest = &file[..];
                group.id().check(kind, Header::read_versioned(&mut rest, kind)?.header.id)?;
                let split = rest.split_last_chunk::<{ key_file::CHECKSUM_LEN }>();
                let (body, stored) = split.ok_or(Error::Truncated)?;
                key_file::check(&file[..Header::LEN], body, stored, group.backend())?;
                Ok(Self::Sealed { group, file: file.to_vec() })
            }
            key => key.map(Self::Open),
        }
    }

    pub(super) fn group(&self) -> &GroupKey {
        match self {
            Self::Open(key) => key.group(),
            Self::Sealed { group, .. } => group,
        }
    }

    pub(super) fn secret(&self) -> Result<&ManagerKey, Error> {
        match self {
            Self::Open(key) => Ok(key),
            Self::Sealed { .. } => Err(Error::Sealed(Kind::ManagerKey)),
        }
    }

    #[cfg(feature = "passphrase")]
    pub(super) fn unlock(&mut self, passphrase: &crate::Passphrase) -> Result<(), Error> {
        if let Self::Sealed { group, file } = self {
            *self = Self::Open(ManagerKey::read(group, &passphrase.unseal(&file[..])?[..])?);
        }
        Ok(())
    }
}
