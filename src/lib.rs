#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

pub mod accumulator;
mod codec;
mod error;
mod hash;
mod inspect;
mod key_list;
#[cfg(feature = "lab")]
pub mod lab;
mod lanes;
mod lattice;
pub mod params;
mod pool;
mod proof;
mod relation;
mod scheme;
mod secret;
pub mod sizes;
#[cfg(feature = "store")]
mod store;
#[cfg(test)]
mod testing;
mod text;

pub use codec::{GroupId, Kind};
pub use error::Error;
pub use fdgs_kernels::{self as kernels, Backend};
pub use getrandom::SysRng;
pub use inspect::Summary;
pub use key_list::KeyList;
pub use params::Params;
pub use proof::{ProofSystem, stern};
pub use scheme::{
    Epoch, GroupKey, GroupSigner, Manager, Member, MemberKey, MemberPublicKey, MemberRef, Message,
    Roster, Signature, TracerKey, TracerPublicKey, Witness,
};
#[cfg(feature = "store")]
pub use store::{Registration, Store};
pub use {rand_core, signature, zeroize};
