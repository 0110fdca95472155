//! Generic discriminants, and saved results.

use crate::harness::*;
use polydet::discriminant::generic::{Consumer, Generic};
use polydet::engine::{Context, Job, Terms, WorkDir};
use polydet::{Error, Method, Result, discriminant};

const TERMS: [u64; 12] = [1, 2, 5, 16, 59, 246, 1103, 5247, 26059, 133881, 706799, 3815311];

#[test]
fn the_published_term_counts() {
    for (degree, terms) in (1..).zip(TERMS) {
        let summary = json(&["discriminant", "--generic", &degree.to_string(), "--summary", "--checks", "3"]);
        assert_eq!((&summary["terms"], &summary["degree"]), (&terms.into(), &(2 * degree - 2).into()));
        if degree >= 9 {
            assert_eq!(
                (&summary["coefficient_bits"], &summary["checks"]),
                (&[31, 38, 44, 50][degree - 9].into(), &3.into())
            );
        }
    }
}

fn generic(degree: usize, context: &Context) -> String {
    let (system, var) = discriminant::generic_polynomial(degree).unwrap();
    context.install(|| finish(&system.names, discriminant::plan(&system, var, 2, context).unwrap(), context).unwrap())
}

#[test]
fn the_three_methods_agree_term_by_term() {
    for degree in 1..=9 {
        let expected = generic(degree, &context(Method::Minors));
        assert!(generic(degree, &context(Method::Newton)) == expected, "newton, degree {degree}");
        for context in contexts(&[Method::Cayley]) {
            assert!(generic(degree, &context) == expected, "{}, degree {degree}", describe(&context));
        }
    }
}

#[test]
fn any_distinct_variables_take_the_recurrence() {
    for polynomial in ["q*t^5 + b*t^4 + z*t^3 + a*t^2 + k10*t + k9", "t^6 + e*t^5 + d*t^4 + u*t^3 + c*t^2 + a*t + b"] {
        let args = ["discriminant", "-e", polynomial, "--var", "t"];
        assert!(ok(&[&args[..], &["--plan"]].concat()).contains("cayley"));
        assert_eq!(ok(&args), ok(&[&args[..], &["--method", "minors"]].concat()));
    }
    fails(&["discriminant", "-e", "a*t^2 + a*t + b", "--var", "t", "--method", "cayley"], 2, "distinct variables");
}

#[test]
fn absurd_degrees_are_refused_and_large_ones_are_planned() {
    fails(&["discriminant", "--generic", "40"], 3, "limit");
    fails(&["discriminant", "--generic", "16", "--summary", "--memory", "100M"], 3, "--work-dir");
    let plan = ok(&["discriminant", "--generic", "18", "--plan"]);
    assert!(
        ["129793088770", "estimated time", "estimated memory", "disk"].iter().all(|part| plan.contains(part)),
        "{plan}"
    );
}

/// Counts terms, and fails after `patience` batches as a killed run would.
pub struct Interrupted {
    pub terms: u64,
    pub patience: usize,
    pub taken: usize,
}

impl Consumer for Interrupted {
    fn take(&mut self, terms: &Terms) -> Result<()> {
        self.taken += 1;
        self.terms += (0..terms.chunk_count())
            .map(|index| terms.with_chunk(index, |_, range| range.len() as u64).unwrap())
            .sum::<u64>();
        if self.taken < self.patience { Ok(()) } else { Err(Error::other("interrupted")) }
    }

    fn checkpoint(&mut self) -> Result<Vec<u64>> {
        Ok(vec![self.terms])
    }

    fn restore(&mut self, state: &[u64]) -> bool {
        self.terms = state[0];
        true
    }
}

pub fn recurrence_in(folder: &std::path::Path, degree: usize) -> (Generic, Context) {
    let mut options = options(Method::Auto);
    options.threads = Some(1);
    let mut context = Context::new(&options).unwrap();
    let job = Job { arguments: vec!["discriminant".into(), format!("--generic={degree}")], input: Vec::new() };
    (context.work_dir, context.limits.checkpoint_ratio) =
        (Some(WorkDir::open(folder, &job, None).unwrap().into()), 0.0);
    (Generic::new(&(0..=degree as u32).rev().map(Some).collect::<Vec<_>>(), 1).unwrap(), context)
}

#[test]
fn the_recurrence_spills_and_resumes() {
    for share in [2.0, 0.85] {
        let folder = tempfile::tempdir().unwrap();
        let (generic, mut context) = recurrence_in(folder.path(), 12);
        context.memory = share * generic.step(&context).estimates[0].bytes;
        assert_eq!(
            generic.step(&context).estimates[0].details.iter().any(|line| line.1.contains("--work-dir")),
            share < 1.0
        );
        let attempt = || {
            let mut consumer = Interrupted { terms: 0, patience: 100, taken: 0 };
            generic.stream(Some(&mut consumer), &context).ok().map(|findings| (findings.terms, consumer.terms))
        };
        assert_eq!(attempt(), None);
        assert_eq!((0..50).find_map(|_| attempt()), Some((TERMS[11], TERMS[11])));
    }
}

#[test]
fn a_streamed_result_is_read_back_in_text_and_binary() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved").to_str().unwrap().to_owned();
    let values = [2, -1, 3, 1, 0, -2, 1, 5, -1, 1, 2];
    let at: Vec<String> = values.iter().enumerate().map(|(k, value)| format!("a{k}={value}/2")).collect();
    let polynomial: String = values.iter().enumerate().map(|(k, value)| format!(" + ({value}/2)*x^{k}")).collect();
    for format in ["text", "terms", "binary"] {
        ok(&["discriminant", "--generic", "10", "--format", format, "-o", &path]);
        assert_eq!(ok(&["eval", &path, "--at", &at.join(",")]), ok(&["discriminant", "-e", &polynomial]), "{format}");
    }
    assert!(ok(&["eval", &path]) == ok(&["discriminant", "--generic", "10"]));
    let bytes = std::fs::read(&path).unwrap();
    for (broken, message) in [
        (bytes[..bytes.len() - 9].to_vec(), "too soon"),
        ([&bytes[..99], b"?", &bytes[100..]].concat(), "checksum"),
        ([&bytes[..8], b"\x02", &bytes[9..]].concat(), "version 2"),
    ] {
        let ran = run_with_input(&["eval", "-"], &broken);
        assert!(ran.status == 2 && ran.err.contains(message), "{}", ran.err);
    }
}

#[test]
fn every_kind_of_result_is_evaluated() {
    let long = "[[(x + y + z + 1)^30/(x - 2*y), 1], [1, 1]]";
    for (command, expected) in [
        (&["det", "-e", "[[x/3, y], [1/(x - 1), z]]"][..], "2/3*z - 1/3".to_owned()),
        (&["det", "-e", long], expanded("(z + 10/3)^30*3/4 - 1")),
        (&["det", "-e", "[[0]]"], "0".into()),
        (&["solve", "-e", "[[2, 0], [0, -3]]", "-e", "[[1, 0], [1, 1]]"], "[[1/2, 0], [-1/3, -1/3]]".into()),
        (
            &["pollaczek", "3", "--minors", "3"],
            ok(&["pollaczek", "3", "--minors", "3"])
                .lines()
                .map(|line| expanded(&line.replace('x', "2")))
                .collect::<Vec<_>>()
                .join("\n"),
        ),
    ] {
        for format in ["text", "terms", "binary"] {
            let saved = program().args(command).args(["--format", format]).output().unwrap().stdout;
            let ran = run_with_input(&["eval", "-", "--at", "x=2,y=1/3"], &saved);
            assert_eq!(ran.out.trim_end(), expected, "{command:?} {format}: {}", ran.err);
        }
    }
    assert_eq!(ok(&["eval", "-e", "A = x + 1\nB = -x", "--at", "x=0.5"]), "A = 3/2\nB = -1/2");
    fails(&["eval", "-e", "(x)/(x - 1)", "--at", "x=1"], 2, "pole");
    fails(&["eval", "-e", "x", "--at", "x=y"], 2, "not a rational");
}
