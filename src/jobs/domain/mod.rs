//! Coefficients beyond the rationals. A job runs on its input as polynomials over the integers, and its result is then
//! brought to the domain's normal form. This module makes the domain, and has what cannot be done that way.

mod angles;
mod basis;
mod bezout;
mod branch;
mod cyclotomic;
mod pass;
mod resolver;
mod roots;
mod splitting;
mod stated;
mod unity;

pub use bezout::{apart, bezout, rationalize};
pub use resolver::{Form, Request, resolve};
