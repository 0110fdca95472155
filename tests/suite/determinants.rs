//! Determinants in one variable.

use crate::harness::*;
use crate::naive::{self, Naive, X, nested, square};
use num_bigint::BigInt;
use polydet::{Expression, Method};

const METHODS: [Method; 7] = [
    Method::Auto,
    Method::Newton,
    Method::Lagrange,
    Method::Vandermonde,
    Method::Minors,
    Method::Bareiss,
    Method::Krylov,
];

#[track_caller]
fn agree(matrices: impl IntoIterator<Item = Vec<Vec<Naive>>>) {
    let setups = setups(&METHODS);
    for matrix in matrices {
        let (text, expected) = (nested(&matrix), naive::det(&matrix).to_string());
        for setup in &setups {
            assert_eq!(det_in(&text, setup).unwrap(), expected, "{} on {text}", describe(setup));
        }
    }
}

#[test]
fn suzukis_d8() {
    let d8 = expanded("x^4*(x-1)^4*(x+1)^2*(x^6+x^5+3*x^4+x^3+3*x^2+x+1)");
    assert_eq!(ok(&["pollaczek", "8"]), d8);
    let matrix = ok(&["pollaczek", "8", "--matrix"]);
    assert!(matrix.starts_with("[[x, x, x, x], [x^2, x^3, x, x^2], [x^2, x, x^5, x^4], [x, x^3, x^5, x^7], ["));
    assert_eq!(matrix.matches('[').count(), 1 + 8);
}

#[test]
fn the_five_minors_of_53() {
    let known = [
        (1378, 52, 1327, 62762246),
        (2054, 65, 1982, 306699209),
        (2730, 78, 2647, 671371978),
        (3406, 91, 3302, 618921186),
        (4082, 104, 3965, 950151347),
    ];
    let (minors, modulus) = (ok(&["pollaczek", "53", "--minors", "5"]), BigInt::from(1_000_000_007));
    assert_eq!(minors.lines().count(), 5);
    for (line, (degree, lowest, count, at_two)) in minors.lines().zip(known) {
        let terms = line.parse::<Expression>().unwrap().numerator();
        assert_eq!((terms[0].1[0], terms[count - 1].1[0], terms.len()), (degree, lowest, count));
        let value: BigInt = terms.iter().map(|(coefficient, exponents)| coefficient << exponents[0]).sum();
        assert_eq!((value % &modulus + &modulus) % &modulus, at_two.into());
    }
}

#[test]
fn random_dense_sparse_and_wide_matrices() {
    let mut random = fastrand::Rng::with_seed(1);
    agree((0..40).map(|case| {
        let (n, zeros, bits) = (case % 8, random.u32(..7), [1, 8, 64, 300][random.usize(..4)]);
        square(n, |_, _| {
            if random.u32(..10) < zeros { Naive::default() } else { Naive::random(&mut random, &[X], 4, 3, bits) }
        })
    }));
}

#[test]
fn singular_matrices_and_zero_rows() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut block = |rows: usize, columns: usize| {
        (0..rows)
            .map(|_| (0..columns).map(|_| Naive::random(&mut random, &[X], 2, 2, 5)).collect())
            .collect::<Vec<Vec<_>>>()
    };
    let mut zero_row = block(5, 5);
    zero_row[3].fill(Naive::default());
    agree([zero_row, naive::product(&block(6, 5), &block(5, 6)), naive::product(&block(9, 2), &block(2, 9))]);
}

#[test]
fn coefficients_that_are_multiples_of_the_first_primes() {
    let mut random = fastrand::Rng::with_seed(3);
    let primes: Vec<Naive> = [1, 8, 16]
        .into_iter()
        .flat_map(|radix| polydet::internal::primes(radix).take(3))
        .map(Naive::constant)
        .collect();
    agree([3, 5, 6].map(|n| {
        square(n, |i, j| {
            let multiple =
                primes.iter().fold(Naive::random(&mut random, &[X], 3, 3, 4), |product, prime| product.times(prime));
            multiple.plus(&Naive::constant(i64::from(i + j + 1 == n)))
        })
    }));
}

/// At x = 0, 1, 2, … one leading minor after another vanishes, in that lane alone; the last matrix is singular at ±1.
#[test]
fn pivots_that_vanish_at_single_points() {
    let x_minus = |k: usize| Naive::power(X, 1).plus(&Naive::constant(-(k as i64)));
    let shifted = square(9, |i, j| if i == j { x_minus(i) } else { Naive::constant(i64::from(i > j || j == i + 4)) });
    agree([shifted, square(6, |i, j| Naive::power(X, (i * j) as u64))]);
}

#[test]
fn hadamard_matrices_meet_the_bound() {
    for (n, setup) in
        [4usize, 16, 64].into_iter().flat_map(|n| setups(&METHODS[..3]).into_iter().map(move |setup| (n, setup)))
    {
        let sign = |i: usize, j: usize| if (i & j).count_ones().is_multiple_of(2) { "" } else { "-" };
        let matrix = nested(&square(n, |i, j| format!("{}x^{}", sign(i, j), i % 3 + j % 2)));
        let degree: usize = (0..n).map(|k| k % 3 + k % 2).sum();
        assert_eq!(det_in(&matrix, &setup).unwrap(), format!("{}*x^{degree}", BigInt::from(n).pow(n as u32 / 2)));
    }
}

#[test]
fn high_degrees_go_through_ntts() {
    let mut random = fastrand::Rng::with_seed(4);
    let setups = setups(&[Method::Newton]);
    for (stride, shift) in [(1, 0), (3, 1), (2, 1), (6, 5)] {
        let matrix = square(3, |i, j| {
            let dense =
                Naive::random(&mut random, &[X], 900, 40, 40).0.into_iter().map(|(e, c)| (e.map(|e| e * stride), c));
            Naive(dense.collect()).times(&Naive::power(X, shift * ((i + j) % 2) as u64 * stride / 2))
        });
        let (text, expected) = (nested(&matrix), naive::det(&matrix).to_string());
        assert!(ok(&["det", "-e", &text, "--plan", "--method", "newton"]).contains("NTT length"));
        setups.iter().for_each(|setup| assert!(det_in(&text, setup).unwrap() == expected, "{}", describe(setup)));
    }
}

#[test]
fn the_grammar() {
    assert_eq!(det("[]"), "1");
    assert_eq!(det("[[0]]"), "0");
    assert_eq!(det("[[ -(x - 1)^2*(x + 1)/2 ]]"), "-1/2*x^3 + 1/2*x^2 + 1/2*x - 1/2");
    assert_eq!(det("[[-x^2, 2^3^2], [1/2/4, 2*-x]]"), "2*x^3 - 64");
    assert_eq!(det("[[x/2, 1.5e-1], [x*x + x^2, x^(4/2)]]"), "1/2*x^3 - 3/10*x^2");
    assert_eq!(det("[[x^1000000000 + 1, 1], [1, x^1000000000]]"), "x^2000000000 + x^1000000000 - 1");
    assert_eq!(det("[[a10, a2], [a9, B]]"), "B*a10 - a2*a9");
}

#[test]
fn an_early_stop_gives_the_same_result_with_fewer_primes() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut triangle = |lower: bool| {
        square(6, |i, j| {
            if i == j {
                Naive::power(X, 1).plus(&Naive::constant(1))
            } else if (i > j) == lower {
                Naive::random(&mut random, &[X], 1, 2, 90)
            } else {
                Naive::default()
            }
        })
    };
    let text = nested(&naive::product(&triangle(true), &triangle(false)));
    let ran = run(&["det", "-e", &text, "--early-stop", "--method", "newton"]);
    assert_eq!(ran.out.trim(), expanded("(x + 1)^12"));
    assert!(ran.err.contains("not proved"), "{}", ran.err);
}

#[test]
fn the_lifted_series_agrees_with_interpolation() {
    let mut random = fastrand::Rng::with_seed(77);
    let (n, x) = (21, Naive::power(X, 1));
    let dense = square(n, |_, _| Naive::random(&mut random, &[X], 2, 5, 40).plus(&x));
    // The constant matrix is singular in the second; the third has one invariant factor many times.
    let mut singular = dense.clone();
    singular[1] = dense[0].iter().zip(&dense[1]).map(|(above, own)| above.clone().plus(&own.times(&x))).collect();
    let repeated = square(n, |i, j| if i == j { x.clone().plus(&Naive::power(X, 2)) } else { Naive::power(X, 2) });
    for (matrix, interpolates) in [(dense, false), (singular, false), (repeated, true)] {
        let text = nested(&matrix);
        let expected = det_in(&text, &setup(Method::Newton)).unwrap();
        for setup in setups(&[Method::Krylov]) {
            assert_eq!(det_in(&text, &setup).unwrap(), expected, "{}", describe(&setup));
        }
        let ran = run_with_input(&["det", "-", "--method", "krylov", "--timings"], text.as_bytes());
        assert_eq!(ran.err.contains("interpolation"), interpolates, "{}", ran.err);
    }
}

/// The exponents of a group's determinant, and of matrices that are graded like one, obey congruences.
#[test]
fn congruences_among_exponents_thin_out_the_points() {
    let cases = [
        square(7, |i, j| format!("c{}", (7 + j - i) % 7)),
        square(6, |i, j| format!("{}*c{}/5", 1 + i * j % 4, (i + j) % 6)),
        square(9, |i, j| {
            format!("g{}", (i / 3 + j / 3) % 3 * 3 + (i + j) % 3).replace("g8", "0").replace("g7", "2^70*g0^3*g7")
        }),
        square(5, |i, j| format!("({} + x^5 - y*x^4 + z^2*x^3)*x^{}", i * i + 3 * j, (5 + j - i) % 5)),
    ];
    for matrix in cases {
        let (text, minors) = (nested(&matrix), setup(Method::Minors));
        let expected = det_in(&text, &minors).unwrap();
        for mut setup in setups(&[Method::Newton]) {
            setup.engine = polydet::internal::in_small_pieces(&setup.engine);
            assert!(det_in(&text, &setup).unwrap() == expected, "{} on {text}", describe(&setup));
        }
    }
    // At a prime order every monomial that obeys the congruence occurs: (C(21, 10) + 10) / 11 of them.
    let circulant = nested(&square(11, |i, j| format!("c{}", (11 + j - i) % 11)));
    assert!(ok(&["det", "-e", &circulant, "--method", "newton", "--plan", "--threads", "1"]).contains("congruences"));
    assert_eq!(json(&["det", "-e", &circulant, "--method", "newton", "--summary", "--threads", "1"])["terms"], 32066);
}

#[test]
fn a_symmetry_halves_the_work_and_keeps_the_result() {
    for entry in [|i: usize, j: usize| format!("t{}/3", i.abs_diff(j)), |i, j| format!("x*c{}", (10 + j - i) % 10)] {
        let text = nested(&square(10, entry));
        assert!(det_in(&text, &setup(Method::Auto)).unwrap() == det_in(&text, &setup(Method::Minors)).unwrap());
    }
}

#[test]
fn a_long_sparse_product_has_every_pair_of_terms() {
    let mut random = fastrand::Rng::with_seed(8);
    let [a, b] = [500, 700].map(|terms| Naive::random(&mut random, &[0, 1, 2, 4, 5], 9, terms, 40));
    let (point, matrix) = ("a=2,b=-3,c=5,x=7,y=1,z=-2", format!("[[{a}, 0], [1, {b}]]"));
    let at = |text: &str| {
        run_with_input(&["eval", "-", "--at", point], text.as_bytes()).out.trim().parse::<BigInt>().unwrap()
    };
    assert_eq!(at(&det(&matrix)), at(&a.to_string()) * at(&b.to_string()));
}

#[test]
fn dense_products_keep_the_estimate_of_bareiss_low() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut entry = || Vec::from_iter((0..700).map(|k| format!("{}*x^{k}", random.u16(1..)))).join("+");
    let rows = Vec::from_iter((0..5).map(|_| Vec::from_iter((0..5).map(|_| entry())).join(",")));
    let plan =
        run_with_input(&["det", "-", "--method=bareiss", "--plan"], format!("[[{}]]", rows.join("],[")).as_bytes());
    assert!(plan.out.lines().any(|line| line.contains("estimated time") && line.ends_with(" ms")), "{}", plan.out);
}
