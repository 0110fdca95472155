//! Lists of polynomials, and the equations of maps.
#![no_main]

use polydet_fuzz::{ENGINE, text};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(text) = text(data) else { return };
    let is_map = data[0] >= 128;
    let system = ENGINE.read_system(if is_map { text.of_map() } else { text }).and_then(|outcome| outcome.into_value());
    // Solving for the next state is a computation, whose time grows with the degrees.
    let is_small_map = is_map && !data.contains(&b'^') && data.len() < 100;
    _ = system
        .and_then(|system| is_small_map.then(|| ENGINE.map(&system, &[])).transpose())
        .map_err(|error| error.to_string());
});
