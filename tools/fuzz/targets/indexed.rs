//! Systems in indexed unknowns, plain or gzipped, and lists of targets.
#![no_main]

use polydet::{Dialect, Goal};
use polydet_fuzz::ENGINE;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    _ = Goal::default().targets("list", data).map_err(|error| error.to_string());
    _ = ENGINE.read_indexed([Ok(("input".into(), data))], Dialect::Auto).map_err(|error| error.to_string());
});
