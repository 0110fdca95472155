//! Collects loose terms into a polynomial.

use super::Poly;
use crate::algebra::{Int, Layout, Var};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct PolyBuilder {
    coefficients: Vec<Int>,
    powers: Vec<(Var, u64)>,
    ends: Vec<usize>,
}

impl PolyBuilder {
    /// Each variable may occur once in `powers`, in any order.
    #[inline]
    pub fn push(&mut self, coefficient: Int, powers: impl IntoIterator<Item = (Var, u64)>) {
        self.coefficients.push(coefficient);
        self.powers.extend(powers.into_iter().filter(|&(_, exponent)| exponent > 0));
        self.ends.push(self.powers.len());
    }

    /// Adds every term of `poly` times a power of a variable that it does not have.
    pub fn push_shifted(&mut self, poly: &Poly, var: Var, exponent: u64) {
        for (key, coefficient) in poly.terms() {
            poly.for_each_power(key, |var, exponent| self.powers.push((var, exponent)));
            self.push(coefficient.clone(), [(var, exponent)]);
        }
    }

    pub fn finish(self) -> Poly {
        let mut degrees = BTreeMap::new();
        for &(var, exponent) in &self.powers {
            let degree = degrees.entry(var).or_insert(0);
            *degree = exponent.max(*degree);
        }
        let layout = Layout::new(degrees);
        let mut keys = vec![0; self.ends.len() * layout.words()];
        let mut start = 0;
        for (key, &end) in keys.chunks_exact_mut(layout.words()).zip(&self.ends) {
            for &(var, exponent) in &self.powers[start..end] {
                layout.slot(var).expect("the layout was made for these terms").add(key, exponent);
            }
            start = end;
        }
        Poly::from_terms(layout, keys, self.coefficients)
    }
}
