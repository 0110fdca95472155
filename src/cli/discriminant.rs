use super::job::argument;
use super::stream::Stream;
use super::{
    Session,
    input::{self, Input},
    output, report,
};
use polydet::algebra::{System, Var};
use polydet::discriminant::generic::{Generic, MAX_SORTED_DEGREE};
use polydet::units::bytes;
use polydet::{Error, Result, discriminant};
use serde_json::json;
use std::io::IsTerminal;

/// The discriminant of a polynomial, or of the generic one of some degree
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  polydet discriminant -e 'x^3 + p*x + q' --var x\n  polydet discriminant --generic 14 --summary"
)]
pub struct Args {
    #[command(flatten)]
    pub input: Input,
    /// The polynomial's variable; may be left out if the input has only one
    #[arg(long, value_name = "NAME")]
    var: Option<String>,
    /// Take aN*x^N + ... + a1*x + a0
    #[arg(long, value_name = "N", conflicts_with_all = ["file", "text", "var"])]
    generic: Option<usize>,
    /// How many random points the result is checked at
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u16).range(..=1000))]
    checks: u16,
}

impl Args {
    pub fn arguments(&self) -> Vec<String> {
        [vec!["discriminant".into()], argument("var", self.var.as_ref()), argument("generic", self.generic)].concat()
    }

    pub fn run(self, session: &Session) -> Result<()> {
        let (context, checks) = (&session.context, self.checks.into());
        let (system, var) = match self.generic {
            Some(degree) => discriminant::generic_polynomial(degree)?,
            None => {
                let mut system = self.input.system(session)?;
                input::variable(&mut system, self.var.as_deref()).map(|var| (system, var))?
            }
        };
        match discriminant::as_generic(&system, var, checks, context)? {
            Some(generic) if session.flags.plan => {
                output::write_text(None, &report::plan(&[generic.step(context)], context))
            }
            Some(generic) if session.flags.summary => summary(&generic, checks, session),
            Some(generic) if generic.degree() > MAX_SORTED_DEGREE => stream(&generic, &system, var, session),
            _ => session.finish_one(&system.names, discriminant::plan(&system, var, checks, context)?),
        }
    }
}

fn summary(generic: &Generic, checks: usize, session: &Session) -> Result<()> {
    let findings = session.context.stage("recurrence", || generic.stream(None, &session.context))?;
    let summary = json!({
        "terms": findings.terms,
        "degree": 2 * generic.degree() - 2,
        "coefficient_bits": findings.largest.ilog2() + 1,
        "largest_coefficient": findings.largest.to_string(),
        "checks": checks,
    });
    output::write_text(session.flags.output.as_deref(), &format!("{summary}\n"))
}

fn stream(generic: &Generic, system: &System, var: Var, session: &Session) -> Result<()> {
    if session.flags.output.is_none() && std::io::stdout().is_terminal() {
        return Err(Error::limit(format!(
            "the result is about {} of text, too much for a terminal",
            bytes(generic.text_bytes())
        ))
        .hint("use --summary, or --output FILE, perhaps with --format binary"));
    }
    let expected = |point: &_| discriminant::value_at(system, var, point);
    session.context.stage("recurrence", || {
        Stream::write(session, &system.names, expected, |stream| {
            generic.stream(Some(stream), &session.context).map(drop)
        })
    })
}
