//! The factors of a polynomial that is held expanded. A factor is irreducible because it has no content in the main
//! variable, and an irreducible image of the same degree. Exact division proves the product.

use super::lifting::IntegerPoint;
use super::univariate;
use crate::domain::Context;
use crate::field::Field;
use crate::field::{PrimeField, WORD_PRIME_BITS};
use crate::gcd::divisors::Held;
use crate::gcd::{content_in, divisors};
use crate::integer::Int;
use crate::poly::{Poly, Var};
use crate::reconstruct::Rounds;
use crate::slices::Sorting;
use crate::store::record::Digest;
use crate::{Error, Result};
use num_integer::Integer;

/// The main variable has the highest degree up to this, which leaves few terms in each of its coefficients.
const MAX_MAIN_DEGREE: u64 = 200;
/// Images in two variables are dense.
const MAX_PLANE: u64 = 1 << 22;
/// Small values keep the image's coefficients short. With more variables they must be large enough to lose no term.
const BITS_IN_PLANE: u32 = 4;
const BITS_IN_SPACE: u32 = 10;
const ATTEMPTS: u32 = 12;

/// The irreducible factors with their multiplicities, of a polynomial that no variable divides.
pub fn factors(poly: &Poly, context: &Context) -> Result<Vec<(Poly, i64)>> {
    context.monitor.stop_if_cancelled();
    let identity = context.identity("factors", |digest| digest.polys(std::slice::from_ref(poly)));
    context.kept(identity, || split(poly, identity, context))
}

fn split(poly: &Poly, identity: Digest, context: &Context) -> Result<Vec<(Poly, i64)>> {
    let degrees = poly.degrees();
    let (&(last, _), &(lowest, least)) = match (degrees.last(), degrees.iter().min_by_key(|degree| degree.1)) {
        (Some(&(var, _)), _) if degrees.len() == 1 => return univariate::factors(poly, var, context),
        (Some(last), Some(lowest)) => (last, lowest),
        _ => return Ok(Vec::new()),
    };
    if let Some((root, exponent)) = poly.as_power() {
        let raised = |(factor, multiplicity): (Poly, i64)| (factor, multiplicity * exponent as i64);
        return Ok(factors(&root, context)?.into_iter().map(raised).collect());
    }
    if least > 1 && poly.max_weight(|_| -1) == Some(-(poly.total_degree() as i64)) {
        let affine = factors(&poly.substitute(|var| (var == last).then_some(Int::ONE)), context)?;
        return Ok(affine
            .into_iter()
            .map(|(factor, multiplicity)| (homogenised(&factor, last), multiplicity))
            .collect());
    }
    let highest =
        degrees.iter().filter(|degree| least > 1 && degree.1 <= MAX_MAIN_DEGREE).max_by_key(|degree| degree.1);
    let main = highest.map_or(lowest, |degree| degree.0);
    let content = content_in(poly, main)?;
    if !content.is_constant() {
        let primitive = poly.div_exact(&content).expect("the content divides");
        return Ok([factors(&content, context)?, factors(&primitive, context)?].concat());
    }
    if least == 1 || has_indecomposable_polytope(poly) {
        return Ok(vec![(poly.clone().primitive(), 1)]);
    }
    let first_bits = if degrees.len() == 2 { BITS_IN_PLANE } else { BITS_IN_SPACE };
    let mut random = context.replayed_random(identity)?;
    for attempt in 0..ATTEMPTS {
        let others = degrees.iter().map(|degree| degree.0).filter(|&var| var != main).collect();
        let start = IntegerPoint::random(main, others, last as usize + 1, first_bits + 3 * attempt, &mut random);
        if let Some(found) = from_start(poly, &start, identity.with([attempt.into()]), context)? {
            return Ok(found);
        }
    }
    Err(Error::limit("no point suits it"))
}

fn homogenised(poly: &Poly, var: Var) -> Poly {
    let degree = poly.total_degree();
    poly.map_terms(|coefficient, powers| {
        powers.push((var, degree - powers.iter().map(|power| power.1).sum::<u64>()));
        coefficient.clone()
    })
}

/// A binomial whose exponents have no common divisor is irreducible, whatever its degrees.
fn has_indecomposable_polytope(poly: &Poly) -> bool {
    poly.len() == 2 && poly.degrees().iter().fold(0, |common, degree| degree.1.gcd(&common)) == 1
}

/// `None` if the point is unlucky.
fn from_start(
    poly: &Poly,
    start: &IntegerPoint,
    identity: Digest,
    context: &Context,
) -> Result<Option<Vec<(Poly, i64)>>> {
    let (main, degrees) = (start.main, poly.degrees());
    let widest = start.others.iter().map(|&var| poly.degree_in(var)).max().unwrap_or(0);
    if (poly.degree_in(main) + 1).saturating_mul(widest + 1) > MAX_PLANE {
        return Err(Error::limit("its degrees are too high for factoring"));
    }
    let image = start.image(poly);
    if image.degree_in(main) < poly.degree_in(main) {
        return Ok(None);
    }
    let mut images = univariate::factors(&image, main, context)?;
    // The largest simple factor comes from a division. The image's size stands for the degrees in the other variables.
    let size = |image: &Poly| image.log2_norm() + f64::from(BITS_IN_SPACE) * image.total_degree() as f64;
    let largest = (0..images.len())
        .filter(|&place| images[place].1 == 1)
        .max_by(|&a, &b| size(&images[a].0).total_cmp(&size(&images[b].0)));
    let has_rest = largest.map(|place| images.remove(place)).is_some();

    let max_bits = poly.log2_norm() + degrees.iter().map(|degree| degree.1 as f64).sum::<f64>();
    let mut random = context.random();
    let mut for_primes = context.replayed_random(identity)?;
    let rounds = Rounds::within_bits(2.0 * max_bits, WORD_PRIME_BITS, move || PrimeField::random(&mut for_primes));
    let found = start.factors(&images, poly.leading_coefficient(), rounds, |origin, seeds| {
        let images = seeds.iter().flat_map(|seed| seed.image.iter().map(|&term| origin.field.lift(term)));
        let step = identity.with(images.chain([origin.field.prime()]));
        Ok(context.memo(step, || divisors::lift(&Held::new(poly, origin), origin, seeds, &mut random)))
    })?;
    let Some(mut found) = found else { return Ok(None) };
    found.order_by_key(|factor| std::cmp::Reverse(factor.0.total_degree()));
    let mut powers =
        found.iter().flat_map(|(factor, multiplicity)| std::iter::repeat_n(factor, *multiplicity as usize));
    let Some(rest) = powers.try_fold(poly.clone(), |rest, factor| rest.div_exact(factor)) else { return Ok(None) };
    found.extend(has_rest.then(|| (rest.primitive(), 1)));
    Ok(Some(found))
}
