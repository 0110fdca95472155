//! When one polynomial is much the shorter and its leading coefficient is a number, the other can be reduced by it
//! once, exactly, and not again at every point.

use super::euclid::{Pair, log2_length};
use crate::integer::long::product_seconds;
use crate::integer::{Int, Rational};
use crate::poly::Poly;
use crate::rates::SECONDS;
use crate::sys::parallel::*;

/// A smaller pair and the factor that its resultant needs; `None` if there is none within about `seconds`.
pub fn reduced(pair: &Pair, seconds: f64) -> Option<(Pair, Rational)> {
    let [f, g] = pair.coefficients();
    let swapped = f.len() < g.len();
    let (long, short) = if swapped { (g, f) } else { (f, g) };
    let (m, n) = (long.len() - 1, short.len() - 1);
    let lead = short[n].as_constant().filter(|lead| !lead.is_zero() && m >= 2 * n)?;
    // The remainder is that of lead^m times the long one.
    let remainder = if pair.distinct.iter().all(Poly::is_constant) {
        by_halves(&long, &short, seconds)?
    } else {
        by_powers(&long, &short, seconds)?
    };
    remainder.iter().find(|coefficient| !coefficient.is_zero())?;
    // Each degree that it has lost brings (−1)^n·lead.
    let sign = Int::ONE.negated_if(((m - n + 1) * n + usize::from(swapped) * m * n) % 2 == 1);
    let scale = Rational::new(&sign, &lead.pow(((m + 1) * (n - 1)) as u64));
    Some((Pair::new(short.into_iter().cloned().collect(), remainder), scale))
}

/// One power of x after another, since a product of two polynomials in several variables is dear.
fn by_powers(long: &[&Poly], short: &[&Poly], seconds: f64) -> Option<Vec<Poly>> {
    let (m, n) = (long.len() - 1, short.len() - 1);
    let lead = short[n].leading_coefficient();
    // `power` is lead^k·x^k modulo the short one.
    let mut power = Vec::from_iter((0..n).map(|j| Poly::from(i64::from(j == 0))));
    let mut powers = Vec::new();
    let mut products = 0.0;
    for coefficient in long {
        let terms: usize = power.iter().map(Poly::len).sum();
        let width = 1.0
            + (coefficient.leading_coefficient().bits()
                + power.iter().map(|part| part.leading_coefficient().bits()).max()?) as f64
                / 1000.0;
        products += width
            * (terms * (coefficient.len() + 4)
                + power[n - 1].len() * short.iter().map(|part| part.len()).sum::<usize>()
                + 20 * n) as f64;
        if products * SECONDS.rescaled_term_product > seconds {
            return None;
        }
        let shifted = |j: usize| j.checked_sub(1).map_or_else(Poly::zero, |below| power[below].clone().scaled(lead));
        let next = (0..n).map(|j| &shifted(j) - &(&power[n - 1] * short[j])).collect();
        powers.push(std::mem::replace(&mut power, next));
    }
    let coefficient = |j: usize| {
        let term = |k: usize| long[k] * &powers[k][j].clone().scaled(&lead.pow((m - k) as u64));
        Poly::sum(&(0..m + 1).into_par_iter().map(term).collect::<Vec<_>>())
    };
    Some((0..n).map(coefficient).collect())
}

/// For numbers, in nearly linear time. In y = lead·x the divisor is monic.
fn by_halves(long: &[&Poly], short: &[&Poly], seconds: f64) -> Option<Vec<Poly>> {
    let levels = long.len().next_power_of_two().ilog2();
    let n = short.len() - 1;
    let growth = log2_length(short.iter().copied());
    let long_bits = long.iter().map(|coefficient| coefficient.max_bits()).max()? as f64;
    let level_seconds = |level: u32| {
        let len = 1usize << level;
        let joins = (long.len() >> (level + 1)) as f64 + 1.0;
        let bits = growth * len as f64;
        joins
            * (n * n.min(len)) as f64
            * (product_seconds(bits, bits + long_bits) + 3.0 * product_seconds(growth, bits))
    };
    if (0..levels).map(level_seconds).sum::<f64>() > seconds {
        return None;
    }
    let lead = short[n].leading_coefficient();
    let divisor = Monic((0..n).map(|j| short[j].leading_coefficient() * &lead.pow((n - 1 - j) as u64)).collect());
    let mut powers = vec![divisor.product(&[Int::ONE], &[Int::ZERO, Int::ONE])];
    while powers.len() < levels as usize {
        powers.push(divisor.product(&powers[powers.len() - 1], &powers[powers.len() - 1]));
    }
    let in_y = divisor.remainder(long, lead, &powers);
    Some((0..n).map(|j| Poly::constant(in_y.get(j).map_or(Int::ZERO, |term| term * &lead.pow(j as u64)))).collect())
}

/// A monic polynomial's other coefficients, from the lowest.
struct Monic(Vec<Int>);

impl Monic {
    /// Modulo this polynomial.
    fn product(&self, a: &[Int], b: &[Int]) -> Vec<Int> {
        let mut product = vec![Int::ZERO; (a.len() + b.len()).saturating_sub(1)];
        for (i, a) in a.iter().enumerate() {
            product[i..].iter_mut().zip(b).for_each(|(sum, b)| *sum = &*sum + &(a * b));
        }
        while let Some(start) = product.len().checked_sub(self.0.len() + 1) {
            let top = product.pop().expect("it is longer than the divisor");
            product[start..].iter_mut().zip(&self.0).for_each(|(sum, term)| *sum = &*sum - &(&top * term));
        }
        product
    }

    /// That of Σ cₖ·lead^(m−k)·yᵏ, where `powers[level]` is that of y^(2^level).
    fn remainder(&self, coefficients: &[&Poly], lead: &Int, powers: &[Vec<Int>]) -> Vec<Int> {
        if coefficients.iter().all(|coefficient| coefficient.is_zero()) {
            return Vec::new();
        }
        let Some(level) = (coefficients.len() - 1).checked_ilog2() else {
            return vec![coefficients[0].leading_coefficient().clone()];
        };
        let (low, high) = coefficients.split_at(1 << level);
        let scale = lead.pow(high.len() as u64);
        let part = |half| self.remainder(half, lead, powers);
        let (low, high) = if level < 8 { (part(low), part(high)) } else { join(|| part(low), || part(high)) };
        let mut sum = self.product(&high, &powers[level as usize]);
        sum.resize(sum.len().max(low.len()), Int::ZERO);
        sum.iter_mut().zip(&low).for_each(|(sum, term)| *sum = &*sum + &(term * &scale));
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_give_the_same_remainder() {
        let mut random = fastrand::Rng::with_seed(24);
        for (m, n) in [(2, 1), (7, 2), (16, 3), (33, 5), (600, 4)] {
            let [long, short] = [m, n].map(|degree| {
                let draw = |k| if k == degree { random.i64(1..6) } else { random.i64(-9..10) * random.i64(0..2) };
                Vec::from_iter((0..=degree).map(draw).map(Poly::from))
            });
            let [long, short] = [&long, &short].map(Vec::from_iter);
            assert!(
                by_halves(&long, &short, f64::INFINITY).unwrap() == by_powers(&long, &short, f64::INFINITY).unwrap()
            );
        }
    }
}
