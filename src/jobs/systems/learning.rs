//! The solutions modulo one random prime and at one random point, with the record that repeats them elsewhere.

use super::action::Action;
use super::check;
use super::equations::Equations;
use super::representation::{Component, Representation};
use crate::domain::Context;
use crate::field::{Field, JobField, PrimeField, Residue};
use crate::kernel::Replay;
use crate::poly::{Point, Poly};
use crate::random::Random;
use crate::store::Stored;
use crate::upoly::UPoly;
use crate::{Error, Result};

/// With their multiplicities, and times the degree of the coefficients' field. Factoring goes no further.
pub const MAX_SOLUTIONS: usize = 20_000;
/// Forms are tried with weights up to a bound, which grows by a quarter each time.
const MAX_FORMS: usize = 80;

pub struct Learned<F: JobField = PrimeField> {
    /// `None` stands for the last unknown.
    pub form: Option<Poly>,
    pub inputs: Vec<Poly>,
    pub replay: Replay,
    pub action: Action,
    pub table: Vec<Residue>,
    pub solutions: Representation<F>,
    /// They are known to give the same as the sequence of 1 alone, if there are any.
    projections: Vec<u32>,
}

impl<F: JobField> Learned<F> {
    pub fn new(
        equations: &Equations,
        further: &[Poly],
        form: Option<Poly>,
        point: &Point<F>,
        random: &mut Random,
        context: &Context,
    ) -> Result<Self>
    where
        Residue: Stored,
    {
        let (mut ideal, inputs) = equations.ideal(further, form.as_ref(), point, context)?;
        let too_many = || {
            Error::limit(format!(
                "the equations have over {MAX_SOLUTIONS} solutions with their multiplicities, which is the limit"
            ))
        };
        let (multiplication, table) =
            context.stage("Gröbner basis", || ideal.multiplication(MAX_SOLUTIONS)).ok_or_else(too_many)?;
        let action = Action::new(&multiplication);
        let solutions = context.stage("sequences", || {
            Representation::of_any_degree(&action, point.field, &table, equations.unknowns.len(), random)
        });
        Ok(Self { form, inputs, replay: multiplication.replay, action, table, solutions, projections: Vec::new() })
    }

    /// The distinct values of T.
    pub fn count(&self) -> usize {
        self.solutions.poly.degree()
    }

    /// Whether those are as many as the solutions with their multiplicities.
    pub fn is_simple(&self) -> bool {
        self.count() == self.action.dimension
    }

    pub fn whole(&self) -> Option<Component<F>> {
        self.solutions.component(self.solutions.poly.clone())
    }

    /// The multiplicity of the solutions at the roots of each factor.
    pub fn multiplicities(&self, factors: &[UPoly<F>]) -> Vec<usize> {
        if self.is_simple() {
            return vec![1; factors.len()];
        } else if let [only] = factors {
            return vec![self.action.dimension / only.degree()];
        }
        let characteristic = self.action.characteristic(self.solutions.poly.field, &self.table);
        let exponent = |factor: &UPoly<F>| {
            let divided = |rest: &UPoly<F>| {
                Some(rest.div_rem(factor)).filter(|(_, remainder)| remainder.is_zero()).map(|parts| parts.0)
            };
            std::iter::successors(divided(&characteristic), divided).count()
        };
        factors.iter().map(exponent).collect()
    }
}

impl Learned {
    /// The representation for another table. `None` if it has another shape.
    pub fn repeated(&self, field: PrimeField, table: &[Residue], unknowns: usize, seed: u64) -> Option<Representation> {
        let found = Representation::new(
            &self.action,
            field,
            table,
            self.solutions.degree,
            unknowns,
            &self.projections,
            &mut Random::fixed(seed),
        );
        let found = if self.count() < self.solutions.degree { found.without_repeated_roots() } else { found };
        (found.degree == self.solutions.degree && found.poly.degree() == self.count()).then_some(found)
    }

    /// Takes the action's projections for later tables, if they give the same here.
    pub fn shorten_sequences(&mut self) {
        self.projections = self.action.projections();
        let Representation { poly, .. } = &self.solutions;
        if self.projections.len() < 2
            || self.repeated(poly.field, &self.table, 0, 0).is_none_or(|found| found.poly != *poly)
        {
            self.projections.clear();
        }
    }

    /// The multiply-adds of `repeated`.
    pub fn cost(&self) -> f64 {
        /// For the scalar steps and the allocations, for each solution and unknown.
        const OVERHEAD: f64 = 3000.0;
        let degree = self.solutions.degree as f64;
        degree
            * (2.0 * self.action.entries() as f64 + 20.0 * degree + OVERHEAD * self.solutions.numerators.len() as f64)
    }

    /// With a form that separates the solutions. It is the same in every run, and its weights are small, since their
    /// length is that of the result. The second has a general form, and is there if some solutions are multiple.
    pub fn separating(
        equations: &Equations,
        preferred: Option<&Poly>,
        point: &Point<PrimeField>,
        random: &mut Random,
        context: &Context,
    ) -> Result<Option<(Self, Option<Self>)>> {
        let mut learn = |form| Self::new(equations, &[], form, point, random, context);
        let first = learn(preferred.cloned())?;
        if first.is_simple() {
            return Ok(Some((first, None)));
        }
        let general = learn(Some(equations.general_form()))?;
        let Some(all) = general.whole() else { return Ok(None) };
        let is_right = |found: &Self| {
            found.count() == general.count()
                && (found.is_simple() || found.whole().is_some_and(|all| check::solves(&all, equations, point)))
        };
        let mut chosen = Some(first).filter(is_right);
        let (field, coordinates) = (point.field, &all.coordinates[equations.poles.len()..]);
        for weights in small_weights(coordinates.len()) {
            if chosen.is_some() {
                break;
            }
            let term = |(&weight, coordinate): (&i64, &UPoly)| coordinate.scaled(field.of(&weight.into()));
            let element = weights.iter().zip(coordinates).map(term).fold(UPoly::zero(field), |sum, term| &sum + &term);
            if context.stage("separation", || all.is_separated_by(&element)) {
                chosen = Some(learn(Some(equations.form(weights.into_iter().map(Poly::from))))?).filter(is_right);
            }
        }
        Ok(chosen.map(|chosen| (chosen, Some(general).filter(|general| !general.is_simple()))))
    }
}

/// Each unknown but the last alone, and then ever larger weights.
fn small_weights(len: usize) -> impl Iterator<Item = Vec<i64>> {
    let mut random = fastrand::Rng::with_seed(1);
    let alone = (0..len - 1).rev().map(move |place| (0..len).map(|k| i64::from(k == place)).collect());
    let bounds = std::iter::successors(Some(1), |bound: &i64| Some(bound + 1 + bound / 4))
        .take(MAX_FORMS / 2)
        .flat_map(|bound| [bound; 2]);
    alone.chain(bounds.map(move |bound| (0..len).map(|_| random.i64(-bound..=bound)).collect()))
}
