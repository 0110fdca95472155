//! The state of one pass over an input's roots and functions.

use crate::Error;
use crate::algebra::domain::Domain;
use crate::algebra::{Fraction, Int, Rational, Var};
use crate::store::Context;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// What one pass tells the next.
#[derive(Clone, Default, PartialEq)]
pub struct Lessons {
    pub names: Vec<String>,
    /// By function and angle, the largest fraction of it of which all that occur are multiples.
    pub units: BTreeMap<(&'static str, String), Rational>,
    /// By radicand, the least common multiple of its roots' indices.
    pub indices: BTreeMap<String, u64>,
    /// Coprime, and no number under a root has any other factor.
    pub radicands: BTreeSet<Int>,
}

pub struct Pass<'a> {
    pub context: &'a Context,
    pub domain: Domain,
    pub lessons: Lessons,
    /// Those of the last pass, and then the new ones.
    pub names: Vec<String>,
    pub used: BTreeSet<String>,
    /// Each name's value, so far.
    pub known: FxHashMap<String, Fraction>,
    /// For each generator that is a root, its radicand and its index.
    pub radicands: FxHashMap<Var, (Fraction, u64)>,
    pub notes: Vec<String>,
}

pub fn pole() -> Error {
    Error::input("division by zero: a denominator vanishes by the relations")
}

impl Pass<'_> {
    /// The variable of this name, which is made if it is new.
    pub fn variable(&mut self, name: &str) -> Var {
        self.used.insert(name.into());
        self.names.iter().position(|known| known == name).unwrap_or_else(|| {
            self.names.push(name.into());
            self.domain.names = self.names.clone().into();
            self.names.len() - 1
        }) as Var
    }
}
