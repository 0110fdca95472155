//! Arguments in, text out. `commands.rs` lists the commands. There is no mathematics here.

mod activity;
mod algebra;
mod arguments;
mod bench;
mod commands;
mod discriminant;
mod eval;
mod flags;
mod help;
mod input;
mod invariants;
mod manual;
mod memory;
mod merge;
mod plot;
mod pollaczek;
mod progress;
mod read;
mod reduce;
mod report;
mod session;
#[cfg_attr(not(unix), expect(dead_code, reason = "only Unix reports an interruption"))]
mod signals;
mod solve;
mod spectrum;
mod tune;

use arguments::Arguments;
use clap::parser::ValueSource;
use clap::{ArgMatches, Args, CommandFactory, FromArgMatches, Parser};
use commands::Command;
use flags::Flags;
use polydet::Error;
use polydet::Profile;
use polydet::{ErrorKind, Job, Result};
use session::{Session, Start};
use std::ffi::OsString;
use std::io::Write;
use std::path::Path;

const EXAMPLES: &str = "Examples:
  polydet det -e '[[x, 1/2], [y, x - 1]]'
  polydet det matrix.txt --output result.txt
  polydet resultant -e 'x^2 + y^2 - 1, x - y' --var x
  polydet pollaczek 53 --summary --timings

Exit status: 0 done; 2 bad input or usage; 3 over a limit or the memory budget; 1 anything else.";

/// Exact determinants of matrices of integers, polynomials and rational functions, and what is built on them.
#[derive(Parser)]
#[command(name = "polydet", version, after_help = "`polydet COMMAND -h` shows a command's options, and `--help` has more.", after_long_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    flags: Flags,
}

/// A parsed command line.
struct Invocation {
    matches: ArgMatches,
    /// A merge's input, from its work directory.
    stored_input: Option<Vec<u8>>,
}

impl Invocation {
    fn start(self) -> Result<()> {
        let Cli { mut command, mut flags } = self.parsed();

        let arguments = || Arguments::of(&self.matches);
        if let Command::Merge(args) = command {
            return args.run(arguments());
        }
        if !matches!(command, Command::Tune(_) | Command::Completions { .. } | Command::Man)
            && let Some(note) = Profile::read(flags.profile.as_deref())?.and_then(|profile| profile.install())
        {
            tell(format_args!("note: {note}"));
        }
        if flags.format.is_for_reductions() && command.has_session() && !matches!(command, Command::Reduce(_)) {
            return Err(Error::input("the formats mathematica, form and kira are for `reduce` alone"));
        }
        let mut job = None;
        if let Some(dir) = flags.work_dir.clone() {
            if !command.takes_work_dir() {
                return Err(Error::input("--work-dir applies only to the commands that compute a result"));
            }
            let input = command.hold_input(self.stored_input.clone())?;
            let arguments = join(&arguments(), &dir, &mut flags);
            job = Some(Job { arguments, input });
        }
        match command {
            Command::Completions { shell } => return manual::completions(shell, &flags),
            Command::Man => return manual::man_page(&flags),
            Command::Tune(args) => return args.run(&flags),
            Command::Bench(args) => return args.run(&flags, &self.matches),
            _ => {}
        }
        let adds_factoring =
            flags.factor && job.as_ref().is_some_and(|job| !job.arguments.contains(&"--factor".into()));
        let again = |session: &Session| {
            let mut command = self.parsed().command;
            command.hold_input(self.stored_input.clone())?;
            command.run(session)
        };
        let rehearsal = (adds_factoring && self.stored_input.is_some()).then_some(&again as _);
        Start { takes_work_dir: command.takes_work_dir(), flags, job, rehearsal }.run(|session| command.run(session))
    }

    fn parsed(&self) -> Cli {
        let mut parsed = Cli::from_arg_matches(&self.matches).unwrap_or_else(|error| error.exit());
        parsed.flags.is_format_given = self.matches.value_source("format") == Some(ValueSource::CommandLine);
        parsed
    }
}

/// The arguments for the manifest. If `dir` has this job already they are the stored ones, however those are spelt.
fn join(given: &Arguments, dir: &Path, flags: &mut Flags) -> Vec<String> {
    let stored = Job::stored_arguments(dir).and_then(|words| Some((Arguments::parse(&words).ok()?, words)));
    let Some((stored, words)) = stored.filter(|(stored, _)| stored.is_same_job(given)) else { return given.recorded() };
    if flags.shard.is_some() {
        // A shard prints nothing, so it makes the parts that the job's first run asked for.
        flags.factor |= stored.find("factor").is_some();
        for word in given.recorded().iter().filter(|word| !stored.recorded().contains(word)) {
            tell(format_args!(
                "note: the manifest was written without {word}, so the merge does not take it from there"
            ));
        }
    }
    words
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
fn tell(message: impl std::fmt::Display) {
    _ = writeln!(std::io::stderr(), "{message}");
}

/// Copying the common options into every command is a tenth of a short run, so a command that comes first stands alone.
fn parse(arguments: Vec<OsString>) -> ArgMatches {
    let all = Cli::command();
    let named = arguments.get(1).and_then(|name| all.find_subcommand(name).cloned());
    let parser = named.map_or(all, |named| Flags::augment_args(clap::Command::new("polydet")).subcommand(named));
    parser.try_get_matches_from(&arguments).unwrap_or_else(|error| match error.kind() {
        clap::error::ErrorKind::DisplayHelp => {
            let all = Cli::command();
            let command =
                arguments.iter().skip(1).find_map(|word| Some(all.find_subcommand(word)?.get_name().to_owned()));
            let is_overview = command.is_none() && arguments.iter().any(|word| word == "-h");
            let parser = help::parser(all, command.as_deref());
            if is_overview { parser.help_template(help::OVERVIEW) } else { parser }.get_matches_from(arguments)
        }
        _ => bench::with_command_set_off(arguments, &Cli::command()).map_or_else(|| error.exit(), parse),
    })
}

/// The exit status. The first argument is the program's name.
pub fn main(arguments: Vec<OsString>) -> u8 {
    let run = Invocation { matches: parse(arguments), stored_input: None };
    match run.start() {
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
