//! Straight-line programs: sums of products and inversions, in an order in which each step uses only earlier ones.

use std::ops::Range;

/// A step's place in its program, which stands for its value.
pub type Node = u32;

#[derive(Clone)]
pub enum Instruction {
    Input(u32),
    /// Σ a·b over these of the program's products.
    Sum(Range<u32>),
    /// −1/a. With it an elimination needs no subtraction.
    MinusInverse(Node),
}

#[derive(Clone, Default)]
pub struct Program {
    pub steps: Vec<Instruction>,
    pub products: Vec<[Node; 2]>,
}

impl Program {
    pub fn push(&mut self, step: Instruction) -> Node {
        self.steps.push(step);
        self.steps.len() as Node - 1
    }

    pub fn sum(&mut self, products: &[[Node; 2]]) -> Node {
        let start = self.products.len() as u32;
        self.products.extend(products);
        self.push(Instruction::Sum(start..self.products.len() as u32))
    }

    pub fn products_of(&self, range: &Range<u32>) -> &[[Node; 2]] {
        &self.products[range.start as usize..range.end as usize]
    }

    pub fn operands(&self, node: usize) -> &[Node] {
        match &self.steps[node] {
            Instruction::Input(_) => &[],
            Instruction::Sum(range) => self.products_of(range).as_flattened(),
            Instruction::MinusInverse(operand) => std::slice::from_ref(operand),
        }
    }

    /// Without the steps that no output needs. The outputs get their new places. The inputs that are left are
    /// numbered anew, and the second result has their old numbers.
    pub fn pruned(&self, outputs: &mut [Node]) -> (Self, Vec<u32>) {
        let mut is_needed = vec![false; self.steps.len()];
        outputs.iter().for_each(|&node| is_needed[node as usize] = true);
        for node in (0..self.steps.len()).rev() {
            if is_needed[node] {
                self.operands(node).iter().for_each(|&operand| is_needed[operand as usize] = true);
            }
        }
        let (mut pruned, mut inputs) = (Self::default(), Vec::new());
        let mut places = vec![0; self.steps.len()];
        for (node, step) in self.steps.iter().enumerate().filter(|&(node, _)| is_needed[node]) {
            let moved = |operand: Node| places[operand as usize];
            let step = match step {
                Instruction::Input(input) => {
                    inputs.push(*input);
                    Instruction::Input(inputs.len() as u32 - 1)
                }
                Instruction::Sum(range) => {
                    let start = pruned.products.len() as u32;
                    pruned.products.extend(self.products_of(range).iter().map(|pair| pair.map(moved)));
                    Instruction::Sum(start..pruned.products.len() as u32)
                }
                Instruction::MinusInverse(operand) => Instruction::MinusInverse(moved(*operand)),
            };
            places[node] = pruned.push(step);
        }
        outputs.iter_mut().for_each(|node| *node = places[*node as usize]);
        (pruned, inputs)
    }
}
