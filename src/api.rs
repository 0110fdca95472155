//! The public types and operations.

use crate::algebra::{Entries, Fraction, Grid, Int, NamedMatrix, Names, Poly, System};
use crate::engine::{Context, Quotient, Task, Terms};
use crate::text::{self, Source};
use crate::{Error, Options, Result};
use num_bigint::BigInt;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// A rational function in named variables: a number, a polynomial, or a quotient of polynomials.
///
/// It is read with `parse`. `Display` writes it expanded and in lowest terms.
#[derive(Clone)]
pub struct Expression {
    /// One expression, as it was written or found.
    system: System,
    expanded: Quotient,
}

/// A matrix of [`Expression`]s. It is read with `parse`, and `Display` writes it as a nested list.
#[derive(Clone)]
pub struct Matrix(NamedMatrix);

/// One term of a polynomial: its coefficient, and an exponent for each of the expression's variables.
pub type Term = (BigInt, Vec<u64>);

/// Reading and printing are not worth a pool of pinned threads, but they need its large stacks.
fn on_one_thread<T: Send>(job: impl FnOnce(&Context) -> Result<T> + Send) -> Result<T> {
    with_context(&Options { threads: Some(1), pin: false, ..Options::default() }, job)
}

fn with_context<T: Send>(options: &Options, job: impl FnOnce(&Context) -> Result<T> + Send) -> Result<T> {
    let context = Context::new(options)?;
    context.install(|| job(&context))
}

impl Expression {
    fn new(names: Names, fraction: Fraction, context: &Context) -> Result<Self> {
        let expanded = Quotient::from_fraction(fraction.clone(), context)?;
        Ok(Self { system: System { names, expressions: vec![fraction] }, expanded })
    }

    fn from_task(names: &Names, task: Task<Quotient>, context: &Context) -> Result<Self> {
        context.options.check_weights(names)?;
        Self::from_quotient(names, task.run(context)?, context)
    }

    fn from_quotient(names: &Names, quotient: Quotient, context: &Context) -> Result<Self> {
        let fraction = quotient.into_fraction(context)?;
        let (numerator, denominator) = fraction.clone().expand_parts(context.memory)?;
        let expanded = Quotient { numerator: numerator.into(), denominator };
        Ok(Self { system: System { names: names.clone(), expressions: vec![fraction] }, expanded })
    }

    /// The names of the variables, in natural order. Those of an operation's input stay listed even if they cancel.
    pub fn variables(&self) -> &[String] {
        &self.system.names
    }

    /// The terms of the numerator, highest first. It is coprime to the denominator, over the integers.
    ///
    /// ```
    /// let half: polydet::Expression = "x^2/2 + 1".parse()?;
    /// assert_eq!(half.numerator(), [(1.into(), vec![2]), (2.into(), vec![0])]);
    /// assert_eq!(half.denominator(), [(2.into(), vec![0])]);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn numerator(&self) -> Vec<Term> {
        let Terms::Expanded(poly) = &self.expanded.numerator else { unreachable!("expressions are held expanded") };
        self.terms(poly)
    }

    /// The terms of the denominator, highest first. The first coefficient is positive.
    pub fn denominator(&self) -> Vec<Term> {
        self.terms(&self.expanded.denominator)
    }

    fn terms(&self, poly: &Poly) -> Vec<Term> {
        let term = |(key, coefficient): (&[u64], &Int)| {
            let mut exponents = vec![0; self.system.names.len()];
            poly.for_each_power(key, |var, exponent| exponents[var as usize] = exponent);
            (coefficient.clone().into(), exponents)
        };
        poly.terms().map(term).collect()
    }
}

fn joined<'a>(expressions: impl IntoIterator<Item = &'a Expression>) -> System {
    System::join(expressions.into_iter().map(|expression| expression.system.clone()).collect())
}

impl From<BigInt> for Expression {
    fn from(value: BigInt) -> Self {
        let value = Int::from(value);
        Self {
            system: System { names: Arc::default(), expressions: vec![value.clone().into()] },
            expanded: Poly::constant(value).into(),
        }
    }
}

impl FromStr for Expression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        on_one_thread(|context| {
            let mut system = text::read_system(&mut Source::new("input", text.into()))?;
            match system.expressions.len() {
                1 => Self::new(system.names, system.expressions.remove(0), context),
                count => Err(Error::input(format!("expected one expression, found {count}"))),
            }
        })
    }
}

impl Matrix {
    /// A matrix from its rows, which must be equally long.
    pub fn from_rows(rows: &[Vec<Expression>]) -> Result<Self> {
        let columns = rows.first().map_or(0, Vec::len);
        if let Some(index) = rows.iter().position(|row| row.len() != columns) {
            return Err(Error::input(format!(
                "row {} has {} entries, but row 1 has {columns}",
                index + 1,
                rows[index].len()
            )));
        }
        let System { names, expressions } = joined(rows.iter().flatten());
        Ok(Self(NamedMatrix {
            names,
            entries: Arc::new(Entries::General(Grid::new(rows.len(), columns, expressions))),
        }))
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.0.entries.shape()
    }

    /// The rows.
    pub fn to_rows(&self) -> Result<Vec<Vec<Expression>>> {
        on_one_thread(|context| {
            let grid = self
                .0
                .entries
                .to_fractions()
                .try_map(|entry| Expression::new(self.0.names.clone(), entry.clone(), context))?;
            Ok((0..grid.rows()).map(|row| grid.row(row).to_vec()).collect())
        })
    }
}

impl FromStr for Matrix {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        on_one_thread(|_| text::read_matrix(&mut Source::new("input", text.into()), text::Shape::Any).map(Self))
    }
}

fn display(
    f: &mut fmt::Formatter<'_>,
    names: &[String],
    value: impl FnOnce(&Context) -> Result<text::Value> + Send,
) -> fmt::Result {
    let mut bytes = Vec::new();
    on_one_thread(|context| text::Printer::new(text::Format::Text, names, context).value(&value(context)?, &mut bytes))
        .map_err(|_| fmt::Error)?;
    f.pad(&String::from_utf8_lossy(&bytes))
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        display(f, &self.system.names, |_| Ok(text::Value::Quotient(self.expanded.clone())))
    }
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        display(f, &self.0.names, |context| text::Value::matrix(self.0.entries.to_fractions(), context))
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The determinant of a square matrix.
pub fn det(matrix: &Matrix, options: &Options) -> Result<Expression> {
    with_context(options, |context| {
        Expression::from_task(&matrix.0.names, crate::det::plan(&matrix.0, context)?, context)
    })
}

/// The characteristic polynomial det(x·I − A), in a `variable` that does not occur in the matrix.
///
/// ```
/// let matrix = "[[1, 2], [3, 4]]".parse()?;
/// assert_eq!(polydet::charpoly(&matrix, "t", &Default::default())?.to_string(), "t^2 - 5*t - 2");
/// # Ok::<(), polydet::Error>(())
/// ```
pub fn charpoly(matrix: &Matrix, variable: &str, options: &Options) -> Result<Expression> {
    with_context(options, |context| {
        let (names, task) = crate::charpoly::plan(&matrix.0, &text::read_name(variable)?, context)?;
        Expression::from_task(&names, task, context)
    })
}

/// The X with A·X = B, for matrices of rational numbers. A singular A is an error.
///
/// ```
/// let (a, b) = ("[[2, 1], [1, 3]]".parse()?, "[[1], [2]]".parse()?);
/// assert_eq!(polydet::solve(&a, &b, &Default::default())?.to_string(), "[[1/5], [3/5]]");
/// # Ok::<(), polydet::Error>(())
/// ```
pub fn solve(a: &Matrix, b: &Matrix, options: &Options) -> Result<Matrix> {
    with_context(options, |context| {
        let solution = crate::solve::plan(&a.0, &b.0, context)?
            .run(context)?
            .try_map(|entry| entry.clone().into_fraction(context))?;
        Ok(Matrix(NamedMatrix { names: Names::default(), entries: Arc::new(Entries::General(solution)) }))
    })
}

/// The resultant of two polynomials in `variable`, with the sign of Sylvester's determinant.
///
/// ```
/// let (f, g) = ("x^2 + y^2 - 1".parse()?, "x - y".parse()?);
/// assert_eq!(polydet::resultant(&f, &g, "x", &Default::default())?.to_string(), "2*y^2 - 1");
/// # Ok::<(), polydet::Error>(())
/// ```
pub fn resultant(f: &Expression, g: &Expression, variable: &str, options: &Options) -> Result<Expression> {
    let mut system = joined([f, g]);
    let var = system.variable(Some(variable))?;
    with_context(options, |context| {
        Expression::from_task(&system.names, crate::resultant::plan(&system, &[var], context)?, context)
    })
}

/// The discriminant of a polynomial in `variable`: (−1)^(n(n−1)/2) · res(f, f′) / lc(f).
pub fn discriminant(f: &Expression, variable: &str, options: &Options) -> Result<Expression> {
    let mut system = f.system.clone();
    let var = system.variable(Some(variable))?;
    with_context(options, |context| {
        Expression::from_task(&system.names, crate::discriminant::plan(&system, var, 1, context)?, context)
    })
}

/// `[A, B, C]` with A·f + B·g = C, C free of `variable` and deg B < deg f. The three have integer coefficients and no
/// common factor, and C's leading coefficient is positive. A common factor of f and g is an error.
///
/// ```
/// let (f, g) = ("w^2 + w + 1".parse()?, "3*w + 5".parse()?);
/// let identity = polydet::bezout(&f, &g, "w", &Default::default())?;
/// assert_eq!(identity.map(|part| part.to_string()), ["9", "-3*w + 2", "19"]);
/// # Ok::<(), polydet::Error>(())
/// ```
pub fn bezout(f: &Expression, g: &Expression, variable: &str, options: &Options) -> Result<[Expression; 3]> {
    let mut system = joined([f, g]);
    let var = system.variable(Some(variable))?;
    with_context(options, |context| {
        let [a, b, c] = crate::bezout::plan(&system, var, context)?
            .run(context)?
            .map(|poly| Expression::from_quotient(&system.names, poly.into(), context));
        Ok([a?, b?, c?])
    })
}
