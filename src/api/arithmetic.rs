//! Results as the input of further operations, and the arithmetic between them.

use super::coefficients::{common_modulus, ungrouped};
use super::engine::Engine;
use super::matrix::Matrix;
use super::operand::Operand;
use super::outcome::Outcome;
use super::system::System;
use super::unexpanded::plain_names;
use super::value::{Content, Value};
use crate::domain::atom::is_atom;
use crate::domain::{Context, Quotient};
use crate::matrix::{Entries, SparseMatrix};
use crate::poly::{self, Fraction, Var};
use crate::text::{self, Printable, Style};
use crate::{Error, Result};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// For [`Engine::combine`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// Of two expressions, or of two matrices of one shape.
    Plus,
    /// Likewise.
    Minus,
    /// Of anything. That of two matrices is the matrix product.
    Times,
    /// By an expression.
    Over,
    /// An expression to an integer power.
    Power,
}

/// An operand as a matrix. Expressions make a column.
struct Table {
    entries: poly::System,
    /// Where the entries lie.
    pattern: SparseMatrix<()>,
    is_matrix: bool,
    modulus: Option<u64>,
}

impl Table {
    fn of(operand: &Operand, context: &Context) -> Result<Self> {
        let (entries, pattern) = match operand {
            Operand::Expressions(system) => {
                (system.0.clone(), SparseMatrix { columns: 1, rows: vec![vec![(0, ())]; system.0.expressions.len()] })
            }
            Operand::Matrix(matrix) => {
                let rows = matrix.0.entries.present();
                let expressions = rows.values().cloned().collect();
                (poly::System { names: matrix.0.names.clone(), expressions }, rows.map(|_| ()))
            }
        };
        let is_matrix = matches!(operand, Operand::Matrix(_));
        Ok(Self { entries: ungrouped(entries, context)?, pattern, is_matrix, modulus: operand.modulus() })
    }

    fn into_operand(self) -> Operand {
        if !self.is_matrix {
            return Operand::Expressions(System(self.entries, self.modulus, None));
        }
        let rows = self.pattern.with_values(&mut self.entries.expressions.into_iter(), |entry| !entry.is_zero());
        Operand::Matrix(Matrix(Matrix::new(self.entries.names, Entries::fitting(rows)).0, self.modulus))
    }

    fn described(&self) -> String {
        let (rows, columns) = self.pattern.shape();
        match self.is_matrix {
            true => format!("a {rows}×{columns} matrix"),
            false if rows == 1 => "an expression".into(),
            false => format!("{rows} expressions"),
        }
    }

    fn is_scalar(&self) -> bool {
        !self.is_matrix && self.pattern.rows.len() == 1
    }
}

fn combined(a: Table, operator: Operator, b: Table, context: &Context) -> Result<Table> {
    let fits = match operator {
        Operator::Plus | Operator::Minus => (a.is_matrix, a.pattern.shape()) == (b.is_matrix, b.pattern.shape()),
        Operator::Times if a.is_scalar() && !b.is_scalar() => return combined(b, operator, a, context),
        Operator::Times | Operator::Over => b.is_scalar(),
        Operator::Power => !a.is_matrix && b.is_scalar(),
    };
    if !fits {
        return Err(Error::input(format!("this operator does not take {} and {}", a.described(), b.described())));
    }
    let (modulus, count) = (common_modulus([a.modulus, b.modulus])?, a.entries.expressions.len());
    let poly::System { names, expressions: mut left } = poly::System::join(vec![a.entries, b.entries]);
    let right = left.split_off(count);
    let by_zero = || Error::input("division by zero");
    let scaled = |entry: Fraction| match operator {
        Operator::Over if right[0].is_zero() => Err(by_zero()),
        Operator::Over => Ok(entry.over(right[0].clone())),
        Operator::Power => {
            let exponent = right[0].as_constant().filter(|number| number.is_integer());
            let exponent = exponent.ok_or_else(|| Error::input("the exponent must be an integer"))?;
            match exponent.numerator().small().filter(|exponent| exponent.unsigned_abs() <= text::MAX_DEGREE) {
                Some(..0) if entry.is_zero() => Err(by_zero()),
                Some(exponent) => text::limited_power(entry, exponent),
                None => Err(Error::limit("this exponent is too large")),
            }
        }
        _ => Ok(entry.times(right[0].clone())),
    };
    let (pattern, expressions) = if matches!(operator, Operator::Plus | Operator::Minus) {
        let right = right.iter().map(|entry| if operator == Operator::Minus { -entry.clone() } else { entry.clone() });
        let mut sums: BTreeMap<(usize, usize), Vec<Fraction>> = BTreeMap::new();
        for ((i, j, ()), entry) in a.pattern.triples().zip(left).chain(b.pattern.triples().zip(right)) {
            sums.entry((i, j)).or_default().push(entry);
        }
        let mut pattern = SparseMatrix::zero(a.pattern.rows.len(), a.pattern.columns);
        sums.keys().for_each(|&(i, j)| pattern.rows[i].push((j as u32, ())));
        (pattern, sums.into_values().map(|parts| Fraction::sum(parts, context.memory)).collect::<Result<_>>()?)
    } else {
        (a.pattern, left.into_iter().map(scaled).collect::<Result<_>>()?)
    };
    Ok(Table { entries: poly::System { names, expressions }, pattern, modulus, is_matrix: a.is_matrix })
}

/// With the names that its text would have: those that occur, also inside roots and functions.
fn in_own_names(system: poly::System) -> Result<poly::System> {
    let occurring = FxHashSet::from_iter(system.expressions.iter().flat_map(Fraction::variables));
    let system = system.restricted(|var, _| occurring.contains(&var));
    let [_, enclosed] = plain_names(&system.names)?;
    Ok(poly::System::join(vec![system, poly::System { names: enclosed.into(), expressions: Vec::new() }]))
}

/// The place of a variable, a root or a function, however it is spelled.
fn place_of(spelled: &str, names: &[String]) -> Result<Option<Var>> {
    let find = |wanted: &str| names.iter().position(|name| name == wanted);
    let place = match find(spelled) {
        None if is_atom(spelled) => {
            let given = text::read_atom(&format!("list({spelled})"))?.arguments;
            match &given.expressions[..] {
                [one] if one.is_variable() => find(&given.names[one.variables()[0] as usize]),
                _ => return Err(Error::input(format!("`{spelled}` is not one variable, root or function"))),
            }
        }
        None => find(&text::read_name(spelled)?),
        place => place,
    };
    Ok(place.map(|place| place as Var))
}

fn coefficient_in(expression: &Fraction, var: Var, power: i64, name: &str, context: &Context) -> Result<Fraction> {
    let (inside, outside) = expression.clone().reduced()?.partition(&[var]);
    let shift = inside.monomial().first().map_or(0, |own| own.1);
    let inside = inside.times(Fraction::variable(var).pow(-shift));
    if !inside.is_polynomial() {
        return Err(Error::input(format!("the denominator has `{name}`, so there are no coefficients in it"))
            .hint("take those of the numerator and of the denominator"));
    }
    let mut parts = inside.expand(context.memory)?.split(var);
    let part = power.checked_sub(shift).and_then(|power| parts.remove(&u64::try_from(power).ok()?));
    Ok(part.map_or(Fraction::ZERO, |part| outside.times(part.into())))
}

impl Engine {
    /// One matrix, or any number of other values, as the input of further operations. Products stay as they are. The
    /// engine that takes it must have the values' relations.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let value = engine.det(&"[[x, 1], [y, x]]".parse()?)?.into_value()?;
    /// assert_eq!(engine.diff(engine.to_operand(&[value])?, &["x"])?.into_value()?[0].to_string(), "2*x");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn to_operand(&self, values: &[Value]) -> Result<Operand> {
        let table = |context: &Context| {
            let is_matrix = matches!(values, [value] if value.shape().is_some());
            let mut pattern = SparseMatrix { columns: 1, rows: vec![vec![(0, ())]; values.len()] };
            let mut systems = Vec::new();
            for value in values {
                let mut parts = vec![value.clone()];
                if let Some((rows, columns)) = value.shape().filter(|_| is_matrix) {
                    pattern = SparseMatrix::zero(rows, columns);
                    let placed = |(i, j, entry): (usize, usize, Value)| {
                        pattern.rows[i].push((j as u32, ()));
                        entry
                    };
                    parts = value.triples().into_iter().map(placed).collect();
                }
                let expressions = parts.iter().map(|part| part.to_fraction(context)).collect::<Result<_>>()?;
                systems.push(in_own_names(poly::System { names: value.names.clone(), expressions })?);
            }
            let modulus = common_modulus(values.iter().map(Value::modulus))?;
            Ok(Table { entries: poly::System::join(systems), pattern, is_matrix, modulus }.into_operand())
        };
        self.perform(table)?.into_value()
    }

    /// What `prepare` makes, in lowest terms.
    fn cancel_prepared(&self, prepare: impl FnOnce(&Context) -> Result<Table> + Send) -> Result<Outcome<Vec<Value>>> {
        let prepared = self.perform(|context| prepare(context).map(Table::into_operand))?;
        let (notes, timings) = (prepared.notes.clone(), prepared.timings.clone());
        let outcome = self.cancel(prepared.into_value()?)?;
        Ok(Outcome { notes: [notes, outcome.notes].concat(), timings: [timings, outcome.timings].concat(), ..outcome })
    }

    /// With each expression or entry changed. A zero must stay one.
    pub(super) fn changed(
        &self,
        operand: &Operand,
        change: &(dyn Fn(poly::System, &Context) -> Result<poly::System> + Sync),
    ) -> Result<Outcome<Vec<Value>>> {
        self.cancel_prepared(|context| {
            let table = Table::of(operand, context)?;
            Ok(Table { entries: change(table.entries, context)?, ..table })
        })
    }

    /// A sum, a difference, a product, a quotient or a power, in lowest terms.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let [a, b]: [polydet::System; 2] = ["x^2 - 1".parse()?, "x + 1".parse()?];
    /// assert_eq!(engine.combine(&a, polydet::Operator::Over, &b)?.into_value()?[0].to_string(), "x - 1");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn combine(
        &self,
        a: impl Into<Operand>,
        operator: Operator,
        b: impl Into<Operand>,
    ) -> Result<Outcome<Vec<Value>>> {
        match (a.into(), operator, b.into()) {
            (Operand::Matrix(a), Operator::Times, Operand::Matrix(b)) => {
                Ok(self.multiply(&[a, b])?.map(|product| vec![product]))
            }
            (a, _, b) => self.cancel_prepared(|context| {
                combined(Table::of(&a, context)?, operator, Table::of(&b, context)?, context)
            }),
        }
    }

    /// In each expression or entry, the coefficient of a `power` of a variable, a root or a function. Other roots and
    /// functions count as constants.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let expression: polydet::System = "(a*s + 1)^2/b".parse()?;
    /// assert_eq!(engine.coefficient(&expression, "s", 1)?.into_value()?[0].to_string(), "(2*a)/(b)");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn coefficient(&self, operand: impl Into<Operand>, variable: &str, power: i64) -> Result<Outcome<Vec<Value>>> {
        self.changed(&operand.into(), &|poly::System { names, expressions }, context| {
            let var = place_of(variable, &names)?.unwrap_or(names.len() as Var);
            let part = |expression: &Fraction| coefficient_in(expression, var, power, variable, context);
            Ok(poly::System { expressions: expressions.iter().map(part).collect::<Result<_>>()?, names })
        })
    }

    /// The same value, to be written with its terms grouped by the powers of a variable.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let value = engine.det(&"[[s + a, 1], [1, s + b]]".parse()?)?.into_value()?;
    /// assert_eq!(engine.collect(&value, "s")?.into_value()?.to_string(), "s^2 + s*(a + b) + a*b - 1");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn collect(&self, value: &Value, variable: &str) -> Result<Outcome<Value>> {
        self.perform(|context| {
            let Some(var) = place_of(variable, &value.names)?.filter(|_| value.digits().is_none()) else {
                context.monitor.note(format!("`{variable}` does not occur in the result, so nothing is collected"));
                return Ok(value.clone());
            };
            let whole = |quotient: &Quotient| {
                let numerator = quotient.numerator.clone().into_poly(context)?.into();
                Result::Ok(Quotient { numerator, denominator: quotient.denominator.clone() })
            };
            let held = match &*value.held(context)? {
                Printable::Quotient(quotient) => Printable::Quotient(whole(quotient)?),
                Printable::Matrix(matrix) => Printable::Matrix(matrix.try_map(whole)?),
                Printable::Unexpanded(_) => return Err(super::value::not_expanded()),
                factored => factored.clone(),
            };
            let style = Style { main: Some(var), is_collected: true, ..value.style };
            Ok(Value { content: Content::Held(held).into(), style, ..value.clone() })
        })
    }
}
