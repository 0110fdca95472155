//! Which factors modulo a prime power belong together (van Hoeij).
//!
//! For a true factor g, the coefficients of f·g′/g are small, and they are sums over g's local factors. So the 0–1
//! vectors of the true factors are short in a lattice with a column for each such coefficient. The columns are fed a
//! few bits at a time (Novocin), and rows that no short vector can use are dropped.

use super::hensel::reduced;
use super::lll;
use crate::integer::{Int, log2_sum};
use crate::runtime::Runtime;
use rustc_hash::FxHashMap;

/// A column grows by this many bits between two reductions, which leaves a float enough for its rounding errors.
const FED_BITS: u64 = 20;
/// A row is dropped only if its height exceeds the bound by this factor, which is far above those errors.
const MARGIN: f64 = 1.05;
/// A column's entries are known modulo at most 2 to this, and to as many bits after the point.
const WINDOW_BITS: u64 = 64;

/// A coefficient of f·g′/g for each local factor g, over the modulus.
pub struct LatticeColumn {
    /// In fixed point, with 128 bits more than are `available`.
    fractions: Vec<Int>,
    /// A true factor's sum is within 2 to minus this of an integer.
    pub available: u64,
}

/// The coefficients from the top of f·g′/g, by Newton's sums of powers. Reversed polynomials give those from the
/// bottom.
pub struct LogDerivatives {
    /// From the highest coefficient. The factors are monic.
    poly: Vec<Int>,
    logs: Vec<f64>,
    factors: Vec<Vec<Int>>,
    sums: Vec<Vec<Int>>,
    modulus: Int,
}

impl LogDerivatives {
    /// The lists come from the highest coefficient.
    pub fn new(poly: Vec<Int>, factors: impl Iterator<Item = Vec<Int>>, modulus: &Int) -> Self {
        let monic = |factor: Vec<Int>| {
            let inverse = factor[0].inverse_mod(modulus).expect("the prime divides neither end");
            if inverse.is_one() { factor } else { factor.iter().map(|term| &(term * &inverse) % modulus).collect() }
        };
        let factors: Vec<Vec<Int>> = factors.map(monic).collect();
        let sums = factors.iter().map(|factor| vec![Int::from(factor.len() as u64 - 1)]).collect();
        Self { logs: poly.iter().map(Int::log2).collect(), poly, factors, sums, modulus: modulus.clone() }
    }

    /// The bits that the next column would have; none once there is no more.
    pub fn next_available(&self) -> f64 {
        let depth = self.sums[0].len();
        if depth + 1 < self.poly.len() { self.modulus.log2() - bound_bits(&self.logs, depth) } else { 0.0 }
    }

    pub fn next_column(&mut self) -> LatticeColumn {
        let depth = self.sums[0].len();
        let available = self.next_available() as u64;
        let modulus = &self.modulus;
        let scale = Int::from(2u64).pow(available + 128);
        let leading = reduced(&self.poly[..=depth], modulus);
        let convolution =
            |a: &[Int], b: &[Int]| a.iter().zip(b.iter().rev()).fold(Int::ZERO, |sum, (a, b)| &sum + &(a * b));
        let fraction = |(factor, sums): (&Vec<Int>, &mut Vec<Int>)| {
            let newest = factor.get(depth).map_or(Int::ZERO, |term| term * &(depth as u64).into());
            sums.push(&-(&newest + &convolution(&factor[1..], &sums[1..])) % modulus);
            &(&(&convolution(&leading, sums) % modulus) * &scale) / modulus
        };
        LatticeColumn { fractions: self.factors.iter().zip(&mut self.sums).map(fraction).collect(), available }
    }
}

/// log₂ of a bound on the coefficient at this depth. That of f/(x − α) is the sum of fₖ·α^(depth − k) over k up to the
/// depth, and also minus the sum over the other k. One grows with |α| and the other falls, so at any radius the larger
/// bounds the smaller everywhere.
pub fn bound_bits(logs: &[f64], depth: usize) -> f64 {
    let sums = |radius: f64| {
        let term = |k: usize| logs[k] + (depth as f64 - k as f64) * radius;
        (log2_sum((0..=depth).map(term)), log2_sum((depth + 1..logs.len()).map(term)))
    };
    let widest = logs.iter().copied().fold(1.0, f64::max) + 2.0;
    let (mut low, mut high) = (-widest, widest);
    while high - low > 0.5 / depth as f64 {
        let (rising, falling) = sums((low + high) / 2.0);
        *(if rising < falling { &mut low } else { &mut high }) = (low + high) / 2.0;
    }
    let (rising, falling) = sums(high);
    rising.max(falling) + (logs.len() as f64).log2() + 0.01
}

/// A column as it stands in the lattice.
struct Window {
    /// Modulo 2¹²⁸, which stands for `period`.
    values: Vec<i128>,
    period: f64,
}

impl Window {
    fn new(column: &LatticeColumn, bits: u64) -> Self {
        let kept = bits.min(WINDOW_BITS);
        let window = |fraction: &Int| {
            let first = column.available - bits + kept;
            let value = fraction.big();
            let mut limbs = value.iter_u64_digits().skip(first as usize / 64);
            let [low, middle, high] = [(); 3].map(|()| u128::from(limbs.next().unwrap_or(0)));
            ((middle << 64 | low) >> (first % 64) | high << 64 << (64 - first % 64)) as i128
        };
        Self { values: column.fractions.iter().map(window).collect(), period: (kept as f64).exp2() }
    }

    /// The entry that is nearest to `rough`, for a row with these integers.
    fn entry(&self, weights: &[f64], rough: f64) -> f64 {
        let sum = weights
            .iter()
            .zip(&self.values)
            .fold(0i128, |sum, (&weight, value)| sum.wrapping_add(value.wrapping_mul((weight as i64).into())));
        let exact = sum as f64 * self.period / 128f64.exp2();
        exact + self.period * ((rough - exact) / self.period).round()
    }
}

/// Its rows span the vector of every true factor.
pub struct Knapsack {
    factors: usize,
    /// An integer for each local factor, and then an entry for each window.
    rows: Vec<Vec<f64>>,
    windows: Vec<Window>,
}

impl Knapsack {
    pub fn new(factors: usize) -> Self {
        let unit = |i: usize| (0..factors).map(|j| f64::from(i == j)).collect();
        Self { factors, rows: (0..factors).map(unit).collect(), windows: Vec::new() }
    }

    /// The local factors that no row tells apart, if there are no more such classes than rows. Every true factor is a
    /// union of classes.
    pub fn classes(&self) -> Option<Vec<Vec<usize>>> {
        let (mut places, mut classes) = (FxHashMap::default(), Vec::new());
        for factor in 0..self.factors {
            let place =
                *places.entry(Vec::from_iter(self.rows.iter().map(|row| row[factor] as i64))).or_insert(classes.len());
            classes.resize(classes.len().max(place + 1), Vec::new());
            classes[place].push(factor);
        }
        (classes.len() <= self.rows.len()).then_some(classes)
    }

    /// Returns whether the column told anything.
    pub fn feed(&mut self, column: &LatticeColumn, runtime: &Runtime) -> bool {
        let finest = Window::new(column, column.available);
        if self.rows.iter().all(|row| finest.entry(row, 0.0).abs() <= 2.0 * self.bound()) {
            return false;
        }
        let (mut bits, mut is_in_use) = (0, false);
        self.rows.iter_mut().for_each(|row| row.push(0.0));
        self.windows.push(Window { values: Vec::new(), period: 1.0 });
        let last = self.factors + self.windows.len() - 1;
        while bits < column.available && self.rows.len() > 1 {
            runtime.monitor.stop_if_cancelled();
            let gain = FED_BITS.min(column.available - bits);
            bits += gain;
            let window = Window::new(column, bits);
            self.rows.iter_mut().for_each(|row| row[last] = window.entry(row, row[last] * (gain as f64).exp2()));
            let period = window.period;
            self.windows[last - self.factors] = window;
            if self.rows.iter().all(|row| row[last].abs() <= 2.0 * self.bound()) {
                continue;
            }
            // Past the first bits every row is near an integer, and the period is too long to be of use.
            if !std::mem::replace(&mut is_in_use, true) {
                self.rows.push((0..=last).map(|place| if place == last { period } else { 0.0 }).collect());
            }
            let identity = runtime.identity("reduced lattice", |digest| {
                digest.stored(&self.rows);
                for window in &self.windows {
                    digest.bytes(bytemuck::cast_slice(&window.values));
                    digest.stored(&window.period);
                }
            });
            self.rows = runtime.memo(identity, || self.reduced());
        }
        if !is_in_use {
            self.rows.iter_mut().for_each(|row| _ = row.pop());
            self.windows.pop();
        }
        is_in_use
    }

    /// On the length of a true factor's vector, whose entries are at most one.
    fn bound(&self) -> f64 {
        MARGIN * ((self.factors + self.windows.len()) as f64).sqrt()
    }

    /// Rows are dropped by their exact entries, so a rounding error in the reduction only costs time.
    fn reduced(&mut self) -> Vec<Vec<f64>> {
        let bound = self.bound();
        lll::reduce(&mut self.rows, MARGIN * bound);
        for row in &mut self.rows {
            let (weights, entries) = row.split_at_mut(self.factors);
            entries.iter_mut().zip(&self.windows).for_each(|(entry, window)| *entry = window.entry(weights, *entry));
        }
        let triangle = lll::triangular(&self.rows);
        self.rows.truncate((0..triangle.len()).rposition(|i| triangle[i][i] <= bound).map_or(1, |last| last + 1));
        std::mem::take(&mut self.rows)
    }
}
