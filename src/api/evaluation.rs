//! Saved results with values put in: exactly, as digits, or as they stand.

use super::coefficients::{Traits, resolved, resolved_as};
use super::engine::Engine;
use super::expression::Expression;
use super::outcome::Outcome;
use super::reading::heed;
use super::unexpanded::values_of;
use super::value::Value;
use crate::domain::atom::{IMAGINARY_UNIT, is_atom, is_group};
use crate::domain::{Context, Quotient};
use crate::formula::Formula;
use crate::integer::Rational;
use crate::jobs::algebra::Algebra;
use crate::jobs::formulas::digits::{self, Verdict};
use crate::jobs::formulas::{Opening, Translator};
use crate::jobs::roots::{self, Decimal, Wanted};
use crate::jobs::substitution::{Substitution, lone_variable};
use crate::matrix::Grid;
use crate::poly::{Fraction, Names, System, Var};
use crate::text::{self, Evaluated, Evaluator, Printable, StoredDomain};
use crate::{Error, Result};
use rustc_hash::FxHashSet;
use std::io::BufRead;

const PLAN: &str = "method: one pass over the saved result\n";
/// Where only digits are wanted, these names are constants unless they are given a value.
const CONSTANTS: [(&str, &str); 2] = [("I", IMAGINARY_UNIT), ("E", "exp(1)")];

/// A file as it was read. Rational values are in already, except inside roots and functions.
struct Saved {
    lines: Vec<Evaluated>,
    /// By line: whether it defines an intermediate value for later ones.
    defines: Vec<bool>,
    stored: StoredDomain,
    values: Vec<(String, System)>,
    /// Those of the values that are rational.
    numbers: Vec<(String, Rational)>,
    /// Those among them whose names are in a relation.
    related: Vec<(String, Rational)>,
}

/// A relation takes only numbers, and could not tell its own name from one that a value brings back.
fn in_relations(
    values: &[(String, System)],
    numbers: &[(String, Rational)],
    relations: [&[String]; 2],
) -> Result<Vec<(String, Rational)>> {
    let related = FxHashSet::from_iter(relations.into_iter().flatten().flat_map(|relation| text::words(relation)));
    let returning = values.iter().flat_map(|value| value.1.names.iter()).flat_map(|name| text::words(name));
    let returning = FxHashSet::from_iter(returning);
    let number = |(name, _): &(String, System)| {
        let number = numbers.iter().find(|number| number.0 == *name && !returning.contains(name.as_str()));
        number.cloned().ok_or_else(|| {
            Error::input(format!(
                "`{name}` is in a relation, so it takes only a rational value, and is in no other value"
            ))
            .hint("write the root itself, as in sqrt(x)")
        })
    };
    values.iter().filter(|value| related.contains(value.0.as_str())).map(number).collect()
}

/// A line defines a value if it has a label such as `t1` that a later line uses, and that was given no value.
fn definitions(lines: &[Evaluated], values: &[(String, System)]) -> Vec<bool> {
    let mut used = FxHashSet::default();
    let mut defines = Vec::from_iter(lines.iter().rev().map(|line| {
        let is_used = line.shape.is_none() && line.label.as_ref().is_some_and(|label| used.remove(label.as_str()));
        used.extend(
            line.entries.names.iter().flat_map(|name| text::words(name)).filter(|word| text::is_temporary(word)),
        );
        is_used && values.iter().all(|value| Some(&value.0) != line.label.as_ref())
    }));
    defines.reverse();
    defines
}

impl Saved {
    fn read(
        (name, input): (&str, &mut (dyn BufRead + Send)),
        given: &[(String, Expression)],
        constants: &[(&str, &str)],
        context: &Context,
    ) -> Result<Self> {
        let mut naming = Substitution::new(text::read_atom, context);
        let complex = if context.options.complex { &CONSTANTS[..1] } else { &[] };
        constants.iter().chain(complex).for_each(|(name, atom)| naming.define(name, lone_variable(atom)));
        let (mut values, mut numbers) = (Vec::<(String, System)>::new(), Vec::new());
        for (name, value) in given {
            let name = text::read_name(name)?;
            if values.iter().any(|known| known.0 == name) {
                return Err(Error::input(format!("`{name}` is given a second value")));
            }
            numbers.extend(value.as_rational().map(|number| (name.clone(), number)));
            values.push((name, naming.apply(&super::expression::joined([value]))?));
        }
        let evaluator = Evaluator {
            name,
            values: &numbers,
            budget: context.memory,
            is_complex: context.options.complex,
            has_relations: !context.options.relations.is_empty(),
            // Digits need nothing multiplied out.
            is_typed: context.is_unexpanded || !constants.is_empty(),
            heed: &|source| {
                // The remark that `I` is a variable would not be true.
                source.retain_notes(|note| constants.is_empty() || !note.starts_with("`I` is read as"));
                heed(source, &numbers, context)
            },
        };
        let (lines, stored) = context.stage("reading", || evaluator.read(input))?;
        let related = in_relations(&values, &numbers, [&stored.relations, &context.options.relations])?;
        let words = lines.iter().flat_map(|line| line.entries.names.iter());
        let words = FxHashSet::from_iter(words.flat_map(|name| text::words(name).chain([name.as_str()])));
        for (name, _) in values.iter().filter(|value| !words.contains(value.0.as_str())) {
            if related.iter().all(|number| number.0 != *name) {
                context.monitor.note(format!("`{name}` does not occur in the result"));
            }
        }
        let is_free = |name: &str| words.contains(name) && !values.iter().any(|value| value.0 == name);
        let constants = Vec::from_iter(constants.iter().filter(|constant| is_free(constant.0)));
        values.extend(constants.into_iter().map(|(name, atom)| (name.to_string(), lone_variable(atom))));
        let mut saved = Self { defines: definitions(&lines, &values), lines, stored, values, numbers, related };
        saved.keep_steps_apart(context).map(|()| saved)
    }

    /// Gives the steps other names if a value has a name like theirs.
    fn keep_steps_apart(&mut self, context: &Context) -> Result<()> {
        let of_values = self.values.iter().flat_map(|value| value.1.names.iter().map(String::as_str));
        if !of_values.clone().flat_map(text::words).any(text::is_temporary) {
            return Ok(());
        }
        let of_lines = self.lines.iter().flat_map(|line| line.entries.names.iter().chain(&line.label));
        let stem = text::stem_of_temporaries(of_values.chain(of_lines.map(String::as_str)));
        let mut renaming = Substitution::new(text::read_atom, context).keeping_groups();
        for (number, (line, &defines)) in self.lines.iter_mut().zip(&self.defines).enumerate() {
            line.entries = renaming.apply(&line.entries)?;
            if let Some(label) = line.label.as_mut().filter(|_| defines) {
                let old = std::mem::replace(label, format!("{stem}{number}"));
                renaming.define(&old, lone_variable(label));
            }
        }
        Ok(())
    }

    fn results(&self) -> impl Iterator<Item = &Evaluated> {
        self.lines.iter().zip(&self.defines).filter(|line| !line.1).map(|line| line.0)
    }

    fn substitution<'a>(&self, context: &'a Context) -> Substitution<'a> {
        let mut substitution = Substitution::new(text::read_atom, context);
        self.values.iter().for_each(|(name, value)| substitution.define(name, value.clone()));
        substitution
    }

    /// The entries of all results in lowest terms, and the context with their domain.
    fn exact(&self, traits: Traits, context: &Context) -> Result<(System, Context)> {
        let has_groups = self.lines.iter().any(|line| line.entries.names.iter().any(|name| is_group(name)));
        if !has_groups && !self.defines.contains(&true) && self.numbers.len() == self.values.len() {
            let all = System::join(self.lines.iter().map(|line| line.entries.clone()).collect());
            return resolved_as(traits, all, &self.stored, &self.numbers, context);
        }
        // A value that stands inside a function must be known before the function has a name.
        let mut enclosed = FxHashSet::default();
        let is_enclosed = self.lines.iter().zip(&self.defines).rev().map(|(line, &defines)| {
            let is_enclosed = defines && line.label.as_ref().is_some_and(|label| enclosed.remove(label.as_str()));
            let names = line.entries.names.iter().filter(|name| is_enclosed || is_atom(name));
            enclosed.extend(names.flat_map(|name| text::words(name)));
            is_enclosed
        });
        let is_enclosed = Vec::from_iter(is_enclosed);
        let mut substitution = self.substitution(context);
        // The labels of the other definitions, and `None` for the results.
        let (mut systems, mut labels) = (Vec::new(), Vec::new());
        for ((line, &defines), is_enclosed) in self.lines.iter().zip(&self.defines).zip(is_enclosed.into_iter().rev()) {
            let entries = substitution.apply(&line.entries)?;
            match line.label.as_ref().filter(|_| defines) {
                Some(label) if is_enclosed => substitution.define(label, entries),
                label => {
                    label.into_iter().for_each(|label| substitution.forget(label));
                    labels.extend(std::iter::repeat_n(label, entries.expressions.len()));
                    systems.push(entries);
                }
            }
        }
        let first = Traits { is_formal: traits.is_formal, ..Traits::RESULT };
        let (mut all, inner) = resolved_as(first, System::join(systems), &self.stored, &self.related, context)?;
        let algebra = Algebra::new(&all.names, &inner);
        let mut values = Vec::from_iter((0..all.names.len() as Var).map(Fraction::variable));
        let mut results = Vec::new();
        let pole = || Error::input("division by zero: a step of the result has a pole at these values");
        for (expression, label) in all.expressions.iter().zip(&labels) {
            crate::sys::checkpoint();
            let value = algebra.normal(expression.composed(&values, context.memory)?.ok_or_else(pole)?)?;
            match label.map(|label| all.names.binary_search_by(|name| crate::poly::natural_order(name, label))) {
                Some(place) => place.into_iter().for_each(|place| values[place] = value.clone()),
                None => results.push(value),
            }
        }
        all.expressions = results;
        let occurring = FxHashSet::from_iter(all.expressions.iter().flat_map(Fraction::variables));
        let all = all.restricted(|var, name| occurring.contains(&var) || !text::is_temporary(name));
        resolved_as(traits, all, &self.stored, &self.related, context)
    }

    /// Its outputs are the entries of all results.
    fn formula(&self, opening: Opening, context: &Context) -> Result<Formula> {
        let mut translator = Translator::new(opening, text::read_atom, context);
        let values = self.values.iter().map(|(_, value)| translator.expression(&value.expressions[0], &value.names));
        let values = values.collect::<Result<Vec<_>>>()?;
        self.values.iter().zip(values).for_each(|((name, _), value)| translator.define(name, value));
        translator.values = self.substitution(context);
        let mut outputs = Vec::new();
        for (line, &defines) in self.lines.iter().zip(&self.defines) {
            let values = translator.expressions(&Vec::from_iter(&line.entries.expressions), &line.entries.names)?;
            match line.label.as_ref().filter(|_| defines) {
                Some(label) => translator.define(label, values[0]),
                None => outputs.extend(values),
            }
        }
        Ok(translator.builder.formula.restricted_to(&outputs))
    }

    /// The results from all their entries.
    fn assembled(&self, System { names, expressions }: System, context: &Context) -> Result<Vec<Value>> {
        let mut entries = expressions.into_iter().map(|expression| Quotient::from_fraction(expression, context));
        let value = |result: &Evaluated| {
            let mut values = entries.by_ref().take(result.entries.expressions.len()).collect::<Result<Vec<_>>>()?;
            let value = match result.shape {
                Some((rows, columns)) => Printable::of_grid(Grid::new(rows, columns, values)),
                None => Printable::Quotient(values.remove(0)),
            };
            Ok(Value::new(&names, value).of_domain(context).labelled(result.label.clone()))
        };
        self.results().map(value).collect()
    }

    /// The context with the modulus and the relations alone.
    fn bare_domain(&self, context: &Context) -> Result<Context> {
        resolved(System { names: Names::default(), expressions: Vec::new() }, &self.stored, &self.related, context)
            .map(|found| found.1)
    }

    /// Discs settle nearly every digit. Whether a part is zero takes exact arithmetic, which may be too slow for the
    /// lines of an elimination.
    fn decimals(&self, digits: usize, context: &Context) -> Result<Vec<Decimal>> {
        let formula = |digits: usize| self.formula(Opening::Digits(digits), context);
        let verdicts = context.stage("digits", || digits::verdicts(&formula, digits))?;
        let has_functions = self.lines.iter().map(|line| &line.entries).chain(self.values.iter().map(|value| &value.1));
        let has_functions = has_functions
            .flat_map(|system| system.names.iter())
            .any(|name| is_atom(name) && !is_group(name) && name != IMAGINARY_UNIT);
        let may_be_slow = self.defines.contains(&true) && has_functions && !context.options.prove;
        // A sum over roots is a mere symbol to exact arithmetic.
        let is_opaque =
            self.lines.iter().flat_map(|line| line.entries.names.iter()).any(|name| name.contains("RootSum("));
        let mut exact = None;
        let mut exactly = |place: usize| {
            let (all, context) =
                exact.get_or_insert_with(|| self.exact(Traits::NUMERIC, context)).as_ref().map_err(Error::clone)?;
            let algebra = Algebra::new(&all.names, context);
            let wanted = Wanted { digits, only_real: false, read: text::read_atom };
            roots::decimal_of(&algebra.normal(all.expressions[place].clone())?, wanted, &algebra)
        };
        let decimal = |(place, verdict): (usize, Verdict)| match verdict {
            Verdict::Certain(decimal) => Ok(decimal),
            Verdict::Likely(decimal) => {
                match (!may_be_slow && (!is_opaque || context.options.prove)).then(|| exactly(place)) {
                    Some(proved) if proved.is_ok() || context.options.prove => proved,
                    _ => Ok(decimal).inspect(|_| roots::doubt_zero(context)),
                }
            }
            Verdict::Unknown if may_be_slow => Err(Error::limit("no precision within the limit shows the digits")
                .hint("a step may have a pole at these values; --prove goes on in exact arithmetic")),
            Verdict::Unknown => exactly(place),
        };
        verdicts.into_iter().enumerate().map(decimal).collect()
    }
}

impl Engine {
    /// Reads saved results in any format as a stream, and puts values in for some of the variables, all at once. Lines
    /// such as `t1 = …` are put into the later ones that use them. Errors refer to the stream by `name`.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.evaluate("saved", &mut &b"x^2 - y"[..], &[("x".into(), "1/2".parse()?)])?;
    /// assert_eq!(outcome.into_value()?[0].to_string(), "-y + 1/4");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn evaluate(
        &self,
        name: &str,
        saved: &mut (dyn BufRead + Send),
        values: &[(String, Expression)],
    ) -> Result<Outcome<Vec<Value>>> {
        self.operate_as_described(PLAN.into(), |context| {
            let mut saved = Saved::read((name, saved), values, &[], context)?;
            if !context.is_unexpanded {
                let (all, context) = saved.exact(Traits { is_formal: true, ..Traits::RESULT }, context)?;
                return saved.assembled(all, &context);
            }
            // A function that has no formula stays a name, so its arguments get their values first.
            let mut substitution = saved.substitution(context).keeping_groups();
            for line in &mut saved.lines {
                line.entries = substitution.apply(&line.entries)?;
            }
            saved.values.clear();
            let formula = saved.formula(Opening::Functions, context)?;
            let results = saved.results().map(|result| (result.label.clone(), result.shape)).collect();
            Ok(values_of(formula, results, &saved.bare_domain(context)?))
        })
    }

    /// The same with a value for every variable, as decimals of so many certified `digits`. Here `I`, `E` and `pi` are the
    /// constants, unless they have a value.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.evaluate_to_digits("saved", &mut &b"1/(s + 1)"[..], &[("s".into(), "I*pi".parse()?)], 4)?;
    /// assert_eq!(outcome.into_value()?[0].to_string(), "0.092 - 0.289*I");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn evaluate_to_digits(
        &self,
        name: &str,
        saved: &mut (dyn BufRead + Send),
        values: &[(String, Expression)],
        digits: usize,
    ) -> Result<Outcome<Vec<Value>>> {
        self.operate_as_described(PLAN.into(), |context| {
            let saved = Saved::read((name, saved), values, &CONSTANTS, context)?;
            roots::require_digits(digits, &Algebra::new(&Names::default(), &saved.bare_domain(context)?))?;
            let decimals = saved.decimals(digits, context)?;
            let is_complex = decimals.iter().any(|[_, im]| !im.is_zero());
            let sum = |[re, im]: Decimal| {
                Fraction::sum(vec![re.into(), Fraction::variable(0).times(im.into())], context.memory)
            };
            let all = System {
                names: is_complex.then(|| IMAGINARY_UNIT.to_owned()).into_iter().collect(),
                expressions: decimals.into_iter().map(sum).collect::<Result<_>>()?,
            };
            Ok(saved.assembled(all, context)?.into_iter().map(|value| value.rounded_to(Some(digits))).collect())
        })
    }
}
