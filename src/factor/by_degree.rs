//! The longest step of factoring over a finite field, as one that resumes.

use crate::field::JobField;
use crate::runtime::Runtime;
use crate::upoly::{ByDegree, UPoly};

/// Of a monic, square-free polynomial that is not constant.
pub fn by_degree<F: JobField>(poly: &UPoly<F>, runtime: &Runtime) -> ByDegree<F> {
    let identity = runtime.identity("distinct degrees", |digest| {
        digest.number(poly.field.order());
        digest.stored(&poly.to_vec());
    });
    let mut count = 0;
    poly.by_degree_in_steps(&mut |step| {
        count += 1;
        poly.sibling(runtime.memo(identity.with([count]), || step().into_coefficients()))
    })
}
