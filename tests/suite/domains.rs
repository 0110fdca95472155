//! Roots, functions and prime fields, against identities and against integer results that are reduced afterwards.

use crate::harness::*;
use crate::naive::{self, Naive, X, nested, square};
use fastrand::Rng;
use num_integer::Integer;
use polydet::{Engine, Method};

fn det_with(text: &str, flags: &[&str]) -> String {
    ok(&[&["det", "-e", text], flags].concat())
}

#[test]
fn roots_and_functions_obey_their_relations() {
    for (matrix, expected) in [
        ("[[sqrt(2), sqrt(6)], [1, sqrt(3)]]", "0"),
        ("[[sqrt(3 + 2*sqrt(2)), 1], [sqrt(2), 1]]", "1"),
        ("[[2^(1/3), 0], [0, 4^(1/3)]]", "2"),
        ("[[1/(sqrt(2) - 1)]]", "sqrt(2) + 1"),
        ("[[sqrt(a^2 + 1), a], [a, sqrt(a^2 + 1)]]", "1"),
        ("{{Cos[t], -Sin[t]}, {Sin[t], Cos[t]}}", "1"),
        ("[[sin(2*t), cos(t)], [2*sin(t), 1]]", "0"),
        ("[[cosh(t), sinh(t)], [sinh(t), cosh(t)]]", "1"),
        ("[[exp(2*K), exp(K)], [exp(K), 1]]", "0"),
        ("[[sqrt(-1), 0], [0, sqrt(-1)]]", "-1"),
    ] {
        assert_eq!(det_with(matrix, &[]), expected, "{matrix}");
    }
    assert_eq!(ok(&["rank", "-e", "[[sqrt(2), sqrt(6)], [1, sqrt(3)]]"]), "1");
}

#[test]
fn i_is_a_variable_unless_the_user_says_otherwise() {
    assert_eq!(det_with("[[I, 0], [0, I]]", &[]), "I^2");
    assert_eq!(det_with("[[I, 0], [0, I]]", &["--complex"]), "-1");
}

#[test]
fn a_relation_gives_the_remainder_at_every_level() {
    let mut random = Rng::with_seed(1);
    for setup in setups(&[Method::Auto, Method::Newton]) {
        let matrix = square(4, |_, _| Naive::random(&mut random, &[0, X], 2, 4, 30));
        // With a³ = 2, a power of a is a power of 2 times a remainder.
        let reduced = naive::det(&matrix).0.into_iter().fold(Naive::default(), |sum, (mut exponents, coefficient)| {
            let cubes = exponents[0] / 3;
            exponents[0] %= 3;
            sum.plus(&Naive::term(coefficient << cubes, exponents))
        });
        let mut options = options(setup.method);
        (options.simd, options.relations) = (setup.engine.simd(), vec!["a^3 - 2".into()]);
        let engine = Engine::new(&options).unwrap();
        let found = engine.det(&nested(&matrix).parse().unwrap()).unwrap().into_value().unwrap();
        assert_eq!(found.to_string(), expanded(&reduced.to_string()), "{}", describe(&setup));
    }
}

#[test]
fn a_reducible_relation_shows_its_factor_where_it_matters() {
    fails(&["inverse", "-e", "[[w - 1]]", "--where", "w^2 - 1"], 2, "w - 1");
}

#[test]
fn a_modulus_gives_the_remainder() {
    let mut random = Rng::with_seed(2);
    for prime in [2, 3, 101, 32003, 1_073_741_789, 18_446_744_073_709_551_557_u64] {
        for variables in [&[][..], &[X], &[X, 4]] {
            let matrix = square(5, |_, _| Naive::random(&mut random, variables, 3, 3, 70));
            let mut expected = naive::det(&matrix);
            expected.0.values_mut().for_each(|coefficient| *coefficient = coefficient.mod_floor(&prime.into()));
            let expected = expanded(&Naive::default().plus(&expected).to_string());
            assert_eq!(det_with(&nested(&matrix), &["--mod", &prime.to_string()]), expected, "modulo {prime}");
        }
    }
    assert_eq!(ok(&["rank", "-e", "[[1, 2], [3, 13]]", "--mod", "7"]), "1");
    assert_eq!(ok(&["factor", "-e", "x^4 + x", "--mod", "2"]), "x*(x + 1)*(x^2 + x + 1)");
    fails(&["det", "-e", "[[1]]", "--mod", "15"], 2, "prime");
    fails(&["det", "-e", "[[1/7]]", "--mod", "7"], 2, "denominator");
}

#[test]
fn a_pasted_ring_sets_the_modulus() {
    for text in [
        "Matrix(GaloisField(7),2,2,[5,1,1,5])",
        "Matrix(IntegerRing(7),2,2,[5,1,1,5])",
        "matrix(GF(7), [[5, 1], [1, 5]])",
        "matrix(ZZ/7, {{5, 1}, {1, 5}})",
        "[Mod(5, 7), 1; 1, 5]",
        "matrix(residue_ring(ZZ, 7)[1], [5 1; 1 5])",
        "ring r=(integer,7),x,dp;\nmatrix m[2][2]=5,1,1,5;",
    ] {
        assert_eq!(det_with(text, &[]), "3", "{text}");
    }
    assert_eq!(det_with("ring r;\nmatrix m[2][2]=200,1,1,200;", &[]), "7996");
    for text in ["Poly(x**2 + 5, x, domain='FF(7)')", "Poly(x**2 + 5, x, modulus=7)"] {
        assert_eq!(ok(&["discriminant", "-e", text]), "1");
    }
}

#[test]
fn a_cyclotomic_field_splits_its_binomial() {
    let relation = Vec::from_iter((0..13).map(|k| format!("w^{k}"))).join(" + ");
    assert_eq!(ok(&["factor", "-e", "x^13 - 1", "--where", &relation]).matches('x').count(), 13);
}

#[test]
fn short_partial_fractions_keep_their_grouping() {
    let expression = "1/((a^2 - b^2)*(2*x + a))";
    assert_eq!(ok(&["apart", "-e", expression, "--var=x", "--mod=7"]), "1/((a^2 + 6*b^2)*(a + 2*x))");
}

#[test]
fn cube_roots_of_a_quotient_and_of_its_reciprocal() {
    let typed = "((1 + y)/(2 - sqrt(x)))^(2/3) + ((2 - sqrt(x))/(1 + y))^(1/3)";
    // The quotient is −8 there, and its principal cube root 1 + √−3.
    let [value, expected] = [&ok(&["eval", "-e", typed]), "(1 + sqrt(-3))^2 + (1 + sqrt(-3))/4 + 0*x*y"]
        .map(|text| ok(&["eval", "-e", text, "--at=x=9,y=7", "--digits=12"]));
    assert_eq!(value, expected);
}

#[test]
fn roots_of_unity_split_off_in_their_own_field() {
    let relation = format!("--where={}", Vec::from_iter((0..13).map(|k| format!("w^{k}"))).join(" + "));
    let typed = "(x^26 - 1)*(x^3 - 2*w)";
    let factored = ok(&["factor", "-e", &expanded(typed), &relation]);
    assert_eq!(factored.matches('(').count(), 27);
    assert_eq!(ok(&["cancel", "-e", &factored, &relation]), ok(&["cancel", "-e", typed, &relation]));
}

#[test]
fn a_value_reaches_the_relations_or_is_refused() {
    let at = |values| ["eval", "-e", "w^2*y + x", "--where=w^2 - x", "--at", values];
    assert_eq!(ok(&at("x=2,y=z")), "2*z + 2");
    for values in ["x=2*z", "x=2,y=x", "w=z"] {
        fails(&at(values), 2, "is in a relation");
    }
}

#[test]
fn a_sixth_root_that_other_roots_partly_give() {
    let typed = "(a - 1)^(1/3) + (1 - a)^(1/3)*(a + 1)^(1/6) + (a^2 - 1)^(1/6)";
    let [value, expected] =
        [&ok(&["eval", "-e", typed]), typed].map(|text| ok(&["eval", "-e", text, "--at=a=7", "--digits=12"]));
    assert_eq!(value, expected);
}
