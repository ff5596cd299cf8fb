//! The manager's role, on disk.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use fdgs::{Error, Publication, SysRng};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyTuple};

use crate::arguments::{FsPath, Several};
use crate::epoch::Epoch;
use crate::error::work;
use crate::group::{GroupKey, MemberPublicKey, TracerPublicKey, Who};
use crate::io::{Sink, produce};
use crate::manager::validity;
use crate::roster::{Roster, Update};
use crate::secret::Passphrase;

/// A manager that lives in a folder, the same as that of `fdgs group`.
///
/// Each change is all or nothing, and is on disk when it returns. It keeps others out until it is
/// closed, so use it in a `with` statement. A forked worker must open the folder for itself.
#[pyclass(module = "fdgs", frozen)]
pub struct Store {
    /// The group's public key.
    #[pyo3(get)]
    group: Py<GroupKey>,
    store: Mutex<Option<fdgs::Store>>,
}

/// One index for one member, or a list for several.
#[derive(IntoPyObject)]
enum Indices {
    One(u32),
    Many(Vec<u32>),
}

/// A public file with a signed epoch in it.
enum Published {
    Epoch(Py<Epoch>),
    Roster(Py<Roster>),
    Update(Py<Update>),
}

impl FromPyObject<'_, '_> for Published {
    type Error = PyErr;

    fn extract(file: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        (file.extract().map(Self::Epoch).ok())
            .or_else(|| file.extract().map(Self::Roster).ok())
            .or_else(|| file.extract().map(Self::Update).ok())
            .ok_or_else(|| PyTypeError::new_err("expected an Epoch, a Roster or an Update"))
    }
}

impl<'a> From<&'a Published> for Publication<'a> {
    fn from(file: &'a Published) -> Self {
        match file {
            Published::Epoch(epoch) => Self::Epoch(&epoch.get().0),
            Published::Roster(roster) => Self::Roster(&roster.get().roster),
            Published::Update(update) => Self::Update(&update.get().0),
        }
    }
}

impl Store {
    fn new(py: Python<'_>, store: fdgs::Store) -> PyResult<Self> {
        Ok(Self { group: Py::new(py, GroupKey(store.group().clone()))?, store: Some(store).into() })
    }

    /// Call it detached, so that threads wait for their turn without the interpreter's lock.
    fn in_turn<T>(
        &self,
        call: impl FnOnce(&mut fdgs::Store) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut store = self.store.lock().unwrap_or_else(PoisonError::into_inner);
        call(store.as_mut().ok_or_else(|| Error::Argument("the store is closed".into()))?)
    }

    fn with<T: Send>(
        &self,
        py: Python<'_>,
        call: impl FnOnce(&mut fdgs::Store) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        work(py, || self.in_turn(call))
    }

    /// Applies `change` to one member or to several, and answers in the same shape.
    fn change<T: Send>(
        &self,
        py: Python<'_>,
        members: Several<T>,
        change: impl FnOnce(&mut fdgs::Store, Vec<T>) -> Result<Vec<u32>, Error> + Send,
    ) -> PyResult<Indices> {
        self.with(py, |store| match members {
            Several::Many(members) => change(store, members).map(Indices::Many),
            Several::One(member) => match change(store, vec![member]) {
                Err(Error::Entry { cause, .. }) => Err(*cause),
                indices => Ok(Indices::One(indices?[0])),
            },
        })
    }
}

#[pymethods]
impl Store {
    /// Founds a group in a `folder` that is new or empty. A passphrase seals the manager's key.
    #[staticmethod]
    #[pyo3(signature = (folder, tracer, *, passphrase = None))]
    fn create(
        py: Python<'_>,
        folder: FsPath,
        tracer: &TracerPublicKey,
        passphrase: Option<Passphrase>,
    ) -> PyResult<Self> {
        let store = work(py, || match passphrase {
            Some(it) => fdgs::Store::create_sealed(folder.0, &tracer.0, &it.0, &mut SysRng),
            None => fdgs::Store::create(folder.0, &tracer.0, &mut SysRng),
        });
        Self::new(py, store?)
    }

    /// Opens a group's folder, or raises `Busy`. Readers share it with each other, and never write.
    ///
    /// A sealed key needs its passphrase only for what it signs: epochs, rosters and updates.
    #[staticmethod]
    #[pyo3(signature = (folder, *, read_only = false, passphrase = None))]
    fn open(
        py: Python<'_>,
        folder: FsPath,
        read_only: bool,
        passphrase: Option<Passphrase>,
    ) -> PyResult<Self> {
        let open = if read_only { fdgs::Store::open_read_only } else { fdgs::Store::open };
        let store = work(py, || {
            let mut store = open(folder.0)?;
            passphrase.map(|it| store.unlock(&it.0)).transpose()?;
            Ok(store)
        });
        Self::new(py, store?)
    }

    /// Seals the manager's key on disk under a new passphrase, or with None leaves it bare.
    fn set_passphrase(&self, py: Python<'_>, passphrase: Option<Passphrase>) -> PyResult<()> {
        self.with(py, |store| {
            store.set_passphrase(passphrase.as_ref().map(|it| &it.0), &mut SysRng)
        })
    }

    /// Admits one key or several from the next epoch on, all or none, and returns their indices.
    fn join(&self, py: Python<'_>, keys: Several<MemberPublicKey>) -> PyResult<Indices> {
        self.change(py, keys, |store, keys| {
            store.join(&keys.into_iter().map(|key| key.0).collect::<Vec<_>>())
        })
    }

    /// Revokes one member or several from the next epoch on, all or none, and returns their indices.
    fn revoke(&self, py: Python<'_>, members: Several<Who>) -> PyResult<Indices> {
        self.change(py, members, |store, members| store.revoke(&members))
    }

    /// Starts an epoch with every join and revocation so far. See `Manager.publish`.
    #[pyo3(signature = (*, valid_for = None, issued = None))]
    fn publish(
        &self,
        py: Python<'_>,
        valid_for: Option<Duration>,
        issued: Option<SystemTime>,
    ) -> PyResult<Epoch> {
        match validity(valid_for, issued)? {
            Some(validity) => self.with(py, |store| store.publish_dated(validity)),
            None => self.with(py, fdgs::Store::publish),
        }
        .map(Epoch)
    }

    /// How many epochs have been published, which is also the number of the latest.
    #[getter]
    fn epoch_count(&self, py: Python<'_>) -> PyResult<u64> {
        self.with(py, |store| Ok(store.epoch_count()))
    }

    /// The epoch with this `number`, past or present.
    fn epoch(&self, py: Python<'_>, number: u64) -> PyResult<Epoch> {
        self.with(py, |store| store.epoch(number)).map(Epoch)
    }

    /// The roster of the epoch with this `number`, in memory.
    fn roster(&self, py: Python<'_>, number: u64) -> PyResult<Roster> {
        self.with(py, |store| Roster::collect(store.group(), |out| store.write_roster(number, out)))
    }

    /// Like `roster`, but streams it to a path or a file object, which must not use this store.
    fn write_roster(&self, py: Python<'_>, number: u64, out: Sink) -> PyResult<()> {
        produce(py, Some(out), &[], |out| self.in_turn(|store| store.write_roster(number, out)))
            .map(drop)
    }

    /// What changed after the epoch `since`, up to the one with this `number`.
    fn update(&self, py: Python<'_>, since: u64, number: u64) -> PyResult<Update> {
        self.with(py, |store| store.update(since, number)).map(Update)
    }

    /// A dict for everyone ever admitted: `index`, `key`, the epoch `joined`, and the one `revoked`.
    ///
    /// The key is None for a placeholder, which only `catch_up` makes.
    fn members<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let members: Vec<_> = self.with(py, |store| store.members().collect())?;
        let row = |member: fdgs::Registration| {
            let row = PyDict::new(py);
            row.set_item("index", member.index)?;
            let is_known = !member.is_placeholder();
            row.set_item("key", is_known.then_some(MemberPublicKey(member.key)))?;
            row.set_item("joined", member.joined)?;
            row.set_item("revoked", member.revoked)?;
            Ok(row)
        };
        members.into_iter().map(row).collect()
    }

    /// Counts: `capacity`, `registered`, `free`, the latest epoch's `members`, those `joining` and
    /// `leaving` with the next, and `epochs`.
    fn status<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let status = self.with(py, |store| store.status())?;
        let counts = [
            ("capacity", status.capacity),
            ("registered", status.registered),
            ("free", status.free),
            ("members", status.members),
            ("joining", status.joining),
            ("leaving", status.leaving),
            ("epochs", status.epochs),
        ];
        counts.into_py_dict(py)
    }

    /// Verifies every page, record, node and root of the store.
    fn check(&self, py: Python<'_>) -> PyResult<()> {
        self.with(py, |store| store.check())
    }

    /// Confirms that the store has a published `epoch`, as a restored copy may not.
    ///
    /// It raises `Stale` if the store is behind, and `BadInput` if its epoch of that number differs.
    fn check_epoch(&self, py: Python<'_>, epoch: &Epoch) -> PyResult<()> {
        self.with(py, |store| store.check_epoch(&epoch.0))
    }

    /// Replays the epochs that were published after this copy of the store was made, all or none.
    ///
    /// `files` has, in any order, the `Roster` or `Update` of each, or the `Epoch` of one that changed
    /// nothing. `Stale` names any that is missing. The dict that it returns has the count of `epochs`
    /// added, and indices: `placeholders` whose keys are lost, and the queued joins that were
    /// `dropped`, or `moved` from an old index to a new one.
    fn catch_up<'py>(
        &self,
        py: Python<'py>,
        files: Several<Published>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let files = files.into_vec();
        let (done, report) = (self.with(py, |store| store.catch_up(&files))?, PyDict::new(py));
        report.set_item("epochs", done.epochs)?;
        report.set_item("placeholders", done.placeholders)?;
        report.set_item("dropped", done.dropped)?;
        report.set_item("moved", done.moved)?;
        Ok(report)
    }

    /// Lets others in, and wipes the manager's key from memory.
    fn close(&self, py: Python<'_>) {
        py.detach(|| drop(self.store.lock().unwrap_or_else(PoisonError::into_inner).take()));
    }

    fn __enter__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, py: Python<'_>, _exception: &Bound<'_, PyTuple>) {
        self.close(py);
    }

    fn __repr__(&self) -> String {
        format!("<fdgs.Store of group {}>", self.group.get().0.id())
    }
}
