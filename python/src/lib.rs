//! The native half of the Python module: a client of the public API. It takes text and gives terms, and `polydet/`
//! converts those from and to each library's objects.

#[path = "../../src/cli/mod.rs"]
mod cli;
mod operations;
mod settings;
mod terms;
mod value;
mod worker;

use operations::{Input, Request};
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

/// The values of an operation, or `None` for equations without a solution. `note` gets each note, also before an error.
#[pyfunction]
fn run(
    operation: String,
    inputs: Vec<Input>,
    names: Vec<Vec<String>>,
    options: &Bound<'_, PyDict>,
    note: &Bound<'_, PyAny>,
    progress: Option<&Bound<'_, PyAny>>,
) -> PyResult<Option<Vec<Value>>> {
    let settings = Settings::of(options)?;
    // This thread holds the input too, so that the engine's need not let go of Python's objects.
    let inputs = Arc::<[Input]>::from(inputs);
    let request = Request::new(operation, inputs.clone(), names, settings.clone());
    let (result, notes, mut legend) =
        worker::run(options.py(), &settings.options, progress, |engine| Ok(request.answer(engine)))?;
    notes.into_iter().try_for_each(|text| note.call1((text,)).map(drop))?;
    Ok(result.map_err(raised)?.map(|values| values.into_iter().map(|value| Value(value, legend.take())).collect()))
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
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(program, module)?)
}
