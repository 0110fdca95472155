//! Every spelling of a matrix, Matrix Market and SMS included.
#![no_main]

use polydet::Shape;
use polydet_fuzz::{ENGINE, text};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(text) = text(data) else { return };
    let shape = if data[0] >= 128 { Shape::Any } else { Shape::Square };
    _ = ENGINE.read_matrix(text, shape).map_err(|error| error.to_string());
});
