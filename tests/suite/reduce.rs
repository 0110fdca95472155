//! Reductions, against a dense elimination at a point, closed forms and planted coefficients.

use crate::all_pairs::field::{Field, Point, is_zero};
use crate::harness::*;
use fastrand::Rng;
use flate2::{Compression, write::GzEncoder};
use polydet::{Format, Goal, Method};
use std::fs;
use std::io::Write;

const TADPOLE: &str = "T[2]*(2*m)\nT[1]*(2 - d)\n\nT[3]*(4*m)\nT[2]*(4 - d)\n";
const TADPOLE_RULES: &str = "T[2] = (d - 2)/(2*m)*T[1]\nT[3] = (d^2 - 6*d + 8)/(8*m^2)*T[1]";

/// A small system is eliminated exactly, unless the replay is forced.
fn reduced(text: &str, options: &[&str]) -> String {
    let [auto, replayed] = ["--method=auto", "--method=reduced"].map(|method| {
        let ran = run_with_input(&[&["reduce", "-", method], options].concat(), text.as_bytes());
        assert_eq!(ran.status, 0, "{options:?}: {}", ran.err);
        ran.out.trim().to_owned()
    });
    assert!(auto == replayed, "{options:?}");
    auto
}

/// The identities of the bubble with the squared masses m and n.
fn bubble(highest: i32) -> Vec<String> {
    let identity = |a: i32, b: i32, is_mirrored: bool| {
        let own = if is_mirrored { "n" } else { "m" };
        let terms = [
            (a, b, format!("d-{}", 2 * a + b)),
            (a + 1, b, format!("-2*{a}*{own}")),
            (a - 1, b + 1, format!("-{b}")),
            (a, b + 1, format!("{b}*(s-m-n)")),
        ];
        let line = |(x, y, value)| {
            if is_mirrored { format!("J[{y},{x}]*({value})\n") } else { format!("J[{x},{y}]*({value})\n") }
        };
        terms.into_iter().filter(|term| term.0.max(term.1) > 0).map(line).collect::<String>()
    };
    let seeds = (0..=highest).flat_map(|a| (0..=highest).map(move |b| (a, b))).filter(|&(a, b)| a + b > 0);
    seeds.flat_map(|(a, b)| [false, true].map(|is_mirrored| identity(a, b, is_mirrored))).collect()
}

/// An unknown as a name that the naive evaluator takes.
fn as_names(text: &str) -> String {
    text.replace("[-", "[m").replace(",-", ",m").replace(['[', ',', ']'], "x")
}

/// Each rule must hold for a random solution, and there must be as many as the rank.
fn assert_solves(equations: &str, rules: &str) {
    let (field, random) = (Field { prime: (1 << 61) - 1, tail: &[0] }, &mut Rng::with_seed(1));
    let parameters = "d m n s a b c e f g h k".split(' ').map(|name| (name.to_owned(), field.random(random)));
    let mut point = Point { values: parameters.collect(), field };
    let equations = as_names(equations);
    let mut unknowns = Vec::from_iter(equations.lines().filter_map(|line| Some(line.split_once('*')?.0)));
    unknowns.sort_unstable();
    unknowns.dedup();
    let row = |equation: &str| {
        let mut row = vec![point.field.number(0); unknowns.len()];
        for (unknown, value) in equation.lines().filter_map(|line| line.split_once('*')) {
            let place = unknowns.binary_search(&unknown).unwrap();
            row[place] = point.field.add(&row[place], &point.value(value));
        }
        row
    };
    let (form, rank, _) = point.field.reduced(equations.split("\n\n").map(row).collect());
    let mut solution = Vec::from_iter(unknowns.iter().map(|_| vec![point.field.random(random)]));
    for row in &form[..rank] {
        let pivot = row.iter().position(|entry| !is_zero(entry)).unwrap();
        solution[pivot][0] =
            point.field.sub(&solution[pivot][0], &point.field.product(&vec![row.clone()], &solution)[0][0]);
    }
    point.values.extend(unknowns.iter().map(|name| name.to_string()).zip(solution.concat()));
    assert_eq!(rules.lines().count(), rank);
    for (target, rule) in as_names(rules).lines().map(|line| line.split_once(" = ").unwrap()) {
        assert!(point.value(target) == point.value(rule), "{target}");
    }
}

#[test]
fn identities_in_any_order_have_the_same_rules_at_every_level() {
    let mut equations = bubble(3);
    let rules = reduced(&equations.join("\n"), &[]);
    assert_solves(&equations.join("\n"), &rules);
    assert_solves(&equations.join("\n"), &reduced(&equations.join("\n"), &["--factor"]));
    for (Setup { engine, .. }, seed) in setups(&[Method::Reduced]).into_iter().zip(0..) {
        Rng::with_seed(seed).shuffle(&mut equations);
        let reduction =
            engine.reduce(&equations.join("\n").parse().unwrap(), &Goal::default()).unwrap().into_value().unwrap();
        let mut text = Vec::new();
        engine.write_reduction(&reduction, Format::Text, &mut text).unwrap();
        assert!(String::from_utf8(text).unwrap().trim() == rules);
    }
    // One target goes down to the masters, where many have the masters come up.
    let last = rules.lines().last().unwrap();
    assert!(reduced(&equations.join("\n"), &["--only", last.split_once(' ').unwrap().0]) == last);
}

#[test]
fn random_systems_agree_with_a_dense_elimination_and_with_the_proved_result() {
    let mut random = Rng::with_seed(2);
    let families: [&[&str]; 5] = [
        &["1", "-1", "2", "1/3", "0"],
        &["1", "-1", "a", "a - 3", "1/(2*a + 1)"],
        &["1", "a*b", "a^2 - b^2", "a/b", "-1", "3"],
        &["a", "b", "c", "e", "f", "g", "h", "k", "1"],
        &["1", "-1", "12345678901234567890*a", "b + 1/7", "c"],
    ];
    for (values, _) in families.iter().flat_map(|values| [(values, 0), (values, 1), (values, 2)]) {
        let term = |random: &mut Rng| format!("f[{}]*({})\n", random.usize(1..13), random.choice(*values).unwrap());
        let mut equations =
            Vec::from_iter((0..9).map(|_| (0..random.usize(1..5)).map(|_| term(&mut random)).collect::<String>()));
        equations.push(equations[0].clone() + &equations[1]);
        let text = equations.join("\n");
        let rules = reduced(&text, &[]);
        assert_solves(&text, &rules);
        assert_eq!(rules, reduced(&text, &["--prove"]), "{text}");
    }
}

/// Among them are homogeneous, sparse and constant ones, and factors that always go together.
#[test]
fn planted_coefficients_come_back() {
    for coefficients in [
        &["(a + b + 1)^9/(a - b)^3/(2*a + 7)", "(a - b)^2/(a*b^3 + 5)", "1/a^4", "7/9"][..],
        &["(a^2 + b)^3/(a^2 - 4*b)/c", "a/(a^2 - 4*b)^2/(c - 4)"],
        &["a^3/b", "b^2/a"],
        &["(a^100 + b^200 + c^300)/(a*b*c + 1)"],
        &["(10^40*a + 1)^3/(3^50*a - 2^70)/(a - 1)", "(a - 1)/11^30"],
        &["1/((a + 1)*(b + 2)*(a + b))", "a/((a + 1)*(b + 2)*(a + b))"],
        &["(a + 1)^30/(a^450 + a + 1)"],
        &["(a + b + c + e + 1)^3/((a + 2*b + 3*c + 5*e + 7)^9 + 1)"],
    ] {
        let terms = (1..).zip(coefficients).map(|(k, value)| format!("{k}*({value})\n"));
        let rules = reduced(&format!("9*(-1)\n{}", terms.collect::<String>()), &["--format=kira"]);
        let expected = (1..=coefficients.len()).rev().map(|k| format!("\n{k}*({})", expanded(coefficients[k - 1])));
        assert_eq!(rules, format!("9*(-1){}", expected.collect::<String>()));
    }
}

#[test]
fn every_spelling_reads_alike() {
    for text in [
        "\u{feff}# tadpoles\r\nT[ 3 ] * (4*m)\r\nT[2]*(4)\r\nT[+2]*-d\r\n\r\n\r\nT[2]*(2*m)\r\nT[1]*(2 - d)",
        "(* a (* b *) *)\nibp = {{2 m T[2] == (d - 2) T[1]}, True,\n {T[3] -> (d T[2] -\\\n 4T[2])/(4 m)}};\n",
        "{(2*m)*T[2] + (2 - d)*T[1], -(T[2] (d - 4) - 4 (m T[3])) == 0}",
    ] {
        assert_eq!(reduced(text, &[]), TADPOLE_RULES, "{text}");
    }
    assert_eq!(
        reduced("{s[1] j[b, 2, 0] - j[b, 1, -1]}", &["--format=form"]),
        "id j(b,2,0) = + j(b,1,-1)*(num(1)*den(s1));"
    );
    assert_eq!(reduced("{G[1, {2, 0}] - 3 G[1, {1, 0}]}", &[]), "G[1,{2,0}] = 3*G[1,{1,0}]");
    assert_eq!(reduced("box@7*(2)\nbox@30*(x)\n", &[]), "box@30 = (-2)/(x)*box@7");
    let weights = "18446744073709551614*(1)\n0*(-1)\n";
    assert_eq!(reduced(weights, &[]), "W[18446744073709551614] = W[0]");
    assert_eq!(
        reduced(weights, &["--format=mathematica"]),
        "{\nTuserweight[18446744073709551614] -> Tuserweight[0]*(1)\n}"
    );
    let text = bubble(2).join("\n");
    for format in ["--format=kira", "--format=mathematica"] {
        assert!(reduced(&reduced(&text, &[format]), &[]) == reduced(&text, &[]));
    }
}

#[test]
fn a_directory_gives_its_plain_and_gzipped_files() {
    let folder = tempfile::tempdir().unwrap();
    let (path, (first, second)) = (folder.path().to_str().unwrap(), TADPOLE.split_once("\n\n").unwrap());
    fails(&["reduce", path], 2, "has no file");
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    // It takes several blocks.
    packed.write_all(format!("{second}\n").repeat(30_000).as_bytes()).unwrap();
    let packed = packed.finish().unwrap();
    for (name, bytes) in [("a.kira", first.as_bytes()), ("b.kira.gz", &packed), ("notes", b"?")] {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    assert_eq!(ok(&["reduce", path]), TADPOLE_RULES);
    fails(&["reduce", path, "--memory=1M"], 3, "memory budget");
    fs::write(folder.path().join("b.kira.gz"), &packed[..packed.len() / 2]).unwrap();
    fails(&["reduce", path], 2, "b.kira.gz");
}

#[test]
fn bad_input_names_its_line() {
    for (text, message) in [
        ("J[1]*(1)\n\nJ[2]\n", "-e:3: this line is no term"),
        ("J[1]*(1)\nJ[a]*(1)", "-e:2: this is no unknown"),
        ("18446744073709551615*(1)", "-e:1: this is no unknown"),
        ("J[1]*(x", "-e:1: this coefficient is cut off"),
        ("1*(x)\r2*(y)", "a line of its own"),
        ("J[1]*(x) + 1", "is not in brackets"),
        ("J[1]*(1)\nJ[2]*(x*J[1])", "-e:2: this coefficient holds an unknown"),
        ("\nJ[1]*(1)\nJ[2]*(1/(x - x))", "-e:3:"),
        ("{G[1] - G[2],\n G[1] G[2]}", "-e:2: this term is not linear"),
        ("{1/G[1] + G[2]}", "not linear"),
        ("{Sqrt[G[1]] + G[2]}", "not linear"),
        ("{G[1] == 1}", "must be homogeneous"),
        ("{G[1] - G[2]", "not closed"),
        ("{G[1] < G[2]}", "not linear"),
        ("\n\n", "there is no equation"),
    ] {
        fails(&["reduce", "-e", text], 2, message);
    }
    for (options, message) in [
        (&["--only=T[1"][..], "is no unknown"),
        (&["--series=eps:1"], "is in no coefficient"),
        (&["--series=d"], "has no order"),
        (&["--at=d=1,d=2"], "second value"),
        (&["--format=latex"], "a reduction is written as"),
    ] {
        fails(&[&["reduce", "-e", TADPOLE], options].concat(), 2, message);
    }
    fails(&["reduce", "-e", "1*(1/x)", "--at=x=0"], 2, "pole");
    fails(&["det", "-e", "[[1]]", "--format=form"], 2, "for `reduce` alone");
    assert!(run(&["reduce", "-e", TADPOLE, "--only=T[9]"]).err.contains("in no equation, and stay as they are: T[9]"));
}

#[test]
fn masters_follow_laportas_order_unless_others_are_preferred() {
    let hardest = [
        "J[1,1,1]",
        "K[0,1,1]",
        "J[1,0,1]",
        "J[0,2,1]",
        "J[-2,1,1]",
        "J[-1,1,1]",
        "J[0,1,1]",
        "J[9,0,0]",
        "W[7]",
        "W[2]",
    ];
    let text = Vec::from_iter(hardest.iter().map(|unknown| format!("{unknown}*(0)\n"))).join("\n");
    assert!(reduced(&text, &["--masters"]).lines().rev().eq(hardest));
    assert_eq!(reduced(TADPOLE, &["--prefer=T[2],T[3]", "--masters"]), "T[2]");
    assert_eq!(reduced(TADPOLE, &["--prefer=T[2]", "--only=T[1],T[2]"]), "T[1] = (2*m)/(d - 2)*T[2]");
    assert_eq!(reduced(TADPOLE, &["--at=d=2"]), "T[2] = 0\nT[3] = 0");
    // Modulo 2 the pivots differ.
    assert_eq!(reduced(TADPOLE, &["--mod=2"]), "T[1] = 0\nT[2] = 0");
    assert_eq!(
        reduced(TADPOLE, &["--mod=65537", "--only=T[2]"]),
        reduced(TADPOLE, &["--mod=65537", "--only=T[2]", "--prove"])
    );
}

#[test]
fn values_meet_every_domain() {
    assert_eq!(reduced("{(x^2 + 1) J[2] == J[1]}", &["--at=x=I", "--complex"]), "J[1] = 0");
    assert_eq!(reduced("{J[2] == (w^2 + a) J[1]}", &["--at=a=2", "--where=w^2 + a"]), "J[2] = 0");
    assert_eq!(reduced("{(x - y) J[2] == J[1]}", &["--at=x=2*y,y=4"]), "J[2] = (1)/(2*y - 4)*J[1]");
    fails(&["reduce", "-e", "{(x - y) J[2] == J[1]}", "--at=x=sqrt(y),y=4"], 2, "is also inside a root");
    assert_eq!(reduced("2*(Mod(3, 7))\n1*(-1)\n", &[]), "W[2] = 5*W[1]");
    // Its pivot vanishes where the homogeneous result would be sampled.
    assert_eq!(reduced("{(d - 1) J[2] == (d - 1) m^3 J[1]}", &[]), "J[2] = m^3*J[1]");
    let text = bubble(2).join("\n");
    for domain in [&["--at=s=sqrt(8),m=1,n=2"][..], &["--at=s=w,m=1,n=3", "--where=w^2 + w + 1"], &["--mod=101"]] {
        let options = [domain, &["--only=J[2,2]"]].concat();
        assert!(reduced(&text, &options) == reduced(&text, &[&options[..], &["--prove"]].concat()), "{domain:?}");
    }
}

#[test]
fn a_tiny_prime_has_masters_of_its_own() {
    let text = bubble(3).join("\n");
    for prime in ["--mod=2", "--mod=3", "--mod=5"] {
        for options in [&[prime, "--at=m=1"][..], &[prime, "--at=m=1", "--masters"]] {
            assert!(reduced(&text, options) == reduced(&text, &[options, &["--prove"]].concat()), "{options:?}");
        }
    }
    // The pivots are those of the rationals, but one master's coefficient vanishes.
    assert_eq!(reduced("{J[3] == 3 d J[2] + J[1]}", &["--mod=3", "--only=J[3]", "--masters"]), "J[1]");
}

#[test]
fn series_survive_poles_and_cancellation() {
    assert_eq!(
        reduced("1*(x^2*(a - x))\n0*(-1)", &["--series=x:0"]),
        "W[1] = (1)/(a)*x^(-2)*W[0] + (1)/(a^2)*x^(-1)*W[0] + (1)/(a^3)*W[0]"
    );
    // The pivot is x⁹ once the first nine orders have cancelled.
    let hidden = "2*(1 - x)\n1*(1)\n\n2*(1)\n1*(1/(1 - x) + x^9)\n0*(-1)\n";
    assert_eq!(reduced(hidden, &["--series=x:-8", "--only=2"]), "W[2] = -x^(-9)*W[0] - x^(-8)*W[0]");
    assert_eq!(reduced(hidden, &["--series=x:-10", "--only=2"]), "W[2] = 0");
    let text = bubble(3).join("\n");
    let shifted = |more: &[&str]| reduced(&text, &[&["--only=J[3,3]", "--at=d=7+x"], more].concat());
    assert!(shifted(&["--series=x:0"]) == reduced(&text, &["--only=J[3,3]", "--at=d=7"]));
    // The whole function has no pole in d, so its series ends.
    assert!(reduced(&shifted(&["--series=x:30", "--format=kira"]), &[]) == shifted(&[]));
}

#[test]
fn names_stay_text_for_other_programs() {
    let text = "den[2]*(1)\nden[1]*(m_1*m1*num*μ*sqrt(2))\n";
    assert_eq!(reduced(text, &["--format=form"]), "id denx(2) = + denx(1)*(num(-m1*m1x*numx*sqrt(2)*mu)*den(1));");
    assert!(reduced(text, &["--format=mathematica"]).contains("den[1]*(-m1*m1x*num*Sqrt[2]*mu)"));
}

#[test]
fn shards_and_a_merge_need_no_input_and_repeat_no_probe() {
    let folder = tempfile::tempdir().unwrap();
    let [input, list, job] =
        ["a.kira", "list", "job"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    fs::write(&input, bubble(4).join("\n")).unwrap();
    fs::write(&list, "J[4,4]  # the hardest\nJ[2,3]\n").unwrap();
    let command = ["reduce", &input, "--targets", &list, "--at=n=2", "--method=reduced"];
    let expected = ok(&command);
    for shard in ["--shard=0/2", "--shard=1/2"] {
        assert_eq!(ok(&[&command[..], &["--work-dir", &job, shard]].concat()), "");
    }
    [&input, &list].into_iter().for_each(|file| fs::remove_file(file).unwrap());
    assert!(ok(&["merge", &job]) == expected);
    assert_eq!(json(&["merge", &job, "--summary", "--simd=scalar"])["probes"], 0);
}

#[test]
fn series_take_every_domain() {
    let rule = "1*(x*(w^2 - 2 + x))\n0*(-1 - x)";
    assert_eq!(reduced(rule, &["--series=x:-1", "--where=w^2 - 2"]), "W[1] = x^(-2)*W[0] + x^(-1)*W[0]");
    assert_eq!(reduced(rule, &["--series=x:0", "--at=w=2", "--mod=5"]), "W[1] = 3*x^(-1)*W[0] + 4*W[0]");
    assert_eq!(reduced(rule, &["--series=x:2", "--prove"]), reduced(rule, &["--series=x:2"]));
}

#[test]
fn further_masters_of_a_prime_are_found_by_exact_elimination() {
    let text = bubble(4).join("\n");
    let [usual, own] =
        [&[][..], &["--mod=3"]].map(|prime| reduced(&text, &[&["--masters"], prime].concat()).lines().count());
    assert!(own > usual);
    // A congruent system has other rules over the rationals.
    assert!(reduced(&text, &["--mod=3"]) == reduced(&text.replace("(d-", "(4*d+3*s-"), &["--mod=3"]));
}
