//! The keywords that `polydet.Options` lists.

use crate::exceptions::InputError;
use polydet::{Dialect, Options, Profile};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyDict;

#[derive(Clone, Default)]
pub struct Settings {
    pub options: Options,
    pub dialect: Dialect,
    pub is_factored: bool,
    pub is_unexpanded: bool,
    pub has_common_denominator: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Denominator {
    Each,
    Common,
    Plain,
}

pub fn choice<T: clap::ValueEnum>(option: &str, name: &str) -> PyResult<T> {
    T::from_str(name, true).map_err(|_| {
        let name_of = |variant: &T| Some(variant.to_possible_value()?.get_name().to_owned());
        let known = Vec::from_iter(T::value_variants().iter().filter_map(name_of));
        InputError::new_err(format!("`{name}` is no {option}; use one of {}", known.join(", ")))
    })
}

impl Settings {
    pub fn of(given: &Bound<'_, PyDict>) -> PyResult<Self> {
        static PROFILE: PyOnceLock<()> = PyOnceLock::new();
        PROFILE.get_or_try_init(given.py(), || {
            let profile = Profile::read(None).map_err(|error| InputError::new_err(error.to_string()))?;
            _ = profile.map(|profile| profile.install());
            PyResult::Ok(())
        })?;
        let mut settings = Self::default();
        let options = &mut settings.options;
        options.pin = false;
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
                "dialect" => settings.dialect = choice("dialect", &value.extract::<String>()?)?,
                "factor" => settings.is_factored = value.is_truthy()?,
                "unexpanded" => settings.is_unexpanded = value.is_truthy()?,
                "denominator" => {
                    let form: Denominator = choice("form of denominator", &value.extract::<String>()?)?;
                    settings.has_common_denominator = form == Denominator::Common;
                    options.plain_denominators = form == Denominator::Plain;
                }
                other => return Err(pyo3::exceptions::PyTypeError::new_err(format!("unexpected option `{other}`"))),
            }
        }
        Ok(settings)
    }
}
