//! A file that appears whole or not at all, even after a kill or a loss of power.

use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// On Linux the file has no name until it is finished, so a kill leaves nothing behind. Where the file system lacks
/// such files, it has a name that the next attempt at the same target takes over.
pub struct WholeFile {
    file: File,
    target: PathBuf,
    /// Absent while the file has no name.
    temporary: Option<PathBuf>,
    /// The bytes that are written, and those among them that are on their way to the disk.
    written: u64,
    sent: u64,
}

/// Sending a file in pieces of this size while it is written leaves the final sync little to wait for.
const SENT_BYTES: u64 = 1 << 20;

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The names that an unfinished `target` may have, for as many writers as there are at once.
fn temporary_names(target: &Path) -> impl Iterator<Item = PathBuf> {
    let digest = crc32fast::hash(target.file_name().unwrap_or_default().as_encoded_bytes());
    (0..).map(move |writer: u32| folder_of(target).join(format!(".polydet-{digest:08x}-{writer}.unfinished")))
}

impl WholeFile {
    pub fn create(target: &Path) -> io::Result<Self> {
        match unnamed::create(folder_of(target)) {
            Some(file) => Ok(Self::of(file, target, None)),
            None => Self::named(target),
        }
    }

    fn of(file: File, target: &Path, temporary: Option<PathBuf>) -> Self {
        Self { file, target: target.into(), temporary, written: 0, sent: 0 }
    }

    fn named(target: &Path) -> io::Result<Self> {
        let claim = |path: PathBuf| -> io::Result<Option<Self>> {
            let file = match File::create_new(&path) {
                // Without locks a new file is still ours, since nobody else can lock it to take it over.
                Ok(file) => (!matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock))).then_some(file),
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => take_over(&path),
                Err(error) => return Err(error),
            };
            Ok(file.map(|file| Self::of(file, target, Some(path))))
        };
        temporary_names(target).find_map(|path| claim(path).transpose()).expect("the names never run out")
    }

    pub fn is_unnamed(&self) -> bool {
        self.temporary.is_none()
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Puts the file in the target's place.
    pub fn replace(mut self) -> io::Result<()> {
        self.file.sync_all()?;
        if self.temporary.is_none() {
            let exists =
                |result: &io::Result<_>| matches!(result, Err(error) if error.kind() == io::ErrorKind::AlreadyExists);
            if unnamed::link(&self.file, &self.target).is_ok() {
                return self.sync_folder();
            }
            // A link cannot replace a file, so the file needs another name for a moment.
            _ = self.file.try_lock();
            let mut links = temporary_names(&self.target).map(|path| unnamed::link(&self.file, &path).map(|()| path));
            self.temporary = links.find(|link| !exists(link)).transpose()?;
        }
        fs::rename(self.temporary.as_ref().expect("it has a name by now"), &self.target)?;
        self.temporary = None;
        self.sync_folder()
    }

    /// Puts the file in place unless the target exists. Returns whether it did.
    pub fn add(self) -> io::Result<bool> {
        self.file.sync_all()?;
        let linked = match &self.temporary {
            None => unnamed::link(&self.file, &self.target),
            Some(path) => {
                tempfile::TempPath::try_from_path(path)?.persist_noclobber(&self.target).map_err(|error| error.error)
            }
        };
        match linked {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
            linked => linked.and_then(|()| self.sync_folder()).map(|()| true),
        }
    }

    /// Makes the new name durable. Not every system can sync a folder, and the file is in place either way.
    fn sync_folder(&self) -> io::Result<()> {
        _ = File::open(folder_of(&self.target)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// A file that a killed writer left, emptied. A living writer holds its lock.
fn take_over(path: &Path) -> Option<File> {
    path.symlink_metadata().ok().filter(fs::Metadata::is_file)?;
    let file = File::options().write(true).open(path).ok()?;
    // Its writer may have renamed it since it was opened.
    file.try_lock().ok().filter(|()| is_same_file(&file, path))?;
    file.set_len(0).ok().map(|()| file)
}

/// Whether `path` leads to the open file.
#[cfg(unix)]
pub fn is_same_file(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |metadata: io::Result<fs::Metadata>| metadata.ok().map(|metadata| (metadata.dev(), metadata.ino()));
    identity(file.metadata()).is_some_and(|own| Some(own) == identity(path.metadata()))
}

#[cfg(not(unix))]
pub fn is_same_file(_: &File, _: &Path) -> bool {
    false
}

/// On this advice Linux starts to write the pages out, and does not wait for them.
#[cfg(target_os = "linux")]
fn start_sending(file: &File, bytes: Range<u64>) {
    _ = rustix::fs::fadvise(file, bytes.start, (bytes.end - bytes.start).try_into().ok(), rustix::fs::Advice::DontNeed);
}

#[cfg(not(target_os = "linux"))]
fn start_sending(_: &File, _: Range<u64>) {}

impl Write for WholeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.file.write(bytes)?;
        self.written += len as u64;
        // A page that is still being filled would have to be sent twice.
        let whole = self.written - self.written % SENT_BYTES;
        if whole > self.sent {
            start_sending(&self.file, std::mem::replace(&mut self.sent, whole)..whole);
        }
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for WholeFile {
    fn drop(&mut self) {
        self.temporary.iter().for_each(|path| _ = fs::remove_file(path));
    }
}

#[cfg(target_os = "linux")]
mod unnamed {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use std::fs::File;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    fn descriptor_path(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    pub fn create(folder: &Path) -> Option<File> {
        let opened = rustix::fs::open(folder, OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC, Mode::from(0o666));
        opened.ok().map(File::from).filter(|file| descriptor_path(file).exists())
    }

    pub fn link(file: &File, name: &Path) -> std::io::Result<()> {
        Ok(rustix::fs::linkat(CWD, descriptor_path(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::File;
    use std::path::Path;

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> std::io::Result<()> {
        Err(std::io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_left_behind_with_or_without_a_name() {
        for create in [WholeFile::create, WholeFile::named] {
            let folder = tempfile::tempdir().unwrap();
            let target = folder.path().join("result");
            let written = |text: &str| {
                let mut file = create(&target).unwrap();
                file.write_all(text.as_bytes()).unwrap();
                file
            };
            let state = || (fs::read_to_string(&target).unwrap(), fs::read_dir(&folder).unwrap().count());
            assert!(written("first").add().unwrap() && !written("second").add().unwrap());
            drop(written("abandoned"));
            assert_eq!(state(), ("first".into(), 1));
            let (early, late) = (written("early"), written("late"));
            early.replace().and_then(|()| late.replace()).unwrap();
            assert_eq!(state(), ("late".into(), 1));
        }
    }

    #[test]
    fn what_a_killed_writer_left_is_taken_over() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("result");
        fs::write(temporary_names(&target).next().unwrap(), "half of it").unwrap();
        WholeFile::named(&target).unwrap().replace().unwrap();
        assert_eq!((fs::read(&target).unwrap().len(), fs::read_dir(&folder).unwrap().count()), (0, 1));
    }
}
