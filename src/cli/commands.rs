//! The commands. One that is more than a single call of the engine has a file of its own.

use super::input::{InputFlags, OperandFlags, VARIABLE_HELP, trimmed};
use super::session::{Session, number};
use super::{algebra, bench, discriminant, eval, invariants, merge, pollaczek, read, reduce, solve, spectrum, tune};
use polydet::{Error, Result, Shape, Text};

#[derive(clap::Subcommand)]
pub enum Command {
    /// The determinant of a square matrix
    #[command(after_help = "Examples:\n  polydet det -e '[[x, 1/2], [y, x - 1]]'\n  polydet det matrix.txt --plan")]
    Det(InputFlags),
    /// The characteristic polynomial, det(x·I − A)
    #[command(after_help = "Examples:\n  polydet charpoly -e '[[1, 2], [3, 4]]'\n  polydet charpoly -e '[[x, 1], [1, \
                            y]]' --var t")]
    Charpoly {
        #[command(flatten)]
        input: InputFlags,
        /// The polynomial's variable
        #[arg(long, value_name = "NAME", default_value = "x")]
        var: String,
    },
    Solve(solve::Args),
    /// The inverse of a matrix
    #[command(after_help = "Examples:\n  polydet inverse -e '[[a, b], [c, d]]'\n  polydet inverse stiffness.txt \
                            --denominator common")]
    Inverse(InputFlags),
    /// The adjugate of a square matrix, which may be singular
    #[command(after_help = "Examples:\n  polydet adjugate -e '[[a, b], [c, d]]'")]
    Adjugate(InputFlags),
    /// The rank, for general values of the variables
    #[command(after_help = "Examples:\n  polydet rank -e '[[1, x], [x, x^2]]'")]
    Rank(InputFlags),
    /// The reduced row echelon form
    #[command(after_help = "Examples:\n  polydet rref -e '[[x, 1, 0], [1, x, 1]]'")]
    Rref(InputFlags),
    /// A basis of the null space, with a vector in each row
    #[command(after_help = "Examples:\n  polydet nullspace -e '[[x, 1, 0], [1, x, 1]]'")]
    Nullspace(InputFlags),
    Reduce(reduce::Args),
    #[command(flatten)]
    Spectrum(spectrum::Command),
    #[command(flatten)]
    Algebra(algebra::Command),
    /// The resultant of two polynomials, or the eliminant of k + 1 polynomials in k variables
    #[command(after_help = "Examples:\n  polydet resultant -e 'x^2 + y^2 - 1, x - y' --var x\n  polydet resultant -e \
                            'x + y - a, x*y - b, x^2 + y^2 - c' --var x,y")]
    Resultant {
        #[command(flatten)]
        input: InputFlags,
        /// The variables to eliminate; may be left out if the input has only one
        #[arg(long, value_name = "NAMES", value_delimiter = ',')]
        var: Vec<String>,
    },
    /// The condition on the parameters for equations to have a solution, with no extraneous factor
    #[command(after_help = "Example:\n  polydet eliminate -e 'x = (1 - t^2)/(1 + t^2), y = 2*t/(1 + t^2)' --var t")]
    Eliminate {
        #[command(flatten)]
        input: InputFlags,
        /// The unknowns to eliminate; may be left out if the input has only one variable
        #[arg(long, value_name = "NAMES", value_delimiter = ',')]
        var: Vec<String>,
    },
    Discriminant(discriminant::Args),
    /// A number, polynomial or rational function in irreducible factors
    #[command(after_help = "Examples:\n  polydet factor -e 'x^4 - y^4'\n  polydet factor -e '2^128 + 1'")]
    Factor(InputFlags),
    /// A, B and C with A·F + B·G = C, and C free of the variable
    #[command(after_help = "Examples:\n  polydet bezout -e 'x^2 - a, x + b' --var x")]
    Bezout {
        #[command(flatten)]
        input: InputFlags,
        #[arg(long, value_name = "NAME", help = VARIABLE_HELP)]
        var: Option<String>,
    },
    /// An expression modulo a minimal polynomial, with the variable out of its denominator
    #[command(after_help = "Examples:\n  polydet rationalize -e '1/(3*w + 5)' --minpoly 'w^2 + w + 1'")]
    Rationalize {
        #[command(flatten)]
        input: InputFlags,
        /// The polynomial that the variable is a zero of
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        minpoly: String,
        #[arg(long, value_name = "NAME", help = VARIABLE_HELP)]
        var: Option<String>,
    },
    /// Partial fractions
    #[command(
        after_help = "Examples:\n  polydet apart -e 'x^4/(x^3 - 1)'\n  polydet apart -e '1/(x*(x - a)^2)' --var x"
    )]
    Apart {
        #[command(flatten)]
        input: InputFlags,
        #[arg(long, value_name = "NAME", help = VARIABLE_HELP)]
        var: Option<String>,
    },
    Invariants(invariants::Args),
    Pollaczek(pollaczek::Args),
    Read(read::Args),
    Eval(eval::Args),
    Merge(merge::Args),
    Bench(bench::Args),
    Tune(tune::Args),
    /// A completion script for a shell
    Completions {
        shell: clap_complete::Shell,
    },
    /// The manual page, as roff
    Man,
}

impl Command {
    pub fn has_session(&self) -> bool {
        !matches!(self, Self::Merge(_) | Self::Bench(_) | Self::Tune(_) | Self::Completions { .. } | Self::Man)
    }

    pub fn takes_work_dir(&self) -> bool {
        self.has_session() && !matches!(self, Self::Read(_) | Self::Eval(_))
    }

    /// Reads the input and keeps it, unless it is `stored` in a work directory or by an earlier run.
    pub fn hold_input(&mut self, stored: Option<Vec<u8>>) -> Result<Vec<u8>> {
        match self {
            Self::Det(input)
            | Self::Charpoly { input, .. }
            | Self::Inverse(input)
            | Self::Adjugate(input)
            | Self::Rank(input)
            | Self::Rref(input)
            | Self::Nullspace(input)
            | Self::Resultant { input, .. }
            | Self::Eliminate { input, .. }
            | Self::Discriminant(discriminant::Args { input, .. })
            | Self::Factor(input)
            | Self::Bezout { input, .. }
            | Self::Rationalize { input, .. }
            | Self::Apart { input, .. }
            | Self::Read(read::Args { input: OperandFlags { input, .. } })
            | Self::Invariants(invariants::Args { input, .. }) => input.hold(stored),
            Self::Solve(args) => args.hold(stored),
            Self::Spectrum(command) => command.input().hold(stored),
            Self::Algebra(command) => command.hold(stored),
            Self::Reduce(args) => args.hold(stored),
            _ => Ok(Vec::new()),
        }
    }

    pub fn run(self, session: &Session) -> Result<()> {
        let engine = &session.engine;
        if session.flags.unexpanded && !matches!(self, Self::Det(_) | Self::Solve(_) | Self::Inverse(_) | Self::Eval(_))
        {
            return Err(Error::input("--unexpanded is for det, solve, inverse and eval"));
        }
        let matrix = |input: InputFlags, shape: Shape| session.matrix(input.load()?, shape);
        let expressions = |input: InputFlags, count: usize| session.system(input.load()?.of_length(count));
        let outcome = match self {
            Self::Det(input) => engine.det(&matrix(input, Shape::Square)?)?,
            Self::Charpoly { input, var } => engine.charpoly(&matrix(input, Shape::Square)?, &var)?,
            Self::Inverse(input) => engine.inverse(&matrix(input, Shape::Square)?)?,
            Self::Adjugate(input) => engine.adjugate(&matrix(input, Shape::Square)?)?,
            Self::Rank(input) => engine.rank(&matrix(input, Shape::Any)?)?.map(|rank| number(rank.into())),
            Self::Rref(input) => engine.rref(&matrix(input, Shape::Any)?)?,
            Self::Nullspace(input) => engine.nullspace(&matrix(input, Shape::Any)?)?,
            Self::Resultant { input, var } => {
                engine.resultant(&expressions(input, var.len().max(1) + 1)?, &trimmed(&var))?
            }
            Self::Eliminate { input, var } => {
                let unknowns = trimmed(&var);
                engine.eliminate(&session.equations(input.load()?, &unknowns)?, &unknowns)?
            }
            Self::Factor(input) => engine.factor_expression(&expressions(input, 1)?)?,
            Self::Bezout { input, var } => {
                return session.finish(engine.bezout(&expressions(input, 2)?, var.as_deref())?.map(Vec::from));
            }
            Self::Rationalize { input, minpoly, var } => {
                let minimal = session.system(Text::new("--minpoly", minpoly))?;
                engine.rationalize(&expressions(input, 1)?, &minimal, var.as_deref())?
            }
            Self::Apart { input, var } => engine.apart(&expressions(input, 1)?, var.as_deref())?,
            Self::Solve(args) => return args.run(session),
            Self::Spectrum(command) => return command.run(session),
            Self::Algebra(command) => return command.run(session),
            Self::Reduce(args) => return args.run(session),
            Self::Discriminant(args) => return args.run(session),
            Self::Invariants(args) => return args.run(session),
            Self::Pollaczek(args) => return args.run(session),
            Self::Read(args) => return args.run(session),
            Self::Eval(args) => return args.run(session),
            _ => unreachable!("it has no session"),
        };
        session.finish_one(outcome)
    }
}
