//! The options of long jobs, and what makes two runs the same job.

use polydet::engine::{MAX_SHARDS, Shard};

pub fn shard(text: &str) -> Result<Shard, String> {
    let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    match numbers {
        Some((index, count)) if index < count && count <= MAX_SHARDS => Ok(Shard { index, count }),
        _ => Err("expected I/N with I from 0 to N - 1, such as 0/8".into()),
    }
}

/// A name and its value as arguments, if there is a value.
pub fn argument(name: &str, value: Option<impl ToString>) -> Vec<String> {
    Vec::from_iter(value.map(|value| format!("--{name}={}", value.to_string())))
}
