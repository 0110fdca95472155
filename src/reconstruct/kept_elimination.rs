//! The elimination of one large matrix modulo a prime, as a step that resumes.

use crate::kernel::RowField;
use crate::matrix::{Goal, ModMatrix};
use crate::runtime::Runtime;
use crate::store::Stored;
use crate::store::record::Digest;

/// `identity` is that of the image and the goal. A work directory gets snapshots while it runs, and then its result.
pub fn eliminated<F: RowField<Entry: Stored>>(
    mut image: ModMatrix<F>,
    goal: Goal,
    identity: Digest,
    runtime: &Runtime,
) -> ModMatrix<F> {
    if runtime.work_dir.is_none() {
        runtime.in_short_steps(|| image.eliminate(goal, true));
        return image;
    }
    let identity = identity.with([F::DEPTH as u64, size_of::<F::Entry>() as u64]);
    let state = runtime.memo(identity, || {
        let mut snapshots = runtime.snapshots(identity);
        let restored: Option<(usize, Vec<F::Entry>)> = snapshots.restore(Stored::read);
        let done = restored.map_or(0, |(done, state)| {
            image.restore(&state);
            done
        });
        let pause = &mut |image: &ModMatrix<F>, done| snapshots.offer(|out| (done, image.state()).write(out));
        image.eliminate_from(done, goal, true, pause);
        image.state()
    });
    image.restore(&state);
    image
}
