//! Input that could be misread: it gives its right value, or says why not.

mod meanings;
mod round_trip;

use crate::harness::*;

/// The command with its options, the text, and the value.
#[rustfmt::skip]
const RIGHT: &[(&str, &str, &str)] = &[
    // Singular
    ("det", "m[1,1]=(a)*xy\nm[1,2]=1\nm[2,1]=x\nm[2,2]=y", "a*x*y^2 - x"),
    ("det", "_[1,1]=12*xy3+(a2b+1)*x\n_[1,2]=0\n_[2,1]=2*xy\n_[2,2]=1", "12*x*y^3 + (a^2*b + 1)*x"),
    ("det", "m[1,1]=x(1)*x(2)\nm[1,2]=foo^2\nm[2,1]=1\nm[2,2]=2", "2*x_1*x_2 - foo^2"),
    ("resultant --var x", "i[1]=x^2-y\ni[2]=x-1", "1 - y"),
    ("resultant --var x", "_[1]=x2-y\n_[2]=xy-1", "1 - y^3"),
    ("resultant --var t", "x[1] = t^2, x[2] = t", "x_1 - x_2^2"),
    ("det --from singular", "[[x^2^3]]", "x^6"),
    ("det --from singular", "[[2x^2 - 3/2y^2 + x2^3 + 2*z^2]]", "4*x^2 - 9/4*y^2 + x^6 + 2*z^2"),
    ("det", "ring r=0,(x,y),dp; matrix m[1][1]=xy^2-2x^2;", "x^2*y^2 - 4*x^2"),
    // Macaulay2
    ("det", "| x_0x_1 1 |\n| 1 x_0^2x_1 |", "x_0^3*x_1^2 - 1"),
    ("det", "o2 = | x 1 |\n     | y 2 |\n\ni3 :", "2*x - y"),
    ("det", "o2 = | ax_0^2x_1y2 3/2x_0y |\n     | 0           xy      |\n\n             2       2\no2 : Matrix R  <--- R", "a*x_0^2*x_1*y^3*x"),
    ("det", "| x_(1,1) x_(1,2) |\n| x_(2,1)x_(1,1)^2 1 |", "x_1_1 - x_1_2*x_2_1*x_1_1^2"),
    ("det", "o5 = {-3}  | x2y 3 |\n     {-12, 1} | xy-1/2x y12 |", "x^2*y^13 - 3*x*y + 3/2*x"),
    ("det", "| 1/x (x+1)/y2 |\n| 0 1/x_0x_1 |", "1/(x*x_0*x_1)"),
    ("det", "matrix {{x^2^3, x_(1,2)}, {1, x2}}", "x^6*x2 - x_1_2"),
    ("det --from macaulay2", "[[x^2^3]]", "x^6"),
    ("det", "$\\left(\\!\\begin{array}{cc}\nx^{2}y&x\\,y\\\\\n3&y\n\\end{array}\\!\\right)$", "x^2*y^2 - 3*x*y"),
    // Names
    ("det", "[[x₁x₂, x₁y], [1, x₁₂²]]", "x_1*x_2*x_12^2 - x_1*y"),
    ("det", r"\begin{pmatrix} a_{1 11} & 0 \\ 0 & a_{11 1} \end{pmatrix}", "a_1_11*a_11_1"),
    ("det", r"\begin{pmatrix} a_{1 2} & 0 \\ 0 & a_{2} a_2 \end{pmatrix}", "a_12*a_2^2"),
    ("det", "[[Symbol(\"x'\"), 0], [0, Symbol('x')]]", "x*x'"),
    ("det", "[[x', 1], [1, y'']]", "x'*y'' - 1"),
    ("det", r"{{Subscript[a, 1], Rational[1, 2]}, {Plus[1, Power[b, 2]], Subscript[\[Alpha], 1, 2]}}", "a_1*alpha_1_2 - (1 + b^2)/2"),
    ("det", r#"[["\u03b1", "1\/2"], [2, "\ud835\udc65"]]"#, "α*𝑥 - 1"),
    // Comments
    ("det", "[[1, 2], # and so on ...\n [3, 4]]", "-2"),
    ("det", "[1, 2; % C:\\data\\\n 3, 4]", "-2"),
    ("det", "[1 ... % first\n 2; 3 4]", "-2"),
    ("det", "%%MatrixMarket matrix array integer general\n%i made this in C:\\\n2 2\n1\n2\n3\n4", "-2"),
    // pandas and R
    ("det", "Unnamed: 0,a,b\n0,1,2\n1,3,4", "-2"),
    ("det", ",Unnamed: 0,a,b\n0,0,1,2\n1,1,3,4", "-2"),
    ("det", ",0,1\nr1,1,2\nr2,3,4", "-2"),
    ("det", "0,1\n1,2\n3,4", "-2"),
    ("det", "   a  b\n0  1  2\n1  3  4", "-2"),
    ("det --from labelled", "id,a,b\nr1,1,2\nr2,3,4", "-2"),
    ("det --from table", "c,a,b\nr1,1,2\nr2,3,4", "-2*c - a*(4*r1 - 2*r2) + b*(3*r1 - r2)"),
    ("det --from plain", "2-Jan,1\n3,4", "5 - 4*Jan"),
    // Maxima
    ("resultant", "(%o1) x^5+2*x^4\n +4*x^3\n -1\n(%o2) x-1", "-6"),
    ("resultant", "x^2+2*x\n   +4\nx-1", "7"),
    ("det", "$$\\ifx\\endpmatrix\\undefined\\pmatrix{\\else\\begin{pmatrix}\\fi {{3\\,y\n }\\over{2}}&-7\\,{\\it ab}\\cr \\alpha&a_{1}\\cr \
        \\ifx\\endpmatrix\\undefined}\\else\\end{pmatrix}\\fi $$\n(%o2)       false", "3*y*a_1/2 + 7*ab*alpha"),
    ("discriminant --var x", "$$x^2+10\\,x\n \\,y\n -{{5\\,y}\\over{2}}$$", "100*y^2 + 10*y"),
    // Julia
    ("det --from julia", "[1.0f-5 0; 0 2f0]", "1/50000"),
    ("det", "Float32[1.0f-5 0.0; 0.0 1.0]", "1/100000"),
    ("det", "2×2 Diagonal{Float32, Vector{Float32}}:\n 2.5f3  ⋅\n ⋅  3.0", "7500"),
    ("det", "1  ⋅  2\n⋅  3  ⋅\n4  ⋅  5", "-9"),
    ("det", "[[2 ⋅ x, 1], [1, 1]]", "2*x - 1"),
    ("det", "[big\"5\" big(2); 1 big\"-1.5\"]", "-19/2"),
    // Matrix Market
    ("det", "%MatrixMarket matrix coordinate integer general\n2 2 2\n1 2 5\n2 1 3", "-15"),
    ("det", "%%MatrixMarket matrix coordinate unsigned-integer general\n2 2 3\n1 1 5\n2 2 3\n1 1 2", "21"),
    ("det", "%%MatrixMarket matrix array real hermitian\n2 2\n1\n2\n3", "-1"),
    // SymPy, and rational equations
    ("resultant --var x", "[Eq(x**2, y), Eq(x, 2)]", "4 - y"),
    ("resultant --var t", "x - 1/t, y - t^2", "x^2*y - 1"),
    ("det", "matrix(PolynomialRing(QQ, 2, 'x'), 2, 2, [5, 1, 1, 5])", "24"),
    ("det", "Matrix(IntegerRing(), 2, 2, [5, 1, 1, 5])", "24"),
];

/// The command with its options, the text, and part of the error.
#[rustfmt::skip]
const REFUSED: &[(&str, &str, &str)] = &[
    ("det", "m[1,1],1,\n2,     y", "left out"),
    ("det", "x+y,_[1,2],\n2,  y", "left out"),
    ("det", "[[1, 2], # and so on ...\n [3, 4],\n [5, 6]]", "3 rows of 2"),
    ("det", "[[1, 2], // or \\\n [3, 4],\n [5, 6]]", "3 rows of 2"),
    ("det", "id,a,b\nr1,1,2\nr2,3,4", "--from labelled"),
    ("det", "gene;s1;s2\n0;1.5;2\n1;3;4", "--from labelled"),
    ("det", "k,a,b\nu,1,2\nv,3,4", "--from table"),
    ("det", "2-Jan,1\n3,4", "date"),
    ("det", "1\tMrz-04\n3\t4", "date"),
    ("det", "1月2日,1\n3,4", "date"),
    ("det", "1/2/24,1\n3,4", "date"),
    ("det", "#NAME?,1\n3,4\n5,6", "error code"),
    ("det", "1 2 #DIV/0!\n3 4 5\n1 1 1", "error code"),
    ("det", "matrix(residue_ring(ZZ, n)[1], [5 1; 1 5])", "finite"),
    ("det", "K = GF(p)\nmatrix(K, [[5, 1], [1, 5]])", "finite"),
    ("det", "Matrix(F7,2,2,[5,1,1,5])", "finite"),
    ("det", "R = QQ[x]/(x^2)\nmatrix{{x, 0}, {0, x}}", "relations"),
    ("resultant", "(%o1) x^5+2*x^4\n +4*x^3", "the input has 1"),
    ("resultant", "       2\n(%o1) x  + 1", "two dimensions"),
    ("det", "[1.0f-5 0; 0 1]", "--from julia"),
    ("det", "[[Symbol('x', real=True), Symbol('x')], [1, 1]]", "would both be"),
    ("det", "[[x₁, x_1], [1, 1]]", "would both be"),
    ("det", "{{x[1, 2], x[1][2]}, {1, 1}}", "would both be"),
    ("det", r"\begin{pmatrix} \mathrm{d} & d \\ 1 & 1 \end{pmatrix}", "would both be"),
    ("det", r"[[Symbol('x[n]\q')]]", "not a name"),
];

/// The text of a matrix whose reading is a guess, and part of the note.
const NOTED: &[(&str, &str)] = &[
    ("[[x^2^3]]", "(a^b)^c"),
    ("xy,1,\n2, z", "--from singular"),
    ("2 2 2\n1 2 5\n2 1 3", "MatrixMarket"),
    ("[2f-5 0; 0 1]", "--from julia"),
    ("| foo yfoo |\n| 1 x2 |", "one variable"),
    ("a,b,c\nd,1,x\ne,3,4", "--from labelled"),
];

fn ran(command: &str, text: &str) -> Ran {
    run_with_input(&Vec::from_iter(command.split(' ').chain(["-"])), text.as_bytes())
}

#[test]
fn each_text_gives_its_right_value() {
    let is_wrong = |&(command, text, value): &(&str, &str, &str)| {
        let ran = ran(command, text);
        (ran.out.trim() != expanded(value)).then(|| format!("{text}\n{}{}", ran.out, ran.err))
    };
    let wrong: Vec<String> = RIGHT.iter().filter_map(is_wrong).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn what_cannot_be_told_is_refused_or_noted() {
    let refused = REFUSED.iter().map(|&(command, text, message)| (command, text, message, 2));
    let is_wrong = |(command, text, message, status): (&str, &str, &str, i32)| {
        let ran = ran(command, text);
        (ran.status != status || !ran.err.contains(message)).then(|| format!("{text}\n{}{}", ran.out, ran.err))
    };
    let wrong: Vec<String> =
        refused.chain(NOTED.iter().map(|&(text, note)| ("det", text, note, 0))).filter_map(is_wrong).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_recurrence_may_have_round_brackets() {
    let [round, square] =
        ["x(n+1) = (a + x(n))/x(n-1)", "x[n+1] = (a + x[n])/x[n-1]"].map(|text| ok(&["invariants", "-e", text]));
    assert!(round == square && round.starts_with("H1 = "));
}

#[test]
fn the_caret_stands_under_the_place_after_wide_characters() {
    let error = run(&["det", "-e", "[[行列 + ?]]"]).err;
    assert!(error.contains("1 | [[行列 + ?]]\n  |          ^\n"), "{error}");
}

#[test]
fn long_sums_and_numbers_are_written_as_python_and_gp_can_read_them() {
    let matrix = "[[(x - y + z - 1)^26/(x - 2) + 10^4400]]";
    let expected = ok(&["det", "-e", matrix]);
    for format in ["python", "gp"] {
        let written = ok(&["det", "-e", matrix, "--format", format, "--threads", "1"]);
        assert!(written == ok(&["det", "-e", matrix, "--format", format, "--threads", "3"]));
        assert!(run_with_input(&["eval", "-"], written.as_bytes()).out.trim() == expected);
        // The signs in each open bracket.
        let (mut signs, mut most) = (vec![0], 0);
        for c in written.chars() {
            match c {
                '(' => signs.push(0),
                ')' => most = most.max(signs.pop().unwrap()),
                '+' | '-' => *signs.last_mut().unwrap() += 1,
                _ => {}
            }
        }
        assert!(most < 40 && written.contains("0x") == (format == "python"), "{most}");
    }
    let short = |format| ok(&["det", "-e", "[[Lambda*Catalan*gamma*α - x^2/2 + ℓ]]", "--format", format]);
    assert_eq!(
        short("python"),
        "Symbol('Catalan')*Symbol('Lambda')*Symbol('gamma')*α - Rational(1, 2)*x**2 + Symbol('ℓ')"
    );
    assert_eq!(short("gp"), "Catalan_*Lambda*gamma_*alpha - 1/2*x^2 + ell");
    assert_eq!(ok(&["bezout", "-e", "x - A, x", "--var", "x", "--format", "gp"]), "A = -1\nB = 1\nC = 'A");
}
