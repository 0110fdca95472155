//! Finished results under their keys. A run collects them, and writes a file of them every so often. The files never
//! change, so shards read each other's without locks.

use super::WorkDir;
use crate::Result;
use crate::random::Random;
use crate::store::record::{self, Digest, Reader, Writer};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

pub const PREFIX: &str = "journal-";
/// Progress is written this often, and later in a run once in this share of its time, which keeps the files few.
const LEAST_INTERVAL: Duration = Duration::from_millis(500);
const INTERVALS_PER_RUN: u32 = 50;
const MAX_PENDING_BYTES: usize = 16 << 20;
/// A shard that waits for others looks for their files no more often than this.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// How long the work of a run that is so old may go unsaved.
pub fn saving_interval(age: Duration) -> Duration {
    LEAST_INTERVAL.max(age / INTERVALS_PER_RUN)
}

#[derive(Clone)]
struct EntryPlace {
    file: Arc<str>,
    offset: u64,
    len: usize,
}

#[derive(Default)]
struct JournalState {
    places: FxHashMap<i64, EntryPlace>,
    /// The files that are indexed, and this run's own.
    known: FxHashSet<String>,
    polled: Option<Instant>,
    pending: Writer,
    flushed: Duration,
    recalled: usize,
}

#[derive(Default)]
pub struct Journal(Mutex<JournalState>);

impl WorkDir {
    fn journal(&self) -> MutexGuard<'_, JournalState> {
        self.journal.0.lock().expect("no panic under this lock")
    }

    /// Takes in the files that other runs have written. A damaged one is passed over.
    pub(crate) fn poll(&self) {
        let mut state = self.journal();
        if state.polled.is_some_and(|last| last.elapsed() < POLL_INTERVAL) {
            return;
        }
        for name in self.names().filter(|name| name.starts_with(PREFIX)) {
            let Some(payload) = state.known.insert(name.clone()).then(|| self.load(&name)).flatten() else { continue };
            let file = Arc::<str>::from(name);
            let mut input = Reader(&payload);
            while let Some((key, len)) = input.number().zip(input.number()) {
                let offset = (record::HEADER_BYTES + payload.len() - input.0.len()) as u64;
                if input.0.split_off(..len).is_some() {
                    state.places.insert(key, EntryPlace { file: file.clone(), offset, len });
                }
            }
        }
        state.polled = Some(Instant::now());
    }

    /// What another run has kept under this key.
    pub(crate) fn recall(&self, key: Digest) -> Option<Vec<u8>> {
        let EntryPlace { file, offset, len } = self.journal().places.get(&key.word().cast_signed())?.clone();
        let mut payload = vec![0; len];
        let read = |path: &std::path::Path| {
            let mut file = File::open(path)?;
            file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut payload))
        };
        self.at(&file, read).ok()?;
        self.journal().recalled += 1;
        Some(payload)
    }

    /// How many results have been recalled.
    pub(crate) fn recalled(&self) -> usize {
        self.journal().recalled
    }

    pub(crate) fn keep(&self, key: Digest, payload: &[u8]) -> Result<()> {
        let mut state = self.journal();
        let age = self.opened.elapsed();
        state.pending.number(key.word().cast_signed());
        state.pending.number(payload.len() as i64);
        state.pending.0.extend(payload);
        let is_due = state.pending.0.len() >= MAX_PENDING_BYTES || age >= state.flushed + saving_interval(age);
        drop(state);
        if is_due { self.flush() } else { Ok(()) }
    }

    /// Writes what has been kept since the last time.
    pub(crate) fn flush(&self) -> Result<()> {
        let name = format!("{PREFIX}{:016x}", Random::fresh().u64(0..u64::MAX));
        let mut state = self.journal();
        let pending = std::mem::take(&mut state.pending).0;
        state.flushed = self.opened.elapsed();
        state.known.insert(name.clone());
        drop(state);
        if pending.is_empty() { Ok(()) } else { self.save(&name, &pending) }
    }
}
