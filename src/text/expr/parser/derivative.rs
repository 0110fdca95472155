//! SymPy's `Derivative`, whose spellings of one derivative must all give one name.

use super::Parser;
use crate::integer::Int;
use crate::poly::{Fraction, Var};
use crate::text::expr::lexer::Kind;
use crate::{Error, Result};
use std::collections::BTreeMap;

impl Parser<'_> {
    /// From the opening bracket on. `(t, 2)`, `t, 2` and `t, t` are all named as `t, 2`, which SymPy reads.
    pub(super) fn derivative(&mut self) -> Result<Fraction> {
        self.advance();
        let mut arguments = vec![self.sum()?];
        let mut listed = Vec::new();
        while self.token.kind == Kind::Comma {
            self.advance();
            if self.text(self.token) == "Tuple" {
                self.advance();
            }
            if self.token.kind == Kind::Open {
                listed.extend(self.arguments(false)?);
            } else {
                listed.push(self.sum()?);
            }
        }
        self.close()?;

        let mut orders: BTreeMap<Var, Int> = BTreeMap::new();
        let mut listed = listed.iter().peekable();
        while let Some(variable) = listed.next() {
            if !variable.is_variable() {
                return Err(Error::input("a derivative is by a variable, and has a whole number as its order"));
            }
            let order = listed.next_if(|order| order.as_constant().is_some_and(|order| order.is_integer()));
            let total = orders.entry(variable.monomial()[0].0).or_default();
            *total = &*total + order.map_or(&Int::ONE, |order| order.constant().numerator());
        }
        for (var, order) in orders {
            arguments.push(Fraction::variable(var));
            arguments.extend((!order.is_one()).then(|| order.into()));
        }
        self.applied("Derivative", &arguments)
    }
}
