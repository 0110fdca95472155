//! A formula for numbers, run in floating point on many points at once.

use super::{AT_LEAST_ONE, Formula, PI, Schedule, Signed, Step, UNIT};
use crate::integer::{Rational, power_of_two};
use num_complex::Complex64;
use num_traits::ToPrimitive;
use std::ops::{Add, Mul, Neg, Sub};

/// Each instruction works on so many points, which repays its decoding and keeps the slots in the first cache.
const BLOCK: usize = 64;
/// Up to so many points go one at a time.
const FEW_POINTS: usize = 6;
/// A quotient of long integers is taken to so many bits before it is rounded.
const QUOTIENT_BITS: i64 = 80;

/// The nearest float, or an infinite or a subnormal one beyond their range.
pub fn to_float(number: &Rational) -> f64 {
    let (above, below) = (number.numerator(), number.denominator());
    if let Some(integer) = above.small().filter(|_| below.is_one()) {
        return integer as f64;
    }
    let shift = QUOTIENT_BITS + below.bits() as i64 - above.bits() as i64;
    let quotient = (&*above.big() << shift.max(0)) / (&*below.big() << (-shift).max(0));
    quotient.to_f64().unwrap_or(f64::NAN) * power_of_two(-shift / 2) * power_of_two(-shift - -shift / 2)
}

pub trait Float:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    /// What its functions work on.
    type Argument: Into<Self> + From<Self>;

    fn over(self, divisor: Self) -> Self;

    /// It ignores the arguments that it does not take.
    fn function(name: &str) -> fn(Self::Argument, Self::Argument) -> Self::Argument;

    /// About its magnitude, as far as that limits its range.
    fn size(self) -> f64;

    /// The product, or NaN if it leaves the range, since a later step could hide a zero or an infinity.
    #[inline]
    fn times(self, other: Self) -> Self {
        let is_ordinary = |value: Self| (value.size() >= f64::MIN_POSITIVE) & (value.size() <= f64::MAX);
        let product = self * other;
        if is_ordinary(self) & is_ordinary(other) & !is_ordinary(product) { f64::NAN.into() } else { product }
    }
}

/// The functions that real and complex numbers name alike, after those `$own` to one kind.
macro_rules! functions {
    ($name:expr, $($own:tt)*) => {
        match $name {
            $($own)*
            PI => |_, _| std::f64::consts::PI.into(),
            "exp" => |x, _| x.exp(),
            "sin" => |x, _| x.sin(),
            "cos" => |x, _| x.cos(),
            "tan" => |x, _| x.tan(),
            "sinh" => |x, _| x.sinh(),
            "cosh" => |x, _| x.cosh(),
            "tanh" => |x, _| x.tanh(),
            "asin" => |x, _| x.asin(),
            "acos" => |x, _| x.acos(),
            "atan" => |x, _| x.atan(),
            "asinh" => |x, _| x.asinh(),
            "acosh" => |x, _| x.acosh(),
            "atanh" => |x, _| x.atanh(),
            _ => |_, _| f64::NAN.into(),
        }
    };
}

impl Float for f64 {
    type Argument = Self;

    #[inline]
    fn size(self) -> f64 {
        self.abs()
    }

    #[inline]
    fn over(self, divisor: Self) -> Self {
        self / divisor
    }

    fn function(name: &str) -> fn(Self, Self) -> Self {
        functions!(name,
            "sqrt" => |x, _| x.sqrt(),
            "log" => |x, _| x.ln(),
            "abs" => |x, _| x.abs(),
            "Pow" => f64::powf,
            "atan2" => f64::atan2,
            AT_LEAST_ONE => |x, _| x.abs().max(1.0),
        )
    }
}

/// Adding zero turns an imaginary part of −0 into +0, which is the principal side of the cut.
fn on_upper_side(x: Complex64) -> Complex64 {
    x + Complex64::ZERO
}

impl Float for Complex64 {
    type Argument = Self;

    #[inline]
    fn size(self) -> f64 {
        self.l1_norm()
    }

    /// The divisor is scaled first, since its square may overflow.
    #[inline]
    fn over(self, divisor: Self) -> Self {
        let scale = divisor.re.abs().max(divisor.im.abs()).recip();
        self * scale / (divisor * scale)
    }

    fn function(name: &str) -> fn(Self, Self) -> Self {
        functions!(name,
            UNIT => |_, _| Complex64::I,
            "sqrt" => |x, _| on_upper_side(x).sqrt(),
            "log" => |x, _| on_upper_side(x).ln(),
            "abs" => |x, _| x.norm().into(),
            "Pow" => |x, y| if x == Complex64::ZERO { 0f64.powf(y.re).into() } else { on_upper_side(x).powc(y) },
            "atan2" => |y, x| y.re.atan2(x.re).into(),
            AT_LEAST_ONE => |x, _| x.norm().max(1.0).into(),
        )
    }
}

#[derive(Clone, Copy)]
enum Source {
    Slot(u32),
    Constant(f64),
}

#[derive(Clone, Copy)]
enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// By its place among the functions, with whether each argument is negated.
    Call(u8, [bool; 2]),
}

struct Instruction {
    operation: Operation,
    target: u32,
    sources: [Source; 2],
}

/// The variables take the first slots.
pub struct FloatProgram {
    instructions: Vec<Instruction>,
    functions: Vec<String>,
    outputs: Vec<(Source, bool)>,
    slot_count: usize,
}

impl Formula {
    /// Whether it has the imaginary unit, or a constant that is not real, as the root of 1 − √2 is.
    pub fn is_complex(&self) -> bool {
        let mut is_constant = Vec::new();
        for step in &self.steps {
            let has_constants = step.operands().iter().all(|operand| is_constant[operand.step()]);
            is_constant.push(has_constants && !matches!(step, Step::Variable(_)));
        }
        let calls =
            (0..self.steps.len()).filter(|&step| is_constant[step] && matches!(self.steps[step], Step::Call(_)));
        let constants = self.restricted_to(&Vec::from_iter(calls.map(Signed::of)));
        FloatProgram::new(&constants).run(1, |_, _| 0f64, 0).into_iter().any(f64::is_nan)
    }
}

impl FloatProgram {
    /// The formula has no powers.
    pub fn new(formula: &Formula) -> Self {
        let (schedule, first) = (Schedule::new(formula, 0).with_reuse(formula), formula.variables.len() as u32);
        let slot = |step: usize| first + schedule.slots[step].expect("each operation is a statement");
        let source = |operand: Signed| match &formula.steps[operand.step()] {
            Step::Number(number) => Source::Constant(to_float(number)),
            Step::Variable(place) => Source::Slot(*place),
            _ => Source::Slot(slot(operand.step())),
        };
        let mut functions = Vec::from_iter(formula.functions().map(String::from));
        functions.sort_unstable();
        functions.dedup();
        let instruction = |&index: &usize| {
            let step = &formula.steps[index];
            let operands = [0, 1].map(|place| step.operands().get(place).copied().unwrap_or(Signed::ZERO));
            let operation = match step {
                Step::Sum([_, second]) if second.is_negative() => Operation::Subtract,
                Step::Sum(_) => Operation::Add,
                Step::Product(_) => Operation::Multiply,
                Step::Quotient(_) => Operation::Divide,
                Step::Call(call) => {
                    let place = functions.partition_point(|name| *name < call.function);
                    Operation::Call(place as u8, operands.map(Signed::is_negative))
                }
                _ => unreachable!("no other step is a statement"),
            };
            Instruction { operation, target: slot(index), sources: operands.map(source) }
        };
        Self {
            instructions: schedule.statements.iter().map(instruction).collect(),
            outputs: formula.outputs.iter().map(|&output| (source(output), output.is_negative())).collect(),
            slot_count: first as usize + schedule.slot_count,
            functions,
        }
    }

    pub fn operation_count(&self) -> usize {
        self.instructions.len()
    }

    /// All outputs at the first point, then all at the second, and so on. `input` takes a variable and a point.
    pub fn run<T: Float>(&self, points: usize, input: impl Fn(usize, usize) -> T, variables: usize) -> Vec<T> {
        match points <= FEW_POINTS {
            true => self.run_in_blocks::<T, 1>(points, input, variables),
            false => self.run_in_blocks::<T, BLOCK>(points, input, variables),
        }
    }

    fn run_in_blocks<T: Float, const WIDTH: usize>(
        &self,
        points: usize,
        input: impl Fn(usize, usize) -> T,
        variables: usize,
    ) -> Vec<T> {
        let functions = Vec::from_iter(self.functions.iter().map(|name| T::function(name)));
        let mut slots = vec![[T::from(0.0); WIDTH]; self.slot_count];
        let mut results = Vec::with_capacity(points * self.outputs.len());
        let signed = |value: T, is_negative: bool| if is_negative { -value } else { value };
        for start in (0..points).step_by(WIDTH) {
            for (variable, slot) in slots[..variables].iter_mut().enumerate() {
                (start..points).zip(slot).for_each(|(point, value)| *value = input(variable, point));
            }
            for instruction in &self.instructions {
                match instruction.operation {
                    Operation::Add => instruction.apply(&mut slots, |a, b| a + b),
                    Operation::Subtract => instruction.apply(&mut slots, |a, b| a - b),
                    Operation::Multiply => instruction.apply(&mut slots, T::times),
                    Operation::Divide => instruction.apply(&mut slots, T::over),
                    Operation::Call(place, [first, second]) => {
                        let function = functions[usize::from(place)];
                        instruction.apply(&mut slots, |a, b| {
                            function(signed(a, first).into(), signed(b, second).into()).into()
                        });
                    }
                }
            }
            let output = |lane: usize, &(source, is_negative): &(Source, bool)| match source {
                Source::Slot(slot) => signed(slots[slot as usize][lane], is_negative),
                Source::Constant(value) => signed(value.into(), is_negative),
            };
            for lane in 0..WIDTH.min(points - start) {
                results.extend(self.outputs.iter().map(|own| output(lane, own)));
            }
        }
        results
    }
}

impl Instruction {
    #[inline(always)]
    fn apply<T: Float, const WIDTH: usize>(&self, slots: &mut [[T; WIDTH]], operation: impl Fn(T, T) -> T) {
        let (before, rest) = slots.split_at_mut(self.target as usize);
        let (target, after) = rest.split_first_mut().expect("the target is a slot");
        let slot = |slot: u32| before.get(slot as usize).unwrap_or_else(|| &after[(slot - self.target - 1) as usize]);
        match self.sources {
            [Source::Slot(a), Source::Slot(b)] => fill(target, slot(a), slot(b), operation),
            [Source::Slot(a), Source::Constant(b)] => fill(target, slot(a), slot(a), |a, _| operation(a, b.into())),
            [Source::Constant(a), Source::Slot(b)] => fill(target, slot(b), slot(b), |_, b| operation(a.into(), b)),
            [Source::Constant(a), Source::Constant(b)] => target.fill(operation(a.into(), b.into())),
        }
    }
}

/// As parameters, the blocks are known not to overlap, so the loop is vectorised.
#[inline]
fn fill<T: Copy, const WIDTH: usize>(
    target: &mut [T; WIDTH],
    a: &[T; WIDTH],
    b: &[T; WIDTH],
    operation: impl Fn(T, T) -> T,
) {
    (0..WIDTH).for_each(|lane| target[lane] = operation(a[lane], b[lane]));
}
