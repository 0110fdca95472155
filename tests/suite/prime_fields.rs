//! Every operation in a prime field.

use crate::harness::*;
use crate::naive::{Naive, nested, square};

const PRIMES: [&str; 6] = ["2", "3", "101", "65537", "2305843009213693951", "18446744073709551557"];

/// A forced method lifts the job to the integers.
fn agrees_with_lifting(arguments: &[&str], method: &str) {
    for prime in PRIMES {
        let arguments = [arguments, &["--mod", prime]].concat();
        assert_eq!(ok(&arguments), ok(&[&arguments[..], &["--method", method]].concat()), "{arguments:?}");
    }
}

#[test]
fn characteristic_polynomials_of_structured_matrices() {
    let mut random = fastrand::Rng::with_seed(1);
    let entries: [&mut dyn FnMut(usize, usize) -> i64; 6] = [
        &mut |_, _| random.i64(..),
        &mut |_, _| 0,
        &mut |i, j| i64::from(i == j) * 5,
        &mut |i, j| i64::from(j == (i + 7) % 21),
        &mut |i, j| (i % 4 * (j % 5)) as i64,
        &mut |i, j| i64::from(i > j + 2) - i64::from(i / 3 == j / 3),
    ];
    for entry in entries {
        let matrix = nested(&square(21, entry));
        agrees_with_lifting(&["charpoly", "-e", &matrix], "hessenberg");
        agrees_with_lifting(&["det", "-e", &matrix], "bareiss");
    }
}

#[test]
fn resultants_and_discriminants_with_gaps_and_common_factors() {
    let polys =
        ["x^6 + x^3 + 1", "5*x^7 - x + 1", "(x + 1)^3*(x^2 + 5)", "x^12 + 7*x^6 + x + 1", "7*x + 7", "x^101 - 2"];
    for (place, f) in polys.iter().enumerate() {
        agrees_with_lifting(&["discriminant", "-e", f], "euclid");
        agrees_with_lifting(&["resultant", "-e", &format!("{f}, {}", polys[(place + 2) % 6])], "euclid");
    }
}

fn factor_count(arguments: &[&str]) -> u64 {
    let summary = json(&[&["factor", "--summary", "-e"], arguments].concat());
    let factors = summary["factors"].as_array().unwrap().iter().filter(|factor| factor["degree"] != 0);
    factors.map(|factor| factor["power"].as_u64().unwrap()).sum()
}

#[test]
fn factors_in_several_variables() {
    for (poly, prime, count) in [
        // The twentieth roots of unity lie in the field.
        ("x^20 - y^20", "101", 20),
        ("x^7 - y^7", "2", 3),
        ("a + b + c + d + e + f + g + h + i + j + k + l + m + n", "5", 1),
        ("(x^15*y^15*z^15 + x + 1)^2", "5", 2),
        ("x^9 + y^9 + z^18", "3", 9),
        // These two split over an extension, but not over the prime field.
        ("x^2 + y^2", "3", 1),
        ("x^2 + x*y + y^2 + x + 1", "2", 1),
        ("(x + y^5)*(x^5 + y)*(x*y + 1)^6", "5", 8),
        // Every image with numbers for two of the variables splits.
        ("(x^2 - y - z)^2 - 4*y*z", "65537", 1),
        ("x^3 + y^3 + z^3 - 3*x*y*z", "2305843009213693951", 3),
    ] {
        assert_eq!(factor_count(&[poly, "--mod", prime]), count, "{poly}");
    }
}

/// A polynomial of degree one in a variable, with a constant term of one and a coefficient that is a monomial, is irreducible.
#[test]
fn planted_factors_are_found_and_cancel() {
    let mut random = fastrand::Rng::with_seed(2);
    for prime in PRIMES {
        let [f, g, h] = ["x", "y", "z"]
            .map(|name| format!("(1 + a*({} + {name}))", Naive::random(&mut random, &[0, 1, 2], 4, 6, 8)));
        let product = expanded(&format!("{f}^2*{g}*{h}"));
        assert_eq!(factor_count(&[&product, "--mod", prime]), 4);
        let fraction = format!("({})/({product})", expanded(&format!("{f}*{g}*(b + 1)")));
        assert_eq!(
            ok(&["eval", "-e", &fraction, "--mod", prime]),
            ok(&["eval", "-e", &format!("(b + 1)/({f}*{h})"), "--mod", prime])
        );
    }
}

#[test]
fn factors_over_an_extension() {
    assert_eq!(ok(&["factor", "-e", "x^2 + y^2", "--mod", "3", "--where", "w^2 + 1"]), "(w*y + x)*(2*w*y + x)");
    // Over its own field, x^q − x has every element for a root.
    assert_eq!(factor_count(&["x^16 - x", "--mod", "2", "--where", "w^4 + w + 1"]), 16);
    assert_eq!(factor_count(&["x^16 - x", "--mod", "2", "--where", "w^2 + w + 1"]), 4 + 6);
    assert_eq!(factor_count(&["x^15 - y^15", "--mod", "2", "--where", "v^2 + v + 1", "--where", "w^2 + w + v"]), 15);
    let ran = run(&["factor", "-e", "x^2 + w", "--mod", "5", "--where", "w^2 + 1"]);
    assert!(ran.status == 0 && ran.err.contains("reducible"), "{}", ran.err);
}

#[test]
fn a_rank_that_falls_only_modulo_the_prime() {
    // Every point of the prime's own field is a zero of the corner.
    assert_eq!(ok(&["rank", "-e", "[[x^3 - x, 0], [0, y^3 - y]]", "--mod", "3"]), "2");
    let matrix = "[[x + y, 1, x], [x^3 + y^3, (x + y)^2, x*(x + y)^2], [1, 1, 1]]";
    assert_eq!([ok(&["rank", "-e", matrix]), ok(&["rank", "-e", matrix, "--mod", "3"])], ["3", "2"]);
    assert_eq!(ok(&["nullspace", "-e", "[[x + 1, x^2 + 1], [1, x + 1]]", "--mod", "2"]), "[[x + 1, 1]]");
}

#[test]
fn interpolation_modulo_the_prime_alone_agrees_with_other_methods() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut linear = || {
        let [a, b, c] = [(); 3].map(|()| random.i64(-1 << 40..1 << 40));
        format!("({a}*x + ({b})*y + ({c}))")
    };
    let matrix = nested(&square(14, |_, _| linear()));
    let mut poly = || Vec::from_iter((0..8).map(|k| format!("{}*t^{k}", linear()))).join(" + ");
    let (f, g) = (poly(), poly());
    let (both, side) = (format!("{f}, {g}"), format!("{:?}", [[1]; 14]));
    for prime in ["67", "257", "32003", "536870909"] {
        let jobs: [&[&str]; 5] = [
            &["det", "-e", &matrix],
            &["charpoly", "-e", &matrix, "--var=t"],
            &["solve", "-e", &matrix, "-e", &side],
            &["resultant", "-e", &both, "--var=t"],
            &["discriminant", "-e", &f, "--var=t"],
        ];
        for job in jobs {
            let modular = [job, &["--mod", prime]].concat();
            let reduced = run_with_input(&["eval", "-", "--mod", prime], ok(job).as_bytes());
            assert!(ok(&modular) == reduced.out.trim_end(), "{} modulo {prime}", job[0]);
        }
        let plan = ok(&["det", "-e", &matrix, "--mod", prime, "--method=newton", "--plan"]);
        let primes = plan.lines().find(|line| line.trim_start().starts_with("primes")).unwrap();
        assert_eq!(primes.split_whitespace().last(), Some("1"), "{plan}");
    }
}

#[test]
fn a_check_finds_points_where_factors_vanish_on_the_whole_field() {
    let coefficients = (0..7).map(|k| format!("({}*a + {}*b + {k})*x^{k}", 20 + k * k, 31 - 3 * k));
    let poly = format!("(a^67 - a)*({})", Vec::from_iter(coefficients).join(" + "));
    let entry = |i: usize, j: usize| format!("({}*a + {}*b + {})/(a^67 - a)", 7 * i * i + j, i * j * j + 29, i + 30);
    let matrix = nested(&square(16, entry));
    for job in [&["discriminant", "-e", &poly, "--var=x"][..], &["det", "-e", &matrix]] {
        let [newton, bareiss] =
            ["--method=newton", "--method=bareiss"].map(|method| ok(&[job, &["--mod=67", method]].concat()));
        assert!(newton == bareiss, "{}", job[0]);
    }
}

#[test]
fn long_factors_in_several_variables_cancel() {
    let [f, g, h] = ["(x + 2*y + 3*z + 1)^13 + x*y", "(x - y + 5*z + 2)^4 + z", "(3*x + y - z + 7)^4 + y"];
    for prime in ["--mod=3", "--mod=32003", "--mod=2305843009213693951"] {
        let [above, below] = [g, h].map(|other| expanded(&format!("({f})*({other})")));
        let cancelled = ok(&["cancel", "-e", &format!("({above})/({below})"), prime]);
        assert_eq!(cancelled, ok(&["cancel", "-e", &format!("({g})/({h})"), prime]));
    }
}

#[test]
fn fractions_over_extensions() {
    let [f, g, h] = ["(x + w*y + z + 1)^3 + w^2*x*y", "(x - y + w*z)^2 + w", "w*x^2 + y*z - w^2"];
    let [f, h] = [f, h].map(|text| format!("2*({text}) + 4*u*x"));
    let (f, h) = (f.as_str(), h.as_str());
    for domain in [
        ["--mod=3", "--where=w^3 + 2*w + 1", "--where=u - w"],
        ["--mod=223", "--where=w^3 + 7*w + 1", "--where=u - 1"],
        ["--mod=7", "--where=w^2 + 1", "--where=u^2 - w - 2"],
        ["--mod=2305843009213693951", "--where=w^3 - 5", "--where=u - 1"],
    ] {
        let within = |command: &str, text: &str| ok(&[&[command, "-e", text], &domain[..]].concat());
        let [above, below] = [g, h].map(|other| within("cancel", &format!("({f})*({other})")));
        let quotient = within("cancel", &format!("({above})/({below})"));
        assert_eq!(within("cancel", &format!("({quotient})*({h})")), within("cancel", g));
        // The norm of a product of conjugates has each factor more than once.
        let inverse = within("cancel", "1/(x^2 + w*x + w^3*x + w^4)");
        assert_eq!(within("cancel", &format!("({inverse})*(x + w)*(x + w^3)")), "1");
        let matrix = format!("[[{above}, {below}, {f}], [x, w*y, 1]]");
        let null = within("nullspace", &matrix);
        let column = format!("[[{}]]", null.trim_matches(['[', ']']).replace(", ", "], ["));
        assert_eq!(ok(&[&["multiply", "-e", &matrix, "-e", &column], &domain[..]].concat()), "[[0], [0]]");
    }
}

#[test]
fn forms_over_an_extension_that_no_word_holds() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut matrix = |height: usize, width: usize| {
        let mut entry = || format!("{}*w + {}", random.i64(-9..9), random.i64(-9..9));
        let rows = (0..height).map(|_| Vec::from_iter((0..width).map(|_| entry())).join(", "));
        format!("[[{}]]", Vec::from_iter(rows).join("], ["))
    };
    let low_rank = ok(&["multiply", "-e", &matrix(6, 4), "-e", &matrix(4, 7)]);
    // The second relation is reducible.
    for relation in ["--where=w^2 + 1", "--where=w^2 - 4"] {
        for command in ["rank", "rref", "nullspace"] {
            let arguments = [command, "-e", &low_rank, "--mod=2305843009213693951", relation];
            assert_eq!(ok(&arguments), ok(&[&arguments[..], &["--method=bareiss"]].concat()));
        }
    }
}

#[test]
fn a_quotient_keeps_its_number_when_its_parts_cancel() {
    let domain = ["--mod=101", "--where=w^2 + 18*w + 19"];
    let matrix = "[[1, 1, 0, 0], [0, 1, 5*w^2, 0], [0, 0, 1, 0], [4 + w*a^2, 0, 0, a + w]]";
    let inverse = ok(&[&["inverse", "-e", matrix], &domain[..]].concat());
    let product = ok(&[&["multiply", "-e", matrix, "-e", &inverse], &domain[..]].concat());
    assert_eq!(product, "[[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]");
}

#[test]
fn a_null_vector_beside_zero_divisors_has_a_plain_last_entry() {
    let arguments = ["nullspace", "-e", "[[b^2*w + b, a*b^2 + 2*a*b]]", "--mod=3", "--where=w^3 - w"];
    assert_eq!(ok(&arguments), "[[a*b^2*w^2 + 2*a*b^2 + 2*a*b*w + a, b + 1]]");
}
