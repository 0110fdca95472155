//! What a caller may choose.

use crate::kernel::SimdLevel;
use crate::sys::topology::Placement;
use crate::{Error, Result};

/// An algorithm. One that does not apply to the job is an error or gets a note. All give the same result, except that
/// eliminants of several polynomials may differ in their extraneous factors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Method {
    /// The one with the lowest estimated time.
    #[default]
    Auto,
    /// Evaluation and Newton interpolation on a tight support.
    Newton,
    /// Evaluation and interpolation on the whole box of degrees.
    Lagrange,
    /// One variable: the points 0..m and a cubic Vandermonde solve, as in 1992.
    Vandermonde,
    /// Memoised expansion by minors.
    Minors,
    /// Fraction-free elimination.
    Bareiss,
    /// Numbers: elimination modulo primes, up to Hadamard's bound.
    Multimodular,
    /// Bezout identities: evaluation and interpolation of the extended Euclidean algorithm.
    Interpolate,
    /// p-adic lifting.
    Hensel,
    /// Characteristic polynomials: reduction to Hessenberg form modulo primes.
    Hessenberg,
    /// Characteristic polynomials: reduction to companion form modulo primes.
    Danilevsky,
    /// Krylov sequences: for large matrices in one variable, and characteristic polynomials of numbers.
    Krylov,
    /// Resultants: Euclid's algorithm at each point or prime.
    Euclid,
    /// Resultants: the determinant of Sylvester's matrix.
    Sylvester,
    /// Resultants: the determinant of the Seki–Bezout matrix.
    #[cfg_attr(feature = "cli", value(alias = "seki", alias = "seki-bezout"))]
    Bezout,
    /// Discriminants whose coefficients are distinct variables: Cayley's recurrence.
    Cayley,
    /// Several polynomials: the quotient of Macaulay's determinants.
    Macaulay,
    /// Several polynomials: a maximal minor of Dixon's matrix.
    Dixon,
    /// Several polynomials: one variable at a time, for triangular systems.
    Chain,
    /// Linear systems: the solution in lowest terms, without the determinant.
    Reduced,
    /// For `eliminate`: interpolation from a recorded Gröbner basis.
    Groebner,
    /// Numbers: elimination in an order that keeps most zeros.
    Sparse,
    /// Numbers: a matrix's products with a block of vectors, for characteristic polynomials and sparse determinants.
    Wiedemann,
}

impl Method {
    /// The name on the command line.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// How to compute. Start from `Options::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The number of threads; by default, the cores that this process may use.
    pub threads: Option<usize>,
    /// Whether threads are pinned to cores. On by default.
    pub pin: bool,
    /// Which cores they are pinned to.
    pub placement: Placement,
    /// The instruction set.
    pub simd: SimdLevel,
    /// The algorithm.
    pub method: Method,
    /// Stop adding primes once the result is stable. The result is then probable, not proved.
    pub early_stop: bool,
    /// Prove every result, however long that takes. It overrides `early_stop`.
    pub prove: bool,
    /// Fixes the random primes and points. That repeats a run on one thread; several may take the draws in another
    /// order. The error bound of a probable result then no longer holds against an input that was made for this seed.
    pub seed: Option<u64>,
    /// The memory budget in bytes; by default, most of what is available.
    pub memory: Option<u64>,
    /// Further cutting planes for interpolation, each a weight for some variables.
    pub weights: Vec<Vec<(String, u32)>>,
    /// Coefficients are modulo this prime.
    pub modulus: Option<u64>,
    /// Polynomials that vanish, such as `w^2 + w + 1`, each in one new variable: the first that it names.
    pub relations: Vec<String>,
    /// Whether the engine reads `I`, `%i`, `im` and `2j` with the imaginary unit, and not with a variable.
    pub complex: bool,
    /// Whether roots of numbers stay in denominators, as functions and roots of parameters always do.
    pub plain_denominators: bool,
    /// Whether roots and functions of parameters are rewritten as little as the job allows. That suits a result for
    /// floats, in which a normal form may lose digits or leave the real numbers.
    pub functions_as_typed: bool,
}

impl Options {
    pub(crate) fn check_weights(&self, names: &[String]) -> Result<()> {
        match self.weights.iter().flatten().find(|(name, _)| !name.is_empty() && !names.contains(name)) {
            Some((name, _)) => {
                Err(Error::input(format!("the weights name `{name}`, which is not a variable of the input")))
            }
            None => Ok(()),
        }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            threads: None,
            pin: true,
            placement: Placement::Cores,
            simd: SimdLevel::Auto,
            method: Method::Auto,
            early_stop: false,
            prove: false,
            seed: None,
            memory: None,
            weights: Vec::new(),
            modulus: None,
            relations: Vec::new(),
            complex: false,
            plain_denominators: false,
            functions_as_typed: false,
        }
    }
}
