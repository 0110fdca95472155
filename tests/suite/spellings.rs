//! What other systems print, and what polydet prints for them.

use crate::harness::*;
use crate::naive::Naive;

/// With 1/(x-1) in the corner.
const RATIONAL: &[&str] = &[
    "[[x^2 + 3*y/2, -7], [x*y, 1/(x - 1)]]",
    "Matrix([[x**2 + 3*y/2, -7], [x*y, 1/(x - 1)]])",
    "Matrix([\n[x**2 + 3*y/2,        -7],\n[         x*y, 1/(x - 1)]])",
    "array([[x**2 + 3*y/2, -7],\n       [x*y, (x - 1)**(-1)]], dtype=object)",
    "MutableDenseMatrix([[Add(Pow(Symbol('x'), Integer(2)), Mul(Rational(3, 2), Symbol('y'))), Integer(-7)], \
     [Mul(Symbol('x'), Symbol('y')), Pow(Add(Symbol('x'), Integer(-1)), Integer(-1))]])",
    "matrix([[x^2 + 3/2*y, -7], [x*y, 1/(x - 1)]])",
    "matrix(SR, 2, 2, [x^2 + 3/2*y, -7, x*y, 1/(x - 1)])",
    "sage: M = matrix([[x^2 + 3/2*y, -7],\n....: [x*y, 1/(x - 1)]])",
    "[x^2 + 3/2*y          -7]\n[        x*y   1/(x - 1)]",
    "{{x^2 + (3*y)/2, -7}, {x*y, (-1 + x)^(-1)}}",
    "m = {{x^2 + 15*^-1 y, -7.}, (* second row *) {x y, 1/(x - 1)}};",
    "{{x^2 + 1500\\\n  0 y/10000, -7}, {x y, 1/(x - 1)}}",
    "M := Matrix([[x^2+3/2*y, -7], [x*y, 1/(x-1)]]);",
    "Matrix(2,2,{(1, 1) = x^2+3/2*y, (1, 2) = -7, (2, 1) = x*y, (2, 2) = 1/(x-1)},datatype = anything,\
     storage = rectangular,order = Fortran_order,shape = [])",
    "Matrix(2,2,[[x^2+.15e1*y, -7], [x*y, 1/(x-1)]])",
    "<x^2+3/2*y, x*y | -7, 1/(x-1)>",
    "[x^2 + 3/2*y, -7; y*x, 1/(x - 1)]",
    "[x^2 + 3/2*y        -7]\n\n[        y*x 1/(x - 1)]\n",
    "[x^2 + 15.000000000000000000 E-1*y, -7; y*x, 1/(x - 1)]",
    "\x1b[0;35m\n[x^2 + 3/2*y        -7]\n\n[        y*x 1/(x - 1)]\n\x1b[0m\n",
    "matrix([x^2+3*y/2, -7], [x*y, 1/(x-1)])$",
    "(%o1) matrix([(3*y)/2+x^2,-7],[x*y,1/(x-1)])",
    "matrix(R, [x^2+3//2*y -7; x*y 1//(x-1)])",
    "[x^2 + 3//2*y           -7]\n[         x*y   1//(x - 1)]",
    "2×2 Matrix{Num}:\n (3//2)*y + x^2  -7\n x*y  1 / (-1 + x)",
    "[ x^2 + (3*y)/2,        -7]\n[           x*y, 1/(x - 1)]",
    "[x.^2 + 3*y/2 -7; x.*y 1./(x - 1)]",
    r"\begin{pmatrix}x^{2} + \frac{3 y}{2} & -7\\x y & \frac{1}{x - 1}\end{pmatrix}",
    r"\left[\begin{matrix}x^{2} + \frac{3 y}{2} & -7\\x y & \frac{1}{x - 1}\end{matrix}\right]",
    r"\left( \begin{array}{cc} x^2+\frac 3 2 y & -7 \\ x\cdot y & \frac{1}{x-1} \\ \end{array} \right)",
    r"\begin{bmatrix} x^2+\frac32y & -7 \\ xy & \frac1{x-1} \end{bmatrix}",
    r"\pmatrix{ x^2 + \frac{3}{2}\*y&-7\cr y\*x&\frac{1}{x - 1}\cr }",
    r#"[["x^2 + 3*y/2", -7], ["x*y", "1/(x - 1)"]]"#,
    "x^2 + 3*y/2,-7\nx*y,1/(x - 1)\n",
    "```csv\nx^2 + 3*y/2,-7\nx*y,1/(x - 1)\n```\n",
    "\"x^2 + 3*y/2\";\"-7\"\r\n\"x*y\";\"1/(x - 1)\"\r\n",
    "x^2 + 1.5*y\t-7\n\nx*y\t1/(x - 1)",
    "# a comment\nx^2+3*y/2 -7\nx*y 1/(x-1)",
    "Stiffness of the second beam\nx^2+3*y/2,-7\nx*y,1/(x-1)",
    "[[x² + 3·y/2, −7], [x×y, (x − 1)⁻¹]]",
    "［［ｘ＾２＋３＊ｙ／２，－７］，［ｘ＊ｙ，１／（ｘ－１）］］",
];

/// With x-1 in the corner.
const POLYNOMIAL: &[(&str, &str)] = &[
    ("auto", "ring r=0,(x,y),dp; matrix M[2][2]=x^2+3/2*y,-7,x*y,x-1;"),
    ("auto", "M[1,1]=x2+3/2y\nM[1,2]=-7\nM[2,1]=xy\nM[2,2]=x-1"),
    ("singular", "x2+3/2y,-7,\nxy,     x-1"),
    ("auto", "matrix{{x^2+3/2*y, -7}, {x*y, x-1}}"),
    ("macaulay2", "o1 = | x2+3/2y -7  |\n     | xy      x-1 |"),
    ("auto", "P<x,y> := PolynomialRing(Rationals(), 2);\nMatrix(P, 2, 2, [x^2 + 3/2*y, -7, x*y, x - 1]);"),
];

#[test]
fn every_spelling_gives_the_same_bytes() {
    let [rational, polynomial] = ["1/(x-1)", "(x-1)"].map(|corner| expanded(&format!("(x^2+3*y/2)*{corner} + 7*x*y")));
    let cases = RATIONAL
        .iter()
        .map(|text| ("auto", *text, &rational))
        .chain(POLYNOMIAL.iter().map(|case| (case.0, case.1, &polynomial)));
    let wrong: Vec<String> = cases
        .map(|(dialect, text, expected)| {
            (text, run_with_input(&["det", "-", "--from", dialect], text.as_bytes()), expected)
        })
        .filter(|(_, ran, expected)| ran.out.trim() != *expected)
        .map(|(text, ran, _)| format!("{text}\n{}{}", ran.out, ran.err))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn small_shapes_and_indexed_names() {
    for (text, expected) in [
        ("[;]", "1"),
        ("Mat(x)", "x"),
        ("[a -b; 1 1]", "a + b"),
        ("[a - b]", "a - b"),
        ("{{B[0], 1}, {1, x[1, 2]}}", "B_0*x_1_2 - 1"),
        ("Matrix(2,{(1, 1) = 3, (2, 2) = 5})", "15"),
        ("[[λ, 1], [1, λ]]", "λ^2 - 1"),
        ("{{Úa, 0}, {0, Δ}}", "Úa*Δ"),
        ("[[1.5e-7*x]]", "3/20000000*x"),
        ("[[x^1000000000 + 1, 1], [1, x^1000000000]]", "x^2000000000 + x^1000000000 - 1"),
    ] {
        assert_eq!(ok(&["det", "-e", text]), expected, "{text}");
    }
}

#[test]
fn files_from_windows_editors_and_spreadsheets() {
    let text = "α,2\r\n3,4\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        text.replace("\r\n", "\r").into_bytes(),
        "α,2,,\r\n3,4,,\r\n,,,\r\n".into(),
        "α,\u{a0}2\n3,4".into(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        encoding_rs::SHIFT_JIS.encode("# 行列\r\nα,２\r\n3,4\r\n").0.into(),
    ] {
        let ran = run_with_input(&["det", "-"], &bytes);
        assert_eq!(ran.out, "4*α - 6\n", "{bytes:?}: {}", ran.err);
    }
    assert_eq!(
        run_with_input(&["det", "-"], &encoding_rs::WINDOWS_1252.encode("[[x², 2×y], [1, 1]]").0).out,
        "x^2 - 2*y\n"
    );
}

#[test]
fn ambiguity_is_never_settled_in_silence() {
    for (text, dialect, expected) in [
        ("[[x2+3/2y, 0], [0, 1]]", "singular", "x^2 + 3/2*y"),
        ("[[2E-3, 0], [0, E]]", "plain", "1/500*E"),
        ("[[2E-3, 0], [0, E]]", "mathematica", "2*E^2 - 3*E"),
        ("[[1/2x]]", "julia", "(1)/(2*x)"),
        ("[[1/2x]]", "plain", "1/2*x"),
        ("1,5;2\n3;4,5", "decimal-comma", "3/4"),
        ("a,b\n1,2", "table", "2*a - b"),
    ] {
        let unsettled = run(&["det", "-e", text]);
        assert!(unsettled.err.contains("--from"), "{text}: {}", unsettled.err);
        let settled = run(&["det", "-e", text, "--from", dialect]);
        assert_eq!(settled.out.trim(), expected, "{text}: {}", settled.err);
    }
    fails(&["det", "-e", "1,2\nN/A,4"], 2, "missing value");
    fails(&["discriminant", "-e", "x + .5", "--from", "decimal-comma"], 2, "found `.`");
    for name in ["I", "pi"] {
        let ran = run(&["det", "-e", &format!("[[{name}^2]]")]);
        assert!(ran.out == format!("{name}^2\n") && ran.err.contains("note"), "{}", ran.err);
    }
}

#[test]
fn a_stray_nul_is_not_taken_for_utf_16() {
    let ran = run_with_input(&["det", "-"], b"[[1, 2],\0 [3, 4]]");
    assert_eq!((ran.status, ran.err.as_str()), (2, "error: standard input is not text\n"));
}

#[test]
fn a_symbolic_exponent_is_refused() {
    fails(&["det", "-e", "[[x^y]]"], 2, "exponent");
}

#[test]
fn each_spelling_of_a_root() {
    for entry in ["sqrt(2)", "2^(1/2)", "Sqrt[2]", "√2", "2^0.5"] {
        assert_eq!(ok(&["det", "-e", &format!("[[{entry}]]")]), "sqrt(2)");
    }
    assert_eq!(ok(&["det", "-e", r"\begin{pmatrix}\sqrt{2}\end{pmatrix}"]), "sqrt(2)");
}

#[test]
fn an_error_in_a_long_line_stays_short() {
    let terms = "x + ".repeat(150_000);
    let ran = run_with_input(&["det", "-"], format!("[[{terms}* {terms}1]]").as_bytes());
    assert!(
        ran.status == 2 && ran.err.len() < 600 && ran.err.contains('^') && ran.err.contains(":1:600003"),
        "{}",
        ran.err
    );
}

#[test]
fn absurd_sizes_are_refused() {
    for text in [
        "[[(x+y+z)^1000000]]".to_owned(),
        "[[9^9^9^9]]".into(),
        "[[1e999999999999]]".into(),
        "[".repeat(100_000),
        format!("[[{}", "(".repeat(100_000)),
        format!("[[{}x]]", "x^".repeat(100_000)),
        "%%MatrixMarket matrix coordinate integer general\n1000000000 1000000000 1\n1 1 1".into(),
        "Matrix(1000000000,{(1,1)=1})".into(),
    ] {
        let ran = run_with_input(&["det", "-"], text.as_bytes());
        assert!(matches!(ran.status, 2 | 3) && ran.err.len() < 600, "{:.40}: {} {}", text, ran.status, ran.err);
    }
}

#[test]
fn printing_then_parsing_is_the_identity() {
    let mut random = fastrand::Rng::with_seed(9);
    for round in 0..12 {
        let [above, below] =
            [6, 1 + round % 3].map(|terms| Naive::random(&mut random, &[0, 1, 2], 12, terms, 1 + 20 * round as u64));
        let value =
            expanded(&if round % 2 == 0 { format!("({above})/7") } else { format!("({above})/({below} + 1/3)") });
        assert_eq!(expanded(&value), value);
        let latex = ok(&["det", "-e", &format!("[[{value}]]"), "--format", "latex"]);
        assert_eq!(det(&format!(r"\begin{{pmatrix}}{latex}\end{{pmatrix}}")).trim(), value);
        for format in ["text", "python", "terms", "binary"] {
            let printed = output_of(program().args(["det", "-e", &format!("[[{value}]]"), "--format", format])).stdout;
            let back = run_with_input(&["eval", "-"], &printed);
            assert_eq!(back.out.trim(), value, "{format}: {}", back.err);
        }
    }
}

#[test]
fn every_command_has_every_format() {
    let commands: [&[&str]; 10] = [
        &["det", "-e", "[[x,1],[2,y]]"],
        &["charpoly", "-e", "[[1,2],[3,4]]"],
        &["solve", "-e", "[[1,2],[3,4]]", "-e", "[[1],[2]]"],
        &["resultant", "-e", "x^2-a, x-b", "--var", "x"],
        &["discriminant", "--generic", "3"],
        &["bezout", "-e", "x^2+1, x+2"],
        &["rationalize", "-e", "1/x", "--minpoly", "x^2-2"],
        &["apart", "-e", "1/(x^2-1)"],
        &["invariants", "-e", "x'=y; y'=-x+y/2"],
        &["pollaczek", "8", "--criterion"],
    ];
    for command in commands {
        for format in ["python", "latex", "json", "terms", "binary"] {
            let output = ok(&[command, &["--format", format]].concat());
            assert!(!output.is_empty());
            if format == "json" {
                assert!(output.lines().all(|line| serde_json::from_str::<serde_json::Value>(line).is_ok()), "{output}");
            }
        }
    }
}

#[test]
fn names_are_escaped_for_the_format() {
    let printed = |format| ok(&["det", "-e", "[[lambda*a12^10*x[1]]]", "--format", format]);
    assert_eq!(printed("latex"), r"a_{12}^{10} \lambda x_{1}");
    assert!(!printed("python").contains("*lambda*") && printed("python").contains("a12**10"));
}

#[test]
fn completions_and_the_manual_name_the_commands() {
    for args in [&["completions", "bash"][..], &["completions", "zsh"], &["man"]] {
        assert!(ok(args).contains("discriminant"));
    }
}
