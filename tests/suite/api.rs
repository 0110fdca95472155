//! The engine, as a client of the library meets it.

use crate::harness::*;
use polydet::{
    Cancellation, Certainty, Engine, ErrorKind, Expression, Matrix, Method, Shape, System, Text, Value, internal,
};
use std::sync::{Arc, Mutex};

#[test]
fn calls_at_once_keep_their_own_notes() {
    let engine = setup(Method::Auto).engine;
    std::thread::scope(|scope| {
        for (text, notes) in [("[[pi]]", 1), ("[[x]]", 0)] {
            let engine = &engine;
            scope.spawn(move || {
                for _ in 0..200 {
                    assert_eq!(
                        engine.read_matrix(Text::new("test", text), Shape::Square).unwrap().notes().len(),
                        notes
                    );
                }
            });
        }
    });
    let error = engine.read_matrix(Text::new("test", "[[pi, 1/0], [1, 1]]"), Shape::Square).unwrap_err();
    assert!(error.notes()[0].contains("`pi`"));
}

#[test]
fn every_stage_can_be_cancelled_and_the_engine_lives_on() {
    let engine = setup(Method::Auto).engine;
    let stages: Arc<Mutex<Vec<&str>>> = Arc::default();
    let seen = stages.clone();
    let watched = engine.with_progress(move |progress| {
        assert!(progress.done <= progress.total);
        seen.lock().unwrap().push(progress.stage);
    });
    let expected = watched.pollaczek_criterion(13).unwrap().into_value().unwrap().to_string();
    let stages = std::collections::BTreeSet::from_iter(stages.lock().unwrap().clone());
    assert!(stages.len() > 4, "{stages:?}");
    for stage in stages {
        let token = Cancellation::default();
        let cancellable = engine.with_cancellation(token.clone()).with_progress(move |progress| {
            if progress.stage == stage {
                token.cancel();
            }
        });
        assert_eq!(cancellable.pollaczek_criterion(13).unwrap_err().kind(), ErrorKind::Cancelled, "{stage}");
    }
    assert_eq!(engine.pollaczek_criterion(13).unwrap().into_value().unwrap().to_string(), expected);
}

#[test]
fn an_early_stop_is_probable_unless_a_proof_is_wanted() {
    // The determinant is one, and its bound has thousands of bits.
    let matrix: Matrix = "[[2^4000 + 1, 2^4000], [2^4000 + 2, 2^4000 + 1]]".parse().unwrap();
    for (prove, certainty) in [(false, Certainty::Probable), (true, Certainty::Proved)] {
        let mut options = options(Method::Multimodular);
        (options.early_stop, options.prove) = (true, prove);
        let outcome = Engine::new(&options).unwrap().det(&matrix).unwrap();
        assert_eq!((outcome.certainty(), outcome.notes().len()), (certainty, usize::from(!prove)));
        assert_eq!(outcome.into_value().unwrap().to_string(), "1");
    }
}

#[test]
fn a_value_in_pieces_has_the_terms_of_the_whole() {
    let engine = internal::in_small_pieces(&setup(Method::Newton).engine);
    let value = engine.det(&"[[(x + y + 1)^6, 1/3], [x, y - 2]]".parse().unwrap()).unwrap().into_value().unwrap();
    let mut terms = Vec::new();
    let denominator = engine.for_each_term(&value, |term| terms.push(term)).unwrap().into_value().unwrap();
    let rebuilt =
        Expression::quotient(&Expression::from_terms(value.variables(), terms).unwrap(), &denominator).unwrap();
    assert_eq!(rebuilt.to_string(), expanded("(x + y + 1)^6*(y - 2) - x/3"));
    assert_eq!(
        engine.summarize(&value).unwrap().into_value().unwrap(),
        engine.summarize(&Value::from(&rebuilt)).unwrap().into_value().unwrap()
    );
    let engine = engine.with_method(Method::Auto);
    let fractions = engine.apart(&"x^3/(x^2 - 1)".parse::<System>().unwrap(), None).unwrap().into_value().unwrap();
    assert_eq!(engine.to_expression(&fractions).unwrap().to_string(), "(x^3)/(x^2 - 1)");
}

#[test]
fn bad_data_is_an_error() {
    let one = || Expression::from(num_bigint::BigInt::from(1));
    let errors = [
        Expression::from_terms(&["x", "x"], []).map(drop),
        Expression::from_terms(&["x y"], []).map(drop),
        Expression::from_terms(&["x"], [(1.into(), vec![1, 2])]).map(drop),
        Expression::from_terms(&["x"], [(1.into(), vec![u64::MAX])]).map(drop),
        Expression::quotient(&one(), &"0".parse().unwrap()).map(drop),
        Matrix::from_integers(2, 2, [1, 2, 3]).map(drop),
        Matrix::from_integers(usize::MAX, 2, [1]).map(drop),
        Matrix::from_triples(2, 2, [(2, 0, one())]).map(drop),
        Matrix::from_triples(1 << 40, 1 << 40, []).map(drop),
    ];
    assert!(errors.iter().all(Result::is_err), "{errors:?}");
}

#[test]
fn an_unknown_that_is_asked_for_twice_is_an_error() {
    let engine = polydet::Engine::new(&Default::default()).unwrap();
    let matrix: polydet::Matrix = "[[x, 1, 0], [1, x, 1], [0, 1, x]]".parse().unwrap();
    for wanted in [&[1, 1][..], &[0, 1, 0], &[2, 1, 0, 2]] {
        assert!(engine.solve_only(&matrix, &matrix, wanted).unwrap_err().to_string().contains("twice"));
    }
}
