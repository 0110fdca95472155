//! Which steps of a formula are statements of their own, and where their values are kept.

use super::Formula;

pub struct Schedule {
    /// The steps that are statements, in order. Any other is written where it is used.
    pub statements: Vec<usize>,
    /// By step. No statement writes a slot that it reads.
    pub slots: Vec<Option<u32>>,
    pub slot_count: usize,
}

impl Schedule {
    /// Each value that is used twice gets a slot of its own, and so does each that has over `most_inlined` operations.
    pub fn new(formula: &Formula, most_inlined: usize) -> Self {
        let mut uses = vec![0u32; formula.steps.len()];
        let operands = formula.steps.iter().flat_map(|step| step.operands());
        operands.chain(&formula.outputs).for_each(|operand| uses[operand.step()] += 1);
        let mut schedule = Self { statements: Vec::new(), slots: vec![None; uses.len()], slot_count: 0 };
        let mut sizes = vec![0; uses.len()];
        for (index, step) in formula.steps.iter().enumerate().filter(|step| step.1.is_operation()) {
            let size = 1 + step.operands().iter().map(|operand| sizes[operand.step()]).sum::<usize>();
            if uses[index] > 1 || size > most_inlined {
                schedule.slots[index] = Some(schedule.statements.len() as u32);
                schedule.statements.push(index);
            } else {
                sizes[index] = size;
            }
        }
        Self { slot_count: schedule.statements.len(), ..schedule }
    }

    /// The same statements in as few slots as they need. The outputs are read after the last statement.
    pub fn with_reuse(mut self, formula: &Formula) -> Self {
        // By step, the statement in which it is last read.
        let mut last_reads = vec![0; formula.steps.len()];
        formula.outputs.iter().for_each(|output| last_reads[output.step()] = usize::MAX);
        for (index, step) in formula.steps.iter().enumerate().rev() {
            let time = if self.slots[index].is_some() { index } else { last_reads[index] };
            for operand in step.operands() {
                last_reads[operand.step()] = last_reads[operand.step()].max(time);
            }
        }
        let mut ends = Vec::from_iter(self.statements.iter().map(|&step| (last_reads[step], step)));
        ends.sort_unstable();
        let (mut ends, mut free) = (ends.into_iter().peekable(), Vec::new());
        self.slot_count = 0;
        for &statement in &self.statements {
            while let Some((_, step)) = ends.next_if(|end| end.0 < statement) {
                free.extend(self.slots[step]);
            }
            self.slot_count += usize::from(free.is_empty());
            self.slots[statement] = free.pop().or(Some(self.slot_count as u32 - 1));
        }
        self
    }
}
