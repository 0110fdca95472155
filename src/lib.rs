//! Exact determinants of matrices of integers, polynomials and rational functions, and what is built on them.
//!
//! ```
//! use polydet::{Matrix, Options};
//!
//! let matrix: Matrix = "[[x, 1/2], [y, x - 1]]".parse()?;
//! assert_eq!(polydet::det(&matrix, &Options::default())?.to_string(), "x^2 - x - 1/2*y");
//! # Ok::<(), polydet::Error>(())
//! ```
//!
//! Results are proved by bounds, and each is checked at a random point before it is returned.

#![cfg_attr(portable_simd, feature(portable_simd))]
#![warn(missing_docs)]

mod api;
mod error;
mod slices;

pub use api::*;
pub use engine::{Method, Options};
pub use error::{Error, ErrorKind, Result};
pub use kernel::{MemoryGuard, SimdLevel};

// The modules below are public only for the program and the benchmarks. They may change in any release.
// Each imports only from those after it.
#[doc(hidden)]
pub mod workloads;

#[doc(hidden)]
pub mod text;

#[doc(hidden)]
pub mod pollaczek;

#[doc(hidden)]
pub mod invariants;

#[doc(hidden)]
pub mod bezout;

#[doc(hidden)]
pub mod factor;

#[doc(hidden)]
pub mod solve;

#[doc(hidden)]
pub mod charpoly;

#[doc(hidden)]
pub mod discriminant;

#[doc(hidden)]
pub mod resultant;

#[doc(hidden)]
pub mod det;

#[doc(hidden)]
pub mod engine;

#[doc(hidden)]
pub mod algebra;

#[doc(hidden)]
pub mod kernel;

#[doc(hidden)]
pub mod units;
