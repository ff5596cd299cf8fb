//! Scopes, in which each member has a quota of tags. They are ours: the paper has none.

use std::fmt;
use std::sync::Arc;

use fdgs_kernels::secrecy::{classify, declassified};
use fdgs_kernels::{Buffer, Lane};

use super::{GroupKey, Message, Tag};
use crate::Error;
use crate::ground::jobs;
use crate::ground::lanes::{Lanes, on_lanes};
use crate::ground::secret::Compare;
use crate::lattice::{SeededMatrix, tag};

/// The most bytes in a scope's name.
const MAX_NAME_LEN: usize = 4096;

/// A name, such as a poll or a day, and a quota. In it each member can make exactly `quota`
/// [tags](Tag), and nobody without the member's key can tell whose a tag is.
///
/// Read `docs/scopes.md` before you build on it. Its matrices are expanded on first use and then
/// kept, and clones share them.
///
/// ```
/// use fdgs::{Manager, MemberKey, Params, ProofSystem, Scope, SysRng, TracerKey, Verifier};
///
/// let tracer = TracerKey::generate(&Params::builtin("lp-toy")?, 4, &mut SysRng)?;
/// let mut manager = Manager::new(tracer.public(), &mut SysRng)?;
/// let key = MemberKey::generate(manager.group(), &mut SysRng)?;
/// let index = manager.join(key.public())?;
/// let verifier = Verifier::new([manager.publish()?])?.accept(&[ProofSystem::Slim])?;
///
/// let (poll, witness) = (Scope::new(manager.group(), "polls.example/7", 1)?, manager.witness(index)?);
/// let vote = |choice: &str| {
///     let mut signature = Vec::new();
///     key.sign(&witness, poll.message(choice), ProofSystem::Slim, &mut signature, &mut SysRng)?;
///     verifier.verify(poll.message(choice), &signature[..])
/// };
/// // The second vote has the tag of the first.
/// assert_eq!(vote("yes")?.tag, vote("no")?.tag);
/// # Ok::<(), fdgs::Error>(())
/// ```
#[derive(Clone)]
pub struct Scope(Arc<Shared>);

struct Shared {
    group: GroupKey,
    name: Vec<u8>,
    quota: u32,
    digest: Buffer<u8>,
    matrices: Lanes<Vec<SeededMatrix<u16>>, Vec<SeededMatrix<u32>>>,
}

/// What is signed: a message, and its scope if it has one.
///
/// [`Scope::message`] makes one in a scope. Whatever converts to a [`Message`] converts to one with none.
#[derive(Clone)]
pub struct ScopedMessage {
    pub(super) message: Message,
    pub(super) scope: Option<Scope>,
    chosen_use: Option<Buffer<u32>>,
}

impl Scope {
    /// The scope in `group` with this `name`, of 1 to 4096 bytes, and this `quota`, from 1 to 256.
    /// Another quota is another scope.
    pub fn new(group: &GroupKey, name: impl AsRef<[u8]>, quota: u32) -> Result<Self, Error> {
        let (name, params, hashes) = (name.as_ref(), group.params(), group.tracer().hashes());
        if !(1..=MAX_NAME_LEN).contains(&name.len()) {
            let problem =
                format!("a scope's name must have 1 to {MAX_NAME_LEN} bytes, not {}", name.len());
            return Err(Error::Argument(problem));
        }
        params.check_quota(quota)?;
        let digest = hashes.digest("scope", &[group.digest(), name, &quota.to_le_bytes()]);
        let shape = (params.tag_len(), group.tracer().dimensions().key_bits);
        let matrices = match group.tracer().engine() {
            Lanes::Narrow(it) => {
                Lanes::Narrow(tag::matrices(it.field, hashes, &digest, quota, shape))
            }
            Lanes::Wide(it) => Lanes::Wide(tag::matrices(it.field, hashes, &digest, quota, shape)),
        };
        Ok(Self(Arc::new(Shared {
            group: group.clone(),
            name: name.into(),
            quota,
            digest,
            matrices,
        })))
    }

    /// The name.
    pub fn name(&self) -> &[u8] {
        &self.0.name
    }

    /// How many tags each member can make.
    pub fn quota(&self) -> u32 {
        self.0.quota
    }

    /// `message` in this scope, to sign, verify, trace or judge.
    pub fn message(&self, message: impl Into<Message>) -> ScopedMessage {
        ScopedMessage { message: message.into(), scope: Some(self.clone()), chosen_use: None }
    }

    /// Expands the scope's matrices now, on all threads, so that no later call has to. If memory is
    /// short, the first call that needs one reports it.
    pub fn prepare(&self) {
        on_lanes!(&self.0.matrices, matrices => _ = jobs::try_map(matrices, SeededMatrix::expand));
    }

    pub(super) fn digest(&self) -> &[u8] {
        &self.0.digest
    }

    /// What a verifier hands out for the `rounded` bytes in a valid signature.
    pub(super) fn tag(&self, rounded: &[u8]) -> Tag {
        Tag::of(&self.0.group.tracer().hashes().digest("scope/tag", &[self.digest(), rounded]))
    }

    pub(super) fn check_group(&self, group: &GroupKey) -> Result<(), Error> {
        if self.0.group.digest() == group.digest() {
            return Ok(());
        }
        let (found, expected) = (self.0.group.id(), group.id());
        Err(Error::Argument(format!("the scope belongs to group {found}, not to group {expected}")))
    }
}

impl ScopedMessage {
    /// Chooses which of the signer's tags a signature has, from 1 to the quota. Only signing reads
    /// it, and needs it if the quota is above 1. The same use gives the same tag again.
    ///
    /// The signature does not show the use. Keep it secret: two tags with one use are two members'.
    #[must_use]
    pub fn with_use(self, number: u32) -> Self {
        let mut chosen_use = Buffer::from(&[number][..]);
        classify(&mut chosen_use);
        Self { chosen_use: Some(chosen_use), ..self }
    }

    /// The use to sign with, if there is a scope.
    pub(super) fn checked_use(&self) -> Result<Option<Buffer<u32>>, Error> {
        let problem = match (self.scope.as_ref().map(Scope::quota), &self.chosen_use) {
            (None, None) => return Ok(None),
            (Some(1), None) => return Ok(Some([1][..].into())),
            (None, Some(_)) => "a use needs a scope".into(),
            (Some(quota), None) => format!("with a quota of {quota}, a use must be chosen"),
            (Some(quota), Some(chosen)) => {
                let fits = Compare::new().at_most(chosen[0].wrapping_sub(1).into(), quota - 1);
                // Declassified: the caller is told whether there is a signature.
                if declassified(fits) == 1 {
                    return Ok(Some(chosen.clone()));
                }
                format!("the use must be from 1 to the quota, {quota}")
            }
        };
        Err(Error::Argument(problem))
    }

    pub(super) fn check_group(&self, group: &GroupKey) -> Result<(), Error> {
        self.scope.as_ref().map_or(Ok(()), |scope| scope.check_group(group))
    }

    /// The scope's Tᵢ, or none. The [group](Self::check_group) must be one with lanes of `L`.
    pub(super) fn matrices<L: Lane>(&self) -> &[SeededMatrix<L>] {
        self.scope.as_ref().map_or(&[], |scope| scope.0.matrices.get::<Vec<_>>())
    }
}

impl<T: Into<Message>> From<T> for ScopedMessage {
    fn from(message: T) -> Self {
        Self { message: message.into(), scope: None, chosen_use: None }
    }
}

impl fmt::Debug for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scope")
            .field("group", &self.0.group.id())
            .field("name", &String::from_utf8_lossy(self.name()))
            .field("quota", &self.quota())
            .finish()
    }
}

impl fmt::Debug for ScopedMessage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ScopedMessage").field("scope", &self.scope).finish_non_exhaustive()
    }
}
