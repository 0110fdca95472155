//! A system of k + 1 polynomials in k variables, and what an elimination gives for it.

use crate::poly::{Fraction, Names, Poly, PolyBuilder, Var};
use rustc_hash::FxHashMap;

/// Polynomials with the total degrees at which they are homogenised. Polynomial i goes with variable i, and the
/// last with the homogenising one: the resultant of those pure powers is one.
#[derive(Clone)]
pub struct Forms {
    pub polys: Vec<Poly>,
    pub degrees: Vec<u64>,
    pub variables: Vec<Var>,
    pub names: Names,
}

impl Forms {
    /// With the polynomials' actual degrees.
    pub fn new(polys: Vec<Poly>, variables: Vec<Var>, names: Names) -> Self {
        let mut forms = Self { polys, degrees: Vec::new(), variables, names };
        forms.degrees = forms.polys.iter().map(|poly| forms.degree_of(poly)).collect();
        forms
    }

    pub fn degree_of(&self, poly: &Poly) -> u64 {
        poly.max_weight(|var| self.variables.contains(&var).into()).unwrap_or(0) as u64
    }

    /// The resultant's degree in the coefficients of one polynomial.
    pub fn cofactor_degree(&self, index: usize) -> usize {
        let others = self.degrees.iter().enumerate().filter(|&(other, _)| other != index);
        others.fold(1usize, |product, (_, &degree)| product.saturating_mul(degree as usize))
    }
}

/// What is known of an eliminant, from the most to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// It is the resultant itself.
    Resultant,
    /// It vanishes wherever there is a common solution.
    AllSolutions,
    /// It vanishes wherever there is an isolated one.
    IsolatedSolutions,
}

pub struct Eliminant {
    pub value: Fraction,
    pub claim: Claim,
}

/// A polynomial's coefficients by their exponents in `variables`.
pub fn split_terms(poly: &Poly, variables: &[Var]) -> FxHashMap<Vec<u64>, Poly> {
    let mut parts: FxHashMap<Vec<u64>, PolyBuilder> = FxHashMap::default();
    for (key, coefficient) in poly.terms() {
        let exponents = variables.iter().map(|&var| poly.layout().slot(var).map_or(0, |slot| slot.get(key))).collect();
        let others = poly.powers(key).into_iter().filter(|power| !variables.contains(&power.0));
        parts.entry(exponents).or_default().push(coefficient.clone(), others);
    }
    parts.into_iter().map(|(exponents, builder)| (exponents, builder.finish())).collect()
}
