//! Arguments in, text out. There is a file for each command, and no mathematics.

mod apart;
mod bench;
mod bezout;
mod charpoly;
mod det;
mod discriminant;
mod eliminate;
mod eval;
mod factor;
mod flags;
mod input;
mod invariants;

mod linear;
mod manual;
mod memory;
mod merge;

mod plot;
mod pollaczek;
mod progress;
mod rationalize;
mod read;
mod report;
mod resultant;
mod session;
mod signals;
mod solve;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use flags::Flags;
use input::Input;

use polydet::{Error, ErrorKind, Job, Result};
use session::Session;
use std::ffi::OsString;
use std::io::Write;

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
    #[command(flatten)]
    Linear(linear::Command),
    Resultant(resultant::Args),
    Eliminate(eliminate::Args),
    Discriminant(discriminant::Args),
    Factor(factor::Args),
    Bezout(bezout::Args),
    Rationalize(rationalize::Args),
    Apart(apart::Args),
    Invariants(invariants::Args),
    Pollaczek(pollaczek::Args),
    Read(read::Args),
    Eval(eval::Args),
    Merge(merge::Args),
    Bench(bench::Args),
    /// A completion script for a shell
    Completions {
        shell: clap_complete::Shell,
    },
    /// The manual page, as roff
    Man,
}

impl Command {
    /// For a command that can use a work directory: the arguments that decide what it computes, and its input.
    fn identity(&mut self) -> Option<(Vec<String>, Option<&mut Input>)> {
        match self {
            Self::Det(args) => Some((vec!["det".into()], Some(&mut args.input))),
            Self::Charpoly(args) => Some((args.arguments(), Some(&mut args.input))),
            Self::Resultant(args) => Some((args.arguments(), Some(&mut args.input))),
            Self::Discriminant(args) => Some((args.arguments(), Some(&mut args.input))),
            Self::Linear(command) => {
                Some(command.name_and_input()).map(|(name, input)| (vec![name.into()], Some(input)))
            }
            Self::Pollaczek(args) => Some((args.arguments(), None)),
            _ => None,
        }
    }

    fn job(&mut self, flags: &mut Flags) -> Result<Job> {
        if let Self::Solve(args) = self {
            return Ok(Job {
                arguments: [args.arguments(), flags.arguments()].concat(),
                input: args.hold(flags.stored_input.take())?,
            });
        }
        let unfit = || {
            Error::input("--work-dir applies to det, charpoly, resultant, discriminant, pollaczek and linear algebra")
        };
        let (arguments, input) = self.identity().ok_or_else(unfit)?;
        let input = input.map(|input| input.hold(flags.stored_input.take())).transpose()?.unwrap_or_default();
        Ok(Job { arguments: [arguments, flags.arguments()].concat(), input })
    }

    fn run(mut self, mut flags: Flags) -> Result<()> {
        let job = flags.work_dir.is_some().then(|| self.job(&mut flags)).transpose()?;
        match self {
            Self::Det(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Charpoly(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Solve(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Linear(command) => Session::run(flags, job, |session| command.run(session)),
            Self::Resultant(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Discriminant(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Pollaczek(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Eliminate(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Bezout(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Factor(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Rationalize(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Apart(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Invariants(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Completions { shell } => manual::completions(shell, &flags),
            Self::Man => manual::man_page(&flags),
            Self::Read(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Eval(args) => Session::run(flags, job, |session| args.run(session)),
            Self::Merge(args) => args.run(flags),
            Self::Bench(args) => args.run(&flags),
        }
    }
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
fn tell(message: impl std::fmt::Display) {
    _ = writeln!(std::io::stderr(), "{message}");
}

/// Copying the common options into every command is a tenth of a short run, so a command that comes first stands alone.
fn parse(arguments: Vec<OsString>) -> Cli {
    let all = Cli::command();
    let named = arguments.get(1).and_then(|name| all.find_subcommand(name).cloned());
    let parser = named.map_or(all, |named| Flags::augment_args(clap::Command::new("polydet")).subcommand(named));
    Cli::from_arg_matches(&parser.get_matches_from(arguments)).unwrap_or_else(|error| error.exit())
}

/// The exit status. The first argument is the program's name.
pub fn main(arguments: Vec<OsString>) -> u8 {
    let Cli { command, flags } = parse(arguments);
    match command.run(flags) {
        Err(error) if !error.is_closed_pipe() => {
            error.notes().iter().for_each(|note| tell(format_args!("note: {note}")));
            tell(format_args!("error: {error}"));
            match error.kind() {
                ErrorKind::Input => 2,
                ErrorKind::Limit => 3,
                _ => 1,
            }
        }
        _ => 0,
    }
}
