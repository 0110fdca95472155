//! Factors modulo a power of a prime, by quadratic lifting in a tree. Polynomials are lists from the lowest
//! coefficient.

use crate::field::Field;
use crate::integer::Int;
use crate::poly::Poly;
use crate::runtime::Runtime;
use crate::store::stored_by_fields;
use crate::sys::parallel::*;
use crate::upoly::UPoly;

/// Products with a shorter factor than this are taken term by term.
const PACKED_LEN: usize = 12;

pub fn product(a: &[Int], b: &[Int]) -> Vec<Int> {
    let len = (a.len() + b.len()).saturating_sub(1);
    if a.len().min(b.len()) >= PACKED_LEN {
        let mut product = (&Poly::univariate(0, a.to_vec()) * &Poly::univariate(0, b.to_vec())).dense();
        product.resize(len, Int::ZERO);
        return product;
    }
    let mut product = vec![Int::ZERO; len];
    for (shift, factor) in a.iter().enumerate() {
        product[shift..]
            .iter_mut()
            .zip(b)
            .for_each(|(coefficient, other)| *coefficient = &*coefficient + &(factor * other));
    }
    product
}

pub fn reduced(a: &[Int], modulus: &Int) -> Vec<Int> {
    a.iter().map(|coefficient| coefficient % modulus).collect()
}

/// Division by a monic polynomial modulo an integer.
struct Divisor<'a> {
    poly: Vec<Int>,
    modulus: &'a Int,
    /// The power series of one over the reversed polynomial, unless that is short.
    inverse: Vec<Int>,
}

impl<'a> Divisor<'a> {
    /// For quotients of at most `len` coefficients.
    fn new(poly: &[Int], len: usize, modulus: &'a Int) -> Self {
        let poly = reduced(poly, modulus);
        let reversed = Vec::from_iter(poly.iter().rev().cloned());
        let mut inverse = Vec::from_iter((poly.len() >= PACKED_LEN).then_some(Int::ONE));
        while (1..len).contains(&inverse.len()) {
            let known = inverse.len();
            let next = len.min(2 * inverse.len());
            let mut error = product(&reversed[..next.min(reversed.len())], &inverse);
            error.resize(next, Int::ZERO);
            let correction = product(&reduced(&error[known..], modulus), &inverse[..next - known]);
            inverse.extend(correction[..next - known].iter().map(|term| &-term % modulus));
        }
        Self { poly, modulus, inverse }
    }

    fn remainder(&self, mut a: Vec<Int>) -> Vec<Int> {
        let degree = self.poly.len() - 1;
        let len = a.len().saturating_sub(degree);
        if self.inverse.is_empty() {
            for start in (0..len).rev() {
                let factor = &a[start + degree] % self.modulus;
                a[start..]
                    .iter_mut()
                    .zip(&self.poly[..degree])
                    .for_each(|(coefficient, term)| *coefficient = &*coefficient - &(&factor * term));
            }
        } else if len > 0 {
            let top = Vec::from_iter(a[degree..].iter().rev().map(|term| term % self.modulus));
            let mut quotient = reduced(&product(&top, &self.inverse[..len])[..len], self.modulus);
            quotient.reverse();
            let low = product(&quotient[..len.min(degree)], &self.poly[..degree]);
            a.iter_mut().zip(low).for_each(|(coefficient, term)| *coefficient = &*coefficient - &term);
        }
        reduced(&a[..degree.min(a.len())], self.modulus)
    }
}

/// A monic product of some of the factors.
struct FactorNode {
    poly: Vec<Int>,
    halves: Option<Box<[FactorNode; 2]>>,
    /// For each half, the inverse of the other modulo it.
    inverses: [Vec<Int>; 2],
}

/// One step from a modulus m to m·`gain`.
struct HenselStep {
    modulus: Int,
    gain: Int,
    /// The inverses hold modulo the first, and must hold modulo the product of both.
    inverse_step: Option<[Int; 2]>,
}

impl FactorNode {
    fn new(images: &[UPoly]) -> (Self, UPoly) {
        if let [image] = images {
            return (Self { poly: image.lifted(), halves: None, inverses: Default::default() }, image.clone());
        }
        let sums = Vec::from_iter(images.iter().scan(0, |sum, image| {
            *sum += image.len() - 1;
            Some(*sum)
        }));
        let count = sums.partition_point(|sum| 2 * sum <= sums[sums.len() - 1]);
        let (first, second) = images.split_at(count.clamp(1, images.len() - 1));
        let ((left, a), (right, b)) = (Self::new(first), Self::new(second));
        let of_a = a.inverse_mod(&b).expect("the factors are coprime");
        let of_b = &(&UPoly::one(a.field) - &(&of_a * &a)) / &b;
        let whole = &a * &b;
        (
            Self { poly: whole.lifted(), halves: Some([left, right].into()), inverses: [of_b.lifted(), of_a.lifted()] },
            whole,
        )
    }

    /// `poly` is already right for the new modulus.
    fn lift(&mut self, step: &HenselStep, runtime: &Runtime) {
        let Some(halves) = &mut self.halves else { return };
        let polys = halves.each_mut().map(|half| std::mem::take(&mut half.poly));
        let known = Halves { halves: polys, inverses: std::mem::take(&mut self.inverses) };
        let identity = runtime.identity("lifted halves", |digest| {
            digest.stored(&self.poly);
            digest.stored(&known);
            digest.stored(step);
        });
        let lifted = runtime.memo(identity, || known.lifted(&self.poly, step));
        let [left, right] = &mut **halves;
        ([left.poly, right.poly], self.inverses) = (lifted.halves, lifted.inverses);
        join(|| left.lift(step, runtime), || right.lift(step, runtime));
    }

    fn leaves<'a>(&'a self, found: &mut Vec<&'a [Int]>) {
        match &self.halves {
            Some(halves) => halves.iter().for_each(|half| half.leaves(found)),
            None => found.push(&self.poly),
        }
    }
}

/// The polynomials of a node's halves, and its inverses.
struct Halves {
    halves: [Vec<Int>; 2],
    inverses: [Vec<Int>; 2],
}

stored_by_fields!(Halves { halves, inverses });
stored_by_fields!(HenselStep { modulus, gain, inverse_step });

impl Halves {
    fn lifted(mut self, whole: &[Int], step: &HenselStep) -> Self {
        let error = |whole: &[Int], part: Vec<Int>, known: &Int, gain: &Int| {
            let at = |k: usize| &(&(whole.get(k).unwrap_or(&Int::ZERO) - &part[k]) / known) % gain;
            Vec::from_iter((0..part.len()).map(at))
        };
        let correct = |poly: &mut Vec<Int>, change: Vec<Int>, known: &Int| {
            poly.resize(poly.len().max(change.len()), Int::ZERO);
            poly.iter_mut().zip(change).for_each(|(coefficient, term)| *coefficient = &*coefficient + &(&term * known));
        };
        let widest = step.inverse_step.as_ref().map_or(step.gain.clone(), |[known, gain]| known * gain);
        let divisors = self.halves.each_ref().map(|half| Divisor::new(half, whole.len(), &widest));
        if let Some([known, gain]) = &step.inverse_step {
            let [mut sum, mut other] = [0, 1].map(|side| product(&self.inverses[side], &divisors[1 - side].poly));
            if sum.len() < other.len() {
                std::mem::swap(&mut sum, &mut other);
            }
            correct(&mut sum, other, &Int::ONE);
            let error = error(&[Int::ONE], sum, known, gain);
            for (inverse, divisor) in self.inverses.iter_mut().zip(&divisors) {
                correct(inverse, reduced(&divisor.remainder(product(inverse, &error)), gain), known);
            }
        }
        let error = error(whole, product(&self.halves[0], &self.halves[1]), &step.modulus, &step.gain);
        for ((half, inverse), divisor) in self.halves.iter_mut().zip(&self.inverses).zip(&divisors) {
            correct(half, reduced(&divisor.remainder(product(inverse, &error)), &step.gain), &step.modulus);
        }
        self
    }
}

pub struct HenselTree {
    root: FactorNode,
    prime: Int,
    pub exponent: u64,
    inverse_exponent: u64,
    pub modulus: Int,
}

impl HenselTree {
    pub fn new(images: &[UPoly]) -> Self {
        let prime = Int::from(images[0].field.prime());
        Self { root: FactorNode::new(images).0, modulus: prime.clone(), prime, exponent: 1, inverse_exponent: 1 }
    }

    /// In the order of the images.
    pub fn factors(&self) -> Vec<&[Int]> {
        let mut found = Vec::new();
        self.root.leaves(&mut found);
        found
    }

    /// At most doubles the exponent, and at most doubles the last gain.
    pub fn advance(&mut self, poly: &[Int], wanted: u64, runtime: &Runtime) {
        let gain = (wanted - self.exponent).min(self.exponent).min(2 * self.inverse_exponent);
        let missing = self.exponent.min(2 * self.inverse_exponent) - self.inverse_exponent;
        let inverse_step = (gain > self.inverse_exponent)
            .then(|| [self.inverse_exponent, missing].map(|exponent| self.prime.pow(exponent)));
        self.inverse_exponent += if inverse_step.is_some() { missing } else { 0 };
        let step = HenselStep { modulus: self.modulus.clone(), gain: self.prime.pow(gain), inverse_step };
        (self.modulus, self.exponent) = (&step.modulus * &step.gain, self.exponent + gain);
        let inverse = poly[poly.len() - 1].inverse_mod(&self.modulus).expect("the prime is lucky");
        self.root.poly =
            poly.iter().map(|coefficient| &(&(coefficient % &self.modulus) * &inverse) % &self.modulus).collect();
        self.root.lift(&step, runtime);
    }
}
