//! Each method goes on from what a stopped run has kept.

use super::{Folder, matrix};
use crate::harness::*;
use polydet::{Cancellation, Engine, ErrorKind, Job, Method, Outcome, Result, SimdLevel, Value, WorkDir, internal};
use std::path::Path;
use std::time::Duration;

type Operation = Box<dyn Fn(&Engine) -> Result<Outcome<Value>>>;

fn numbers(order: usize, digits: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut entry = |_| String::from_iter((0..digits).map(|_| random.char('1'..='9')));
    Vec::from_iter((0..order).map(|_| Vec::from_iter((0..order).map(&mut entry)).join(" "))).join("\n")
}

fn polynomial(degree: usize) -> String {
    let mut random = fastrand::Rng::with_seed(degree as u64);
    Vec::from_iter((0..=degree).map(|power| format!("{}*x^{power}", random.u32(1..)))).join(" + ")
}

fn det_of(text: String) -> Operation {
    Box::new(move |engine| engine.det(&text.parse()?))
}

fn charpoly_of(text: String) -> Operation {
    Box::new(move |engine| engine.charpoly(&text.parse()?, "x"))
}

fn factors_of(text: String) -> Operation {
    Box::new(move |engine| engine.factor_expression(&text.parse()?))
}

fn bezout_of(text: String) -> Operation {
    Box::new(move |engine| Ok(engine.bezout(&text.parse()?, Some("x"))?.map(|[a, _, _]| a)))
}

fn eliminant_of(text: &'static str) -> Operation {
    Box::new(move |engine| engine.eliminate(&text.parse()?, &["s", "t"]))
}

fn engine(method: Method, level: SimdLevel) -> Engine {
    let mut options = options(method);
    options.simd = level;
    internal::in_small_pieces(&Engine::new(&options).unwrap())
}

fn in_directory(engine: &Engine, path: &Path) -> Engine {
    let job = Job { arguments: vec!["a test".into()], input: Vec::new() };
    engine.with_work_dir(WorkDir::open(path, &job, None).unwrap())
}

fn text_of(outcome: Result<Outcome<Value>>) -> String {
    outcome.unwrap().into_value().unwrap().to_string()
}

#[test]
fn runs_that_are_stopped_later_and_later_end_in_the_same_result() {
    let pair = format!("{}, {}", polynomial(90), polynomial(71));
    // The second factor splits into many modulo every prime, so it needs the lattice.
    let product = format!(
        "({})*(x^16 - 136*x^14 + 6476*x^12 - 141912*x^10 + 1513334*x^8 - 7453176*x^6 + 13950764*x^4 - 5596840*x^2 + 46225) + x - x",
        polynomial(90)
    );
    let cases: [(Method, Operation); 13] = [
        (Method::Hensel, det_of(numbers(150, 3))),
        (Method::Hensel, det_of(numbers(30, 100))),
        (Method::Bareiss, det_of(numbers(30, 20))),
        (Method::Minors, det_of(matrix(6, &[0, 1, 2], 2, 8))),
        (Method::Wiedemann, charpoly_of(numbers(60, 1))),
        (Method::Wiedemann, charpoly_of(numbers(20, 12))),
        (
            Method::Hensel,
            Box::new({
                let pair = pair.clone();
                move |engine| engine.resultant(&pair.parse()?, &["x"])
            }),
        ),
        (Method::Hensel, bezout_of(format!("{}, {}", polynomial(20), polynomial(21)))),
        (Method::Hensel, bezout_of("(x + a)^4 - b, (x - b)^3 + a*x".into())),
        (Method::Auto, factors_of(product)),
        (
            Method::Auto,
            Box::new(|engine| engine.inverse(&matrix(5, &[0, 1], 3, 8).replacen("[[", "[[sqrt(2) + ", 1).parse()?)),
        ),
        (Method::Auto, factors_of("1000000000039*1000000000000000003".into())),
        (Method::Groebner, eliminant_of("x = s^3 - 3*s*t^2 - 3*s, y = t^3 - 3*s^2*t - 3*t, z = s^2 - t^2")),
    ];
    let levels = SimdLevel::available();
    for (case, (method, operation)) in cases.into_iter().enumerate() {
        let folder = Folder::new();
        let path = folder.path("job");
        let expected = text_of(operation(&setup(method).engine));
        for attempt in 0.. {
            // The first run's choices must hold on another machine.
            let level = levels[levels.len() - 1 - attempt / 3 % levels.len()];
            let token = Cancellation::default();
            let engine = in_directory(&engine(method, level), path.as_ref()).with_cancellation(token.clone());
            std::thread::spawn(move || {
                std::thread::sleep(Duration::from_millis(2).mul_f64(1.5f64.powi(attempt as i32)));
                token.cancel();
            });
            match operation(&engine) {
                Err(error) if error.kind() == ErrorKind::Cancelled => continue,
                outcome => assert!(text_of(outcome) == expected, "case {case}"),
            }
            break;
        }
        let again = operation(&in_directory(&engine(method, SimdLevel::Auto), path.as_ref())).unwrap();
        assert!(again.notes().iter().any(|note| note.starts_with("resumed")), "case {case}");
        assert!(text_of(Ok(again)) == expected, "case {case}");
    }
}

#[test]
fn snapshots_of_version_3_resume() {
    let folder = crate::fixtures::copy_of("snapshots-v3");
    let cases = [
        (Method::Hensel, det_of(numbers(5, 20))),
        (Method::Bareiss, det_of(numbers(5, 20))),
        (Method::Wiedemann, charpoly_of(numbers(3, 12))),
        (Method::Hensel, bezout_of(format!("{}, {}", polynomial(2), polynomial(3)))),
        (Method::Groebner, eliminant_of("s^2 + t^2 = a, s*t = 1, s^3 = t^2 + 2")),
    ];
    for (case, (method, operation)) in cases.into_iter().enumerate() {
        let outcome = operation(&in_directory(&engine(method, SimdLevel::Scalar), folder.path())).unwrap();
        assert!(outcome.notes().iter().any(|note| note.contains("snapshot")), "case {case}");
        assert_eq!(text_of(Ok(outcome)), text_of(operation(&setup(method).engine)));
    }
}
