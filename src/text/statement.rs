//! What surrounds the mathematics in a pasted session: declarations before it, a name for it, and a closing mark.

use super::scan::Span;
use super::signs::is_julia_header;
use super::spelling::is_name;
use super::{Dialect, Source, rings};
use crate::Result;

const DECLARING_STARTS: [&str; 10] =
    ["ring ", "import ", "from ", "using ", "syms ", "var(", "with(", "restart", "short=", "display2d"];
const DECLARING_WORDS: [&str; 12] = [
    "PolynomialRing",
    "polynomial_ring",
    "FunctionField",
    "symbols(",
    "var(",
    "QQ[",
    "ZZ[",
    "@variables",
    "= GF(",
    "=GF(",
    "= ZZ/",
    "=ZZ/",
];

impl Source {
    /// The text without the declarations before it and the mark after it.
    pub fn body(&mut self) -> Result<Span> {
        let mut rest = self.trimmed(0..self.text.len());
        loop {
            // A declaration is short.
            let start = &self.at(&rest)[..self.at(&rest).ceil_char_boundary(4000)];
            let head = start.split([';', '\n']).next().filter(|head| head.len() < 4000).unwrap_or("");
            let declares = is_julia_header(head)
                || head.contains(" Matrix{")
                || DECLARING_STARTS.iter().any(|start| head.starts_with(start))
                || DECLARING_WORDS.iter().any(|word| head.contains(word));
            let is_matrix = ["matrix(", "Matrix(", "[["].iter().any(|mark| head.contains(mark));
            let end = rest.start + head.len();
            // An expression may hold such a word as a variable, and is left to the parser.
            if !is_matrix && head.contains(['=', ':']) && end < rest.end {
                rings::heed_finite(self, &(rest.start..end))?;
            }
            if !declares || is_matrix {
                break;
            }
            rings::heed_declared(self, &(rest.start..end))?;
            let ring = head.strip_prefix("ring ").map(String::from);
            if is_julia_header(head) {
                self.recognise(Dialect::Julia);
            }
            if let Some(ring) = ring {
                self.recognise(Dialect::Singular);
                self.declared =
                    ring.split(|c: char| !c.is_alphanumeric() && c != '_').skip(1).map(String::from).collect();
            }
            rest = self.trimmed((end + 1).min(rest.end)..rest.end);
        }
        let mut text = self.at(&rest);
        if ["$", "\\["].iter().any(|mark| text.starts_with(mark))
            && ["$", "\\]"].iter().any(|mark| text.ends_with(mark))
        {
            text = text.trim_start_matches("\\[").trim_end_matches("\\]").trim_start_matches('$');
        }
        let body = self.span_of(text.trim_end_matches([';', ':', '$', ' ', '\n', '\t']).trim_ascii_start());
        if body.is_empty() { Err(self.error(0..0, "the input is empty")) } else { Ok(body) }
    }

    /// `M = …`, `M := …`, `M : …` or `f(x) = …`: the name, whether the sign can only be an assignment, and the rest.
    pub fn assignment(&self, span: &Span) -> Option<(&str, bool, Span)> {
        let text = self.at(span);
        let sign = text.bytes().take(80).position(|byte| byte == b'=' || byte == b':')?;
        let (left, right) = (text[..sign].trim_end(), text[sign..].strip_prefix(":=").unwrap_or(&text[sign + 1..]));
        let typed = ["poly ", "ideal ", "const ", "var "].iter().find_map(|word| left.strip_prefix(word));
        let (name, arguments) =
            left.strip_suffix(')').and_then(|call| call.split_once('(')).unwrap_or((typed.unwrap_or(left), ""));
        let plain_arguments = arguments.is_empty() || arguments.split(',').all(|argument| is_name(argument.trim()));
        let certain = typed.is_some() || !arguments.is_empty() || text[sign..].starts_with(':');
        (is_name(name) && plain_arguments && !right.starts_with('='))
            .then(|| (name, certain, self.span_of(right.trim_ascii())))
    }
}
