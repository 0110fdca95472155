//! The steps of a lesson as a circuit: the elimination, and then the substitution.

use super::descending::Descending;
use super::recorder::{Circuit, Recorder};
use super::{Equations, Lesson};
use crate::Result;
use crate::kernel::Node;
use crate::matrix::SparseMatrix;
use crate::reconstruct::sparse::{Attempt, Setback, require_luck};

/// A target on its way down meets about this share of the entries.
const MET_SHARE: f64 = 0.7;

type Line = Vec<(u32, Node)>;

/// The products that add up to each entry of a line.
struct Sums {
    products: Vec<Vec<[Node; 2]>>,
    left: Descending,
}

impl Sums {
    fn new(len: usize) -> Self {
        Self { products: vec![Vec::new(); len], left: Descending::new(len) }
    }

    fn add_multiple(&mut self, line: &[(u32, Node)], factor: Node) {
        for &(place, entry) in line {
            self.left.insert(place);
            self.products[place as usize].push([factor, entry]);
        }
    }

    /// Takes the highest entry that is not zero.
    fn pop(&mut self, recorder: &mut Recorder) -> Option<(u32, Node)> {
        loop {
            let place = self.left.pop()?;
            let sum = recorder.sum(&self.products[place as usize]);
            self.products[place as usize].clear();
            if let Some(sum) = sum {
                return Some((place, sum));
            }
        }
    }

    /// Takes all the entries, from the highest.
    fn drain(&mut self, recorder: &mut Recorder) -> Line {
        std::iter::from_fn(|| self.pop(recorder)).collect()
    }
}

/// The circuit, and the place of each of its outputs: a row for each reduced target, and a column for each master.
pub fn record(equations: &Equations, lesson: &Lesson, mut recorder: Recorder) -> Attempt<(Circuit, SparseMatrix<()>)> {
    let rows = eliminate(equations, lesson, &mut recorder)?;
    // From here on only the masters and the columns on the way count, in one ascending list.
    let mut columns = [&lesson.masters[..], &lesson.passed].concat();
    columns.sort_unstable();
    let mut places = vec![None; equations.columns];
    columns.iter().zip(0..).for_each(|(&column, place)| places[column as usize] = Some(place));
    let on_the_way = |&column: &u32| {
        let entries = rows[column as usize].iter().flatten();
        entries.filter_map(|&(lower, entry)| Some((places[lower as usize]?, entry))).collect()
    };
    let links = SparseMatrix { columns: columns.len(), rows: columns.iter().map(on_the_way).collect() };
    let [masters, targets] = [&lesson.masters, &lesson.reduced]
        .map(|list| Vec::from_iter(list.iter().map(|&column| places[column as usize])));
    // The masters go up to the targets, unless that takes more than sending each target down would.
    let start = recorder.size();
    let most = start[1] + (MET_SHARE * (targets.len() * links.entry_count()) as f64) as usize;
    let mut result = match propagate(&links, 0..columns.len(), &masters, &targets, most, &mut recorder)? {
        Some(by_target) => by_target,
        None => {
            recorder.rewind(start);
            let order = (0..columns.len()).rev();
            propagate(&links.transposed(), order, &targets, &masters, usize::MAX, &mut recorder)?
                .expect("no limit")
                .transposed()
        }
    };
    result.columns = masters.len();
    Ok((recorder.finish(result.values().copied().collect()), result.map(|_| ())))
}

/// By column, the combination of lower ones that it equals. It is unlucky if the pivots are not those of the lesson.
fn eliminate(equations: &Equations, lesson: &Lesson, recorder: &mut Recorder) -> Attempt<Vec<Option<Line>>> {
    let mut coefficients = vec![None; equations.coefficients.len()];
    let mut rows: Vec<Option<Line>> = vec![None; equations.columns];
    let mut sums = Sums::new(equations.columns);
    for &[equation, pivot] in &lesson.steps {
        recorder.require_room()?;
        for &[column, place] in equations.get(equation) {
            let new = || recorder.fraction(&equations.coefficients[place as usize]);
            if let Some(coefficient) = *coefficients[place as usize].get_or_insert_with(new) {
                sums.add_multiple(&[(column, coefficient)], Recorder::ONE);
            }
        }
        let scale = loop {
            let (column, entry) = sums.pop(recorder).ok_or(Setback::Unlucky)?;
            match &rows[column as usize] {
                Some(row) => sums.add_multiple(row, entry),
                None => break require_luck(column == pivot).map(|()| recorder.minus_inverse(entry))?,
            }
        };
        let mut row = sums.drain(recorder);
        row.iter_mut().for_each(|entry| entry.1 = recorder.product(entry.1, scale));
        rows[pivot as usize] = Some(row);
    }
    Ok(rows)
}

/// Gives each of the `sources` a unit vector, and adds to each place in turn its combination of earlier ones. Returns
/// the vectors at the `sinks`, or `None` once the program would have more than `most` products.
fn propagate(
    links: &SparseMatrix<Node>,
    order: impl Iterator<Item = usize>,
    sources: &[Option<u32>],
    sinks: &[Option<u32>],
    most: usize,
    recorder: &mut Recorder,
) -> Result<Option<SparseMatrix<Node>>> {
    let mut vectors = vec![Line::new(); links.columns];
    for (unit, place) in (0..).zip(sources) {
        place.iter().for_each(|&place| vectors[place as usize].push((unit, Recorder::ONE)));
    }
    let mut sums = Sums::new(sources.len());
    for place in order {
        recorder.require_room()?;
        if recorder.size()[1] > most {
            return Ok(None);
        }
        sums.add_multiple(&vectors[place], Recorder::ONE);
        links.rows[place].iter().for_each(|&(earlier, link)| sums.add_multiple(&vectors[earlier as usize], link));
        vectors[place] = sums.drain(recorder);
    }
    let at =
        |place: &Option<u32>| place.iter().flat_map(|&place| vectors[place as usize].iter().rev().copied()).collect();
    Ok(Some(SparseMatrix { columns: sources.len(), rows: sinks.iter().map(at).collect() }))
}
