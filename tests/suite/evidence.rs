//! Structured inputs whose bounds are hopeless. Each expected value is a closed form, or comes from a method that uses
//! no structure.

use crate::harness::*;
use crate::naive::{nested, square};
use num_bigint::BigInt;
use polydet::{Certainty, Method};

fn charpoly_in(text: &str, Setup { engine, .. }: &Setup) -> (String, Certainty, String) {
    let outcome = engine.charpoly(&square_matrix(text, engine).unwrap(), "x").unwrap();
    let (certainty, plan) = (outcome.certainty(), outcome.plan().to_string());
    (printed(outcome.into_value().unwrap(), engine).unwrap(), certainty, plan)
}

/// The output of a job that says that it is probable.
fn probable(args: &[&str]) -> String {
    let ran = run(args);
    assert!(ran.err.contains("probable, not proved"), "{}", ran.err);
    ran.out.trim().into()
}

fn proved(args: &[&str]) -> String {
    let ran = run(args);
    assert!(ran.status == 0 && !ran.err.contains("probable"), "{}", ran.err);
    ran.out.trim().into()
}

fn sum(terms: impl Iterator<Item = String>) -> String {
    Vec::from_iter(terms).join(" + ")
}

fn pascal(n: usize) -> Vec<Vec<BigInt>> {
    let mut rows = vec![vec![BigInt::from(1); n]; n];
    (1..n).for_each(|i| (1..n).for_each(|j| rows[i][j] = &rows[i - 1][j] + &rows[i][j - 1]));
    rows
}

fn chebyshev(n: usize, var: &str) -> String {
    let step = |(a, b): (String, String), _| (b.clone(), expanded(&format!("2*{var}*({b}) - ({a})")));
    (0..n).fold(("1".into(), var.into()), step).0
}

#[test]
fn minors_win_the_race_where_terms_cancel() {
    // A cycle's spanning trees each leave out one edge.
    let n = 30;
    let laplacian = square(n, |i, j| match i.abs_diff(j) {
        0 => format!("w{i} + w{}", i + 1),
        1 => format!("-w{}", i.max(j)),
        _ => "0".into(),
    });
    let tree = |gone: usize| Vec::from_iter((0..=n).filter(|&k| k != gone).map(|k| format!("w{k}"))).join("*");
    assert_eq!(proved(&["det", "-e", &nested(&laplacian)]), expanded(&sum((0..=n).map(tree))));
    let vandermonde = nested(&square(5, |i, j| format!("(x^{} + x)^{j}", 1_000_000 * i)));
    let gaps = (0..5).flat_map(|i| (0..i).map(move |j| format!("(x^{} - x^{})", 1_000_000 * i, 1_000_000 * j)));
    assert_eq!(proved(&["det", "-e", &vandermonde]), expanded(&Vec::from_iter(gaps).join("*")));
}

/// With all the power sums equal to t, Newton's determinant is t·(t + 1)…(t + n − 1). Its coefficients pass through
/// several lengths.
#[test]
fn long_coefficients_of_minors() {
    let (n, folder) = (32, tempfile::tempdir().unwrap());
    let path = folder.path().join("result").to_str().unwrap().to_owned();
    for scale in ["1", "-3^9", "2^62", "2^70"] {
        let entry = |i: usize, j: usize| {
            if j <= i { format!("p{}", i - j) } else { format!("-({scale})*{}", j * usize::from(j == i + 1)) }
        };
        proved(&["det", "-e", &nested(&square(n, entry)), "--output", &path]);
        let at = Vec::from_iter((0..n).map(|k| format!("p{k}=5"))).join(",");
        let rising = Vec::from_iter((0..n).map(|k| format!("(5 + ({scale})*{k})"))).join("*");
        assert_eq!(ok(&["eval", &path, "--at", &at]), expanded(&rising));
    }
}

#[test]
fn a_zero_is_proved_by_structure_or_said_to_be_probable() {
    let skew = square(15, |i, j| format!("{}*s{}_{}", (i as i64 - j as i64).signum(), i.min(j), i.max(j)));
    assert_eq!(proved(&["det", "-e", &nested(&skew)]), "0");
    assert_eq!(proved(&["det", "-e", &nested(&square(30, |i, j| format!("a{i} + b{j}")))]), "0");
    let dependent = |i: usize, j: usize| if i < 17 { format!("a{i}_{j}") } else { format!("a0_{j} - a9_{j}") };
    let dependent = nested(&square(18, dependent));
    assert_eq!(probable(&["det", "-e", &dependent]), "0");
    assert_eq!(json(&["det", "--summary", "-e", &dependent])["certainty"], "probable");
    fails(&["det", "--prove", "--memory", "200M", "-e", &dependent], 3, "budget");
    assert!(ok(&["det", "--plan", "-e", &dependent]).contains("probed rank:           17"));
}

#[test]
fn few_terms_are_found_at_every_level() {
    let rank_one = nested(&square(24, |i, j| format!("(2^70*u{i} - 1/3)*v{j}")));
    let expected = expanded(&format!("x^24 - x^23*({})", sum((0..24).map(|i| format!("(2^70*u{i} - 1/3)*v{i}")))));
    for setup in setups(&[Method::Auto]) {
        assert_eq!(charpoly_in(&rank_one, &setup).0, expected, "{}", describe(&setup));
    }
}

/// Chebyshev's polynomials commute, so the curve is T₇₁(u) = T₇₀(v).
#[test]
fn a_sparse_resultant_is_probable_unless_a_proof_is_wanted() {
    // The proof must take over a second even on the widest lanes.
    let pair = format!("{} - u, {} - v", chebyshev(80, "x"), chebyshev(81, "x"));
    let expected = expanded(&format!("2^{}*({} - ({}))", 79 * 80, chebyshev(80, "v"), chebyshev(81, "u")));
    let args = ["resultant", "--var", "x", "-e", &pair];
    let found = probable(&args);
    assert!(found == expected || found == expanded(&format!("-({expected})")));
    assert_eq!(proved(&[&args[..], &["--prove"]].concat()), found);
    let plan = ok(&[&args[..], &["--plan"]].concat());
    assert!(plan.contains("degree bounds") && plan.contains("probed terms:          82"), "{plan}");

    let folder = tempfile::tempdir().unwrap();
    let dir = folder.path().to_str().unwrap();
    ["0/2", "1/2"].into_iter().for_each(|shard| _ = ok(&[&args[..], &["--work-dir", dir, "--shard", shard]].concat()));
    assert_eq!(ok(&["merge", dir]), found);
}

/// A shift does not change a Vandermonde determinant, so this one and its corner's cofactor are constants.
#[test]
fn low_degrees_are_probed() {
    let (n, corner) = (16, "(x + y + z + 2)^22");
    let entry = |i: usize, j: usize| format!("(x*y*z + {i})^{j} + {}*{corner}", u8::from(i + j == 2 * n - 2));
    let factorials = |count: usize| (1..count).flat_map(|k| 1..=k).fold(BigInt::from(1), |product, k| product * k);
    let args = ["det", "-e", &nested(&square(n, entry))];
    assert_eq!(ok(&args), expanded(&format!("{} + {}*{corner}", factorials(n), factorials(n - 1))));
}

#[test]
fn small_integers_stop_the_primes_early() {
    let large = nested(&pascal(260));
    let ran = run_with_input(&["det", "-", "--method", "multimodular"], large.as_bytes());
    assert!(ran.out.trim() == "1" && ran.err.contains("stopped early"), "{}", ran.err);
    // Here the proof takes less than a second.
    assert_eq!(proved(&["det", "-e", &nested(&pascal(50))]), "1");
}

#[test]
fn structured_characteristic_polynomials_are_proved() {
    let mut random = fastrand::Rng::with_seed(17);
    let [left, right] = [(); 2].map(|()| square(200, |_, _| random.i64(-99..100)));
    let low_rank = |rank: usize| square(200, |i, j| (0..rank).map(|k| left[i][k] * right[j][k]).sum::<i64>());
    let parents = Vec::from_iter((0..300).map(|k| random.usize(..k.max(1))));
    let cases = [
        ("probed rank", nested(&low_rank(25))),
        (
            "probed",
            nested(
                &low_rank(2).iter().map(|row| Vec::from_iter(row.iter().map(|a| format!("{a}/6")))).collect::<Vec<_>>(),
            ),
        ),
        ("probed minimal degree", nested(&square(256, |i, j| u8::from((i ^ j).count_ones() == 1)))),
        // Jordan blocks of order three, in a basis that hides them.
        (
            "probed minimal degree",
            nested(&square(243, |i, j| {
                let factor = |digit: usize| [[1, 1, 0], [-1, 2, 1], [1, 0, 0]][i / digit % 3][j / digit % 3];
                let others_agree = |digit: usize| i - i / digit % 3 * digit == j - j / digit % 3 * digit;
                [1, 3, 9, 27, 81].into_iter().filter(|&digit| others_agree(digit)).map(factor).sum::<i64>()
            })),
        ),
        (
            "newton",
            nested(&square(300, |i, j| if i != j && (parents[i] == j || parents[j] == i) { 2 + i % 5 } else { 0 })),
        ),
    ];
    for (mechanism, text) in cases {
        let expected = charpoly_in(&text, &setup(Method::Hessenberg)).0;
        for setup in setups(&[Method::Auto]) {
            let (found, certainty, plan) = charpoly_in(&text, &setup);
            assert!(found == expected && certainty == Certainty::Proved, "{mechanism}: {}", describe(&setup));
            assert!(plan.contains(mechanism), "{mechanism}: {plan}");
        }
    }
}

/// The probes' prime divides what makes these matrices less special than they seem.
#[test]
fn a_misleading_probe_costs_only_time() {
    let prime = i64::from(polydet::internal::primes(1).next().unwrap());
    let seeming_rank_one =
        square(200, |i, j| (i as i64 + 1) * (j as i64 + 2) + prime * ((i * j * j + i * i) % 11) as i64);
    let seeming_cube = square(256, |i, j| i64::from((i ^ j).count_ones() == 1) + prime * i64::from(i + j == 7));
    for text in [nested(&seeming_rank_one), nested(&seeming_cube)] {
        assert_eq!(charpoly_in(&text, &setup(Method::Auto)).0, charpoly_in(&text, &setup(Method::Hessenberg)).0);
    }
}

#[test]
fn a_job_that_is_too_large_is_still_refused_with_its_size() {
    fails(&["det", "-e", &nested(&square(16, |i, j| format!("a{i}_{j}")))], 3, "PiB of memory");
}

/// The residue at k is (−1)ⁿ⁻ᵏ/(k!·(n − k)!).
#[test]
fn three_hundred_poles() {
    let n = 300;
    let found =
        ok(&["apart", "-e", &format!("1/({})", Vec::from_iter((0..=n).map(|k| format!("(x - {k})"))).join("*"))]);
    let factorial = |k: usize| (1..=k).fold(BigInt::from(1), |product, k| product * k);
    assert_eq!(found.matches('x').count(), n + 1);
    for k in [1, 150, 299] {
        assert!(found.contains(&format!("1/({}*(x - {k}))", factorial(k) * factorial(n - k))), "{k}");
    }
}

#[test]
fn many_repeated_poles_with_and_without_a_parameter() {
    for shift in ["1/2", "a"] {
        let poles = Vec::from_iter((0..26).map(|k| format!("(3*x - {k} - {shift})^{}", 1 + usize::from(k % 9 == 0))));
        let quotient = format!("(x^33 + 1)/(x^2*(x^2 + 1)*{})", poles.join("*"));
        let at = |text: &str| ok(&["eval", "-e", &format!("{text} + a"), "--at", "x=1000,a=77"]);
        assert_eq!(at(&ok(&["apart", "--var", "x", "-e", &quotient])), at(&quotient));
    }
}

#[test]
fn factors_of_coefficients_keep_their_order() {
    let found = ok(&["apart", "--var", "x", "-e", "1/((x-a)*(x-b)^2*(x-c))"]);
    assert!(found.contains("- 1/((b - c)*(a - b)*(b - x)^2)"), "{found}");
}
