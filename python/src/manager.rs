//! The manager's role, in memory.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use fdgs::{Error, SysRng, Validity};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::epoch::Epoch;
use crate::error::{raise, work};
use crate::group::{GroupKey, MemberPublicKey, TracerPublicKey, Who};
use crate::roster::{Roster, Update, Witness};

/// `Manager(tracer)` founds a group, then admits and revokes members, and publishes epochs.
///
/// It lives in memory, and its group ends with it. `Store` does the same on disk.
#[pyclass(module = "fdgs", frozen)]
pub struct Manager {
    /// The group's public key.
    #[pyo3(get)]
    group: Py<GroupKey>,
    manager: Mutex<fdgs::Manager>,
}

/// The dates that the arguments of a `publish` ask for.
pub fn validity(
    valid_for: Option<Duration>,
    issued: Option<SystemTime>,
) -> PyResult<Option<Validity>> {
    let Some(span) = valid_for else {
        return issued.map_or(Ok(None), |_| Err(PyValueError::new_err("issued needs valid_for")));
    };
    Validity::new(issued.unwrap_or_else(SystemTime::now), span).map(Some).map_err(raise)
}

impl Manager {
    /// Threads wait for their turn without the interpreter's lock.
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        call: impl FnOnce(&mut fdgs::Manager) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        work(py, || call(&mut self.manager.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

#[pymethods]
impl Manager {
    #[new]
    fn new(py: Python<'_>, tracer: &TracerPublicKey) -> PyResult<Self> {
        let manager = work(py, || fdgs::Manager::new(&tracer.0, &mut SysRng))?;
        Ok(Self { group: Py::new(py, GroupKey(manager.group().clone()))?, manager: manager.into() })
    }

    /// Admits `key` from the next epoch on, and returns its index.
    fn join(&self, py: Python<'_>, key: MemberPublicKey) -> PyResult<u32> {
        self.with(py, |manager| manager.join(&key.0))
    }

    /// Revokes `member`, a public key or an index, from the next epoch on, and returns its index.
    fn revoke(&self, py: Python<'_>, member: Who) -> PyResult<u32> {
        self.with(py, |manager| manager.revoke(&member))
    }

    /// Starts an epoch with every join and revocation so far.
    ///
    /// With the timedelta `valid_for`, it expires that long after now, or after `issued`, and needs
    /// no change of members.
    #[pyo3(signature = (*, valid_for = None, issued = None))]
    fn publish(
        &self,
        py: Python<'_>,
        valid_for: Option<Duration>,
        issued: Option<SystemTime>,
    ) -> PyResult<Epoch> {
        match validity(valid_for, issued)? {
            Some(validity) => self.with(py, |manager| manager.publish_dated(validity)),
            None => self.with(py, fdgs::Manager::publish),
        }
        .map(Epoch)
    }

    /// The epoch with this `number`, past or present.
    fn epoch(&self, py: Python<'_>, number: u64) -> PyResult<Epoch> {
        self.with(py, |manager| manager.epoch(number).cloned()).map(Epoch)
    }

    /// The roster of the epoch with this `number`. It hashes that epoch's whole tree.
    fn roster(&self, py: Python<'_>, number: u64) -> PyResult<Roster> {
        self.with(py, |manager| manager.roster(number)).map(Roster::from)
    }

    /// What changed after the epoch `since`, up to the one with this `number`.
    fn update(&self, py: Python<'_>, since: u64, number: u64) -> PyResult<Update> {
        self.with(py, |manager| manager.update(since, number)).map(Update)
    }

    /// The witness of `member` in the latest epoch, without building a roster.
    fn witness(&self, py: Python<'_>, member: Who) -> PyResult<Witness> {
        self.with(py, |manager| manager.witness(&member)).map(Witness)
    }

    fn __repr__(&self) -> String {
        format!("<fdgs.Manager of group {}>", self.group.get().0.id())
    }
}
