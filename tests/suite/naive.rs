//! A reference that shares no code with the crate: polynomials as maps, determinants by Laplace expansion.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;
use std::fmt;

pub const NAMES: [&str; 6] = ["a", "b", "c", "x", "y", "z"];
pub const X: usize = 3;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Naive(pub BTreeMap<[u64; 6], BigInt>);

impl Naive {
    pub fn term(coefficient: impl Into<BigInt>, exponents: [u64; 6]) -> Self {
        Self::default().plus(&Self([(exponents, coefficient.into())].into()))
    }

    pub fn constant(value: impl Into<BigInt>) -> Self {
        Self::term(value, [0; 6])
    }

    pub fn power(var: usize, exponent: u64) -> Self {
        Self::term(1, std::array::from_fn(|k| if k == var { exponent } else { 0 }))
    }

    pub fn random(random: &mut fastrand::Rng, variables: &[usize], degree: u64, terms: usize, bits: u64) -> Self {
        (0..terms).fold(Self::default(), |sum, _| {
            let exponents = std::array::from_fn(|k| if variables.contains(&k) { random.u64(..=degree) } else { 0 });
            sum.plus(&Self::term(integer(random, bits), exponents))
        })
    }

    pub fn plus(mut self, other: &Self) -> Self {
        for (exponents, coefficient) in &other.0 {
            *self.0.entry(*exponents).or_default() += coefficient;
        }
        self.0.retain(|_, coefficient| !coefficient.is_zero());
        self
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for ((e, a), (f, b)) in self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right))) {
            *product.0.entry(std::array::from_fn(|k| e[k] + f[k])).or_default() += a * b;
        }
        product.plus(&Self::default())
    }

    pub fn negated(&self) -> Self {
        self.times(&Self::constant(-1))
    }

    /// From the lowest.
    pub fn coefficients(&self, var: usize) -> Vec<Self> {
        let mut all = vec![Self::default(); self.0.keys().map(|e| e[var] as usize + 1).max().unwrap_or(0)];
        for (exponents, coefficient) in &self.0 {
            all[exponents[var] as usize]
                .0
                .insert(std::array::from_fn(|k| if k == var { 0 } else { exponents[k] }), coefficient.clone());
        }
        all
    }
}

pub fn integer(random: &mut fastrand::Rng, bits: u64) -> BigInt {
    let magnitude = (0..bits).fold(BigInt::ZERO, |value, _| value * 2 + u8::from(random.bool()));
    if random.bool() { magnitude } else { -magnitude }
}

/// The documented text format.
impl fmt::Display for Naive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (exponents, coefficient)) in self.0.iter().rev().enumerate() {
            let power = |(name, &exponent): (&&str, &u64)| {
                (exponent > 0).then(|| if exponent == 1 { name.to_string() } else { format!("{name}^{exponent}") })
            };
            let mut factors: Vec<String> = NAMES.iter().zip(exponents).filter_map(power).collect();
            if factors.is_empty() || !coefficient.abs().is_one() {
                factors.insert(0, coefficient.abs().to_string());
            }
            write!(
                f,
                "{}{}",
                [["", "-"], [" + ", " - "]][index.min(1)][usize::from(coefficient.is_negative())],
                factors.join("*")
            )?;
        }
        if self.0.is_empty() { f.write_str("0") } else { Ok(()) }
    }
}

pub fn det(matrix: &[Vec<Naive>]) -> Naive {
    let mut minors = BTreeMap::from([(0u32, Naive::constant(1))]);
    for row in matrix {
        let mut next: BTreeMap<u32, Naive> = BTreeMap::new();
        for ((used, minor), (j, entry)) in
            minors.iter().flat_map(|minor| row.iter().enumerate().map(move |entry| (minor, entry)))
        {
            if used >> j & 1 == 0 {
                let term =
                    if (used >> j).count_ones() % 2 == 0 { minor.times(entry) } else { minor.times(entry).negated() };
                let sum = next.entry(used | 1 << j).or_default();
                *sum = term.plus(sum);
            }
        }
        minors = next;
    }
    minors.pop_first().unwrap().1
}

pub fn resultant(f: &Naive, g: &Naive, var: usize) -> Naive {
    let (f, g) = (f.coefficients(var), g.coefficients(var));
    if f.is_empty() || g.is_empty() {
        return Naive::default();
    }
    let size = f.len() + g.len() - 2;
    let row = |poly: &[Naive], shift: usize| {
        (0..size)
            .map(|j| j.checked_sub(shift).and_then(|k| poly.iter().rev().nth(k)).cloned().unwrap_or_default())
            .collect()
    };
    det(&(0..g.len() - 1)
        .map(|shift| row(&f, shift))
        .chain((0..f.len() - 1).map(|shift| row(&g, shift)))
        .collect::<Vec<_>>())
}

pub fn square<T>(n: usize, mut entry: impl FnMut(usize, usize) -> T) -> Vec<Vec<T>> {
    (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect()
}

pub fn product(a: &[Vec<Naive>], b: &[Vec<Naive>]) -> Vec<Vec<Naive>> {
    let entry = |row: &Vec<Naive>, j: usize| {
        row.iter().zip(b).fold(Naive::default(), |sum, (entry, other)| sum.plus(&entry.times(&other[j])))
    };
    a.iter().map(|row| (0..b[0].len()).map(|j| entry(row, j)).collect()).collect()
}

pub fn nested<T: fmt::Display>(matrix: &[Vec<T>]) -> String {
    let row = |row: &Vec<T>| format!("[{}]", row.iter().map(T::to_string).collect::<Vec<_>>().join(", "));
    format!("[{}]", matrix.iter().map(row).collect::<Vec<_>>().join(", "))
}
