//! Integer determinants, solving, characteristic polynomials and the exchange formats.

use crate::harness::*;
use crate::naive::{self, Naive, X, nested, square};
use num_bigint::BigInt;

use polydet::{Matrix, Method};

const DET_METHODS: [Method; 4] = [Method::Auto, Method::Bareiss, Method::Multimodular, Method::Hensel];
const CHARPOLY_METHODS: [Method; 7] = [
    Method::Auto,
    Method::Hessenberg,
    Method::Danilevsky,
    Method::Newton,
    Method::Minors,
    Method::Krylov,
    Method::Wiedemann,
];

type Square = Vec<Vec<Naive>>;

fn charpoly(text: &str, setup: &Setup) -> String {
    let engine = &setup.engine;
    printed(engine.charpoly(&square_matrix(text, engine).unwrap(), "x").unwrap().into_value().unwrap(), engine).unwrap()
}

fn diagonal(values: &[BigInt]) -> Square {
    square(values.len(), |i, j| if i == j { Naive::constant(values[i].clone()) } else { Naive::default() })
}

/// Applies random shears. If `similar`, each is undone on the other side, which keeps the characteristic polynomial;
/// either way the determinant is kept.
fn scrambled(mut matrix: Square, similar: bool, random: &mut fastrand::Rng) -> Square {
    let n = matrix.len();
    for _ in 0..if n > 1 { 4 * n } else { 0 } {
        let (i, factor) = (random.usize(..n), Naive::constant(random.i8(-3..=3)));
        let j = (i + random.usize(1..n)) % n;
        matrix[i] = matrix[i].iter().zip(&matrix[j]).map(|(own, other)| other.times(&factor).plus(own)).collect();
        let back = if similar { factor.negated() } else { Naive::constant(random.i8(-3..=3)) };
        matrix.iter_mut().for_each(|row| row[j] = row[i].times(&back).plus(&row[j]));
    }
    matrix
}

#[test]
fn determinants_with_known_invariant_factors() {
    let (mut random, setups) = (fastrand::Rng::with_seed(31), setups(&DET_METHODS));
    let primes: Vec<BigInt> = polydet::internal::primes(1).take(3).map(|prime| prime.into()).collect();
    let with =
        |n: usize, special: &[BigInt]| (0..n).map(|k| special.get(k).cloned().unwrap_or(1.into())).collect::<Vec<_>>();
    let cases = [
        with(1, &[(-7).into()]),
        with(20, &[]),
        with(12, &primes),
        with(9, &[&primes[0] * &primes[1], 0.into()]),
        with(35, &[0.into()]),
        with(14, &[0.into(), 0.into(), 0.into(), 5.into()]),
        vec![0.into(); 4],
        vec![6.into(); 24],
        (0..7).map(|_| naive::integer(&mut random, 400)).collect(),
    ];
    for factors in cases {
        let expected = factors.iter().product::<BigInt>().to_string();
        for text in [nested(&diagonal(&factors)), nested(&scrambled(diagonal(&factors), false, &mut random))] {
            setups
                .iter()
                .for_each(|setup| assert_eq!(det_in(&text, setup).unwrap(), expected, "{} on {text}", describe(setup)));
        }
    }
}

#[test]
fn random_hilbert_and_hadamard_determinants() {
    let (mut random, setups) = (fastrand::Rng::with_seed(32), setups(&DET_METHODS));
    let superfactorial = |n: u32| (1..n).map(|k| (1..=k).map(BigInt::from).product::<BigInt>()).product::<BigInt>();
    let mut cases = vec![
        (
            nested(&square(20, |i, j| format!("1/{}", i + j + 1))),
            format!("1/{}", superfactorial(40) / superfactorial(20).pow(4)),
        ),
        (nested(&square(64, |i, j| 1 - 2 * ((i & j).count_ones() as i32 % 2))), BigInt::from(64).pow(32).to_string()),
    ];
    for n in 0..10 {
        let matrix = square(n, |_, _| Naive::constant(naive::integer(&mut random, [2, 29, 200][n % 3])));
        cases.push((nested(&matrix), naive::det(&matrix).to_string()));
    }
    for (text, expected) in cases {
        setups.iter().for_each(|setup| assert_eq!(det_in(&text, setup).unwrap(), expected, "{}", describe(setup)));
    }
}

#[test]
fn a_large_matrix_by_every_modular_method() {
    let mut random = fastrand::Rng::with_seed(33);
    let mut matrix = square(230, |_, _| random.i32(-9..=9));
    let both = |matrix: &[Vec<i32>]| {
        [Method::Multimodular, Method::Hensel].map(|method| det_in(&nested(matrix), &setup(method)).unwrap())
    };
    let [first, second] = both(&matrix);
    assert!(first == second && first.len() > 300);
    assert!(
        ok(&["det", "-e", &nested(&matrix[..150].iter().map(|row| row[..150].to_vec()).collect::<Vec<_>>()), "--plan"])
            .contains("hensel")
    );
    matrix[229] = matrix[0].iter().zip(&matrix[100]).map(|(a, b)| a - 2 * b).collect();
    assert_eq!(both(&matrix), ["0", "0"]);
}

/// A few long entries are kept apart, wide ones take several primes in the base, and a long side outlasts the matrix.
#[test]
fn lifting_takes_entries_and_sides_of_uneven_lengths() {
    let (mut random, lifting) = (fastrand::Rng::with_seed(36), setups(&[Method::Hensel]));
    for (n, bits, outlier_bits, side_bits) in [(40, 6, 3000, 6), (36, 300, 300, 2), (33, 4, 4, 5000), (3, 14_000, 9, 9)]
    {
        let is_outlier = |i: usize, j: usize| (7 * i + 3 * j).is_multiple_of(301);
        let text = nested(&square(n, |i, j| {
            naive::integer(&mut random, if is_outlier(i, j) { outlier_bits } else { bits }) + 1
        }));
        let side = nested(&Vec::from_iter((0..n).map(|_| vec![naive::integer(&mut random, side_bits), 1.into()])));
        let solve = |setup: &Setup| {
            let mut options = options(setup.method);
            options.simd = setup.engine.simd();
            polydet::solve(&text.parse().unwrap(), &side.parse().unwrap(), &options).unwrap().to_string()
        };
        let both = |setup: &Setup| [det_in(&text, setup).unwrap(), solve(setup)];
        let expected = both(&setup(Method::Multimodular));
        lifting.iter().for_each(|setup| assert!(both(setup) == expected, "{} at order {n}", describe(setup)));
    }
}

#[test]
fn solutions_satisfy_their_systems() {
    let mut random = fastrand::Rng::with_seed(34);
    for (n, count, bits) in [(1, 1, 5), (3, 2, 300), (7, 3, 4), (40, 2, 20), (5, 5, 64)] {
        let mut block = |columns: usize| {
            (0..n)
                .map(|_| (0..columns).map(|_| Naive::constant(naive::integer(&mut random, bits) * 2 + 1)).collect())
                .collect::<Square>()
        };
        let (a, x) = (block(n), block(count));
        let solve = |b: &str| {
            let methods = [Method::Auto, Method::Hensel, Method::Multimodular, Method::Minors];
            let [first, others @ ..] = methods.map(|method| {
                polydet::solve(&nested(&a).parse().unwrap(), &b.parse().unwrap(), &options(method)).unwrap()
            });
            assert!(others.iter().all(|other| other.to_string() == first.to_string()));
            first
        };
        assert_eq!(solve(&nested(&naive::product(&a, &x))).to_string(), nested(&x));
        let found = solve(&nested(&x)).to_rows().unwrap();
        for (i, j) in (0..n.min(4)).flat_map(|i| (0..count).map(move |j| (i, j))) {
            assert_eq!(
                expanded(&(0..n).map(|k| format!("({})*({})", a[i][k], found[k][j])).collect::<Vec<_>>().join(" + ")),
                x[i][j].to_string()
            );
        }
    }
    for method in ["auto", "hensel", "multimodular", "minors"] {
        let solve = |a, b| ok(&["solve", "-e", a, "-e", b, "--method", method]);
        assert_eq!(solve("[[1/2, 1/3], [0.25, 536870909]]", "[1/2, 1/4]"), "[[1], [0]]");
        // Singular modulo the first prime.
        assert_eq!(solve("[[536870909, 0], [0, 6]]", "[[1, 0], [0, 4]]"), "[[1/536870909, 0], [0, 2/3]]");
        assert_eq!(solve("[[0, 2], [3, 0]]", "[[0, 1], [0, -1]]"), "[[0, -1/3], [0, 1/2]]");
        assert_eq!(
            solve("[[2^70*3, 0], [0, -2^70]]", "[[0, 6], [2^69, 3]]"),
            format!("[[0, 1/{}], [-1/2, -3/{}]]", 1u128 << 69, 1u128 << 70)
        );
        assert_eq!(solve("[]", "[]"), "[]");
        for a in ["[[1, 2], [2, 4]]", "[[0, 0], [0, 0]]", "[[0, 1], [0, 10^90]]"] {
            fails(&["solve", "-e", a, "-e", "[[1, 0], [2, 1]]", "--method", method], 2, "singular");
        }
    }
    fails(&["solve", "-e", "[[1]]", "-e", "[1]", "--method", "newton"], 2, "does not apply");
    fails(&["solve", "-e", "[[1, 2], [2, 5]]", "-e", "[1, 2, 3]"], 2, "B has 3");
}

fn naive_charpoly(matrix: &Square) -> Naive {
    naive::det(&square(matrix.len(), |i, j| {
        matrix[i][j].negated().plus(&if i == j { Naive::power(X, 1) } else { Naive::default() })
    }))
}

#[test]
fn characteristic_polynomials_survive_similarity() {
    let (mut random, setups) = (fastrand::Rng::with_seed(35), setups(&CHARPOLY_METHODS));
    let mut matrices = vec![
        diagonal(&vec![1.into(); 5]),
        diagonal(&[2, 2, 3, 3, 3, 0].map(BigInt::from)),
        square(7, |i, j| Naive::constant(i64::from(j == i + 1 && i != 3))),
        square(6, |i, j| Naive::constant((i + 1) * (j + 2))),
        square(4, |i, j| Naive::constant(536870909 * (i * j + i) as i64)),
    ];
    matrices.extend((0..8).map(|n| square(n, |_, _| Naive::constant(naive::integer(&mut random, [3, 90][n % 2])))));
    for matrix in matrices {
        let expected = naive_charpoly(&matrix).to_string();
        for text in [nested(&matrix), nested(&scrambled(matrix, true, &mut random))] {
            setups
                .iter()
                .for_each(|setup| assert_eq!(charpoly(&text, setup), expected, "{} on {text}", describe(setup)));
        }
    }
}

#[test]
fn cayley_hamilton() {
    let mut random = fastrand::Rng::with_seed(36);
    let matrix = square(13, |_, _| Naive::constant(random.i16(..)));
    for method in CHARPOLY_METHODS {
        let terms = polydet::charpoly(&nested(&matrix).parse().unwrap(), "x", &options(method)).unwrap().numerator();
        assert_eq!(terms.len(), 14);
        let value = terms.iter().fold(diagonal(&vec![0.into(); 13]), |value, (coefficient, _)| {
            let mut next = naive::product(&value, &matrix);
            (0..13).for_each(|i| next[i][i] = Naive::constant(coefficient.clone()).plus(&next[i][i]));
            next
        });
        assert!(value.iter().flatten().all(|entry| entry.0.is_empty()), "{method:?}");
    }
}

#[test]
fn characteristic_polynomials_of_fractions_and_polynomials() {
    let (mut random, setups) = (fastrand::Rng::with_seed(37), setups(&CHARPOLY_METHODS));
    for (case, variables) in [&[][..], &[], &[0], &[0, 4], &[1, 2, 5], &[4]].into_iter().enumerate() {
        let denominator = |i: usize, j: usize| {
            if case == 5 { format!("(y + {})", i % 2) } else { ["1", "2", "536870909", "9"][(i + case * j) % 4].into() }
        };
        let entries =
            square(4, |i, j| format!("({})/{}", Naive::random(&mut random, variables, 2, 2, 5), denominator(i, j)));
        let expected =
            det(&nested(&square(4, |i, j| format!("{} - {}", if i == j { "x" } else { "0" }, entries[i][j]))));
        for setup in setups
            .iter()
            .filter(|setup| variables.is_empty() || !matches!(setup.method, Method::Krylov | Method::Wiedemann))
        {
            assert_eq!(charpoly(&nested(&entries), setup), expected, "{}", describe(setup));
        }
    }
    fails(&["charpoly", "-e", "[[x]]"], 2, "--var");
    fails(&["charpoly", "-e", "[[1]]", "--var", "2y"], 2, "name");
}

#[test]
fn matrix_market_and_sms() {
    let banner = |kind: &str, body: &str| format!("%%MatrixMarket matrix {kind}\n% a comment\n\n{body}\n");
    for (text, expected) in [
        (banner("array integer general", "2 3\n1\n2\n3\n4\n5\n6"), "[[1, 3, 5], [2, 4, 6]]"),
        (banner("array real symmetric", "2 2\n1.5\n-2e1\n+3"), "[[3/2, -20], [-20, 3]]"),
        (banner("ARRAY Integer skew-symmetric", "3 3\n1\n2\n3"), "[[0, -1, -2], [1, 0, -3], [2, 3, 0]]"),
        (
            banner("coordinate integer general", "2 2 2\n1 2 7\n2 1 -99999999999999999999"),
            "[[0, 7], [-99999999999999999999, 0]]",
        ),
        (banner("coordinate pattern symmetric", "2 2 2\n1 1\n2 1"), "[[1, 1], [1, 0]]"),
        (banner("coordinate real skew-symmetric", "2 2 1\n2 1 .25"), "[[0, -1/4], [1/4, 0]]"),
        ("2 2 M\r\n1 2 3\r\n2 1 -1/2\r\n0 0 0\r\n".into(), "[[0, 3], [-1/2, 0]]"),
    ] {
        assert_eq!(text.parse::<Matrix>().unwrap().to_string(), expected);
    }
    for (text, status, message) in [
        (banner("coordinate complex general", "1 1 1\n1 1 1 0"), 2, "integer or real or pattern"),
        (banner("coordinate integer general", "2 2 2\n1 1 1"), 2, "after 1 of its 2"),
        (banner("coordinate integer general", "2 2 1\n1 1 1\n2 2 1"), 2, "more than the 1"),
        (banner("coordinate integer general", "2 2 1\n3 1 1"), 2, "from 1 to 2"),
        (banner("coordinate integer symmetric", "2 2 2\n1 2 1\n2 1 5"), 2, "given twice"),
        (banner("array integer general", "1 1\n0.5"), 2, "not one"),
        (banner("array real general", "1 1\nnan"), 2, "expected a number"),
        (banner("array real general", "1 2\n1\n2"), 2, "not square"),
        (banner("coordinate integer general", "1000000000 1000000000 1\n1 1 1"), 3, "limit"),
        ("2 2 M\n1 1 1\n".into(), 2, "cut short"),
    ] {
        fails(&["det", "-e", &text], status, message);
    }
}

#[test]
fn every_method_stores_the_same_inverse() {
    let hilbert = nested(&square(12, |i, j| format!("{}/{}", 5 + i * i, i + j + 1)));
    let identity = nested(&square(12, |i, j| u8::from(i == j)));
    let stored = ["hensel", "multimodular", "minors"].map(|method| {
        let arguments = ["solve", "-e", &hilbert, "-e", &identity, "--format", "binary", "--method", method];
        output_of(program().args(arguments)).stdout
    });
    assert!(stored.iter().all(|bytes| *bytes == stored[0]));
    // The corner of the inverse of Hilbert's matrix is n².
    assert!(run_with_input(&["eval", "-"], &stored[0]).out.starts_with("[[144/5, "));
}

/// With ones beside the diagonal, each determinant follows from the two before it.
#[test]
fn long_bands_are_not_taken_as_dense() {
    let (n, diagonal) = (300, |i: usize| (i * i % 1009) as i64 - 500);
    let band = nested(&square(n, |i, j| if i == j { diagonal(i) } else { i64::from(i.abs_diff(j) == 1) }));
    let continuant = |x: &Naive| {
        let step = |[before, last]: [Naive; 2], i| {
            let next = last.times(&Naive::constant(-diagonal(i)).plus(x)).plus(&before.negated());
            [last, next]
        };
        (0..n).fold([Naive::default(), Naive::constant(1)], step)[1].to_string()
    };
    for (command, x, method) in [("det", Naive::default(), "sparse"), ("charpoly", Naive::power(X, 1), "minors")] {
        assert_eq!(run_with_input(&[command, "-"], band.as_bytes()).out.trim_end(), continuant(&x));
        assert!(run_with_input(&[command, "-", "--plan"], band.as_bytes()).out.contains(method));
    }
}
