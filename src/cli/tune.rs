use super::activity::Activity;
use super::flags::Flags;
use super::tell;
use polydet::{Destination, Engine, Options, Result};
use std::time::Duration;

/// A profile of this machine, for --profile or POLYDET_PROFILE
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  polydet tune --output machine.profile\n  polydet det matrix.txt --profile machine.profile --plan"
)]
pub struct Args {
    /// How long to try each value of a setting, and each method
    #[arg(long, value_name = "MS", default_value_t = 200)]
    milliseconds: u32,
}

impl Args {
    pub fn run(self, flags: &Flags) -> Result<()> {
        let destination = Destination::open(flags.output.as_deref())?;
        let (given, mut options) = (flags.options()?, Options::default());
        (options.threads, options.pin, options.placement, options.simd) =
            (Some(1), given.pin, given.placement, given.simd);
        if given.threads.is_some_and(|threads| threads > 1) {
            tell("note: a profile is measured on one thread, and holds for any number");
        }
        let engine = Engine::on_main_thread(&options)?;
        super::memory::hold_to(engine.memory());
        let activity = Activity::shown();
        activity.begin("tuning".into());
        let profile = activity.following(&engine).tune(Duration::from_millis(self.milliseconds.into()))?;
        drop(activity);
        destination.write(|out| Ok(write!(out, "{profile}")?))
    }
}
