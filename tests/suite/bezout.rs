//! Bezout identities, rationalising, partial fractions and factoring.

use crate::harness::*;
use crate::naive::{Naive, X};
use polydet::Method;

fn identity(f: &str, g: &str, setup: &Setup) -> polydet::Result<[String; 3]> {
    Ok(setup.engine.bezout(&format!("{f}, {g}").parse()?, Some("x"))?.into_value()?.map(|part| part.to_string()))
}

fn check_identity(f: &str, g: &str) {
    let Ok([a, b, c]) = identity(f, g, &setup(Method::Auto)) else {
        return assert_eq!(ok(&["resultant", "-e", &format!("{f}, {g}"), "--var", "x"]), "0");
    };
    assert_eq!(expanded(&format!("({a})*({f}) + ({b})*({g})")), c, "{f}, {g}");
    assert!(!c.contains('x') && !c.starts_with('-') && c != "0", "{c}");
    for setup in setups(&[Method::Interpolate]).into_iter().chain([setup(Method::Hensel)]) {
        assert_eq!(identity(f, g, &setup).unwrap(), [&a, &b, &c].map(String::clone), "{f}, {g}: {}", describe(&setup));
    }
}

#[test]
fn both_methods_give_the_same_identity() {
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..24 {
        let variables = &[X, 0, 1, 2][..1 + round % 4];
        let degree = if round % 4 == 0 { 6 } else { 2 };
        let [f, g] = [3, 2].map(|top| Naive::random(&mut random, variables, degree, 4, 6).plus(&Naive::power(X, top)));
        check_identity(&f.to_string(), &g.to_string());
    }
}

#[test]
fn leading_coefficients_may_vanish_at_the_first_points_and_primes() {
    let primes: Vec<String> = [1, 4, 64, 256]
        .iter()
        .flat_map(|&modulus| polydet::internal::primes(modulus).take(2))
        .map(|p| p.to_string())
        .collect();
    let product = primes.join("*");
    check_identity(&format!("{product}*x^3 + x + 1"), "x^2 - 5");
    check_identity("x - 1", &format!("x - 1 - {product}"));
    check_identity("a*(a-1)*(a+1)*(a-2)*(a-3)*x^2 + b*x + 1", &format!("b*(b-1)*(b-2)*{}*x^2 + a", primes[0]));
    check_identity("x - a*b*c", "x^2 + a*(a-1)*(b-1)*(c-1)");
}

#[test]
fn an_identity_has_no_common_factor() {
    assert_eq!(ok(&["bezout", "-e", "x^2+x+1, 3*x+5"]), "A = 9\nB = -3*x + 2\nC = 19");
    // The resultant is a^6, and a serves.
    assert_eq!(ok(&["bezout", "-e", "x^6 + x + 1, x^6 + x + 1 + a", "--var", "x"]), "A = -1\nB = 1\nC = a");
    fails(&["bezout", "-e", "(x+a)*(x-1), (x+a)*(x+2)", "--var", "x"], 2, "share the factor a + x");
}

#[test]
fn rationalising_clears_the_denominator() {
    assert_eq!(ok(&["rationalize", "-e", "1/(3*w+5)", "--minpoly", "w^2+w+1"]), expanded("(2-3*w)/19"));
    assert_eq!(ok(&["rationalize", "-e", "1/(x+b)", "--minpoly", "x^2-a", "--var", "x"]), expanded("(x-b)/(a-b^2)"));
    fails(&["rationalize", "-e", "1/(x-1)", "--minpoly", "x^2-1"], 2, "factor x - 1");
}

#[test]
fn partial_fractions_sum_back() {
    let mut random = fastrand::Rng::with_seed(8);
    for round in 0..20 {
        let variables = &[X, 0, 1][..1 + round % 3];
        let mut factor = |top| Naive::random(&mut random, variables, 1, 2, 3).plus(&Naive::power(X, top));
        let [above, first, second] = [9, 2, 2].map(&mut factor);
        let input = format!("({above})/(({first})^2*({second})*(({first})*(x+1))*x^{})", round % 2);
        assert_eq!(expanded(&ok(&["apart", "-e", &input, "--var", "x"])), expanded(&input), "{input}");
    }
}

#[test]
fn denominators_without_parameters_split_into_irreducibles() {
    assert_eq!(ok(&["apart", "-e", "4/(x^4-1)"]), "1/(x - 1) - 1/(x + 1) - 2/(x^2 + 1)");
    assert_eq!(ok(&["apart", "-e", "1/(x^2*(a+b*x)^10)", "--var", "x"]).matches('/').count(), 12);
}

fn factored(poly: &str) -> String {
    let factors = ok(&["det", "--factor", "-e", &format!("[[{poly}]]")]);
    assert_eq!(expanded(&factors), expanded(poly));
    factors
}

/// The minimal polynomial of the sum of these numbers' square roots.
fn swinnerton_dyer(primes: &[u32]) -> String {
    primes.iter().fold("x".to_owned(), |poly, p| {
        ok(&["resultant", "--var", "y", "-e", &format!("y^2 - {p}, {}", poly.replace('x', "(x-y)"))])
    })
}

#[test]
fn factors_are_irreducible() {
    assert_eq!(factored("x^105 - 1").matches('(').count(), 8);
    assert_eq!(factored("6*(x^2-2)^2*(3*x+1)*(x^3-x-1)*x"), "6*x*(3*x + 1)*(x^2 - 2)^2*(x^3 - x - 1)");
    let irreducible = swinnerton_dyer(&[2, 3, 5, 7]);
    assert_eq!(factored(&irreducible), irreducible);
    assert_eq!(factored(&format!("({irreducible})*({})", swinnerton_dyer(&[2, 3, 11]))).matches('(').count(), 2);
}

#[test]
fn a_polynomial_with_many_modular_factors_is_shown_irreducible() {
    let hard = swinnerton_dyer(&[2, 3, 5, 7, 11, 13, 17]);
    let ran = run(&["det", "--factor", "-e", &format!("[[{hard}]]")]);
    assert_eq!((ran.status, ran.out.trim()), (0, hard.as_str()));
    assert_eq!(ran.err, "");
}

#[test]
fn pollaczek_criterion_has_the_published_values() {
    assert_eq!(
        ok(&["pollaczek", "8", "--factor"]),
        "x^4*(x - 1)^4*(x + 1)^2*(x^6 + x^5 + 3*x^4 + x^3 + 3*x^2 + x + 1)"
    );
    for (h, gcd) in [
        ("8", "5^2"),
        ("11", "5^4"),
        ("12", "1"),
        ("17", "2^46 * 73^4"),
        ("23", "3^16 * 11^16 * 37181^4"),
        ("29", "2^318 * 3^14 * 7^16 * 43^4 * 17837^4"),
    ] {
        assert_eq!(ok(&["pollaczek", h, "--criterion"]), gcd);
    }
}

#[test]
fn a_part_that_resists_factoring_stays() {
    let ran = run(&["det", "--factor", "-e", "[[12*(2^127-1)*(2^107-1)]]"]);
    assert_eq!(ran.out.trim(), format!("2^2 * 3 * {}", expanded("(2^127-1)*(2^107-1)")));
    assert!(ran.err.contains("composite"), "{}", ran.err);
}

#[test]
fn long_denominators_in_a_domain_are_no_obstacle() {
    use crate::harness::ok;
    let expression = "1/((x - sin(p + q))^3*(x^2 + y)^2*(x - 1))";
    let value = |text: &str| ok(&["eval", "-e", text, "--at=x=3,y=2,p=pi/2,q=pi/2"]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("parts").display().to_string();
    ok(&["apart", "-e", expression, "--var=x", "-o", &path]);
    assert_eq!(value(&ok(&["eval", &path, "--unexpanded"])), value(expression));
    let equations = "y = x + a*x^2, z = (a + w*x)*(b + a*x)";
    let flags = ["--where=w^3 - 2", "--mod=65537"];
    let eliminant = ok(&[&["eliminate", "-e", equations, "--var=x"][..], &flags].concat());
    assert_eq!(ok(&[&["eval", "-e", &eliminant, "--at=y=1 + a,z=(a + w)*(b + a)"][..], &flags].concat()), "0");
}
