//! Exact determinants of matrices of integers, polynomials and rational functions, and what is built on them.
//!
//! An [`Engine`] owns the threads and the options. Each of its operations returns an [`Outcome`]: the value, with
//! the notes on it and its certainty.
//!
//! ```
//! use polydet::{Certainty, Engine, Matrix, Options};
//!
//! let engine = Engine::new(&Options::default())?;
//! let matrix: Matrix = "[[x, 1/2], [y, x - 1]]".parse()?;
//! let outcome = engine.det(&matrix)?;
//! assert_eq!(outcome.certainty(), Certainty::Proved);
//! assert_eq!(outcome.into_value()?.to_string(), "x^2 - x - 1/2*y");
//! # Ok::<(), polydet::Error>(())
//! ```
//!
//! For a single call there are free functions, such as [`det`]. Every result is checked by independent code before it
//! is returned.

#![cfg_attr(portable_simd, feature(portable_simd, alloc_error_hook))]
#![warn(missing_docs)]

// The layers, from the top. Each imports only from those after it, which a test enforces.
mod api;

mod text;

mod jobs;

mod plan;

mod factor;

mod domain;

mod groebner;

mod gcd;

mod reconstruct;

mod check;

mod runtime;

mod store;

mod bounds;

mod formula;

mod matrix;

mod poly;

mod upoly;

mod field;

mod integer;

mod kernel;

mod sys;

mod error;
mod random;
mod rates;
mod slices;
mod tuning;
mod units;

pub use api::*;
pub use error::{Error, ErrorKind, Result};
pub use kernel::SimdLevel;
pub use runtime::{Cancellation, Method, Options, Progress};
pub use store::{Destination, Job, Shard, WorkDir};
pub use sys::MemoryGuard;
pub use sys::span::StageWork;
pub use sys::topology::Placement;
pub use text::{Dialect, Format, Shape, Skipped};

/// Runs the guide's examples with the documentation tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Guide;
