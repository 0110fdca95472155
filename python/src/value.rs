//! A result, and its terms as Python's integers.

use crate::{choice, raised, worker};
use num_bigint::BigInt;
use polydet::{Engine, Expression, Format, Term};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyInt, PyList, PyTuple};

#[pyclass(frozen, module = "polydet._native")]
pub struct Value(pub polydet::Value);

fn with_engine<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce(&Engine) -> polydet::Result<T> + Send + 'static,
) -> PyResult<T> {
    worker::wait_for(py, &worker::engine(&Default::default())?, None, job)?.map_err(raised)
}

/// A long one passes as bytes, which no limit on digits stops.
fn integer<'py>(py: Python<'py>, value: &BigInt) -> PyResult<Bound<'py, PyAny>> {
    if let Ok(small) = i64::try_from(value) {
        return Ok(small.into_pyobject(py)?.into_any());
    }
    let signed = PyDict::new(py);
    signed.set_item("signed", true)?;
    py.get_type::<PyInt>().call_method(
        "from_bytes",
        (PyBytes::new(py, &value.to_signed_bytes_le()), "little"),
        Some(&signed),
    )
}

fn terms<'py>(py: Python<'py>, terms: Vec<Term>) -> PyResult<Bound<'py, PyList>> {
    let term = |(coefficient, exponents): Term| {
        py.check_signals()?;
        Ok((integer(py, &coefficient)?, PyTuple::new(py, exponents)?))
    };
    PyList::new(py, terms.into_iter().map(term).collect::<PyResult<Vec<_>>>()?)
}

type Quotient<'py> = (Bound<'py, PyList>, Bound<'py, PyList>);
type Product<'py> = Vec<(Bound<'py, PyList>, i64)>;

#[pymethods]
impl Value {
    #[getter]
    fn label(&self) -> Option<&str> {
        self.0.label()
    }

    #[getter]
    fn variables(&self) -> Vec<String> {
        self.0.variables().to_vec()
    }

    #[getter]
    fn shape(&self) -> Option<(usize, usize)> {
        self.0.shape()
    }

    #[getter]
    fn modulus(&self) -> Option<u64> {
        self.0.modulus()
    }

    fn entries(&self) -> Vec<Self> {
        self.0.entries().into_iter().map(Self).collect()
    }

    /// The terms of the numerator and of the denominator, for each entry or for the one expression.
    fn quotients<'py>(&self, py: Python<'py>) -> PyResult<Vec<Quotient<'py>>> {
        let values = if self.0.shape().is_some() { self.0.entries() } else { vec![self.0.clone()] };
        let quotient = |own: Expression| Ok((terms(py, own.numerator())?, terms(py, own.denominator())?));
        with_engine(py, move |engine| engine.to_expressions(&values))?.into_iter().map(quotient).collect()
    }

    /// For a sum of products, each factor's terms and exponent.
    fn products<'py>(&self, py: Python<'py>) -> PyResult<Option<Vec<Product<'py>>>> {
        let product = |factors: polydet::Factors| {
            factors.into_iter().map(|(base, power)| Ok((terms(py, base.numerator())?, power))).collect()
        };
        self.0.products().map(|products| products.into_iter().map(product).collect()).transpose()
    }

    /// Without its label.
    fn write<'py>(&self, py: Python<'py>, format: &str) -> PyResult<Bound<'py, PyBytes>> {
        let (format, value) = (choice::<Format>("format", format)?, self.0.clone().without_label());
        let write = move |engine: &Engine| {
            let mut out = Vec::new();
            engine.write(&[value], format, &mut out).map(|_| out)
        };
        Ok(PyBytes::new(py, &with_engine(py, write)?))
    }
}
