//! From the monomials that one prime has shown to coefficients over the rationals.

use super::line::Probe;
use super::zippel::Zippel;
use crate::Result;
use crate::field::{Element, Field, PrimeField, Residue, random_prime};
use crate::integer::Int;
use crate::kernel::{MAX_WIDTH, Prime};
use crate::poly::{Point, Poly};
use crate::reconstruct::rounds::small_fractions;
use crate::reconstruct::sparse::{
    self, Attempt, Monomials, Progression, Setback, SparseImage, for_polys, if_lucky, products,
};
use crate::reconstruct::{Crt, Rounds, Sampler};
use crate::sys::parallel::*;

/// With fewer terms than this, an image does not keep several threads busy.
const PARALLEL_TERMS: usize = 2000;

/// For each polynomial its coefficients, scaled so that the denominator's last is one. Those of a settled one are
/// empty.
type Image = Vec<Vec<u32>>;
/// Numerators with their common denominator.
type Coefficients = (Vec<Int>, Int);

/// The denominator comes first in each list.
pub struct CoefficientLifting {
    pub supports: Vec<Monomials>,
    pub rounds: Rounds<Prime, Image>,
    /// What CRT has made of each polynomial so far.
    candidates: Vec<Option<Coefficients>>,
    /// Whether a candidate has held modulo a fresh prime. It is then no longer interpolated.
    is_settled: Vec<bool>,
}

/// `None` if the prime divides the denominator's last coefficient.
fn normalised(field: PrimeField, polys: Vec<Vec<Residue>>) -> Option<Image> {
    let scale = field.div(field.one(), *polys[0].last()?)?;
    let scaled = |poly: Vec<Residue>| poly.into_iter().map(|term| field.lift(field.mul(term, scale)) as u32).collect();
    Some(polys.into_iter().map(scaled).collect())
}

/// The fractions modulo a prime. `None` if it divides their denominator.
fn reduced(field: PrimeField, (numerators, denominator): &Coefficients) -> Option<Vec<Residue>> {
    let scale = field.div(field.one(), field.of(denominator))?;
    Some(numerators.iter().map(|numerator| field.mul(field.of(numerator), scale)).collect())
}

impl CoefficientLifting {
    /// `first` is the image modulo a first prime. Numbers need none.
    pub fn new(sampler: &Sampler, first: Option<(PrimeField, Vec<SparseImage>)>, max_primes: usize) -> Attempt<Self> {
        let mut random = sampler.random()?;
        let mut taken = first.as_ref().map(|(field, _)| field.lane_prime());
        let batch = if first.is_some() { 1 } else { MAX_WIDTH };
        let mut rounds = Rounds::drawn(max_primes.max(batch), batch, move || {
            taken.take().unwrap_or_else(|| random_prime(&mut random))
        });
        let mut supports = vec![SparseImage::constant(Some(Residue::ZERO)).monomials; 1 + sampler.outputs()];
        if let Some((field, polys)) = first {
            let coefficients;
            (supports, coefficients) = polys.into_iter().map(|poly| (poly.monomials, poly.coefficients)).unzip();
            let image = normalised(field, coefficients).ok_or(Setback::Unlucky)?;
            rounds.take(1, |_| Ok(vec![image]))?;
        }
        Ok(Self { candidates: vec![None; supports.len()], is_settled: vec![false; supports.len()], supports, rounds })
    }

    /// Takes a round of primes. It is unlucky if a monomial is missing, which happens if the first prime divides its
    /// coefficient.
    pub fn take_round(&mut self, sampler: &Sampler, max_degree: usize) -> Attempt<()> {
        sparse::require_luck(self.rounds.next_len() > 0)?;
        let Self { supports, candidates, is_settled, rounds } = self;
        let of_numbers = |primes: &[Prime]| {
            let pairs = Vec::from_iter(primes.iter().map(|&prime| (sampler.field(prime), Vec::new())));
            let image = |(outputs, (field, _)): (Option<Vec<Residue>>, &(PrimeField, _))| {
                normalised(*field, [field.one()].into_iter().chain(outputs?).map(|value| vec![value]).collect())
            };
            Ok(sampler.sample_pairs(&pairs, &sampler.runtime)?.into_iter().zip(&pairs).map(image).collect())
        };
        let image = |mut probe: Probe| {
            let mut found = match candidates[0].as_ref().and_then(|known| reduced(probe.field, known)) {
                Some(denominator) => if_lucky(numerators(&mut probe, supports, is_settled, denominator))?,
                None => None,
            };
            if found.is_none() && !is_settled[0] {
                found = if_lucky(Zippel::repeat(&mut probe, supports))?;
            }
            Ok(found.and_then(|polys| normalised(probe.field, polys)))
        };
        let of_fractions = |primes: &[Prime]| {
            let probes = primes
                .iter()
                .map(|&prime| Ok(Probe::new(sampler, sampler.field(prime), max_degree, sampler.random()?)));
            let is_large = supports.iter().map(Monomials::len).sum::<usize>() >= PARALLEL_TERMS;
            let kept =
                |probe: Probe| sampler.runtime.kept(sampler.identity.with([probe.field.prime()]), || image(probe));
            probes
                .collect::<Result<Vec<_>>>()?
                .into_par_iter()
                .with_min_len(if is_large { usize::MAX } else { 1 })
                .map(kept)
                .collect()
        };
        let solve =
            |primes: &[Prime]| if sampler.variables.is_empty() { of_numbers(primes) } else { of_fractions(primes) };
        Ok(rounds.take(rounds.next_len(), solve)?)
    }

    /// Tries CRT on what is not settled. Gives the polynomials once all are.
    pub fn settle(&mut self, sampler: &Sampler) -> Result<Option<Vec<Poly>>> {
        if self.rounds.primes.is_empty() {
            return Ok(None);
        }
        let crt = Crt::new(&self.rounds.primes);
        let candidate = |poly: usize, likely: &Int| {
            small_fractions(&crt, &Vec::from_iter(self.rounds.images.iter().map(|image| &image[poly])), likely)
        };
        if !self.is_settled[0] {
            self.candidates[0] = candidate(0, &Int::ONE);
        }
        let Some((_, mut likely)) = self.candidates[0].clone() else { return Ok(None) };
        let open = Vec::from_iter((1..self.supports.len()).filter(|&poly| !self.is_settled[poly]));
        // Numbers tend to share their denominators, and nothing is saved by settling only some.
        let in_turn = |&poly: &usize| candidate(poly, &likely.clone()).inspect(|found| likely = likely.lcm(&found.1));
        let found: Vec<_> = match sampler.variables.is_empty() {
            true => open.iter().map_while(in_turn).map(Some).collect(),
            false => for_polys(open.len(), PARALLEL_TERMS, |index| candidate(open[index], &likely)),
        };
        if found.iter().any(Option::is_some) && found.len() == open.len() {
            open.iter().zip(found).for_each(|(&poly, found)| self.candidates[poly] = found);
            self.verify(sampler, &open)?;
        }
        Ok(self.is_settled[1..].iter().all(|&is_settled| is_settled).then(|| self.polys(sampler)))
    }

    /// Settles the candidates that give their outputs at a fresh point and prime.
    fn verify(&mut self, sampler: &Sampler, open: &[usize]) -> Result<()> {
        let mut random = sampler.random()?;
        let field = sampler.field(random_prime(&mut random));
        let point = Point::random_in(field, sampler.variables.len(), &mut random);
        let value = |poly: usize| {
            Some(field.dot(&reduced(field, self.candidates[poly].as_ref()?)?, &self.supports[poly].at(&point)))
        };
        let outputs = sampler.sample_pairs(&[(field, point.values())], &sampler.runtime)?.remove(0);
        let Some((outputs, below)) =
            outputs.zip(value(0)).filter(|_| !self.rounds.primes.contains(&field.lane_prime()))
        else {
            return Ok(());
        };
        let holds = for_polys(open.len(), PARALLEL_TERMS, |index| {
            value(open[index]) == Some(field.mul(outputs[open[index] - 1], below))
        });
        for (&poly, _) in open.iter().zip(holds).filter(|&(_, holds)| holds) {
            self.is_settled[poly] = true;
            self.is_settled[0] |= !outputs[poly - 1].is_zero();
        }
        Ok(())
    }

    /// Over the integers, without a common content.
    fn polys(&mut self, sampler: &Sampler) -> Vec<Poly> {
        let all = Vec::from_iter(self.candidates.drain(..).flatten());
        let multiple = all.iter().fold(Int::ONE, |multiple, (_, denominator)| multiple.lcm(denominator));
        let poly = |((numerators, denominator), support): (Coefficients, &Monomials)| {
            support.poly(numerators, &sampler.variables).scaled(&(&multiple / &denominator))
        };
        let polys: Vec<Poly> = all.into_par_iter().zip(self.supports.par_iter()).map(poly).collect();
        let content = Int::gcd_of(polys.iter().flat_map(Poly::coefficients))
            .negated_if(polys[0].leading_coefficient().is_negative());
        polys.into_iter().map(|poly| poly.divided_by(&content)).collect()
    }
}

/// With the denominator known, the numerators that are not settled take one point for each term of the longest.
fn numerators(
    probe: &mut Probe,
    supports: &[Monomials],
    is_settled: &[bool],
    denominator: Vec<Residue>,
) -> Attempt<Vec<Vec<Residue>>> {
    let open = Vec::from_iter((1..supports.len()).filter(|&poly| !is_settled[poly]));
    let field = probe.field;
    let variables = probe.sampler.variables.len();
    let mut random = probe.random.fork();
    let mut sample = |points: &Progression, count: usize| {
        let outputs = probe.values(count, &|range| points.points(range))?;
        let below = points.values_of(&supports[0], &denominator, count);
        Ok(for_polys(open.len(), count, |index| products(field, &outputs[open[index] - 1], &below)))
    };
    let open_supports = Vec::from_iter(open.iter().map(|&poly| &supports[poly]));
    let mut polys = vec![Vec::new(); supports.len()];
    let found = sparse::coefficients(field, variables, &open_supports, &mut random, &mut sample)?;
    open.iter().zip(found).for_each(|(&poly, coefficients)| polys[poly] = coefficients);
    polys[0] = denominator;
    Ok(polys)
}
