//! Interpolation modulo a prime, one variable after another (Zippel). The monomials that are known so far tell how many
//! lines in the next variable are needed, so the cost follows the result's terms.
//!
//! A coefficient that vanishes by chance loses a monomial. The result is only likely to be right, so callers prove it.

use super::sparse::{Progression, Vandermonde};
use crate::field::{Field, ScalarField};
use crate::poly::{Poly, PolyBuilder, Var};
use crate::random::Random;
use crate::sys::parallel::*;
use crate::upoly::dense;

/// Two monomials may take the same value at a random point, which is then drawn again, up to this often.
const ATTEMPTS: usize = 8;
/// Smaller systems are not worth a task of their own.
const PARALLEL_TERMS: usize = 40;
const CHECKED_TERMS: usize = 6;

/// For each output, its coefficients in the new variable from the lowest.
pub type Line = Vec<Vec<u64>>;

#[derive(Clone, Default)]
struct Output {
    /// For each term, an exponent for each of the variables that are done.
    monomials: Vec<Vec<u32>>,
    coefficients: Vec<u64>,
}

/// Several polynomials in the first few variables. The later variables have fixed values.
pub struct Zippel {
    pub modulus: ScalarField,
    pub done: usize,
    outputs: Vec<Output>,
}

/// The points through which the next variable's lines run.
pub struct Stage {
    pub points: Progression,
    /// By point, each output's value where the next variable still has its fixed value.
    pub known: Vec<Vec<u64>>,
    systems: Vec<Vandermonde>,
}

impl Zippel {
    /// From the outputs' values where all variables are fixed.
    pub fn new(modulus: ScalarField, values: impl IntoIterator<Item = u64>) -> Self {
        let constant = |value| match value {
            0 => Output::default(),
            _ => Output { monomials: vec![Vec::new()], coefficients: vec![value] },
        };
        Self { modulus, done: 0, outputs: values.into_iter().map(constant).collect() }
    }

    pub fn terms(&self) -> impl Iterator<Item = usize> + Clone {
        self.outputs.iter().map(|output| output.coefficients.len())
    }

    /// One more than the most terms shows a lost monomial at once, which is worth it unless they are very few.
    fn lines_needed(&self) -> usize {
        let most = self.terms().max().unwrap_or(0).max(1);
        most + usize::from(most >= CHECKED_TERMS)
    }

    pub fn stage(&self, random: &mut Random) -> Option<Stage> {
        (0..ATTEMPTS).find_map(|_| self.stage_with((0..self.done).map(|_| self.modulus.random_unit(random)).collect()))
    }

    fn stage_with(&self, ratio: Vec<u64>) -> Option<Stage> {
        let (m, count) = (&self.modulus, self.lines_needed());
        let of_output = |output: &Output| {
            let value = |monomial: &Vec<u32>| {
                let powers = monomial.iter().zip(&ratio).filter(|power| *power.0 > 0);
                powers.fold(m.one(), |value, (&exponent, &base)| m.mul(value, m.pow(base, exponent.into())))
            };
            let (nodes, mut terms) = (Vec::from_iter(output.monomials.iter().map(value)), output.coefficients.clone());
            let mut values = dense::power_sums(&m, &mut terms, &nodes, count);
            values.resize(count, 0);
            Some((Vandermonde::new(m, nodes)?, values))
        };
        let outputs = self.outputs.par_iter().with_min_len(1 + PARALLEL_TERMS.pow(2) / count.pow(2));
        let (systems, values): (Vec<_>, Vec<Vec<u64>>) =
            outputs.map(of_output).collect::<Option<Vec<_>>>()?.into_iter().unzip();
        let known = (0..count).map(|point| values.iter().map(|own| own[point]).collect()).collect();
        Some(Stage { points: Progression { modulus: *m, start: ratio.clone(), ratio, count }, known, systems })
    }

    /// Takes a line for each of the stage's points. `None` if they do not fit the known monomials.
    pub fn extend(&mut self, stage: &Stage, lines: &[Line]) -> Option<()> {
        let m = &self.modulus;
        let extended = |(index, (output, system)): (usize, (&Output, &Vandermonde))| {
            let len = lines.iter().map(|line| line[index].len()).max().unwrap_or(0);
            // The first point is the ratio itself, so each solution is a coefficient times its node.
            let unscaled = m.inverses(system.nodes())?;
            let of_power = |power: usize| {
                let values = Vec::from_iter(lines.iter().map(|line| line[index].get(power).copied().unwrap_or(0)));
                if values.iter().all(|&value| value == 0) {
                    return Some(Vec::new());
                }
                (values.len() == unscaled.len() || system.admits(m, &values)).then(|| system.solve(m, &values))
            };
            let least = if unscaled.len() < PARALLEL_TERMS { usize::MAX } else { 1 };
            let solved: Vec<Vec<u64>> =
                (0..len).into_par_iter().with_min_len(least).map(of_power).collect::<Option<_>>()?;
            let mut extended = Output::default();
            for (term, monomial) in output.monomials.iter().enumerate() {
                for (power, own) in (0..).zip(&solved).filter(|(_, own)| own.get(term).is_some_and(|&c| c != 0)) {
                    extended.monomials.push([&monomial[..], &[power]].concat());
                    extended.coefficients.push(m.mul(own[term], unscaled[term]));
                }
            }
            Some(extended)
        };
        let outputs = self.outputs.par_iter().zip(stage.systems.par_iter()).enumerate();
        self.outputs = outputs.with_min_len(1 + PARALLEL_TERMS / lines.len()).map(extended).collect::<Option<_>>()?;
        self.done += 1;
        Some(())
    }

    /// The outputs with their residues as coefficients.
    pub fn polys(&self, variables: &[Var]) -> Vec<Poly> {
        let poly = |output: &Output| {
            let mut builder = PolyBuilder::default();
            for (monomial, &coefficient) in output.monomials.iter().zip(&output.coefficients) {
                let powers = variables.iter().copied().zip(monomial.iter().map(|&exponent| exponent.into()));
                builder.push(self.modulus.lift(coefficient).into(), powers);
            }
            builder.finish()
        };
        self.outputs.iter().map(poly).collect()
    }
}

/// Dense interpolation in one variable, for many polynomials on the same nodes.
pub struct Nodes {
    pub values: Vec<u64>,
    /// Row k holds coefficient k of each of Lagrange's polynomials.
    basis: Vec<Vec<u64>>,
}

impl Nodes {
    /// `None` if two are equal.
    pub fn new(m: &ScalarField, values: Vec<u64>) -> Option<Self> {
        let master = dense::with_roots(m, &values);
        let weights = m.inverses(&dense::values(m, &dense::derivative(m, &master), &values))?;
        let (mut basis, mut quotients) = (Vec::new(), vec![0; values.len()]);
        for &coefficient in master[1..].iter().rev() {
            quotients.iter_mut().zip(&values).for_each(|(own, &node)| *own = m.add(m.mul(*own, node), coefficient));
            basis.push(quotients.iter().zip(&weights).map(|(&own, &weight)| m.mul(own, weight)).collect());
        }
        basis.reverse();
        Some(Self { values, basis })
    }

    pub fn random(m: &ScalarField, count: usize, random: &mut Random) -> Option<Self> {
        (0..ATTEMPTS).find_map(|_| Self::new(m, (0..count).map(|_| m.random_unit(random)).collect()))
    }

    /// As many coefficients as there are nodes.
    pub fn interpolate(&self, m: &ScalarField, values: &[u64]) -> Vec<u64> {
        self.basis.iter().map(|row| m.dot(row, values)).collect()
    }
}
