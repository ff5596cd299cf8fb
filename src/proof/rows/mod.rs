//! One commitment for two protocols: what the compact and the slim proof share.
//!
//! A witness is laid out in *rows*. Each row becomes a polynomial of degree below K, whose values
//! on the subgroup H are witness values and random pads. A *column* is the values of all rows at
//! one point of some other cosets of H, and the commitment is a Merkle tree over salted columns.
//!
//! All polynomials of a kind sit side by side in a *table*, with one *line* for each point and one
//! *lane* for each polynomial.

mod code;
mod columns;
mod layout;
pub(crate) mod merkle;
mod relation;
#[cfg(test)]
pub(super) mod testing;

pub(crate) use code::Code;
pub(super) use columns::{Columns, Opened};
pub(crate) use layout::Layout;
pub(crate) use relation::{Relation, Shape, Weigher};
