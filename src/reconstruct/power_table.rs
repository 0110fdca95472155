//! Polynomials at a batch of points: a table of their monomials, then inner products with their coefficients.

use crate::kernel::{self, Batch, Buffer, LaneField, Rows};
use rustc_hash::FxHashMap;

/// Builds each monomial from two smaller ones, halving powers so that the products do not wait for each other.
pub struct PowerTable {
    /// For each variable, the entries of its powers.
    powers: Vec<FxHashMap<u64, u32>>,
    products: FxHashMap<[u32; 2], u32>,
    pub steps: Vec<[u32; 2]>,
}

impl PowerTable {
    pub fn new(variables: usize) -> Self {
        let powers = (1..=variables as u32).map(|entry| FxHashMap::from_iter([(1, entry)])).collect();
        Self { powers, products: FxHashMap::default(), steps: Vec::new() }
    }

    /// The place of a monomial, which is given as variables with their exponents.
    pub fn entry(&mut self, monomial: impl IntoIterator<Item = (usize, u64)>) -> u32 {
        let present = monomial.into_iter().filter(|power| power.1 > 0);
        present.fold(0, |entry, (variable, exponent)| match [entry, self.power(variable, exponent)] {
            [0, power] => power,
            factors => self.products.get(&factors).copied().unwrap_or_else(|| {
                let entry = self.push(factors);
                *self.products.entry(factors).or_insert(entry)
            }),
        })
    }

    fn power(&mut self, variable: usize, exponent: u64) -> u32 {
        self.powers[variable].get(&exponent).copied().unwrap_or_else(|| {
            let factors = [exponent - exponent / 2, exponent / 2].map(|half| self.power(variable, half));
            let entry = self.push(factors);
            *self.powers[variable].entry(exponent).or_insert(entry)
        })
    }

    fn push(&mut self, factors: [u32; 2]) -> u32 {
        self.steps.push(factors);
        (self.powers.len() + self.steps.len()) as u32
    }
}

/// Polynomials without their coefficients, which depend on the prime.
pub struct Formulas {
    pub variables: usize,
    /// The products of a `PowerTable`.
    pub steps: Vec<[u32; 2]>,
    /// One for each polynomial. The columns are entries of the table.
    pub rows: Rows,
}

impl Formulas {
    /// Sets the batch's groups and inputs to the values at `count` points. `column` lists one variable's coordinates,
    /// in Montgomery form, and `table` is scratch.
    pub fn evaluate<I: Iterator<Item = u32>>(
        &self,
        field: &LaneField,
        coefficients: &[u32],
        count: usize,
        column: impl Fn(usize) -> I,
        table: &mut Buffer,
        batch: &mut Batch,
    ) {
        batch.groups = count.div_ceil(field.simd().width()).next_power_of_two();
        let lanes = batch.groups * field.simd().width();
        for (var, words) in table.words_mut((1 + self.variables) * lanes)[lanes..].chunks_exact_mut(lanes).enumerate() {
            let (used, spare) = words.split_at_mut(count);
            used.iter_mut().zip(column(var)).for_each(|(word, value)| *word = value.into());
            // Spare lanes repeat the last point, so that they take no slow path of their own.
            spare.fill(used[count - 1]);
        }
        kernel::power_table(field, self.variables, &self.steps, batch.groups, table);
        kernel::inner_products(field, &self.rows, coefficients, batch.groups, table, &mut batch.inputs);
    }
}
