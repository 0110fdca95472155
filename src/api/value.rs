//! Results, which may be too long to expand or even to hold.

use super::engine::Engine;
use super::expression::{Expression, display};
use super::matrix::Matrix;
use crate::domain::{Context, Domain, Quotient, in_normal_form};
use crate::factor::integer;
use crate::field::Field;
use crate::formula::{Signed, Unexpanded};
use crate::jobs::discriminant::generic::{Generic, MAX_SORTED_DEGREE};
use crate::jobs::{discriminant, factor};
use crate::matrix::{Entries, SparseMatrix};
use crate::plan::Task;
use crate::poly::{Fraction, Names, Poly, System, Var};
use crate::reconstruct::Terms;
use crate::sys::parallel::*;
use crate::text::{Printable, Product, Style, as_fraction};
use crate::{Error, Result};
use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

/// The result of an operation: a rational function, a sum of products, or a matrix. Clones share it.
///
/// A long polynomial stays in a compact form, in memory or on disk, and [`Engine::write`], [`Engine::summarize`] and
/// [`Engine::for_each_term`] pass over it in pieces. A generic discriminant is computed only during such a pass.
/// `Display` writes the text format.
#[derive(Clone)]
pub struct Value {
    pub(super) label: Option<String>,
    pub(super) names: Names,
    pub(super) content: Arc<Content>,
    /// Whether it is one product of irreducible factors.
    pub(super) is_factored: bool,
    pub(super) domain: Option<Arc<Domain>>,
    pub(super) style: Style,
    /// Whether it holds counts, which are not to be factored.
    pub(super) is_count: bool,
}

pub(super) enum Content {
    Held(Printable),
    Generic(Deferred),
}

/// A generic discriminant that is yet to be computed.
pub(super) struct Deferred {
    pub generic: Generic,
    pub polynomial: System,
    pub var: Var,
    pub checks: usize,
}

/// Polynomials and integers, each with its exponent, which may be negative.
pub type Factors = Vec<(Expression, i64)>;

impl Value {
    pub(super) fn new(names: &Names, value: Printable) -> Self {
        Self::of_content(names.clone(), Content::Held(value))
    }

    pub(super) fn of_content(names: Names, content: Content) -> Self {
        Self {
            label: None,
            names,
            content: content.into(),
            is_factored: false,
            domain: None,
            style: Style::default(),
            is_count: false,
        }
    }

    /// The quotient, reduced by the relations of the context's domain.
    pub(super) fn in_normal_form(names: &Names, quotient: Quotient, context: &Context) -> Result<Self> {
        let normal = in_normal_form(vec![quotient], context)?.remove(0);
        Ok(Self::new(names, Printable::Quotient(normal)).of_domain(context))
    }

    /// The same value as one of the context's domain.
    pub(super) fn of_domain(self, context: &Context) -> Self {
        Self { domain: context.domain.clone(), ..self }
    }

    /// The context with this value's domain.
    pub(super) fn context(&self, context: &Context) -> Context {
        let mut context = context.clone();
        context.domain.clone_from(&self.domain);
        context
    }

    /// The prime modulo which its coefficients are, if there is one.
    pub fn modulus(&self) -> Option<u64> {
        self.domain.as_ref()?.field.map(|field| field.prime())
    }

    pub(super) fn as_count(&self) -> Self {
        Self { is_count: true, ..self.clone() }
    }

    pub(super) fn rounded_to(self, digits: Option<usize>) -> Self {
        Self { style: Style { digits, ..Style::default() }, ..self }
    }

    pub(super) fn labelled(self, label: Option<String>) -> Self {
        Self { label, ..self }
    }

    /// Its name, if the operation has results of several kinds, such as `A`, `B` and `C`.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// If its numbers are rounded, to how many significant digits. It holds those decimals exactly.
    pub fn digits(&self) -> Option<usize> {
        self.style.digits
    }

    /// The same value, to be written without a name.
    pub fn without_label(self) -> Self {
        self.labelled(None)
    }

    /// The names of the variables, in natural order.
    pub fn variables(&self) -> &[String] {
        &self.names
    }

    /// The rows and the columns, if it is a matrix.
    pub fn shape(&self) -> Option<(usize, usize)> {
        match &*self.content {
            Content::Held(printable) => printable.shape(),
            _ => None,
        }
    }

    /// Whether it is the steps of an elimination, as [`Engine::unexpanded`] gives them.
    pub fn is_unexpanded(&self) -> bool {
        matches!(*self.content, Content::Held(Printable::Unexpanded(_)))
    }

    /// A matrix's entries, row after row; none for any other value.
    pub fn entries(&self) -> Vec<Self> {
        let (rows, columns) = self.shape().unwrap_or_default();
        let zero = match &*self.content {
            Content::Held(Printable::FactoredMatrix(_)) => Printable::Factored(Vec::new()),
            _ => Printable::Quotient(Poly::zero().into()),
        };
        let mut entries = vec![self.part(zero, false); rows * columns];
        self.triples().into_iter().for_each(|(i, j, entry)| entries[i * columns + j] = entry);
        entries
    }

    /// A matrix's entries that are not zero, each after its row and its column, which count from 0.
    pub fn triples(&self) -> Vec<(usize, usize, Self)> {
        match &*self.content {
            Content::Held(Printable::Matrix(matrix)) => matrix
                .triples()
                .map(|(i, j, cell)| (i, j, self.part(Printable::Quotient(cell.clone()), false)))
                .collect(),
            Content::Held(Printable::FactoredMatrix(matrix)) => matrix
                .triples()
                .map(|(i, j, cell)| (i, j, self.part(Printable::Factored(cell.clone()), true)))
                .collect(),
            Content::Held(Printable::Unexpanded(whole @ Unexpanded { shape: Some((_, columns)), .. })) => {
                let present =
                    whole.outputs.clone().enumerate().filter(|place| whole.formula.outputs[place.1] != Signed::ZERO);
                let entry = |(place, output): (usize, usize)| {
                    let own = Unexpanded { formula: whole.formula.clone(), outputs: output..output + 1, shape: None };
                    (place / columns, place % columns, self.part(Printable::Unexpanded(own), false))
                };
                present.map(entry).collect()
            }
            _ => Vec::new(),
        }
    }

    fn part(&self, printable: Printable, is_factored: bool) -> Self {
        Self { domain: self.domain.clone(), style: self.style, is_factored, ..Self::new(&self.names, printable) }
    }

    pub(super) fn quotients(&self, context: &Context) -> Result<SparseMatrix<Quotient>> {
        match &*self.content {
            Content::Held(Printable::Matrix(entries)) => Ok(entries.clone()),
            Content::Held(Printable::FactoredMatrix(entries)) => {
                entries.try_map(|entry| multiplied_out(entry, &self.context(context)))
            }
            Content::Held(Printable::Unexpanded(_)) => Err(not_expanded()),
            _ => Err(Error::input("the value is no matrix")),
        }
    }

    /// For a polynomial that is never held whole, about how many bytes it has as text.
    pub fn streamed_bytes(&self) -> Option<f64> {
        self.streamed().map(|deferred| deferred.generic.text_bytes())
    }

    pub(super) fn streamed(&self) -> Option<&Deferred> {
        match &*self.content {
            Content::Generic(deferred) if deferred.generic.degree() > MAX_SORTED_DEGREE => Some(deferred),
            _ => None,
        }
    }

    /// Computes what has been put off.
    pub(super) fn held(&self, context: &Context) -> Result<Cow<'_, Printable>> {
        match &*self.content {
            Content::Held(value) => Ok(Cow::Borrowed(value)),
            Content::Generic(Deferred { polynomial, var, checks, .. }) => {
                let quotient = discriminant::plan(polynomial, *var, *checks, context)?.run(context)?;
                Ok(Cow::Owned(Printable::Quotient(quotient)))
            }
        }
    }

    pub(super) fn to_quotient(&self, context: &Context) -> Result<Quotient> {
        match self.held(context)?.into_owned() {
            Printable::Quotient(quotient) => Ok(quotient),
            Printable::Factored(products) => multiplied_out(&products, &self.context(context)),
            Printable::Matrix(_) | Printable::FactoredMatrix(_) => {
                Err(Error::input("the value is a matrix, and no single expression"))
            }
            Printable::Unexpanded(_) => Err(not_expanded()),
        }
    }

    /// A product stays one.
    pub(super) fn to_fraction(&self, context: &Context) -> Result<Fraction> {
        match &*self.content {
            Content::Held(Printable::Factored(products)) => {
                Fraction::sum(products.iter().map(as_fraction).collect(), context.memory)
            }
            _ => self.to_quotient(context)?.into_fraction(context),
        }
    }

    fn to_expression(&self, context: &Context) -> Result<Expression> {
        Expression::of_quotient(self.names.clone(), self.to_quotient(context)?, context)
    }

    /// For a value in factors, its one product; for partial fractions, each of them. Nothing is multiplied out.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let fractions = engine.apart(&"2/(x^2 - 1)".parse()?, None)?.into_value()?;
    /// let (base, exponent) = &fractions.products().unwrap()[0][0];
    /// assert_eq!((base.to_string().as_str(), *exponent), ("x - 1", -1));
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn products(&self) -> Option<Vec<Factors>> {
        let Content::Held(Printable::Factored(products)) = &*self.content else { return None };
        let factors = |product: &Product| {
            product
                .iter()
                .map(|(base, exponent)| (Expression::of_poly(self.names.clone(), base.clone()), *exponent))
                .collect()
        };
        Some(products.iter().map(factors).collect())
    }
}

impl Engine {
    /// A value multiplied out and in memory, if that fits the budget and it is no matrix.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let value = engine.det(&"[[x, 1], [1, x]]".parse()?)?.into_value()?;
    /// assert_eq!(engine.to_expression(&value)?.numerator(), [(1.into(), vec![2]), ((-1).into(), vec![0])]);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn to_expression(&self, value: &Value) -> Result<Expression> {
        self.perform(|context| value.to_expression(context))?.into_value()
    }

    /// The same for many values at once, such as a matrix's entries.
    pub fn to_expressions(&self, values: &[Value]) -> Result<Vec<Expression>> {
        self.perform(|context| values.par_iter().map(|value| value.to_expression(context)).collect())?.into_value()
    }

    /// A value that is a matrix, as the input of further operations.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let value = engine.pollaczek_matrix(5)?.into_value()?;
    /// assert_eq!(engine.to_matrix(&value)?.shape(), (8, 4));
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn to_matrix(&self, value: &Value) -> Result<Matrix> {
        let entries = self
            .perform(|context| value.quotients(context)?.try_map(|entry| entry.clone().into_fraction(context)))?
            .into_value()?;
        let entries = Entries::fitting(entries);
        Ok(Matrix(Matrix::new(value.names.clone(), entries).0, value.modulus()))
    }
}

/// So that any expression can be factored, summarised or written in any format.
impl From<&Expression> for Value {
    fn from(expression: &Expression) -> Self {
        Self::new(&expression.names, Printable::Quotient(expression.expanded()))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        display(f, &self.names, self.style, &|context| self.held(context).map(Cow::into_owned))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Value").field("label", &self.label).field("variables", &self.names).finish_non_exhaustive()
    }
}

pub(super) fn not_expanded() -> Error {
    Error::input("the value is unexpanded, so it has no terms").hint("`eval` multiplies its lines out")
}

/// The task's quotient as a value in these variables.
pub(super) fn as_value(names: &Names, task: Task<Quotient>, context: &Context) -> Result<Task<Value>> {
    context.options.check_weights(names)?;
    let names = names.clone();
    Ok(task.then(move |quotient, context| finished(quotient, &names, context)))
}

/// In normal form, or in factors if the context keeps those.
pub(super) fn finished(quotient: Quotient, names: &Names, context: &Context) -> Result<Value> {
    if !context.keeps_factors {
        return Value::in_normal_form(names, quotient, context);
    }
    // A result that is too long to factor is kept as it is.
    let kept = matches!(quotient.numerator, Terms::Stream(..)).then(|| quotient.clone());
    match (quotient.into_fraction(context), kept) {
        (Err(error), Some(kept)) if error.is_limit_of_method() => {
            context.monitor.note(format!("the result is not factored: {error}"));
            Ok(Value::new(names, Printable::Quotient(kept)))
        }
        (fraction, _) => in_factors(fraction?, names, &context.expanding()),
    }
}

/// The variables of values that belong together.
pub(super) fn common_names(values: &[Value]) -> Result<Names> {
    let names = values.first().map_or_else(Names::default, |value| value.names.clone());
    if values.iter().any(|value| !Arc::ptr_eq(&value.names, &names) && value.names != names) {
        return Err(Error::input("the values of one document must have the same variables"));
    }
    Ok(names)
}

/// The context with the domain of values that belong together.
pub(super) fn common_context(values: &[Value], context: &Context) -> Context {
    values.first().map_or_else(|| context.clone(), |value| value.context(context))
}

pub(super) fn multiplied_out(products: &[Product], context: &Context) -> Result<Quotient> {
    let sum =
        Quotient::from_fraction(Fraction::sum(products.iter().map(as_fraction).collect(), context.memory)?, context)?;
    Ok(in_normal_form(vec![sum], context)?.remove(0))
}

/// A number is split into primes. Beside variables it is left whole.
pub(super) fn in_factors(fraction: Fraction, names: &Names, context: &Context) -> Result<Value> {
    let factored = factor::factored(vec![fraction], names, context)?;
    let is_modular = context.domain.as_ref().is_some_and(|domain| domain.field.is_some());
    let printable = match factored[0].as_constant().filter(|number| !is_modular || number.is_zero()) {
        Some(number) => {
            let [above, below] = [number.numerator(), number.denominator()]
                .map(|part| context.stage("factoring", || integer::factors(part, context)));
            Printable::Factored(vec![
                above.into_iter().chain(below.into_iter().map(|(prime, exponent)| (prime, -exponent))).collect(),
            ])
        }
        None => Printable::factored(factored),
    };
    Ok(Value { is_factored: true, ..Value::new(names, printable).of_domain(context) })
}
