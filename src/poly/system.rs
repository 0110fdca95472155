//! Expressions with the names of their variables.

use super::{Fraction, Var};
use crate::slices::Sorting;
use crate::{Error, Result};
use std::cmp::Ordering;
use std::sync::Arc;

/// The variables' names in natural order; a `Var` indexes them.
pub type Names = Arc<[String]>;

/// Orders names with their runs of digits compared as numbers, so that `a2` comes before `a10`.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    fn pieces(name: &str) -> impl Iterator<Item = (bool, usize, &[u8])> {
        name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(|piece| {
            match piece[0].is_ascii_digit() {
                true => {
                    let digits = &piece[piece.iter().take_while(|&&digit| digit == b'0').count()..];
                    (false, digits.len(), digits)
                }
                false => (true, 0, piece),
            }
        })
    }
    // Most names that are compared differ only in an index at their end.
    let [(a_stem, a_index), (b_stem, b_index)] = [a, b]
        .map(|name| name.as_bytes().split_at(name.len() - name.bytes().rev().take_while(u8::is_ascii_digit).count()));
    let is_plain = |index: &[u8]| index.first() != Some(&b'0');
    if is_plain(a_index) && is_plain(b_index) && a_stem.iter().eq(b_stem) {
        return a_index.len().cmp(&b_index.len()).then_with(|| a_index.iter().cmp(b_index));
    }
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}

/// Expressions in common variables.
#[derive(Clone)]
pub struct System {
    pub names: Names,
    pub expressions: Vec<Fraction>,
}

impl System {
    /// All the expressions in order, in the union of the variables.
    pub fn join(systems: Vec<Self>) -> Self {
        let mut names: Vec<String> = systems.iter().flat_map(|system| system.names.iter().cloned()).collect();
        names.order_by(|a, b| natural_order(a, b));
        names.dedup();
        let index = |name: &String| names.partition_point(|known| natural_order(known, name).is_lt()) as Var;
        let renamed = |system: Self| {
            let indices = (*system.names != *names).then(|| Vec::from_iter(system.names.iter().map(index)));
            system.expressions.into_iter().map(move |expression| match &indices {
                Some(indices) => expression.renamed(indices),
                None => expression,
            })
        };
        Self { expressions: systems.into_iter().flat_map(renamed).collect(), names: names.into() }
    }

    /// With only these names. The others must not occur.
    pub fn restricted(self, keeps: impl Fn(Var, &String) -> bool) -> Self {
        let (mut names, mut values) = (Vec::new(), Vec::new());
        for (var, name) in (0..).zip(self.names.iter()) {
            values.push(Fraction::variable(names.len() as Var));
            names.extend(keeps(var, name).then(|| name.clone()));
        }
        if names.len() == self.names.len() {
            return self;
        }
        let renamed = |expression: &Fraction| {
            expression.composed(&values, f64::INFINITY).ok().flatten().expect("it only renames")
        };
        Self { names: names.into(), expressions: self.expressions.iter().map(renamed).collect() }
    }

    /// The variable with this name; without a name, the only one. Input without variables gets the one asked for.
    pub fn variable(&mut self, name: Option<&str>) -> Result<Var> {
        if self.names.is_empty() {
            self.names = [name.unwrap_or("x").to_owned()].into();
        }
        let shown = self.names.iter().take(12).cloned().collect::<Vec<_>>().join(", ")
            + if self.names.len() > 12 { ", …" } else { "" };
        match name {
            None if self.names.len() == 1 => Ok(0),
            None => Err(Error::input(format!("the input has several variables: {shown}")).hint("name one with --var")),
            Some(name) => self.names.iter().position(|known| known == name).map(|var| var as Var).ok_or_else(|| {
                Error::input(format!("the variable `{name}` does not occur in the input"))
                    .hint(format!("its variables are {shown}"))
            }),
        }
    }
}
