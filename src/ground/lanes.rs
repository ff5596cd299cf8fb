//! The choice between 16-bit and 32-bit lanes, made once from the modulus.

use std::any::Any;

/// One thing, in the form for either lane width.
#[derive(Clone, Debug)]
pub(crate) enum Lanes<Narrow, Wide> {
    Narrow(Narrow),
    Wide(Wide),
}

impl<Narrow: Any, Wide: Any> Lanes<Narrow, Wide> {
    /// The content, for generic code that knows from the modulus which type it has.
    pub(crate) fn get<T: Any>(&self) -> &T {
        on_lanes!(self, content => content as &dyn Any)
            .downcast_ref()
            .expect("one modulus has one lane type")
    }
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
