//! From representations modulo primes to exact coefficients. With parameters those are the engine's fractions. Without,
//! each prime's representation is kept, since every line needs it again.

use super::learning::Learned;
use super::representation::Representation;
use crate::Result;
use crate::domain::Context;
use crate::field::{Element, Field, PrimeField, Residue, random_prime};
use crate::integer::{Int, Rational, short_fraction};
use crate::kernel::{Batch, Buffer, Digits, LaneField, MAX_WIDTH, Prime};
use crate::poly::{Poly, Var, variables_of};
use crate::random::Random;
use crate::reconstruct::fractions::{Fractions, SearchLimits};
use crate::reconstruct::{BATCH, Crt, Replayed, Rounds, Sampler, by_integer};
use crate::runtime::Round;
use crate::store::record::Digest;
use crate::sys::parallel::*;
use crate::upoly::UPoly;
use std::sync::Arc;

/// A round adds this share of the primes so far.
const GROWTH_DIVISOR: usize = 8;
const MAX_PRIMES: usize = 1_000_000;
/// The exact table is sought if a replay takes this many products for each of its entries.
const COST_PER_ENTRY: f64 = 200.0;
/// The tables that wait for that may take this share of the memory budget.
const TABLE_SHARE: f64 = 0.25;

/// The residues that are wanted of a representation and of the monic image of a known polynomial.
pub type Outputs<'a> = &'a (dyn Fn(&Representation, UPoly) -> Option<Vec<Residue>> + Sync);

pub struct Recovery<'a> {
    learned: &'a Learned,
    unknowns: usize,
    root: Var,
    seed: u64,
    identity: Digest,
    context: &'a Context,
    rounds: Rounds<Prime, Representation>,
    inputs: Option<Digits>,
    table: Table,
    /// How many lists of numbers have been sought.
    searches: u64,
    /// The random primes at which the record has repeated, unless it has failed at any.
    pub witnesses: Option<usize>,
}

/// A basis has far shorter coefficients than the lines. Once they are known, further primes need no replay.
enum Table {
    Sought(Vec<(Prime, Vec<u32>)>),
    Known(Digits),
    Unwanted,
}

/// A prime's polynomials, and its table if that is sought.
type Kept = Option<(Vec<Vec<Residue>>, Vec<u32>)>;

impl<'a> Recovery<'a> {
    pub fn new(learned: &'a Learned, root: Var, mut random: Random, context: &'a Context) -> Self {
        let (seed, unknowns) = (random.u64(0..u64::MAX), learned.solutions.numerators.len() - 1);
        let identity = context.identity("representations", |digest| {
            digest.polys(&learned.inputs);
            digest.number(seed);
        });
        let numbers = || Vec::from_iter(learned.inputs.iter().map(Poly::leading_coefficient));
        let inputs =
            variables_of(&learned.inputs).is_empty().then(numbers).map(|all| Digits::new(all.len(), |k| all[k]));
        let is_costly = learned.replay.cost() > (COST_PER_ENTRY * learned.table.len() as f64).max(learned.cost() / 2.0);
        let table = if is_costly { Table::Sought(Vec::new()) } else { Table::Unwanted };
        let rounds = Rounds::drawn(MAX_PRIMES, 1, move || random_prime(&mut random));
        Self {
            learned,
            unknowns,
            root,
            seed,
            identity,
            context,
            rounds,
            inputs,
            table,
            searches: 0,
            witnesses: Some(0),
        }
    }

    /// The roots of T's polynomial that are so short that one prime shows them, and that a second bears out. There is no
    /// parameter.
    pub fn short_roots(&mut self) -> Result<Vec<Rational>> {
        if !self.take_round()? {
            return Ok(Vec::new());
        }
        let (first, second) = (&self.learned.solutions.poly, &self.rounds.images[0].poly);
        let field = second.field;
        let is_root = |&(above, below): &(i64, i64)| {
            let root = field.div(field.of(&above.into()), field.of(&below.into()));
            root.is_some_and(|root| second.value(root).is_zero())
        };
        let short = |&root: &Residue| fractions_with_residue(first.field, root).find(is_root);
        let roots: Vec<_> = first.roots(&mut Random::fixed(self.seed)).par_iter().map(short).collect();
        Ok(roots.into_iter().flatten().map(|(above, below)| Rational::new(&above.into(), &below.into())).collect())
    }

    /// The common denominator of so many outputs, and then their numerators. `None` if the record does not repeat.
    pub fn fractions(&mut self, known: &Poly, count: usize, outputs: Outputs) -> Result<Option<Vec<Poly>>> {
        let (learned, context, known) = (self.learned, self.context, known.coefficients_in(self.root));
        let of_known = |solutions: &Representation, coefficients: Vec<Residue>| {
            let image = UPoly::new(solutions.poly.field, coefficients);
            (image.len() == known.len())
                .then(|| outputs(solutions, image.monic()))?
                .filter(|found| found.len() == count)
        };
        if self.inputs.is_some() {
            let at_prime = |solutions: &Representation| {
                let field = solutions.poly.field;
                let found =
                    of_known(solutions, known.iter().map(|term| field.of(term.leading_coefficient())).collect())?;
                Some(Vec::from_iter(found.into_iter().map(|term| field.lift(term) as u32)))
            };
            let bits = known.iter().map(Poly::max_bits).max().unwrap_or(0);
            self.searches += 1;
            let mut identity = self.identity.with([self.searches, count as u64]);
            identity.polys(&known);
            return self.numbers(&at_prime, identity, bits, known[known.len() - 1].leading_coefficient());
        }
        let inputs = [&learned.inputs[..], &known].concat();
        let (unknowns, seed) = (self.unknowns, self.seed);
        let sequel = move |field, table: &[Residue], further: &[Residue]| {
            of_known(&learned.repeated(field, table, unknowns, seed)?, further.to_vec())
        };
        let (further, wiring) = (learned.inputs.len()..inputs.len(), vec![seed as u32]);
        let black_box = Replayed {
            replay: &learned.replay,
            further,
            outputs: count,
            cost: learned.cost(),
            wiring,
            sequel: Box::new(sequel),
        };
        let sampler = Sampler::new(&inputs, Arc::new(black_box), context);
        if !sampler.has_values()? {
            return Ok(None);
        }
        context.stage("interpolation", || Fractions::new(sampler, SearchLimits::within(context.memory)).run()).map(Some)
    }

    /// They have about so many `bits` or more, and their denominator is likely to be a multiple of `likely`.
    fn numbers(
        &mut self,
        at_prime: &(dyn Fn(&Representation) -> Option<Vec<u32>> + Sync),
        identity: Digest,
        bits: u64,
        likely: &Int,
    ) -> Result<Option<Vec<Poly>>> {
        let (context, mut primes, mut images) = (self.context, Vec::new(), Vec::new());
        let (mut used, mut wanted) = (0, bits as usize / 28 + 3);
        loop {
            if used == self.rounds.primes.len() && !self.take_round()? {
                return Ok(None);
            }
            let next = used..if bits > 1 { wanted.min(self.rounds.primes.len()) } else { self.rounds.primes.len() };
            let key = |part: usize| identity.with([self.rounds.primes[used + part].into()]);
            let part = |(): &mut (), part: usize| Ok(at_prime(&self.rounds.images[used + part]));
            let found = context.stage("lines", || context.parts(Round::Inner, next.len(), key, part))?;
            for (&prime, image) in self.rounds.primes[next.clone()].iter().zip(found) {
                primes.extend(image.is_some().then_some(prime));
                images.extend(image);
            }
            (used, wanted) = (next.end, wanted.max(next.end + 1 + next.end / GROWTH_DIVISOR));
            if 2 * primes.len() < used {
                return Ok(None);
            }
            if let Some((numerators, denominator)) =
                context.stage("CRT", || over_one_denominator(&Crt::new(&primes), &images, likely.abs()))
            {
                return Ok(Some([denominator].into_iter().chain(numerators).map(Poly::constant).collect()));
            }
        }
    }

    /// False if it has no image.
    fn take_round(&mut self) -> Result<bool> {
        let Self { learned, unknowns, seed, identity, context, inputs, table, rounds, witnesses, .. } = self;
        let (learned, context, simd, before) = (*learned, *context, context.simd, rounds.primes.len());
        // What is kept must not depend on the machine.
        let width = if context.work_dir.is_some() { MAX_WIDTH } else { simd.width() };
        let count = (before / GROWTH_DIVISOR).max(1).next_multiple_of(width * context.threads.min(1 + before));
        let kept = |field: PrimeField, entries: Vec<Residue>| -> Kept {
            let found = learned.repeated(field, &entries, *unknowns, *seed)?;
            let polys = [found.poly].into_iter().chain(found.numerators).map(UPoly::into_coefficients).collect();
            let is_sought = matches!(table, Table::Sought(_));
            Some((polys, entries.iter().take_while(|_| is_sought).map(|&entry| field.lift(entry) as u32).collect()))
        };
        let of_primes = |(batch, powers): &mut (Batch, Buffer), primes: &[Prime]| {
            let fields = primes.iter().map(|&prime| PrimeField::of_lanes(prime, simd));
            if let Table::Known(digits) = &*table {
                return Vec::from_iter(fields.map(|field| kept(field, reduced_table(digits, learned, field)?)));
            }
            let lanes = LaneField::across(simd, primes);
            batch.groups = 1;
            inputs.iter().for_each(|inputs| inputs.reduce_across(&lanes, powers, &mut batch.inputs));
            learned.replay.run(&lanes, batch);
            let of_lane = |(lane, field): (usize, PrimeField)| {
                let mut words =
                    batch.outputs.words().iter().skip(lane).step_by(simd.width()).take(learned.replay.outputs());
                words.next().filter(|&&pivots| pivots != 0)?;
                kept(field, words.map(|&word| field.of_lane(word as u32)).collect())
            };
            fields.enumerate().map(of_lane).collect()
        };
        let mut tables = Vec::new();
        let solve = |primes: &[Prime]| {
            let chunks = Vec::from_iter(primes.chunks(width));
            let key = |part: usize| identity.with(chunks[part].iter().map(|&prime| prime.into()));
            let part = |scratch: &mut _, part: usize| {
                Ok(Vec::from_iter(chunks[part].chunks(simd.width()).flat_map(|primes| of_primes(scratch, primes))))
            };
            let runtime = context.with_room_for((learned.replay.scratch() * simd.width() * size_of::<u64>()) as f64);
            let found = context.stage("replay", || runtime.parts(Round::Inner, chunks.len(), key, part))?;
            let image = |(kept, &prime): (Kept, &Prime)| {
                let (polys, entries) = kept?;
                tables.extend((!entries.is_empty()).then_some((prime, entries)));
                let mut polys = polys.into_iter().map(|terms| UPoly::new(PrimeField::of_lanes(prime, simd), terms));
                Some(Representation {
                    poly: polys.next()?,
                    degree: learned.solutions.degree,
                    numerators: polys.collect(),
                })
            };
            Ok(Vec::from_iter(found.into_iter().flatten().zip(primes).map(image)))
        };
        rounds.take(count.min(rounds.left), solve)?;
        if !matches!(table, Table::Known(_)) {
            *witnesses = witnesses.filter(|_| rounds.primes.len() == before + count).map(|earlier| earlier + count);
        }
        if let Table::Sought(images) = table {
            images.extend(tables);
            if let Some(digits) =
                context.stage("CRT", || (!images.is_empty()).then(|| exact_table(images, learned)).flatten())
            {
                *table = Table::Known(digits);
            } else if (images.len() * learned.table.len() * size_of::<u32>()) as f64 > TABLE_SHARE * context.memory {
                *table = Table::Unwanted;
            }
        }
        Ok(rounds.primes.len() > before)
    }
}

/// The numerators and denominators that Euclid's algorithm meets. Among them is any pair whose product is below half the prime.
fn fractions_with_residue(field: PrimeField, residue: Residue) -> impl Iterator<Item = (i64, i64)> {
    let step = |&[(a, s), (b, t)]: &[(i64, i64); 2]| (b > 1).then(|| [(b, t), (a % b, s - a / b * t)]);
    std::iter::successors(Some([(field.prime() as i64, 0), (field.lift(residue) as i64, 1)]), step).map(|pair| pair[1])
}

/// Each row of the exact table has minus its denominator in front.
fn reduced_table(digits: &Digits, learned: &Learned, field: PrimeField) -> Option<Vec<Residue>> {
    let words = digits.reduce(&LaneField::uniform(field.simd, field.lane_prime()), 1);
    let mut entries = vec![Residue::default(); learned.table.len()];
    for row in &learned.action.table_rows {
        let scale = field.div(field.neg(field.one()), Residue::over_radix(words[row.start]))?;
        row.clone().for_each(|place| entries[place] = field.mul(Residue::over_radix(words[place]), scale));
    }
    Some(entries)
}

/// The whole table over the integers, if these images are enough. The first rows are tried last, since they are the shortest.
fn exact_table(images: &[(Prime, Vec<u32>)], learned: &Learned) -> Option<Digits> {
    let crt = Crt::for_integers(&Vec::from_iter(images.iter().map(|image| image.0)), learned.table.len());
    let row = |row: &std::ops::Range<usize>, likely: Int| {
        over_one_denominator(&crt, &Vec::from_iter(images.iter().map(|image| &image.1[row.clone()])), likely)
    };
    let longest = learned.action.table_rows.iter().max_by_key(|row| row.len())?;
    let (_, likely) = row(longest, Int::ONE)?;
    let either = |range: &std::ops::Range<usize>| {
        row(range, likely.clone()).or_else(|| row(range, Int::ONE)).map(|found| found.0)
    };
    let rows: Vec<Vec<Int>> = learned.action.table_rows.iter().rev().map(either).collect::<Option<_>>()?;
    let entries = Vec::from_iter(rows.iter().rev().flatten());
    Some(Digits::new(entries.len(), |place| entries[place]))
}

/// Small fractions with these residues, over a multiple of `denominator`. Most attempts fail, and early.
fn over_one_denominator(crt: &Crt, by_prime: &[impl AsRef<[u32]>], mut denominator: Int) -> Option<(Vec<Int>, Int)> {
    let (count, modulus) = (by_prime.first()?.as_ref().len(), crt.modulus());
    // Each numerator with the denominator that it was found for.
    let (mut numerators, mut denominators) = (Vec::with_capacity(count), vec![denominator.clone()]);
    for start in (0..count).step_by(BATCH).rev() {
        crate::sys::checkpoint();
        for residue in crt.combine_all(&by_integer(by_prime, start..count.min(start + BATCH))).into_iter().rev() {
            let (numerator, factor) = short_fraction(&(&residue * &denominator).symmetric_mod(modulus), modulus)?;
            if !factor.is_one() {
                denominator = &denominator * &factor;
                denominators.push(denominator.clone());
            }
            numerators.push((numerator, denominators.len() - 1));
        }
    }
    let scales = Vec::from_iter(denominators.iter().map(|own| &denominator / own));
    let scaled =
        |(numerator, own): (Int, usize)| if own + 1 == scales.len() { numerator } else { &numerator * &scales[own] };
    Some((numerators.into_iter().rev().map(scaled).collect(), denominator))
}
