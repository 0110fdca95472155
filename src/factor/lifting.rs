//! From the factors of an image in one variable, at an integer point, to factors over the integers in all variables.

use crate::field::{Field, ScalarField};
use crate::gcd::Projective;
use crate::gcd::divisors::{Origin, Seed};
use crate::integer::Int;
use crate::poly::{Poly, Var};
use crate::random::Random;
use crate::upoly::dense;

/// A lift that fails for this many primes has a point that is unlucky over the integers.
const UNLUCKY_PRIMES: usize = 2;

/// An integer point, with one variable left free.
pub struct Start {
    pub main: Var,
    /// Those that are lifted, ascending.
    pub others: Vec<Var>,
    /// By variable.
    pub values: Vec<Int>,
}

impl Start {
    /// With values below 2^`bits`.
    pub fn random(main: Var, others: Vec<Var>, variables: usize, bits: u32, random: &mut Random) -> Self {
        let mut value = || Int::from(random.i64(2..1 << bits) * if random.u64(0..2) == 0 { 1 } else { -1 });
        Self { main, others, values: (0..variables).map(|_| value()).collect() }
    }

    pub fn image(&self, poly: &Poly) -> Poly {
        poly.substitute(|var| (var != self.main).then(|| self.values[var as usize].clone()))
    }

    /// The factors that have these `images`, with their multiplicities. They are only likely to be right; `None` if the
    /// point is unlucky. `lift` works modulo each of the `primes`, and `lead` is a multiple of each leading coefficient.
    pub fn factors(
        &self,
        images: &[(Poly, i64)],
        lead: &Int,
        max_bits: f64,
        primes: impl Iterator<Item = ScalarField>,
        mut lift: impl FnMut(&Origin, &[Seed]) -> Option<Vec<Poly>>,
    ) -> Option<Vec<(Poly, i64)>> {
        let mut waiting = Vec::from_iter(images.iter().map(|image| (image, Projective::default())));
        let (mut found, mut failures, mut bits) = (Vec::new(), 0, 0.0);
        for m in primes {
            if waiting.is_empty() || failures == UNLUCKY_PRIMES || bits > 2.0 * max_bits + 200.0 {
                break;
            }
            let values = self.others.iter().map(|&var| m.of(&self.values[var as usize])).collect();
            let origin = Origin { modulus: m, main: self.main, others: self.others.clone(), values };
            let seed = |(image, multiplicity): &(Poly, i64)| Seed {
                image: dense::of(&m, &image.dense()),
                multiplicity: *multiplicity as usize,
            };
            let is_lucky = waiting.iter().all(|own| m.of(own.0.0.leading_coefficient()) != 0);
            let Some(lifted) =
                is_lucky.then(|| lift(&origin, &Vec::from_iter(waiting.iter().map(|own| seed(own.0))))).flatten()
            else {
                failures += 1;
                continue;
            };
            (failures, bits) = (0, bits + (m.prime() as f64).log2());
            let mut lifted = lifted.into_iter();
            waiting.retain_mut(|((image, multiplicity), known)| {
                known.push(&m, Vec::from_iter(lifted.next()));
                let factor = known
                    .candidate(lead)
                    .and_then(|mut polys| polys.pop())
                    .filter(|factor| self.image(factor).primitive() == *image);
                factor.map(|factor| found.push((factor, *multiplicity))).is_none()
            });
        }
        waiting.is_empty().then_some(found)
    }
}
