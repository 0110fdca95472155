//! Determinants in several variables, and of rational functions.

use crate::harness::*;
use crate::naive::{self, Naive, nested, square};
use polydet::Method;

const METHODS: [Method; 5] = [Method::Auto, Method::Newton, Method::Lagrange, Method::Minors, Method::Bareiss];

#[track_caller]
fn agree(methods: &[Method], matrices: impl IntoIterator<Item = Vec<Vec<Naive>>>) {
    let setups = setups(methods);
    for matrix in matrices {
        let (text, expected) = (nested(&matrix), naive::det(&matrix).to_string());
        for setup in &setups {
            assert!(det_in(&text, setup).unwrap() == expected, "{} on {text}", describe(setup));
        }
    }
}

#[test]
fn random_matrices() {
    let mut random = fastrand::Rng::with_seed(11);
    agree(
        &METHODS,
        (0..30).map(|case| {
            let (variables, zeros, bits) =
                (&[0, 3, 5, 1][..2 + case % 3], random.u32(..6), [2, 10, 70][random.usize(..3)]);
            square(2 + case % 4, |_, _| {
                let degree = random.u64(..3).min(5 - variables.len() as u64);
                if random.u32(..10) < zeros {
                    Naive::default()
                } else {
                    Naive::random(&mut random, variables, degree, 3, bits)
                }
            })
        }),
    );
}

/// Few monomials give homogeneous results, sublattices, and results that are one term.
#[test]
fn exponent_lattices() {
    let mut random = fastrand::Rng::with_seed(12);
    agree(
        &METHODS[..2],
        (0..150).map(|case| {
            let pool: Vec<Naive> = (0..1 + case % 4)
                .map(|_| Naive::term(1, std::array::from_fn(|k| if k < 2 + case % 3 { random.u64(..5) } else { 0 })))
                .collect();
            square(2 + case % 5, |_, _| {
                (0..random.usize(1..3)).fold(Naive::default(), |sum, _| {
                    sum.plus(&pool[random.usize(..pool.len())].times(&Naive::constant(random.i8(..))))
                })
            })
        }),
    );
    agree(
        &METHODS[..2],
        [square(6, |i, j| Naive::power((6 + j - i) % 6, 1)), square(6, |i, j| Naive::power(i.abs_diff(j), 1))],
    );
}

#[test]
fn kimuras_examples() {
    for setup in setups(&METHODS) {
        assert_eq!(det_in("[[x + y, 2], [3, x*y]]", &setup).unwrap(), "x^2*y + x*y^2 - 6");
        assert_eq!(det_in("[[x + y, 1], [2, x*y]]", &setup).unwrap(), "x^2*y + x*y^2 - 2");
    }
    let text = "[[f/a, f*(f-1)/(a*(b-1)), f*h/(a*(c+5))], [(g+f-4)*(g+1)/c, (g+1)*g/c^2, (g^2-1)/c^2], [c/g, b^2/(f-b), (a+b+h)/(c-2)]]";
    assert!(det(text).ends_with(&format!(")/({})", expanded("a*c^2*g*(b-1)*(b-f)*(c-2)*(c+5)"))));
}

#[test]
fn rational_functions_come_out_in_lowest_terms() {
    let mut random = fastrand::Rng::with_seed(13);
    let setups = setups(&METHODS);
    for _ in 0..6 {
        // Scaling by r_i/c_j, written expanded, leaves a determinant whose denominator is known.
        let mut small = || Naive::random(&mut random, &[0, 3], 1, 2, 3).plus(&Naive::power(4, 1));
        let (core, scales) = (square(3, |_, _| small()), [(); 3].map(|()| small()));
        let text = nested(&square(3, |i, j| {
            format!(
                "({})/({})",
                core[i][j].times(&scales[i]),
                scales[j].times(&Naive::power(5, 1).plus(&Naive::constant(2)))
            )
        }));
        let expected = if naive::det(&core).0.is_empty() {
            "0".into()
        } else {
            format!("({})/(z^3 + 6*z^2 + 12*z + 8)", naive::det(&core))
        };
        setups.iter().for_each(|setup| assert_eq!(det_in(&text, setup).unwrap(), expected));
    }
    assert_eq!(det("[[1/x, 1], [1, x^-1/2]]"), "(-2*x^2 + 1)/(2*x^2)");
    assert_eq!(det("[[(x^2 - y^2)/(y - x)]]"), "-x - y");
    assert_eq!(det("[[1/(1 - x)]]"), "(-1)/(x - 1)");
}

#[test]
fn cauchys_determinant() {
    let pairs = || (0..4).flat_map(|i| (0..4).map(move |j| (i, j)));
    let above: String = pairs().filter(|(i, j)| i < j).map(|(i, j)| format!("*(x{i} - x{j})*(y{i} - y{j})")).collect();
    let below: String = pairs().map(|(i, j)| format!("/(x{i} + y{j})")).collect();
    assert!(det(&nested(&square(4, |i, j| format!("1/(x{i} + y{j})")))) == expanded(&format!("1{above}{below}")));
}

#[test]
fn eighteen_variables_that_nearly_all_cancel() {
    let [lower, upper] = [true, false].map(|lower| {
        square(3, |i, j| {
            if i == j && lower {
                "1".into()
            } else if i == j || (i > j) == lower {
                format!("(p{i}{j} + 1)/(q{i}{j} - p{j}{i})")
            } else {
                "0".into()
            }
        })
    });
    let entries = square(3, |i, j| {
        expanded(&(0..3).map(|k| format!("({})*({})", lower[i][k], upper[k][j])).collect::<Vec<_>>().join(" + "))
    });
    assert_eq!(det(&nested(&entries)), expanded(&format!("{}*{}*{}", upper[0][0], upper[1][1], upper[2][2])));
}

#[test]
fn sparse_matrices_past_64_rows() {
    // A cycle's determinant is its diagonal's product plus or minus that of the rest.
    let cycle = nested(&square(130, |i, j| {
        if i == j {
            format!("d{i}")
        } else if j == (i + 1) % 130 {
            format!("e{i}")
        } else {
            "0".into()
        }
    }));
    let product = |letter: char| (0..130).map(|i| format!("{letter}{i}")).collect::<Vec<_>>().join("*");
    assert_eq!(det_in(&cycle, &setup(Method::Minors)).unwrap(), format!("{} - {}", product('d'), product('e')));
    let band = nested(&square(90, |i, j| ["x", "1", "y", "0"][i.abs_diff(j).min(3)]));
    let results = [Method::Auto, Method::Newton, Method::Minors].map(|method| det_in(&band, &setup(method)).unwrap());
    assert!(results.iter().all(|result| *result == results[0]));
}

#[test]
fn constant_pivots_and_hidden_blocks() {
    let mut random = fastrand::Rng::with_seed(14);
    agree(
        &METHODS,
        (0..8).map(|case| {
            square(9, |i, j| match random.u32(..30) {
                0..2 => Naive::random(&mut random, &[0, 1, 2], 1, 2, 4),
                draw if draw < 8 + 3 * case || (5 * i + 2) % 9 == j => Naive::constant(random.i8(-5..6)),
                _ => Naive::default(),
            })
        }),
    );
}

#[test]
fn large_minors_are_split_into_classes() {
    let toeplitz = nested(&square(9, |i, j| format!("t{}", (i + 9 - j) % 11)));
    let [by_minors, by_newton] =
        [Method::Minors, Method::Newton].map(|method| det_in(&toeplitz, &setup(method)).unwrap());
    assert!(by_minors == by_newton);
    assert_eq!(json(&["det", "-e", &nested(&square(8, |i, j| format!("a{i}_{j}"))), "--summary"])["terms"], 40320);
}

#[test]
fn the_choice_of_method() {
    let method = |matrix: Vec<Vec<String>>| {
        ok(&["det", "-e", &nested(&matrix), "--plan"])
            .lines()
            .find_map(|line| Some(line.trim().strip_prefix("method:")?.trim().to_owned()))
            .unwrap()
    };
    assert_eq!(method(square(7, |i, j| format!("a{i}_{j}"))), "minors");
    assert_eq!(method(square(11, |i, j| format!("h{}", i + j))), "minors");
    assert_eq!(method(square(13, |i, j| format!("t{}", i.abs_diff(j)))), "newton");
    assert_eq!(method(square(20, |i, j| format!("{}*x + y^{} + {i}", i * j % 7, (i + j * j) % 3))), "newton");
    assert_eq!(method(square(2, |i, j| format!("{}", 3 * i + j + 2))), "bareiss");
    assert_eq!(method(square(30, |i, j| format!("{}", (i * i * 7 + j * j * j + i * j) % 101))), "multimodular");
}

#[test]
fn own_weights_cut_the_support() {
    let text = nested(&square(6, |i, j| {
        format!("{}*x^7 + {}*y^3 + x^{}*y + {}", i + 2 * j + 1, i * j + 1, (i + j) % 4, i * i + j)
    }));
    assert_eq!(ok(&["det", "-e", &text, "--method", "newton", "--weights", "x=3,y=7", "--weights", "1,2"]), det(&text));
    fails(&["det", "-e", &text, "--weights", "w=1"], 2, "`w`");
}

#[test]
fn jobs_over_the_budget_are_refused_or_stopped() {
    fails(&["det", "-e", &nested(&square(20, |i, j| format!("a{i}_{j}")))], 3, "over the budget");
    let toeplitz = nested(&square(12, |i, j| format!("t{}", i.abs_diff(j))));
    fails(&["det", "-e", &toeplitz, "--method", "newton", "--memory", "1M"], 3, "would take about");
    fails(&["det", "-e", &toeplitz, "--method", "minors", "--memory", "5M"], 3, "reached the memory budget");
    fails(
        &["det", "-e", &nested(&square(60, |i, j| if i == j { format!("a{i} + 1") } else { "0".into() }))],
        3,
        "multiplying out",
    );
}

#[test]
fn many_symbols_go_to_minors_without_a_search_for_a_support() {
    for (command, n, other) in [("det", 8, "newton"), ("charpoly", 6, "hessenberg")] {
        let plan = ok(&[command, "--plan", "-e", &nested(&square(n, |i, j| format!("m{i}{j}")))]);
        assert!(plan.contains("minors") && !plan.contains(other), "{plan}");
    }
}

/// By the bounds this has 2^30 terms and more.
#[test]
fn low_rank_is_found_by_a_trial() {
    // The matrix determinant lemma gives det(I + u·vᵀ) = 1 + vᵀ·u.
    let near_identity = nested(&square(24, |i, j| format!("a{i}*b{j} + {}", u8::from(i == j))));
    assert_eq!(det(&near_identity), expanded(&(0..24).fold("1".to_owned(), |sum, i| format!("{sum} + a{i}*b{i}"))));
}
