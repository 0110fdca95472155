//! The check of an eliminant: it must vanish at solutions that are constructed without it.
//!
//! The parameters get random values modulo a fresh 60-bit prime. One after another is then set free, until a Gröbner
//! basis shows that the system has solutions. None of this shares code with the kernels or with the eliminations.

use super::forms::Forms;
use crate::domain::Context;
use crate::field::Field;
use crate::groebner::{Ideal, MAX_VARIABLES, Monomial, Sparse, multiple};
use crate::poly::{Fraction, Point, Poly, Var, variables_of};
use crate::rates::SECONDS;
use crate::slices::Sorting;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It vanishes at the solutions that were found, or there are none at all.
    Holds,
    /// There is a solution at which it does not vanish.
    Fails,
    /// No solution was found in time.
    Unknown,
}

/// How far the search goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    FirstSolutions,
    /// On to those that need more parameters to be special.
    AllSolutions,
}

/// Takes about `seconds` at most.
pub fn check(forms: &Forms, eliminant: &Fraction, reach: Reach, seconds: f64, context: &Context) -> Verdict {
    let mut random = context.random();
    let point = Point::random(forms.names.len(), &mut random);
    let mut parameters = variables_of(&forms.polys);
    parameters.retain(|var| !forms.variables.contains(var));
    random.shuffle(&mut parameters);

    let mut verdict = Verdict::Unknown;
    let mut allowance = (seconds / SECONDS.groebner_term) as usize;
    for count in 0..=parameters.len() {
        let slice = Slice { point: &point, free: [&forms.variables, &parameters[..count]].concat() };
        let mut ideal = Ideal::zero(point.field, slice.free.len() + 1, allowance, random.fork());
        if slice.free.len() >= MAX_VARIABLES || slice.generate(&mut ideal, &forms.polys).is_none() {
            return verdict;
        }
        if !ideal.is_whole_ring() {
            match slice.vanishes(&mut ideal, eliminant) {
                None => return verdict,
                Some(false) => return Verdict::Fails,
                Some(true) if reach == Reach::FirstSolutions => return Verdict::Holds,
                Some(true) => verdict = Verdict::Holds,
            }
        }
        allowance = ideal.allowance();
    }
    Verdict::Holds
}

/// All variables but the `free` ones have their values at the point.
struct Slice<'a> {
    point: &'a Point,
    free: Vec<Var>,
}

/// The exponents of the free variables, and a coefficient.
type Term = (Vec<u64>, u64);

impl Slice<'_> {
    /// In ascending lexicographic order.
    fn terms(&self, poly: &Poly) -> Vec<Term> {
        let m = &self.point.field;
        let mut sums = FxHashMap::default();
        for (key, coefficient) in poly.terms() {
            let mut exponents = vec![0; self.free.len()];
            let mut value = m.of(coefficient);
            poly.for_each_power(key, |var, exponent| match self.free.iter().position(|&free| free == var) {
                Some(place) => exponents[place] = exponent,
                None => value = m.mul(value, self.point.power(var, exponent)),
            });
            sums.entry(exponents).and_modify(|sum| *sum = m.add(*sum, value)).or_insert(value);
        }
        let mut terms = Vec::from_iter(sums);
        terms.order_by(Ord::cmp);
        terms
    }

    fn generate(&self, ideal: &mut Ideal, polys: &[Poly]) -> Option<()> {
        let term = |(exponents, value): Term| Some((Monomial::new(&exponents)?, value));
        ideal.extend(polys.iter().map(|poly| self.terms(poly).into_iter().map(term).collect()).collect::<Option<_>>()?)
    }

    /// Only the eliminant's zeros matter, so each of its factors is taken once.
    fn vanishes(&self, ideal: &mut Ideal, eliminant: &Fraction) -> Option<bool> {
        let m = &self.point.field;
        let mut product = vec![(Monomial::default(), m.of(eliminant.constant().numerator()))];
        let variables: Vec<Poly> = eliminant.monomial().iter().map(|power| Poly::variable(power.0)).collect();
        for factor in variables.iter().chain(eliminant.factors().iter().map(|factor| &factor.0)) {
            let value = self.normal_form(ideal, &self.terms(factor), 0)?;
            product = ideal.product(&product, &value)?;
        }
        ideal.radical_holds(&product)
    }

    /// By Horner's rule in the free variables from `place` on, so that a high degree is never formed.
    fn normal_form(&self, ideal: &mut Ideal, terms: &[Term], place: usize) -> Option<Sparse> {
        if place == self.free.len() {
            return Some(vec![(Monomial::default(), terms[0].1)]);
        }
        let (m, mut sum) = (&self.point.field, Vec::new());
        let mut runs = terms.chunk_by(|a, b| a.0[place] == b.0[place]).rev().peekable();
        while let Some(run) = runs.next() {
            sum.extend(self.normal_form(ideal, run, place + 1)?);
            for _ in runs.peek().map_or(0, |lower| lower[0].0[place])..run[0].0[place] {
                sum = ideal.reduce(multiple(m, &sum, &(Monomial::variable(place), m.one())))?;
                if sum.is_empty() {
                    break;
                }
            }
        }
        Some(sum)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    #[test]
    fn a_missing_factor_is_caught() {
        let context = Context::new(&Options { pin: false, ..Options::default() }).unwrap();
        let [a, b, c, x, y] = [0, 1, 2, 3, 4].map(Poly::variable);
        let verdict = |polys: &[Poly], eliminant: Poly| {
            let forms = Forms::new(polys.to_vec(), vec![3, 4], ["a", "b", "c", "x", "y"].map(String::from).into());
            check(&forms, &eliminant.into(), Reach::AllSolutions, 1.0, &context)
        };
        // x + y = a, x·y = b and x² + y² = c need a² − 2b = c.
        let system = [&(&x + &y) - &a, &(&x * &y) - &b, &(&(&x * &x) + &(&y * &y)) - &c];
        let condition = &(&(&a * &a) - &(&b + &b)) - &c;
        assert_eq!(verdict(&system, condition.clone()), Verdict::Holds);
        assert_eq!(verdict(&system, &condition + &b), Verdict::Fails);
        // These have solutions only where two conditions hold, and a double one at that.
        let system = [(&x - &a).pow(2), &x - &b, &x - &c];
        assert_eq!(verdict(&system, &a - &b), Verdict::Holds);
        assert_eq!(verdict(&system, Poly::one()), Verdict::Fails);
    }
}
