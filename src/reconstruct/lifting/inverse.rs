//! The inverses modulo primes that lifting starts from.

use crate::kernel::Prime;
use crate::matrix::{Goal, IntMatrix, ModMatrix};
use crate::reconstruct::eliminated;
use crate::runtime::Runtime;
use crate::store::record::Digest;

/// `identity` is that of the matrix.
pub fn inverted(matrix: &IntMatrix, identity: Digest, prime: Prime, runtime: &Runtime) -> ModMatrix {
    eliminated(matrix.modulo(runtime.simd, prime, true), Goal::Inverse, identity.with([prime.into()]), runtime)
}
