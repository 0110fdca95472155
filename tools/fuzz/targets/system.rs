//! Lists of polynomials, and the equations of maps.
#![no_main]

use polydet::invariants::Map;
use polydet::text::read_system;
use polydet_fuzz::{CONTEXT, source};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(mut source) = source(data) else { return };
    source.sequences = data[0] >= 128;
    // Solving for the next state is a computation, whose time grows with the degrees.
    let is_map = source.sequences && !data.contains(&b'^') && data.len() < 100;
    _ = CONTEXT
        .install(|| {
            read_system(&mut source)
                .and_then(|system| is_map.then(|| Map::new(system, &[], &CONTEXT)).transpose().map(drop))
        })
        .map_err(|error| error.to_string());
});
