//! Results in polydet's JSON format, turned into the text format.
//!
//! The reader's own splitting serves here. `serde_json` would bring its comparisons between numbers and JSON into
//! every client of the library, where they break the inference of types.

use super::scan::Span;
use super::spelling::is_writable;
use crate::Result;
use crate::text::{Source, TextForm};

/// Whether a text starts as such a result does.
pub fn is_result(text: &[u8]) -> bool {
    const LOOK_AHEAD: usize = 400;
    let start = String::from_utf8_lossy(&text[..text.len().min(LOOK_AHEAD)]);
    let start: String = start.chars().filter(|c| !c.is_whitespace() && *c != '\u{feff}').collect();
    let is_first =
        start.starts_with("{\"variables\":[") || start.starts_with("{\"name\":") && start.contains(",\"variables\":[");
    let has = |mark: &str| memchr::memmem::find(text, mark.as_bytes()).is_some();
    is_first && (has("\"terms\"") || has("\"sum\"") || has("\"matrix\":[]"))
}

impl Source {
    /// Any text that is no result in JSON stays as it is.
    pub fn with_json_as_text(self) -> Result<Self> {
        if !is_result(self.text.as_bytes()) {
            return Ok(self);
        }
        let mut source = Self::new(&self.name, as_text(&self)?);
        source.form = TextForm::Json;
        self.take_notes().into_iter().for_each(|note| source.note(note));
        Ok(source)
    }
}

/// One line for each object. Any member that the format lacks is an error.
fn as_text(json: &Source) -> Result<String> {
    let objects = json.split_where(0..json.text.len(), false, |_, byte| byte == b'}')?;
    let line = |object: Span| {
        let unfit = || json.error(object.clone(), "this starts as a result in JSON, but has not the form of one");
        Json { source: json, span: object.clone() }.result().ok_or_else(unfit)
    };
    objects.into_iter().map(line).collect()
}

/// One value. Each method gives `None` if it is of another kind.
struct Json<'a> {
    source: &'a Source,
    span: Span,
}

type Members<'a> = Vec<(&'a str, Json<'a>)>;

fn member<'m, 'a>(members: &'m Members<'a>, key: &str) -> Option<&'m Json<'a>> {
    members.iter().find(|member| member.0 == key).map(|member| &member.1)
}

impl<'a> Json<'a> {
    fn parts(&self, span: Span, separator: u8) -> Option<Vec<Self>> {
        let spans = self.source.split(span, separator).ok()?;
        Some(spans.into_iter().map(|span| Self { source: self.source, span }).collect())
    }

    fn items(&self) -> Option<Vec<Self>> {
        self.parts(self.source.inside(&self.span, "[")?, b',')
    }

    fn string(&self) -> Option<&'a str> {
        Some(self.source.at(&self.source.inside(&self.span, "\"")?))
    }

    fn integer(&self) -> Option<i64> {
        self.source.at(&self.span).parse().ok()
    }

    /// For an object that has no keys but these.
    fn members(&self, keys: &[&str]) -> Option<Members<'a>> {
        let member = |member: Self| {
            let [key, value] = <[Self; 2]>::try_from(self.parts(member.span, b':')?).ok()?;
            Some((key.string().filter(|key| keys.contains(key))?, value))
        };
        self.parts(self.source.inside(&self.span, "{")?, b',')?.into_iter().map(member).collect()
    }

    /// The items of a list as text, or `neutral` if there are none.
    fn joined(&self, between: &str, neutral: &str, item: impl Fn(&Self) -> Option<String>) -> Option<String> {
        let items = self.items()?.iter().map(item).collect::<Option<Vec<_>>>()?;
        Some(if items.is_empty() { neutral.into() } else { items.join(between) })
    }

    fn result(&self) -> Option<String> {
        let members = self.members(&["name", "variables", "matrix", "terms", "denominator", "sum"])?;
        let name =
            |name: &Self| name.string().map(|name| if is_writable(name) { name.into() } else { format!("({name})") });
        let names = member(&members, "variables")?.items()?.iter().map(name).collect::<Option<Vec<_>>>()?;
        let entry = |entry: &Self| Self::scalar(&entry.members(&["terms", "denominator", "sum"])?, &names);
        let row = |row: &Self| Some(format!("[{}]", row.joined(", ", "", entry)?));
        let value = match member(&members, "matrix") {
            Some(rows) => format!("[{}]", rows.joined(", ", "", row)?),
            None => Self::scalar(&members, &names)?,
        };
        Some(match member(&members, "name") {
            Some(label) => format!("{} = {value}\n", label.string()?),
            None => value + "\n",
        })
    }

    fn scalar(members: &Members<'a>, names: &[String]) -> Option<String> {
        let power = |power: &Self| {
            let members = power.members(&["power", "terms"])?;
            Some(format!(
                "({})^({})",
                member(&members, "terms")?.polynomial(names)?,
                member(&members, "power")?.integer()?
            ))
        };
        if let Some(sum) = member(members, "sum") {
            return sum.joined(" + ", "0", |product| product.joined("*", "1", power));
        }
        let above = member(members, "terms")?.polynomial(names)?;
        match member(members, "denominator") {
            Some(below) => Some(format!("({above})/({})", below.polynomial(names)?)),
            None => Some(above),
        }
    }

    fn polynomial(&self, names: &[String]) -> Option<String> {
        self.joined(" + ", "0", |term| {
            let [coefficient, exponents] = &term.items()?[..] else { return None };
            let is_number = |text: &&str| text.bytes().all(|byte| byte.is_ascii_digit() || b"-/".contains(&byte));
            let mut text = coefficient.string().filter(is_number)?.to_owned();
            for (name, exponent) in names.iter().zip(exponents.items().filter(|list| list.len() == names.len())?) {
                match exponent.integer()? {
                    0 => {}
                    exponent => text += &format!("*{name}^{exponent}"),
                }
            }
            Some(text)
        })
    }
}
