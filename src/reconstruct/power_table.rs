//! The recipe for a table of monomials, in the form that `kernel::power_table` follows.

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
