//! The primes modulo which relations between numbers have solutions. Congruences tell them for square roots and for
//! roots of unity, so those need not be met by chance.

use super::Relation;
use crate::field::random_word_prime;
use crate::kernel::is_prime;
use crate::random::Random;
use num_integer::Integer;

/// Relations of lower degree have solutions modulo enough primes of any kind.
const LEAST_RARE_DEGREE: u64 = 5;
/// A class modulo this still has many 60-bit primes.
const MAX_MODULUS: u64 = 1 << 44;
/// So many square roots are left to chance, which keeps the primes as general as they can be.
const FEW_RADICANDS: usize = 6;
/// Each square root that no congruence provides doubles the search.
const MAX_RADICANDS_BY_CHANCE: usize = 14;
const WORD_PRIMES: std::ops::Range<u64> = 1 << 59..1 << 60;

/// Whether the Jacobi symbol is −1. `below` is odd and coprime to `above`.
pub fn is_negated(above: i64, mut below: u64) -> bool {
    let mut above = above.rem_euclid(below as i64) as u64;
    let mut is_negated = false;
    while above != 0 {
        let twos = above.trailing_zeros();
        above >>= twos;
        is_negated ^= (twos % 2 == 1 && matches!(below % 8, 3 | 5)) != (above % 4 == 3 && below % 4 == 3);
        (above, below) = (below % above, above);
    }
    is_negated
}

/// The least common multiple of those numbers that fit.
fn common_multiple(start: u64, numbers: impl IntoIterator<Item = u64>) -> u64 {
    numbers.into_iter().fold(start, |all, number| {
        (all / all.gcd(&number)).checked_mul(number).filter(|&multiple| multiple <= MAX_MODULUS).unwrap_or(all)
    })
}

/// What is known of the primes that suit some relations.
pub struct Congruences {
    /// The primes are 1 modulo this. It is even.
    conductor: u64,
    /// These are squares.
    radicands: Vec<i64>,
    /// The orders of all the roots of unity.
    orders: Vec<u64>,
    /// How many square roots rest on other roots.
    nested: u32,
}

impl Congruences {
    pub fn of(relations: &[Relation]) -> Self {
        let order = |relation: &Relation| Some(relation.order?.lcm(&4));
        let rare = relations.iter().filter(|relation| relation.degree >= LEAST_RARE_DEGREE);
        let quadratic = relations.iter().filter(|relation| relation.degree == 2);
        let discriminant = |relation: &Relation| {
            let terms = (relation.poly.variables().len() == 1).then(|| relation.poly.dense())?;
            let product = &terms[0] * &terms[2];
            let whole = || &(&terms[1] * &terms[1]) - &(&product * &4u64.into());
            let value = if terms[1].is_zero() { -product.clone() } else { whole() };
            value.small().filter(|&value| value != 0)
        };
        let mut radicands = Vec::from_iter(quadratic.clone().filter_map(discriminant));
        radicands.sort_unstable_by_key(|radicand| radicand.unsigned_abs());
        Self {
            conductor: common_multiple(2, rare.filter_map(order)),
            nested: (quadratic.count() - radicands.len()) as u32,
            radicands,
            orders: relations.iter().filter_map(order).collect(),
        }
    }

    /// Whether an odd number meets them.
    pub fn admit(&self, number: u64) -> bool {
        number % self.conductor == 1 && !self.radicands.iter().any(|&radicand| is_negated(radicand, number))
    }

    /// A random 60-bit prime that meets them; `None` if those are too rare. Each candidate takes one of the `budget`.
    ///
    /// A `special` one has more roots of unity. Nested square roots may need those: √(2 + √(2 + …)) is a cosine.
    pub fn random_prime(&self, special: bool, budget: &mut usize, random: &mut Random) -> Option<u64> {
        let mut order = self.conductor;
        if special {
            // Half of them suit the deepest chain that there can be, or one that is a step shorter. If all suited a
            // longer chain than there is, its next root would seem to be in the field.
            let deepest = u64::from(self.nested.min(MAX_MODULUS.ilog2()));
            let halvings = random.u64(0..2 * deepest + 1).min(deepest).saturating_sub(random.u64(0..2));
            order = common_multiple(order, self.orders.iter().copied().chain([8 << halvings]));
        }
        if self.radicands.is_empty() {
            return Some(random_word_prime(order, random));
        }
        // A prime that is a square modulo 4·D has a square root of D.
        let periods = self.radicands.iter().map(|radicand| radicand.unsigned_abs().saturating_mul(4));
        let modulus =
            if self.radicands.len() > FEW_RADICANDS { common_multiple(order, periods.clone()) } else { order };
        if periods.filter(|&period| !modulus.is_multiple_of(period)).count() > MAX_RADICANDS_BY_CHANCE {
            return None;
        }
        let candidates = std::iter::from_fn(|| {
            *budget = budget.checked_sub(1)?;
            let root = u128::from(1 + order * random.u64(0..modulus / order));
            let multiple = random.u64(WORD_PRIMES.start / modulus + 1..WORD_PRIMES.end / modulus);
            Some(multiple * modulus + (root * root % u128::from(modulus)) as u64)
        });
        candidates.into_iter().find(|&candidate| self.admit(candidate) && is_prime(candidate))
    }
}
