//! A hash table that sums products of terms, in machine words until they overflow.

use crate::integer::{Int, long};
use crate::sys::checkpoint;
use num_bigint::BigInt;
use num_traits::Zero;

const EMPTY: u32 = u32::MAX;

/// Terms as flat keys and coefficients, in any order.
pub type TermSlice<'a> = (&'a [u64], &'a [Int]);

pub struct Accumulator {
    words: usize,
    /// Open addressing: indices into `keys` and `sums`, at most half full.
    table: Vec<u32>,
    keys: Vec<u64>,
    sums: Vec<i128>,
    /// What did not fit in `sums`; as long as its last user needs.
    overflow: Vec<BigInt>,
}

impl Accumulator {
    pub fn new(words: usize, expected_terms: usize) -> Self {
        let table = vec![EMPTY; (2 * expected_terms).next_power_of_two().max(16)];
        Self { words, table, keys: Vec::new(), sums: Vec::new(), overflow: Vec::new() }
    }

    /// The number of distinct keys seen.
    pub fn len(&self) -> usize {
        self.sums.len()
    }

    pub fn key(&self, index: usize) -> &[u64] {
        &self.keys[index * self.words..][..self.words]
    }

    /// Adds `coefficient·key` times every one of `terms`. The sums of the keys must fit their layout.
    pub fn add_multiple(&mut self, key: &[u64], coefficient: &Int, terms: TermSlice) {
        checkpoint();
        // Constant word counts let the loops over a key unroll.
        match *key {
            [a] => self.add_multiple_with(&[a], &mut [0], coefficient, terms),
            [a, b] => self.add_multiple_with(&[a, b], &mut [0; 2], coefficient, terms),
            _ => self.add_multiple_with(key, &mut key.to_vec(), coefficient, terms),
        }
    }

    #[inline(always)]
    fn add_multiple_with(&mut self, key: &[u64], product: &mut [u64], coefficient: &Int, terms: TermSlice) {
        for (other_key, other) in terms.0.chunks_exact(key.len()).zip(terms.1) {
            for ((word, a), b) in product.iter_mut().zip(key).zip(other_key) {
                *word = a.wrapping_add(*b);
            }
            self.add_term(product, coefficient, other);
        }
    }

    /// Adds `a·b` at one key.
    #[inline(always)]
    pub fn add_term(&mut self, key: &[u64], a: &Int, b: &Int) {
        let index = self.find(key);
        if let (Int::Small(a), Int::Small(b)) = (a, b)
            && let Some(sum) = self.sums[index].checked_add(i128::from(*a) * i128::from(*b))
        {
            self.sums[index] = sum;
        } else {
            self.add_big(index, a, b);
        }
    }

    #[inline(never)]
    fn add_big(&mut self, index: usize, a: &Int, b: &Int) {
        if self.overflow.len() <= index {
            self.overflow.resize(index + 1, BigInt::ZERO);
        }
        let sum = &mut self.overflow[index];
        match (a, b) {
            (Int::Small(1), Int::Big(long)) => *sum += &**long,
            (Int::Small(-1), Int::Big(long)) => *sum -= &**long,
            (Int::Small(short), Int::Big(long)) | (Int::Big(long), Int::Small(short)) => *sum += &**long * *short,
            _ => *sum += long::product(&a.big(), &b.big()),
        }
    }

    #[inline(always)]
    fn home(&self, key: &[u64]) -> usize {
        let hash = key.iter().fold(0, |hash: u64, word| {
            let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as u64 ^ product as u64
        });
        (hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - self.table.len().trailing_zeros())) as usize
    }

    /// The key's index. A new key gets the next one.
    #[inline(always)]
    pub fn find(&mut self, key: &[u64]) -> usize {
        let mut place = self.home(key);
        while self.table[place] != EMPTY {
            let index = self.table[place] as usize;
            if self.keys[index * key.len()..][..key.len()].iter().zip(key).all(|(a, b)| a == b) {
                return index;
            }
            place = (place + 1) & (self.table.len() - 1);
        }
        self.table[place] = self.sums.len() as u32;
        key.iter().for_each(|&word| self.keys.push(word));
        self.sums.push(0);
        if 2 * self.sums.len() > self.table.len() {
            self.grow();
        }
        self.sums.len() - 1
    }

    #[cold]
    fn grow(&mut self) {
        self.table = vec![EMPTY; 2 * self.table.len()];
        for index in 0..self.len() {
            let mut place = self.home(self.key(index));
            while self.table[place] != EMPTY {
                place = (place + 1) & (self.table.len() - 1);
            }
            self.table[place] = index as u32;
        }
    }

    /// The sum for one key, which starts again from zero.
    pub fn take(&mut self, index: usize) -> Int {
        let sum = std::mem::take(&mut self.sums[index]);
        match self.overflow.get_mut(index).filter(|big| !big.is_zero()) {
            Some(big) => (std::mem::take(big) + sum).into(),
            None => sum.into(),
        }
    }

    /// The non-zero terms, in the order in which their keys first came.
    pub fn finish(mut self) -> (Vec<u64>, Vec<Int>) {
        self.table = Vec::new();
        let mut coefficients = Vec::with_capacity(self.len());
        for index in 0..self.len() {
            let coefficient = self.take(index);
            if !coefficient.is_zero() {
                if coefficients.len() < index {
                    self.keys
                        .copy_within(index * self.words..(index + 1) * self.words, coefficients.len() * self.words);
                }
                coefficients.push(coefficient);
            }
        }
        self.keys.truncate(coefficients.len() * self.words);
        self.keys.shrink_to_fit();
        coefficients.shrink_to_fit();
        (self.keys, coefficients)
    }
}
