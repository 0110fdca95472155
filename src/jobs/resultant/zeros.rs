//! Long runs of zero coefficients, as in a trinomial's discriminant, only bring powers of terms.

use super::euclid::{Pair, common_stride};
use crate::Result;
use crate::poly::{Fraction, Poly, checked_power};
use crate::sys::parallel::join;

/// Shorter runs save less than multiplying the result by their factor costs.
const LEAST_ZEROS: usize = 8;

/// The coefficients without the runs at their ends, and the factor for their resultant; `None` if few would go.
pub fn stripped(pair: &Pair) -> Result<Option<([Vec<Poly>; 2], Fraction)>> {
    let ([m, n], [f, g]) = (pair.degrees(), pair.coefficients());
    let run = |base: &Poly, coefficients: &mut dyn Iterator<Item = &&Poly>| {
        if base.len() == 1 { coefficients.take_while(|coefficient| coefficient.is_zero()).count() } else { 0 }
    };
    // res(x, g) = g(0) and res(f, x) = (−1)^m·f(0); each degree that g only has formally brings f's leading
    // coefficient.
    let [f_low, g_low, g_high] = [run(g[0], &mut f.iter()), run(f[0], &mut g.iter()), run(f[m], &mut g.iter().rev())];
    let zeros = f_low + g_low + g_high;
    let kept = [&f[f_low..], &g[g_low..=n - g_high]];
    // A short run goes too if it hides polynomials in xᵏ, as in the discriminant of an even one.
    let hides_stride = zeros > 0 && m + n >= 4 * LEAST_ZEROS && common_stride(kept) > 1;
    if zeros < LEAST_ZEROS.max((m + n) / 4) && !hides_stride {
        return Ok(None);
    }
    let mut factor = if m * g_low % 2 == 1 { -Fraction::ONE } else { Fraction::ONE };
    for (base, exponent) in [(g[0], f_low), (f[0], g_low), (f[m], g_high)].into_iter().filter(|power| power.1 > 0) {
        factor = factor.times(checked_power(base.clone().into(), exponent)?);
    }
    Ok(Some((kept.map(|kept| kept.iter().copied().cloned().collect()), factor)))
}

/// The resultant of a·xᵐ + b and c·xⁿ + d, for single terms a to d; `None` for other pairs. With m and n divided by
/// their gcd k, it is (aⁿ·dᵐ − (−b)ⁿ·(−c)ᵐ)ᵏ.
pub fn of_binomials(pair: &Pair, budget: f64) -> Result<Option<Fraction>> {
    let ([m, n], [f, g]) = (pair.degrees(), pair.coefficients());
    let is_binomial = |list: &[&Poly]| {
        list.iter()
            .enumerate()
            .all(|(degree, coefficient)| coefficient.len() <= usize::from(degree == 0 || degree == list.len() - 1))
    };
    if m.min(n) == 0 || m + n < 4 * LEAST_ZEROS || !is_binomial(&f) || !is_binomial(&g) {
        return Ok(None);
    }
    let k = num_integer::gcd(m, n);
    let [a, b, c, d] = [f[m], f[0], g[n], g[0]].map(|term| Fraction::from(term.clone()));
    let product = |of_f, of_g| checked_power(of_f, n / k)?.times(checked_power(of_g, m / k)?).expand(budget);
    let (first, second) = join(|| product(a, d), || product(-b, -c));
    let difference = &first? - &second?;
    // The bases show that the powers are coprime, which spares a long gcd.
    let [left, right] = [[f[m], g[0]], [f[0], g[n]]].map(|[p, q]| p.leading_coefficient() * q.leading_coefficient());
    let is_primitive = difference.len() == 2 && left.gcd(&right).is_one();
    checked_power(if is_primitive { Fraction::of_primitive(difference) } else { difference.into() }, k).map(Some)
}
