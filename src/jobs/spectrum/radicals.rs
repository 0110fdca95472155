//! Roots as nested square roots.
//!
//! If they are such, the field of one root x has an automorphism σ of order two. Then x is (x + σx)/2 plus a square root of
//! (x − σx)²/4, and both lie in a field of half the degree. Most often σ is a reflection, which needs no search.

use super::Symbols;
use crate::domain::{Domain, Univariate};
use crate::factor::over_extension;
use crate::field::{Field, PrimeField};
use crate::integer::{Int, Rational};
use crate::jobs::algebra::{Algebra, Rows, row_of};
use crate::poly::{Fraction, Var};
use crate::upoly::UPoly;
use crate::{ErrorKind, Result, check};

/// Roots of a higher degree would fill pages, and beyond the second limit the search for σ takes too long.
const MAX_DEGREE: usize = 32;
const MAX_SEARCHED_DEGREE: usize = 16;
/// Other roots show a cycle of some other length than a power of two at a good share of so many points.
const POINTS: usize = 24;
/// Of so many combinations of x + σx and x·σx, one generates the smaller field.
const COMBINATIONS: i64 = 40;

/// x = centre(y) ± √radicand(y), for the roots y of a polynomial of half the degree.
struct Halving {
    centre: Univariate,
    radicand: Univariate,
}

pub struct Radicals {
    poly: Univariate,
    /// The root of the last polynomial, which is linear.
    innermost: Fraction,
    steps: Vec<Halving>,
}

impl Radicals {
    /// Of a monic irreducible polynomial in `var`.
    pub fn of(poly: &Univariate, var: Var, algebra: &Algebra) -> Result<Option<Self>> {
        let degree = poly.degree();
        let is_possible = || algebra.domain.field.is_none() && (degree == 2 || has_binary_cycles(poly, algebra));
        if degree > 1 && !(degree.is_power_of_two() && degree <= MAX_DEGREE && is_possible()) {
            return Ok(None);
        }
        let (mut rest, mut steps) = (poly.clone(), Vec::new());
        while rest.degree() > 1 {
            let halved = match by_reflection(&rest, &algebra.domain)? {
                None if rest.degree() <= MAX_SEARCHED_DEGREE => match by_automorphism(&rest, var, algebra) {
                    Err(error) if error.kind() == ErrorKind::Limit => None,
                    halved => halved?,
                },
                halved => halved,
            };
            let Some((step, half)) = halved else { return Ok(None) };
            steps.push(step);
            rest = half;
        }
        Ok(Some(Self { poly: poly.clone(), innermost: algebra.normal(-rest.0[0].clone())?, steps }))
    }

    /// All of them, each checked by substitution.
    pub fn roots(&self, symbols: &mut Symbols) -> Result<Vec<Fraction>> {
        let mut roots = vec![self.innermost.clone()];
        for Halving { centre, radicand } in self.steps.iter().rev() {
            for inner in std::mem::take(&mut roots) {
                let (centre, root) =
                    (symbols.value(centre, &inner)?, symbols.square_root(symbols.value(radicand, &inner)?)?);
                for half in [-root.clone(), root] {
                    roots.push(symbols.combination([(&centre, &Fraction::ONE), (&half, &Fraction::ONE)])?);
                }
            }
        }
        for root in roots.iter().filter(|_| !self.steps.is_empty()) {
            symbols.value(&self.poly, root)?.is_zero().then_some(()).ok_or_else(check::mismatch)?;
        }
        Ok(roots)
    }
}

/// Whether the degrees of the factors modulo primes are all powers of two, as they must be.
fn has_binary_cycles(poly: &Univariate, algebra: &Algebra) -> bool {
    let (domain, mut random) = (&algebra.domain, algebra.context.random());
    let points = std::iter::repeat_with(|| domain.witness().and_then(|_| domain.random_point(&mut random)));
    points.take(POINTS).flatten().all(|point| {
        let field = PrimeField::new(point.field.prime(), algebra.context.simd);
        let residue = |term: &Fraction| Some(field.residue(point.field.lift(point.fraction(term)?)));
        let Some(image) = poly.0.iter().map(residue).collect() else { return true };
        UPoly::new(field, image).square_free().monic().by_degree().degrees().into_iter().all(usize::is_power_of_two)
    })
}

/// For roots that are symmetric about their mean.
fn by_reflection(poly: &Univariate, domain: &Domain) -> Result<Option<(Halving, Univariate)>> {
    let degree = poly.degree();
    let mean = domain.normal(-poly.0[degree - 1].clone().over(Int::from(degree as u64).into()))?;
    let minus_shifted = Univariate(vec![-mean.clone(), -Fraction::ONE]);
    let horner = |sum: Univariate, term: &Fraction| {
        domain.less_product(&Univariate::new(vec![term.clone()]), &sum, &minus_shifted)
    };
    let centred = poly.0.iter().rev().try_fold(Univariate::default(), horner)?;
    Ok(centred.0.iter().skip(1).step_by(2).all(Fraction::is_zero).then(|| {
        let step =
            Halving { centre: Univariate::new(vec![mean]), radicand: Univariate(vec![Fraction::ZERO, Fraction::ONE]) };
        (step, Univariate(centred.0.into_iter().step_by(2).collect()))
    }))
}

/// σx for an automorphism of order two, in the `field` that has `var` for a root.
fn involution(poly: &Univariate, var: Var, field: &Domain, algebra: &Algebra) -> Result<Option<Fraction>> {
    let root = Fraction::variable(var);
    let others = field.div_rem(poly, &Univariate(vec![-root.clone(), Fraction::ONE]))?.0;
    let factors = algebra.context.stage("factoring", || over_extension(&others, field, &algebra.context))?;
    for linear in factors.iter().filter(|factor| factor.degree() == 1) {
        let image = -linear.0[0].clone();
        let horner = |sum: Fraction, term: &Fraction| field.sum(vec![sum.times(image.clone()), term.clone()]);
        let twice = algebra.coefficients_in(&image, var)?.0.iter().rev().try_fold(Fraction::ZERO, horner)?;
        if field.sum(vec![twice, -root.clone()])?.is_zero() {
            return Ok(Some(image));
        }
    }
    Ok(None)
}

fn by_automorphism(poly: &Univariate, var: Var, algebra: &Algebra) -> Result<Option<(Halving, Univariate)>> {
    let mut field = algebra.domain.copied();
    field.adjoin(var, poly)?;
    let Some(image) = involution(poly, var, &field, algebra)? else { return Ok(None) };
    let (root, half) = (Fraction::variable(var), poly.degree() / 2);
    let centre = field.sum(vec![root.clone(), image.clone()])?.times(Rational::new(&Int::ONE, &2u64.into()).into());
    let norm = field.product(&root, &image)?;
    let radicand = field.sum(vec![centre.clone().pow(2), -norm.clone()])?;
    let columns = |elements: &[Fraction]| {
        let rows = elements.iter().map(|element| Ok(row_of(algebra.coefficients_in(element, var)?.0)));
        Result::Ok(Rows { columns: poly.degree(), rows: rows.collect::<Result<_>>()? }.transposed())
    };
    for weight in 0..COMBINATIONS {
        let generator = field.sum(vec![centre.clone(), norm.clone().times(Int::from(weight).into())])?;
        let mut powers = vec![Fraction::ONE];
        for k in 0..half {
            powers.push(field.product(&powers[k], &generator)?);
        }
        let basis = columns(&powers[..half])?;
        if algebra.rank(&basis)? == half {
            let sides = columns(&[centre, radicand, -powers[half].clone()])?;
            let solved = algebra.solve(&basis, &sides)?.transposed().into_grid(Fraction::ZERO);
            let [centre, radicand] = [0, 1].map(|row| Univariate::new(solved.row(row).to_vec()));
            return Ok(Some((Halving { centre, radicand }, Univariate([solved.row(2), &[Fraction::ONE]].concat()))));
        }
    }
    Ok(None)
}
