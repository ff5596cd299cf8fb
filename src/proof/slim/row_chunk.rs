//! One round of the sumcheck on a *chunk*: some rows that are summed apart from the others.
//!
//! A chunk's tables list its rows point by point. Each round binds the highest bit of the point,
//! which pairs a table's two halves.

use fdgs_kernels::Lane;
use fdgs_kernels::extension::{Elements, Extension};

/// A table as a function of the next variable: `start` + X·`slope`.
struct Line<L: Lane> {
    start: Elements<L>,
    slope: Elements<L>,
}

impl<L: Lane> Line<L> {
    fn new(extension: &Extension<L>, table: &Elements<L>) -> Self {
        let [start, mut slope] = halves(table);
        extension.sub(&mut slope, &start);
        Self { start, slope }
    }

    /// Becomes the line in the variable after this one, once this one is `z`.
    fn bind(&mut self, extension: &Extension<L>, z: &Elements<L>) {
        extension.add_scaled(&mut self.start, &self.slope, z);
        *self = Self::new(extension, &self.start);
    }
}

fn halves<L: Lane>(table: &Elements<L>) -> [Elements<L>; 2] {
    let half = table.count() / 2;
    [table.part(0..half), table.part(half..2 * half)]
}

/// Takes the next variable out of a table that is a multiple of eq(τ, ·), which sums to 1 over it.
fn sum_out<L: Lane>(extension: &Extension<L>, table: &Elements<L>) -> Elements<L> {
    let [mut low, high] = halves(table);
    extension.add(&mut low, &high);
    low
}

/// Some rows that play the same part in their products.
pub(super) struct Rows<L: Lane> {
    values: Line<L>,
    weights: Line<L>,
    pads: Elements<L>,
}

impl<L: Lane> Rows<L> {
    /// From the tables of F and of a, and each row's π.
    pub(super) fn new(
        extension: &Extension<L>,
        values: &Elements<L>,
        weights: &Elements<L>,
        pads: Elements<L>,
    ) -> Self {
        Self { values: Line::new(extension, values), weights: Line::new(extension, weights), pads }
    }
}

pub(super) struct RowChunk<L: Lane> {
    /// Rows of bits, which are their own x, y and z, or else the x, y and z of some triples.
    parts: Vec<Rows<L>>,
    /// δ times eq(τ, ·), in the variables after the next.
    products: Elements<L>,
}

impl<L: Lane> RowChunk<L> {
    /// `products` is the table of δ times eq(τ, ·).
    pub(super) fn new(
        extension: &Extension<L>,
        parts: Vec<Rows<L>>,
        products: &Elements<L>,
    ) -> Self {
        Self { parts, products: sum_out(extension, products) }
    }

    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn bind(&mut self, extension: &Extension<L>, z: &Elements<L>) {
        for Rows { values, weights, .. } in &mut self.parts {
            values.bind(extension, z);
            weights.bind(extension, z);
        }
        self.products = sum_out(extension, &self.products);
    }

    /// Its share of Σ a·F at X = 0, 1, … up to `count`, and then of Σ δ·eq·(F_x·F_y − F_z).
    #[inline(never)] // `fdgs profile` finds it by name.
    pub(super) fn sums(&self, extension: &Extension<L>, count: usize) -> Elements<L> {
        let (field, mut sums) = (extension.field(), extension.zeros(2 * count));
        let mut values: Vec<_> = self.parts.iter().map(|part| part.values.start.clone()).collect();
        let mut weights: Vec<_> =
            self.parts.iter().map(|part| part.weights.start.clone()).collect();
        for x in 0..count {
            let mut linear = extension.zeros(1);
            for ((part, values), weights) in self.parts.iter().zip(&mut values).zip(&mut weights) {
                if x > 0 {
                    extension.add(values, &part.values.slope);
                    extension.add(weights, &part.weights.slope);
                }
                // In the last variable, where one point is left, F also has X·(1 − X)·π.
                if x > 1 && values.count() == part.pads.count() {
                    field.add_scaled(values, &part.pads, field.neg(L::new(2 * (x as u32 - 1))));
                }
                extension.add(&mut linear, &extension.dot(weights, values));
            }
            let [f_x, f_y, f_z] = factors(&values);
            let mut defects = extension.product(f_x, f_y);
            extension.sub(&mut defects, f_z);
            sums.write(x, &linear);
            sums.write(count + x, &extension.dot(&self.products, &defects));
        }
        sums
    }
}

/// The x, y and z of a chunk's one or three `parts`.
pub(super) fn factors<T>(parts: &[T]) -> [&T; 3] {
    [0, 1, 2].map(|slot| parts.get(slot).unwrap_or(&parts[0]))
}
