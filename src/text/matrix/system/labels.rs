//! What stands before the first `=`: a label for the expression, or one side of an equation.

use crate::Result;
use crate::text::input::ledger::Reason;
use crate::text::input::scan::Span;
use crate::text::input::spelling::{is_function, is_name, words};
use crate::text::input::statement::{Assignment, is_equation_label};
use crate::text::{Dialect, Source};
use rustc_hash::FxHashMap;

const LABEL: Reason = Reason::skipped("a name for the expression").or("--from equations reads an equation");
const ARGUMENTS: Reason = Reason::skipped("the arguments of a variable")
    .or("--from named skips the whole left side as a name for the expression");

enum Left {
    Label(Reason),
    /// The `x` of `x(t) = t^2`.
    Variable,
    Side,
}

/// How often a name occurs in all, and before a bracket.
#[derive(Clone, Copy, Default)]
struct Uses {
    all: usize,
    applied: usize,
}

fn stem(name: &str) -> &str {
    name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_')
}

/// People call functions and polynomials so, and seldom unknowns.
fn is_usual_label(name: &str) -> bool {
    ["f", "g", "h"].iter().any(|known| stem(name).eq_ignore_ascii_case(known))
}

struct Labels<'a> {
    source: &'a Source,
    uses: FxHashMap<&'a str, Uses>,
    /// Whether `y = …` is an equation, though `y` occurs nowhere else.
    has_equations: bool,
}

impl<'a> Labels<'a> {
    fn new(source: &'a Source, parts: &[Span], assignments: &[Option<Assignment<'a>>]) -> Self {
        let mut uses = FxHashMap::from_iter(assignments.iter().flatten().map(|named| (named.name, Uses::default())));
        for word in parts.iter().flat_map(|part| words(source.at(part))) {
            if let Some(uses) = uses.get_mut(word) {
                uses.all += 1;
                uses.applied += usize::from(source.text[source.span_of(word).end..].starts_with('('));
            }
        }
        // Nobody calls a polynomial `x`, so this is a curve or a surface.
        let is_parametric = parts.len() > 1 && uses.get("x").is_some_and(|uses| uses.all == 1);
        Self { source, uses, has_equations: source.has_equations || is_parametric }
    }

    fn occurs_once(&self, name: &str) -> bool {
        self.uses[name].all <= 1
    }

    fn left(&self, named: &Assignment) -> Left {
        let source = self.source;
        let value = source.at(&named.value);
        let names_equation = ["==", "~"].iter().any(|sign| source.holds(&named.value, sign))
            || ["Eq(", "Equality("].iter().any(|call| value.starts_with(call));
        if named.is_certain || names_equation {
            return Left::Label(Reason::NAME);
        }
        if named.arguments.is_some() && is_function(named.name) {
            return Left::Side;
        }
        if source.layout == Dialect::Named {
            return Left::Label(LABEL.noted_if(false));
        }
        let may_be_label = self.occurs_once(named.name) && source.layout != Dialect::Equations;
        if may_be_label && is_equation_label(named.name) {
            return Left::Label(LABEL);
        }
        if let Some(arguments) = named.arguments {
            return self.left_with_arguments(named, arguments, may_be_label);
        }
        let middle = source.holds(&named.value, "=").then(|| value.split('=').next()).flatten();
        match middle.filter(|middle| middle.matches('(').count() == middle.matches(')').count()) {
            Some(middle) if may_be_label => {
                let is_like_label = is_usual_label(named.name) || stem(named.name) != named.name;
                if is_like_label && !is_name(middle.trim()) {
                    return Left::Label(LABEL);
                }
                source.note(format!(
                    "`{} = … = …` is read as a chain of equations; --from named reads a name for one equation, and \
                     --from equations confirms",
                    named.name
                ));
                Left::Side
            }
            None if may_be_label && !self.has_equations => Left::Label(LABEL),
            _ => Left::Side,
        }
    }

    fn left_with_arguments(&self, named: &Assignment, arguments: &str, may_be_label: bool) -> Left {
        let is_argument = |word: &str| words(arguments).any(|argument| argument == word);
        let defines = self.uses[named.name].applied == 1 && words(self.source.at(&named.value)).any(is_argument);
        let is_coordinate = ["x", "y", "z"].contains(&stem(named.name));
        let is_like_label = is_usual_label(named.name) || arguments.contains(',') && !is_coordinate;
        if may_be_label && (!self.has_equations || defines && is_like_label) {
            Left::Label(LABEL)
        } else if defines {
            Left::Variable
        } else {
            Left::Side
        }
    }

    /// After `a := 2`, another `a` would be a variable that has lost its value.
    fn refuse_definition(&self, named: &Assignment) -> Result<()> {
        let source = self.source;
        let is_used = !self.occurs_once(named.name) && !words(source.at(&named.value)).any(|word| word == named.name);
        if is_used && named.is_certain && !source.holds(&named.value, "=") && source.layout != Dialect::Named {
            let message = format!("`{}` is defined here and occurs again, but definitions are not put in", named.name);
            let hint = "write its value in each place, or an equation with `=`; --from named skips the name here";
            return Err(source.error(named.head.clone(), message).hint(hint));
        }
        Ok(())
    }

    /// Names such as `f1` and `f2` that were taken for variables could be labels too.
    fn note_likely_labels(&self, sides: &[&Assignment]) {
        let has_variables = |named: &Assignment| self.source.at(&named.value).contains(char::is_alphabetic);
        let lone = Vec::from_iter(
            sides.iter().filter(|named| self.occurs_once(named.name) && has_variables(named)).map(|named| named.name),
        );
        let are_numbered = |pair: &&[&str]| stem(pair[0]) == stem(pair[1]);
        let suspect =
            lone.iter().find(|name| is_usual_label(name)).or(lone.windows(2).find(are_numbered).map(|pair| &pair[0]));
        if let Some(name) = suspect.filter(|_| self.source.layout != Dialect::Equations) {
            self.source.note(format!(
                "`{name}` is read as a variable in an equation; --from named reads it as a name for the expression, \
                 and --from equations confirms"
            ));
        }
    }
}

/// Each part without its label. Where a variable was written with arguments, that comes first, as a side of its own.
pub fn without_labels(source: &Source, parts: &[Span]) -> Result<Vec<(Option<Span>, Span)>> {
    let assignments = Vec::from_iter(parts.iter().map(|part| source.assignment(part).filter(|_| !source.sequences)));
    if assignments.iter().all(Option::is_none) {
        return Ok(parts.iter().map(|part| (None, part.clone())).collect());
    }
    let labels = Labels::new(source, parts, &assignments);
    let mut sides = Vec::new();
    let mut unlabelled = Vec::new();
    for (part, named) in parts.iter().zip(&assignments) {
        unlabelled.push(match named.as_ref().map(|named| (named, labels.left(named))) {
            Some((named, Left::Label(reason))) => {
                labels.refuse_definition(named)?;
                source.record(named.head.clone(), reason);
                (None, named.value.clone())
            }
            Some((named, Left::Variable)) => {
                let variable = source.span_of(named.name);
                let arguments =
                    source.span_of(source.text[variable.end..named.head.end].trim_end_matches(|c| c != ')'));
                source.record(arguments, ARGUMENTS.noted_if(source.layout != Dialect::Equations));
                (Some(variable), named.value.clone())
            }
            side => {
                sides.extend(side.map(|(named, _)| named).filter(|named| named.arguments.is_none()));
                (None, part.clone())
            }
        });
    }
    labels.note_likely_labels(&sides);
    Ok(unlabelled)
}
