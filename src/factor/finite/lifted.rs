//! Factors over a field that has enough points, by Hensel lifting.
//!
//! An image in one variable has more factors than the polynomial. Those that belong together show on a random plane:
//! for a true factor g of F, the series F·g′/g ends at the degree of F, and it is a sum over the factors of g's image
//! (Lecerf). So every true factor is a solution of a linear system. If the system's classes lift to divisors, those are
//! irreducible.

use crate::domain::Context;
use crate::factor::by_degree::by_degree;
use crate::field::{Element, JobField, Residue};
use crate::gcd::divisors::{self, Held, Origin, Plane, Seed};
use crate::gcd::finite::{ATTEMPTS, gcd, require_planes};
use crate::matrix::{Grid, echelon};
use crate::poly::{Point, Poly, Var, index_limit};
use crate::random::Random;
use crate::sys::parallel::*;
use crate::upoly::{Nodes, UPoly};
use crate::{Error, Result};

/// Factoring in one variable takes nearly cubic time.
const MAX_DEGREE: u64 = 50_000;
/// The powers of the series beyond the degree that are looked at first. Mostly they are enough.
const FIRST_POWERS: usize = 2;

/// The monic irreducible factors with their multiplicities. `None` if the field has shown no lucky point.
pub fn factors<F: JobField>(
    field: F,
    poly: Poly,
    random: &mut Random,
    context: &Context,
) -> Result<Option<Vec<(Poly, i64)>>> {
    let monomial = poly.monomial_content();
    let mut found = Vec::from_iter(monomial.iter().map(|&(var, exponent)| (Poly::variable(var), exponent as i64)));
    let mut rest = poly.unshifted(&monomial);
    let mut scale = 1;
    while !rest.is_constant() {
        context.monitor.stop_if_cancelled();
        let degrees = rest.degrees();
        if let [(var, degree)] = degrees[..] {
            require_degree(degree)?;
            let images =
                rest.image(field, var, |_, _| field.one()).factors_by(random, |simple| by_degree(simple, context));
            found.extend(
                images.into_iter().map(|(image, power)| (Poly::univariate(var, image.lifted()), scale * power)),
            );
            break;
        }
        let slopes = degrees.iter().map(|&(var, degree)| (var, degree, rest.derivative_in(field, var)));
        let Some((main, _, slope)) = slopes.filter(|slope| !slope.2.is_zero()).min_by_key(|slope| slope.1) else {
            rest = root(field, &rest);
            scale *= field.prime() as i64;
            continue;
        };
        let Some(mut repeated) = gcd(field, &rest, &slope, random)? else { return Ok(None) };
        let simple = rest.quotient_in(field, &repeated).expect("a gcd divides");
        let Some(factors) = of_separable(field, &simple, main, random)? else { return Ok(None) };
        for factor in factors {
            let mut multiplicity = scale;
            while let Some(quotient) = repeated.quotient_in(field, &factor) {
                repeated = quotient;
                multiplicity += scale;
            }
            found.push((factor.monic_in(field), multiplicity));
        }
        rest = repeated;
    }
    Ok(Some(found))
}

fn require_degree(degree: u64) -> Result<()> {
    match degree {
        ..=MAX_DEGREE => Ok(()),
        _ => Err(Error::limit(format!("its degree is over the limit of {MAX_DEGREE} for factoring"))),
    }
}

/// The p-th root of a polynomial whose exponents the prime divides.
fn root<F: JobField>(field: F, poly: &Poly) -> Poly {
    poly.map_terms(|code, powers| {
        powers.iter_mut().for_each(|power| power.1 /= field.prime());
        field.lift(field.pow(field.of(code), field.order() / field.prime())).into()
    })
}

/// Of a polynomial that is coprime to its derivative in `main`.
fn of_separable<F: JobField>(field: F, poly: &Poly, main: Var, random: &mut Random) -> Result<Option<Vec<Poly>>> {
    if poly.degree_in(main) <= 1 {
        return Ok(Some(Vec::from_iter((!poly.is_constant()).then(|| poly.clone()))));
    }
    require_degree(poly.total_degree()).and(require_planes(poly, main))?;
    let others = Vec::from_iter(poly.variables().into_iter().filter(|&var| var != main));
    Ok((0..ATTEMPTS).find_map(|_| {
        let origin = Origin { field, main, values: field.random_units(others.len(), random), others: others.clone() };
        from_origin(poly, &origin, random)
    }))
}

fn from_origin<F: JobField>(poly: &Poly, origin: &Origin<F>, random: &mut Random) -> Option<Vec<Poly>> {
    let field = origin.field;
    let held = Held::new(poly, origin);
    let degree = held.image.degree();
    (degree as u64 == poly.degree_in(origin.main) && held.image.square_free().degree() == degree).then_some(())?;
    let mut local = held.image.monic().by_degree().factors(random);
    // The largest is not lifted. Its class is what the others leave.
    let largest = (0..local.len()).max_by_key(|&place| local[place].len())?;
    local.swap_remove(largest);
    if local.is_empty() {
        return Some(vec![poly.clone()]);
    }
    let plane = random_plane(poly, origin, random)?;
    let height = plane.0.len();
    let mut series = plane.around(field, Residue::ZERO, Residue::ZERO);
    let mut powers = FIRST_POWERS;
    loop {
        let derivatives = series.logarithmic_derivatives(&local, height..height + powers)?;
        let lifted = classes(field, &derivatives).and_then(|classes| {
            let product =
                |class: Vec<usize>| class.into_iter().fold(UPoly::one(field), |all, place| &all * &local[place]);
            let seeds =
                Vec::from_iter(classes.into_iter().map(|class| Seed { image: product(class), multiplicity: 1 }));
            let mut found = if seeds.is_empty() { Vec::new() } else { divisors::lift(&held, origin, &seeds, random)? };
            found
                .iter()
                .zip(&seeds)
                .all(|(factor, seed)| factor.degree_in(origin.main) == seed.image.degree() as u64)
                .then_some(())?;
            found.push(found.iter().try_fold(poly.clone(), |rest, factor| rest.quotient_in(field, factor))?);
            Some(found)
        });
        // Sparse polynomials and small primes can need more powers. Each failure costs more than all before it.
        if lifted.is_some() || powers > 2 * (height + degree) {
            return lifted;
        }
        powers *= 4;
    }
}

/// The polynomial in the main variable and in the coordinate of a random line through the origin.
fn random_plane<F: JobField>(poly: &Poly, origin: &Origin<F>, random: &mut Random) -> Option<Plane> {
    let field = origin.field;
    let height = poly.max_weight(|var| i64::from(var != origin.main))? as u64 + 1;
    let nodes = Nodes::new(field, (0..height.min(field.order())).map(|code| field.of(&code.into())).collect())?;
    (nodes.len() as u64 == height).then_some(())?;
    let direction = field.random_units(origin.others.len(), random);
    let image = |&step: &Residue| {
        let mut values = vec![Residue::ZERO; index_limit(&origin.others)];
        for ((&var, &start), &slope) in origin.others.iter().zip(&origin.values).zip(&direction) {
            values[var as usize] = field.add(start, field.mul(slope, step));
        }
        Point::new(field, values).image(poly, origin.main)
    };
    let images: Vec<UPoly<F>> = nodes.points.par_iter().map(image).collect();
    let column = |power: usize| nodes.interpolate(&Vec::from_iter(images.iter().map(|image| image.coefficient(power))));
    let columns: Vec<UPoly<F>> = (0..poly.degree_in(origin.main) as usize + 1).into_par_iter().map(column).collect();
    Some(Plane(Grid::from_fn(nodes.len(), columns.len(), |row, power| columns[power].coefficient(row)).to_rows()))
}

/// The disjoint sets of vectors that add up to zero, if they span all the relations between the vectors.
fn classes<F: JobField>(field: F, vectors: &[Vec<Residue>]) -> Option<Vec<Vec<usize>>> {
    let mut rows = Grid::from_fn(vectors[0].len(), vectors.len(), |i, j| vectors[j][i]).to_rows();
    let (pivots, _) = echelon(&field, &mut rows, true);
    let free = (0..vectors.len()).filter(|column| !pivots.contains(column));
    let mut classes = Vec::from_iter(free.map(|column| vec![column]));
    for (row, &pivot) in rows.iter().zip(&pivots) {
        let mut present = classes.iter_mut().filter(|class| !row[class[0]].is_zero());
        if let Some(class) = present.next() {
            (row[class[0]] == field.neg(field.one()) && present.next().is_none()).then_some(())?;
            class.push(pivot);
        }
    }
    Some(classes)
}
