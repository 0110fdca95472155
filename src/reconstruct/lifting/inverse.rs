//! The inverses modulo primes that lifting starts from.

use crate::kernel::Prime;
use crate::matrix::{Goal, IntMatrix, ModMatrix};
use crate::runtime::Runtime;
use crate::store::Stored;
use crate::store::record::Digest;

/// `identity` is that of the matrix. A work directory gets snapshots while the elimination runs, and its result.
pub fn inverted(matrix: &IntMatrix, identity: Digest, prime: Prime, runtime: &Runtime) -> ModMatrix {
    let mut image = matrix.modulo(runtime.simd, prime, true);
    if runtime.work_dir.is_none() {
        image.eliminate(Goal::Inverse, true);
        return image;
    }
    let identity = identity.with([prime.into()]);
    let state = runtime.memo(identity, || {
        let mut snapshots = runtime.snapshots(identity);
        let restored: Option<(usize, Vec<u32>)> = snapshots.restore(Stored::read);
        let done = restored.map_or(0, |(done, state)| {
            image.restore(&state);
            done
        });
        let pause = &mut |image: &ModMatrix, done| snapshots.offer(|out| (done, image.state()).write(out));
        image.eliminate_from(done, Goal::Inverse, true, pause);
        image.state()
    });
    image.restore(&state);
    image
}
