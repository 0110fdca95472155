//! From an operation's input and options to its coefficient domain.

use super::engine::Engine;
use super::matrix::Matrix;
use super::outcome::Outcome;
use super::system::System;
use crate::domain::atom::{is_atom, is_group};
use crate::domain::{Context, Domain};
use crate::field::Field;
use crate::integer::{Int, Rational};
use crate::jobs::domain;
use crate::jobs::domain::{Form, Request};
use crate::jobs::substitution::Substitution;
use crate::matrix::{Entries, Grid, NamedMatrix, densified};
use crate::plan::Task;
use crate::runtime::Method;
use crate::sys::parallel::*;
use crate::text::{self, Source, StoredDomain};
use crate::{Error, Result, poly};
use std::sync::Arc;

/// The one modulus that these give, if any does.
pub(super) fn common_modulus(moduli: impl IntoIterator<Item = Option<u64>>) -> Result<Option<u64>> {
    let mut moduli = moduli.into_iter().flatten();
    let first = moduli.next();
    match first.zip(moduli.find(|&other| Some(other) != first)) {
        Some((first, other)) => {
            Err(Error::input(format!("the coefficients cannot be modulo both {first} and {other}")))
        }
        None => Ok(first),
    }
}

fn is_rational(names: &[String], stored: &StoredDomain, context: &Context) -> bool {
    let options = &context.options;
    *stored == StoredDomain::default()
        && options.modulus.is_none()
        && options.relations.is_empty()
        && !names.iter().any(|name| is_atom(name))
}

/// With the sums that were kept as they were typed multiplied out.
pub(super) fn ungrouped(system: poly::System, context: &Context) -> Result<poly::System> {
    match system.names.iter().any(|name| is_group(name)) {
        true => Substitution::new(text::read_atom, context).apply(&system),
        false => Ok(system),
    }
}

/// The expressions in lowest terms, and the context with their domain. Rational ones stay as they are.
pub(super) fn resolved(
    system: poly::System,
    stored: &StoredDomain,
    values: &[(String, Rational)],
    context: &Context,
) -> Result<(poly::System, Context)> {
    resolved_as(Traits::RESULT, system, stored, values, context)
}

pub(super) fn resolved_as(
    Traits { form, needed, unknowns, relates_logarithms, is_formal, .. }: Traits,
    system: poly::System,
    stored: &StoredDomain,
    values: &[(String, Rational)],
    context: &Context,
) -> Result<(poly::System, Context)> {
    let system = ungrouped(system, context)?;
    if is_rational(&system.names, stored, context) {
        return Ok((system, context.clone()));
    }
    let read = |text: &String| {
        let mut source = Source::new("the relation", text.clone());
        (source.has_equations, source.is_complex) = (true, context.options.complex);
        Ok((text.clone(), text::read_system(&mut source)?))
    };
    let further = context.options.relations.iter().filter(|relation| !stored.relations.contains(relation));
    let relations = stored.relations.iter().chain(further).map(read).collect::<Result<_>>()?;
    let request = Request {
        modulus: common_modulus([stored.modulus, context.options.modulus])?,
        relations,
        values,
        needed,
        form,
        unknowns,
        relates_logarithms,
        keeps_functions: is_formal && context.options.functions_as_typed,
        read: text::read_atom,
    };
    let (system, domain) = context.stage("coefficients", || domain::resolve(&system, &request, context))?;
    let mut context = context.clone();
    context.domain = Some(Arc::new(domain));
    Ok((system, context))
}

/// Fails if a divisor of the input vanishes by the relations. It may have cancelled as the text was parsed.
pub(super) fn require_nonzero(
    divisors: poly::System,
    modulus: Option<u64>,
    values: &[(String, Rational)],
    context: &Context,
) -> Result<()> {
    let (resolved, _) = resolved(divisors.clone(), &StoredDomain::modulo(modulus), values, context)?;
    match resolved.expressions.iter().position(poly::Fraction::is_zero) {
        Some(place) => {
            let divisor = divisors.expressions[place].numerator().expand(context.memory)?.describe(&divisors.names);
            Err(Error::input(format!("division by zero: {divisor} vanishes by the relations")))
        }
        None => Ok(()),
    }
}

/// Modulo a prime, a job that is lifted to the integers is smallest with balanced coefficients.
fn for_lifting(expressions: Vec<poly::Fraction>, context: &Context) -> Vec<poly::Fraction> {
    match context.domain.as_ref().filter(|domain| domain.field.is_some() && !context.plans_as_format(2)) {
        Some(domain) => expressions.into_par_iter().map(|expression| domain.balanced(expression)).collect(),
        None => expressions,
    }
}

/// The system with further variables, which need not occur in it.
fn with_names(system: poly::System, names: &[String]) -> poly::System {
    poly::System::join(vec![system, poly::System { names: names.into(), expressions: Vec::new() }])
}

/// Like `resolved`, for matrices. They get common names.
fn resolved_matrices(matrices: &[&Matrix], traits: Traits, context: &Context) -> Result<(Vec<NamedMatrix>, Context)> {
    let stored = StoredDomain::modulo(common_modulus(matrices.iter().map(|operand| operand.1))?);
    let is_plain = matrices.iter().all(|operand| is_rational(&operand.0.names, &stored, context));
    let has_numbers = matrices.iter().all(|matrix| matrix.0.names.is_empty());
    let suits_method = matches!(context.options.method, Method::Auto | Method::Sparse | Method::Wiedemann);
    let stays_sparse =
        traits.takes_any_method || traits.takes_sparse && matrices[0].0.entries.is_sparse() && suits_method;
    let with_needed = |matrix: &Matrix| {
        let own = poly::System { names: matrix.0.names.clone(), expressions: Vec::new() };
        matrix.0.in_names(&with_names(own, traits.needed).names)
    };
    let mut given = Vec::from_iter(matrices.iter().copied().map(with_needed));
    for matrix in given.iter_mut().filter(|_| !stays_sparse) {
        matrix.entries = densified(&matrix.entries, context.memory)?;
    }
    if is_plain {
        return Ok((given, context.clone()));
    }
    // Integers modulo a prime keep their light form, and sparse ones do in any domain.
    let all_are_light =
        has_numbers && context.options.relations.is_empty() && given.iter().all(|matrix| matrix.entries.is_light());
    let is_light = |matrix: &NamedMatrix| all_are_light || matches!(*matrix.entries, Entries::Sparse(_));
    let to_resolve = |matrix: &NamedMatrix| {
        let expressions = match &*matrix.entries {
            _ if is_light(matrix) => Vec::new(),
            Entries::SparseGeneral(sparse) => sparse.values().cloned().collect(),
            entries => entries.to_fractions().into_entries(),
        };
        poly::System { names: matrix.names.clone(), expressions }
    };
    let entries = poly::System::join(given.iter().map(to_resolve).collect());
    let (poly::System { names, expressions }, context) = resolved_as(traits, entries, &stored, &[], context)?;
    let field = context.domain.as_ref().and_then(|domain| domain.field);
    let reduced = |entry: &Int| field.map_or_else(|| entry.clone(), |field| field.balanced(field.of(entry)));
    let is_reduced =
        |entry: &Int| field.is_none_or(|field| entry.small().is_some_and(|value| value.unsigned_abs() < field.prime()));
    let mut expressions = for_lifting(expressions, &context).into_iter();
    let matrix = |matrix: NamedMatrix| {
        let (rows, columns) = matrix.entries.shape();
        let entries = match &*matrix.entries {
            Entries::Sparse(sparse) => {
                Entries::Sparse(sparse.filter_map(|entry| Some(reduced(entry)).filter(|entry| !entry.is_zero())))
            }
            Entries::SparseGeneral(sparse) => {
                Entries::sparse(sparse.with_values(&mut expressions, |entry| !entry.is_zero()))
            }
            Entries::Integers(grid) if all_are_light && grid.entries().iter().all(is_reduced) => {
                return NamedMatrix { names: names.clone(), ..matrix };
            }
            Entries::Integers(grid) if all_are_light => Entries::Integers(grid.par_map(reduced)),
            _ => Entries::General(Grid::new(rows, columns, expressions.by_ref().take(rows * columns).collect())),
        };
        NamedMatrix { names: names.clone(), entries: entries.into() }
    };
    Ok((given.into_iter().map(matrix).collect(), context))
}

/// For an operation that has no meaning over other coefficients.
pub(super) fn require_rational(operation: &str, system: &System, context: &Context) -> Result<()> {
    if is_rational(&system.0.names, &StoredDomain::modulo(system.1), context) {
        return Ok(());
    }
    Err(Error::input(format!(
        "{operation} is for rational coefficients only, and takes no roots, functions, relations or modulus"
    )))
}

/// What an operation needs of its input.
#[derive(Clone, Copy)]
pub(super) struct Traits<'a> {
    /// Its result is a polynomial in its input, so it may keep factors and reduce by relations on its way.
    pub multiplies: bool,
    /// Its result comes from a linear system, which keeps its factors where those are unique.
    pub solves: bool,
    /// Its matrices may stay sparse.
    pub takes_sparse: bool,
    /// Whether they do so whatever method is forced.
    pub takes_any_method: bool,
    pub form: Form,
    /// Variables that it needs even if they do not occur.
    pub needed: &'a [String],
    /// Those whose roots keep all their values.
    pub unknowns: &'a [String],
    /// Whether log 4 is 2·log 2.
    pub relates_logarithms: bool,
    /// It never asks whether something is zero, so its result holds with no relations between the functions.
    pub is_formal: bool,
}

impl Traits<'_> {
    pub const DENSE: Self = Self {
        multiplies: false,
        solves: false,
        takes_sparse: false,
        takes_any_method: false,
        form: Form::Input,
        needed: &[],
        unknowns: &[],
        relates_logarithms: false,
        is_formal: false,
    };
    pub const RESULT: Self = Self { form: Form::Result, ..Self::DENSE };
    pub const SPARSE: Self = Self { takes_sparse: true, ..Self::DENSE };
    pub const NUMERIC: Self = Self { relates_logarithms: true, ..Self::DENSE };
    pub const ALGEBRA: Self = Self { takes_any_method: true, ..Self::SPARSE };
    /// Its entries are rationalised as in the work directories of every release.
    pub const DETERMINANT: Self = Self { multiplies: true, form: Form::Result, ..Self::SPARSE };
    pub const FORMAL: Self = Self { is_formal: true, ..Self::DETERMINANT };
    pub const SOLUTION: Self = Self { solves: true, form: Form::TypedInput, ..Self::SPARSE };
}

/// Makes a task from an input over its domain. As a trait object it lets the operations share their compiled code.
type Planner<'a, I, T> = &'a (dyn Fn(I, &Context) -> Result<Task<T>> + Sync + 'a);

impl Engine {
    /// Plans a job on matrices over their domain.
    pub(super) fn operate_on<const N: usize, T: Send + 'static>(
        &self,
        matrices: [&Matrix; N],
        traits: Traits,
        plan: Planner<[NamedMatrix; N], T>,
    ) -> Result<Outcome<T>> {
        self.operate_on_all(&matrices, traits, &|all, context| plan(std::array::from_fn(|k| all[k].clone()), context))
    }

    /// The same for any number of them.
    pub(super) fn operate_on_all<T: Send + 'static>(
        &self,
        matrices: &[&Matrix],
        traits: Traits,
        plan: Planner<Vec<NamedMatrix>, T>,
    ) -> Result<Outcome<T>> {
        let prepare = |context: &Context| {
            let (matrices, context) = resolved_matrices(matrices, traits, context)?;
            Ok((matrices, self.suited(context, traits)))
        };
        self.operate_with(prepare, plan)
    }

    /// The same for expressions.
    pub(super) fn operate_on_system<T: Send + 'static>(
        &self,
        system: &System,
        multiplies: bool,
        plan: Planner<poly::System, T>,
    ) -> Result<Outcome<T>> {
        self.operate_on_equations(system, Traits { multiplies, ..Traits::DENSE }, plan)
    }

    pub(super) fn operate_on_equations<T: Send + 'static>(
        &self,
        system: &System,
        traits: Traits,
        plan: Planner<poly::System, T>,
    ) -> Result<Outcome<T>> {
        let stored = StoredDomain::modulo(system.1);
        let prepare = |context: &Context| {
            let (mut system, context) =
                resolved_as(traits, with_names(system.0.clone(), traits.needed), &stored, &[], context)?;
            if traits.multiplies {
                system.expressions = for_lifting(system.expressions, &context);
            }
            Ok((system, self.suited(context, traits)))
        };
        self.operate_with(prepare, plan)
    }

    /// A job that only `multiplies` may keep its factors, and may reduce by the relations between numbers as it goes.
    fn suited(&self, mut context: Context, Traits { multiplies, solves, form, .. }: Traits) -> Context {
        let has_unique_factors = context.domain.as_ref().is_none_or(|domain| domain.has_unique_factors());
        context.keeps_factors = self.wants_factors && (multiplies || solves && has_unique_factors);
        // The norm that would rationalise a denominator would only have to be factored again.
        let has_norms =
            |domain: &&Arc<Domain>| domain.field.is_none() && (1..domain.names.len()).contains(&domain.relations.len());
        let is_solution = context.keeps_factors && form == Form::TypedInput;
        if let Some(domain) = context.domain.as_ref().filter(|_| is_solution).filter(has_norms) {
            let mut plain = domain.copied();
            plain.has_plain_denominators = true;
            context.domain = Some(plain.into());
        }
        if multiplies { context.multiplying() } else { context }
    }
}
