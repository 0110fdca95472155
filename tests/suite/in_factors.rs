//! Results in factors, and structured jobs that are far below their bounds.

use crate::harness::*;
use crate::naive::{self, Naive, X, nested, square};
use num_bigint::BigInt;

fn with_input(args: &[&str], text: &str) -> String {
    let ran = run_with_input(&[args, &["-"]].concat(), text.as_bytes());
    assert_eq!(ran.status, 0, "{args:?}: {}", ran.err);
    ran.out.trim_end().into()
}

fn binomial(n: usize, k: usize) -> BigInt {
    (0..k).fold(BigInt::from(1), |product, i| product * (n - i) / (i + 1))
}

/// The expanded result, factored afterwards.
fn factored_afterwards(engine: &polydet::Engine, outcome: polydet::Result<polydet::Outcome<polydet::Value>>) -> String {
    engine.factor(&outcome.unwrap().into_value().unwrap()).unwrap().into_value().unwrap().to_string()
}

#[test]
fn linear_algebra_in_factors_agrees_with_factoring_afterwards() {
    let engine = polydet::Engine::new(&Default::default()).unwrap();
    let factoring = engine.in_factors();
    let entries = ["0", "0", "0", "1", "-2", "a", "a + 1", "a^2 - 1", "a*b - c", "1/(a + 1)", "(b + c)/3"];
    let mut random = fastrand::Rng::with_seed(32);
    for _ in 0..40 {
        let n = random.usize(1..5);
        let count = random.usize(8..=entries.len());
        let mut rows = square(n + 1, |_, _| entries[random.usize(..count)]);
        rows[n] = rows[0].clone();
        let singular = nested(&rows).parse().unwrap();
        assert_eq!(
            factored_afterwards(&engine, factoring.nullspace(&singular)),
            factored_afterwards(&engine, engine.nullspace(&singular))
        );
        let regular = nested(&square(n, |i, j| if i == j { "a - 7" } else { rows[i][j] })).parse().unwrap();
        assert_eq!(
            factored_afterwards(&engine, factoring.inverse(&regular)),
            factored_afterwards(&engine, engine.inverse(&regular))
        );
    }
}

#[test]
fn a_long_chain_of_stages_is_never_multiplied_out() {
    let stages = 1..=30;
    let stage = |k: usize| format!("a{k}*m{k} + v{k} = v{}, m{k} = (b{k} + c{k})*v{k}", k - 1);
    let equations = Vec::from_iter(stages.clone().map(stage)).join(", ");
    let unknowns = Vec::from_iter(stages.clone().map(|k| format!("m{k},v{k}"))).join(",");
    let gains = String::from_iter(stages.map(|k| format!("/(a{k}*(b{k} + c{k}) + 1)")));
    let expected = format!("v30 = {}", ok(&["factor", "-e", &format!("v0{gains}")]));
    for unknowns in [format!("{unknowns},v0"), unknowns] {
        assert_eq!(with_input(&["solve", "--var", &unknowns, "--only", "v30", "--factor"], &equations), expected);
    }
}

#[test]
fn a_vandermonde_system_is_solved_in_factors() {
    let n = 10;
    let equation =
        |i: usize| Vec::from_iter((0..n).map(|j| format!("v{j}^{i}*u{j}"))).join(" + ") + &format!(" = t^{i}");
    let equations = Vec::from_iter((0..n).map(equation)).join(", ");
    let unknowns = Vec::from_iter((0..n).map(|j| format!("u{j}"))).join(",");
    let lagrange = Vec::from_iter((1..n).map(|j| format!("(t - v{j})/(v0 - v{j})"))).join("*");
    assert_eq!(
        with_input(&["solve", "--var", &unknowns, "--only", "u0", "--factor"], &equations),
        format!("u0 = {}", ok(&["factor", "-e", &lagrange]))
    );
}

#[test]
fn a_skew_determinant_is_a_square() {
    let mut random = fastrand::Rng::with_seed(33);
    for n in [2, 4, 4, 5, 6, 6, 6, 8] {
        let above = square(n, |i, j| match random.usize(..5) {
            0 => "0".to_owned(),
            1 => format!("(2*a{i}_{j} - x)"),
            _ => format!("a{i}_{j}"),
        });
        let text = nested(&square(n, |i, j| match i.cmp(&j) {
            std::cmp::Ordering::Less => above[i][j].clone(),
            std::cmp::Ordering::Equal => "0".into(),
            std::cmp::Ordering::Greater => format!("-{}", above[j][i]),
        }));
        assert_eq!(with_input(&["det", "--factor"], &text), with_input(&["factor"], &det(&text)));
    }
}

#[test]
fn the_inverse_of_hilberts_matrix_has_its_closed_form() {
    let n = 70;
    for scale in [1, 1_000_003] {
        let matrix = square(n, |i, j| format!("{scale}/{}", i + j + 1));
        let inverse = square(n, |i, j| {
            let size =
                binomial(n + i, n - j - 1) * binomial(n + j, n - i - 1) * binomial(i + j, i).pow(2) * (i + j + 1);
            let signed = if (i + j) % 2 == 1 { -size } else { size };
            if scale == 1 { signed.to_string() } else { format!("{signed}/{scale}") }
        });
        let without_spaces = |text: String| text.replace([' ', '\n'], "");
        assert!(without_spaces(with_input(&["inverse"], &nested(&matrix))) == without_spaces(nested(&inverse)));
    }
}

#[test]
fn determinants_with_short_triangular_factors() {
    let n = 150;
    let mut matrix = square(n, |a, b| binomial(2 * a + b, b));
    let power = BigInt::from(2).pow((n * (n - 1) / 2) as u32);
    assert_eq!(with_input(&["det"], &nested(&matrix)), power.to_string());
    // A leading minor vanishes, though the rows that are probed stay short.
    matrix.swap(0, 1);
    matrix[0] = matrix[0].iter().zip(&matrix[1]).map(|(a, b)| a - b).collect();
    assert_eq!(with_input(&["det"], &nested(&matrix)), (-power).to_string());
}

#[test]
fn high_poles_add_up_to_their_fraction() {
    for text in
        ["1/(x^40*(x + 1)^30)", "(x^3 + 2)/(5*x^17*(2*x + 1)^20*(x^2 + 3)^16)", "x^50/(3*x^2 - 1)^18", "7/(x - 1)^20"]
    {
        let terms = ok(&["apart", "-e", text]);
        assert_eq!(expanded(&terms), expanded(text));
    }
    let terms = ok(&["apart", "-e", "1/(x^600*(x + 1)^600)"]);
    assert!(terms.contains(&format!("{}/x ", binomial(1198, 599))));
}

#[test]
fn resultants_of_palindromes_and_of_binomials() {
    let mut random = fastrand::Rng::with_seed(34);
    let mut palindrome = |half: u64| {
        let pair = |k: u64| Naive::power(X, k).plus(&Naive::power(X, 2 * half - k));
        let terms = (0..=half).map(|k| pair(k).times(&Naive::constant(naive::integer(&mut random, 30) * 2 + 1)));
        terms.fold(Naive::default(), |sum, term| sum.plus(&term))
    };
    let common = palindrome(1);
    let mut pairs = Vec::from_iter([[32, 32], [33, 70], [51, 35]].map(|halves| halves.map(&mut palindrome)));
    pairs.push([40, 33].map(|half| palindrome(half).times(&common)));
    let palindromes = pairs.iter().map(|[f, g]| format!("{f}, {g}"));
    let binomials =
        ["3*x^40 + 2, 5*x^7 - 7", "6*x^40 + 2, 4*x^6 - 9", "-3*a*x^33 + 2*a, 5*x^4 + b", "x^40 - 1, x^6 - 1"];
    for text in palindromes.chain(binomials.map(String::from)) {
        let by = |method: &str| with_input(&["resultant", "--var", "x", "--method", method], &text);
        assert_eq!(by("auto"), by("euclid"));
    }
}

#[test]
fn solutions_keep_their_factors_in_a_domain() {
    let row = |i: usize| format!("[{}]", Vec::from_iter((0..9).map(|j| format!("x{i}^{j}"))).join(", "));
    let matrix = format!("[{}]", Vec::from_iter((0..9).map(row)).join(", "));
    let last = ok(&["solve", "-e", &matrix, "-e", "[1, 0, 0, 0, 0, 0, 0, 0, 0]", "--only=9", "--factor", "--mod=3"]);
    let differences = Vec::from_iter((1..9).map(|i| format!("(x0 + 2*x{i})")));
    assert_eq!(last, format!("[[1/({})]]", differences.join("*")));
}

#[test]
fn conjugates_cancel_over_a_number_field() {
    let inverse = crate::harness::ok(&["inverse", "-e", "[[a + sqrt(2), b], [1, sqrt(2)*a]]", "--factor"]);
    assert_eq!(inverse.matches("a^2").count(), 4, "{inverse}");
}
