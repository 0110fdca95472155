//! Rational functions from a user's own code.

use crate::harness::*;
use num_bigint::BigInt;
use polydet::{BlackBox, Certainty, Engine, ErrorKind, Expression, Job, Method, Options, Residues, Shard, WorkDir};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

fn reconstructed(black_box: &BlackBox, engine: &Engine) -> Vec<String> {
    let outcome = engine.reconstruct(black_box).unwrap();
    assert_eq!(outcome.certainty(), Certainty::Probable);
    outcome.into_value().unwrap().iter().map(ToString::to_string).collect()
}

fn lowest_terms(numerator: &str, denominator: &str) -> String {
    Expression::quotient(&numerator.parse().unwrap(), &denominator.parse().unwrap()).unwrap().to_string()
}

#[test]
fn every_operation_gives_its_formula_at_every_level() {
    let black_box = BlackBox::new(&["y", "x10", "x2"], |z| {
        let (y, u, v) = (z[0], z[1], z[2]);
        let mut sum = y.pow(0);
        sum += u;
        sum *= -7;
        sum /= v - 2;
        sum -= 3 / y;
        let huge = y.constant(BigInt::from(3).pow(200));
        vec![sum, (u * u - v * v) / (u + v), y - y, huge / 10 - y.pow(70), -(y * i64::MIN), 5 - 2 * v / (1 + u)]
    });
    let expected = [
        lowest_terms("-7*(1 + x10)*y - 3*(x2 - 2)", "y*(x2 - 2)"),
        lowest_terms("x10 - x2", "1"),
        "0".into(),
        lowest_terms("3^200 - 10*y^70", "10"),
        lowest_terms("2^63*y", "1"),
        lowest_terms("5 + 5*x10 - 2*x2", "1 + x10"),
    ];
    for setup in setups(&[Method::Auto]) {
        assert_eq!(reconstructed(black_box.as_ref().unwrap(), &setup.engine), expected, "{}", describe(&setup));
    }
}

#[test]
fn an_elimination_may_pass_over_pivots_that_vanish() {
    fn determinant<'a>(z: &[Residues<'a>]) -> Vec<Residues<'a>> {
        let mut rows = [[z[0] - z[0], z[0], z[1]], [z[1], z[0] + 1, z[0].constant(2)], [z[0], z[1], z[0] * z[1]]];
        let mut product = z[0].constant(1);
        for k in 0..3 {
            let pivot = (k..3).find(|&i| !rows[i][k].is_zero()).unwrap();
            rows.swap(k, pivot);
            product *= if pivot == k { rows[k][k] } else { -rows[k][k] };
            for i in k + 1..3 {
                let factor = rows[i][k] / rows[k][k];
                rows[i] = [0, 1, 2].map(|j| rows[i][j] - factor * rows[k][j]);
            }
        }
        vec![product]
    }
    let found = reconstructed(&BlackBox::new(&["x", "y"], determinant).unwrap(), &setup(Method::Auto).engine);
    assert_eq!(found, [det("[[0, x, y], [y, x + 1, 2], [x, y, x*y]]")]);
}

/// With this many terms, two monomials have the same value at most points modulo a prime of the lanes.
#[test]
fn fifty_thousand_terms_come_back() {
    let black_box = BlackBox::new(&["a", "b", "c", "d", "e"], |z| {
        vec![(1 + z[0] + z[1] + z[2] + z[3] + z[4]).pow(20) / (z[3] - z[1] + z[0] * z[2])]
    });
    let found = reconstructed(&black_box.unwrap(), &setup(Method::Auto).engine);
    assert!(found == [lowest_terms("(1 + a + b + c + d + e)^20", "d - b + a*c")]);
}

#[test]
fn what_is_no_rational_function_is_an_error() {
    let engine = setup(Method::Auto).engine;
    let calls = AtomicUsize::new(0);
    for black_box in [
        BlackBox::new(&["x"], |z| vec![1 / (z[0] - z[0])]),
        BlackBox::new(&["x"], move |z| vec![z[0]; 1 + calls.fetch_add(1, Relaxed)]),
        BlackBox::new(&["x"], |z| vec![z[0].pow(1_000_000)]),
    ] {
        assert_eq!(engine.reconstruct(&black_box.unwrap()).err().unwrap().kind(), ErrorKind::Limit);
    }
    for names in [&[][..], &["x", "x"], &["a b"]] {
        assert_eq!(BlackBox::new(names, |z| z.to_vec()).err().unwrap().kind(), ErrorKind::Input);
    }
    let mut options = Options::default();
    options.prove = true;
    assert!(engine.with_options(&options).reconstruct(&BlackBox::new(&["x"], |z| z.to_vec()).unwrap()).is_err());
}

#[test]
fn shards_leave_the_merge_only_its_check_and_functions_are_told_apart() {
    let (engine, folder, calls) =
        (setup(Method::Auto).engine, tempfile::tempdir().unwrap(), Arc::new(AtomicUsize::new(0)));
    let with_offset = |offset: i64| {
        let calls = calls.clone();
        BlackBox::new(&["x", "y", "z"], move |z| {
            calls.fetch_add(1, Relaxed);
            vec![(offset + z[0] + z[1] + z[2]).pow(30) / (z[0] - z[1])]
        })
        .unwrap()
    };
    let job = Job { arguments: vec!["a power".into()], input: Vec::new() };
    let keeping = |shard| engine.with_work_dir(WorkDir::open(folder.path(), &job, shard).unwrap());
    for index in 0..2 {
        assert!(keeping(Some(Shard::new(index, 2).unwrap())).reconstruct(&with_offset(1)).unwrap().is_finished_shard());
    }
    assert!(calls.swap(0, Relaxed) > 200);
    assert_eq!(reconstructed(&with_offset(1), &keeping(None)), [lowest_terms("(1 + x + y + z)^30", "x - y")]);
    assert!(calls.load(Relaxed) <= 17, "{calls:?}");
    assert_eq!(reconstructed(&with_offset(2), &keeping(None)), [lowest_terms("(2 + x + y + z)^30", "x - y")]);
}

#[test]
fn a_solution_of_too_high_a_degree_is_left_to_another_method() {
    let command = ["solve", "-e", "[[x^100000, 1], [1, x]]", "-e", "[1, 0]"];
    fails(&[&command[..], &["--method", "reduced"]].concat(), 3, "use --method auto");
    assert_eq!(ok(&command), "[[(x)/(x^100001 - 1)], [(-1)/(x^100001 - 1)]]");
}

#[test]
fn bounds_prove_polynomials_and_wrong_bounds_are_an_error() {
    let powers = BlackBox::new(&["y", "x"], |z| vec![(z[0] - 3 * z[1] + 1).pow(40), z[0] * z[1], z[0] - z[0]]).unwrap();
    let expected = [lowest_terms("(y - 3*x + 1)^40", "1"), "x*y".into(), "0".into()];
    for setup in setups(&[Method::Auto]) {
        let outcome = setup.engine.reconstruct(&powers.clone().with_bounds(40, 93)).unwrap();
        assert_eq!(outcome.certainty(), Certainty::Proved);
        assert_eq!(Vec::from_iter(outcome.into_value().unwrap().iter().map(ToString::to_string)), expected);
    }
    let engine = setup(Method::Auto).engine;
    let long = BlackBox::new(&["x"], |z| vec![z[0].pow(3000) - 2]).unwrap().with_bounds(3000, 2);
    assert_eq!(engine.reconstruct(&long).unwrap().into_value().unwrap()[0].to_string(), "x^3000 - 2");
    let fraction = BlackBox::new(&["x"], |z| vec![1 / (z[0] + 5)]).unwrap();
    let nowhere = BlackBox::new(&["x"], |z| vec![1 / (z[0] - z[0])]).unwrap();
    for (black_box, degree, bits) in
        [(&powers, 39, 93), (&powers, 40, 20), (&powers, 0, 0), (&fraction, 9, 9), (&nowhere, 9, 9)]
    {
        let error = engine.reconstruct(&black_box.clone().with_bounds(degree, bits)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input, "{error}");
    }
}
