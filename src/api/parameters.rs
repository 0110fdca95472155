//! The coefficients of an indexed system, with values put in and over their domain.

use super::coefficients::resolved;
use super::indexed::{Goal, IndexedSystem};
use crate::domain::Context;
use crate::domain::atom::is_atom;
use crate::integer::Rational;
use crate::jobs::reduce::Generic;
use crate::poly::{self, Fraction, Var};
use crate::text::{self, Source, StoredDomain};
use crate::{Error, Result};
use std::collections::BTreeSet;

pub struct Coefficients {
    pub system: poly::System,
    /// If there is a domain, they are also kept as they were before it.
    pub generic: Option<Generic>,
}

fn value_of(name: &str, text: &str, context: &Context) -> Result<poly::System> {
    let mut source = Source::new(&format!("the value of {name}"), text.into());
    source.is_complex = context.options.complex;
    let value = text::read_system(&mut source)?;
    let unfit = || Error::input(format!("the value of {name} is not one expression over the rationals"));
    (value.expressions.len() == 1 && source.modulus.get().is_none()).then_some(value).ok_or_else(unfit)
}

fn occurs_in(name: &str, text: &str) -> bool {
    text::words(text).any(|word| word == name)
}

/// The coefficients with the values put in, and the numbers that are yet to go into roots, functions and relations.
fn substituted(
    system: &IndexedSystem,
    goal: &Goal,
    context: &Context,
) -> Result<(poly::System, Vec<(String, Rational)>)> {
    let mut parts =
        vec![poly::System { names: system.0.names.clone(), expressions: system.0.equations.coefficients.clone() }];
    let mut set = Vec::new();
    for (spelled, text) in &goal.values {
        let name = text::read_name(spelled)?;
        if set.contains(&name) {
            return Err(Error::input(format!("`{name}` is given a second value")));
        }
        parts.push(value_of(&name, text, context)?);
        set.push(name);
    }
    let is_in_atom =
        |name: &str, part: &poly::System| part.names.iter().any(|atom| is_atom(atom) && occurs_in(name, atom));
    if let Some(name) = set.iter().find(|name| parts[1..].iter().any(|value| is_in_atom(name, value))) {
        return Err(Error::input(format!(
            "`{name}` is given a value, and is also inside a root or a function of a value"
        )));
    }
    let poly::System { names, mut expressions } = poly::System::join(parts);
    let values = expressions.split_off(expressions.len() - set.len());
    let mut substitutes = Vec::from_iter((0..names.len() as Var).map(Fraction::variable));
    let mut numbers = Vec::new();
    for (name, value) in set.iter().zip(&values) {
        let mut bound = names.iter().filter(|atom| is_atom(atom)).chain(&context.options.relations);
        match (bound.any(|text| occurs_in(name, text)), value.as_constant()) {
            (true, Some(number))
                if !values.iter().flat_map(Fraction::variables).any(|var| names[var as usize] == *name) =>
            {
                numbers.push((name.clone(), number.clone()));
            }
            (true, _) => {
                let cause = "is inside a root, a function or a relation, so its value must be a number, and no other value may hold it";
                return Err(Error::input(format!("`{name}` {cause}")));
            }
            _ if !system.0.names.contains(name) => {
                context.monitor.note(format!("the parameter {name} is in no equation"))
            }
            _ => {}
        }
        names.iter().position(|known| known == name).into_iter().for_each(|place| substitutes[place] = value.clone());
    }
    for coefficient in expressions.iter_mut().filter(|_| !set.is_empty()) {
        let pole = || {
            Error::input("a coefficient has a pole at these values").hint("leave the parameter free, or use a series")
        };
        *coefficient = coefficient.clone().reduced()?.composed(&substitutes, context.memory)?.ok_or_else(pole)?;
    }
    Ok((poly::System { names, expressions }, numbers))
}

impl Coefficients {
    /// With the context that has their domain.
    pub fn of(system: &IndexedSystem, goal: &Goal, context: &Context) -> Result<(Self, Context)> {
        let (given, numbers) = substituted(system, goal, context)?;
        // Each variable is resolved too, to learn what it becomes.
        let used = BTreeSet::from_iter(given.expressions.iter().flat_map(Fraction::variables));
        let mut all = given.clone();
        all.expressions.extend(used.iter().map(|&var| Fraction::variable(var)));
        let (mut system, context) = resolved(all, &StoredDomain::modulo(system.0.modulus), &numbers, context)?;
        let mut images = vec![Fraction::ZERO; given.names.len()];
        let resolved_variables = system.expressions.split_off(given.expressions.len());
        used.iter().zip(resolved_variables).for_each(|(&var, image)| images[var as usize] = image);
        let generic = Generic { names: given.names, coefficients: given.expressions, images };
        Ok((Self { system, generic: (context.domain.is_some() && !used.is_empty()).then_some(generic) }, context))
    }
}
