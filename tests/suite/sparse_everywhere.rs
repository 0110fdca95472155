//! Sparse matrices and equations in every domain, against plain elimination, the dense methods and closed forms.

use crate::harness::*;
use crate::naive::{nested, square};
use fastrand::Rng;

type Rows = Vec<Vec<i64>>;

const PRIMES: [u64; 4] = [2, 3, 65537, u64::MAX - 58];

fn answer(args: &[&str], text: &str) -> String {
    let ran = run_with_input(&[args, &["-"]].concat(), text.as_bytes());
    assert_eq!(ran.status, 0, "{args:?}: {}", ran.err);
    ran.out.trim().to_owned()
}

fn market(height: usize, width: usize, triples: impl Iterator<Item = (usize, usize, i64)>) -> String {
    let lines = Vec::from_iter(triples.map(|(i, j, value)| format!("{} {} {value}\n", i + 1, j + 1)));
    format!("%%MatrixMarket matrix coordinate integer general\n{height} {width} {}\n{}", lines.len(), lines.concat())
}

fn market_of(rows: &Rows) -> String {
    let triples = (0..).zip(rows).flat_map(|(i, row)| (0..).zip(row).map(move |(j, &value)| (i, j, value)));
    market(rows.len(), rows[0].len(), triples.filter(|triple| triple.2 != 0))
}

/// With up to `most` entries in each row, and one more on a diagonal.
fn scattered(height: usize, width: usize, most: usize, size: i64, random: &mut Rng) -> Rows {
    let mut rows = vec![vec![0; width]; height];
    for (i, row) in rows.iter_mut().enumerate() {
        (0..random.usize(..=most)).for_each(|_| row[random.usize(..width)] = random.i64(-size..=size));
        row[(7 * i + 3) % width] = 1;
    }
    rows
}

/// The reduced form, the rank and the determinant, by Gauss and Jordan.
fn reduced(rows: &Rows, prime: u64) -> (Vec<Vec<u128>>, usize, u128) {
    let p = u128::from(prime);
    let residue = |&entry: &i64| i128::from(entry).rem_euclid(p as i128) as u128;
    let inverse = |a: u128| (0..64).rev().fold(1, |x, bit| x * x % p * if (p - 2) >> bit & 1 == 1 { a } else { 1 } % p);
    let mut rows = Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.iter().map(residue))));
    let mut rank = 0;
    let mut det = 1;
    for j in 0..rows[0].len() {
        let Some(i) = (rank..rows.len()).find(|&i| rows[i][j] != 0) else { continue };
        rows.swap(rank, i);
        det = det * if i == rank { rows[rank][j] } else { p - rows[rank][j] } % p;
        let scale = inverse(rows[rank][j]);
        let top = Vec::from_iter(rows[rank].iter().map(|entry| entry * scale % p));
        for row in rows.iter_mut().filter(|row| row[j] != 0) {
            let factor = p - row[j];
            row.iter_mut().zip(&top).skip(j).for_each(|(entry, above)| *entry = (*entry + factor * above) % p);
        }
        rows[rank] = top;
        rank += 1;
    }
    let det = if rank == rows.len() { det } else { 0 };
    (rows, rank, det)
}

/// The last shape fills in, so that a dense block is left.
#[test]
fn forms_and_ranks_modulo_primes_agree_with_plain_elimination() {
    let mut random = Rng::with_seed(1);
    for prime in PRIMES {
        for (height, width, most) in [(90, 140, 3), (140, 90, 2), (110, 110, 4), (330, 340, 36)] {
            let mut rows = scattered(height, width, most, 4, &mut random);
            rows[5] = rows[9].clone();
            rows[11].fill(0);
            let (form, rank, _) = reduced(&rows, prime);
            assert_eq!(answer(&["rank", "--mod", &prime.to_string()], &nested(&rows)), rank.to_string());
            assert_eq!(answer(&["rref", "--mod", &prime.to_string()], &nested(&rows)), nested(&form));
        }
    }
}

#[test]
fn determinants_modulo_primes_agree_with_plain_elimination() {
    let mut random = Rng::with_seed(2);
    for (prime, most) in PRIMES.into_iter().zip([1, 1, 20, 3]) {
        let rows = scattered(510, 510, most, 9, &mut random);
        let expected = reduced(&rows, prime).2.to_string();
        assert_eq!(answer(&["det", "--mod", &prime.to_string()], &market_of(&rows)), expected);
    }
}

/// Short numbers are eliminated as they are, and long ones are lifted.
#[test]
fn rational_forms_agree_with_the_dense_methods() {
    let mut random = Rng::with_seed(3);
    for (height, width, size) in [(100, 130, 1), (130, 100, 1), (104, 110, 1 << 50)] {
        let mut rows = scattered(height, width, 3, size, &mut random);
        rows[5] = rows[9].clone();
        for command in ["rref", "nullspace"] {
            assert_eq!(answer(&[command], &nested(&rows)), answer(&[command, "--method", "hensel"], &nested(&rows)));
        }
    }
}

#[test]
fn forms_with_parameters_agree_with_the_dense_methods() {
    let mut random = Rng::with_seed(4);
    let rows = scattered(100, 104, 1, 9, &mut random);
    let spelled = |&entry: &i64| match entry {
        7 => "x".into(),
        8 => "1/(x - y)".into(),
        _ => entry.to_string(),
    };
    let mut rows = Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.iter().map(spelled))));
    rows[5] = rows[9].clone();
    for command in ["rank", "rref", "nullspace"] {
        assert_eq!(answer(&[command], &nested(&rows)), answer(&[command, "--method", "bareiss"], &nested(&rows)));
    }
}

#[test]
fn a_hub_that_meets_every_line_fills_nothing() {
    let order = 20_000;
    let spokes = (1..order).flat_map(|v| [(v, v, 1), (0, v, -1), (v, 0, -1)]);
    let laplacian = market(order, order, spokes.chain([(0, 0, order as i64 - 1)]));
    assert_eq!(answer(&["rank", "--mod", "7"], &laplacian), (order - 1).to_string());
    assert_eq!(answer(&["nullspace"], &laplacian), nested(&[vec![1; order]]));
    assert_eq!(answer(&["nullspace", "--mod", "2"], &laplacian), nested(&[vec![1; order]]));
}

#[test]
fn long_chains_of_equations_have_their_closed_forms() {
    let count = 3000;
    let unknowns = Vec::from_iter((0..=count).map(|k| format!("u{k}"))).join(",");
    let last = |first: &str, step: &dyn Fn(usize) -> String, options: &[&str]| {
        let lines = Vec::from_iter([first.into()].into_iter().chain((1..=count).map(step)));
        let solved = answer(&[&["solve", "--var", &unknowns], options].concat(), &lines.join("\n"));
        solved.lines().next_back().unwrap().to_owned()
    };
    let adds = |k: usize| format!("u{k} = u{} + b", k - 1);
    assert_eq!(last("u0 = a", &adds, &[]), "u3000 = a + 3000*b");
    assert_eq!(last("u0 = a", &adds, &["--mod", "7"]), "u3000 = a + 4*b");
    assert_eq!(last("u1 = u0 + b", &adds, &[]), "u2999 = -b + u3000");
    assert_eq!(last("u1 = u0", &adds, &[]), "no solution");
    let scales = |k: usize| format!("(x + {k})*u{k} = (x + {})*u{}", k - 1, k - 1);
    assert_eq!(last("u0 = 1", &scales, &[]), "u3000 = (x)/(x + 3000)");
}

/// Chebyshev's polynomial of the second kind takes the value n + 1 at 2.
#[test]
fn a_long_band_of_polynomials_has_its_determinant() {
    let band = square(300, |i, j| ["x", "1", "0"][i.abs_diff(j).min(2)]);
    assert_eq!(expanded(&det(&nested(&band)).replace('x', "(2)")), "301");
}
