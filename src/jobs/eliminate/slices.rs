//! The system modulo a fresh prime, with its parameters on a random point, line or space.
//!
//! A general line meets each hypersurface of solvable parameters, and nothing of a lower dimension. So the eliminant on
//! it is the square-free part of the least polynomial in the line's coordinate that the equations imply.

use super::equations::Equations;
use crate::domain::Context;
use crate::field::{Field, ScalarField};

use crate::groebner::{Ideal, Monomial, Sparse, Trace};
use crate::poly::{Point, Poly, PolyBuilder, Var};
use crate::random::Random;
use crate::slices::Sorting;
use crate::upoly::UPoly;
use crate::{Error, Result};
use rustc_hash::FxHashMap;

/// The equations by monomials in some free variables, with coefficients in the others.
pub struct Collected(pub Vec<Vec<(Monomial, Poly)>>);

pub fn too_high() -> Error {
    Error::limit("the degree of these equations is too high for a Gröbner basis")
}

impl Collected {
    /// The unknowns and these parameters are free, in that order.
    pub fn new(equations: &Equations, parameters: &[Var]) -> Result<Self> {
        equations.require_room(parameters.len())?;
        Self::of(&equations.polys, &[&equations.unknowns, parameters].concat())
    }

    pub fn of(polys: &[Poly], free: &[Var]) -> Result<Self> {
        let collect = |poly: &Poly| {
            let mut coefficients = FxHashMap::<Monomial, PolyBuilder>::default();
            for (key, coefficient) in poly.terms() {
                let mut exponents = vec![0; free.len()];
                let mut others = Vec::new();
                poly.for_each_power(key, |var, exponent| match free.iter().position(|&free_var| free_var == var) {
                    Some(place) => exponents[place] = exponent,
                    None => others.push((var, exponent)),
                });
                let monomial = Monomial::new(&exponents).ok_or_else(too_high)?;
                coefficients.entry(monomial).or_default().push(coefficient.clone(), others);
            }
            let mut terms =
                Vec::from_iter(coefficients.into_iter().map(|(monomial, builder)| (monomial, builder.finish())));
            terms.order_by(|a, b| a.0.cmp(&b.0));
            Ok(terms)
        };
        polys.iter().map(collect).collect::<Result<_>>().map(Self)
    }

    /// Those of a basis's replay.
    pub fn into_inputs(self) -> Vec<Poly> {
        self.0.into_iter().flatten().map(|(_, coefficient)| coefficient).chain([Poly::one()]).collect()
    }

    pub fn at<F: Field>(&self, point: &Point<F>) -> Vec<Sparse<F>> {
        self.0.iter().map(|poly| poly.iter().map(|term| (term.0.clone(), point.poly(&term.1))).collect()).collect()
    }
}

/// The choices for one basis. They are the same when a job resumes, so that the basis does too.
pub fn choices(equations: &Equations, purpose: &str, place: [usize; 2], context: &Context) -> Result<Random> {
    context.replayed_random(context.identity(purpose, |digest| {
        digest.polys(&equations.polys);
        digest.stored(&place);
    }))
}

/// Whether there is a solution where these parameters are free and the others are random. Each `trial` has its own.
pub fn is_solvable(equations: &Equations, free: &[Var], trial: usize, context: &Context) -> Result<bool> {
    let mut random = choices(equations, "solvability", [free.len(), trial], context)?;
    let point = Point::random(equations.variable_count, &mut random);
    let generators = Collected::new(equations, free)?.at(&point);
    Ok(!Ideal::generated_by(point.field, equations.unknowns.len() + free.len(), generators, context).is_whole_ring())
}

/// The least polynomial in the variable after the unknowns that the generators imply, and its record.
pub fn least_polynomial(
    equations: &Equations,
    m: ScalarField,
    generators: Vec<Sparse>,
    context: &Context,
) -> (UPoly<ScalarField>, Trace) {
    let found = Ideal::generated_by(m, equations.unknowns.len() + 1, generators, context)
        .minimal_polynomial(equations.unknowns.len());
    let (least, trace) = found.expect("the allowance has no end");
    (UPoly::new(m, least), trace)
}

/// The eliminant on a general line, from a Gröbner basis of its own.
pub struct Section {
    /// By variable, its value in the coordinate of the line.
    line: Vec<UPoly<ScalarField>>,
    eliminant: UPoly<ScalarField>,
}

impl Section {
    /// The equations must have no solution at a general point.
    pub fn new(equations: &Equations, trial: usize, context: &Context) -> Result<Self> {
        equations.require_room(1)?;
        let mut random = choices(equations, "section", [0, trial], context)?;
        let m = ScalarField::random(&mut random);
        let line = Vec::from_iter((0..equations.variable_count).map(|_| UPoly::new(m, m.random_units(2, &mut random))));
        let mut generators = Vec::new();
        for poly in Collected::new(equations, &[])?.0 {
            let mut terms: Sparse = Vec::new();
            for (mut monomial, coefficient) in poly {
                Monomial::new(&[coefficient.total_degree()]).ok_or_else(too_high)?;
                for value in on_line(m, &coefficient, &line).into_coefficients() {
                    terms.push((monomial.clone(), value));
                    monomial = monomial.times(&Monomial::variable(equations.unknowns.len()));
                }
            }
            generators.push(terms);
        }
        let eliminant = least_polynomial(equations, m, generators, context).0.square_free();
        Ok(Self { line, eliminant })
    }

    pub fn degree(&self) -> u64 {
        self.eliminant.degree() as u64
    }

    /// Whether the candidate is the eliminant here, up to a constant. They are compared at two random points.
    pub fn agrees(&self, candidate: &Poly, context: &Context) -> bool {
        let m = self.eliminant.field;
        let [first, second] = [(); 2].map(|()| {
            let t = m.random_unit(&mut context.random());
            let point = Point::new(m, self.line.iter().map(|coordinate| coordinate.value(t)));
            m.div(point.poly(candidate), self.eliminant.value(t))
        });
        candidate.total_degree() == self.degree() && first.is_some_and(|ratio| ratio != 0) && first == second
    }
}

pub fn on_line<F: Field>(field: F, poly: &Poly, line: &[UPoly<F>]) -> UPoly<F> {
    poly.terms().fold(UPoly::zero(field), |sum, (key, coefficient)| {
        let mut term = sum.sibling(vec![field.of(coefficient)]);
        poly.for_each_power(key, |var, power| term = &term * &line[var as usize].pow(power));
        &sum + &term
    })
}
