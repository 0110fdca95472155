//! When one polynomial is much the shorter and its leading coefficient is a number, the other can be reduced by it
//! once, exactly, and not again at every point.

use super::euclid::Pair;
use crate::algebra::{Int, Poly, Rational};
use rayon::prelude::*;

const PRODUCT_SECONDS: f64 = 1.5e-7;

/// A smaller pair and the factor that its resultant needs; `None` if there is none within about `seconds`.
pub fn reduced(pair: &Pair, seconds: f64) -> Option<(Pair, Rational)> {
    let [f, g] = pair.coefficients();
    let swapped = f.len() < g.len();
    let (long, short) = if swapped { (g, f) } else { (f, g) };
    let (m, n) = (long.len() - 1, short.len() - 1);
    let lead = short[n].as_constant().filter(|lead| !lead.is_zero() && m >= 2 * n)?;
    // `power` is lead^k·x^k modulo the short one.
    let (mut power, mut powers, mut products) =
        (Vec::from_iter((0..n).map(|j| Poly::from(i64::from(j == 0)))), Vec::new(), 0.0);
    for coefficient in &long {
        let terms: usize = power.iter().map(Poly::len).sum();
        let width = 1.0
            + (coefficient.leading_coefficient().bits()
                + power.iter().map(|part| part.leading_coefficient().bits()).max()?) as f64
                / 1000.0;
        products += width
            * (terms * (coefficient.len() + 4)
                + power[n - 1].len() * short.iter().map(|part| part.len()).sum::<usize>()
                + 20 * n) as f64;
        if products * PRODUCT_SECONDS > seconds {
            return None;
        }
        let shifted = |j: usize| j.checked_sub(1).map_or_else(Poly::zero, |below| power[below].clone().scaled(lead));
        let next = (0..n).map(|j| &shifted(j) - &(&power[n - 1] * short[j])).collect();
        powers.push(std::mem::replace(&mut power, next));
    }
    let coefficient = |j: usize| {
        Poly::sum(
            &(0..=m)
                .into_par_iter()
                .map(|k| long[k] * &powers[k][j].clone().scaled(&lead.pow((m - k) as u64)))
                .collect::<Vec<_>>(),
        )
    };
    let remainder: Vec<Poly> = (0..n).map(coefficient).collect();
    remainder.iter().find(|coefficient| !coefficient.is_zero())?;
    // The remainder is that of lead^m times the long one, and each degree that it has lost brings (−1)^n·lead.
    let sign = Int::from(if ((m - n + 1) * n + usize::from(swapped) * m * n) % 2 == 1 { -1i64 } else { 1 });
    let scale = Rational::new(&sign, &lead.pow(((m + 1) * (n - 1)) as u64));
    Some((Pair::new(short.into_iter().cloned().collect(), remainder), scale))
}
