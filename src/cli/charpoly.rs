use super::input::Input;
use super::session::Session;
use polydet::{Result, Shape};

/// The characteristic polynomial, det(x·I − A)
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  polydet charpoly -e '[[1, 2], [3, 4]]'\n  polydet charpoly -e '[[x, 1], [1, y]]' --var t"
)]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// The polynomial's variable
    #[arg(long, value_name = "NAME", default_value = "x")]
    var: String,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        session.finish_one(session.engine.charpoly(&session.matrix(self.input.load()?, Shape::Square)?, &self.var)?)
    }
}
