//! Large systems in indexed unknowns, and what is wanted of them.

use super::engine::Engine;

use super::outcome::Outcome;
use super::reading::heed;
use crate::text::Dialect;
use crate::text::indexed::{self, Collector, Unknown};
use crate::{Error, Result};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

/// Homogeneous linear equations in unknowns such as `J[1,0,2]`, whose coefficients have parameters. Clones share them.
#[derive(Clone)]
pub struct IndexedSystem(pub(super) Arc<indexed::IndexedSystem>);

impl IndexedSystem {
    /// The numbers of equations and of unknowns.
    pub fn shape(&self) -> (usize, usize) {
        (self.0.equations.len(), self.0.unknowns.len())
    }

    /// The names of the parameters, in natural order.
    pub fn variables(&self) -> &[String] {
        &self.0.names
    }

    /// The files that a path stands for: itself, or a directory's `*.kira` and `*.kira.gz` in the order of their names.
    pub fn files(path: &Path) -> Result<Vec<PathBuf>> {
        if !path.is_dir() {
            return Ok(vec![path.into()]);
        }
        let entries = std::fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut files: Vec<PathBuf> =
            entries.map_err(|error| Error::input(format!("cannot read {}: {error}", path.display())))?;
        files.retain(|file| [".kira", ".kira.gz"].iter().any(|ending| file.to_string_lossy().ends_with(ending)));
        files.sort();
        if files.is_empty() {
            return Err(Error::input(format!("{} has no file *.kira or *.kira.gz", path.display())));
        }
        Ok(files)
    }
}

impl FromStr for IndexedSystem {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Engine::shared()?.read_indexed([Ok(("input".into(), text.as_bytes()))], Dialect::Auto)?.into_value()
    }
}

/// What [`Engine::reduce`] is to find. The default is a rule for every unknown.
#[derive(Clone, Default)]
pub struct Goal {
    pub(super) targets: Option<Vec<Unknown>>,
    pub(super) preferred: Vec<Unknown>,
    pub(super) values: Vec<(String, String)>,
    pub(super) series: Option<(String, i64)>,
    pub(super) only_masters: bool,
}

impl Goal {
    /// Adds targets, from a list that has them on lines or between commas. Errors refer to the list by `name`.
    pub fn targets(mut self, name: &str, list: impl AsRef<[u8]>) -> Result<Self> {
        self.targets.get_or_insert_default().extend(indexed::read_list(name, list.as_ref())?);
        Ok(self)
    }

    /// Adds unknowns that count as the simplest of all, the first ones most, so that they become masters if they can.
    pub fn preferring(mut self, name: &str, list: impl AsRef<[u8]>) -> Result<Self> {
        self.preferred.extend(indexed::read_list(name, list.as_ref())?);
        Ok(self)
    }

    /// Sets a parameter first. All values are put in at once, and may have parameters of their own.
    pub fn at(mut self, parameter: &str, value: &str) -> Self {
        self.values.push((parameter.into(), value.into()));
        self
    }

    /// Asks for the coefficients' Laurent series in a parameter, up to and with this order.
    pub fn series(self, parameter: &str, order: i64) -> Self {
        Self { series: Some((parameter.into(), order)), ..self }
    }

    /// Asks for the masters alone, and for no rule.
    pub fn only_masters(self) -> Self {
        Self { only_masters: true, ..self }
    }
}

impl Engine {
    /// Reads files in the format of Kira or Ratracer, or with Mathematica's lists, as streams. Each comes with its name,
    /// and may be gzipped. The `dialect` is that of the coefficients.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let text = "J[2]*(2*m)\nJ[1]*(2 - d)\n\n";
    /// let system = engine.read_indexed([Ok(("tadpole".into(), text.as_bytes()))], Default::default())?.into_value()?;
    /// assert_eq!(system.shape(), (1, 2));
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn read_indexed<R: Read>(
        &self,
        files: impl IntoIterator<Item = Result<(String, R)>> + Send,
        dialect: Dialect,
    ) -> Result<Outcome<IndexedSystem>> {
        self.perform(|context| {
            let (system, source) = context.stage("reading", || {
                let mut collector = Collector::within(context.memory);
                for file in files {
                    let (name, mut file) = file?;
                    collector.read(&name, &mut file)?;
                }
                collector.finish(dialect, context.options.complex, !context.options.relations.is_empty())
            })?;
            heed(&source, &[], context).map(|()| IndexedSystem(system.into()))
        })
    }
}
