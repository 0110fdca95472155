//! The least polynomial in one variable that an ideal holds.
//!
//! Each power of the variable is reduced by the basis and by the lower powers. Further columns, the *tags*, keep account of the
//! polynomial that a remainder stands for. Once only they are left, it is in the ideal.

use super::Ideal;
use super::monomial::{Id, Monomials};
use super::record::Row;
use crate::field::{Element, Field};
use crate::kernel::Replay;
use crate::store::Stored;
use crate::store::record::{Reader, Writer};
use rustc_hash::FxHashMap;

/// How a minimal polynomial follows from the generators.
pub struct Trace {
    /// Its inputs are the generators' terms, and then one. Its output is the polynomial, up to a factor.
    pub replay: Replay,
    /// Of that polynomial's terms.
    pub exponents: Vec<usize>,
}

/// A monomial, or else the exponent of a tag.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Term {
    is_tag: bool,
    number: u32,
}

crate::store::stored_by_fields!(Term { is_tag, number });

pub struct Powers<E> {
    /// By column.
    terms: Vec<Term>,
    /// They clear the monomials that the basis divides.
    rules: Vec<Row<E>>,
    remainders: Vec<Row<E>>,
}

impl<E> Default for Powers<E> {
    fn default() -> Self {
        Self { terms: Vec::new(), rules: Vec::new(), remainders: Vec::new() }
    }
}

impl<E: Stored> Stored for Powers<E> {
    fn write(&self, out: &mut Writer) {
        self.terms.write(out);
        self.rules.write(out);
        self.remainders.write(out);
    }

    fn read(input: &mut Reader) -> Option<Self> {
        Some(Self { terms: Stored::read(input)?, rules: Stored::read(input)?, remainders: Stored::read(input)? })
    }
}

impl<F: Field<Element: Stored>> Ideal<F> {
    /// It is monic, and given from its lowest coefficient. There must be one.
    pub fn minimal_polynomial(&mut self, variable: usize) -> Option<(Vec<F::Element>, Trace)> {
        let mut columns = FxHashMap::from_iter(self.powers.terms.iter().copied().zip(0..));
        let mut column = |term: Term, terms: &mut Vec<Term>| {
            *columns.entry(term).or_insert_with(|| {
                terms.push(term);
                terms.len() as u32 - 1
            })
        };
        let of_monomial = |number: Id| Term { is_tag: false, number };
        loop {
            let Self { field, basis, record, powers: Powers { terms, remainders, .. }, .. } = self;
            let (field, known) = (*field, terms.len());
            let power = match remainders.last() {
                None => record.ones(
                    field,
                    [of_monomial(Monomials::ONE), Term { is_tag: true, number: 0 }]
                        .map(|term| column(term, terms))
                        .into(),
                ),
                Some(last) => last.moved(last.columns.iter().map(|&before| {
                    let Term { is_tag, number } = terms[before as usize];
                    let number = if is_tag { number + 1 } else { basis.monomials.times_variable(number, variable) };
                    column(Term { is_tag, number }, terms)
                })),
            };
            let new = terms[known..].iter().filter(|term| !term.is_tag).map(|term| term.number);
            let divisible = Vec::from_iter(new.filter(|&monomial| basis.divisor(monomial).is_some()));
            let rules = self.rules(&divisible)?;

            let Self { record, powers: Powers { terms, rules: all_rules, remainders }, .. } = self;
            all_rules.extend(
                rules.iter().map(|rule| rule.moved(rule.columns.iter().map(|&id| column(of_monomial(id), terms)))),
            );
            let mut remainder = record.begin(field, &power, terms.len());
            record.clear(field, &mut remainder, all_rules.iter().chain(&*remainders));
            let (tags, monomials): (Vec<u32>, Vec<u32>) =
                (0..terms.len() as u32).partition(|&k| terms[k as usize].is_tag);
            let order = monomials.into_iter().chain(tags.into_iter().rev());
            let row = record.finish(field, remainder, order).expect("the highest tag stays");
            if terms[row.lead() as usize].is_tag {
                let exponents = Vec::from_iter(row.columns.iter().map(|&tag| terms[tag as usize].number as usize));
                let mut coefficients = vec![Element::ZERO; exponents[0] + 1];
                exponents.iter().zip(&row.values[..]).for_each(|(&exponent, &value)| coefficients[exponent] = value);
                self.powers = Powers::default();
                return Some((coefficients, Trace { replay: self.record.replay([], &[row.poly]), exponents }));
            }
            remainders.push(row);
            self.offer_snapshot();
        }
    }
}
