//! Eliminations as lines, which `eval` must multiply out to the ordinary result; and `eval`'s digits and `--collect`.

use crate::harness::{fails, ok, run};

/// The lines, read back with these further arguments.
fn read_back(command: &[&str], further: &[&str]) -> String {
    ok(&[&["eval", "-e", &ok(&[command, &["--unexpanded"]].concat())], further].concat())
}

#[track_caller]
fn agrees(command: &[&str], domain: &[&str]) {
    let command = [command, domain].concat();
    assert_eq!(read_back(&command, domain), ok(&[&["eval", "-e", &ok(&command)], domain].concat()), "{command:?}");
}

/// The operators and the functions on the right of the lines.
fn operations(lines: &str) -> usize {
    let signs = lines.matches(['+', '-', '*', '/', '^']).count();
    signs + ["sin(", "cos("].iter().map(|function| lines.matches(function).count()).sum::<usize>()
}

fn pendulum(links: usize) -> String {
    let term = |i: usize, j: usize| match links - i.max(j) {
        mass if i == j => format!("{mass}*a{i}"),
        mass => format!("{mass}*(cos(q{i} - q{j})*a{j} + sin(q{i} - q{j})*w{j}^2)"),
    };
    let equation =
        |i| format!("{} = -{}*g*sin(q{i})", Vec::from_iter((0..links).map(|j| term(i, j))).join(" + "), links - i);
    Vec::from_iter((0..links).map(equation)).join("\n")
}

fn accelerations(links: usize) -> String {
    format!("--var={}", Vec::from_iter((0..links).map(|i| format!("a{i}"))).join(","))
}

#[test]
fn the_lines_multiply_out_to_the_ordinary_result() {
    let mut random = fastrand::Rng::with_seed(5);
    let pieces = ["0", "0", "0", "1", "-2", "x", "y", "(x - y)", "(y - x)^2", "1/x + 1/y", "2*(x + 3*(y - 1/2))", "t1"];
    let domains: [(&[&str], &str); 5] =
        [(&[], "x"), (&["--mod=5"], "x"), (&["--where=w^2 + w + 1"], "w"), (&[], "sqrt(2)"), (&[], "sin(x - z)")];
    for round in 0..40 {
        let ((domain, special), order) = (domains[round % 5], 1 + round % 4);
        let mut entries = vec![vec![""; order]; order];
        for (i, j) in (0..order).flat_map(|i| (0..order).map(move |j| (i, j))) {
            let fresh = if random.u8(..5) == 0 { special } else { pieces[random.usize(..pieces.len())] };
            entries[i][j] = if j < i && round % 3 == 0 { entries[j][i] } else { fresh };
        }
        let matrix = format!("[[{}]]", Vec::from_iter(entries.iter().map(|row| row.join(", "))).join("], ["));
        agrees(&["det", "-e", &matrix], domain);
        if run(&[&["inverse", "-e", &matrix], domain].concat()).status == 0 {
            agrees(&["inverse", "-e", &matrix], domain);
            agrees(&["solve", "-e", &matrix, "-e", &format!("[[{}]]", vec!["1, z"; order].join("], ["))], domain);
        } else {
            fails(&[&["inverse", "-e", &matrix, "--unexpanded"], domain].concat(), 2, "singular");
        }
    }
}

#[test]
fn no_pivot_vanishes_by_a_relation() {
    for (zero, domain) in [
        ("sin(x)^2 + cos(x)^2 - 1", &[][..]),
        ("(x + 1)^2 - x*(x + 2) - 1", &[]),
        ("(sqrt(2) + 1)*(sqrt(2) - 1) - 1", &[]),
        ("log(4) - 2*log(2)", &[]),
        ("(x + 1)^3 - x^3 - 1", &["--mod=3"]),
        ("w*(w + 1) + 1", &["--where=w^2 + w + 1"]),
    ] {
        agrees(&["solve", "-e", &format!("[[{zero}, 1], [1, y]]"), "-e", "[1, 0]"], domain);
        assert_eq!(
            ok(&[&["det", "-e", &format!("[[{zero}, 0], [1, y]]"), "--unexpanded"], domain].concat()).contains('y'),
            zero.contains("log")
        );
    }
    fails(&["det", "-e", "[[1/(sin(x)^2 + cos(x)^2 - 1)]]", "--unexpanded"], 2, "division by zero");
}

#[test]
fn equations_keep_their_brackets_and_their_symmetry() {
    agrees(&["solve", "-e", &pendulum(3), &accelerations(3)], &[]);
    agrees(&["solve", "examples/circuit.txt", "--var=a,b,out", "--only=out"], &[]);
    agrees(&["solve", "-e", "x + y = a, 2*x + 2*y = 2*a", "--var=x,y"], &[]);
    assert_eq!(ok(&["det", "-e", "[[(a + b)^50*(c + (d + f)*g)]]", "--unexpanded"]).matches('+').count(), 3);
    // A symmetric elimination has n³/3 operations, and the entries have about 5n².
    let lines = ok(&["solve", "-e", &pendulum(18), &accelerations(18), "--unexpanded"]);
    assert!(operations(&lines) < 18 * 18 * 18 / 3 + 7 * 18 * 18, "{}", operations(&lines));
    // At rest and hanging sideways, only the first link starts to turn.
    let at = Vec::from_iter((0..18).map(|i| format!("q{i}=pi/2,w{i}=0"))).join(",");
    let found = ok(&["eval", "-e", &lines, "--at", &at, "--at=g=10"]);
    assert!(found.starts_with("a0 = -10\na1 = 0\n") && found.ends_with("a17 = 0"), "{found}");
}

#[test]
fn a_sparse_matrix_has_a_short_formula() {
    let order = 3000;
    // Its first row and column are full, so elimination in their order would fill everything.
    let entries = (1..=order).flat_map(|i| [format!("({i},{i})=x+{i}"), format!("(1,{i})=y"), format!("({i},1)=y")]);
    let arrow = format!("Matrix({order},{order},{{{}}})", Vec::from_iter(entries.skip(2)).join(","));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("arrow").display().to_string();
    std::fs::write(&path, arrow).unwrap();
    assert!(operations(&ok(&["det", &path, "--unexpanded"])) < 6 * order);
}

#[test]
fn what_has_no_lines_is_refused() {
    fails(&["solve", "-e", "x*y = 1, x = y", "--unexpanded"], 2, "not linear");
    fails(&["solve", "-e", "x^2/x = a", "--var=x", "--unexpanded"], 2, "not linear");
    fails(&["solve", "-e", "sin(x) = a", "--var=x", "--unexpanded"], 2, "inside a root");
    fails(&["charpoly", "-e", "[[a]]", "--unexpanded"], 2, "is for det");
    fails(&["det", "-e", "[[a]]", "--unexpanded", "--format=json"], 2, "no terms");
    fails(&["eval", "-e", "t1 = x - 1\n1/t1", "--at=x=1"], 2, "division by zero");
}

#[test]
fn values_are_put_in_all_at_once() {
    assert_eq!(ok(&["eval", "-e", "x - 2*y + sin(x)", "--at=x=y,y=x"]), "sin(y) - 2*x + y");
    assert_eq!(ok(&["eval", "-e", "x*exp(y)", "--at=x=y + 1,y=0"]), "y + 1");
    assert_eq!(ok(&["eval", "-e", "s^2 + 1", "--at=s=I*w", "--complex"]), "-w^2 + 1");
    assert_eq!(ok(&["eval", "-e", "t1 = a + b\nt2 = sin(t1)\nu = t2^2 + cos(t1)^2\nt3 = a"]), "u = 1\nt3 = a");
    let twice = "t1 = pi/2\nu = sin(t1)\nt1 = pi/6\nv = sin(t1)\nt1 = 3\nw = t1";
    assert_eq!(ok(&["eval", "-e", twice]), "u = 1\nv = 1/2\nw = 3");
    assert_eq!(ok(&["eval", "-e", twice, "--digits=3"]), "u = 1\nv = 0.5\nw = 3");
}

/// The digits are from published tables.
#[test]
fn digits_are_certified() {
    let digits = |text: &str, at: &str, count: &str| ok(&["eval", "-e", text, "--at", at, "--digits", count]);
    assert_eq!(digits("exp(pi*sqrt(n))", "n=163", "33"), "262537412640768743.99999999999925");
    assert_eq!(digits("x^I", "x=E", "10").trim(), "0.5403023059 + 0.8414709848*I");
    assert_eq!(digits("[[1/3, 0], [sqrt(x), sin(x)^2 + cos(x)^2 - 1]]", "x=-2", "5"), "[[0.33333, 0], [1.4142*I, 0]]");
    assert_eq!(digits("(1 - cos(x))/x^2", "x=1/10^300", "5"), "0.5");
    assert_eq!(digits("RootSum(z^3 - z - 1, Lambda(z, exp(z*t)))", "t=0", "5"), "3");
    assert_eq!(digits("atan2(1, x)*4/pi + acosh(-x)", "x=-1", "5"), "3");
    let lines = ok(&["inverse", "-e", "[[cos(x), -sin(x)], [sin(x), cos(x)]]", "--unexpanded"]);
    assert_eq!(digits(&lines, "x=1", "6"), "[[0.540302, 0.841471], [-0.841471, 0.540302]]");
    fails(&["eval", "-e", "x + y", "--at=x=1", "--digits=5"], 2, "`y` is one");
    fails(&["eval", "-e", "1/sin(x)", "--at=x=pi", "--digits=5"], 2, "division by zero");
    fails(&["eval", "-e", "f(x)", "--at=x=1/2", "--digits=5"], 2, "no digits");
}

#[test]
fn collected_results_read_back() {
    let command = ["solve", "-e", "(a + b*s)*x + (s + c)*y = 1, x/3 = (s + b)*y", "--var=x,y"];
    let plain = ok(&command);
    for format in ["text", "python", "gp", "latex", "terms", "json"] {
        let collected = ok(&[&command[..], &["--collect=s", "--format", format]].concat());
        assert_eq!(ok(&["eval", "-e", &collected]), plain, "{format}");
    }
    assert_eq!(ok(&["eval", "-e", "(a*s + b)*(s - 1)/2", "--collect=s"]), "1/2*a*s^2 + s*(-1/2*a + 1/2*b) - 1/2*b");
    assert_eq!(ok(&["factor", "-e", "x*(a*s + b*s + 1)", "--collect=s"]), "x*(s*(a + b) + 1)");
}

#[test]
fn names_and_brackets_keep_their_meaning() {
    assert_eq!(ok(&["eval", "-e", "(2^n)^2"]), "(2^n)^2");
    assert_eq!(ok(&["eval", "-e", "t1 = a + 1\nu = t1*y", "--at=y=t1"]), "u = a*t1 + t1");
    fails(&["eval", "-e", "RootSum(x^3 - x - 1, Lambda(x, exp(x)))", "--at=x=2", "--digits=5"], 2, "runs over");
    assert_eq!(ok(&["eval", "-e", "exp(x) - 1 + acot(0) - asin(1)", "--at=x=1e-5000", "--digits=3"]), "1e-5000");
    let sum = Vec::from_iter((1..=40).map(|k| format!("1/(sqrt({k}) + sqrt({}))", k - 1))).join(" + ");
    assert_eq!(ok(&["eval", "-e", &sum, "--digits=6"]), "6.32456");
}

#[test]
fn many_roots_need_no_common_field() {
    let row = |i: usize| Vec::from_iter((1..=5).map(|j| format!("sqrt(x + {})", 5 * i + j))).join(", ");
    let matrix = format!("[[{}]]", Vec::from_iter((0..5).map(row)).join("], ["));
    // A corner that is zero only by the relations must be no pivot.
    let matrix = matrix.replacen("sqrt(x + 1),", "sqrt(4*x + 8) - 2*sqrt(x + 2),", 1);
    let lines = ok(&[
        "solve",
        "-e",
        &matrix,
        "-e",
        &format!("[{}]", Vec::from_iter((1..=5).map(|i| format!("sqrt(x + {})", 5 * i))).join(", ")),
        "--unexpanded",
        "--only=5",
    ]);
    assert_eq!(ok(&["eval", "-e", &lines, "--at=x=1", "--digits=20"]), "[[1]]");
}
