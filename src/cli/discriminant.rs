use super::input::InputFlags;
use super::session::Session;
use polydet::{Result, System};

/// The discriminant of a polynomial, or of the generic one of some degree
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet discriminant -e 'x^3 + p*x + q' --var x\n  polydet discriminant \
                        --generic 14 --summary")]
pub struct Args {
    #[command(flatten)]
    pub input: InputFlags,
    /// The polynomial's variable; may be left out if the input has only one
    #[arg(long, value_name = "NAME")]
    var: Option<String>,
    /// Take aN*x^N + ... + a1*x + a0
    #[arg(long, value_name = "N", conflicts_with_all = ["file", "text", "var"])]
    generic: Option<usize>,
    /// Print only this coefficient of the generic discriminant, such as 'a0^2*a3^2'; may be repeated
    #[arg(long, value_name = "MONOMIAL", requires = "generic", conflicts_with_all = ["file", "text", "var"])]
    coefficient: Vec<String>,
    /// How many random points the result is checked at
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u16).range(..=1000))]
    checks: u16,
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let only_counts = |degree: usize| degree > 1 && session.flags.summary && session.flags.admits_recurrence();
        if let Some(degree) = self.generic.filter(|&degree| only_counts(degree) || !self.coefficient.is_empty()) {
            let monomials = Vec::from_iter(self.coefficient.iter().map(String::as_str));
            return session.finish_survey(session.engine.survey_generic_discriminant(
                degree,
                &monomials,
                self.checks.into(),
            )?);
        }
        let (polynomial, variable) = match self.generic {
            Some(degree) => (System::generic_polynomial(degree)?, Some("x")),
            None => (session.system(self.input.load()?.of_length(1))?, self.var.as_deref()),
        };
        session.finish_one(session.engine.discriminant(&polynomial, variable, self.checks.into())?)
    }
}
