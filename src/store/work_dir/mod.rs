//! A job's directory: its manifest, its finished parts, and the locks and marks of its shards.
//! `docs/long-jobs.md` specifies the files.

mod journal;

pub use journal::saving_interval;

use super::record::{self, Digest};
use super::{WholeFile, unfinished};
use crate::random::Seed;
use crate::units::bytes;
use crate::{Error, Result};
use journal::Journal;
use rustc_hash::FxHashSet;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Mutex, MutexGuard, OnceLock};
use std::time::Instant;

const VERSION: u32 = 3;
const SEED: &str = "plan-seed";
const TITLE: &str = "polydet work directory";
const MANIFEST: &str = "manifest";
const INPUT: &str = "input";
/// The other files of a work directory have names that start so.
const OWN_PREFIXES: [&str; 8] =
    [journal::PREFIX, "state-", "part-", "plan-", "choice-", "shard-", "recurrence.", "job.lock"];
/// Those that hold finished work.
const WORK_PREFIXES: [&str; 6] =
    [journal::PREFIX, "state-", "part-", "recurrence.pass-", "recurrence.checkpoint", "recurrence.state"];

/// One of the parts into which a job is split. It is parsed from `I/N`, where I counts from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    pub(crate) count: usize,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        let (index, count) = numbers.unwrap_or((0, 0));
        Self::new(index, count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl Shard {
    /// Shard `index` of `count`.
    pub fn new(index: usize, count: usize) -> Result<Self> {
        if index < count && count <= MAX_SHARDS {
            Ok(Self { index, count })
        } else {
            Err(Error::input("expected I/N with I from 0 to N - 1, such as 0/8"))
        }
    }

    pub(crate) fn owns(self, part: usize) -> bool {
        part % self.count == self.index
    }

    fn name(self) -> String {
        format!("shard-{}-of-{}", self.index, self.count)
    }
}

/// What identifies a job, and is enough to run it again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Job {
    /// What is computed, in words of the caller's choice and without line ends. The program puts its command here.
    pub arguments: Vec<String>,
    /// The input's text.
    pub input: Vec<u8>,
}

impl Job {
    fn manifest(&self, version: u32) -> String {
        let mut digest = Digest::default();
        self.arguments.iter().for_each(|argument| digest.bytes(&[argument.as_bytes(), b"\n"].concat()));
        digest.bytes(&self.input);
        let arguments: String = self.arguments.iter().map(|argument| format!("argument {argument}\n")).collect();
        format!("{TITLE}\nformat {version}\njob {}\n{arguments}", digest.hex())
    }

    /// Whether this is the job of a manifest of any version.
    fn has_manifest(&self, text: &[u8]) -> bool {
        (1..=VERSION).any(|version| self.manifest(version).as_bytes() == text)
    }

    /// The arguments in a manifest.
    pub(crate) fn parse_manifest(text: &str, place: &str) -> Result<Vec<String>> {
        let mut lines = text.lines();
        let version = lines
            .next()
            .filter(|&title| title == TITLE)
            .and_then(|_| lines.next()?.strip_prefix("format ")?.parse::<u32>().ok());
        match version {
            Some(1..=VERSION) => {
                Ok(lines.filter_map(|line| line.strip_prefix("argument ")).map(String::from).collect())
            }
            Some(newer) if newer > VERSION => {
                Err(Error::input(format!("{place} has format version {newer}, and this polydet reads up to {VERSION}"))
                    .hint("use a newer polydet"))
            }
            _ => Err(Error::input(format!("the manifest of {place} is damaged, or is not polydet's"))),
        }
    }

    /// The job of a directory whose shards are all done. Running it there again, without a shard, merges them.
    pub fn to_merge(path: &Path) -> Result<Self> {
        let job = Self::stored_in(path)?;
        WorkDir::require_all_shards(path).map(|()| job)
    }

    /// The arguments of the job that a directory belongs to, if it has a manifest that this release reads.
    pub fn stored_arguments(path: &Path) -> Option<Vec<String>> {
        Self::parse_manifest(&fs::read_to_string(path.join(MANIFEST)).ok()?, "").ok()
    }

    fn stored_in(path: &Path) -> Result<Self> {
        let place = path.display().to_string();
        let read = |name| {
            fs::read(path.join(name)).map_err(|error| {
                Error::input(format!("{place} is not a work directory: cannot read its {name}: {error}"))
            })
        };
        let manifest = read(MANIFEST)?;
        let job =
            Self { arguments: Self::parse_manifest(&String::from_utf8_lossy(&manifest), &place)?, input: read(INPUT)? };
        if job.has_manifest(&manifest) {
            Ok(job)
        } else {
            Err(Error::input(format!("the manifest or the input in {place} has been altered")))
        }
    }
}

/// A directory that keeps a job's plan and its finished parts, so that the job can be resumed, split into shards, or
/// run beyond the memory budget. See [`Engine::with_work_dir`](crate::Engine::with_work_dir).
pub struct WorkDir {
    path: PathBuf,
    shard: Option<Shard>,
    pub(crate) version: u32,
    /// Whether this or an earlier run is a shard.
    pub(crate) has_shards: bool,
    pub(crate) opened: Instant,
    journal: Journal,
    seed: OnceLock<Seed>,
    /// The records that this process has looked for.
    consulted: Mutex<FxHashSet<String>>,
    /// It only spares work: where locks do not reach, the same shard may run twice.
    _lock: File,
}

impl WorkDir {
    /// Creates the directory, or checks that it is this job's, and takes the shard's lock.
    pub fn open(path: &Path, job: &Job, shard: Option<Shard>) -> Result<Self> {
        let place = path.display().to_string();
        let failed = |error: io::Error| Error::other(format!("cannot use {place} as a work directory: {error}"));
        if job.arguments.iter().any(|argument| argument.contains(['\n', '\r'])) {
            return Err(Error::input("an argument of a job with a work directory cannot hold a line end"));
        }
        fs::create_dir_all(path).map_err(failed)?;
        // Shards start together, so the manifest is put in place only if there is none yet.
        if !path.join(MANIFEST).exists() {
            if let Some(name) = name_in_the_way(path, job).filter(|_| !path.join(MANIFEST).exists()) {
                return Err(Error::input(format!(
                    "{place} has a file `{name}` that polydet did not make, and a work directory needs that name"
                ))
                .hint("give the job a directory of its own"));
            }
            written(&path.join(MANIFEST), &[job.manifest(VERSION).as_bytes()])
                .and_then(WholeFile::add)
                .map_err(failed)?;
        }
        let stored = String::from_utf8_lossy(&fs::read(path.join(MANIFEST)).map_err(failed)?).into_owned();
        let arguments = Job::parse_manifest(&stored, &place)?;
        if !job.has_manifest(stored.as_bytes()) {
            let what = if arguments == job.arguments {
                "the same command on another input".into()
            } else {
                format!("polydet {}", arguments.join(" "))
            };
            return Err(Error::input(format!("{place} belongs to another job: {what}"))
                .hint("give each job a directory of its own"));
        }
        let owner = shard.map_or("job".into(), Shard::name);
        let lock =
            File::options().append(true).create(true).open(path.join(format!("{owner}.lock"))).map_err(failed)?;
        // Some cluster file systems have no locks. Parts are written atomically, so only work would be wasted there.
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::other(format!(
                "another process is already working on this {} in {place}",
                if shard.is_some() { "shard" } else { "job" }
            )));
        }
        unfinished::sweep(path, None);
        let dir = Self {
            path: path.into(),
            shard,
            version: (1..VERSION).find(|&version| stored == job.manifest(version)).unwrap_or(VERSION),
            has_shards: names_in(path).any(|name| name.starts_with("shard-")),
            opened: Instant::now(),
            journal: Journal::default(),
            seed: OnceLock::new(),
            consulted: Mutex::default(),
            _lock: lock,
        };
        if !dir.has(INPUT) {
            dir.at(INPUT, |path| written(path, &[&job.input])?.add())?;
        } else if dir.at(INPUT, |path| fs::read(path))? != job.input {
            return Err(Error::input(format!("the file `{INPUT}` in {place} has been altered"))
                .hint("move it away, and run the same command again"));
        }
        dir.poll();
        Ok(dir)
    }

    /// Whether a directory holds finished work, from which its job would resume.
    pub fn holds_work(path: &Path) -> bool {
        names_in(path).any(|name| WORK_PREFIXES.iter().any(|prefix| name.starts_with(prefix)))
    }

    fn consulted(&self) -> MutexGuard<'_, FxHashSet<String>> {
        self.consulted.lock().expect("no panic under this lock")
    }

    /// The number of records whose names start so, and which this process has had no use for.
    pub(crate) fn unused(&self, prefix: &str) -> usize {
        let consulted = self.consulted();
        names_in(&self.path).filter(|name| name.starts_with(prefix) && !consulted.contains(name)).count()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = String> {
        names_in(&self.path)
    }

    /// That of all who work here. The first of them draws it.
    pub(crate) fn seed(&self, draw: impl FnOnce() -> Seed) -> Result<Seed> {
        if let Some(&seed) = self.seed.get() {
            return Ok(seed);
        }
        let drawn = draw();
        let agreed = self.agree(SEED, drawn.into())?.try_into().unwrap_or(drawn);
        Ok(*self.seed.get_or_init(|| agreed))
    }

    pub(crate) fn shard(&self) -> Option<Shard> {
        self.shard
    }

    /// Runs a file operation, and names the file if it fails.
    pub(crate) fn at<T>(&self, name: &str, operation: impl FnOnce(&Path) -> io::Result<T>) -> Result<T> {
        let path = self.path.join(name);
        operation(&path).map_err(|error| {
            Error::other(format!("cannot use {}: {error}", path.display()))
                .hint("finished parts are kept; run the same command again to resume")
        })
    }

    pub(crate) fn remove(&self, name: &str) {
        _ = fs::remove_file(self.path.join(name));
    }

    /// Stores a record, whole or not at all.
    pub(crate) fn save(&self, name: &str, payload: &[u8]) -> Result<()> {
        self.at(name, |path| written(path, &[&record::header(name, payload), payload])?.replace())
    }

    /// Stores a decision that all who work here must share. Returns the one that holds, which is another process's if
    /// that came first.
    pub(crate) fn agree(&self, name: &str, payload: Vec<u8>) -> Result<Vec<u8>> {
        if !self.has(name) {
            self.at(name, |path| written(path, &[&record::header(name, &payload), &payload])?.add())?;
        }
        match self.load(name) {
            Some(stored) => Ok(stored),
            None => self.save(name, &payload).map(|()| payload),
        }
    }

    /// The number of files whose names start so.
    pub(crate) fn count(&self, prefix: &str) -> usize {
        names_in(&self.path).filter(|name| name.starts_with(prefix)).count()
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.path.join(name).exists()
    }

    /// `None` if the record is missing or damaged.
    pub(crate) fn load(&self, name: &str) -> Option<Vec<u8>> {
        self.consulted().insert(name.into());
        let mut stored = fs::read(self.path.join(name)).ok()?;
        let len = record::payload(name, &stored)?.len();
        stored.drain(..stored.len() - len);
        Some(stored)
    }

    /// A file that vanishes when it is closed.
    pub(crate) fn scratch(&self) -> Result<File> {
        self.at("", |path| tempfile::tempfile_in(path))
    }

    pub(crate) fn require_space(&self, needed: f64) -> Result<()> {
        match free_bytes(&self.path).filter(|&free| free < needed) {
            Some(free) => Err(Error::limit(format!(
                "the job needs about {} of disk space, but {} has only {} free",
                bytes(needed),
                self.path.display(),
                bytes(free)
            ))
            .hint("finished parts are kept; free some space, and run the same command again")
            .for_every_method()),
            None => Ok(()),
        }
    }

    pub(crate) fn mark_shard_done(&self) -> Result<()> {
        self.shard.map_or(Ok(()), |shard| self.save(&format!("{}.done", shard.name()), &[]))
    }

    /// Fails unless every shard of some split is done.
    fn require_all_shards(path: &Path) -> Result<()> {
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
        let mut counts: Vec<usize> = names_in(path).filter_map(count).collect();
        counts.sort_unstable();
        counts.dedup();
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

fn names_in(folder: &Path) -> impl Iterator<Item = String> {
    fs::read_dir(folder).into_iter().flatten().filter_map(|entry| entry.ok()?.file_name().into_string().ok())
}

/// In a folder that is not yet a work directory: a file that the job could overwrite or remove. The job's own input
/// may lie there, since it is never written again.
fn name_in_the_way(folder: &Path, job: &Job) -> Option<String> {
    names_in(folder).find(|name| match name.as_str() {
        INPUT => fs::read(folder.join(INPUT)).ok().as_ref() != Some(&job.input),
        _ => OWN_PREFIXES.iter().any(|prefix| name.starts_with(prefix)),
    })
}

fn written(path: &Path, parts: &[&[u8]]) -> io::Result<WholeFile> {
    let mut file = WholeFile::create(path)?;
    parts.iter().try_for_each(|part| file.write_all(part)).map(|()| file)
}

const MAX_SHARDS: usize = 1 << 20;

#[cfg(unix)]
fn free_bytes(path: &Path) -> Option<f64> {
    rustix::fs::statvfs(path).ok().map(|space| space.f_bavail as f64 * space.f_frsize as f64)
}

#[cfg(not(unix))]
fn free_bytes(_: &Path) -> Option<f64> {
    None
}
