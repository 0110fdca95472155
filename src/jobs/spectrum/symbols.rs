//! The roots and functions that a result has beyond those of its input.
//!
//! Each new square root is reduced by its own relation alone. They may depend on each other, so nothing is divided by
//! a sum of them and then taken for a field's element.

use crate::Result;
use crate::domain::atom::{self, IMAGINARY_UNIT, ReadAtom};
use crate::domain::{Context, Domain, Univariate};
use crate::integer::{Ball, Int, Rational, divide_out};
use crate::jobs::algebra::Algebra;
use crate::jobs::factor::factored;
use crate::jobs::numerics::Numerics;
use crate::poly::{Fraction, Names, Var, natural_order};
use crate::slices::Sorting;
use rustc_hash::FxHashMap;

/// Squares of numbers below this are taken out of a radicand.
const TRIAL_LIMIT: u64 = 1 << 12;
/// A radicand counts as negative if it is so at this many positive values of the parameters, which lie between 2 to
/// minus and to plus so many. Either way the result holds for all values.
const SAMPLES: u64 = 24;
const SAMPLE_BITS: i64 = 6;
const PRECISION: u64 = 256;

pub struct Symbols {
    /// The input's names come first.
    domain: Domain,
    places: FxHashMap<String, Var>,
    given: usize,
    context: Context,
    read: ReadAtom,
}

/// The way from the symbols' variables to those of a result, which are in natural order.
pub struct Renaming {
    pub names: Names,
    /// It has the result's domain.
    pub context: Context,
    variables: Option<Vec<Fraction>>,
}

impl Renaming {
    pub fn apply(&self, element: &Fraction) -> Result<Fraction> {
        let Some(variables) = &self.variables else { return Ok(element.clone()) };
        Ok(element.composed(variables, self.context.memory)?.expect("a variable is not zero"))
    }
}

impl Symbols {
    pub fn new(algebra: &Algebra, read: ReadAtom) -> Self {
        let places = algebra.names.iter().cloned().zip(0..).collect();
        Self {
            domain: algebra.domain.copied(),
            places,
            given: algebra.names.len(),
            context: algebra.context.clone(),
            read,
        }
    }

    pub fn names(&self) -> &[String] {
        &self.domain.names
    }

    /// The variable of this name, which is made if it is new.
    pub fn variable(&mut self, name: String) -> Var {
        let names = &mut self.domain.names;
        *self.places.entry(name).or_insert_with_key(|name| {
            *names = names.iter().chain([name]).cloned().collect();
            names.len() as Var - 1
        })
    }

    pub fn applied(&mut self, function: &str, arguments: &[Fraction]) -> Result<Fraction> {
        let name = atom::name(function, arguments, self.names())?;
        Ok(Fraction::variable(self.variable(name)))
    }

    /// With its numerator reduced by the relations.
    pub fn reduced(&self, element: Fraction) -> Result<Fraction> {
        if self.domain.field.is_some() {
            return self.domain.normal(element);
        }
        self.domain.normal(element.numerator())?.over(element.denominator()).reduced()
    }

    /// Σ a·b.
    pub fn combination<'a>(&self, pairs: impl IntoIterator<Item = (&'a Fraction, &'a Fraction)>) -> Result<Fraction> {
        let products = pairs.into_iter().map(|(a, b)| a.clone().times(b.clone()));
        self.reduced(Fraction::sum(products.collect(), self.context.memory)?)
    }

    /// The first so many, from 1.
    pub fn powers(&self, base: &Fraction, count: usize) -> Result<Vec<Fraction>> {
        let mut powers = vec![Fraction::ONE];
        for k in 1..count {
            powers.push(self.reduced(powers[k - 1].clone().times(base.clone()))?);
        }
        Ok(powers)
    }

    pub fn value(&self, poly: &Univariate, argument: &Fraction) -> Result<Fraction> {
        self.combination(poly.0.iter().zip(&self.powers(argument, poly.0.len())?))
    }

    fn root_of(&mut self, radicand: &Fraction) -> Result<Fraction> {
        if radicand.as_constant() == Some(&Rational::ONE) {
            return Ok(Fraction::ONE);
        }
        let var = self.variable(atom::name_of_root(radicand, 2, self.names())?);
        if !self.domain.is_generator(var) {
            self.domain.adjoin(var, &Univariate::binomial(radicand, 2))?;
        }
        Ok(Fraction::variable(var))
    }

    pub fn complex(&mut self, [re, im]: [Rational; 2]) -> Result<Fraction> {
        let unit = if im.is_zero() { Fraction::ZERO } else { self.root_of(&-Fraction::ONE)? };
        Fraction::sum(vec![re.into(), unit.times(im.into())], self.context.memory)
    }

    /// The real and the imaginary part, where the input has no imaginary unit and every other symbol counts as real.
    /// Otherwise the element itself and zero.
    pub fn parts(&self, element: &Fraction) -> Result<[Fraction; 2]> {
        let unit = self.places.get(IMAGINARY_UNIT).filter(|&&unit| unit as usize >= self.given);
        let Some(&unit) = unit else { return Ok([element.clone(), Fraction::ZERO]) };
        let (inside, outside) = element.clone().partition(&[unit]);
        let mut parts = inside.expand(self.context.memory)?.coefficients_in(unit).into_iter();
        let [re, im] = [(); 2].map(|()| parts.next().map_or(Fraction::ZERO, |part| outside.clone().times(part.into())));
        Ok([re.reduced()?, im.reduced()?])
    }

    /// One of the two, with no imaginary unit under a root if the input has none.
    pub fn square_root(&mut self, radicand: Fraction) -> Result<Fraction> {
        let [re, im] = self.parts(&radicand)?;
        if im.is_zero() {
            return self.simple_root(re);
        }
        let two = Fraction::from(Int::from(2u64));
        let size = self.simple_root(self.combination([(&re, &re), (&im, &im)])?)?;
        let first =
            self.simple_root(self.combination([(&size, &Fraction::ONE), (&re, &Fraction::ONE)])?.over(two.clone()))?;
        let second = im.over(first.clone().times(two));
        let second = self.domain.normal(second.clone()).unwrap_or(second);
        let unit = self.root_of(&-Fraction::ONE)?;
        self.combination([(&first, &Fraction::ONE), (&second, &unit)])
    }

    /// With the squares and the denominator taken out, and a sign that is evident.
    fn simple_root(&mut self, radicand: Fraction) -> Result<Fraction> {
        let number = radicand.constant().clone();
        let (mut rest, mut root) = (number.numerator() * number.denominator(), Int::ONE);
        for prime in (2..TRIAL_LIMIT).map(Int::from) {
            root = &root * &prime.pow(divide_out(&mut rest, &(&prime * &prime)));
        }
        let last = Int::from(rest.big().magnitude().sqrt());
        if let Some(sign) = rest.div_exact(&(&last * &last)) {
            (rest, root) = (sign, &root * &last);
        }
        let (mut inside, mut outside) =
            (Fraction::from(rest), Fraction::from(Rational::new(&root, number.denominator())));
        for (base, exponent) in factored(vec![radicand], self.names(), &self.context.over_rationals())?[0].powers() {
            outside = outside.times(Fraction::from(base.clone()).pow(exponent.div_euclid(2)));
            inside = inside.times(Fraction::from(base).pow(exponent.rem_euclid(2)));
        }
        if self.is_negative(&inside) {
            (inside, outside) = (-inside, outside.times(self.root_of(&-Fraction::ONE)?));
        }
        let root = self.root_of(&inside)?;
        self.reduced(outside.times(root))
    }

    fn is_negative(&self, element: &Fraction) -> bool {
        if let Some(number) = element.as_constant() {
            return number.numerator().is_negative();
        }
        (0..SAMPLES).all(|sample| {
            let parameter = |name: &str| {
                let mut random = fastrand::Rng::with_seed(u64::from(crc32fast::hash(name.as_bytes())) << 8 | sample);
                Some(Ball::real(
                    random.u64(1 << 62..1 << 63).into(),
                    random.i64(-SAMPLE_BITS..SAMPLE_BITS) - 62,
                    PRECISION,
                ))
            };
            let value = Numerics::new(PRECISION, self.read, &parameter).value(element, self.names());
            value.is_ok_and(|value| {
                value.is_some_and(|value| value.is_nonzero() && value.may_be_real() && value.is_negative())
            })
        })
    }

    pub fn finish(self) -> Renaming {
        let (mut context, mut names) = (self.context, self.domain.names.to_vec());
        if names.len() == self.given {
            return Renaming { names: names.into(), context, variables: None };
        }
        names.order_by(|a, b| natural_order(a, b));
        let mut variables = vec![Fraction::ZERO; names.len()];
        (0..).zip(&names).for_each(|(var, name)| variables[self.places[name] as usize] = Fraction::variable(var));
        let names = Names::from(names);
        context.domain = context.domain.as_ref().map(|domain| domain.in_free_names(names.clone()).into());
        Renaming { names, context, variables: Some(variables) }
    }
}
