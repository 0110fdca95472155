//! Values of polynomials at a point modulo a prime.

use super::{Layout, Poly, Slot, Var};
use crate::field::{Element, Field, ScalarField};
use crate::random::Random;
use crate::sys::parallel::*;
use crate::upoly::UPoly;
use std::ops::Range;
use std::sync::OnceLock;

/// Powers below this are looked up, and those below its square take two lookups.
const TABLE: usize = 64;
/// Of more variables than this, as in large linear systems, only a few powers are looked up at once.
const MANY_VARIABLES: usize = 256;
const FEW_POWERS: usize = 4;

/// More terms than this repay `ByteTables`, which serve keys of up to two words.
const TABLED_TERMS: usize = 1000;
const KEY_BYTES: usize = 16;

type Table<F> = [<F as Field>::Element; TABLE];

/// Each bit of a key stands for a power of one variable, so each of its bytes in use has a table of products.
/// Neighbouring terms share their first bytes, and the product of those.
struct ByteTables<F: Field> {
    /// Each with the place of its byte, from the top.
    tables: Vec<(usize, [F::Element; 256])>,
    tables_before: [usize; KEY_BYTES + 1],
    last_key: u128,
    /// For the last key, the product of the entries in the first so many tables.
    prefixes: [F::Element; KEY_BYTES + 1],
}

impl<F: Field> ByteTables<F> {
    #[inline]
    fn monomial(&mut self, field: &F, key: &[u64]) -> F::Element {
        let key = u128::from(key[0]) << 64 | u128::from(key.get(1).copied().unwrap_or(0));
        let shared_bytes = (key ^ std::mem::replace(&mut self.last_key, key)).leading_zeros() as usize / 8;
        let first = self.tables_before[shared_bytes];
        let bytes = key.to_be_bytes();
        let mut product = self.prefixes[first];
        for ((place, table), prefix) in self.tables[first..].iter().zip(&mut self.prefixes[first + 1..]) {
            product = field.mul(product, table[usize::from(bytes[*place])]);
            *prefix = product;
        }
        product
    }
}

#[derive(Clone)]
pub struct Point<F: Field = ScalarField> {
    pub field: F,
    /// For each variable, its first powers.
    powers: Vec<F::Element>,
    table_len: usize,
    /// For each variable, the first powers of the next power.
    high_powers: Vec<OnceLock<Box<Table<F>>>>,
}

fn write_powers<F: Field>(field: &F, value: F::Element, powers: &mut [F::Element]) {
    let mut power = field.one();
    powers.iter_mut().for_each(|place| (*place, power) = (power, field.mul(power, value)));
}

impl Point {
    /// Random units modulo a random prime.
    pub fn random(variables: usize, random: &mut Random) -> Self {
        Self::random_in(ScalarField::random(random), variables, random)
    }
}

impl<F: Field> Point<F> {
    pub fn random_in(field: F, variables: usize, random: &mut Random) -> Self {
        Self::new(field, field.random_units(variables, random))
    }

    pub fn new(field: F, values: impl IntoIterator<Item = F::Element>) -> Self {
        let values = Vec::from_iter(values);
        let table_len = if values.len() > MANY_VARIABLES { FEW_POWERS } else { TABLE };
        let mut powers = vec![Element::ZERO; table_len * values.len()];
        powers.chunks_exact_mut(table_len).zip(&values).for_each(|(table, &value)| write_powers(&field, value, table));
        Self { field, powers, table_len, high_powers: vec![OnceLock::new(); values.len()] }
    }

    pub fn set(&mut self, var: Var, value: F::Element) {
        write_powers(&self.field, value, &mut self.powers[var as usize * self.table_len..][..self.table_len]);
        self.high_powers[var as usize] = OnceLock::new();
    }

    pub fn values(&self) -> Vec<F::Element> {
        self.powers.chunks_exact(self.table_len).map(|table| table[1]).collect()
    }

    /// The point of the inverse coordinates.
    pub fn inverse(&self) -> Self {
        Self::new(self.field, self.values().into_iter().map(|value| self.field.inv(value)))
    }

    pub fn get(&self, var: Var) -> F::Element {
        self.power(var, 1)
    }

    #[inline]
    pub fn power(&self, var: Var, exponent: u64) -> F::Element {
        match exponent < self.table_len as u64 {
            true => self.powers[var as usize * self.table_len + exponent as usize],
            false => self.high_power(var, exponent),
        }
    }

    fn high_power(&self, var: Var, exponent: u64) -> F::Element {
        let field = &self.field;
        let low = &self.powers[var as usize * self.table_len..][..self.table_len];
        let high = self.high_powers[var as usize].get_or_init(|| {
            let mut high = Box::new([Element::ZERO; TABLE]);
            write_powers(field, field.mul(low[low.len() - 1], low[1]), &mut *high);
            high
        });
        // The length is a power of two.
        let steps = exponent >> low.len().ilog2();
        field.mul(
            low[exponent as usize & (low.len() - 1)],
            high.get(steps as usize).copied().unwrap_or_else(|| field.pow(high[1], steps)),
        )
    }

    /// The value of one of `poly`'s monomials, times `factor`.
    #[inline]
    pub fn monomial(&self, poly: &Poly, key: &[u64], factor: F::Element) -> F::Element {
        let mut value = factor;
        poly.for_each_power(key, |var, exponent| value = self.field.mul(value, self.power(var, exponent)));
        value
    }

    /// The value of each term.
    pub fn terms<'a>(&'a self, poly: &'a Poly, range: Range<usize>) -> impl Iterator<Item = F::Element> + 'a {
        let (field, layout) = (&self.field, poly.layout());
        let mut tables = (range.len() > TABLED_TERMS && layout.words() <= 2).then(|| self.byte_tables(layout));
        range.map(move |term| {
            let key = poly.key(term);
            let coefficient = field.of(&poly.coefficients()[term]);
            match &mut tables {
                Some(tables) => field.mul(tables.monomial(field, key), coefficient),
                None => self.monomial(poly, key, coefficient),
            }
        })
    }

    fn byte_tables(&self, layout: &Layout) -> ByteTables<F> {
        let field = &self.field;
        let mut bits = vec![None; 64 * layout.words()];
        // A variable that is in the layout alone may have no value.
        for slot in layout.slots().iter().filter(|slot| (slot.var as usize) < self.high_powers.len()) {
            let squares = std::iter::successors(Some(self.get(slot.var)), |&power| Some(field.mul(power, power)));
            bits[slot.places()].iter_mut().zip(squares).for_each(|(bit, power)| *bit = Some(power));
        }
        let table = |(place, bits): (usize, &[Option<F::Element>])| {
            let mut table = [field.one(); 256];
            for byte in 1..256usize {
                table[byte] =
                    field.mul(table[byte - (1 << byte.ilog2())], bits[byte.ilog2() as usize].unwrap_or(Element::ZERO));
            }
            (place, table)
        };
        let from_the_top = bits.chunks(64).flat_map(|word| word.chunks(8).rev()).enumerate();
        let tables = Vec::from_iter(from_the_top.filter(|(_, bits)| bits.iter().any(Option::is_some)).map(table));
        let tables_before = std::array::from_fn(|place| tables.partition_point(|table| table.0 < place));
        ByteTables { tables, tables_before, last_key: 0, prefixes: [field.one(); KEY_BYTES + 1] }
    }

    /// The sum of the values of the terms in `range`.
    pub fn part(&self, poly: &Poly, range: Range<usize>) -> F::Element {
        let field = &self.field;
        // A variable that is in the layout alone may have no value.
        let has_value = |slot: &&Slot| (slot.var as usize) < self.high_powers.len();
        let slots = poly.layout().slots();
        let Some(slot) = slots.first().filter(has_value).filter(|_| slots.len() == 1) else {
            return self.terms(poly, range).fold(Element::ZERO, |sum, term| field.add(sum, term));
        };
        // In one variable, Horner's rule over the gaps avoids the high powers.
        let (mut sum, mut last) = (Element::ZERO, None);
        for term in range {
            let exponent = slot.get(poly.key(term));
            let shifted = last.map_or(Element::ZERO, |last| field.mul(sum, self.power(slot.var, last - exponent)));
            (sum, last) = (field.add(shifted, field.of(&poly.coefficients()[term])), Some(exponent));
        }
        field.mul(sum, self.power(slot.var, last.unwrap_or(0)))
    }

    pub fn poly(&self, poly: &Poly) -> F::Element {
        let len = poly.task_terms();
        if poly.len() <= 2 * len {
            return self.part(poly, 0..poly.len());
        }
        let parts = (0..poly.len())
            .into_par_iter()
            .step_by(len)
            .map(|start| self.part(poly, start..poly.len().min(start + len)));
        parts.reduce(|| Element::ZERO, |a, b| self.field.add(a, b))
    }

    /// The polynomial in `var` that is left when every other variable has its value.
    pub fn image(&self, poly: &Poly, var: Var) -> UPoly<F> {
        poly.image(self.field, var, |other, exponent| self.power(other, exponent))
    }
}

impl Poly {
    /// The polynomial in `var` that is left when the powers of the other variables have these values.
    pub fn image<F: Field>(&self, field: F, var: Var, power: impl Fn(Var, u64) -> F::Element) -> UPoly<F> {
        let mut image = vec![Element::ZERO; self.degree_in(var) as usize + 1];
        for (key, coefficient) in self.terms() {
            let (mut value, mut degree) = (field.of(coefficient), 0);
            self.for_each_power(key, |other, exponent| {
                if other == var { degree = exponent as usize } else { value = field.mul(value, power(other, exponent)) }
            });
            image[degree] = field.add(image[degree], value);
        }
        UPoly::new(field, image)
    }

    /// The polynomial in `var` whose coefficients are those of the image, as integers in `[0, p)`.
    pub fn of_image(var: Var, image: &UPoly<impl Field>) -> Self {
        Self::univariate(var, image.lifted())
    }
}
