//! The fully dynamic, deniable lattice group signature of Ling, Nguyen, Wang and Xu.
//!
//! A member signs for a group, and a verifier learns only that some member signed. A manager admits
//! and revokes members. A tracer can prove who signed, or that a given member did not.
//!
//! **This crate is unaudited.** Its manual is the folder `docs/` of the repository: read
//! `threat-model.md` there before you rely on it.
//!
//! ```
//! use fdgs::{Manager, MemberKey, Params, ProofSystem, SysRng, TracerKey};
//!
//! // A group with room for 2^10 members.
//! let tracer = TracerKey::generate(&Params::builtin("lp-128")?, 10, &mut SysRng)?;
//! let mut manager = Manager::new(tracer.public(), &mut SysRng)?;
//! let alice = MemberKey::generate(manager.group(), &mut SysRng)?;
//! manager.join(alice.public())?;
//! let epoch = manager.publish()?;
//!
//! let witness = manager.roster(epoch.number())?.witness(alice.public())?;
//! let mut signature = Vec::new();
//! alice.sign(&witness, "hello", ProofSystem::Slim, &mut signature, &mut SysRng)?;
//!
//! epoch.verify("hello", &signature[..])?;
//! assert!(epoch.verify("goodbye", &signature[..]).is_err());
//! # Ok::<(), fdgs::Error>(())
//! ```
//!
//! # Where to start
//!
//! | To | Use |
//! |---|---|
//! | Choose a parameter set and a proof system | [`Params`], [`ProofSystem`], [`sizes`] |
//! | Found a group, and admit or revoke members | [`TracerKey::generate`], [`Manager`] |
//! | Sign | [`MemberKey::sign`], with a [`Witness`] from a [`Roster`] or an [`Update`] |
//! | Verify | [`Epoch::verify`], or a [`Verifier`] for several epochs and a policy |
//! | Name or clear a member | [`TracerKey::trace`], [`TracerKey::deny`] |
//! | Check what the tracer says | [`Epoch::judge`], [`Epoch::judge_denial`] |
//! | Hold each member to one vote, or to a quota | [`Scope`], [`Tag`] |
//! | Prove a lattice statement of your own | [`Statement`] |
//! | Write a public file as text | [`Armor`] |
//! | Tell an invalid signature from a failure to check it | [`Error`], [`Refusal`] |
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `store` | `Store`, a manager that keeps its group on disk |
//! | `passphrase` | `Passphrase`, which encrypts a secret key |
//! | `lab` | The module `lab`, which estimates and measures parameter sets |
//! | `cli` (default) | The command `fdgs`, and all of the above |
//!
//! Unoptimised kernels are very slow, so put this in your own `Cargo.toml`:
//!
//! ```toml
//! [profile.dev.package.fdgs-kernels]
//! opt-level = 3
//! ```

#![forbid(unsafe_code)]

/// Runs the README's examples as doctests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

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
