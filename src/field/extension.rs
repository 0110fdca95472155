//! The fields of pᵏ elements that fit a word. Algorithms that need random points turn to them when a prime has too few.

use super::dots;
use super::{Element, Field, JobField, PrimeField, Residue};
use crate::integer::Int;
use crate::kernel::Simd;
use crate::random::Random;
use crate::{Error, Result};
use std::fmt;
use std::iter::repeat_n;
use std::ops::Range;
use std::sync::Mutex;

/// A field of up to this many elements works on logarithms.
pub const MAX_TABLED_ORDER: u64 = 1 << 18;
const MAX_DEGREE: usize = 63;
/// Products over the prime's field win from this length on, for each digit if there are tables.
const LEN_PER_DIGIT: usize = 12;
/// The sizes of the fields that a job tries in turn, in bits. A small field is fast, and a large one rarely unlucky.
const SIZES: [u32; 5] = [15, 22, 30, 44, 63];
/// Before those, it tries the least extension of this many elements, or a prime field of that many.
const FIRST_ORDER: u64 = 1 << 10;
const LEAST_TRIED_ORDER: u64 = 1 << 6;

/// Work that is written once for every field.
pub trait InField {
    type Output;

    /// `None` if its random choices were unlucky.
    fn run<F: JobField>(&mut self, field: F) -> Result<Option<Self::Output>>;
}

/// Runs the job in larger and larger fields until it succeeds. Each contains the extension of this `degree`, and has
/// about `least_order` elements or more.
pub fn in_growing_fields<J: InField>(
    base: PrimeField,
    degree: u32,
    least_order: u64,
    job: &mut J,
) -> Result<J::Output> {
    let prime = base.prime();
    let fitting = (degree..).step_by(degree as usize).map_while(|degree| Some((degree, prime.checked_pow(degree)?)));
    let degrees = Vec::from_iter(fitting);
    let largest = degrees.last().ok_or_else(|| Error::limit("its field has more than 2^64 elements"))?;
    // The base field is so much faster than any other that it is tried whenever it has enough elements.
    let first =
        if degree == 1 && prime >= least_order.max(LEAST_TRIED_ORDER) { prime } else { least_order.max(FIRST_ORDER) };
    let larger = SIZES.into_iter().map(|bits| 1 << bits).filter(|&order| order > first);
    for wanted in [first].into_iter().chain(larger) {
        let (degree, _) = *degrees.iter().find(|&&(_, order)| order >= wanted).unwrap_or(largest);
        let result = if degree == 1 { job.run(base)? } else { job.run(ExtensionField::new(base, degree as usize))? };
        if let Some(result) = result {
            return Ok(result);
        }
    }
    Err(Error::limit("no point suits it in any field that fits a word"))
}

/// Polynomials in z modulo the prime, and modulo zᵏ less a `tail`. Each is known by its *code*: the integer whose
/// digits in base p are its coefficients. The prime is below 2³², since k is at least two.
struct Codes {
    prime: u64,
    /// ⌊2⁶⁴/p⌋, or one less.
    reciprocal: u64,
    order: u64,
    tail: Vec<u64>,
    tail_code: u64,
}

impl Codes {
    #[inline]
    fn div_rem(&self, word: u64) -> (u64, u64) {
        let quotient = ((u128::from(word) * u128::from(self.reciprocal)) >> 64) as u64;
        let rest = word - quotient * self.prime;
        if rest >= self.prime { (quotient + 1, rest - self.prime) } else { (quotient, rest) }
    }

    fn digits(&self, mut code: u64) -> impl Iterator<Item = u64> {
        self.tail.iter().map(move |_| {
            let digit;
            (code, digit) = self.div_rem(code);
            digit
        })
    }

    fn sub(&self, a: u64, b: u64) -> u64 {
        if self.prime == 2 {
            return a ^ b;
        }
        let mut difference = a.wrapping_sub(b);
        let mut place = 1;
        for (a, b) in self.digits(a).zip(self.digits(b)) {
            place *= self.prime;
            // A digit that wraps gains p, and borrows nothing.
            difference = difference.wrapping_add(if a < b { place } else { 0 });
        }
        difference
    }

    fn mul(&self, a: u64, b: u64) -> u64 {
        match self.tail.len() {
            _ if self.prime == 2 => self.binary_product(a, b),
            ..=4 => self.product::<8>(a, b),
            5..=16 => self.product::<32>(a, b),
            _ => self.product::<{ 2 * MAX_DEGREE }>(a, b),
        }
    }

    /// By Horner's rule on the bits of `a`.
    fn binary_product(&self, a: u64, b: u64) -> u64 {
        (0..u64::BITS - a.leading_zeros()).rev().fold(0, |sum, bit| {
            let doubled = if sum << 1 < self.order { sum << 1 } else { sum << 1 ^ self.order ^ self.tail_code };
            doubled ^ (b * (a >> bit & 1))
        })
    }

    /// `ROOM` is at least twice the degree.
    fn product<const ROOM: usize>(&self, a: u64, b: u64) -> u64 {
        let degree = self.tail.len();
        let (mut right, mut sums) = ([0; ROOM], [0; ROOM]);
        right.iter_mut().zip(self.digits(b)).for_each(|(slot, digit)| *slot = digit);
        // Products of digits that are over 2²⁹ would not add up within a word.
        let add = |sums: &mut [u64], factor: u64, digits: &[u64]| {
            let term = |digit: u64| if self.prime >> 29 == 0 { factor * digit } else { self.div_rem(factor * digit).1 };
            sums.iter_mut().zip(digits).for_each(|(sum, &digit)| *sum += term(digit));
        };
        for (shift, factor) in self.digits(a).enumerate().filter(|(_, factor)| *factor != 0) {
            add(&mut sums[shift..], factor, &right[..degree]);
        }
        for shift in (0..degree - 1).rev() {
            let top = self.div_rem(sums[shift + degree]).1;
            add(&mut sums[shift..], top, &self.tail);
        }
        sums[..degree].iter().rev().fold(0, |code, &sum| code * self.prime + self.div_rem(sum).1)
    }

    fn pow(&self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(base, square) } else { square }
        })
    }

    /// Rabin's test. Once z is fixed by the last power of Frobenius, the ring is a product of subfields, so a unit
    /// shows by its power. The code of z is p.
    fn is_field(&self) -> bool {
        let (z, degree) = (self.prime, self.tail.len() as u32);
        let is_moved = |part: u32| self.pow(self.sub(self.pow(z, z.pow(part)), z), self.order - 1) == 1;
        self.pow(z, self.order) == z && (1..degree).filter(|&part| degree.is_multiple_of(part)).all(is_moved)
    }

    /// Whether every unit of a small field is a power of z.
    fn is_generated_by_z(&self) -> bool {
        let units = self.order - 1;
        let divisors = (1..=units.isqrt()).filter(|&low| units.is_multiple_of(low)).flat_map(|low| [low, units / low]);
        divisors.filter(|&divisor| divisor < units).all(|divisor| self.pow(self.prime, divisor) != 1)
    }
}

/// An element is zero, or one more than its logarithm to the base z.
struct Logarithms {
    codes: Vec<u32>,
    of_codes: Vec<u32>,
    /// 1 − zᵏ for each k, after Zech.
    one_less: Vec<u32>,
    minus_one: u64,
}

impl Logarithms {
    fn new(field: &Codes) -> Self {
        let powers = std::iter::successors(Some(1), |&power| Some(field.mul(field.prime, power)));
        let codes = Vec::from_iter([0].into_iter().chain(powers).take(field.order as usize).map(|code| code as u32));
        let mut of_codes = vec![0; codes.len()];
        (0..).zip(&codes).for_each(|(element, &code)| of_codes[code as usize] = element);
        let one_less = codes[1..].iter().map(|&code| of_codes[field.sub(1, code.into()) as usize]).collect();
        Self { minus_one: of_codes[field.prime as usize - 1].into(), codes, of_codes, one_less }
    }

    #[inline]
    fn mul(&self, a: u64, b: u64) -> u64 {
        let units = self.one_less.len() as u64;
        let sum = (a + b).wrapping_sub(1);
        if a == 0 || b == 0 {
            0
        } else if sum > units {
            sum - units
        } else {
            sum
        }
    }

    /// a − b is a·(1 − b/a).
    #[inline]
    fn sub(&self, a: u64, b: u64) -> u64 {
        if a == 0 || b == 0 {
            return a + self.mul(b, self.minus_one);
        }
        let ratio = if b >= a { b - a } else { b + self.one_less.len() as u64 - a };
        self.mul(a, self.one_less[ratio as usize].into())
    }
}

struct Arithmetic {
    codes: Codes,
    logarithms: Option<Logarithms>,
}

/// Its elements are codes, or logarithms in a small field. A prime and a degree give the same field in every run.
#[derive(Clone, Copy)]
pub struct ExtensionField(&'static Arithmetic);

impl ExtensionField {
    /// The degree is at least two, and the order fits a word.
    pub fn new(base: PrimeField, degree: usize) -> Self {
        static KNOWN: Mutex<Vec<ExtensionField>> = Mutex::new(Vec::new());
        let prime = base.prime();
        let order = prime.pow(degree as u32);
        let mut known = KNOWN.lock().expect("no panic under this lock");
        if let Some(&field) = known.iter().find(|field| field.order() == order) {
            return field;
        }
        let is_small = order <= MAX_TABLED_ORDER;
        let mut random = fastrand::Rng::with_seed(order);
        let candidates = std::iter::repeat_with(|| {
            let tail = Vec::from_iter((0..degree).map(|_| random.u64(..prime)));
            let tail_code = tail.iter().rev().fold(0, |code, digit| code * prime + digit);
            Codes { prime, reciprocal: u64::MAX / prime, order, tail, tail_code }
        });
        let suits = |codes: &Codes| codes.is_field() && (!is_small || codes.is_generated_by_z());
        let codes = candidates.into_iter().find(suits).expect("there is no last candidate");
        let logarithms = is_small.then(|| Logarithms::new(&codes));
        let field = Self(Box::leak(Box::new(Arithmetic { codes, logarithms })));
        known.push(field);
        field
    }

    fn decoded(&self, code: u64) -> Residue {
        Residue(self.0.logarithms.as_ref().map_or(code, |table| table.of_codes[code as usize].into()))
    }
}

impl fmt::Debug for ExtensionField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GF({})", self.order())
    }
}

impl Field for ExtensionField {
    type Element = Residue;

    fn prime(&self) -> u64 {
        self.0.codes.prime
    }

    fn order(&self) -> u64 {
        self.0.codes.order
    }

    fn one(&self) -> Residue {
        Residue(1)
    }

    fn residue(&self, word: u64) -> Residue {
        self.decoded(self.0.codes.div_rem(word).1)
    }

    /// Whatever is no code is reduced modulo the prime.
    fn of(&self, integer: &Int) -> Residue {
        let is_code = !integer.is_negative() && integer.bits() <= 64 && (integer.to_i128() as u64) < self.order();
        let code = if is_code { integer.to_i128() } else { (integer % &self.prime().into()).to_i128() };
        self.decoded(code as u64)
    }

    fn lift(&self, a: Residue) -> u64 {
        self.0.logarithms.as_ref().map_or(a.0, |table| table.codes[a.0 as usize].into())
    }

    #[inline]
    fn sub(&self, a: Residue, b: Residue) -> Residue {
        Residue(self.0.logarithms.as_ref().map_or_else(|| self.0.codes.sub(a.0, b.0), |table| table.sub(a.0, b.0)))
    }

    #[inline]
    fn mul(&self, a: Residue, b: Residue) -> Residue {
        Residue(self.0.logarithms.as_ref().map_or_else(|| self.0.codes.mul(a.0, b.0), |table| table.mul(a.0, b.0)))
    }

    fn inv(&self, a: Residue) -> Residue {
        match self.0.logarithms {
            Some(_) if a.0 > 1 => Residue(self.order() + 1 - a.0),
            None if !a.is_zero() => self.pow(a, self.order() - 2),
            _ => a,
        }
    }

    fn dot(&self, a: &[Residue], b: &[Residue]) -> Residue {
        self.neg(a.iter().zip(b).fold(Residue::ZERO, |sum, (&a, &b)| self.sub(sum, self.mul(a, b))))
    }

    fn add_multiple(&self, target: &mut [Residue], source: &[Residue], factor: Residue) {
        let minus_factor = self.neg(factor);
        target.iter_mut().zip(source).for_each(|(sum, &term)| *sum = self.sub(*sum, self.mul(minus_factor, term)));
    }

    /// Long polynomials are multiplied over the prime's field, with room between their coefficients' digits (Kronecker).
    fn convolve(&self, a: &[Residue], b: &[Residue], range: Range<usize>) -> Vec<Residue> {
        if a.len().min(b.len()).min(range.len()) < self.transform_len() {
            return dots::by_dots(self, a, b, range);
        }
        let (codes, base) = (&self.0.codes, PrimeField::new(self.prime(), Simd::best()));
        let degree = codes.tail.len();
        let spread = |poly: &[Residue]| {
            let digits =
                poly.iter().flat_map(|&element| codes.digits(self.lift(element)).chain(repeat_n(0, degree - 1)));
            Vec::from_iter(digits.map(|digit| base.residue(digit)))
        };
        let stride = 2 * degree - 1;
        let element = |digits: &[Residue]| {
            self.decoded(digits.iter().rev().fold(0, |code, &digit| code * self.prime() + base.lift(digit)))
        };
        let overflow = self.pow(self.decoded(self.prime()), degree as u64);
        let product = base.convolve(&spread(a), &spread(b), range.start * stride..range.end * stride);
        let joined =
            |digits: &[Residue]| self.add(element(&digits[..degree]), self.mul(element(&digits[degree..]), overflow));
        product.chunks_exact(stride).map(joined).collect()
    }

    fn transform_len(&self) -> usize {
        if self.0.logarithms.is_some() { LEN_PER_DIGIT * self.0.codes.tail.len() } else { LEN_PER_DIGIT }
    }

    fn random_unit(&self, random: &mut Random) -> Residue {
        Residue(random.u64(1..self.order()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Simd;

    #[test]
    fn the_axioms_hold_with_and_without_tables() {
        let random = &mut Random::fixed(1);
        let sizes = [(2, 2), (2, 10), (3, 7), (101, 2), (2, 63), (3, 40), (101, 4), (65537, 3), (4_294_967_291, 2)];
        for (prime, degree) in sizes {
            let field = ExtensionField::new(PrimeField::new(prime, Simd::best()), degree);
            assert_eq!(field.lift(field.mul(field.residue(prime - 1), field.residue(prime + 1))), prime - 1);
            for _ in 0..50 {
                let [a, b] = [(); 2].map(|()| field.random_element(random));
                let c = field.random_unit(random);
                assert_eq!(field.mul(field.add(a, b), c), field.dot(&[a, c], &[c, b]), "{field:?}");
                assert_eq!(field.mul(c, field.inv(c)), field.one());
                assert_eq!(field.pow(field.sub(a, b), prime), field.sub(field.pow(a, prime), field.pow(b, prime)));
                assert_eq!([field.pow(a, field.order()), field.of(&field.lift(a).into())], [a; 2]);
            }
        }
    }
}
