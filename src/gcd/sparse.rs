//! Sparse interpolation modulo a prime (Ben-Or and Tiwari). Its cost follows the number of terms, T, and hardly the
//! degrees or the number of variables.
//!
//! At the points start·ratioᵏ a polynomial's values satisfy a linear recurrence, whose roots are its monomials' values
//! at the ratio; 2T + 2 points find it. Multiplying the start by powers of one unit multiplies each term by a power
//! that spells its exponents. The result is only likely to be right, so callers prove or confirm it.

use crate::field::{Field, ScalarField};
use crate::integer::Int;
use crate::kernel::checkpoint;
use crate::poly::{Poly, PolyBuilder, Var};
use crate::random::Random;
use crate::sys::parallel::*;
use crate::upoly::{Recurrence, dense};
use rustc_hash::FxHashMap;

/// Variables share one set of further points while their exponents together have at most this many values.
const GROUP_RANGE: u64 = 1 << 20;

/// The points start·ratioᵏ, for k below `count`.
#[derive(Clone)]
pub struct Progression {
    pub modulus: ScalarField,
    pub start: Vec<u64>,
    pub ratio: Vec<u64>,
    pub count: usize,
}

impl Progression {
    pub fn random(modulus: ScalarField, variables: usize, count: usize, random: &mut Random) -> Self {
        let [start, ratio] = [(); 2].map(|()| (0..variables).map(|_| modulus.random_unit(random)).collect());
        Self { modulus, start, ratio, count }
    }

    pub fn points(&self) -> Vec<Vec<u64>> {
        let next = |point: &Vec<u64>| {
            Some(point.iter().zip(&self.ratio).map(|(&own, &ratio)| self.modulus.mul(own, ratio)).collect())
        };
        std::iter::successors(Some(self.start.clone()), next).take(self.count).collect()
    }

    pub fn point(&self, index: usize) -> Vec<u64> {
        let m = &self.modulus;
        self.start.iter().zip(&self.ratio).map(|(&start, &ratio)| m.mul(start, m.pow(ratio, index as u64))).collect()
    }
}

/// Residues by output, and then by point or by term.
pub type ByOutput = Vec<Vec<u64>>;

/// Evaluates several polynomials; `None` if a point is of no use.
pub type Probe<'a> = &'a mut dyn FnMut(&Progression) -> Option<ByOutput>;

/// The first stage, which can be put aside and taken up again.
pub struct Search {
    /// The points so far.
    points: Progression,
    recurrences: Vec<Recurrence<ScalarField>>,
}

impl Search {
    pub fn new(modulus: ScalarField, variables: usize, outputs: usize, random: &mut Random) -> Self {
        let recurrences = (0..outputs).map(|_| Recurrence::new(&modulus)).collect();
        Self { points: Progression::random(modulus, variables, 0, random), recurrences }
    }

    pub fn points(&self) -> usize {
        self.points.count
    }

    /// Whether every output's number of terms is known.
    pub fn is_settled(&self) -> bool {
        self.recurrences.iter().all(Recurrence::is_settled)
    }

    /// Each output's terms, or at least so many while it is not settled.
    pub fn terms(&self) -> impl Iterator<Item = usize> {
        self.recurrences.iter().map(|recurrence| recurrence.length())
    }

    /// Takes this many more points.
    pub fn extend(&mut self, count: usize, probe: Probe) -> Option<()> {
        let values = probe(&Progression { start: self.points.point(self.points.count), count, ..self.points.clone() })?;
        self.points.count += count;
        let m = &self.points.modulus;
        let feed = |(recurrence, values): (&mut Recurrence<ScalarField>, Vec<u64>)| {
            values.into_iter().all(|value| recurrence.is_settled() || recurrence.push(value, m).is_some())
        };
        self.recurrences.par_iter_mut().zip(values.into_par_iter()).all(feed).then_some(())
    }

    /// Takes points until it is settled; `None` if that takes more than `most`.
    pub fn settle(&mut self, most: usize, probe: Probe) -> Option<()> {
        while !self.is_settled() {
            (self.points() < most).then(|| self.extend(4 + self.points() / 4, probe))??;
        }
        Some(())
    }

    /// The monomials and their coefficients, once it is settled. `degrees` bound the exponents.
    pub fn finish(self, degrees: &[u64], probe: Probe, random: &mut Random) -> Option<(Monomials, ByOutput)> {
        let (m, longest) = (&self.points.modulus, self.terms().max().unwrap_or(0));
        let system_of =
            |recurrence: &Recurrence<ScalarField>| Vandermonde::new(m, dense::roots(m, &recurrence.annihilator)?);
        let systems: Vec<Vandermonde> = self.recurrences.par_iter().map(system_of).collect::<Option<_>>()?;
        let at_start: ByOutput =
            systems.iter().zip(&self.recurrences).map(|(system, own)| system.solve(m, &own.terms)).collect();
        let mut exponents: Vec<Vec<Vec<u64>>> = self.terms().map(|terms| vec![vec![0; degrees.len()]; terms]).collect();

        for group in groups(degrees).iter().filter(|_| longest > 0) {
            let (unit, mut moved, mut range) =
                (m.random_unit(random), Progression { count: longest, ..self.points.clone() }, 1);
            for &var in group {
                moved.start[var] = m.mul(moved.start[var], m.pow(unit, range));
                range *= degrees[var] + 1;
            }
            let (values, logarithms) = (probe(&moved)?, Logarithms::new(m, unit, range, self.terms().sum()));
            for (output, monomials) in exponents.iter_mut().enumerate() {
                let at_moved = systems[output].solve(m, &values[output]);
                for ((monomial, after), &before) in monomials.iter_mut().zip(at_moved).zip(&at_start[output]) {
                    let mut code = logarithms.of(m, m.div(after, before)?)?;
                    for &var in group {
                        (monomial[var], code) = (code % (degrees[var] + 1), code / (degrees[var] + 1));
                    }
                }
            }
        }
        let monomials = Monomials { variables: degrees.len(), exponents };
        let are_roots = monomials.at(m, &self.points.ratio).iter().eq(systems.iter().map(|system| &system.nodes));
        let coefficients = are_roots.then(|| monomials.unscaled(m, &self.points.start, at_start))?;
        Some((monomials, coefficients))
    }
}

/// The variables whose exponents are read together. Each group takes T more points.
pub fn groups(degrees: &[u64]) -> Vec<Vec<usize>> {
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

/// The terms of each output, without their coefficients.
pub struct Monomials {
    variables: usize,
    /// By output, then by term, then by variable.
    exponents: Vec<Vec<Vec<u64>>>,
}

impl Monomials {
    pub fn counts(&self) -> impl Iterator<Item = usize> {
        self.exponents.iter().map(Vec::len)
    }

    fn at(&self, m: &ScalarField, point: &[u64]) -> ByOutput {
        let value = |monomial: &Vec<u64>| {
            let powers = monomial.iter().zip(point).filter(|power| *power.0 > 0);
            powers.fold(m.one(), |value, (&exponent, &base)| m.mul(value, m.pow(base, exponent)))
        };
        self.exponents.iter().map(|monomials| monomials.iter().map(value).collect()).collect()
    }

    /// The coefficients, from the terms' values at a point.
    fn unscaled(&self, m: &ScalarField, point: &[u64], mut terms: ByOutput) -> ByOutput {
        let inverse: Vec<u64> = point.iter().map(|&value| m.inv(value)).collect();
        terms
            .iter_mut()
            .flatten()
            .zip(self.at(m, &inverse).concat())
            .for_each(|(term, scale)| *term = m.mul(*term, scale));
        terms
    }

    /// The coefficients modulo another prime, from T + 1 points. `None` if the last shows that a monomial is missing,
    /// or if the points are unlucky.
    pub fn coefficients(&self, m: ScalarField, probe: Probe, random: &mut Random) -> Option<ByOutput> {
        if self.variables == 0 {
            let constant =
                |(count, value): (usize, Vec<u64>)| (count == 1 || value == [0]).then(|| value[..count].to_vec());
            return self.counts().zip(probe(&Progression::random(m, 0, 1, random))?).map(constant).collect();
        }
        let points = Progression::random(m, self.variables, self.counts().max().unwrap_or(0) + 1, random);
        let solve = |(nodes, values): (Vec<u64>, Vec<u64>)| {
            let system = Vandermonde::new(&m, nodes)?;
            system.admits(&m, &values).then(|| system.solve(&m, &values))
        };
        let terms = self.at(&m, &points.ratio).into_iter().zip(probe(&points)?).map(solve).collect::<Option<_>>()?;
        Some(self.unscaled(&m, &points.start, terms))
    }

    /// With these coefficients, in the order of outputs and terms, and with these variables.
    pub fn polys(&self, coefficients: impl IntoIterator<Item = Int>, variables: &[Var]) -> Vec<Poly> {
        let mut coefficients = coefficients.into_iter();
        let poly = |monomials: &Vec<Vec<u64>>| {
            let mut builder = PolyBuilder::default();
            for (monomial, coefficient) in monomials.iter().zip(&mut coefficients) {
                builder.push(coefficient, variables.iter().copied().zip(monomial.iter().copied()));
            }
            builder.finish()
        };
        self.exponents.iter().map(poly).collect()
    }
}

/// The equations Σ cᵢ·nodeᵢᵏ = valueₖ, in quadratic time.
pub struct Vandermonde {
    nodes: Vec<u64>,
    /// The polynomial whose roots are the nodes, and the inverse of its derivative at each.
    master: Vec<u64>,
    weights: Vec<u64>,
}

impl Vandermonde {
    /// `None` if two nodes are equal.
    pub fn new(m: &ScalarField, nodes: Vec<u64>) -> Option<Self> {
        let master = dense::with_roots(m, &nodes);
        let weights = m.inverses(&dense::values(m, &dense::derivative(m, &master), &nodes))?;
        Some(Self { nodes, master, weights })
    }

    pub fn nodes(&self) -> &[u64] {
        &self.nodes
    }

    /// Whether one value more than there are nodes agrees with the others.
    pub fn admits(&self, m: &ScalarField, values: &[u64]) -> bool {
        m.dot(&self.master, values) == 0
    }

    /// Σ valueₖ/xᵏ⁺¹ is Σ cᵢ/(x − nodeᵢ), so each cᵢ is a residue of a quotient by the master polynomial.
    pub fn solve(&self, m: &ScalarField, values: &[u64]) -> Vec<u64> {
        checkpoint();
        let numerator: Vec<u64> = (1..self.master.len()).map(|start| m.dot(&self.master[start..], values)).collect();
        dense::values(m, &numerator, &self.nodes)
            .into_iter()
            .zip(&self.weights)
            .map(|(value, &weight)| m.mul(value, weight))
            .collect()
    }
}

/// Discrete logarithms below a bound, by baby steps and giant steps.
struct Logarithms {
    baby_steps: FxHashMap<u64, u64>,
    /// The inverse of the power after the last baby step.
    giant_step: u64,
    stride: u64,
    range: u64,
}

impl Logarithms {
    fn new(m: &ScalarField, base: u64, range: u64, lookups: usize) -> Self {
        let stride = ((range as f64 * lookups as f64).sqrt() as u64).clamp(1, range.min(GROUP_RANGE));
        let powers = std::iter::successors(Some(m.one()), |&power| Some(m.mul(power, base)));
        Self { baby_steps: powers.zip(0..stride).collect(), giant_step: m.inv(m.pow(base, stride)), stride, range }
    }

    fn of(&self, m: &ScalarField, value: u64) -> Option<u64> {
        let values = std::iter::successors(Some(value), |&value| Some(m.mul(value, self.giant_step)));
        let found = (0..self.range)
            .step_by(self.stride as usize)
            .zip(values)
            .find_map(|(giant, value)| Some(giant + self.baby_steps.get(&value)?));
        found.filter(|&logarithm| logarithm < self.range)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Field;
    use crate::poly::Point;

    #[test]
    fn polynomials_come_back_from_their_values() {
        let (mut shapes, random) = (fastrand::Rng::with_seed(1), &mut Random::fixed(1));
        for (variables, degree, terms) in [(1, 50_000_000, 30), (40, 1, 60), (3, 9, 200), (2, 0, 1), (2, 3, 0)] {
            let polys = [terms, terms / 2].map(|terms| Poly::random(&mut shapes, variables, degree, terms, 20));
            let probe = &mut |points: &Progression| {
                let value = |poly, index| Point::new(points.modulus, points.point(index)).poly(poly);
                Some(polys.iter().map(|poly| (0..points.count).map(|index| value(poly, index)).collect()).collect())
            };
            let [m, other] = [(); 2].map(|()| ScalarField::random(random));
            let mut search = Search::new(m, variables as usize, 2, random);
            search.settle(usize::MAX, probe).unwrap();
            let (monomials, first) = search.finish(&vec![degree; variables as usize], probe, random).unwrap();
            for (m, residues) in [(m, first), (other, monomials.coefficients(other, probe, random).unwrap())] {
                let coefficients = residues.concat().into_iter().map(|residue| m.balanced(residue));
                assert_eq!(monomials.polys(coefficients, &Vec::from_iter(0..variables)), polys);
            }
        }
    }
}
