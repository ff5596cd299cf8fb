//! The span of time that a dated epoch is good for. Dates are ours: the paper's epochs have none.

use std::fmt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use humantime::format_rfc3339_seconds as rfc3339;

use crate::Error;

/// The last second of the year 9999, where RFC 3339 ends.
const LATEST: u64 = 253_402_300_799;

/// The times of issue and of expiry that a manager signs into an epoch, in whole seconds.
///
/// ```
/// use std::time::Duration;
///
/// use fdgs::{Error, Manager, MemberKey, Params, ProofSystem, SysRng, TracerKey, Validity};
///
/// let tracer = TracerKey::generate(&Params::builtin("toy")?, 4, &mut SysRng)?;
/// let mut manager = Manager::new(tracer.public(), &mut SysRng)?;
/// let key = MemberKey::generate(manager.group(), &mut SysRng)?;
/// let index = manager.join(key.public())?;
/// let validity = Validity::from_now(Duration::from_hours(36))?;
/// let epoch = manager.publish_dated(validity)?;
///
/// let mut signature = Vec::new();
/// key.sign(&manager.witness(index)?, "hello", ProofSystem::Compact, &mut signature, &mut SysRng)?;
/// epoch.verify("hello", &signature[..])?;
/// let late = epoch.verify_at("hello", &signature[..], validity.expires() + Validity::SKEW);
/// assert!(matches!(late, Err(Error::Invalid { .. })));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Validity {
    /// Seconds since 1970, as Unix counts them.
    issued: u64,
    expires: u64,
}

impl Validity {
    /// How far a verifier's clock may be from the manager's, either way.
    pub const SKEW: Duration = Duration::from_secs(60);

    pub(crate) const LEN: usize = 16;

    /// The span from `issued`, rounded down, that lasts `valid_for`, rounded up. It must not be
    /// empty, and must lie within the years 1970 to 9999.
    pub fn new(issued: SystemTime, valid_for: Duration) -> Result<Self, Error> {
        let seconds = valid_for.as_secs().saturating_add((valid_for.subsec_nanos() > 0).into());
        let issued = issued.duration_since(UNIX_EPOCH).ok().map(|issued| issued.as_secs());
        issued.and_then(|issued| Self::checked(issued, issued.checked_add(seconds)?)).ok_or_else(
            || {
                let rule =
                    "an epoch must be valid for a second or more, within the years 1970 to 9999";
                Error::Argument(rule.into())
            },
        )
    }

    /// Like [`new`](Self::new), from the present time.
    pub fn from_now(valid_for: Duration) -> Result<Self, Error> {
        Self::new(Clock::System.read()?, valid_for)
    }

    /// The time of issue.
    pub fn issued(&self) -> SystemTime {
        UNIX_EPOCH + Duration::from_secs(self.issued)
    }

    /// The time of expiry, which is the first outside the span.
    pub fn expires(&self) -> SystemTime {
        UNIX_EPOCH + Duration::from_secs(self.expires)
    }

    fn checked(issued: u64, expires: u64) -> Option<Self> {
        (issued < expires && expires <= LATEST).then_some(Self { issued, expires })
    }

    pub(crate) fn to_bytes(self) -> [u8; Self::LEN] {
        (u128::from(self.expires) << 64 | u128::from(self.issued)).to_le_bytes()
    }

    pub(crate) fn from_bytes(bytes: [u8; Self::LEN]) -> Option<Self> {
        let both = u128::from_le_bytes(bytes);
        Self::checked(both as u64, (both >> 64) as u64)
    }

    /// A verifier's rule for this span of `epoch`.
    pub(super) fn check_current(&self, epoch: u64, time: SystemTime) -> Result<(), Error> {
        if self.issued().duration_since(time).is_ok_and(|early| early > Self::SKEW) {
            return Err(Error::NotYetValid { epoch, issued: self.issued() });
        }
        self.check_unexpired(epoch, time, Self::SKEW)
    }

    pub(super) fn check_unexpired(
        &self,
        epoch: u64,
        time: SystemTime,
        grace: Duration,
    ) -> Result<(), Error> {
        if time >= self.expires() + grace {
            return Err(Error::Expired { epoch, expired: self.expires() });
        }
        Ok(())
    }
}

/// Both times, as RFC 3339 writes them.
impl fmt::Display for Validity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", rfc3339(self.issued()), rfc3339(self.expires()))
    }
}

impl fmt::Debug for Validity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Where the time comes from, if a dated epoch asks for it.
#[derive(Clone, Copy)]
pub(super) enum Clock {
    System,
    At(SystemTime),
}

impl Clock {
    pub(super) fn read(self) -> Result<SystemTime, Error> {
        match self {
            Self::At(time) => Ok(time),
            // There, `now` panics.
            Self::System if cfg!(all(target_family = "wasm", target_os = "unknown")) => {
                Err(Error::Argument("this platform has no clock, so the time must be given".into()))
            }
            Self::System => Ok(SystemTime::now()),
        }
    }
}
