//! A *line* stands for the solutions at all roots of one irreducible polynomial in T.

use super::dependence::Dependence;
use super::equations::Equations;
use super::representation::Component;
use crate::field::{Element, Field, JobField, PrimeField, Residue};
use crate::integer::Int;
use crate::poly::{Point, Poly};
use crate::upoly::UPoly;

/// Up to this degree, T is chosen anew for each line, as one of the unknowns if that will do.
pub const MAX_RENAMED_DEGREE: usize = 64;
/// A coordinate is given as a polynomial in T if that has up to this many terms, and at most half of all. Any other is far
/// shorter over the derivative.
const MAX_POLYNOMIAL_TERMS: usize = 4;

#[derive(Clone)]
pub struct Line {
    /// It is primitive, and its leading coefficient has no generator.
    pub poly: Poly,
    pub degree: usize,
    /// The numerator and the denominator of each of the user's unknowns.
    pub coordinates: Vec<[Poly; 2]>,
    pub multiplicity: usize,
    /// If T is not the linear form that separates all the solutions: the polynomial of that form's values here.
    pub of_form: Option<Poly>,
}

/// The line of a component modulo a prime. Each polynomial in T has a run of residues for each coefficient, one for each
/// monomial in the generators.
pub struct LineImage {
    /// The monic polynomial without its leading coefficient, and then the coordinates.
    pub polys: Vec<Vec<Residue>>,
}

/// The monomials in the generators that are a basis of the coefficients' field.
fn field_basis<T>(equations: &Equations, one: T, times_generator: impl Fn(&T, usize) -> T) -> Vec<T> {
    let mut basis = vec![one];
    for (place, &degree) in equations.generators().zip(&equations.generator_degrees) {
        let len = basis.len();
        (0..len * (degree - 1)).for_each(|k| basis.push(times_generator(&basis[k], place)));
    }
    basis
}

impl LineImage {
    /// In powers of `primitive`, or else of T itself. A coordinate that `is_scaled` is multiplied by the derivative. `None`
    /// if that element does not give all the coordinates.
    pub fn new<F: JobField>(
        component: &Component<F>,
        primitive: Option<&UPoly<F>>,
        is_scaled: &[bool],
        base: PrimeField,
        equations: &Equations,
    ) -> Option<Self> {
        let Component { ring, coordinates } = component;
        let (field, prime) = (ring.modulus.field, base.prime());
        let digits = field.order().ilog(prime);
        let vector = |element: &UPoly<F>| {
            let coefficients = (0..ring.degree()).map(|power| element.coefficient(power));
            let split = |term| (0..digits).map(move |k| base.residue(field.lift(term) / prime.pow(k) % prime));
            if digits == 1 { Vec::from_iter(coefficients) } else { coefficients.flat_map(split).collect() }
        };
        let targets = |derivative: UPoly<F>| {
            let target = move |(place, &is_scaled): (usize, &bool)| {
                if is_scaled { ring.mul(&coordinates[place], &derivative) } else { coordinates[place].clone() }
            };
            equations.wanted().zip(is_scaled).map(target)
        };
        if primitive.is_none() && digits == 1 && equations.generators().is_empty() {
            let polys = [ring.modulus.clone()].into_iter().chain(targets(ring.modulus.derivative()));
            return Some(Self { polys: polys.map(|poly| vector(&poly)).collect() });
        }
        let primitive = primitive.cloned().unwrap_or_else(|| ring.reduce(&UPoly::x(field)));
        let scalars = Point::new(base, []);
        let (mut known, mut basis) = (Dependence::new(&scalars), Vec::new());
        let mut layer =
            field_basis(equations, UPoly::one(field), |monomial, place| ring.mul(monomial, &coordinates[place]));
        let (len, top) = (
            layer.len(),
            loop {
                if let Some(combination) = known.express(vector(&layer[0])) {
                    break combination;
                }
                layer[1..].iter().all(|element| known.express(vector(element)).is_none()).then_some(())?;
                let next = layer.iter().map(|element| ring.mul(element, &primitive)).collect();
                basis.extend(std::mem::replace(&mut layer, next));
            },
        );
        let relation = Vec::from_iter(top.into_iter().map(|term| base.neg(term)));
        let terms = relation.iter().copied().chain([base.one()]).enumerate().skip(len);
        let scaled = |(k, term): (usize, Residue)| {
            basis[k - len].scaled(field.mul(field.residue((k / len) as u64), field.residue(base.lift(term))))
        };
        let derivative = terms.map(scaled).fold(UPoly::zero(field), |sum, term| &sum + &term);
        let expressed = targets(derivative).map(|target| known.express(vector(&target)));
        Some(Self { polys: [Some(relation)].into_iter().chain(expressed).collect::<Option<_>>()? })
    }

    /// Which coordinates are better given over the derivative, where none is yet.
    pub fn to_be_scaled(&self, equations: &Equations) -> Vec<bool> {
        let len = equations.extension_degree();
        let degree = self.polys[0].len() / len;
        let terms = |poly: &Vec<Residue>| poly.chunks(len).filter(|run| run.iter().any(|term| !term.is_zero())).count();
        self.polys[1..]
            .iter()
            .map(|poly| degree > 2 && terms(poly) > MAX_POLYNOMIAL_TERMS.min(degree.div_ceil(2)))
            .collect()
    }

    /// Over a finite field it is the line itself.
    pub fn lifted(&self, base: PrimeField, equations: &Equations) -> Line {
        let terms = self.polys.iter().flatten().map(|&term| Poly::constant(Int::from(base.lift(term))));
        Line::new(Poly::one(), terms.collect(), &vec![false; self.polys.len() - 1], equations)
    }
}

impl Line {
    /// From the entries of its image as fractions.
    pub fn new(denominator: Poly, numerators: Vec<Poly>, is_scaled: &[bool], equations: &Equations) -> Self {
        let basis = field_basis(equations, Poly::one(), |monomial, place| {
            monomial * &Poly::variable(equations.unknowns[place])
        });
        let coefficient =
            |run: &[Poly]| Poly::sum_of(run.iter().zip(&basis).map(|(term, monomial)| term * monomial).collect());
        let degree = numerators.len() / (is_scaled.len() + 1) / basis.len();
        let mut polys = numerators
            .chunks(degree * basis.len())
            .map(|runs| Vec::from_iter(runs.chunks(basis.len()).map(coefficient)));
        let joined = |coefficients: Vec<Poly>| Poly::from_coefficients(equations.root, coefficients);
        let poly = joined(polys.next().into_iter().flatten().chain([denominator.clone()]).collect());
        let derivative = poly.derivative(equations.root);
        let coordinate =
            |(above, &is_scaled)| [joined(above), if is_scaled { derivative.clone() } else { denominator.clone() }];
        Self {
            coordinates: polys.zip(is_scaled).map(coordinate).collect(),
            poly,
            degree,
            multiplicity: 1,
            of_form: None,
        }
    }
}
