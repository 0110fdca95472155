//! Sparse interpolation of polynomials (Ben-Or and Tiwari). Its cost follows the number of terms, T, and hardly the
//! degrees or the number of variables.
//!
//! Along a progression a polynomial's values satisfy a linear recurrence, whose roots are its nodes; 2T + 2 points find
//! it. Multiplying the start by powers of one unit multiplies each term by a power that spells its exponents. The
//! result is only likely to be right, so callers prove or confirm it.

use super::sparse::{self, Attempt, MAX_PASSES, Monomials, Progression, Setback, SparseImage, for_polys, require_luck};
use super::{Sampler, if_lucky};
use crate::Result;
use crate::field::{Element, Field, PrimeField, Residue, random_prime};
use crate::integer::Int;
use crate::kernel::Prime;
use crate::poly::{Poly, Var};
use crate::random::Random;
use crate::sys::parallel::*;
use crate::upoly::{Nodes, Recurrence, UPoly};
use rustc_hash::FxHashMap;

/// Variables share one set of further points while their exponents together have at most this many values.
const GROUP_RANGE: u64 = 1 << 20;

/// A random prime 2q + 1 of the lanes that does not divide `avoid`. Nearly every residue has an order of q or more, so
/// its powers tell exponents apart.
pub fn safe_field(avoid: &Int, sampler: &Sampler, random: &mut Random) -> PrimeField {
    let is_safe = |prime: &Prime| prime.get() % 4 == 3 && Prime::if_prime(prime.get() / 2).is_some();
    let prime =
        std::iter::repeat_with(|| random_prime(random)).find(|prime| is_safe(prime) && prime.residue(avoid) != 0);
    sampler.field(prime.expect("there is no last candidate"))
}

/// The search for the monomials, which can be put aside and taken up again.
pub struct TermSearch {
    progression: Progression,
    /// The points so far.
    pub points: usize,
    recurrences: Vec<Recurrence<PrimeField>>,
    /// The terms of earlier passes, which are taken away. Those whose nodes collided are still to be found.
    known: Vec<SparseImage>,
    passes: usize,
    random: Random,
}

impl TermSearch {
    pub fn new(sampler: &Sampler, avoid: &Int) -> Result<Self> {
        let mut random = sampler.random()?;
        let field = safe_field(avoid, sampler, &mut random);
        Ok(Self {
            progression: Progression::random(field, sampler.variables.len(), &mut random),
            points: 0,
            recurrences: (0..sampler.outputs()).map(|_| Recurrence::new(&field)).collect(),
            known: vec![SparseImage::default(); sampler.outputs()],
            passes: 0,
            random,
        })
    }

    /// Whether every output's number of terms is known.
    pub fn is_settled(&self) -> bool {
        self.recurrences.iter().all(Recurrence::is_settled)
    }

    /// Each output's terms in this pass, or at least so many while it is not settled.
    pub fn terms(&self) -> impl Iterator<Item = usize> {
        self.recurrences.iter().map(Recurrence::length)
    }

    pub fn next_points(&self) -> usize {
        (8 + self.points / 4).next_multiple_of(crate::kernel::MAX_WIDTH)
    }

    /// The outputs less the known terms, at `count` points of a progression from point `first` on.
    fn rest(
        &self,
        sampler: &Sampler,
        progression: &Progression,
        first: usize,
        count: usize,
    ) -> Attempt<Vec<Vec<Residue>>> {
        let field = progression.start.field;
        let mut values = progression.sample(sampler, first..first + count)?;
        for (values, known) in values.iter_mut().zip(&self.known).filter(|(_, known)| known.len() > 0) {
            let sums = progression.values_of(&known.monomials, &known.coefficients, first + count);
            field.add_multiple(values, &sums[first..], field.neg(field.one()));
        }
        Ok(values)
    }

    /// Takes more points or, once it is settled, reads the monomials. `degree` bounds a variable's exponents.
    pub fn advance(&mut self, sampler: &Sampler, degree: impl Fn(Var) -> u64) -> Attempt<Option<Vec<Monomials>>> {
        let field = self.progression.start.field;
        if !self.is_settled() {
            let values = self.rest(sampler, &self.progression, self.points, self.next_points())?;
            self.points += self.next_points();
            self.recurrences.par_iter_mut().zip(values.into_par_iter()).for_each(|(recurrence, values)| {
                values.into_iter().find(|&value| recurrence.is_settled() || recurrence.push(value, &field).is_none());
            });
            return Ok(None);
        }
        let expected = self.terms().sum::<usize>() + self.known.iter().map(SparseImage::len).sum::<usize>();
        if self.terms().any(|terms| terms > 0) {
            self.read_terms(sampler, &Vec::from_iter(sampler.variables.iter().map(|&var| degree(var))))?;
        }
        if self.known.iter().map(SparseImage::len).sum::<usize>() == expected {
            return Ok(Some(std::mem::take(&mut self.known).into_iter().map(|known| known.monomials).collect()));
        }
        self.passes += 1;
        self.points = 0;
        self.progression = Progression::random(field, sampler.variables.len(), &mut self.random);
        self.recurrences.fill_with(|| Recurrence::new(&field));
        require_luck(self.passes < MAX_PASSES).map(|()| None)
    }

    /// Adds the terms whose exponents can be read to the known ones.
    fn read_terms(&mut self, sampler: &Sampler, degrees: &[u64]) -> Attempt<()> {
        let field = self.progression.start.field;
        let longest = self.terms().max().unwrap_or(0);
        let seed = self.random.seed();
        let system = |output: usize| {
            let Recurrence { annihilator, terms, .. } = &self.recurrences[output];
            let roots = UPoly::new(field, annihilator.clone()).all_roots(&mut Random::of_seed(seed))?;
            Nodes::new(field, roots).map(|system| (system.solve(terms), system))
        };
        let systems: Option<Vec<_>> = for_polys(self.known.len(), longest * longest, system).into_iter().collect();
        let systems = systems.ok_or(Setback::Unlucky)?;
        let mut exponents = Vec::from_iter(self.terms().map(|terms| vec![vec![0; degrees.len()]; terms]));
        for group in groups(degrees) {
            let unit = field.random_unit(&mut self.random);
            let mut start = self.progression.start.clone();
            let mut range = 1;
            for &var in &group {
                start.set(var as Var, field.mul(start.get(var as Var), field.pow(unit, range)));
                range *= degrees[var] + 1;
            }
            let values =
                self.rest(sampler, &Progression { start, ratio: self.progression.ratio.clone() }, 0, longest)?;
            let logarithms = Logarithms::new(field, unit, range, self.terms().sum());
            for ((monomials, values), (weights, system)) in exponents.iter_mut().zip(values).zip(&systems) {
                let inverses = field.inverses(weights).ok_or(Setback::Unlucky)?;
                for (monomial, factor) in
                    monomials.iter_mut().zip(sparse::products(field, &system.solve(&values), &inverses))
                {
                    let mut code = logarithms.of(factor).unwrap_or(0);
                    for &var in &group {
                        monomial[var] = (code % (degrees[var] + 1)) as u32;
                        code /= degrees[var] + 1;
                    }
                }
            }
        }
        let inverse_start = self.progression.start.inverse();
        for ((known, exponents), (weights, system)) in self.known.iter_mut().zip(exponents).zip(systems) {
            let mut read = Monomials::default();
            exponents.into_iter().for_each(|monomial| read.push(monomial));
            let coefficients = sparse::products(field, &weights, &read.at(&inverse_start));
            // The sum of two terms with one node spells no monomial that has this node.
            for (term, node) in read.at(&self.progression.ratio).into_iter().enumerate() {
                if node == system.points[term] {
                    known.push(read.get(term).iter().copied(), coefficients[term]);
                }
            }
        }
        Ok(())
    }
}

/// The coefficients of all the outputs modulo a further prime, times `scale`. `None` if a monomial is missing, which
/// happens if the first prime divides its coefficient.
pub fn image(
    sampler: &Sampler,
    supports: &[Monomials],
    prime: Prime,
    scale: u32,
    random: &mut Random,
) -> Result<Option<Vec<u32>>> {
    let field = sampler.field(prime);
    let mut sample = |points: &Progression, count: usize| points.sample(sampler, 0..count);
    let found =
        if_lucky(sparse::coefficients(field, sampler.variables.len(), &Vec::from_iter(supports), random, &mut sample))?;
    Ok(found
        .map(|found| found.into_iter().flatten().map(|residue| prime.mul(field.lift(residue) as u32, scale)).collect()))
}

/// The outputs that have these coefficients, in the order of an `image`.
pub fn polys(supports: &[Monomials], coefficients: Vec<Int>, variables: &[Var]) -> Vec<Poly> {
    let mut coefficients = coefficients.into_iter();
    supports.iter().map(|support| support.poly(&mut coefficients, variables)).collect()
}

/// The variables whose exponents are read together. Each group takes T more points.
fn groups(degrees: &[u64]) -> Vec<Vec<usize>> {
    let (mut groups, mut range): (Vec<Vec<usize>>, u64) = (Vec::new(), 0);
    for (var, degree) in degrees.iter().enumerate().filter(|degree| *degree.1 > 0) {
        match groups.last_mut().filter(|_| range.saturating_mul(degree + 1) <= GROUP_RANGE) {
            Some(group) => {
                group.push(var);
                range *= degree + 1;
            }
            None => {
                groups.push(vec![var]);
                range = degree + 1;
            }
        }
    }
    groups
}

/// Discrete logarithms below a bound, by baby steps and giant steps.
struct Logarithms {
    field: PrimeField,
    baby_steps: FxHashMap<Residue, u64>,
    /// The inverse of the power after the last baby step.
    giant_step: Residue,
    stride: u64,
    range: u64,
}

impl Logarithms {
    fn new(field: PrimeField, base: Residue, range: u64, lookups: usize) -> Self {
        let stride = ((range as f64 * lookups as f64).sqrt() as u64).clamp(1, range.min(GROUP_RANGE));
        let giant_step = field.inv(field.pow(base, stride));
        Self { field, baby_steps: field.powers(base).zip(0..stride).collect(), giant_step, stride, range }
    }

    fn of(&self, value: Residue) -> Option<u64> {
        let values = std::iter::successors(Some(value), |&value| Some(self.field.mul(value, self.giant_step)));
        let mut steps = (0..self.range).step_by(self.stride as usize).zip(values).filter(|_| !value.is_zero());
        steps
            .find_map(|(giant, value)| Some(giant + self.baby_steps.get(&value)?))
            .filter(|&logarithm| logarithm < self.range)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reconstruct::{Rounds, echo};
    use crate::runtime::Runtime;

    #[test]
    fn polynomials_come_back_from_their_values() {
        let mut shapes = fastrand::Rng::with_seed(1);
        let runtime = Runtime::ambient(Random::fixed(0));
        let mut polys = Vec::from_iter([(1, 50_000_000, 30), (40, 1, 60), (3, 9, 200), (2, 0, 1), (2, 3, 0)].map(
            |(variables, degree, terms)| {
                (degree, [terms, terms / 2].map(|terms| Poly::random(&mut shapes, variables, degree, terms, 20)))
            },
        ));
        polys.push((9, [Poly::one(), Poly::random(&mut shapes, 3, 9, 500, 20)]));
        for (degree, expected) in polys {
            let sampler = Sampler::new(&expected, echo(2), &runtime);
            let mut search = TermSearch::new(&sampler, &Int::ONE).unwrap();
            let supports =
                std::iter::repeat_with(|| search.advance(&sampler, |_| degree).ok().unwrap()).flatten().next().unwrap();
            let mut rounds = Rounds::new(Prime::descending(1).take(2).collect(), 1);
            let random = &mut Random::fixed(1);
            rounds
                .take(2, |primes| primes.iter().map(|&prime| image(&sampler, &supports, prime, 1, random)).collect())
                .unwrap();
            assert_eq!(super::polys(&supports, rounds.combine(&runtime).unwrap(), &sampler.variables), expected);
        }
    }
}
