//! Where results go. A file is written under another name and renamed, so it is there whole or not at all.

use polydet::text::Out;
use polydet::{Error, Result};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use tempfile::NamedTempFile;

const BUFFER: usize = 1 << 16;

/// The file that is being written, for a signal to remove.
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

pub fn abandon() {
    _ = UNFINISHED.lock().map(|path| path.as_ref().map(std::fs::remove_file));
}

fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::other(format!("cannot write {}: {cause}", path.display()))
}

/// The file to replace, or `None` for a device or a pipe, which is written in place.
fn replaceable(path: &Path) -> Option<PathBuf> {
    let is_stream = path.metadata().is_ok_and(|metadata| !metadata.is_file())
        || path.starts_with("/dev/fd")
        || path == Path::new("/dev/stdout");
    (!is_stream).then(|| path.canonicalize().unwrap_or_else(|_| path.into()))
}

fn temporary_beside(target: &Path) -> Result<NamedTempFile> {
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let file = tempfile::Builder::new().prefix(".polydet-").make_in(folder, |path| File::create_new(path));
    let file = file.map_err(|error| cannot_write(target, error.kind()))?;
    if let Ok(metadata) = target.metadata() {
        _ = file.as_file().set_permissions(metadata.permissions());
    }
    Ok(file)
}

/// Fails now if writing would fail later, so that no computation is lost.
pub fn probe(path: Option<&Path>) -> Result<()> {
    match path.filter(|&path| path != Path::new("-")) {
        Some(path) if path.is_dir() => Err(cannot_write(path, "it is a directory")),
        Some(path) => replaceable(path).map_or(Ok(()), |target| temporary_beside(&target).map(drop)),
        None => Ok(()),
    }
}

/// Without a path, or with `-`, to standard output.
pub fn write(path: Option<&Path>, content: impl FnOnce(Out) -> Result<()>) -> Result<()> {
    let buffered = |out: Out| {
        let mut out = BufWriter::with_capacity(BUFFER, out);
        content(&mut out)?;
        Ok(out.flush()?)
    };
    let Some(path) = path.filter(|&path| path != Path::new("-")) else { return buffered(&mut std::io::stdout()) };
    let Some(target) = replaceable(path) else {
        return buffered(&mut File::options().append(true).open(path).map_err(|error| cannot_write(path, error))?);
    };
    let mut file = temporary_beside(&target)?;
    _ = UNFINISHED.lock().map(|mut path| *path = Some(file.path().into()));
    buffered(file.as_file_mut())?;
    file.persist(&target).map(drop).map_err(|error| cannot_write(path, error.error))
}

pub fn write_text(path: Option<&Path>, text: &str) -> Result<()> {
    write(path, |out| Ok(out.write_all(text.as_bytes())?))
}
