//! From an operation's input and options to its coefficient domain.

use super::engine::Engine;
use super::matrix::Matrix;
use super::outcome::Outcome;
use super::system::System;
use crate::algebra::atom::is_atom;
use crate::algebra::{self, Entries, Grid, NamedMatrix, Rational};
use crate::jobs::domain::{self, Request};
use crate::plan::Task;
use crate::runtime::Method;
use crate::store::Context;
use crate::text::{self, Source, StoredDomain};
use crate::{Error, Result};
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

/// The expressions in normal form, and the context with their domain. Rational ones stay as they are.
pub(super) fn resolved(
    system: algebra::System,
    stored: &StoredDomain,
    values: &[(String, Rational)],
    context: &Context,
) -> Result<(algebra::System, Context)> {
    if is_rational(&system.names, stored, context) {
        return Ok((system, context.clone()));
    }
    let read = |text: &String| {
        let mut source = Source::new("the relation", text.clone());
        (source.has_equations, source.is_complex) = (true, context.options.complex);
        Ok((text.clone(), text::read_system(&mut source)?))
    };
    let further = context.options.relations.iter().filter(|own| !stored.relations.contains(own));
    let relations = stored.relations.iter().chain(further).map(read).collect::<Result<_>>()?;
    let request = Request {
        modulus: common_modulus([stored.modulus, context.options.modulus])?,
        relations,
        values,
        read: &text::read_atom,
    };
    let (system, domain) = context.stage("coefficients", || domain::resolve(&system, &request, context))?;
    let mut context = context.clone();
    context.domain = Some(Arc::new(domain));
    Ok((system, context))
}

/// Fails if a divisor of the input vanishes by the relations. It may have cancelled as the text was parsed.
pub(super) fn require_nonzero(divisors: algebra::System, modulus: Option<u64>, context: &Context) -> Result<()> {
    let stored = StoredDomain { modulus, relations: Vec::new() };
    let (values, _) = resolved(divisors.clone(), &stored, &[], context)?;
    match values.expressions.iter().position(algebra::Fraction::is_zero) {
        Some(place) => {
            let divisor = divisors.expressions[place].numerator().expand(context.memory)?.describe(&divisors.names);
            Err(Error::input(format!("division by zero: {divisor} vanishes by the relations")))
        }
        None => Ok(()),
    }
}

/// The same for matrices, which get common names.
fn resolved_matrices<const N: usize>(
    matrices: [&Matrix; N],
    takes_sparse: bool,
    context: &Context,
) -> Result<([NamedMatrix; N], Context)> {
    let stored = StoredDomain { modulus: common_modulus(matrices.map(|own| own.1))?, relations: Vec::new() };
    let is_plain = matrices.iter().all(|own| is_rational(&own.0.names, &stored, context));
    let has_integers = matrices.iter().all(|own| !matches!(*own.0.entries, Entries::General(_)));
    let stays_sparse = takes_sparse
        && is_plain
        && has_integers
        && matches!(context.options.method, Method::Auto | Method::Sparse | Method::Wiedemann);
    let mut given = matrices.map(|own| own.0.clone());
    for own in given.iter_mut().skip(stays_sparse.into()) {
        own.entries = text::densified(&own.entries, context.memory)?;
    }
    if is_plain {
        return Ok((given, context.clone()));
    }
    let entries = |own: NamedMatrix| algebra::System {
        names: own.names.clone(),
        expressions: own.entries.to_fractions().into_entries(),
    };
    let (algebra::System { names, expressions }, context) =
        resolved(algebra::System::join(given.map(entries).into()), &stored, &[], context)?;
    let mut expressions = expressions.into_iter();
    let matrix = |own: &Matrix| {
        let (rows, columns) = own.shape();
        NamedMatrix {
            names: names.clone(),
            entries: Entries::General(Grid::new(rows, columns, expressions.by_ref().take(rows * columns).collect()))
                .into(),
        }
    };
    Ok((matrices.map(matrix), context))
}

/// Lets a job reduce by the relations between numbers as it goes. Its result must be a polynomial in its input.
pub(super) fn with_tower(mut context: Context) -> Context {
    context.tower = context.domain.as_ref().and_then(|domain| domain.tower(context.simd));
    context
}

/// For an operation that has no meaning over other coefficients.
pub(super) fn require_rational(operation: &str, system: &System, context: &Context) -> Result<()> {
    if is_rational(&system.0.names, &StoredDomain { modulus: system.1, relations: Vec::new() }, context) {
        return Ok(());
    }
    Err(Error::input(format!(
        "{operation} is for rational coefficients only, and takes no roots, functions, relations or modulus"
    )))
}

#[derive(Clone, Copy)]
pub(super) struct Traits {
    /// Its result is a polynomial in its input, so it may keep factors and reduce by relations on its way.
    pub multiplies: bool,
    /// Its first matrix may stay sparse.
    pub takes_sparse: bool,
}

impl Traits {
    pub const DENSE: Self = Self { multiplies: false, takes_sparse: false };
    pub const SPARSE: Self = Self { multiplies: false, takes_sparse: true };
}

impl Engine {
    /// Plans a job on matrices over their domain.
    pub(super) fn operate_on<const N: usize, T: Send + 'static>(
        &self,
        matrices: [&Matrix; N],
        Traits { multiplies, takes_sparse }: Traits,
        plan: impl FnOnce([NamedMatrix; N], &Context) -> Result<Task<T>> + Send,
    ) -> Result<Outcome<T>> {
        self.operate_with(
            |context| {
                resolved_matrices(matrices, takes_sparse, context)
                    .map(|(own, context)| (own, self.suited(context, multiplies)))
            },
            plan,
        )
    }

    /// The same for expressions.
    pub(super) fn operate_on_system<T: Send + 'static>(
        &self,
        system: &System,
        multiplies: bool,
        plan: impl FnOnce(algebra::System, &Context) -> Result<Task<T>> + Send,
    ) -> Result<Outcome<T>> {
        let stored = StoredDomain { modulus: system.1, relations: Vec::new() };
        self.operate_with(
            |context| {
                resolved(system.0.clone(), &stored, &[], context)
                    .map(|(own, context)| (own, self.suited(context, multiplies)))
            },
            plan,
        )
    }

    fn suited(&self, mut context: Context, multiplies: bool) -> Context {
        context.keeps_factors = multiplies && self.wants_factors;
        if multiplies { with_tower(context) } else { context }
    }
}
