//! What a text divides by. The parser cancels `A/A` before the relations between roots can show that A is zero.

use crate::domain::atom::is_atom;
use crate::poly::{Fraction, Names, Poly, System, Var};
use rustc_hash::FxHashSet;
use std::sync::Mutex;

/// The distinct factors that may vanish by a relation, or at a solution. Other rational input has none.
#[derive(Default)]
pub struct Divisors {
    /// By variable; empty if none may be in a relation.
    is_related: Vec<bool>,
    factors: Mutex<(FxHashSet<Poly>, Vec<Fraction>)>,
}

impl Divisors {
    pub fn new(names: &[String], wants_all: bool) -> Self {
        let is_related = Vec::from_iter(names.iter().map(|name| wants_all || is_atom(name)));
        if is_related.contains(&true) { Self { is_related, ..Self::default() } } else { Self::default() }
    }

    #[inline]
    pub fn add_variable(&self, var: Var) {
        if self.is_related.get(var as usize) == Some(&true) {
            self.add_factor(&Poly::variable(var));
        }
    }

    /// Its own denominator has been added already.
    pub fn add(&self, divisor: &Fraction) {
        if self.is_related.is_empty() {
            return;
        }
        divisor.monomial().iter().filter(|power| power.1 > 0).for_each(|power| self.add_variable(power.0));
        let is_related = |var: Var| self.is_related.get(var as usize) == Some(&true);
        for (factor, _) in divisor.factors().iter().filter(|factor| factor.1 > 0) {
            if factor.variables().into_iter().any(is_related) {
                self.add_factor(factor);
            }
        }
    }

    fn add_factor(&self, factor: &Poly) {
        let (seen, listed) = &mut *self.factors.lock().expect("no panic under this lock");
        if seen.insert(factor.clone()) {
            listed.push(factor.clone().into());
        }
    }

    pub fn into_system(self, names: Names) -> Option<System> {
        let (_, expressions) = self.factors.into_inner().expect("no panic under this lock");
        (!expressions.is_empty()).then_some(System { names, expressions })
    }
}
