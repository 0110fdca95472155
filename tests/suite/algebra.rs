//! Pfaffians, minors, products, LU factors, the Moore–Penrose inverse, gcds and derivatives.

use crate::harness::*;
use crate::naive::{self, Naive, nested, square};
use fastrand::Rng;
use polydet::{Matrix, Method};

fn naive_pfaffian(matrix: &[Vec<Naive>], lines: &[usize]) -> Naive {
    let term = |k: usize| {
        let product =
            matrix[lines[0]][lines[k]].times(&naive_pfaffian(matrix, &[&lines[1..k], &lines[k + 1..]].concat()));
        if k % 2 == 1 { product } else { product.negated() }
    };
    (1..lines.len()).fold(Naive::constant(u8::from(lines.is_empty())), |sum, k| sum.plus(&term(k)))
}

fn parsed(rows: &[Vec<Naive>]) -> Matrix {
    nested(rows).parse().unwrap()
}

#[test]
fn pfaffians_by_every_method() {
    let mut random = Rng::with_seed(8);
    for setup in setups(&[Method::Auto, Method::Newton, Method::Lagrange, Method::Minors]) {
        // Single terms give a lattice with few directions, and vanishing pivots.
        for (n, variables, terms, zeros) in
            [(2, &[0][..], 2, 0), (6, &[0, 1], 3, 0), (8, &[0, 1, 2], 1, 4), (8, &[0], 1, 5)]
        {
            let mut entry = |i: usize, j: usize| match i < j && (random.u8(..8) >= zeros || j == i + 1) {
                true => Naive::random(&mut random, variables, 3, terms, 6).times(&Naive::power(0, 1)),
                false => Naive::constant(0),
            };
            let upper = square(n, &mut entry);
            let skew = square(n, |i, j| upper[i][j].clone().plus(&upper[j][i].negated()));
            let found = setup.engine.pfaffian(&parsed(&skew)).unwrap().into_value().unwrap();
            let expected = naive_pfaffian(&skew, &Vec::from_iter(0..n));
            assert_eq!(found.to_string(), expected.to_string(), "{}: {}", describe(&setup), nested(&skew));
        }
    }
}

#[test]
fn known_pfaffians() {
    // Kasteleyn's signs count the tilings of a chessboard by dominoes, and weights count the upright ones.
    let board = |upright: &str| {
        nested(&square(64, |i, j| match (i.abs_diff(j), if i < j { "" } else { "-" }) {
            (1, sign) if i / 8 == j / 8 => format!("{sign}1"),
            (8, sign) => format!("{sign}(-1)^{i}*{upright}"),
            _ => "0".into(),
        }))
    };
    assert_eq!(ok(&["pfaffian", "-e", &board("1")]), "12988816");
    assert_eq!(ok(&["pfaffian", "-e", &board("1"), "--mod=1000003"]), "988780");
    let weighted = ok(&["pfaffian", "-e", &board("z"), "--method=newton"]);
    assert_eq!(run_with_input(&["eval", "-", "--at=z=1"], weighted.as_bytes()).out, "12988816\n");
    let schur = nested(&square(4, |i, j| format!("(x{i} - x{j})/(x{i} + x{j})")));
    let pairs = (0..4).flat_map(|j| (0..j).map(move |i| format!("(x{i} - x{j})/(x{i} + x{j})")));
    assert_eq!(ok(&["pfaffian", "-e", &schur]), expanded(&Vec::from_iter(pairs).join("*")));
    assert_eq!(ok(&["pfaffian", "-e", "[[0, 1, 2], [-1, 0, 3], [-2, -3, 0]]"]), "0");
    fails(&["pfaffian", "-e", "[[0, a], [a, 0]]"], 2, "entry (1, 2) is not the negative of entry (2, 1)");
    fails(&["pfaffian", "-e", "[[1, 1], [1, 0]]", "--mod=2"], 2, "entry (1, 1) is not zero");
}

#[test]
fn minors_are_the_determinants_of_their_lines() {
    let mut random = Rng::with_seed(9);
    let rows =
        Vec::from_iter((0..4).map(|_| Vec::from_iter((0..5).map(|_| Naive::random(&mut random, &[0, 1], 2, 2, 5)))));
    let choices = |count: usize, size: u32| {
        let sets = (0u32..1 << count).rev().filter(|set| set.count_ones() == size);
        Vec::from_iter(sets.map(|set| Vec::from_iter((0..count).filter(|line| set >> (count - 1 - line) & 1 == 1))))
    };
    for size in 1..=4 {
        let pairs = choices(4, size)
            .into_iter()
            .flat_map(|own| choices(5, size).into_iter().map(move |other| (own.clone(), other)));
        let expected = pairs
            .map(|(own, other)| naive::det(&square(size as usize, |i, j| rows[own[i]][other[j]].clone())).to_string());
        assert!(ok(&["minors", "-e", &nested(&rows), &format!("--size={size}")]).lines().eq(expected));
    }
    // These are too large for the expansion, and come from the adjugate or one by one.
    let numbers = square(16, |_, _| random.i32(-9..10));
    for part in [&numbers[..], &numbers[1..]] {
        let arguments = ["minors", "-e", &nested(part), "--size=15"];
        assert_eq!(ok(&arguments), ok(&[&arguments[..], &["--method=minors"]].concat()));
    }
    fails(&["minors", "-e", "[[1, 2]]", "--size=2"], 2, "no minors of size 2");
    fails(&["minors", "-e", &nested(&numbers), "--size=8"], 3, "limit");
}

#[test]
fn products_by_every_way() {
    let mut random = Rng::with_seed(10);
    for setup in setups(&[Method::Auto]) {
        for (n, variables, degree, terms, bits) in
            [(3, &[0, 1, 2][..], 6, 5, 9), (9, &[0], 2, 3, 90), (45, &[], 0, 1, 100)]
        {
            let [a, b] = [(); 2].map(|()| square(n, |_, _| Naive::random(&mut random, variables, degree, terms, bits)));
            let found = setup.engine.multiply(&[parsed(&a), parsed(&b)]).unwrap().into_value().unwrap();
            assert!(found.to_string() == nested(&naive::product(&a, &b)), "{}: order {n}", describe(&setup));
        }
    }
    fails(
        &["multiply", "-e", "[[1, 2]]", "-e", "[[1], [2], [3]]"],
        2,
        "matrix 1 has 2 columns, but matrix 2 has 3 rows",
    );
}

#[test]
fn pivots_of_lu_respect_the_relations() {
    let output = ok(&["lu", "-e", "[[sqrt(2), 2, 1], [1, sqrt(2), 0], [0, 1, 1]]"]);
    assert!(output.starts_with("P = [[1, 0, 0], [0, 0, 1], [0, 1, 0]]"), "{output}");
    assert!(
        ok(&["lu", "-e", "[[0, 2, 4], [0, 1, 2]]"]).ends_with("L = [[1, 0], [1/2, 1]]\nU = [[0, 2, 4], [0, 0, 0]]")
    );
}

#[test]
fn the_pseudoinverse_conjugates() {
    assert_eq!(ok(&["pinv", "-e", "[[1, I]]", "--complex"]), "[[1/2], [-1/2*I]]");
    assert_eq!(ok(&["pinv", "-e", "[[0, 0, 0], [0, 0, 0]]"]), "[[0, 0], [0, 0], [0, 0]]");
    assert_eq!(ok(&["pinv", "-e", "[[cos(t)], [sin(t)]]"]), "[[cos(t), sin(t)]]");
    fails(&["pinv", "-e", "[[1, 1]]", "--mod=2"], 2, "no Moore–Penrose inverse");
}

#[test]
fn gcds_and_derivatives() {
    assert_eq!(ok(&["gcd", "-e", "12, -18, 0"]), "6");
    assert_eq!(ok(&["gcd", "-e", "(x^2 - y^2)^500, (x + y)^700*x", "--factor"]), "(x + y)^500");
    assert_eq!(ok(&["gcd", "-e", "x^2 - 2, x^2 + 2*sqrt(2)*x + 2"]), "sqrt(2) + x");
    fails(&["gcd", "-e", "x, 1/x"], 2, "expression 2 has a denominator");
    for (given, derivative) in [
        ("exp(x^2)*tan(x)", "exp(x^2)*(2*x*tan(x) + 1 + tan(x)^2)"),
        ("log(x + sqrt(x^2 + 1))", "1/sqrt(x^2 + 1)"),
        ("x^(2/3) + arctan(1/x)", "2/(3*x^(1/3)) - 1/(x^2 + 1)"),
        ("sin(y)*cos(x*y)", "-y*sin(y)*sin(x*y)"),
    ] {
        let difference = format!("{} - ({derivative})", ok(&["diff", "-e", given, "--var=x"]));
        assert_eq!(ok(&["cancel", "-e", &difference]), "0", "{given}");
    }
    assert_eq!(ok(&["diff", "-e", "f(x)", "--var=x,x"]), "Derivative(f(x), x, 2)");
    assert_eq!(ok(&["diff", "-e", "f(q(t))", "--var=q(t),q(t)"]), "Derivative(f(q(t)), q(t), 2)");
    assert_eq!(ok(&["diff", "-e", "q(t)^2", "--var=t,q(t)"]), "2*Derivative(q(t), t)");
    fails(&["diff", "-e", "w*x", "--where=w^2 - x", "--var=x"], 2, "in a relation");
}

#[test]
fn large_matrices_of_numbers_have_the_same_factors() {
    for (height, width, gap) in [(20, 20, 1), (17, 25, 1), (25, 17, 1), (20, 20, 0)] {
        let entry = |i: i32, j: i32| if i + j + gap == 0 { "0".into() } else { format!("1/{}", i + 2 * j + gap) };
        let matrix =
            crate::naive::nested(&Vec::from_iter((0..height).map(|i| Vec::from_iter((0..width).map(|j| entry(i, j))))));
        // A relation that no entry has keeps the job from the primes.
        assert_eq!(ok(&["lu", "-e", &matrix]), ok(&["lu", "-e", &matrix, "--where=w^2 + 1"]));
    }
}

#[test]
fn a_conjugate_that_is_not_known_is_not_guessed() {
    fails(&["pinv", "-e", "[[1, sqrt(1 + I)]]", "--complex"], 2, "conjugate");
    assert_eq!(ok(&["pinv", "-e", "[[1, sqrt(1 + I)], [0, 1]]", "--complex"]), "[[1, -sqrt(I + 1)], [0, 1]]");
    assert!(run(&["pinv", "-e", "[[1, sqrt(1 - x)]]"]).err.contains("its roots and functions are real"));
}

#[test]
fn an_unknown_function_may_be_the_variable() {
    assert_eq!(ok(&["diff", "-e", "q(t)^2*t + sin(q(t))", "--var=q(t)"]), "cos(q(t)) + 2*q(t)*t");
}

#[test]
fn a_gcd_sees_the_relations_of_functions() {
    let gcd = |polynomials: &str| crate::harness::ok(&["gcd", "-e", polynomials]);
    assert_eq!(gcd("x^2 - a, y*x + y*sqrt(a)"), "sqrt(a) + x");
    assert_eq!(gcd("(x^2 + cos(p)^2 - 1)*y, (x - sin(p))*y^2"), "sin(p)*y - x*y");
}
