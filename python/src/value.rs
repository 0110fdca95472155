//! A result. Each method that does any work takes the options for the engine that does it.

use crate::settings::{Settings, choice};
use crate::{terms, worker};
use polydet::{Engine, Format};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList};

#[pyclass(frozen, module = "polydet._native")]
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
        let format = choice::<Format>("format", format)?;
        let write = move |value: polydet::Value, engine: &Engine| {
            let mut out = Vec::new();
            engine.write(&[value.without_label()], format, &mut out).map(|_| out)
        };
        bytes(options.py(), &self.work(options, write)?)
    }
}
