use super::input::{self, InputFlags};
use super::plot::{COLOURS, Plot};
use super::session::{Session, write_text};
use polydet::{Error, Map, Result, Search, Text};
use std::path::{Path, PathBuf};

/// Conserved quantities of a rational map or a recurrence
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  polydet invariants -e \"u' = v, v' = (alpha*v + 1)/(u*v)\"\n  polydet \
                        invariants -e 'u[n+1] = (u[n] + a)/u[n-1]' --relations")]
pub struct Args {
    #[command(flatten)]
    pub input: InputFlags,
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

impl Args {
    pub fn run(self, session: &Session) -> Result<()> {
        let engine = &session.engine;
        let equations = session.system(self.input.load()?.of_map())?;
        let map = session.value_of(engine.map(&equations, &input::values(&self.at)?)?)?;
        let option = |name: &str, text: String| session.system(Text::new(name, text).of_map());
        if let Some(path) = self.plot.as_deref().filter(|_| !session.flags.plan) {
            draw(&map, path)?;
        }
        if let Some(text) = self.check {
            let Some(verdicts) = session.result_of(engine.is_conserved(&map, &option("--check", text)?)?)? else {
                return Ok(());
            };
            let line = |holds: bool| if holds { "conserved\n" } else { "not conserved\n" };
            return session.print_text(&verdicts.into_iter().map(line).collect::<String>());
        }
        let mut search = Search::default();
        (search.max_degree, search.surfaces) = (self.max_degree, self.relations);
        search.basis = self.basis.map(|basis| option("--basis", basis)).transpose()?;
        session.finish(engine.invariants(&map, &search)?)
    }
}

fn draw(map: &Map, path: &Path) -> Result<()> {
    const ORBITS: usize = 16;
    const STEPS: usize = 1500;
    let Ok(labels) = <[&str; 2]>::try_from(map.state()) else {
        return Err(Error::input(format!(
            "--plot draws plane maps, and this one has {} state variables",
            map.state().len()
        )));
    };
    if let Some(name) = map.parameters().first() {
        return Err(Error::input("--plot needs a number for every parameter").hint(format!("add --at {name}=1")));
    }
    let orbit = |index: usize| {
        let states = map.orbit(vec![0.13 + 0.19 * index as f64, 0.21 + 0.17 * index as f64])?.take(STEPS);
        Ok(states.map(|state| (state[0], state[1])).filter(|(x, y)| x.abs().max(y.abs()) < 1e6).collect())
    };
    let orbits: Vec<Vec<(f64, f64)>> = (0..ORBITS).map(orbit).collect::<Result<_>>()?;
    // Orbits may pass near poles, so the far points do not set the scale.
    let range = |coordinate: fn(&(f64, f64)) -> f64| {
        let mut values: Vec<f64> = orbits.iter().flatten().map(coordinate).collect();
        values.sort_by(f64::total_cmp);
        let low = values[values.len() / 20];
        let high = values[values.len() - 1 - values.len() / 20];
        let margin = (0.15 * (high - low)).max(0.1);
        (low - margin, high + margin)
    };
    let (x, y) = (range(|point| point.0), range(|point| point.1));
    let mut plot = Plot::new(&format!("{ORBITS} orbits"), labels, (x.0, y.0), (x.1, y.1), 0.0);
    orbits.iter().zip(COLOURS.iter().cycle()).for_each(|(orbit, colour)| plot.dots(orbit, colour, 0.9));
    write_text(Some(path), &plot.finish())
}
