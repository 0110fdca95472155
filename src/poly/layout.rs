//! Packed monomials: where each variable's exponent lies in a key of one or more words.
//!
//! Earlier variables take higher bits, so keys compare as their monomials do in lexicographic order,
//! and multiplying monomials is adding keys.

use std::sync::{Arc, LazyLock};

/// A variable: its index in the naturally sorted names.
pub type Var = u32;

/// Layouts with more variables than this find a key's non-zero exponents by scanning its bits.
const FEW_VARIABLES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub var: Var,
    word: u32,
    shift: u8,
    bits: u8,
}

impl Slot {
    /// The largest exponent that fits.
    #[inline]
    pub fn capacity(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    /// Its bits, counted from the lowest of the first word.
    pub fn places(self) -> std::ops::Range<usize> {
        let start = 64 * self.word as usize + usize::from(self.shift);
        start..start + usize::from(self.bits)
    }

    #[inline]
    pub fn get(self, key: &[u64]) -> u64 {
        key[self.word as usize] >> self.shift & self.capacity()
    }

    #[inline]
    pub fn clear(self, key: &mut [u64]) {
        key[self.word as usize] &= !(self.capacity() << self.shift);
    }

    /// The sum must fit the slot.
    #[inline]
    pub fn add(self, key: &mut [u64], exponent: u64) {
        key[self.word as usize] += exponent << self.shift;
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Layout {
    slots: Vec<Slot>,
    words: usize,
    /// The slot of each bit, from the top; empty with few variables.
    owners: Vec<u32>,
}

impl Layout {
    /// Room for the given degrees, which come in ascending order of variable.
    pub fn new(degrees: impl IntoIterator<Item = (Var, u64)>) -> Arc<Self> {
        let mut slots = Vec::new();
        let mut word = 0;
        let mut free = 64;
        for (var, degree) in degrees.into_iter().filter(|&(_, degree)| degree > 0) {
            let bits = (64 - degree.leading_zeros()) as u8;
            if bits > free {
                (word, free) = (word + 1, 64);
            }
            free -= bits;
            slots.push(Slot { var, word, shift: free, bits });
        }
        let words = word as usize + 1;
        let mut owners = Vec::new();
        if slots.len() > FEW_VARIABLES {
            owners.resize(64 * words, 0);
            for (index, slot) in slots.iter().enumerate() {
                let end = 64 * (slot.word as usize + 1) - usize::from(slot.shift);
                owners[end - usize::from(slot.bits)..end].fill(index as u32);
            }
        }
        Arc::new(Self { slots, words, owners })
    }

    /// The layout of constants.
    pub fn empty() -> Arc<Self> {
        static EMPTY: LazyLock<Arc<Layout>> = LazyLock::new(|| Layout::new([]));
        EMPTY.clone()
    }

    #[inline]
    pub fn words(&self) -> usize {
        self.words
    }

    #[inline]
    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    #[inline]
    pub fn slot(&self, var: Var) -> Option<Slot> {
        self.slots.binary_search_by_key(&var, |slot| slot.var).ok().map(|index| self.slots[index])
    }

    /// The key of a monomial that fits.
    pub fn key(&self, powers: &[(Var, u64)]) -> Vec<u64> {
        let mut key = vec![0; self.words];
        for &(var, exponent) in powers {
            self.slot(var).into_iter().for_each(|slot| slot.add(&mut key, exponent));
        }
        key
    }

    #[inline]
    pub fn has_few_variables(&self) -> bool {
        self.owners.is_empty()
    }

    /// Visits the non-zero exponents of a key in order, each with the index of its slot.
    #[inline(always)]
    pub fn for_each_power(&self, key: &[u64], visit: impl FnMut(usize, u64)) {
        self.for_each_power_from(0, key, visit)
    }

    /// The first slot in which two keys differ; that past the last if they are equal.
    #[inline]
    pub fn first_difference(&self, a: &[u64], b: &[u64]) -> usize {
        if self.has_few_variables() {
            return self.slots.iter().take_while(|slot| slot.get(a) == slot.get(b)).count();
        }
        let word = a.iter().zip(b).position(|(a, b)| a != b);
        word.map_or(self.slots.len(), |word| {
            self.owners[64 * word + (a[word] ^ b[word]).leading_zeros() as usize] as usize
        })
    }

    /// As `for_each_power`, from slot `first` on.
    #[inline(always)]
    pub fn for_each_power_from(&self, first: usize, key: &[u64], mut visit: impl FnMut(usize, u64)) {
        let Some(start) = self.slots.get(first) else { return };
        if self.has_few_variables() {
            for (index, slot) in (first..).zip(&self.slots[first..]) {
                let exponent = slot.get(key);
                if exponent != 0 {
                    visit(index, exponent);
                }
            }
            return;
        }
        let skipped = start.word as usize;
        let mut mask = u64::MAX >> (64 - start.shift - start.bits);
        for (&word, owners) in key[skipped..].iter().zip(self.owners[64 * skipped..].chunks_exact(64)) {
            let mut rest = word & std::mem::replace(&mut mask, u64::MAX);
            while rest != 0 {
                let index = owners[rest.leading_zeros() as usize] as usize;
                let shift = self.slots[index].shift;
                visit(index, rest >> shift);
                rest &= (1 << shift) - 1;
            }
        }
    }
}

/// Combines two lists that are sorted by variable; a missing entry counts as zero.
pub fn merge_powers<T: Copy + Default>(a: &[(Var, T)], b: &[(Var, T)], combine: impl Fn(T, T) -> T) -> Vec<(Var, T)> {
    let mut merged = Vec::with_capacity(a.len().max(b.len()));
    let mut i = 0;
    let mut j = 0;
    while i < a.len() || j < b.len() {
        let [x, y] = [a.get(i), b.get(j)].map(|power| power.copied().unwrap_or((Var::MAX, T::default())));
        let value = |power: (Var, T)| if power.0 == x.0.min(y.0) { power.1 } else { T::default() };
        merged.push((x.0.min(y.0), combine(value(x), value(y))));
        (i, j) = (i + usize::from(x.0 <= y.0), j + usize::from(y.0 <= x.0));
    }
    merged
}
