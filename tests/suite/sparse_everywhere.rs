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
fn independent_blocks_agree_with_the_dense_methods() {
    let (blocks, order, mut random) = (24, 5, Rng::with_seed(9));
    let n = blocks * order;
    let mut entry = |i: usize, j: usize| if i % blocks == j % blocks { random.i64(1..1 << 40) } else { 0 };
    let mut rows = Vec::from_iter((0..n).map(|i| Vec::from_iter((0..n).map(|j| entry(i, j)))));
    let agrees = |command: &str, rows: &Rows| {
        let text = nested(rows);
        assert!(answer(&[command], &text) == answer(&[command, "--method=multimodular"], &text), "{command}");
    };
    ["inverse", "adjugate"].into_iter().for_each(|command| agrees(command, &rows));
    rows[blocks] = rows[0].clone();
    rows[1].fill(0);
    ["rref", "nullspace"].into_iter().for_each(|command| agrees(command, &rows));
    assert!(run_with_input(&["inverse", "-"], nested(&rows).as_bytes()).err.contains(&format!("rank {}", n - 2)));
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

/// Exact elimination gives up on a mesh, and a recorded one takes over.
#[test]
fn meshes_with_parameters_agree_with_the_dense_methods() {
    let (side, mut random) = (10, Rng::with_seed(4));
    let n = side * side;
    let mut entry = |i: usize, j: usize| match i.abs_diff(j) {
        0 => *random.choice(&["5", "5", "4", "6", "7", "5", "4", "6", "3", "a", "b"]).unwrap(),
        step if step == side || step == 1 && i / side == j / side => "-1",
        _ => "0",
    };
    let wide = Vec::from_iter((0..n).map(|i| Vec::from_iter((0..n + 2).map(|j| entry(i, j)))));
    // With these rows the matrix is too large for a dense method to count as quick.
    let padded = [wide.clone(), vec![vec!["0"; n + 2]; 20 * n]].concat();
    let ran = run_with_input(&["rref", "-", "--timings"], nested(&padded).as_bytes());
    assert!(ran.err.contains("recording") && !ran.err.contains("probable"), "{}", ran.err);
    assert!(ran.out.starts_with(answer(&["rref", "--method=newton"], &nested(&wide)).strip_suffix(']').unwrap()));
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
    assert_eq!(last("u0 = sqrt(8)", &adds, &["--where=b^2-3"]), "u3000 = 3000*b + 2*sqrt(2)");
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

fn listed(height: usize, width: usize, triples: impl Iterator<Item = (usize, usize, String)>) -> String {
    let entries = Vec::from_iter(triples.map(|(i, j, value)| format!("({}, {}) = {value}", i + 1, j + 1)));
    format!("Matrix({height}, {width}, {{{}}})", entries.join(", "))
}

/// Blocks [[1, e], [0, 2]] along the diagonal. With its zeros, such a matrix would take 40 GB.
#[test]
fn entries_of_every_domain_stay_sparse_from_the_reader_to_the_printer() {
    let order = 20_000;
    let blocks = |entries: [&str; 3]| {
        let block = |k: usize| [(k, k), (k, k + 1), (k + 1, k + 1)].into_iter().zip(entries);
        listed(order, order, (0..order).step_by(2).flat_map(block).map(|((i, j), entry)| (i, j, entry.into())))
    };
    for (flags, entry, inverse) in [
        (&[][..], "1/3", ["1", "-1/6", "1/2"]),
        (&[], "a", ["1", "-1/2*a", "1/2"]),
        (&[], "sqrt(8)", ["1", "-sqrt(2)", "1/2"]),
        (&["--mod=7"], "a", ["1", "3*a", "4"]),
        (&["--where=w^2-2"], "w^3", ["1", "-w", "1/2"]),
    ] {
        let run = |command: &str| answer(&[&[command, "--memory=300M"], flags].concat(), &blocks(["1", entry, "2"]));
        assert_eq!(run("rank"), order.to_string());
        assert!(run("inverse") == blocks(inverse), "{entry} {flags:?}");
        assert!(run("rref") == listed(order, order, (0..order).map(|i| (i, i, "1".into()))));
        assert_eq!(run("det"), ok(&[&["eval", "-e", "2^10000"], flags].concat()));
    }
    let factored = answer(&["charpoly", "--factor", "--memory=300M"], &blocks(["1", "b", "a"]));
    assert_eq!(expanded(&factored.replace("^10000", "")), expanded("(x - 1)*(a - x)"));
}

#[test]
fn a_wide_null_space_is_written_by_its_entries() {
    let width = 30_000;
    let row = listed(1, width, [(0, 0, "a".into()), (0, 1, "b".into())].into_iter());
    let first = [(0, 0, "-b".into()), (0, 1, "a".into())];
    let expected = listed(width - 1, width, first.into_iter().chain((2..width).map(|j| (j - 1, j, "1".into()))));
    assert!(answer(&["nullspace"], &row) == expected);
    let python = answer(&["nullspace", "--format=python"], &row);
    assert!(python.starts_with("SparseMatrix(29999, 30000, {(0, 0): -b, (0, 1): a, (1, 2): 1"));
    assert!(answer(&["read"], &python).ends_with(&expected));
    fails(&["nullspace", "--format=json", "-e", &row], 3, "by its entries");
}

#[test]
fn each_system_s_sparse_matrix_is_read() {
    for text in [
        "SparseArray[{{1, 2} -> x, {2, 1} -> -1/2}, {2, 3}]",
        "SparseArray[{{2,3}->0, {2,1}->-1/2, {1,2}->x, {_, _} -> 0}]",
        "SparseMatrix(2, 3, {(0, 1): x, (1, 0): -1/2})",
        "Matrix(2, 3, {(2, 1) = -1/2, (1, 2) = x})",
    ] {
        assert_eq!(ok(&["read", "--format=text", "-e", text]), "[[0, x, 0], [-1/2, 0, 0]]");
    }
    fails(&["rank", "-e", "SparseArray[{{1, 1} -> x, {1, 1} -> y}]"], 2, "given twice");
    fails(&["rank", "-e", "SparseArray[{{0, 1} -> x}, {2, 2}]"], 2, "outside the stated size");
    fails(&["rank", "-e", "SparseArray[{{1, 1} -> x}, {2, 2}, 5]"], 2, "the rules and the size");
}

#[test]
fn a_long_cycle_has_a_binomial_for_its_characteristic_polynomial() {
    let order = 12_000;
    let cycle = market(order, order, (0..order).map(|i| (i, (i + 1) % order, if i == 0 { 3 } else { 1 })));
    assert_eq!(answer(&["charpoly"], &cycle), "x^12000 - 3");
    assert_eq!(answer(&["charpoly", "--mod=7"], &cycle), "x^12000 + 4");
}
