//! Runs of zeros at the ends of a pair's coefficients, as in a trinomial's discriminant, only bring powers of terms.

use super::euclid::Pair;
use crate::Result;
use crate::algebra::{Fraction, Poly, checked_power};

/// Shorter runs save less than multiplying the result by their factor costs.
const LEAST_ZEROS: usize = 8;

/// The coefficients without those runs, and the factor that their resultant needs; `None` if little would go.
pub fn stripped(pair: &Pair) -> Result<Option<([Vec<Poly>; 2], Fraction)>> {
    let ([m, n], [f, g]) = (pair.degrees(), pair.coefficients());
    let run = |base: &Poly, coefficients: &mut dyn Iterator<Item = &&Poly>| {
        if base.len() == 1 { coefficients.take_while(|coefficient| coefficient.is_zero()).count() } else { 0 }
    };
    // res(x, g) = g(0) and res(f, x) = (−1)^m·f(0); each degree that g only has formally brings f's leading
    // coefficient.
    let [f_low, g_low, g_high] = [run(g[0], &mut f.iter()), run(f[0], &mut g.iter()), run(f[m], &mut g.iter().rev())];
    if f_low + g_low + g_high < LEAST_ZEROS.max((m + n) / 4) {
        return Ok(None);
    }
    let mut factor = if m * g_low % 2 == 1 { -Fraction::ONE } else { Fraction::ONE };
    for (base, exponent) in [(g[0], f_low), (f[0], g_low), (f[m], g_high)].into_iter().filter(|power| power.1 > 0) {
        factor = factor.times(checked_power(base.clone().into(), exponent)?);
    }
    Ok(Some(([&f[f_low..], &g[g_low..=n - g_high]].map(|kept| kept.iter().copied().cloned().collect()), factor)))
}
