//! Mathematica's lists of equations, rules or bare expressions, which may be nested.

use super::unknown::FORMS;
use super::{Collector, Unknown};
use crate::Result;
use crate::text::input::spelling::is_function;
use std::ops::Range;

/// Where one of these heads occurs, as LiteRed, FIRE and NeatIBP write them, any other is part of a coefficient.
const USUAL_HEADS: [&[u8]; 2] = [b"j", b"G"];
/// Sums of unknowns within brackets within such sums.
const MAX_NESTING: usize = 64;

/// Whether a file that begins so is such a list, perhaps after a comment or a name.
pub fn begins(start: &[u8]) -> bool {
    start.starts_with(b"(*")
        || start.iter().find(|&&byte| !is_in_name(byte) && !b" \t\r\n=".contains(&byte)) == Some(&b'{')
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$' || !byte.is_ascii()
}

/// For each byte, one if it opens a bracket, and minus one if it closes one.
const BRACKETS: [i8; 256] = {
    let (mut table, mut kind) = ([0; 256], 0);
    while kind < 3 {
        table[b"([{"[kind] as usize] = 1;
        table[b")]}"[kind] as usize] = -1;
        kind += 1;
    }
    table
};

/// Whether a byte is no bracket, backslash or control character.
const IS_PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b' ' as usize);
    while byte < 256 {
        table[byte] = BRACKETS[byte] == 0 && byte != b'\\' as usize;
        byte += 1;
    }
    table
};

fn change_of_depth(byte: u8) -> isize {
    BRACKETS[usize::from(byte)].into()
}

/// The place after the bracket that closes the one at `open`. The brackets are balanced.
fn after_group(text: &[u8], open: usize) -> usize {
    let mut depth = 0;
    let closes = |&byte: &u8| {
        depth += change_of_depth(byte);
        depth == 0
    };
    text[open..].iter().position(closes).map_or(text.len(), |close| open + close + 1)
}

#[derive(Default)]
pub struct List {
    /// The lists that are open.
    depth: usize,
    has_usual_heads: bool,
    /// The item at hand, without comments and continuations, and the places of its unknowns.
    item: Vec<u8>,
    unknowns: Vec<Range<usize>>,
}

impl List {
    /// Takes the whole items of a block, and returns their length.
    pub fn read(&mut self, block: &[u8], is_last: bool, collector: &mut Collector) -> Result<usize> {
        let mut start = 0;
        while let Some((first, end)) = self.next_item(&block[start..], is_last) {
            let lines = |range: Range<usize>| memchr::memchr_iter(b'\n', &block[start..][range]).count();
            collector.line += lines(0..first);
            let (item, mark) = (self.item.trim_ascii(), block.get(start + end).copied());
            let is_name =
                || item.strip_suffix(b"=").is_some_and(|name| name.trim_ascii().iter().all(|&byte| is_in_name(byte)));
            match mark {
                Some(b'{') if item.is_empty() || self.depth == 0 && is_name() => self.depth += 1,
                None if self.depth > 0 => return Err(collector.error("the list is not closed", item)),
                None | Some(b';') if item.is_empty() && self.depth == 0 => {}
                Some(b',' | b'}') if self.depth > 0 => {
                    self.depth -= usize::from(mark == Some(b'}'));
                    self.equation(collector)?;
                }
                _ => {
                    return Err(
                        collector.error("this is no item of a list of equations", &[item, mark.as_slice()].concat())
                    );
                }
            }
            collector.line += lines(first..end);
            start += end + 1;
            if mark.is_none() {
                return Ok(block.len());
            }
        }
        Ok(start)
    }

    /// Copies the text up to the next mark outside brackets. Returns where that text begins, and the mark's place.
    fn next_item(&mut self, text: &[u8], is_last: bool) -> Option<(usize, usize)> {
        self.item.clear();
        let (mut at, mut first, mut depth, mut comments) = (0, None, 0, 0);
        while at < text.len() {
            // Within brackets, only a few bytes matter.
            if depth > 0 && comments == 0 {
                let plain =
                    text[at..].iter().take_while(|&&byte| IS_PLAIN[usize::from(byte)]).count().min(text.len() - 1 - at);
                self.item.extend(&text[at..at + plain]);
                at += plain;
            }
            let byte = text[at];
            at += match (byte, text.get(at + 1)) {
                (b'(', Some(b'*')) => {
                    comments += 1;
                    2
                }
                (b'*', Some(b')')) if comments > 0 => {
                    comments -= 1;
                    2
                }
                _ if comments > 0 => 1,
                (b'\\', Some(b'\n')) => 2,
                (b'\\', Some(b'\r')) if text.get(at + 2) == Some(&b'\n') => 3,
                (b',' | b';' | b'{' | b'}' | b')' | b']', _) if depth == 0 => return Some((first.unwrap_or(at), at)),
                _ => {
                    depth += change_of_depth(byte);
                    first = first.or((!byte.is_ascii_whitespace()).then_some(at));
                    self.item.push(if byte.is_ascii_whitespace() { b' ' } else { byte });
                    1
                }
            };
        }
        if comments > 0 {
            self.item.extend(b"(*");
        }
        is_last.then_some((first.unwrap_or(at), at))
    }

    fn find_unknowns(&mut self) {
        let item = &self.item;
        let mut heads = Vec::with_capacity(self.unknowns.len());
        for open in memchr::memchr_iter(b'[', item) {
            let name = item[..open].trim_ascii_end();
            let start = name.iter().rposition(|&byte| !is_in_name(byte)).map_or(0, |before| before + 1);
            // A number may stand right before it.
            let start = start + name[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            self.has_usual_heads |= USUAL_HEADS.contains(&&name[start..]);
            heads.push((start, &name[start..], open));
        }
        self.unknowns.clear();
        for (start, head, open) in heads {
            let whole = || start..after_group(item, open);
            let is_unknown = match self.has_usual_heads {
                true => USUAL_HEADS.contains(&head),
                false => !str::from_utf8(head).is_ok_and(is_function) && Unknown::parse(&item[whole()], None).is_some(),
            };
            if is_unknown && self.unknowns.last().is_none_or(|last| last.end <= start) {
                self.unknowns.push(whole());
            }
        }
    }

    fn equation(&mut self, collector: &mut Collector) -> Result<()> {
        if matches!(self.item.trim_ascii(), b"" | b"True") {
            return Ok(());
        }
        self.find_unknowns();
        let item = &self.item;
        let sign = memchr::memchr2(b'=', b'>', item).map(|at| match (item[at], item.get(at + 1)) {
            (b'=', Some(b'=')) => at..at + 2,
            (b'>', _) if item[..at].ends_with(b"-") => at - 1..at + 1,
            (b'=', _) => at..at + 1,
            _ => 0..0,
        });
        match sign {
            Some(sign)
                if sign.is_empty()
                    || item[sign.end..].iter().map(|&byte| change_of_depth(byte)).sum::<isize>() != 0 =>
            {
                return Err(collector.error("this is no equation", item));
            }
            Some(sign) => {
                self.sum(0..sign.start, [b"", b""], 0, collector)?;
                self.sum(sign.end..item.len(), [b"-(", b")"], 0, collector)?;
            }
            None => self.sum(0..item.len(), [b"", b""], 0, collector)?,
        }
        collector.end_equation();
        Ok(())
    }

    /// Adds the terms of a sum, each with these texts around its coefficient.
    fn sum(&self, span: Range<usize>, around: [&[u8]; 2], nesting: usize, collector: &mut Collector) -> Result<()> {
        let (mut start, mut follows_operand) = (span.start, false);
        let mut coefficient = Vec::new();
        let mut at = span.start;
        while at < span.end {
            let byte = self.item[at];
            if matches!(byte, b'+' | b'-') && follows_operand {
                self.term(start..at, around, nesting, &mut coefficient, collector)?;
                start = at;
            }
            follows_operand =
                if byte == b' ' { follows_operand } else { !matches!(byte, b'+' | b'-' | b'*' | b'/' | b'^') };
            at = if change_of_depth(byte) > 0 { after_group(&self.item, at) } else { at + 1 };
        }
        self.term(start..span.end, around, nesting, &mut coefficient, collector)
    }

    /// A product in which one factor is an unknown, or a sum of such products in brackets.
    fn term(
        &self,
        span: Range<usize>,
        around: [&[u8]; 2],
        nesting: usize,
        coefficient: &mut Vec<u8>,
        collector: &mut Collector,
    ) -> Result<()> {
        let (item, text) = (&self.item, self.item[span.clone()].trim_ascii());
        let [first, end] = [span.start, span.end].map(|at| self.unknowns.partition_point(|unknown| unknown.start < at));
        if first == end {
            let is_zero = text.ends_with(b"0") && text.iter().all(|byte| b"+- 0".contains(byte));
            let error =
                || collector.error("this term has no unknown, but the equations must be homogeneous", text).hint(FORMS);
            return is_zero.then_some(()).ok_or_else(error);
        }
        let (mut factor, mut depth) = (self.unknowns[first].clone(), 0);
        let mut open = None;
        for (at, &byte) in (span.start..).zip(&item[span.start..factor.start]) {
            open = if depth == 0 { Some(at) } else { open };
            depth += change_of_depth(byte);
        }
        if let Some(open) = open.filter(|_| depth > 0) {
            factor = open..after_group(item, open);
        }
        let (before, after) = (item[span.start..factor.start].trim_ascii(), item[factor.end..span.end].trim_ascii());
        let operator = before.iter().rfind(|byte| !b"+- ".contains(byte));
        let is_linear = self.unknowns[end - 1].end <= factor.end
            && (depth == 0 || item[factor.start] == b'(' && nesting < MAX_NESTING)
            && !matches!(operator, Some(b'/' | b'^'))
            && !after.starts_with(b"^")
            && !after.starts_with(b"**");
        if !is_linear {
            return Err(collector.error("this term is not linear in the unknowns", text));
        }
        let left: &[u8] = if before.last().is_none_or(|byte| b"+-*".contains(byte)) { b"(" } else { b"*(" };
        let right: &[u8] = if after.first().is_none_or(|byte| b"*/".contains(byte)) { b")" } else { b")*" };
        let (opening, closing) = ([around[0], before, left], [right, after, around[1]]);
        if depth > 0 {
            let inside = factor.start + 1..factor.end - 1;
            return self.sum(inside, [&opening.concat(), &closing.concat()], nesting + 1, collector);
        }
        coefficient.clear();
        opening.into_iter().chain([&b"1"[..]]).chain(closing).for_each(|part| coefficient.extend(part));
        collector.add_term(&item[factor], coefficient, true)
    }
}
