use super::session::Session;
use super::{input, report};
use polydet::{Error, Format, Goal, IndexedSystem, Result};
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

/// Indexed unknowns of a large sparse system, in terms of its masters
#[derive(clap::Args)]
#[command(after_help = "Examples:
  polydet reduce ibp.kira --only 'J[1,2],J[2,1]'
  polydet reduce equations/ --targets list --format form -o table.inc
  polydet reduce ibp.kira.gz --at d=4-2*eps --series eps:2")]
pub struct Args {
    /// Equations as Kira, Ratracer or Mathematica has them, perhaps gzipped, or directories of *.kira
    files: Vec<PathBuf>,
    /// The equations themselves
    #[arg(short = 'e', long = "expr", value_name = "TEXT", allow_hyphen_values = true)]
    texts: Vec<String>,
    /// The targets [default: every unknown]
    #[arg(long, value_name = "UNKNOWNS")]
    only: Vec<String>,
    /// A file of targets, one on each line
    #[arg(long, value_name = "LIST")]
    targets: Option<PathBuf>,
    /// A file of unknowns that are to be masters if they can
    #[arg(long, value_name = "LIST")]
    prefer: Option<PathBuf>,
    /// Only list the masters
    #[arg(long)]
    masters: bool,
    /// Set parameters first
    #[arg(long, value_name = "VAR=VALUE,...", value_delimiter = ',')]
    at: Vec<String>,
    /// Laurent coefficients up to this order
    #[arg(long, value_name = "VAR:ORDER")]
    series: Option<String>,
    /// The two lists, and then the equations.
    #[arg(skip)]
    held: Option<Vec<Vec<u8>>>,
}

const LISTS: usize = 2;

/// In a work directory, each input has its length before it.
fn unpacked(mut stored: &[u8]) -> Option<Vec<Vec<u8>>> {
    let mut inputs = Vec::new();
    while let Some((len, rest)) = stored.split_first_chunk() {
        let (input, rest) = rest.split_at_checked(u64::from_le_bytes(*len).try_into().ok()?)?;
        inputs.push(input.to_vec());
        stored = rest;
    }
    (inputs.len() > LISTS).then_some(inputs)
}

/// A list that is no file may be given as it stands.
fn list(path: &Option<PathBuf>) -> Result<Vec<u8>> {
    match path {
        Some(path) if !path.exists() && path.to_string_lossy().ends_with(']') => {
            Ok(path.to_string_lossy().as_bytes().into())
        }
        path => path.as_deref().map_or(Ok(Vec::new()), input::read),
    }
}

impl Args {
    fn paths(&self) -> Result<Vec<PathBuf>> {
        if self.files.is_empty() && self.texts.is_empty() {
            return Err(Error::input("no input was given")
                .hint("name files, use - for standard input, or give the text with -e"));
        }
        Ok(self.files.iter().map(|path| IndexedSystem::files(path)).collect::<Result<Vec<_>>>()?.concat())
    }

    /// Reads the inputs now, unless they are `stored`, and keeps them.
    pub fn hold(&mut self, stored: Option<Vec<u8>>) -> Result<Vec<u8>> {
        let inputs = match stored {
            Some(stored) => unpacked(&stored).ok_or_else(|| Error::input("the stored input is damaged"))?,
            None => {
                let lists = [&self.targets, &self.prefer].map(list);
                let texts = self.texts.iter().map(|text| Ok(text.clone().into()));
                lists
                    .into_iter()
                    .chain(self.paths()?.iter().map(|path| input::read(path)))
                    .chain(texts)
                    .collect::<Result<_>>()?
            }
        };
        let packed =
            inputs.iter().flat_map(|input| [&(input.len() as u64).to_le_bytes()[..], input].concat()).collect();
        self.held = Some(inputs);
        Ok(packed)
    }

    fn goal(&self) -> Result<Goal> {
        let bytes = |place: usize, path| self.held.as_ref().map_or_else(|| list(path), |held| Ok(held[place].clone()));
        let mut goal = self.only.iter().try_fold(Goal::default(), |goal, list| goal.targets("--only", list))?;
        if let Some(path) = &self.targets {
            goal = goal.targets(&input::name_of(path), bytes(0, &self.targets)?)?;
        }
        if let Some(path) = &self.prefer {
            goal = goal.preferring(&input::name_of(path), bytes(1, &self.prefer)?)?;
        }
        for assignment in &self.at {
            goal = input::sides(assignment).map(|(name, value)| goal.at(name, value))?;
        }
        if let Some(series) = &self.series {
            let parts = series.rsplit_once(':').and_then(|(name, order)| Some((name, order.trim().parse().ok()?)));
            let unfit = || Error::input(format!("`{series}` in --series has no order")).hint("write --series eps:2");
            goal = parts.map(|(name, order)| goal.series(name, order)).ok_or_else(unfit)?;
        }
        Ok(if self.masters { goal.only_masters() } else { goal })
    }

    fn read(mut self, session: &Session) -> Result<IndexedSystem> {
        type Named = Result<(String, Box<dyn Read>)>;
        let open = |path: PathBuf| -> Named {
            let file: Box<dyn Read> = match path == Path::new("-") {
                true => Box::new(std::io::stdin()),
                false => Box::new(File::open(&path).map_err(|error| input::unreadable(&path, error))?),
            };
            Ok((input::name_of(&path), file))
        };
        let in_memory = |(name, bytes): (String, Vec<u8>)| -> Named { Ok((name, Box::new(Cursor::new(bytes)))) };
        let (paths, texts) = match self.held.take() {
            Some(held) => {
                let names = Vec::from_iter(self.paths().unwrap_or_default().iter().map(|path| input::name_of(path)));
                let names = names.into_iter().chain(std::iter::repeat("the input".into()));
                (Vec::new(), Vec::from_iter(names.zip(held.into_iter().skip(LISTS))))
            }
            None => (self.paths()?, self.texts.into_iter().map(|text| ("-e".into(), text.into())).collect()),
        };
        let files = paths.into_iter().map(open).chain(texts.into_iter().map(in_memory));
        session.value_of(session.engine.read_indexed(files, session.flags.from)?)
    }

    pub fn run(self, session: &Session) -> Result<()> {
        let (engine, flags) = (&session.engine, &session.flags);
        if matches!(flags.format, Format::Python | Format::Latex | Format::Terms | Format::Binary | Format::Gp) {
            return Err(Error::input("a reduction is written as text, mathematica, form, kira or json, or as code"));
        } else if flags.denominator == super::flags::DenominatorStyle::Common {
            return Err(Error::input(
                "`reduce` gives each coefficient its own denominator, and takes no --denominator common",
            ));
        }
        let goal = self.goal()?;
        let system = self.read(session)?;
        let outcome = engine.reduce(&system, &goal)?;
        let certainty = outcome.certainty();
        let Some(mut reduction) = session.result_of(outcome)? else { return Ok(()) };
        if let Some(variable) = &flags.collect {
            reduction = session.value_of(engine.collect_reduction(&reduction, variable)?)?;
        }
        if flags.summary {
            let summary = session.value_of(engine.summarize(reduction.coefficients())?)?;
            let mut json = report::summary(None, &summary, certainty);
            json["rules"] = reduction.targets().len().into();
            json["masters"] = reduction.masters().len().into();
            json["probes"] = reduction.probes().into();
            session.print_text(&format!("{json}\n"))?;
        } else {
            session.value_of(session.write(|out| engine.write_reduction(&reduction, flags.format, out))?)?;
        }
        session.spend((system, reduction));
        Ok(())
    }
}
