//! The commands of linear algebra that take one matrix and no options of their own.

use super::input::Input;
use super::session::Session;
use num_bigint::BigInt;
use polydet::{Expression, Result, Shape, Value};

#[derive(clap::Subcommand)]
pub enum Command {
    /// The inverse of a matrix
    #[command(
        after_help = "Examples:\n  polydet inverse -e '[[a, b], [c, d]]'\n  polydet inverse stiffness.txt --denominator common"
    )]
    Inverse(Input),
    /// The adjugate of a square matrix, which may be singular
    #[command(after_help = "Examples:\n  polydet adjugate -e '[[a, b], [c, d]]'")]
    Adjugate(Input),
    /// The rank, for general values of the variables
    #[command(after_help = "Examples:\n  polydet rank -e '[[1, x], [x, x^2]]'")]
    Rank(Input),
    /// The reduced row echelon form
    #[command(after_help = "Examples:\n  polydet rref -e '[[x, 1, 0], [1, x, 1]]'")]
    Rref(Input),
    /// A basis of the null space, with a vector in each row
    #[command(after_help = "Examples:\n  polydet nullspace -e '[[x, 1, 0], [1, x, 1]]'")]
    Nullspace(Input),
}

impl Command {
    pub fn input(&mut self) -> &mut Input {
        let (Self::Inverse(input)
        | Self::Adjugate(input)
        | Self::Rank(input)
        | Self::Rref(input)
        | Self::Nullspace(input)) = self;
        input
    }

    pub fn run(mut self, session: &Session) -> Result<()> {
        let shape = if matches!(self, Self::Inverse(_) | Self::Adjugate(_)) { Shape::Square } else { Shape::Any };
        let (matrix, engine) = (session.matrix(self.input().load()?, shape)?, &session.engine);
        session.finish_one(match self {
            Self::Inverse(_) => engine.inverse(&matrix),
            Self::Adjugate(_) => engine.adjugate(&matrix),
            Self::Rank(_) => Ok(engine.rank(&matrix)?.map(|rank| Value::from(&Expression::from(BigInt::from(rank))))),
            Self::Rref(_) => engine.rref(&matrix),
            Self::Nullspace(_) => engine.nullspace(&matrix),
        }?)
    }
}
