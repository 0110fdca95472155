//! Determinants, solutions and inverses as the formulas of their eliminations.

use super::check::AtPlace;
use super::digits::Discs;
use super::linear_forms::LinearForms;
use super::recorder::{Factors, Witness, mirrors};
use super::{Opening, Translator};
use crate::domain::atom::{ReadAtom, is_group, is_root};
use crate::domain::{Context, Scalars, at_place};
use crate::formula::{Builder, Formula, Interpretation, Signed};
use crate::integer::{Ball, Int, Rational};
use crate::jobs::algebra::{Algebra, Rows};
use crate::jobs::numerics::Numerics;
use crate::matrix::{FillGrowth, SparseMatrix};
use crate::poly::{Fraction, Names, System, natural_order};
use crate::units::bytes;
use crate::{Error, Result, check};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::cell::Cell;
use std::hash::BuildHasher;

/// What a step takes in the builder, the witness, the finished formula and its text.
const STEP_BYTES: f64 = 160.0;
/// The steps are numbered in 31 bits.
const MAX_STEPS: f64 = 1e9;
/// The order that the input has is tried too, unless it takes this many times the updates of the sparse one.
const ORDERED_ALLOWANCE: usize = 2;

/// All as it was typed, in common names.
pub enum Problem<'a> {
    Determinant(&'a Rows),
    Inverse(&'a Rows),
    /// A and B.
    Solution(&'a Rows, &'a Rows),
    /// As many as they have unknowns.
    Equations(&'a [Fraction], &'a [String]),
}

/// Gives each name's element of the domain, and the context with that domain.
pub type Resolve<'a> = &'a dyn Fn(System) -> Result<(System, Context)>;

struct Job<'a> {
    problem: Problem<'a>,
    names: &'a [String],
    matrix: SparseMatrix<Signed>,
    /// Each is a column.
    sides: Vec<Vec<Signed>>,
    /// The names that are no groups, with their elements.
    leaves: Names,
    elements: Vec<Fraction>,
    /// If the roots were given random values, their true ones and the others', and the precision of those.
    discs: Option<(FxHashMap<String, Ball>, u64)>,
    read: ReadAtom,
    context: &'a Context,
}

/// The determinant, or the solution row after row, or only its `wanted` rows. `None` if the matrix seems to be singular,
/// or a divisor to be zero.
/// The context has the domain. That `is_plain` if it has no modulus and no stated relation.
pub fn unexpanded(
    problem: Problem,
    names: &[String],
    wanted: Option<&[usize]>,
    (read, resolve, is_plain): (ReadAtom, Resolve, bool),
    context: &Context,
) -> Result<Option<(Formula, Context)>> {
    let mut translator = Translator::new(Opening::Groups, read, context);
    let (matrix, sides) = context.stage("entries", || translated(&problem, names, &mut translator))?;
    let builder = translator.builder;
    let leaves = leaves_of(names, &builder.formula, read)?;
    let discs = is_plain.then(|| discs_of(&leaves, matrix.columns, read, context)).flatten();
    let mut random = context.random();
    let element = |(var, name): (u32, &String)| match discs.is_some() && is_root(name) {
        true => Int::from(random.u64(1..u64::MAX)).into(),
        false => Fraction::variable(var),
    };
    let variables = (0..).zip(leaves.iter()).map(element).collect();
    let (elements, context) = resolve(System { names: leaves.clone(), expressions: variables })?;
    let algebra = Algebra::new(&elements.names, &context);
    let job =
        Job { problem, names, matrix, sides, leaves, elements: elements.expressions, discs, read, context: &context };
    let is_singular = Cell::new(false);
    let found = algebra.domain.at_lucky_place(true, &mut random, |place| {
        let found = context.stage("elimination", || at_place!(place, scalars => job.eliminate_at(scalars, &builder)));
        is_singular.set(matches!(found, Ok(None)));
        // Another place would not mend an error.
        Ok(found.transpose())
    });
    let (formula, lines) = match found {
        Err(_) if is_singular.get() => return Ok(None),
        found => found??,
    };
    let holds = algebra.domain.at_lucky_place(true, &mut random, |place| {
        context.stage("check", || at_place!(place, scalars => job.holds_at(scalars, &formula, &lines))).map(Some)
    });
    holds?.then_some(()).ok_or_else(check::mismatch)?;
    let row = |&row: &usize| &formula.outputs[row * job.sides.len()..][..job.sides.len()];
    let formula = match wanted {
        Some(rows) => formula.restricted_to(&Vec::from_iter(rows.iter().flat_map(row).copied())),
        None => formula,
    };
    let mut translator = Translator::new(Opening::Functions, read, &context);
    let outputs = formula.evaluate(&mut translator)?;
    Ok(Some((translator.builder.formula.restricted_to(&outputs), context.clone())))
}

/// Each root halves the share of points at which all relations hold. So many roots are taken for free variables, and a
/// pivot must also differ from zero in discs. These are the values at some real point; `None` if they are not needed.
fn discs_of(
    leaves: &[String],
    order: usize,
    read: ReadAtom,
    context: &Context,
) -> Option<(FxHashMap<String, Ball>, u64)> {
    const MANY_ROOTS: usize = 6;
    /// The radii grow by a few bits with each pivot.
    const BITS_PER_PIVOT: usize = 8;
    const SPARE_BITS: usize = 128;
    (leaves.iter().filter(|name| is_root(name)).count() >= MANY_ROOTS).then_some(())?;
    let (precision, seed) = ((SPARE_BITS + BITS_PER_PIVOT * order) as u64, context.random().u64(0..u64::MAX));
    let between_two_and_three = |name: &str| {
        let drawn = FxBuildHasher.hash_one((seed, name)) >> 32;
        Some(Ball::real((drawn + (2 << 32)).into(), -32, precision))
    };
    let mut numerics = Numerics::new(precision, read, &between_two_and_three);
    let value =
        |(var, name): (u32, &String)| Some((name.clone(), numerics.value(&Fraction::variable(var), leaves).ok()??));
    Some(((0..).zip(leaves).map(value).collect::<Option<_>>()?, precision))
}

fn too_long(context: &Context) -> Error {
    Error::limit(format!("the elimination has too many steps for the memory budget of {}", bytes(context.memory)))
}

fn has_room(steps: f64, context: &Context) -> bool {
    steps <= MAX_STEPS.min(context.memory / STEP_BYTES)
}

/// The matrix, and the right-hand sides.
fn translated(
    problem: &Problem,
    names: &[String],
    translator: &mut Translator,
) -> Result<(SparseMatrix<Signed>, Vec<Vec<Signed>>)> {
    let mut of_matrix = |matrix: &Rows| {
        let values = translator.expressions(&Vec::from_iter(matrix.values()), names)?;
        Result::Ok(matrix.with_values(&mut values.into_iter(), |&value| value != Signed::ZERO))
    };
    let columns = |matrix: SparseMatrix<Signed>| {
        let dense = matrix.transposed().into_grid(Signed::ZERO);
        Vec::from_iter((0..dense.rows()).map(|column| dense.row(column).to_vec()))
    };
    let (equations, unknowns) = match *problem {
        Problem::Determinant(a) => return Ok((of_matrix(a)?, Vec::new())),
        Problem::Inverse(a) => return Ok((of_matrix(a)?, columns(SparseMatrix::scalar(a.columns, Signed::ONE)))),
        Problem::Solution(a, b) => return Ok((of_matrix(a)?, columns(of_matrix(b)?))),
        Problem::Equations(equations, unknowns) => (equations, unknowns),
    };
    let unknowns = unknowns.iter().map(|name| translator.name(name)).collect::<Result<Vec<_>>>()?;
    let equations = translator.expressions(&Vec::from_iter(equations), names)?;
    let forms = LinearForms::new(&unknowns, &mut translator.builder);
    let row = |(number, &equation): (usize, &Signed)| {
        forms.coefficients(equation, &mut translator.builder).ok_or_else(|| {
            Error::input(format!("equation {number} is not linear in the unknowns, as it is typed"))
                .hint("--unexpanded is for linear equations; --var lists the unknowns")
        })
    };
    let rows = (1..).zip(&equations).map(row).collect::<Result<_>>()?;
    let side = equations.iter().map(|&equation| -forms.constant(equation)).collect();
    Ok((SparseMatrix { columns: unknowns.len(), rows }, vec![side]))
}

/// The names under all the groups, as they were typed and as the formula has them.
fn leaves_of(names: &[String], formula: &Formula, read: ReadAtom) -> Result<Names> {
    let mut open = [names, &formula.variables].concat();
    let mut seen = FxHashSet::default();
    while let Some(name) = open.pop() {
        if is_group(&name) && !seen.contains(&name) {
            open.extend_from_slice(&read(&name)?.arguments.names);
        }
        seen.insert(name);
    }
    let mut leaves = Vec::from_iter(seen.into_iter().filter(|name| !is_group(name)));
    leaves.sort_by(|a, b| natural_order(a, b));
    Ok(leaves.into())
}

impl Job<'_> {
    fn eliminate_at<S: Scalars>(&self, scalars: &S, builder: &Builder) -> Result<Option<(Formula, [Vec<usize>; 2])>> {
        let Ok(mut place) = AtPlace::new(scalars, &self.leaves, &self.elements, self.read) else { return Ok(None) };
        let mut values = Vec::new();
        if builder.formula.catch_up(&mut values, &mut place).is_err() {
            return Ok(None);
        }
        let mut enclosures = Vec::new();
        let mut witness = |formula: &Formula, operand: Signed| {
            formula.catch_up(&mut values, &mut place)?;
            let Some((discs, precision)) = &self.discs else { return Ok(S::is_zero(&values[operand.step()])) };
            formula.catch_up(&mut enclosures, &mut Discs { precision: *precision, values: discs })?;
            let is_nonzero = enclosures[operand.step()].as_ref().is_some_and(|value| value.ball.is_nonzero());
            Ok(!is_nonzero || S::is_zero(&values[operand.step()]))
        };
        // An unlucky place must leave no step behind.
        self.eliminate(&mut builder.clone(), &mut witness)
    }

    /// The shorter of two eliminations.
    fn eliminate(&self, builder: &mut Builder, witness: Witness) -> Result<Option<(Formula, [Vec<usize>; 2])>> {
        let (updates, is_too_long) = (Cell::new(0), Cell::new(false));
        let fits = |growth: FillGrowth| {
            updates.set(growth.updates);
            is_too_long.set(!has_room(2.0 * growth.updates as f64, self.context));
            !is_too_long.get()
        };
        let Some(sparse) = Factors::new(&self.matrix, false, builder, witness, &fits)? else {
            return if is_too_long.get() { Err(too_long(self.context)) } else { Ok(None) };
        };
        let allowed = |growth: FillGrowth| {
            growth.updates <= ORDERED_ALLOWANCE * updates.get()
                && has_room(2.0 * (growth.updates + updates.get()) as f64, self.context)
        };
        let is_in_order = sparse.lines.iter().all(|lines| lines.is_sorted());
        let ordered = if is_in_order { None } else { Factors::new(&self.matrix, true, builder, witness, &allowed)? };
        let finished = |factors: Factors| Ok((self.formula(&factors, builder)?, factors.lines));
        let both = [sparse].into_iter().chain(ordered).map(finished).collect::<Result<Vec<_>>>()?;
        Ok(both.into_iter().min_by_key(|(formula, _)| formula.operation_count()))
    }

    fn formula(&self, factors: &Factors, builder: &mut Builder) -> Result<Formula> {
        if matches!(self.problem, Problem::Determinant(_)) {
            let determinant = factors.determinant(builder);
            return Ok(builder.formula.restricted_to(&[determinant]));
        }
        let mut columns = Vec::new();
        for side in &self.sides {
            if !has_room((builder.formula.steps.len() + 2 * factors.entry_count()) as f64, self.context) {
                return Err(too_long(self.context));
            }
            columns.push(factors.solve(side, builder));
        }
        // Of two equal entries, that of the later pivot needs the shorter substitution.
        let is_mirrored = matches!(self.problem, Problem::Inverse(_)) && mirrors(&self.matrix, |a, b| a == b);
        let mut turns = vec![0; self.matrix.columns];
        factors.lines[1].iter().enumerate().for_each(|(turn, &column)| turns[column] = turn);
        let entry = |i: usize, j: usize| if is_mirrored && turns[i] < turns[j] { columns[i][j] } else { columns[j][i] };
        let outputs = (0..turns.len()).flat_map(|i| (0..columns.len()).map(move |j| (i, j)));
        Ok(builder.formula.restricted_to(&Vec::from_iter(outputs.map(|(i, j)| entry(i, j)))))
    }

    /// Compares with the input as it was typed.
    fn holds_at<S: Scalars>(&self, scalars: &S, formula: &Formula, lines: &[Vec<usize>; 2]) -> Result<bool> {
        let mut place = AtPlace::new(scalars, &self.leaves, &self.elements, self.read)?;
        let found = formula.evaluate(&mut place)?;
        let mut of_matrix = |matrix: &Rows| {
            let values = matrix.values().map(|entry| place.typed(entry, self.names)).collect::<Result<Vec<_>>>()?;
            Result::Ok(matrix.with_values(&mut values.into_iter(), |_| true))
        };
        let (a, b) = match self.problem {
            Problem::Determinant(a) => {
                let a = of_matrix(a)?;
                return scalars.are_equal(found, &[place.determinant(&a, lines)?]);
            }
            Problem::Inverse(a) => (of_matrix(a)?, SparseMatrix::scalar(a.columns, place.number(&Rational::ONE)?)),
            Problem::Solution(a, b) => (of_matrix(a)?, of_matrix(b)?),
            Problem::Equations(equations, unknowns) => {
                place.values.extend(unknowns.iter().cloned().zip(found));
                let rests = equations.iter().map(|equation| place.typed(equation, self.names));
                return Ok(rests.collect::<Result<Vec<_>>>()?.iter().all(S::is_zero));
            }
        };
        let weights = scalars.random_vector(b.columns, &mut self.context.random());
        let weighted = |row: &[S::Value]| scalars.row_times(&Vec::from_iter((0..).zip(row.iter().cloned())), &weights);
        let combined = found.chunks(b.columns).map(weighted).collect::<Result<Vec<_>>>()?;
        scalars.are_equal(scalars.times(&a, &combined)?, &scalars.times(&b, &weights)?)
    }
}
