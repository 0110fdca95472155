//! The slabs that are still needed: in memory while there is room, and otherwise in one file for each wave.
//! A checkpoint is a whole wave on disk, with a record of everything else.

use super::audit::{Findings, Points};
use super::schedule::Schedule;
use crate::kernel::{WideInts, is_prime};
use crate::store::{WorkDir, record};
use crate::{Error, Result};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::Arc;

const STATE: &str = "recurrence.checkpoint";
/// In format 1 the state has a seed in place of the prime, and no coordinates.
const STATE_OF_FORMAT_1: &str = "recurrence.state";

pub fn has_checkpoint(dir: &WorkDir) -> bool {
    dir.has(STATE) || dir.has(STATE_OF_FORMAT_1)
}

#[derive(Default)]
struct HeldSlab {
    resident: Option<Arc<WideInts>>,
    /// Its offset in its wave's file, and its checksum.
    stored: Option<(u64, u32)>,
}

/// How far a run has come.
#[derive(Clone)]
pub struct Checkpoint {
    pub next_slab: usize,
    pub points: Points,
    pub findings: Findings,
    /// What the consumer of the terms needs in order to go on.
    pub consumer: Vec<u64>,
}

pub struct Store<'a> {
    pub schedule: &'a Schedule,
    pub extra: usize,
    held: BTreeMap<usize, HeldSlab>,
    resident_bytes: usize,
    room: usize,
    work_dir: Option<&'a WorkDir>,
    /// The wave being written, its file and the file's length.
    writing: Option<(usize, File, u64)>,
    checkpointed_wave: Option<usize>,
}

fn wave_name(wave: usize) -> String {
    format!("recurrence.wave-{wave}")
}

fn checksum(values: &WideInts) -> u32 {
    record::checksum(&[bytemuck::cast_slice(&values.low), bytemuck::cast_slice(&values.high)])
}

impl<'a> Store<'a> {
    /// Slabs past `room` bytes go to the work directory, if there is one.
    pub fn new(schedule: &'a Schedule, extra: usize, room: usize, work_dir: Option<&'a WorkDir>) -> Self {
        Self {
            schedule,
            extra,
            held: BTreeMap::new(),
            resident_bytes: 0,
            room,
            work_dir,
            writing: None,
            checkpointed_wave: None,
        }
    }

    fn bytes(&self, index: usize) -> usize {
        WideInts::bytes_for(self.schedule.slabs[index].len, self.extra)
    }

    fn oldest_wave(&self) -> Option<usize> {
        self.held.keys().next().map(|&index| self.schedule.slabs[index].wave)
    }

    /// What a checkpoint would have to write.
    pub fn resident_bytes(&self) -> usize {
        self.resident_bytes
    }

    pub fn get(&self, index: usize) -> Result<Arc<WideInts>> {
        let held = &self.held[&index];
        let slab = &self.schedule.slabs[index];
        let (None, Some((offset, expected)), Some(dir)) = (&held.resident, held.stored, self.work_dir) else {
            return Ok(held.resident.clone().expect("a slab is in memory or on disk"));
        };
        let mut values = WideInts::new(slab.len, self.extra);
        dir.at(&wave_name(slab.wave), |path| {
            let mut file = File::open(path)?;
            file.seek(SeekFrom::Start(offset))?;
            file.read_exact(bytemuck::cast_slice_mut(&mut values.low))?;
            file.read_exact(bytemuck::cast_slice_mut(&mut values.high))
        })?;
        if checksum(&values) == expected {
            Ok(values.into())
        } else {
            Err(Error::other(format!("{} in the work directory is damaged", wave_name(slab.wave))))
        }
    }

    pub fn insert(&mut self, index: usize, values: Arc<WideInts>) -> Result<()> {
        let held = match self.work_dir {
            Some(dir) if self.resident_bytes + self.bytes(index) > self.room => {
                HeldSlab { resident: None, stored: Some(self.write(dir, index, &values)?) }
            }
            _ => {
                self.resident_bytes += self.bytes(index);
                HeldSlab { resident: Some(values), stored: None }
            }
        };
        self.held.insert(index, held);
        Ok(())
    }

    /// Returns the values if they were in memory.
    pub fn release(&mut self, index: usize) -> Option<Arc<WideInts>> {
        let values = self.held.remove(&index)?.resident?;
        self.resident_bytes -= self.bytes(index);
        Some(values)
    }

    fn write(&mut self, dir: &WorkDir, index: usize, values: &WideInts) -> Result<(u64, u32)> {
        let wave = self.schedule.slabs[index].wave;
        let bytes = self.bytes(index) as u64;
        if self.writing.as_ref().is_none_or(|writing| writing.0 != wave) {
            self.remove_waves(dir, |old| old + 1 < wave);
            self.writing = Some((wave, dir.at(&wave_name(wave), |path| File::create(path))?, 0));
        }
        let (_, file, len) = self.writing.as_mut().expect("just set");
        dir.at(&wave_name(wave), |_| {
            file.write_all(bytemuck::cast_slice(&values.low))
                .and_then(|()| file.write_all(bytemuck::cast_slice(&values.high)))
        })?;
        *len += bytes;
        Ok((*len - bytes, checksum(values)))
    }

    fn remove_waves(&self, dir: &WorkDir, stale: impl Fn(usize) -> bool) {
        let waves = 0..=self.schedule.slabs.last().map_or(0, |slab| slab.wave);
        waves
            .filter(|&wave| stale(wave) && Some(wave) != self.checkpointed_wave)
            .for_each(|wave| dir.remove(&wave_name(wave)));
    }

    /// Between two waves, or at the end.
    pub fn checkpoint(&mut self, progress: &Checkpoint) -> Result<()> {
        let Some(dir) = self.work_dir else { return Ok(()) };
        let Findings { terms, largest, values } = &progress.findings;
        let mut words = vec![
            progress.next_slab as u64,
            progress.points.prime,
            *terms,
            *largest as u64,
            (largest >> 64) as u64,
            values.len() as u64,
            progress.consumer.len() as u64,
        ];
        words.extend([values, &progress.points.coordinates, &progress.consumer].into_iter().flatten());
        for index in Vec::from_iter(self.held.keys().copied()) {
            let (offset, checksum) = match self.held[&index].stored {
                Some(stored) => stored,
                None => self.write(dir, index, &*self.get(index)?)?,
            };
            words.extend([index as u64, offset, checksum.into()]);
        }
        if let Some((wave, file, _)) = &self.writing {
            dir.at(&wave_name(*wave), |_| file.sync_data())?;
        }
        dir.save(STATE, bytemuck::cast_slice(&words))?;
        dir.remove(STATE_OF_FORMAT_1);
        self.checkpointed_wave = self.oldest_wave();
        self.remove_waves(dir, |_| true);
        Ok(())
    }

    /// The last checkpoint, if it is whole and `accept` takes it.
    pub fn resume(&mut self, accept: impl FnOnce(&Checkpoint) -> bool) -> Option<Checkpoint> {
        let dir = self.work_dir?;
        let variables = self.schedule.n + 1;
        let current = dir.load(STATE);
        let is_current = current.is_some();
        let words: Vec<u64> = bytemuck::pod_collect_to_vec(&current.or_else(|| dir.load(STATE_OF_FORMAT_1))?);
        let (&[next_slab, prime_or_seed, terms, low, high, count, consumer], mut rest) = words.split_first_chunk()?;
        let values = rest.split_off(..count as usize)?.to_vec();
        let points = if is_current {
            Points { prime: prime_or_seed, coordinates: rest.split_off(..variables * values.len())?.to_vec() }
        } else {
            Points::of_format_1(variables, values.len(), prime_or_seed)
        };
        if !(3..1 << 60).contains(&points.prime)
            || !is_prime(points.prime)
            || values.iter().any(|&value| value >= points.prime)
        {
            return None;
        }
        let (consumer, slabs) = rest.split_at_checked(consumer as usize)?;
        let findings = Findings { terms, largest: u128::from(high) << 64 | u128::from(low), values };
        let progress = Checkpoint { next_slab: next_slab as usize, points, findings, consumer: consumer.to_vec() };
        for &[index, offset, checksum] in slabs.as_chunks().0 {
            self.held.insert(index as usize, HeldSlab { resident: None, stored: Some((offset, checksum as u32)) });
        }
        let before = self.schedule.slabs.get(..progress.next_slab).unwrap_or(&[]);
        let needed = (0..before.len()).filter(|&index| before[index].last_use >= before.len());
        if before.is_empty()
            || !needed.eq(self.held.keys().copied())
            || self.held.keys().any(|&index| self.get(index).is_err())
            || !accept(&progress)
        {
            self.held.clear();
            return None;
        }
        self.checkpointed_wave = self.oldest_wave();
        Some(progress)
    }
}
