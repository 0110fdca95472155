//! Triangular bases of lattices that hold m times every vector, so that entries count modulo m (Domich, Kannan and Trotter).

use crate::integer::Int;
use crate::kernel::{PRIME_BITS, Simd, add_multiple};

/// Entries past its end are zero.
#[derive(Clone)]
pub enum Row {
    /// For a modulus that fits a lane.
    Words(Vec<u64>),
    /// These are reduced only when they are read.
    Long(Vec<Int>),
}

/// Any positive integer.
pub struct Modulus {
    pub value: Int,
    word: Option<u32>,
    simd: Simd,
}

impl Modulus {
    pub fn new(value: Int, simd: Simd) -> Self {
        let word = value.small().filter(|_| value.bits() <= PRIME_BITS.into()).map(|word| word as u32);
        Self { value, word, simd }
    }

    pub fn fits_lanes(&self) -> bool {
        self.word.is_some()
    }

    fn residue(&self, integer: &Int) -> Int {
        if integer.is_zero() { Int::ZERO } else { integer % &self.value }
    }

    fn word_of(&self, integer: &Int) -> u64 {
        self.residue(integer).small().expect("it is below the modulus") as u64
    }

    pub fn row<'a>(&self, entries: impl IntoIterator<Item = &'a Int>) -> Row {
        match self.word {
            Some(_) => Row::Words(entries.into_iter().map(|entry| self.word_of(entry)).collect()),
            None => Row::Long(entries.into_iter().cloned().collect()),
        }
    }

    /// From zero to the modulus.
    pub fn entry(&self, row: &Row, column: usize) -> Int {
        match row {
            Row::Words(words) => words.get(column).map_or(Int::ZERO, |&word| word.into()),
            Row::Long(entries) => entries.get(column).map_or(Int::ZERO, |entry| self.residue(entry)),
        }
    }

    /// In the columns from `first` on.
    pub fn add_multiple(&self, target: &mut Row, factor: &Int, source: &Row, first: usize) {
        match (target, source, self.word) {
            (Row::Words(target), Row::Words(source), Some(modulus)) if first < source.len() => {
                target.resize(target.len().max(source.len()), 0);
                add_multiple(
                    self.simd,
                    modulus,
                    self.word_of(factor) as u32,
                    &source[first..],
                    &mut target[first..source.len()],
                );
            }
            (Row::Long(target), Row::Long(source), _) => {
                target.resize(target.len().max(source.len()), Int::ZERO);
                let pairs = target.iter_mut().zip(source).skip(first).filter(|pair| !pair.1.is_zero());
                pairs.for_each(|(sum, term)| *sum = &*sum + &(factor * term));
            }
            _ => {}
        }
    }

    pub fn reduced(&self, mut row: Row) -> Row {
        if let Row::Long(entries) = &mut row {
            entries.iter_mut().for_each(|entry| *entry = self.residue(entry));
        }
        row
    }

    /// Of rows that count as zero before the column `first`.
    fn combination(&self, terms: [(&Int, Option<&Row>); 2], first: usize) -> Row {
        let mut sum = self.row([]);
        for (factor, row) in terms.into_iter().filter(|term| !self.residue(term.0).is_zero()) {
            row.into_iter().for_each(|row| self.add_multiple(&mut sum, factor, row, first));
        }
        self.reduced(sum)
    }
}

/// It begins as m times the unit vectors. Rows may go on beyond its columns, and those entries follow along.
pub struct Basis<'a> {
    pub modulus: &'a Modulus,
    /// Each divides the modulus.
    pub pivots: Vec<Int>,
    /// Only the entries after the pivot count. `None` has only zeros there.
    pub rows: Vec<Option<Row>>,
}

impl<'a> Basis<'a> {
    pub fn new(order: usize, modulus: &'a Modulus) -> Self {
        Self { modulus, pivots: vec![modulus.value.clone(); order], rows: vec![None; order] }
    }

    pub fn is_whole(&self) -> bool {
        self.pivots.iter().all(Int::is_one)
    }

    /// Adds a vector to the lattice. Returns its least multiple that was there before, and that multiple of it less its
    /// combination of the old rows, of which only the further entries count.
    pub fn insert(&mut self, mut vector: Row) -> (Int, Row) {
        crate::sys::checkpoint();
        let (modulus, mut multiple) = (self.modulus, Int::ONE);
        for (column, (pivot, row)) in self.pivots.iter_mut().zip(&mut self.rows).enumerate() {
            let entry = modulus.entry(&vector, column);
            if entry.is_zero() {
                continue;
            }
            if let Some(quotient) = entry.div_exact(pivot) {
                row.iter().for_each(|row| modulus.add_multiple(&mut vector, &-quotient.clone(), row, column + 1));
                continue;
            }
            let common = entry.gcd(pivot);
            let (own, other) = (&entry / &common, &*pivot / &common);
            let first = own.inverse_mod(&other).expect("they are coprime");
            let second = &(&Int::ONE - &(&first * &own)) / &other;
            let old = row.take();
            *row = Some(modulus.combination([(&first, Some(&vector)), (&second, old.as_ref())], column + 1));
            vector = modulus.combination([(&other, Some(&vector)), (&-own, old.as_ref())], column + 1);
            (*pivot, multiple) = (common, &multiple * &other);
        }
        (multiple, vector)
    }
}
