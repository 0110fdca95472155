//! A circuit's outputs as Laurent series in one variable. Each step becomes a step for each coefficient that is needed
//! of it, so the functions themselves are never found.

use super::{Circuit, Recorder};
use crate::field::{Element, Field};
use crate::kernel::{Instruction, Node};
use crate::poly::{Point, Poly, Var};
use crate::sys::checkpoint;
use crate::{Error, Result};

/// The most coefficients that are kept of one step.
pub const MAX_TERMS: usize = 1024;
const FIRST_TERMS: usize = 4;

/// It is known below the order `lowest + terms.len()`. The first term, if any is known, is not zero.
#[derive(Clone)]
pub struct Series<T> {
    pub lowest: i64,
    pub terms: Vec<T>,
}

impl<T: Copy> Series<T> {
    fn end(&self) -> i64 {
        self.lowest + self.terms.len() as i64
    }

    /// The pairs of terms whose orders have this sum.
    fn pairs<'a>(&'a self, other: &'a Self, order: i64) -> impl Iterator<Item = (T, T)> {
        let orders = self.lowest.max(order + 1 - other.end())..self.end().min(order + 1 - other.lowest);
        orders.map(move |own| {
            (self.terms[(own - self.lowest) as usize], other.terms[(order - own - other.lowest) as usize])
        })
    }
}

/// The coefficients of so many powers of a variable, from the lowest that occurs.
fn coefficients(poly: &Poly, var: Var, len: usize) -> Series<Poly> {
    let lowest = poly.monomial_content().into_iter().find(|power| power.0 == var).map_or(0, |power| power.1);
    let coefficient = |exponent: u64| {
        poly.map_terms(|coefficient, powers| {
            let own = powers.iter().position(|power| power.0 == var).map_or(0, |place| powers.remove(place).1);
            if own == exponent { coefficient.clone() } else { Default::default() }
        })
    };
    Series { lowest: lowest as i64, terms: (lowest..).take(len).map(coefficient).collect() }
}

impl Circuit {
    /// Each step's series at a point, from this many terms of each input. `None` if a divisor has none left.
    fn series_by<F: Field>(&self, point: &Point<F>, var: Var, len: usize) -> Option<Vec<Series<F::Element>>> {
        let field = point.field;
        let mut all: Vec<Series<F::Element>> = Vec::with_capacity(self.program.steps.len());
        for step in &self.program.steps {
            checkpoint();
            let Series { lowest, mut terms } = match step {
                Instruction::Input(input) => {
                    let Series { lowest, terms } = coefficients(&self.inputs[*input as usize], var, len);
                    Series { lowest, terms: terms.iter().map(|term| point.poly(term)).collect() }
                }
                Instruction::Sum(range) => {
                    let pairs = self.program.products_of(range).iter().map(|pair| pair.map(|node| &all[node as usize]));
                    let lowest = pairs.clone().map(|[a, b]| a.lowest + b.lowest).min()?;
                    let end = pairs.clone().map(|[a, b]| (a.end() + b.lowest).min(a.lowest + b.end())).min()?;
                    let term = |order: i64| field.dot_of(pairs.clone().flat_map(|[a, b]| a.pairs(b, order)));
                    Series { lowest, terms: (lowest..end).map(term).collect() }
                }
                Instruction::MinusInverse(node) => {
                    let Series { lowest, terms: given } = &all[*node as usize];
                    let mut terms = vec![field.neg(field.inv(*given.first()?))];
                    while terms.len() < given.len() {
                        let sum = field.dot_of(given[1..].iter().copied().zip(terms.iter().rev().copied()));
                        terms.push(field.mul(sum, terms[0]));
                    }
                    Series { lowest: -lowest, terms }
                }
            };
            let zeros = terms.iter().take_while(|term| term.is_zero()).count();
            terms.drain(..zeros);
            all.push(Series { lowest: lowest + zeros as i64, terms });
        }
        Some(all)
    }

    /// Each step's series at a point, with enough terms to know the outputs up to an order.
    pub fn series_at<F: Field>(
        &self,
        point: &Point<F>,
        var: Var,
        order: i64,
        budget: f64,
    ) -> Result<Vec<Series<F::Element>>> {
        let mut len = FIRST_TERMS;
        while len <= MAX_TERMS && (self.program.steps.len() * len * size_of::<F::Element>()) as f64 <= budget {
            let all = self.series_by(point, var, len);
            let lacking =
                |all: &Vec<Series<_>>| self.outputs.iter().map(|&node| order + 1 - all[node as usize].end()).max();
            match all.as_ref().map(|all| lacking(all).unwrap_or(0)) {
                Some(..=0) => return Ok(all.unwrap_or_default()),
                Some(lacking) => len += lacking as usize,
                None => len *= 2,
            }
        }
        Err(Error::limit(format!("the series need over {MAX_TERMS} terms on the way, or more than the memory budget")))
    }

    /// The coefficients of the outputs up to an order, each with its output and its own order. The `known` series are
    /// those at a random point.
    pub fn expanded<T: Copy>(
        &self,
        var: Var,
        order: i64,
        known: &[Series<T>],
        mut recorder: Recorder,
    ) -> Result<(Self, Vec<(usize, i64)>)> {
        let mut all: Vec<Series<Option<Node>>> = Vec::with_capacity(known.len());
        let present = |(a, b): (Option<Node>, Option<Node>)| Some([a?, b?]);
        for ((step, &Series { lowest, .. }), highest) in
            self.program.steps.iter().zip(known).zip(self.needed_orders(order, known))
        {
            recorder.require_room()?;
            let len = highest.saturating_sub(lowest - 1).max(0) as usize;
            let terms = match step {
                _ if len == 0 => Vec::new(),
                Instruction::Input(input) => {
                    let terms = coefficients(&self.inputs[*input as usize], var, len).terms;
                    terms.into_iter().map(|term| recorder.input(term)).collect()
                }
                Instruction::Sum(range) => {
                    let pairs = self.program.products_of(range).iter().map(|pair| pair.map(|node| &all[node as usize]));
                    let products =
                        |order: i64| pairs.clone().flat_map(move |[a, b]| a.pairs(b, order)).filter_map(present);
                    (lowest..=highest).map(|order| recorder.sum(&Vec::from_iter(products(order)))).collect()
                }
                Instruction::MinusInverse(node) => {
                    let given = &all[*node as usize].terms;
                    let mut terms = vec![given[0].map(|first| recorder.minus_inverse(first))];
                    while terms.len() < len {
                        let pairs = given[1..].iter().copied().zip(terms.iter().rev().copied());
                        let sum = recorder.sum(&Vec::from_iter(pairs.filter_map(present)));
                        terms.push(present((sum, terms[0])).map(|[a, b]| recorder.product(a, b)));
                    }
                    terms
                }
            };
            all.push(Series { lowest, terms });
        }
        let of_output = |(output, &node): (usize, &Node)| {
            let Series { lowest, terms } = &all[node as usize];
            (*lowest..=order).zip(terms).filter_map(move |(order, term)| Some(((*term)?, (output, order))))
        };
        let (outputs, places) = self.outputs.iter().enumerate().flat_map(of_output).unzip();
        Ok((recorder.finish(outputs), places))
    }

    /// The highest order that is needed of each step.
    fn needed_orders<T>(&self, order: i64, known: &[Series<T>]) -> Vec<i64> {
        let lowest = |node: Node| known[node as usize].lowest;
        let mut needed = vec![i64::MIN; known.len()];
        self.outputs.iter().for_each(|&node| needed[node as usize] = order);
        for (node, step) in self.program.steps.iter().enumerate().rev() {
            let highest = needed[node];
            let mut need = |operand: Node, order: i64| needed[operand as usize] = needed[operand as usize].max(order);
            match step {
                _ if highest < known[node].lowest => {}
                Instruction::Input(_) => {}
                Instruction::Sum(range) => {
                    for &[a, b] in self.program.products_of(range) {
                        need(a, highest - lowest(b));
                        need(b, highest - lowest(a));
                    }
                }
                Instruction::MinusInverse(operand) => need(*operand, highest + 2 * lowest(*operand)),
            }
        }
        needed
    }

    /// The outputs at a point, by plain arithmetic. `None` at a zero divisor.
    pub fn at<F: Field>(&self, point: &Point<F>) -> Option<Vec<F::Element>> {
        let field = point.field;
        let mut values: Vec<F::Element> = Vec::with_capacity(self.program.steps.len());
        for step in &self.program.steps {
            let pair = |&[a, b]: &[Node; 2]| (values[a as usize], values[b as usize]);
            values.push(match step {
                Instruction::Input(input) => point.poly(&self.inputs[*input as usize]),
                Instruction::Sum(range) => field.dot_of(self.program.products_of(range).iter().map(pair)),
                Instruction::MinusInverse(node) => field.div(field.neg(field.one()), values[*node as usize])?,
            });
        }
        Some(self.outputs.iter().map(|&node| values[node as usize]).collect())
    }
}
