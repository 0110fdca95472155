//! What the fuzz targets share.

use clap::ValueEnum;
use polydet::{Dialect, Engine, Options, Text};
use std::sync::LazyLock;

pub static ENGINE: LazyLock<Engine> = LazyLock::new(|| {
    let mut options = Options::default();
    (options.threads, options.pin, options.memory) = (Some(1), false, Some(1 << 28));
    Engine::new(&options).expect("the default level exists")
});

/// The first byte picks the dialect, and the rest is the file.
pub fn text(data: &[u8]) -> Option<Text> {
    let (&choice, file) = data.split_first()?;
    let dialect = Dialect::value_variants().get(usize::from(choice % 32)).copied().unwrap_or_default();
    Some(Text::new("input", file).in_dialect(dialect))
}
