//! Resultants, discriminants and eliminants.

use crate::harness::*;
use crate::naive::{self, Naive, X};

use polydet::{Expression, Method};

const METHODS: [Method; 7] = [
    Method::Auto,
    Method::Euclid,
    Method::Lagrange,
    Method::Sylvester,
    Method::Bezout,
    Method::Minors,
    Method::Bareiss,
];

fn in_x(polynomials: &str, setup: &Setup) -> String {
    let (engine, system) = (&setup.engine, format!("{polynomials} + 0*x").parse().unwrap());
    let outcome = if polynomials.contains(',') {
        engine.resultant(&system, &["x"])
    } else {
        engine.discriminant(&system, Some("x"), 1)
    };
    printed(outcome.unwrap().into_value().unwrap(), engine).unwrap()
}

#[test]
fn every_method_gives_sylvesters_determinant() {
    let (mut random, setups) = (fastrand::Rng::with_seed(21), setups(&METHODS));
    for case in 0..60 {
        let variables = &[X, 0, 4][..1 + case % 3];
        let [f, g] = [(); 2].map(|()| {
            let (degree, terms) = (random.u64(..7 - variables.len() as u64), random.usize(..6));
            Naive::random(&mut random, variables, degree, terms, [2, 80][case % 2])
        });
        let expected = naive::resultant(&f, &g, X).to_string();
        setups.iter().for_each(|setup| {
            assert_eq!(in_x(&format!("{f}, {g}"), setup), expected, "{} on {f}, {g}", describe(setup))
        });
    }
}

#[test]
fn discriminants_follow_their_definition() {
    let (mut random, setups) = (fastrand::Rng::with_seed(22), setups(&METHODS));
    for case in 0..30 {
        let f =
            Naive::random(&mut random, &[X, 0, 4][..1 + case % 3], 3, 4, 6).plus(&Naive::power(X, 1 + case as u64 % 4));
        let coefficients = f.coefficients(X);
        let n = coefficients.len() - 1;
        let derivative = (1..=n).fold(Naive::default(), |sum, k| {
            sum.plus(&coefficients[k].times(&Naive::power(X, k as u64 - 1)).times(&Naive::constant(k)))
        });
        let expected = expanded(&format!(
            "(-1)^{}*({})/({})",
            n * (n - 1) / 2,
            naive::resultant(&f, &derivative, X),
            coefficients[n]
        ));
        setups.iter().for_each(|setup| assert_eq!(in_x(&f.to_string(), setup), expected, "{} on {f}", describe(setup)));
    }
}

#[test]
fn lifting_agrees_with_euclid_on_structured_and_degenerate_pairs() {
    let (mut random, lifting) = (fastrand::Rng::with_seed(23), setups(&[Method::Hensel]));
    let mut dense = |degree: u64, bits: u64| {
        let terms = (0..=degree).map(|k| format!("({})*x^{k}", naive::integer(&mut random, bits) * 2 + 1));
        format!("({})", Vec::from_iter(terms).join(" + "))
    };
    let (f, g, wide) = (dense(45, 40), dense(45, 3), dense(9, 900));
    let cases = [
        format!("{f}, {g}"),
        format!("{}, {f}", dense(7, 20)),
        format!("{wide}, {}", dense(1, 2)),
        format!("{f}*(x - 3), {g}*(x - 3)"),
        format!("6*{f} + 6^40*x^46, {g}/35 + 6^41*x^46"),
        format!("{g}^2, {}", f.replace('x', "(x^2)")),
        // The resultant is a multiple of every prime in the base.
        format!(
            "{g}, {g} + {}",
            Vec::from_iter(polydet::internal::primes(16).take(40).map(|p| p.to_string())).join("*")
        ),
        "x^64 - x - 1, x^33 + 2*x + 1".into(),
        format!("{f} + 12^9*x^47"),
        format!("{g}*(x + 1)^2"),
    ];
    for case in cases {
        let expected = in_x(&case, &setup(Method::Euclid));
        lifting.iter().for_each(|setup| assert_eq!(in_x(&case, setup), expected, "{} on {case}", describe(setup)));
    }
    fails(&["resultant", "-e", "x^2 + y, x^2 + x + 3", "--var", "x", "--method", "hensel"], 2, "in one variable");
    assert!(
        ok(&["discriminant", "-e", &dense(700, 60), "--plan", "--threads", "1"])
            .contains("method:                hensel")
    );
}

#[test]
fn known_values() {
    for setup in setups(&METHODS) {
        assert_eq!(in_x("x, x^3 - 7*x + 7", &setup), "7");
        assert_eq!(in_x("x^3 + b*x^2 + c*x + d", &setup), "-4*b^3*d + b^2*c^2 + 18*b*c*d - 4*c^3 - 27*d^2");
        assert_eq!(in_x("x/a - 1/2, x^2 - b/(a + 1)", &setup), "(a^3 + a^2 - 4*b)/(4*a^3 + 4*a^2)");
        assert_eq!(in_x("x^2/3 + x/y + 1", &setup), "(-4*y^2 + 3)/(3*y^2)");
        assert_eq!(in_x("(x^2 - 1)/(x - 1), (x + 1)*(x - y)", &setup), "0");
        // The leading coefficients are multiples of the first primes.
        assert_eq!(
            in_x("536870909*536870879*x^2 + x + 1, 536870909*x + 1", &setup),
            expanded("536870909*536870879 - 536870909 + 536870909^2")
        );
        assert_eq!(in_x("5", &setup), "0");
    }
    fails(&["discriminant", "-e", "1/x + 1"], 2, "not a polynomial in x");
    fails(&["resultant", "-e", "x + y, x - y"], 2, "--var");
    fails(&["resultant", "-e", "x + y, x - y", "--var", "z"], 2, "does not occur");
    fails(&["resultant", "-e", "x + 1"], 2, "takes 2 polynomials");
}

fn eliminant(system: &str, variables: &str, method: &str) -> Ran {
    let ran = run(&["resultant", "-e", system, "--var", variables, "--method", method]);
    assert_eq!(ran.status, 0, "{method} on {system}: {}", ran.err);
    ran
}

#[test]
fn linear_forms_give_their_determinant() {
    let expected = det("[[a, b, c], [d, e, f], [g, h, i]]");
    assert_eq!(eliminant("a*x + b*y + c, d*x + e*y + f, g*x + h*y + i", "x,y", "auto").out.trim(), expected);
}

#[test]
fn chains_and_macaulays_formula_agree() {
    let mut random = fastrand::Rng::with_seed(23);
    for case in 0..25 {
        let mut poly = |variables: &[usize], lead: usize| {
            Naive::random(&mut random, variables, 1, 3, 3)
                .plus(&Naive::power(lead, random.u64(2..4)).times(&Naive::constant(2)))
                .to_string()
        };
        let mut system = [poly(&[0, 3, 4], 3), poly(&[3, 4], 3), poly(&[0, 4], 4)];
        system.rotate_left(case % 3);
        let [chain, macaulay] =
            ["chain", "macaulay"].map(|method| eliminant(&system.join(", "), ["x,y", "y,x"][case % 2], method));
        assert_eq!(chain.out, macaulay.out, "{system:?}");
        assert!(chain.err.contains("resultant itself"));
    }
}

#[test]
fn degenerate_systems() {
    // The leading forms share zeros, so the resultant itself vanishes; Dixon's minor is a·(…) up to a constant.
    let ran = eliminant("x*y - a, x*y + x - b, x*y + y - c", "x,y", "auto");
    assert!(ran.err.contains("extraneous"));
    assert!(!expanded(&format!("({})/((b - a)*(c - a) - a)", ran.out)).contains('/'), "{}", ran.out);
    for method in ["auto", "macaulay", "dixon"] {
        let ran = eliminant("x + y - a, x*y - b, x^2 + y^2 - c", "x,y", method);
        assert!(!expanded(&format!("({})/(a^2 - 2*b - c)", ran.out)).contains('/') && ran.out != "0\n", "{}", ran.out);
    }
    assert_eq!(eliminant("x^2 + y^2 - 2, x*y - 1, x^2 - x + y - 1", "x,y", "auto").out, "0\n");
    // Macaulay's minor vanishes here, though the resultant does not.
    assert_eq!(eliminant("y^2 - 2, x^2 - 3, x*y - a", "x,y", "macaulay").out.trim(), expanded("(a^2 - 6)^2"));
}

#[test]
fn an_elimination_in_sekis_style() {
    let system = "a^3 - b^3 - 271, b^3 - c^3 - 217, c^3 - d^3 - 60.8, d^3 - e^3 - 326.2, e^3 - f^3 - 61, \
        a^2*d^2*(b^2+c^2+e^2+f^2-a^2-d^2) + b^2*e^2*(a^2+c^2+d^2+f^2-b^2-e^2) + c^2*f^2*(a^2+b^2+d^2+e^2-c^2-f^2) \
        - a^2*b^2*f^2 - a^2*c^2*e^2 - b^2*c^2*d^2 - d^2*e^2*f^2";
    let terms = eliminant(system, "b,c,d,e,f", "auto").out.parse::<Expression>().unwrap().numerator();
    assert_eq!((terms.len(), terms[0].1[0]), (487, 1458));
    let sign_at = |digits: u64| {
        let scaled = |(coefficient, exponents): &polydet::Term| {
            coefficient
                * num_bigint::BigInt::from(digits).pow(exponents[0] as u32)
                * num_bigint::BigInt::from(10u64.pow(10)).pow(1458 - exponents[0] as u32)
        };
        terms.iter().map(scaled).sum::<num_bigint::BigInt>().sign()
    };
    assert_eq!(sign_at(100_000_057_161), -sign_at(100_000_057_163));
}

#[test]
fn runs_of_zeros_are_stripped() {
    let (mut random, setup) = (fastrand::Rng::with_seed(23), setup(Method::Auto));
    for (low, m, n) in [(9, 2, 3), (10, 3, 3), (9, 1, 2), (11, 0, 1), (8, 3, 2)] {
        let mut dense = |degree| {
            let term = |k| Naive::term(naive::integer(&mut random, 6) * 2 + 1, [k % 2, 0, 0, k, 0, 0]);
            (0..=degree).map(term).fold(Naive::default(), |sum, term| sum.plus(&term))
        };
        let (f, g) = (dense(m).times(&Naive::power(X, low)), dense(n));
        for (f, g) in [(&f, &g), (&g, &f)] {
            assert_eq!(in_x(&format!("{f}, {g}"), &setup), naive::resultant(f, g, X).to_string(), "{f}, {g}");
        }
    }
    // A trinomial's discriminant is known in closed form.
    for n in [40, 41, 42, 43, 700] {
        let formula = format!("(-1)^{}*({n}^{n}*b^{m} + (-1)^{m}*{m}^{m}*a^{n})", n * (n - 1) / 2, m = n - 1);
        assert_eq!(in_x(&format!("x^{n} + a*x + b"), &setup), expanded(&formula));
    }
    assert_eq!(in_x("x^5000 - 1", &setup), expanded("-5000^5000"));
}

/// Sylvester's matrix knows neither shortcut.
#[test]
fn binomials_and_polynomials_in_a_power() {
    for input in [
        "2*a*x^21 - 3, 5*x^14 + 7*b^2",
        "x^20 + a, b*x^13 - 2",
        "x^19 - a, 3*x^15 + a",
        "x^33 - 1, x^22 - 1",
        "3*x^40 + a, 2*x - b",
        "2*x^36 + a*x^15 + 3*b",
        "x^9 + a*x^3 - 2, 3*x^6 + b*x^3 + a",
        "x^6 + 5*x^2 + 3, 2*x^2 - 7",
        "3*x^18 + a*x^10 - x^4 + 2*x^2 + 5",
        "x^21 + a*x^12 - x^3 + b",
    ] {
        assert_eq!(in_x(input, &setup(Method::Auto)), in_x(input, &setup(Method::Sylvester)), "{input}");
        assert_eq!(in_x(input, &setup(Method::Euclid)), in_x(input, &setup(Method::Sylvester)), "{input}");
    }
}

#[test]
fn a_long_polynomial_is_reduced_by_a_short_one() {
    let setup = setup(Method::Auto);
    for (pair, expected) in [
        ("x^30001 - 1, (x - 2)*(x + 3)", "(2^30001 - 1)*(-3^30001 - 1)"),
        ("3*x - 2, 5*x^20001 + x^777 + 7", "5*2^20001 + 2^777*3^19224 + 7*3^20001"),
        ("x^20001 + x^2, (2*x - 1)*(x + 1)*(x - 5)", "0"),
        ("x^20001 + 2, (2*x - 1)*(x + 1)*(x - 5)", "-(1 + 2^20002)*(5^20001 + 2)"),
    ] {
        assert!(in_x(pair, &setup) == expanded(expected), "{pair}");
    }
    assert!(ok(&["resultant", "-e", "x^30001 - 1, x^2 + x - 6", "--plan"]).contains("reduced to degree"));
}
