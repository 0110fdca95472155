//! A result as a function of floats. It runs on the caller's thread, and Python cuts long runs into pieces.

use crate::raised;
use polydet::Compiled;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;

#[pyclass(frozen, module = "polydet._native")]
pub struct Function(pub Compiled);

impl Function {
    /// A complex number is two floats in a row.
    fn run(&self, arguments: &[Vec<f64>], is_complex: bool) -> PyResult<Vec<f64>> {
        let values = if is_complex {
            let pairs = Vec::from_iter(arguments.iter().map(|argument| argument.as_chunks().0));
            self.0.complex(&pairs).map(Vec::into_flattened)
        } else {
            self.0.real(&Vec::from_iter(arguments.iter().map(Vec::as_slice)))
        };
        values.map_err(raised)
    }
}

#[pymethods]
impl Function {
    #[getter]
    fn variables(&self) -> &[String] {
        self.0.variables()
    }

    #[getter]
    fn is_complex(&self) -> bool {
        self.0.is_complex()
    }

    #[getter]
    fn operations(&self) -> usize {
        self.0.operation_count()
    }

    /// At one point.
    fn at(&self, arguments: Vec<Vec<f64>>, is_complex: bool) -> PyResult<Vec<f64>> {
        self.run(&arguments, is_complex)
    }

    /// For the bytes of arrays.
    fn on<'py>(
        &self,
        py: Python<'py>,
        arguments: Vec<PyBackedBytes>,
        is_complex: bool,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let floats = |bytes: &PyBackedBytes| bytes.as_chunks().0.iter().map(|&word| f64::from_ne_bytes(word)).collect();
        let values = py.detach(|| self.run(&Vec::from_iter(arguments.iter().map(floats)), is_complex))?;
        PyByteArray::new_with(py, size_of_val(&values[..]), |room| {
            room.as_chunks_mut().0.iter_mut().zip(values).for_each(|(word, value)| *word = value.to_ne_bytes());
            Ok(())
        })
    }
}
