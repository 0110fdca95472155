//! The forms of Hermite and Smith, against Euclid's algorithm on rows and against planted invariant factors.

use crate::harness::*;
use crate::naive::{integer, nested, square};
use fastrand::Rng;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use polydet::{Matrix, Method};

type Rows = Vec<Vec<BigInt>>;

fn take_multiple(rows: &mut Rows, target: usize, source: usize, factor: &BigInt) {
    rows[target] = rows[target].iter().zip(&rows[source]).map(|(a, b)| a - factor * b).collect();
}

fn naive_hermite(mut rows: Rows) -> Rows {
    let mut rank = 0;
    for j in 0..rows[0].len() {
        while let Some(least) = (rank..rows.len()).filter(|&i| !rows[i][j].is_zero()).min_by_key(|&i| rows[i][j].abs())
        {
            rows.swap(rank, least);
            if rows[rank][j].is_negative() {
                take_multiple(&mut rows, rank, rank, &2.into());
            }
            for i in (0..rows.len()).filter(|&i| i != rank) {
                let quotient = rows[i][j].div_floor(&rows[rank][j]);
                take_multiple(&mut rows, i, rank, &quotient);
            }
            if rows[rank + 1..].iter().all(|row| row[j].is_zero()) {
                rank += 1;
                break;
            }
        }
    }
    rows
}

fn transposed(rows: &Rows) -> Rows {
    (0..rows[0].len()).map(|j| rows.iter().map(|row| row[j].clone()).collect()).collect()
}

/// A matrix with a chain of divisors for its invariant factors, after so many operations on its rows and its columns.
fn planted(shape: [usize; 2], rank: usize, steps: usize, random: &mut Rng) -> (Rows, Vec<BigInt>) {
    let mut chain = vec![BigInt::ZERO; shape[0].min(shape[1])];
    let mut factor = BigInt::from(1);
    for (k, place) in chain.iter_mut().take(rank).enumerate() {
        factor *= match random.usize(..4 + rank.saturating_sub(k + 6)) {
            0 => integer(random, 70).abs() + 1,
            1 => BigInt::from(random.u8(2..7)),
            _ => 1.into(),
        };
        *place = factor.clone();
    }
    let entry = |i: usize, j: usize| if i == j { chain[i].clone() } else { BigInt::ZERO };
    let mut rows: Rows = (0..shape[1]).map(|j| (0..shape[0]).map(|i| entry(i, j)).collect()).collect();
    for side in 0..2 {
        random.shuffle(&mut rows);
        for _ in 0..steps {
            let [a, b] = [(); 2].map(|()| random.usize(..rows.len()));
            take_multiple(&mut rows, a, b, &(if a == b { 2 } else { random.i32(-2..3) }).into());
        }
        rows = if side == 0 { transposed(&rows) } else { rows };
    }
    (rows, chain)
}

#[test]
fn every_shape_and_rank_at_every_level() {
    let mut random = Rng::with_seed(5);
    for setup in setups(&[Method::Auto]) {
        for case in 0..14 {
            // The last cases are sparse.
            let (least, most, steps) = if case < 12 { (1, 14, 40) } else { (100, 130, 50) };
            let shape = [(); 2].map(|()| random.usize(least..most));
            let shape = if case % 3 == 0 { [shape[0]; 2] } else { shape };
            let rank = shape[0].min(shape[1]).saturating_sub(case % 2 * random.usize(..4));
            let (rows, chain) = planted(shape, rank, steps, &mut random);
            let (matrix, engine): (Matrix, _) = (nested(&rows).parse().unwrap(), &setup.engine);
            let form = nested(&naive_hermite(rows));
            assert_eq!(
                engine.hermite(&matrix, None).unwrap().into_value().unwrap().to_string(),
                form,
                "{}",
                describe(&setup)
            );
            assert_eq!(
                engine.smith(&matrix, None).unwrap().into_value().unwrap().to_string(),
                nested(&[chain]),
                "{matrix}"
            );
            let [again, transform] = engine.hermite_with_transform(&matrix, None).unwrap().into_value().unwrap();
            let determinant = engine.det(&engine.to_matrix(&transform).unwrap()).unwrap().into_value().unwrap();
            assert_eq!((again.to_string(), determinant.to_string().trim_start_matches('-')), (form, "1"));
        }
    }
}

#[test]
fn transforms_give_the_form_and_stay_short() {
    let mut random = Rng::with_seed(6);
    for shape in [[25, 25], [30, 12], [12, 30]] {
        let rows = Vec::from_iter((0..shape[0]).map(|_| Vec::from_iter((0..shape[1]).map(|_| 2 * random.i32(-4..5)))));
        let output = ok(&["smith", "-e", &nested(&rows), "--transform"]);
        let parts = Vec::from_iter(output.lines().map(|line| &line[4..]));
        assert_eq!(ok(&["multiply", "-e", parts[1], "-e", &nested(&rows), "-e", parts[2]]), parts[0]);
        assert!(parts[1..].iter().all(|part| ok(&["det", "-e", part]).trim_start_matches('-') == "1"));
        // Hadamard's bound on a minor has under 40 digits.
        assert!(output.split(|c: char| !c.is_ascii_digit()).all(|digits| digits.len() < 80), "{output}");
    }
}

#[test]
fn sandpile_groups_and_homology() {
    // The complete graph's group has n − 2 factors n.
    let complete = nested(&square(40, |i, j| if i == j { 39 } else { -1 }));
    assert_eq!(ok(&["smith", "-e", &complete]), nested(&[[vec![1], vec![40; 38], vec![0]].concat()]));
    // The triangles of a projective plane, many times over. Each copy has torsion of order two.
    let triangles =
        [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5], [0, 1, 5], [1, 2, 4], [2, 3, 5], [1, 3, 4], [2, 4, 5], [1, 3, 5]];
    let copies = 3000;
    let mut text =
        format!("%%MatrixMarket matrix coordinate integer general\n{} {} {}\n", 10 * copies, 36 * copies, 30 * copies);
    for (row, [a, b, c]) in triangles.iter().cycle().take(10 * copies).enumerate() {
        for (edge, sign) in [(6 * b + c, 1), (6 * a + c, -1), (6 * a + b, 1)] {
            text += &format!("{} {} {sign}\n", row + 1, row / 10 * 36 + edge + 1);
        }
    }
    let ran = run_with_input(&["smith", "-", "--memory=200M"], text.as_bytes());
    assert!(ran.out.trim() == nested(&[[vec![1; 9 * copies], vec![2; copies]].concat()]), "{}", ran.err);
}

#[test]
fn forms_of_polynomials() {
    let (left, right) =
        ("[[1, x, 0], [x, x^2 + 1, 2], [0, 0, 1], [3, 1, x]]", "[[1, 0, 0], [x^2, 1, 0], [1, x - 5, 1]]");
    let text = &ok(&["multiply", "-e", left, "-e", "[[2*x, 0, 0], [0, x*(x + 1), 0], [0, 0, 0]]", "-e", right]);
    for flags in [&[][..], &["--mod=3"], &["--mod=65537"]] {
        let with = |arguments: &[&str]| ok(&[arguments, flags].concat());
        assert_eq!(with(&["smith", "-e", text]), "[[x, x^2 + x, 0]]");
        assert_eq!(with(&["hermite", "-e", text]), "[[x, 0, 0], [0, x^2 + x, 0], [0, 0, 0], [0, 0, 0]]");
        let output = with(&["smith", "-e", text, "--transform"]);
        let parts = Vec::from_iter(output.lines().map(|line| &line[4..]));
        assert_eq!(with(&["multiply", "-e", parts[1], "-e", text, "-e", parts[2]]), parts[0]);
        assert!(parts[1..].iter().all(|part| !with(&["det", "-e", part]).contains('x')));
    }
    assert_eq!(ok(&["smith", "-e", "[[2, 4], [1, 7]]", "--mod=5"]), "[[1, 0]]");
    assert_eq!(ok(&["smith", "-e", "[[x - a, 0], [0, x - b]]", "--var=x", "--factor"]), "[[1, (a - x)*(b - x)]]");
}

#[test]
fn bad_input() {
    fails(&["smith", "-e", "[[x, y]]"], 2, "two variables");
    fails(&["hermite", "-e", "[[1, 1/2]]"], 2, "entry (1, 2) is no integer");
    fails(&["smith", "-e", "[[1], [1/x]]"], 2, "entry (2, 1) is no polynomial in x");
    fails(&["smith", "-e", "[[x, sin(x)]]"], 2, "inside");
}

#[test]
fn long_factors_that_share_small_primes() {
    let hankel = Vec::from_iter(
        (0..23u32).map(|i| Vec::from_iter((0..23).map(|j| (1..=i + j).map(BigInt::from).product::<BigInt>()))),
    );
    assert_eq!(ok(&["hermite", "-e", &nested(&hankel)]), nested(&naive_hermite(hankel)));
    let permuted = "[[0,0,0,6^18,0], [0,0,0,0,3*6^18], [3*6^74,0,0,0,0], [0,3*6^18,0,0,0], [0,0,3*6^18,0,0]]";
    assert_eq!(ok(&["smith", "-e", permuted]), ok(&["cancel", "-e", "[[6^18, 3*6^18, 3*6^18, 3*6^18, 3*6^74]]"]));
}

#[test]
fn a_diagonal_is_brought_into_a_chain_by_short_transforms() {
    for order in [1, 2, 3, 7, 13, 60] {
        let diagonal = nested(&Vec::from_iter(
            (0..order).map(|i| Vec::from_iter((0..order).map(|j| (order - i) * i32::from(i == j)))),
        ));
        let output = ok(&["smith", "-e", &diagonal, "--transform"]);
        let parts = Vec::from_iter(output.lines().map(|line| &line[4..]));
        assert_eq!(ok(&["multiply", "-e", parts[1], "-e", &diagonal, "-e", parts[2]]), parts[0]);
        assert!(output.split(|c: char| !c.is_ascii_digit()).all(|digits| digits.len() < 200));
    }
}

#[test]
fn functions_as_coefficients_and_constants_over_a_field() {
    assert_eq!(ok(&["hermite", "-e", "[[1, tan(t)], [y^2, -2]]", "--var=y", "--transform"]).lines().count(), 2);
    assert_eq!(ok(&["smith", "-e", "[[1, 1, 0], [0, 1, 1], [1, 0, 1]]", "--mod=2"]), "[[1, 1, 0]]");
    assert_eq!(ok(&["hermite", "-e", "[[2, 1], [4, 2]]", "--var=x"]), "[[1, 1/2], [0, 0]]");
}

#[test]
fn a_sparse_matrix_of_polynomials_loses_its_units_first() {
    let block = |k: usize| {
        let (i, j, corner) = (2 * k + 1, 2 * k + 2, ["0", "a", "a^2 - a", "1"][k % 4]);
        // The second row is twice the first, but for its corner.
        format!("({i},{i})=a+1,({i},{j})=3,({j},{i})=2*a+2+{corner},({j},{j})=6")
    };
    let matrix = format!("Matrix(200,200,{{{}}})", Vec::from_iter((0..100).map(block)).join(","));
    for (flags, last) in [(&[][..], "a^2 - a"), (&["--mod=5"], "a^2 + 4*a")] {
        let expected = [vec!["1"; 125], vec!["a"; 25], vec![last; 25], vec!["0"; 25]].concat().join(", ");
        assert_eq!(ok(&[&["smith", "-e", &matrix], flags].concat()), format!("[[{expected}]]"));
    }
}
