//! The native half of the Python module: a client of the public API. It takes text and gives terms, and `polydet/` converts
//! those from and to each library's objects.

#[path = "../../src/cli/mod.rs"]
mod cli;
mod operations;
mod value;
mod worker;

use operations::{Input, Request};
use polydet::{ErrorKind, Options};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::ffi::OsString;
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

fn choice<T: clap::ValueEnum>(option: &str, name: &str) -> PyResult<T> {
    T::from_str(name, true).map_err(|_| {
        let known = T::value_variants().iter().filter_map(|own| Some(own.to_possible_value()?.get_name().to_owned()));
        exceptions::InputError::new_err(format!(
            "`{name}` is no {option}; use one of {}",
            Vec::from_iter(known).join(", ")
        ))
    })
}

/// Fills in the options that `polydet.Options` lists.
fn configure(request: &mut Request, given: &Bound<'_, PyDict>) -> PyResult<()> {
    let options: &mut Options = &mut request.options;
    for (key, value) in given.iter().filter(|(_, value)| !value.is_none()) {
        match key.extract::<String>()?.as_str() {
            "threads" => options.threads = value.extract()?,
            "memory" => options.memory = value.extract()?,
            "seed" => options.seed = value.extract()?,
            "prove" => options.prove = value.is_truthy()?,
            "early_stop" => options.early_stop = value.is_truthy()?,
            "complex" => options.complex = value.is_truthy()?,
            "mod" => options.modulus = value.extract()?,
            "where" => options.relations = value.extract()?,
            "simd" => options.simd = choice("instruction set", &value.extract::<String>()?)?,
            "method" => options.method = choice("method", &value.extract::<String>()?)?,
            "dialect" => request.dialect = choice("dialect", &value.extract::<String>()?)?,
            "factor" => request.is_factored = value.is_truthy()?,
            "denominator" => request.has_common_denominator = value.eq("common")?,
            other => return Err(pyo3::exceptions::PyTypeError::new_err(format!("unexpected option `{other}`"))),
        }
    }
    Ok(())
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
    let mut request = Request::new(operation, inputs, names);
    configure(&mut request, options)?;
    let engine = worker::engine(&request.options)?;
    let (result, notes) = worker::wait_for(options.py(), &engine, progress, move |engine| request.answer(engine))?;
    notes.into_iter().try_for_each(|text| note.call1((text,)).map(drop))?;
    Ok(result.map_err(raised)?.map(|values| values.into_iter().map(Value).collect()))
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
