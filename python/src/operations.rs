//! From an operation's name to the engine's method.

use crate::settings::Settings;
use crate::value::Legend;
use num_bigint::BigInt;
use polydet::{
    Certainty, Dialect, Engine, Error, Expression, Format, Goal, IndexedSystem, Matrix, Operand, Operator, Outcome,
    Result, Search, Shape, System, Text, Value,
};
use pyo3::FromPyObject;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// It stays in Python's memory. Only a job copies it, since only a job can fail cleanly for want of room.
#[derive(FromPyObject)]
pub enum Input {
    /// As the user gave it.
    Pasted(PyBackedStr),
    /// Written from an object's structure, in the plain dialect.
    Written((PyBackedStr,)),
    /// The rows, the columns, and the entries as little-endian 64-bit integers.
    Integers((usize, usize, PyBackedBytes)),
    /// A result in the binary format.
    Saved(PyBackedBytes),
    /// An earlier result, whose names mean the same in this call.
    Held(crate::Value),
}

/// What there is to say about the values.
#[derive(Default)]
pub struct Remarks {
    /// Those of every step.
    pub notes: Vec<String>,
    /// That of the first value.
    pub legend: Option<Legend>,
    pub is_probable: bool,
}

pub struct Request {
    operation: String,
    inputs: Arc<[Input]>,
    /// How many of them have been read.
    taken: usize,
    /// The operation's variables, and any further lists that it takes.
    names: Vec<Vec<String>>,
    settings: Settings,
    remarks: Remarks,
}

fn number(integer: BigInt) -> Value {
    Value::from(&Expression::from(integer))
}

fn count(word: Option<&&str>) -> Result<usize> {
    word.and_then(|word| word.parse().ok()).ok_or_else(|| Error::input("expected a count"))
}

fn operator(sign: &[&str]) -> Operator {
    match sign {
        ["+"] => Operator::Plus,
        ["-"] => Operator::Minus,
        ["*"] => Operator::Times,
        ["/"] => Operator::Over,
        _ => Operator::Power,
    }
}

impl Request {
    pub fn new(operation: String, inputs: Arc<[Input]>, names: Vec<Vec<String>>, settings: Settings) -> Self {
        Self { operation, inputs, taken: 0, names, settings, remarks: Remarks::default() }
    }

    pub fn answer(mut self, engine: &Engine) -> (Result<Option<Vec<Value>>>, Remarks) {
        let result = self
            .suited(engine)
            .and_then(|engine| self.compute(&engine)?.map(|values| self.finish(values, &engine)).transpose());
        self.remarks.notes.extend(result.as_ref().err().into_iter().flat_map(Error::notes).cloned());
        (result, self.remarks)
    }

    fn suited(&self, engine: &Engine) -> Result<Engine> {
        let Settings { is_factored, is_unexpanded, has_common_denominator, .. } = self.settings;
        let eliminates = ["det", "solve", "equations", "inverse", "evaluate"].contains(&self.operation.as_str());
        match (is_unexpanded, is_factored) {
            (true, _) if is_factored || has_common_denominator || !eliminates => {
                Err(Error::input("unexpanded=True is for det, solve and inverse, without `factor` and `denominator`"))
            }
            (true, _) => Ok(engine.unexpanded()),
            (_, true) => Ok(engine.in_factors()),
            _ => Ok(engine.clone()),
        }
    }

    fn value_of<T>(&mut self, outcome: Result<Outcome<T>>) -> Result<T> {
        outcome.and_then(|outcome| {
            self.remarks.notes.extend_from_slice(outcome.notes());
            self.remarks.is_probable |= outcome.certainty() == Certainty::Probable;
            outcome.into_value()
        })
    }

    fn finish(&mut self, mut values: Vec<Value>, engine: &Engine) -> Result<Vec<Value>> {
        if self.settings.has_common_denominator {
            values = self.value_of(engine.over_common_denominator(&values))?.into();
        }
        if self.settings.is_factored {
            values.iter().map(|value| self.value_of(engine.factor(value))).collect()
        } else {
            Ok(values)
        }
    }

    /// The next input, if it is an earlier result of this kind.
    fn held(&mut self, is_matrix: bool, engine: &Engine) -> Result<Option<Operand>> {
        match &self.inputs[self.taken] {
            Input::Held(value) if value.0.shape().is_some() == is_matrix => {
                self.taken += 1;
                engine.to_operand(std::slice::from_ref(&value.0)).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn text(&mut self, engine: &Engine) -> Result<Text> {
        self.taken += 1;
        match &self.inputs[self.taken - 1] {
            Input::Pasted(text) => Ok(Text::new("the input", text.as_bytes()).in_dialect(self.settings.dialect)),
            Input::Written((text,)) => Ok(Text::new("the input", text.as_bytes()).in_dialect(Dialect::Plain)),
            Input::Held(value) => {
                let mut text = Vec::new();
                engine.write(&[value.0.clone().without_label()], Format::Text, &mut text)?;
                Ok(Text::new("the input", text))
            }
            _ => Err(Error::input("expected expressions, and not a matrix")),
        }
    }

    fn matrix(&mut self, shape: Shape, engine: &Engine) -> Result<Matrix> {
        self.matrix_of(|text| text, shape, engine)
    }

    fn matrix_of(&mut self, kind: impl FnOnce(Text) -> Text, shape: Shape, engine: &Engine) -> Result<Matrix> {
        if let Input::Integers((rows, columns, bytes)) = &self.inputs[self.taken] {
            self.taken += 1;
            let entries = bytes.as_chunks().0.iter().map(|&word| i64::from_le_bytes(word));
            return Matrix::from_integers(*rows, *columns, entries);
        }
        if let Some(Operand::Matrix(matrix)) = self.held(true, engine)? {
            return Ok(matrix);
        }
        let text = kind(self.text(engine)?);
        self.value_of(engine.read_matrix(text, shape))
    }

    fn system(&mut self, kind: impl Fn(Text) -> Text, engine: &Engine) -> Result<System> {
        if let Some(Operand::Expressions(system)) = self.held(false, engine)? {
            return Ok(system);
        }
        let text = kind(self.text(engine)?);
        self.value_of(engine.read_system(text))
    }

    /// A `kind` may state that it is a "matrix" or "equations".
    fn operand(&mut self, kind: &[&str], engine: &Engine) -> Result<Operand> {
        match kind {
            ["matrix"] => self.matrix(Shape::Any, engine).map(Operand::Matrix),
            ["equations"] => self.system(|text| text, engine).map(Operand::Expressions),
            _ if matches!(self.inputs[self.taken], Input::Held(_)) => self.operand(&["equations"], engine),
            _ => {
                let text = self.text(engine)?;
                self.value_of(engine.read_operand(text))
            }
        }
    }

    /// Pairs of a name and a value, from the first two lists.
    fn assignments(&self, engine: &Engine) -> Result<Vec<(String, Expression)>> {
        let read = |(name, text): (&String, &String)| {
            if self.settings.is_unexpanded {
                return Ok((name.clone(), text.parse()?));
            }
            let matrix =
                engine.read_matrix(Text::new("the value", format!("[[{text}]]")), Shape::Square)?.into_value()?;
            Ok((name.clone(), engine.to_expression(&engine.det(&matrix)?.into_value()?)?))
        };
        self.names[0].iter().zip(&self.names[1]).map(read).collect()
    }

    /// The inputs' equations, and those of the files in the third list.
    fn indexed_system(&mut self, engine: &Engine) -> Result<IndexedSystem> {
        type Named<'a> = Result<(String, Box<dyn Read + 'a>)>;
        let paths =
            self.names[2].iter().map(|path| IndexedSystem::files(Path::new(path))).collect::<Result<Vec<_>>>()?;
        let open = |path: PathBuf| -> Named {
            let file =
                File::open(&path).map_err(|error| Error::input(format!("cannot read {}: {error}", path.display())))?;
            Ok((path.display().to_string(), Box::new(file)))
        };
        let inputs = self.inputs.clone();
        let texts = inputs.iter().map(|input| -> Named {
            let (Input::Pasted(text) | Input::Written((text,))) = input else {
                return Err(Error::input("expected equations"));
            };
            Ok(("the input".into(), Box::new(text.as_bytes())))
        });
        let is_written = inputs.iter().any(|input| matches!(input, Input::Written(_)));
        let dialect = if is_written { Dialect::Plain } else { self.settings.dialect };
        self.value_of(engine.read_indexed(paths.concat().into_iter().map(open).chain(texts), dialect))
    }

    /// The count, and then each line's values and relation. The lists have the unknowns, those that are wanted, the digits,
    /// and any of the words `real` and `count`. The legend has the root's name unless the equations are linear, and for each
    /// line its number of values and of relations, and its multiplicity.
    fn solve_system(&mut self, engine: &Engine) -> Result<Vec<Value>> {
        let system = self.system(Text::of_equations, engine)?;
        let list = |index: usize| Vec::from_iter(self.names.get(index).into_iter().flatten().map(String::as_str));
        let mut query = polydet::Query::of(&list(0)).only(&list(1));
        if let Some(digits) = list(2).first() {
            query = query.digits(digits.parse().map_err(|_| Error::input("the number of digits must be positive"))?);
        }
        query = if list(3).contains(&"real") { query.only_real() } else { query };
        query = if list(3).contains(&"count") { query.only_count() } else { query };
        let found = self.value_of(engine.solve_system(&system, &query))?;
        let sizes =
            found.lines.iter().map(|line| (line.values.len(), line.relation.iter().len(), line.multiplicity as _));
        self.remarks.legend =
            Some((Vec::from_iter((!found.is_linear).then_some(found.root)), Vec::new(), sizes.collect()));
        let values = found.lines.into_iter().flat_map(|line| line.values.into_iter().chain(line.relation));
        Ok([number(found.count.into())].into_iter().chain(values).collect())
    }

    /// The matrix of coefficients, and then each that is not zero. After the values and the files, the lists have the
    /// targets, the preferred masters, the series, and a word if only the masters are wanted.
    fn reduce(&mut self, engine: &Engine) -> Result<Vec<Value>> {
        let [names, values, _, targets, preferred, series, only_masters] = &self.names[..] else {
            return Err(Error::input("expected seven lists"));
        };
        let mut goal = names.iter().zip(values).fold(Goal::default(), |goal, (name, value)| goal.at(name, value));
        goal = targets.iter().try_fold(goal, |goal, list| goal.targets("the targets", list))?;
        goal = preferred.iter().try_fold(goal, |goal, list| goal.preferring("the preferred masters", list))?;
        if let [name, order] = &series[..] {
            goal = goal.series(name, order.parse().map_err(|_| Error::input("the order of a series is an integer"))?);
        }
        goal = if only_masters.is_empty() { goal } else { goal.only_masters() };
        let system = self.indexed_system(engine)?;
        let reduction = self.value_of(engine.reduce(&system, &goal))?;
        let (mut places, mut values) = (Vec::new(), vec![reduction.coefficients().clone()]);
        for (row, column, value) in reduction.coefficients().triples() {
            let (master, order) = reduction.columns()[column];
            places.push((row, master, order));
            values.push(value);
        }
        self.remarks.legend = Some((reduction.targets(), reduction.masters(), places));
        Ok(values)
    }

    fn compute(&mut self, engine: &Engine) -> Result<Option<Vec<Value>>> {
        let lists = self.names.clone();
        let list = |place: usize| Vec::from_iter(lists.get(place).into_iter().flatten().map(String::as_str));
        let variables = list(0);
        let variable = variables.first().copied();
        let single = |text: Text| text.of_length(1);
        let outcome = match self.operation.as_str() {
            "det" => engine.det(&self.matrix(Shape::Square, engine)?),
            "charpoly" => engine.charpoly(&self.matrix(Shape::Square, engine)?, variable.unwrap_or("x")),
            "inverse" => engine.inverse(&self.matrix(Shape::Square, engine)?),
            "adjugate" => engine.adjugate(&self.matrix(Shape::Square, engine)?),
            "rref" => engine.rref(&self.matrix(Shape::Any, engine)?),
            "nullspace" => engine.nullspace(&self.matrix(Shape::Any, engine)?),
            "rank" => Ok(engine.rank(&self.matrix(Shape::Any, engine)?)?.map(|rank| number(rank.into()))),
            "solve" => {
                let a = self.matrix(Shape::Any, engine)?;
                let b = self.matrix_of(|text| text.of_length(a.shape().0), Shape::Any, engine)?;
                let rows = variables.iter().map(|row| count(Some(row))).collect::<Result<Vec<_>>>()?;
                if rows.is_empty() { engine.solve(&a, &b) } else { engine.solve_only(&a, &b, &rows) }
            }
            "factor" => engine.factor_expression(&self.system(single, engine)?),
            "resultant" => {
                engine.resultant(&self.system(|text| text.of_length(variables.len().max(1) + 1), engine)?, &variables)
            }
            "eliminate" => engine.eliminate(&self.system(Text::of_equations, engine)?, &variables),
            "discriminant" => engine.discriminant(&self.system(single, engine)?, variable, 1),
            "rationalize" => engine.rationalize(&self.system(single, engine)?, &self.system(single, engine)?, variable),
            "apart" => engine.apart(&self.system(single, engine)?, variable),
            "minpoly" => engine.minpoly(self.operand(&list(1), engine)?, variable),
            "exp" => engine.exp(&self.matrix(Shape::Square, engine)?),
            "power" => engine.power(&self.matrix(Shape::Square, engine)?, variable.unwrap_or_default()),
            "smith" => engine.smith(&self.matrix(Shape::Any, engine)?, variable),
            "hermite" => engine.hermite(&self.matrix(Shape::Any, engine)?, variable),
            "pfaffian" => engine.pfaffian(&self.matrix(Shape::Square, engine)?),
            "pinv" => engine.pinv(&self.matrix(Shape::Any, engine)?),
            "gcd" => engine.gcd(&self.system(|text| text, engine)?),
            "multiply" => {
                let factors = (0..self.inputs.len()).map(|_| self.matrix(Shape::Any, engine));
                engine.multiply(&factors.collect::<Result<Vec<_>>>()?)
            }
            "criterion" => engine.pollaczek_criterion(count(variables.first())? as u64),
            _ => return self.compute_several(&variables, &list(1), engine),
        };
        self.value_of(outcome).map(|value| Some(vec![value]))
    }

    fn compute_several(&mut self, first: &[&str], second: &[&str], engine: &Engine) -> Result<Option<Vec<Value>>> {
        let variable = first.first().copied();
        let digits = || second.first().map(|digits| count(Some(digits))).transpose();
        let outcome = match self.operation.as_str() {
            "eigen" => engine.eigen(&self.matrix(Shape::Square, engine)?, variable, digits()?),
            "eigenvalues" => engine.eigenvalues(&self.matrix(Shape::Square, engine)?, variable, digits()?),
            "jordan" => Ok(engine.jordan(&self.matrix(Shape::Square, engine)?)?.map(Vec::from)),
            "roots" => engine.roots(&self.system(|text| text.of_length(1), engine)?, variable, count(second.first())?),
            "real roots" => {
                engine.real_roots(&self.system(|text| text.of_length(1), engine)?, variable, count(second.first())?)
            }
            "smith transforms" => {
                Ok(engine.smith_with_transforms(&self.matrix(Shape::Any, engine)?, variable)?.map(Vec::from))
            }
            "hermite transform" => {
                Ok(engine.hermite_with_transform(&self.matrix(Shape::Any, engine)?, variable)?.map(Vec::from))
            }
            "lu" => Ok(engine.lu(&self.matrix(Shape::Any, engine)?)?.map(Vec::from)),
            "minors" => engine.minors(&self.matrix(Shape::Any, engine)?, count(first.first())?),
            "cancel" => engine.cancel(self.operand(second, engine)?),
            "diff" => engine.diff(self.operand(second, engine)?, first),
            "combine" => {
                let (left, right) = (self.operand(&second[..1], engine)?, self.operand(&second[1..], engine)?);
                engine.combine(left, operator(first), right)
            }
            "coefficient" => {
                let power = first[1].parse().map_err(|_| Error::input("the power must be an integer"))?;
                engine.coefficient(self.operand(second, engine)?, first[0], power)
            }
            "equations" => return self.solve_system(engine).map(Some),
            "bezout" => engine
                .bezout(&self.system(|text| text, engine)?, first.first().copied())
                .map(|parts| parts.map(Vec::from)),
            "generic coefficients" => {
                let outcome = engine.survey_generic_discriminant(count(first.first())?, second, 1)?;
                Ok(outcome.map(|summary| summary.coefficients.into_iter().map(number).collect()))
            }
            "pollaczek" => engine.pollaczek_minors(count(first.first())? as u64, count(first.get(1))?),
            "invariants" => {
                let map = engine.map(&self.system(Text::of_map, engine)?, &self.assignments(engine)?);
                let mut search = Search::default();
                search.max_degree = count(self.names[2].first().map(String::as_str).as_ref())? as u64;
                engine.invariants(&self.value_of(map)?, &search)
            }
            "read" => {
                let text = match (self.text(engine)?, first) {
                    (text, []) => text,
                    (text, ["matrix"]) => text.of_matrix(),
                    (text, ["equations"]) => text.of_equations(),
                    _ => return Err(Error::input("the kind must be `matrix` or `equations`")),
                };
                return Ok(Some(self.value_of(engine.read(text))?.values().to_vec()));
            }
            "reduce" => return self.reduce(engine).map(Some),
            "variable" => return Ok(Some(vec![Value::from(&Expression::from_terms(first, [(1.into(), vec![1])])?)])),
            "evaluate" => {
                let Input::Saved(bytes) = &self.inputs[0] else {
                    return Err(Error::input("expected a saved result"));
                };
                let (saved, values) = (&mut &bytes[..], self.assignments(engine)?);
                match self.names.get(2).and_then(|list| list.first()) {
                    Some(digits) => {
                        engine.evaluate_to_digits("the result", saved, &values, count(Some(&digits.as_str()))?)
                    }
                    None => engine.evaluate("the result", saved, &values),
                }
            }
            other => Err(Error::input(format!("there is no operation `{other}`"))),
        };
        self.value_of(outcome).map(Some)
    }
}
