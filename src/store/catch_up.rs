//! Bringing an old copy of a store up to date, from the files that were published after it.
//!
//! The changes that the copy had queued are set aside. Each later epoch is then made as it was the
//! first time, by joins, revocations and a publication, and must come to its signed root. Last,
//! whatever of the queue the epochs did not carry out is queued again.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use redb::{ReadableTable, WriteTransaction};

use super::fault::Fault;
use super::publication::{Detail, Publication};
use super::tables::{
    self, EPOCHS, KEYS, MEMBERS, PLACEHOLDER_VERSION, Published, REVOKED, Registration, State,
    fingerprint,
};
use super::{Store, registry, tree};
use crate::{Epoch, Error, GroupKey, Kind, MemberPublicKey};

/// What [`Store::catch_up`] did, and what it could not recover.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CatchUp {
    /// How many epochs it added.
    pub epochs: u64,
    /// The indices of members who joined and left within one of them. No file has their keys, so
    /// each is a [placeholder](Registration::is_placeholder).
    pub placeholders: Vec<u32>,
    /// The indices of queued joins that no epoch has. They count as having joined and left.
    pub dropped: Vec<u32>,
    /// The old and the new index of each queued join that could not keep its own. Only a join made
    /// after the copy was restored can meet with that.
    pub moved: Vec<(u32, u32)>,
}

impl Store {
    /// Confirms that this store has a published `epoch`, with the same root and dates. If not, the
    /// error is [`Error::StoreBehind`] or [`Error::ConflictingEpoch`]. It needs no passphrase.
    pub fn check_epoch(&self, epoch: &Epoch) -> Result<(), Error> {
        self.group().id().check(Kind::Epoch, epoch.group().id())?;
        let (published, latest) = (epoch.number(), self.epoch_count());
        if published > latest {
            return Err(Error::StoreBehind { latest, published });
        }
        let Published { heading, root } = self.published(published)?;
        if root != epoch.root() || heading.validity != epoch.validity() {
            return Err(Error::ConflictingEpoch(published));
        }
        Ok(())
    }

    /// Replays the epochs that were published after this copy of the store was made, all or none.
    /// It signs nothing, and so needs no passphrase.
    ///
    /// The `files` may come in any order. Each epoch up to the last of them needs its roster, an
    /// update that leads to it, or, if its root is that of the epoch before, just itself. Otherwise
    /// the error is [`Error::MissingEpochs`]. Files of epochs that the store has are
    /// [compared](Self::check_epoch) with it. A fault in one file is an [`Error::Entry`].
    pub fn catch_up<'a>(
        &mut self,
        files: impl IntoIterator<Item: Into<Publication<'a>>>,
    ) -> Result<CatchUp, Error> {
        self.database.check_writable()?;
        let sources = self.sources(files.into_iter().map(Into::into))?;
        if sources.is_empty() {
            return Ok(CatchUp::default());
        }
        let group = self.key.group();
        self.database.write(|transaction, state| Replay { transaction, state, group }.run(&sources))
    }

    /// For each later epoch in turn, the one of `files` that tells the most.
    fn sources<'a>(
        &self,
        files: impl Iterator<Item = Publication<'a>>,
    ) -> Result<Vec<Source<'a>>, Error> {
        let mut best = BTreeMap::new();
        for (position, file) in files.enumerate() {
            let (source, epoch) = (Source { position, file }, file.epoch());
            match self.check_epoch(epoch) {
                Ok(()) => continue,
                Err(Error::StoreBehind { .. }) => {}
                Err(error @ Error::StoreFile { .. }) => return Err(error),
                Err(error) => return Err(source.blame(error)),
            }
            let held = best.entry(epoch.number()).or_insert(source);
            held.file.epoch().check_no_conflict(epoch).map_err(|error| source.blame(error))?;
            if file.detail() > held.file.detail() {
                *held = source;
            }
        }

        let mut last = self.epoch_count();
        let mut root = match last {
            0 => vec![0; self.group().hasher().node_len()],
            _ => self.published(last)?.root,
        };
        let mut missing: Vec<RangeInclusive<u64>> = Vec::new();
        for (&number, Source { file, .. }) in &best {
            let renews = number == last + 1 && file.epoch().root() == root;
            let end = if renews || file.detail() > Detail::Root { number - 1 } else { number };
            if end > last {
                let joined = missing.pop_if(|run| *run.end() == last);
                missing.push(joined.map_or(last + 1, |run| *run.start())..=end);
            }
            (last, root) = (number, file.epoch().root().to_vec());
        }
        if !missing.is_empty() {
            return Err(Error::MissingEpochs(missing));
        }
        Ok(best.into_values().collect())
    }
}

/// A file, and its position among those given.
#[derive(Clone, Copy)]
struct Source<'a> {
    position: usize,
    file: Publication<'a>,
}

impl Source<'_> {
    fn blame(self, cause: Error) -> Error {
        Error::Entry { position: self.position, cause: Box::new(cause) }
    }

    fn fault(self, cause: Error) -> Fault {
        Fault::refusal(self.blame(cause))
    }

    fn leaves(self, least: u64, visit: impl FnMut(u32, Option<&[u8]>)) -> Result<(), Fault> {
        self.file.leaves(least, visit).map_err(|cause| self.fault(cause))
    }
}

/// The changes since the store's latest epoch.
struct Queue {
    /// By ascending index, each as it stood, revoked or not.
    joins: Vec<Registration>,
    /// Of members who were published.
    revocations: Vec<u32>,
}

struct Replay<'a> {
    transaction: &'a WriteTransaction,
    state: &'a mut State,
    group: &'a GroupKey,
}

impl Replay<'_> {
    fn run(mut self, sources: &[Source<'_>]) -> Result<CatchUp, Fault> {
        for source in sources {
            if let Publication::Roster(roster) = source.file {
                roster.check().map_err(|cause| source.fault(cause))?;
            }
        }
        let queue = self.take_queue()?;
        let (issued, mut report) = (self.issued(&queue, sources)?, CatchUp::default());
        for &source in sources {
            report.placeholders.extend(self.epoch(source, issued)?);
            report.epochs += 1;
        }
        self.restore_queue(queue, issued, &mut report)?;
        if !report.placeholders.is_empty() {
            tables::raise_version(self.transaction, PLACEHOLDER_VERSION)?;
        }
        Ok(report)
    }

    /// Leaves the registry as it was when the latest epoch was published.
    fn take_queue(&mut self) -> Result<Queue, Fault> {
        let mut queue = Queue { joins: Vec::new(), revocations: Vec::new() };
        for index in (self.state.published..self.state.members).map(|index| index as u32) {
            let member = self.member(index)?;
            self.transaction.open_table(MEMBERS)?.remove(index)?;
            self.transaction.open_table(KEYS)?.remove(fingerprint(&member.key))?;
            queue.joins.push(member);
        }
        let mut revoked = self.transaction.open_table(REVOKED)?;
        while let Some(index) = revoked.pop_first()?.map(|(index, _)| index.value()) {
            if u64::from(index) < self.state.published {
                self.put(&Registration { revoked: None, ..self.member(index)? })?;
                queue.revocations.push(index);
            }
        }
        *self.state = State { members: self.state.published, revoked: 0, ..*self.state };
        Ok(queue)
    }

    /// Where the queued joins end that went into the first of the later epochs. Those from there on
    /// were made after the copy was restored.
    ///
    /// A roster does not show one who joined and left at once. So a join counts unless a file rules
    /// it out, and no revocation is undone by a guess.
    fn issued(&self, queue: &Queue, sources: &[Source<'_>]) -> Result<u64, Fault> {
        let start = self.state.published;
        let mut end = start + queue.joins.len() as u64;
        if start == end {
            return Ok(end);
        }
        let (mut seated, mut listed) = (vec![false; queue.joins.len()], start);
        for (nth, source) in sources.iter().enumerate() {
            source.leaves(0, |index, key| {
                let index = u64::from(index);
                if nth == 0 {
                    listed = listed.max(index + 1);
                }
                if let Some(key) = key.filter(|_| (start..end).contains(&index)) {
                    let at = (index - start) as usize;
                    seated[at] |= nth == 0 && key == queue.joins[at].key.leaf();
                    if !seated[at] {
                        end = index;
                    }
                }
            })?;
        }
        Ok(if sources[0].file.detail() == Detail::Indices { end.min(listed) } else { end })
    }

    /// Makes the epoch of `source`, with at least `issued` indices, and returns its placeholders.
    fn epoch(&mut self, source: Source<'_>, issued: u64) -> Result<Vec<u32>, Fault> {
        let (epoch, start) = (source.file.epoch(), self.state.published);
        let (mut emptied, mut joined, mut end) = (Vec::new(), Vec::new(), start.max(issued));
        source.leaves(start, |index, key| match key {
            None if u64::from(index) < start => emptied.push(index),
            // No root covers an empty leaf past the last key, so one entry must not claim many.
            None => end += u64::from(u64::from(index) == end),
            Some(_) if u64::from(index) < start => {}
            Some(key) => {
                joined.push((u64::from(index), MemberPublicKey::new(self.group.id(), key)));
                end = end.max(u64::from(index) + 1);
            }
        })?;
        for index in emptied {
            self.revoke_if_member(index)?;
        }
        // An epoch without dates is published only for a change, which here has left no trace.
        if epoch.validity().is_none() && end == start && self.state.revoked == 0 {
            end += 1;
        }

        let diverged = || source.fault(Error::Diverged(epoch.number()));
        if end > 1 << self.group.depth() {
            return Err(diverged());
        }
        let mut placeholders = Vec::new();
        for run in joined.chunk_by(|a, b| a.0 + 1 == b.0) {
            self.pass_over(run[0].0, &mut placeholders)?;
            let keys: Vec<_> = run.iter().map(|(_, key)| key.clone()).collect();
            self.join(&keys, |_| diverged())?;
        }
        self.pass_over(end, &mut placeholders)?;

        tree::advance(self.transaction, self.state, self.group, epoch.validity())?;
        let made =
            Published::read(&self.transaction.open_table(EPOCHS)?, self.group, epoch.number());
        if made?.root != epoch.root() {
            return Err(diverged());
        }
        Ok(placeholders)
    }

    /// Issues the indices below `end` to nobody, and adds them to `placeholders`.
    fn pass_over(&mut self, end: u64, placeholders: &mut Vec<u32>) -> Result<(), Fault> {
        let key = MemberPublicKey::new(self.group.id(), &vec![0; self.group.hasher().node_len()]);
        let joined = self.state.epochs + 1;
        for index in (self.state.members..end).map(|index| index as u32) {
            self.put(&Registration { index, key: key.clone(), joined, revoked: Some(joined) })?;
            self.transaction.open_table(REVOKED)?.insert(index, ())?;
            self.state.members += 1;
            self.state.revoked += 1;
            placeholders.push(index);
        }
        Ok(())
    }

    /// Gives each placeholder below `issued` the key that was queued for it, and queues again what
    /// the epochs have not carried out.
    fn restore_queue(
        &mut self,
        Queue { joins, mut revocations }: Queue,
        issued: u64,
        report: &mut CatchUp,
    ) -> Result<(), Fault> {
        for Registration { index, key, revoked, .. } in joins {
            let known =
                self.transaction.open_table(KEYS)?.get(fingerprint(&key))?.map(|it| it.value());
            let new = match known {
                Some(new) => new,
                None if u64::from(index) < issued => {
                    self.transaction.open_table(KEYS)?.insert(fingerprint(&key), index)?;
                    self.put(&Registration { key, ..self.member(index)? })?;
                    report.dropped.push(index);
                    index
                }
                None => self.join(&[key], Fault::refusal)?[0],
            };
            report.moved.extend((new != index).then_some((index, new)));
            revocations.extend(revoked.map(|_| new));
        }
        report.placeholders.retain(|index| report.dropped.binary_search(index).is_err());
        revocations.into_iter().try_for_each(|index| self.revoke_if_member(index))
    }

    /// Admits `keys`, or gives what `refuse` makes of the reason why not.
    fn join(
        &mut self,
        keys: &[MemberPublicKey],
        refuse: impl FnOnce(Error) -> Fault,
    ) -> Result<Vec<u32>, Fault> {
        let indices = registry::join(self.transaction, self.state, self.group, keys);
        indices.map_err(|fault| match fault.into_error() {
            Error::Entry { cause, .. } => refuse(*cause),
            error => Fault::refusal(error),
        })
    }

    fn revoke_if_member(&mut self, index: u32) -> Result<(), Fault> {
        if self.member(index)?.revoked.is_none() {
            registry::revoke(self.transaction, self.state, self.group, vec![index.into()])?;
        }
        Ok(())
    }

    fn member(&self, index: u32) -> Result<Registration, Fault> {
        Registration::read(&self.transaction.open_table(MEMBERS)?, self.group, index)
    }

    fn put(&self, member: &Registration) -> Result<(), Fault> {
        self.transaction.open_table(MEMBERS)?.insert(member.index, &member.record()[..])?;
        Ok(())
    }
}
