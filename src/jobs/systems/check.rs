//! Substitution of the lines into the equations: at points, and exactly.

use super::equations::Equations;
use super::line::Line;
use super::representation::Component;
use crate::Result;
use crate::domain::Context;
use crate::field::{Element, Field, JobField};
use crate::poly::{Fraction, Point, Poly, Var};
use crate::rates::SECONDS;
use crate::upoly::{ResidueRing, UPoly};

/// A polynomial's terms: the exponents of some variables, and the value of the rest.
type Terms<F> = Vec<(Vec<u64>, <F as Field>::Element)>;

/// Each polynomial times its weight. The terms ascend in the lexicographic order.
fn terms_of<F: Field>(
    weighted: impl Iterator<Item = (F::Element, Poly)>,
    variables: &[Var],
    point: &Point<F>,
) -> Terms<F> {
    let (field, mut sums) = (point.field, std::collections::BTreeMap::new());
    for (weight, poly) in weighted {
        for (key, coefficient) in poly.terms() {
            let (mut exponents, mut value) = (vec![0; variables.len()], field.mul(weight, field.of(coefficient)));
            poly.for_each_power(key, |var, exponent| match variables.iter().position(|&own| own == var) {
                Some(place) => exponents[place] = exponent,
                None => value = field.mul(value, point.power(var, exponent)),
            });
            sums.entry(exponents).and_modify(|sum| *sum = field.add(*sum, value)).or_insert(value);
        }
    }
    sums.into_iter().collect()
}

/// By Horner's rule in one variable after another, from that at `place` on.
fn value_in<F: Field>(
    ring: &ResidueRing<F>,
    terms: &[(Vec<u64>, F::Element)],
    values: &[UPoly<F>],
    place: usize,
) -> UPoly<F> {
    let field = ring.modulus.field;
    let Some(value) = values.get(place) else {
        return UPoly::new(field, vec![terms.first().map_or(Element::ZERO, |term| term.1)]);
    };
    let mut runs = terms.chunk_by(|a, b| a.0[place] == b.0[place]).rev().peekable();
    let mut sum = UPoly::zero(field);
    while let Some(run) = runs.next() {
        sum = &sum + &value_in(ring, run, values, place + 1);
        match run[0].0[place] - runs.peek().map_or(0, |lower| lower[0].0[place]) {
            0 => {}
            1 => sum = ring.mul(&sum, value),
            gap => sum = ring.mul(&sum, &ring.pow(value, gap)),
        }
    }
    sum
}

fn vanishes<F: Field>(
    poly: &Poly,
    ring: &ResidueRing<F>,
    variables: &[Var],
    values: &[UPoly<F>],
    point: &Point<F>,
) -> bool {
    value_in(ring, &terms_of([(point.field.one(), poly.clone())].into_iter(), variables, point), values, 0).is_zero()
}

/// Whether each equation holds on the component.
pub fn solves<F: JobField>(component: &Component<F>, equations: &Equations, point: &Point<F>) -> bool {
    equations
        .polys
        .iter()
        .all(|poly| vanishes(poly, &component.ring, &equations.unknowns, &component.coordinates, point))
}

/// Whether a combination of the equations holds on the line, at a point where the relations do. It also shows that the line
/// meets no pole, and that the separating `form` has the values that it should, so that no solution is there twice.
/// `None` if the point is unlucky.
pub fn holds_at<F: Field>(
    line: &Line,
    form: Option<&Poly>,
    weights: &[F::Element],
    equations: &Equations,
    point: &Point<F>,
) -> Option<bool> {
    let (field, root) = (point.field, equations.root);
    let ring = ResidueRing::new(Some(point.image(&line.poly, root)).filter(|image| image.degree() == line.degree)?);
    let (mut values, mut inverses) = (Vec::new(), Vec::<(&Poly, UPoly<F>)>::new());
    for [above, below] in &line.coordinates {
        if !inverses.iter().any(|known| known.0 == below) {
            inverses.push((below, ring.reduce(&point.image(below, root)).inverse_mod(&ring.modulus)?));
        }
        values.push(ring.mul(&point.image(above, root), &inverses.iter().find(|known| known.0 == below)?.1));
    }
    let variables = &equations.unknowns[equations.wanted()];
    let value = |weighted: &mut dyn Iterator<Item = (F::Element, Poly)>| {
        value_in(&ring, &terms_of(weighted, variables, point), &values, 0)
    };
    let of_poly = |poly: &Poly| value(&mut [(field.one(), poly.clone())].into_iter());
    equations.poles.iter().all(|pole| of_poly(pole).gcd(&ring.modulus).degree() == 0).then_some(())?;
    let is_apart = match (form.map(of_poly), &line.of_form) {
        (None, _) => true,
        (Some(form), None) => form == ring.reduce(&UPoly::x(field)),
        (Some(form), Some(poly)) => vanishes(poly, &ring, &[root], &[form], point),
    };
    Some(is_apart && value(&mut weights.iter().copied().zip(equations.given().iter().cloned())).is_zero())
}

/// A rough time for `holds_exactly`.
pub fn exact_seconds(line: &Line, equations: &Equations) -> f64 {
    let polys = || line.coordinates.iter().flatten();
    let len = polys().map(Poly::len).max().unwrap_or(1) as f64;
    let words = polys().map(Poly::max_bits).max().unwrap_or(0) as f64 / 64.0 + 1.0;
    let mut degrees = std::collections::BTreeMap::new();
    for (var, degree) in polys().flat_map(Poly::degrees) {
        degrees.entry(var).and_modify(|most: &mut u64| *most = degree.max(*most)).or_insert(degree);
    }
    let is_wanted = |var: Var| equations.unknowns[equations.wanted()].contains(&var);
    // A pseudo-remainder swells with each step, which a division in one variable does not.
    let swell = if degrees.len() > 1 { line.degree as f64 * len.sqrt() } else { 1.0 };
    let of_poly = |poly: &Poly| {
        let power = poly.max_weight(|var| is_wanted(var).into()).unwrap_or(0) as f64;
        let terms = len.powf(power).min(degrees.values().map(|&degree| power * degree as f64 + 1.0).product());
        poly.len() as f64 * terms * power * (power * words) * swell
    };
    SECONDS.substituted_word * equations.given().iter().map(of_poly).sum::<f64>()
}

pub fn holds_exactly(line: &Line, equations: &Equations, context: &Context) -> Result<bool> {
    let mut values = equations.identity();
    for (&var, [above, below]) in equations.unknowns[equations.wanted()].iter().zip(&line.coordinates) {
        values[var as usize] = Fraction::from(above.clone()).over(below.clone().into());
    }
    for poly in equations.given() {
        let value = Fraction::from(poly.clone()).composed(&values, context.memory)?.expect("a polynomial has no pole");
        let numerator = value.numerator().expand(context.memory)?;
        let holds = match equations.domain.field.is_none() && equations.domain.relations.is_empty() {
            true => numerator.is_zero() || numerator.div_exact(&line.poly).is_some(),
            false => {
                let domain = &equations.domain;
                let [numerator, poly] = [numerator, line.poly.clone()]
                    .map(|poly| crate::domain::Univariate::of_poly(&domain.remainder(poly), equations.root));
                domain.div_rem(&numerator, &poly)?.1.is_zero()
            }
        };
        if !holds {
            return Ok(false);
        }
    }
    Ok(true)
}
