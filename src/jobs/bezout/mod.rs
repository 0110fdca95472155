//! Bezout identities, A·F + B·G = C with C free of x, and what rests on them.

pub mod apart;

mod hensel;
mod high_pole;
mod interpolate;
mod quotient_ring;
pub mod rationalize;
mod series;

use super::resultant::pair::split_off;
use crate::domain::Context;
use crate::field::Field;
use crate::gcd::{content_in, gcd, gcd_of};
use crate::plan::{Choice, Estimate, Task};
use crate::poly::{Fraction, Poly, System, Var};
use crate::runtime::Method;
use crate::units::duration;
use crate::{Error, Result};
use std::sync::Arc;

/// A, B and C.
pub type Identity = [Poly; 3];

/// `auto` first gives lifting, which is serial, this share of the time that interpolation would take on all threads.
const LIFTING_SHARE: f64 = 0.02;
/// A brief job can spare four times that, up to this many seconds.
const BRIEF_LIFTING_SECONDS: f64 = 0.005;
/// It gets this long when interpolation would not fit in memory.
const LIFTING_PATIENCE_SECONDS: f64 = 30.0;
const MAX_DEGREE: u64 = 20_000;

/// Plans the identity with deg B < deg F, no factor common to all three, and C's leading coefficient positive.
pub fn plan(system: &System, var: Var, context: &Context) -> Result<Task<Identity>> {
    let ([first, second], names) = (&system.expressions[..], &system.names) else {
        return Err(Error::input(format!(
            "a Bezout identity takes two polynomials, but the input has {}",
            system.expressions.len()
        )));
    };
    let (f, f_factor) = split_off(first, &[var], names, context)?;
    let (g, g_factor) = split_off(second, &[var], names, context)?;
    if let Some(common) = common_factor(&f, &g, var)? {
        return Err(Error::input(format!(
            "the polynomials share the factor {}, so no combination of them is free of {}",
            common.describe(names),
            names[var as usize]
        )));
    }
    let system = system.clone();
    Ok(context.stage("bounds", || coprime(f, g, var, names, context))?.then(move |[a, b, c], context| {
        let identity = context.stage("lowest terms", || {
            match [&f_factor, &g_factor].map(|factor| factor.as_constant().filter(|constant| constant.is_integer())) {
                [Some(f), Some(g)] => normalised([
                    a.scaled(g.numerator()),
                    b.scaled(f.numerator()),
                    c.scaled(&(f.numerator() * g.numerator())),
                ]),
                _ => {
                    let mut parts =
                        [Fraction::from(a).over(f_factor.clone()), Fraction::from(b).over(g_factor.clone()), c.into()];
                    Fraction::take_common_factor(&mut parts.each_mut());
                    let [a, b, c] = parts.map(|part| part.expand(context.memory));
                    normalised([a?, b?, c?])
                }
            }
        })?;
        context.verify(system.names.len(), |point| {
            let [a, b, c] = identity.each_ref().map(|poly| point.poly(poly));
            let m = &point.field;
            let values = point.fraction(&system.expressions[0]).zip(point.fraction(&system.expressions[1]));
            Ok(values.map(|(f, g)| m.add(m.mul(a, f), m.mul(b, g)) == c && c != 0 && identity[2].degree_in(var) == 0))
        })?;
        Ok(identity)
    }))
}

/// The part of the gcd that has `var`, if there is one.
fn common_factor(f: &Poly, g: &Poly, var: Var) -> Result<Option<Poly>> {
    if f.degree_in(var).max(g.degree_in(var)) > MAX_DEGREE {
        return Err(Error::limit(format!("a degree is over this command's limit of {MAX_DEGREE}")));
    }
    let common = gcd(f, g)?;
    if common.is_zero() || common.degree_in(var) == 0 {
        return Ok(common.is_zero().then_some(common));
    }
    Ok(common.div_exact(&content_in(&common, var)?))
}

fn normalised(identity: Identity) -> Result<Identity> {
    let mut common = gcd_of(&identity)?;
    if identity[2].leading_coefficient().is_negative() {
        common = -common;
    }
    Ok(identity.map(|poly| match common.as_constant() {
        Some(number) => poly.divided_by(number),
        None => poly.div_exact(&common).expect("a gcd divides"),
    }))
}

/// An identity that need not be in lowest terms, for polynomials without a common factor in `var`.
fn coprime(f: Poly, g: Poly, var: Var, names: &[String], context: &Context) -> Result<Task<Identity>> {
    let mut choice =
        Choice::new(context, format!("Bezout identity of degrees {} and {}", f.degree_in(var), g.degree_in(var)));
    if !f.is_zero() && f.degree_in(var) == 0 {
        return Ok(Task::ready([Poly::one(), Poly::zero(), f]));
    }
    if g.degree_in(var) == 0 {
        return Ok(Task::ready([Poly::zero(), Poly::one(), g]));
    }
    let is_auto = context.options.method == Method::Auto;
    let both = Arc::new([f, g]);
    let lifted = |seconds: f64| {
        let both = both.clone();
        move |context: &Context| {
            context.stage("lifting", || hensel::identity(&both[0], &both[1], var, seconds, context))
        }
    };
    choice.offer(Method::Interpolate, || {
        let task = interpolate::plan(&both[0], &both[1], var, names, context)?;
        if !is_auto {
            return Ok(task);
        }
        let share = task.seconds() * LIFTING_SHARE / context.threads as f64;
        let seconds = share.max(BRIEF_LIFTING_SECONDS.min(4.0 * share)).min(LIFTING_PATIENCE_SECONDS);
        let task = task.detail([("tried first", format!("hensel, for {}", duration(seconds)))]);
        let lifted = lifted(seconds);
        Ok(task.around(move |task, context| lifted(context).map_or_else(|| task.run(context), Ok)))
    });
    choice.offer_if(choice.best_seconds().is_infinite(), Method::Hensel, || {
        let (seconds, shown, until) = match is_auto {
            true => (LIFTING_PATIENCE_SECONDS, LIFTING_PATIENCE_SECONDS, "for this long at most"),
            false => (f64::INFINITY, 0.0, "until the identity verifies"),
        };
        let lifted = lifted(seconds);
        Ok(Task::new(Estimate::new(Method::Hensel, shown, 0.0).detail("lifts", until), move |context| {
            lifted(context).ok_or_else(|| {
                Error::limit(
                    "the identity is too large to interpolate within the memory budget, and lifting did not find a \
                     small one",
                )
                .hint("--method hensel goes on lifting, and --plan shows the estimates")
            })
        }))
    });
    choice.decide()
}
