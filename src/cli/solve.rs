use super::input;
use super::session::Session;
use polydet::{Error, Format, Matrix, Outcome, Query, Result, Shape, Text};
use std::path::PathBuf;

/// The solution of A·X = B, or all solutions of equations
#[derive(clap::Args)]
#[command(after_help = "Examples:
  polydet solve a.mtx b.txt
  polydet solve -e 'a*x + y = 1, x = b*y' --var x,y
  polydet solve -e 'u^2 + v^2 = 5, u*v = 2'
  polydet solve circuit.txt --var v1,v2,out --only out")]
pub struct Args {
    /// The files of A and of B, or one of equations; - is standard input
    #[arg(value_names = ["A", "B"], num_args = 0..=2)]
    files: Vec<PathBuf>,
    /// An input itself; those given so come after the files
    #[arg(short = 'e', long = "expr", value_name = "TEXT", allow_hyphen_values = true)]
    texts: Vec<String>,
    /// The equations' unknowns, of which the last are the free ones [default: every variable]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    var: Vec<String>,
    /// Just these unknowns, at less cost; with A and B, their numbers from 1
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,
    /// Each solution as decimals, with so many certified digits
    #[arg(long, value_name = "N")]
    digits: Option<usize>,
    /// Only the real solutions, as decimals
    #[arg(long)]
    real: bool,
    /// Only the number of distinct solutions
    #[arg(long)]
    count: bool,
    #[arg(skip)]
    held: input::Inputs,
}

impl Args {
    /// Reads the inputs now, unless they are `stored`, and keeps them.
    pub fn hold(&mut self, stored: Option<Vec<u8>>) -> Result<Vec<u8>> {
        self.held.hold(&self.files, &self.texts, stored)
    }

    pub fn run(self, session: &Session) -> Result<()> {
        let mut texts = self.held.load(&self.files, &self.texts)?;
        let [unknowns, only] = [&self.var, &self.only].map(|names| input::trimmed(names));
        match texts.len() {
            1 => {
                let query = self.digits.into_iter().fold(Query::of(&unknowns).only(&only), Query::digits);
                let query = if self.real { query.only_real() } else { query };
                solve_equations(
                    texts.remove(0),
                    &unknowns,
                    if self.count { query.only_count() } else { query },
                    self.count,
                    session,
                )
            }
            2 if self.digits.is_some() || self.real || self.count => {
                Err(Error::input("--digits, --real and --count are for equations, and not for A and B"))
            }
            2 if unknowns.is_empty() => {
                let (a, b) = sides(texts.remove(0), texts.remove(0), session)?;
                let rows = only.iter().map(|number| row_of(number)).collect::<Result<Vec<_>>>()?;
                session.finish_one(if rows.is_empty() {
                    session.engine.solve(&a, &b)
                } else {
                    session.engine.solve_only(&a, &b, &rows)
                }?)
            }
            _ => Err(usage()),
        }
    }
}

/// A and B. If B has no row for the first of a table that is square without it, that one is a header.
fn sides(a: Text, b: Text, session: &Session) -> Result<(Matrix, Matrix)> {
    let shape = |reading: &Outcome<Matrix>| reading.value().map_or((0, 0), Matrix::shape);
    let mut left = session.try_matrix(a.clone(), Shape::Any)?;
    let (height, width) = shape(&left);
    let is_short = || session.try_matrix(b.clone(), Shape::Any).is_ok_and(|right| shape(&right).0 == width);
    if height == width + 1 && is_short() {
        left = session.try_matrix(a, Shape::Square).unwrap_or(left);
    }
    let left = session.accept(left)?;
    let right = session.matrix(b.of_length(left.shape().0), Shape::Any)?;
    Ok((left, right))
}

fn usage() -> Error {
    Error::input("solve takes two matrices, A and B, or one input of equations with --var")
        .hint("name the files, or give their text with -e")
}

fn row_of(number: &str) -> Result<usize> {
    number.parse::<usize>().ok().and_then(|number| number.checked_sub(1)).ok_or_else(|| {
        Error::input(format!("`{number}` in --only is not the number of an unknown"))
            .hint("with A and B the unknowns are numbered from 1")
    })
}

fn solve_equations(text: Text, unknowns: &[&str], query: Query, only_count: bool, session: &Session) -> Result<()> {
    let is_matrix = || unknowns.is_empty() && session.engine.read_matrix(text.clone(), Shape::Square).is_ok();
    let equations =
        session.equations(text.clone(), unknowns).map_err(|error| if is_matrix() { usage() } else { error })?;
    let outcome = session.engine.solve_system(&equations, &query)?;
    // In a format for programs, no solution is no line.
    let is_for_reading = matches!(session.flags.format, Format::Text | Format::Latex) && !session.flags.summary;
    match outcome.value() {
        _ if only_count => session.finish_count(outcome.map(|found| found.count)),
        Some(found) if found.lines.is_empty() && (found.is_linear || is_for_reading) => {
            session.result_of(outcome).and_then(|_| session.print_text("no solution\n"))
        }
        Some(found) if !found.is_linear => session.finish_solutions(outcome.map(|found| found.lines)),
        _ => session.finish(outcome.map(|found| found.lines.into_iter().flat_map(|line| line.values).collect())),
    }
}
