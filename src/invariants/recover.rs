//! A rational function from its values modulo primes. Its support is found one variable at a time, each step as the
//! null vector of N − H·D at random points; further primes then give the coefficients.

use super::Map;
use super::orbit::{Monomial, monomial_value, plain, random_point};
use crate::algebra::Random;
use crate::algebra::modular::Point;
use crate::algebra::{Fraction, PolyBuilder, Var, euclid};
use crate::engine::{Crt, ModMatrix, random_prime};
use crate::kernel::{Prime, Simd};
use rayon::prelude::*;

const MAX_DEGREE: usize = 60;
const MAX_UNKNOWNS: usize = 7000;
const MAX_PRIMES: usize = 400;
/// Points in a row at which a function may be undefined.
const PATIENCE: usize = 8;

/// A value modulo the point's prime; `None` at an unlucky point.
pub type Evaluator<'a> = Box<dyn Fn(&Point) -> Option<u32> + Sync + 'a>;

pub struct Function<'a> {
    pub map: &'a Map,
    /// Those that it may depend on.
    pub variables: Vec<Var>,
    /// `None` at an unlucky point.
    pub value: Evaluator<'a>,
}

impl Function<'_> {
    /// The larger of the degrees above and below, along a random line in the `moving` variables: the depth at which
    /// Thiele's continued fraction predicts its next value.
    pub fn degree(&self, moving: &[Var], random: &mut Random) -> Option<u64> {
        let p = random_prime(random);
        let [origin, direction] = [(); 2].map(|()| random_point(self.map, p, random));
        let (m, mut nodes) = (origin.modulus, Vec::<(u32, u32)>::new());
        'points: for _ in 0..2 * MAX_DEGREE + PATIENCE {
            let (t, mut point) = (m.random_unit(random), origin.clone());
            moving.iter().for_each(|&var| point.set(var, m.add(origin.get(var), m.mul(t, direction.get(var)))));
            let (Some(mut value), t) = ((self.value)(&point), plain(&origin, t)) else { continue };
            for (depth, &(node, coefficient)) in nodes.iter().enumerate() {
                match (value == coefficient, depth + 1 == nodes.len()) {
                    (true, true) => return Some(nodes.len() as u64 / 2),
                    (true, false) => continue 'points,
                    _ => value = p.mul(p.sub(t, node), p.inv(p.sub(value, coefficient))),
                }
            }
            nodes.push((t, value));
        }
        None
    }

    /// The coefficients on these supports, above and then below, with the first `free` variables random and the others
    /// as in `base`.
    fn fit(
        &self,
        supports: &[Vec<Monomial>; 2],
        free: usize,
        base: &Point,
        simd: Simd,
        random: &mut Random,
    ) -> Option<Vec<u32>> {
        let (p, unknowns) = (Prime::new(base.modulus.get() as u32), supports[0].len() + supports[1].len());
        let streams = Vec::from_iter((0..unknowns + 2).map(|_| random.fork()));
        let row = |mut random: Random| {
            let mut point = base.clone();
            let value = (0..PATIENCE).find_map(|_| {
                self.variables[..free].iter().for_each(|&var| point.set(var, base.modulus.random_unit(&mut random)));
                (self.value)(&point)
            })?;
            let at: Vec<u32> = self.variables.iter().map(|&var| plain(&point, point.get(var))).collect();
            let at = &at;
            Some(
                supports
                    .iter()
                    .zip([1, p.neg(value)])
                    .flat_map(|(support, factor)| {
                        support.iter().map(move |monomial| p.mul(factor, monomial_value(p, monomial, at)))
                    })
                    .collect(),
            )
        };
        let rows: Vec<Vec<u32>> = streams.into_par_iter().map(row).collect::<Option<_>>()?;
        <[_; 1]>::try_from(ModMatrix::null_space(simd, p, &rows, unknowns)).ok().map(|[vector]| vector)
    }

    /// Most likely right; `None` if it is too large or a choice was unlucky.
    pub fn recover(&self, simd: Simd, random: &mut Random) -> Option<Fraction> {
        let (total, first) = (self.degree(&self.variables, random)?, random_prime(random));
        let (base, mut supports) = (random_point(self.map, first, random), [(); 2].map(|()| vec![Monomial::new()]));
        for (done, &var) in self.variables.iter().enumerate() {
            let degree = self.degree(&[var], random)?;
            let longer = |monomial: &Monomial| {
                (0..=degree.min(total.saturating_sub(monomial.iter().sum())))
                    .map(|exponent| [&monomial[..], &[exponent]].concat())
                    .collect::<Vec<_>>()
            };
            supports = supports.map(|support| support.iter().flat_map(longer).collect());
            if supports[0].len() + supports[1].len() > MAX_UNKNOWNS {
                return None;
            }
            if degree > 0 {
                let mut coefficients = self.fit(&supports, done + 1, &base, simd, random)?.into_iter();
                supports.iter_mut().for_each(|support| support.retain(|_| coefficients.next() != Some(0)));
            }
        }
        let (mut primes, mut images) = (Vec::new(), Vec::new());
        for _ in 0..MAX_PRIMES {
            let prime = random_prime(random);
            if primes.contains(&prime) {
                continue;
            }
            let image = self.fit(&supports, self.variables.len(), &random_point(self.map, prime, random), simd, random);
            // The last coefficient is the one that the null vector sets to one.
            let Some(image) = image.filter(|image| image.last() == Some(&1)) else {
                primes.first()?;
                continue;
            };
            primes.push(prime);
            images.push(image);
            let crt = Crt::new(&primes);
            let residues: Vec<_> = (0..images[0].len())
                .map(|j| crt.combine(&images.iter().map(|image| image[j]).collect::<Vec<_>>(), &mut Vec::new()))
                .collect();
            if let Some((numerators, _)) =
                euclid::reconstruct_all(&residues, crt.modulus()).filter(|_| primes.len() > 1)
            {
                let mut numerators = numerators.into_iter();
                let [above, below] = supports.each_ref().map(|support| {
                    let mut builder = PolyBuilder::default();
                    support.iter().zip(&mut numerators).for_each(|(monomial, value)| {
                        builder.push(value, self.variables.iter().copied().zip(monomial.iter().copied()))
                    });
                    Fraction::from(builder.finish())
                });
                let (found, fresh) = (above.over(below), random_point(self.map, random_prime(random), random));
                if fresh.fraction(&found).map(|value| plain(&fresh, value)) == (self.value)(&fresh) {
                    return Some(found);
                }
            }
        }
        None
    }
}
