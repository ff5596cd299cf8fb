#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

pub mod accumulator;
mod files;
mod ground;
#[cfg(feature = "lab")]
pub mod lab;
mod lattice;
pub mod params;
mod proof;
mod relation;
mod scheme;
pub mod sizes;
pub mod statement;
#[cfg(feature = "store")]
mod store;

pub use fdgs_kernels::{self as kernels, Backend};
pub use files::*;
pub use getrandom::SysRng;
pub use ground::class::ErrorClass;
pub use ground::codec::{GroupId, Kind};
pub use ground::error::Error;
pub use ground::refusal::Refusal;
pub use ground::text::{Armor, Dearmor, visible};
pub use ground::threads::set_threads;
pub use params::Params;
pub use proof::{ProofSystem, stern};
#[cfg(feature = "passphrase")]
pub use scheme::key_file::Passphrase;
pub use scheme::{
    Dispute, Epoch, Finding, GroupKey, GroupSigner, Manager, Member, MemberKey, MemberPublicKey,
    MemberRef, Message, Roster, Scope, ScopedMessage, Selection, Signature, SignatureId, Tag,
    TracerKey, TracerPublicKey, Update, Validity, Verified, Verifier, Window, Witness,
};
pub use statement::Statement;
#[cfg(feature = "store")]
pub use store::{CatchUp, Publication, Registration, Store, StoreStatus};
pub use {rand_core, signature, zeroize};
