//! Conserved quantities. Each is checked again here, by exact steps over the rationals.

use crate::harness::*;

fn example(name: &str) -> String {
    format!("{}/examples/{name}.txt", env!("CARGO_MANIFEST_DIR"))
}

fn right_sides(output: &str, letter: char) -> Vec<String> {
    output
        .lines()
        .filter(|line| line.starts_with(letter))
        .map(|line| line.split_once(" = ").unwrap().1.to_owned())
        .collect()
}

/// Puts expressions in for one-letter variables, all at once.
fn substituted(expression: &str, values: &[(char, &str)]) -> String {
    let piece =
        |c: char| values.iter().find(|value| value.0 == c).map_or(c.to_string(), |value| format!("({})", value.1));
    expanded(&expression.chars().map(piece).collect::<String>())
}

#[test]
fn explicit_maps_have_their_known_number_of_quantities() {
    let maps: [(&[(char, &str)], usize); 6] = [
        (&[('x', "y"), ('y', "(a*y+1)/(x*y)")], 1),
        (&[('x', "y"), ('y', "(a+y)/x")], 1),
        (&[('x', "y"), ('y', "z"), ('z', "(a+y+z)/x")], 2),
        (&[('x', "y"), ('y', "-x+2*a*y/(1+y^2)")], 1),
        (&[('x', "y"), ('y', "(a*y+b)/(y^2*x)")], 1),
        (&[('x', "y"), ('y', "(1+y)/x")], 2),
    ];
    for (map, count) in maps {
        let text: String = map.iter().map(|(name, next)| format!("{name}' = {next}\n")).collect();
        let quantities = right_sides(&ok(&["invariants", "-e", &text]), 'H');
        assert_eq!(quantities.len(), count, "{text}");
        for quantity in quantities {
            assert_eq!(substituted(&quantity, map), quantity);
        }
    }
}

#[test]
fn the_papers_recurrence_gives_its_quantity_at_every_level() {
    for simd in polydet::SimdLevel::available().into_iter() {
        let level = format!("{:?}", simd).to_lowercase();
        let found =
            ok(&["invariants", &example("recurrence"), "--simd", &level]).replace("u[n-1]", "u").replace("u[n]", "v");
        assert_eq!(right_sides(&found, 'H'), [expanded("(u*v*(u+v) + alpha*(u+v) + 1)/(u*v)")]);
    }
}

#[test]
fn kahans_euler_top_has_two_quantities() {
    let top = "x'-x = a*(y'*z+y*z'); y'-y = b*(z'*x+z*x'); z'-z = c*(x'*y+x*y')";
    let quantities = right_sides(&ok(&["invariants", "-e", top]), 'H');
    assert_eq!(quantities.len(), 2);
    let next = ok(&["solve", "-e", "[[1,-2*7,-2*5],[-3*7,1,-3*4],[-6*5,-6*4,1]]", "-e", "[[4],[5],[7]]"])
        .replace(['[', ']'], "");
    let next: Vec<&str> = next.split(',').collect();
    let at = |quantity: &str, [x, y, z]: [&str; 3]| {
        substituted(quantity, &[('a', "2"), ('b', "3"), ('c', "6"), ('x', x), ('y', y), ('z', z)])
    };
    for quantity in quantities {
        assert_eq!(at(&quantity, ["4", "5", "7"]), at(&quantity, [next[0], next[1], next[2]]));
    }
}

#[test]
fn the_lagrange_top_has_three_quantities_and_three_quadrics() {
    let output = ok(&["invariants", &example("lagrange-top"), "--relations", "--at", "a=2,c=3,z=5"]);
    assert_eq!(right_sides(&output, 'H').len(), 3);
    let surfaces = right_sides(&output, 'S');
    assert_eq!(surfaces.len(), 3);
    for parts in [["w1^2", "w2^2"], ["g1*w1", "g2*w2"], ["g1^2", "g2^2"]] {
        assert!(
            surfaces.iter().any(|surface| parts.iter().chain(&["g3^2"]).all(|part| surface.contains(part))),
            "{output}"
        );
    }
}

#[test]
fn the_henon_map_has_none() {
    let ran = run(&["invariants", "-e", "x' = 1 - a*x^2 + y; y' = b*x", "--max-degree", "5"]);
    assert_eq!((ran.status, ran.out.as_str()), (0, ""));
    assert!(ran.err.contains("none up to degree 5"), "{}", ran.err);
}

#[test]
fn candidates_are_proved_or_refuted() {
    let map = "x' = y; y' = (a+y)/x";
    assert_eq!(ok(&["invariants", "-e", map, "--check", "(x+1)*(y+1)*(x+y+a)/(x*y)"]), "conserved");
    assert_eq!(ok(&["invariants", "-e", map, "--check", "(x+1)*(y+1)*(x+y+1)/(x*y)"]), "not conserved");
    assert_eq!(ok(&["invariants", "-e", map, "--at", "a=1", "--check", "(x+1)*(y+1)*(x+y+1)/(x*y)"]), "conserved");
}

#[test]
fn a_basis_limits_the_search() {
    let rotation = "x' = (3*x - 4*y)/5; y' = (4*x + 3*y)/5";
    assert_eq!(ok(&["invariants", "-e", rotation, "--basis", "1, x^2, y^2"]), "H1 = x^2 + y^2");
    assert_eq!(ok(&["invariants", "-e", rotation, "--basis", "1, x, y^2"]), "");
}

#[test]
fn orbits_are_drawn() {
    let directory = tempfile::tempdir().unwrap();
    let plot = directory.path().join("orbits.svg");
    ok(&["invariants", &example("recurrence"), "--at", "alpha=2", "--plot", plot.to_str().unwrap()]);
    let svg = std::fs::read_to_string(plot).unwrap();
    assert!(svg.starts_with("<svg") && svg.len() > 5000);
}

#[test]
fn bad_maps_are_explained() {
    fails(&["invariants", "-e", "x'^2 = x"], 2, "not linear in the next state");
    fails(&["invariants", "-e", "x'*y' = x; y' = x"], 2, "not linear in the next state");
    fails(&["invariants", "-e", "x' + y' = x"], 2, "too few equations");
    fails(&["invariants", "-e", "x = y"], 2, "no next state");
}
