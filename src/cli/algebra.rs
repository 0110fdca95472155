//! The commands for normal forms and the rest of matrix algebra.

use super::input::{InputFlags, Inputs, OperandFlags, trimmed};
use super::session::Session;
use polydet::{Result, Shape};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct FormFlags {
    #[command(flatten)]
    input: InputFlags,
    /// The polynomials' variable, if there are parameters too
    #[arg(long, value_name = "NAME")]
    var: Option<String>,
    /// With the unimodular matrices that give the form
    #[arg(long)]
    transform: bool,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// The invariant factors, over the integers or polynomials in one variable
    #[command(
        after_help = "Examples:\n  polydet smith boundary.mtx\n  polydet smith -e '[[x, 1], [0, x]]' --transform"
    )]
    Smith(FormFlags),
    /// The Hermite form of the rows, over the integers or polynomials in one variable
    #[command(after_help = "Examples:\n  polydet hermite -e '[[2, 3], [4, 1]]' --transform")]
    Hermite(FormFlags),
    /// P, L and U with P·A = L·U
    #[command(after_help = "Examples:\n  polydet lu -e '[[0, 1], [a, b]]'")]
    Lu(InputFlags),
    /// The Moore–Penrose inverse, for real parameters
    #[command(after_help = "Examples:\n  polydet pinv -e '[[1, a], [2, 2*a]]'")]
    Pinv(InputFlags),
    /// The Pfaffian of a skew matrix, with its sign
    #[command(after_help = "Examples:\n  polydet pfaffian -e '[[0, a], [-a, 0]]'")]
    Pfaffian(InputFlags),
    /// All minors of one size, with the choice of columns changing fastest
    #[command(after_help = "Examples:\n  polydet minors -e '[[a, b, c], [d, e, f]]' --size 2")]
    Minors {
        #[command(flatten)]
        input: InputFlags,
        /// The number of rows and columns in each
        #[arg(long, value_name = "K")]
        size: usize,
    },
    /// The product of matrices
    #[command(
        after_help = "Examples:\n  polydet multiply a.txt b.txt c.txt\n  polydet multiply -e '[[a, b]]' -e '[[1], [2]]'"
    )]
    Multiply {
        /// The files of the factors; - is standard input
        files: Vec<PathBuf>,
        /// A factor itself; those given so come after the files
        #[arg(short = 'e', long = "expr", value_name = "TEXT", allow_hyphen_values = true)]
        texts: Vec<String>,
        #[arg(skip)]
        held: Inputs,
    },
    /// Expressions or a matrix in lowest terms
    #[command(after_help = "Examples:\n  polydet cancel -e '(x^2 - 1)/(x^2 + x)'")]
    Cancel(OperandFlags),
    /// The greatest common divisor of any number of polynomials
    #[command(after_help = "Examples:\n  polydet gcd -e 'x^2 - y^2, x^3 - y^3'")]
    Gcd(InputFlags),
    /// The derivative of expressions or of a matrix
    #[command(
        after_help = "Examples:\n  polydet diff -e 'x*sin(a*x)' --var x\n  polydet diff -e '[[x^2*y, 1/x]]' --var x,y"
    )]
    Diff {
        #[command(flatten)]
        input: OperandFlags,
        /// The variables, one after another; may be left out if the input has only one
        #[arg(long, value_name = "NAMES", value_delimiter = ',')]
        var: Vec<String>,
    },
}

impl Command {
    /// Reads the input now, unless it is `stored`, and keeps it.
    pub fn hold(&mut self, stored: Option<Vec<u8>>) -> Result<Vec<u8>> {
        match self {
            Self::Smith(FormFlags { input, .. })
            | Self::Hermite(FormFlags { input, .. })
            | Self::Lu(input)
            | Self::Pinv(input)
            | Self::Pfaffian(input)
            | Self::Minors { input, .. }
            | Self::Gcd(input) => input.hold(stored),
            Self::Cancel(operand) | Self::Diff { input: operand, .. } => operand.input.hold(stored),
            Self::Multiply { files, texts, held } => held.hold(files, texts, stored),
        }
    }

    pub fn run(self, session: &Session) -> Result<()> {
        let engine = &session.engine;
        let matrix = |input: InputFlags| session.matrix(input.load()?, Shape::Any);
        match self {
            Self::Smith(FormFlags { input, var, transform: true }) => {
                session.finish(engine.smith_with_transforms(&matrix(input)?, var.as_deref())?.map(Vec::from))
            }
            Self::Smith(FormFlags { input, var, .. }) => {
                session.finish_one(engine.smith(&matrix(input)?, var.as_deref())?)
            }
            Self::Hermite(FormFlags { input, var, transform: true }) => {
                session.finish(engine.hermite_with_transform(&matrix(input)?, var.as_deref())?.map(Vec::from))
            }
            Self::Hermite(FormFlags { input, var, .. }) => {
                session.finish_one(engine.hermite(&matrix(input)?, var.as_deref())?)
            }
            Self::Lu(input) => session.finish(engine.lu(&matrix(input)?)?.map(Vec::from)),
            Self::Pinv(input) => session.finish_one(engine.pinv(&matrix(input)?)?),
            Self::Pfaffian(input) => {
                session.finish_one(engine.pfaffian(&session.matrix(input.load()?, Shape::Square)?)?)
            }
            Self::Minors { input, size } => session.finish(engine.minors(&matrix(input)?, size)?),
            Self::Multiply { files, texts, held } => {
                let mut factors: Vec<polydet::Matrix> = Vec::new();
                for text in held.load(&files, &texts)? {
                    let text = if let Some(last) = factors.last() { text.of_length(last.shape().1) } else { text };
                    factors.push(session.matrix(text, Shape::Any)?);
                }
                session.finish_one(engine.multiply(&factors)?)
            }
            Self::Cancel(input) => session.finish(engine.cancel(session.operand(input.load()?)?)?),
            Self::Gcd(input) => session.finish_one(engine.gcd(&session.system(input.load()?)?)?),
            Self::Diff { input, var } => session.finish(engine.diff(session.operand(input.load()?)?, &trimmed(&var))?),
        }
    }
}
