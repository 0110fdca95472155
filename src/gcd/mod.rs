//! Greatest common divisors of polynomials. Images in one variable bound the gcd's degrees first, which
//! proves coprimality at once and settles most divisors with one trial division.

mod cancel;
pub mod divisors;
pub mod finite;
mod images;
mod interpolate;
mod lifting;
mod lowest_terms;

pub use cancel::cancel;
pub use images::GcdImages;

use crate::poly::{Poly, Var, merge_powers};
use crate::random::Random;
use crate::runtime::Runtime;
use crate::slices::Sorting;
use crate::sys::checkpoint;
use crate::{Error, Result};
use images::coordinates_for;
use lifting::Part;
use num_integer::Integer;

/// Lifting holds dense images in two variables. If those have more coefficients than this, and than this many for each
/// term, images in one variable are faster.
const SPARSE_PLANE: u64 = 4000;
const PLANE_PER_TERM: u64 = 30;
/// A round fails only by a chance of about the degree over a 60-bit prime, or at a small value of a variable.
const ROUNDS: usize = 24;

/// The gcd, with a positive leading coefficient.
pub fn gcd(a: &Poly, b: &Poly) -> Result<Poly> {
    if a.is_zero() || b.is_zero() {
        let other = if a.is_zero() { b } else { a }.clone();
        return Ok(if other.leading_coefficient().is_negative() { -other } else { other });
    }
    let monomials = [a, b].map(Poly::monomial_content);
    let mut monomial = merge_powers(&monomials[0], &monomials[1], u64::min);
    monomial.retain(|&(_, exponent)| exponent > 0);
    let contents = [a, b].map(Poly::content);
    let content = contents[0].gcd(&contents[1]);
    // Long polynomials are not copied just to find them coprime.
    if a.len() == 1
        || b.len() == 1
        || a.len() + b.len() > 1000 && GcdImages::new(a, coordinates_for([a, b])).prove_coprime(b)
    {
        return Ok(Poly::term(content, &monomial));
    }
    let [a, b] =
        [(a, 0), (b, 1)].map(|(poly, index)| poly.clone().unshifted(&monomials[index]).divided_by(&contents[index]));
    Ok(primitive_gcd(&a, &b)?.shifted(&monomial).scaled(&content))
}

/// The gcd of several, smallest first so that it is soon known to be one.
pub fn gcd_of<'a>(polys: impl IntoIterator<Item = &'a Poly>) -> Result<Poly> {
    let mut polys: Vec<&Poly> = polys.into_iter().collect();
    polys.order_by_key(|poly| poly.len());
    let mut common = Poly::zero();
    for poly in polys {
        common = gcd(&common, poly)?;
        if common.is_one() {
            break;
        }
    }
    Ok(common)
}

/// The gcd of the coefficients in `var`.
pub fn content_in(poly: &Poly, var: Var) -> Result<Poly> {
    gcd_of(poly.split(var).values())
}

/// The gcd of two polynomials without integer or monomial content, whose leading coefficients are positive.
pub fn primitive_gcd(a: &Poly, b: &Poly) -> Result<Poly> {
    if a == b {
        return Ok(a.clone());
    }
    let (a_degrees, b_degrees) = (a.degrees(), b.degrees());
    if images::shared(&a_degrees, &b_degrees).is_empty() {
        return Ok(Poly::one());
    }
    let variables = a_degrees.iter().chain(&b_degrees).map(|&(var, _)| var as usize + 1).max().unwrap_or(0);
    if let Some(common) = deflated_gcd(a, b, variables)? {
        return Ok(common);
    }
    if !images::are_affordable(&a_degrees, &b_degrees) {
        return Err(Error::limit("the degrees are too high to bring a fraction to lowest terms"));
    }
    // Every result is proved by its degrees and by division, so an unlucky point only costs another round.
    let mut random = Random::fixed((a.len() * 31 + b.len()) as u64);
    for round in 0..ROUNDS {
        checkpoint();
        let Some(bounds) = GcdImages::at(a, images::random_point(variables, &mut random)).gcd_degrees(b) else {
            continue;
        };
        if bounds.is_empty() {
            return Ok(Poly::one());
        }
        for (divisor, degrees, other) in [(a, &a_degrees, b), (b, &b_degrees, a)] {
            if *degrees == bounds && other.div_exact(divisor).is_some() {
                return Ok(divisor.clone());
            }
        }
        if let Some(common) = candidate(a, b, &bounds, variables, round, &mut random)?
            && common.degrees() == bounds
            && a.div_exact(&common).is_some()
            && b.div_exact(&common).is_some()
        {
            return Ok(common);
        }
    }
    Err(Error::other(format!("no gcd was found at {ROUNDS} random points"))
        .hint("this is a bug; please report it with the input"))
}

/// The gcd through smaller exponents, if some variable occurs only in powers of a higher power.
fn deflated_gcd(a: &Poly, b: &Poly, variables: usize) -> Result<Option<Poly>> {
    let mut strides = vec![0u64; variables];
    for poly in [a, b] {
        for (key, _) in poly.terms() {
            poly.for_each_power(key, |var, exponent| {
                let stride = &mut strides[var as usize];
                if *stride != 1 {
                    *stride = stride.gcd(&exponent);
                }
            });
        }
    }
    if strides.iter().all(|&stride| stride <= 1) {
        return Ok(None);
    }
    let rescale = |poly: &Poly, operation: fn(u64, u64) -> u64| {
        poly.map_terms(|coefficient, powers| {
            powers.iter_mut().for_each(|(var, exponent)| *exponent = operation(*exponent, strides[*var as usize]));
            coefficient.clone()
        })
    };
    let common = primitive_gcd(&rescale(a, |e, s| e / s), &rescale(b, |e, s| e / s))?;
    Ok(Some(rescale(&common, |e, s| e * s)))
}

/// The gcd, unless a random choice was unlucky. Lifting the cofactor fails if that has a content, so only the first
/// round tries it. After half the rounds, sparse interpolation takes over from lifting.
fn candidate(
    a: &Poly,
    b: &Poly,
    bounds: &[(Var, u64)],
    variables: usize,
    round: usize,
    random: &mut Random,
) -> Result<Option<Poly>> {
    let occurs = |var: Var| bounds.iter().any(|bound| bound.0 == var);
    if !a.variables().into_iter().chain(b.variables()).all(occurs) {
        let values: Vec<i64> = (0..variables).map(|_| random.i64(2..1 << 12)).collect();
        let [a, b] = [a, b].map(|poly| poly.substitute(|var| (!occurs(var)).then(|| values[var as usize].into())));
        return Ok(Some(gcd(&a, &b)?.primitive()));
    }
    let degrees = merge_powers(&a.degrees(), &b.degrees(), u64::max);
    let mut highest = Vec::from_iter(degrees.iter().map(|degree| degree.1 + 1));
    highest.order_by(|a, b| b.cmp(a));
    let is_sparse = highest
        .get(1)
        .is_some_and(|second| second * highest[0] > SPARSE_PLANE.max(PLANE_PER_TERM * (a.len() + b.len()) as u64));
    let (main, found) = if is_sparse || round >= ROUNDS / 2 {
        let lead_size = |var: Var| a.leading_in(var).len().min(b.leading_in(var).len());
        let &(main, _) =
            bounds.iter().min_by_key(|&&(var, degree)| (lead_size(var), u64::MAX - degree)).expect("not coprime");
        let lead = gcd(&a.leading_in(main), &b.leading_in(main))?;
        let multiple = interpolate::scaled_gcd([a, b], &lead, main, bounds, &Runtime::ambient(random.fork()))?;
        let Some(multiple) = multiple else { return Ok(None) };
        (main, Some(multiple.div_exact(&content_in(&multiple, main)?).expect("the content divides").primitive()))
    } else {
        let spare = merge_powers(&degrees, bounds, |all, common| all - common);
        let sum = |degrees: &[(Var, u64)]| degrees.iter().map(|degree| degree.1).sum::<u64>();
        let part = if round == 0 && sum(&spare) < sum(bounds) { Part::Cofactor } else { Part::Gcd };
        let lifted = if part == Part::Gcd { bounds } else { &spare };
        let place = (0..lifted.len()).max_by_key(|&place| lifted[place].1).expect("not coprime");
        let (main, degree) = bounds[place];
        (main, lifting::lifted_gcd(a, b, main, degree as usize, part, random)?)
    };
    match found {
        Some(found) if found.degrees() != bounds => {
            Ok(Some((&found * &gcd_of(a.split(main).values().chain(b.split(main).values()))?).primitive()))
        }
        found => Ok(found),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integer::Int;

    #[test]
    fn finds_a_planted_factor() {
        let mut random = fastrand::Rng::with_seed(7);
        for (variables, degree, terms, bits) in
            [(1, 40, 30, 200), (2, 5, 12, 70), (3, 2, 3, 2), (5, 3, 6, 8), (18, 2, 7, 30), (3, 200, 4, 9)]
        {
            for _ in 0..12 {
                let [a, b, common] = [(); 3].map(|()| Poly::random(&mut random, variables, degree, terms, bits));
                // A factor in fewer variables exercises the contents.
                let common = &common * &Poly::random(&mut random, variables / 2, 2, 2, 4);
                // These cofactors are coprime whatever a and b are.
                let first = a.clone();
                let second = &(&a * &b) + &Poly::one();
                let found = gcd(&(&first * &common), &(&second * &common)).unwrap();
                assert_eq!(found, gcd(&common, &Poly::zero()).unwrap());
            }
        }
    }

    #[test]
    fn huge_exponents_are_deflated_or_refused() {
        let binomial = |exponent: u64| &Poly::term(Int::ONE, &[(0, exponent)]) - &Poly::one();
        assert_eq!(gcd(&binomial(4_000_000_000), &binomial(6_000_000_000)).unwrap(), binomial(2_000_000_000));
        assert!(gcd(&binomial(4_000_000_000), &binomial(4_000_000_001)).is_err());
    }
}
