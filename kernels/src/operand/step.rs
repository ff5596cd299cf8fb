//! One step of a transform.

/// What one step does with the halves (a, b) of a block and its multiplier r.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Butterfly {
    /// (a + r·b, a − r·b): the remainders mod xʰ − r and mod xʰ + r.
    Split,
    /// Only the first half of a split.
    Low,
    /// Only the second half of a split.
    High,
    /// (a + b, r·(a − b)), which undoes a split by r⁻¹ but for a factor 2.
    Merge,
    /// (r·a, r·b).
    Scale,
}

/// One butterfly on lines `start..start + 2 * half`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step<L> {
    pub(crate) butterfly: Butterfly,
    pub(crate) start: u32,
    pub(crate) half: u32,
    pub(crate) factor: L,
    /// `factor` times 2^`L::BITS`.
    #[allow(dead_code, reason = "only vector back ends read it, and some targets have none")]
    pub(crate) montgomery: L,
}
