//! exp(A) and Aⁿ. A function f of a matrix is the sum of the residues of f(z)·(z − A)⁻¹, so each entry is a sum of
//! derivatives of f at the eigenvalues, times the coefficients of that inverse's principal parts.

use super::laurent::Pole;
use super::radicals::Radicals;
use super::{Factor, Spectrum, Symbols};
use crate::domain::atom::{self, POWER};
use crate::domain::{Scalars, Univariate, at_place};
use crate::field::Field;
use crate::integer::{Int, Rational};
use crate::jobs::algebra::{Rows, identity};
use crate::jobs::linear;
use crate::matrix::SparseMatrix;
use crate::poly::{Fraction, Var};
use crate::sys::parallel::*;
use crate::{Error, Result, check};

/// A minimal polynomial gives the inverse of z − A if the order is at least so many times its degree.
const ORDER_PER_DEGREE: usize = 4;

pub enum Function {
    /// Of the matrix times this factor.
    Exponential(Fraction),
    /// The exponent is this variable.
    Power(Var),
}

/// Each entry's principal part at the roots of one factor.
type PrincipalParts = Vec<Vec<Fraction>>;

/// The value of the function at one root.
struct Mode {
    /// Of the root.
    powers: Vec<Fraction>,
    /// What multiplies the real part of a coefficient, and what multiplies its imaginary part. A mode that is not split
    /// so has only the first, for the whole.
    waves: Vec<Fraction>,
}

/// The matrix without the factor that all its entries' numerators share, such as a time, and that factor.
pub fn without_common_factor(mut matrix: Rows) -> (Rows, Fraction) {
    let mut numerators = Vec::from_iter(matrix.values().map(Fraction::numerator));
    let common = Fraction::take_common_factor(&mut Vec::from_iter(&mut numerators)).without_constant();
    matrix.rows.iter_mut().flatten().for_each(|(_, entry)| *entry = std::mem::take(entry).over(common.clone()));
    (matrix, common)
}

impl Spectrum {
    /// Each entry as a sum of products, in the names of the symbols.
    pub fn closed_form(&self, function: &Function, symbols: &mut Symbols) -> Result<SparseMatrix<Vec<Fraction>>> {
        self.require_separable()?;
        let (algebra, context) = (self.algebra(), &self.algebra().context);
        let is_zero = |factor: &Factor| factor.degree() == 1 && factor.poly.0[0].is_zero();
        if algebra.domain.field.is_some()
            && matches!(function, Function::Exponential(_))
            && !self.factors.iter().all(is_zero)
        {
            return Err(Error::input("modulo a prime, only a nilpotent matrix has an exponential"));
        }
        let resolvent = self.resolvent()?;
        let entries = Vec::from_iter(resolvent.values());
        let mut terms: Vec<Vec<[Fraction; 2]>> = vec![Vec::new(); entries.len()];
        for factor in &self.factors {
            let radicals = Radicals::of(&factor.poly, self.var, algebra)?;
            let pole = Pole::new(&factor.poly, self.var, radicals.is_none(), &algebra.domain, context.memory)?;
            let parts = |(): &mut (), index: usize| pole.principal_part(entries[index]);
            let mut parts = context.stage("residues", || context.units(entries.len(), parts))?;
            context.stage("check", || self.check_parts(factor, &resolvent, &parts))?;
            let order = parts.iter().map(Vec::len).max().unwrap_or(0);
            if is_zero(factor) && matches!(function, Function::Power(_)) {
                context.monitor.note(format!("the matrix is singular, so this holds for exponents from {order} on"));
                continue;
            }
            let weights = self.weights(function, order, &pole, symbols)?;
            let weigh = |part: &mut Vec<Fraction>| {
                let products =
                    part.drain(..).zip(&weights).map(|(coefficient, weight)| coefficient.times(weight.clone()));
                pole.reduced(Fraction::sum(products.collect(), context.memory)?)
            };
            let sums: Vec<Fraction> = parts.par_iter_mut().map(weigh).collect::<Result<_>>()?;
            let found = context.stage("closed form", || match radicals {
                Some(radicals) => self.at_roots(&sums, &radicals, factor, function, symbols),
                None => sums.iter().map(|sum| self.over_roots(sum, factor, function, symbols)).collect(),
            })?;
            terms.iter_mut().zip(found).for_each(|(terms, found)| terms.extend(found));
        }
        let product = |[coefficient, wave]: [Fraction; 2]| coefficient.times(wave);
        let mut sums = terms
            .into_iter()
            .map(|terms| Vec::from_iter(terms.into_iter().map(product).filter(|term| !term.is_zero())));
        Ok(resolvent.with_values(&mut sums, |sum| !sum.is_empty()))
    }

    /// (z − A)⁻¹, with its products kept.
    fn resolvent(&self) -> Result<Rows> {
        let (algebra, matrix) = (self.algebra(), &self.operator.matrix);
        let is_short = |degree: usize| degree * ORDER_PER_DEGREE <= matrix.columns;
        if is_short(self.factors.iter().map(Factor::degree).sum()) {
            let minimal = self.minimal_polynomial()?;
            let coefficients = algebra.coefficients_in(&minimal, self.var)?;
            if is_short(coefficients.degree()) {
                return self.resolvent_by(&coefficients, minimal);
            }
        }
        let shifted = algebra.plus_multiple(
            Rows::scalar(matrix.columns, Fraction::variable(self.var)),
            &-Fraction::ONE,
            matrix,
        )?;
        let mut context = algebra.context.clone();
        context.keeps_factors = context.domain.is_none();
        let inverse = linear::square::inverse(&algebra.named(&shifted), &context)?.run(&context)?;
        algebra.mapped(&inverse, |entry| entry.clone().into_fraction(&context))
    }

    /// The same as (m(z) − m(A))/(z − A) over the minimal polynomial m, by Horner's rule.
    fn resolvent_by(&self, coefficients: &Univariate, minimal: Fraction) -> Result<Rows> {
        let (algebra, matrix) = (self.algebra(), &self.operator.matrix);
        let (unit, variable) = (identity(matrix.columns), Fraction::variable(self.var));
        let (mut partial, mut sum) = (unit.clone(), unit.clone());
        for coefficient in coefficients.0[1..coefficients.degree()].iter().rev() {
            partial = algebra.plus_multiple(algebra.times(matrix, &partial)?, coefficient, &unit)?;
            sum = algebra.plus_multiple(partial.clone(), &variable, &sum)?;
        }
        Ok(sum.par_map(|entry| entry.clone().over(minimal.clone())))
    }

    /// What the j-th derivative over j! is, as a multiple of the function, for each j below `order`.
    fn weights(&self, function: &Function, order: usize, pole: &Pole, symbols: &mut Symbols) -> Result<Vec<Fraction>> {
        let prime = self.algebra().domain.field.map_or(u64::MAX, |field| field.prime());
        let mut weights = vec![Fraction::ONE];
        for j in 1..order as u64 {
            let (last, number) = (weights[j as usize - 1].clone(), Fraction::from(Int::from(j)));
            weights.push(match function {
                Function::Exponential(_) if j >= prime => {
                    return Err(Error::input(format!(
                        "the exponential of this matrix divides by {prime}!, which is zero"
                    )));
                }
                Function::Exponential(factor) => last.times(factor.clone()).over(number),
                Function::Power(exponent) if j >= prime => {
                    let binomial = symbols.applied("binomial", &[Fraction::variable(*exponent), number])?;
                    pole.reduced(Fraction::variable(self.var).pow(-(j as i64)))?.times(binomial)
                }
                Function::Power(exponent) => {
                    let lowered =
                        self.algebra().sum(vec![Fraction::variable(*exponent), Int::from(1 - j as i64).into()])?;
                    pole.reduced(last.times(lowered).over(number).over(Fraction::variable(self.var)))?
                }
            });
        }
        Ok(weights)
    }

    /// For a real matrix the imaginary parts of all the roots' terms cancel, so each gives only its real part.
    fn mode(&self, root: Fraction, degree: usize, function: &Function, symbols: &mut Symbols) -> Result<Mode> {
        let powers = symbols.powers(&root, degree)?;
        let factor = match function {
            Function::Power(_) if root.as_constant() == Some(&Rational::ONE) => {
                return Ok(Mode { powers, waves: vec![Fraction::ONE] });
            }
            Function::Power(var) => {
                return Ok(Mode { powers, waves: vec![symbols.applied(POWER, &[root, Fraction::variable(*var)])?] });
            }
            Function::Exponential(factor) => factor,
        };
        let [growth, angle] = symbols.parts(&symbols.reduced(root.times(factor.clone()))?)?;
        let size = if growth.is_zero() { Fraction::ONE } else { symbols.applied("exp", &[growth])? };
        if angle.is_zero() {
            return Ok(Mode { powers, waves: vec![size] });
        }
        let is_turned = angle.constant().numerator().is_negative();
        let angle = [if is_turned { -angle } else { angle }];
        let [cosine, sine] =
            [symbols.applied("cos", &angle)?, symbols.applied("sin", &angle)?].map(|wave| wave.times(size.clone()));
        Ok(Mode { powers, waves: vec![cosine, if is_turned { sine } else { -sine }] })
    }

    /// The terms of each of these polynomials in a root, times the function there, summed over the roots.
    fn at_roots(
        &self,
        sums: &[Fraction],
        radicals: &Radicals,
        factor: &Factor,
        function: &Function,
        symbols: &mut Symbols,
    ) -> Result<Vec<Vec<[Fraction; 2]>>> {
        let modes =
            radicals.roots(symbols)?.into_iter().map(|root| self.mode(root, factor.degree(), function, symbols));
        let modes: Vec<Mode> = modes.collect::<Result<_>>()?;
        let symbols = &*symbols;
        let terms = |sum: &Fraction| {
            let coefficients = self.algebra().coefficients_in(sum, self.var)?;
            let mut terms: Vec<[Fraction; 2]> = Vec::new();
            for mode in modes.iter().filter(|_| !sum.is_zero()) {
                let value = symbols.combination(coefficients.0.iter().zip(&mode.powers))?;
                let parts = if mode.waves.len() == 1 { vec![value] } else { symbols.parts(&value)?.into() };
                for (part, wave) in parts.into_iter().zip(&mode.waves) {
                    let (part, wave) = (part.times(wave.constant().clone().into()), wave.clone().without_constant());
                    match terms.iter_mut().find(|term| term[1].monomial() == wave.monomial()) {
                        Some(term) => {
                            term[0] = symbols.combination([(&term[0], &Fraction::ONE), (&part, &Fraction::ONE)])?
                        }
                        None => terms.push([part, wave]),
                    }
                }
            }
            Ok(terms)
        };
        sums.par_iter().map(terms).collect()
    }

    /// The same as a sum over roots that have no names, which SymPy reads.
    fn over_roots(
        &self,
        sum: &Fraction,
        factor: &Factor,
        function: &Function,
        symbols: &mut Symbols,
    ) -> Result<Vec<[Fraction; 2]>> {
        let algebra = self.algebra();
        if sum.is_zero() {
            return Ok(Vec::new());
        }
        let (root, names) = (Fraction::variable(self.var), symbols.names());
        let wave = match function {
            Function::Exponential(factor) => atom::name("exp", &[root.times(factor.clone())], names)?,
            Function::Power(exponent) => atom::name(POWER, &[root, Fraction::variable(*exponent)], names)?,
        };
        let (inside, outside) = if algebra.domain.field.is_some() { algebra.normal(sum.clone())? } else { sum.clone() }
            .partition(&[self.var]);
        let (poly, bound) = (algebra.domain.numerator_at(&factor.poly, self.var)?, &names[self.var as usize]);
        let stated = if poly.variables().len() > 1 { format!(", {bound}") } else { String::new() };
        let name = format!(
            "RootSum({}, Lambda({bound}, {}*{wave}){stated})",
            poly.text(names),
            atom::name("", &[inside], names)?
        );
        Ok(vec![[algebra.normal(outside)?, Fraction::variable(symbols.variable(name))]])
    }

    /// With the coefficients C₀, C₁, … at a root x, (A − x)·Cⱼ must be the next, and C₀ the projector on the generalised
    /// eigenspace: its trace is the multiplicity, and it commutes with A.
    fn check_parts(&self, factor: &Factor, resolvent: &Rows, parts: &PrincipalParts) -> Result<()> {
        let (algebra, matrix) = (self.algebra(), &self.operator.matrix);
        let mut field = algebra.domain.copied();
        field.adjoin(self.var, &factor.poly)?;
        let order = parts.iter().map(Vec::len).max().unwrap_or(0);
        let coefficient = |j: usize| {
            let mut entries = parts.iter().map(|part| part.get(j).cloned().unwrap_or_default());
            resolvent.with_values(&mut entries, |entry| !entry.is_zero())
        };
        let coefficients = Vec::from_iter((0..=order).map(coefficient));
        let holds = field.at_lucky_place(algebra.has_parameters(matrix), &mut algebra.context.random(), |place| {
            at_place!(place, scalars => self.parts_hold(scalars, factor, &coefficients)).map(Some)
        })?;
        holds.then_some(()).ok_or_else(check::mismatch)
    }

    fn parts_hold<S: Scalars>(&self, scalars: &S, factor: &Factor, coefficients: &[Rows]) -> Result<bool> {
        let (algebra, n) = (self.algebra(), self.operator.order());
        let shifted =
            algebra.plus_multiple(self.operator.matrix.clone(), &-Fraction::variable(self.var), &identity(n))?;
        let shifted = scalars.matrix(&shifted)?;
        let images = coefficients.iter().map(|coefficient| scalars.matrix(coefficient)).collect::<Result<Vec<_>>>()?;
        let diagonal =
            Vec::from_iter(images[0].triples().filter(|entry| entry.0 == entry.1).map(|entry| (0, entry.2.clone())));
        let trace = scalars.row_times(&diagonal, &[scalars.of(&Fraction::ONE)?])?;
        let mut holds =
            scalars.are_equal(vec![trace], &[scalars.of(&Int::from(factor.multiplicity as u64).into())?])?;
        let vector = scalars.random_vector(n, &mut algebra.context.random());
        let moved = scalars.times(&shifted, &vector)?;
        for pair in images.windows(2) {
            let next = scalars.times(&pair[1], &vector)?;
            holds &= scalars.are_equal(scalars.times(&shifted, &scalars.times(&pair[0], &vector)?)?, &next)?
                && scalars.are_equal(scalars.times(&pair[0], &moved)?, &next)?;
        }
        Ok(holds)
    }
}
