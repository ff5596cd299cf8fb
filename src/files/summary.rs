//! What a file says about itself.

use std::io::Read;

use crate::ground::codec::{
    Header, ReadFields, SEALED_VERSION, STATEMENT_VERSION, VERSION, Versioned,
};
use crate::ground::text::{Dearmor, MAX_LEAD};
use crate::scheme::authority::strip_signature;
use crate::scheme::epoch::Heading;
use crate::scheme::preamble::Preamble;
use crate::{
    Error, GroupId, GroupKey, KeyList, Kind, Params, ProofSystem, TracerPublicKey, Validity,
    statement,
};

/// More than the root and the signature of any epoch take.
const MAX_EPOCH_LEN: u64 = 16 << 10;

/// What a file of any kind claims to be. It holds no secret.
///
/// Public keys are read whole and checked. Of any other file only the start is read, and nothing
/// is verified.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// What the file holds.
    pub kind: Kind,
    /// The version of its format.
    pub version: u32,
    /// Its group. A tracer's keys have none, and nor has a list with keys of several.
    pub group: Option<GroupId>,
    /// The tracer, for a tracer's key or a group key.
    pub tracer: Option<GroupId>,
    /// The parameter set and the depth, for a tracer's public key or a group key.
    pub setup: Option<(Params, u32)>,
    /// The number of the epoch that it is, or was made for.
    pub epoch: Option<u64>,
    /// The dates of a dated epoch, or of the one in a roster, witness or update.
    pub validity: Option<Validity>,
    /// The root of an epoch. In other files, only the group key tells where it ends.
    pub root: Option<Vec<u8>>,
    /// The proof system of a signature, opening, denial or proof.
    pub proof: Option<ProofSystem>,
    /// The index of the member that an opening or denial is about.
    pub member: Option<u32>,
    /// How many members' public keys a list holds.
    pub keys: Option<usize>,
    /// Whether it is a secret key under a passphrase.
    pub sealed: bool,
    /// Whether it is a signature with a scope. Only verifying it gives its tag.
    pub scoped: bool,
    /// The statement that a proof names.
    pub statement: Option<GroupId>,
}

impl Summary {
    /// Reads as much of a file as it takes to describe it.
    pub fn read(mut input: impl Read) -> Result<Self, Error> {
        let mut start = Kind::read_start(&mut input)?;
        if Kind::of(&start).is_some_and(|kind| kind != Kind::MemberPublicKey) {
            return Self::of_binary(start.chain(input));
        }
        // Text is armor or a list of keys, and either may begin with anything.
        input.by_ref().take(MAX_LEAD).read_to_end(&mut start)?;
        let found = Kind::read_start(&mut Dearmor::first(&start[..]))?;
        if Kind::of(&found).is_some_and(|kind| kind != Kind::MemberPublicKey) {
            return Self::of_binary(Dearmor::first(start.chain(input)));
        }
        Self::of_list(&KeyList::read(start.chain(input)).or_else(|error| match error {
            Error::Line { line: 1, .. } if Kind::of(&start).is_none() => Ok(KeyList::default()),
            error => Err(error),
        })?)
    }

    fn of_binary(mut input: impl Read) -> Result<Self, Error> {
        let start = Kind::read_start(&mut input)?;
        let mut input = start.chain(input);
        match Kind::of(&start).ok_or(Error::Truncated)? {
            Kind::TracerPublicKey => {
                Ok(Self::of_tracer(Kind::TracerPublicKey, &TracerPublicKey::read(input)?))
            }
            Kind::GroupKey => {
                let group = GroupKey::read(input)?;
                let summary = Self::of_tracer(Kind::GroupKey, group.tracer());
                Ok(Self { group: Some(group.id()), ..summary })
            }
            Kind::Store => Err(Error::Argument(
                "it is a manager's store, which is read through its folder".into(),
            )),
            kind @ (Kind::Signature | Kind::Opening | Kind::Denial) => {
                let start = Preamble::read_start(kind, &mut input)?;
                Ok(Self {
                    version: start.version().into(),
                    group: Some(start.header.id),
                    epoch: Some(start.epoch),
                    proof: Some(start.system),
                    scoped: start.scoped.is_some(),
                    member: (kind != Kind::Signature).then(|| input.u32()).transpose()?,
                    ..Self::new(kind)
                })
            }
            Kind::Proof => {
                let (id, system) = statement::read_preamble(&mut input)?;
                let (version, statement, proof) =
                    (STATEMENT_VERSION.into(), Some(id), Some(system));
                Ok(Self { version, statement, proof, ..Self::new(Kind::Proof) })
            }
            kind => Self::of_start(Header::read_versioned(&mut input, kind)?, input),
        }
    }

    fn new(kind: Kind) -> Self {
        Self {
            kind,
            version: VERSION.into(),
            group: None,
            tracer: None,
            setup: None,
            epoch: None,
            validity: None,
            root: None,
            proof: None,
            member: None,
            keys: None,
            sealed: false,
            scoped: false,
            statement: None,
        }
    }

    fn of_tracer(kind: Kind, tracer: &TracerPublicKey) -> Self {
        let setup = Some((tracer.params().clone(), tracer.depth()));
        let version = tracer.params().format_version().into();
        Self { version, tracer: Some(tracer.id()), setup, ..Self::new(kind) }
    }

    fn of_list(KeyList { keys, .. }: &KeyList) -> Result<Self, Error> {
        let first = keys.first().ok_or_else(|| Error::malformed("it is not an fdgs file"))?;
        let group =
            Some(first.group_id()).filter(|&id| keys.iter().all(|key| key.group_id() == id));
        Ok(Self { group, keys: Some(keys.len()), ..Self::new(Kind::MemberPublicKey) })
    }

    fn of_start(start: Versioned, mut input: impl Read) -> Result<Self, Error> {
        let Versioned { header: Header { kind, id }, version } = start;
        let sealed = kind.is_secret() && version == SEALED_VERSION;
        let mut summary = Self { version: version.into(), sealed, ..Self::new(kind) };
        match kind {
            Kind::TracerKey => summary.tracer = Some(id),
            _ => summary.group = Some(id),
        }
        if kind.has_epoch() {
            let Heading { number, validity } = Heading::read(version, &mut input)?;
            (summary.epoch, summary.validity) = (Some(number), validity);
        }
        if kind == Kind::Epoch {
            let mut rest = Vec::new();
            input.by_ref().take(MAX_EPOCH_LEN).read_to_end(&mut rest)?;
            summary.root = strip_signature(&rest).map(<[u8]>::to_vec);
        }
        Ok(summary)
    }
}
