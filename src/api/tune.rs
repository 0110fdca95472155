//! Measuring a profile: each knob's candidates on the work that it is for, and then each method on typical jobs.

use super::profile::{Profile, SCALES};
use super::speed::speeds;
use super::workloads::{self, Workload};
use crate::field::{Field, PrimeField};
use crate::integer::Int;
use crate::kernel::{Prime, Simd};
use crate::random::Random;
use crate::runtime::Limits;
use crate::tuning::{self, KNOBS, Knob, OTHER_METHODS};
use crate::{Engine, Format, Matrix, Method, Outcome, Result, System, Value};
use std::cell::RefCell;
use std::hint::black_box;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// A candidate replaces the default only if it is this many times as fast, which noise seldom makes it.
const LEAST_GAIN: f64 = 1.03;

/// A job with its input.
type Job = Rc<dyn Fn(&Engine) -> Result<Outcome<Vec<Value>>>>;

/// Every monomial up to a total degree, with random coefficients of some digits.
#[derive(Clone, Copy)]
struct Dense {
    variables: &'static str,
    degree: usize,
    digits: usize,
}

impl Dense {
    fn text(self, random: &mut fastrand::Rng) -> String {
        let mut monomials = vec![(0, String::new())];
        for name in self.variables.chars() {
            let times = |(degree, text): (usize, String)| {
                (0..=self.degree - degree).map(move |power| (degree + power, format!("{text}*{name}^{power}")))
            };
            monomials = monomials.into_iter().flat_map(times).collect();
        }
        let term = |(_, monomial): (usize, String)| {
            let digits = String::from_iter((0..self.digits).map(|_| random.char('1'..='9')));
            format!("{}{digits}{monomial}", if random.bool() { '+' } else { '-' })
        };
        monomials.into_iter().map(term).collect()
    }

    fn matrix(self, order: usize) -> Result<Matrix> {
        let mut random = fastrand::Rng::with_seed(1);
        square(order, |_, _| self.text(&mut random))
    }

    fn pair(self) -> Result<System> {
        let mut random = fastrand::Rng::with_seed(1);
        format!("{}, {}", self.text(&mut random), self.text(&mut random)).parse()
    }
}

fn dense(variables: &'static str, degree: usize, digits: usize) -> Dense {
    Dense { variables, degree, digits }
}

fn square(order: usize, mut entry: impl FnMut(usize, usize) -> String) -> Result<Matrix> {
    let rows = (0..order).map(|i| Vec::from_iter((0..order).map(|j| entry(i, j))).join(","));
    format!("[[{}]]", Vec::from_iter(rows).join("],[")).parse()
}

fn of_one(job: impl Fn(&Engine) -> Result<Outcome<Value>> + 'static) -> Job {
    Rc::new(move |engine| Ok(job(engine)?.map(|value| vec![value])))
}

fn determinant(matrix: Matrix) -> Job {
    of_one(move |engine| engine.det(&matrix))
}

/// Each takes some hundredths of a second.
fn typical_jobs() -> Result<Vec<(Method, Job)>> {
    let characteristic = |matrix: Matrix| of_one(move |engine| engine.charpoly(&matrix, "x"));
    let resultant = |pair: System| of_one(move |engine| engine.resultant(&pair, &["x"]));
    let identity = |pair: System| -> Job { Rc::new(move |engine| Ok(engine.bezout(&pair, Some("x"))?.map(Vec::from))) };
    Ok(vec![
        (Method::Newton, determinant(dense("x", 30, 9).matrix(30)?)),
        (Method::Newton, determinant(dense("xyzt", 2, 2).matrix(11)?)),
        (Method::Krylov, determinant(dense("x", 6, 3).matrix(80)?)),
        (Method::Minors, determinant(square(8, |i, j| format!("a{i}_{j}"))?)),
        (Method::Bareiss, determinant(dense("", 0, 200).matrix(24)?)),
        (Method::Multimodular, determinant(dense("", 0, 30).matrix(120)?)),
        (Method::Hensel, determinant(dense("", 0, 3).matrix(500)?)),
        (Method::Hensel, resultant(dense("x", 700, 15).pair()?)),
        (Method::Wiedemann, characteristic(dense("", 0, 3).matrix(250)?)),
        (Method::Hessenberg, characteristic(dense("", 0, 3).matrix(150)?)),
        (Method::Euclid, resultant(dense("xy", 40, 4).pair()?)),
        (Method::Interpolate, identity(dense("x", 250, 9).pair()?)),
        (Method::Interpolate, identity(dense("xy", 22, 3).pair()?)),
        (Method::Cayley, Rc::new(|engine| Ok(engine.survey_generic_discriminant(12, &[], 1)?.map(|_| Vec::new())))),
    ])
}

/// The least time of a few runs.
fn seconds(time: Duration, run: impl Fn() -> Result<()>) -> Result<f64> {
    let (start, mut least) = (Instant::now(), f64::INFINITY);
    while least.is_infinite() || start.elapsed() < time {
        let begun = Instant::now();
        run()?;
        least = least.min(begun.elapsed().as_secs_f64());
    }
    Ok(least)
}

/// Products of lengths on both sides of a threshold, with about the same time for each length.
fn around_threshold(lengths: [usize; 5], product: impl Fn(usize) -> Box<dyn Fn()>) -> Box<dyn FnMut()> {
    let products = lengths.map(|len| (lengths[lengths.len() - 1] / len, product(len)));
    Box::new(move || products.iter().for_each(|(count, product)| (0..*count).for_each(|_| product())))
}

impl Engine {
    /// Measures a profile for this machine, with about `time` for each candidate and each job. A tenth of a second is
    /// enough on an idle host. The engine should have one thread.
    ///
    /// ```no_run
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let profile = engine.tune(std::time::Duration::from_millis(100))?;
    /// std::fs::write("machine.profile", profile.to_string())?;
    /// profile.install();
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn tune(&self, time: Duration) -> Result<Profile> {
        let jobs = typical_jobs()?;
        let before = Vec::from_iter(KNOBS.iter().map(|knob| knob.get()));
        let values = KNOBS.iter().map(|knob| self.turn_to_best(knob, &jobs, time)).collect::<Result<_>>();
        let scales = self.time_scales(&jobs, time);
        KNOBS.iter().zip(before).for_each(|(knob, value)| knob.set(value));
        let facts = [
            Self::processor(),
            self.simd().name().into(),
            self.threads().to_string(),
            env!("CARGO_PKG_VERSION").into(),
        ];
        Ok(Profile { facts, values: values?, scales: scales? })
    }

    /// With the knobs as they now stand.
    fn retuned(&self, method: Method) -> Self {
        let mut engine = self.with_method(method);
        engine.context.limits = Limits::default();
        engine
    }

    /// What the knob's value matters to.
    fn work_of(&self, knob: &Knob, jobs: &[(Method, Job)]) -> Box<dyn FnMut()> {
        let simd = self.context.simd;
        let kernels = |prefix: &str| -> Box<dyn FnMut()> {
            let mut kernels = workloads::kernels(simd);
            kernels.retain(|kernel| kernel.name.starts_with(prefix));
            Box::new(move || kernels.iter_mut().for_each(|kernel| (kernel.run)()))
        };
        let interpolation = |(method, job): (Method, Job)| -> Box<dyn FnMut()> {
            let engine = self.clone();
            Box::new(move || _ = job(&engine.retuned(method)))
        };
        let is = |other: &Knob| knob.name == other.name;
        if is(&tuning::LOCKSTEP_KIB) {
            kernels("elimination")
        } else if is(&tuning::PRODUCT_ROWS) {
            kernels("one large LU")
        } else if is(&tuning::INTEGER_THRESHOLD) {
            around_threshold([2000, 4000, 8000, 16_000, 32_000], |len| {
                let [a, b] = [3u64, 5].map(|base| Int::from(base).pow(len as u64));
                Box::new(move || _ = black_box(&a * &b))
            })
        } else if is(&tuning::POLYNOMIAL_THRESHOLD) {
            around_threshold([280, 400, 560, 800, 1120], |len| polynomial_product(simd, len))
        } else {
            interpolation(jobs[usize::from(is(&tuning::TASK_KIB))].clone())
        }
    }

    fn turn_to_best(&self, knob: &'static Knob, jobs: &[(Method, Job)], time: Duration) -> Result<usize> {
        self.perform(|context| context.stage(knob.name, || Ok(())))?;
        let work = Rc::new(RefCell::new(self.work_of(knob, jobs)));
        let trial = |&value: &usize| {
            let work = work.clone();
            let run = move || {
                knob.set(value);
                work.borrow_mut()()
            };
            Workload { name: knob.name.into(), operations: 1.0, run: Box::new(run) }
        };
        let mut speeds = speeds(&mut Vec::from_iter(knob.candidates.iter().map(trial)), time);
        speeds[0] *= LEAST_GAIN;
        let best = knob.candidates.iter().zip(speeds).max_by(|a, b| a.1.total_cmp(&b.1)).expect("there is the default");
        knob.set(*best.0);
        Ok(*best.0)
    }

    /// The geometric mean for each method, and that of all for the others.
    fn time_scales(&self, jobs: &[(Method, Job)], time: Duration) -> Result<Vec<(String, f64)>> {
        let log_scale = |(method, job): &(Method, Job)| {
            let engine = self.retuned(*method);
            let estimate = job(&engine.planning())?.plan().modelled_seconds();
            let planning = seconds(time / 4, || job(&engine.planning()).map(drop))?;
            let whole = seconds(time, || {
                engine.write(&job(&engine)?.into_value()?, Format::Text, &mut std::io::sink()).map(drop)
            })?;
            Ok((*method, ((whole - planning).max(whole / 2.0) / estimate).clamp(*SCALES.start(), *SCALES.end()).ln()))
        };
        let logs: Vec<(Method, f64)> = jobs.iter().map(log_scale).collect::<Result<_>>()?;
        let mean = |logs: &[(Method, f64)]| (logs.iter().map(|log| log.1).sum::<f64>() / logs.len() as f64).exp();
        let of_methods = logs.chunk_by(|a, b| a.0 == b.0).map(|logs| (logs[0].0.name(), mean(logs)));
        Ok(of_methods.chain([(OTHER_METHODS.into(), mean(&logs))]).collect())
    }
}

fn polynomial_product(simd: Simd, len: usize) -> Box<dyn Fn()> {
    let field = PrimeField::of_lanes(Prime::descending(1).next().expect("there are primes"), simd);
    let [a, b] = [0, 1].map(|seed| field.random_units(len, &mut Random::fixed(seed)));
    Box::new(move || _ = black_box(field.convolve(&a, &b, 0..2 * len - 1)))
}
