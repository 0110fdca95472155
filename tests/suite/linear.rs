//! Linear algebra against cofactors by Laplace's expansion.

use crate::harness::*;
use crate::naive::{self, Naive, nested, product, square};
use fastrand::Rng;
use polydet::{Matrix, Method};

const VARIABLES: [&[usize]; 4] = [&[], &[3], &[3, 4], &[0, 1, 3, 4]];

fn random_matrix(random: &mut Rng, rows: usize, columns: usize, variables: &[usize]) -> Vec<Vec<Naive>> {
    (0..rows).map(|_| (0..columns).map(|_| Naive::random(random, variables, 1, 2, 6)).collect()).collect()
}

fn matrix(rows: &[Vec<Naive>]) -> Matrix {
    nested(rows).parse().unwrap()
}

/// The matrix in the program's canonical form.
fn canonical<T: std::fmt::Display>(rows: &[Vec<T>]) -> String {
    let row = |row: &Vec<T>| row.iter().map(|entry| expanded(&entry.to_string())).collect::<Vec<_>>().join(", ");
    format!("[[{}]]", rows.iter().map(row).collect::<Vec<_>>().join("], ["))
}

fn adjugate(a: &[Vec<Naive>]) -> Vec<Vec<Naive>> {
    square(a.len(), |i, j| {
        let mut replaced = a.to_vec();
        replaced[j] = (0..a.len()).map(|k| Naive::constant(u8::from(k == i))).collect();
        naive::det(&replaced)
    })
}

#[test]
fn every_method_solves_as_cramer_does() {
    let mut random = Rng::with_seed(1);
    for setup in setups(&[Method::Auto, Method::Newton, Method::Minors, Method::Reduced]) {
        for variables in &VARIABLES[1..] {
            let (a, b) = (random_matrix(&mut random, 3, 3, variables), random_matrix(&mut random, 3, 3, variables));
            let (numerators, det) = (product(&adjugate(&a), &b), naive::det(&a));
            let expected = square(3, |i, j| format!("({})/({det})", numerators[i][j]));
            let found = setup.engine.solve(&matrix(&a), &matrix(&b)).unwrap().into_value().unwrap();
            assert_eq!(printed(found, &setup.engine).unwrap(), canonical(&expected), "{}", describe(&setup));
        }
    }
}

#[test]
fn a_planted_solution_comes_back_in_lowest_terms() {
    let mut random = Rng::with_seed(2);
    for setup in setups(&[Method::Auto, Method::Reduced]) {
        let (a, x) = (random_matrix(&mut random, 5, 5, &[3, 4]), random_matrix(&mut random, 5, 5, &[3, 4]));
        let found = setup.engine.solve(&matrix(&a), &matrix(&product(&a, &x))).unwrap().into_value().unwrap();
        assert_eq!(printed(found, &setup.engine).unwrap(), canonical(&x), "{}", describe(&setup));
    }
}

#[test]
fn adjugates_and_ranks_of_every_rank() {
    let (mut random, engine) = (Rng::with_seed(3), setup(Method::Auto).engine);
    for (variables, rank) in VARIABLES.iter().flat_map(|variables| (0..=4).map(move |rank| (variables, rank))) {
        let mut left = random_matrix(&mut random, 4, 4, variables);
        left.iter_mut().for_each(|row| row[rank..].fill(Naive::default()));
        let a = product(&left, &random_matrix(&mut random, 4, 4, &[]));
        assert_eq!(engine.rank(&matrix(&a)).unwrap().into_value().unwrap(), rank, "{}", nested(&a));
        let found = engine.adjugate(&matrix(&a)).unwrap().into_value().unwrap();
        assert_eq!(printed(found, &engine).unwrap(), canonical(&adjugate(&a)));
        if rank < 4 {
            assert!(engine.inverse(&matrix(&a)).unwrap_err().to_string().contains(&format!("has rank {rank}")));
        }
    }
}

#[test]
fn echelon_forms_and_null_spaces() {
    let a = "[[0, x, x*y, 1], [0, 1, y, x], [0, x + 1, x*y + y, x + 1]]";
    assert_eq!(ok(&["rref", "-e", a]), "[[0, 1, y, 0], [0, 0, 0, 1], [0, 0, 0, 0]]");
    assert_eq!(ok(&["nullspace", "-e", a]), "[[1, 0, 0, 0], [0, -y, 1, 0]]");
    assert_eq!(ok(&["nullspace", "-e", "[[x, 1], [1, x]]"]), "[]");
}

#[test]
fn equations_as_people_write_them() {
    let solve = |text: &str| ok(&["solve", "-e", text, "--var", "x,y"]);
    for text in ["a*x + y = 1; x - y = 0", "{a x + y == 1, x == y}", "[Eq(a*x + y, 1), x - y]"] {
        assert_eq!(solve(text), format!("x = {0}\ny = {0}", expanded("1/(a + 1)")));
    }
    assert_eq!(solve("x + a*y = 1; 2*x + 2*a*y = 2"), "x = -a*y + 1");
    assert_eq!(solve("x + y = a; x + y = b"), "no solution");
    assert_eq!(ok(&["solve", "-e", "x + y = a; x - y = a", "--var", "x,y", "--only", "y"]), "y = 0");
    fails(&["solve", "-e", "x*y = 1; x = 2", "--var", "x,y"], 2, "x*y");
    fails(&["solve", "-e", "[[x, x], [1, 1]]", "-e", "[1, 2]"], 2, "--var");
}
