//! A job's directory: its manifest, its finished parts, and the locks and marks of its shards.
//! `docs/long-jobs.md` specifies the files.

use super::record::{self, Digest};
use crate::units::bytes;
use crate::{Error, Result};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const VERSION: u32 = 1;
const TITLE: &str = "polydet work directory";
const MANIFEST: &str = "manifest";
const INPUT: &str = "input";

/// Part `index` of `count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    fn name(self) -> String {
        format!("shard-{}-of-{}", self.index, self.count)
    }
}

/// What identifies a job, and is enough to run it again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Job {
    /// The command and the options that decide what is computed.
    pub arguments: Vec<String>,
    pub input: Vec<u8>,
}

impl Job {
    fn manifest(&self) -> String {
        let mut digest = Digest::default();
        self.arguments.iter().for_each(|argument| digest.bytes(&[argument.as_bytes(), b"\n"].concat()));
        digest.bytes(&self.input);
        let arguments: String = self.arguments.iter().map(|argument| format!("argument {argument}\n")).collect();
        format!("{TITLE}\nformat {VERSION}\njob {}\n{arguments}", digest.hex())
    }

    /// The arguments in a manifest.
    pub fn parse_manifest(text: &str, place: &str) -> Result<Vec<String>> {
        let mut lines = text.lines();
        let version = lines
            .next()
            .filter(|&title| title == TITLE)
            .and_then(|_| lines.next()?.strip_prefix("format ")?.parse::<u32>().ok());
        match version {
            Some(VERSION) => Ok(lines.filter_map(|line| line.strip_prefix("argument ")).map(String::from).collect()),
            Some(newer) if newer > VERSION => {
                Err(Error::input(format!("{place} has format version {newer}, and this polydet reads up to {VERSION}"))
                    .hint("use a newer polydet"))
            }
            _ => Err(Error::input(format!("the manifest of {place} is damaged, or is not polydet's"))),
        }
    }

    pub fn stored_in(path: &Path) -> Result<Self> {
        let place = path.display().to_string();
        let read = |name| {
            fs::read(path.join(name)).map_err(|error| {
                Error::input(format!("{place} is not a work directory: cannot read its {name}: {error}"))
            })
        };
        let manifest = read(MANIFEST)?;
        let job =
            Self { arguments: Self::parse_manifest(&String::from_utf8_lossy(&manifest), &place)?, input: read(INPUT)? };
        if job.manifest().as_bytes() == manifest {
            Ok(job)
        } else {
            Err(Error::input(format!("the manifest or the input in {place} has been altered")))
        }
    }
}

pub struct WorkDir {
    path: PathBuf,
    shard: Option<Shard>,
    _lock: File,
}

impl WorkDir {
    /// Creates the directory, or checks that it is this job's, and takes the shard's lock.
    pub fn open(path: &Path, job: &Job, shard: Option<Shard>) -> Result<Self> {
        let (place, manifest) = (path.display().to_string(), job.manifest());
        let failed = |error: io::Error| Error::other(format!("cannot use {place} as a work directory: {error}"));
        fs::create_dir_all(path).map_err(failed)?;
        // Shards start together, so the manifest is put in place only if there is none yet.
        if !path.join(MANIFEST).exists() {
            let mut file = tempfile::Builder::new().make_in(path, |path| File::create_new(path)).map_err(failed)?;
            file.write_all(manifest.as_bytes()).and_then(|()| file.as_file().sync_all()).map_err(failed)?;
            _ = file.persist_noclobber(path.join(MANIFEST));
        }
        let stored = String::from_utf8_lossy(&fs::read(path.join(MANIFEST)).map_err(failed)?).into_owned();
        let arguments = Job::parse_manifest(&stored, &place)?;
        if stored != manifest {
            let what = if arguments == job.arguments {
                "the same command on another input".into()
            } else {
                format!("polydet {}", arguments.join(" "))
            };
            return Err(Error::input(format!("{place} belongs to another job: {what}"))
                .hint("give each job a directory of its own"));
        }
        let owner = shard.map_or("job".into(), Shard::name);
        let lock = File::create(path.join(format!("{owner}.lock"))).map_err(failed)?;
        // Some cluster file systems have no locks. Parts are written atomically, so only work would be wasted there.
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::other(format!(
                "another process is already working on this {} in {place}",
                if shard.is_some() { "shard" } else { "job" }
            )));
        }
        let dir = Self { path: path.into(), shard, _lock: lock };
        if fs::read(path.join(INPUT)).ok().as_ref() != Some(&job.input) {
            dir.write_whole(INPUT, &[&job.input])?;
        }
        Ok(dir)
    }

    pub fn shard(&self) -> Option<Shard> {
        self.shard
    }

    /// Runs a file operation, and names the file if it fails.
    pub fn at<T>(&self, name: &str, operation: impl FnOnce(&Path) -> io::Result<T>) -> Result<T> {
        let path = self.path.join(name);
        operation(&path).map_err(|error| {
            Error::other(format!("cannot use {}: {error}", path.display()))
                .hint("finished parts are kept; run the same command again to resume")
        })
    }

    pub fn remove(&self, name: &str) {
        _ = fs::remove_file(self.path.join(name));
    }

    fn write_whole(&self, name: &str, parts: &[&[u8]]) -> Result<()> {
        // The lock makes this name ours, and a second attempt overwrites what a killed one left.
        let temporary = format!("{name}.{}.tmp", self.shard.map_or("job".into(), Shard::name));
        let written = self.at(&temporary, |path| {
            let mut file = File::create(path)?;
            parts.iter().try_for_each(|part| file.write_all(part))?;
            fs::rename(path, self.path.join(name))
        });
        written.inspect_err(|_| self.remove(&temporary))
    }

    /// Stores a record, whole or not at all.
    pub fn save(&self, name: &str, payload: &[u8]) -> Result<()> {
        self.write_whole(name, &[&record::header(name, payload), payload])
    }

    pub fn has(&self, name: &str) -> bool {
        self.path.join(name).exists()
    }

    /// `None` if the record is missing or damaged.
    pub fn load(&self, name: &str) -> Option<Vec<u8>> {
        let mut stored = fs::read(self.path.join(name)).ok()?;
        let len = record::payload(name, &stored)?.len();
        stored.drain(..stored.len() - len);
        Some(stored)
    }

    /// A file that vanishes when it is closed.
    pub fn scratch(&self) -> Result<File> {
        self.at("", |path| tempfile::tempfile_in(path))
    }

    pub fn require_space(&self, needed: f64) -> Result<()> {
        match free_bytes(&self.path).filter(|&free| free < needed) {
            Some(free) => Err(Error::limit(format!(
                "the job needs about {} of disk space, but {} has only {} free",
                bytes(needed),
                self.path.display(),
                bytes(free)
            ))),
            None => Ok(()),
        }
    }

    pub fn mark_shard_done(&self) -> Result<()> {
        self.shard.map_or(Ok(()), |shard| self.save(&format!("{}.done", shard.name()), &[]))
    }

    /// Fails unless every shard of some split is done.
    pub fn require_all_shards(path: &Path) -> Result<()> {
        let names =
            fs::read_dir(path).into_iter().flatten().filter_map(|entry| entry.ok()?.file_name().into_string().ok());
        let count = |name: String| {
            name.strip_prefix("shard-")?
                .split_once("-of-")?
                .1
                .split('.')
                .next()?
                .parse()
                .ok()
                .filter(|&count| count <= MAX_SHARDS)
        };
        let counts: std::collections::BTreeSet<usize> = names.filter_map(count).collect();
        let missing = |&count: &usize| {
            (
                count,
                Vec::from_iter(
                    (0..count).filter(|&index| !path.join(Shard { index, count }.name() + ".done").exists()),
                ),
            )
        };
        match counts.iter().map(missing).min_by_key(|(_, missing)| missing.len()) {
            Some((count, missing)) if !missing.is_empty() => {
                let list: Vec<String> = missing
                    .iter()
                    .take(50)
                    .map(|index| format!("{index}/{count}"))
                    .chain((missing.len() > 50).then(|| "…".into()))
                    .collect();
                Err(Error::other(format!("{} of {count} shards are missing: {}", missing.len(), list.join(", ")))
                    .hint("run those with --shard, then merge again"))
            }
            _ => Ok(()),
        }
    }
}

pub const MAX_SHARDS: usize = 1 << 20;

#[cfg(unix)]
fn free_bytes(path: &Path) -> Option<f64> {
    rustix::fs::statvfs(path).ok().map(|space| space.f_bavail as f64 * space.f_frsize as f64)
}

#[cfg(not(unix))]
fn free_bytes(_: &Path) -> Option<f64> {
    None
}
