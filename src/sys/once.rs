//! Values that are made when they are first needed.

use std::sync::OnceLock;

/// Unlike `get_or_init`, this holds no lock while it works. A child of `fork` would wait for that lock for ever, and
/// so would a thread that takes up another task meanwhile, and asks again.
pub fn made_once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = make();
        cell.get_or_init(|| value)
    })
}
