//! Sparse elimination on the entries themselves. It is the fastest way while they stay short, and it gives up when
//! another way would cost less.

use crate::domain::{Context, Domain};
use crate::integer::Rational;
use crate::matrix::{
    ActivePart, Arithmetic, Markowitz, Members, Peeling, Pivot, Rules, SparseForm, SparseMatrix, peel,
};
use crate::poly::{Fraction, Names, Poly};
use crate::sys::checkpoint;
use crate::sys::parallel::*;
use crate::{Error, Result};
use std::cell::{Cell, RefCell};
use std::time::Instant;

/// The clock is read once in so many words of results.
const WORDS_PER_READING: usize = 256;

/// When to give up.
#[derive(Clone, Copy)]
pub struct Patience {
    pub seconds: f64,
    /// More for each word of the longest value so far, since a modular method would need a point or a prime for it.
    pub seconds_per_word: f64,
    /// And more for each word of all the values so far.
    pub seconds_per_word_made: f64,
    pub most_words: usize,
}

impl Patience {
    pub const ENDLESS: Self =
        Self { seconds: f64::INFINITY, seconds_per_word: 0.0, seconds_per_word_made: 0.0, most_words: usize::MAX };
}

/// Rational functions over a context's domain.
pub struct ExactValues<'a> {
    /// Results are in its normal form, and values too if it has relations. It lacks those if results keep their
    /// denominators.
    normal: Domain,
    /// The whole domain, if a value that is not written as zero may vanish there.
    relations: Option<&'a Domain>,
    budget: f64,
    patience: Patience,
    start: Instant,
    longest: Cell<usize>,
    made: Cell<usize>,
    unclocked: Cell<usize>,
    failure: RefCell<Option<Error>>,
}

impl<'a> ExactValues<'a> {
    pub fn new(names: &Names, patience: Patience, context: &'a Context) -> Self {
        let domain = context.domain.as_deref();
        let relations = domain.filter(|domain| domain.keeps_denominators());
        let rationals = || Domain::new(names.clone(), None, context.memory);
        Self {
            normal: domain.map_or_else(rationals, |domain| domain.restricted(|_| relations.is_none())),
            relations,
            budget: context.memory,
            patience,
            start: Instant::now(),
            longest: Cell::new(0),
            made: Cell::new(0),
            unclocked: Cell::new(0),
            failure: RefCell::new(None),
        }
    }

    /// `None` if it gives up.
    pub fn form(self, matrix: &SparseMatrix<Fraction>, sides: usize) -> Result<Option<SparseForm<Fraction>>> {
        let eliminate = |matrix, ordered_from| self.pivots(matrix, ordered_from);
        let form = SparseForm::new(self.in_form(matrix), sides, &&self, &eliminate, self.budget);
        let Self { normal, failure, .. } = self;
        let mut form = failure.into_inner().map_or(Ok(form), Err)?;
        if let Some(SparseForm { entries, .. }) =
            form.as_mut().filter(|_| normal.field.is_some() && normal.relations.is_empty())
        {
            let entries = Vec::from_iter(entries.rows.iter_mut().flatten()).into_par_iter();
            entries.try_for_each(|(_, entry)| normal.normal(std::mem::take(entry)).map(|value| *entry = value))?;
        }
        Ok(form)
    }

    /// `None` if it gives up.
    pub fn rank(self, matrix: &SparseMatrix<Fraction>) -> Result<Option<usize>> {
        let rank = self.pivots(self.in_form(matrix), usize::MAX).map(|pivots| pivots.len());
        self.failure.into_inner().map_or(Ok(rank), Err)
    }

    /// How many rows and columns go with pivots that are rational numbers and add no entries, and the other lines that
    /// are not zero.
    pub fn without_units(self, matrix: &SparseMatrix<Fraction>) -> Result<(usize, SparseMatrix<Fraction>)> {
        let peeled = peel(self.in_form(matrix), &&self, false, f64::INFINITY);
        let (count, mut rest) = peeled.map_or_else(|| (0, matrix.clone()), |(steps, rest)| (steps.len(), rest));
        for _ in 0..2 {
            rest.rows.retain(|row| !row.is_empty());
            rest = rest.transposed();
        }
        self.failure.into_inner().map_or(Ok((count, rest)), Err)
    }

    fn in_form(&self, matrix: &SparseMatrix<Fraction>) -> SparseMatrix<Fraction> {
        matrix.filter_map(|entry| self.unless_failed(self.normalised(entry.clone())).filter(|entry| !entry.is_zero()))
    }

    fn pivots(&self, matrix: SparseMatrix<Fraction>, ordered_from: usize) -> Option<Vec<Pivot<&Self>>> {
        let rules = Rules { ordered_from, ..Rules::SPARSE };
        Some(Markowitz::by(rules, matrix, self, &|growth| growth.bytes <= self.budget)?.pivots)
    }

    fn unless_failed<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.failure.replace(Some(error))).ok()
    }

    fn normalised(&self, value: Fraction) -> Result<Fraction> {
        let value = match (self.normal.field, self.normal.relations.is_empty()) {
            (None, true) if value.factors().iter().all(|factor| factor.1 > 0) => value,
            (None, true) => value.reduced()?,
            (Some(field), true) => {
                value.clone().reduced_modulo(field)?.map_or_else(|| self.normal.normal(value), Ok)?
            }
            (_, false) => self.normal.normal(value)?,
        };
        match self.relations {
            Some(domain) if !value.factors().is_empty() && domain.vanishes(&value)? => Ok(Fraction::ZERO),
            _ => Ok(value),
        }
    }

    /// The value in its form, unless patience has run out.
    fn finished(&self, value: Result<Fraction>) -> Option<Fraction> {
        let value = self.unless_failed(value.and_then(|value| self.normalised(value)))?;
        let words = <&Self>::words(&value);
        self.longest.set(self.longest.get().max(words));
        self.made.set(self.made.get() + words);
        self.unclocked.set(self.unclocked.get() + 1 + words);
        if self.unclocked.get() >= WORDS_PER_READING {
            self.unclocked.set(0);
            checkpoint();
            let allowed = self.patience.seconds
                + self.patience.seconds_per_word * self.longest.get() as f64
                + self.patience.seconds_per_word_made * self.made.get() as f64;
            (self.start.elapsed().as_secs_f64() <= allowed).then_some(())?;
        }
        (words <= self.patience.most_words).then_some(value)
    }
}

impl Arithmetic for &ExactValues<'_> {
    type Value = Fraction;

    const NOUGHT: Fraction = Fraction::ZERO;

    fn unit(&self) -> Fraction {
        Fraction::ONE
    }

    fn is_nought(value: &Fraction) -> bool {
        value.is_zero()
    }

    fn words(value: &Fraction) -> usize {
        let of_number = |number: &Rational| (number.numerator().bits() + number.denominator().bits()) as usize / 64;
        let of_factor = |factor: &Poly| factor.len() * (1 + factor.max_bits() as usize / 64);
        let of_factors: usize = value.factors().iter().map(|factor| of_factor(&factor.0)).sum();
        of_number(value.constant()) + value.monomial().len() + of_factors
    }

    fn negated(&self, value: Fraction) -> Fraction {
        -value
    }

    fn reciprocal(&self, value: &Fraction) -> Option<Fraction> {
        // Under the user's own relations a pivot may be a zero divisor, which is an error.
        if let Some(domain) = self.relations.filter(|domain| !domain.stated.is_empty()) {
            self.unless_failed(domain.reciprocal(value))?;
        }
        self.finished(Ok(value.clone().pow(-1)))
    }

    fn product(&self, a: &Fraction, b: &Fraction) -> Option<Fraction> {
        self.finished(Ok(a.clone().times(b.clone())))
    }

    fn minus_product(&self, a: Fraction, b: &Fraction, c: &Fraction) -> Option<Fraction> {
        if let (Some(a), Some(b), Some(c)) = (a.as_constant(), b.as_constant(), c.as_constant()) {
            return self.finished(Ok((a + &-(b * c)).into()));
        }
        self.finished(Fraction::sum(vec![a, -b.clone().times(c.clone())], self.budget))
    }
}

impl Peeling for &ExactValues<'_> {
    fn pivot(&self, members: &Members<Self>, active: &ActivePart<Self>) -> Option<(u32, Fraction)> {
        let numbers = members.iter().filter(|member| member.1.as_constant().is_some());
        let adds_none = |len: usize| (len - 1) * (members.len() - 1) < len + members.len();
        numbers.min_by_key(|member| active.row_len(member.0)).filter(|best| adds_none(active.row_len(best.0))).cloned()
    }

    fn ratio(&self, member: &Fraction, pivot: &Fraction) -> Option<Fraction> {
        self.finished(Ok(member.clone().over(pivot.clone())))
    }
}
