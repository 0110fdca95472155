//! Orbits modulo a prime, and how they move with their starting point.

use super::RationalMap;
use crate::check::random_point;
use crate::field::{Field, random_prime};
use crate::kernel::Prime;
use crate::poly::{Point, Poly};
use crate::random::Random;
use crate::{Error, Result};

/// Exponents of the state variables.
pub type Monomial = Vec<u64>;

const STARTS: usize = 20;
/// A cycle that this many starts fall into is the map's own, and no accident of the prime.
const CYCLES_FOR_PERIODIC: usize = 3;

pub fn plain(point: &Point, residue: u64) -> u32 {
    point.field.lift(residue) as u32
}

pub fn monomial_value(prime: Prime, monomial: &[u64], state: &[u32]) -> u32 {
    monomial
        .iter()
        .zip(state)
        .filter(|power| *power.0 > 0)
        .fold(1, |value, (&exponent, &base)| prime.mul(value, prime.pow(base, exponent)))
}

/// The first `len` states from a point; `None` at a pole.
pub fn states(map: &RationalMap, start: &Point, len: usize) -> Option<Vec<Vec<u32>>> {
    let mut point = start.clone();
    let state = |step: usize| {
        if step > 0 {
            map.step(&mut point)?;
        }
        Some(map.state.iter().map(|&var| plain(&point, point.get(var))).collect())
    };
    (0..len).map(state).collect()
}

pub struct Orbit {
    pub prime: Prime,
    pub start: Point,
    pub states: Vec<Vec<u32>>,
    /// The length of the cycle that every orbit seems to have.
    pub period: Option<usize>,
}

impl Orbit {
    /// Starts again at a pole and on a short cycle.
    pub fn general(map: &RationalMap, len: usize, random: &mut Random) -> Result<Self> {
        let mut cycles = 0;
        for _ in 0..STARTS {
            let prime = random_prime(random);
            let start = random_point(prime, map.names.len(), random);
            let Some(states) = states(map, &start, len) else { continue };
            let period = (1..len).find(|&step| states[step] == states[0]);
            cycles += usize::from(period.is_some());
            if period.is_none() || cycles == CYCLES_FOR_PERIODIC {
                return Ok(Self { prime, start, states, period });
            }
        }
        Err(Error::input("every orbit that was tried runs into a pole: the map cannot be iterated"))
    }

    /// For each of the first `len` steps: the derivative of each state variable by each starting one.
    pub fn tangents(&self, map: &RationalMap, len: usize) -> Vec<Vec<Vec<u32>>> {
        let p = self.prime;
        let n = map.state.len();
        let mut point = self.start.clone();
        let gradients: Vec<[Vec<Poly>; 2]> = map
            .next
            .iter()
            .map(|parts| parts.each_ref().map(|part| map.state.iter().map(|&var| part.derivative(var)).collect()))
            .collect();
        let mut all = vec![Vec::from_iter((0..n).map(|i| Vec::from_iter((0..n).map(|j| u32::from(i == j)))))];
        while all.len() < len {
            let value = |poly: &Poly| plain(&point, point.poly(poly));
            let row = |(parts, gradients): (&[Poly; 2], &[Vec<Poly>; 2])| {
                let above = value(&parts[0]);
                let inverse = p.inv(value(&parts[1]));
                let slopes = gradients[0]
                    .iter()
                    .zip(&gradients[1])
                    .map(|(up, down)| p.mul(inverse, p.sub(value(up), p.mul(p.mul(above, inverse), value(down)))));
                slopes.zip(&all[all.len() - 1]).fold(vec![0; n], |sum, (slope, before)| {
                    sum.iter().zip(before).map(|(&sum, &before)| p.add(sum, p.mul(slope, before))).collect()
                })
            };
            all.push(map.next.iter().zip(&gradients).map(row).collect());
            map.step(&mut point);
        }
        all
    }
}
