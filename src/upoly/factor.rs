//! Factoring over a finite field: by distinct degrees with baby steps and giant steps (Kaltofen and Shoup), and then by
//! random splitting (Cantor and Zassenhaus).

use super::residue_ring::Composition;
use super::{ResidueRing, UPoly};
use crate::field::{JobField, PrimeField, Residue};
use crate::random::Random;
use crate::sys::parallel::*;

/// From this degree on, the two parts of a splitting are tasks of their own.
const PARALLEL_DEGREE: usize = 200;

/// A monic, square-free polynomial as products of its irreducible factors of equal degree.
pub struct ByDegree<F: JobField = PrimeField> {
    /// x^p modulo the polynomial.
    frobenius: UPoly<F>,
    parts: Vec<(usize, UPoly<F>)>,
}

impl<F: JobField> UPoly<F> {
    /// x^p − x modulo this, which is a multiple of each of its linear factors.
    fn vanishing_everywhere(&self) -> Self {
        let ring = ResidueRing::new(self.clone());
        let x = ring.reduce(&Self::x(self.field));
        &ring.pow(&x, self.field.order()) - &x
    }

    fn roots_of_split(self, random: &mut Random) -> Vec<Residue> {
        let field = self.field;
        let parts = Vec::from_iter((self.degree() > 0).then_some((1, self)));
        let factors = ByDegree { frobenius: Self::x(field), parts }.factors(random);
        factors.iter().map(|factor| field.neg(factor[0])).collect()
    }

    /// The distinct roots of a polynomial that is not zero.
    pub fn roots(&self, random: &mut Random) -> Vec<Residue> {
        self.vanishing_everywhere().gcd(self).roots_of_split(random)
    }

    /// `None` unless it has as many distinct roots as its degree.
    pub fn all_roots(&self, random: &mut Random) -> Option<Vec<Residue>> {
        self.vanishing_everywhere().is_zero().then(|| self.monic().roots_of_split(random))
    }

    /// The monic irreducible factors of a polynomial that is not zero, with their multiplicities.
    pub fn factors(&self, random: &mut Random) -> Vec<(Self, i64)> {
        self.factors_by(random, Self::by_degree)
    }

    /// The same with the caller's way to `by_degree`.
    pub fn factors_by(&self, random: &mut Random, by_degree: impl Fn(&Self) -> ByDegree<F>) -> Vec<(Self, i64)> {
        let mut rest = self.monic();
        let mut found = Vec::new();
        let mut scale = 1;
        while rest.degree() > 0 {
            let simple = rest.square_free();
            // What is left of multiplicities that the prime divides is a power of it.
            if simple.degree() == 0 {
                let root =
                    |&coefficient: &Residue| self.field.pow(coefficient, self.field.order() / self.field.prime());
                rest = self.sibling(rest.iter().step_by(self.field.prime() as usize).map(root).collect());
                scale *= self.field.prime() as i64;
                continue;
            }
            for factor in by_degree(&simple).factors(random) {
                let mut multiplicity = 0;
                while let (quotient, remainder) = rest.div_rem(&factor)
                    && remainder.is_zero()
                {
                    rest = quotient;
                    multiplicity += scale;
                }
                found.push((factor, multiplicity));
            }
        }
        found
    }

    /// Of a monic, square-free polynomial that is not constant.
    pub fn by_degree(&self) -> ByDegree<F> {
        self.by_degree_in_steps(&mut |step| step())
    }

    /// The same, with each costly step passed through `run`, which may know its result from an earlier run.
    pub fn by_degree_in_steps(&self, run: &mut dyn FnMut(&mut dyn FnMut() -> Self) -> Self) -> ByDegree<F> {
        let ring = ResidueRing::new(self.clone());
        let order = self.field.order();
        let x = ring.reduce(&Self::x(self.field));
        let frobenius = ring.pow(&x, order);
        // Step k is x^(p^k). Once that is x again, every degree divides k.
        let mut babies = vec![x];
        let mut giant = frobenius.clone();
        let mut step = None;
        let most = (ring.degree() / 2).isqrt().max(1);
        while babies.len() < most && giant != babies[0] {
            let next = run(&mut || match babies.len() {
                1 => ring.pow(&giant, order),
                _ => step.get_or_insert_with(|| Composition::new(&ring, &frobenius, most)).apply(&giant),
            });
            babies.push(std::mem::replace(&mut giant, next));
        }
        let mut rest = ResidueRing::new(self.clone());
        let mut parts = Vec::new();
        let mut done = 0;
        let (stride, mut step) = (giant.clone(), None);
        while 2 * (done + 1) <= rest.degree() {
            if done > 0 {
                let uses = rest.degree() / 2 / babies.len();
                giant = run(&mut || step.get_or_insert_with(|| Composition::new(&ring, &stride, uses)).apply(&giant));
            }
            // The difference of steps j and k is a multiple of the factors whose degrees divide j − k.
            let reduced = rest.reduce(&giant);
            let differences = Vec::from_iter(babies.iter().rev().map(|baby| &reduced - baby));
            let product =
                || differences.iter().fold(Self::one(self.field), |all, difference| rest.mul(&all, difference));
            let mut common = run(&mut || rest.modulus.gcd(&product()));
            if common.degree() > 0 {
                rest = ResidueRing::new(&rest.modulus / &common);
                babies.iter_mut().for_each(|baby| *baby = rest.reduce(baby));
            }
            for difference in differences {
                done += 1;
                let (degree, part) = match common.degree() {
                    0 => continue,
                    degree if degree < 2 * done => (degree, common.clone()),
                    _ => (done, run(&mut || difference.gcd(&common))),
                };
                common = &common / &part;
                parts.extend((part.degree() > 0).then_some((degree, part)));
            }
        }
        parts.extend((rest.degree() > 0).then_some((rest.degree(), rest.modulus)));
        ByDegree { frobenius, parts }
    }
}

impl<F: JobField> ByDegree<F> {
    /// One for each irreducible factor.
    pub fn degrees(&self) -> Vec<usize> {
        self.parts.iter().flat_map(|(degree, product)| vec![*degree; product.degree() / degree]).collect()
    }

    pub fn factors(&self, random: &mut Random) -> Vec<UPoly<F>> {
        let no_trace = UPoly::zero(self.frobenius.field);
        self.parts
            .iter()
            .flat_map(|(degree, product)| self.split(*degree, product.clone(), &no_trace, random))
            .collect()
    }

    /// The `trace` lies in the field modulo each factor, and after a shift is a square for about half of them.
    fn split(&self, degree: usize, product: UPoly<F>, trace: &UPoly<F>, random: &mut Random) -> Vec<UPoly<F>> {
        if product.degree() == degree {
            return vec![product];
        }
        let field = product.field;
        let ring = ResidueRing::new(product);
        let mut trace = ring.reduce(trace);
        loop {
            if trace.degree() == 0 {
                trace = self.random_trace(degree, &ring, random);
            }
            let shifted = &trace + &trace.sibling(vec![field.random_element(random)]);
            let test = if field.prime() == 2 {
                // The trace down to the field of two elements.
                let scaled = shifted.scaled(field.random_unit(random));
                (1..field.order().ilog2()).fold(scaled.clone(), |sum, _| &scaled + &ring.mul(&sum, &sum))
            } else {
                &ring.pow(&shifted, field.order() / 2) - &UPoly::one(field)
            };
            let half = ring.modulus.gcd(&test);
            if !(1..ring.degree()).contains(&half.degree()) {
                continue;
            }
            let split = |part: UPoly<F>, random: &mut Random| self.split(degree, part, &trace, random);
            let other = &ring.modulus / &half;
            if ring.degree() < PARALLEL_DEGREE {
                return [split(other, random), split(half, random)].concat();
            }
            let mut forked = random.fork();
            return <[_; 2]>::from(join(|| split(other, random), || split(half, &mut forked))).concat();
        }
    }

    fn random_trace(&self, degree: usize, ring: &ResidueRing<F>, random: &mut Random) -> UPoly<F> {
        let field = ring.modulus.field;
        if degree == 1 {
            return UPoly::x(field);
        }
        let step = Composition::new(ring, &ring.reduce(&self.frobenius), degree - 1);
        let start = UPoly::new(field, (0..ring.degree()).map(|_| field.random_element(random)).collect());
        (1..degree).fold(start.clone(), |trace, _| &start + &step.apply(&trace))
    }
}
