//! Fractions over their least common denominator, from their values modulo a prime. Along a line they are fractions in
//! one variable, and Zippel's method joins the lines.

use crate::field::{Field, ScalarField};
use crate::gcd::zippel::{Line, Nodes, Zippel};
use crate::random::Random;
use crate::runtime::Runtime;
use crate::sys::parallel::*;
use crate::upoly::dense;

/// The values that are held at once.
const HELD_VALUES: usize = 1 << 20;

/// How many coefficients the numerators and the denominator have along a line.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub above: usize,
    pub below: usize,
}

impl Lengths {
    pub fn nodes(self) -> usize {
        self.above + self.below - 1
    }

    pub fn longer(self) -> f64 {
        self.above.max(self.below) as f64
    }
}

/// Each method gives `None` for an unlucky prime or point.
pub trait Fractions {
    fn variables(&self) -> usize;

    fn count(&self) -> usize;

    /// By point, each fraction's value.
    fn values(&self, m: &ScalarField, points: &[Vec<u64>]) -> Option<Vec<Vec<u64>>>;

    /// The lengths along one variable, or along a general line, where no degree is over `bound`.
    fn probe(&self, m: ScalarField, along: Option<usize>, bound: usize, runtime: &Runtime) -> Option<Lengths> {
        let mut random = runtime.random();
        let start_and_slope = |var: usize| {
            let moves = along.is_none_or(|only| only == var);
            (m.random_unit(&mut random), if moves { m.random_unit(&mut random) } else { 0 })
        };
        let line = Vec::from_iter((0..self.variables()).map(start_and_slope));
        let fitter = Fitter::new(m, Lengths { above: bound + 1, below: bound + 1 }, self.count(), &mut random)?;
        let point = |&node: &u64| line.iter().map(|&(start, slope)| m.add(start, m.mul(slope, node))).collect();
        let (above, below) = fitter.mixture(&self.values(&m, &Vec::from_iter(fitter.nodes.values.iter().map(point)))?);
        Some(Lengths { above: above.len().max(1), below: below.len() })
    }

    /// The denominator and the numerators at a random origin, and that origin.
    fn start(&self, m: ScalarField, runtime: &Runtime) -> Option<(Zippel, Vec<u64>)> {
        let mut random = runtime.random();
        let origin = Vec::from_iter((0..self.variables()).map(|_| m.random_unit(&mut random)));
        let values = self.values(&m, std::slice::from_ref(&origin))?.remove(0);
        Some((Zippel::new(m, [m.one()].into_iter().chain(values)), origin))
    }

    /// Sets the next variable free, along which the fractions have these lengths.
    fn extend(&self, zippel: &mut Zippel, origin: &[u64], lengths: Lengths, runtime: &Runtime) -> Option<()> {
        let (m, var, mut random) = (zippel.modulus, zippel.done, runtime.random());
        let stage = zippel.stage(&mut random)?;
        let fitter = Fitter::new(m, lengths, self.count(), &mut random)?;
        let (batch, mut lines) = (1 + HELD_VALUES / (lengths.nodes() * (1 + self.count())), Vec::new());
        for (starts, known) in stage.points.points().chunks(batch).zip(stage.known.chunks(batch)) {
            runtime.monitor.stop_if_cancelled();
            let along = |start: &'_ Vec<u64>| {
                Vec::from_iter(
                    fitter.nodes.values.iter().map(|&node| [start, &[node][..], &origin[var + 1..]].concat()),
                )
            };
            let values = self.values(&m, &Vec::from_iter(starts.iter().flat_map(along)))?;
            let fitted = values
                .par_chunks(lengths.nodes())
                .zip(known.par_iter())
                .map(|(values, known)| fitter.line(values, origin[var], known[0]));
            lines.extend(fitted.collect::<Option<Vec<_>>>()?);
        }
        zippel.extend(&stage, &lines)
    }
}

/// Finds fractions with one denominator from their values along a line.
struct Fitter {
    m: ScalarField,
    lengths: Lengths,
    nodes: Nodes,
    /// The first nodes, which are enough for a numerator.
    fewer: Nodes,
    master: Vec<u64>,
    weights: Vec<u64>,
}

impl Fitter {
    fn new(m: ScalarField, lengths: Lengths, count: usize, random: &mut Random) -> Option<Self> {
        let nodes = Nodes::random(&m, lengths.nodes(), random)?;
        let (fewer, master) =
            (Nodes::new(&m, nodes.values[..lengths.above].to_vec())?, dense::with_roots(&m, &nodes.values));
        Some(Self { m, lengths, nodes, fewer, master, weights: (0..count).map(|_| m.random_unit(random)).collect() })
    }

    /// The numerator and the denominator of a random combination, which has the least common denominator.
    fn mixture(&self, values: &[Vec<u64>]) -> (Vec<u64>, Vec<u64>) {
        let mixed = Vec::from_iter(values.iter().map(|own| self.m.dot(own, &self.weights)));
        dense::euclid(
            &self.m,
            dense::trimmed(self.nodes.interpolate(&self.m, &mixed)),
            &self.master,
            self.lengths.above,
        )
    }

    /// The denominator and the numerators, scaled so that the denominator is `known` at `start`.
    fn line(&self, values: &[Vec<u64>], start: u64, known: u64) -> Option<Line> {
        let (m, below) = (&self.m, self.mixture(values).1);
        let below = dense::scaled(m, &below, m.div(known, dense::value(m, &below, start))?);
        let at_nodes = dense::values(m, &below, &self.fewer.values);
        let numerator = |output: usize| {
            self.fewer.interpolate(
                m,
                &Vec::from_iter(values.iter().zip(&at_nodes).map(|(own, &below)| m.mul(own[output], below))),
            )
        };
        Some([below].into_iter().chain((0..self.weights.len()).map(numerator)).collect())
    }
}
