use super::session::Session;
use polydet::Result;

/// Minors of Pollaczek's matrix, as in Suzuki's 1992 computation
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet pollaczek 8\n  polydet pollaczek 53 --minors 5 --summary")]
pub struct Args {
    /// The parameter h; the minors have order φ(h)
    h: u64,
    /// Print the first K of the five minors
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=5))]
    minors: u8,
    /// Print the 2φ(h) × φ(h) matrix
    #[arg(long, conflicts_with = "minors")]
    matrix: bool,
    /// Print the gcd of the resultants of the five minors' cofactors, in factors
    #[arg(long, conflicts_with_all = ["minors", "matrix"])]
    criterion: bool,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        if self.matrix {
            session.finish_one(session.engine.pollaczek_matrix(self.h)?)
        } else if self.criterion {
            session.finish_one(session.engine.pollaczek_criterion(self.h)?)
        } else {
            session.finish(session.engine.pollaczek_minors(self.h, self.minors.into())?)
        }
    }
}
