//! Equations over a domain, on a general line through its parameters, modulo a fresh prime or the domain's own.
//!
//! The generators are unknowns here, with their relations. A solution is marked by the line's coordinate plus a random
//! combination of the generators, so that conjugates stay apart. The line is defined over an extension of a small field.

use super::equations::Equations;
use super::slices::{Collected, choices, on_line, too_high};
use crate::Result;
use crate::domain::{Context, Domain};
use crate::field::{Field, PlainField, PrimeField, ScalarField};
use crate::groebner::{Ideal, Monomial, Sparse};
use crate::poly::{Point, Poly};
use crate::random::Random;
use crate::upoly::UPoly;

/// A line is drawn from a field that has at least so many bits. An unlucky one only makes a right candidate fail.
const FIELD_BITS: f64 = 20.0;
/// The unknowns are followed by the extension's generator, the line's coordinate and the mark.
const FURTHER_VARIABLES: usize = 3;

type Image = UPoly<PlainField>;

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
pub enum Marks {
    /// Over two general points of the line, where there are some.
    Everywhere(Image),
    /// Over the whole line.
    Isolated(Image),
}

impl Marks {
    pub fn agree(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Everywhere(a), Self::Everywhere(b)) | (Self::Isolated(a), Self::Isolated(b)) => {
                have_same_zeros(a, b)
            }
            _ => false,
        }
    }
}

pub struct Line<'a> {
    domain: &'a Domain,
    /// The extension's. The elements below are polynomials modulo it.
    modulus: Image,
    /// By variable, a parameter's start and slope. The start is a generator's weight in the mark.
    course: Vec<[Image; 2]>,
    /// Where these have no solution, the line has only isolated ones. Else the search for those would not end.
    general_points: [Image; 2],
}

impl<'a> Line<'a> {
    pub fn new(equations: &Equations, domain: &'a Domain, trial: usize, context: &Context) -> Result<Self> {
        let mut random = choices(equations, "line over a domain", [0, trial], context)?;
        let m =
            PlainField(domain.field.map_or_else(|| ScalarField::random(&mut random).prime(), |field| field.prime()));
        let degree = (FIELD_BITS / (m.prime() as f64).log2()).ceil() as usize;
        let modulus =
            UPoly::of(m, &irreducible(PrimeField::new(m.prime(), context.simd), degree, &mut random).lifted());
        let mut element = || UPoly::new(m, (0..degree).map(|_| m.residue(random.u64(0..m.prime()))).collect());
        let course = (0..equations.variable_count).map(|_| [element(), element()]).collect();
        Ok(Self { domain, modulus, course, general_points: [element(), element()] })
    }

    /// The equations with the relations, whose generators are the last unknowns.
    fn with_relations(&self, equations: &Equations) -> Equations {
        let relations = &self.domain.relations;
        let polys = equations.polys.iter().chain(relations.iter().map(|relation| &relation.poly));
        let unknowns = equations.unknowns.iter().copied().chain(relations.iter().map(|relation| relation.var));
        Equations::given(polys.cloned().collect(), unknowns.collect(), equations.variable_count)
    }

    /// Whether there is a solution anywhere, on the line or off it.
    pub fn is_ever_solvable(&self, equations: &Equations, context: &Context) -> Result<bool> {
        let all = self.with_relations(equations);
        let m = self.modulus.field;
        let generators = Collected::new(&all, &all.parameters)?.at(&Point::new(m, vec![0; all.variable_count]));
        Ok(!Ideal::generated_by(m, generators, context).is_whole_ring())
    }

    pub fn marks(&self, equations: &Equations, context: &Context) -> Result<Marks> {
        let all = self.with_relations(equations);
        all.require_room(FURTHER_VARIABLES)?;
        let m = self.modulus.field;
        let first = all.unknowns.len();
        let [extension, coordinate, mark] = [0, 1, 2].map(|place| Monomial::variable(first + place));
        let times = |element: &[u64], monomial: Monomial| {
            let powers = std::iter::successors(Some(monomial), |power| Some(power.times(extension)));
            Sparse::from_iter(powers.zip(element.iter().copied()).filter(|term| term.1 != 0))
        };
        let mut generators = vec![times(&self.modulus, Monomial::default())];
        for poly in Collected::new(&all, &[])?.0 {
            let mut terms = Sparse::new();
            for (mut monomial, coefficient) in poly {
                for element in self.restricted(&coefficient)? {
                    terms.extend(times(&element, monomial));
                    monomial = monomial.times(coordinate);
                }
            }
            generators.push(terms);
        }
        let mut marking = vec![(mark, m.one()), (coordinate, m.one())];
        for (place, &var) in all.unknowns.iter().enumerate().filter(|unknown| self.domain.is_generator(*unknown.1)) {
            marking.extend(times(&self.course[var as usize][0], Monomial::variable(place)));
        }
        generators.push(marking);
        generators.retain(|poly| !poly.is_empty());
        let least = |generators: Vec<Sparse>| {
            let found = Ideal::generated_by(m, generators, context).minimal_polynomial(first + 2);
            UPoly::new(m, found.expect("the allowance has no end").0)
        };
        let at = |point: &Image| {
            let fixing = [vec![(coordinate, m.one())], times(point, Monomial::default())].concat();
            least([&generators[..], &[fixing]].concat())
        };
        let at_points = &at(&self.general_points[0]) * &at(&self.general_points[1]);
        Ok(if at_points.degree() > 0 { Marks::Everywhere(at_points) } else { Marks::Isolated(least(generators)) })
    }

    /// A polynomial in the parameters, by powers of the line's coordinate. That stands for a high power of the
    /// extension's generator on the way.
    fn restricted(&self, poly: &Poly) -> Result<Vec<Image>> {
        let degree = poly.total_degree();
        let stride = (self.modulus.degree() - 1) * degree.max(1) as usize + 1;
        Monomial::new(&[degree]).and(Monomial::new(&[stride as u64])).ok_or_else(too_high)?;
        let packed = |[start, slope]: &[Image; 2]| {
            start.sibling((0..stride).map(|power| start.coefficient(power)).chain(slope.iter().copied()).collect())
        };
        let whole = on_line(self.modulus.field, poly, &Vec::from_iter(self.course.iter().map(packed)));
        Ok(whole.chunks(stride).map(|element| whole.sibling(element.to_vec()).div_rem(&self.modulus).1).collect())
    }
}

fn irreducible(field: PrimeField, degree: usize, random: &mut Random) -> UPoly {
    loop {
        let lower = (0..degree).map(|_| field.residue(random.u64(0..field.prime())));
        let poly = UPoly::new(field, lower.chain([field.one()]).collect());
        if matches!(poly.factors(random)[..], [(_, 1)]) {
            return poly;
        }
    }
}
