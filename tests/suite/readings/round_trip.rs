//! Random matrices and systems of every shape, written in each format and as each system would, and read back.

use crate::harness::*;
use fastrand::Rng;
use polydet::{Engine, Format, Method, Text, Value};

const FORMATS: [Format; 7] =
    [Format::Text, Format::Python, Format::Latex, Format::Json, Format::Terms, Format::Binary, Format::Gp];
const SHAPES: [(usize, usize); 7] = [(1, 1), (1, 2), (1, 4), (2, 1), (3, 1), (2, 2), (3, 2)];
const ATOMS: [&str; 9] =
    ["sqrt(2)", "sqrt(x)", "3^(1/3)", "sin(t)", "cos(p - q)", "exp(2*t)", "log(x)", "f(t)", "sqrt(y + 1)"];

#[derive(Clone, Copy)]
enum Kind {
    Integers,
    Fractions,
    Polynomials,
    Quotients,
    Functions,
}

const KINDS: [Kind; 5] = [Kind::Integers, Kind::Fractions, Kind::Polynomials, Kind::Quotients, Kind::Functions];

fn polynomial(random: &mut Rng, factors: &[&str]) -> String {
    let term = |_| {
        format!(
            "{:+}*{}*{}",
            random.i32(-9..10),
            random.choice(factors).unwrap(),
            random.choice(["1", "x^2", "y"]).unwrap()
        )
    };
    (0..3).map(term).collect::<String>().trim_start_matches('+').into()
}

/// Without blanks, apart from those inside functions.
fn entry(random: &mut Rng, kind: Kind) -> String {
    match kind {
        Kind::Integers => random.i32(-20..100).to_string(),
        Kind::Fractions => format!("{}/{}", random.i32(-20..20), random.i32(1..9)),
        Kind::Polynomials => polynomial(random, &["1", "x", "a_1", "y^3"]),
        Kind::Quotients => format!("({})/(x+{})", polynomial(random, &["1", "a_1"]), random.i32(1..9)),
        Kind::Functions => {
            format!("({})/({}+2)", polynomial(random, &ATOMS), random.choice(["x", "sqrt(x)", "sin(t)"]).unwrap())
        }
    }
}

fn written(engine: &Engine, values: &[Value], format: Format) -> Vec<u8> {
    let mut out = Vec::new();
    engine.write(values, format, &mut out).unwrap();
    out
}

#[track_caller]
fn values(engine: &Engine, bytes: &[u8], kind: fn(Text) -> Text) -> Vec<Value> {
    let read =
        engine.read(kind(Text::new("test", bytes))).and_then(|outcome| Ok(outcome.into_value()?.values().to_vec()));
    read.unwrap_or_else(|error| panic!("{}\n{error}", String::from_utf8_lossy(bytes)))
}

/// In the text format.
#[track_caller]
fn plain(engine: &Engine, bytes: &[u8], kind: fn(Text) -> Text) -> String {
    String::from_utf8(written(engine, &values(engine, bytes, kind), Format::Text)).unwrap()
}

fn check_formats(engine: &Engine, text: &str, kind: fn(Text) -> Text) {
    let original = values(engine, text.as_bytes(), kind);
    let expected = plain(engine, text.as_bytes(), kind);
    for format in FORMATS {
        let bytes = written(engine, &original, format);
        let shown = String::from_utf8_lossy(&bytes);
        assert_eq!(plain(engine, &bytes, kind), expected, "{shown}");
        let evaluated = engine.evaluate("test", &mut &bytes[..], &[]).and_then(|outcome| outcome.into_value());
        let evaluated = evaluated.unwrap_or_else(|error| panic!("{shown}\n{error}"));
        assert_eq!(String::from_utf8(written(engine, &evaluated, Format::Text)).unwrap(), expected, "eval of {shown}");
    }
}

/// The matrix as each system writes it.
fn spellings(rows: &[Vec<String>]) -> Vec<String> {
    let (height, width) = (rows.len(), rows[0].len());
    let joined = |open: &str, between: &str, close: &str, next: &str| {
        Vec::from_iter(rows.iter().map(|row| format!("{open}{}{close}", row.join(between)))).join(next)
    };
    let nested = joined("[", ", ", "]", ", ");
    let places = |entry: fn(usize, usize, &String) -> String| {
        let cells = (1..).zip(rows).flat_map(|(i, row)| (1..).zip(row).map(move |(j, cell)| entry(i, j, cell)));
        cells.collect::<Vec<_>>()
    };
    let columns = Vec::from_iter((0..width).map(|j| Vec::from_iter(rows.iter().map(|row| row[j].as_str())).join(", ")));
    vec![
        format!(">>> M\nMatrix([\n{}])", joined("[", ", ", "]", ",\n").replace('^', "**")),
        format!("array([{nested}], dtype=object)"),
        format!("matrix(SR, {height}, {width}, [{}])", joined("", ", ", "", ", ")),
        format!("sage: M\n{}", joined("[", "  ", "]", "\n")),
        format!("m = {{{}}};", joined("{", ", ", "}", ", ")),
        format!(
            "Matrix({height},{width},{{{}}},storage = rectangular)",
            places(|i, j, cell| format!("({i}, {j}) = {cell}")).join(", ")
        ),
        format!("<{}>", columns.join(" | ")),
        format!("Mat([{}])", joined("", ", ", "", "; ")),
        format!("[{}]", joined("", " ", "", "; ")),
        format!("(%o1) matrix({nested})"),
        format!("matrix{{{}}}", joined("{", ", ", "}", ", ")),
        format!("{height}×{width} Matrix{{Num}}:\n{}", joined(" ", "  ", "", "\n")),
        format!("[{}]", joined("[\"", "\", \"", "\"]", ", ")),
        joined("\"", "\",\"", "\"", "\r\n"),
        joined("", "\t", "", "\n"),
    ]
}

#[test]
fn matrices_of_every_shape_read_back() {
    let engine = setup(Method::Auto).engine;
    let mut random = Rng::with_seed(70);
    for (kind, (height, width)) in KINDS.into_iter().flat_map(|kind| SHAPES.map(|shape| (kind, shape))) {
        let rows = Vec::from_iter((0..height).map(|_| Vec::from_iter((0..width).map(|_| entry(&mut random, kind)))));
        let text = format!("[[{}]]", Vec::from_iter(rows.iter().map(|row| row.join(", "))).join("], ["));
        check_formats(&engine, &text, |text| text);
        // Systems have their own names for functions.
        if !matches!(kind, Kind::Functions) {
            let expected =
                Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.iter().map(|cell| expanded(cell))).join(", ")));
            for spelling in spellings(&rows) {
                assert_eq!(
                    plain(&engine, spelling.as_bytes(), Text::of_matrix),
                    format!("[[{}]]\n", expected.join("], [")),
                    "{spelling}"
                );
            }
        }
    }
}

#[test]
fn systems_of_every_size_read_back() {
    let engine = setup(Method::Auto).engine;
    let mut random = Rng::with_seed(71);
    for (kind, count) in KINDS.into_iter().flat_map(|kind| [1, 2, 3, 4].map(|count| (kind, count))) {
        let sides = Vec::from_iter((0..count).map(|_| [entry(&mut random, kind), entry(&mut random, Kind::Fractions)]));
        let listed = |equation: fn(usize, &str, &str) -> String, between: &str| {
            Vec::from_iter((1..).zip(&sides).map(|(number, [left, right])| equation(number, left, right))).join(between)
        };
        let differences = listed(|_, left, right| format!("{left} - ({right})"), ", ");
        check_formats(&engine, &differences, Text::of_equations);
        let expected = plain(&engine, differences.as_bytes(), Text::of_equations);
        for spelling in [
            listed(|_, left, right| format!("{left} = {right}"), "\n"),
            format!("[{}]", listed(|_, left, right| format!("Eq({left}, {right})"), ",\n ").replace('^', "**")),
            format!("[{}]", listed(|_, left, right| format!("{left} ~ {right}"), ", ")),
            listed(|_, left, right| format!("{left} == {right}"), " && "),
            listed(|number, left, right| format!("eq{number} := {left} = {right};"), "\n"),
            listed(|number, left, right| format!("eqn{number} = {left} == {right};"), "\n"),
            format!("ideal(R, [{differences}])"),
            format!("x,y\n0\n{}", listed(|_, left, right| format!("{left}\n-({right})"), ",\n")),
        ] {
            assert_eq!(plain(&engine, spelling.as_bytes(), Text::of_equations), expected, "{spelling}");
        }
    }
}
