//! The tables, and the records in them.

use std::ops::Range;

use fdgs_kernels::{Backend, memory};
use redb::{ReadableTable, TableDefinition, WriteTransaction};

use super::fault::Fault;
use crate::accumulator::update::Place;
use crate::ground::hash::Hashes;
use crate::scheme::epoch::Heading;
use crate::{Error, GroupId, GroupKey, Kind, MemberPublicKey, Validity};

pub(super) const VERSION: u32 = 1;
/// The version from the first dated epoch on. A release that knows no dates must refuse the store,
/// or it would sign that epoch's number without them.
pub(super) const DATED_VERSION: u32 = 2;
/// The version from the first placeholder on, which a release that knows none would call damage.
pub(super) const PLACEHOLDER_VERSION: u32 = 3;
const CHECKSUM_LEN: usize = 8;
/// The fewest records whose checksums are worth computing side by side.
const SIDE_BY_SIDE: u64 = 8;

// The labels of a record's checksum and of a key's fingerprint.
const RECORD: &str = "store/record";
const KEY: &str = "store/key";

pub(super) type Bytes = &'static [u8];

/// The format's version, the group's id, and the [`State`].
pub(super) const META: TableDefinition<&str, Bytes> = TableDefinition::new("meta");
/// The paper's reg: each index's [`Registration`].
pub(super) const MEMBERS: TableDefinition<u32, Bytes> = TableDefinition::new("members");
/// The index of the key with each [`fingerprint`].
pub(super) const KEYS: TableDefinition<u128, u32> = TableDefinition::new("keys");
/// The indices revoked since the latest epoch.
pub(super) const REVOKED: TableDefinition<u32, ()> = TableDefinition::new("revoked");
/// The latest epoch's nodes above the leaves, each at its [`address`].
pub(super) const NODES: TableDefinition<u64, Bytes> = TableDefinition::new("nodes");
/// Each epoch, as [`Published`].
pub(super) const EPOCHS: TableDefinition<u64, Bytes> = TableDefinition::new("epochs");
/// Each epoch's [`Turnover`]. It only saves a pass over the registry, and may have gaps.
pub(super) const CHANGES: TableDefinition<u64, Bytes> = TableDefinition::new("changes");

pub(super) fn address(Place { height, position }: Place) -> u64 {
    u64::from(height) << 32 | u64::from(position)
}

pub(super) fn create(transaction: &WriteTransaction, group: GroupId) -> Result<(), Fault> {
    transaction.open_table(MEMBERS)?;
    transaction.open_table(KEYS)?;
    transaction.open_table(REVOKED)?;
    transaction.open_table(NODES)?;
    transaction.open_table(EPOCHS)?;
    transaction.open_table(META)?.insert("version", &VERSION.to_le_bytes()[..])?;
    transaction.open_table(META)?.insert("group", &group.as_bytes()[..])?;
    State::default().write(transaction)
}

/// Refuses a store of another format version or another group.
pub(super) fn check_identity(
    meta: &impl ReadableTable<&'static str, Bytes>,
    group: GroupId,
) -> Result<(), Fault> {
    let version = version(meta)?;
    if !(VERSION..=PLACEHOLDER_VERSION).contains(&version) {
        return Err(Fault::in_file(Error::UnsupportedVersion { kind: Kind::Store, version }));
    }
    let found = meta.get("group")?.and_then(|entry| entry.value().try_into().ok());
    let found = GroupId(found.ok_or_else(|| Fault::damaged("it names no group"))?);
    group.check(Kind::Store, found).map_err(Fault::in_file)
}

pub(super) fn version(meta: &impl ReadableTable<&'static str, Bytes>) -> Result<u32, Fault> {
    let version = meta.get("version")?.and_then(|entry| entry.value().try_into().ok());
    version.map(u32::from_le_bytes).ok_or_else(|| Fault::damaged("it has no version"))
}

/// Gives the store this version, unless it has a later one.
pub(super) fn raise_version(transaction: &WriteTransaction, least: u32) -> Result<(), Fault> {
    let mut meta = transaction.open_table(META)?;
    let raised = version(&meta)?.max(least);
    meta.insert("version", &raised.to_le_bytes()[..])?;
    Ok(())
}

/// The counters that tell which records exist.
#[derive(Clone, Copy, Default)]
pub(super) struct State {
    /// Indices issued.
    pub(super) members: u64,
    /// Indices issued before the latest epoch.
    pub(super) published: u64,
    /// Revocations since the latest epoch.
    pub(super) revoked: u64,
    pub(super) epochs: u64,
}

impl State {
    pub(super) fn read(meta: &impl ReadableTable<&'static str, Bytes>) -> Result<Self, Fault> {
        let entry = meta.get("state")?;
        let fields = unseal("state", 0, entry.as_ref().map(|entry| entry.value()))?;
        let ([members, published, revoked, epochs], _) = counters(fields)?;
        Ok(Self { members, published, revoked, epochs })
    }

    pub(super) fn write(self, transaction: &WriteTransaction) -> Result<(), Fault> {
        let fields =
            [self.members, self.published, self.revoked, self.epochs].map(u64::to_le_bytes);
        let record = seal("state", 0, fields.as_flattened());
        transaction.open_table(META)?.insert("state", &record[..])?;
        Ok(())
    }
}

/// What the manager knows of a member.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Registration {
    /// The position of the member's leaf.
    pub index: u32,
    /// The member's key, which for a [placeholder](Self::is_placeholder) is zero.
    pub key: MemberPublicKey,
    /// The first epoch with this member, which may be the one still to be published.
    pub joined: u64,
    /// The first epoch without this member, likewise.
    pub revoked: Option<u64>,
}

impl Registration {
    /// Whether this only keeps an index from being issued again. [`catch_up`](crate::Store::catch_up)
    /// makes one for a member who joined and left within an epoch, and whose key no file has.
    pub fn is_placeholder(&self) -> bool {
        self.key.leaf().iter().all(|&byte| byte == 0)
    }

    /// Reads the record of an `index` that has been issued.
    pub(super) fn read(
        members: &impl ReadableTable<u32, Bytes>,
        group: &GroupKey,
        index: u32,
    ) -> Result<Self, Fault> {
        let entry = members.get(index)?;
        let fields = unseal("member", index.into(), entry.as_ref().map(|entry| entry.value()))?;
        Self::parse(group, index, fields)
    }

    /// Reads the records of a short run of `indices` that have been issued.
    pub(super) fn read_run(
        members: &impl ReadableTable<u32, Bytes>,
        group: &GroupKey,
        indices: Range<u64>,
    ) -> Result<Vec<Self>, Fault> {
        let each = indices.clone().map(|index| index as u32);
        let len = 16 + group.hasher().node_len();
        if indices.end - indices.start >= SIDE_BY_SIDE
            && let Some(records) = intact_run(members, group.backend(), indices, len)?
        {
            let records = each.zip(records.chunks_exact(len + CHECKSUM_LEN));
            return records
                .map(|(index, record)| Self::parse(group, index, &record[..len]))
                .collect();
        }
        // One by one, the record at fault is named.
        each.map(|index| Self::read(members, group, index)).collect()
    }

    fn parse(group: &GroupKey, index: u32, fields: &[u8]) -> Result<Self, Fault> {
        let ([joined, revoked], leaf) = counters(fields)?;
        if !group.hasher().is_node(leaf) {
            return Err(Fault::damaged(format_args!("member {index} has no key of this group")));
        }
        let (key, revoked) =
            (MemberPublicKey::new(group.id(), leaf), (revoked != 0).then_some(revoked));
        Ok(Self { index, key, joined, revoked })
    }

    pub(super) fn record(&self) -> Vec<u8> {
        let epochs = [self.joined, self.revoked.unwrap_or(0)].map(u64::to_le_bytes);
        seal("member", self.index.into(), &[epochs.as_flattened(), self.key.leaf()].concat())
    }

    /// Copies out what this member's leaf is in `epoch`: the key, or zeros.
    pub(super) fn copy_leaf(&self, epoch: u64, leaf: &mut [u8]) {
        if self.joined <= epoch && self.revoked.is_none_or(|revoked| epoch < revoked) {
            leaf.copy_from_slice(self.key.leaf());
        } else {
            leaf.fill(0);
        }
    }
}

/// The members' records at `indices`, side by side, if each is there, with `len` bytes of fields and
/// their checksum.
fn intact_run(
    members: &impl ReadableTable<u32, Bytes>,
    backend: Backend,
    indices: Range<u64>,
    len: usize,
) -> Result<Option<Vec<u8>>, Fault> {
    let (count, mut bytes) = ((indices.end - indices.start) as usize, Vec::new());
    memory::reserve(&mut bytes, count * (len + CHECKSUM_LEN)).map_err(Fault::refusal)?;
    let mut entries = members.range(indices.start as u32..)?;
    for index in indices.clone() {
        match entries.next().transpose()? {
            Some((key, record))
                if u64::from(key.value()) == index
                    && record.value().len() == len + CHECKSUM_LEN =>
            {
                bytes.extend_from_slice(record.value());
            }
            _ => return Ok(None),
        }
    }
    let numbers: Vec<_> = indices.map(u64::to_le_bytes).collect();
    let records = bytes.chunks_exact(len + CHECKSUM_LEN).map(|record| record.split_at(len));
    let inputs = numbers.iter().zip(records.clone());
    let inputs = inputs.map(|(number, (fields, _))| [&b"member"[..], number, fields]);
    let hashes = hashes(backend);
    let digests = hashes.digest_each(RECORD, inputs);
    let mut pairs = digests.chunks_exact(hashes.digest_len).zip(records);
    let is_intact = pairs.all(|(digest, (_, checksum))| digest[..CHECKSUM_LEN] == *checksum);
    Ok(is_intact.then_some(bytes))
}

/// All that is signed of an epoch. The dates share the root's record, so that they cannot be lost
/// without it.
pub(super) struct Published {
    pub(super) heading: Heading,
    pub(super) root: Vec<u8>,
}

impl Published {
    /// Reads the record of an epoch that has been published.
    pub(super) fn read(
        epochs: &impl ReadableTable<u64, Bytes>,
        group: &GroupKey,
        number: u64,
    ) -> Result<Self, Fault> {
        let entry = epochs.get(number)?;
        let record = entry.as_ref().map(|entry| entry.value());
        if record.is_none_or(|record| record.len() == group.hasher().node_len() + CHECKSUM_LEN) {
            return Ok(Self {
                heading: number.into(),
                root: unseal("epoch", number, record)?.into(),
            });
        }
        let dated = |(dates, root): (&[u8; Validity::LEN], &[u8])| {
            let heading = Heading { number, validity: Some(Validity::from_bytes(*dates)?) };
            group.hasher().is_node(root).then(|| Self { heading, root: root.into() })
        };
        let published = unseal("dated epoch", number, record)?.split_first_chunk().and_then(dated);
        published.ok_or_else(|| Fault::damaged(format_args!("epoch {number} has impossible dates")))
    }

    pub(super) fn write(&self, transaction: &WriteTransaction) -> Result<(), Fault> {
        let Heading { number, validity } = self.heading;
        let record = match validity {
            None => seal("epoch", number, &self.root),
            Some(validity) => {
                raise_version(transaction, DATED_VERSION)?;
                seal("dated epoch", number, &[&validity.to_bytes()[..], &self.root].concat())
            }
        };
        match transaction.open_table(EPOCHS)?.insert(number, &record[..])? {
            Some(_) => Err(Fault::damaged(format_args!("epoch {number} has a root already"))),
            None => Ok(()),
        }
    }
}

/// The indices that join, and those that leave, with one epoch.
#[derive(Default)]
pub(super) struct Turnover {
    pub(super) joined: Range<u64>,
    /// Ascending.
    pub(super) revoked: Vec<u32>,
}

impl Turnover {
    /// Both together, ascending.
    pub(super) fn changed(&self) -> Vec<u32> {
        let earlier = self.revoked.iter().filter(|&&index| !self.joined.contains(&index.into()));
        earlier.copied().chain(self.joined.clone().map(|index| index as u32)).collect()
    }

    pub(super) fn read(
        changes: &impl ReadableTable<u64, Bytes>,
        number: u64,
    ) -> Result<Option<Self>, Fault> {
        let Some(entry) = changes.get(number)? else { return Ok(None) };
        let ([first, end], rest) = counters(unseal("changes", number, Some(entry.value()))?)?;
        let revoked = rest.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
        Ok(Some(Self { joined: first..end, revoked }))
    }

    pub(super) fn write(&self, transaction: &WriteTransaction, number: u64) -> Result<(), Fault> {
        let joined = [self.joined.start, self.joined.end].map(u64::to_le_bytes);
        let fields = [joined.as_flattened(), bytemuck::cast_slice(&self.revoked)].concat();
        transaction.open_table(CHANGES)?.insert(number, &seal("changes", number, &fields)[..])?;
        Ok(())
    }
}

/// Two empty ranges are the same, wherever they start.
impl PartialEq for Turnover {
    fn eq(&self, other: &Self) -> bool {
        self.joined.clone().eq(other.joined.clone()) && self.revoked == other.revoked
    }
}

/// A short stand-in for a key. It is a hash, so that nobody can make a key that blocks another's.
pub(super) fn fingerprint(key: &MemberPublicKey) -> u128 {
    u128::from_le_bytes(digest(KEY, &[key.leaf()]))
}

/// The [`fingerprint`] of each of `members`' keys.
pub(super) fn fingerprints(backend: Backend, members: &[Registration]) -> Vec<u128> {
    let hashes = hashes(backend);
    let digests = hashes.digest_each(KEY, members.iter().map(|member| [member.key.leaf()]));
    let first = |digest: &[u8]| u128::from_le_bytes(std::array::from_fn(|i| digest[i]));
    digests.chunks_exact(hashes.digest_len).map(first).collect()
}

/// `fields`, and a checksum that also binds which record they are.
fn seal(name: &str, number: u64, fields: &[u8]) -> Vec<u8> {
    [fields, &checksum(name, number, fields)].concat()
}

fn unseal<'a>(name: &str, number: u64, record: Option<&'a [u8]>) -> Result<&'a [u8], Fault> {
    match record.and_then(<[u8]>::split_last_chunk) {
        Some((fields, stored)) if *stored == checksum(name, number, fields) => Ok(fields),
        _ => Err(Fault::damaged(format_args!("record {name} {number} is missing or altered"))),
    }
}

fn checksum(name: &str, number: u64, fields: &[u8]) -> [u8; CHECKSUM_LEN] {
    digest(RECORD, &[name.as_bytes(), &number.to_le_bytes(), fields])
}

fn hashes(backend: Backend) -> Hashes {
    Hashes::new(128, backend)
}

fn digest<const N: usize>(label: &str, parts: &[&[u8]]) -> [u8; N] {
    let digest = hashes(Backend::SCALAR).digest(label, parts);
    std::array::from_fn(|i| digest[i])
}

/// The `N` integers that `fields` start with, and the rest.
fn counters<const N: usize>(fields: &[u8]) -> Result<([u64; N], &[u8]), Fault> {
    let words = fields.as_chunks().0.first_chunk::<N>();
    let words = words.ok_or_else(|| Fault::damaged("a record is too short"))?;
    Ok((words.map(u64::from_le_bytes), &fields[8 * N..]))
}
