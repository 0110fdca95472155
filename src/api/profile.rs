//! Profiles, and their text.

use crate::tuning::{self, KNOBS, OTHER_METHODS};
use crate::{Engine, Error, Result};
use std::fmt::{self, Write};
use std::io::Read;
use std::path::Path;

const HEADING: &str = "polydet profile";
const FORMAT: u32 = 1;
const VARIABLE: &str = "POLYDET_PROFILE";
/// What a profile says of its making.
pub(super) const FACTS: [&str; 4] = ["processor", "simd", "threads", "version"];
const SCALE_PREFIX: &str = "time.";
pub(super) const SCALES: std::ops::RangeInclusive<f64> = 0.001..=1000.0;
/// Stands for the checksum of a profile that was edited by hand.
const UNCHECKED: &str = "none";
const MAX_BYTES: u64 = 1 << 16;

/// The block sizes and thresholds that suit one machine, and how long each method takes there. No result depends on it.
/// [`Engine::tune`] makes one, and `Display` gives the text that [`Profile::read`] takes.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    pub(super) facts: [String; 4],
    /// One for each of the knobs.
    pub(super) values: Vec<usize>,
    pub(super) scales: Vec<(String, f64)>,
}

impl Profile {
    /// Reads the file at `path`, or else the one that the environment variable `POLYDET_PROFILE` names, if it does.
    pub fn read(path: Option<&Path>) -> Result<Option<Self>> {
        let named = std::env::var_os(VARIABLE).filter(|name| !name.is_empty() && path.is_none());
        let Some(path) = path.or(named.as_deref().map(Path::new)) else { return Ok(None) };
        let origin = if named.is_some() { format!(", which {VARIABLE} names") } else { String::new() };
        let mut bytes = Vec::new();
        let text = std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes));
        let text = text.map(|_| String::from_utf8_lossy(&bytes)).map_err(|error| error.to_string());
        text.and_then(|text| Self::parsed(&text)).map(Some).map_err(|cause| {
            Error::input(format!("cannot use the profile {}{origin}: {cause}", path.display()))
                .hint("`polydet tune --output FILE` writes a new one")
        })
    }

    /// Makes it that of the whole process, for the engines that start from now on. The note, if there is one, says that
    /// it was made on another processor.
    pub fn install(&self) -> Option<String> {
        KNOBS.iter().zip(&self.values).for_each(|(knob, &value)| knob.set(value));
        tuning::set_time_scales(self.scales.clone());
        let [processor, ..] = &self.facts;
        (*processor != Engine::processor()).then(|| format!("the profile was made on another processor, {processor}"))
    }

    fn parsed(text: &str) -> std::result::Result<Self, String> {
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
        let lines = Vec::from_iter(lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')));
        let format = lines.first().and_then(|(_, line)| line.strip_prefix(HEADING)?.trim().parse::<u32>().ok());
        match format.ok_or(format!("it does not begin with `{HEADING} {FORMAT}`"))? {
            FORMAT => {}
            other => return Err(format!("it has format {other}, and this polydet reads format {FORMAT}")),
        }
        let (&(_, last), body) = lines.split_last().expect("there is the heading");
        let Some(("checksum", stated)) = setting(last) else {
            return Err("it is cut short, since its last line is not its checksum".into());
        };
        let defaults = KNOBS.iter().map(|knob| knob.candidates[0]);
        let mut profile = Self { facts: Default::default(), values: defaults.collect(), scales: Vec::new() };
        let mut names = Vec::new();
        for &(number, line) in &body[1..] {
            let (name, value) = setting(line).ok_or(format!("line {number} is not `name = value`"))?;
            let outcome = if names.contains(&name) { Err("is given twice".into()) } else { profile.set(name, value) };
            outcome.map_err(|cause| format!("in line {number}, `{}` {cause}", name.escape_debug()))?;
            names.push(name);
        }
        let other = format!("{SCALE_PREFIX}{OTHER_METHODS}");
        if let Some(missing) = FACTS.into_iter().chain([other.as_str()]).find(|name| !names.contains(name)) {
            return Err(format!("it has no `{missing}`"));
        } else if stated != UNCHECKED && stated != checksum(body.iter().map(|line| line.1)) {
            return Err(format!(
                "it does not match its checksum; after an edit of your own, write `checksum = {UNCHECKED}`"
            ));
        }
        Ok(profile)
    }

    fn set(&mut self, name: &str, value: &str) -> std::result::Result<(), String> {
        if let Some(place) = FACTS.iter().position(|&fact| fact == name) {
            self.facts[place] = value.escape_debug().to_string();
        } else if let Some(method) = name.strip_prefix(SCALE_PREFIX) {
            let scale = value.parse().ok().filter(|scale| SCALES.contains(scale));
            let scale = scale.ok_or(format!("must be a number from {} to {}", SCALES.start(), SCALES.end()))?;
            self.scales.push((method.into(), scale));
        } else {
            let place = KNOBS.iter().position(|knob| knob.name == name).ok_or("is no setting")?;
            let candidates = KNOBS[place].candidates.iter().copied();
            let (least, most) = (candidates.clone().min().unwrap_or(0), candidates.max().unwrap_or(0));
            let value = value.parse().ok().filter(|value| (least..=most).contains(value));
            self.values[place] = value.ok_or(format!("must be a whole number from {least} to {most}"))?;
        }
        Ok(())
    }
}

fn setting(line: &str) -> Option<(&str, &str)> {
    line.split_once('=').map(|(name, value)| (name.trim(), value.split('#').next().unwrap_or(value).trim()))
}

/// Of the lines that are neither blank nor comments.
fn checksum<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    format!("{:08x}", crc32fast::hash(Vec::from_iter(lines).join("\n").as_bytes()))
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = format!("{HEADING} {FORMAT}\n");
        FACTS.iter().zip(&self.facts).try_for_each(|(name, fact)| writeln!(text, "{name} = {fact}"))?;
        for (knob, value) in KNOBS.iter().zip(&self.values) {
            writeln!(text, "\n# {} The default is {}.\n{} = {value}", knob.meaning, knob.candidates[0], knob.name)?;
        }
        text += "\n# Each method's time on this machine, over the cost model's.\n";
        self.scales.iter().try_for_each(|(method, scale)| writeln!(text, "{SCALE_PREFIX}{method} = {scale:.3}"))?;
        let counted = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        writeln!(f, "{text}\n# After an edit by hand, write `{UNCHECKED}` here.\nchecksum = {}", checksum(counted))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Profile {
        Profile {
            facts: ["Some Chip (family 6, model 85)", "avx2", "1", "0.1.0"].map(String::from),
            values: KNOBS.iter().map(|knob| knob.candidates[1]).collect(),
            scales: vec![("newton".into(), 0.5), (OTHER_METHODS.into(), 2.25)],
        }
    }

    #[test]
    fn a_profile_is_read_back_with_any_line_ends() {
        let text = sample().to_string();
        assert_eq!(
            [Profile::parsed(&text), Profile::parsed(&text.replace('\n', "\r\n"))],
            [Ok(sample()), Ok(sample())]
        );
    }

    #[test]
    fn no_cut_and_no_changed_byte_gives_another_profile() {
        let text = sample().to_string();
        for place in 0..text.len() - 1 {
            assert!(Profile::parsed(&text[..place]).is_err(), "{place}");
            for byte in ["7", "#", "\n", "=", "é"] {
                let changed = [&text[..place], byte, &text[place + 1..]].concat();
                assert!(Profile::parsed(&changed).ok().is_none_or(|read| read == sample()), "{changed}");
            }
        }
    }
}
