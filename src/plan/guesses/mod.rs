//! Runners for polynomials, whose cost follows the result's true size, and not its bound. Each finds a candidate, and
//! confirms it at random primes and points, so its result is probable.

mod few_terms;
mod low_degrees;

pub use few_terms::FewTerms;
pub use low_degrees::LowDegrees;

use crate::domain::Context;
use crate::rates::SECONDS;
use crate::reconstruct::{Magnitude, Problem, Sampler};
use std::sync::{Arc, OnceLock};

/// What the guesses at one interpolation share.
pub struct Subject {
    problem: Arc<dyn Problem>,
    magnitude: Magnitude,
    names: Vec<String>,
    sampler: OnceLock<Sampler<'static>>,
}

impl Subject {
    pub fn new(problem: Arc<dyn Problem>, magnitude: Magnitude, names: &[String]) -> Arc<Self> {
        Arc::new(Self { problem, magnitude, names: names.to_vec(), sampler: OnceLock::new() })
    }

    /// A runner's first turn. It builds the sampler, unless another has.
    fn prepare(&self, context: &Context) -> &Sampler<'static> {
        self.sampler.get_or_init(|| context.stage("probes", || Sampler::of(&*self.problem, context)))
    }

    fn preparing_seconds(&self) -> f64 {
        if self.sampler.get().is_some() { 0.0 } else { Sampler::building_seconds(&*self.problem) }
    }

    fn sampler(&self) -> &Sampler<'static> {
        self.sampler.get().expect("the first turn has prepared it")
    }

    /// About the time for one of the problem's bounds on a degree.
    fn bound_seconds(&self) -> f64 {
        let terms: usize = self.problem.inputs().iter().map(|input| 1 + input.len()).sum();
        SECONDS.scanned_entry * (terms + self.problem.black_box().scratch()) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integer::{Int, Rational};
    use crate::kernel::Prime;
    use crate::plan::race::{Runner, Turn};
    use crate::poly::Poly;
    use crate::reconstruct::{BlackBox, Lattice, Terms};
    use crate::{Options, SimdLevel};

    /// Its outputs are its inputs, and its bounds are far too high.
    struct Echo(Vec<Poly>);

    impl Problem for Echo {
        fn inputs(&self) -> &[Poly] {
            &self.0
        }

        fn black_box(&self) -> Arc<dyn BlackBox> {
            crate::reconstruct::echo(self.0.len())
        }

        fn span(&self, lattice: &mut Lattice) -> bool {
            self.0.iter().for_each(|input| lattice.add_terms(&input.clone().with_constant_term()));
            true
        }

        fn max_weight(&self, weights: &[i64]) -> i64 {
            weights.iter().map(|weight| 1000 * weight.max(&0)).sum()
        }
    }

    fn finish<R: Runner<Vec<Terms>>>(mut runner: R, context: &Context) -> Vec<Poly> {
        loop {
            match runner.advance(context).unwrap() {
                Turn::Going => assert!(runner.next_seconds().is_finite()),
                Turn::Finished(finish) => {
                    return finish(context)
                        .unwrap()
                        .into_iter()
                        .map(|terms| terms.into_poly(context).unwrap())
                        .collect();
                }
                Turn::GaveUp => {
                    panic!("{} gave up with the seed {:?}", std::any::type_name::<R>(), context.options.seed)
                }
            }
        }
    }

    #[test]
    fn both_guesses_find_what_the_black_box_gives() {
        let mut random = fastrand::Rng::with_seed(5);
        let names = ["x", "y", "z"].map(String::from);
        // Modulo the first primes a result with this factor seems to be zero, and stable.
        let first_primes =
            Int::product(&Vec::from_iter(Prime::descending(1).take(5).map(|p| u64::from(p.get()).into())));
        for (round, simd) in SimdLevel::available().into_iter().cycle().take(24).enumerate() {
            let context =
                Context::new(&Options { simd, seed: Some(round as u64), pin: false, ..Options::default() }).unwrap();
            let variables = 1 + round as u32 % 3;
            let bits = [3, 200][round % 2];
            let inputs =
                [30, 4, 0].map(|terms| Poly::random(&mut random, variables, 9, terms, bits).shifted(&[(0, 7)]));
            let scale = if round % 8 == 7 { first_primes.clone() } else { Int::from(-3i64) };
            let magnitude = Magnitude::scaled(5000.0, Rational::from(scale.clone()));
            let subject = Subject::new(Arc::new(Echo(inputs.to_vec())), magnitude, &names);
            let expected = inputs.map(|input| input.scaled(&scale));
            context.install(|| {
                assert_eq!(finish(FewTerms::new(subject.clone(), f64::INFINITY), &context), expected);
                assert_eq!(finish(LowDegrees::new(subject, f64::INFINITY), &context), expected);
            });
            assert!(context.monitor.is_probable());
        }
    }
}
