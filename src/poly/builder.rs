//! Collects loose terms into a polynomial.

use super::{Layout, Poly, Var};
use crate::integer::Int;

#[derive(Default)]
pub struct PolyBuilder {
    coefficients: Vec<Int>,
    powers: Vec<(Var, u64)>,
    ends: Vec<usize>,
}

impl PolyBuilder {
    /// Term `t` has the powers `ends[t - 1]..ends[t]`, none of them zero.
    pub fn from_parts(coefficients: Vec<Int>, powers: Vec<(Var, u64)>, ends: Vec<usize>) -> Self {
        Self { coefficients, powers, ends }
    }

    /// Each variable may occur once in `powers`, in any order.
    #[inline]
    pub fn push(&mut self, coefficient: Int, powers: impl IntoIterator<Item = (Var, u64)>) {
        self.coefficients.push(coefficient);
        self.powers.extend(powers.into_iter().filter(|&(_, exponent)| exponent > 0));
        self.ends.push(self.powers.len());
    }

    pub fn finish(mut self) -> Poly {
        // A variable mostly comes after the same one as before, which saves the search.
        let find = |known: &[(Var, u64)], var: Var, hint: usize| match known.get(hint) {
            Some(found) if found.0 == var => Ok(hint),
            _ => known.binary_search_by_key(&var, |found| found.0),
        };
        let (mut degrees, mut hint) = (Vec::new(), 0);
        for &(var, exponent) in &self.powers {
            let place = find(&degrees, var, hint).unwrap_or_else(|place| {
                degrees.insert(place, (var, 0));
                place
            });
            degrees[place].1 = exponent.max(degrees[place].1);
            hint = if place + 1 < degrees.len() { place + 1 } else { 0 };
        }
        let layout = Layout::new(degrees);
        let mut keys = vec![0; self.ends.len() * layout.words()];
        self.coefficients.shrink_to_fit();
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
