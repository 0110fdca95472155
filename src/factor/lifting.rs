//! From the factors of an image in one variable, at an integer point, to factors over the integers in all variables.

use crate::Result;
use crate::field::{Field, PrimeField};
use crate::gcd::divisors::{Origin, Seed};
use crate::integer::Int;
use crate::poly::{Poly, Var};
use crate::random::Random;
use crate::reconstruct::Rounds;
use crate::upoly::UPoly;
use std::cell::OnceCell;

/// An integer point, with one variable left free.
pub struct IntegerPoint {
    pub main: Var,
    /// Those that are lifted, ascending.
    pub others: Vec<Var>,
    /// By variable.
    pub values: Vec<Int>,
}

impl IntegerPoint {
    /// With values below 2^`bits`.
    pub fn random(main: Var, others: Vec<Var>, variables: usize, bits: u32, random: &mut Random) -> Self {
        let mut value = || Int::from(random.i64(2..1 << bits) * if random.u64(0..2) == 0 { 1 } else { -1 });
        Self { main, others, values: (0..variables).map(|_| value()).collect() }
    }

    pub fn image(&self, poly: &Poly) -> Poly {
        poly.substitute(|var| (var != self.main).then(|| self.values[var as usize].clone()))
    }

    /// The factors that have these `images`, with their multiplicities. They are only likely to be right; `None` if the
    /// point is unlucky. `lift` works modulo one prime, and `lead` is a multiple of each leading coefficient.
    pub fn factors(
        &self,
        images: &[(Poly, i64)],
        lead: &Int,
        mut rounds: Rounds<PrimeField, Vec<Poly>>,
        mut lift: impl FnMut(&Origin, &[Seed]) -> Result<Option<Vec<Poly>>>,
    ) -> Result<Option<Vec<(Poly, i64)>>> {
        let found = Vec::from_iter(images.iter().map(|_| OnceCell::new()));
        let waiting = || (0..images.len()).filter(|&index| found[index].get().is_none());
        let mut solve = |&field: &PrimeField| {
            let values = self.others.iter().map(|&var| field.of(&self.values[var as usize])).collect();
            let origin = Origin { field, main: self.main, others: self.others.clone(), values };
            let seed = |index: usize| {
                let (image, multiplicity) = &images[index];
                let seed = Seed { image: UPoly::of(field, &image.dense()), multiplicity: *multiplicity as usize };
                (seed.image.degree() as u64 == image.total_degree()).then_some(seed)
            };
            let seeds: Option<Vec<Seed>> = waiting().map(seed).collect();
            let Some(lifted) = seeds.map_or(Ok(None), |seeds| lift(&origin, &seeds))? else { return Ok(None) };
            let mut all = vec![Poly::zero(); images.len()];
            waiting().zip(lifted).for_each(|(index, factor)| all[index] = factor);
            Ok(Some(all))
        };
        let accept = |rounds: &mut Rounds<_, _>| {
            for index in waiting() {
                let factor =
                    rounds.candidate(index, lead).filter(|factor| self.image(factor).primitive() == images[index].0);
                factor.map(|factor| found[index].set((factor, images[index].1)));
            }
            Ok(waiting().next().is_none().then_some(()))
        };
        if !images.is_empty() {
            rounds.run(usize::MAX, |fields| fields.iter().map(&mut solve).collect(), accept)?;
        }
        Ok(found.into_iter().map(OnceCell::into_inner).collect())
    }
}
