//! `eliminate` against known eliminants, and against resultants where those are exact.

use crate::harness::*;
use crate::naive::{self, Naive, X};
use fastrand::Rng;
use polydet::{Certainty, Method};

#[test]
fn known_eliminants_by_each_method() {
    for (equations, unknowns, expected) in [
        ("x = t^2, y = t^3", "t", "x^3 - y^2"),
        // A solution at infinity, or at a pole, does not count.
        ("a*t = 1, a*b*t^2 = 1", "t", "a - b"),
        ("x = 1/t, y = 1/t^2", "t", "x^2 - y"),
        ("(t - a)/(t - b), t^2 = b^2", "t", "a + b"),
        ("x*(x - 1)/y, y*x", "y", "x"),
        // Factors in different parameters, and multiple solutions.
        ("t^2*(t - 1)^2, (t - a)*(t*b^2 - 4)", "t", "a*(a - 1)*(b^2 - 4)"),
        ("a^2*t, t = 1", "t", "a"),
        // A base point, and solutions that form a curve.
        ("x*w = s^2, y*w = s*t, z*w = t^2, w = s + t", "s,t,w", "0"),
        ("x = s*t, y = s^2*t^2", "s,t", "x^2 - y"),
        ("s + t = a, s*t = b, s^2 + t^2 = c, s^3 + t^3 = a^3 - 3*a*b", "s,t", "a^2 - 2*b - c"),
        // A hypersurface, and a point that is left out.
        ("t*(a - 1), t*(b - 2), (t - 1)*(a - b), t^2 = t", "t", "a - b"),
        ("s*t = a, s + t = b", "s,t", "0"),
        ("s*t = a, s*t = a + 1", "s,t", "1"),
        ("t^2 = 2", "t", "0"),
    ] {
        for method in ["auto", "groebner"] {
            let found = ok(&["eliminate", "-e", equations, "--var", unknowns, "--method", method]);
            assert_eq!(found, expanded(expected), "{equations} by {method}");
        }
    }
}

#[test]
fn two_conditions_are_an_error() {
    fails(&["eliminate", "-e", "t = a, t = b, t = c", "--var", "t"], 2, "two or more conditions");
    fails(&["eliminate", "-e", "t^2 = a, t^2 = b, t^3 = c", "--var", "t"], 2, "two or more conditions");
}

#[test]
fn a_monic_pair_gives_its_resultant() {
    let mut random = Rng::with_seed(1);
    for (method, certainty) in [(Method::Auto, Certainty::Proved), (Method::Groebner, Certainty::Probable)] {
        for bits in [3, 40, 150] {
            // The lone parameters make the resultant irreducible, and its leading term positive.
            let [f, g] = [(2, 0), (4, 1)].map(|(degree, own)| {
                let lower = Naive::random(&mut random, &[2, X, 4], 1, 4, bits);
                Naive::power(X, degree).plus(&lower).plus(&Naive::power(own, 1))
            });
            let outcome = setup(method).engine.eliminate(&format!("{f}, {g}").parse().unwrap(), &["x"]).unwrap();
            assert_eq!(outcome.certainty(), certainty);
            assert_eq!(outcome.into_value().unwrap().to_string(), expanded(&naive::resultant(&f, &g, X).to_string()));
        }
    }
}

#[test]
fn herons_formula() {
    let triangle = "p^2 + q^2 = b^2; (p - a)^2 + q^2 = c^2; 2*S = a*q";
    let expected = expanded("16*S^2 - (a + b + c)*(a + b - c)*(a - b + c)*(b + c - a)");
    assert_eq!(ok(&["eliminate", "-e", triangle, "--var", "p,q"]), expected);
    fails(&["eliminate", "-e", triangle, "--var", "p,q", "--prove"], 3, "probable");
}

#[test]
fn an_msolve_file() {
    assert_eq!(ok(&["eliminate", "-e", "x, y\n0\nx^2 + y^2 - 1,\nx*y - 2\n", "--var", "x"]), "y^4 - y^2 + 4");
    assert_eq!(ok(&["eliminate", "-e", "x, y\n101\nx^2 + y^2 - 1,\nx*y - 2\n", "--var", "x"]), "y^4 + 100*y^2 + 4");
}

#[test]
fn cancelled_poles_every_branch_and_roots_of_parameters() {
    let eliminant = |equations: &str| crate::harness::ok(&["eliminate", "-e", equations, "--var=t"]);
    assert_eq!(eliminant("x = (t^2 - 1)/(t - 1), t = 1"), "1");
    assert_eq!(eliminant("x = t^2/t, x*y = 0"), "y");
    assert_eq!(eliminant("x = sqrt(t^2), t = -2"), "x^2 - 4");
    for (equations, solution) in [
        ("y = sqrt(a)*t, z = sqrt(a*b)*t^2", "a=4,b=9,y=10,z=150"),
        ("y = sqrt(a)*t^2 + t, z = a*t^2", "a=4,y=55,z=100"),
    ] {
        let at = |values: &str| crate::harness::ok(&["eval", "-e", &eliminant(equations), "--at", values]);
        assert!(at(solution) == "0" && at(&format!("{solution}1")) != "0");
    }
}
