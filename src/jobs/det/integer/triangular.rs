//! A determinant that is a product of short numbers, as for many matrices of binomials, powers or moments. The lower
//! triangular W that makes W·A upper triangular is then short too, and a few primes give it. The determinant is the
//! quotient of the two diagonals' products.

use crate::Result;
use crate::domain::Context;
use crate::field::{Field, PrimeField, Residue};
use crate::integer::long::product_seconds;
use crate::integer::{Int, reconstruct_all};
use crate::kernel::{PRIME_BITS, Prime};
use crate::matrix::{Grid, IntMatrix};
use crate::rates::COST;
use crate::rates::SECONDS;
use crate::reconstruct::Crt;
use crate::reconstruct::lifting::{self, Factored};
use crate::runtime::Method;
use crate::sys::checkpoint;

/// A shorter job, or a smaller matrix, has little to gain.
const LEAST_SECONDS: f64 = 0.02;
const LEAST_ORDER: usize = 24;
/// The shares of the rival's time that a probe may take, and that the whole may.
const PROBE_SHARE: f64 = 0.05;
const WHOLE_SHARE: f64 = 0.5;
/// A row is short if it has at most this share of the bits of the determinant's bound.
const SHORT_SHARE: f64 = 0.1;
/// How much longer than the probed rows another may be.
const ROW_GROWTH: f64 = 1.125;
const SLACK_BITS: f64 = 32.0;
/// A residue of W is held by prime, by entry, and as part of an integer.
const RESIDUE_BYTES: f64 = 12.0;

/// `None` unless this way is quicker than a rival that takes these `seconds`. `bits` bounds the determinant.
pub fn determinant(matrix: &Grid<Int>, bits: f64, seconds: f64, context: &Context) -> Result<Option<Int>> {
    let n = matrix.rows();
    if context.options.method != Method::Auto
        || context.plans_for_shards()
        || n < LEAST_ORDER
        || seconds < LEAST_SECONDS
    {
        return Ok(None);
    }
    let affordable = PROBE_SHARE * seconds / lifting::step_seconds(n, bits / n as f64, context.simd);
    let digits = affordable.min(2.0 * SHORT_SHARE * bits / f64::from(PRIME_BITS)) as usize;
    let Some(middle) = row_bits(matrix, n / 2, digits, context)? else { return Ok(None) };
    let Some(last) = row_bits(matrix, n - 1, digits, context)? else { return Ok(None) };
    let longest = ROW_GROWTH * middle.max(last) as f64 + SLACK_BITS;
    let needed = longest + longest.max(growth_bits(matrix) as f64) + SLACK_BITS;
    let primes = (needed / f64::from(PRIME_BITS - 1)).ceil() as usize;
    let entries = (n * n) as f64 / 2.0;
    let own_seconds = primes as f64 * entries * n as f64 * COST.row_product * context.seconds_per_product()
        + Crt::seconds(primes, entries)
        + 4.0 * entries * (SECONDS.long_operation + product_seconds(needed, longest));
    if own_seconds > WHOLE_SHARE * seconds || RESIDUE_BYTES * entries * primes as f64 > context.memory {
        return Ok(None);
    }
    let identity = context.identity("triangular", |digest| digest.integers(matrix.entries()));
    context.kept(identity, || context.stage("triangular form", || from_primes(matrix, primes, context)))
}

/// How many more bits an entry of W·A can have than the longest of W.
fn growth_bits(matrix: &Grid<Int>) -> u64 {
    matrix.entries().iter().map(Int::bits).max().unwrap_or(0) + u64::from(matrix.rows().ilog2()) + 1
}

/// The length of one row of W; `None` if it has none, or takes more digits to lift.
fn row_bits(matrix: &Grid<Int>, row: usize, digits: usize, context: &Context) -> Result<Option<u64>> {
    let above = Grid::par_from_fn(row, row, |i, j| matrix[(j, i)].clone());
    let Factored::Regular(lifting) = lifting::factor(&above, 0, context)? else { return Ok(None) };
    let solution = lifting.solve_within(&[matrix.row(row)[..row].to_vec()], digits, context);
    Ok(solution.and_then(|solution| solution.numerators[0].iter().chain([&solution.denominator]).map(Int::bits).max()))
}

/// `None` if W needs more than this many primes, or has no image modulo one of them.
fn from_primes(matrix: &Grid<Int>, count: usize, context: &Context) -> Result<Option<Int>> {
    let n = matrix.rows();
    let primes = Vec::from_iter(Prime::descending(1).take(count));
    let digits = IntMatrix::new(matrix);
    let images = context.units(count, |(), index| Ok(multipliers(&digits, n, primes[index], context)))?;
    let Some(images) = images.into_iter().collect::<Option<Vec<_>>>() else { return Ok(None) };
    let crt = Crt::for_integers(&primes, n * n / 2);
    let most_bits = crt.modulus().bits().saturating_sub(growth_bits(matrix) + 1);
    let diagonals = |k: usize| {
        let start = k * (k + 1) / 2;
        let residues =
            Vec::from_iter((start..=start + k).flat_map(|place| images.iter().map(move |image| image[place])));
        let (row, _) = reconstruct_all(&crt.combine_all(&residues), crt.modulus())?;
        // Left of the diagonal W·A is a multiple of all the primes, so it is zero if it is below their product.
        (row.iter().all(|entry| entry.bits() <= most_bits) && !row[k].is_zero()).then_some(())?;
        let pivot = row.iter().zip(matrix.column(k)).fold(Int::ZERO, |sum, (a, b)| &sum + &(a * b));
        Some((pivot, row[k].clone()))
    };
    let pairs = context.units(n, |(), k| Ok(diagonals(k)))?;
    let both: Option<(Vec<Int>, Vec<Int>)> = pairs.into_iter().collect();
    Ok(both.map(|(above, below)| &Int::product(&above) / &Int::product(&below)))
}

/// W modulo a prime, with ones on its diagonal, and each row up to there. `None` if a leading minor vanishes.
fn multipliers(matrix: &IntMatrix, order: usize, prime: Prime, context: &Context) -> Option<Vec<u32>> {
    let field = PrimeField::of_lanes(prime, context.simd);
    let image = matrix.modulo(context.simd, prime, false);
    // Row k holds W up to its diagonal, and W·A beyond. Beside it is minus the inverse of its pivot.
    let mut done: Vec<(Vec<Residue>, Residue)> = Vec::new();
    let mut lower = Vec::new();
    for k in 0..order {
        checkpoint();
        let mut row = Vec::from_iter(image.row(k).iter().map(|&entry| field.residue(entry.into())));
        for (j, (earlier, scale)) in done.iter().enumerate() {
            let factor = field.mul(std::mem::take(&mut row[j]), *scale);
            field.add_multiple(&mut row, earlier, factor);
        }
        let pivot = std::mem::replace(&mut row[k], field.one());
        lower.extend(row[..=k].iter().map(|&entry| field.lift(entry) as u32));
        if k + 1 < order {
            done.push((row, field.div(field.neg(field.one()), pivot)?));
        }
    }
    Some(lower)
}
