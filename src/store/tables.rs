//! The tables, and the records in them.

use fdgs_kernels::Backend;
use redb::{ReadableTable, TableDefinition, WriteTransaction};

use super::database::Fault;
use crate::ground::hash::Hashes;
use crate::{Error, GroupId, GroupKey, Kind, MemberPublicKey};

const VERSION: u32 = 1;
const CHECKSUM_LEN: usize = 8;

type Bytes = &'static [u8];

/// The format's version, the group's id, and the [`State`].
pub(super) const META: TableDefinition<&str, Bytes> = TableDefinition::new("meta");
/// The paper's reg: each index's [`Registration`].
pub(super) const MEMBERS: TableDefinition<u32, Bytes> = TableDefinition::new("members");
/// The index of the key with each [`fingerprint`].
pub(super) const KEYS: TableDefinition<u128, u32> = TableDefinition::new("keys");
/// The indices revoked since the latest epoch.
pub(super) const REVOKED: TableDefinition<u32, ()> = TableDefinition::new("revoked");
/// The latest epoch's nodes above the leaves, at 2³²·height + position.
pub(super) const NODES: TableDefinition<u64, Bytes> = TableDefinition::new("nodes");
/// Each epoch's root.
pub(super) const EPOCHS: TableDefinition<u64, Bytes> = TableDefinition::new("epochs");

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
    let version = meta.get("version")?.and_then(|entry| entry.value().try_into().ok());
    let version = u32::from_le_bytes(version.ok_or_else(|| Fault::damaged("it has no version"))?);
    if version != VERSION {
        return Err(Fault::in_file(Error::UnsupportedVersion { kind: Kind::Store, version }));
    }
    let found = meta.get("group")?.and_then(|entry| entry.value().try_into().ok());
    let found = GroupId(found.ok_or_else(|| Fault::damaged("it names no group"))?);
    group.check(Kind::Store, found).map_err(Fault::in_file)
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
    /// The member's key.
    pub key: MemberPublicKey,
    /// The first epoch with this member, which may be the one still to be published.
    pub joined: u64,
    /// The first epoch without this member, likewise.
    pub revoked: Option<u64>,
}

impl Registration {
    /// Reads the record of an `index` that has been issued.
    pub(super) fn read(
        members: &impl ReadableTable<u32, Bytes>,
        group: &GroupKey,
        index: u32,
    ) -> Result<Self, Fault> {
        let entry = members.get(index)?;
        let fields = unseal("member", index.into(), entry.as_ref().map(|entry| entry.value()))?;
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

    /// Appends what this member's leaf is in `epoch`: the key, or zeros.
    pub(super) fn append_leaf(&self, epoch: u64, leaves: &mut Vec<u8>) {
        if self.joined <= epoch && self.revoked.is_none_or(|revoked| epoch < revoked) {
            leaves.extend(self.key.leaf());
        } else {
            leaves.resize(leaves.len() + self.key.leaf().len(), 0);
        }
    }
}

/// The root of an epoch that has been published.
pub(super) fn root(epochs: &impl ReadableTable<u64, Bytes>, number: u64) -> Result<Vec<u8>, Fault> {
    Ok(unseal("epoch", number, epochs.get(number)?.as_ref().map(|entry| entry.value()))?.to_vec())
}

pub(super) fn add_root(
    transaction: &WriteTransaction,
    number: u64,
    root: &[u8],
) -> Result<(), Fault> {
    match transaction.open_table(EPOCHS)?.insert(number, &seal("epoch", number, root)[..])? {
        Some(_) => Err(Fault::damaged(format_args!("epoch {number} has a root already"))),
        None => Ok(()),
    }
}

/// A short stand-in for a key. It is a hash, so that nobody can make a key that blocks another's.
pub(super) fn fingerprint(key: &MemberPublicKey) -> u128 {
    u128::from_le_bytes(digest("store/key", &[key.leaf()]))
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
    digest("store/record", &[name.as_bytes(), &number.to_le_bytes(), fields])
}

fn digest<const N: usize>(label: &str, parts: &[&[u8]]) -> [u8; N] {
    let digest = Hashes::new(128, Backend::SCALAR).digest(label, parts);
    std::array::from_fn(|i| digest[i])
}

/// The `N` integers that `fields` start with, and the rest.
fn counters<const N: usize>(fields: &[u8]) -> Result<([u64; N], &[u8]), Fault> {
    let words = fields.as_chunks().0.first_chunk::<N>();
    let words = words.ok_or_else(|| Fault::damaged("a record is too short"))?;
    Ok((words.map(u64::from_le_bytes), &fields[8 * N..]))
}
