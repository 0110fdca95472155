//! Many steps of Euclid's algorithm at once, as in one level of a half-gcd. The steps are taken on the leading
//! coefficients alone, and the others then follow by inner products, with one reduction for all the steps.

use super::{Cofactors, double_step};
use crate::kernel::lanes::Lanes;
use crate::kernel::montgomery::{Montgomery, PRODUCTS_PER_FOLD};

/// A coefficient takes two products for each step and two more, which one sum just holds.
const STEPS: usize = PRODUCTS_PER_FOLD / 2 - 1;
/// Below this degree the steps on the leading coefficients cost more than the rest saves.
pub const LEAST_DEGREE: usize = 6 * STEPS;
/// The coefficients that share the loads of the cofactors.
const TILE: usize = 4;

/// Needs deg f = deg g + 1 > `LEAST_DEGREE`, and leaves later remainders whose degrees differ by one too. It stops
/// early if g's leading coefficient vanishes in a lane that is not `apart`. `scaled` gets each step's factor of f.
#[inline(always)]
pub fn leap<'a, V: Lanes>(
    m: &Montgomery<V>,
    [mut f, mut g]: [&'a mut [V]; 2],
    apart: u32,
    lows: &mut [Vec<V>; 2],
    mut scaled: impl FnMut(V),
) -> [&'a mut [V]; 2] {
    // After k steps the k coefficients from `split` on lack their share of the low parts, and no step has read those.
    let split = g.len() - 1 - 2 * STEPS;
    for (low, whole) in lows.iter_mut().zip([&*f, &*g]) {
        low.clear();
        low.resize(STEPS, V::zero());
        low.extend_from_slice(&whole[..split]);
        low.resize(split + 2 * STEPS + TILE, V::zero());
    }
    let [mut of_f, mut of_g] = [[V::zero(); 2 * (STEPS + 1)]; 2];
    (of_f[0], of_g[1]) = (m.one, m.one);
    let mut cofactors = Cofactors { of_f: &mut of_f, of_g: &mut of_g, lens: [1, 1] };
    for _ in 0..STEPS {
        let degree = g.len() - 1;
        if g[degree].zero_lanes() & !apart != 0 {
            break;
        }
        let [square, low, high] = double_step(m, &mut f[split..], &g[split..]);
        cofactors.follow(m, square, &[low, high], 0);
        cofactors.swap();
        scaled(square);
        (f, g) = (g, &mut f[..degree]);
    }
    for first in (0..split + STEPS).step_by(TILE) {
        let mut sums = [[V::zero(); TILE]; 2];
        for (side, low) in lows.iter().enumerate() {
            let windows = low[first..][..STEPS + TILE].windows(TILE).rev();
            let factors = cofactors.of_f.as_chunks::<2>().0.iter().zip(cofactors.of_g.as_chunks::<2>().0);
            for (window, (for_f, for_g)) in windows.zip(factors) {
                for (place, term) in window.iter().enumerate() {
                    sums[0][place] = sums[0][place].add(term.mul_low(for_f[side]));
                    sums[1][place] = sums[1][place].add(term.mul_low(for_g[side]));
                }
            }
        }
        for (target, sums) in [&mut *f, &mut *g].into_iter().zip(sums) {
            for ((place, coefficient), sum) in (first..).zip(&mut target[first..]).zip(sums) {
                let share = m.reduce_short(m.fold(sum));
                *coefficient = if place < split { share } else { m.add(*coefficient, share) };
            }
        }
    }
    [f, g]
}
