//! The commands for eigenvalues, roots and functions of a matrix.

use super::input::{InputFlags, OperandFlags, VARIABLE_HELP};
use super::session::Session;
use polydet::{Result, Shape};

const NEW_VARIABLE_HELP: &str = "The polynomial's variable [default: x, unless the input has that]";

#[derive(clap::Subcommand)]
pub enum Command {
    /// The minimal polynomial of a matrix, or of an algebraic number
    #[command(
        after_help = "Examples:\n  polydet minpoly -e '[[2, 0], [0, 2]]'\n  polydet minpoly -e 'sqrt(2) + 3^(1/3)'"
    )]
    Minpoly {
        #[command(flatten)]
        input: OperandFlags,
        #[arg(long, value_name = "NAME", help = NEW_VARIABLE_HELP)]
        var: Option<String>,
    },
    /// Eigenvalues, Jordan blocks and eigenvectors, for each factor of the characteristic polynomial
    #[command(
        after_help = "Examples:\n  polydet eigen -e '[[0, a], [1, 0]]'\n  polydet eigen matrix.txt --values --digits 20"
    )]
    Eigen {
        #[command(flatten)]
        input: InputFlags,
        #[arg(long, value_name = "NAME", help = NEW_VARIABLE_HELP)]
        var: Option<String>,
        /// Only the factors, their roots and their multiplicities
        #[arg(long)]
        values: bool,
        /// The roots as decimals, with so many certified digits
        #[arg(long, value_name = "N")]
        digits: Option<usize>,
    },
    /// The Jordan form J, and P with A·P = P·J
    #[command(after_help = "Examples:\n  polydet jordan -e '[[1, 1], [-1, 3]]'")]
    Jordan(InputFlags),
    /// The distinct complex roots of a polynomial, with every digit certified
    #[command(
        after_help = "Examples:\n  polydet roots -e 'x^5 - x - 1' --digits 30\n  polydet roots -e 'x^3 - sqrt(2)*x - 1' --real"
    )]
    Roots {
        #[command(flatten)]
        input: InputFlags,
        #[arg(long, value_name = "NAME", help = VARIABLE_HELP)]
        var: Option<String>,
        /// The significant digits of each real and imaginary part
        #[arg(long, value_name = "N", default_value_t = 15)]
        digits: usize,
        /// Only the real roots
        #[arg(long)]
        real: bool,
    },
    /// The exponential of a matrix; write t into the entries for exp(t·A)
    #[command(after_help = "Examples:\n  polydet exp -e '[[0, t], [-k*t, 0]]'")]
    Exp(InputFlags),
    /// A power of a matrix, in closed form if the exponent is a name
    #[command(
        after_help = "Examples:\n  polydet power -e '[[1, 1], [1, 0]]' --exponent 100\n  polydet power -e '[[1 - p, p], [q, 1 - q]]' --exponent n"
    )]
    Power {
        #[command(flatten)]
        input: InputFlags,
        /// An integer, or a name
        #[arg(long, value_name = "N", allow_hyphen_values = true)]
        exponent: String,
    },
}

impl Command {
    pub fn input(&mut self) -> &mut InputFlags {
        match self {
            Self::Minpoly { input: OperandFlags { input, .. }, .. }
            | Self::Eigen { input, .. }
            | Self::Jordan(input)
            | Self::Roots { input, .. }
            | Self::Exp(input)
            | Self::Power { input, .. } => input,
        }
    }

    pub fn run(mut self, session: &Session) -> Result<()> {
        let engine = &session.engine;
        let text = if let Self::Minpoly { input, .. } = &self { input.load()? } else { self.input().load()? };
        let square = |text| session.matrix(text, Shape::Square);
        match self {
            Self::Minpoly { var, .. } => session.finish_one(engine.minpoly(session.operand(text)?, var.as_deref())?),
            Self::Eigen { var, values: true, digits, .. } => {
                session.finish(engine.eigenvalues(&square(text)?, var.as_deref(), digits)?)
            }
            Self::Eigen { var, digits, .. } => session.finish(engine.eigen(&square(text)?, var.as_deref(), digits)?),
            Self::Jordan(_) => session.finish(engine.jordan(&square(text)?)?.map(Vec::from)),
            Self::Roots { var, digits, real, .. } => {
                let find = if real { polydet::Engine::real_roots } else { polydet::Engine::roots };
                session.finish(find(engine, &session.system(text.of_length(1))?, var.as_deref(), digits)?)
            }
            Self::Exp(_) => session.finish_one(engine.exp(&square(text)?)?),
            Self::Power { exponent, .. } => session.finish_one(engine.power(&square(text)?, &exponent)?),
        }
    }
}
