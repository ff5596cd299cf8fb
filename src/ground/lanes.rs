//! The choice between 16-bit and 32-bit lanes, made once from the modulus.

use fdgs_kernels::{Backend, Field, Lane};

use crate::{Error, Params};

/// One thing, in the form for either lane width.
#[derive(Clone, Debug)]
pub(crate) enum Lanes<Narrow, Wide> {
    Narrow(Narrow),
    Wide(Wide),
}

/// Evaluates an expression that is generic over the lane type on the content of a [`Lanes`].
macro_rules! on_lanes {
    ($lanes:expr, $content:ident => $body:expr) => {
        match $lanes {
            $crate::ground::lanes::Lanes::Narrow($content) => $body,
            $crate::ground::lanes::Lanes::Wide($content) => $body,
        }
    };
}
pub(crate) use on_lanes;

/// Whether the set's residues fit 16-bit lanes.
pub(crate) fn is_narrow(params: &Params) -> bool {
    params.modulus() < 1 << 16
}

/// The set's field.
pub(crate) fn field<L: Lane>(params: &Params, backend: Backend) -> Result<Field<L>, Error> {
    Field::new(params.modulus(), backend).map_err(|_| Error::Params {
        key: "modulus".into(),
        problem: format!("{} does not fit {}-bit lanes; use u32", params.modulus(), L::BITS),
    })
}
