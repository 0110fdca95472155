//! Merging is resuming the stored command, with this run's threads, memory and output.

use super::arguments::{Arguments, Setting};
use super::{Cli, Invocation};
use clap::CommandFactory;
use polydet::{Error, Job, Result};
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

/// The result of a job that was run in shards
#[derive(clap::Args)]
#[command(after_help = "Example:\n  polydet det m.txt --work-dir job --shard 0/2\n  polydet det m.txt --work-dir job \
                        --shard 1/2\n  polydet merge job -o result.txt")]
pub struct Args {
    /// The shards' work directory
    dir: PathBuf,
    /// The shards' command, whose options the merge takes unless it has its own
    #[arg(last = true, value_name = "COMMAND")]
    shards_command: Vec<OsString>,
}

impl Args {
    pub fn run(self, given: Arguments) -> Result<()> {
        if let Some(setting) = given.find("shard").or(given.find("work_dir").filter(|dir| dir.words != [self.option()]))
        {
            return Err(Error::input(format!("merge takes no {}", setting.shown()))
                .hint("it assembles all the shards of the directory that it is given"));
        }
        let Job { arguments, input } = Job::to_merge(&self.dir)?;
        let place = self.dir.display();
        let mut merged = Arguments::parse(&arguments).map_err(|_| {
            Error::input(format!("the manifest of {place} has a command that this polydet does not know"))
        })?;
        let mut settings = self.settings_of_shards(&merged)?;
        settings.extend(given.settings);
        for setting in settings {
            if !["dir", "shards_command", "work_dir", "shard"].contains(&setting.id.as_str()) {
                require_agreement(&setting, merged.find(&setting.id))?;
                merged.set(setting);
            }
        }
        let words = ["polydet".into()].into_iter().chain(merged.words(|_| true)).chain([self.option()]);
        let matches = Cli::command().try_get_matches_from(words).map_err(|error| {
            Error::input(format!("these options do not suit the job in {place}: {}", first_line(&error)))
        })?;
        Invocation { matches, stored_input: Some(input) }.start()
    }

    fn option(&self) -> OsString {
        OsString::from_iter([OsStr::new("--work-dir="), self.dir.as_os_str()])
    }

    fn settings_of_shards(&self, stored: &Arguments) -> Result<Vec<Setting>> {
        if self.shards_command.is_empty() {
            return Ok(Vec::new());
        }
        let of_shards = Arguments::parse(&self.shards_command)
            .map_err(|error| Error::input(format!("the command after -- is wrong: {}", first_line(&error))))?;
        if !of_shards.is_same_job(stored) {
            let place = self.dir.display();
            let command = stored.recorded().join(" ");
            return Err(Error::input(format!("{place} belongs to another job: polydet {command}")));
        }
        Ok(of_shards.settings)
    }
}

/// A merge may repeat an option that decides the result, but not change it.
fn require_agreement(given: &Setting, stored: Option<&Setting>) -> Result<()> {
    let agrees = stored.map_or(given.is_default, |stored| stored.words == given.words);
    if agrees || given.is_of_the_run() || given.is_adjustable() && stored.is_none_or(Setting::is_adjustable) {
        return Ok(());
    }
    let of_shards = stored.map_or("without it".into(), |stored| format!("with {}", stored.shown()));
    Err(Error::input(format!("{} decides the result, and the shards ran {of_shards}", given.shown()))
        .hint("leave it out of the merge, or run the shards with it in a new directory"))
}

fn first_line(error: &clap::Error) -> String {
    error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ").into()
}
