//! No part of the public API starts rayon's global pool, which no option bounds and which hangs after `fork`. That pool
//! belongs to the process, so this is a test program of its own.

use num_bigint::BigInt;
use polydet::{
    BlackBox, Engine, Expression, Format, Goal, IndexedSystem, Job, Matrix, Options, Outcome, Parallelism, Result,
    Search, Shape, System, Text, Value, WorkDir,
};
use std::collections::BTreeSet;
use std::time::Duration;

/// Past every threshold at which arithmetic on a polynomial becomes parallel.
const LONG: u64 = 70_000;

fn threads() -> Option<usize> {
    Some(std::fs::read_dir("/proc/self/task").ok()?.count())
}

fn look_at<T>(outcome: Result<Outcome<T>>) -> Result<T> {
    let outcome = outcome?;
    let plan = outcome.plan();
    _ = (plan.methods(), plan.seconds(), plan.bytes(), plan.resumes(), plan.to_string());
    _ = (outcome.value(), outcome.notes(), outcome.certainty(), outcome.timings(), outcome.is_finished_shard());
    outcome.map(|value| value).into_value()
}

fn use_value(value: &Value, engine: &Engine) -> Result<()> {
    _ = (value.to_string(), value.label(), value.modulus(), value.variables(), value.streamed_bytes());
    _ = (value.entries(), value.products());
    let mut saved = Vec::new();
    look_at(engine.write(&[value.clone().without_label()], Format::Binary, &mut saved))?;
    look_at(engine.evaluate("saved", &mut &saved[..], &[]))?;
    look_at(engine.over_common_denominator(std::slice::from_ref(value)))?;
    if value.shape().is_some() {
        return engine.to_matrix(value)?.to_rows().map(drop);
    }
    look_at(engine.summarize(value))?;
    look_at(engine.for_each_term(value, drop))?;
    engine.to_expressions(std::slice::from_ref(value))?;
    engine.to_expression(value).map(drop)
}

fn use_matrix(matrix: &Matrix, engine: &Engine) -> Result<()> {
    let values = [
        engine.det(matrix),
        engine.in_factors().det(matrix),
        engine.charpoly(matrix, "t"),
        engine.inverse(matrix),
        engine.adjugate(matrix),
        engine.rref(matrix),
        engine.nullspace(matrix),
        engine.solve(matrix, matrix),
        engine.solve_only(matrix, matrix, &[0]),
    ];
    for outcome in values {
        let value = look_at(outcome)?;
        use_value(&value, engine)?;
        use_value(&look_at(engine.factor(&value))?, engine)?;
    }
    look_at(engine.read_matrix(Text::new("matrix", matrix.to_string()), Shape::Any))?;
    engine.planning().det(matrix)?;
    look_at(engine.rank(matrix)).map(drop)
}

fn use_polynomials(engine: &Engine) -> Result<()> {
    let pair: System = "x^2 - y, x^3 + x - 2".parse()?;
    let fraction: System = "(x + y)/(x^2 - 1)".parse()?;
    let equations = look_at(engine.read_system(Text::new("equations", "x + y = a, x = y").of_equations()))?;
    let values = [
        engine.resultant(&pair, &["x"]),
        engine.eliminate(&pair, &["x"]),
        engine.discriminant(&System::generic_polynomial(5)?, Some("x"), 1),
        engine.rationalize(&fraction, &"x^2 - 2".parse()?, Some("x")),
        engine.apart(&fraction, Some("x")),
        engine.factor_expression(&fraction),
        engine.pollaczek_matrix(5),
        engine.pollaczek_criterion(7),
    ];
    values.into_iter().try_for_each(|outcome| use_value(&look_at(outcome)?, engine))?;
    look_at(engine.bezout(&pair, Some("x")))?;
    look_at(engine.solve_equations(&equations, &["x", "y"], &[]))?;
    look_at(engine.survey_generic_discriminant(4, &["a0^3*a4^3"], 1))?;
    let text = Text::new("map", "u[n+1] = (a + u[n])/u[n-1]").in_dialect(Default::default()).of_map();
    let map = look_at(engine.map(&look_at(engine.read_system(text))?, &[("a".into(), "2".parse()?)]))?;
    _ = (map.state(), map.parameters(), map.orbit(vec![1.0, 2.0])?.nth(5));
    look_at(engine.invariants(&map, &Search::default()))?;
    look_at(engine.is_conserved(&map, &"1".parse()?)).map(drop)
}

fn use_readings(engine: &Engine) -> Result<()> {
    let sparse = "%%MatrixMarket matrix coordinate integer general\n600 600 1\n1 1 5\n";
    for text in [Text::new("sparse", sparse).of_matrix(), Text::new("equations", "x + y = 1; x = sqrt(2)*y")] {
        let reading = look_at(engine.read(text))?;
        _ = (reading.matrix(), reading.system(), reading.dialect(), reading.domain(), reading.skipped());
        _ = (reading.variables(), reading.to_string(), reading.values());
    }
    look_at(engine.read_matrix(Text::new("column", "[1, 2]").of_length(2), Shape::Any)).map(drop)
}

fn use_spectra_and_forms(engine: &Engine) -> Result<()> {
    let (matrix, poly): (Matrix, System) = ("[[0, 2], [-2, 0]]".parse()?, "x^3 - 2".parse()?);
    let operand = look_at(engine.read_operand(Text::new("number", "sqrt(2) + 1")))?;
    let single = [
        engine.minpoly(operand, "x"),
        engine.exp(&matrix),
        engine.power(&matrix, "n"),
        engine.smith(&matrix, None),
        engine.hermite(&matrix, Some("x")),
        engine.pfaffian(&matrix),
        engine.pinv(&matrix),
        engine.multiply(&[matrix.clone(), matrix.clone()]),
        engine.gcd(&poly),
    ];
    single.into_iter().try_for_each(|outcome| use_value(&look_at(outcome)?, engine))?;
    let several = [
        engine.eigen(&matrix, "x", None),
        engine.eigenvalues(&matrix, "x", Some(5)),
        engine.roots(&poly, None, 30),
        engine.real_roots(&poly, None, 30),
        engine.minors(&matrix, 1),
        engine.cancel(&poly),
        engine.diff(&poly, &[]),
    ];
    several.into_iter().try_for_each(|outcome| look_at(outcome).map(|values| _ = values[0].digits()))?;
    let query = polydet::Query::of(&["x"]).only(&["x"]);
    for query in [query.clone(), query.clone().digits(5).only_real(), query.only_count()] {
        let found = look_at(engine.solve_system(&poly, &query))?;
        look_at(engine.write_solutions(&found.lines, Default::default(), &mut Vec::new()))?;
    }
    _ = (look_at(engine.jordan(&matrix))?, look_at(engine.lu(&matrix))?);
    look_at(engine.smith_with_transforms(&matrix, None))?;
    look_at(engine.hermite_with_transform(&matrix, None)).map(drop)
}

fn use_reductions(engine: &Engine) -> Result<()> {
    _ = IndexedSystem::files("examples".as_ref());
    let text = "J[2]*(2*m)\nJ[1]*(2 - d)\n\nJ[3]*(4*m)\nJ[2]*(4 - d)\n";
    let system = look_at(engine.read_indexed([Ok(("tadpole".into(), text.as_bytes()))], Default::default()))?;
    let goal = Goal::default().targets("targets", "J[3]")?.preferring("masters", "J[1]")?.at("m", "3");
    for goal in [goal.clone().series("d", 1), goal.only_masters()] {
        let reduction = look_at(engine.reduce(&system, &goal))?;
        _ = (reduction.masters(), reduction.coefficients(), reduction.columns(), reduction.probes());
        look_at(engine.write_reduction(&reduction, Format::Form, &mut Vec::new()))?;
    }
    Ok(())
}

fn use_formulas(engine: &Engine) -> Result<()> {
    let matrix: Matrix = "[[x, sin(y)], [1, x]]".parse()?;
    let values = [engine.det(&matrix)?.into_value()?];
    let lines = engine.unexpanded().inverse(&matrix)?.into_value()?;
    let function = engine.compile(std::slice::from_ref(&lines))?.into_value()?;
    _ = (lines.is_unexpanded(), function.variables(), function.is_complex(), function.operation_count());
    _ = (function.real(&[&[1.0], &[2.0]])?, function.complex(&[&[[1.0, 1.0]], &[[2.0, 0.0]]])?);
    look_at(engine.combine(engine.to_operand(&values)?, polydet::Operator::Times, &matrix))?;
    look_at(engine.coefficient(&matrix, "x", 1))?;
    look_at(engine.collect(&values[0], "x"))?;
    look_at(engine.evaluate_to_digits("saved", &mut &b"sin(1)"[..], &[], 5))?;
    let reduction = engine.reduce(&"f[2]*(2*m)\nf[1]*(2 - d)".parse()?, &Default::default())?.into_value()?;
    engine.collect_reduction(&reduction, "d").map(drop)
}

fn use_the_rest(engine: &Engine, options: &Options) -> Result<()> {
    _ = (engine.threads(), engine.simd(), engine.memory());
    let folder = tempfile::tempdir()?;
    let job = Job { arguments: vec!["a minor".into()], input: Vec::new() };
    let derived = engine.with_options(options).with_method(Default::default()).with_progress(drop);
    let stored = derived.with_cancellation(Default::default()).with_work_dir(WorkDir::open(folder.path(), &job, None)?);
    look_at(stored.pollaczek_minors(11, 1))?;
    let mut running = engine.spawn(|engine| look_at(engine.pollaczek_minors(11, 1)));
    running.wait(Duration::from_secs(600)).expect("the job has ended")?;
    assert!(!running.is_halted());
    let black_box =
        BlackBox::new(&["x"], |z| vec![if z[0].is_zero() { z[0] } else { z[0].constant(3) / z[0].pow(2) }])?;
    let (outcome, parallelism) = Parallelism::of(|| engine.reconstruct(&black_box));
    _ = (look_at(outcome)?, parallelism.work(), parallelism.span(), parallelism.stages(), Engine::processor());
    look_at(engine.reconstruct(&BlackBox::new(&["x"], |z| vec![z[0].pow(2)])?.with_bounds(2, 1)))?;
    engine.tune(Duration::ZERO)?.install();
    engine.kernel_speeds(Duration::ZERO)?;
    engine.rates(Duration::ZERO).map(drop)
}

/// What needs no engine, and the functions that start their own.
fn use_without_engine(options: &Options) -> Result<Vec<Matrix>> {
    let long =
        Expression::from_terms(&["y", "x"], (0..LONG).map(|k| ((6 * k + 6).into(), vec![k % 300, k / 300 + 1])))?;
    let huge = Expression::from(BigInt::from(7).pow(200_000));
    _ = (long.numerator(), long.denominator(), long.term_count(), Value::from(&long).to_string(), huge.to_string());
    _ = System::from_iter([&long, &huge]).variables();
    Expression::quotient(&long, &"2*x".parse()?)?;
    Matrix::from_rows(&[vec![long, huge]])?.to_rows()?;
    let (f, g): (Expression, Expression) = ("x^2 - y".parse()?, "x - 3".parse()?);
    let matrices = vec![
        Matrix::from_integers(2, 2, [1, 2, 3, 4])?,
        Matrix::from_triples(2, 2, [(0, 1, f.clone()), (1, 0, g.clone())])?,
        "[[sqrt(2), 1/x], [sin(y), 1]]".parse()?,
        "matrix(GF(7), [[5, 1], [1, 5]])".parse()?,
    ];
    polydet::det(&matrices[0], options)?;
    polydet::charpoly(&matrices[0], "t", options)?;
    polydet::solve(&matrices[0], &matrices[1], options)?;
    polydet::resultant(&f, &g, "x", options)?;
    polydet::discriminant(&f, "x", options)?;
    polydet::bezout(&f, &g, "x", options)?;
    Ok(matrices)
}

/// The names of the functions that `src/api` offers to its users.
fn public_functions() -> BTreeSet<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/api")).unwrap();
    let inside = |path: std::path::PathBuf| match std::fs::read_dir(&path) {
        Ok(inner) => inner.map(|entry| entry.unwrap().path()).collect(),
        Err(_) => vec![path],
    };
    let files = folder.flat_map(|entry| inside(entry.unwrap().path()));
    let is_hidden = |path: &std::path::PathBuf| ["internal.rs", "workloads.rs"].iter().any(|name| path.ends_with(name));
    let text: String =
        files.filter(|path| !is_hidden(path)).map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let lines = Vec::from_iter(text.lines().map(str::trim));
    // Every public function has a comment, and an internal one that is `pub` is reached through them.
    let documented = lines.windows(2).filter(|pair| pair[0].starts_with("///"));
    let names = documented.filter_map(|pair| pair[1].strip_prefix("pub fn ")?.split(['(', '<']).next());
    names.map(String::from).collect()
}

#[test]
fn the_whole_api_leaves_the_global_pool_alone() -> Result<()> {
    let is_called = |name: &&String| include_str!("global_pool.rs").contains(&format!("{name}("));
    let names = public_functions();
    let forgotten = Vec::from_iter(names.iter().filter(|name| !is_called(name)));
    assert!(names.len() > 60 && forgotten.is_empty(), "this test must call {forgotten:?}");

    let mut options = Options::default();
    (options.threads, options.pin) = (Some(1), false);
    let matrices = use_without_engine(&options)?;
    let engine = Engine::new(&options)?;
    let before = threads();
    matrices.iter().try_for_each(|matrix| use_matrix(matrix, &engine))?;
    use_polynomials(&engine)?;
    use_readings(&engine)?;
    use_reductions(&engine)?;
    use_spectra_and_forms(&engine)?;
    use_formulas(&engine)?;
    use_the_rest(&engine, &options)?;
    // The threads of the free functions may have been ending meanwhile.
    assert!(threads() <= before, "an engine of one thread has started others");
    use_polynomials(&Engine::on_main_thread(&Options::default())?)?;

    assert!(rayon::ThreadPoolBuilder::new().build_global().is_ok(), "the global pool was built");
    Ok(())
}
