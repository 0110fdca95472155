//! The eliminant over a domain with relations or a modulus.
//!
//! Candidates come from eliminants over the rationals. The first takes the generators for parameters, which is right
//! unless the equations degenerate by the relations. The others eliminate the generators too, and take one conjugate
//! out of the norm. Gröbner bases in the domain itself decide.

use super::equations::{Equations, substituted};
use super::lines::{Line, Marks, have_same_zeros};
use super::rational::{self, SECTIONS, admit_probable, resultant_of, several_conditions};
use super::slices::choices;
use crate::domain::{Context, Domain};
use crate::factor::extension;
use crate::field::{Field, PrimeField};
use crate::field::{InField, JobField, in_growing_fields};
use crate::integer::Int;
use crate::poly::{Fraction, Names, Point, Poly, Var};
use crate::runtime::Method;
use crate::sys::parallel::*;
use crate::{Error, ErrorKind, Result, check};

/// The multiples of the generators by which parameters are shifted stay below this, since they lengthen the norm.
const MAX_SHIFT: u64 = 100;

/// A line is drawn from a field of about so many elements, or more. An unlucky one only makes a right candidate fail.
const LEAST_ORDER: u64 = 1 << 14;
/// So many fields are tried, each larger than the last.
const FIELDS: usize = 2;

struct Sections<'a> {
    system: &'a Related,
    attempts: usize,
    context: &'a Context,
}

impl InField for Sections<'_> {
    type Output = Option<Poly>;

    fn run<F: JobField>(&mut self, field: F) -> Result<Option<Self::Output>> {
        self.attempts += 1;
        Ok(Some(self.system.by_sections(field, self.context)?)
            .filter(|found| found.is_some() || self.attempts == FIELDS))
    }
}

/// Whether two polynomials have the same zeros on a line.
struct SameZeros<'a>(&'a Related, [&'a Poly; 2], &'a Context);

impl InField for SameZeros<'_> {
    type Output = bool;

    fn run<F: JobField>(&mut self, field: F) -> Result<Option<bool>> {
        let Self(system, polys, context) = *self;
        let line = Line::new(&system.equations, &system.domain, field, &mut context.random());
        let [a, b] = polys.map(|poly| line.marks(&system.condition(poly), context));
        Ok(Some(a?.agree(&b?)))
    }
}

pub struct Related {
    pub equations: Equations,
    names: Names,
    /// No relation of it has an unknown.
    domain: Domain,
}

impl Related {
    pub fn new(polys: Vec<Poly>, unknowns: Vec<Var>, names: Names, domain: Domain) -> Self {
        let tidy = |poly: Poly| match (domain.remainder(poly), domain.field) {
            (poly, Some(field)) => poly.map_coefficients(|coefficient| field.balanced(field.of(coefficient))),
            (poly, None) if poly.is_zero() => poly,
            (poly, None) => poly.primitive(),
        };
        let polys = substituted(polys.into_iter().map(tidy).collect(), &unknowns, &tidy);
        Self { equations: Equations::given(polys, unknowns, names.len() + 1), names, domain }
    }

    pub fn eliminant(&self, context: &Context) -> Result<Poly> {
        let context = &context.over_rationals();
        let exact = if context.options.method == Method::Auto { self.exact_multiple(context)? } else { None };
        let Some(multiple) = exact else { return self.probably(context) };
        let multiple = self.domain.remainder(multiple);
        let eliminant = self.domain.square_free(multiple.clone())?;
        let holds = context.stage("check", || self.share_zeros([&multiple, &eliminant], context))?;
        holds.then_some(eliminant).ok_or_else(check::mismatch)
    }

    /// The proved cases: a number, one equation, or one unknown in two of which one leads with a number.
    fn exact_multiple(&self, context: &Context) -> Result<Option<Poly>> {
        let Equations { polys, unknowns, .. } = &self.equations;
        if let Some(number) = polys.iter().find(|poly| self.domain.is_number(poly)) {
            return Ok(Some(number.clone()));
        }
        // The user's own relations may have zero divisors.
        let require_unit =
            |poly: Poly| self.domain.stated.first().map(|_| self.domain.reciprocal(&poly.into())).transpose();
        Ok(match (&polys[..], &unknowns[..]) {
            ([], _) => Some(Poly::zero()),
            ([only], []) => Some(only.clone()),
            ([only], _) => {
                require_unit(unknowns.iter().fold(only.clone(), |lead, &var| lead.leading_in(var)))?;
                Some(Poly::zero())
            }
            ([f, g], &[var]) if f.degree_in(var).min(g.degree_in(var)) > 0 => {
                let mut leads = [f, g].into_iter().map(|poly| poly.leading_in(var));
                if !leads.any(|lead| self.domain.is_number(&lead) && require_unit(lead).is_ok()) {
                    return Ok(None);
                }
                Some(resultant_of([f, g], var, &self.names, &context.reducing_in(&self.domain))?)
            }
            _ => None,
        })
    }

    fn condition(&self, poly: &Poly) -> Equations {
        Equations::given(Vec::from_iter((!poly.is_zero()).then(|| poly.clone())), Vec::new(), self.names.len() + 1)
    }

    /// On a line for each free variable, where the domain has points.
    fn share_zeros(&self, [a, b]: [&Poly; 2], context: &Context) -> Result<bool> {
        fn on_axes<F: Field>(point: &Point<F>, [a, b]: [&Poly; 2], domain: &Domain) -> bool {
            let mut free = a.variables().into_iter().filter(|&var| !domain.is_related(var));
            free.all(|var| have_same_zeros(&point.image(a, var), &point.image(b, var)))
        }
        let mut random = context.random();
        Ok(match self.domain.field {
            None => self.domain.random_point(&mut random).is_none_or(|point| on_axes(&point, [a, b], &self.domain)),
            Some(field) if self.domain.relations.is_empty() => {
                on_axes(&Point::<PrimeField>::random_in(field, self.names.len(), &mut random), [a, b], &self.domain)
            }
            Some(field) => in_growing_fields(field, 1, LEAST_ORDER, &mut SameZeros(self, [a, b], context))?,
        })
    }

    fn probably(&self, context: &Context) -> Result<Poly> {
        admit_probable(context)?;
        let found = match self.domain.field {
            Some(field) => {
                in_growing_fields(field, 1, LEAST_ORDER, &mut Sections { system: self, attempts: 0, context })?
            }
            None => {
                self.by_sections(PrimeField::random(&mut choices(&self.equations, "prime", [0; 2], context)?), context)?
            }
        };
        found.ok_or_else(|| {
            Error::limit("these equations degenerate by the relations or the modulus, and no eliminant was found")
                .hint("leave out an equation that follows from the others")
        })
    }

    /// `None` if no candidate agrees with the bases on lines over this field.
    fn by_sections<F: JobField>(&self, field: F, context: &Context) -> Result<Option<Poly>> {
        let section = |trial: usize| {
            let random = &mut choices(&self.equations, "line over a domain", [0, trial], context)?;
            let line = Line::new(&self.equations, &self.domain, field, random);
            Ok((line.marks(&self.equations, context)?, line))
        };
        let sections: Vec<(Marks<F>, Line<F>)> =
            context.stage("sections", || (0..SECTIONS).into_par_iter().map(section).collect::<Result<_>>())?;
        let agrees = |candidate: &Poly| {
            let condition = self.condition(candidate);
            let on_line =
                |(marks, line): &(Marks<F>, Line<F>)| Result::Ok(line.marks(&condition, context)?.agree(marks));
            context
                .stage("check", || sections.iter().try_fold(true, |all, section| Result::Ok(all && on_line(section)?)))
        };
        if agrees(&Poly::zero())? {
            return Ok(Some(Poly::zero()));
        } else if agrees(&Poly::one())? {
            let is_solvable = sections[0].1.is_ever_solvable(&self.equations, context)?;
            return if is_solvable { Err(several_conditions()) } else { Ok(Some(Poly::one())) };
        }
        let mut fields =
            vec![self.domain.restricted(|_| false), self.domain.numbers(), self.domain.restricted(|_| true)];
        fields.dedup_by_key(|field| field.relations.len());
        let is_true = |factor: &Poly| {
            let (marks, line) = &sections[0];
            Ok(line.marks(&self.condition(factor), context)?.may_lie_in(marks))
        };
        let holds_in_general = |candidate: &Poly| {
            let condition = self.condition(candidate);
            sections.iter().try_fold(true, |all, (marks, line)| {
                let general = line.at_general_coefficients();
                Result::Ok(
                    all && marks.may_lie_in(&line.marks(&condition, context)?)
                        && general.marks(&condition, context)?.agree(&general.marks(&self.equations, context)?),
                )
            })
        };
        let systems = [Ok(self.equations.polys.clone()), self.combinations(0, context), self.combinations(1, context)];
        for (polys, eliminated) in systems.iter().flat_map(|polys| fields.iter().map(move |field| (polys, field))) {
            let candidate = match self.candidate(polys.as_ref().map_err(Error::clone)?, eliminated, context) {
                Err(error) if error.kind() == ErrorKind::Input => continue,
                multiple => self.domain.square_free(multiple?)?,
            };
            if agrees(&candidate)? {
                return Ok(Some(candidate));
            }
            if let Some(part) = self.part_of(&candidate, &is_true, context)?
                && agrees(&part)?
            {
                return Ok(Some(part));
            }
            // Polynomials in a root and its parameter need not have a factor for each part of their zeros.
            if self.domain.has_functions() && !candidate.is_zero() && holds_in_general(&candidate)? {
                context.monitor.note("the eliminant may also vanish at special values inside the roots and functions");
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// One more equation than there are unknowns, each a random combination of the given ones. Those may have no common zero
    /// over the rationals, but the condition for these has the true one as a factor.
    fn combinations(&self, trial: usize, context: &Context) -> Result<Vec<Poly>> {
        let Equations { polys, unknowns, .. } = &self.equations;
        let mut random = choices(&self.equations, "combinations", [trial, 0], context)?;
        let (first, rest) = polys.split_at(polys.len().min(unknowns.len() + 1));
        let combined = |poly: &Poly| {
            let multiples = rest.iter().map(|other| other.clone().scaled(&random.u64(1..MAX_SHIFT).into()));
            // A multiple of the prime changes nothing in the domain, and ends a dependence that only the integers have.
            let sum = Poly::sum_of(multiples.chain([poly.clone()]).collect());
            let prime = self.domain.field.filter(|_| trial > 0).map_or(0, |field| field.prime());
            &sum + &Poly::constant(&Int::from(prime) * &random.u64(1..MAX_SHIFT).into())
        };
        Ok(first.iter().map(combined).collect())
    }

    /// The product of a candidate's true factors. `None` if it has no others, or cannot be factored.
    fn part_of(
        &self,
        candidate: &Poly,
        is_true: &dyn Fn(&Poly) -> Result<bool>,
        context: &Context,
    ) -> Result<Option<Poly>> {
        if candidate.is_zero() {
            return Ok(None);
        }
        let mut product = Fraction::from(candidate.clone());
        for (poly, _) in product.take_factors() {
            match extension::factors(&poly, &self.domain.numbers(), context) {
                Err(error) if error.kind() == ErrorKind::Limit => return Ok(None),
                factors => product = product.times(factors?),
            }
        }
        let factors = product.powers().filter(|factor| factor.1 > 0).map(|factor| factor.0);
        let mut kept = Vec::new();
        for factor in factors.filter(|factor| !self.domain.is_number(factor)) {
            kept.extend(is_true(&factor)?.then_some(factor));
        }
        let part = self.domain.square_free(Poly::product(kept))?;
        Ok((part != *candidate).then_some(part))
    }

    /// From norms over the `eliminated` relations. After a shift of the parameters by multiples of the generators, and
    /// the shift back, only the true factor of the norm is as it was (Trager).
    fn candidate(&self, polys: &[Poly], eliminated: &Domain, context: &Context) -> Result<Poly> {
        let Equations { unknowns, variable_count, .. } = &self.equations;
        let relations = eliminated.relations.iter();
        let polys = Vec::from_iter(polys.iter().chain(relations.clone().map(|relation| &relation.poly)).cloned());
        let unknowns = Vec::from_iter(unknowns.iter().copied().chain(relations.map(|relation| relation.var)));
        let norm_of = |polys: Vec<Poly>| {
            rational::eliminant(&Equations::new(polys, unknowns.clone(), *variable_count), &self.names, context)
        };
        let norm = self.domain.remainder(norm_of(polys.clone())?);
        let numbers = eliminated.numbers();
        if numbers.relations.is_empty() || norm.is_constant() {
            return Ok(norm);
        }
        let mut random = choices(&self.equations, "shift", [eliminated.relations.len(), 0], context)?;
        let mut shift_of = |var: Var| {
            let relations = numbers.relations.iter().filter(|_| !unknowns.contains(&var));
            let terms = relations.map(|relation| Poly::term(Int::from(random.u64(1..MAX_SHIFT)), &[(relation.var, 1)]));
            Poly::sum_of(terms.collect())
        };
        let shifts = Vec::from_iter((0..*variable_count as Var).map(&mut shift_of));
        let shifted = |poly: Poly, sign: i64| {
            let value =
                |(var, shift): (Var, &Poly)| (&Poly::variable(var) + &shift.clone().scaled(&sign.into())).into();
            let values: Vec<Fraction> = (0..).zip(&shifts).map(value).collect();
            let composed = Fraction::from(poly).composed(&values, context.memory)?;
            composed.expect("a polynomial has no pole").expand(context.memory)
        };
        let moved = norm_of(polys.into_iter().map(|poly| shifted(poly, 1)).collect::<Result<_>>()?)?;
        let back = self.domain.remainder(shifted(moved, -1)?);
        if back.is_zero() { Ok(norm) } else { numbers.common_divisor(&[norm, back]) }
    }
}
