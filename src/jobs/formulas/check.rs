//! The arithmetics in which formulas are probed and checked.

use crate::domain::Scalars;
use crate::domain::atom::{ReadAtom, is_group};
use crate::field::{Field, ScalarField};
use crate::formula::Interpretation;
use crate::integer::{Int, Rational};
use crate::matrix::{SparseMatrix, is_odd};
use crate::poly::{Fraction, Point, Poly};
use crate::{Error, Result};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

fn unlucky() -> Error {
    Error::limit("a divisor vanishes at every point that was tried")
}

/// Modulo a prime, with a random value for each variable and for each call.
pub struct HashedPoint {
    field: ScalarField,
    seed: u64,
}

impl HashedPoint {
    pub fn new(seed: &Point) -> Self {
        Self { field: seed.field, seed: seed.get(0) }
    }
}

impl Interpretation for HashedPoint {
    type Value = u64;

    fn number(&mut self, number: &Rational) -> Result<u64> {
        self.quotient(&self.field.of(number.numerator()), &self.field.of(number.denominator()))
    }

    fn variable(&mut self, name: &str) -> Result<u64> {
        self.call(name, &[])
    }

    fn negated(&mut self, value: &u64) -> Result<u64> {
        Ok(self.field.neg(*value))
    }

    fn sum(&mut self, a: &u64, b: &u64) -> Result<u64> {
        Ok(self.field.add(*a, *b))
    }

    fn product(&mut self, a: &u64, b: &u64) -> Result<u64> {
        Ok(self.field.mul(*a, *b))
    }

    fn quotient(&mut self, a: &u64, b: &u64) -> Result<u64> {
        self.field.div(*a, *b).ok_or_else(unlucky)
    }

    fn call(&mut self, function: &str, arguments: &[u64]) -> Result<u64> {
        let mut hasher = DefaultHasher::new();
        (self.seed, function, arguments).hash(&mut hasher);
        Ok(self.field.of(&hasher.finish().into()))
    }
}

/// `None` at a pole.
pub fn value_of_sum(products: &[Fraction], point: &Point) -> Option<u64> {
    products.iter().try_fold(0, |sum, product| Some(point.field.add(sum, point.fraction(product)?)))
}

/// A place of the domain, with a value for each name.
pub struct AtPlace<'a, S: Scalars> {
    pub scalars: &'a S,
    pub values: FxHashMap<String, S::Value>,
    one: S::Value,
    minus_one: S::Value,
    read: ReadAtom,
}

impl<'a, S: Scalars> AtPlace<'a, S> {
    /// Each name stands for an element of the domain.
    pub fn new(scalars: &'a S, names: &[String], elements: &[Fraction], read: ReadAtom) -> Result<Self> {
        let value = |(name, element): (&String, &Fraction)| Ok((name.clone(), scalars.of(element)?));
        let values = names.iter().zip(elements).map(value).collect::<Result<_>>()?;
        Ok(Self { scalars, values, one: scalars.of(&Fraction::ONE)?, minus_one: scalars.of(&-Fraction::ONE)?, read })
    }

    fn raised(&mut self, base: &S::Value, exponent: i64) -> Result<S::Value> {
        let power = self.power(base, exponent.unsigned_abs())?;
        if exponent < 0 { self.quotient(&self.one.clone(), &power) } else { Ok(power) }
    }

    /// Term by term, as it was typed, and so without any formula.
    pub fn typed(&mut self, expression: &Fraction, names: &[String]) -> Result<S::Value> {
        let mut product = self.number(expression.constant())?;
        for (base, exponent) in expression.powers() {
            let base = self.typed_sum(&base, names)?;
            let power = self.raised(&base, exponent)?;
            product = self.product(&product, &power)?;
        }
        Ok(product)
    }

    fn typed_sum(&mut self, poly: &Poly, names: &[String]) -> Result<S::Value> {
        poly.terms().try_fold(S::ZERO, |sum, (key, coefficient)| {
            let mut term = self.number(&Int::clone(coefficient).into())?;
            for (var, exponent) in poly.powers(key) {
                let power = self.variable(&names[var as usize]).and_then(|base| self.power(&base, exponent))?;
                term = self.product(&term, &power)?;
            }
            self.sum(&sum, &term)
        })
    }

    /// By rows, with the pivots in these rows and columns.
    pub fn determinant(
        &mut self,
        matrix: &SparseMatrix<S::Value>,
        [rows, columns]: &[Vec<usize>; 2],
    ) -> Result<S::Value> {
        let mut determinant = if is_odd(rows) == is_odd(columns) { self.one.clone() } else { self.minus_one.clone() };
        // Each finished row, over minus its pivot.
        let mut finished: Vec<Vec<(u32, S::Value)>> = Vec::new();
        for row in matrix.select(rows, columns).rows {
            crate::sys::checkpoint();
            let mut row = BTreeMap::from_iter(row);
            while let Some(first) = row.first_entry().filter(|first| (*first.key() as usize) < finished.len()) {
                let (column, factor) = first.remove_entry();
                for (j, value) in &finished[column as usize] {
                    let entry = std::slice::from_mut(row.entry(*j).or_insert(S::ZERO));
                    self.scalars.add_multiple(entry, std::slice::from_ref(value), &factor)?;
                }
            }
            let pivot = row.remove(&(finished.len() as u32)).unwrap_or(S::ZERO);
            determinant = self.product(&determinant, &pivot)?;
            let scale = self.quotient(&self.minus_one.clone(), &pivot)?;
            finished
                .push(row.into_iter().map(|(j, value)| Ok((j, self.product(&value, &scale)?))).collect::<Result<_>>()?);
        }
        Ok(determinant)
    }
}

impl<S: Scalars> Interpretation for AtPlace<'_, S> {
    type Value = S::Value;

    fn number(&mut self, number: &Rational) -> Result<S::Value> {
        self.scalars.of(&number.clone().into())
    }

    fn variable(&mut self, name: &str) -> Result<S::Value> {
        if let Some(value) = self.values.get(name) {
            return Ok(value.clone());
        }
        assert!(is_group(name), "every other name has a value");
        let inner = (self.read)(name)?.arguments;
        let value = self.typed(&inner.expressions[0], &inner.names)?;
        self.values.insert(name.into(), value.clone());
        Ok(value)
    }

    fn negated(&mut self, value: &S::Value) -> Result<S::Value> {
        self.product(value, &self.minus_one.clone())
    }

    fn sum(&mut self, a: &S::Value, b: &S::Value) -> Result<S::Value> {
        let mut sum = a.clone();
        self.scalars.add_multiple(std::slice::from_mut(&mut sum), std::slice::from_ref(b), &self.one).map(|()| sum)
    }

    fn product(&mut self, a: &S::Value, b: &S::Value) -> Result<S::Value> {
        self.scalars.row_times(&[(0, a.clone())], std::slice::from_ref(b))
    }

    fn quotient(&mut self, a: &S::Value, b: &S::Value) -> Result<S::Value> {
        if S::is_zero(b) {
            return Err(unlucky());
        }
        let inverse = self.scalars.minus_inverse(b).and_then(|inverse| self.negated(&inverse))?;
        self.product(a, &inverse)
    }

    fn call(&mut self, _: &str, _: &[S::Value]) -> Result<S::Value> {
        unreachable!("roots and functions are still names")
    }
}
