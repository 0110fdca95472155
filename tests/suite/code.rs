//! The formats for code are compiled and run, and compared with the digits of the exact value.
//! C and Rust are on every machine that builds this. The other languages are tested where they are installed.

use crate::harness::{fails, ok, output_of};
use std::path::{Path, PathBuf};
use std::process::Command;

type Number = [f64; 2];

fn succeeds(command: &mut Command) -> String {
    let ran = output_of(command);
    assert!(ran.status.success(), "{command:?}: {}", String::from_utf8_lossy(&ran.stderr));
    String::from_utf8(ran.stdout).unwrap()
}

fn is_installed(program: &str, arguments: &[&str]) -> bool {
    Command::new(program).args(arguments).output().is_ok_and(|ran| ran.status.success())
}

/// The crate that complex code in Rust uses is a dependency of ours, so it lies beside this program.
fn num_complex() -> Option<PathBuf> {
    let files = std::env::current_exe().ok()?.parent()?.read_dir().ok()?.flatten();
    let is_it = |name: &str| name.starts_with("libnum_complex-") && name.ends_with(".rlib");
    let found = files.filter(|file| is_it(&file.file_name().to_string_lossy()));
    found.max_by_key(|file| file.metadata().and_then(|data| data.modified()).ok()).map(|file| file.path())
}

/// What a driver prints of the function: both parts of each of `count` values. `None` if the language is not installed.
fn printed(format: &str, code: &str, point: &[Number], count: Option<usize>) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("program");
    let source = |name: &str, driver: String| {
        std::fs::write(folder.path().join(name), format!("{code}\n{driver}\n")).unwrap();
        folder.path().join(name)
    };
    let is_complex = ["complex", "Complex"].iter().any(|word| code.contains(word));
    let arguments = |complex: fn(&Number) -> String, suffix: &str| {
        let one = |x: &Number| if is_complex { complex(x) } else { format!("{:?}{suffix}", x[0]) };
        Vec::from_iter(point.iter().map(one))
    };
    let compiled = |compiler: &mut Command| {
        succeeds(compiler.arg("-o").arg(&program).current_dir(folder.path()));
        succeeds(&mut Command::new(&program))
    };
    Some(match format {
        "c" => {
            let mut given = arguments(|x| format!("{:?} + {:?}*I", x[0], x[1]), "");
            given.extend(count.map(|_| "out".into()));
            let driver = format!(
                "#include <complex.h>\n#include <stdio.h>\nint main(void) {{ static double {} out[{len}]; {}formula({}); \
                 for (int k = 0; k < {len}; k++) printf(\"%.17g %.17g \", creal(out[k]), cimag(out[k])); }}",
                if is_complex { "complex" } else { "" },
                if count.is_some() { "" } else { "out[0] = " },
                given.join(", "),
                len = count.unwrap_or(1)
            );
            compiled(Command::new("cc").args(["-Wall", "-Wextra", "-Werror"]).arg(source("a.c", driver)).arg("-lm"))
        }
        "rust" => {
            let call =
                format!("formula({})", arguments(|x| format!("Complex64::new({:?}, {:?})", x[0], x[1]), "").join(", "));
            let all = if count.is_some() { call } else { format!("[{call}]") };
            let parts = if is_complex { "x.re, x.im" } else { "x, 0" };
            let driver = format!("fn main() {{ for x in {all} {{ print!(\"{{:?}} {{:?}} \", {parts}); }} }}");
            let mut rustc = Command::new(Path::new(env!("CARGO")).with_file_name("rustc"));
            if is_complex {
                let library = num_complex()?;
                rustc.arg("-L").arg(library.parent()?).arg(format!("--extern=num_complex={}", library.display()));
            }
            compiled(rustc.args(["--edition=2024", "-Dwarnings"]).arg(source("a.rs", driver)))
        }
        "numpy" if is_installed("python3", &["-c", "import numpy"]) => {
            let given = arguments(|x| format!("complex({:?}, {:?})", x[0], x[1]), "").join(", ");
            let driver = format!(
                "found = formula({given})\nfor part in found if isinstance(found, tuple) else [found]:\n    \
                 for x in numpy.ravel(part): print(float(x.real), float(x.imag))"
            );
            succeeds(Command::new("python3").arg(source("a.py", driver)))
        }
        "fortran" if is_installed("gfortran", &["--version"]) => {
            let given = arguments(|x| format!("({:?}_8, {:?}_8)", x[0], x[1]), "_8").join(", &\n");
            let call = format!("formula({given})");
            let is_matrix = code.contains("transpose(");
            let all = if is_matrix { format!("transpose({call})") } else { call };
            let driver = format!("use formulas\nprint '(2es27.17e3)', cmplx([{all}], kind=8)\nend");
            compiled(Command::new("gfortran").args(["-std=f2008", "-Wall", "-Werror"]).arg(source("a.f90", driver)))
        }
        "julia" if is_installed("julia", &["--version"]) => {
            let given = arguments(|x| format!("complex({:?}, {:?})", x[0], x[1]), "").join(", ");
            let driver = format!(
                "found = formula({given})\nfor part in (found isa Tuple ? found : (found,)), x in transpose(part)\n\
                 println(real(x), \" \", imag(x))\nend"
            );
            succeeds(Command::new("julia").arg(source("a.jl", driver)))
        }
        _ => return None,
    })
}

fn number(text: &str) -> Number {
    let mut parts = [0.0; 2];
    for term in text.trim().replace(" - ", " + -").split(" + ") {
        let imaginary = term.strip_suffix("*I");
        parts[usize::from(imaginary.is_some())] = imaginary.unwrap_or(term).parse().unwrap();
    }
    parts
}

/// The point lists the arguments in their order.
#[track_caller]
fn check_in(formats: &[&str], command: &[&str], point: &[(&str, Number)]) {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("saved").display().to_string();
    ok(&[command, &["-o", &saved]].concat());
    let at = Vec::from_iter(point.iter().map(|(name, [re, im])| format!("--at={name}={re:?} + {im:?}*sqrt(-1)")));
    let exact = ok(&[vec!["eval", &saved, "--digits=17"], at.iter().map(String::as_str).collect()].concat());
    let values = exact.lines().flat_map(|line| line.rsplit(" = ").next().unwrap().split(','));
    let expected = Vec::from_iter(values.map(|value| number(&value.replace(['[', ']'], ""))));
    let count = (expected.len() > 1 || exact.contains('[')).then_some(expected.len());
    for format in formats {
        let code = ok(&[command, &["--format", format]].concat());
        let Some(text) = printed(format, &code, &Vec::from_iter(point.iter().map(|own| own.1)), count) else {
            continue;
        };
        let found = Vec::from_iter(text.split_whitespace().map(|word| word.parse::<f64>().unwrap()));
        assert_eq!(found.len(), 2 * expected.len(), "{format}");
        for (found, [re, im]) in found.chunks(2).zip(&expected) {
            let error = (found[0] - re).hypot(found[1] - im);
            assert!(error <= 1e-11 * re.hypot(*im), "{format} gives {found:?} for {re}, {im}");
        }
    }
}

#[track_caller]
fn check(command: &[&str], point: &[(&str, Number)]) {
    check_in(&["c", "rust", "numpy", "fortran", "julia"], command, point);
}

#[test]
fn a_value_a_matrix_and_labelled_values_run_in_every_language() {
    let point = [("x", [0.75, 0.0]), ("y", [-2.5, 0.0])];
    check(&["det", "-e", "[[x^3/7, y], [1/(x - y), x - 2]]"], &point);
    check(&["rref", "-e", "[[x, 1, y], [2, y, x^2]]"], &point);
    check(&["solve", "-e", "x*u + v = 1, u - y*v = 2", "--var=u,v", "--unexpanded"], &point);
    check(&["det", "-e", "[[2, 1], [1, 1/3]]"], &[]);
}

#[test]
fn functions_and_complex_numbers_keep_their_principal_values() {
    let real = "[[sin(x - 2)*cot(x), sqrt(x + 1), x^(2/3), exp(-x)*log(x, 3)], [atan2(x, -1), abs(x - 2), asinh(x), pi*cosh(x)]]";
    check(&["eval", "-e", real, "--unexpanded"], &[("x", [0.75, 0.0])]);
    let complex = "[[sqrt(-x), log(-x), (-x)^(1/3), I*atan2(x, -1)*abs(x + I), (-2)^(1/3), exp(I*x)/(x - I)]]";
    check(&["eval", "-e", complex, "--unexpanded", "--complex"], &[("x", [0.75, 0.0])]);
    check(&["det", "-e", "[[x, sqrt(1 - sqrt(2))], [1, x]]"], &[("x", [0.75, 0.0])]);
    check(&["exp", "-e", "[[0, t, 0], [0, 0, t], [t, t, 0]]"], &[("t", [0.5, 0.0])]);
    check(&["power", "-e", "[[2, 1], [0, 2]]", "--exponent=n"], &[("n", [5.0, 0.0])]);
}

#[test]
fn the_normal_form_costs_no_digits_and_stays_real() {
    let point = [("x", [0.125, 0.0]), ("y", [-2.5, 0.0])];
    let matrices = [
        "[[cos(60*x), sin(41*x)], [y, cos(x)]]",
        "[[1/(2 + cos(50*x)), cosh(40*y/100)], [cosh(y/100), sin(x)]]",
        "[[sqrt((1 + x)/(1 - x)), 1], [1, y]]",
        "[[cos(60*x), cos(x)], [-cos(60*y), cos(y)]]",
        "[[sqrt(2 + cos(60*x)), y], [cos(x), 1]]",
    ];
    for matrix in matrices {
        check_in(&["c", "numpy"], &["det", "-e", matrix], &point);
        check_in(&["c"], &["inverse", "-e", matrix], &point);
    }
    check_in(
        &["c"],
        &["det", "-e", "[[exp(-100*(x - 3)^2), 0], [1, sinh(20*(x - y))]]"],
        &[("x", [3.0, 0.0]), ("y", [3.0625, 0.0])],
    );
}

#[test]
fn a_value_that_is_put_in_leaves_the_function_as_typed() {
    let code = ok(&["eval", "-e", "tanh(x - y)", "--at=x=2*z", "--format=c"]);
    assert!(code.contains("tanh(") && !code.contains("exp("), "{code}");
}

#[test]
fn names_stay_valid_and_distinct() {
    let names =
        ["A", "M_PI", "Self", "a", "alpha", "end", "formula", "int", "lambda", "numpy", "out", "t1", "work", "α"];
    let sum = Vec::from_iter((2..).zip(names).map(|(k, name)| format!("{name}^2/{k}"))).join(" + ");
    let point = Vec::from_iter((1..).zip(names).map(|(k, name)| (name, [f64::from(k), 0.0])));
    check(&["eval", "-e", &format!("({sum})^2")], &point);
}

#[test]
fn long_coefficients_and_high_degrees_do_not_overflow() {
    // A filter of order 60, whose time constants are picoseconds.
    let side = |shift: u32| Vec::from_iter((1..=60).map(|k| format!("(s*{}/10^12 + 1)", k + shift))).join("*");
    let filter = format!("{}/({})", side(100), side(0));
    for frequency in [1.0, 1e9, 1e25] {
        check_in(&["c", "numpy"], &["eval", "-e", &filter, "--complex"], &[("s", [0.0, frequency])]);
    }
    check(&["eval", "-e", &filter], &[("s", [3e30, 0.0])]);
    check_in(&["c"], &["eval", "-e", "(7^500*x + 3^880)/(5^600*x^2 + 1)"], &[("x", [2.0, 0.0])]);
    fails(&["eval", "-e", "10^400", "--format=c"], 3, "range of floats");
    fails(&["det", "-e", "[[x]]", "--mod=7", "--format=c"], 2, "modulo a prime");
}

#[test]
fn a_long_result_is_cut_into_parts() {
    let point = [("x", [0.5, 0.0]), ("y", [0.25, 0.0]), ("z", [1.5, 0.0])];
    let command = ["eval", "-e", "(x + 2*y + 3*z + 1)^20"];
    assert!(ok(&[&command[..], &["--format=c"]].concat()).contains("formula_part2"));
    check(&command, &point);
    check(&["eval", "-e", "[[(x + 2*y + 3*z + 1)^20, 0, 1], [x, 0, y]]"], &point);
}

#[test]
fn a_result_of_a_hundred_thousand_terms_runs() {
    let point = ["a", "b", "c", "d", "f", "g"].map(|name| (name, [0.25, 0.0]));
    check_in(&["c"], &["eval", "-e", "(a + 2*b + 3*c + 4*d + 5*f + 6*g + 1)^17"], &point);
}
