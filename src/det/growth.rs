//! How large the minors of a polynomial matrix may grow, for the cost models of the sparse methods.

use super::interpolate::PolyMatrix;
use crate::algebra::{Int, Var, long, merge_powers, monomial_count};

type Degrees = Vec<(Var, u64)>;

/// Bounds for a minor on the first rows.
#[derive(Clone, Copy)]
pub struct Size {
    /// The monomials that its degrees allow.
    pub monomials: f64,
    pub bits: f64,
    pub key_words: f64,
}

impl Size {
    pub fn term_bytes(self) -> f64 {
        8.0 * self.key_words + Int::footprint_of(self.bits)
    }

    /// The seconds to make one of its terms from two, of which one has `bits` bits, and add it to a table.
    pub fn product_seconds(self, bits: f64) -> f64 {
        let long = if self.bits.max(bits) < 64.0 { 0.0 } else { long::product_seconds(self.bits - bits, bits) + 5e-8 };
        (5.0 + 2.0 * self.key_words) * 1e-9 + long
    }
}

/// The degrees of the minors on the first k of `rows`, for k from 1, each as a list by variable.
pub fn degree_sums(matrix: &PolyMatrix, rows: &[usize]) -> impl Iterator<Item = Degrees> {
    let degrees: Vec<_> = matrix.distinct.iter().map(|entry| entry.degrees()).collect();
    rows.iter().scan(Vec::new(), move |sum, &row| {
        let present =
            matrix.slots.row(row).iter().map(|&slot| &degrees[slot as usize]).filter(|degrees| !degrees.is_empty());
        *sum = merge_powers(
            sum,
            &present.fold(Vec::new(), |highest, own| merge_powers(&highest, own, u64::max)),
            |a, b| a + b,
        );
        Some(sum.clone())
    })
}

/// The sizes of the minors on the first k of `rows`, for k from 1.
pub fn sizes(matrix: &PolyMatrix, rows: &[usize]) -> Vec<Size> {
    let shapes: Vec<_> = matrix
        .distinct
        .iter()
        .map(|entry| Some((-entry.max_weight(|_| -1)?, entry.total_degree() as i64, entry.log2_norm())))
        .collect();
    let (mut lowest, mut highest, mut bits) = (0.0, 0.0, 0.0);
    let size = |(k, (&row, degrees)): (usize, (&usize, Degrees))| {
        let present: Vec<_> = matrix.slots.row(row).iter().filter_map(|&slot| shapes[slot as usize]).collect();
        lowest += present.iter().map(|shape| shape.0).min().unwrap_or(0) as f64;
        highest += present.iter().map(|shape| shape.1).max().unwrap_or(0) as f64;
        // A typical size, not a bound: sums of random signs grow by the square root of their number.
        bits += present.iter().map(|shape| shape.2).fold(0.0, f64::max)
            + 0.25 * (present.len().clamp(1, k + 1) as f64).log2();
        let in_box: f64 = degrees.iter().map(|degree| degree.1 as f64 + 1.0).product();
        let free = (degrees.len() as f64 - f64::from(lowest == highest)).max(0.0);
        let key_bits: u32 = degrees.iter().map(|degree| degree.1.ilog2() + 1).sum();
        Size {
            monomials: in_box.min(monomial_count(free, highest)),
            bits,
            key_words: f64::from(key_bits.div_ceil(64).max(1)),
        }
    };
    rows.iter().zip(degree_sums(matrix, rows)).enumerate().map(size).collect()
}
