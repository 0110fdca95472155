//! Equations over a domain, on a general line through its parameters, modulo a fresh prime or the domain's own.
//!
//! The generators are unknowns here, with their relations. A solution is marked by the line's coordinate plus a random
//! combination of the generators, so that conjugates stay apart. The line lies in an extension if the field is small.

use super::equations::Equations;
use super::slices::{Collected, on_line, too_high};
use crate::Result;
use crate::domain::{Context, Domain};
use crate::field::{Element, Field, JobField, Residue};
use crate::groebner::{Ideal, Monomial, Sparse};
use crate::poly::{Point, Poly, Var};
use crate::random::Random;
use crate::upoly::UPoly;

/// The unknowns are followed by the line's coordinate and the mark.
const FURTHER_VARIABLES: usize = 2;

/// Whether two polynomials have the same zeros in the algebraic closure.
pub fn have_same_zeros<F: Field>(a: &UPoly<F>, b: &UPoly<F>) -> bool {
    let divides_power = |a: &UPoly<F>, b: &UPoly<F>| {
        let mut rest = a.clone();
        let mut common = a.gcd(b);
        while common.degree() > 0 {
            rest = &rest / &common;
            common = rest.gcd(&common);
        }
        rest.degree() == 0
    };
    if a.is_zero() || b.is_zero() { a.is_zero() == b.is_zero() } else { divides_power(a, b) && divides_power(b, a) }
}

/// The polynomial of the marks of the solutions.
pub enum Marks<F: JobField> {
    /// Over two general points of the line, where there are some.
    Everywhere(UPoly<F>),
    /// Over the whole line.
    Isolated(UPoly<F>),
}

impl<F: JobField> Marks<F> {
    /// Whether these are some of the `others`, or it cannot be told.
    pub fn may_lie_in(&self, others: &Self) -> bool {
        let (Self::Isolated(own), Self::Isolated(others)) = (self, others) else { return true };
        have_same_zeros(&own.gcd(others), own)
    }

    pub fn agree(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Everywhere(a), Self::Everywhere(b)) | (Self::Isolated(a), Self::Isolated(b)) => {
                have_same_zeros(a, b)
            }
            _ => false,
        }
    }
}

pub struct Line<'a, F: JobField> {
    domain: &'a Domain,
    field: F,
    /// By variable, a parameter as a polynomial in the line's coordinate. The constant term is a generator's weight in
    /// the mark.
    course: Vec<UPoly<F>>,
    /// Where these have no solution, the line has only isolated ones. Else the search for those would not end.
    general_points: [Residue; 2],
}

impl<'a, F: JobField> Line<'a, F> {
    pub fn new(equations: &Equations, domain: &'a Domain, field: F, random: &mut Random) -> Self {
        let course = (0..equations.variable_count).map(|_| UPoly::new(field, field.random_units(2, random))).collect();
        Self { domain, field, course, general_points: [(); 2].map(|()| field.random_unit(random)) }
    }

    /// The same line, on which the parameters inside roots and functions keep one general value.
    pub fn at_general_coefficients(&self) -> Self {
        let fixed = |(var, course): (Var, &UPoly<F>)| match self.domain.is_related(var) {
            true => UPoly::new(self.field, vec![course[0]]),
            false => course.clone(),
        };
        Self { course: (0..).zip(&self.course).map(fixed).collect(), ..*self }
    }

    /// The equations with the relations, whose generators are the last unknowns.
    fn with_relations(&self, equations: &Equations) -> Equations {
        let relations = &self.domain.relations;
        let polys = equations.polys.iter().chain(relations.iter().map(|relation| &relation.poly));
        let unknowns = equations.unknowns.iter().copied().chain(relations.iter().map(|relation| relation.var));
        // An extension takes the coefficients from zero up.
        let reduced = |poly: &Poly| self.domain.field.map_or_else(|| poly.clone(), |field| field.residues(poly));
        Equations::given(polys.map(reduced).collect(), unknowns.collect(), equations.variable_count)
    }

    /// Whether there is a solution anywhere, on the line or off it.
    pub fn is_ever_solvable(&self, equations: &Equations, context: &Context) -> Result<bool> {
        let all = self.with_relations(equations);
        let m = self.field;
        let generators =
            Collected::new(&all, &all.parameters)?.at(&Point::new(m, vec![Residue::default(); all.variable_count]));
        Ok(!Ideal::generated_by(m, all.unknowns.len() + all.parameters.len(), generators, context).is_whole_ring())
    }

    pub fn marks(&self, equations: &Equations, context: &Context) -> Result<Marks<F>> {
        let all = self.with_relations(equations);
        all.require_room(FURTHER_VARIABLES)?;
        let m = self.field;
        let first = all.unknowns.len();
        let [coordinate, mark] = [first, first + 1].map(Monomial::variable);
        let mut generators = Vec::new();
        for poly in Collected::new(&all, &[])?.0 {
            let mut terms = Sparse::<F>::new();
            for (monomial, coefficient) in poly {
                Monomial::new(&[coefficient.total_degree()]).ok_or_else(too_high)?;
                let powers = std::iter::successors(Some(monomial), |power| Some(power.times(&coordinate)));
                let restricted = on_line(m, &coefficient, &self.course).into_coefficients();
                terms.extend(restricted.into_iter().zip(powers).map(|(value, power)| (power, value)));
            }
            terms.retain(|term| !term.1.is_zero());
            generators.extend(Some(terms).filter(|terms| !terms.is_empty()));
        }
        let mut marking = vec![(mark, m.one()), (coordinate.clone(), m.one())];
        for (place, &var) in all.unknowns.iter().enumerate().filter(|unknown| self.domain.is_generator(*unknown.1)) {
            marking.push((Monomial::variable(place), self.course[var as usize][0]));
        }
        generators.push(marking);
        let least = |generators: Vec<Sparse<F>>| {
            let found =
                Ideal::generated_by(m, first + FURTHER_VARIABLES, generators, context).minimal_polynomial(first + 1);
            UPoly::new(m, found.expect("the allowance has no end").0)
        };
        let at = |point| {
            least([&generators[..], &[vec![(coordinate.clone(), m.one()), (Monomial::default(), point)]]].concat())
        };
        let at_points = &at(self.general_points[0]) * &at(self.general_points[1]);
        Ok(if at_points.degree() > 0 { Marks::Everywhere(at_points) } else { Marks::Isolated(least(generators)) })
    }
}
