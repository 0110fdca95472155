//! Indexed unknowns and weights, in Laporta's order.

use super::stream::BYTE_ORDER_MARK;
use crate::text::input::spelling::is_name;
use crate::{Error, Result};
use std::fmt;
use std::sync::Arc;

pub const MAX_INDICES: usize = 128;
pub const FORMS: &str =
    "an unknown is written as fam[1,0,-2] with integers of 32 bits, as fam@31, or as a weight from 0 to 2^64 - 2";
/// How a weight is printed, and how Kira prints it for Mathematica.
const WEIGHT: &str = "W[";
const KIRA_WEIGHT: &str = "Tuserweight[";

/// The fields are in the order in which they decide which is harder.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unknown {
    is_indexed: bool,
    /// The weight, or the number of positive indices.
    weight: u64,
    /// All that comes before the numbers, such as `fam[`, `j[fam,` or `fam@`.
    opening: Arc<str>,
    /// A bit for each positive index, the first one highest.
    sector: u128,
    dots: u64,
    numerators: u64,
    indices: Box<[i32]>,
}

/// Its name may be that of a variable.
fn is_family(text: &str) -> bool {
    is_name(text) && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

impl Unknown {
    /// It shares the name of its family with `earlier`, if that is the same.
    pub fn parse(spelled: &[u8], earlier: Option<&Self>) -> Option<Self> {
        let spelled = str::from_utf8(spelled).ok()?.trim();
        let shared = |opening: &str| match earlier.filter(|earlier| *earlier.opening == *opening) {
            Some(earlier) => earlier.opening.clone(),
            None => opening.into(),
        };
        let of_weight = |opening: &str, digits: &str| {
            let weight = digits.trim().parse().ok().filter(|&weight| weight < u64::MAX)?;
            let (opening, indices) = (shared(opening), Box::default());
            Some(Self { is_indexed: false, weight, opening, sector: 0, dots: 0, numerators: 0, indices })
        };
        let Some((head, list)) = spelled.strip_suffix(']').and_then(|rest| rest.split_once('[')) else {
            return match spelled.split_once('@') {
                Some((family, digits)) => of_weight(&spelled[..=family.len()], digits).filter(|_| is_family(family)),
                None => of_weight(WEIGHT, spelled).filter(|_| !spelled.starts_with('+')),
            };
        };
        let opening = &spelled[..=head.len()];
        if [WEIGHT, KIRA_WEIGHT].contains(&opening)
            && let Some(weight) = of_weight(WEIGHT, list)
        {
            return Some(weight);
        }
        // LiteRed names the family in the list, and FIRE numbers it and puts the indices in braces.
        let (label, list) = match (list.split_once(','), list.trim_end().strip_suffix('}')) {
            (Some((label, _)), Some(open)) => {
                let list = open[label.len() + 1..].trim_start().strip_prefix('{')?;
                (label.trim().chars().all(char::is_alphanumeric).then(|| format!("{},{{", label.trim()))?, list)
            }
            (Some((label, list)), None) if label.trim_start().starts_with(char::is_alphabetic) => {
                (is_family(label.trim()).then(|| format!("{},", label.trim()))?, list)
            }
            _ => (String::new(), list),
        };
        let opening = match earlier.filter(|earlier| label.is_empty() && *earlier.opening == *opening) {
            Some(earlier) => earlier.opening.clone(),
            None => is_family(head.trim_end()).then(|| shared(&format!("{}[{label}", head.trim_end())))?,
        };
        let mut indices = [0i32; MAX_INDICES];
        let mut count = 0;
        for index in list.split(',') {
            *indices.get_mut(count)? = index.trim_ascii().parse().ok()?;
            count += 1;
        }
        let mut unknown = Self {
            is_indexed: true,
            weight: 0,
            opening,
            sector: 0,
            dots: 0,
            numerators: 0,
            indices: indices[..count].into(),
        };
        for (place, &index) in indices[..count].iter().enumerate() {
            unknown.weight += u64::from(index > 0);
            unknown.sector |= u128::from(index > 0) << (MAX_INDICES - 1 - place);
            unknown.dots += index.max(1) as u64 - 1;
            unknown.numerators += u64::from(index.min(0).unsigned_abs());
        }
        Some(unknown)
    }

    /// The name of its family, or `W` for a weight.
    pub fn head(&self) -> &str {
        self.opening.split(['[', '@']).next().unwrap_or_default()
    }

    /// Its number, if it is a bare weight.
    pub fn as_weight(&self) -> Option<u64> {
        (!self.is_indexed && *self.opening == *WEIGHT).then_some(self.weight)
    }

    /// What stands between its brackets.
    pub fn arguments(&self) -> String {
        if !self.is_indexed {
            return self.weight.to_string();
        }
        let label = &self.opening[self.head().len() + 1..];
        let indices = Vec::from_iter(self.indices.iter().map(i32::to_string)).join(",");
        format!("{label}{indices}{}", if label.ends_with('{') { "}" } else { "" })
    }
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.opening.ends_with('@') {
            true => write!(f, "{}{}", self.opening, self.weight),
            false => write!(f, "{}[{}]", self.head(), self.arguments()),
        }
    }
}

/// Unknowns on lines of their own or between commas, perhaps in braces. A `#` begins a comment.
pub fn read_list(name: &str, text: &[u8]) -> Result<Vec<Unknown>> {
    let (mut unknowns, text) = (Vec::new(), text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text));
    for (number, line) in (1..).zip(text.split(|&byte| byte == b'\n')) {
        let line = line.split(|&byte| byte == b'#').next().unwrap_or_default();
        let mut depth = 0;
        let is_between = |&byte: &u8| {
            depth += i32::from(byte == b'[') - i32::from(byte == b']');
            depth == 0 && b",;{}\r".contains(&byte)
        };
        for item in line.split(is_between).filter(|item| !item.trim_ascii().is_empty()) {
            let unfit = || {
                let item = String::from_utf8_lossy(&item.trim_ascii()[..item.trim_ascii().len().min(80)]).into_owned();
                let place = if text.contains(&b'\n') { format!("{name}:{number}") } else { name.into() };
                Error::input(format!("{place}: `{}` is no unknown", item.escape_debug())).hint(FORMS)
            };
            unknowns.push(Unknown::parse(item, unknowns.last()).ok_or_else(unfit)?);
        }
    }
    Ok(unknowns)
}
