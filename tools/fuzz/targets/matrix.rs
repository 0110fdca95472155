//! Every spelling of a matrix, Matrix Market and SMS included.
#![no_main]

use polydet::text::{Shape, read_matrix};
use polydet_fuzz::{CONTEXT, source};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    CONTEXT.install(|| {
        source(data).map(|mut source| read_matrix(&mut source, Shape::Any).map_err(|error| error.to_string()))
    });
});
