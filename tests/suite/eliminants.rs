//! Eliminants of several polynomials, on degenerate systems.

use crate::harness::*;
use crate::naive::Naive;
use crate::planted;

fn eliminant(system: &str, variables: &str, method: &str) -> Ran {
    run(&["resultant", "-e", system, "--var", variables, "--method", method])
}

fn value_at(polynomial: &str, values: &str) -> String {
    ok(&["eval", "-e", polynomial.trim(), "--at", values])
}

#[test]
fn solutions_that_are_not_isolated_count() {
    for (system, variables, solvable) in [
        ("y-a, x*z-1, y-b, y-c", "x,y,z", "a=2,b=2,c=2"),
        ("-x^2*a*b, 5*x*y-b+5, -6*x*a+3*x", "x,y", "a=7,b=5"),
        ("x*y - a, x*y - b, x*y - c", "x,y", "a=3,b=3,c=3"),
    ] {
        for method in ["auto", "macaulay"] {
            let ran = eliminant(system, variables, method);
            assert_eq!(value_at(&ran.out, solvable), "0", "{system} {method}: {}", ran.out);
            assert!(
                (ran.out != "0\n" || method == "auto")
                    && ran.err.lines().filter(|line| !line.contains("`eliminate`")).count() == 1,
                "{system} {method}: {}{}",
                ran.out,
                ran.err
            );
        }
    }
}

#[test]
fn a_rank_is_not_trusted_modulo_fixed_primes() {
    let k = "154742482140473702603550559";
    let system = format!("{k}*x*y+x+y-a, {k}*x*y+x-y-b, 2*{k}*x*y+x+2*y-c");
    for method in ["auto", "dixon", "macaulay"] {
        let found = eliminant(&system, "x,y", method).out;
        let quotient = expanded(&format!("({found})/({k}*(2*a^2 - 2*a*b - a*c + b*c) + 3*a - b - 2*c)"));
        assert!(quotient != "0" && !quotient.contains(")/("), "{method}: {found}");
    }
}

#[test]
fn every_eliminant_vanishes_at_a_planted_solution() {
    for seed in 0..90 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (k, point) = (2 + seed as usize % 2, [(); 6].map(|()| random.i64(-2..3)));
        let unknowns = &[3, 4, 5][..k];
        let vanishing = |_| {
            let mut variables = unknowns.to_vec();
            variables.retain(|_| random.usize(..3) > 0);
            variables.push(random.usize(..3));
            let poly = planted::small(random, &variables).plus(&Naive::power(unknowns[random.usize(..k)], 1));
            let value = |(exponents, coefficient): (&[u64; 6], &num_bigint::BigInt)| {
                coefficient
                    * exponents.iter().zip(point).map(|(&exponent, base)| base.pow(exponent as u32)).product::<i64>()
            };
            let constant = Naive::constant(-poly.0.iter().map(value).sum::<num_bigint::BigInt>());
            poly.plus(&constant).to_string()
        };
        let system = (0..=k).map(vanishing).collect::<Vec<_>>().join(", ");
        for method in ["auto", "chain", "dixon", "macaulay"] {
            let ran = eliminant(&system, ["x,y", "x,y,z"][k - 2], method);
            if ran.status == 2 {
                assert!(
                    ["does not occur", "not triangular", "no condition"].iter().any(|why| ran.err.contains(why)),
                    "{}",
                    ran.err
                );
            } else {
                assert_eq!(ran.status, 0, "{system} {method}: {}", ran.err);
                let [a, b, c, ..] = point;
                assert_eq!(
                    value_at(&ran.out, &format!("a={a},b={b},c={c}")),
                    "0",
                    "{system} {method}: {}{}",
                    ran.out,
                    ran.err
                );
            }
        }
    }
}

#[test]
fn a_content_that_the_modulus_divides_counts() {
    let modulo = |system: &str, prime: &str| ok(&["resultant", "-e", system, "--var", "s,t", "--mod", prime]);
    // s = 2 and t = 3 solve the first modulo 5, and s = 4 and t = 2a the second modulo 7.
    assert_eq!(modulo("s + 3, 2*s + 1, s*t - 1", "5"), "0");
    assert_eq!(modulo("s + 3, 2*s - 1, s*t - a", "7"), "0");
    assert_eq!(modulo("s + 3, 2*s + 1, s*t - 1", "7"), "1");
}
