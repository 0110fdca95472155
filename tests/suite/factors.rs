//! Factors against planted products and published factorisations.

use crate::harness::*;
use crate::naive::{Naive, X, nested, square};
use fastrand::Rng;
use polydet::Method;

/// The terms and the power of each factor that is no number.
fn shape(args: &[&str]) -> Vec<(u64, i64)> {
    let summary = json(&[args, &["--summary"]].concat());
    let factors = summary["factors"].as_array().unwrap().iter().filter(|factor| factor["degree"] != 0);
    factors.map(|factor| (factor["terms"].as_u64().unwrap(), factor["power"].as_i64().unwrap())).collect()
}

/// Irreducible by Eisenstein's criterion at 2. It is primitive, since its leading coefficient has a term of 1.
fn irreducible(random: &mut Rng, parameters: &[usize], degree: u64) -> Naive {
    let doubled = |poly: Naive| poly.times(&Naive::constant(2));
    let middle = doubled(Naive::random(random, &[parameters, &[X]].concat(), degree - 2, 5, 20));
    Naive::power(X, degree).plus(&middle.times(&Naive::power(X, 1))).plus(&Naive::constant(2))
}

#[test]
fn planted_factors_come_back_at_every_level() {
    let mut random = Rng::with_seed(1);
    for setup in setups(&[Method::Auto]) {
        for parameters in [&[][..], &[4], &[0, 1, 2, 4]] {
            let [f, g, h] = [3, 4, 6].map(|degree| irreducible(&mut random, parameters, degree));
            let product = f.times(&g).times(&g).times(&h).to_string();
            let found = setup.engine.factor_expression(&product.parse().unwrap()).unwrap().into_value().unwrap();
            let [f, g, h] = [f, g, h].map(|factor| expanded(&factor.to_string()));
            let text = printed(found, &setup.engine).unwrap();
            assert_eq!(expanded(&text), expanded(&product), "{}", describe(&setup));
            assert_eq!(text.matches('(').count(), 3, "{text} is not ({f})*({g})^2*({h})");
        }
    }
}

#[test]
fn leading_coefficients_that_share_factors() {
    let product = expanded("((y^2 - z^2)*x^2 + y + 3)*((y + z)^2*x^3 + z*x + 1)*((y - z)*x + 5)^2*(y - z)");
    let mut found = shape(&["factor", "-e", &product]);
    found.sort_unstable();
    assert_eq!(found, [(2, 1), (3, 2), (4, 1), (5, 1)]);
}

#[test]
fn polynomials_with_many_modular_factors() {
    // Swinnerton-Dyer's polynomial of degree 64 is irreducible, and has at least 32 factors modulo every prime.
    let mut poly = "x".to_owned();
    for prime in [2, 3, 5, 7, 11, 13] {
        poly = ok(&["resultant", "-e", &format!("{}, y^2 - {prime}", poly.replace('x', "(x + y)")), "--var", "y"]);
    }
    assert_eq!(shape(&["factor", "-e", &poly]), [(33, 1)]);
    assert_eq!(shape(&["factor", "-e", &expanded(&format!("({poly})*({})", poly.replace('x', "(x + 1)")))]).len(), 2);
    let roots: Vec<_> = (1..=150).map(|k| format!("(x - {k})")).collect();
    assert_eq!(shape(&["factor", "-e", &expanded(&roots.join("*"))]), [(2, 1); 150]);
}

#[test]
fn the_seventh_fermat_number() {
    assert_eq!(ok(&["factor", "-e", "2^128 + 1"]), "59649589127497217 * 5704689200685129054721");
}

#[test]
fn determinants_that_are_too_long_to_expand() {
    let vandermonde = nested(&square(14, |i, j| format!("x{i}^{j}")));
    assert_eq!(shape(&["det", "-e", &vandermonde, "--factor", "--from", "plain"]), [(2, 1); 91]);
    let cauchy = nested(&square(6, |i, j| format!("1/(x_{i} + y_{j})")));
    let found = shape(&["det", "-e", &cauchy, "--factor"]);
    assert_eq!([1, -1].map(|power| found.iter().filter(|own| **own == (2, power)).count()), [30, 36]);
}

#[test]
fn factors_multiply_to_the_expanded_result() {
    let toeplitz = nested(&square(6, |i, j| format!("x_{}", i.abs_diff(j))));
    let circulant = nested(&square(6, |i, j| format!("x_{}", (6 + i - j) % 6)));
    for (command, text, factors) in [("det", &toeplitz, 2), ("det", &circulant, 4), ("charpoly", &circulant, 4)] {
        let args = [command, "-e", text, "--factor"];
        assert_eq!(expanded(&ok(&args)), ok(&args[..3]));
        assert_eq!(shape(&args).len(), factors);
    }
}

#[test]
fn a_shifted_polynomial_has_the_shifted_factors() {
    // One factor for each divisor of 60, and the one that x brings.
    for (text, count) in [("(x + 2)^60 - 1", 12), ("x*((x - 3)^60 - 1)", 13), ("(x + 1)^20*(x + 3)^20", 2)] {
        assert_eq!(expanded(&ok(&["factor", "-e", &expanded(text)])), expanded(text));
        assert_eq!(shape(&["factor", "-e", &expanded(text)]).len(), count, "{text}");
    }
}

#[test]
fn factors_in_several_variables_over_a_number_field() {
    let [f, g] = ["t^3 + (3 + 4*x*y)*t^2 + 3*w*t + 4*w + 1", "(x + w)*t^4 + (w*x - 3*w^2)*t^2 + 2*t + 3*x*w + 2"];
    let over_field = |command: &str, text: &str| ok(&[command, "-e", text, "--where", "w^3 - 2"]);
    for (product, powers) in [(format!("({f})*({g})"), [1, 1]), (format!("({f})^2*({g})"), [1, 2])] {
        let whole = over_field("eval", &product);
        assert_eq!(over_field("eval", &over_field("factor", &whole)), whole);
        let found = shape(&["factor", "-e", &whole, "--where", "w^3 - 2"]);
        let mut found = Vec::from_iter(found.iter().filter(|factor| factor.0 > 3).map(|factor| factor.1));
        found.sort_unstable();
        assert_eq!(found, powers);
    }
}

#[test]
fn polynomials_in_a_difference_of_variables() {
    for t in ["x - y", "x + y", "x - y + z", "2*x - 2*y", "x*z - y*z"] {
        let quotient = det(&format!("[[(({t})^8 - 1)/(({t})^8 + 2*({t})^4 + 1)]]"));
        let [above, below] = ["- 1", "+ 1"].map(|end| expanded(&format!("({t})^4 {end}")));
        assert_eq!(quotient, format!("({above})/({below})"));
        assert_eq!(
            shape(&["factor", "-e", &format!("({t})^8 - 9")]).iter().filter(|factor| factor.0 > 0).count(),
            2,
            "{t}"
        );
    }
}
