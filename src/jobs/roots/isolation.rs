//! A disc for each root.
//!
//! The discs around n nodes, each with n times its Weierstrass correction for a radius, hold all the roots, and one that
//! meets no other holds just one (Smith). Only the polynomial's values need long numbers. Each round solves the secular
//! equation of each cluster of discs in floats, in coordinates that suit that cluster.

use super::horner::MAX_POINT_BITS;
use super::polynomial::Polynomial;
use super::secular;
use crate::domain::Context;
use crate::integer::{Ball, Dyadic, Int, WideFloat, power_of_two};
use crate::store::Stored;
use crate::store::record::Digest;
use crate::sys::parallel::*;
use crate::{Error, Result};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// A disc is isolated once the nearest other node is 2 to this power times as far as its radius.
const ISOLATION_BITS: f64 = 10.0;
/// While any is not, a node moves until its correction is 2 to this power times shorter than that distance.
const POLISHED_BITS: f64 = 36.0;
/// What a float resolves, with some bits to spare, and the range in which their squares are safe.
const RESOLVED_BITS: f64 = 44.0;
const FLOAT_BITS: i64 = 54;
const RANGE_BITS: f64 = 200.0;
/// Nodes of about one size share a unit, which is a multiple of this power of two.
const UNIT_STEP: i64 = 128;
/// Moving nodes changes all the corrections. If under one in this many move, the others are looked at only that seldom.
const FEW_NODES: usize = 8;
/// Each round gains some 40 bits of a condition number, so this many mean a fault.
const MAX_ROUNDS: usize = 200_000;

/// One root lies within the radius of the centre, and no other within half the gap.
#[derive(Clone)]
pub struct IsolatedRoot {
    pub centre: Dyadic,
    pub log2_radius: f64,
    pub log2_gap: f64,
    /// About that of the derivative there.
    pub log2_slope: f64,
}

struct Node {
    exact: Dyadic,
    /// The same to twice a float's precision, over 2^`unit`.
    high: Complex64,
    low: Complex64,
    unit: i64,
    /// The polynomial's, if it has been found.
    value: Option<Ball>,
}

impl Node {
    fn new(exact: Dyadic) -> Self {
        let float = exact.to_float();
        let unit = (float.exponent + UNIT_STEP / 2).div_euclid(UNIT_STEP) * UNIT_STEP;
        let rounded = Dyadic::of_float(float);
        let [high, low] = [rounded.to_float(), exact.minus(&rounded).to_float()].map(|part| part.in_units(unit));
        Self { exact, high, low, unit, value: None }
    }

    fn log2_size(&self) -> f64 {
        WideFloat { mantissa: self.high, exponent: self.unit }.log2()
    }

    /// To a float's precision, however near they are.
    #[inline]
    fn minus(&self, other: &Self) -> WideFloat {
        let exponent = self.unit.max(other.unit);
        let [a, b] = [self.unit, other.unit].map(|unit| power_of_two(unit - exponent));
        let mantissa = (self.high * a - other.high * b) + (self.low * a - other.low * b);
        match mantissa.l1_norm() > power_of_two(-RESOLVED_BITS as i64) * a * self.high.l1_norm() {
            true => WideFloat { mantissa, exponent },
            false => self.exact.minus(&other.exact).to_float(),
        }
    }
}

/// What the polynomial's value at a node says.
struct Correction {
    index: usize,
    value: Ball,
    weight: WideFloat,
    root: IsolatedRoot,
}

/// Points on a circle for each edge of the Newton polygon.
fn starting_points(coefficients: &[Ball]) -> Vec<Dyadic> {
    let mut hull: Vec<(f64, f64)> = Vec::new();
    for point in (0..).map(f64::from).zip(coefficients.iter().map(Ball::log2_size)).filter(|point| point.1.is_finite())
    {
        while let [.., a, b] = hull[..]
            && (b.1 - a.1) * (point.0 - a.0) <= (point.1 - a.1) * (b.0 - a.0) + 1e-6
        {
            hull.pop();
        }
        hull.push(point);
    }
    // Successive circles are turned by the golden angle, and none is symmetric about an axis.
    let mut first_turn = 0.7;
    if let [constant, middle @ .., lead] = coefficients
        && !middle.is_empty()
        && middle.iter().all(|term| !term.log2_size().is_finite())
    {
        // The roots of a binomial are known, and the nodes begin just beside them.
        let [constant, lead] = [constant, lead].map(|term| term.centre.to_float().mantissa);
        first_turn = (-constant * lead.conj()).arg() / (middle.len() + 1) as f64 + power_of_two(-RESOLVED_BITS as i64);
    }
    let turn = |edge: usize| first_turn + edge as f64 * TAU * 0.618_033_988_75;
    let circle = |(edge, ends): (usize, &[(f64, f64)])| {
        let count = ends[1].0 - ends[0].0;
        let log2_radius = (ends[0].1 - ends[1].1) / count;
        (0..count as usize).map(move |k| {
            let mantissa = Complex64::from_polar(log2_radius.fract().exp2(), turn(edge) + TAU * k as f64 / count);
            Dyadic::of_float(WideFloat { mantissa, exponent: log2_radius as i64 })
        })
    };
    hull.windows(2).enumerate().flat_map(circle).collect()
}

/// The product of a node's differences from the others, and log₂ of the least of them.
fn differences(nodes: &[Node], index: usize) -> (WideFloat, f64) {
    let node = &nodes[index];
    let (mut product, mut least_square) = (WideFloat::ONE, f64::INFINITY);
    let mut log2_gap = if nodes.len() == 1 { node.log2_size() } else { f64::INFINITY };
    let range = power_of_two(-RANGE_BITS as i64)..power_of_two(RANGE_BITS as i64);
    for other in nodes[..index].iter().chain(&nodes[index + 1..]) {
        let difference = node.minus(other);
        match difference.exponent == node.unit {
            true => least_square = least_square.min(difference.mantissa.norm_sqr()),
            false => log2_gap = log2_gap.min(difference.log2()),
        }
        product.mantissa *= difference.mantissa;
        product.exponent += difference.exponent;
        if !range.contains(&product.mantissa.l1_norm()) {
            product = product.normalised();
        }
    }
    (product, log2_gap.min(node.unit as f64 + least_square.log2() / 2.0))
}

/// `None` if the coefficients are too rough. No other node is equal to this one.
fn correction(
    polynomial: &Polynomial,
    node: &Node,
    index: usize,
    (product, log2_gap): (WideFloat, f64),
) -> Option<Correction> {
    let slope = product.times(polynomial.coefficients.last()?.centre.to_float());
    let log2_slope = slope.log2();
    let log2_error = log2_slope + log2_gap - FLOAT_BITS as f64;
    let known = node
        .value
        .clone()
        .filter(|value| value.log2_radius < (log2_error + 8.0).max(value.log2_size() - FLOAT_BITS as f64));
    let value = known.or_else(|| polynomial.function.value(&node.exact, log2_error, 128))?;
    // One more bit covers the roundings of the floats.
    let log2_radius = value.log2_bound() - log2_slope + (polynomial.degree() as f64).log2() + 1.0;
    let root = IsolatedRoot { centre: node.exact.clone(), log2_radius, log2_gap, log2_slope };
    Some(Correction { index, weight: value.centre.to_float().over(slope), value, root })
}

/// The sets of nodes whose discs come near each other.
fn clusters(nodes: &[Node], rough: Vec<Correction>) -> Vec<Vec<Correction>> {
    let (mut rest, mut clusters) = (rough, Vec::new());
    while let Some(first) = rest.pop() {
        let (mut cluster, mut visited) = (vec![first], 0);
        while let Some(member) = cluster.get(visited).filter(|_| !rest.is_empty()) {
            let (node, log2_radius) = (&nodes[member.index], member.root.log2_radius);
            let is_near = |other: &mut Correction| {
                node.minus(&nodes[other.index]).log2() <= log2_radius.max(other.root.log2_radius) + ISOLATION_BITS + 1.0
            };
            cluster.extend(rest.extract_if(.., is_near));
            visited += 1;
        }
        clusters.push(cluster);
    }
    clusters
}

/// Better nodes for a cluster. Those outside it count as exact roots, and so do those whose discs it cannot resolve.
fn improved(nodes: &[Node], cluster: &[Correction], context: &Context) -> Vec<(usize, Dyadic)> {
    // With the origin at the smallest node, none loses any of its relative accuracy.
    let members = cluster.iter().map(|member| &nodes[member.index]);
    let origin = members.clone().min_by(|a, b| a.log2_size().total_cmp(&b.log2_size())).expect("it has a node");
    let places = Vec::from_iter(members.map(|node| node.minus(origin)));
    let extent = places.iter().map(|place| place.log2()).fold(f64::NEG_INFINITY, f64::max);
    let extent = if cluster.len() == 1 { cluster[0].root.log2_radius } else { extent };
    let is_resolved = |(member, place): &(&Correction, WideFloat)| {
        member.root.log2_radius > (place.log2() - RESOLVED_BITS).max(extent - RANGE_BITS)
    };
    let moving = Vec::from_iter(cluster.iter().zip(places).filter(is_resolved));
    let unit = extent as i64;
    let weight_unit = moving.iter().map(|(member, _)| member.weight.exponent).fold(unit, i64::max);
    let poles = Vec::from_iter(moving.iter().map(|(_, place)| place.in_units(unit)));
    let weights = Vec::from_iter(moving.iter().map(|(member, _)| member.weight.in_units(weight_unit)));
    let offsets = secular::offsets(&poles, &weights, power_of_two(unit - weight_unit), context.simd);
    let moved = |(((member, _), pole), offset): ((&(&Correction, WideFloat), Complex64), Complex64)| {
        let wide = |mantissa| WideFloat { mantissa, exponent: unit }.normalised();
        let last_place = wide((pole + offset).l1_norm().max(offset.l1_norm()).into()).exponent - FLOAT_BITS;
        (member.index, member.root.centre.plus_in_units(&Dyadic::of_float(wide(offset)), last_place))
    };
    moving.iter().zip(poles).zip(offsets).filter(|step| step.1 != Complex64::ZERO).map(moved).collect()
}

type StoredNode = ([Int; 2], i64);

/// `identity` names the polynomial in a work directory.
pub fn isolate(polynomial: &mut Polynomial, identity: Digest, context: &Context) -> Result<Vec<IsolatedRoot>> {
    let mut snapshots = context.snapshots(identity);
    let restored = |([re, im], exponent): StoredNode| Dyadic { re: re.into(), im: im.into(), exponent };
    let stored = snapshots.restore(Vec::<StoredNode>::read).map(|all| all.into_iter().map(restored).collect());
    let points: Vec<Dyadic> = stored.unwrap_or_else(|| starting_points(&polynomial.coefficients));
    let mut nodes = Vec::from_iter(points.into_iter().map(Node::new));
    let mut open = Vec::from_iter(0..nodes.len());
    for round in 1..MAX_ROUNDS {
        snapshots.offer(|out| {
            let stored =
                |Node { exact, .. }: &Node| ([exact.re.clone().into(), exact.im.clone().into()], exact.exponent);
            nodes.iter().map(stored).collect::<Vec<StoredNode>>().write(out);
        });
        let products: Vec<_> = open.par_iter().map(|&index| differences(&nodes, index)).collect();
        if let Some(place) = products.iter().position(|product| product.1 == f64::NEG_INFINITY) {
            let exact = &nodes[open[place]].exact;
            let last_bit = Dyadic { re: 1.into(), im: 2.into(), exponent: exact.exponent };
            nodes[open[place]] = Node::new(exact.minus(&last_bit));
            continue;
        }
        let corrections: Vec<Correction> = polynomial.sharpened_for(|polynomial| {
            let at = |(&index, &product): (&usize, &_)| correction(polynomial, &nodes[index], index, product);
            Ok(open.par_iter().zip(products.par_iter()).map(at).collect())
        })?;
        corrections.iter().for_each(|found| nodes[found.index].value = Some(found.value.clone()));
        if corrections.iter().all(|found| found.root.log2_radius + ISOLATION_BITS <= found.root.log2_gap) {
            if open.len() == nodes.len() {
                return Ok(corrections.into_iter().map(|found| found.root).collect());
            }
            open = (0..nodes.len()).collect();
            continue;
        }
        let is_rough = |found: &Correction| found.weight.log2() + POLISHED_BITS > found.root.log2_gap;
        let rough = Vec::from_iter(corrections.into_iter().filter(is_rough));
        open = match rough.len() * FEW_NODES < nodes.len() && round % FEW_NODES > 0 {
            true => rough.iter().map(|found| found.index).collect(),
            false => (0..nodes.len()).collect(),
        };
        for (index, point) in
            clusters(&nodes, rough).par_iter().flat_collect(|cluster| improved(&nodes, cluster, context))
        {
            if point.bits() > MAX_POINT_BITS {
                return Err(Error::limit(format!(
                    "some roots agree in more than {MAX_POINT_BITS} bits, which is the limit"
                )));
            }
            nodes[index] = Node::new(point);
        }
    }
    Err(Error::limit("the roots could not be told apart"))
}
