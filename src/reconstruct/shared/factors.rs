//! The classes of poles as polynomials over the integers. The line from a grid's origin to a point gives each class
//! there, over its value at the origin.

use super::grid::{self, Column, Exponents, Grid, GridScratch, LowerSet};
use super::poles::{Poles, probe};
use crate::field::{Field, PrimeField, Residue, random_prime};
use crate::integer::Int;
use crate::poly::{Point, Poly, PolyBuilder, Var, index_limit, monomial_count};
use crate::reconstruct::fractions::SearchLimits;
use crate::reconstruct::fractions::line::{Course, Probe};
use crate::reconstruct::sparse::{Attempt, Setback, if_lucky};
use crate::reconstruct::{Rounds, Sampler};
use crate::sys::parallel::*;
use crate::upoly::UPoly;
use num_integer::Integer;
use rustc_hash::FxHashMap;

/// The lines may take this many probes, or as many as the longest numerator may have terms.
const CHEAP_PROBES: f64 = 4000.0;

struct Search<'a> {
    poles: &'a Poles,
    witnesses: &'a Sampler<'a>,
}

/// `None` if a class has so many terms that its lines would cost more than they save.
pub fn find(poles: &Poles, witnesses: &Sampler) -> Attempt<Option<Vec<Poly>>> {
    if poles.class_degrees.is_empty() {
        return Ok(Some(Vec::new()));
    }
    let search = Search { poles, witnesses };
    let Some(set) = search.monomials()? else { return Ok(None) };
    let mut random = witnesses.random()?;
    let simd = witnesses.runtime.simd;
    let most = SearchLimits::default().primes;
    let mut rounds = Rounds::drawn(most, 1, move || PrimeField::of_lanes(random_prime(&mut random), simd));
    let images = |fields: &[PrimeField]| fields.iter().map(|&field| if_lucky(search.images(field, &set))).collect();
    let accept = |rounds: &mut Rounds<PrimeField, Vec<Poly>>| {
        let classes = (0..poles.class_degrees.len()).map(|class| rounds.candidate(class, &Int::ONE));
        let Some(classes) = classes.collect::<Option<Vec<Poly>>>() else { return Ok(None) };
        Ok((if_lucky(search.holds(&classes))? == Some(true)).then_some(classes))
    };
    rounds.run(most, images, accept)?.map(Some).ok_or(Setback::Unlucky)
}

impl Search<'_> {
    /// Each class on the lines from one point in these directions.
    fn along(&self, probe: &mut Probe, base: &[Residue], directions: Vec<Vec<Residue>>) -> Attempt<Vec<Vec<UPoly>>> {
        let courses = Vec::from_iter(directions.into_iter().map(|direction| Course { base: base.to_vec(), direction }));
        probe.least_points = self.poles.line_points;
        let (lines, field) = (probe.lines(&courses)?, probe.field);
        let classes = |(course, line)| self.poles.classes_on(field, course, line);
        courses.par_iter().zip(lines.par_iter()).map(classes).collect()
    }

    /// Those that the classes may have, by their total degrees and their degrees along the axes.
    fn monomials(&self) -> Attempt<Option<LowerSet>> {
        let variables = self.witnesses.variables.len();
        let mut probe = probe(self.witnesses, None)?;
        let (field, base) = (probe.field, probe.random_point());
        let axis = |var: usize| (0..variables).map(|k| field.residue((k == var).into())).collect();
        let axes = self.along(&mut probe, &base, (0..variables).filter(|_| variables > 1).map(axis).collect())?;
        let longest = monomial_count(variables as f64, self.poles.degrees.iter().copied().max().unwrap_or(0) as f64);
        let lines = longest.max(CHEAP_PROBES) / self.poles.line_points as f64;
        let mut monomials = Vec::new();
        for (class, &total) in self.poles.class_degrees.iter().enumerate() {
            let on_axes = axes.iter().enumerate().map(|(var, classes)| (1 << var, classes[class].degree()));
            let bounds = Vec::from_iter(on_axes.chain([(u32::MAX, total)]));
            // The points on an axis share one line.
            let Some(own) = LowerSet::within(variables, &bounds, lines as usize + variables * total) else {
                return Ok(None);
            };
            monomials.extend(own);
        }
        Ok(Some(LowerSet::new(variables, monomials)))
    }

    /// A multiple of each class modulo a prime.
    fn images(&self, field: PrimeField, set: &LowerSet) -> Attempt<Vec<Poly>> {
        let mut probe = probe(self.witnesses, Some(field))?;
        let grid = Grid::new(field, probe.random_point(), set);
        let (mut directions, mut known) = (Vec::new(), FxHashMap::default());
        let mut on_line = |monomial: &Exponents| {
            let multiple = monomial.iter().fold(0, |gcd, exponent| exponent.gcd(&gcd));
            let line = *known.entry(monomial.map(|exponent| exponent / multiple)).or_insert_with_key(|steps| {
                directions.push(steps[..set.variables].iter().map(|&step| field.residue(step.into())).collect());
                directions.len() - 1
            });
            (line, field.residue(multiple.into()))
        };
        let places = Vec::from_iter(set.monomials[1..].iter().map(&mut on_line));
        let lines = self.along(&mut probe, &grid.origin, directions)?;
        let fill = |class: usize, column: &mut Column| {
            column.set(0, field.to_lane(field.one()));
            for (place, &(line, step)) in (1..).zip(&places) {
                let poly = &lines[line][class];
                column.set(place, field.to_lane(field.mul(poly.value(step), field.inv(poly.coefficient(0)))));
            }
        };
        let image = |terms: Vec<(u32, u32)>| {
            let mut builder = PolyBuilder::default();
            for (place, residue) in terms {
                let powers = grid::powers(&set.monomials[place as usize], &self.witnesses.variables);
                builder.push(u64::from(residue).into(), powers);
            }
            builder.finish()
        };
        let count = self.poles.class_degrees.len();
        Ok(grid.interpolate(set, count, &fill, &mut GridScratch::default()).into_iter().map(image).collect())
    }

    /// Whether these are the classes on a random line modulo a fresh prime.
    fn holds(&self, classes: &[Poly]) -> Attempt<bool> {
        let mut probe = probe(self.witnesses, None)?;
        let (field, base, direction) = (probe.field, probe.random_point(), probe.random_point());
        let variables: &[Var] = &self.witnesses.variables;
        let [mut start, mut end] = [(); 2].map(|()| Point::new(field, vec![field.one(); index_limit(variables)]));
        for (place, &var) in variables.iter().enumerate() {
            start.set(var, base[place]);
            end.set(var, field.add(base[place], direction[place]));
        }
        let on_line = self.along(&mut probe, &base, vec![direction])?.remove(0);
        let agrees = |(class, image): (&Poly, UPoly)| {
            field.mul(end.poly(class), image.coefficient(0)) == field.mul(start.poly(class), image.value(field.one()))
        };
        Ok(classes.iter().zip(on_line).all(agrees))
    }
}
