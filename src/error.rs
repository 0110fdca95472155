//! The crate's one error type.

use std::fmt;

/// The result of a fallible operation.
pub type Result<T> = std::result::Result<T, Error>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input or the options are wrong.
    Input,
    /// The job is over a limit or the memory budget.
    Limit,
    /// Anything else, such as a failed write or a result that failed its check.
    Other,
    /// The job was cancelled.
    Cancelled,
}

/// A failure. Its `Display` form names the cause and, for bad text, the place.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    excerpt: Option<String>,
    hint: Option<String>,
    signal: Option<Signal>,
    notes: Vec<String>,
}

/// What the caller should make of an error, beyond its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Signal {
    ClosedPipe,
    LeftToMerge,
    /// A limit that no other method would get round.
    ForEveryMethod,
    /// The input would suit a job that does not need it linear.
    Nonlinear,
}

impl Error {
    fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            excerpt: None,
            hint: None,
            signal: None,
            notes: Vec::new(),
        }))
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What the job had to say before it failed, such as how the input was read.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    pub(crate) fn with_notes(mut self, notes: Vec<String>) -> Self {
        self.0.notes = notes;
        self
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the job was cancelled")
    }

    /// An error of the kind [`ErrorKind::Input`], for a client that reports its own errors in the same way.
    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// An error of the kind [`ErrorKind::Limit`].
    pub fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    /// An error of the kind [`ErrorKind::Other`].
    pub fn other(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Other, message)
    }

    /// The same error with advice on what to do.
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Whether the reader of the output has gone, which is no failure of ours.
    pub fn is_closed_pipe(&self) -> bool {
        self.0.signal == Some(Signal::ClosedPipe)
    }

    /// A shard has done what it can of a step, whose result only a merge can have.
    pub(crate) fn left_to_merge() -> Self {
        let mut error = Self::other("the rest is left to `polydet merge`");
        error.0.signal = Some(Signal::LeftToMerge);
        error
    }

    pub(crate) fn is_left_to_merge(&self) -> bool {
        self.0.signal == Some(Signal::LeftToMerge)
    }

    pub(crate) fn for_every_method(mut self) -> Self {
        self.0.signal = Some(Signal::ForEveryMethod);
        self
    }

    pub(crate) fn nonlinear(mut self) -> Self {
        self.0.signal = Some(Signal::Nonlinear);
        self
    }

    pub(crate) fn is_nonlinear(&self) -> bool {
        self.0.signal == Some(Signal::Nonlinear)
    }

    /// Whether it is a limit that another method may not meet.
    pub(crate) fn is_limit_of_method(&self) -> bool {
        self.kind() == ErrorKind::Limit && self.0.signal.is_none()
    }

    /// Attaches the rendered place, unless a more exact one is there already.
    pub(crate) fn excerpt(mut self, excerpt: impl FnOnce() -> String) -> Self {
        self.0.excerpt.get_or_insert_with(excerpt);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)?;
        if let Some(excerpt) = &self.0.excerpt {
            write!(f, "\n{excerpt}")?;
        }
        self.0.hint.as_ref().map_or(Ok(()), |hint| write!(f, "\nhint: {hint}"))
    }
}

impl std::error::Error for Error {}

/// A failure to write a result.
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        let mut failure = Self::other(format!("cannot write the result: {error}"));
        failure.0.signal = (error.kind() == std::io::ErrorKind::BrokenPipe).then_some(Signal::ClosedPipe);
        failure
    }
}
