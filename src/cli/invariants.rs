use super::plot::{COLOURS, Plot};
use super::{Session, eval, input::Input, output};
use polydet::algebra::{Fraction, System, monomial_count};
use polydet::engine::{Quotient, Task};
use polydet::invariants::{self, Map, Search};
use polydet::text::{self, Source, Value};
use polydet::{Error, Result};
use std::path::{Path, PathBuf};

/// Conserved quantities of a rational map or a recurrence
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  polydet invariants -e \"u' = v, v' = (alpha*v + 1)/(u*v)\"\n  polydet invariants -e 'u[n+1] = (u[n] + a)/u[n-1]' --relations"
)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The highest degree of the surfaces that are looked for
    #[arg(long, value_name = "D", default_value_t = 6, value_parser = clap::value_parser!(u64).range(1..))]
    max_degree: u64,
    /// Look only for surfaces on these monomials, such as '1, u*v, u^2*v'
    #[arg(long, value_name = "MONOMIALS")]
    basis: Option<String>,
    /// Also print the surfaces that hold the orbits
    #[arg(long)]
    relations: bool,
    /// Values for parameters
    #[arg(long, value_name = "VAR=VALUE,...", value_delimiter = ',')]
    at: Vec<String>,
    /// Prove or refute that this is conserved, and search no further
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, conflicts_with_all = ["basis", "relations"])]
    check: Option<String>,
    /// Draw orbits of a plane map as SVG
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

fn read(session: &Session, source: impl FnOnce() -> Result<Source>) -> Result<System> {
    session.read(source, |source| {
        source.sequences = true;
        text::read_system(source)
    })
}

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let (context, equations) = (&session.context, read(session, || self.input.source())?);
        let map = Map::new(equations, &eval::values(&self.at)?, context)?;
        let option = |name: &str, text: &String| map.adopt(read(session, || Ok(Source::new(name, text.clone())))?);
        let basis = self.basis.as_ref().map(|basis| option("--basis", basis)).transpose()?;
        if session.flags.plan {
            let degree = invariants::reachable_degree(&map, self.max_degree);
            let monomials =
                basis.map_or(monomial_count(map.state.len() as f64, degree as f64), |basis| basis.len() as f64);
            let plan = format!(
                "method: implicit interpolation\nstate variables: {}\nparameters: {}\nmonomials and orbit points, at most: {monomials}\n",
                map.state.len(),
                map.parameters.len()
            );
            return output::write_text(None, &plan);
        }
        self.plot.as_deref().map_or(Ok(()), |path| draw(&map, path))?;
        if let Some(text) = &self.check {
            let verdict = |candidate: &Fraction| {
                Ok(if invariants::is_conserved(&map, candidate, context)? { "conserved\n" } else { "not conserved\n" })
            };
            return output::write_text(
                session.flags.output.as_deref(),
                &option("--check", text)?.iter().map(verdict).collect::<Result<String>>()?,
            );
        }
        let found = invariants::find(
            &map,
            &basis.map_or(Search::UpToDegree(self.max_degree), Search::Basis),
            self.relations,
            context,
        )?;
        let labelled = |letter: char, all: Vec<Fraction>| {
            (1..).zip(all).map(move |(number, fraction)| {
                Ok((Some(format!("{letter}{number}")), Value::Quotient(Quotient::from_fraction(fraction, context)?)))
            })
        };
        session.finish(
            &found.names,
            Task::ready(labelled('H', found.quantities).chain(labelled('S', found.surfaces)).collect::<Result<_>>()?),
        )
    }
}

fn draw(map: &Map, path: &Path) -> Result<()> {
    const ORBITS: usize = 16;
    const STEPS: usize = 1500;
    if map.state.len() != 2 {
        return Err(Error::input(format!(
            "--plot draws plane maps, and this one has {} state variables",
            map.state.len()
        )));
    }
    if let Some(&var) = map.parameters.first() {
        return Err(Error::input("--plot needs a number for every parameter")
            .hint(format!("add --at {}=1", map.names[var as usize])));
    }
    let orbit = |index: usize| {
        map.real_orbit(vec![0.13 + 0.19 * index as f64, 0.21 + 0.17 * index as f64])
            .take(STEPS)
            .map(|state| (state[0], state[1]))
            .filter(|(x, y)| x.abs().max(y.abs()) < 1e6)
            .collect()
    };
    let orbits: Vec<Vec<(f64, f64)>> = (0..ORBITS).map(orbit).collect();
    // Orbits may pass near poles, so the far points do not set the scale.
    let range = |coordinate: fn(&(f64, f64)) -> f64| {
        let mut values: Vec<f64> = orbits.iter().flatten().map(coordinate).collect();
        values.sort_by(f64::total_cmp);
        let (low, high) = (values[values.len() / 20], values[values.len() - 1 - values.len() / 20]);
        let margin = (0.15 * (high - low)).max(0.1);
        (low - margin, high + margin)
    };
    let (x, y, labels) = (
        range(|point| point.0),
        range(|point| point.1),
        [0, 1].map(|place| map.names[map.state[place] as usize].as_str()),
    );
    let mut plot = Plot::new(&format!("{ORBITS} orbits"), labels, (x.0, y.0), (x.1, y.1), 0.0);
    orbits.iter().zip(COLOURS.iter().cycle()).for_each(|(orbit, colour)| plot.dots(orbit, colour, 0.9));
    output::write_text(Some(path), &plot.finish())
}
