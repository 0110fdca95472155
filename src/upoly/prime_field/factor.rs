//! Factoring modulo a prime: by distinct degrees with baby steps and giant steps (Kaltofen and Shoup), and then by
//! random splitting (Cantor and Zassenhaus).

use super::PrimeField;
use super::quotient::{Composition, Quotient};
use crate::random::Random;
use crate::upoly::dense::trimmed;

const X: [u64; 2] = [0, 1];

/// A monic, square-free polynomial as products of its irreducible factors of equal degree.
pub struct ByDegree {
    field: PrimeField,
    /// x^p modulo the polynomial.
    frobenius: Vec<u64>,
    parts: Vec<(usize, Vec<u64>)>,
}

impl PrimeField {
    /// x^p − x modulo a monic polynomial, which is a multiple of each of its linear factors.
    fn vanishing_everywhere(&self, monic: &[u64]) -> Vec<u64> {
        let ring = Quotient::new(*self, monic.to_vec());
        let x = ring.reduce(&X);
        self.sub(&ring.pow(&x, self.prime), &x)
    }

    fn roots_of_split(&self, monic: Vec<u64>, random: &mut Random) -> Vec<u64> {
        let parts = Vec::from_iter((monic.len() > 1).then_some((1, monic)));
        ByDegree { field: *self, frobenius: X.to_vec(), parts }
            .factors(random)
            .iter()
            .map(|factor| self.minus(0, factor[0]))
            .collect()
    }

    /// The distinct roots of a polynomial that is not constant.
    pub fn roots(&self, poly: &[u64], random: &mut Random) -> Vec<u64> {
        let monic = self.monic(poly);
        self.roots_of_split(self.gcd(self.vanishing_everywhere(&monic), monic), random)
    }

    /// `None` unless a monic polynomial has as many distinct roots as its degree.
    pub fn all_roots(&self, monic: &[u64], random: &mut Random) -> Option<Vec<u64>> {
        self.vanishing_everywhere(monic).is_empty().then(|| self.roots_of_split(monic.to_vec(), random))
    }

    /// The monic irreducible factors of a polynomial that is not zero, with their multiplicities.
    pub fn factors(&self, poly: &[u64], random: &mut Random, tick: &dyn Fn()) -> Vec<(Vec<u64>, i64)> {
        let (mut rest, mut found, mut scale) = (self.monic(poly), Vec::new(), 1);
        while rest.len() > 1 {
            let simple = self.div_rem(&rest, &self.gcd(rest.clone(), self.derivative(&rest))).0;
            // What is left of multiplicities that the prime divides is a power of it.
            if simple.len() == 1 {
                (rest, scale) = (rest.into_iter().step_by(self.prime as usize).collect(), scale * self.prime as i64);
                continue;
            }
            for factor in self.by_degree(simple, tick).factors(random) {
                let mut multiplicity = 0;
                while let (quotient, remainder) = self.div_rem(&rest, &factor)
                    && remainder.is_empty()
                {
                    (rest, multiplicity) = (quotient, multiplicity + scale);
                }
                found.push((factor, multiplicity));
            }
        }
        found
    }

    /// `tick` is called between pieces of work.
    pub fn by_degree(&self, poly: Vec<u64>, tick: &dyn Fn()) -> ByDegree {
        let ring = Quotient::new(*self, poly);
        let (x, frobenius) = (ring.reduce(&X), ring.pow(&ring.reduce(&X), self.prime));
        // Step k is x^(p^k). Once that is x again, every degree divides k.
        let (mut babies, mut giant, most) = (vec![x], frobenius.clone(), (ring.degree() / 2).isqrt().max(1));
        let mut step = None;
        while babies.len() < most && giant != babies[0] {
            tick();
            let next = match babies.len() {
                1 => ring.pow(&giant, self.prime),
                _ => step.get_or_insert_with(|| Composition::new(&ring, &frobenius, most)).apply(&giant),
            };
            babies.push(std::mem::replace(&mut giant, next));
        }
        let (mut rest, mut parts, mut done) = (Quotient::new(*self, ring.modulus.clone()), Vec::new(), 0);
        let (stride, mut step) = (giant.clone(), None);
        while 2 * (done + 1) <= rest.degree() {
            tick();
            if done > 0 {
                giant = step
                    .get_or_insert_with(|| Composition::new(&ring, &stride, rest.degree() / 2 / babies.len()))
                    .apply(&giant);
            }
            // The difference of steps j and k is a multiple of the factors whose degrees divide j − k.
            let reduced = rest.reduce(&giant);
            let differences = Vec::from_iter(babies.iter().rev().map(|baby| self.sub(&reduced, baby)));
            let product = differences.iter().fold(vec![1], |product, difference| rest.mul(&product, difference));
            let mut common = self.gcd(rest.modulus.clone(), product);
            let left = (common.len() > 1).then(|| self.div_rem(&rest.modulus, &common).0);
            for difference in differences {
                done += 1;
                let own = match common.len() - 1 {
                    0 => continue,
                    degree if degree < 2 * done => {
                        parts.push((degree, std::mem::replace(&mut common, vec![1])));
                        continue;
                    }
                    _ => self.gcd(difference, common.clone()),
                };
                common = self.div_rem(&common, &own).0;
                parts.extend((own.len() > 1).then_some((done, own)));
            }
            match left {
                Some(left) if left.len() == 1 => return ByDegree { field: *self, frobenius, parts },
                Some(left) => rest = Quotient::new(*self, left),
                None => continue,
            }
            babies.iter_mut().for_each(|baby| *baby = rest.reduce(baby));
        }
        parts.push((rest.degree(), rest.modulus));
        ByDegree { field: *self, frobenius, parts }
    }
}

impl ByDegree {
    /// One for each irreducible factor.
    pub fn degrees(&self) -> Vec<usize> {
        self.parts.iter().flat_map(|(degree, product)| vec![*degree; (product.len() - 1) / degree]).collect()
    }

    pub fn factors(&self, random: &mut Random) -> Vec<Vec<u64>> {
        let mut found = Vec::new();
        for (degree, product) in &self.parts {
            self.split(*degree, product.clone(), Vec::new(), random, &mut found);
        }
        found
    }

    /// The `trace` lies in the prime field modulo each factor, and after a shift is a square for about half of them.
    fn split(&self, degree: usize, product: Vec<u64>, trace: Vec<u64>, random: &mut Random, found: &mut Vec<Vec<u64>>) {
        if product.len() - 1 == degree {
            return found.push(product);
        }
        let (field, ring) = (&self.field, Quotient::new(self.field, product));
        let mut trace = ring.reduce(&trace);
        loop {
            if trace.len() <= 1 {
                trace = self.random_trace(degree, &ring, random);
            }
            let shifted = field.add(&trace, &[random.u64(0..field.prime)]);
            let test = if field.prime == 2 { shifted } else { field.sub(&ring.pow(&shifted, field.prime / 2), &[1]) };
            let half = field.gcd(ring.modulus.clone(), test);
            if (2..ring.modulus.len()).contains(&half.len()) {
                self.split(degree, field.div_rem(&ring.modulus, &half).0, trace.clone(), random, found);
                return self.split(degree, half, trace, random, found);
            }
        }
    }

    fn random_trace(&self, degree: usize, ring: &Quotient, random: &mut Random) -> Vec<u64> {
        if degree == 1 {
            return X.to_vec();
        }
        let (field, step) = (&self.field, Composition::new(ring, &ring.reduce(&self.frobenius), degree - 1));
        let start = trimmed((0..ring.degree()).map(|_| random.u64(0..field.prime)).collect());
        (1..degree).fold(start.clone(), |trace, _| field.add(&start, &step.apply(&trace)))
    }
}
