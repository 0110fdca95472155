//! Functions such as `cbrt`, whose odd root of a negative number is real. Every other root is the principal one.

use super::{Parser, read_atom};
use crate::Result;
use crate::domain::atom::{Atom, is_atom, is_pi};
use crate::integer::Int;
use crate::poly::{Fraction, Poly};
use num_traits::ToPrimitive;

/// A sum that cancels to less than this part of its terms has no sure sign in floats.
const LEAST_SURE_PART: f64 = 1e-9;

/// A real number, or for an expression in parameters one that has its sign.
#[derive(Clone, Copy)]
struct Approximation {
    value: f64,
    has_parameters: bool,
}

impl Approximation {
    const ONE: Self = Self { value: 1.0, has_parameters: false };

    fn times_power(self, base: Self, exponent: f64) -> Self {
        Self {
            value: self.value * base.value.powf(exponent),
            has_parameters: self.has_parameters || base.has_parameters,
        }
    }
}

fn of_integer(integer: &Int) -> Option<Approximation> {
    Some(Approximation { value: integer.big().to_f64()?, ..Approximation::ONE })
}

/// Parameters count as positive.
fn of_name(name: &str) -> Option<Approximation> {
    if is_pi(name) {
        return Some(Approximation { value: std::f64::consts::PI, has_parameters: false });
    } else if !is_atom(name) {
        return Some(Approximation { has_parameters: true, ..Approximation::ONE });
    }
    let Atom { function, arguments } = read_atom(name).ok()?;
    let values = arguments.expressions.iter().map(|argument| of_fraction(argument, &arguments.names));
    match (function.as_str(), &values.collect::<Option<Vec<_>>>()?[..]) {
        ("sqrt", &[radicand]) if radicand.value > 0.0 => Some(Approximation::ONE.times_power(radicand, 0.5)),
        ("root", &[radicand, index]) if radicand.value > 0.0 => {
            Some(Approximation::ONE.times_power(radicand, 1.0 / index.value))
        }
        ("exp", &[exponent]) => Some(Approximation { value: exponent.value.exp(), ..exponent }),
        (function, &[Approximation { value, has_parameters: false }]) if value.abs() < 1.0 / LEAST_SURE_PART.sqrt() => {
            let applied: fn(f64) -> f64 = match function {
                "sin" => f64::sin,
                "cos" => f64::cos,
                "tan" => f64::tan,
                "sinh" => f64::sinh,
                "cosh" => f64::cosh,
                "tanh" => f64::tanh,
                "log" => f64::ln,
                _ => return None,
            };
            Some(Approximation { value: applied(value), has_parameters: false })
                .filter(|found| found.value.abs() > LEAST_SURE_PART)
        }
        _ => None,
    }
}

fn of_poly(poly: &Poly, variables: &[Option<Approximation>]) -> Option<Approximation> {
    let mut sum = Approximation { value: 0.0, has_parameters: false };
    let mut size = 0.0;
    for (key, coefficient) in poly.terms() {
        let mut term = of_integer(coefficient);
        poly.for_each_power(key, |var, exponent| {
            term = term.zip(variables[var as usize]).map(|(term, base)| term.times_power(base, exponent as f64));
        });
        let term = term?;
        sum =
            Approximation { value: sum.value + term.value, has_parameters: sum.has_parameters || term.has_parameters };
        size += term.value.abs();
    }
    // With parameters, only terms that are all of one sign tell the sign.
    let least_part = if sum.has_parameters { 1.0 } else { LEAST_SURE_PART };
    (sum.value.abs() >= least_part * size).then_some(sum)
}

fn of_fraction(fraction: &Fraction, names: &[String]) -> Option<Approximation> {
    let mut variables = vec![None; names.len()];
    fraction.variables().into_iter().for_each(|var| variables[var as usize] = of_name(&names[var as usize]));
    let number = fraction.constant();
    let mut product = of_integer(number.numerator())?.times_power(of_integer(number.denominator())?, -1.0);
    for &(var, exponent) in fraction.monomial() {
        product = product.times_power(variables[var as usize]?, exponent as f64);
    }
    for (poly, exponent) in fraction.factors() {
        product = product.times_power(of_poly(poly, &variables)?, *exponent as f64);
    }
    (!product.value.is_nan()).then_some(product)
}

impl Parser<'_> {
    pub(super) fn real_root(&self, radicand: Fraction, index: u64) -> Result<Fraction> {
        let names = &self.variables.names;
        // A function that has no name yet gets one for the next pass.
        if index.is_multiple_of(2) || radicand.variables().into_iter().any(|var| var as usize >= names.len()) {
            return self.root(radicand, index);
        }
        let is_negative = match radicand.as_constant() {
            Some(number) => Some(number.numerator().is_negative()),
            // An unknown, or a variable that is to get a value, may have either sign.
            None => of_fraction(&radicand, names)
                .filter(|estimate| !estimate.has_parameters || !self.source.has_equations || estimate.value < 0.0)
                .map(|estimate| estimate.value.is_sign_negative()),
        };
        match is_negative {
            Some(true) => {
                self.source.note_guess(
                    "`cbrt` and its kin are read as the real root; --from sympy reads `cbrt` as the complex one",
                );
                return self.root(-radicand, index).map(|root| -root);
            }
            Some(false) => {}
            None => self.source.note(
                "a real root is read as the principal root, which differs from it where the radicand is negative; \
                 there, write -(-a)^(1/3) for cbrt(a)",
            ),
        }
        self.root(radicand, index)
    }
}
