//! A result. Each method that does any work takes the options for the engine that does it.

use crate::function::Function;
use crate::settings::{Settings, choice};
use crate::{terms, worker};
use polydet::{Engine, Format};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList};

#[pyclass(frozen, from_py_object, module = "polydet._native")]
#[derive(Clone)]
pub struct Value(pub polydet::Value, pub Option<Legend>);

/// Of a reduction: its targets, its masters, and for each coefficient the places of those two and its order.
pub type Legend = (Vec<String>, Vec<String>, Vec<(usize, usize, i64)>);

/// Unlike `PyBytes::new`, this does not panic for want of memory.
fn bytes<'py>(py: Python<'py>, content: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, content.len(), |room| {
        room.copy_from_slice(content);
        Ok(())
    })
}

/// The same for a list.
fn list<'py, T>(py: Python<'py>, items: impl Iterator<Item = PyResult<Bound<'py, T>>>) -> PyResult<Bound<'py, PyList>> {
    let list = PyList::empty(py);
    for item in items {
        list.append(item?.into_any())?;
    }
    Ok(list)
}

impl Value {
    fn work<T: Send + 'static>(
        &self,
        options: &Bound<'_, PyDict>,
        job: impl FnOnce(polydet::Value, &Engine) -> polydet::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let value = self.0.clone();
        worker::run(options.py(), &Settings::of(options)?.options, None, |engine| job(value, engine))
    }
}

#[pymethods]
impl Value {
    #[getter]
    fn label(&self) -> Option<&str> {
        self.0.label()
    }

    #[getter]
    fn legend(&self) -> Option<Legend> {
        self.1.clone()
    }

    #[getter]
    fn variables(&self) -> &[String] {
        self.0.variables()
    }

    #[getter]
    fn shape(&self) -> Option<(usize, usize)> {
        self.0.shape()
    }

    #[getter]
    fn digits(&self) -> Option<usize> {
        self.0.digits()
    }

    #[getter]
    fn is_unexpanded(&self) -> bool {
        self.0.is_unexpanded()
    }

    #[getter]
    fn modulus(&self) -> Option<u64> {
        self.0.modulus()
    }

    fn entries<'py>(&self, options: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyList>> {
        let entries = self.work(options, |value, _| Ok(terms::parts(&value)))?;
        list(options.py(), entries.into_iter().map(|entry| Bound::new(options.py(), Self(entry, None))))
    }

    /// The rows and columns of the entries, if the zeros are left out.
    fn places(&self, options: &Bound<'_, PyDict>) -> PyResult<Option<Vec<(usize, usize)>>> {
        self.work(options, |value, _| {
            Ok(terms::listed(&value).map(|all| all.iter().map(|(i, j, _)| (*i, *j)).collect()))
        })
    }

    /// Whether it is one product of factors.
    fn is_product(&self, options: &Bound<'_, PyDict>) -> PyResult<bool> {
        self.work(options, |value, _| Ok(value.products().is_some_and(|products| products.len() == 1)))
    }

    /// Its terms, as `terms::pickles` describes them.
    fn pickles<'py>(&self, wanted: &str, options: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyList>> {
        let wanted = choice("form of terms", wanted)?;
        let pickles = self.work(options, move |value, engine| terms::pickles(&value, wanted, engine))?;
        list(options.py(), pickles.into_iter().map(|pickle| bytes(options.py(), &pickle)))
    }

    /// Without its label.
    fn write<'py>(&self, format: &str, options: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyBytes>> {
        write(vec![Self(self.0.clone().without_label(), None)], format, options)
    }

    fn compile(&self, options: &Bound<'_, PyDict>) -> PyResult<Function> {
        self.work(options, |value, engine| engine.compile(&[value])?.into_value()).map(Function)
    }

    fn collected(&self, variable: String, options: &Bound<'_, PyDict>) -> PyResult<Self> {
        self.work(options, move |value, engine| Ok(Self(engine.collect(&value, &variable)?.into_value()?, None)))
    }

    /// The entries that are not zero, each after its row and its column.
    fn triples(&self, options: &Bound<'_, PyDict>) -> PyResult<Vec<(usize, usize, Self)>> {
        self.work(options, |value, _| {
            Ok(value.triples().into_iter().map(|(i, j, entry)| (i, j, Self(entry, None))).collect())
        })
    }
}

/// The values of one operation as one document.
#[pyfunction]
pub fn write<'py>(values: Vec<Value>, format: &str, options: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyBytes>> {
    let format = choice::<Format>("format", format)?;
    let values = Vec::from_iter(values.into_iter().map(|value| value.0));
    let write = move |engine: &Engine| {
        let mut out = Vec::new();
        engine.write(&values, format, &mut out).map(|_| out)
    };
    bytes(options.py(), &worker::run(options.py(), &Settings::of(options)?.options, None, write)?)
}
