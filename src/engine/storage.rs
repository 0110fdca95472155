//! Large arrays of words that threads read and write at disjoint places.

use crate::Result;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

pub enum Storage {
    Memory,
}

pub struct Region(Vec<AtomicU32>);

impl Storage {
    pub fn allocate(&self, len: usize) -> Result<Region> {
        Ok(Region(bytemuck::zeroed_vec(len)))
    }
}

impl Region {
    pub fn read(&self, start: usize, words: &mut [u32]) -> Result<()> {
        words.iter_mut().zip(&self.0[start..]).for_each(|(word, stored)| *word = stored.load(Relaxed));
        Ok(())
    }

    pub fn write(&self, start: usize, words: &[u32]) -> Result<()> {
        words.iter().zip(&self.0[start..]).for_each(|(&word, stored)| stored.store(word, Relaxed));
        Ok(())
    }
}
