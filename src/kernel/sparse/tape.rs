//! A straight-line program on lanes. A slot holds two vectors of residues in the halves of one, and is used again once
//! its value is dead, so that the live values stay in cache.

use super::program::{Instruction, Node, Program};
use crate::kernel::lanes::Lanes;
use crate::kernel::lanes::montgomery::{Montgomery, PRODUCTS_PER_FOLD, SHORT_PRODUCTS};
use crate::kernel::lanes::simd::on_lanes;
use crate::kernel::{Batch, LaneField};
use crate::rates::COST;

/// Steps of one kind that follow each other. A processor would mispredict the end of each sum if their lengths were mixed.
#[derive(Clone, Copy)]
struct Stretch {
    /// The products in each sum. Zero stands for inversions, of which none needs another, so that they share one.
    products: u32,
    steps: u32,
}

pub struct Tape {
    /// Each input's place in the batch, and its slot.
    pub inputs: Vec<[u32; 2]>,
    stretches: Vec<Stretch>,
    /// For each step the slot of its result, and then those of its operands.
    pub code: Vec<u32>,
    pub outputs: Vec<u32>,
    slots: usize,
    most_inversions: usize,
}

/// The steps that are no inputs: by the inversions that must come before, then by depth, and then by length.
fn schedule(program: &Program) -> Vec<(u64, u32, Node)> {
    const ROUND: u64 = 1 << 32;
    let mut times = vec![0; program.steps.len()];
    let mut order = Vec::with_capacity(times.len());
    for (node, step) in program.steps.iter().enumerate() {
        let ready = program.operands(node).iter().map(|&operand| times[operand as usize]).max().unwrap_or(0);
        let (time, products) = match step {
            Instruction::Input(_) => continue,
            Instruction::Sum(range) => (ready + 1, range.len() as u32),
            Instruction::MinusInverse(_) => ((ready / ROUND + 1) * ROUND, 0),
        };
        times[node] = time;
        order.push((time, products, node as Node));
    }
    order.sort_unstable();
    order
}

impl Tape {
    /// The vectors of points that one pass takes.
    pub const GROUPS: usize = 2;

    /// No sum is empty.
    pub fn new(program: &Program, outputs: &[Node]) -> Self {
        let mut uses = vec![0u32; program.steps.len()];
        let operands = (0..uses.len()).flat_map(|node| program.operands(node));
        operands.chain(outputs).for_each(|&node| uses[node as usize] += 1);
        let mut slot_of = vec![0; uses.len()];
        let mut inputs = Vec::new();
        for (node, step) in program.steps.iter().enumerate() {
            if let Instruction::Input(input) = step {
                slot_of[node] = inputs.len() as u32;
                inputs.push([*input, slot_of[node]]);
            }
        }
        let (mut slots, mut free) = (inputs.len() as u32, Vec::new());
        let (mut stretches, mut code) = (Vec::new(), Vec::with_capacity(uses.len() + 2 * program.products.len()));
        for alike in schedule(program).chunk_by(|a, b| a.1 == b.1 && (a.1 > 0 || a.0 == b.0)) {
            stretches.push(Stretch { products: alike[0].1, steps: alike.len() as u32 });
            for &(_, _, node) in alike {
                let start = code.len();
                code.push(0);
                for &operand in program.operands(node as usize) {
                    code.push(slot_of[operand as usize]);
                    uses[operand as usize] -= 1;
                    free.extend((uses[operand as usize] == 0).then_some(slot_of[operand as usize]));
                }
                code[start] = free.pop().unwrap_or_else(|| {
                    slots += 1;
                    slots - 1
                });
                slot_of[node as usize] = code[start];
            }
        }
        let inversions = stretches.iter().filter(|stretch| stretch.products == 0).map(|stretch| stretch.steps);
        Self {
            most_inversions: inversions.max().unwrap_or(0) as usize,
            outputs: outputs.iter().map(|&node| slot_of[node as usize]).collect(),
            slots: slots as usize,
            inputs,
            stretches,
            code,
        }
    }

    /// Vectors of scratch.
    pub fn scratch(&self) -> usize {
        self.slots + 2 * self.most_inversions
    }

    /// Multiply-adds for one lane.
    pub fn cost(&self) -> f64 {
        let rounds = self.stretches.iter().filter(|stretch| stretch.products == 0).count();
        COST.taped_word * (self.code.len() + self.outputs.len()) as f64 + COST.inversion * rounds as f64
    }

    /// A lane fails if it would invert zero.
    pub fn run(&self, field: &LaneField, batch: &mut Batch) {
        let groups = batch.groups;
        on_lanes!(field.simd(), V => {
                    let m = Montgomery::<V>::new(field);
                    let inputs = batch.inputs.vectors::<V>();
                    let outputs = batch.outputs.vectors_mut::<V>(self.outputs.len() * groups);
                    let (slots, spare) = batch.scratch.vectors_mut::<V>(self.scratch()).split_at_mut(self.slots);
                    for low in (0..groups).step_by(Self::GROUPS) {
                        let high = (low + 1).min(groups - 1);
                        for &[input, slot] in &self.inputs {
                            let first = input as usize * groups;
                            slots[slot as usize] = inputs[first + low].add(inputs[first + high].raised());
                        }
                        let mut code = &self.code[..];
                        for &Stretch { products, steps } in &self.stretches {
                            let words = (1 + 2 * products as usize).max(2);
                            let own = code.split_off(..words * steps as usize).expect("the stretches divide the code");
                            match products {
                                0 => {
                                    let failed = invert(&m, own.as_chunks().0, slots, spare);
                                    // A caller with more lanes than the mask has must see a failure in the outputs.
        for (lanes, group) in failed.into_iter().zip([low, high]) {
         batch.failed |= lanes.unbounded_shl((group * V::WIDTH) as u32);
        }
                                }
                                1 => add_up(&m, own, 3, slots),
                                2 => add_up(&m, own, 5, slots),
                                3 => add_up(&m, own, 7, slots),
                                _ => add_up(&m, own, words, slots),
                            }
                        }
                        for (output, &slot) in outputs.chunks_exact_mut(groups).zip(&self.outputs) {
                            [output[low], output[high]] = halves(slots[slot as usize]);
                        }
                    }
                })
    }
}

#[inline(always)]
fn halves<V: Lanes>(packed: V) -> [V; 2] {
    [packed.and(V::splat(u32::MAX.into())), packed.high()]
}

#[inline(always)]
fn products<V: Lanes>(a: V, b: V) -> [V; 2] {
    [a.mul_low(b), a.high().mul_low(b.high())]
}

/// For two sums below R·p.
#[inline(always)]
fn reduced<V: Lanes>(m: &Montgomery<V>, [low, high]: [V; 2]) -> V {
    let loose = m.reduce_into_halves(low, high);
    loose.min_halves(loose.sub_halves(m.moduli))
}

/// Sums that take so many words of code each.
#[inline(always)]
fn add_up<V: Lanes>(m: &Montgomery<V>, code: &[u32], words: usize, slots: &mut [V]) {
    for step in code.chunks_exact(words) {
        let mut sums = [V::zero(); 2];
        for pairs in step[1..].as_chunks::<2>().0.chunks(PRODUCTS_PER_FOLD) {
            for &[a, b] in pairs {
                let [low, high] = products(slots[a as usize], slots[b as usize]);
                sums = [sums[0].add(low), sums[1].add(high)];
            }
            if words / 2 > SHORT_PRODUCTS {
                sums = [m.fold(sums[0]), m.fold(sums[1])];
            }
        }
        slots[step[0] as usize] = reduced(m, sums);
    }
}

/// By Montgomery's trick. Returns the lanes of each half in which a value was zero.
#[inline(always)]
fn invert<V: Lanes>(m: &Montgomery<V>, steps: &[[u32; 2]], slots: &mut [V], spare: &mut [V]) -> [u64; 2] {
    let saved = &mut spare.as_chunks_mut::<2>().0[..steps.len()];
    let mut product = m.one.add(m.one.raised());
    for (saved, &[_, operand]) in saved.iter_mut().zip(steps) {
        *saved = [product, slots[operand as usize]];
        product = reduced(m, products(product, saved[1]));
    }
    let mut inverses = halves(product);
    let failed = [inverses[0].zero_lanes().into(), inverses[1].zero_lanes().into()];
    m.invert_all(&mut inverses, &mut [V::zero(); 2]);
    let mut inverse = m.neg(inverses[0]).add(m.neg(inverses[1]).raised());
    for (&[prefix, value], &[result, _]) in saved.iter().zip(steps).rev() {
        slots[result as usize] = reduced(m, products(inverse, prefix));
        inverse = reduced(m, products(inverse, value));
    }
    failed
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{MAX_WIDTH, Prime, Simd};

    const INPUTS: u32 = 5;

    fn random_program(random: &mut fastrand::Rng) -> Program {
        let mut program = Program { steps: (0..INPUTS).map(Instruction::Input).collect(), products: Vec::new() };
        for known in INPUTS..400 {
            let len = [0, 1, 2, 3, 4, 8, 9, 57, 130][random.usize(..9)];
            let pairs = Vec::from_iter((0..len).map(|_| [random.u32(..known), random.u32(..known)]));
            if len == 0 {
                program.push(Instruction::MinusInverse(random.u32(..known)))
            } else {
                program.sum(&pairs)
            };
        }
        program
    }

    fn naive(program: &Program, prime: Prime, inputs: &[u32]) -> Option<Vec<u32>> {
        let mut values: Vec<u32> = Vec::new();
        for step in &program.steps {
            let product = |&[a, b]: &[Node; 2]| prime.mul(values[a as usize], values[b as usize]);
            values.push(match step {
                Instruction::Input(input) => inputs[*input as usize],
                Instruction::Sum(range) => program.products_of(range).iter().fold(0, |a, b| prime.add(a, product(b))),
                Instruction::MinusInverse(a) => Some(prime.neg(prime.inv(values[*a as usize]))).filter(|&a| a != 0)?,
            });
        }
        Some(values)
    }

    /// Modulo the small prime many lanes fail.
    #[test]
    fn every_level_agrees_with_scalar_arithmetic() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut primes = Vec::from_iter(Prime::descending(1).take(MAX_WIDTH));
        primes[1] = Prime::new(101);
        for (simd, groups) in Simd::all().flat_map(|simd| [1, 2, 4].map(|groups| (simd, groups))) {
            let mut outputs = [399, 2, 300, 399, 77];
            let (program, _) = random_program(&mut random).pruned(&mut outputs);
            let lanes = groups * simd.width();
            let prime = |lane: usize| primes[lane % simd.width()];
            let point = |lane: usize| Vec::from_iter((0..INPUTS).map(|_| random.u32(..prime(lane).get())));
            let points = Vec::from_iter((0..lanes).map(point));
            let mut batch = Batch { groups, ..Batch::default() };
            for (place, word) in batch.inputs.words_mut(INPUTS as usize * lanes).iter_mut().enumerate() {
                *word = prime(place % lanes).montgomery(points[place % lanes][place / lanes]).into();
            }
            Tape::new(&program, &outputs).run(&LaneField::across(simd, &primes), &mut batch);
            for (lane, point) in points.iter().enumerate() {
                let expected = naive(&program, prime(lane), point)
                    .map(|values| outputs.map(|node| u64::from(prime(lane).montgomery(values[node as usize]))));
                let found = std::array::from_fn(|output| batch.outputs.words()[output * lanes + lane]);
                assert_eq!((batch.failed >> lane & 1 == 0).then_some(found), expected);
            }
        }
    }
}
