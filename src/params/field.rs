//! A set's modulus, as the kernels see it.

use fdgs_kernels::{Backend, Field, Lane};

use super::Params;
use crate::Error;
use crate::proof::cost::Level;

impl Params {
    /// Whether the set's residues fit 16-bit lanes.
    pub(crate) fn is_narrow(&self) -> bool {
        self.modulus() < 1 << 16
    }

    pub(crate) fn level(&self) -> Level {
        Level { security: self.security(), modulus: self.modulus() }
    }

    /// The set's field.
    pub(crate) fn field<L: Lane>(&self, backend: Backend) -> Result<Field<L>, Error> {
        Field::new(self.modulus(), backend).map_err(|_| Error::Params {
            key: "modulus".into(),
            problem: format!("{} does not fit {}-bit lanes; use u32", self.modulus(), L::BITS),
        })
    }
}
