//! The coefficients of linear equations, read off their formulas without multiplying anything out.

use crate::formula::{Builder, Signed, Step};
use std::collections::BTreeMap;

pub struct LinearForms {
    /// By step, the place of the unknown that it is.
    places: Vec<Option<u32>>,
    has_unknown: Vec<bool>,
    /// By step, its value where all the unknowns are zero.
    at_zero: Vec<Signed>,
}

impl LinearForms {
    /// For the steps so far, which call no function.
    pub fn new(unknowns: &[Signed], builder: &mut Builder) -> Self {
        let len = builder.formula.steps.len();
        let mut forms = Self { places: vec![None; len], has_unknown: Vec::new(), at_zero: Vec::new() };
        unknowns.iter().zip(0..).for_each(|(unknown, place)| forms.places[unknown.step()] = Some(place));
        for index in 0..len {
            let step = builder.formula.steps[index].clone();
            let has_unknown = forms.places[index].is_some()
                || step.operands().iter().any(|operand| forms.has_unknown[operand.step()]);
            let at_zero = match step {
                _ if !has_unknown => Signed::of(index),
                Step::Sum([a, b]) => builder.sum(forms.constant(a), forms.constant(b)),
                Step::Product([a, b]) => builder.product(forms.constant(a), forms.constant(b)),
                Step::Quotient([a, b]) => builder.quotient(forms.constant(a), b),
                _ => Signed::ZERO,
            };
            forms.has_unknown.push(has_unknown);
            forms.at_zero.push(at_zero);
        }
        forms
    }

    pub fn constant(&self, form: Signed) -> Signed {
        self.at_zero[form.step()].negated_if(form.is_negative())
    }

    /// By the place of the unknown; `None` if the form is not linear. As in reverse differentiation, each step hands its
    /// factor on to its operands.
    pub fn coefficients(&self, form: Signed, builder: &mut Builder) -> Option<Vec<(u32, Signed)>> {
        let mut open: BTreeMap<usize, Vec<Signed>> = BTreeMap::new();
        let has_unknown = |operand: Signed| self.has_unknown[operand.step()];
        let hand_on = |open: &mut BTreeMap<usize, Vec<Signed>>, operand: Signed, factor: Signed| {
            if has_unknown(operand) {
                open.entry(operand.step()).or_default().push(factor.negated_if(operand.is_negative()));
            }
        };
        hand_on(&mut open, form, Signed::ONE);
        let mut row = Vec::new();
        while let Some((index, factors)) = open.pop_last() {
            let factor = builder.sum_of(factors);
            match builder.formula.steps[index] {
                Step::Variable(_) => row.push((self.places[index]?, factor)),
                Step::Sum(pair) => pair.into_iter().for_each(|operand| hand_on(&mut open, operand, factor)),
                Step::Product([a, b]) if !has_unknown(a) => hand_on(&mut open, b, builder.product(factor, a)),
                Step::Product([a, b]) if !has_unknown(b) => hand_on(&mut open, a, builder.product(factor, b)),
                Step::Quotient([a, b]) if !has_unknown(b) => hand_on(&mut open, a, builder.quotient(factor, b)),
                _ => return None,
            }
        }
        row.retain(|entry| entry.1 != Signed::ZERO);
        row.sort_unstable();
        Some(row)
    }
}
