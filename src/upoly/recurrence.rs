//! The shortest linear recurrence of a sequence, by the algorithm of Berlekamp and Massey. It is the rational
//! reconstruction that Euclid's algorithm gives, but it need not start again for each new term.

use crate::field::ScalarField;
use crate::kernel::{PRIME_BITS, Simd, add_multiple, checkpoint};

/// What the terms lie in. An operation gives `None` if it cannot be done, such as the inverse of a zero divisor.
pub trait Ring {
    type Element: Clone + PartialEq;

    fn zero(&self) -> Self::Element;
    fn one(&self) -> Self::Element;
    fn product(&self, a: &Self::Element, b: &Self::Element) -> Option<Self::Element>;
    fn inverse(&self, a: &Self::Element) -> Option<Self::Element>;
    /// Σ aₖ·bₙ₋ₖ, where bₙ is the last of `b`.
    fn convolution(&self, a: &[Self::Element], b: &[Self::Element]) -> Option<Self::Element>;
    fn subtract_multiple(
        &self,
        target: &mut [Self::Element],
        source: &[Self::Element],
        factor: &Self::Element,
    ) -> Option<()>;
}

pub struct Recurrence<R: Ring> {
    pub terms: Vec<R::Element>,
    /// The denominator of the terms' power series, from its constant term, which is one.
    pub denominator: Vec<R::Element>,
    /// Exceeds the numerator's degree, and is at least the denominator's.
    pub length: usize,
    /// The denominator before the last change of length, the inverse of its error then, and the terms since.
    fallback: Vec<R::Element>,
    fallback_scale: R::Element,
    fallback_age: usize,
}

impl<R: Ring> Recurrence<R> {
    pub fn new(ring: &R) -> Self {
        let one = ring.one();
        Self {
            terms: Vec::new(),
            denominator: vec![one.clone()],
            length: 0,
            fallback: vec![one.clone()],
            fallback_scale: one,
            fallback_age: 0,
        }
    }

    /// Whether two more terms have agreed with it than it took to find it.
    pub fn is_settled(&self) -> bool {
        self.terms.len() >= 2 * self.length + 2
    }

    pub fn push(&mut self, term: R::Element, ring: &R) -> Option<()> {
        checkpoint();
        self.terms.push(term);
        self.fallback_age += 1;
        let error = ring.convolution(&self.denominator, &self.terms)?;
        if error == ring.zero() {
            return Some(());
        }
        let before = (2 * self.length < self.terms.len()).then(|| self.denominator.clone());
        self.denominator.resize(self.denominator.len().max(self.fallback.len() + self.fallback_age), ring.zero());
        let factor = ring.product(&error, &self.fallback_scale)?;
        ring.subtract_multiple(&mut self.denominator[self.fallback_age..], &self.fallback, &factor)?;
        if let Some(before) = before {
            (self.fallback, self.fallback_scale, self.fallback_age) = (before, ring.inverse(&error)?, 0);
            self.length = self.terms.len() - self.length;
        }
        Some(())
    }
}

impl Recurrence<ScalarField> {
    pub fn of(terms: impl IntoIterator<Item = u64>, m: &ScalarField) -> Self {
        let mut recurrence = Self::new(m);
        terms.into_iter().for_each(|term| recurrence.push(term, m).expect("a field has every inverse"));
        recurrence
    }

    /// The monic polynomial of degree `length` that annihilates the sequence, from its lowest coefficient.
    pub fn annihilator(&self) -> Vec<u64> {
        (0..=self.length).rev().map(|k| self.denominator.get(k).copied().unwrap_or(0)).collect()
    }
}

impl Ring for ScalarField {
    type Element = u64;

    fn zero(&self) -> u64 {
        0
    }

    fn one(&self) -> u64 {
        self.one()
    }

    fn product(&self, a: &u64, b: &u64) -> Option<u64> {
        Some(self.mul(*a, *b))
    }

    fn inverse(&self, a: &u64) -> Option<u64> {
        Some(self.inv(*a))
    }

    fn convolution(&self, a: &[u64], b: &[u64]) -> Option<u64> {
        if self.get() >> PRIME_BITS == 0 {
            // This many products of such residues fit a word, in which the compiler can take several at once.
            const SHORT_RUN: usize = 1 << (64 - 2 * PRIME_BITS);
            let product = |(&a, &b): (&u64, &u64)| u64::from(a as u32) * u64::from(b as u32);
            let sum = |(a, b): (&[u64], &[u64])| a.iter().zip(b.iter().rev()).map(product).sum::<u64>();
            let total: u128 = a.chunks(SHORT_RUN).zip(b.rchunks(SHORT_RUN)).map(|run| u128::from(sum(run))).sum();
            return Some(self.lift(self.reduce_wide(total as i128)));
        }
        /// This many products of residues fit in 127 bits.
        const RUN: usize = 128;
        let sum = |(a, b): (&[u64], &[u64])| {
            a.iter().zip(b.iter().rev()).map(|(&a, &b)| u128::from(a) * u128::from(b)).sum::<u128>()
        };
        let runs = a.chunks(RUN).zip(b.rchunks(RUN)).map(sum);
        Some(self.lift(runs.fold(0, |total, sum| self.add(total, self.reduce_wide(sum as i128)))))
    }

    fn subtract_multiple(&self, target: &mut [u64], source: &[u64], factor: &u64) -> Option<()> {
        // Probes work modulo primes of the lanes. Checks take longer ones, and so stay apart from the kernels.
        if self.get() >> PRIME_BITS == 0 {
            let (len, minus_factor) = (source.len().min(target.len()), self.lift(self.neg(*factor)));
            add_multiple(Simd::best(), self.get() as u32, minus_factor as u32, &source[..len], &mut target[..len]);
        } else {
            target.iter_mut().zip(source).for_each(|(own, &other)| *own = self.sub(*own, self.mul(other, *factor)));
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fibonaccis_numbers_after_a_false_start() {
        let m = ScalarField::new(1_000_003);
        let recurrence = Recurrence::of([7, 1, 1, 2, 3, 5, 8, 13].map(|term| m.residue(term)), &m);
        let annihilator = Vec::from_iter(recurrence.annihilator().into_iter().map(|c| m.balanced(c).small().unwrap()));
        assert!(recurrence.is_settled());
        assert_eq!(annihilator, [0, -1, -1, 1]);
    }

    #[test]
    fn a_long_sum_of_powers_has_their_polynomial_at_both_widths() {
        for m in [ScalarField::new((1 << PRIME_BITS) - 3), ScalarField::descending().next().unwrap()] {
            let roots = Vec::from_iter((1..=150).map(|k| m.neg(m.residue(k))));
            let sums = (0..310).map(|power| roots.iter().fold(0, |sum, &root| m.add(sum, m.pow(root, power))));
            assert_eq!(Recurrence::of(sums, &m).annihilator(), crate::upoly::dense::with_roots(&m, &roots));
        }
    }
}
