//! Factors of integers, and of polynomials in one variable and in several, over the rationals and over a domain.

mod by_degree;
mod elliptic;
pub mod extension;
pub mod finite;
pub mod integer;
pub mod lifting;
pub mod multivariate;
mod norm;
pub mod univariate;

pub use extension::over_extension;
pub use multivariate::factors as of_polynomial;
pub use univariate::{cyclotomic_polynomial, split_cyclotomic, square_free};
