//! The terms of one class of a minor, unsorted.
//!
//! Long integers lie scattered on the heap, and fetching them costs more than their arithmetic. While coefficients
//! have only a few words, they are therefore packed side by side, in two's complement. Short ones are packed for a
//! faster table.

use crate::integer::Int;
use crate::poly::class_of;
use crate::store::stored_by_fields;

/// What a class takes besides its terms.
const OVERHEAD_BYTES: usize = 100;

/// How all the classes of an expansion store a term.
#[derive(Clone, Copy)]
pub struct TermFormat {
    pub key_words: usize,
    /// The words of a packed coefficient; zero if coefficients are `Int`s. It is one only if keys have one word too.
    pub limbs: usize,
}

/// One of the two lists of coefficients is empty, as the format says.
#[derive(Clone, Default)]
pub struct Class {
    pub keys: Vec<u64>,
    pub integers: Vec<Int>,
    pub packed: Vec<u64>,
}

stored_by_fields!(Class { keys, integers, packed });

impl Class {
    pub fn constant(value: Int, key_words: usize) -> Self {
        Self { keys: vec![0; key_words], integers: vec![value], packed: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        OVERHEAD_BYTES
            + 8 * (self.keys.len() + self.packed.len())
            + self.integers.iter().map(Int::footprint).sum::<usize>()
    }

    /// Of the longest coefficient, if none has more than one limb.
    pub fn max_bits(&self) -> u64 {
        let words = self.packed.iter().map(|&word| Int::from(word as i64).bits());
        self.integers.iter().map(Int::bits).chain(words).max().unwrap_or(0)
    }

    /// Moves each term to its class among `classes`.
    pub fn distribute(self, classes: &mut [Self], TermFormat { key_words, limbs }: TermFormat) {
        let mut integers = self.integers.into_iter();
        for (index, key) in self.keys.chunks_exact(key_words).enumerate() {
            let class = &mut classes[class_of(key, classes.len())];
            key.iter().for_each(|&word| class.keys.push(word));
            class.integers.extend(integers.next());
            self.packed[index * limbs..][..limbs].iter().for_each(|&limb| class.packed.push(limb));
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

    /// Multiplies by one term in place, which needs no table.
    pub fn multiply_by(&mut self, key: &[u64], coefficient: &Int, limbs: usize) {
        for term_key in self.keys.chunks_exact_mut(key.len()) {
            term_key.iter_mut().zip(key).for_each(|(word, added)| *word = word.wrapping_add(*added));
        }
        self.integers
            .iter_mut()
            .filter(|_| !coefficient.is_one())
            .for_each(|integer| *integer = &*integer * coefficient);
        if limbs > 0 && !coefficient.is_one() {
            let factor = i128::from(short(coefficient));
            for value in self.packed.chunks_exact_mut(limbs) {
                value.iter_mut().fold(0, |carry, limb| {
                    let product = i128::from(*limb) * factor + carry;
                    *limb = product as u64;
                    product >> 64
                });
            }
        }
    }
}

pub fn short(coefficient: &Int) -> i64 {
    coefficient.small().expect("coefficients are packed only if those of the entries fit a word")
}
