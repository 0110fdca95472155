//! Structure that changes how a determinant is found: mirrored coefficients, and symbols that occur once.

use crate::harness::*;
use crate::naive::{self, Naive, X, nested, square};
use polydet::Method;

fn is_planned_mirrored(text: &str) -> bool {
    ok(&["det", "-e", text, "--method", "newton", "--plan"]).contains("from both ends")
}

fn univariate(coefficients: &[i64], lowest: u64, stride: u64) -> Naive {
    let term = |(k, &c): (u64, &i64)| Naive::power(X, lowest + stride * k).times(&Naive::constant(c));
    (0..).zip(coefficients).map(term).fold(Naive::default(), |sum, term| sum.plus(&term))
}

/// Reversing an entry's coefficients gives `sign` times the entry at its `partner`. Each line has a power of x besides.
fn mirrored(
    random: &mut fastrand::Rng,
    n: usize,
    len: usize,
    sign: i64,
    partner: impl Fn(usize, usize) -> (usize, usize),
) -> Vec<Vec<Naive>> {
    let halves = square(n, |_, _| Vec::from_iter((0..len).map(|_| random.i64(1..1 << 20))));
    let (stride, shifts) = (random.u64(1..4), Vec::from_iter((0..2 * n).map(|_| random.u64(..3))));
    square(n, |i, j| {
        let (k, l) = partner(i, j);
        let sums = halves[i][j].iter().zip(halves[k][l].iter().rev()).map(|(own, other)| own + sign * other);
        univariate(&Vec::from_iter(sums), shifts[i] + shifts[n + j], stride)
    })
}

#[test]
fn mirrored_determinants_agree_with_the_expansion() {
    let (mut random, setups, mut planned) = (fastrand::Rng::with_seed(21), setups(&[Method::Newton]), 0);
    for case in 0..60 {
        let (n, len, sign) = (random.usize(2..7), [2, 3, 4, 9, 40][random.usize(..5)], [1, -1][case / 5 % 2]);
        let partner = |i, j| [(i, j), (j, i), (i, n - 1 - j), (n - 1 - i, n - 1 - j), (n - 1 - j, n - 1 - i)][case % 5];
        let mut matrix = mirrored(&mut random, n, len, sign, partner);
        let is_broken = case % 7 == 6;
        if is_broken {
            matrix[n - 1][0] = matrix[n - 1][0].times(&Naive::power(X, 1).plus(&Naive::constant(2)));
        }
        let (text, expected) = (nested(&matrix), naive::det(&matrix).to_string());
        let is_mirrored = is_planned_mirrored(&text);
        assert!(!(is_broken && is_mirrored), "{text}");
        planned += usize::from(is_mirrored);
        for setup in &setups {
            assert_eq!(det_in(&text, setup).unwrap(), expected, "{} on {text}", describe(setup));
        }
    }
    assert!(planned >= 40, "{planned}");
}

/// Seifert's matrix V of the torus knot (2, n + 1) has −1 on the diagonal and 1 above it.
#[test]
fn alexanders_polynomials_of_torus_knots() {
    for n in [2, 6, 40] {
        let text = nested(&square(n, |i, j| match j as i64 - i as i64 {
            0 => "t - 1",
            1 => "1",
            -1 => "-t",
            _ => "0",
        }));
        let expected = expanded(&format!("(t^{} + 1)/(t + 1)", n + 1));
        assert_eq!(det_in(&text, &setup(Method::Newton)).unwrap(), expected);
    }
}

/// The rows are nearly orthogonal at x = 1, so the coefficients come close to their bound.
#[test]
fn lifting_takes_enough_primes_for_orthogonal_rows() {
    let (n, scale) = (32usize, 1_000_003);
    let entry = |i: usize, j: usize| {
        let sign = if (i & j).count_ones() % 2 == 1 { -scale } else { scale };
        format!("{sign} + {}*x", sign + i64::from(i == j))
    };
    let text = nested(&square(n, entry));
    assert_eq!(det_in(&text, &setup(Method::Krylov)).unwrap(), det_in(&text, &setup(Method::Lagrange)).unwrap());
}

#[test]
fn rows_of_symbols_that_occur_once_agree_with_elimination() {
    let mut random = fastrand::Rng::with_seed(22);
    let (setups, reference) = (setups(&[Method::Minors]), setup(Method::Bareiss));
    for case in 0..40 {
        let (n, zeros) = (2 + case % 4, random.u32(..3));
        let kinds = Vec::from_iter((0..n).map(|_| random.u32(..6)));
        let text = nested(&square(n, |i, j| {
            let own = if case % 2 == 0 { format!("a{i}_{j}") } else { format!("a{j}_{i}") };
            match kinds[i] {
                _ if random.u32(..10) < zeros => "0".into(),
                0 => format!("x + {}", random.i64(..)),
                1 => format!("{}*x^{j}*{own}^2", random.i128(..)),
                2 => format!("b{i}_{}", j / 2),
                _ => own,
            }
        }));
        let expected = det_in(&text, &reference).unwrap();
        for setup in &setups {
            assert_eq!(det_in(&text, setup).unwrap(), expected, "{} on {text}", describe(setup));
        }
    }
}

/// The coefficients stay within a word, just pass it, or grow to many.
#[test]
fn minors_change_the_form_of_their_coefficients_without_loss() {
    let (mut random, setups) = (fastrand::Rng::with_seed(23), setups(&[Method::Minors]));
    for bits in [[20; 6], [30, 30, 1, 1, 1, 1], [61, 1, 1, 1, 1, 1], [1, 62, 63, 64, 1, 300], [10, 10, 10, 10, 10, 8]] {
        let matrix = square(6, |i, _| Naive::random(&mut random, &[X], 3, 2, bits[i]));
        let (text, expected) = (nested(&matrix), naive::det(&matrix).to_string());
        for setup in &setups {
            assert_eq!(det_in(&text, setup).unwrap(), expected, "{} on {text}", describe(setup));
        }
    }
}
