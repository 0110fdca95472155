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
    let engine = setup(polydet::Method::Auto).engine;
    let error = engine.solve_equations(&"x*y = 1; x = 2".parse().unwrap(), &["x", "y"], &[]).unwrap_err();
    assert!(error.to_string().contains("the term x*y"));
    fails(&["solve", "-e", "[[x, x], [1, 1]]", "-e", "[1, 2]"], 2, "--var");
}

#[test]
fn an_unknown_that_does_not_occur_is_free() {
    let ran = run(&["solve", "-e", "u + v = 1", "--var", "u,v,w"]);
    assert_eq!(ran.out, "u = -v + 1\n");
    assert!(ran.err.contains("v, w are free") && ran.err.contains("w does not occur"), "{}", ran.err);
    assert_eq!(ok(&["solve", "-e", "u*sin(t) = 1", "--var", "E,u"]), "u = (1)/(sin(t))");
    fails(&["solve", "-e", "u*sin(t) = 1", "--var", "u,t"], 2, "infinitely many");
}

#[test]
fn rectangular_systems() {
    let engine = setup(Method::Auto).engine;
    let solve = |a: &str, b: &str| engine.solve(&a.parse().unwrap(), &b.parse().unwrap());
    let solution = |a: &str, b: &str| solve(a, b).unwrap().into_value().unwrap().to_string();
    assert_eq!(solution("[[1, 0], [0, x], [1, x]]", "[[1], [2], [3]]"), "[[1], [(2)/(x)]]");
    assert_eq!(solution("[[sqrt(2)], [2]]", "[[1, 0], [sqrt(2), 0]]"), "[[1/2*sqrt(2), 0]]");
    assert_eq!(solution("[[0, 2, 4]]", "[[6]]"), "[[0], [3], [0]]");
    assert!(solve("[[0, 2, 4]]", "[[6]]").unwrap().notes()[0].contains("free unknowns (1, 3)"));
    assert!(solve("[[1], [1]]", "[[1, 1], [1, 2]]").unwrap_err().to_string().contains("column 2 of B"));
    assert_eq!(solution("[[2, 0], [0, 4]]", "[[2, 2]]"), "[[1], [1/2]]");
}

#[test]
fn no_solution_comes_with_the_conditions_for_one() {
    let note = |text: &str, unknowns: &str| {
        let ran = run(&["solve", "-e", text, "--var", unknowns]);
        assert_eq!(ran.out, "no solution\n");
        ran.err.split_once("there is one where ").map(|parts| parts.1.trim().to_owned())
    };
    assert_eq!(note("x + y = 1; x - y = a; 2*x = b", "x,y").unwrap(), "b = a + 1");
    assert_eq!(note("a*x = 1; x = b; x = c", "x").unwrap(), "a*b - 1 = 0 and a*c - 1 = 0, unless a = 0");
    assert_eq!(note("x = 1; a^2 = 2", "x").unwrap(), "a^2 - 2 = 0");
    assert_eq!(note("x = sin(t); x = a", "x").unwrap(), "a = sin(t)");
    assert_eq!(note("b*x = 0; x = 1", "x").unwrap(), "b = 0");
    for text in [
        "x = cos(1); x = 1",
        "x = pi; x = 3",
        "x = exp(t); x = 0",
        "x = sqrt(a); x = -1",
        "x = 1; x = 2",
        "x = a; x = 1; x = 2",
        "a*x = 1; a^2*x = 0",
        "x = a; x = a + sqrt(2)",
    ] {
        assert_eq!(note(text, "x"), None, "{text}");
    }
}
