//! Sums of multiples of classes.

use super::class::{Class, TermFormat, short};
use crate::integer::Int;
use crate::poly::{Accumulator, WordTable};
use crate::slices::split_into;
use crate::sys::parallel::*;

/// The terms that are worth a task of their own, where they are only copied.
const TASK_TERMS: usize = 1 << 14;

/// A class times one term.
pub struct ClassProduct<'a> {
    pub key: &'a [u64],
    pub coefficient: Int,
    pub class: &'a Class,
}

/// The sum of products that have no monomial in common, which needs no table. No coefficient is packed.
pub fn of_disjoint(products: &[ClassProduct], key_words: usize) -> Class {
    let len: usize = products.iter().map(|product| product.class.integers.len()).sum();
    let mut keys = vec![0; len * key_words];
    let mut integers = Vec::with_capacity(len);
    let shares = split_into(&mut keys, products.iter().map(|product| product.class.keys.len()));
    for (ClassProduct { key, coefficient, class }, keys) in products.iter().zip(shares) {
        let shift = |(new, old): (&mut [u64], &[u64])| {
            for (new, old) in new.chunks_exact_mut(key_words).zip(old.chunks_exact(key_words)) {
                new.iter_mut().zip(old).zip(*key).for_each(|((word, a), b)| *word = a.wrapping_add(*b));
            }
        };
        keys.par_chunks_mut(TASK_TERMS * key_words).zip(class.keys.par_chunks(TASK_TERMS * key_words)).for_each(shift);
        class
            .integers
            .par_iter()
            .with_min_len(TASK_TERMS)
            .map(|integer| integer * coefficient)
            .append_to(&mut integers);
    }
    Class { keys, integers, packed: Vec::new() }
}

/// `sum += value · factor`, modulo the power of two that the limbs span.
#[inline]
fn add_product(sum: &mut [u64], value: &[u64], factor: i64) {
    // A limb times the factor is at most 2¹²⁷ − 2⁶³ in magnitude. Adding the sum's limb after the split cannot
    // overflow.
    let mut carry = 0i128;
    for (sum, &limb) in sum.iter_mut().zip(value) {
        let product = i128::from(limb) * i128::from(factor);
        let low = i128::from(product as u64) + i128::from(*sum) + carry;
        (*sum, carry) = (low as u64, (product >> 64) + (low >> 64));
    }
}

/// One way to sum for each kind of format.
pub enum ClassSum<'a> {
    Integers(Accumulator),
    /// The table is empty before and after, so that a thread can keep one.
    Words(&'a mut WordTable),
    /// The table holds only the keys.
    Packed {
        table: Accumulator,
        sums: Vec<u64>,
        limbs: usize,
    },
}

impl<'a> ClassSum<'a> {
    pub fn new(TermFormat { key_words, limbs }: TermFormat, expected_terms: usize, words: &'a mut WordTable) -> Self {
        match limbs {
            0 => Self::Integers(Accumulator::new(key_words, expected_terms)),
            1 => Self::Words(words),
            _ => Self::Packed { table: Accumulator::new(key_words, expected_terms), sums: Vec::new(), limbs },
        }
    }

    /// About the most that it takes until it next grows.
    pub fn bytes(&self, format: TermFormat) -> usize {
        match self {
            Self::Words(table) => table.len() * WordTable::TERM_BYTES,
            Self::Integers(table) | Self::Packed { table, .. } => {
                table.len() * (96 + 16 * (format.key_words + format.limbs))
            }
        }
    }

    pub fn add(&mut self, ClassProduct { key, coefficient, class }: &ClassProduct) {
        match self {
            Self::Integers(table) => table.add_multiple(key, coefficient, (&class.keys, &class.integers)),
            Self::Words(table) => {
                let terms = class.keys.iter().zip(&class.packed).map(|(&key, &value)| (key, value as i64));
                table.add_multiple((key[0], short(coefficient)), terms)
            }
            Self::Packed { table, sums, limbs } => {
                let factor = short(coefficient);
                let mut product = key.to_vec();
                let limbs = *limbs;
                for (other, value) in class.keys.chunks_exact(key.len()).zip(class.packed.chunks_exact(limbs)) {
                    product.iter_mut().zip(*key).zip(other).for_each(|((word, a), b)| *word = a.wrapping_add(*b));
                    let start = table.find(&product) * limbs;
                    if start == sums.len() {
                        sums.resize(start + limbs, 0);
                    }
                    add_product(&mut sums[start..][..limbs], value, factor);
                }
            }
        }
    }

    /// The terms that have not cancelled.
    pub fn finish(self) -> Class {
        let mut class = Class::default();
        match self {
            Self::Integers(table) => (class.keys, class.integers) = table.finish(),
            Self::Words(table) => (class.keys, class.packed) = table.take(i64::cast_unsigned),
            Self::Packed { table, sums, limbs } => {
                for (index, value) in
                    sums.chunks_exact(limbs).enumerate().filter(|(_, value)| value.iter().any(|&limb| limb != 0))
                {
                    class.keys.extend_from_slice(table.key(index));
                    class.packed.extend_from_slice(value);
                }
            }
        }
        class
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packed_sums_equal_exact_ones_at_the_extremes() {
        let format = TermFormat { key_words: 1, limbs: 4 };
        let power = Int::from(2i64).pow(128);
        for value in [&power - &Int::ONE, -&power, Int::from(-1i64), Int::from(i64::MAX)] {
            for factors in [[i64::MIN, i64::MIN], [i64::MAX, 1], [-1, i64::MAX], [7, -7]] {
                let mut class = Class::constant(value.clone(), 1);
                let mut words = WordTable::default();
                let mut sum = ClassSum::new(format, 1, &mut words);
                class.repack(0, 4);
                factors.iter().for_each(|&factor| {
                    sum.add(&ClassProduct { key: &[1], coefficient: factor.into(), class: &class })
                });
                let mut found = sum.finish();
                found.multiply_by(&[1], &Int::from(-3i64), 4);
                found.repack(4, 0);
                let expected = &(&(&Int::from(factors[0]) + &factors[1].into()) * &value) * &Int::from(-3i64);
                assert_eq!(found.integers, Vec::from_iter((!expected.is_zero()).then_some(expected)));
            }
        }
    }
}
