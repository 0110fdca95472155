//! The native half of the Python module: a client of the public API. It takes text or earlier results, and gives terms, and `polydet/`
//! converts those from and to each library's objects.

#[path = "../../src/cli/mod.rs"]
mod cli;
mod function;
mod operations;
mod settings;
mod terms;
mod value;
mod worker;

use operations::{Input, Remarks, Request};
use polydet::ErrorKind;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use settings::Settings;
use std::ffi::OsString;
use std::sync::Arc;
use value::Value;

mod exceptions {
    pyo3::import_exception!(polydet.errors, Error);
    pyo3::import_exception!(polydet.errors, InputError);
    pyo3::import_exception!(polydet.errors, LimitError);
}

fn raised(error: polydet::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => exceptions::InputError::new_err(error.to_string()),
        ErrorKind::Limit => exceptions::LimitError::new_err(error.to_string()),
        _ => exceptions::Error::new_err(error.to_string()),
    }
}

/// The values of an operation, or `None` for equations without a solution, and whether they are only probable. `note` gets each note, also before an error.
#[pyfunction]
fn run(
    operation: String,
    inputs: Vec<Input>,
    names: Vec<Vec<String>>,
    options: &Bound<'_, PyDict>,
    note: &Bound<'_, PyAny>,
    progress: Option<&Bound<'_, PyAny>>,
) -> PyResult<(Option<Vec<Value>>, bool)> {
    let settings = Settings::of(options)?;
    // This thread holds the input too, so that the engine's need not let go of Python's objects.
    let inputs = Arc::<[Input]>::from(inputs);
    let request = Request::new(operation, inputs.clone(), names, settings.clone());
    let (result, Remarks { notes, mut legend, is_probable }) =
        worker::run(options.py(), &settings.options, progress, |engine| Ok(request.answer(engine)))?;
    notes.into_iter().try_for_each(|text| note.call1((text,)).map(drop))?;
    let values = result.map_err(raised)?;
    Ok((values.map(|values| values.into_iter().map(|value| Value(value, legend.take())).collect()), is_probable))
}

/// The program's exit status.
#[pyfunction]
fn program(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| cli::main(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Value>()?;
    module.add_class::<function::Function>()?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(value::write, module)?)?;
    module.add_function(wrap_pyfunction!(program, module)?)
}
