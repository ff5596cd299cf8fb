//! Times, as C counts them.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::status::Failure;

/// Seconds since 1970 began in UTC, as `time` gives them.
#[repr(transparent)]
#[derive(Default)]
pub struct FdgsTime(u64);

impl FdgsTime {
    /// The time in the argument with this `name`.
    pub(crate) fn get(&self, name: &str) -> Result<SystemTime, Failure> {
        let time = UNIX_EPOCH.checked_add(Duration::from_secs(self.0));
        time.ok_or_else(|| Failure::argument(format!("{name} is beyond any clock")))
    }
}

impl From<SystemTime> for FdgsTime {
    fn from(time: SystemTime) -> Self {
        Self(time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs())
    }
}
