//! Expressions put in for variables, all at once, and also inside the names of roots and functions.

use crate::domain::atom::{self, Atom, ReadAtom, is_atom, is_group};
use crate::domain::{Context, pole};
use crate::poly::{Fraction, System};
use crate::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Substitution<'a> {
    /// Each is one expression.
    given: FxHashMap<String, System>,
    atoms: FxHashMap<String, System>,
    /// Else the sums that were kept in brackets are multiplied out.
    keeps_groups: bool,
    read: ReadAtom,
    context: &'a Context,
}

pub fn lone_variable(name: &str) -> System {
    System { names: [name.to_owned()].into(), expressions: vec![Fraction::variable(0)] }
}

impl<'a> Substitution<'a> {
    pub fn new(read: ReadAtom, context: &'a Context) -> Self {
        Self { given: FxHashMap::default(), atoms: FxHashMap::default(), keeps_groups: false, read, context }
    }

    pub fn keeping_groups(self) -> Self {
        Self { keeps_groups: true, ..self }
    }

    /// No root or function with the name may have occurred yet, unless the name had another value there.
    pub fn define(&mut self, name: &str, value: System) {
        self.forget(name);
        self.given.insert(name.into(), value);
    }

    pub fn forget(&mut self, name: &str) {
        if self.given.remove(name).is_some() {
            self.atoms.clear();
        }
    }

    /// Plain names that have no value stay listed, whether they occur or not.
    pub fn apply(&mut self, system: &System) -> Result<System> {
        let occurring = FxHashSet::from_iter(system.expressions.iter().flat_map(Fraction::variables));
        let value = |(var, name): (u32, &String)| match is_atom(name) && !occurring.contains(&var) {
            true => Ok(System { names: Default::default(), expressions: vec![Fraction::ONE] }),
            false => self.of_name(name),
        };
        let values = System::join((0..).zip(system.names.iter()).map(value).collect::<Result<_>>()?);
        let composed = |expression: &Fraction| {
            crate::sys::checkpoint();
            expression.composed(&values.expressions, self.context.memory)?.ok_or_else(pole)
        };
        Ok(System { expressions: system.expressions.iter().map(composed).collect::<Result<_>>()?, names: values.names })
    }

    fn of_name(&mut self, name: &str) -> Result<System> {
        if let Some(value) = self.given.get(name).or(self.atoms.get(name)) {
            return Ok(value.clone());
        } else if !is_atom(name) {
            return Ok(lone_variable(name));
        }
        let Atom { function, arguments } = (self.read)(name)?;
        self.require_unbound(&function, &arguments)?;
        let inner = self.apply(&arguments)?;
        let value = match is_group(name) {
            true => match self.keeps_groups && atom::can_be_grouped(&inner.expressions[0]) {
                true => lone_variable(&atom::name_of_group(&inner.expressions[0], &inner.names)),
                false => inner,
            },
            false if ["sqrt", "root"].contains(&function.as_str()) && inner.expressions[0].is_zero() => {
                System { expressions: vec![Fraction::ZERO], ..inner }
            }
            false => lone_variable(&atom::name(&function, &inner.expressions, &inner.names)?),
        };
        self.atoms.insert(name.into(), value.clone());
        Ok(value)
    }

    /// The variable of a sum over roots or of a derivative can neither have a value nor stand in one.
    pub fn require_unbound(&self, function: &str, arguments: &System) -> Result<()> {
        let (bound, role) = match function {
            "Lambda" => (&arguments.expressions[..1], "runs over the roots of a RootSum"),
            "Derivative" => (&arguments.expressions[1..], "is the variable of a derivative"),
            _ => return Ok(()),
        };
        let is_in_value = |name: &str| {
            let values = self.given.values().filter(|_| function == "Lambda");
            values.flat_map(|value| value.names.iter()).any(|own| atom::depends(own, name, self.read).unwrap_or(false))
        };
        let mut names = bound.iter().flat_map(Fraction::variables).map(|var| &arguments.names[var as usize]);
        match names.find(|name| self.given.contains_key(*name) || is_in_value(name)) {
            Some(name) => Err(Error::input(format!("`{name}` {role}, so it cannot be given a value or stand in one"))),
            None => Ok(()),
        }
    }
}
