//! Roots, functions and multiples of π, against their identities and against floating-point values.

use crate::harness::*;
use crate::naive::{nested, square};
use crate::numeric::{self, At, Number, is_near};
use fastrand::Rng;
use std::f64::consts::FRAC_PI_2;

const AT: At = &[
    ("a", 1.9),
    ("b", 1.7),
    ("c", 1.3),
    ("d", 1.2),
    ("k", 1.4),
    ("p", 0.7),
    ("q", 0.3),
    ("t", 0.4),
    ("x", 3.3),
    ("y", 2.1),
];

fn eval(text: &str) -> String {
    ok(&["eval", "--complex", "-e", text])
}

#[test]
fn identities_are_zero() {
    for text in [
        // Angles that are dependent, though their terms differ.
        "exp(a + b/(c + d)) - exp(a)*exp(b/(c + d))",
        "sin(t + 1/(1 + k)) - sin(t)*cos(1/(1 + k)) - cos(t)*sin(1/(1 + k))",
        "exp(1/k)/exp(1/(k + 1)) - exp(1/(k^2 + k))",
        "exp(k/(k + 10^30))*exp(10^30/(k + 10^30)) - exp(1)",
        "cos(t/(2*k + 1)) - cos(t - 2*k*t/(2*k + 1))",
        "exp(1/(1 + sqrt(x))) - exp(sqrt(x)/(x - 1))/exp(1/(x - 1))",
        "exp(1/sqrt(x)) - exp(sqrt(x)/x)",
        "exp(sqrt(-x)) - cos(sqrt(x)) - sqrt(-x)/sqrt(x)*sin(sqrt(x))",
        "exp((-1)^(1/3)*t) - exp(t/2)*(cos(sqrt(3)*t/2) + I*sin(sqrt(3)*t/2))",
        "f(1/(1 + sin(t))) - f((1 - sin(t))/cos(t)^2)",
        // Multiples of π.
        "2*cos(pi/3) - 1",
        "exp(I*pi) + 1",
        "cos(q + pi/2) + sin(q)",
        "tan(q + 5*Pi) - tan(q)",
        "exp(I*(pi + 1/(k + 1))) + exp(I/(k + 1))",
        "cos(pi*(x + 1)) + cos(pi*x)",
        "4*cos(pi/5) - 1 - sqrt(5)",
        "cos(pi/7) - cos(2*pi/7) + cos(3*pi/7) - 1/2",
        "8*sin(pi/7)*sin(2*pi/7)*sin(3*pi/7) - sqrt(7)",
        "tan(3*pi/11) + 4*sin(2*pi/11) - sqrt(11)",
        "8*cos(pi/9)*cos(2*pi/9)*cos(4*pi/9) - 1",
        "2*cos(pi/8) - sqrt(2 + sqrt(2))",
        "sin(pi/10) - cos(2*pi/5)",
        "cos(2*pi/35) - cos(2*pi*3/7)*cos(2*pi*2/5) - sin(2*pi*3/7)*sin(2*pi*2/5)",
        "exp(2*pi*I/7) - cos(2*pi/7) - I*sin(2*pi/7)",
        "exp(2*pi*I/16)^4 - I",
        "exp(pi*I/8)^2 - (1 + I)/sqrt(2)",
        "exp(I*pi/5) - (-1)^(1/5)",
        "1 + exp(2*pi*I/3) + exp(4*pi*I/3)",
        "sinh(I*pi/6) - I/2",
        "cos(46*pi/180) - (cos(pi/180) - sin(pi/180))/sqrt(2) + sin(61*pi/180) - (sqrt(3)*cos(pi/180) + sin(pi/180))/2",
        "exp(2*pi*I/256)^32 - (1 + I)/sqrt(2)",
        "exp(2*pi*I/21)^7 + 1/2 - sqrt(-3)/2 + exp(2*pi*I/7) + exp(4*pi*I/7) + exp(8*pi*I/7) + 1/2 - sqrt(-7)/2",
        "(4*cos(pi/5) - 1)*8*sin(pi/7)*sin(2*pi/7)*sin(3*pi/7) - sqrt(35)",
        "16*cos(2*pi/17) + 1 - sqrt(17) - sqrt(34 - 2*sqrt(17)) \
         - 2*sqrt(17 + 3*sqrt(17) - sqrt(34 - 2*sqrt(17)) - 2*sqrt(34 + 2*sqrt(17)))",
        // Branches.
        "sqrt(-1/x)*sqrt(-x) + 1",
        "2^(1/3)*(-4)^(1/4) - 2^(1/3)*(1 + I)",
        "sqrt(1/(1 - x))*sqrt(1 - x) + 1",
        "(-1/x)^(1/3)*x^(1/3) - (-1)^(1/3)",
        "sqrt((pi - 4)^2) + pi - 4",
        "sqrt(cos(2)^2) + cos(2)",
        "sqrt((exp(1) - 3)^2) + exp(1) - 3",
        "sqrt((10^400*x + 1)^2) - 10^400*x - 1",
        "sqrt((sqrt(a^2 + b^2) - a)/2)*sqrt((sqrt(a^2 + b^2) + a)/2) - b/2",
    ] {
        assert_eq!(eval(text), "0", "{text}");
    }
}

#[test]
fn ranks_heed_the_identities() {
    for (matrix, flags) in [
        ("[[exp(a + b/(c + d)), exp(a)], [exp(b/(c + d)), 1]]", &[][..]),
        ("[[exp(w*x), cos(x) + w*sin(x)], [1, 1]]", &["--where", "w^2 + 1"]),
        ("[[exp(w^2*x), cos(x) + w^2*sin(x)], [1, 1]]", &["--where", "w^4 + 1"]),
        ("[[exp(w*pi), -1], [1, 1]]", &["--where", "w^2 + 1"]),
        ("[[sqrt(3 + 2*sqrt(2)), 1 + sqrt(2)], [w, w]]", &["--where", "w^3 - 5"]),
        ("[[w^2, cos(pi/7)], [1, 1]]", &["--where", "w^2 - cos(pi/7)"]),
        ("[[2*cos(pi/3), 1], [1, 1]]", &[]),
        ("[[exp(I*pi), 1], [1, -1]]", &["--complex"]),
        ("[[cos(q + pi/2) + sin(q), 0], [0, 1]]", &[]),
    ] {
        assert_eq!(ok(&[&["rank", "-e", matrix], flags].concat()), "1", "{matrix}");
        fails(&[&["inverse", "-e", matrix], flags].concat(), 2, "singular");
    }
    fails(&["rank", "-e", "[[exp(w*x) - exp(x)]]", "--where", "w^2 - 1"], 2, "which factor");
}

#[test]
fn multiples_of_pi_print_as_they_are_written() {
    for text in ["cos(2*pi/7)", "sin(2*pi/7)", "cos(pi/9)", "exp(2*pi*I/7)", "exp(2*pi*I/7) + exp(4*pi*I/7)"] {
        assert_eq!(eval(text), text);
    }
    assert_eq!(eval("sin(pi/3)"), "1/2*sqrt(3)");
    fails(&["eval", "-e", "tan(pi/2)"], 2, "division by zero");
    fails(&["eval", "-e", "cos(pi/100003)"], 3, "limit");
}

#[test]
fn a_branch_depends_on_no_other_name() {
    for root in ["sqrt((x - 2)^2)", "sqrt((x - y)^2)", "sqrt((x - y^2)^2)", "sqrt((p - 2*x + y)^2)", "sqrt(cos(t)^2)"] {
        let alone = eval(root);
        for other in ["a", "z", "sqrt(2)*a*b*c*xx"] {
            assert_eq!(ok(&["det", "-e", &format!("[[{root}, {other}], [0, 1]]")]), alone, "{root} beside {other}");
        }
    }
    assert_eq!(eval("sqrt((x - 2)^2)"), "x - 2");
}

#[test]
fn denominators_keep_their_functions() {
    assert_eq!(ok(&["solve", "-e", "x*(1 + sin(t)) = 1", "--var", "x"]), "x = (1)/(sin(t) + 1)");
    for (text, expected) in [
        (
            "1/(a + b*sin(p) + c*sin(q) + d*sin(r) + k*sin(s) + f*sin(t))",
            "(1)/(a + b*sin(p) + c*sin(q) + d*sin(r) + f*sin(t) + k*sin(s))",
        ),
        ("1/(1 + sqrt(x))", "(1)/(sqrt(x) + 1)"),
        ("sqrt(a*b) + sqrt(a) + sqrt(b)", "sqrt(a)*sqrt(b) + sqrt(a) + sqrt(b)"),
        ("sqrt(x)/x", "(1)/(sqrt(x))"),
        ("(x - 1)/(sqrt(x) - 1)", "sqrt(x) + 1"),
        ("(x + 3*sqrt(x) + 2)/(x + 4*sqrt(x) + 3)", "(sqrt(x) + 2)/(sqrt(x) + 3)"),
        ("cos(t)^2/(1 + sin(t))", "-sin(t) + 1"),
        ("sin(t)/(1 - cos(t)^2)", "(1)/(sin(t))"),
        ("1/exp(I*t)", "cos(t) - sin(t)*I"),
        ("1/(cos(t) + sqrt(2))", "(1)/(cos(t) + sqrt(2))"),
        ("1/cos(t + pi/3)", "(2)/(cos(t) - sin(t)*sqrt(3))"),
        ("1/(sqrt(2)*sin(t) + sqrt(2))", "(sqrt(2))/(2*sin(t) + 2)"),
        ("1/(x + sqrt(2))", "(-sqrt(2) + x)/(x^2 - 2)"),
    ] {
        assert_eq!(eval(text), expected, "{text}");
    }
    let plain = |text: &str| ok(&["eval", "--denominator", "plain", "-e", text]);
    assert_eq!(plain("1/(x + sqrt(2))"), "(1)/(sqrt(2) + x)");
    assert_eq!(plain("1/(1 + sqrt(2))"), "(1)/(sqrt(2) + 1)");
    assert_eq!(plain("(x^2 - 2)/(x^2 + 2*sqrt(2)*x + 2)"), "(-sqrt(2) + x)/(sqrt(2) + x)");
}

#[test]
fn results_have_no_pole_that_the_problem_lacks() {
    let regular: At = &[("t", FRAC_PI_2), ("x", 0.4), ("y", -0.4), ("s", 1.0)];
    let matrix = "[[-sin(x), -sin(y)], [cos(x), cos(y)]]";
    let inverse = numeric::matrix(&ok(&["inverse", "-e", matrix]), regular);
    assert!(is_near(inverse[0][0], numeric::value("cos(y)/sin(y - x)", regular)));
    for (arguments, expected) in [
        (&["apart", "--var", "x", "-e", "1/((x + sin(t))*(x - 1))"][..], "1/((x + sin(t))*(x - 1))"),
        (&["apart", "--var", "x", "-e", "x/((x + sqrt(s))^2*(x - 1))"], "x/((x + sqrt(s))^2*(x - 1))"),
        (&["apart", "--var", "x", "-e", "1/((x - sqrt(s))*(x^2 - s))"], "1/((x - 1)*(x^2 - 1))"),
        (&["rationalize", "--var", "x", "-e", "1/(x + 1)", "--minpoly", "x - sin(t)"], "1/2"),
        (&["factor", "-e", "(x^2 - 1)/(1 + sin(t))"], "(x^2 - 1)/2"),
        (&["det", "--factor", "-e", "[[1/(1 + sin(t)), 0], [0, x/sin(t)]]"], "x/2"),
        (&["charpoly", "-e", "[[1/(1 + sqrt(s))]]"], "x - 1/2"),
    ] {
        assert!(is_near(numeric::value(&ok(arguments), regular), numeric::value(expected, regular)), "{arguments:?}");
    }
    assert!(ok(&["bezout", "--var", "x", "-e", "x + sin(t), x - 1"]).ends_with("C = sin(t) + 1"));
    assert_eq!(ok(&["resultant", "--var", "t", "-e", "x - 1/(t + sqrt(2)), t - y"]), eval("-x*(y + sqrt(2)) + 1"));
}

#[test]
fn null_vectors_have_no_common_factor() {
    let null = |matrix: &str| ok(&["nullspace", "-e", matrix]);
    assert_eq!(null("[[x + sqrt(2), 1]]"), "[[-1, sqrt(2) + x]]");
    assert_eq!(null("[[x^2 - 2, (x + sqrt(2))*(y + 1)]]"), "[[-y - 1, -sqrt(2) + x]]");
    assert_eq!(null("[[1 + sin(t), 1]]"), "[[-1, sin(t) + 1]]");
    assert_eq!(null("[[sin(t)^2, a*sin(t)]]"), "[[-a, sin(t)]]");
    assert_eq!(ok(&["nullspace", "-e", "[[x + w, 1]]", "--where", "w^2 + 1", "--mod", "7"]), "[[6, w + x]]");
    assert_eq!(ok(&["nullspace", "-e", "[[w + 1, 0], [1, 1 - w]]", "--where", "w^2 - 1"]), "[[w - 1, 1]]");
    assert_eq!(ok(&["nullspace", "-e", "[[w, 0], [1, w]]", "--where", "w^2"]), "[[-w, 1]]");
}

#[test]
fn solutions_keep_functions_as_they_were_typed() {
    let inverse = ok(&["inverse", "-e", "[[2, cos(p - q)], [cos(q - p), 1]]", "--denominator", "common"]);
    assert_eq!(inverse, "N = [[-1, cos(p - q)], [cos(p - q), -2]]\nD = cos(p - q)^2 - 2");
    let rotation = "[[cos(p + q), -sin(p + q)], [sin(p + q), cos(p + q)]]";
    assert_eq!(ok(&["inverse", "-e", rotation]), "[[cos(p + q), sin(p + q)], [-sin(p + q), cos(p + q)]]");
    assert_eq!(ok(&["inverse", "-e", "[[cos(p - q)^2 - 4]]", "--factor"]), "[[1/((cos(p - q) - 2)*(cos(p - q) + 2))]]");
    let arm = "[[-a*sin(x) - b*sin(x + y), -b*sin(x + y)], [a*cos(x) + b*cos(x + y), b*cos(x + y)]]";
    assert!(ok(&["inverse", "-e", arm]).starts_with("[[(cos(x + y))/(a*sin(y)), (sin(x + y))/(a*sin(y))], "));
    let solve = |text: &str| ok(&["solve", "-e", text, "--var", "x,y"]);
    assert_eq!(solve("x = tan(2*t); y = x*cos(2*t) - sin(2*t)"), "x = tan(2*t)\ny = 0");
    assert_eq!(solve("x*sin(2*t) + y = 1; 2*x*sin(t)*cos(t) + y = 2"), "no solution");
}

#[test]
fn long_sums_of_angles() {
    let angles = Vec::from_iter((1..=30).map(|k| format!("a{k}")));
    let sum = angles.join(" + ");
    assert_eq!(eval(&format!("sin({sum})")), format!("sin({sum})"));
    assert_eq!(eval(&format!("sin({sum} + pi/2) - cos({sum})")), "0");
    fails(&["eval", "-e", &format!("sin({sum}) + cos({})", angles.join(") + cos("))], 3, "angles");
    fails(&["eval", "-e", "sin(200*a + 200*b + 200*c + 200*d) + sin(a + b + c + d)"], 3, "terms");
}

#[test]
fn the_variable_of_a_characteristic_polynomial_may_be_e() {
    assert_eq!(ok(&["charpoly", "-e", "[[cos(k)]]", "--var", "E"]), "E - cos(k)");
    assert_eq!(ok(&["charpoly", "-e", "[[1]]", "--var", "e", "--mod", "5"]), "e + 4");
}

#[test]
fn other_systems_get_their_own_names_of_functions() {
    let written = |format: &str| ok(&["det", "-e", "{{ArcSin[x] + ArcTanh[x] + Log[2, x]^2}}", "--format", format]);
    assert_eq!(written("python"), "atanh(x) + asin(x) + log(x, 2)**2");
    assert_eq!(written("gp"), "atanh(x) + asin(x) + (log(x)/log(2))^2");
}

#[test]
fn many_kinds_of_roots_at_once() {
    for matrix in [
        "[[(1 - a)^(1/3), 2^(1/3)], [sqrt(2), (-2)^(1/3)]]",
        "[[(-2)^(1/3), x^(2/3)], [(-1)^(1/4) + I, (-2)^(1/3)]]",
        "[[I + a^(1/3), sqrt(a)], [sqrt(1 + a), 1]]",
        "[[sqrt(1 + cos(p)), sqrt(cos(p) - 1)], [exp(sqrt(-a)), sqrt(2)]]",
        "[[exp(I*pi*p), x^(1/3)*y^(1/3) + exp(-y/2)], [(-y)^(1/3) + 2, sqrt(p)]]",
        "[[2^(1/3), sqrt(5 + 2*sqrt(6))], [2^(1/4), (-1)^(1/3)]]",
        "[[(x*y)^(1/3), x^(1/3)], [y^(1/3), 1]]",
        "[[(x^2*y)^(1/3), x], [(x*y^2)^(1/3), 1]]",
        "[[(x*y)^(1/4), x^(1/4)], [y^(1/4), (4*x^3*y^2)^(1/4)]]",
        "[[(x*y/a)^(1/6), x^(1/3)], [sqrt(y), (a*y)^(1/6)]]",
    ] {
        let found = numeric::value(&ok(&["det", "--complex", "-e", matrix]), AT);
        assert!(is_near(found, numeric::det(&numeric::matrix(matrix, AT))), "{matrix}");
    }
}

/// Each is a family whose members are related.
const FAMILIES: [&[&str]; 9] = [
    &["sin(t)", "cos(t)", "sin(2*t)", "tan(t)", "cos(t/2)", "x"],
    &["cos(p - q)", "sin(q - p)", "sin(p)", "cos(q)", "cos(p + q + pi/2)"],
    &["exp(t)", "cosh(t)", "sinh(2*t)", "exp(-t/2)", "tanh(t)", "exp(t + 1/(k + 1))"],
    &["exp(I*t)", "sin(t)", "exp(-I*t)", "I", "cos(t + pi/3)"],
    &["sqrt(x)", "x", "sqrt(x*y)", "sqrt(y)", "sqrt(-1/x)", "1/(1 + sqrt(x))"],
    &["sqrt(2)", "sqrt(6)", "sqrt(5 + 2*sqrt(6))", "x", "1/(x + sqrt(3))"],
    &["cos(pi/7)", "sin(2*pi/7)", "sqrt(7)", "cos(3*pi/7)", "x"],
    &["exp(2*pi*I/5)", "cos(pi/5)", "sqrt(5)", "exp(-4*pi*I/5)", "sin(pi/10)"],
    &["sqrt(x^2 + 1)", "x", "sqrt(2)", "sin(t)"],
];

fn entry(random: &mut Rng, family: &[&str]) -> String {
    let [first, second] = [(); 2].map(|()| family[random.usize(..family.len())]);
    match random.usize(..5) {
        0 => random.usize(..3).to_string(),
        1 => format!("{first} + {}", random.usize(1..4)),
        2 => format!("{first}*{second} + 2"),
        _ => first.into(),
    }
}

#[test]
fn linear_algebra_agrees_with_floating_point() {
    for seed in 0..5 * FAMILIES.len() {
        let (mut random, family) = (Rng::with_seed(seed as u64), FAMILIES[seed % FAMILIES.len()]);
        let form = if seed % 2 == 0 { "each" } else { "plain" };
        let answer = |command: &str, text: &str| ok(&[command, "--complex", "--denominator", form, "-e", text]);
        let n = random.usize(2..4);
        let mut rows = square(n, |_, _| entry(&mut random, family));
        let text = nested(&rows);
        let values = numeric::matrix(&text, AT);
        let determinant = numeric::det(&values);
        assert!(is_near(numeric::value(&answer("det", &text), AT), determinant), "{text}");
        if determinant.norm() < 1e-3 {
            continue;
        }
        let inverse = numeric::matrix(&answer("inverse", &text), AT);
        for (i, j) in (0..n * n).map(|place| (place / n, place % n)) {
            let product = numeric::dot(&values[i], inverse.iter().map(|row| row[j]));
            assert!(is_near(product, f64::from(u8::from(i == j)).into()), "{text}");
        }
        // The last row becomes a combination of the others.
        let weights = Vec::from_iter((1..n).map(|_| entry(&mut random, family)));
        let combined =
            |j: usize| Vec::from_iter(weights.iter().zip(&rows).map(|(w, row)| format!("({w})*({})", row[j])));
        rows[n - 1] = (0..n).map(|j| combined(j).join(" + ")).collect();
        let text = nested(&rows);
        assert_eq!(answer("rank", &text), (n - 1).to_string(), "{text}");
        let [vector] = &numeric::matrix(&answer("nullspace", &text), AT)[..] else { panic!("{text}") };
        let length = vector.iter().map(|entry| entry.norm()).sum::<f64>();
        let is_null =
            |row: &Vec<Number>| is_near(numeric::dot(row, vector.iter().map(|entry| entry / length)), 0.0.into());
        assert!(numeric::matrix(&text, AT).iter().all(is_null), "{text}");
        assert!(numeric::matrix(&answer("rref", &text), AT).iter().all(is_null), "{text}");
    }
}

#[test]
fn functions_of_every_small_multiple_of_pi() {
    for below in 1..=20 {
        let angles = Vec::from_iter((-1..=below).step_by(2).map(|above| format!("({above})*pi/{below}")));
        for (function, unit) in [("cos", ""), ("sin", ""), ("exp", "I*")] {
            let text = nested(&[Vec::from_iter(angles.iter().map(|angle| format!("{function}({unit}{angle})")))]);
            let found = numeric::matrix(&eval(&text), &[]).remove(0);
            let expected = numeric::matrix(&text, &[]).remove(0);
            assert!(found.into_iter().zip(expected).all(|(a, b)| is_near(a, b)), "{text}");
        }
    }
}
