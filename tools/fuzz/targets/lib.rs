//! What the fuzz targets share.

use clap::ValueEnum;
use polydet::Options;
use polydet::engine::Context;
use polydet::text::{Dialect, Source};
use std::sync::LazyLock;

/// The readers need the stack of the engine's own threads.
pub static CONTEXT: LazyLock<Context> = LazyLock::new(|| {
    let mut options = Options::default();
    (options.threads, options.pin, options.memory) = (Some(1), false, Some(1 << 28));
    Context::new(&options).expect("the default level exists")
});

/// The first byte picks the dialect, and the rest is the file.
pub fn source(data: &[u8]) -> Option<Source> {
    let (&choice, file) = data.split_first()?;
    let dialect = Dialect::value_variants().get(usize::from(choice % 32)).copied().unwrap_or_default();
    Some(Source::from_bytes("input", file.to_vec()).ok()?.stating(dialect))
}
