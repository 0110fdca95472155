//! From the names of roots and functions to a domain in which they are independent, but for its relations.
//!
//! A generator depends on all the input: `sin(x)` is none beside `sin(x/2)`. So passes are repeated, each with what the
//! earlier ones have learnt, until one learns nothing.

use super::pass::{Lessons, Pass, pole};
use super::{angles, roots};
use crate::algebra::atom::{self, Atom};
use crate::algebra::domain::{Domain, Univariate};
use crate::algebra::{Fraction, PrimeField, Rational, System, Var, natural_order};
use crate::store::Context;
use crate::{Error, Result};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// Each level of nesting takes at most three.
const MAX_PASSES: usize = 100;

pub struct Request<'a> {
    pub modulus: Option<u64>,
    /// Each as it was written, and as one expression.
    pub relations: Vec<(String, System)>,
    /// Numbers for variables, which count inside functions too.
    pub values: &'a [(String, Rational)],
    /// What the name of a root or a function stands for.
    pub read: &'a dyn Fn(&str) -> Result<Atom>,
}

/// The expressions in normal form, in their domain's names.
pub fn resolve(system: &System, request: &Request, context: &Context) -> Result<(System, Domain)> {
    if let Some(modulus) = request.modulus.filter(|&modulus| !PrimeField::is_prime(modulus)) {
        return Err(Error::input(format!("the modulus {modulus} is not prime"))
            .hint("for a field of p² elements, use --mod p with --where"));
    }
    let occurring = BTreeSet::from_iter(system.expressions.iter().flat_map(Fraction::variables));
    let field = request.modulus.map(|modulus| PrimeField::new(modulus, context.simd));
    let mut lessons = Lessons::default();
    for _ in 0..MAX_PASSES {
        let (names, domain) = (lessons.names.clone(), Domain::new(lessons.names.clone().into(), field, context.memory));
        let (used, known, radicands) = Default::default();
        let mut pass =
            Pass { context, domain, lessons: lessons.clone(), names, used, known, radicands, notes: Vec::new() };
        request.relations.iter().try_for_each(|(text, relation)| pass.state(request, text, relation))?;
        let is_idle =
            |var: Var, name: &str| !occurring.contains(&var) && (atom::is_atom(name) || ["E", "e"].contains(&name));
        let value = |(var, name): (Var, &String)| {
            if is_idle(var, name) { Ok(Fraction::ONE) } else { pass.value_of(request, name) }
        };
        let values = (0..).zip(system.names.iter()).map(value).collect::<Result<Vec<_>>>()?;
        pass.lessons.names = pass.used.iter().cloned().collect();
        pass.lessons.names.sort_by(|a, b| natural_order(a, b));
        if pass.lessons == lessons {
            pass.notes.iter().for_each(|note| context.monitor.note(note));
            let Pass { domain, .. } = pass;
            let normal =
                |expression: &Fraction| domain.normal(expression.composed(&values, context.memory)?.ok_or_else(pole)?);
            let expressions: Vec<Result<Fraction>> = system.expressions.par_iter().map(normal).collect();
            return Ok((
                System { names: domain.names.clone(), expressions: expressions.into_iter().collect::<Result<_>>()? },
                domain,
            ));
        }
        lessons = pass.lessons;
    }
    Err(Error::limit("the roots and functions are nested too deeply"))
}

impl Pass<'_> {
    fn state(&mut self, request: &Request, text: &str, relation: &System) -> Result<()> {
        let unfit = |cause: &str| {
            Error::input(format!("the relation `{text}` {cause}"))
                .hint("write it as a polynomial in one new variable, such as w^2 + w + 1")
        };
        let [expression] = &self.arguments(request, relation)?[..] else { return Err(unfit("is not one expression")) };
        let poly = expression.clone().expand_parts(self.context.memory)?.0;
        let is_new = |&var: &Var| {
            self.domain.relations.iter().all(|known| known.poly.degree_in(var) == 0)
                && !atom::is_atom(&self.names[var as usize])
        };
        let written_at = |&var: &Var| {
            text.split(|c: char| !c.is_alphanumeric() && c != '_').position(|word| word == self.names[var as usize])
        };
        let var = poly.variables().into_iter().filter(is_new).min_by_key(|var| written_at(var).unwrap_or(usize::MAX));
        let var = var.ok_or_else(|| unfit("has no new variable"))?;
        if poly.degree_in(var) > roots::MAX_INDEX {
            return Err(Error::limit(format!(
                "the relation `{text}` has a degree over the limit of {}",
                roots::MAX_INDEX
            )));
        }
        self.domain.stated.push(text.into());
        self.domain.adjoin(var, &Univariate::of_poly(&poly, var))
    }

    /// In normal form and in this pass's variables.
    fn arguments(&mut self, request: &Request, system: &System) -> Result<Vec<Fraction>> {
        let occurring = BTreeSet::from_iter(system.expressions.iter().flat_map(Fraction::variables));
        let value = |(var, name): (Var, &String)| {
            if occurring.contains(&var) { self.value_of(request, name) } else { Ok(Fraction::ONE) }
        };
        let values = (0..).zip(system.names.iter()).map(value).collect::<Result<Vec<_>>>()?;
        system
            .expressions
            .iter()
            .map(|own| self.domain.normal(own.composed(&values, self.context.memory)?.ok_or_else(pole)?))
            .collect()
    }

    fn value_of(&mut self, request: &Request, name: &str) -> Result<Fraction> {
        if let Some(known) = self.known.get(name) {
            return Ok(known.clone());
        }
        if !atom::is_atom(name) {
            let given = request.values.iter().find(|value| value.0 == name);
            return Ok(given.map_or_else(|| Fraction::variable(self.variable(name)), |value| value.1.clone().into()));
        }
        self.context.monitor.stop_if_cancelled();
        let Atom { function, arguments: given } = (request.read)(name)?;
        if self.domain.field.is_some() {
            return Err(Error::input(format!("{name} has no meaning modulo a prime"))
                .hint("for a root, name it and give its relation with --where"));
        }
        self.domain.enclosed.extend(given.names.iter().cloned());
        let arguments = self.arguments(request, &given)?;
        let index = |value: &Fraction| {
            value.as_constant().filter(|own| own.is_integer())?.numerator().small().filter(|&own| own > 0)
        };
        let value = match (function.as_str(), &arguments[..]) {
            ("sqrt", [radicand]) => roots::root(self, radicand, 2)?,
            ("root", [radicand, order]) if index(order).is_some() => {
                roots::root(self, radicand, index(order).unwrap_or(1) as u64)?
            }
            (function, [angle]) if angles::FUNCTIONS.contains(&function) => angles::function(self, function, angle)?,
            _ => {
                let own = atom::name(&function, &arguments, &self.names)?;
                self.notes.push(format!("{own} is taken as an independent symbol, also in any rank or division"));
                Fraction::variable(self.variable(&own))
            }
        };
        self.known.insert(name.into(), value.clone());
        Ok(value)
    }
}
