//! The job that `bench scaling` runs again and again.

use crate::cli::arguments::{Arguments, Setting};
use crate::cli::commands::Command;
use crate::cli::flags::Flags;
use crate::cli::session::Session;
use crate::cli::{Cli, Invocation};
use clap::{ArgMatches, CommandFactory};
use polydet::{Engine, Error, Matrix, Result};
use std::any::Any;
use std::ffi::OsString;

/// In a command, this stands for the number of threads that the job has grown for.
pub const PLACEHOLDER: &str = "{threads}";
/// The options that belong to the report, or that would make a second run differ from the first.
const NOT_OF_THE_JOB: [&str; 6] = ["threads", "output", "profile", "work_dir", "shard", "plan"];

type PreparedRun<'a> = Box<dyn FnOnce() -> Result<Box<dyn Any>> + 'a>;

pub enum TimedJob {
    Minors {
        h: u64,
        count: usize,
    },
    Determinant {
        matrix: Matrix,
        checksum: u32,
    },
    /// With its reading and its printing.
    Command {
        title: String,
        invocation: Invocation,
    },
}

impl TimedJob {
    /// The command takes the common options of the `outer` command line too.
    pub fn of_command(words: &[OsString], outer: &ArgMatches, threads: usize) -> Result<Self> {
        let filled = |word: &OsString| {
            word.to_str().map_or(word.clone(), |word| word.replace(PLACEHOLDER, &threads.to_string()).into())
        };
        let words = Vec::from_iter(words.iter().map(filled));
        let wrong = |error: clap::Error| {
            if !error.use_stderr() {
                return Error::input("a command's help cannot be timed").hint("run the command alone to see it");
            }
            let message = error.to_string();
            let cause = message.lines().next().unwrap_or_default().trim_start_matches("error: ");
            Error::input(format!("the command to be timed is wrong: {cause}"))
                .hint("the report's own options go before it")
        };
        let own = Arguments::parse(&words).map_err(wrong)?;
        if let Some(setting) = NOT_OF_THE_JOB.into_iter().find_map(|id| own.find(id)) {
            return Err(Error::input(format!("the command to be timed takes no {}", setting.shown()))
                .hint("--threads, --output and --profile go before it"));
        }
        let is_inherited = |id: &str| own.find(id).is_none() && !NOT_OF_THE_JOB.contains(&id) && id != "json";
        let inherited = Arguments::of(outer).words(|setting| is_inherited(&setting.id)).into_iter().skip(1);
        let all = [OsString::from("polydet")].into_iter().chain(inherited).chain(words.iter().cloned());
        let mut invocation =
            Invocation { matches: Cli::command().try_get_matches_from(all).map_err(wrong)?, stored_input: None };
        let mut command = invocation.parsed().command;
        if !command.has_session() {
            return Err(Error::input(format!("`{}` computes no result, and cannot be timed", own.command)));
        }
        invocation.stored_input = Some(command.hold_input(None)?);
        Ok(Self::Command { title: words.join(" ".as_ref()).to_string_lossy().into(), invocation })
    }

    /// The minors that are planned to take this many times as long, or a little more. `None` for another job.
    pub fn grown(&self, times: usize, engine: &Engine) -> Result<Option<Self>> {
        let &Self::Minors { mut h, count } = self else { return Ok(None) };
        let seconds = |h: u64| Result::Ok(engine.planning().pollaczek_minors(h, count)?.plan().seconds());
        let wanted = seconds(h)? * times as f64;
        while seconds(h)? < wanted {
            h += 1;
        }
        Ok(Some(Self::Minors { h, count }))
    }

    pub fn title(&self) -> String {
        match self {
            Self::Minors { h, count } => format!("Pollaczek h = {h}, {count} minors"),
            Self::Determinant { matrix, .. } => format!("{0}×{0} determinant", matrix.shape().0),
            Self::Command { title, .. } => title.clone(),
        }
    }

    /// What decides the result beside the title: a checksum of the input, and the options.
    pub fn identity(&self, outer: &ArgMatches) -> String {
        let (matches, checksum) = match self {
            Self::Minors { .. } => (outer, 0),
            Self::Determinant { checksum, .. } => (outer, *checksum),
            Self::Command { invocation, .. } => {
                (&invocation.matches, crc32fast::hash(invocation.stored_input.as_deref().unwrap_or_default()))
            }
        };
        let is_binding = |setting: &Setting| !setting.is_of_the_run() && !setting.is_default && setting.id != "json";
        format!("{checksum:08x} {}", Arguments::of(matches).words(is_binding).join(" ".as_ref()).display())
    }

    pub fn flags(&self, outer: &Flags) -> Flags {
        if let Self::Command { invocation, .. } = self { invocation.parsed().flags } else { outer.clone() }
    }

    /// A run that is ready to start. What it returns is to be dropped once the clock has stopped.
    pub fn prepared<'a>(&'a self, engine: &'a Engine) -> Result<PreparedRun<'a>> {
        Ok(match self {
            &Self::Minors { h, count } => Box::new(move || Ok(Box::new(engine.pollaczek_minors(h, count)?))),
            Self::Determinant { matrix, .. } => Box::new(|| Ok(Box::new(engine.det(matrix)?))),
            Self::Command { invocation, .. } => {
                let Cli { mut command, flags } = invocation.parsed();
                command.hold_input(invocation.stored_input.clone())?;
                let session = Session::silent(engine, flags);
                Box::new(|| Command::run(command, &session).map(|()| Box::new(session) as _))
            }
        })
    }
}
