//! Values of polynomials at a point modulo a prime.

use super::{Layout, Poly, Slot, Var};
use crate::field::ScalarField;
use crate::random::Random;
use crate::sys::parallel::*;
use std::ops::Range;
use std::sync::OnceLock;

/// Powers below this are looked up, and those below its square take two lookups.
const TABLE: usize = 64;

/// More terms than this repay `ByteTables`, which serve keys of up to two words.
const TABLED_TERMS: usize = 1000;
const KEY_BYTES: usize = 16;

type Table = [u64; TABLE];

/// Each bit of a key stands for a power of one variable, so each of its bytes in use has a table of products.
/// Neighbouring terms share their first bytes, and the product of those.
struct ByteTables {
    /// Each with the place of its byte, from the top.
    tables: Vec<(usize, [u64; 256])>,
    tables_before: [usize; KEY_BYTES + 1],
    last_key: u128,
    /// For the last key, the product of the entries in the first so many tables.
    prefixes: [u64; KEY_BYTES + 1],
}

impl ByteTables {
    #[inline]
    fn monomial(&mut self, m: &ScalarField, key: &[u64]) -> u64 {
        let key = u128::from(key[0]) << 64 | u128::from(key.get(1).copied().unwrap_or(0));
        let shared_bytes = (key ^ std::mem::replace(&mut self.last_key, key)).leading_zeros() as usize / 8;
        let (first, bytes) = (self.tables_before[shared_bytes], key.to_be_bytes());
        let mut product = self.prefixes[first];
        for ((place, table), prefix) in self.tables[first..].iter().zip(&mut self.prefixes[first + 1..]) {
            product = m.mul(product, table[usize::from(bytes[*place])]);
            *prefix = product;
        }
        product
    }
}

#[derive(Clone)]
pub struct Point {
    pub modulus: ScalarField,
    /// For each variable, its first `TABLE` powers, and as many of the next power.
    powers: Vec<(Table, OnceLock<Box<Table>>)>,
}

fn first_powers(modulus: &ScalarField, value: u64) -> Table {
    let mut power = modulus.one();
    [(); TABLE].map(|()| {
        let next = modulus.mul(power, value);
        std::mem::replace(&mut power, next)
    })
}

impl Point {
    pub fn new(modulus: ScalarField, values: impl IntoIterator<Item = u64>) -> Self {
        Self {
            modulus,
            powers: values.into_iter().map(|value| (first_powers(&modulus, value), OnceLock::new())).collect(),
        }
    }

    /// Random units modulo a random prime.
    pub fn random(variables: usize, random: &mut Random) -> Self {
        let modulus = ScalarField::random(random);
        Self::new(modulus, (0..variables).map(|_| modulus.random_unit(random)))
    }

    pub fn set(&mut self, var: Var, value: u64) {
        self.powers[var as usize] = (first_powers(&self.modulus, value), OnceLock::new());
    }

    pub fn get(&self, var: Var) -> u64 {
        self.powers[var as usize].0[1]
    }

    #[inline]
    pub fn power(&self, var: Var, exponent: u64) -> u64 {
        self.powers[var as usize].0.get(exponent as usize).copied().unwrap_or_else(|| self.high_power(var, exponent))
    }

    fn high_power(&self, var: Var, exponent: u64) -> u64 {
        let (m, (low, high), steps) = (&self.modulus, &self.powers[var as usize], exponent / TABLE as u64);
        let high = high.get_or_init(|| first_powers(m, m.mul(low[TABLE - 1], low[1])).into());
        m.mul(
            low[exponent as usize % TABLE],
            high.get(steps as usize).copied().unwrap_or_else(|| m.pow(high[1], steps)),
        )
    }

    /// The value of one of `poly`'s monomials, times `factor`.
    #[inline]
    pub fn monomial(&self, poly: &Poly, key: &[u64], factor: u64) -> u64 {
        let mut value = factor;
        poly.for_each_power(key, |var, exponent| value = self.modulus.mul(value, self.power(var, exponent)));
        value
    }

    /// The value of each term.
    pub fn terms<'a>(&'a self, poly: &'a Poly, range: Range<usize>) -> impl Iterator<Item = u64> + 'a {
        let (m, layout) = (&self.modulus, poly.layout());
        let mut tables = (range.len() > TABLED_TERMS && layout.words() <= 2).then(|| self.byte_tables(layout));
        range.map(move |term| {
            let (key, coefficient) = (poly.key(term), m.of(&poly.coefficients()[term]));
            match &mut tables {
                Some(tables) => m.mul(tables.monomial(m, key), coefficient),
                None => self.monomial(poly, key, coefficient),
            }
        })
    }

    fn byte_tables(&self, layout: &Layout) -> ByteTables {
        let (m, mut bits) = (&self.modulus, vec![None; 64 * layout.words()]);
        // A variable that is in the layout alone may have no value.
        for slot in layout.slots().iter().filter(|slot| (slot.var as usize) < self.powers.len()) {
            let squares = std::iter::successors(Some(self.get(slot.var)), |&power| Some(m.mul(power, power)));
            bits[slot.places()].iter_mut().zip(squares).for_each(|(bit, power)| *bit = Some(power));
        }
        let table = |(place, bits): (usize, &[Option<u64>])| {
            let mut table = [m.one(); 256];
            for byte in 1..256usize {
                table[byte] = m.mul(table[byte - (1 << byte.ilog2())], bits[byte.ilog2() as usize].unwrap_or(0));
            }
            (place, table)
        };
        let from_the_top = bits.chunks(64).flat_map(|word| word.chunks(8).rev()).enumerate();
        let tables = Vec::from_iter(from_the_top.filter(|(_, bits)| bits.iter().any(Option::is_some)).map(table));
        let tables_before = std::array::from_fn(|place| tables.partition_point(|table| table.0 < place));
        ByteTables { tables, tables_before, last_key: 0, prefixes: [m.one(); KEY_BYTES + 1] }
    }

    pub fn part(&self, poly: &Poly, range: Range<usize>) -> u64 {
        let m = &self.modulus;
        // A variable that is in the layout alone may have no value.
        let has_value = |slot: &&Slot| (slot.var as usize) < self.powers.len();
        let slots = poly.layout().slots();
        let Some(slot) = slots.first().filter(has_value).filter(|_| slots.len() == 1) else {
            return self.terms(poly, range).fold(0, |sum, term| m.add(sum, term));
        };
        // In one variable, Horner's rule over the gaps avoids the high powers.
        let (mut sum, mut last) = (0, None);
        for term in range {
            let exponent = slot.get(poly.key(term));
            let shifted = last.map_or(0, |last| m.mul(sum, self.power(slot.var, last - exponent)));
            (sum, last) = (m.add(shifted, m.of(&poly.coefficients()[term])), Some(exponent));
        }
        m.mul(sum, self.power(slot.var, last.unwrap_or(0)))
    }

    pub fn poly(&self, poly: &Poly) -> u64 {
        let len = poly.task_terms();
        if poly.len() <= 2 * len {
            return self.part(poly, 0..poly.len());
        }
        let parts = (0..poly.len())
            .into_par_iter()
            .step_by(len)
            .map(|start| self.part(poly, start..poly.len().min(start + len)));
        parts.reduce(|| 0, |a, b| self.modulus.add(a, b))
    }

    /// The dense polynomial in `var` that is left when every other variable has its value. Its length is
    /// the formal degree plus one, even if the leading coefficient vanishes.
    pub fn image(&self, poly: &Poly, var: Var) -> Vec<u64> {
        let mut image = vec![0; poly.degree_in(var) as usize + 1];
        for (key, coefficient) in poly.terms() {
            let (mut value, mut degree) = (self.modulus.of(coefficient), 0);
            poly.for_each_power(key, |other, exponent| {
                if other == var {
                    degree = exponent as usize
                } else {
                    value = self.modulus.mul(value, self.power(other, exponent))
                }
            });
            image[degree] = self.modulus.add(image[degree], value);
        }
        image
    }
}
