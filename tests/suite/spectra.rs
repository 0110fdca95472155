//! Eigenvalues, Jordan forms and functions of a matrix, on matrices whose structure is planted.

use crate::harness::*;
use crate::naive::{nested, square};
use fastrand::Rng;

/// A dense matrix that is similar to the companion matrices of these monic polynomials, each without its leading one.
fn planted(blocks: &[&[i64]], random: &mut Rng) -> String {
    let n = blocks.iter().map(|block| block.len()).sum();
    let (mut rows, mut start) = (square(n, |_, _| 0), 0);
    for block in blocks {
        for (k, coefficient) in block.iter().enumerate() {
            rows[start + block.len() - 1][start + k] = -coefficient;
            rows[start + k.saturating_sub(1)][start + k] += i64::from(k > 0);
        }
        start += block.len();
    }
    for (a, b) in (0..2 * n).map(|_| (random.usize(..n), random.usize(..n))).filter(|(a, b)| a != b) {
        (0..n).for_each(|j| rows[a][j] += rows[b][j]);
        (0..n).for_each(|i| rows[i][b] -= rows[i][a]);
    }
    nested(&rows)
}

fn values(output: &str) -> Vec<&str> {
    output.lines().map(|line| line.split_once(" = ").unwrap().1).collect()
}

fn product(factors: &[&str]) -> String {
    let inputs = factors.iter().flat_map(|factor| ["-e", factor]);
    ok(&Vec::from_iter(["multiply", "--complex"].into_iter().chain(inputs)))
}

/// (x² − 2)², x² − 2, (x − 1)³, (x − 1)², x − 1, (x³ − x − 1)² and x² + 1.
const BLOCKS: [&[i64]; 7] = [&[4, 0, -4, 0], &[-2, 0], &[-1, 3, -3], &[1, -2], &[-1], &[1, 2, 1, -2, -2, 0], &[1, 0]];

#[test]
fn planted_blocks_are_found() {
    for seed in 0..3 {
        let text = &planted(&BLOCKS, &mut Rng::with_seed(seed));
        assert_eq!(ok(&["minpoly", "-e", text, "--factor"]), "(x - 1)^3*(x^2 - 2)^2*(x^2 + 1)*(x^3 - x - 1)^2");
        let output = ok(&["eigen", "-e", text]);
        let sizes = Vec::from_iter(output.lines().filter(|line| line.starts_with('B')));
        assert_eq!(sizes, ["B1 = [[3, 2, 1]]", "B2 = [[2, 1]]", "B3 = [[1]]", "B4 = [[2]]"]);
        let output = ok(&["jordan", "-e", text]);
        let [form, basis] = values(&output)[..] else { panic!("{output}") };
        assert_eq!(product(&[text, basis]), product(&[basis, form]));
        assert_eq!(ok(&["rank", "-e", basis, "--complex"]), "20");
    }
}

#[test]
fn a_large_repeated_factor_has_independent_eigenvectors() {
    let quintic: &[i64] = &[-1, -1, 0, 0, 0];
    let text = &planted(&[quintic, quintic, quintic, &[2]], &mut Rng::with_seed(1));
    for modulus in [None, Some("--mod=5")] {
        let with = |arguments: &[&str]| ok(&Vec::from_iter(arguments.iter().copied().chain(modulus)));
        let output = with(&["eigen", "-e", text]);
        let [.., factor, "[[1, 1, 1]]", vectors] = values(&output)[..] else { panic!("{output}") };
        assert_eq!(with(&["rank", "-e", vectors, "--where", factor]), "3");
    }
}

#[test]
fn relations_split_and_join_factors() {
    let values = |text: &str| ok(&["eigen", "--values", "-e", text]);
    assert_eq!(values("[[sin(t), 1], [0, sin(t)]]"), "F1 = x - sin(t)\nX1 = [[sin(t)]]\nM1 = 2");
    assert!(values("[[0, 1 - cos(t)], [1 + cos(t), 0]]").contains("F2 = x + sin(t)"));
    assert!(values("[[0, sqrt(2)], [sqrt(2), 0]]").contains("X2 = [[-sqrt(2)]]"));
    assert!(run(&["eigen", "-e", "[[a, 1], [0, b]]"]).err.contains("generic"));
    assert_eq!(run(&["exp", "-e", "[[t, t], [0, 2*t]]"]).err, "");
}

#[test]
fn roots_are_written_out_if_square_roots_give_them() {
    // Those of ζ₅, of a dihedral quartic, of 2·cos(2π/17), and of a quartic with the full group.
    let cases: [(&[i64], bool); 4] = [
        (&[1, 1, 1, 1], true),
        (&[1, -1, -1, -1], true),
        (&[1, -4, -10, 10, 15, -6, -7, 1], true),
        (&[-1, -1, 0, 0], false),
    ];
    for (block, is_solved) in cases {
        let output = ok(&["eigen", "--values", "-e", &planted(&[block], &mut Rng::with_seed(2))]);
        assert_eq!(output.contains("X1"), is_solved, "{output}");
    }
    let fibonacci = ok(&["eigen", "--values", "-e", "[[1, 1], [1, 0]]"]);
    assert!(fibonacci.contains("X1 = [[-1/2*sqrt(5) + 1/2, 1/2*sqrt(5) + 1/2]]"), "{fibonacci}");
}

#[test]
fn closed_forms_give_the_integer_powers() {
    let planted = planted(&[BLOCKS[0], BLOCKS[2], BLOCKS[6]], &mut Rng::with_seed(3));
    for text in [&planted[..], "[[1 - p, p], [q, 1 - q]]", "[[a, 1, 0], [0, a, 1], [0, 0, 1/b]]", "[[0, 1], [a, 0]]"] {
        let formula = ok(&["power", "-e", text, "--exponent=n"]);
        for exponent in ["0", "7", "-3"] {
            let value =
                run_with_input(&["eval", "-", "--complex", "--at", &format!("n={exponent}")], formula.as_bytes());
            assert_eq!(value.out.trim(), ok(&["power", "-e", text, "--exponent", exponent]), "{}", value.err);
        }
    }
    assert!(run(&["power", "-e", "[[0, 1], [0, 0]]", "--exponent=n"]).err.contains("from 2 on"));
    fails(&["power", "-e", "[[1, 1], [1, 0]]", "--exponent=10^15"], 3, "memory");
    assert_eq!(ok(&["power", "-e", "[[1, 1], [0, 1]]", "--exponent=10^15"]), "[[1, 1000000000000000], [0, 1]]");
}

#[test]
fn an_exponential_solves_its_differential_equation() {
    for text in [
        "[[0, 1], [-k, -c]]",
        "[[0, 1], [-k, 0]]",
        "[[1, -2, 1, 0], [2, 1, 0, 1], [0, 0, 1, -2], [0, 0, 2, 1]]",
        "[[-a, 0], [a, -b]]",
    ] {
        let timed =
            product(&[text, &nested(&square(text.matches('[').count() - 1, |i, j| if i == j { "t" } else { "0" }))]);
        let exponential = ok(&["exp", "-e", &timed]);
        assert!(!exponential.contains('I'), "{exponential}");
        assert_eq!(ok(&["diff", "-e", &exponential, "--var=t"]), product(&[text, &exponential]));
        let start = run_with_input(&["eval", "-", "--at=t=0"], exponential.as_bytes());
        assert_eq!(start.out.trim(), ok(&["power", "-e", text, "--exponent=0"]));
    }
    assert_eq!(
        ok(&["exp", "-e", "[[0, 1, 0], [0, 0, 1], [2, 0, 0]]"]).matches("RootSum(x^3 - 2, Lambda(x,").count(),
        9
    );
}

#[test]
fn minimal_polynomials_of_numbers() {
    assert_eq!(ok(&["minpoly", "-e", "sqrt(2) + sqrt(3)"]), "x^4 - 10*x^2 + 1");
    assert_eq!(ok(&["minpoly", "-e", "2*cos(2*pi/7)"]), "x^3 + x^2 - 2*x - 1");
    assert_eq!(ok(&["minpoly", "-e", "sqrt(3 + 2*sqrt(2)) - sqrt(2)"]), "x - 1");
    assert_eq!(ok(&["minpoly", "-e", "sqrt(a) + 1", "--factor"]), "-(a - x^2 + 2*x - 1)");
    assert_eq!(ok(&["minpoly", "-e", "w + 1", "--mod=2", "--where=w^3 + w + 1"]), "x^3 + x^2 + 1");
    fails(&["minpoly", "-e", "exp(1)"], 2, "not known to be algebraic");
}

#[test]
fn bad_input() {
    for command in [&["eigen"][..], &["minpoly"], &["jordan"], &["exp"], &["power", "--exponent=2"]] {
        fails(&[command, &["-e", "[[1, 2, 3], [4, 5, 6]]"]].concat(), 2, "square");
    }
    fails(&["eigen", "-e", "[[a]]", "--digits=5"], 2, "parameter");
    fails(&["eigen", "-e", "[[x]]", "--var=x"], 2, "occurs in the matrix");
    fails(&["eigen", "-e", "[[0, a], [1, 0]]", "--mod=2"], 2, "multiple roots");
    fails(&["power", "-e", "[[2]]", "--exponent=1/2"], 2, "neither");
    fails(&["power", "-e", "[[0]]", "--exponent=-1"], 2, "singular");
}

#[test]
fn an_exponent_is_no_residue() {
    assert_eq!(ok(&["eval", "-e", "3^n", "--at=n=7", "--mod=7"]), "3");
    let shear = "[[1, 1, 0], [0, 1, 1], [0, 0, 1]]";
    let power = |exponent| ok(&["power", "-e", shear, "--exponent", exponent, "--mod=2"]);
    assert_eq!(ok(&["eval", "-e", &power("n"), "--at=n=6", "--mod=2"]), power("6"));
    fails(
        &["eval", "-e", &ok(&["exp", "-e", "[[0, 0, 2], [1, 0, 0], [0, 1, 0]]"]), "--at=x=1"],
        2,
        "runs over the roots",
    );
}

#[test]
fn eigenvalues_need_a_field_that_can_be_factored_over() {
    fails(&["power", "--exponent=n", "-e", "[[w, 0], [0, 1]]", "--where=w^2 - 1"], 2, "reducible");
    fails(&["minpoly", "-e", "[[w, 0], [0, 0]]", "--where=w^2"], 2, "reducible");
    fails(&["exp", "-e", "[[w, 0], [0, sqrt(2)]]", "--where=w^2 - 2"], 2, "reducible");
    fails(&["eigen", "-e", "[[w, 0], [0, 2]]", "--where=w^2 + 1", "--mod=5"], 2, "reducible");
    fails(&["eigen", "-e", "[[1, 1], [-1, 3]]", "--where=w^2 + 1", "--mod=4294967311"], 3, "2^64 elements");
    assert!(!ok(&["jordan", "-e", "[[0, -2], [1, 1]]", "--mod=5"]).contains('-'));
}

#[test]
fn few_eigenvalues_in_a_large_matrix() {
    let complete = format!("{:?}", Vec::from_iter((0..12).map(|i| Vec::from_iter((0..12).map(|j| i32::from(i != j))))));
    let power = |exponent| ok(&["power", "-e", &complete, "--exponent", exponent]);
    assert_eq!(ok(&["eval", "-e", &power("n"), "--at=n=5"]), power("5"));
}

#[test]
fn the_minimal_polynomial_of_a_star_modulo_a_prime() {
    let edges = Vec::from_iter((2..=300).map(|leaf| format!("(1,{leaf})=1,({leaf},1)=1"))).join(",");
    let star = format!("Matrix(300,300,{{{edges}}})");
    assert_eq!(ok(&["minpoly", "-e", &star, "--mod=2"]), "x^3 + x");
    assert_eq!(ok(&["minpoly", "-e", &star, "--mod=13"]), "x^3");
}

#[test]
fn a_sum_over_roots_has_a_value() {
    let matrix = "[[0, 1, 0], [0, 0, 1], [1, 1, 0]]";
    let power = |exponent: &str| ok(&["power", "-e", matrix, "--exponent", exponent]);
    assert_eq!(ok(&["eval", "-e", &power("n"), "--at=n=10"]), power("10"));
}

#[test]
fn the_minimal_polynomial_of_a_permutation_modulo_its_cycles_lengths() {
    let mut entries = Vec::new();
    for len in [1, 2, 4, 6, 12, 5, 40, 7] {
        let start = entries.len();
        entries.extend((0..len).map(|k| format!("({},{})=1", start + k + 1, start + (k + 1) % len + 1)));
    }
    let matrix = format!("Matrix(77,77,{{{}}})", entries.join(","));
    let lcm = "(x + 1)^8*(x^2 + x + 1)^4*(x^4 + x^3 + x^2 + x + 1)^8*(x^7 + 1)/(x + 1)";
    assert_eq!(ok(&["minpoly", "-e", &matrix, "--mod=2"]), ok(&["cancel", "-e", lcm, "--mod=2"]));
}
