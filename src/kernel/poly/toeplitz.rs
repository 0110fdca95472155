//! Triangular Toeplitz products between two diagonal scalings. On geometric nodes, divided differences
//! and the change from Newton's basis to monomials both have this form (Bostan and Schost).

use crate::kernel::lanes::Lanes;
use crate::kernel::lanes::montgomery::{Montgomery, PRODUCTS_PER_FOLD};
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::{Buffer, LaneField};

/// Montgomery-form tables of a map that acts on lines of any length up to theirs. All start with one.
pub struct Toeplitz<'a> {
    pub before: Option<&'a [u32]>,
    pub diagonals: &'a [u32],
    pub after: &'a [u32],
    /// Lower: `out[i] = Σ diagonals[i − j]·in[j]` over j ≤ i. Upper: its transpose.
    pub upper: bool,
}

impl Toeplitz<'_> {
    /// Transforms lines of `len` elements in place. Element `i` of all the lines is `lines[i * pitch..][..count]`,
    /// and `pitch` is a multiple of the lane count.
    pub fn apply(
        &self,
        field: &LaneField,
        len: usize,
        pitch: usize,
        count: usize,
        lines: &mut [u32],
        scratch: &mut Buffer,
    ) {
        on_lanes!(field.simd(), V => {
            let m = Montgomery::<V>::new(field);
            match len {
                2 => self.apply_short::<V, 2>(&m, pitch, count, lines),
                3 => self.apply_short::<V, 3>(&m, pitch, count, lines),
                4 => self.apply_short::<V, 4>(&m, pitch, count, lines),
                5 => self.apply_short::<V, 5>(&m, pitch, count, lines),
                6 => self.apply_short::<V, 6>(&m, pitch, count, lines),
                _ => {
                    // Three zeros in front let a tile of four outputs run past the line's start.
                    let line = scratch.vectors_mut::<V>(len + 3);
                    line[..3].fill(V::zero());
                    for first in (0..count).step_by(V::WIDTH) {
                        self.apply_on(&m, line, pitch, &mut lines[first..]);
                    }
                }
            }
        })
    }

    /// With many variables most lines are short. The scalings then go into the matrix, and an element is reduced once.
    #[inline(always)]
    fn apply_short<V: Lanes, const LEN: usize>(
        &self,
        m: &Montgomery<V>,
        pitch: usize,
        count: usize,
        lines: &mut [u32],
    ) {
        let mut matrix = [[V::zero(); LEN]; LEN];
        let place = |i: usize| if self.upper { LEN - 1 - i } else { i };
        for (i, row) in matrix.iter_mut().enumerate() {
            for (j, entry) in row[..=i].iter_mut().enumerate() {
                *entry = m.mul(V::factor(self.diagonals[i - j]), V::factor(self.after[place(i)]));
                if let Some(before) = self.before {
                    *entry = m.mul(*entry, V::factor(before[place(j)]));
                }
            }
        }
        for first in (0..count).step_by(V::WIDTH) {
            let mut line = [V::zero(); LEN];
            for (i, row) in matrix.iter().enumerate() {
                let stored = &mut lines[place(i) * pitch + first..];
                line[i] = V::load(stored);
                let mut sum = V::zero();
                for (entry, element) in row[..=i].iter().zip(&line) {
                    sum = sum.add(entry.mul_low(*element));
                }
                m.reduce_short(sum).store(stored);
            }
        }
    }

    #[inline(always)]
    fn apply_on<V: Lanes>(&self, m: &Montgomery<V>, line: &mut [V], pitch: usize, lines: &mut [u32]) {
        let len = line.len() - 3;
        let place = |i: usize| if self.upper { len - 1 - i } else { i };
        for (i, element) in line[3..].iter_mut().enumerate() {
            *element = V::load(&lines[place(i) * pitch..]);
            if let Some(before) = self.before.filter(|_| place(i) > 0) {
                *element = m.mul(*element, V::factor(before[place(i)]));
            }
        }
        for first in (0..len).step_by(4) {
            // The last tile is moved back to end with the line.
            let top = len.min(first + 4) - 1;
            let mut sums = [V::zero(); 4];
            let mut done = 0;
            while done <= top {
                let end = (top + 1).min(done + PRODUCTS_PER_FOLD);
                let windows = line[top + 1 - end..top + 4 - done].windows(4).rev();
                for (&diagonal, window) in self.diagonals[done..end].iter().zip(windows) {
                    for (sum, element) in sums.iter_mut().zip(window) {
                        *sum = sum.add(element.mul_low(V::factor(diagonal)));
                    }
                }
                if top >= 8 {
                    for sum in &mut sums {
                        *sum = m.fold(*sum);
                    }
                }
                done = end;
            }
            for (k, sum) in sums.into_iter().enumerate() {
                if top + k >= first + 3 {
                    let i = place(top + k - 3);
                    m.mul(m.reduce_short(sum), V::factor(self.after[i])).store(&mut lines[i * pitch..]);
                }
            }
        }
    }
}
