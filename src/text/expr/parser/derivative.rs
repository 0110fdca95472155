//! SymPy's `Derivative`, whose spellings of one derivative must all give one name.

use super::{Parser, as_integer};
use crate::integer::Int;
use crate::poly::{Fraction, Var};
use crate::slices::Sorting;
use crate::text::expr::lexer::TokenKind;
use crate::{Error, Result};

impl Parser<'_> {
    /// From the opening bracket on. `(t, 2)`, `t, 2` and `t, t` are all named as `t, 2`, which SymPy reads.
    pub(super) fn derivative(&mut self) -> Result<Fraction> {
        self.advance();
        let mut arguments = vec![self.sum()?];
        let mut listed = Vec::new();
        while self.token.kind == TokenKind::Comma {
            self.advance();
            if self.text(self.token) == "Tuple" {
                self.advance();
            }
            if self.token.kind == TokenKind::Open {
                listed.extend(self.arguments(false)?);
            } else {
                listed.push(self.sum()?);
            }
        }
        self.close()?;

        let mut orders: Vec<(Var, &Int)> = Vec::new();
        let mut listed = listed.iter().peekable();
        while let Some(variable) = listed.next() {
            if !variable.is_variable() {
                return Err(Error::input("a derivative is by a variable, and has a whole number as its order"));
            }
            let order = listed.next_if(|order| as_integer(order).is_some()).and_then(as_integer);
            orders.push((variable.monomial()[0].0, order.unwrap_or(&Int::ONE)));
        }
        orders.order_by_key(|&(var, _)| var);
        for run in orders.chunk_by(|a, b| a.0 == b.0) {
            let order = run.iter().fold(Int::ZERO, |total, &(_, order)| &total + order);
            arguments.push(Fraction::variable(run[0].0));
            arguments.extend((!order.is_one()).then(|| order.into()));
        }
        self.applied("Derivative", &arguments)
    }
}
