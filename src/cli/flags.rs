//! The options that every command takes.

use polydet::{Dialect, Error, Format, Method, Options, Placement, Result, Shard, SimdLevel};
use std::io::IsTerminal;
use std::path::PathBuf;

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Common options")]
pub struct Flags {
    /// Threads to use [default: the cores this process may use]; `bench scaling` takes a list
    #[arg(long, global = true, value_name = "N", value_delimiter = ',')]
    pub threads: Vec<usize>,
    /// Leave threads unpinned
    #[arg(long, global = true)]
    no_pin: bool,
    /// Which cores the threads are pinned to
    #[arg(long, global = true, value_name = "WAY", default_value = "cores", conflicts_with = "no_pin")]
    pub placement: Placement,
    /// Block sizes and rates from `polydet tune` [default: the file in POLYDET_PROFILE, if any]
    #[arg(long, global = true, value_name = "FILE")]
    pub profile: Option<PathBuf>,
    /// Instruction set; a level that the processor lacks is an error
    #[arg(long, global = true, value_name = "LEVEL", default_value = "auto")]
    pub simd: SimdLevel,
    /// Algorithm; `auto` chooses one
    #[arg(long, global = true, value_name = "NAME", default_value = "auto")]
    pub method: Method,
    /// One more cutting plane for interpolation, such as x=1,y=2; may be repeated
    #[arg(long, global = true, value_name = "VAR=W,...", value_parser = weights)]
    weights: Vec<Weights>,
    /// Write the result to FILE, whole or not at all
    #[arg(long, short, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// How results are written
    #[arg(long, global = true, default_value = "text")]
    pub format: Format,
    /// For `read`, `--format text` differs from giving no format.
    #[arg(skip)]
    pub is_format_given: bool,
    /// The system whose spelling the input follows; settles what would be ambiguous
    #[arg(long, global = true, value_name = "DIALECT", default_value = "auto")]
    pub from: Dialect,
    /// Coefficients modulo a prime below 2⁶⁴
    #[arg(long = "mod", global = true, value_name = "P")]
    modulus: Option<u64>,
    /// A polynomial that vanishes, in one new variable, such as 'w^2 + w + 1'; may be repeated
    #[arg(id = "where", long = "where", global = true, value_name = "RELATION", allow_hyphen_values = true)]
    relations: Vec<String>,
    /// Read I, %i, im and 2j with the imaginary unit
    #[arg(long, global = true)]
    complex: bool,
    /// Print the result in irreducible factors, without multiplying it out
    #[arg(long, global = true)]
    pub factor: bool,
    /// With `common`, print the numerators N and one denominator D; with `plain`, leave roots in denominators
    #[arg(long, global = true, value_name = "FORM", default_value = "each")]
    pub denominator: DenominatorStyle,
    /// Print the steps of the elimination as lines t1 = …, with the entries as they are typed
    #[arg(long, global = true, conflicts_with_all = ["factor", "denominator", "summary", "collect"])]
    pub unexpanded: bool,
    /// Group the terms by the powers of this variable
    #[arg(long, global = true, value_name = "NAME")]
    pub collect: Option<String>,
    /// Instead of each result, one line of JSON with its size
    #[arg(long, global = true)]
    pub summary: bool,
    /// Show the method, bounds, points, primes, time and memory, without computing
    #[arg(long, global = true)]
    pub plan: bool,
    /// Show the time of each stage on standard error
    #[arg(long, global = true)]
    pub timings: bool,
    /// Stop adding primes once the result is stable: probable, not proved
    #[arg(long, global = true)]
    early_stop: bool,
    /// Prove the result, however long that takes
    #[arg(long, global = true, conflicts_with = "early_stop")]
    prove: bool,
    /// Fix the random primes and points, to repeat a run on one thread [default: fresh ones]
    #[arg(long, global = true, value_name = "N")]
    seed: Option<u64>,
    /// Memory budget, such as 8G [default: most of what is available]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    memory: Option<u64>,
    /// Keep finished parts in DIR, so that the same command resumes; a job over --memory works there too
    #[arg(long, global = true, value_name = "DIR")]
    pub work_dir: Option<PathBuf>,
    /// Compute only part I (from 0) of N, for `polydet merge` to assemble
    #[arg(long, global = true, value_name = "I/N", requires = "work_dir", conflicts_with = "early_stop")]
    pub shard: Option<Shard>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum DenominatorStyle {
    /// Each entry in lowest terms
    Each,
    /// The least denominator of them all, once
    Common,
    /// Each entry as a fraction that keeps the roots of numbers in its denominator
    Plain,
}

type Weights = Vec<(String, u32)>;

fn weights(text: &str) -> std::result::Result<Weights, String> {
    let weight = |part: &str| {
        let (name, weight) = part.rsplit_once('=').unwrap_or(("", part));
        let weight = weight.trim().parse().ok().filter(|&weight| weight <= 4096);
        Ok((name.trim().to_owned(), weight.ok_or(format!("`{part}` needs a weight from 0 to 4096, as in x=2"))?))
    };
    text.split(',').map(weight).collect()
}

/// The value of `--weights` as a manifest spells it.
pub fn canonical_weights(text: &str) -> Option<String> {
    Some(Vec::from_iter(weights(text).ok()?.iter().map(|(name, weight)| format!("{name}={weight}"))).join(","))
}

/// A number of bytes, with K, M, G or T for powers of 1024.
fn size(text: &str) -> std::result::Result<u64, String> {
    let upper = text.trim().to_uppercase();
    let bare = upper.trim_end_matches('B').trim_end_matches('I');
    let power = bare.chars().last().and_then(|unit| "KMGT".find(unit)).map_or(0, |index| index as i32 + 1);
    let number = bare[..bare.len() - usize::from(power > 0)].trim().parse::<f64>().ok();
    let bytes = number.map(|number| number * 1024f64.powi(power)).filter(|bytes| bytes.is_finite() && *bytes >= 1.0);
    bytes.map(|bytes| bytes as u64).ok_or_else(|| "expected a size such as 500M or 8G".into())
}

impl Flags {
    /// Whether the method and the coefficients leave a generic discriminant to Cayley's recurrence.
    pub fn admits_recurrence(&self) -> bool {
        matches!(self.method, Method::Auto | Method::Cayley) && self.modulus.is_none() && self.relations.is_empty()
    }

    pub fn writes_to_terminal(&self) -> bool {
        self.output.is_none() && std::io::stdout().is_terminal()
    }

    pub fn options(&self) -> Result<Options> {
        if self.threads.len() > 1 {
            return Err(Error::input("--threads takes one number; only `bench scaling` takes a list"));
        }
        Ok(self.options_for(self.threads.first().copied()))
    }

    pub fn options_for(&self, threads: Option<usize>) -> Options {
        let mut options = Options::default();
        options.threads = threads;
        (options.pin, options.placement) = (!self.no_pin, self.placement);
        options.simd = self.simd;
        options.method = self.method;
        options.weights.clone_from(&self.weights);
        options.early_stop = self.early_stop;
        options.prove = self.prove;
        options.seed = self.seed;
        (options.modulus, options.relations, options.complex) = (self.modulus, self.relations.clone(), self.complex);
        options.plain_denominators = self.denominator == DenominatorStyle::Plain;
        options.functions_as_typed = self.format.is_code();
        options.memory = self.memory;
        options
    }
}
