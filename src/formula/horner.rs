//! Horner's rule in several variables. Each term goes with the factor that it shares with the most others.

use super::{Builder, Signed};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// From this exponent on, equal powers are those of one product, which may stay in range where they would not.
const LEAST_JOINT_EXPONENT: u64 = 8;

/// A product of powers, whose exponents may be negative. Its coefficient is one of the bases.
pub struct Term {
    is_negative: bool,
    /// By ascending step.
    powers: Vec<(u32, i64)>,
}

/// A step, and whether it divides.
type Base = (u32, bool);

impl Term {
    pub fn new(given: impl IntoIterator<Item = (Signed, i64)>) -> Self {
        let mut term = Self { is_negative: false, powers: Vec::new() };
        for (base, exponent) in given {
            term.is_negative ^= base.is_negative() && exponent % 2 != 0;
            term.powers.extend((base.abs() != Signed::ONE).then_some((base.step() as u32, exponent)));
        }
        term.powers.sort_unstable();
        // A step that both multiplies and divides stays twice, so that 0/0 is no 1.
        term.powers.dedup_by(|next, kept| {
            let is_like = next.0 == kept.0 && (next.1 < 0) == (kept.1 < 0);
            kept.1 += if is_like { next.1 } else { 0 };
            is_like
        });
        term.powers.retain(|power| power.1 != 0);
        term
    }

    fn bases(&self) -> impl Iterator<Item = Base> {
        self.powers.iter().map(|&(step, exponent)| (step, exponent < 0))
    }

    /// Its magnitude, which is zero if the term lacks the base.
    fn exponent_of(&self, base: Base) -> u64 {
        let place = self.powers.binary_search_by_key(&(base.0, !base.1), |power| (power.0, power.1 > 0));
        place.map_or(0, |place| self.powers[place].1.unsigned_abs())
    }

    /// The powers that both have.
    fn gcd(&self, other: &Self) -> Self {
        let least = |&(step, exponent): &(u32, i64)| {
            (step, exponent.signum() * exponent.abs().min(other.exponent_of((step, exponent < 0)) as i64))
        };
        Self { is_negative: false, powers: self.powers.iter().map(least).filter(|power| power.1 != 0).collect() }
    }

    /// For a term that divides it.
    fn over(mut self, divisor: &Self) -> Self {
        for (step, exponent) in &mut self.powers {
            *exponent -= exponent.signum() * divisor.exponent_of((*step, *exponent < 0)) as i64;
        }
        self.powers.retain(|power| power.1 != 0);
        self
    }
}

impl Builder {
    pub fn term(&mut self, term: &Term) -> Signed {
        self.times_term(Signed::ONE, term)
    }

    fn times_term(&mut self, factor: Signed, term: &Term) -> Signed {
        let [above, below] = [1, -1].map(|sign| {
            let side = term.powers.iter().filter(|power| power.1.signum() == sign);
            let (mut high, low): (Vec<&(u32, i64)>, Vec<_>) =
                side.partition(|power| power.1.unsigned_abs() >= LEAST_JOINT_EXPONENT);
            high.sort_by_key(|power| power.1);
            let power = |alike: &[&(u32, i64)]| {
                let base = self.product_of(alike.iter().map(|power| Signed::of(power.0 as usize)).collect());
                self.power(base, alike[0].1.unsigned_abs())
            };
            let powers = low.chunks(1).chain(high.chunk_by(|a, b| a.1 == b.1)).map(power).collect();
            self.product_of(powers)
        });
        let above = self.product(factor, above);
        self.quotient(above, below).negated_if(term.is_negative)
    }

    /// The sum of the terms.
    pub fn polynomial(&mut self, mut terms: Vec<Term>) -> Signed {
        crate::sys::checkpoint();
        let mut parts = Vec::new();
        // A term whose partners have all gone with other factors tries again, among those that are left.
        while terms.len() > 1 {
            let mut counts: FxHashMap<Base, usize> = FxHashMap::default();
            terms.iter().flat_map(Term::bases).for_each(|base| *counts.entry(base).or_default() += 1);
            let mut groups: FxHashMap<Option<Base>, Vec<Term>> = FxHashMap::default();
            for term in terms.drain(..) {
                let shared = term.bases().filter(|base| counts[base] > 1);
                groups.entry(shared.min_by_key(|base| (Reverse(counts[base]), *base))).or_default().push(term);
            }
            let mut groups = Vec::from_iter(groups);
            groups.sort_unstable_by_key(|group| group.0);
            for (base, mut group) in groups {
                match base {
                    None => parts.extend(group.iter().map(|term| self.term(term))),
                    Some(_) if group.len() == 1 => terms.append(&mut group),
                    Some(base) => parts.push(self.by_powers(base, group)),
                }
            }
        }
        parts.extend(terms.iter().map(|term| self.term(term)));
        self.sum_of(parts)
    }

    /// For terms that all have the base. Each step also takes out what all the higher terms share. So a polynomial in R·C·s
    /// is evaluated in that product, whose powers stay in range where those of R would not.
    fn by_powers(&mut self, base: Base, terms: Vec<Term>) -> Signed {
        let mut terms = Vec::from_iter(terms.into_iter().map(|term| (term.exponent_of(base), term)));
        terms.sort_by_key(|term| term.0);
        // The terms so far, from the highest power down, are `sum` times `shared`.
        let (mut sum, mut shared) = (Signed::ZERO, None::<Term>);
        while let Some(&(exponent, _)) = terms.last() {
            let alike =
                Vec::from_iter(terms.drain(terms.partition_point(|term| term.0 < exponent)..).map(|term| term.1));
            let common = alike.iter().chain(&shared).fold(alike[0].gcd(&alike[0]), |all, term| all.gcd(term));
            let higher = shared.map_or(Signed::ZERO, |shared| self.times_term(sum, &shared.over(&common)));
            let coefficient = self.polynomial(alike.into_iter().map(|term| term.over(&common)).collect());
            (sum, shared) = (self.sum(higher, coefficient), Some(common));
        }
        shared.map_or(sum, |shared| self.times_term(sum, &shared))
    }
}
