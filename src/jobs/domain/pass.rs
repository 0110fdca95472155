//! The state of one pass over an input's roots and functions.

use crate::Result;
use crate::domain::atom::ReadAtom;
use crate::domain::{Context, Domain, atom};
use crate::integer::{Int, Rational};
use crate::poly::{Fraction, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// What one pass tells the next.
#[derive(Clone, Default, PartialEq)]
pub struct Lessons {
    pub names: Vec<String>,
    /// By function and angle, the largest fraction of it of which all that occur are multiples.
    pub units: FxHashMap<(&'static str, String), Rational>,
    /// By radicand, the least common multiple of its roots' indices.
    pub indices: FxHashMap<String, u64>,
    /// Coprime, and no number under a root has any other factor.
    pub radicands: BTreeSet<Int>,
    /// The name of π, if it stands inside a function.
    pub pi: Option<String>,
    /// Their orders share no factor but 2 or 4, so their fields share only the imaginary unit.
    pub rotations: Vec<Rotation>,
    /// Whether the other roots may give a square root of −1, which would relate circular and exponential functions.
    pub hides_imaginary_unit: bool,
}

/// The angle 2π·`steps`/`order`, in lowest terms, of which others that occur are multiples.
#[derive(Clone, Copy, PartialEq)]
pub struct Rotation {
    pub steps: u64,
    pub order: u64,
    /// Whether its generator is the root of unity itself, and not its cosine.
    pub is_complex: bool,
    /// Whether its sine is a generator too.
    pub has_sine: bool,
}

/// An angle that is no combination of the others with rational coefficients.
#[derive(Clone)]
pub struct Angle {
    pub value: Fraction,
    /// Whether it stands for the exponent i·`value`, and not for `value`.
    pub is_circular: bool,
}

/// What a generator stands for.
#[derive(Clone)]
pub enum Meaning {
    /// The principal root with this index.
    Root(Fraction, u64),
    /// `exp`, `cos`, `sin`, `cosh` or `sinh` of a multiple of an angle.
    Function(&'static str, Rational, Angle),
    /// A root of the user's own relation, which may be any of them.
    Stated,
}

pub struct Pass<'a> {
    pub context: &'a Context,
    pub domain: Domain,
    pub read: ReadAtom,
    pub unknowns: &'a [String],
    pub lessons: Lessons,
    /// The lessons as the last pass left them.
    earlier: &'a Lessons,
    /// Those of the last pass, and then the new ones.
    pub names: Vec<String>,
    /// Those that this pass has needed.
    pub used: FxHashSet<String>,
    /// Each name's value, so far.
    pub known: FxHashMap<String, Fraction>,
    pub meanings: FxHashMap<Var, Meaning>,
    pub angles: Vec<Angle>,
    /// The rotations that the last pass knew, each with its generators' values.
    pub rotations: Vec<(Rotation, [Fraction; 2])>,
    /// A square root of −1 that the user's own relations give. Either one serves to relate the functions.
    pub stated_unit: Option<Fraction>,
    /// The functions that are independent symbols: each one's name, arguments and variable.
    pub symbols: Vec<(String, Vec<Fraction>, Var)>,
    pub notes: Vec<String>,
}

impl<'a> Pass<'a> {
    pub fn new(domain: Domain, earlier: &'a Lessons, read: ReadAtom, context: &'a Context) -> Self {
        Self {
            context,
            domain,
            read,
            unknowns: &[],
            names: earlier.names.clone(),
            lessons: earlier.clone(),
            earlier,
            used: FxHashSet::default(),
            known: FxHashMap::default(),
            meanings: FxHashMap::default(),
            angles: Vec::new(),
            rotations: Vec::new(),
            stated_unit: None,
            symbols: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Whether it has learnt something, so that another pass will follow.
    pub fn is_stale(&self) -> bool {
        self.lessons != *self.earlier
    }

    /// The variable of this name, which is made if it is new.
    pub fn variable(&mut self, name: &str) -> Var {
        self.used.insert(name.into());
        let earlier = self.earlier.names.binary_search_by(|known| crate::poly::natural_order(known, name)).ok();
        earlier.or_else(|| self.names.iter().position(|known| known == name)).unwrap_or_else(|| {
            self.names.push(name.into());
            self.domain.names = self.names.clone().into();
            self.names.len() - 1
        }) as Var
    }

    /// The variable of this name, if a relation has been adjoined for it.
    pub fn generator_named(&self, name: &str) -> Option<Var> {
        let var = self.names.iter().position(|known| known == name)? as Var;
        self.domain.is_generator(var).then_some(var)
    }

    /// An element as text, in brackets.
    pub fn text(&self, element: &Fraction) -> Result<String> {
        atom::name("", std::slice::from_ref(element), &self.names)
    }

    /// Whether an element depends on any of the unknowns.
    pub fn has_unknown(&self, element: &Fraction) -> bool {
        let has = |var: Var, unknown| atom::depends(&self.names[var as usize], unknown, self.read).unwrap_or(false);
        element.variables().into_iter().any(|var| self.unknowns.iter().any(|unknown| has(var, unknown)))
    }

    /// Whether an element rests on a root of the user's own relations.
    pub fn has_stated_root(&self, element: &Fraction) -> bool {
        let under = self.domain.relations_under(element.variables());
        under.iter().any(|relation| matches!(self.meanings.get(&relation.var), Some(Meaning::Stated)))
    }
}
