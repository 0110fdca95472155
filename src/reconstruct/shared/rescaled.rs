//! Some outputs of a black box, each times its powers of known factors.

use crate::kernel::{Batch, Instruction, LaneField, Node, Program, Tape};
use crate::poly::Poly;
use crate::reconstruct::power_table::PowerTable;
use crate::reconstruct::{BlackBox, Sampler};
use std::ops::Range;
use std::sync::Arc;

pub struct Source<'a> {
    pub inputs: &'a [Poly],
    pub whole: &'a Sampler<'a>,
    pub factors: &'a [Poly],
    /// By output, and then by factor. It is empty if there are no factors.
    pub powers: &'a [Vec<i32>],
}

/// A tape whose inputs are the outputs of another black box, and then the last inputs of that.
struct Continued<'a> {
    first: Arc<dyn BlackBox + 'a>,
    passed: Range<usize>,
    second: Tape,
}

impl<'a> Source<'a> {
    pub fn plain(inputs: &'a [Poly], whole: &'a Sampler<'a>) -> Self {
        Self { inputs, whole, factors: &[], powers: &[] }
    }

    /// For these outputs, in this order.
    pub fn sampler(&self, outputs: &[usize]) -> Sampler<'a> {
        let (first, count) = (self.whole.outputs() as u32, self.factors.len());
        // The table starts with one, the factors and their inverses.
        let mut table = PowerTable::new(2 * count);
        let mut entry = |output: usize| {
            let powers = self.powers.get(output).into_iter().flatten().enumerate();
            table.entry(powers.map(|(k, &power)| (if power < 0 { count + k } else { k }, power.unsigned_abs().into())))
        };
        let entries = Vec::from_iter(outputs.iter().map(|&output| entry(output)));
        let mut program = Program::default();
        let mut nodes = Vec::from_iter((0..=2 * count as u32).map(|k| program.push(Instruction::Input(first + k))));
        nodes[1 + count..].iter_mut().for_each(|node| *node = program.push(Instruction::MinusInverse(*node)));
        for pair in table.steps {
            nodes.push(program.sum(&[pair.map(|entry| nodes[entry as usize])]));
        }
        let product = |(&output, entry): (&usize, u32)| {
            let value = program.push(Instruction::Input(output as u32));
            program.sum(&[[value, nodes[entry as usize]]])
        };
        let products: Vec<Node> = outputs.iter().zip(entries).map(product).collect();
        let negatives = Vec::from_iter(self.factors.iter().map(|factor| -factor.clone()));
        let inputs = [self.inputs, &[Poly::one()], self.factors, &negatives].concat();
        let second = Tape::new(&program, &products);
        let black_box =
            Continued { first: self.whole.black_box.clone(), passed: self.inputs.len()..inputs.len(), second };
        Sampler::new(&inputs, Arc::new(black_box), &self.whole.runtime).drawing_from(self.whole)
    }
}

impl BlackBox for Continued<'_> {
    fn outputs(&self) -> usize {
        self.second.outputs()
    }

    fn cost(&self) -> f64 {
        self.first.cost() + self.second.cost()
    }

    fn scratch(&self) -> usize {
        self.first.scratch().max(self.second.scratch())
    }

    fn least_groups(&self) -> usize {
        self.first.least_groups().max(Tape::GROUPS)
    }

    fn wiring(&self) -> Vec<u32> {
        [self.first.wiring(), self.second.wiring()].concat()
    }

    fn evaluate(&self, field: &LaneField, batch: &mut Batch) {
        self.first.evaluate(field, batch);
        let lanes = batch.groups * field.simd().width();
        let passed = &batch.inputs.words()[self.passed.start * lanes..self.passed.end * lanes];
        let start = self.first.outputs() * lanes;
        batch.outputs.words_mut(start + passed.len())[start..].copy_from_slice(passed);
        std::mem::swap(&mut batch.inputs, &mut batch.outputs);
        self.second.run(field, batch);
    }
}
