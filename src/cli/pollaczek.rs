use super::Session;
use polydet::engine::Task;
use polydet::factor::integer;
use polydet::text::Value;
use polydet::{Result, pollaczek};

const PROVES: &str = "modulo any prime that does not divide this number, the five minors have no common zero other than 0 and \
    the zeros of their cyclotomic factors; this is the computational step of Pollaczek's criterion, not the whole proof";
const PROVES_NOTHING: &str = "every resultant is zero, so these five minors prove nothing for this h";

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
    pub fn arguments(&self) -> Vec<String> {
        vec![
            "pollaczek".into(),
            self.h.to_string(),
            if self.criterion { "--criterion".into() } else { format!("--minors={}", self.minors) },
        ]
    }

    pub fn run(self, session: &Session) -> Result<()> {
        let (context, names) = (&session.context, pollaczek::names());
        if self.matrix {
            return session.finish(
                &names,
                Task::ready(vec![(None, Value::matrix(pollaczek::matrix(self.h)?.entries.to_fractions(), context)?)]),
            );
        }
        if self.criterion {
            let task = pollaczek::criterion(self.h, context)?.then(|gcd, context| {
                context.monitor.note(if gcd.is_zero() { PROVES_NOTHING } else { PROVES });
                Ok(vec![(None, Value::Factored(vec![context.stage("factoring", || integer::factors(&gcd, context))]))])
            });
            return session.finish(&names, task);
        }
        let task = pollaczek::plan(self.h, self.minors.into(), context)?;
        session.finish(
            &names,
            task.then(|minors, _| Ok(minors.into_iter().map(|minor| (None, Value::Quotient(minor))).collect())),
        )
    }
}
