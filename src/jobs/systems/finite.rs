//! The lines over a finite field. All is computed in the field, or in an extension that has a separating form, and all is
//! proved: the basis bounds the number of solutions, and as many satisfy the equations.

use super::check;
use super::equations::Equations;
use super::learning::Learned;
use super::line::{Line, LineImage, MAX_RENAMED_DEGREE};
use super::representation::Component;
use crate::domain::Context;
use crate::field::{Field, InField, JobField, PlainField, PrimeField, Residue, in_growing_fields};
use crate::groebner::{Monomial, multiple};
use crate::poly::{Point, Poly, PolyBuilder};
use crate::random::Random;
use crate::sys::parallel::*;
use crate::upoly::UPoly;
use crate::{Result, check::mismatch};

/// Random forms are tried in the prime field itself if it has so many elements.
const LEAST_SEARCHED_ORDER: u64 = 256;
const FORMS_PER_FIELD: usize = 3;
/// About half of all elements generate a line's field.
const MAX_PRIMITIVES: usize = 200;

struct Search<'a> {
    equations: &'a Equations,
    base: PrimeField,
    /// There are no more distinct solutions.
    most: usize,
    /// Further equations that make every solution simple, once they have been needed.
    radical: Vec<Poly>,
    /// The same in every run, and so are the lines.
    random: Random,
    context: &'a Context,
}

pub fn solve(equations: &Equations, base: PrimeField, context: &Context) -> Result<Vec<Line>> {
    let mut search = Search { equations, base, most: 0, radical: Vec::new(), random: Random::fixed(1), context };
    let first = search.learn(base, None, false)?;
    search.most = first.action.dimension;
    let mut found = first.is_simple().then(|| search.lines(&first)).transpose()?;
    // Without the multiplicities, a smaller field will do.
    if first.count() < first.solutions.degree {
        search.take_radical()?;
    }
    if found.is_none() && base.prime() >= LEAST_SEARCHED_ORDER {
        found = search.run(base)?;
    }
    // In a field of that order, over half the forms separate the solutions.
    let lines = found.map_or_else(|| in_growing_fields(base, 1, (search.most as u64).pow(2), &mut search), Ok)?;
    let is_all = lines.iter().map(|line| line.degree).sum::<usize>() * equations.extension_degree() == search.most;
    let verdicts: Result<Vec<bool>> =
        context.stage("check", || lines.par_iter().map(|line| search.holds(line)).collect());
    (is_all && !verdicts?.contains(&false)).then_some(lines).ok_or_else(mismatch)
}

impl InField for Search<'_> {
    type Output = Vec<Line>;

    fn run<F: JobField>(&mut self, field: F) -> Result<Option<Vec<Line>>> {
        for _ in 0..FORMS_PER_FIELD {
            // An element of an extension is written as its code.
            let weights = std::iter::repeat_with(|| Poly::constant(self.random.u64(1..field.order()).into()));
            let form = self.equations.form(weights);
            let learned = self.learn(field, Some(form), true)?;
            if learned.count() == self.most {
                return self.lines(&learned).map(Some);
            }
            let is_multiple = learned.count() < learned.solutions.degree || field.order() >= self.ample_order();
            if is_multiple && self.radical.is_empty() {
                self.take_radical()?;
            }
        }
        Ok(None)
    }
}

impl Search<'_> {
    /// In a field of this order, most forms separate the solutions.
    fn ample_order(&self) -> u64 {
        8 * (self.most as u64).pow(2)
    }

    fn learn<F: JobField>(&mut self, field: F, form: Option<Poly>, is_radical: bool) -> Result<Learned<F>> {
        let point = Point::new(field, vec![Residue::default(); self.equations.variable_count()]);
        Learned::new(
            self.equations,
            if is_radical { &self.radical } else { &[] },
            form,
            &point,
            &mut self.random,
            self.context,
        )
    }

    /// By Seidenberg's lemma, a square-free polynomial in each unknown is enough.
    fn take_radical(&mut self) -> Result<()> {
        let point = Point::new(self.base, vec![Residue::default(); self.equations.variable_count()]);
        let (mut ideal, _) = self.equations.ideal(&[], None, &point, self.context)?;
        for place in 0..self.equations.unknowns.len() {
            let least = UPoly::new(self.base, ideal.minimal_polynomial(place).expect("the allowance has no end").0);
            let simple =
                least.factors(&mut self.random).iter().fold(UPoly::one(self.base), |all, factor| &all * &factor.0);
            // By Horner's rule in normal forms. A high power would bring all monomials of lower degree into one matrix.
            let mut normal = Vec::new();
            for &coefficient in simple.iter().rev() {
                let mut terms = multiple(&self.base, &normal, &(Monomial::variable(place), self.base.one()));
                terms.push((Monomial::default(), coefficient));
                normal = ideal.reduce(terms).expect("the allowance has no end");
            }
            let mut poly = PolyBuilder::default();
            for (monomial, coefficient) in normal {
                let powers = self.equations.unknowns.iter().zip(monomial.exponents()).filter(|power| *power.1 > 0);
                poly.push(self.base.lift(coefficient).into(), powers.map(|(&var, &exponent)| (var, exponent.into())));
            }
            self.radical.push(poly.finish());
        }
        self.learn(self.base, None, true).map(|learned| self.most = learned.action.dimension)
    }

    fn lines<F: JobField>(&mut self, learned: &Learned<F>) -> Result<Vec<Line>> {
        let (field, context) = (learned.solutions.poly.field, self.context);
        if learned.count() == 0 {
            return Ok(Vec::new());
        }
        let factors = context.stage("factoring", || learned.solutions.poly.by_degree().factors(&mut context.random()));
        let multiplicities = match self.radical.is_empty() {
            true => vec![1; factors.len()],
            false => self.learn(field, learned.form.clone(), false)?.multiplicities(&factors),
        };
        let line = |(factor, multiplicity): (UPoly<F>, usize)| {
            let component = learned.solutions.component(factor.monic()).ok_or_else(mismatch)?;
            Ok(Line { multiplicity, ..self.line(&component, learned.form.is_some())? })
        };
        let pairs = Vec::from_iter(factors.into_iter().zip(multiplicities));
        let all: Vec<Line> = context.stage("lines", || pairs.into_par_iter().map(line).collect::<Result<_>>())?;
        // The conjugate factors over an extension give the same line.
        let mut seen = rustc_hash::FxHashSet::default();
        Ok(all.into_iter().filter(|line| seen.insert((line.poly.clone(), line.coordinates.clone()))).collect())
    }

    /// T is the first of a fixed series of polynomials in the unknowns that gives all the others.
    fn line<F: JobField>(&self, component: &Component<F>, has_form: bool) -> Result<Line> {
        let (Self { equations, base, .. }, Component { ring, coordinates }) = (self, component);
        let (field, wanted) = (ring.modulus.field, &coordinates[equations.wanted()]);
        let with = |primitive: Option<&UPoly<F>>| {
            LineImage::new(component, primitive, &vec![false; wanted.len()], *base, equations)
        };
        let is_kept = field.order() == base.prime() && (!has_form || ring.degree() > MAX_RENAMED_DEGREE);
        let mut random = Random::fixed(1);
        let mut combination = move || {
            let mut weight = || field.residue(random.u64(0..base.prime()));
            let constant = UPoly::new(field, vec![weight()]);
            coordinates.iter().fold(constant, |sum, coordinate| &sum + &coordinate.scaled(weight()))
        };
        let mixtures =
            std::iter::successors(Some(combination()), |last| Some(&ring.mul(last, &combination()) + &combination()));
        let mut primitives = wanted.iter().rev().cloned().chain(mixtures.take(MAX_PRIMITIVES));
        let image =
            is_kept.then(|| with(None)).flatten().or_else(|| primitives.find_map(|primitive| with(Some(&primitive))));
        Ok(image.ok_or_else(super::reducible_relation)?.lifted(*base, equations))
    }

    fn holds(&self, line: &Line) -> Result<bool> {
        let Self { equations, base, context, .. } = self;
        if !equations.generators().is_empty() {
            return check::holds_exactly(line, equations, context);
        }
        let (count, variables) = (equations.given().len(), equations.variable_count());
        let point = Point::new(*base, vec![Residue::default(); variables]);
        let alone = |index: usize| Vec::from_iter((0..count).map(|k| base.residue((k == index).into())));
        let plain = Point::new(PlainField(base.prime()), vec![0; variables]);
        let weights = plain.field.random_units(count, &mut context.random());
        Ok((0..count).all(|index| check::holds_at(line, None, &alone(index), equations, &point) == Some(true))
            && check::holds_at(line, None, &weights, equations, &plain) == Some(true))
    }
}
