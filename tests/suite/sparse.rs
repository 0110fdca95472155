//! Sparse integer matrices, against counts of spanning trees and against the dense methods.

use crate::harness::*;
use fastrand::Rng;
use polydet::{Matrix, Method};

type Triples = Vec<(usize, usize, i64)>;

/// The Laplacian of a grid, without the lines of its first `dropped` vertices.
fn grid(width: usize, height: usize, dropped: usize) -> Triples {
    let across = (0..width * height).filter(|v| (v + 1) % width != 0).map(|v| (v, v + 1));
    let edges = across.chain((width..width * height).map(|v| (v - width, v)));
    let entries = edges.flat_map(|(v, w)| [(v, v, 1), (w, w, 1), (v, w, -1), (w, v, -1)]);
    entries.filter(|&(i, j, _)| i.min(j) >= dropped).map(|(i, j, value)| (i - dropped, j - dropped, value)).collect()
}

fn market(order: usize, triples: &Triples) -> String {
    let lines: Vec<_> = triples.iter().map(|(i, j, value)| format!("{} {} {value}\n", i + 1, j + 1)).collect();
    format!("%%MatrixMarket matrix coordinate integer general\n{order} {order} {}\n{}", lines.len(), lines.concat())
}

fn answer(command: &str, text: &str) -> String {
    let ran = run_with_input(&[command, "-"], text.as_bytes());
    assert_eq!(ran.status, 0, "{}", ran.err);
    ran.out.trim().to_owned()
}

#[test]
fn spanning_trees_of_a_grid_at_every_level() {
    for setup in setups(&[Method::Sparse, Method::Wiedemann]) {
        // OEIS A007341.
        let found = det_in(&market(63, &grid(8, 8, 1)), &setup).unwrap();
        assert_eq!(found, "126231322912498539682594816", "{}", describe(&setup));
    }
}

#[test]
fn random_patterns_agree_with_the_dense_method() {
    let (mut random, dense) = (Rng::with_seed(1), setup(Method::Multimodular));
    for setup in setups(&[Method::Sparse, Method::Wiedemann]) {
        for (order, extra, bits) in [(1, 0, 3), (30, 40, 1), (90, 400, 3), (60, 150, 60)] {
            let mut columns: Vec<_> = (0..order).collect();
            random.shuffle(&mut columns);
            let mut places: Vec<_> = columns.into_iter().enumerate().collect();
            places.extend((0..extra).map(|_| (random.usize(..order), random.usize(..order))));
            let triples = places.into_iter().map(|(i, j)| (i, j, random.i64(-(1 << bits)..=1 << bits))).collect();
            let text = market(order, &triples);
            assert_eq!(det_in(&text, &setup).unwrap(), det_in(&text, &dense).unwrap(), "{}", describe(&setup));
        }
    }
}

#[test]
fn orders_beyond_a_dense_matrix() {
    // A path has one spanning tree, and the Laplacian of a connected graph lacks one of full rank.
    assert_eq!(answer("det", &market(19_999, &grid(20_000, 1, 1))), "1");
    assert_eq!(answer("rank", &market(12_000, &grid(3, 4000, 0))), "11999");
    assert_eq!(answer("det", &market(12_000, &grid(3, 4000, 0))), "0");
}

#[test]
fn a_planted_solution_comes_back() {
    let (mut random, order, triples) = (Rng::with_seed(2), 1599, grid(40, 40, 1));
    let x: Vec<_> = (0..order).map(|_| random.i64(-99..99)).collect();
    let mut b = vec![0; order];
    triples.iter().for_each(|&(i, j, value)| b[i] += value * x[j]);
    let [a, b] = [market(order, &triples).parse().unwrap(), Matrix::from_integers(order, 1, b).unwrap()];
    let found = setup(Method::Sparse).engine.solve(&a, &b).unwrap().into_value().unwrap();
    assert_eq!(found.to_string(), format!("{:?}", x.iter().map(|value| [value]).collect::<Vec<_>>()));
}

fn characteristic(text: &str, setup: &Setup) -> String {
    setup.engine.charpoly(&text.parse().unwrap(), "x").unwrap().into_value().unwrap().to_string()
}

#[test]
fn moments_give_the_characteristic_polynomial_of_hessenbergs_form() {
    let mut random = Rng::with_seed(3);
    let mut scattered = |order: usize, count: usize| -> Triples {
        (0..count)
            .map(|k| (k % order, if k < order { (k + 1) % order } else { random.usize(..order) }, random.i64(1..99)))
            .collect()
    };
    // The grid's eigenspaces need a wider block, and the complete graph's are too large for any.
    let complete = (0..60 * 60).map(|k| (k / 60, k % 60, i64::from(k / 60 != k % 60))).collect();
    for (order, triples) in
        [(61, scattered(61, 3000)), (203, scattered(203, 600)), (144, grid(12, 12, 0)), (60, complete)]
    {
        let text = market(order, &triples);
        let expected = characteristic(&text, &setup(Method::Hessenberg));
        for setup in setups(&[Method::Wiedemann]) {
            assert_eq!(characteristic(&text, &setup), expected, "{}, order {order}", describe(&setup));
        }
    }
}

#[test]
fn a_large_matrix_keeps_its_zeros_out_of_the_characteristic_polynomial() {
    let cycles = |order: usize, len: usize| Vec::from_iter((0..order).map(|i| (i, i - i % len + (i + 1) % len, 1)));
    assert_eq!(answer("charpoly", &market(2503, &cycles(2503, 2503))), "x^2503 - 1");
    assert_eq!(answer("charpoly", &market(30_000, &cycles(3, 3))), "x^30000 - x^29997");
}

#[test]
fn a_right_hand_side_may_be_sparse_or_have_fractions() {
    let (order, engine) = (20_000, setup(Method::Auto).engine);
    let a: Matrix = market(order, &(0..order).map(|i| (i, order - 1 - i, 2)).collect()).parse().unwrap();
    let sparse = format!("%%MatrixMarket matrix coordinate integer general\n{order} 1 1\n{order} 1 3\n");
    for (b, first) in [(sparse, "[[3/2], [0], "), (format!("[{}]", vec!["[1/3]"; order].join(", ")), "[[1/6], [1/6], ")]
    {
        assert!(engine.solve(&a, &b.parse().unwrap()).unwrap().into_value().unwrap().to_string().starts_with(first));
    }
}
