//! Lowest terms for many numerators over one denominator. Each numerator takes one image in one variable, and each
//! common divisor is found once.

use super::images::{coordinates_for, random_point};
use super::{content_in, gcd};
use crate::Result;
use crate::field::Residue;
use crate::poly::{Fraction, Poly, Var};
use crate::random::Random;
use crate::sys::parallel::*;
use rustc_hash::FxHashMap;

/// Higher degrees are left to the general gcd, which deflates them or refuses.
const MAX_IMAGE_DEGREE: u64 = 1 << 15;

/// Each numerator over the `denominator`, which is a polynomial that is not zero.
pub fn cancel(numerators: Vec<Poly>, denominator: &Fraction) -> Result<Vec<Fraction>> {
    let start = Fraction::term(denominator.constant().clone(), denominator.monomial().to_vec());
    let mut quotients: Vec<(Poly, Fraction)> =
        numerators.into_iter().map(|numerator| (numerator, start.clone())).collect();
    let mut waiting = denominator.factors().to_vec();
    while let Some((factor, exponent)) = waiting.pop() {
        // Without content in a variable, a factor shares nothing that its image there does not show.
        let (var, _) = factor.degrees().into_iter().min_by_key(|degree| degree.1).expect("a factor has variables");
        let content = content_in(&factor, var)?;
        let primitive = factor.div_exact(&content).expect("the content divides");
        waiting.extend((!content.is_constant()).then_some((content, exponent)));
        for _ in 0..exponent {
            divide_by(&mut quotients, &primitive, var)?;
        }
    }
    Ok(quotients.into_par_iter().map(|(above, below)| Fraction::from(above).over(below)).collect())
}

/// Puts a divisor without content in `var` under each quotient, less what it shares with that numerator.
fn divide_by(quotients: &mut [(Poly, Fraction)], divisor: &Poly, var: Var) -> Result<()> {
    let variables = coordinates_for(quotients.iter().map(|quotient| &quotient.0).chain([divisor]));
    let point = random_point(variables, &mut Random::fixed(0));
    let is_low = |poly: &Poly| poly.degree_in(var) <= MAX_IMAGE_DEGREE;
    let of_divisor = is_low(divisor)
        .then(|| point.image(divisor, var))
        .filter(|image| image.degree() as u64 == divisor.degree_in(var));
    // The gcd of the images is a multiple of the gcd's image.
    let common_image = |(numerator, _): &(Poly, Fraction)| {
        let image = of_divisor.as_ref().filter(|_| is_low(numerator))?;
        Some(image.gcd(&point.image(numerator, var)).into_coefficients())
    };
    let images: Vec<Option<Vec<Residue>>> = quotients.par_iter().map(common_image).collect();
    let split = |numerator: &Poly| -> Result<(Poly, Fraction)> {
        let common = gcd(numerator, divisor)?;
        let rest = divisor.div_exact(&common).expect("a gcd divides");
        Ok((common, rest.into()))
    };
    let mut shortest: FxHashMap<&[Residue], &Poly> = FxHashMap::default();
    for (image, (numerator, _)) in images.iter().zip(&*quotients).filter(|(_, quotient)| !quotient.0.is_zero()) {
        if let Some(image) = image {
            let known = shortest.entry(image).or_insert(numerator);
            *known = std::cmp::min_by_key(*known, numerator, |poly| poly.len());
        }
    }
    let of_image = |(image, numerator): (&[Residue], &Poly)| {
        Ok((image.to_vec(), if image.len() == 1 { (Poly::one(), divisor.clone().into()) } else { split(numerator)? }))
    };
    let splits: FxHashMap<Vec<Residue>, (Poly, Fraction)> =
        Vec::from_iter(shortest).into_par_iter().map(of_image).collect::<Result<_>>()?.into_iter().collect();
    quotients.par_iter_mut().zip(images.into_par_iter()).try_for_each(|((above, below), image)| {
        if above.is_zero() {
            return Ok(());
        }
        let known = image.and_then(|image| {
            splits.get(&image).filter(|(common, _)| common.degree_in(var) as usize + 1 == image.len())
        });
        let rest = match known {
            Some((common, rest)) if common.is_one() => rest.clone(),
            _ => {
                let divided = known.and_then(|(common, rest)| Some((above.div_exact(common)?, rest.clone())));
                let by_itself =
                    || split(above).map(|(common, rest)| (above.div_exact(&common).expect("a gcd divides"), rest));
                let (quotient, rest) = divided.map_or_else(by_itself, Ok)?;
                *above = quotient;
                rest
            }
        };
        *below = std::mem::take(below).times(rest);
        Ok(())
    })
}
