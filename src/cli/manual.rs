//! Shell completions and the manual page, both made from the definition of the command line.

use super::{Cli, Flags};
use clap::CommandFactory;
use polydet::{Destination, Result};

pub fn completions(shell: clap_complete::Shell, flags: &Flags) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "polydet", &mut script);
    Destination::open(flags.output.as_deref())?.write(|out| Ok(out.write_all(&script)?))
}

/// One page, with a section for each command.
pub fn man_page(flags: &Flags) -> Result<()> {
    Destination::open(flags.output.as_deref())?.write(|out| {
        clap_mangen::Man::new(Cli::command()).render(out)?;
        for command in Cli::command().get_subcommands().filter(|command| command.get_arguments().next().is_some()) {
            let mut options = Vec::new();
            clap_mangen::Man::new(command.clone()).render_options_section(&mut options)?;
            let title = format!(".SH \"POLYDET {}\"", command.get_name().to_uppercase());
            out.write_all(String::from_utf8_lossy(&options).replace(".SH OPTIONS", &title).as_bytes())?;
        }
        Ok(())
    })
}
