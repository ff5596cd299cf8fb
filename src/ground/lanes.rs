//! The choice between 16-bit and 32-bit lanes, made once from the modulus.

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
