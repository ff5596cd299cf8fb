//! An epoch's tree: all of it, what changed in it, and one member's path.

use std::io::Cursor;

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{Recipe, recipe};
use crate::epoch::Epoch;
use crate::error::work;
use crate::group::{GroupKey, Member, Who};
use crate::interpreter::detach;
use crate::io::{FileId, Memory, Sink, Source, produce, renew};
use crate::scope::Message;

/// An epoch and its whole tree. It is public, so members find their witnesses without telling anyone.
#[pyclass(module = "fdgs", frozen)]
pub struct Roster {
    pub roster: fdgs::Roster,
    /// The file that it was opened from, which no proof may replace.
    pub file: Option<FileId>,
}

/// The leaves that changed between two epochs: one small public file for everybody.
#[pyclass(module = "fdgs", frozen)]
pub struct Update(pub fdgs::Update);

/// An epoch, and the path from one member's leaf to its root. It shows who means to sign.
#[pyclass(module = "fdgs", frozen)]
pub struct Witness(pub fdgs::Witness);

impl From<fdgs::Roster> for Roster {
    fn from(roster: fdgs::Roster) -> Self {
        Self { roster, file: None }
    }
}

impl Roster {
    /// The roster that `write` writes, held in memory.
    pub fn collect<T>(
        group: &fdgs::GroupKey,
        write: impl FnOnce(&mut Memory) -> Result<T, fdgs::Error>,
    ) -> Result<Self, fdgs::Error> {
        let mut memory = Memory::default();
        write(&mut memory)?;
        fdgs::Roster::open(group, Cursor::new(memory.0)).map(Self::from)
    }
}

#[pymethods]
impl Roster {
    /// Opens a roster of `group`. From a path, each lookup then reads only a few nodes.
    #[staticmethod]
    fn open(py: Python<'_>, group: &GroupKey, source: Source) -> PyResult<Self> {
        let file = source.file(py)?.map(FileId::kept);
        let roster = work(py, || match source {
            Source::Memory(bytes) => fdgs::Roster::open(&group.0, bytes),
            Source::File(stream) if !stream.may_wait => fdgs::Roster::open(&group.0, stream.file),
            stream => fdgs::Roster::read(&group.0, stream),
        })?;
        Ok(Self { roster, file })
    }

    /// The roster as a file.
    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        Ok(produce(py, None, &[], |out| self.roster.write_to(out))?.bytes)
    }

    /// Streams the roster to a path or a file object.
    fn write_to(&self, py: Python<'_>, out: Sink) -> PyResult<()> {
        renew(py, out, self.file, |out| self.roster.write_to(out))
    }

    /// The epoch.
    #[getter]
    fn epoch(&self) -> Epoch {
        Epoch(self.roster.epoch().clone())
    }

    /// How many members the epoch has, by the roster's own count, which `check` confirms.
    #[getter]
    fn member_count(&self) -> u64 {
        self.roster.member_count()
    }

    /// Checks every node against the signed root, and that no key is in two leaves.
    fn check(&self, py: Python<'_>) -> PyResult<()> {
        work(py, || self.roster.check())
    }

    /// Every member, by ascending index, once the whole roster has passed `check`.
    fn members(&self, py: Python<'_>) -> PyResult<Vec<Member>> {
        work(py, || Ok(self.roster.members()?.into_iter().map(Member::from).collect()))
    }

    /// The witness of `member`, a public key or an index. It raises `NotAMember` if there is none.
    fn witness(&self, py: Python<'_>, member: Who) -> PyResult<Witness> {
        work(py, || self.roster.witness(&member)).map(Witness)
    }

    /// `check`, and then `Epoch.judge_denial` in this roster's epoch: for a judge who does not trust
    /// the manager.
    fn judge_denial(
        &self,
        py: Python<'_>,
        message: Message,
        signature: Source,
        denial: Source,
        suspect: Who,
    ) -> PyResult<Member> {
        work(py, || self.roster.judge_denial(message.hash()?, signature, denial, &suspect))
            .map(Member::from)
    }

    fn __repr__(&self) -> String {
        format!("<fdgs.Roster of epoch {}>", self.roster.epoch().number())
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> Recipe<'py, (GroupKey, Option<Bound<'py, PyBytes>>)> {
        recipe::<Self, _>(py, "open", (self.epoch().group(), self.to_bytes(py)?))
    }
}

#[pymethods]
impl Update {
    /// Reads an update of `group`, and checks all of it against the signed root.
    #[staticmethod]
    fn read(py: Python<'_>, group: &GroupKey, source: Source) -> PyResult<Self> {
        work(py, || fdgs::Update::read(&group.0, source)).map(Self)
    }

    /// The update as a file.
    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// The epoch that it leads to.
    #[getter]
    fn epoch(&self) -> Epoch {
        Epoch(self.0.epoch().clone())
    }

    /// The earliest epoch that it can start from.
    #[getter]
    fn since(&self) -> u64 {
        self.0.since()
    }

    /// How many leaves it changes.
    #[getter]
    fn changes(&self) -> u64 {
        self.0.changes()
    }

    /// The members who have joined within its span and are still in, by ascending index.
    fn members(&self, py: Python<'_>) -> Vec<Member> {
        detach(py, || self.0.members().map(Member::from).collect())
    }

    /// The indices that have been revoked within its span, ascending.
    fn revoked(&self, py: Python<'_>) -> Vec<u32> {
        detach(py, || self.0.revoked().collect())
    }

    /// The new witness of the member who holds the `old` one.
    ///
    /// It raises `NotAMember` if they have been revoked, and `Stale` if `old` is outside its span.
    fn refresh(&self, py: Python<'_>, old: &Witness) -> PyResult<Witness> {
        work(py, || self.0.refresh(&old.0)).map(Witness)
    }

    /// The first witness of a `member` who joined within the update's span.
    fn witness(&self, py: Python<'_>, member: Who) -> PyResult<Witness> {
        work(py, || self.0.witness(&member)).map(Witness)
    }

    /// The new roster, in memory, made from an `old` one.
    fn roster(&self, py: Python<'_>, old: &Roster) -> PyResult<Roster> {
        let group = self.0.epoch().group();
        work(py, || Roster::collect(group, |memory| self.0.write_roster(&old.roster, memory)))
    }

    /// Like `roster`, but streams the new one to a path, which may be the old one's, or a file object.
    fn write_roster(&self, py: Python<'_>, old: &Roster, out: Sink) -> PyResult<()> {
        renew(py, out, old.file, |out| self.0.write_roster(&old.roster, out))
    }

    fn __repr__(&self) -> String {
        format!("<fdgs.Update from epoch {} to {}>", self.since(), self.0.epoch().number())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, (GroupKey, Vec<u8>)> {
        recipe::<Self, _>(py, "read", (self.epoch().group(), self.to_bytes()))
    }
}

#[pymethods]
impl Witness {
    /// Reads a witness in `group`, and checks its epoch and its path.
    #[staticmethod]
    fn read(py: Python<'_>, group: &GroupKey, source: Source) -> PyResult<Self> {
        work(py, || fdgs::Witness::read(&group.0, source)).map(Self)
    }

    /// The witness as a file.
    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// The epoch that it lets the member sign for.
    #[getter]
    fn epoch(&self) -> Epoch {
        Epoch(self.0.epoch().clone())
    }

    /// Whose it is.
    #[getter]
    fn member(&self) -> Member {
        self.0.member().into()
    }

    /// Whether it shows that the member is the epoch's only one, whose signatures hide nobody.
    #[getter]
    fn is_alone(&self) -> bool {
        self.0.is_alone()
    }

    fn __repr__(&self) -> String {
        format!("<fdgs.Witness for epoch {}>", self.0.epoch().number())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Recipe<'py, (GroupKey, Vec<u8>)> {
        recipe::<Self, _>(py, "read", (self.epoch().group(), self.to_bytes()))
    }
}
