//! The names of files that are still being written, and the removal of those that a killed writer has left.
//!
//! Writers may be on different nodes, where locks may not reach and process ids may be equal. So a name is random, and
//! nobody ever writes to another's file.

use crate::random::Random;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A file that has not grown for this long has no writer. It is far more than the clocks of nodes differ by.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);
const PREFIX: &str = ".polydet-";
const SUFFIX: &str = ".unfinished";

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn digest_of(target: &Path) -> u32 {
    crc32fast::hash(target.file_name().unwrap_or_default().as_encoded_bytes())
}

/// A name beside `target` that no other writer has.
pub fn fresh_name(target: &Path) -> PathBuf {
    let writer = Random::fresh().u64(0..=u64::MAX);
    folder_of(target).join(format!("{PREFIX}{:08x}-{writer:016x}{SUFFIX}", digest_of(target)))
}

/// The digest of the target, if this is the name of an unfinished file.
fn target_digest(name: &str) -> Option<u32> {
    let (digest, writer) = name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX)?.split_once('-')?;
    u64::from_str_radix(writer, 16).ok()?;
    u32::from_str_radix(digest, 16).ok().filter(|_| digest.len() == 8)
}

/// Removes the unfinished files of a folder that are abandoned, and all those of a target that is `finished`.
pub fn sweep(folder: &Path, finished: Option<&Path>) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let Some(digest) = entry.file_name().to_str().and_then(target_digest) else { continue };
        let Some(metadata) = entry.metadata().ok().filter(fs::Metadata::is_file) else { continue };
        let age = metadata.modified().ok().and_then(|time| time.elapsed().ok());
        if finished.map(digest_of) == Some(digest) || age > Some(ABANDONED_AFTER) {
            _ = fs::remove_file(entry.path());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::SystemTime;

    #[test]
    fn a_sweep_takes_only_what_no_writer_needs() {
        let folder = tempfile::tempdir().unwrap();
        let made = |path: PathBuf, age: Duration| {
            fs::File::create(&path).unwrap().set_modified(SystemTime::now() - age).unwrap();
            path
        };
        let [result, other] = ["result", "other"].map(|name| folder.path().join(name));
        let files = [
            made(fresh_name(&result), Duration::ZERO),
            made(fresh_name(&other), ABANDONED_AFTER / 2),
            made(folder.path().join(".polydet-my-notes.unfinished"), 2 * ABANDONED_AFTER),
            made(fresh_name(&other), 2 * ABANDONED_AFTER),
            made(folder.path().join(".polydet-0a1b2c3d-0.unfinished"), 2 * ABANDONED_AFTER),
        ];
        sweep(folder.path(), None);
        assert_eq!(files.each_ref().map(|path| path.exists()), [true, true, true, false, false]);
        sweep(folder.path(), Some(&result));
        assert_eq!(files.each_ref().map(|path| path.exists()), [false, true, true, false, false]);
    }
}
