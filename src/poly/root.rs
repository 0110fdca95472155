//! Polynomials that are powers of others.

use super::{Point, Poly, index_limit};
use crate::field::Field;
use crate::integer::Int;
use crate::random::Random;
use crate::sys::checkpoint;
use num_integer::Integer;

/// The search is quadratic in the lowest degree.
const MAX_DEGREE: u64 = 2000;

impl Poly {
    /// A polynomial whose power to a prime exponent is this one up to a constant, and that exponent.
    pub fn as_power(&self) -> Option<(Self, u64)> {
        let ends = [0, self.len().checked_sub(1)?].map(|term| self.powers(self.key(term)));
        let common = |powers: &[(_, u64)], start: u64| powers.iter().fold(start, |common, power| common.gcd(&power.1));
        let of_ends = Some(common(&ends.concat(), 0)).filter(|&common| common > 1)?;
        let common = common(&self.degrees(), of_ends);
        // A k-th power has more than k terms unless its coefficients cancel.
        let mut primes = (2..=common.min(self.len() as u64 - 1).min(MAX_DEGREE))
            .filter(|&prime| common.is_multiple_of(prime) && (2..prime).all(|divisor| !prime.is_multiple_of(divisor)));
        primes.find_map(|prime| {
            let primitive = self.clone().primitive();
            // Multiplying the root out takes far longer than finding it, so a point comes first.
            let is_root = |root: &Self| {
                let point = Point::random(index_limit(&self.variables()), &mut Random::fixed(0));
                point.field.pow(point.poly(root), prime) == point.poly(&primitive) && root.pow(prime) == primitive
            };
            primitive.likely_root(prime).filter(is_root).map(|root| (root, prime))
        })
    }

    /// The root if there is one. It follows from the highest coefficients in one variable, and the others are not seen.
    fn likely_root(&self, index: u64) -> Option<Self> {
        let Some((var, degree)) = self.degrees().into_iter().min_by_key(|degree| degree.1) else {
            let number = self.leading_coefficient();
            let root = Int::from(number.abs().big().nth_root(index as u32)).negated_if(number.is_negative());
            return (root.pow(index) == *number).then(|| Self::constant(root));
        };
        (degree.is_multiple_of(index) && degree <= MAX_DEGREE).then_some(())?;
        let mut given = self.coefficients_in(var).into_iter().rev();
        let lead = given.next()?.likely_root(index)?;
        // List e holds the known coefficients of the root's power e + 1, from the highest.
        let mut powers = vec![vec![lead.clone()]];
        let mut slopes = vec![Self::one()];
        for exponent in 2..=index {
            let lower = powers[powers.len() - 1][0].clone();
            powers.push(vec![if exponent < index { &lower * &lead } else { Self::zero() }]);
            slopes.push(lower.scaled(&exponent.into()));
        }
        for (place, coefficient) in (1..=(degree / index) as usize).zip(given) {
            checkpoint();
            // The next coefficient of each power is linear in the root's, which counts as zero at first.
            powers[0].push(Self::zero());
            for higher in 1..powers.len() {
                let products = (0..place).map(|k| &powers[0][k] * &powers[higher - 1][place - k]);
                let sum = Self::sum_of(products.collect());
                powers[higher].push(sum);
            }
            let (whole, lower) = powers.split_last_mut()?;
            let next = (&coefficient - &whole[place]).div_exact(slopes.last()?)?;
            lower.iter_mut().zip(&slopes).for_each(|(power, slope)| power[place] = &power[place] + &(slope * &next));
        }
        Some(Self::from_coefficients(var, Vec::from_iter(powers.swap_remove(0).into_iter().rev())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_are_found_and_their_neighbours_are_not() {
        let mut random = fastrand::Rng::with_seed(3);
        for (variables, degree, terms) in [(1, 9, 5), (2, 4, 6), (5, 2, 5), (30, 1, 4)] {
            for exponent in [2, 3, 5] {
                let base = (&Poly::random(&mut random, variables, degree, terms, 20) + &Poly::variable(0)).primitive();
                let power = base.pow(exponent);
                let (root, index) = power.clone().scaled(&Int::from(-6i64)).as_power().unwrap();
                assert!(root.pow(index) == power);
                assert!((&power + &Poly::one()).as_power().is_none());
            }
        }
    }
}
