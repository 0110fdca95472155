//! Conserved quantities of rational maps, by Kimura's implicit interpolation: the surfaces that hold an orbit have
//! coefficients that are the same all along it.

mod map;
mod orbit;
mod proof;
mod recover;
mod relations;
mod surfaces;

pub use map::RationalMap;
pub use proof::is_conserved;

use crate::domain::Context;
use crate::gcd::content_in;
use crate::integer::Rational;
use crate::matrix::ModMatrix;
use crate::poly::{Fraction, Point, Var, monomial_count, monomials_up_to};
use crate::slices::Sorting;
use crate::{Error, Result};
use orbit::{Monomial, Orbit};
use recover::Function;
use relations::{OrbitRelation, SPARE_ROWS};

/// The matrix of monomials is dense.
const MAX_MONOMIALS: f64 = 4000.0;
/// A relation with more classes of coefficients offers only their ratios to the first.
const ALL_RATIOS: usize = 5;
/// Failed recoveries after which a degree's other candidates, which are larger still, are left.
const MAX_FAILURES: usize = 4;

pub enum Candidates {
    UpToDegree(u64),
    /// Monomials in the state.
    Basis(Vec<Fraction>),
}

pub struct Invariants {
    /// Proved, independent, and the simplest first.
    pub quantities: Vec<Fraction>,
    pub surfaces: Vec<Fraction>,
    /// The map's names, then those of the quantities, then those of the surfaces' other coefficients.
    pub names: Vec<String>,
}

/// The highest degree up to `wanted` whose matrix is within the limit.
pub fn reachable_degree(map: &RationalMap, wanted: u64) -> u64 {
    (1..=wanted)
        .take_while(|&degree| monomial_count(map.state.len() as f64, degree as f64) <= MAX_MONOMIALS)
        .last()
        .unwrap_or(0)
}

fn graded(mut monomials: Vec<Monomial>) -> Vec<Monomial> {
    monomials.order_by(|a, b| a.iter().sum::<u64>().cmp(&b.iter().sum()).then_with(|| a.cmp(b)));
    monomials.dedup();
    monomials
}

fn basis_monomials(map: &RationalMap, basis: &[Fraction]) -> Result<Vec<Monomial>> {
    let exponents = |(number, monomial): (usize, &Fraction)| {
        if monomial.is_zero()
            || !monomial.factors().is_empty()
            || !monomial.is_polynomial()
            || monomial.variables().iter().any(|var| !map.state.contains(var))
        {
            return Err(Error::input(format!("member {number} of the basis is not a monomial in the state")));
        }
        let power = |var: Var| monomial.monomial().iter().find(|power| power.0 == var);
        Ok(map.state.iter().map(|&var| power(var).map_or(0, |power| power.1 as u64)).collect())
    };
    if basis.len() as f64 > MAX_MONOMIALS {
        return Err(Error::limit(format!("the basis has more than {MAX_MONOMIALS} monomials")));
    }
    (1..).zip(basis).map(exponents).collect::<Result<_>>().map(graded)
}

pub fn find(map: &RationalMap, search: &Candidates, with_surfaces: bool, context: &Context) -> Result<Invariants> {
    let step = context.identity("orbit", |digest| map.next.iter().for_each(|parts| digest.polys(parts)));
    let n = map.state.len();
    let mut random = context.replayed_random(step)?;
    let (rounds, scope) = match search {
        Candidates::Basis(basis) => (vec![basis_monomials(map, basis)?], "on this basis".to_owned()),
        &Candidates::UpToDegree(wanted) => {
            let degree = reachable_degree(map, wanted);
            if degree < wanted {
                context.monitor.note(format!(
                    "the search stops at degree {degree}, since the next has more than {MAX_MONOMIALS} monomials"
                ));
            }
            ((1..=degree).map(|degree| graded(monomials_up_to(n, degree))).collect(), format!("up to degree {degree}"))
        }
    };
    let orbit = context
        .stage("orbits", || Orbit::general(map, rounds.last().map_or(0, Vec::len) + 2 * SPARE_ROWS, &mut random))?;
    if let Some(period) = orbit.period {
        context.monitor.note(format!("the map seems to be periodic, with period {period}"));
    }
    let mut state = Selection { map, orbit: &orbit, context, quantities: Vec::new(), unrecovered: false };
    let (mut leading, mut relations): (Vec<Monomial>, Vec<OrbitRelation>) = Default::default();
    for mut monomials in rounds {
        // Only a periodic map has as many independent quantities as variables.
        if state.quantities.len() >= n - usize::from(orbit.period.is_none()) {
            break;
        }
        monomials.retain(|monomial| {
            !leading.iter().any(|lead| lead.iter().zip(monomial).all(|(lead, exponent)| lead <= exponent))
        });
        let (new, new_leading) = context.stage("relations", || relations::find(map, &orbit, &monomials, context.simd));
        let known = state.quantities.len();
        context.stage("recovery and proof", || state.take_from(&new))?;
        leading.extend(new_leading);
        // Surfaces of a higher degree that bring no new quantity only restate what is known.
        relations.extend(new.into_iter().filter(|_| known == 0 || state.quantities.len() > known));
    }
    let Selection { mut quantities, unrecovered, .. } = state;
    let size =
        |quantity: &Fraction| quantity.factors().iter().map(|factor| (factor.0.total_degree(), factor.0.len())).max();
    quantities.order_by_key(|quantity| size(&quantity.0));
    if unrecovered {
        context.monitor.note("some surfaces seem to hold further quantities, but those were too large to recover");
    } else if quantities.is_empty() {
        context
            .monitor
            .note(format!("no conserved quantity was found: none {scope}, and nothing is claimed beyond that"));
    }
    let (surfaces, further) = if with_surfaces {
        context.stage("surfaces", || surfaces::surfaces(map, orbit.prime, &relations, &quantities, context))?
    } else {
        Default::default()
    };
    if !surfaces.is_empty() {
        let constants = if further > 0 { "; each K is constant along an orbit" } else { "" };
        context
            .monitor
            .note(format!("each S vanishes on every orbit, as found modulo primes but not proved{constants}"));
    }
    let free = |mut name: String| {
        while map.names.contains(&name) {
            name.push('_');
        }
        name
    };
    let symbols =
        (1..=quantities.len()).map(|k| format!("H{k}")).chain((1..=further).map(|k| format!("K{k}"))).map(free);
    Ok(Invariants {
        names: map.names.iter().cloned().chain(symbols).collect(),
        quantities: quantities.into_iter().map(|quantity| quantity.0).collect(),
        surfaces,
    })
}

/// The quantities so far, each with the gradient of its logarithm on the orbit.
struct Selection<'a> {
    map: &'a RationalMap,
    orbit: &'a Orbit,
    context: &'a Context,
    quantities: Vec<(Fraction, Vec<u32>)>,
    /// Whether the last relations held a further quantity that could not be written down.
    unrecovered: bool,
}

impl Selection<'_> {
    /// Whether a gradient raises the rank of the Jacobian.
    fn is_new(&self, slope: &[u32]) -> bool {
        let rows: Vec<Vec<u32>> =
            self.quantities.iter().map(|quantity| quantity.1.clone()).chain([slope.to_vec()]).collect();
        ModMatrix::rank_of(self.context.simd, self.orbit.prime, &rows) == rows.len()
    }

    fn take_from(&mut self, relations: &[OrbitRelation]) -> Result<()> {
        let map = self.map;
        let simd = self.context.simd;
        let mut candidates = Vec::new();
        let mut next = self.orbit.start.clone();
        let variables = [&map.state[..], &map.parameters].concat();
        map.step(&mut next);
        for relation in relations {
            let heads: Vec<usize> = relation.classes().iter().map(|class| class[0]).collect();
            for pair in (1..heads.len().min(4 * ALL_RATIOS))
                .flat_map(|i| (0..if heads.len() <= ALL_RATIOS { i } else { 1 }).map(move |j| [i, j]))
            {
                let pair = pair.map(|class| heads[class]);
                let slope = relation.slope(self.orbit.prime, pair);
                let value = move |point: &Point| relation.ratio(map, point, pair, simd);
                // A map that loses dimensions has surfaces through a start that its next point does not determine.
                if self.is_new(&slope) && value(&next).is_some() && value(&next) == value(&self.orbit.start) {
                    let mut function =
                        Function::new(map, variables.clone(), relation.name(pair), Box::new(value), self.context);
                    candidates.push((function.degree()?.unwrap_or(usize::MAX), function, slope));
                }
            }
        }
        candidates.order_by_key(|candidate| candidate.0);
        let mut failures = 0;
        for (degree, function, slope) in &mut candidates {
            if failures == MAX_FAILURES || !self.is_new(slope) {
                continue;
            }
            let found = if *degree < usize::MAX { function.recover()? } else { None };
            match found.map(|found| self.simplified(found)).transpose()? {
                Some(quantity) if is_conserved(map, &quantity, self.context)? => {
                    self.quantities.push((quantity, slope.clone()))
                }
                _ => failures += 1,
            }
        }
        if !candidates.is_empty() {
            self.unrecovered = candidates.iter().any(|candidate| self.is_new(&candidate.2));
        }
        Ok(())
    }

    /// Without the factors that are free of the state.
    fn simplified(&self, quantity: Fraction) -> Result<Fraction> {
        let inside = quantity.partition(&self.map.state).0;
        let mut simple = Fraction::ONE;
        for (factor, exponent) in inside.factors() {
            let content = self.map.state.iter().try_fold(factor.clone(), |content, &var| content_in(&content, var))?;
            simple =
                simple.times(Fraction::from(factor.div_exact(&content).expect("the content divides")).pow(*exponent));
        }
        Ok(simple.times(Fraction::term(Rational::ONE, inside.monomial().to_vec())))
    }
}
