//! Pivot blocks of order two or four: their determinants and inverses, and the search for rows that make one regular.

use super::{BLOCK, Block};
use crate::kernel::Prime;
use crate::kernel::lanes::Lanes;
use crate::kernel::lanes::montgomery::Montgomery;

/// The 2×2 minors of two rows, on the columns 01, 02, 03, 12, 13 and 23.
#[inline(always)]
fn minors<V: Lanes>(m: &Montgomery<V>, [a, b, c, d]: [V; BLOCK], [e, f, g, h]: [V; BLOCK]) -> [V; 6] {
    [
        m.cross(a, f, e, b),
        m.cross(a, g, e, c),
        m.cross(a, h, e, d),
        m.cross(b, g, f, c),
        m.cross(b, h, f, d),
        m.cross(c, h, g, d),
    ]
}

/// The signed 3×3 minors of one row above the two that gave `minors`.
#[inline(always)]
fn cofactors<V: Lanes>(m: &Montgomery<V>, [a, b, c, d]: [V; BLOCK], [ab, ac, ad, bc, bd, cd]: [V; 6]) -> [V; BLOCK] {
    let [minus_a, minus_b, minus_c, minus_d] = [m.neg_factor(a), m.neg_factor(b), m.neg_factor(c), m.neg_factor(d)];
    [
        m.reduce_short(b.mul_low(cd).add(minus_c.mul_low(bd)).add(d.mul_low(bc))),
        m.reduce_short(minus_a.mul_low(cd).add(c.mul_low(ad)).add(minus_d.mul_low(ac))),
        m.reduce_short(a.mul_low(bd).add(minus_b.mul_low(ad)).add(d.mul_low(ab))),
        m.reduce_short(minus_a.mul_low(bc).add(b.mul_low(ac)).add(minus_c.mul_low(ab))),
    ]
}

/// The determinant of the first `W` rows. Unless the block is the `last`, `out` gets their cofactors with the odd
/// rows negated.
#[inline(always)]
pub fn expand<V: Lanes, const W: usize>(m: &Montgomery<V>, block: &Block<V>, last: bool, out: &mut Block<V>) -> V {
    if W == 2 {
        for (cofactors, row) in out.iter_mut().zip([block[1], block[0]]) {
            (cofactors[0], cofactors[1]) = (row[1], m.neg(row[0]));
        }
    } else {
        let lower = minors(m, block[2], block[3]);
        out[0] = cofactors(m, block[1], lower);
        if !last {
            let upper = minors(m, block[0], block[1]);
            (out[1], out[2], out[3]) =
                (cofactors(m, block[0], lower), cofactors(m, block[3], upper), cofactors(m, block[2], upper));
        }
    }
    let mut sum = V::zero();
    for j in 0..W {
        sum = sum.add(block[0][j].mul_low(out[0][j]));
    }
    m.reduce_short(sum)
}

/// Minus the block's inverse, from what `expand` left and the inverse of the determinant.
#[inline(always)]
pub fn minus_inverse<V: Lanes, const W: usize>(m: &Montgomery<V>, cofactors: &Block<V>, inverse: V) -> [[V; W]; W] {
    let factors = [m.neg(inverse), inverse];
    let mut result = [[V::zero(); W]; W];
    for (i, row) in result.iter_mut().enumerate() {
        for (j, entry) in row.iter_mut().enumerate() {
            *entry = m.mul(cofactors[j][i], factors[j % 2]);
        }
    }
    result
}

/// Collects the first independent rows in one lane.
pub struct RowSearch {
    prime: Prime,
    lane: usize,
    width: usize,
    /// Each reduced row, with the place of its first non-zero entry.
    echelon: Vec<(usize, [u32; BLOCK])>,
    pub rows: Vec<usize>,
}

impl RowSearch {
    pub fn new(prime: Prime, lane: usize, width: usize) -> Self {
        Self { prime, lane, width, echelon: Vec::new(), rows: Vec::new() }
    }

    /// Tries the rows from number `first` on. Returns whether there are enough now.
    #[inline(never)]
    pub fn offer<V: Lanes>(&mut self, first: usize, rows: &[[V; BLOCK]]) -> bool {
        let p = self.prime;
        (first..).zip(rows).any(|(number, row)| {
            let mut values = row.map(|entry| entry.words()[self.lane] as u32);
            for (lead, basis) in &self.echelon {
                let (pivot, factor) = (basis[*lead], values[*lead]);
                values = std::array::from_fn(|j| p.sub(p.mul(pivot, values[j]), p.mul(factor, basis[j])));
            }
            if let Some(lead) = values[..self.width].iter().position(|&value| value != 0) {
                self.echelon.push((lead, values));
                self.rows.push(number);
            }
            self.rows.len() == self.width
        })
    }
}
