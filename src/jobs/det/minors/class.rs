//! The terms of one class of a minor, unsorted, and sums of their multiples.
//!
//! Long integers lie scattered on the heap, and fetching them costs more than their arithmetic. While coefficients
//! have only a few words, they are therefore packed side by side, in two's complement.

use crate::algebra::{Accumulator, Int, class_of};
use crate::slices::split_into;
use rayon::prelude::*;

/// What a class takes besides its terms.
const OVERHEAD_BYTES: usize = 100;

/// The terms that are worth a task of their own, where they are only copied.
const TASK_TERMS: usize = 1 << 14;

/// A class times one term.
pub struct Product<'a> {
    pub key: &'a [u64],
    pub coefficient: Int,
    pub class: &'a Class,
}

/// How all the classes of an expansion store a term.
#[derive(Clone, Copy)]
pub struct Format {
    pub key_words: usize,
    /// The words of a packed coefficient; zero if coefficients are `Int`s.
    pub limbs: usize,
}

/// One of the two lists of coefficients is empty, as the format says.
#[derive(Clone, Default)]
pub struct Class {
    pub keys: Vec<u64>,
    pub integers: Vec<Int>,
    packed: Vec<u64>,
}

impl Class {
    pub fn constant(value: Int, key_words: usize) -> Self {
        Self { keys: vec![0; key_words], integers: vec![value], packed: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        OVERHEAD_BYTES
            + 8 * (self.keys.len() + self.packed.len())
            + self.integers.iter().map(Int::footprint).sum::<usize>()
    }

    /// Moves each term to its class among `classes`.
    pub fn distribute(self, classes: &mut [Self], Format { key_words, limbs }: Format) {
        let mut integers = self.integers.into_iter();
        for (index, key) in self.keys.chunks_exact(key_words).enumerate() {
            let class = &mut classes[class_of(key, classes.len())];
            class.keys.extend_from_slice(key);
            class.integers.extend(integers.next());
            class.packed.extend_from_slice(&self.packed[index * limbs..][..limbs]);
        }
    }

    /// From `old` limbs for a coefficient to `new` ones, which must hold it.
    pub fn repack(&mut self, old: usize, new: usize) {
        let mut packed = std::mem::take(&mut self.packed);
        let unpacked =
            packed.chunks_exact_mut(old.max(1)).map(|limbs| Int::from_twos_complement(bytemuck::cast_slice_mut(limbs)));
        for value in std::mem::take(&mut self.integers).into_iter().chain(unpacked) {
            if new == 0 {
                self.integers.push(value);
            } else {
                let start = self.packed.len();
                self.packed.resize(start + new, 0);
                value.write_twos_complement(bytemuck::cast_slice_mut(&mut self.packed[start..]));
            }
        }
    }

    /// The sum of products that have no monomial in common, which needs no table. No coefficient is packed.
    pub fn of_disjoint(products: &[Product], key_words: usize) -> Self {
        let len: usize = products.iter().map(|product| product.class.integers.len()).sum();
        let (mut keys, mut integers) = (vec![0; len * key_words], Vec::with_capacity(len));
        let shares = split_into(&mut keys, products.iter().map(|product| product.class.keys.len()));
        for (Product { key, coefficient, class }, keys) in products.iter().zip(shares) {
            let shift = |(new, old): (&mut [u64], &[u64])| {
                for (new, old) in new.chunks_exact_mut(key_words).zip(old.chunks_exact(key_words)) {
                    new.iter_mut().zip(old).zip(*key).for_each(|((word, a), b)| *word = a.wrapping_add(*b));
                }
            };
            keys.par_chunks_mut(TASK_TERMS * key_words)
                .zip(class.keys.par_chunks(TASK_TERMS * key_words))
                .for_each(shift);
            integers.par_extend(class.integers.par_iter().with_min_len(TASK_TERMS).map(|own| own * coefficient));
        }
        Self { keys, integers, packed: Vec::new() }
    }

    /// Multiplies by one term in place, which needs no table.
    pub fn multiply_by(&mut self, key: &[u64], coefficient: &Int, limbs: usize) {
        for own in self.keys.chunks_exact_mut(key.len()) {
            own.iter_mut().zip(key).for_each(|(word, added)| *word = word.wrapping_add(*added));
        }
        self.integers.iter_mut().filter(|_| !coefficient.is_one()).for_each(|own| *own = &*own * coefficient);
        if limbs > 0 && !coefficient.is_one() {
            let (factor, old) = (short(coefficient), self.packed.clone());
            self.packed.fill(0);
            self.packed
                .chunks_exact_mut(limbs)
                .zip(old.chunks_exact(limbs))
                .for_each(|(new, old)| add_product(new, old, factor));
        }
    }
}

fn short(coefficient: &Int) -> i64 {
    coefficient.small().expect("coefficients are packed only if those of the entries fit a word")
}

/// `sum += value · factor`, modulo the power of two that the limbs span.
#[inline]
fn add_product(sum: &mut [u64], value: &[u64], factor: i64) {
    // A limb times the factor is at most 2¹²⁷ − 2⁶³ in magnitude. Adding the sum's limb after the split cannot overflow.
    let mut carry = 0i128;
    for (sum, &limb) in sum.iter_mut().zip(value) {
        let product = i128::from(limb) * i128::from(factor);
        let low = i128::from(product as u64) + i128::from(*sum) + carry;
        (*sum, carry) = (low as u64, (product >> 64) + (low >> 64));
    }
}

pub struct ClassSum {
    format: Format,
    /// It holds the keys, and the sums unless they are packed.
    table: Accumulator,
    packed: Vec<u64>,
}

impl ClassSum {
    pub fn new(format: Format, expected_terms: usize) -> Self {
        Self { format, table: Accumulator::new(format.key_words, expected_terms), packed: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn add_multiple(&mut self, key: &[u64], coefficient: &Int, class: &Class) {
        let limbs @ 1.. = self.format.limbs else {
            return self.table.add_multiple(key, coefficient, (&class.keys, &class.integers));
        };
        let (factor, mut product) = (short(coefficient), key.to_vec());
        for (other, value) in class.keys.chunks_exact(key.len()).zip(class.packed.chunks_exact(limbs)) {
            product.iter_mut().zip(key).zip(other).for_each(|((word, a), b)| *word = a.wrapping_add(*b));
            let start = self.table.find(&product) * limbs;
            if start == self.packed.len() {
                self.packed.resize(start + limbs, 0);
            }
            add_product(&mut self.packed[start..][..limbs], value, factor);
        }
    }

    /// The terms that have not cancelled.
    pub fn finish(self) -> Class {
        let limbs @ 1.. = self.format.limbs else {
            let (keys, integers) = self.table.finish();
            return Class { keys, integers, packed: Vec::new() };
        };
        let mut class = Class::default();
        for (index, value) in
            self.packed.chunks_exact(limbs).enumerate().filter(|(_, value)| value.iter().any(|&limb| limb != 0))
        {
            class.keys.extend_from_slice(self.table.key(index));
            class.packed.extend_from_slice(value);
        }
        class
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packed_sums_equal_exact_ones_at_the_extremes() {
        let (format, power) = (Format { key_words: 1, limbs: 4 }, Int::from(2i64).pow(128));
        for value in [&power - &Int::ONE, -&power, Int::from(-1i64), Int::from(i64::MAX)] {
            for factors in [[i64::MIN, i64::MIN], [i64::MAX, 1], [-1, i64::MAX], [7, -7]] {
                let (mut class, mut sum) = (Class::constant(value.clone(), 1), ClassSum::new(format, 1));
                class.repack(0, 4);
                factors.iter().for_each(|&factor| sum.add_multiple(&[1], &factor.into(), &class));
                let mut found = sum.finish();
                found.multiply_by(&[1], &Int::from(-3i64), 4);
                found.repack(4, 0);
                let expected = &(&(&Int::from(factors[0]) + &factors[1].into()) * &value) * &Int::from(-3i64);
                assert_eq!(found.integers, Vec::from_iter((!expected.is_zero()).then_some(expected)));
            }
        }
    }
}
