//! Eigenvalues, roots and functions of a matrix.

use super::algebra::{in_steps, labelled_matrices, matrix_value, rows_of};
use super::coefficients::Traits;
use super::engine::Engine;
use super::matrix::Matrix;
use super::operand::Operand;
use super::outcome::Outcome;
use super::system::{self, System, free_variables, new_variable};
use super::value::{Value, as_value};
use crate::domain::atom::{IMAGINARY_UNIT, is_atom, is_pi};
use crate::domain::{Context, Quotient};
use crate::integer::Int;
use crate::jobs::algebra::{Algebra, Rows, row_of};
use crate::jobs::factor::factored;
use crate::jobs::numerics::Numerics;
use crate::jobs::roots::{Root, Wanted};
use crate::jobs::spectrum::closed_form::{Function, without_common_factor};
use crate::jobs::spectrum::{Renaming, Spectrum, Splitting, Symbols, algebraic};
use crate::jobs::{charpoly, linear, roots, spectrum};
use crate::poly::{Fraction, Names};
use crate::text::{self, Printable, Source};
use crate::{Error, Result};

/// A name for a polynomial's variable that none of these is, and no relation has.
pub(super) fn spare_name(taken: &[String], context: &Context) -> String {
    let related = Vec::from_iter(context.options.relations.iter().flat_map(|relation| text::words(relation)));
    let mut names = ["x", "t", "z"].map(String::from).into_iter().chain((1..).map(|index| format!("x{index}")));
    names.find(|name| !taken.contains(name) && !related.contains(&name.as_str())).expect("there are more")
}

fn renamed_algebra(renaming: &Renaming) -> Algebra {
    Algebra::new(&renaming.names, &renaming.context)
}

fn one_row(entries: Vec<Fraction>) -> Rows {
    Rows { columns: entries.len(), rows: vec![row_of(entries)] }
}

impl Engine {
    /// The name that is given, which must be none of the `taken` ones, or else one that is spare.
    fn polynomial_name(&self, variable: Option<&str>, taken: &[String]) -> Result<String> {
        let Some(spelled) = variable else { return Ok(spare_name(taken, &self.context)) };
        let name = self.name(spelled)?;
        charpoly::require_absent(taken, &name).map(|()| name)
    }

    /// Runs a `job` on the spectrum in the variable `name`. It is planned after `require` has passed the entries.
    fn on_spectrum<T: Send + 'static>(
        &self,
        matrix: &Matrix,
        name: String,
        splitting: Splitting,
        require: &(dyn Fn(&Rows, &Algebra) -> Result<()> + Sync),
        job: impl Fn(Spectrum, &Context) -> Result<T> + Copy + Send + Sync + 'static,
    ) -> Result<Outcome<T>> {
        matrix.0.order()?;
        let needed = &[name];
        self.operate_on([matrix], Traits { needed, ..Traits::ALGEBRA }, &|[matrix], context| {
            let (var, algebra) =
                (new_variable(&needed[0], &matrix.names, context)?, Algebra::new(&matrix.names, context));
            let rows = rows_of(&matrix, &algebra)?;
            require(&rows, &algebra)?;
            Ok(spectrum::plan(rows, var, splitting, algebra, context)?.then(move |spectrum, context| {
                spectrum.note_generic();
                job(spectrum, context)
            }))
        })
    }

    /// The monic minimal polynomial of a square matrix, or of one algebraic number or function. Without a `variable` it is
    /// in x, or in another name if the input has that.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let matrix: polydet::Matrix = "[[2, 0, 0], [0, 2, 0], [0, 0, 3]]".parse()?;
    /// assert_eq!(engine.minpoly(&matrix, "t")?.into_value()?.to_string(), "t^2 - 5*t + 6");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn minpoly<'a>(
        &self,
        operand: impl Into<Operand>,
        variable: impl Into<Option<&'a str>>,
    ) -> Result<Outcome<Value>> {
        let (variable, wants_factors) = (variable.into(), self.wants_factors);
        let system = match operand.into() {
            Operand::Expressions(system) => system,
            Operand::Matrix(matrix) => {
                let name = self.polynomial_name(variable, &matrix.0.names)?;
                return self.on_spectrum(
                    &matrix,
                    name,
                    Splitting::Repeated,
                    &|_, _| Ok(()),
                    move |spectrum, context| {
                        let mut context = context.clone();
                        context.keeps_factors = wants_factors;
                        let product = Quotient::from_fraction(spectrum.minimal_polynomial()?, &context)?;
                        super::value::finished(product, &spectrum.algebra().names, &context)
                    },
                );
            }
        };
        if system.0.expressions.len() != 1 {
            let count = system.0.expressions.len();
            return Err(Error::input(format!("minpoly takes a matrix or one expression, but the input has {count}")));
        }
        let needed = &[self.polynomial_name(variable, &system.0.names)?];
        self.operate_on_equations(&system, Traits { needed, ..Traits::DENSE }, &|system, context| {
            let var = new_variable(&needed[0], &system.names, context)?;
            let task = algebraic::plan(&system.expressions[0], var, &system.names, context)?;
            // Its coefficients lie below the roots, over which it would split.
            let mut below = context.clone();
            below.domain =
                context.domain.as_ref().and_then(|domain| domain.field.map(|_| domain.restricted(|_| false).into()));
            as_value(&system.names, task.then(Quotient::from_fraction), context).map(|task| task.in_context(below))
        })
    }

    /// For the k-th irreducible factor of the characteristic polynomial: `Fk`, the factor; `Bk`, the sizes of the Jordan
    /// blocks at each of its roots; `Vk`, a basis of eigenvectors in rows, whose entries are polynomials that hold at
    /// every root; and `Xk`, the roots, if they are nested square roots or if their `digits` are wanted.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let values = engine.eigen(&"[[0, a], [1, 0]]".parse()?, "x", None)?.into_value()?;
    /// let texts = Vec::from_iter(values.iter().map(ToString::to_string));
    /// assert_eq!(texts, ["x^2 - a", "[[1]]", "[[x, 1]]", "[[-sqrt(a), sqrt(a)]]"]);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn eigen<'a>(
        &self,
        matrix: &Matrix,
        variable: impl Into<Option<&'a str>>,
        digits: Option<usize>,
    ) -> Result<Outcome<Vec<Value>>> {
        self.eigenspaces(matrix, variable.into(), digits, true)
    }

    /// The same with only `Fk`, `Xk` and the multiplicity `Mk`.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let values = engine.eigenvalues(&"[[1, 1], [1, 0]]".parse()?, "x", Some(5))?.into_value()?;
    /// assert_eq!(values[1].to_string(), "[[-0.61803, 1.618]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn eigenvalues<'a>(
        &self,
        matrix: &Matrix,
        variable: impl Into<Option<&'a str>>,
        digits: Option<usize>,
    ) -> Result<Outcome<Vec<Value>>> {
        self.eigenspaces(matrix, variable.into(), digits, false)
    }

    fn eigenspaces(
        &self,
        matrix: &Matrix,
        variable: Option<&str>,
        digits: Option<usize>,
        wants_vectors: bool,
    ) -> Result<Outcome<Vec<Value>>> {
        let require = |rows: &Rows, algebra: &Algebra| {
            let Some(digits) = digits else { return Ok(()) };
            roots::require_digits(digits, algebra)?;
            let mut numerics = Numerics::new(64, text::read_atom, &|_| None);
            rows.values()
                .flat_map(Fraction::variables)
                .try_for_each(|var| numerics.value(&Fraction::variable(var), &algebra.names).map(drop))
        };
        let name = self.polynomial_name(variable, &matrix.0.names)?;
        self.on_spectrum(matrix, name, Splitting::All, &require, move |spectrum, _| {
            let mut symbols = Symbols::new(spectrum.algebra(), text::read_atom);
            let wanted = digits.map(|digits| Wanted { digits, only_real: false, read: text::read_atom });
            let spaces = spectrum.eigenspaces(wants_vectors, wanted, &mut symbols)?;
            let renaming = symbols.finish();
            let algebra = renamed_algebra(&renaming);
            let matrix = |rows: &Rows| matrix_value(algebra.mapped(rows, |entry| renaming.apply(entry))?, &algebra);
            let scalar = |element: &Fraction| {
                let quotient = Quotient::of_reduced(renaming.apply(element)?, &algebra.context)?;
                Result::Ok(Value::new(&algebra.names, Printable::Quotient(quotient)).of_domain(&algebra.context))
            };
            let count = |count: usize| Fraction::from(Int::from(count as u64));
            let main = renaming.apply(&Fraction::variable(spectrum.var))?.variables().pop();
            let by_powers =
                |value: Value| Value { style: text::Style { digits: None, main, is_collected: false }, ..value };
            let mut values = Vec::new();
            for (k, space) in (1..).zip(spaces) {
                let mut push = |letter: char, value: Value| values.push(value.labelled(Some(format!("{letter}{k}"))));
                push('F', by_powers(scalar(&space.factor)?));
                if let Some((sizes, vectors)) = space.structure {
                    push('B', matrix(&one_row(sizes.into_iter().map(count).collect()))?.as_count());
                    push('V', by_powers(matrix(&vectors)?));
                }
                if let Some(roots) = space.roots {
                    push('X', matrix(&one_row(roots))?.rounded_to(digits));
                }
                if !wants_vectors {
                    push('M', scalar(&count(space.multiplicity))?.as_count());
                }
            }
            Ok(values)
        })
    }

    /// `J` and `P` with A·P = P·J. Where the roots of a factor are no nested square roots, J has its companion matrix.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let [form, _] = engine.jordan(&"[[1, 1], [-1, 3]]".parse()?)?.into_value()?;
    /// assert_eq!(form.to_string(), "[[2, 1], [0, 2]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn jordan(&self, matrix: &Matrix) -> Result<Outcome<[Value; 2]>> {
        self.on_spectrum(
            matrix,
            self.polynomial_name(None, &matrix.0.names)?,
            Splitting::All,
            &|_, _| Ok(()),
            |spectrum, _| {
                let mut symbols = Symbols::new(spectrum.algebra(), text::read_atom);
                let matrices = spectrum.jordan_form(&mut symbols)?;
                let renaming = symbols.finish();
                let algebra = renamed_algebra(&renaming);
                let entry_of = |entry: &Fraction| match algebra.domain.field {
                    Some(_) => algebra.normal(renaming.apply(entry)?),
                    None => renaming.apply(entry),
                };
                let [form, basis] = matrices.map(|rows| algebra.mapped(&rows, entry_of));
                labelled_matrices(["J", "P"], [form?, basis?], &algebra)
            },
        )
    }

    /// The exponential of a square matrix. Each entry is a sum of products.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.exp(&"[[0, t], [-t, 0]]".parse()?)?;
    /// assert_eq!(outcome.into_value()?.to_string(), "[[cos(t), sin(t)], [-sin(t), cos(t)]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn exp(&self, matrix: &Matrix) -> Result<Outcome<Value>> {
        self.closed_form(matrix, None)
    }

    /// The power of a square matrix, for an `exponent` that is an integer or a name.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let matrix = "[[2, 1], [0, 1]]".parse()?;
    /// assert_eq!(engine.power(&matrix, "10")?.into_value()?.to_string(), "[[1024, 1023], [0, 1]]");
    /// assert_eq!(engine.power(&matrix, "n")?.into_value()?.to_string(), "[[2^n, -1 + 2^n], [0, 1]]");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn power(&self, matrix: &Matrix, exponent: &str) -> Result<Outcome<Value>> {
        let n = matrix.0.order()?;
        let given = self.context.install(|| text::read_system(&mut Source::new("the exponent", exponent.into())))?;
        let exponent = match (&given.expressions[..], &given.names[..]) {
            ([only], [name]) if only.is_variable() && !is_atom(name) => {
                return self.closed_form(matrix, Some(name.clone()));
            }
            ([only], []) if only.constant().is_integer() => only.constant().numerator().clone(),
            _ => return Err(Error::input(format!("the exponent `{exponent}` is neither an integer nor a name"))),
        };
        self.operate_on([matrix], Traits::ALGEBRA, &|[matrix], context| {
            let (algebra, exponent) = (Algebra::new(&matrix.names, context), exponent.clone());
            let rows = rows_of(&matrix, &algebra)?;
            let base = match exponent.is_negative() && n > 0 {
                true => {
                    let (inverse, algebra) =
                        (linear::square::inverse(&algebra.named(&rows), &algebra.context)?, algebra.clone());
                    inverse.in_context(algebra.context.clone()).then(move |inverse, _| algebra.of_quotients(&inverse))
                }
                false => in_steps("products of matrices", |_| Ok(rows)),
            };
            Ok(base.then(move |base, _| matrix_value(algebra.power(&base, exponent.big().magnitude())?, &algebra)))
        })
    }

    /// The power to the exponent of this name, or else the exponential.
    fn closed_form(&self, matrix: &Matrix, exponent: Option<String>) -> Result<Outcome<Value>> {
        matrix.0.order()?;
        let root = spare_name(&[&matrix.0.names[..], exponent.as_slice()].concat(), &self.context);
        let mut needed = Vec::from_iter([&root].into_iter().chain(&exponent).cloned());
        needed.sort_by(|a, b| crate::poly::natural_order(a, b));
        let wants_factors = self.wants_factors;
        self.operate_on([matrix], Traits { needed: &needed, ..Traits::ALGEBRA }, &|[matrix], context| {
            let algebra = Algebra::new(&matrix.names, context);
            let (var, rows) = (new_variable(&root, &matrix.names, context)?, rows_of(&matrix, &algebra)?);
            let (rows, function) = match &exponent {
                Some(name) => (rows, Function::Power(new_variable(name, &matrix.names, context)?)),
                None => {
                    let (rows, common) = without_common_factor(rows);
                    (rows, Function::Exponential(common))
                }
            };
            Ok(spectrum::plan(rows, var, Splitting::All, algebra, context)?.then(move |spectrum, _| {
                spectrum.note_generic();
                let mut symbols = Symbols::new(spectrum.algebra(), text::read_atom);
                let sums = spectrum.closed_form(&function, &mut symbols)?;
                let renaming = symbols.finish();
                let products = |sum: &Vec<Fraction>| {
                    let terms = sum.iter().map(|term| renaming.apply(term)).collect::<Result<_>>()?;
                    Result::Ok(Printable::products(if wants_factors {
                        factored(terms, &renaming.names, &renaming.context)?
                    } else {
                        terms
                    }))
                };
                Ok(Value::new(&renaming.names, Printable::FactoredMatrix(sums.try_map(products)?))
                    .of_domain(&renaming.context))
            }))
        })
    }

    /// The distinct complex roots of one polynomial, by their real parts. Each part is rounded to so many significant
    /// `digits`, and one that is left out is exactly zero. A note gives any multiplicities.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let roots = engine.roots(&"x^3 - 2".parse()?, None, 4)?.into_value()?;
    /// assert_eq!(Vec::from_iter(roots.iter().map(ToString::to_string)), ["-0.63 - 1.091*I", "-0.63 + 1.091*I", "1.26"]);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn roots(&self, polynomial: &System, variable: Option<&str>, digits: usize) -> Result<Outcome<Vec<Value>>> {
        self.roots_as(polynomial, variable, Wanted { digits, only_real: false, read: text::read_atom })
    }

    /// Only the real ones.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// assert_eq!(engine.real_roots(&"x^3 - sqrt(2)".parse()?, None, 6)?.into_value()?[0].to_string(), "1.12246");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn real_roots(
        &self,
        polynomial: &System,
        variable: Option<&str>,
        digits: usize,
    ) -> Result<Outcome<Vec<Value>>> {
        self.roots_as(polynomial, variable, Wanted { digits, only_real: true, read: text::read_atom })
    }

    fn roots_as(&self, polynomial: &System, variable: Option<&str>, wanted: Wanted) -> Result<Outcome<Vec<Value>>> {
        if polynomial.0.expressions.len() != 1 {
            return Err(Error::input(format!(
                "roots takes one polynomial, but the input has {}",
                polynomial.0.expressions.len()
            )));
        }
        self.operate_on_equations(polynomial, Traits::NUMERIC, &|mut system, context| {
            roots::require_digits(wanted.digits, &Algebra::new(&system.names, context))?;
            let mut free = free_variables(&system, context);
            free.retain(|&var| !is_pi(&system.names[var as usize]));
            let enclosed =
                context.domain.iter().flat_map(|domain| &domain.enclosed).find(|name| !is_atom(name) && !is_pi(name));
            let var = match (variable, &free[..], enclosed) {
                (None, [], Some(name)) => system::variable(&mut system, Some(name), context)?,
                (None, [], None) => system.names.len() as crate::poly::Var,
                // Any other is a parameter, which the error names.
                (None, [.., last], _) => *last,
                _ => system::variable(&mut system, variable, context)?,
            };
            let algebra = Algebra::new(&system.names, context);
            Ok(in_steps("Aberth's iteration on secular equations, then Newton's", move |context| {
                let expression = algebra.normal(system.expressions.remove(0))?;
                decimals(roots::find(&expression, var, wanted, &algebra)?, wanted, context)
            }))
        })
    }
}

/// For a list of roots or solutions, which count from 1.
pub(super) fn note_multiplicities(noun: &str, multiplicities: &[usize], context: &Context) {
    let multiple = (1..).zip(multiplicities).filter(|(_, multiplicity)| **multiplicity > 1);
    let named = Vec::from_iter(
        multiple.map(|(number, multiplicity)| format!("{noun} {number} has multiplicity {multiplicity}")),
    );
    match multiplicities {
        [first @ (2..), _, ..] if multiplicities.iter().all(|multiplicity| multiplicity == first) => {
            context.monitor.note(format!("each {noun} has multiplicity {first}"))
        }
        _ if !named.is_empty() => context.monitor.note(named.join(", ")),
        _ => {}
    }
}

/// The first of the names is the imaginary unit, if the number needs it.
pub(super) fn decimal_value(
    [re, im]: roots::Decimal,
    names: &Names,
    wanted: Wanted,
    context: &Context,
) -> Result<Value> {
    let sum = Fraction::sum(vec![re.into(), Fraction::variable(0).times(im.into())], context.memory)?;
    Ok(Value::new(names, Printable::Quotient(Quotient::of_reduced(sum, context)?)).rounded_to(Some(wanted.digits)))
}

fn decimals(roots: Vec<Root>, wanted: Wanted, context: &Context) -> Result<Vec<Value>> {
    if roots.is_empty() {
        context.monitor.note(if wanted.only_real { "there is no real root" } else { "there is no root" });
    }
    note_multiplicities("root", &Vec::from_iter(roots.iter().map(|root| root.multiplicity)), context);
    let is_complex = roots.iter().any(|root| !root.parts[1].is_zero());
    let names: Names = is_complex.then(|| IMAGINARY_UNIT.to_owned()).into_iter().collect();
    roots.into_iter().map(|root| decimal_value(root.parts, &names, wanted, context)).collect()
}
