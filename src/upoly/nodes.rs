//! Evaluation, interpolation and their transposes at many nodes, by a tree of products.
//!
//! With M the product of all x − xᵢ, everything comes from two linear maps. Going up the tree takes weights cᵢ to
//! Σ cᵢ·M/(x − xᵢ), and going down is the transpose of that (Bostan, Lecerf and Schost).

use super::{UPoly, reversed, series_quotient};
use crate::field::{Element, JobField, PrimeField, Residue};
use crate::sys::parallel::*;

/// Up to this many nodes share a matrix.
const LEAF: usize = 32;
/// From this many on, the halves of a tree are tasks of their own.
const PARALLEL_NODES: usize = 512;

struct Tree<F: JobField> {
    /// The product of x − xᵢ.
    master: UPoly<F>,
    below: Below<F>,
}

enum Below<F: JobField> {
    Halves(Box<[Tree<F>; 2]>),
    /// The master over each x − xᵢ, one after another.
    Cofactors(Vec<Residue>),
}

fn for_halves<T: Send>(count: usize, half: impl Fn(usize) -> T + Sync) -> [T; 2] {
    if count < PARALLEL_NODES { [half(0), half(1)] } else { join(|| half(0), || half(1)).into() }
}

impl<F: JobField> Tree<F> {
    fn new(field: F, nodes: &[Residue]) -> Self {
        if nodes.len() > LEAF {
            let parts: [_; 2] = nodes.split_at(nodes.len().div_ceil(2 * LEAF) * LEAF).into();
            let halves = for_halves(nodes.len(), |side| Self::new(field, parts[side]));
            return Self { master: &halves[0].master * &halves[1].master, below: Below::Halves(halves.into()) };
        }
        let mut master = vec![field.one()];
        for &node in nodes {
            master.insert(0, Residue::ZERO);
            (1..master.len()).for_each(|k| master[k - 1] = field.sub(master[k - 1], field.mul(node, master[k])));
        }
        // The divisions go side by side, so that their products do not wait for each other.
        let len = nodes.len();
        let mut cofactors = vec![field.one(); nodes.len().pow(2)];
        for power in (1..len).rev() {
            for (cofactor, &node) in cofactors.chunks_exact_mut(len).zip(nodes) {
                cofactor[power - 1] = field.add(master[power], field.mul(node, cofactor[power]));
            }
        }
        Self { master: UPoly::new(field, master), below: Below::Cofactors(cofactors) }
    }

    /// Σ weightᵢ·M/(x − xᵢ).
    fn up(&self, weights: &[Residue]) -> UPoly<F> {
        match &self.below {
            Below::Cofactors(rows) => self.master.sibling(self.master.field.combination(weights, rows, weights.len())),
            Below::Halves(halves) => {
                let parts: [_; 2] = weights.split_at(halves[0].master.degree()).into();
                let [a, b] = for_halves(weights.len(), |side| &halves[side].up(parts[side]) * &halves[1 - side].master);
                &a + &b
            }
        }
    }

    /// The inner product of the sequence with each M/(x − xᵢ). It has a term for each node.
    fn down(&self, sequence: &[Residue]) -> Vec<Residue> {
        let (field, len) = (self.master.field, sequence.len());
        match &self.below {
            Below::Cofactors(rows) => rows.chunks_exact(len.max(1)).map(|row| field.dot(row, sequence)).collect(),
            Below::Halves(halves) => {
                let without = |other: &UPoly<F>| field.convolve(sequence, &reversed(other), other.degree()..len);
                for_halves(len, |side| halves[side].down(&without(&halves[1 - side].master))).concat()
            }
        }
    }

    /// The first coefficients of a numerator over M, from that of 1/x on. The numerator's degree is below M's.
    fn series(&self, numerator: &UPoly<F>, len: usize) -> Vec<Residue> {
        let top = Vec::from_iter((0..self.master.degree()).rev().map(|power| numerator.coefficient(power)));
        series_quotient(&numerator.field, &top, &reversed(&self.master), len)
    }

    fn values_of(&self, poly: &UPoly<F>) -> Vec<Residue> {
        self.down(&self.series(&(poly % &self.master), self.master.degree()))
    }
}

/// Σ weightᵢ·nodeᵢᵏ for k below `count`. The nodes need not be distinct.
pub fn power_sums<F: JobField>(field: F, nodes: &[Residue], weights: &[Residue], count: usize) -> Vec<Residue> {
    if count.min(nodes.len()) > LEAF {
        let tree = Tree::new(field, nodes);
        return tree.series(&tree.up(weights), count);
    }
    let mut terms = weights.to_vec();
    let step = |term: &mut Residue, node: Residue| std::mem::replace(term, field.mul(*term, node));
    (0..count)
        .map(|_| terms.iter_mut().zip(nodes).fold(Residue::ZERO, |sum, (term, &node)| field.add(sum, step(term, node))))
        .collect()
}

/// The first `count` power sums of these nodes, from as many as there are nodes.
pub fn extended_sums<F: JobField>(field: F, nodes: &[Residue], sums: &[Residue], count: usize) -> Vec<Residue> {
    let denominator = reversed(&Tree::new(field, nodes).master);
    series_quotient(&field, &field.convolve(sums, &denominator, 0..nodes.len()), &denominator, count)
}

/// Distinct points of a field.
pub struct Nodes<F: JobField = PrimeField> {
    pub points: Vec<Residue>,
    tree: Tree<F>,
    /// 1/M′(xᵢ).
    weights: Vec<Residue>,
}

impl<F: JobField> Nodes<F> {
    /// `None` if two points are equal.
    pub fn new(field: F, points: Vec<Residue>) -> Option<Self> {
        let tree = Tree::new(field, &points);
        let weights = field.inverses(&tree.values_of(&tree.master.derivative()))?;
        Some(Self { points, tree, weights })
    }

    /// The field has more elements than `count`.
    pub fn consecutive(field: F, first: u64, count: usize) -> Self {
        let points = Vec::from_iter((first..).take(count).map(|point| field.residue(point)));
        // The product of a point's distances from the others is one of two factorials, with a sign.
        let mut factorials = vec![field.one()];
        (1..count).for_each(|k| factorials.push(field.mul(factorials[k - 1], field.residue(k as u64))));
        let distances = (0..count).map(|k| {
            let product = field.mul(factorials[k], factorials[count - 1 - k]);
            if (count - k).is_multiple_of(2) { field.neg(product) } else { product }
        });
        let weights = field.inverses(&Vec::from_iter(distances)).expect("the prime divides no factorial");
        Self { tree: Tree::new(field, &points), points, weights }
    }

    /// Consecutive ones from a random start.
    #[cfg(test)]
    pub fn random(field: F, count: usize, random: &mut crate::random::Random) -> Self {
        Self::consecutive(field, random.u64(0..field.prime() - count as u64), count)
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// The monic polynomial whose roots they are.
    pub fn master(&self) -> &UPoly<F> {
        &self.tree.master
    }

    fn weighted(&self, values: &[Residue]) -> Vec<Residue> {
        values.iter().zip(&self.weights).map(|(&value, &weight)| self.master().field.mul(value, weight)).collect()
    }

    pub fn values_of(&self, poly: &UPoly<F>) -> Vec<Residue> {
        self.tree.values_of(poly)
    }

    pub fn interpolate(&self, values: &[Residue]) -> UPoly<F> {
        self.tree.up(&self.weighted(values))
    }

    /// The values of Lagrange's polynomials at a point that is no node.
    pub fn basis_at(&self, x: Residue) -> Vec<Residue> {
        let field = self.master().field;
        let product = self.master().value(x);
        let distances = Vec::from_iter(self.points.iter().map(|&node| field.sub(x, node)));
        let inverses = field.inverses(&distances).expect("it is no node");
        self.weighted(&inverses).into_iter().map(|weight| field.mul(weight, product)).collect()
    }

    /// The cᵢ that have these power sums, from as many as there are nodes: a transposed Vandermonde system.
    pub fn solve(&self, sums: &[Residue]) -> Vec<Residue> {
        self.weighted(&self.tree.down(&sums[..self.len()]))
    }

    /// Whether one power sum more than there are nodes agrees with the others.
    pub fn admits(&self, sums: &[Residue]) -> bool {
        self.master().field.dot(self.master(), sums).is_zero()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Field;
    use crate::field::tests::prime_fields;
    use crate::random::Random;
    use crate::upoly::tests::random_poly;

    #[test]
    fn each_map_agrees_with_its_definition_and_has_its_inverse() {
        let random = &mut Random::fixed(5);
        for field in prime_fields().filter(|field| field.prime() > 2) {
            for count in [0, 1, 2, LEAF, LEAF + 1, 200, 3100] {
                let nodes = Nodes::random(field, count, random);
                let poly = random_poly(field, count + 3, random);
                let values = nodes.values_of(&poly);
                assert!(nodes.points.iter().zip(&values).step_by(7).all(|(&x, &value)| poly.value(x) == value));
                assert_eq!(nodes.interpolate(&values), &poly % nodes.master());
                let sums = power_sums(field, &nodes.points, &values, count + 1);
                assert_eq!(extended_sums(field, &nodes.points, &sums[..count], count + 1), sums);
                let last_powers = Vec::from_iter(nodes.points.iter().map(|&x| field.pow(x, count as u64)));
                assert_eq!(sums[count], field.dot(&values, &last_powers));
                assert!(nodes.admits(&sums) && nodes.solve(&sums) == values);
            }
            assert!(Nodes::new(field, vec![field.one(); 2]).is_none());
        }
    }
}
