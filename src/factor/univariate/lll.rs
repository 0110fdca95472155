//! Lattice reduction in floating point (Lenstra, Lenstra and Lovász), for bases whose entries have some twenty bits.

/// Two neighbours are exchanged if that shrinks the first one's squared height below this share.
const LOVASZ: f64 = 0.9;
const MAX_COEFFICIENT: f64 = 0.51;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Independent sums let the compiler use vectors.
    let (a, a_rest) = a.as_chunks::<8>();
    let (b, b_rest) = b.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|k| sums[k] += a[k] * b[k]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Subtracts a multiple of the row `source` from a later one, in its first `len` entries.
fn subtract(rows: &mut [Vec<f64>], target: usize, source: usize, factor: f64, len: usize) {
    let (before, after) = rows.split_at_mut(target);
    after[0][..len].iter_mut().zip(&before[source]).for_each(|(entry, other)| *entry -= factor * other);
}

/// The rows in an orthonormal basis in which they are lower triangular, by the modified process of Gram and Schmidt.
/// The diagonal holds each row's height above those before it.
pub fn triangular(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut units = rows.to_vec();
    let mut triangle = vec![vec![0.0; rows.len()]; rows.len()];
    for (i, coordinates) in triangle.iter_mut().enumerate() {
        for (j, coordinate) in coordinates[..i].iter_mut().enumerate() {
            *coordinate = dot(&units[i], &units[j]);
            subtract(&mut units, i, j, *coordinate, rows[i].len());
        }
        coordinates[i] = dot(&units[i], &units[i]).sqrt();
        units[i].iter_mut().for_each(|entry| *entry /= coordinates[i]);
    }
    triangle
}

/// Reduces independent rows by integer operations. Last rows whose height is above `bound` are no part of any vector
/// that short. They are only set aside, for the caller to judge afresh.
pub fn reduce(rows: &mut [Vec<f64>], bound: f64) {
    let mut triangle = triangular(rows);
    let mut k = 1;
    let mut count = rows.len();
    while k < count {
        let size_reduce = |triangle: &mut [Vec<f64>], rows: &mut [Vec<f64>], j: usize| {
            if triangle[k][j].abs() > MAX_COEFFICIENT * triangle[j][j].abs() {
                let factor = (triangle[k][j] / triangle[j][j]).round_ties_even();
                subtract(triangle, k, j, factor, j + 1);
                subtract(rows, k, j, factor, rows[k].len());
            }
        };
        (0..k).rev().for_each(|j| size_reduce(&mut triangle, rows, j));
        let along = triangle[k][k - 1];
        let across = triangle[k][k];
        let squared = along * along + across * across;
        if squared >= LOVASZ * triangle[k - 1][k - 1].powi(2) {
            k += 1;
            continue;
        }
        rows.swap(k - 1, k);
        triangle.swap(k - 1, k);
        // A rotation of two coordinates makes it triangular again.
        let (cosine, sine) = (along / squared.sqrt(), across / squared.sqrt());
        for row in &mut triangle[k - 1..count] {
            (row[k - 1], row[k]) = (cosine * row[k - 1] + sine * row[k], cosine * row[k] - sine * row[k - 1]);
        }
        while count > 1 && triangle[count - 1][count - 1].abs() > bound {
            count -= 1;
        }
        k = (k - 1).max(1);
    }
}
