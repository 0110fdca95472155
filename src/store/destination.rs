//! Where results go. A file is there whole or not at all; a stream is written in place.

use super::unfinished;
use super::whole_file::WholeFile;
use crate::{Error, Result};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

const BUFFER: usize = 1 << 16;
/// As many as Linux follows.
const MAX_LINKS: usize = 40;

enum Place {
    StandardOutput,
    #[cfg(unix)]
    StandardError,
    /// A device, a pipe or an open descriptor. Replacing its file would cut off whoever has it open.
    Stream(PathBuf),
    /// With no link in its last part.
    File(PathBuf),
}

impl Place {
    /// No path, or `-`, is standard output.
    fn of(path: Option<&Path>) -> Result<Self> {
        let Some(given) = path.filter(|&path| path != Path::new("-")) else { return Ok(Self::StandardOutput) };
        if given.is_dir() {
            return Err(cannot_write(given, "it is a directory"));
        }
        if let Some(stream) = Self::standard_stream(given) {
            return Ok(stream);
        }
        let mut path = given.to_owned();
        for _ in 0..MAX_LINKS {
            let folder = path.parent().unwrap_or(Path::new(""));
            let is_descriptor = |folder: PathBuf| {
                folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
            };
            if folder.canonicalize().is_ok_and(is_descriptor)
                || path.metadata().is_ok_and(|metadata| !metadata.is_file())
            {
                return Ok(Self::Stream(path));
            }
            match path.read_link() {
                Ok(target) => path = folder.join(target),
                Err(_) => return Ok(Self::File(path)),
            }
        }
        Err(cannot_write(given, "its links go round in a circle"))
    }

    /// The stream that is redirected to this file, if any. Writing through it keeps one position in the file.
    #[cfg(unix)]
    fn standard_stream(path: &Path) -> Option<Self> {
        use super::whole_file::is_same_file;
        use std::os::fd::{AsFd, BorrowedFd};
        let leads_there =
            |stream: BorrowedFd| stream.try_clone_to_owned().is_ok_and(|copy| is_same_file(&copy.into(), path));
        let output = leads_there(std::io::stdout().as_fd()).then_some(Self::StandardOutput);
        output.or_else(|| leads_there(std::io::stderr().as_fd()).then_some(Self::StandardError))
    }

    #[cfg(not(unix))]
    fn standard_stream(_: &Path) -> Option<Self> {
        None
    }
}

fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::other(format!("cannot write {}: {cause}", path.display()))
}

/// The replacement of a file keeps its permissions, and respects them. `prepared` is one that was made earlier.
fn replacement(target: &Path, prepared: Option<WholeFile>) -> Result<WholeFile> {
    let file =
        prepared.map_or_else(|| WholeFile::create(target), Ok).map_err(|error| cannot_write(target, error.kind()))?;
    if let Ok(metadata) = target.metadata() {
        File::options().append(true).open(target).map_err(|error| cannot_write(target, error.kind()))?;
        _ = file.file().set_permissions(metadata.permissions());
    }
    Ok(file)
}

/// Where a result goes.
///
/// A file is written whole or not at all, and is synced. A device, a pipe or an open descriptor is written in place.
///
/// ```
/// let destination = polydet::Destination::open(None)?;
/// destination.write(|out| Ok(out.write_all(b"to standard output\n")?))?;
/// # Ok::<(), polydet::Error>(())
/// ```
pub struct Destination {
    place: Place,
    /// The file that showed that writing is possible, if a kill would leave no trace of it.
    prepared: Mutex<Option<WholeFile>>,
}

impl Destination {
    /// No path, or `-`, is standard output. This fails now if writing would fail later, so that no computation is lost.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let place = Place::of(path)?;
        let prepared = match &place {
            Place::File(target) => Some(replacement(target, None)?).filter(WholeFile::is_unnamed),
            _ => None,
        };
        Ok(Self { place, prepared: prepared.into() })
    }

    /// Whether it is a file, and so shows nothing of a result that is cut short.
    pub fn is_file(&self) -> bool {
        matches!(self.place, Place::File(_))
    }

    /// Writes what `content` produces. If that fails, a file keeps what it had.
    pub fn write<T>(&self, content: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>) -> Result<T> {
        let buffered = |out: &mut (dyn Write + Send)| {
            let mut out = BufWriter::with_capacity(BUFFER, out);
            let value = content(&mut out)?;
            out.flush()?;
            Ok(value)
        };
        match &self.place {
            Place::StandardOutput => buffered(&mut std::io::stdout()),
            #[cfg(unix)]
            Place::StandardError => buffered(&mut std::io::stderr()),
            Place::Stream(path) => {
                buffered(&mut File::options().append(true).open(path).map_err(|error| cannot_write(path, error))?)
            }
            Place::File(target) => {
                let prepared = self.prepared.lock().expect("no panic under this lock").take();
                let mut file = replacement(target, prepared)?;
                let value = buffered(&mut file)?;
                let may_have_leftovers = !file.is_unnamed();
                file.replace().map_err(|error| cannot_write(target, error))?;
                if may_have_leftovers {
                    unfinished::sweep(unfinished::folder_of(target), Some(target));
                }
                Ok(value)
            }
        }
    }
}
