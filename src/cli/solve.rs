use super::input;
use super::session::Session;
use polydet::{Error, Matrix, Outcome, Result, Shape, Text};
use std::path::PathBuf;

/// The solution of A·X = B, or all solutions of linear equations
#[derive(clap::Args)]
#[command(after_help = "Examples:
  polydet solve a.mtx b.txt
  polydet solve -e '[[2, 1], [1, 3]]' -e '[1, 2]'
  polydet solve -e 'a*x + y = 1, x = b*y' --var x,y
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
            1 => solve_equations(texts.remove(0), &unknowns, &only, session),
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

fn solve_equations(text: Text, unknowns: &[&str], only: &[&str], session: &Session) -> Result<()> {
    let is_matrix = || unknowns.is_empty() && session.engine.read_matrix(text.clone(), Shape::Square).is_ok();
    let equations =
        session.equations(text.clone(), unknowns).map_err(|error| if is_matrix() { usage() } else { error })?;
    let outcome = session.engine.solve_equations(&equations, unknowns, only)?;
    if outcome.value().is_some_and(Option::is_none) {
        session.result_of(outcome)?;
        return session.print_text("no solution\n");
    }
    session.finish(outcome.map(Option::unwrap_or_default))
}
