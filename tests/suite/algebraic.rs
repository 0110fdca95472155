//! Jobs over large number fields, and elimination in every domain.

use crate::harness::*;
use fastrand::Rng;

fn eval(text: &str) -> String {
    ok(&["eval", "-e", text])
}

fn matrix(order: usize, mut entry: impl FnMut(usize, usize) -> String) -> String {
    let mut row = |i: usize| format!("[{}]", Vec::from_iter((0..order).map(|j| entry(i, j))).join(", "));
    format!("[{}]", Vec::from_iter((0..order).map(&mut row)).join(", "))
}

#[test]
fn embeddings_agree_with_generators_as_variables() {
    let mut random = Rng::with_seed(1);
    let mut embedded = 0;
    for (elements, flags) in [
        (&["cos(2*pi/11)", "cos(6*pi/11)", "cos(10*pi/11)"][..], &[][..]),
        (&["2*cos(2*pi/7)", "sin(4*pi/7)", "sin(6*pi/7)*y"], &[]),
        (&["sqrt(2)", "sqrt(3)", "sqrt(1 + sqrt(2))"], &[]),
        (&["sqrt(5)", "cos(2*pi/15)", "cos(8*pi/15)"], &[]),
        (&["w", "w^2", "10^30*w"], &["--where", "6*w^3 - 4*w + 3"]),
        (&["w", "w^2", "w^3"], &["--where", "w^4 - 1"]),
    ] {
        let text =
            matrix(14, |_, _| format!("{}*{}/{}", random.i32(-3..4), elements[random.usize(..3)], random.u32(1..3)));
        let args = [&["charpoly", "-e", &text, "--var", "x"], flags].concat();
        let by = |more: &[&str]| ok(&[&args, more].concat());
        embedded += usize::from(by(&["--method", "hessenberg", "--plan"]).contains("embeddings"));
        assert_eq!(by(&["--method", "hessenberg"]), by(&["--method", "bareiss"]), "{elements:?}");
    }
    assert!(embedded >= 3);
}

#[test]
fn cosines_split_over_square_roots() {
    // Gauss's sums.
    assert_eq!(eval("2*(cos(2*pi/13) + cos(6*pi/13) + cos(8*pi/13)) - (sqrt(13) - 1)/2"), "0");
    assert_eq!(eval("2*(sin(2*pi/7) + sin(4*pi/7) + sin(8*pi/7)) - sqrt(7)"), "0");
    assert_eq!(eval("4*cos(pi/20)^2 - 2 - 2*cos(pi/10) + 4*cos(pi/5) - sqrt(5) + 2*cos(pi/4) - sqrt(2)"), "1");
    let squares = Vec::from_iter((0..101).map(|k| format!("cos(2*pi*{}/101)", k * k)));
    assert_eq!(eval(&format!("{} - sqrt(101)", squares.join(" + "))), "0");
}

#[test]
fn many_roots_and_nested_ones() {
    let roots = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53].map(|prime| format!("sqrt({prime})"));
    let [a, b, c, d] = [0, 4, 8, 12].map(|start| roots[start..start + 4].join(" + "));
    assert_eq!(det_of(&format!("[[{a}, {b}], [{c}, {d}]]")), eval(&format!("({a})*({d}) - ({b})*({c})")));
    for step in [0, 1] {
        let inner = (0..14).fold("3".to_owned(), |inner, k| format!("{} + sqrt({inner})", 2 + step * k));
        assert_eq!(det_of(&format!("[[sqrt({inner}), {inner}], [1, sqrt({inner})]]")), "0");
    }
}

fn det_of(text: &str) -> String {
    ok(&["det", "-e", text])
}

#[test]
fn eliminants_in_every_domain() {
    for (equations, unknowns, flags, expected) in [
        ("u^2 - sqrt(3)*v, u + v - 1", "v", &[][..], "u^2 + sqrt(3)*u - sqrt(3)"),
        ("p = cos(t), q = sin(2*t)", "t", &[], "4*p^4 - 4*p^2 + q^2"),
        ("x = exp(t), y = cosh(t)", "t", &[], "x^2 - 2*x*y + 1"),
        ("x*exp(t) = 0", "t", &[], "x"),
        ("x = sqrt(t), y = t^2", "t", &[], "x^4 - y"),
        ("x = cos(s) + cos(s + t), y = sin(s) + sin(s + t), z = cos(t)", "s,t", &[], "x^2 + y^2 - 2*z - 2"),
        ("x = cos(a), x = sin(a)", "x", &[], "cos(a) - sin(a)"),
        ("x = c*cos(a) - s*sin(a), y = c*sin(a) + s*cos(a), c^2 + s^2 = 1", "c,s", &[], "x^2 + y^2 - 1"),
        // These degenerate by the relations, or have repeated factors by them.
        ("x*y*(x + sqrt(2)*y) = a, x*y*(sqrt(2)*x + 2*y) = b", "x,y", &[], "2*a - sqrt(2)*b"),
        ("x^2 - 2*sqrt(2)*x + 2, x = a", "x", &[], "a - sqrt(2)"),
        ("x^2 = sqrt(2)*a, sqrt(2)*x^2 = 2*a", "x", &[], "0"),
        ("x = sqrt(2), x^2 = 3", "x", &[], "1"),
        ("x = w*t, y = t^3", "t", &["--where", "w^2 + w + 1"], "x^3 - y"),
        ("x = t^2, y = t^3", "t", &["--mod", "65537"], "x^3 + 65536*y^2"),
        ("x^3 = t^2, y^3 = t^4 + t^2", "t", &["--mod", "3"], "x^2 + x + 2*y"),
        ("x = w*t, y = t^2", "t", &["--mod", "1019", "--where", "w^2 + 1"], "x^2 + y"),
    ] {
        for method in ["auto", "groebner"] {
            let args = [&["eliminate", "-e", equations, "--var", unknowns, "--method", method], flags].concat();
            assert_eq!(ok(&args), eval(expected), "{equations} by {method}");
        }
    }
}

#[test]
fn a_monic_pair_over_roots_gives_its_resultant() {
    let mut random = Rng::with_seed(2);
    for _ in 0..4 {
        let mut number = || format!("({} + {}*sqrt(2) + sqrt(3))", random.i32(-5..6), random.i32(1..6));
        let pair = format!("t^2 + {}*t + {} + a, t^2 + {}*t + b", number(), number(), number());
        let resultant = ok(&["resultant", "-e", &pair, "--var", "t"]);
        assert_eq!(ok(&["eliminate", "-e", &pair, "--var", "t", "--method", "groebner"]), resultant, "{pair}");
    }
}

#[test]
fn a_resultant_takes_angles() {
    assert_eq!(ok(&["resultant", "-e", "p - cos(t), q - sin(2*t)", "--var", "t"]), "4*p^4 - 4*p^2 + q^2");
    assert_eq!(ok(&["resultant", "-e", "p - sqrt(t), q - t", "--var", "t"]), "p^2 - q");
}

#[test]
fn eliminations_that_are_refused() {
    fails(&["eliminate", "-e", "x = t, y = sin(t)", "--var", "t"], 2, "no polynomial");
    fails(&["eliminate", "-e", "x = a, x = b, x = sqrt(2)", "--var", "x"], 2, "two or more conditions");
    fails(&["eliminate", "-e", "x = w, x = 1", "--var", "x", "--where", "w^2 - 1"], 2, "which factor vanishes");
}

/// The factors have a degree at which gcds and inverses come from the embeddings.
#[test]
fn planted_factors_and_partial_fractions_over_number_fields() {
    for (root, flags) in
        [("sqrt(2)", &[][..]), ("w", &["--where=w^3-2"]), ("cos(2*pi/7)", &[]), ("w", &["--where=w^2+1", "--mod=7"])]
    {
        for parameter in ["3", "a"] {
            let run = |command: &[&str], text: &str| ok(&[command, &["-e", text], flags].concat());
            let [f, g] = [format!("(x^5 - {root}*x - {parameter})"), format!("(x^4 + {root}*x^3 + {parameter}*x + 1)")];
            let product = run(&["eval"], &format!("{f}^2*{g}"));
            let factors = run(&["factor"], &product);
            assert_eq!(run(&["eval"], &factors), product);
            assert!(factors.contains(")^2") && factors.contains(")*(") || factors.contains(")^2*("), "{factors}");
            let parts = run(&["apart", "--var=x"], &format!("1/({product})"));
            assert_eq!(run(&["eval"], &format!("({parts})*({product})")), "1");
        }
    }
}

#[test]
fn singular_matrices_over_number_fields_and_finite_ones() {
    for flags in [&["--where=w^3-2"][..], &["--where=w^2+1", "--mod=7"], &["--where=w^2+w+1", "--mod=2"]] {
        // It is unit triangular but for its last column, which is w times the first.
        let entry = |i: usize, j: usize| if i < j { "0".into() } else { format!("(w + {j})^{}", i - j) };
        let rows = crate::naive::square(9, |i, j| if j == 8 { format!("w*{}", entry(i, 0)) } else { entry(i, j) });
        let run = |command: &str| ok(&[&[command, "-e", &crate::naive::nested(&rows)], flags].concat());
        assert_eq!(run("rank"), "8");
        assert!(run("rref").starts_with("[[1, 0, 0, 0, 0, 0, 0, 0, w], [0, 1, 0, 0, 0, 0, 0, 0, 0]"));
    }
}

#[test]
fn powers_of_roots_keep_their_brackets_inside_others() {
    for text in ["sqrt(1 + 2^(2/3))", "sin(a^(2/3))", "f(a^(3/5)*b, 1/a^(2/5))", "sqrt(2 + sqrt(2))*2^(1/4)"] {
        assert_eq!(eval(&format!("{} - {text}", eval(text))), "0");
    }
    assert_eq!(eval("sqrt(1 + 2^(2/3))"), "sqrt((2^(1/3))^2 + 1)");
    assert!(ok(&["eval", "-e", "sin(2^(2/3))", "--format=python"]).contains("(2**Rational(1, 3))**2"));
}

#[test]
fn eliminants_of_equations_that_meet_only_modulo_the_prime() {
    for (equations, unknowns, prime, expected) in [
        ("(x + 300)*(x + 400), (x + 300)*(x + 500), x^2 - c", "x", "65537", "c - 90000"),
        ("(x + 2)*(x + 1), (x + 2)*(x + 3), x^2 - c", "x", "7", "c - 4"),
        ("x + y + b*y, a*x*y + 1, x^2 + a*x", "x,y", "2", "a^3 + b + 1"),
        ("x + x*y, x - 1 + 300*a, 1 + 300*x^2 + 300*y*x^2 + x", "x,y", "65537", "a - 1/150"),
    ] {
        let expected = ok(&["eval", "-e", expected, "--mod", prime]);
        assert_eq!(ok(&["eliminate", "-e", equations, "--var", unknowns, "--mod", prime]), expected);
    }
    assert_eq!(ok(&["eliminate", "-e", "a^2 + w, a + x*a*b", "--var=x", "--mod=2", "--where=w^2+w+1"]), "a + w + 1");
}

/// The second relation is reducible, and the matrix has a smaller rank at one of its roots.
#[test]
fn only_an_irreducible_relation_has_its_rank_at_a_point() {
    let matrix = "[[1, 2, 3, 4], [0, 1, w, 1], [0, 0, 1, 5], [1, 2, 3, 3 + w]]";
    assert_eq!(ok(&["rank", "-e", matrix, "--where=w^3-2"]), "4");
    (0..8).for_each(|_| fails(&["rank", "-e", matrix, "--where=w^3-1"], 2, "has the factor"));
}

#[test]
fn a_unit_determinant_is_enough_beside_zero_divisors() {
    let inverse = ok(&["inverse", "-e", "[[w + 1, w - 1], [w - 1, w + 1]]", "--where=w^2-1"]);
    assert_eq!(inverse, "[[1/4*w + 1/4, 1/4*w - 1/4], [1/4*w - 1/4, 1/4*w + 1/4]]");
}

/// A forced method lifts the job to the integers.
#[test]
fn jobs_in_a_finite_field_agree_with_the_lifted_ones() {
    for field in [["--mod=2", "--where=w^3+w+1"], ["--mod=4099", "--where=w^2+1"]] {
        for (command, text, method) in [
            ("resultant", "(x + w)^70 + x^3 + 1, (x + 1)^61 + x + w", "--method=newton"),
            ("resultant", "x^3*(x^2 + w), x^3 + w*x + 1", "--method=newton"),
            ("resultant", "x^3 + w*x + 1, w*x^3", "--method=newton"),
            ("discriminant", "w*x^6 + x^3 + (w + 1)*x", "--method=newton"),
            ("det", "[[w, 1, 0], [w^2, 0, 3], [1, w + 1, w]]", "--method=bareiss"),
            ("charpoly", "[[w, 0, 0, 1], [0, 1, w, 0], [0, w^2, 3, 0], [1, 0, 0, w]]", "--method=bareiss"),
        ] {
            let arguments = [&[command, "-e", text], &field[..]].concat();
            assert_eq!(ok(&arguments), ok(&[&arguments[..], &[method]].concat()), "{text}");
        }
    }
}

/// The norms of these denominators have 24 and 63 times their degree.
#[test]
fn partial_fractions_start_from_the_typed_denominator() {
    let binary = ["--mod=2", "--where=w^63+w+1"];
    for (text, field) in
        [("1/((x^2 - sin(2*pi/7))*(x - sqrt(10 - 2*sqrt(5))))", &[][..]), ("1/(x*(x + w)*(w*x + 1))", &binary)]
    {
        let terms = ok(&[&["apart", "--var=x", "-e", text], field].concat());
        assert_eq!(ok(&[&["eval", "-e", &format!("{terms} - {text}"), "--at=x=3"], field].concat()), "0");
    }
    assert_eq!(ok(&["apart", "-e", "(x - sqrt(2))/(x^2 - 2)", "--var=x"]), "1/(sqrt(2) + x)");
}
