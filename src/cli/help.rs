//! The help of one command, which shows only the common options and the methods that apply to it.

use clap::{Arg, Command};

/// `-h` has room for these. `--help` shows the others too.
const EVERYDAY: [&str; 9] =
    ["threads", "output", "format", "modulus", "factor", "summary", "plan", "work_dir", "method"];

const OF_READING: [&str; 4] = ["from", "modulus", "where", "complex"];
const OF_COMPUTING: [&str; 9] =
    ["method", "weights", "plan", "early_stop", "prove", "work_dir", "shard", "denominator", "factor"];

/// What the program's `-h` shows in place of a line for each command.
pub const OVERVIEW: &str = "{about}

{usage-heading} {usage}

Commands:
  Determinants      det, charpoly, pfaffian, minors, pollaczek
  Linear systems    solve, inverse, adjugate, pinv, rank, rref, nullspace, reduce
  Eigenvalues       eigen, minpoly, jordan, exp, power
  Matrix forms      smith, hermite, lu, multiply
  Elimination       resultant, eliminate, discriminant, bezout, invariants
  Expressions       factor, roots, gcd, cancel, apart, rationalize, diff
  Input and results read, eval, merge
  This machine      bench, tune, completions, man

`polydet --help` says what each does, and `polydet COMMAND -h` shows its options.
";

/// Besides `auto`.
fn methods(command: &str) -> &'static str {
    match command {
        "det" | "pollaczek" => "newton lagrange vandermonde krylov minors bareiss multimodular hensel sparse wiedemann",
        "pfaffian" => "newton lagrange minors",
        "minors" => "minors",
        "charpoly" | "minpoly" | "eigen" | "jordan" | "exp" | "power" => {
            "hessenberg danilevsky wiedemann krylov newton lagrange minors bareiss"
        }
        "solve" => "newton lagrange reduced minors bareiss hensel multimodular sparse groebner",
        "inverse" => "newton lagrange reduced minors bareiss hensel multimodular sparse",
        "rank" => "newton lagrange reduced minors bareiss hensel multimodular sparse",
        "adjugate" | "rref" | "nullspace" => "newton lagrange reduced minors bareiss hensel multimodular",
        "resultant" => {
            "euclid hensel sylvester bezout minors bareiss newton lagrange multimodular macaulay dixon chain"
        }
        "discriminant" => "euclid hensel sylvester bezout minors bareiss newton lagrange multimodular cayley",
        "eliminate" => "groebner",
        "reduce" => "reduced",
        "bezout" | "rationalize" | "apart" => "interpolate hensel",
        _ => "",
    }
}

fn applies(option: &str, command: &str) -> bool {
    match command {
        _ if option == "unexpanded" => ["det", "solve", "inverse", "eval"].contains(&command),
        "completions" | "man" => option == "output",
        "tune" => ["output", "simd", "no_pin", "placement"].contains(&option),
        "read" | "eval" => !OF_COMPUTING.contains(&option),
        "merge" | "bench" => !OF_READING.contains(&option) && !["work_dir", "shard"].contains(&option),
        "pollaczek" => !["from", "where", "complex"].contains(&option),
        "invariants" => !["modulus", "where", "complex", "method", "weights"].contains(&option),
        "reduce" => !["weights", "early_stop", "denominator"].contains(&option),
        "factor" => !["factor", "method", "weights"].contains(&option),
        "roots" => !["modulus", "where", "factor", "method", "weights", "early_stop", "denominator"].contains(&option),
        "smith" | "hermite" | "lu" | "pinv" | "multiply" | "cancel" | "gcd" | "diff" => {
            !["method", "weights"].contains(&option)
        }
        _ => true,
    }
}

/// With its values for its help. The first is the default.
fn listing(arg: Arg, values: &str) -> Arg {
    arg.hide_possible_values(true).hide_default_value(true).help(values.replacen(',', " (default),", 1))
}

/// A parser for printing the help of `command`, or of the program.
pub fn parser(all: Command, command: Option<&str>) -> Command {
    all.mut_args(|arg: Arg| {
        let option = arg.get_id().to_string();
        let Some(command) = command else { return arg.hide_short_help(true) };
        let listed = methods(command).replace(' ', ", ");
        let formats = Vec::from_iter(arg.get_possible_values().iter().map(|value| value.get_name().to_owned()));
        let arg = match option.as_str() {
            "method" if !listed.is_empty() => listing(arg, &format!("auto, {listed}")),
            "format" => listing(arg, &formats.join(", ")),
            "method" => arg.hide_possible_values(true),
            _ => arg,
        };
        arg.hide(!applies(&option, command)).hide_short_help(!EVERYDAY.contains(&option.as_str()))
    })
}
