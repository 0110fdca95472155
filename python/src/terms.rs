//! A value's terms on their way to Python, as pickles. The interpreter then makes the objects itself, and so raises
//! `MemoryError` where it has no room for them.

use polydet::{Engine, Error, Expression, Factors, Result, Term, Value};

/// Python can be interrupted between two pickles.
const TERMS_PER_PICKLE: usize = 1 << 16;
/// So many entries of a matrix are multiplied out at once.
const ENTRIES_AT_ONCE: usize = 128;
/// What Python needs for a term, besides a word for each exponent.
const TERM_BYTES: usize = 150;
/// A result of this size is converted whatever the budget.
const HARMLESS_BYTES: u64 = 16 << 20;

// The operations of pickle's protocol 2.
const MARK: u8 = b'(';
const STOP: u8 = b'.';
const NONE: u8 = b'N';
const LIST: u8 = b'l';
const TUPLE: u8 = b't';
const PAIR: u8 = 0x86;
const BYTE: u8 = b'K';
const LONG: u8 = 0x8b;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Wanted {
    Numbers,
    /// Products are multiplied out.
    Quotients,
    Anything,
}

/// One list.
struct Pickle(Vec<u8>);

impl Pickle {
    fn new() -> Self {
        Self(vec![MARK])
    }

    fn push(&mut self, operation: u8) {
        self.0.push(operation);
    }

    /// From its signed bytes, the lowest first.
    fn long(&mut self, bytes: &[u8]) -> Result<()> {
        let len = i32::try_from(bytes.len()).map_err(|_| Error::limit("an integer is too long to pass to Python"))?;
        self.push(LONG);
        self.0.extend(len.to_le_bytes());
        self.0.extend(bytes);
        Ok(())
    }

    fn integer(&mut self, value: i128) -> Result<()> {
        let Ok(byte) = u8::try_from(value) else { return self.long(&value.to_le_bytes()) };
        self.0.extend([BYTE, byte]);
        Ok(())
    }

    fn pair(&mut self, first: i128, second: i128) -> Result<()> {
        self.integer(first)?;
        self.integer(second)?;
        self.push(PAIR);
        Ok(())
    }

    fn finish(mut self) -> Vec<u8> {
        self.0.extend([LIST, STOP]);
        self.0
    }
}

struct Packer {
    outline: Pickle,
    full: Vec<Vec<u8>>,
    current: Pickle,
    terms: usize,
    /// The terms that Python may hold within the budget.
    most_terms: usize,
}

impl Packer {
    fn require_room(&self, terms: usize) -> Result<()> {
        if self.terms + terms <= self.most_terms {
            return Ok(());
        }
        Err(Error::limit("as Python's objects, the result needs more memory than the budget")
            .hint("convert=False keeps it compact"))
    }

    /// Returns their number.
    fn polynomial(&mut self, terms: Vec<Term>) -> Result<i128> {
        for (coefficient, exponents) in &terms {
            match i128::try_from(coefficient) {
                Ok(short) => self.current.integer(short)?,
                Err(_) => self.current.long(&coefficient.to_signed_bytes_le())?,
            }
            self.current.push(MARK);
            exponents.iter().try_for_each(|&exponent| self.current.integer(exponent.into()))?;
            self.current.0.extend([TUPLE, PAIR]);
            self.terms += 1;
            if self.terms.is_multiple_of(TERMS_PER_PICKLE) {
                self.full.push(std::mem::replace(&mut self.current, Pickle::new()).finish());
            }
        }
        Ok(terms.len() as i128)
    }

    fn quotient(&mut self, quotient: &Expression) -> Result<()> {
        self.require_room(quotient.term_count())?;
        let above = self.polynomial(quotient.numerator())?;
        let below = self.polynomial(quotient.denominator())?;
        self.outline.pair(above, below)
    }

    fn products(&mut self, products: Vec<Factors>) -> Result<()> {
        self.outline.push(MARK);
        for factors in products {
            self.outline.push(MARK);
            for (base, power) in factors {
                self.require_room(base.term_count())?;
                let len = self.polynomial(base.numerator())?;
                self.outline.pair(len, power.into())?;
            }
            self.outline.push(LIST);
        }
        self.outline.push(LIST);
        Ok(())
    }
}

fn is_number(expression: &Expression) -> bool {
    let is_constant = |term: &Term| term.1.iter().all(|&exponent| exponent == 0);
    expression.term_count() <= 2 && expression.numerator().iter().chain(&expression.denominator()).all(is_constant)
}

/// The entries that are not zero, if the value is a large matrix that has few.
pub fn listed(value: &Value) -> Option<Vec<(usize, usize, Value)>> {
    const LEAST_PLACES: usize = 250_000;
    const PLACES_PER_ENTRY: usize = 4;
    let places = value.shape().map(|(rows, columns)| rows * columns).filter(|&places| places > LEAST_PLACES)?;
    Some(value.triples()).filter(|triples| PLACES_PER_ENTRY * triples.len() < places)
}

/// Those entries, or all of another matrix, or the one expression.
pub fn parts(value: &Value) -> Vec<Value> {
    match listed(value) {
        Some(triples) => triples.into_iter().map(|triple| triple.2).collect(),
        None if value.shape().is_some() => value.entries(),
        None => vec![value.clone()],
    }
}

/// An outline, and then lists of terms, which together are those of every polynomial in turn.
///
/// The outline has an item for each of the `parts`. That of a quotient is the pair of its
/// numbers of terms. That of a sum of products is a list of lists of factors, each a number of terms with an exponent.
/// An entry that is not wanted is `None`.
pub fn pickles(value: &Value, wanted: Wanted, engine: &Engine) -> Result<Vec<Vec<u8>>> {
    let most_terms = engine.memory().max(HARMLESS_BYTES) as usize / (TERM_BYTES + 8 * value.variables().len());
    let mut packer = Packer { outline: Pickle::new(), full: Vec::new(), current: Pickle::new(), terms: 0, most_terms };
    let entries = parts(value);
    let only_numbers = wanted == Wanted::Numbers;
    // Either all entries are in factors, or none is.
    let is_factored = wanted != Wanted::Quotients && entries.first().is_some_and(|entry| entry.products().is_some());
    if only_numbers && (is_factored || value.streamed_bytes().is_some()) {
        entries.iter().for_each(|_| packer.outline.push(NONE));
    } else if is_factored {
        entries.iter().filter_map(Value::products).try_for_each(|products| packer.products(products))?;
    } else {
        for some in entries.chunks(ENTRIES_AT_ONCE) {
            for quotient in engine.to_expressions(some)? {
                if only_numbers && !is_number(&quotient) {
                    packer.outline.push(NONE);
                } else {
                    packer.quotient(&quotient)?;
                }
            }
        }
    }
    Ok([packer.outline.finish()].into_iter().chain(packer.full).chain([packer.current.finish()]).collect())
}
