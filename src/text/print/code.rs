//! Results as one function, `formula`, in a programming language.

use super::formula::{MOST_INLINED, Phrases, Syntax, stem_of_temporaries};
use super::languages::{Language, argument_names};
use super::lines::{float_formula, output_count};
use super::{Format, Item, Out};
use crate::Result;
use crate::domain::Context;
use crate::domain::atom::is_atom;
use crate::formula::{Schedule, Signed};

/// A compiler's time grows faster than a function's length, so one of more operations and values is cut into parts.
const MAX_WHOLE: usize = 2000;
const PART_STATEMENTS: usize = 64;
/// A line of Fortran is broken at the first operator after this column.
const FORTRAN_COLUMNS: usize = 72;

type Shape = Option<(usize, usize)>;

struct Code {
    language: Language,
    /// Of each result.
    shapes: Vec<Shape>,
    /// Each has its target and its value.
    statements: Vec<[String; 2]>,
    /// How many of them are for intermediate values. The others are for the outputs.
    intermediate: usize,
    /// If it is in parts: where the outputs start in `work`.
    offset: usize,
}

pub fn write(format: Format, names: &[String], items: &[Item], context: &Context, out: Out) -> Result<()> {
    let formula = float_formula(&Vec::from_iter(items.iter().map(|item| item.value)), names, context)?;
    let is_long = formula.operation_count() + formula.outputs.len() > MAX_WHOLE;
    let schedule = Schedule::new(&formula, MOST_INLINED);
    let schedule = if is_long { schedule.with_reuse(&formula) } else { schedule };
    let most_parts = (schedule.statements.len() + formula.outputs.len()).div_ceil(PART_STATEMENTS);
    let parts = Vec::from_iter((1..=most_parts).filter(|_| is_long).map(|number| format!("formula_part{number}")));
    let arguments = argument_names(format, &formula.variables, &parts.join(" "));
    let stem = (!is_long || format == Format::Numpy).then(|| stem_of_temporaries(arguments.iter().map(String::as_str)));
    let is_complex = context.options.complex || formula.is_complex();
    let language = Language { format, is_complex, arguments, stem };
    let offset = formula.variables.len() + schedule.slot_count;
    let phrases = Phrases { formula: &formula, schedule: &schedule, syntax: &language };
    let of_step = |&step: &usize| {
        crate::sys::checkpoint();
        [language.slot(schedule.slots[step].expect("a statement has one") as usize), phrases.step(step).0]
    };
    let of_output = |(place, &output): (usize, &Signed)| {
        let target = if language.stem.is_some() {
            language.element("out", place)
        } else {
            language.element("work", offset + place)
        };
        (!is_long || output != Signed::ZERO || formula.outputs.len() == 1).then(|| [target, phrases.value(output).0])
    };
    let outputs = formula.outputs.iter().enumerate().filter_map(of_output);
    let statements = schedule.statements.iter().map(of_step).chain(outputs).collect();
    let shapes = items.iter().map(|item| item.value.shape()).collect();
    let code = Code { shapes, statements, intermediate: schedule.statements.len(), offset, language };
    if let Some(name) = formula.variables.iter().find(|name| is_atom(name)) {
        context.monitor.note(format!("polydet has no formula for {name}, so the code takes its value as an argument"));
    }
    let comment = code.comment(&formula.variables, items);
    let lines = match format {
        Format::C => code.in_c(comment),
        Format::Numpy => code.in_numpy(comment),
        Format::Julia => code.in_julia(comment),
        Format::Fortran => code.in_fortran(comment).iter().map(|line| continued(line)).collect(),
        _ => code.in_rust(comment),
    };
    Ok(out.write_all((lines.join("\n") + "\n").as_bytes())?)
}

/// For a comment, which no sign in a name may end or continue.
fn harmless(name: &str) -> String {
    name.replace(|c: char| !c.is_alphanumeric() && !" ()[]+-*/^,.'".contains(c), "_")
}

fn continued(line: &str) -> String {
    let (mut text, mut column) = (String::new(), 0);
    let mut letters = line.chars().peekable();
    while let Some(letter) = letters.next() {
        text.push(letter);
        column += 1;
        let may_break = " (*/".contains(letter) && letters.peek().is_some_and(|&next| next != '*');
        if column > FORTRAN_COLUMNS && may_break && !line.trim_start().starts_with('!') {
            text += " &\n        ";
            column = 8;
        }
    }
    text
}

fn indented(lines: impl IntoIterator<Item = String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| if line.is_empty() { line } else { format!("    {line}") })
}

impl Code {
    fn is_scalar(&self) -> bool {
        self.shapes == [None]
    }

    fn is_in_parts(&self) -> bool {
        self.language.stem.is_none()
    }

    fn output_count(&self) -> usize {
        self.shapes.iter().copied().map(output_count).sum()
    }

    /// Each result's first place among the outputs, with its shape.
    fn results(&self) -> impl Iterator<Item = (usize, Shape)> {
        self.shapes
            .iter()
            .scan(0, |start, &shape| Some((std::mem::replace(start, *start + output_count(shape)), shape)))
    }

    /// What the renamed arguments stand for, and where the results are.
    fn comment(&self, variables: &[String], items: &[Item]) -> Vec<String> {
        let renamed = variables.iter().zip(&self.language.arguments).filter(|(name, spelled)| name != spelled);
        let mut lines =
            Vec::from_iter(renamed.map(|(name, spelled)| format!("{spelled} stands for `{}`.", harmless(name))));
        let is_flat = !matches!(self.language.format, Format::Numpy | Format::Julia);
        for (number, ((start, shape), item)) in (1..).zip(self.results().zip(items)) {
            let label = item.label.map(|label| format!("`{}`", harmless(label)));
            let is_shaped = !is_flat || items.len() == 1 && self.language.format == Format::Fortran;
            let place = self.language.element("out", start);
            lines.extend(match (shape, label) {
                (Some((rows, columns)), label) if !is_shaped => {
                    let label = label.map_or(String::new(), |label| format!(" {label}"));
                    Some(format!("From {place} on is the {rows} by {columns} matrix{label}, row after row."))
                }
                (_, Some(label)) if is_shaped || self.is_scalar() => Some(format!("Result {number} is {label}.")),
                (_, label) => label.map(|label| format!("{place} is {label}.")),
            });
        }
        lines
    }

    /// The statements of a function that is whole, or those that fill `work` and call the parts.
    fn body(&self, declare: &str, end: &str, call: impl Fn(String) -> String) -> Vec<String> {
        let language = &self.language;
        if self.is_in_parts() {
            let filling = language.arguments.iter().enumerate();
            let filling = filling.map(|(place, name)| format!("{} = {name}{end}", language.element("work", place)));
            return filling.chain(self.parts("").map(|(name, _)| call(name))).collect();
        }
        let statements = &self.statements[..self.statements.len() - usize::from(self.is_scalar())];
        let line = |(index, [target, value]): (usize, &[String; 2])| {
            format!("{}{target} = {value}{end}", if index < self.intermediate { declare } else { "" })
        };
        statements.iter().enumerate().map(line).collect()
    }

    /// Each with its name.
    fn parts(&self, end: &str) -> impl Iterator<Item = (String, impl Iterator<Item = String>)> {
        let chunks = self.statements.chunks(PART_STATEMENTS).filter(|_| self.is_in_parts());
        (1..).zip(chunks).map(move |(number, chunk)| {
            let lines = chunk.iter().map(move |[target, value]| format!("    {target} = {value}{end}"));
            (format!("formula_part{number}"), lines)
        })
    }

    /// The value of a single result that is no matrix.
    fn scalar(&self) -> &str {
        &self.statements[self.statements.len() - 1][usize::from(!self.is_in_parts())]
    }

    fn in_c(&self, comment: Vec<String>) -> Vec<String> {
        let (kind, count, offset) = (self.language.scalar_type(), self.output_count(), self.offset);
        let headers = [(self.language.is_complex, "complex"), (true, "math"), (self.is_in_parts(), "stdlib")];
        let mut lines =
            Vec::from_iter(headers.iter().filter(|header| header.0).map(|header| format!("#include <{}.h>", header.1)));
        lines.push(String::new());
        for (name, statements) in self.parts(";") {
            lines.extend(
                [format!("static void {name}({kind} *work)"), "{".into()]
                    .into_iter()
                    .chain(statements)
                    .chain(["}\n".into()]),
            );
        }
        let mut parameters = Vec::from_iter(self.language.arguments.iter().map(|name| format!("{kind} {name}")));
        parameters.extend((!self.is_scalar()).then(|| format!("{kind} out[{}]", count.max(1))));
        let parameters = if parameters.is_empty() { "void".into() } else { parameters.join(", ") };
        let mut body = self.body(&format!("const {kind} "), ";", |name| format!("{name}(work);"));
        if self.is_in_parts() {
            body.splice(
                ..0,
                [format!("{kind} *work = calloc({}, sizeof *work);", offset + count), "if (!work) abort();".into()],
            );
            body.push(match self.is_scalar() {
                true => format!("const {kind} out = {};", self.scalar()),
                false => format!("for (int index = 0; index < {count}; index++) out[index] = work[{offset} + index];"),
            });
            body.push("free(work);".into());
        }
        body.extend(
            self.is_scalar().then(|| format!("return {};", if self.is_in_parts() { "out" } else { self.scalar() })),
        );
        lines.extend(comment.into_iter().map(|line| format!("// {line}")));
        lines.extend([format!("{} formula({parameters})", if self.is_scalar() { kind } else { "void" }), "{".into()]);
        lines.into_iter().chain(indented(body)).chain(["}".into()]).collect()
    }

    fn in_rust(&self, comment: Vec<String>) -> Vec<String> {
        let (kind, count, offset) = (self.language.scalar_type(), self.output_count(), self.offset);
        let zero = self.language.literal(0.0);
        let mut lines = Vec::from_iter(self.language.is_complex.then(|| "use num_complex::Complex64;\n".into()));
        for (name, statements) in self.parts(";") {
            let head = format!("#[inline(never)]\nfn {name}(work: &mut [{kind}; {}]) {{", offset + count);
            lines.extend([head].into_iter().chain(statements).chain(["}\n".into()]));
        }
        let mut body = self.body("let ", ";", |name| format!("{name}(work);"));
        let (start, end) = match (self.is_in_parts(), self.is_scalar()) {
            (false, true) => (Vec::new(), self.scalar().into()),
            (false, false) => (vec![format!("let mut out = vec![{zero}; {count}];")], "out".into()),
            (true, is_scalar) => (
                vec![
                    format!("let mut work = vec![{zero}; {}];", offset + count),
                    format!(
                        "let work = <&mut [{kind}; {}] as std::convert::TryFrom<_>>::try_from(&mut work[..]).unwrap();",
                        offset + count
                    ),
                ],
                if is_scalar { self.scalar().into() } else { format!("work[{offset}..].to_vec()") },
            ),
        };
        body.splice(..0, start);
        let parameters =
            Vec::from_iter(self.language.arguments.iter().map(|name| format!("{name}: {kind}"))).join(", ");
        let result = if self.is_scalar() { kind.into() } else { format!("Vec<{kind}>") };
        lines.extend(comment.into_iter().map(|line| format!("/// {line}")));
        lines.extend([
            "#[allow(non_snake_case, clippy::all)]".into(),
            format!("pub fn formula({parameters}) -> {result} {{"),
        ]);
        lines.into_iter().chain(indented(body.into_iter().chain([end]))).chain(["}".into()]).collect()
    }

    fn in_numpy(&self, comment: Vec<String>) -> Vec<String> {
        let (names, zero) = (self.language.arguments.join(", "), format!("{}(0)", self.language.scalar_type()));
        let mut body = Vec::from_iter(comment.into_iter().map(|line| format!("# {line}")));
        body.extend(self.language.arguments.iter().map(|name| format!("{name} = numpy.asarray({name}) + {zero}")));
        if !self.is_scalar() {
            body.push(format!("like = sum([{names}], {zero})"));
            body.push(format!("out = numpy.zeros(like.shape + ({},), like.dtype)", self.output_count()));
        }
        body.extend(self.body("", "", |name| name));
        let result = |(start, shape): (usize, Shape)| match shape {
            _ if self.is_scalar() => self.scalar().into(),
            Some((rows, columns)) => {
                format!("out[..., {start}:{}].reshape(like.shape + ({rows}, {columns}))", start + rows * columns)
            }
            None => format!("out[..., {start}][()]"),
        };
        let results = Vec::from_iter(self.results().map(result));
        body.push(format!("return {}", if results.is_empty() { "()".into() } else { results.join(", ") }));
        ["import numpy\n\n".into(), format!("def formula({names}):")].into_iter().chain(indented(body)).collect()
    }

    fn in_julia(&self, comment: Vec<String>) -> Vec<String> {
        let (arguments, count, offset) = (&self.language.arguments, self.output_count(), self.offset);
        let mut lines = Vec::new();
        for (name, statements) in self.parts("") {
            let head = format!("@noinline function {name}(work::Vector{{Scalar}}) where Scalar");
            lines.extend([head].into_iter().chain(statements).chain(["end\n".into()]));
        }
        let types = String::from_iter(arguments.iter().map(|name| format!(", typeof({name})")));
        let mut body = vec![format!("Scalar = promote_type({}{types})", self.language.scalar_type())];
        match self.is_in_parts() {
            true => body.push(format!("work = zeros(Scalar, {})", offset + count)),
            false => body.extend(arguments.iter().map(|name| format!("{name} = convert(Scalar, {name})"))),
        }
        body.extend((!self.is_in_parts() && !self.is_scalar()).then(|| format!("out = zeros(Scalar, {count})")));
        body.extend(self.body("", "", |name| format!("{name}(work)")));
        body.extend((self.is_in_parts() && !self.is_scalar()).then(|| format!("out = work[{}:end]", offset + 1)));
        let result = |(start, shape): (usize, Shape)| match shape {
            _ if self.is_scalar() => self.scalar().into(),
            Some((rows, columns)) => {
                format!("permutedims(reshape(out[{}:{}], {columns}, {rows}))", start + 1, start + rows * columns)
            }
            None => format!("out[{}]", start + 1),
        };
        body.push(format!("return {}", Vec::from_iter(self.results().map(result)).join(", ")));
        lines.extend(comment.into_iter().map(|line| format!("# {line}")));
        lines.push(format!("function formula({})", arguments.join(", ")));
        lines.into_iter().chain(indented(body)).chain(["end".into()]).collect()
    }

    fn in_fortran(&self, comment: Vec<String>) -> Vec<String> {
        let (kind, count, offset) = (self.language.scalar_type(), self.output_count(), self.offset);
        let names = self.language.arguments.join(", ");
        let mut units = Vec::new();
        for (name, statements) in self.parts("") {
            let head = [
                format!("pure subroutine {name}(work)"),
                format!("    {kind}, intent(inout) :: work({})", offset + count),
            ];
            units.extend(head.into_iter().chain(statements).chain(["end subroutine".into(), String::new()]));
        }
        let flat = if self.is_in_parts() { format!("work({}:)", offset + 1) } else { "out".into() };
        let (extents, answer) = match self.shapes[..] {
            [None] => (String::new(), self.scalar().into()),
            [Some((rows, columns))] => {
                (format!("({rows}, {columns})"), format!("transpose(reshape({flat}, [{columns}, {rows}]))"))
            }
            _ => (format!("({count})"), flat),
        };
        let mut body = Vec::from_iter((!names.is_empty()).then(|| format!("{kind}, intent(in) :: {names}")));
        body.push(format!("{kind} :: answer{extents}"));
        if self.is_in_parts() {
            body.extend([
                format!("{kind}, allocatable :: work(:)"),
                format!("allocate(work({}))", offset + count),
                "work = 0".into(),
            ]);
        } else {
            let mut locals =
                Vec::from_iter(self.statements[..self.intermediate].iter().map(|[target, _]| target.clone()));
            locals.extend((!self.is_scalar()).then(|| format!("out({count})")));
            body.extend(locals.chunks(PART_STATEMENTS).map(|some| format!("{kind} :: {}", some.join(", "))));
        }
        body.extend(self.body("", "", |name| format!("call {name}(work)")));
        body.push(format!("answer = {answer}"));
        units.extend(comment.into_iter().map(|line| format!("! {line}")));
        units.push(format!("pure function formula({names}) result(answer)"));
        let head = ["implicit none", "private", "public :: formula", "integer, parameter :: dp = kind(1.0d0)"];
        let head =
            ["module formulas".into()].into_iter().chain(indented(head.map(String::from))).chain(["contains".into()]);
        let units = units.into_iter().chain(indented(body)).chain(["end function".into()]);
        head.chain(indented(units)).chain(["end module".into()]).collect()
    }
}
