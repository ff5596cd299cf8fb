//! The group signature: keys, epochs, and the paper's algorithms on them.

pub(crate) mod authority;
mod dispute;
mod engine;
pub(crate) mod epoch;
pub(crate) mod group;
pub(crate) mod key_file;
mod manager;
mod member;
pub(crate) mod membership;
mod message;
mod opening;
pub(crate) mod preamble;
mod public_key;
pub(crate) mod roster;
mod scope;
mod signing;
#[cfg(test)]
pub(crate) mod tests;
mod tracer;
mod traits;
pub(crate) mod update;
mod validity;
mod verified;
mod verifier;
mod window;
mod witness;

pub use dispute::{Dispute, Finding};
pub use epoch::Epoch;
pub use group::GroupKey;
pub use manager::Manager;
pub use member::MemberKey;
pub use membership::{Member, MemberRef};
pub use message::Message;
pub use public_key::MemberPublicKey;
pub use roster::Roster;
pub use scope::{Scope, ScopedMessage};
pub use tracer::{TracerKey, TracerPublicKey};
pub use traits::{GroupSigner, Signature};
pub use update::Update;
pub use validity::Validity;
pub use verified::{SignatureId, Tag, Verified};
pub use verifier::Verifier;
pub use window::{Selection, Window};
pub use witness::Witness;
