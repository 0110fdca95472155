//! Gcds over a finite field, by the same lifting as over the integers. A result is proved by division, and by the
//! degree of an image in one variable.

use super::divisors::{self, Held, Origin, Seed};
use super::images::coordinates_for;
use crate::field::{InField, JobField, PrimeField, in_growing_fields};
use crate::poly::{Point, Poly, Var, merge_powers};
use crate::random::Random;
use crate::slices::Sorting;
use crate::{Error, Result};
use rustc_hash::FxHashMap;

/// After this many unlucky points, a larger field is more likely to help.
pub const ATTEMPTS: usize = 4;
const POINTS_PER_DEGREE: u64 = 2;
/// Images in one variable and in two are dense.
const MAX_PLANE: u64 = 1 << 22;

/// The monic gcd of polynomials with coefficients from zero up, which are not both zero.
pub fn modulo(field: PrimeField, a: &Poly, b: &Poly) -> Result<Poly> {
    struct Gcd<'a>(&'a Poly, &'a Poly);

    impl InField for Gcd<'_> {
        type Output = Poly;

        fn run<F: JobField>(&mut self, field: F) -> Result<Option<Poly>> {
            gcd(field, self.0, self.1, &mut Random::fixed(field.order()))
        }
    }

    if merge_powers(&a.degrees(), &b.degrees(), u64::max).len() <= 1 {
        return gcd(field, a, b, &mut Random::fixed(0)).map(|common| common.expect("it takes no point"));
    }
    in_growing_fields(field, 1, least_order(a).min(least_order(b)), &mut Gcd(a, b))
}

/// For each divisor, whether it shares nothing with any factor above. That is so if their images in each of its variables
/// are coprime, and its own keep their degrees.
pub fn are_evidently_coprime(field: PrimeField, above: &[(Poly, i64)], below: &[(Poly, i64)]) -> Result<Vec<bool>> {
    struct Images<'a>([&'a [(Poly, i64)]; 2]);

    impl InField for Images<'_> {
        type Output = Vec<bool>;

        fn run<F: JobField>(&mut self, field: F) -> Result<Option<Vec<bool>>> {
            let [above, below] = self.0;
            let count = coordinates_for(above.iter().chain(below).map(|factor| &factor.0));
            let point = Point::random_in(field, count, &mut Random::fixed(field.order()));
            let mut images = FxHashMap::default();
            let mut is_coprime_in = |divisor: &Poly, (var, degree): (Var, u64)| {
                let is_low = |poly: &Poly| poly.degree_in(var) <= MAX_PLANE;
                let image = |poly: &Poly| is_low(poly).then(|| point.image(poly, var));
                let others =
                    images.entry(var).or_insert_with(|| Vec::from_iter(above.iter().map(|factor| image(&factor.0))));
                image(divisor).filter(|own| own.degree() as u64 == degree).is_some_and(|own| {
                    others.iter().all(|other| other.as_ref().is_some_and(|other| own.gcd(other).degree() == 0))
                })
            };
            let is_coprime =
                |(divisor, _): &(Poly, i64)| divisor.degrees().into_iter().all(|power| is_coprime_in(divisor, power));
            Ok(Some(below.iter().map(is_coprime).collect()))
        }
    }

    in_growing_fields(field, 1, 0, &mut Images([above, below]))
}

/// A smaller field has too few points for this polynomial.
pub fn least_order(poly: &Poly) -> u64 {
    poly.total_degree().saturating_mul(POINTS_PER_DEGREE)
}

/// Fails if the plane of `main` and some other variable is too large.
pub fn require_planes(poly: &Poly, main: Var) -> Result<()> {
    let widest = poly.degrees().into_iter().filter(|degree| degree.0 != main).map(|degree| degree.1).max();
    match (poly.degree_in(main) + 1).saturating_mul(widest.unwrap_or(0) + 1) {
        ..=MAX_PLANE => Ok(()),
        _ => Err(Error::limit("the degrees are too high for a gcd or for factors modulo a prime")),
    }
}

/// Monic. `None` if the field has shown no lucky point.
pub fn gcd<F: JobField>(field: F, a: &Poly, b: &Poly, random: &mut Random) -> Result<Option<Poly>> {
    if a.is_zero() || b.is_zero() || a == b {
        return Ok(Some(if a.is_zero() { b } else { a }.monic_in(field)));
    }
    let monomials = [a, b].map(Poly::monomial_content);
    let mut monomial = merge_powers(&monomials[0], &monomials[1], u64::min);
    monomial.retain(|power| power.1 > 0);
    let [a, b] = [(a, 0), (b, 1)].map(|(poly, index)| poly.clone().unshifted(&monomials[index]));
    let shared = merge_powers(&a.degrees(), &b.degrees(), u64::min);
    let Some(&(main, _)) = shared.iter().filter(|degree| degree.1 > 0).max_by_key(|degree| degree.1) else {
        return Ok(Some(Poly::one().shifted(&monomial)));
    };
    // A variable that only one of them has is in no common divisor.
    let lone = |poly: &Poly, other: &Poly| poly.variables().into_iter().find(|&var| other.degree_in(var) == 0);
    if let Some((var, poly, other)) = [(&a, &b), (&b, &a)].into_iter().find_map(|(a, b)| Some((lone(a, b)?, a, b))) {
        let parts = poly.split(var).into_values().chain([other.clone()]).collect();
        return Ok(gcd_of(field, parts, random)?.map(|common| common.shifted(&monomial)));
    }
    let mut attempts = (0..ATTEMPTS).filter_map(|_| primitive_part(field, &a, &b, main, random).transpose());
    let Some([mut common, a, b]) = attempts.next().transpose()? else { return Ok(None) };
    // What the cofactors still share lacks the main variable.
    let coefficients = a.split(main).into_values().chain(b.split(main).into_values()).collect();
    let Some(content) = gcd_of(field, coefficients, random)? else { return Ok(None) };
    if !content.is_one() {
        common = Poly::products_in(field, &[[&common, &content]]);
    }
    Ok(Some(common.monic_in(field).shifted(&monomial)))
}

/// The same for any number of polynomials.
pub fn gcd_of<F: JobField>(field: F, mut polys: Vec<Poly>, random: &mut Random) -> Result<Option<Poly>> {
    polys.order_by_key(Poly::len);
    let mut common = Poly::zero();
    for poly in &polys {
        let Some(next) = gcd(field, &common, poly, random)? else { return Ok(None) };
        common = next;
        if common.is_one() {
            break;
        }
    }
    Ok(Some(common))
}

/// A common divisor that has the gcd's degree in `main`, and the two cofactors.
fn primitive_part<F: JobField>(
    field: F,
    a: &Poly,
    b: &Poly,
    main: Var,
    random: &mut Random,
) -> Result<Option<[Poly; 3]>> {
    let all = merge_powers(&a.degrees(), &b.degrees(), u64::max);
    let others = Vec::from_iter(all.into_iter().map(|degree| degree.0).filter(|&var| var != main));
    if a.degree_in(main).max(b.degree_in(main)) > MAX_PLANE {
        require_planes(a, main).and(require_planes(b, main))?;
    }
    let origin = Origin { field, main, values: field.random_units(others.len(), random), others };
    let [first, second] = [a, b].map(|poly| Held::new(poly, &origin).image);
    if first.degree() as u64 != a.degree_in(main) {
        return Ok(None);
    }
    let image = first.gcd(&second);
    let with_cofactors = |common: Poly| {
        Some([a.quotient_in(field, &common)?, b.quotient_in(field, &common)?]).map(|[a, b]| [common, a, b])
    };
    if image.degree() == 0 || origin.others.is_empty() {
        return Ok(with_cofactors(Poly::univariate(main, image.lifted())));
    }
    let whole = [a, b].into_iter().filter(|poly| poly.degree_in(main) == image.degree() as u64);
    if let Some(found) = whole.cloned().find_map(with_cofactors) {
        return Ok(Some(found));
    }
    // For most mixtures the gcd is coprime to its cofactor.
    let weight = Poly::constant(field.lift(field.random_unit(random)).into());
    let mixture = Poly::products_in(field, &[[&Poly::one(), a], [&weight, b]]);
    require_planes(&mixture, main)?;
    let degree = image.degree() as u64;
    let lifted = divisors::lift(&Held::new(&mixture, &origin), &origin, &[Seed { image, multiplicity: 1 }], random);
    Ok(lifted
        .and_then(|mut found| found.pop())
        .filter(|common| common.degree_in(main) == degree)
        .and_then(with_cofactors))
}
