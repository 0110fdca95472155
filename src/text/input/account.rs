//! The account of a text. Each byte is in an entry of the result, in the layout around the entries, or in the list of
//! what was skipped. A reader that drops text without saying so here causes an error, and not a wrong value.

use super::ledger::{Ledger, LineCounter, Reason, Skipped};
use super::scan::{Span, byte_set};
use crate::Result;
use crate::slices::Sorting;
use crate::text::Source;
use std::sync::MutexGuard;

/// What may stand between entries without being accounted for.
const PUNCTUATION: [bool; 256] = byte_set(b" \t\n\x0c\x1a()[]{}<>,;|&=\"'");

impl Source {
    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().expect("no panic under this lock")
    }

    /// Drops this text, or says that the line in it was joined.
    pub fn record(&self, span: Span, reason: Reason) {
        if !self.at(&span).trim_ascii_start().is_empty() {
            self.ledger().recorded.push((self.trimmed(span), reason));
        }
    }

    /// This text is no entry, but was understood: a constructor, a size, an entry's place.
    pub fn take_as_layout(&self, span: Span) {
        self.ledger().layout.push(span);
    }

    fn is_punctuation(&self, gap: Span) -> bool {
        self.text.as_bytes().get(gap).is_some_and(|gap| gap.iter().all(|&byte| PUNCTUATION[usize::from(byte)]))
    }

    /// The cells in runs that have only punctuation between them. A row of a large matrix is one run.
    pub fn runs<'a>(&self, cells: impl IntoIterator<Item = &'a Span>) -> Vec<Span> {
        let mut runs: Vec<Span> = Vec::new();
        for cell in cells.into_iter().filter(|cell| cell.start < cell.end) {
            match runs.last_mut() {
                Some(run) if self.is_punctuation(run.end..cell.start) => run.end = cell.end,
                _ => runs.push(cell.clone()),
            }
        }
        runs
    }

    /// Refuses the text unless all of it is in the `read` spans or in the ledger.
    pub fn account_for(&self, mut read: Vec<Span>) -> Result<()> {
        let ledger = self.ledger();
        read.extend(ledger.layout.iter().cloned());
        read.extend(ledger.recorded.iter().filter(|(_, reason)| !reason.is_join).map(|(span, _)| span.clone()));
        read.push(self.text.len()..self.text.len());
        read.sort_unstable_by_key(|span| span.start);
        let mut covered = 0;
        for span in read {
            if covered < span.start && !self.is_punctuation(covered..span.start) {
                let is_idle = |c: char| c.is_ascii() && PUNCTUATION[c as usize];
                let stray = self.span_of(self.text[covered..span.start].trim_matches(is_idle));
                let error = self.error(stray, "this text belongs to no entry or equation");
                return Err(error.hint("remove it, or make it a comment with #"));
            }
            covered = covered.max(span.end);
        }
        Ok(())
    }

    /// In the order of their lines.
    fn entries(&self, is_wanted: fn(&Reason) -> bool) -> Vec<(Skipped, Reason)> {
        const CONTINUED: Reason = Reason::joined("the rest of a line that is marked as continued").noted_if(false);
        let ledger = self.ledger();
        let mut recorded = Vec::from_iter(ledger.recorded.iter().filter(|entry| is_wanted(&entry.1)).cloned());
        if is_wanted(&CONTINUED) {
            recorded.extend(self.joins.iter().map(|&join| (join..self.text.len(), CONTINUED)));
        }
        recorded.order_by_key(|(span, _)| span.start);
        // A text with functions is parsed several times.
        recorded.dedup();
        let mut lines = LineCounter::default();
        let entry = |(span, reason): (Span, Reason)| {
            (Skipped::new(self.line_at(span.start, &mut lines), self.at(&span), reason), reason)
        };
        let mut all = Vec::from_iter(ledger.blanked.iter().filter(|entry| is_wanted(&entry.1)).cloned());
        all.extend(recorded.into_iter().map(entry));
        all.order_by_key(|(skipped, _)| skipped.line);
        all
    }

    /// The line of a place in the file, before continued lines were joined.
    pub fn line_at(&self, at: usize, lines: &mut LineCounter) -> usize {
        lines.line_at(&self.text, at) + self.joins.partition_point(|&join| join <= at)
    }

    pub fn skipped(&self) -> Vec<Skipped> {
        self.entries(|_| true).into_iter().map(|(skipped, _)| skipped).collect()
    }

    /// One note for each reason.
    pub fn notes_on_skipped(&self) -> Vec<String> {
        let mut groups: Vec<(Skipped, Reason, usize)> = Vec::new();
        for (skipped, reason) in self.entries(|reason| reason.is_noted) {
            match groups.iter_mut().find(|group| group.1 == reason) {
                Some(group) => group.2 += 1,
                None => groups.push((skipped, reason, 0)),
            }
        }
        let note = |(first, reason, more): (Skipped, Reason, usize)| {
            let more = if more > 0 { format!(" (and {more} more)") } else { String::new() };
            format!("{first}{more}{}{}", if reason.other.is_empty() { "" } else { "; " }, reason.other)
        };
        groups.into_iter().map(note).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_that_a_reader_drops_is_an_error_until_it_is_recorded() {
        let source = Source::new("test", "[1, lost,\n 2]".into());
        let read = source.runs(&[1..2, 11..12]);
        assert!(source.account_for(read.clone()).unwrap_err().to_string().contains("test:1:5"));
        source.record(4..8, Reason::NAME);
        source.account_for(read).unwrap();
        assert_eq!(source.notes_on_skipped(), ["line 1: `lost` was skipped as a name"]);
    }
}
