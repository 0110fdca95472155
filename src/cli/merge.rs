use super::{Cli, Flags};
use clap::Parser;

use polydet::{Error, Job, Result};
use std::path::PathBuf;

/// The result of a job that was run in shards
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  polydet det m.txt --work-dir job --shard 0/2\n  polydet det m.txt --work-dir job --shard 1/2\n  polydet merge job -o result.txt"
)]
pub struct Args {
    /// The shards' work directory
    dir: PathBuf,
}

impl Args {
    /// Merging is resuming the stored command, with this run's threads, memory and output.
    pub fn run(self, flags: Flags) -> Result<()> {
        let Job { arguments, input } = Job::to_merge(&self.dir)?;
        let stored = Cli::try_parse_from(["polydet".into()].into_iter().chain(arguments)).ok();
        let stored = stored.ok_or_else(|| {
            Error::input(format!(
                "the manifest of {} has a command that this polydet does not know",
                self.dir.display()
            ))
        })?;
        stored.command.run(flags.for_merge(stored.flags, self.dir, input))
    }
}
