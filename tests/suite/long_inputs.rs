//! Inputs that are long enough for the paths that work in pieces: long sums, long integers and many denominators.

use crate::harness::*;
use crate::naive::{self, Naive, nested, square};
use num_bigint::BigInt;
use polydet::Method;
use std::collections::BTreeMap;

fn error_in(text: &str) -> String {
    det_in(text, &setup(Method::Auto)).unwrap_err().to_string()
}

/// Brackets around every factor keep the reader from its short cut for plain terms.
#[test]
fn plain_terms_mean_what_the_grammar_says() {
    let mut random = fastrand::Rng::with_seed(60);
    for _ in 0..300 {
        let (mut plain, mut bracketed) = (String::new(), String::new());
        for _ in 0..random.usize(1..6) {
            for place in 0..random.usize(1..5) {
                let operator =
                    random.choice(if place == 0 { &["+", " - ", " -", " +\n"][..] } else { &["*", " * ", "*", "/"] });
                let base = random.choice(["x", "y", "e", "a_1", "name", "3", "007", "12345678901234567890123", "0.5"]);
                let power = random.choice(["", "", "", "^2", "**3", "^0", "^10", "^-1", " ^ 2", "^2^2"]);
                let [operator, base, power] = [*operator.unwrap(), base.unwrap(), power.unwrap()];
                plain += &format!("{operator}{base}{power}");
                bracketed += &format!("{operator}({base}){power}");
            }
        }
        assert_eq!(det(&format!("[[{plain}]]")), det(&format!("[[{bracketed}]]")), "{plain}");
    }
}

#[test]
fn a_long_sum_is_read_in_pieces_and_sorted() {
    let mut random = fastrand::Rng::with_seed(61);
    // The exponents fill one, two and three words of a key.
    for names in [&["x", "y"][..], &["a", "b", "long_name_1"], &["a", "b", "c", "d", "e"]] {
        let scale = if names.len() == 2 { 1 } else { 3_000_000 };
        let (mut sum, mut text) = (BTreeMap::<Vec<u64>, i64>::new(), String::new());
        for _ in 0..if names.len() == 2 { 140_000 } else { 30_000 } {
            let exponents: Vec<u64> =
                names.iter().map(|_| scale * random.u64(1..800 / names.len().pow(2) as u64 + 200) + 1).collect();
            let coefficient = random.i64(-3..=3);
            *sum.entry(exponents.clone()).or_default() += coefficient;
            text += &format!("{coefficient:+}");
            names.iter().zip(exponents).for_each(|(name, exponent)| text += &format!("*{name}^{exponent}"));
        }
        let term = |(exponents, coefficient): (&Vec<u64>, &i64)| {
            let powers =
                Vec::from_iter(names.iter().zip(exponents).map(|(name, exponent)| format!("{name}^{exponent}")))
                    .join("*");
            let number = if coefficient.abs() == 1 { String::new() } else { format!("{}*", coefficient.abs()) };
            format!(" {} {number}{powers}", if *coefficient < 0 { '-' } else { '+' })
        };
        let expected: String = sum.iter().rev().filter(|term| *term.1 != 0).map(term).collect();
        let expected = expected.strip_prefix(" + ").map_or_else(|| expected.replacen(" - ", "-", 1), String::from);
        assert!(det(&format!("[[{text}]]")) == expected, "{names:?}");
    }
}

#[test]
fn the_pieces_of_a_sum_share_their_denominators_and_never_split_a_term() {
    let halves = ["x/3 + 2e-1 - 3*-y + ", "y^-2 + 1/7*x + "].map(|terms| terms.repeat(42_000));
    assert_eq!(det(&format!("[[{}{}0]]", halves[0], halves[1])), expanded("20000*x + 8400 + 126000*y + 42000/y^2"));
}

#[test]
fn errors_in_long_texts_name_their_place() {
    let (sum, row) = ("x + 2*y + ".repeat(100_000), format!("[{}1],\n", "(1), ".repeat(399)));
    assert!(error_in(&format!("[[{sum}\n* x + {sum}1]]")).contains("test:2:1\n"));
    assert!(error_in(&format!("[[{sum}\n1/0 + {sum}1]]")).starts_with("division by zero\n --> test:2:3\n"));
    let broken = error_in(&format!("[{}[1, (2],\n{}]", row.repeat(300), row.repeat(99)));
    assert!(broken.starts_with("this bracket is never closed") && broken.contains("test:301:5\n"), "{broken}");
    let matrix = square_matrix(&format!("[{}]", row.repeat(400)), &setup(Method::Auto).engine).unwrap();
    assert_eq!(matrix.shape(), (400, 400));
}

#[test]
fn tiny_matrices_of_long_integers() {
    let mut random = fastrand::Rng::with_seed(62);
    for (n, bits) in [(2, 70_000), (4, 12_000)] {
        let matrix = square(n, |_, _| Naive::constant(naive::integer(&mut random, bits)));
        let expected = naive::det(&matrix).to_string();
        for method in [Method::Auto, Method::Bareiss, Method::Minors, Method::Multimodular] {
            assert!(det_in(&nested(&matrix), &setup(method)).unwrap() == expected, "{n} {method:?}");
        }
    }
}

#[test]
fn a_long_fraction_comes_to_lowest_terms() {
    let [above, below, common] =
        [(3, 30_000), (7, 17_000), (11, 9000)].map(|(base, power)| BigInt::from(base).pow(power));
    assert!(det(&format!("[[{}/{}]]", &above * &common, &below * &common)) == format!("{above}/{below}"));
}

/// A long numerator meets all the denominators at once, and shares a factor with just two of them.
#[test]
fn a_long_numerator_over_many_denominators() {
    let product =
        |factors: &mut dyn Iterator<Item = i32>| Vec::from_iter(factors.map(|k| format!("(x + {k})"))).join("*");
    let (numerator, denominator) = (expanded(&product(&mut (1..=60))), product(&mut (59..=75)));
    let [above, below] = [product(&mut (1..=58)), product(&mut (61..=75))].map(|part| expanded(&part));
    assert_eq!(det(&format!("[[({numerator})/({denominator})]]")), format!("({above})/({below})"));
}

fn wrapped(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("[[{}{core}{}]]", open.repeat(depth), close.repeat(depth))
}

/// One thread is the program's main thread, whose stack grows as it is used.
#[test]
fn brackets_nest_up_to_their_limit() {
    for threads in ["1", "2"] {
        let det = |text: &str| run_with_input(&["det", "-", "--threads", threads], text.as_bytes());
        for (open, close) in [("(", ")*1 + 1"), ("Add(1, ", ")"), ("1 - -(", ")^1")] {
            assert_eq!(det(&wrapped(open, "x", close, 4990)).out, "x + 4990\n", "{open}");
            let refused = det(&wrapped(open, "x", close, 5010));
            assert!(refused.status == 3 && refused.err.contains("5000 deep"), "{}", refused.err);
        }
    }
}

#[test]
fn functions_nest_up_to_their_limit() {
    let text = wrapped("f(", "x", ")", 30);
    assert_eq!(format!("[[{}]]", ok(&["det", "-e", &text])), text);
    fails(&["det", "-e", &wrapped("f(", "x", ")", 65)], 3, "functions are nested more than 64 deep");
    fails(&["det", "-e", &wrapped("(", "x", " + 1)^(1/2)", 1000)], 3, "functions are nested more than 64 deep");
}
