//! The forms that a result may have.

use crate::Result;
use crate::domain::{Context, Quotient};
use crate::formula::Unexpanded;
use crate::matrix::{Entries, Grid, SparseMatrix};
use crate::poly::{Fraction, Poly, Var};

/// Powers of polynomials and integers; an exponent may be negative.
pub type Product = Vec<(Poly, i64)>;

pub fn as_fraction(product: &Product) -> Fraction {
    product.iter().fold(Fraction::ONE, |all, (base, exponent)| all.times(Fraction::from(base.clone()).pow(*exponent)))
}

#[derive(Clone)]
pub enum Printable {
    Quotient(Quotient),
    Matrix(SparseMatrix<Quotient>),
    /// A sum of products, which are not multiplied out.
    Factored(Vec<Product>),
    /// Each entry is a sum of one product.
    FactoredMatrix(SparseMatrix<Vec<Product>>),
    Unexpanded(Unexpanded),
}

/// One result.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    /// Its name, if its command has several kinds.
    pub label: Option<&'a str>,
    pub value: &'a Printable,
    pub style: Style,
}

/// How one result differs from the usual way.
#[derive(Clone, Copy, Default)]
pub struct Style {
    /// To how many its numbers were rounded, if they were.
    pub digits: Option<usize>,
    /// A variable by whose powers the terms go first.
    pub main: Option<Var>,
    /// Whether each of those powers stands once, before a bracket.
    pub is_collected: bool,
}

impl Printable {
    pub fn matrix(entries: &Entries, context: &Context) -> Result<Self> {
        entries.present().try_map(|entry| Quotient::from_fraction(entry.clone(), context)).map(Self::Matrix)
    }

    /// The rows and the columns of a matrix.
    pub fn shape(&self) -> Option<(usize, usize)> {
        match self {
            Self::Matrix(entries) => Some(entries.shape()),
            Self::FactoredMatrix(entries) => Some(entries.shape()),
            Self::Unexpanded(value) => value.shape,
            _ => None,
        }
    }

    pub fn of_grid(entries: Grid<Quotient>) -> Self {
        Self::Matrix(Quotient::without_zeros(entries))
    }

    /// Each fraction with its factors as they stand.
    pub fn factored(fractions: Vec<Fraction>) -> Self {
        Self::Factored(Self::products(fractions))
    }

    pub fn products(fractions: Vec<Fraction>) -> Vec<Product> {
        let product = |fraction: Fraction| {
            let numbers = [(fraction.constant().numerator(), 1), (fraction.constant().denominator(), -1)];
            let numbers = numbers
                .into_iter()
                .filter(|number| !number.0.is_one())
                .map(|(number, exponent)| (Poly::constant(number.clone()), exponent));
            numbers
                .chain(fraction.monomial().iter().map(|&(var, exponent)| (Poly::variable(var), exponent)))
                .chain(fraction.factors().iter().cloned())
                .collect()
        };
        fractions.into_iter().filter(|fraction| !fraction.is_zero()).map(product).collect()
    }
}
