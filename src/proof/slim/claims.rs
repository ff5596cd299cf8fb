//! φ and ψ: the two linear forms, on a row's K values, that the sumcheck leaves to be checked.
//!
//! ```text
//! φ(row) = Σ eq(z, x)·row(x) over the witness points + z_κ·(1 − z_κ)·π
//! ψ(row) = Σ (z_rʲ − ½)/2^(κ − r) · (the element where the pad of round r and power j sits) + ω
//! ```

use fdgs_kernels::Lane;
use fdgs_kernels::extension::{Elements, Extension};

use super::Plan;

/// The forms at the sumcheck's point z.
pub(super) struct Forms<L: Lane> {
    /// The coefficient of each position of H.
    pub(super) phi: Elements<L>,
    pub(super) psi: Elements<L>,
    /// What each element of the sumcheck's messages counts for in its last claim.
    pub(super) on_messages: Elements<L>,
}

impl<L: Lane> Forms<L> {
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn new(extension: &Extension<L>, plan: &Plan, point: &Elements<L>) -> Self {
        let (field, one) = (extension.field(), extension.lift(L::ONE));
        let mut phi = extension.zeros(plan.code.size);
        phi.write(0, &times_eq(extension, &one, point).part(0..plan.layout.points));
        let last = point.at(plan.variables() - 1);
        let bump = extension.product(&last, &complement(extension, &last));
        phi.write(plan.phi_pad().start, &extension.multiples(&bump));

        let (half, mut terms) = (field.invert(L::new(2)), Vec::new());
        for (round, degree) in plan.round_degrees().enumerate() {
            let (z, later) = (point.at(round), (plan.variables() - 1 - round) as u32);
            let mut power = extension.lift(field.pow_vartime(half, later));
            let offset = extension.lift(field.pow_vartime(half, later + 1));
            for _ in 0..degree {
                power = extension.product(&power, &z);
                let mut term = power.clone();
                extension.sub(&mut term, &offset);
                terms.push(term);
            }
        }
        let (on_messages, mut psi) = (Elements::join(&terms), extension.zeros(plan.code.size));
        psi.write(0, &extension.multiples(&on_messages));
        psi.write(plan.psi_pad().start, &extension.multiples(&one));
        Self { phi, psi, on_messages }
    }
}

/// 1 − x, for each element x of `list`.
pub(super) fn complement<L: Lane>(extension: &Extension<L>, list: &Elements<L>) -> Elements<L> {
    let mut differences = extension.zeros(list.count());
    differences[..list.count()].fill(L::ONE);
    extension.sub(&mut differences, list);
    differences
}

/// eq(a, b) = a·b + (1 − a)·(1 − b) = 1 − a − b + 2·a·b, for the elements in the same places.
pub(super) fn eq<L: Lane>(
    extension: &Extension<L>,
    a: &Elements<L>,
    b: &Elements<L>,
) -> Elements<L> {
    let mut sums = complement(extension, a);
    extension.sub(&mut sums, b);
    extension.field().add_scaled(&mut sums, &extension.product(a, b), L::new(2));
    sums
}

/// `list` times eq(`point`, x), for each x in turn. The first coordinate is the highest bit of x.
pub(super) fn times_eq<L: Lane>(
    extension: &Extension<L>,
    list: &Elements<L>,
    point: &Elements<L>,
) -> Elements<L> {
    (0..point.count()).rev().fold(list.clone(), |mut low, coordinate| {
        let high = extension.scaled(&low, &point.at(coordinate));
        extension.sub(&mut low, &high);
        Elements::join([&low, &high])
    })
}
