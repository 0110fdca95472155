//! Large arrays of words that threads read and write at disjoint places, in memory or in a scratch file.

use super::WorkDir;
use crate::{Error, Result};
use std::fs::File;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

pub enum Storage {
    Memory,
    /// The file, and how much of it has been given out.
    Disk(Arc<File>, AtomicU64),
}

pub enum Region {
    Memory(Vec<AtomicU32>),
    Disk(Arc<File>, u64),
}

impl Storage {
    pub fn disk(dir: &WorkDir) -> Result<Self> {
        Ok(Self::Disk(dir.scratch()?.into(), AtomicU64::new(0)))
    }

    pub fn allocate(&self, len: usize) -> Region {
        match self {
            Self::Memory => Region::Memory(bytemuck::zeroed_vec(len)),
            Self::Disk(file, used) => Region::Disk(file.clone(), used.fetch_add(4 * len as u64, Relaxed)),
        }
    }
}

fn failed(error: io::Error) -> Error {
    Error::other(format!("cannot use the scratch file in the work directory: {error}"))
        .hint("finished parts are kept; run the same command again to resume")
}

impl Region {
    pub fn read(&self, start: usize, words: &mut [u32]) -> Result<()> {
        match self {
            Self::Memory(stored) => {
                words.iter_mut().zip(&stored[start..]).for_each(|(word, stored)| *word = stored.load(Relaxed))
            }
            Self::Disk(file, offset) => {
                file.read_exact_at(bytemuck::cast_slice_mut(words), offset + 4 * start as u64).map_err(failed)?
            }
        }
        Ok(())
    }

    pub fn write(&self, start: usize, words: &[u32]) -> Result<()> {
        match self {
            Self::Memory(stored) => {
                words.iter().zip(&stored[start..]).for_each(|(&word, stored)| stored.store(word, Relaxed))
            }
            Self::Disk(file, offset) => {
                file.write_all_at(bytemuck::cast_slice(words), offset + 4 * start as u64).map_err(failed)?
            }
        }
        Ok(())
    }
}

#[cfg(unix)]
use std::os::unix::fs::FileExt;

/// Without positioned reads and writes, the threads take turns.
#[cfg(not(unix))]
trait FileExt {
    fn at(&self, offset: u64, operation: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()>;

    fn read_exact_at(&self, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        self.at(offset, |mut file| io::Read::read_exact(&mut file, bytes))
    }

    fn write_all_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        self.at(offset, |mut file| io::Write::write_all(&mut file, bytes))
    }
}

#[cfg(not(unix))]
impl FileExt for File {
    fn at(&self, offset: u64, operation: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
        static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let _turn = TURN.lock();
        io::Seek::seek(&mut { self }, io::SeekFrom::Start(offset)).and_then(|_| operation(self))
    }
}
