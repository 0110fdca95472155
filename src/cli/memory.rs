//! Holds the process to its memory budget where an estimate was too low, or where there is none, as in reading.

use polydet::MemoryGuard;
use std::sync::OnceLock;

/// For what the threads have not reported yet, and for the way out.
const MARGIN_BYTES: f64 = 1.5e6;
/// No process fits a smaller budget, which then only steers the choice of method.
const LEAST_BYTES: f64 = 20e6;

#[global_allocator]
static GUARD: MemoryGuard = MemoryGuard::new(give_up);
/// Written beforehand, since there may be no memory left to write it with.
static MESSAGE: OnceLock<String> = OnceLock::new();

pub fn hold_to(budget: u64) {
    let message = format!(
        "error: the job needs more memory than the budget of {:.0} MiB\nhint: --memory sets the budget, within what \
         ulimit and the cgroup allow",
        budget as f64 / f64::from(1 << 20)
    );
    _ = MESSAGE.set(message);
    GUARD.set_ceiling((budget as f64 - MARGIN_BYTES).max(LEAST_BYTES) as u64);
}

fn give_up() -> ! {
    super::signals::end_with(MESSAGE.get().map_or("error: out of memory", String::as_str), 3)
}
