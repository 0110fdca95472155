//! A gcd from its images in one variable, by sparse interpolation in the others (Hu and Monagan).
//! It suits few terms of high degree.

use crate::Result;
use crate::field::{Element, Field, PrimeField, Residue, random_prime};
use crate::integer::Int;
use crate::kernel::{PRIME_BITS, Prime};
use crate::poly::{Poly, Var};
use crate::rates::COST;
use crate::reconstruct::few_terms::{self, TermSearch};
use crate::reconstruct::{Pointwise, Rounds, Sampler, if_lucky};
use crate::runtime::Runtime;
use crate::upoly::UPoly;
use std::sync::Arc;

/// The multiple of the gcd's primitive part in `main` whose leading coefficient is `lead`. `bounds` are on the gcd's
/// degrees. It is only probably right, and `None` if a choice was seen to be unlucky.
pub fn scaled_gcd(
    [a, b]: [&Poly; 2],
    lead: &Poly,
    main: Var,
    bounds: &[(Var, u64)],
    runtime: &Runtime,
) -> Result<Option<Poly>> {
    let bound = |var: Var| bounds.iter().find(|bound| bound.0 == var).map_or(0, |bound| bound.1);
    let sampler = sampler([a, b], lead, main, bound(main) as usize, runtime);
    let mut search = TermSearch::new(&sampler, &Int::ONE)?;
    let supports = loop {
        match if_lucky(search.advance(&sampler, |var| bound(var) + lead.degree_in(var)))? {
            Some(Some(supports)) => break supports,
            Some(None) => {}
            None => return Ok(None),
        }
    };
    // Mignotte's bound, and the bits that show a result to be stable, end a run that has gone wrong.
    let bits = a.log2_norm() + lead.log2_norm() + a.degrees().iter().map(|degree| degree.1 as f64).sum::<f64>() + 100.0;
    let [mut for_primes, mut random] = [sampler.random()?, sampler.random()?];
    let mut rounds = Rounds::drawn(bits as usize / (PRIME_BITS as usize - 1), 1, move || random_prime(&mut for_primes));
    let solve = |primes: &[Prime]| {
        primes.iter().map(|&prime| few_terms::image(&sampler, &supports, prime, 1, &mut random)).collect()
    };
    let found = rounds.run(usize::MAX, solve, |rounds: &mut Rounds| {
        rounds.is_stable()?.then(|| rounds.combine(runtime)).transpose()
    })?;
    Ok(found.map(|found| Poly::from_coefficients(main, few_terms::polys(&supports, found, &sampler.variables))))
}

/// Its inputs are `lead` and the coefficients of the two in `main`, and its outputs those of the scaled gcd.
fn sampler(polys: [&Poly; 2], lead: &Poly, main: Var, degree: usize, runtime: &Runtime) -> Sampler<'static> {
    let parts = polys.map(|poly| poly.split(main));
    let powers = parts.each_ref().map(|parts| Vec::from_iter(parts.keys().map(|&power| power as usize)));
    let inputs =
        Vec::from_iter([lead.clone()].into_iter().chain(parts.into_iter().flat_map(|parts| parts.into_values())));
    let cost = COST.euclid_pair * (polys[0].degree_in(main) * polys[1].degree_in(main)) as f64 + COST.pointwise_call;
    let function = move |field: PrimeField, values: &[Residue]| {
        let mut coefficients = values[1..].iter();
        let [a, b] = powers.each_ref().map(|powers| {
            let mut image = vec![Residue::ZERO; powers[powers.len() - 1] + 1];
            powers.iter().zip(&mut coefficients).for_each(|(&power, &value)| image[power] = value);
            Some(image).filter(|image| !image[image.len() - 1].is_zero()).map(|image| UPoly::new(field, image))
        });
        let gcd = Some(a?.gcd(&b?)).filter(|gcd| gcd.degree() == degree)?;
        Some(gcd.iter().map(|&coefficient| field.mul(coefficient, values[0])).collect())
    };
    let black_box =
        Pointwise { inputs: inputs.len(), outputs: degree + 1, cost, wiring: Vec::new(), function: Box::new(function) };
    Sampler::new(&inputs, Arc::new(black_box), runtime)
}
