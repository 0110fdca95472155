//! Polynomial systems, against published counts, planted solutions and searches through small fields.

use crate::harness::*;
use polydet::{Certainty, Method, Query};

fn solve(text: &str, flags: &[&str]) -> Vec<String> {
    ok(&[&["solve", "-e", text], flags].concat()).lines().map(String::from).collect()
}

fn katsura(n: i32) -> String {
    let pairs = |m: i32| Vec::from_iter((m - n..=n).map(|k| format!("x{}*x{}", k.abs(), (m - k).abs()))).join(" + ");
    let sum = Vec::from_iter((-n..=n).map(|k| format!("x{}", k.abs()))).join(" + ");
    Vec::from_iter((0..n).map(|m| format!("{} = x{m}", pairs(m))).chain([format!("{sum} = 1")])).join(", ")
}

fn cyclic(n: usize) -> String {
    let run = |start: usize, len: usize| Vec::from_iter((0..len).map(|k| format!("x{}", (start + k) % n))).join("*");
    let sum = |len: usize| Vec::from_iter((0..n).map(|start| run(start, len))).join(" + ");
    Vec::from_iter((1..n).map(sum).chain([format!("{} = 1", run(0, n))])).join(", ")
}

#[test]
fn published_counts_at_every_level() {
    for (text, count) in [(katsura(6), 64), (cyclic(5), 70), ("x^3 - y*z, y^3 - x*z, z^3 - x*y".into(), 17)] {
        let mut outputs = Vec::new();
        for setup in setups(&[Method::Auto]) {
            let found =
                setup.engine.solve_system(&text.parse().unwrap(), &Query::default()).unwrap().into_value().unwrap();
            assert_eq!(found.count, count, "{}", describe(&setup));
            outputs.push(Vec::new());
            setup.engine.write_solutions(&found.lines, Default::default(), outputs.last_mut().unwrap()).unwrap();
        }
        assert!(outputs.iter().all(|output| *output == outputs[0]));
        assert_eq!(solve(&text, &["--count"]), [count.to_string()]);
        assert_eq!(solve(&text, &["--digits=8"]).len(), count);
        assert_eq!(solve(&text, &["--count", "--mod=32003"]), [count.to_string()]);
    }
    assert_eq!(solve(&katsura(7), &["--real", "--count"]), ["44"]);
    assert_eq!(solve(&cyclic(5), &["--real", "--count"]), ["10"]);
}

#[test]
fn each_kind_of_line() {
    assert_eq!(
        solve("u^2 + v^2 = 5, u*v = 2", &[]),
        ["u = -2, v = -1", "u = -1, v = -2", "u = 1, v = 2", "u = 2, v = 1"]
    );
    assert_eq!(solve("x^2 = a, y = 1", &["--var=x,y"]), ["x = -sqrt(a), y = 1", "x = sqrt(a), y = 1"]);
    assert_eq!(solve("x^5 = x + 1, y = x^2", &["--var=y,x"]), ["y = T^2, x = T, where T^5 - T - 1 = 0"]);
    assert_eq!(solve("x^3 = T", &["--var=x"]), ["x = T1, where T1^3 - T = 0"]);
    assert_eq!(solve("x^3 = sqrt(2)", &[]), ["x = T, where T^3 - sqrt(2) = 0"]);
    assert_eq!(solve("x^2 = 1, x*y = 3, y^2 = 4", &[]), ["no solution"]);
    assert_eq!(solve("x^2 = 1, x^3 = 1, x*y = 3", &["--only=y"]), ["y = 3"]);
}

#[test]
fn poles_and_angles() {
    assert_eq!(solve("(x^3 - x)/(x - 1)", &[]), ["x = -1", "x = 0"]);
    assert_eq!(solve("(x^3 - x)/(x - 1) = 2", &[]), ["x = -2"]);
    assert_eq!(solve("x*y/x = 1, x^2 = x", &[]), ["x = 1, y = 1"]);
    assert_eq!(solve("tan(t)*cos(t) = 1", &["--var=t"]), ["no solution"]);
    assert_eq!(solve("exp(t)^2 = 4", &["--var=t", "--real", "--count"]), ["1"]);
    assert_eq!(solve("x^2 = 1, x = 2", &["--format=json"]), [""; 0]);
    assert_eq!(solve("1/x + 1/y = 1, x = y", &[]), ["x = 2, y = 2"]);
    assert_eq!(solve("cos(t) = 3/5", &[]), ["sin(t) = -4/5, cos(t) = 3/5", "sin(t) = 4/5, cos(t) = 3/5"]);
}

#[test]
fn multiplicities_have_a_note() {
    for flags in [&[][..], &["--mod=2"], &["--mod=65537"]] {
        let ran = run(&[&["solve", "-e", "x^2*(x - 1), y^2"], flags].concat());
        assert_eq!(ran.out, "x = 0, y = 0\nx = 1, y = 0\n");
        assert!(ran.err.contains("solution 1 has multiplicity 4, solution 2 has multiplicity 2"), "{}", ran.err);
    }
}

#[test]
fn a_part_is_left_out_only_if_it_is_zero() {
    let found = solve("x^2 = 2, y^2 = -3", &["--digits=3"]);
    assert_eq!([&found[0], &found[3]], ["x = -1.41, y = -1.73*I", "x = 1.41, y = 1.73*I"]);
    assert_eq!(solve("(x - 1/10^90)^2 = -4", &["--digits=3"])[1], "x = 1e-90 + 2*I");
    assert_eq!(solve("3*x = sqrt(2), y = pi", &["--digits=4", "--var=x,y"]), ["x = 0.4714, y = 3.142"]);
}

#[test]
fn a_search_through_small_fields_finds_the_same() {
    let mut random = fastrand::Rng::with_seed(4);
    for prime in [2, 3, 5].repeat(4) {
        let forms = [(); 2].map(|()| [(); 5].map(|()| random.u64(..prime)));
        let text = |[a, b, c, d, e]: [u64; 5]| format!("{a}*x*y + {b}*y*z + {c}*x*z^2 + {d}*y + {e}");
        let value = |[a, b, c, d, e]: [u64; 5], [x, y, z]: [u64; 3]| {
            (a * x * y + b * y * z + c * x * z * z + d * y + e) % prime
        };
        let points = (0..prime.pow(3)).map(|k| [k / prime / prime, k / prime % prime, k % prime]);
        let zeros = points.filter(|&point| forms.iter().all(|&form| value(form, point) == 0));
        let mut expected = Vec::from_iter(zeros.map(|[x, y, z]| format!("x = {x}, y = {y}, z = {z}")));
        expected.extend(expected.is_empty().then(|| "no solution".into()));
        let equations = format!("{}, x^{prime} - x, y^{prime} - y, z^{prime} - z", forms.map(text).join(", "));
        assert_eq!(solve(&equations, &[&format!("--mod={prime}")]), expected, "{equations}");
    }
    assert_eq!(solve("x^2 + x + 1, y^3 + y + 1", &["--mod=2", "--count"]), ["6"]);
}

#[test]
fn small_systems_are_proved() {
    let engine = setup(Method::Auto).engine;
    for text in ["x*y = 1, x^2 + y = 3", "x^2 + y^2 = 1, (x - 2)^2 + y^2 = 1", "x*y = 1, x*y^2 = 0"] {
        assert_eq!(
            engine.solve_system(&text.parse().unwrap(), &Query::default()).unwrap().certainty(),
            Certainty::Proved
        );
    }
}

#[test]
fn errors_name_the_cause() {
    fails(&["solve", "-e", "x^2 + y^2 + z^2 = 1"], 2, "dimension 2");
    fails(&["solve", "-e", &cyclic(4)], 2, "take x3 as a parameter");
    fails(&["solve", "-e", "x + y = 1", "--count"], 2, "dimension 1");
    fails(&["solve", "-e", "x^2 = a", "--var=x", "--digits=5"], 2, "parameter");
    assert_eq!(solve("x^2 = a", &["--var=x", "--mod=7"]), ["x = T, where T^2 + 6*a = 0"]);
    fails(&["solve", "-e", "x^1000 = 2, y^1000 = 3"], 3, "over 20000 solutions");
    fails(&["solve", "-e", "t = cos(t)", "--var=t"], 2, "occurs in both");
}

#[test]
fn a_root_of_an_unknown_is_the_principal_one() {
    assert_eq!(solve("sqrt(x) + x = 6", &[]), ["x = 4"]);
    assert_eq!(solve("sqrt(x^2) = 2", &[]), ["x = -2", "x = 2"]);
    assert_eq!(solve("sqrt(x) = -2", &[]), ["no solution"]);
    assert_eq!(solve("sqrt(x) = x - 1", &[]), ["x = 1/2*sqrt(5) + 3/2"]);
    assert_eq!(solve("x^(1/3) = x", &[]), ["x = 0", "x = 1"]);
    assert_eq!(solve("sqrt(x/y) = 2, x*y = 4", &[]), ["x = -4, y = -1", "x = 4, y = 1"]);
    assert_eq!(solve("sqrt(x) = x^2 - 3", &["--digits=5"]), ["x = 2.1101"]);
    assert_eq!(solve("sqrt(x) = x^2 - 3", &["--count"]), ["1"]);
    assert_eq!(solve("sqrt(x) = a", &["--var=x"]), ["x = a^2, sqrt(x) = a"]);
}

#[test]
fn what_cancels_is_not_forgotten() {
    assert_eq!(solve("(x^2 - 1)/(x - 1) = 2", &[]), ["no solution"]);
    assert_eq!(solve("(x^2 - 1)/(x - 1) = 3", &[]), ["x = 2"]);
    assert_eq!(solve("x^2 = sin(a)^2", &["--var=x"]), ["x = sin(a)", "x = -sin(a)"]);
}

#[test]
fn one_solution_may_have_a_high_multiplicity() {
    assert_eq!(solve("x^60, y^40", &[]), ["x = 0, y = 0"]);
}

#[test]
fn a_name_inside_a_root_is_an_unknown_where_it_must_be() {
    assert_eq!(ok(&["solve", "-e", "y = sqrt(x), x = 4"]), "x = 4, y = 2");
    assert_eq!(ok(&["solve", "-e", "x = f(t), x = g(t)"]), "no solution");
    assert_eq!(ok(&["solve", "-e", "x = cos(t), y = sin(t), x = y", "--count", "--factor"]), "2");
    assert!(run(&["solve", "-e", "cbrt(x) = -2"]).err.contains("principal root"));
    fails(&["solve", "-e", "sqrt(x) + sqrt(y) = 0, x = y", "--var=x,y"], 2, "with every value of their roots");
}

#[test]
fn a_grid_of_solutions_and_a_high_binomial() {
    let grid = Vec::from_iter((0..7).map(|k| format!("x{k}^2 = x{k}"))).join(", ");
    assert_eq!(ok(&["solve", "-e", &grid]).lines().count(), 128);
    assert_eq!(ok(&["factor", "-e", "x^9000 - 6*x + 10"]), "x^9000 - 6*x + 10");
    assert_eq!(ok(&["factor", "-e", "x^4 + 4"]), "(x^2 - 2*x + 2)*(x^2 + 2*x + 2)");
}

#[test]
fn short_rational_solutions_stand_beside_others() {
    let lines =
        solve("(3*x - 1)*(x + 7)*x*(x - 123456789012)*(x^2 + x + 1) = 0, y*(y^2 - 1)*(y - 2) = 0, 4*z^2 = 1", &[]);
    assert_eq!(lines.len(), 48);
    for line in ["x = 1/3, y = -1, z = -1/2", "x = 123456789012, y = 2, z = 1/2", "x = 0, y = 0, z = 1/2"] {
        assert!(lines.iter().any(|found| found == line), "{line}");
    }
    // Zero is one root, and no other may be taken for it.
    for seed in ["--seed=1", "--seed=4", "--seed=5"] {
        assert_eq!(solve("x^32 = 2*x", &[seed]), ["x = 0", "x = T, where T^31 - 2 = 0"]);
        assert_eq!(std::collections::BTreeSet::from_iter(solve("x^7 = x, y^7 = y", &[seed])).len(), 49);
    }
}

#[test]
fn solutions_with_equal_coordinates_are_all_there_once() {
    let grid = Vec::from_iter((0..6).map(|k| format!("x{k}^2 = 2"))).join(", ");
    let lines = std::collections::BTreeSet::from_iter(solve(&grid, &[]));
    assert!(lines.len() == 64 && lines.iter().all(|line| line.matches("sqrt(2)").count() == 6));
    // Noonburg's system in four unknowns has 3⁴ − 8 solutions.
    let others = |i: usize| Vec::from_iter((0..4).filter(|&j| j != i).map(|j| format!("x{j}^2"))).join(" + ");
    let noonburg = Vec::from_iter((0..4).map(|i| format!("10*x{i}*({}) - 11*x{i} + 10", others(i)))).join(", ");
    assert_eq!(std::collections::BTreeSet::from_iter(solve(&noonburg, &["--digits=12", "--prove"])).len(), 73);
}

#[test]
fn multiple_solutions_in_many_unknowns_modulo_a_small_prime() {
    let ring = Vec::from_iter((0..6).map(|k| format!("x{k}^2 + 3*x{} + 2", (k + 1) % 6))).join(", ");
    let ran = run(&["solve", "-e", &ring, "--mod=13"]);
    assert!(ran.status == 0 && ran.err.contains("multiplicit"), "{}", ran.err);
    // At this fixed point, x ↦ −(x² + 2)/3 has a slope whose sixth power is one.
    assert!(ran.out.contains(&Vec::from_iter((0..6).map(|k| format!("x{k} = 11"))).join(", ")));
}

#[test]
fn parameters_modulo_a_prime() {
    let flags = |modulus: &'static str| ["--var=x,y", modulus];
    assert_eq!(ok(&["solve", "-e", "x^3 + y = a, x*y^2 = b", "--var=x,y", "--mod=65537", "--count"]), "7");
    // −1 is a square modulo 5, and none modulo 7.
    assert_eq!(solve("x^2 + a^2 = 0, y = x + b", &flags("--mod=5")), ["x = 3*a, y = 3*a + b", "x = 2*a, y = 2*a + b"]);
    assert_eq!(solve("x^2 + a^2 = 0, y = x + b", &flags("--mod=7")).len(), 1);
    assert_eq!(solve("x^2 = a, x^2 = b, y = 1", &flags("--mod=7")), ["no solution"]);
    fails(&["solve", "-e", "x^2 = a, y = x", "--var=x,y", "--mod=2"], 3, "degenerate");
    fails(&["solve", "-e", "x*y = a, 3*x*y = 3*a", "--var=x,y", "--mod=5"], 2, "infinitely many");
}

#[test]
fn solutions_stay_apart_where_a_prime_joins_the_values_of_a_form() {
    for prime in ["--mod=2", "--mod=5", "--mod=7", "--mod=19"] {
        assert_eq!(ok(&["solve", "-e", "x^3 = a, u^3 = a", "--var=x,u", "--count", prime]), "9", "{prime}");
    }
    assert_eq!(ok(&["solve", "-e", "x^2 = a, y^2 = a, z^2 = a", "--var=x,y,z", "--count", "--mod=3"]), "8");
}
