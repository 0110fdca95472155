//! How a separating element T acts on the linear functionals of the ring modulo the equations.
//!
//! A functional ℓ is known by its values at the standard monomials. Most products of those with T are standard too, so
//! the next functional ℓ(T·…) needs an inner product only for each of the others (Faugère and Mou).

use super::dependence::Dependence;
use crate::field::{Element, JobField, Residue};
use crate::groebner::{Image, Multiplication};
use crate::kernel::PAIR_ALIGNMENT;
use crate::matrix::components;
use crate::poly::Point;
use crate::upoly::UPoly;
use std::ops::Range;

/// Rows are stored together, with their zeros, if they have an entry in one of this many places.
const PLACES_PER_ENTRY: usize = 8;

/// Rows that share their columns. Equations with a symmetry of scaling have several such blocks.
struct Block {
    rows: Range<usize>,
    columns: Vec<u32>,
    entries: Range<usize>,
}

impl Block {
    fn stride(&self) -> usize {
        self.columns.len().max(1).next_multiple_of(PAIR_ALIGNMENT)
    }
}

pub struct Action {
    pub dimension: usize,
    /// Places among a functional's values, which are followed by its products with the rows.
    products: Vec<u32>,
    variables: Vec<u32>,
    blocks: Vec<Block>,
    /// Each entry of the table among those of the blocks. The leading ones share a spare place at the end.
    places: Vec<u32>,
    /// Each row's part of the table.
    pub table_rows: Vec<Range<usize>>,
}

impl Action {
    pub fn new(Multiplication { products, variables, rows, .. }: &Multiplication) -> Self {
        let dimension = products.len();
        let mut neighbours =
            Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.iter().map(|&j| rows.len() + j as usize))));
        neighbours.resize(rows.len() + dimension, Vec::new());
        for (i, row) in rows.iter().enumerate() {
            row.iter().for_each(|&j| neighbours[rows.len() + j as usize].push(i));
        }
        let mut groups = Vec::new();
        for lines in components(&neighbours) {
            let (own, columns) = lines.split_at(lines.partition_point(|&line| line < rows.len()));
            match own.len() * columns.len() <= PLACES_PER_ENTRY * own.iter().map(|&i| rows[i].len()).sum::<usize>() {
                true => groups.extend((!own.is_empty()).then(|| own.to_vec())),
                false => groups.extend(own.iter().map(|&i| vec![i])),
            }
        }
        let mut table_rows: Vec<Range<usize>> = Vec::new();
        for row in rows {
            let start = table_rows.last().map_or(0, |last| last.end);
            table_rows.push(start..start + 1 + row.len());
        }
        let mut places = vec![0; table_rows.last().map_or(0, |last| last.end)];
        let (mut blocks, mut ranks, mut offsets) = (Vec::<Block>::new(), vec![0; rows.len()], vec![0; dimension]);
        for group in groups {
            let mut columns = Vec::from_iter(group.iter().flat_map(|&i| &rows[i]).copied());
            columns.sort_unstable();
            columns.dedup();
            columns.iter().enumerate().for_each(|(offset, &j)| offsets[j as usize] = offset);
            let (first, start) = blocks.last().map_or((0, 0), |last| (last.rows.end, last.entries.end));
            let mut block = Block { rows: first..first + group.len(), columns, entries: start..start };
            for (i, rank) in group.into_iter().zip(first..) {
                ranks[i] = (dimension + rank) as u32;
                let own = places[table_rows[i].clone()][1..].iter_mut();
                own.zip(&rows[i]).for_each(|(place, &j)| *place = (block.entries.end + offsets[j as usize]) as u32);
                block.entries.end += block.stride();
            }
            blocks.push(block);
        }
        table_rows.iter().for_each(|row| places[row.start] = blocks.last().map_or(0, |last| last.entries.end as u32));
        let place = |image: &Image| match *image {
            Image::Standard(index) => index,
            Image::Row(row) => ranks[row as usize],
        };
        let [products, variables] = [products, variables].map(|images| images.iter().map(place).collect());
        Self { dimension, products, variables, blocks, places, table_rows }
    }

    /// The products in one step.
    pub fn entries(&self) -> usize {
        self.blocks.last().map_or(0, |last| last.entries.end)
    }

    /// Shows `visit` the values of ℓ, ℓ(T·…), ℓ(T²·…) and so on, for as long as it returns true.
    fn orbit<F: JobField>(
        &self,
        field: F,
        table: &[Residue],
        first: &[Residue],
        visit: &mut dyn FnMut(&[Residue]) -> bool,
    ) {
        match field.on_lanes() {
            Some(field) => self.orbit_of(
                table,
                first,
                Residue::short_word,
                |rows, vector, out| field.row_products(rows, vector, out),
                visit,
            ),
            None => {
                let products = |rows: &[Residue], vector: &[Residue], out: &mut [Residue]| {
                    out.iter_mut().zip(rows.chunks(vector.len())).for_each(|(out, row)| *out = field.dot(row, vector))
                };
                self.orbit_of(table, first, |entry| entry, products, visit)
            }
        }
    }

    fn orbit_of<W: Copy + Default>(
        &self,
        table: &[Residue],
        first: &[Residue],
        word: impl Fn(Residue) -> W,
        products: impl Fn(&[W], &[W], &mut [Residue]),
        visit: &mut dyn FnMut(&[Residue]) -> bool,
    ) {
        let mut entries = vec![W::default(); self.entries() + 1];
        self.places.iter().zip(table).for_each(|(&place, &entry)| entries[place as usize] = word(entry));
        let mut values = first.to_vec();
        values.resize(self.dimension + self.table_rows.len(), Residue::ZERO);
        let (mut next, mut vector) = (values.clone(), Vec::new());
        loop {
            crate::sys::checkpoint();
            let (own, of_rows) = values.split_at_mut(self.dimension);
            for block in &self.blocks {
                vector.clear();
                vector.extend(block.columns.iter().map(|&j| word(own[j as usize])));
                vector.resize(block.stride(), W::default());
                products(&entries[block.entries.clone()], &vector, &mut of_rows[block.rows.clone()]);
            }
            if !visit(&values) {
                return;
            }
            next.iter_mut().zip(&self.products).for_each(|(next, &place)| *next = values[place as usize]);
            std::mem::swap(&mut values, &mut next);
        }
    }

    /// The first `len` terms of ℓ(m·Tᵏ), for each of these monomials m.
    pub fn sequences<F: JobField>(
        &self,
        field: F,
        table: &[Residue],
        functional: &[Residue],
        places: &[u32],
        len: usize,
    ) -> Vec<Vec<Residue>> {
        let mut sequences = vec![Vec::with_capacity(len); places.len()];
        self.orbit(field, table, functional, &mut |values| {
            sequences.iter_mut().zip(places).for_each(|(terms, &place)| terms.push(values[place as usize]));
            sequences[0].len() < len
        });
        sequences
    }

    /// The places of 1 and of so many variables.
    pub fn coordinates(&self, count: usize) -> impl Iterator<Item = u32> {
        [0].into_iter().chain(self.variables[..count].iter().copied())
    }

    /// Standard monomials whose sequences together are likely to show the minimal polynomial after fewer steps. Each adds
    /// work on the sequences, so there are more if a step is costly.
    pub fn projections(&self) -> Vec<u32> {
        const ROWS_PER_SQUARE: usize = 4;
        const MAX_PROJECTIONS: usize = 8;
        let count = (self.entries() / self.dimension.max(1) / ROWS_PER_SQUARE).isqrt().min(MAX_PROJECTIONS);
        let mut is_product = vec![false; self.dimension + self.table_rows.len()];
        self.products.iter().for_each(|&place| is_product[place as usize] = true);
        let mut places = Vec::from_iter((1..self.dimension as u32).filter(|&place| !is_product[place as usize]));
        fastrand::Rng::with_seed(1).shuffle(&mut places);
        // All others may vanish at a solution, but 1 does not.
        [0].into_iter().chain(places).take(count).collect()
    }

    /// The characteristic polynomial, as the product of the relations of one orbit after another (Keller-Gehrig).
    pub fn characteristic<F: JobField>(&self, field: F, table: &[Residue]) -> UPoly<F> {
        let scalars = Point::new(field, []);
        let (mut known, mut product) = (Dependence::new(&scalars), UPoly::one(field));
        for place in 0..self.dimension {
            let (before, mut unit) = (known.len(), vec![Residue::ZERO; self.dimension]);
            if before == self.dimension {
                break;
            }
            unit[place] = field.one();
            self.orbit(field, table, &unit, &mut |values| {
                let Some(combination) = known.express(values[..self.dimension].to_vec()) else { return true };
                let relation = combination[before..].iter().map(|&term| field.neg(term)).chain([field.one()]);
                product = &product * &UPoly::new(field, relation.collect());
                false
            });
        }
        product
    }
}
