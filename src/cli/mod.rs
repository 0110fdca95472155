//! Arguments in, text out. There is a file for each command, and no mathematics.

mod bench;
mod charpoly;
mod det;
mod discriminant;
mod flags;
mod input;
mod output;
mod plot;
mod pollaczek;
mod progress;
mod report;
mod resultant;
mod session;
mod solve;

use clap::{Parser, Subcommand};
use flags::Flags;
use polydet::{ErrorKind, Result};
use session::Session;
use std::io::Write;
use std::process::ExitCode;

const EXAMPLES: &str = "Examples:
  polydet det -e '[[x, 1/2], [y, x - 1]]'
  polydet det matrix.txt --output result.txt
  polydet resultant -e 'x^2 + y^2 - 1, x - y' --var x
  polydet pollaczek 53 --summary --timings

Exit status: 0 done; 2 bad input or usage; 3 over a limit or the memory budget; 1 anything else.";

/// Exact determinants of matrices of integers, polynomials and rational functions, and what is built on them.
#[derive(Parser)]
#[command(name = "polydet", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Subcommand)]
enum Command {
    Det(det::Args),
    Charpoly(charpoly::Args),
    Solve(solve::Args),
    Resultant(resultant::Args),
    Discriminant(discriminant::Args),
    Pollaczek(pollaczek::Args),
    Bench(bench::Args),
}

fn run(Cli { command, flags }: Cli) -> Result<()> {
    match command {
        Command::Det(args) => Session::run(flags, |session| args.run(session)),
        Command::Charpoly(args) => Session::run(flags, |session| args.run(session)),
        Command::Solve(args) => Session::run(flags, |session| args.run(session)),
        Command::Resultant(args) => Session::run(flags, |session| args.run(session)),
        Command::Discriminant(args) => Session::run(flags, |session| args.run(session)),
        Command::Pollaczek(args) => Session::run(flags, |session| args.run(session)),
        Command::Bench(args) => args.run(&flags),
    }
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
fn tell(message: impl std::fmt::Display) {
    _ = writeln!(std::io::stderr(), "{message}");
}

pub fn main() -> ExitCode {
    match run(Cli::parse()) {
        Err(error) if !error.is_closed_pipe() => {
            tell(format_args!("error: {error}"));
            ExitCode::from(match error.kind() {
                ErrorKind::Input => 2,
                ErrorKind::Limit => 3,
                _ => 1,
            })
        }
        _ => ExitCode::SUCCESS,
    }
}
