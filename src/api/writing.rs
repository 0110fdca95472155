//! Passes over a value, which need not fit in memory.

use super::engine::Engine;
use super::expression::{Expression, Term, terms_of};
use super::outcome::Outcome;
use super::stream::Stream;
use super::value::{Value, common_context, common_names};
use crate::Result;
use crate::domain::Context;
use crate::jobs::discriminant;
use crate::jobs::discriminant::generic::Consumer;
use crate::poly::Poly;
use crate::reconstruct::Terms;
use crate::text::{Format, Item, Printer};
use std::io::Write;

impl Engine {
    /// Writes the values of one operation as one document.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let value = engine.det(&"[[x, 1/2], [1, x]]".parse()?)?.into_value()?;
    /// let mut out = Vec::new();
    /// engine.write(&[value], polydet::Format::Python, &mut out)?;
    /// assert_eq!(out, b"x**2 - Rational(1, 2)\n");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn write(&self, values: &[Value], format: Format, out: &mut (dyn Write + Send)) -> Result<Outcome<()>> {
        format.require_general()?;
        let names = &common_names(values)?[..];
        self.perform(|context| {
            let context = &common_context(values, context);
            if let [value] = values
                && let Some(deferred) = value.streamed().filter(|_| !format.is_code())
            {
                let expected = |point: &_| discriminant::value_at(&deferred.polynomial, deferred.var, point);
                let produce = |stream: &mut Stream| deferred.generic.stream(Some(stream), context).map(drop);
                return context.stage("recurrence", || Stream::write(context, format, names, out, expected, produce));
            }
            let held = values.iter().map(|value| value.held(context)).collect::<Result<Vec<_>>>()?;
            let items: Vec<Item> = values
                .iter()
                .zip(&held)
                .map(|(value, held)| Item { label: value.label(), value: held, style: value.style })
                .collect();
            context.stage("printing", || Printer::write(format, names, &items, false, context, out))
        })
    }

    /// Shows `visit` each term of the numerator, and returns the denominator. If that is a number, it need not be in
    /// lowest terms. The order is that of the text format.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let value = engine.discriminant(&polydet::System::generic_polynomial(5)?, Some("x"), 1)?.into_value()?;
    /// let mut count = 0;
    /// engine.for_each_term(&value, |_| count += 1)?;
    /// assert_eq!(count, 59);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn for_each_term(&self, value: &Value, visit: impl FnMut(Term) + Send) -> Result<Outcome<Expression>> {
        self.perform(|context| {
            let mut visitor = Visitor { visit, variables: value.names.len(), context };
            let denominator = match value.streamed() {
                Some(deferred) => deferred.generic.stream(Some(&mut visitor), context).map(|_| Poly::one())?,
                None => {
                    let quotient = value.to_quotient(context)?;
                    visitor.take(&quotient.numerator).map(|()| quotient.denominator)?
                }
            };
            Ok(Expression::of_poly(value.names.clone(), denominator))
        })
    }
}

struct Visitor<'a, F> {
    visit: F,
    variables: usize,
    context: &'a Context,
}

impl<F: FnMut(Term) + Send> Consumer for Visitor<'_, F> {
    fn take(&mut self, terms: &Terms) -> Result<()> {
        for index in 0..terms.chunk_count() {
            self.context.monitor.stop_if_cancelled();
            terms_of(&terms.chunk(index)?, self.variables).into_iter().for_each(&mut self.visit);
        }
        Ok(())
    }
}
