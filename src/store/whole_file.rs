//! A file that appears whole or not at all, even after a kill or a loss of power.

use super::unfinished::{folder_of, fresh_name};
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// On Linux the file has no name until it is finished, so a kill leaves nothing behind. Where the file system lacks
/// such files, it has a name of its own, which a later sweep removes. No lock is needed.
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
        let path = fresh_name(target);
        Ok(Self::of(File::create_new(&path)?, target, Some(path)))
    }

    pub fn is_unnamed(&self) -> bool {
        self.temporary.is_none()
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Puts the file in the target's place.
    pub fn replace(mut self) -> io::Result<()> {
        match self.rename() {
            // Another writer of the same target has finished, and has swept this file's name away.
            Err(error) if error.kind() == io::ErrorKind::NotFound && self.temporary.is_some() => {
                let mut copy = Self::named(&self.target)?;
                self.file.rewind()?;
                io::copy(&mut self.file, &mut copy)?;
                _ = copy.file.set_permissions(self.file.metadata()?.permissions());
                copy.rename()
            }
            result => result,
        }
    }

    fn rename(&mut self) -> io::Result<()> {
        self.file.sync_all()?;
        if self.temporary.is_none() {
            if unnamed::link(&self.file, &self.target).is_ok() {
                return self.sync_folder();
            }
            // A link cannot replace a file, so the file needs another name for a moment.
            let path = fresh_name(&self.target);
            unnamed::link(&self.file, &path)?;
            self.temporary = Some(path);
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

/// Whether `path` leads to the open file.
#[cfg(unix)]
pub fn is_same_file(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |metadata: io::Result<fs::Metadata>| metadata.ok().map(|metadata| (metadata.dev(), metadata.ino()));
    identity(file.metadata()).is_some_and(|opened| Some(opened) == identity(path.metadata()))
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
        let opened = rustix::fs::open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, Mode::from(0o666));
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

    fn named_with(text: &str, target: &Path) -> WholeFile {
        let mut file = WholeFile::named(target).unwrap();
        file.write_all(text.as_bytes()).unwrap();
        // A lock that is local to another node looks like none.
        _ = file.file.unlock();
        file
    }

    #[test]
    fn writers_that_see_no_locks_agree_on_one_whole_file() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("manifest");
        let files = Vec::from_iter((0..8).map(|writer| named_with(&format!("of writer {writer}"), &target)));
        let added = std::thread::scope(|scope| {
            let writers = Vec::from_iter(files.into_iter().map(|file| scope.spawn(|| file.add().unwrap())));
            Vec::from_iter(writers.into_iter().map(|writer| writer.join().unwrap()))
        });
        let winners =
            Vec::from_iter((0..8).filter(|&writer| added[writer]).map(|writer| format!("of writer {writer}")));
        assert_eq!(winners, [fs::read_to_string(&target).unwrap()]);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    fn a_writer_whose_name_was_swept_away_still_finishes() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("result");
        let file = named_with("all of it", &target);
        crate::store::unfinished::sweep(folder.path(), Some(&target));
        file.replace().unwrap();
        assert_eq!(fs::read_to_string(&target).unwrap(), "all of it");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
