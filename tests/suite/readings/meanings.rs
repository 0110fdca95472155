//! What texts mean, and what the reader says about them.

use crate::harness::*;

/// The flags of `read`, the text, its value with `;` for a line's end, and part of a note. An empty part means no note.
type Case = (&'static str, &'static str, &'static str, &'static str);

#[rustfmt::skip]
const EQUATIONS: &[Case] = &[
    // Left sides
    ("", "cos(t) = 2*x", "cos(t) - 2*x", ""),
    ("", "x(t) = t^2; y(t) = t^3", "-t^2 + x;-t^3 + y", "--from named"),
    ("", "x(u,v) = u + v\ny(u,v) = u*v", "-u - v + x;-u*v + y", "--from named"),
    ("", "f(x) = x^2 - 1", "x^2 - 1", "--from equations"),
    ("--from equations", "f(x) = x^2 - 1", "f - x^2 + 1", ""),
    ("", "y(t) = 2*x", "-2*x + y(t)", "independent symbol"),
    ("", "x = y = 1", "x - y;y - 1", "chain"),
    ("", "x + 1 == y == 2*z == 4", "x - y + 1;y - 2*z;2*z - 4", ""),
    ("", "eq1 = a*u + v - 1\neq2 = u - v", "a*u + v - 1;u - v", "--from equations"),
    ("", "Eqn_1 = u + v = 1; eq[2] = u - v", "u + v - 1;u - v", "--from equations"),
    ("", "e1 = u + v == 1; e2 := u = v", "u + v - 1;u - v", "skipped as a name"),
    ("", "f1 = u + 1\nf2 = u - v", "f1 - u - 1;f2 - u + v", "--from named"),
    ("--from named", "f1 = u + 1\nf2 = u - v", "u + 1;u - v", ""),
    ("", "x = t^2, y = t^3", "-t^2 + x;-t^3 + y", ""),
    ("", "The system:\n1. x + y = 1\n2. x = y", "x + y - 1;x - y", "--from plain"),
    // Lines
    ("", "x - t^2\n- y + t", "-t^2 + x;t - y", "--from wrapped"),
    ("--from wrapped", "x - t^2\n- y + t", "-t^2 + t + x - y", ""),
    ("", "x - t^2\n   - y + t", "-t^2 + t + x - y", "--from lines"),
    ("--from lines", "x - t^2\n+ y + t", "-t^2 + x;t + y", ""),
    ("", "x + y = 1\n- x + y = 0\n+ z = 2", "x + y - 1;-x + y;z - 2", ""),
    ("", "x + y +\nz =\n1", "x + y + z - 1", ""),
    ("", "x,y\n0\nx^2\n-y\n+1,\nx-y", "x^2 - y + 1;x - y", "msolve"),
    ("", "[x^2\n-y, x]", "x^2 - y;x", ""),
    ("", "x^2\n-y,\nx", "x^2 - y;x", "--from lines"),
    ("", "+ x\n- y\n\n- z\n+ 1", "x - y;-z + 1", ""),
    // Commas
    ("", "x+y=1,2*x-y=0", "x + y - 1;2*x - y", ""),
    ("", "x + 1,5*y = 3", "x + 1;5*y - 3", "--from decimal-comma"),
    ("--from decimal-comma", "x + 1,5*y = 3; x = 0,25", "x + 3/2*y - 3;x - 1/4", ""),
    // Names
    ("", "x(1) + x(2) = 3; flow(1,2) = x(1)", "x_1 + x_2 - 3;flow_1_2 - x_1", "--from plain"),
    ("", "y(0) + y(t)", "y(0) + y(t)", "independent symbol"),
    // Other systems
    ("", "[u + v ~ a, u ~ v]", "-a + u + v;u - v", ""),
    ("", "2-element Vector{Equation}:\n u + v ~ a\n u ~ v", "-a + u + v;u - v", "declaration"),
    ("", "I = ideal(R, [x^2 - y, x*y])", "x^2 - y;x*y", "`I =`"),
    ("", "R.ideal([x, y - 1])", "x;y - 1", ""),
    ("", "Eq(Matrix([[x + y], [x - y]]), Matrix([\n[1],\n[2]]))", "x + y - 1;x - y - 2", ""),
    ("", "{x + y, x - y} == {1, 2}", "x + y - 1;x - y - 2", ""),
    ("", "Derivative(y(t), (t, 2)) - Derivative(y(t), t, t) + x", "x", ""),
    ("", "Derivative(Function('y')(Symbol('t')), Tuple(Symbol('t'), Integer(2)))", "Derivative(y(t), t, 2)", "independent"),
    ("", "Equality(Mul(Float('-0.10000000000000001', precision=53), Dummy('x', dummy_index=17)), Integer(1))", "-1/10*_x - 1", ""),
    ("", "Symbol('x', positive=True) - 1", "x - 1", "`positive=True` was skipped"),
    ("", ">>> f\nx**2 - 1\n>>> print(g)\nx - y\n>>>", "x^2 - 1;x - y", "command"),
    ("", "In[1]:= Expand[(x + 1)^2]\n\nOut[1]= 1 + 2*x + x^2", "x^2 + 2*x + 1", "command"),
    ("", "sage: x + y == 1\nsage: x == y", "x + y - 1;x - y", "prompt"),
];

#[rustfmt::skip]
const MATRICES: &[Case] = &[
    // Rows and columns
    ("", "Mat([1, 2, 3])", "[[1, 2, 3]]", ""),
    ("", "[1 2 3]", "[[1, 2, 3]]", ""),
    ("", "[[1 2 3]]", "[[1, 2, 3]]", ""),
    ("", "matrix([2,4,6])", "[[2, 4, 6]]", ""),
    ("", "Mat([1, 2]~)", "[[1], [2]]", ""),
    ("", "[1, 2]", "[[1], [2]]", "--from row"),
    ("", "Matrix([1, 2])", "[[1], [2]]", "--from row"),
    ("--from row", "[1, 2]", "[[1, 2]]", ""),
    ("--from matlab", "[1, 2]", "[[1, 2]]", ""),
    ("", "[1 2]'", "[[1], [2]]", ""),
    ("", "[[1,2] [3,4]]", "[[1, 3], [2, 4]]", "--from numpy"),
    ("--from julia", "[[1;2] [3 5; 4 6]]", "[[1, 3, 5], [2, 4, 6]]", ""),
    ("", "[[1 2]\n [3 4]]", "[[1, 2], [3, 4]]", ""),
    ("", "Vector([1,2])", "[[1], [2]]", ""),
    ("", "vector(QQ, [1,2])", "[[1], [2]]", ""),
    ("", "Vector[row](3, {(2) = 5})", "[[0, 5, 0]]", ""),
    ("", "(1, (2 + x)/2)", "[[1], [1/2*x + 1]]", ""),
    ("", "((x + 1)*2, 3)", "[[2*x + 2], [3]]", ""),
    ("", "1.5,\n2,\n-3,", "[[3/2], [2], [-3]]", "empty last column"),
    ("", "x + 1,\n2 - y,", "[[x + 1], [-y + 2]]", "empty last column"),
    ("", "1 2;\n3 4;", "[[1, 2], [3, 4]]", ""),
    ("", "rhs\n1\n2", "[[1], [2]]", "--from table"),
    ("", "0    5\n1    7\ndtype: int64", "[[5], [7]]", "series"),
    // Tables
    ("", "0,1\n1,2\n2,4", "[[1, 2], [2, 4]]", "--from table"),
    ("", "0,1,2\n1,2,3", "[[0, 1, 2], [1, 2, 3]]", "--from header"),
    ("--from header", "0,1,2\n1,2,3", "[[1, 2, 3]]", ""),
    ("", "   a  b\n0  1  2\n1  2  4\n2  3  6", "[[1, 2], [2, 4], [3, 6]]", "header"),
    ("", "   0  1  2\n0  1  2  3\n1  2  4  6\n\n[2 rows x 3 columns]", "[[1, 2, 3], [2, 4, 6]]", "label"),
    ("", "   a\n0  1\n1  2", "[[1], [2]]", "label"),
    ("", "    a  b\nid\nr1  1  2\nr7  3  4", "[[1, 2], [3, 4]]", "label"),
    ("", "a,b\nc,d\ne,f", "[[a, b], [c, d], [e, f]]", "--from header"),
    ("", "0,5,6\n1,7,8", "[[0, 5, 6], [1, 7, 8]]", "--from index"),
    ("", "1,2,ok\n3,4,fine", "[[1, 2, ok], [3, 4, fine]]", "--from remarks"),
    ("--from remarks", "1,2,all well\n3,4,", "[[1, 2], [3, 4]]", ""),
    ("", "1,2,\n3,4,\n5,6,", "[[1, 2], [3, 4], [5, 6]]", "empty last column"),
    ("", "1,2\nabout -3,4", "[[1, 2], [about - 3, 4]]", "`about`"),
    ("", "1,2\n,\n3,4", "[[1, 2], [3, 4]]", "empty cells"),
    ("", "[[1, n/a]]", "[[1, (n)/(a)]]", "missing value"),
    ("", r#"{"unit": "kg", "rows": [[1, 2]]}"#, "[[1, 2]]", "`\"unit\": \"kg\"`"),
    // Sessions
    ("", ">>> B\nMatrix([\n[1, 2],\n[3, 4]])", "[[1, 2], [3, 4]]", "`>>> B`"),
    ("", "In [4]: B\nOut[4]: \narray([[1, 2],\n       [3, 4]])", "[[1, 2], [3, 4]]", "command"),
    ("", "sage: B = matrix(GF(3), [[1, 2],\n....: [3, 4]])\nsage: B^2\n[1 1]\n[0 4]", "[[1, 1], [0, 1]]", "command"),
    ("", ">>> B = Matrix([[1, 2]])\n>>> B", "[[1, 2]]", "command"),
    ("", ">> B\n\nB =\n\n     1     2\n     3     4", "[[1, 2], [3, 4]]", "command"),
    ("", "[[1, 2], # first\n [3, 4]]", "[[1, 2], [3, 4]]", ""),
    // Functions and constants
    ("", "{{Log[2, x]}}", "[[log(x, 2)]]", "independent"),
    ("", "[[cbrt(-8), cbrt(-x^3), CubeRoot[8]]]", "[[-2, -x, 2]]", "--from sympy"),
    ("", "[[cbrt(1 - sqrt(2))^3, cbrt(1 - sqrt(2)) + (sqrt(2) - 1)^(1/3)]]", "[[-sqrt(2) + 1, 0]]", "real root"),
    ("--complex", "[[2i*1.5i, 1i^2*i^2]]", "[[-3, 1]]", "--complex"),
    ("", "[[E^2, sqrt(E)^2]]", "[[E^2, E]]", ""),
    ("", "{{Exp[x + 1] - E Exp[x], Sqrt[E] - Exp[1/2], E^2 - Exp[2]}}", "[[0, 0, 0]]", ""),
    ("", "[[e^(x + 1) - e*e^x]]", "[[0]]", "exp(1) everywhere"),
    ("", "matrix([%e^(x + 1) - %e*%e^x])", "[[0]]", ""),
    ("", "[[E*exp(x)/exp(x)]]", "[[E]]", "--from sympy"),
];

/// The text, and part of the error.
#[rustfmt::skip]
const REFUSED: &[(&str, &str)] = &[
    ("x + y = 1,000\nx - y = 0", "--from decimal-comma"),
    ("x = 1,5; y = 2", "--from decimal-comma"),
    ("a := 2; a*x = 1", "definitions are not put in"),
    ("x = ", "the expression ends here"),
    ("1,2,all well\n3,4,check it", "--from remarks"),
    ("1,2,\n3,4,wrong", "--from remarks"),
    ("a,b,c\n1,2,\n3,4,", "this column is empty"),
    (r#"[[1, "n/a"], [2, 3]]"#, "missing value"),
    ("sage: A\n[1 2]\n[3 4]\nsage: B\n[5 6]\n[7 8]", "2 commands"),
    ("Eq(Matrix([[x], [y]]), Matrix([[1, 2]]))", "different shapes"),
    ("[[(sqrt(2)*sqrt(3) - sqrt(6))/(sqrt(2)*sqrt(3) - sqrt(6))]]", "division by zero"),
    ("[[0*(sqrt(8) - 2*sqrt(2))^-1]]", "division by zero"),
    ("[[1/(1/sin(0))]]", "division by zero"),
];

fn check(kind: &str, cases: &[Case]) {
    let is_wrong = |&(flags, text, value, note): &Case| {
        let arguments = ["read", "-", "--format", "text", "--as", kind].into_iter().chain(flags.split_whitespace());
        let ran = run_with_input(&Vec::from_iter(arguments), text.as_bytes());
        let has_note = if note.is_empty() { ran.err.is_empty() } else { ran.err.contains(note) };
        (ran.out.trim().replace('\n', ";") != value || !has_note).then(|| format!("{text}\n=> {}{}", ran.out, ran.err))
    };
    let wrong = Vec::from_iter(cases.iter().filter_map(is_wrong));
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn equations_keep_their_sides_and_their_lines() {
    check("equations", EQUATIONS);
}

#[test]
fn matrices_keep_their_shape() {
    check("matrix", MATRICES);
}

#[test]
fn what_has_no_safe_reading_is_refused() {
    for (text, message) in REFUSED {
        fails(&["read", "-e", text], 2, message);
    }
    fails(&["det", "-e", "[[(w^2 + 1)/(w^2 + 1)]]", "--where", "w^2 + 1"], 2, "division by zero");
}

#[test]
fn commands_get_what_was_meant() {
    for (arguments, value) in [
        (&["eliminate", "-e", "x(t) = t^2; y(t) = t^3", "--var", "t"][..], "x^3 - y^2"),
        (&["resultant", "-e", "x(t) = t^2; y(t) = t^3", "--var", "t"], "x^3 - y^2"),
        (&["solve", "-e", "x(1) + x(2) = 3; x(1) - x(2) = 1", "--var", "x(1),x(2)"], "x_1 = 2\nx_2 = 1"),
        (&["rank", "-e", "{{E^(x+1),E},{E^x,1}}"], "1"),
        (&["rank", "-e", "0,1\n1,2\n2,4"], "1"),
        (&["eval", "-e", "H =\n+ u[n+1]*x\n- u[n-1]\n\n- 3,\ny"], "H = u[n+1]*x - u[n-1]\n-3\ny"),
        (&["factor", "-e", "p(x) = x^2 - 1"], "(x - 1)*(x + 1)"),
        (&["eval", "-e", ">>> f\nx^2 +\n  y # the rest", "--at", "x=3"], "y + 9"),
    ] {
        assert_eq!(ok(arguments), value, "{arguments:?}");
    }
    fails(&["eval", "-e", "x = y = 1"], 2, "second `=`");
}

#[test]
fn labels_and_constants_are_spelled_for_the_format() {
    let solved =
        |format| ok(&["solve", "-e", "lambda = Pi, gamma = lambda_", "--var", "lambda,gamma", "--format", format]);
    assert_eq!(solved("python"), "lambda__ = pi\ngamma = lambda_");
    assert_eq!(solved("gp"), "lambda = Pi\ngamma_ = lambda_");
    assert_eq!(solved("latex"), "\\lambda = \\pi\n\\gamma = \\mathit{lambda\\_}");
    assert_eq!(ok(&["det", "-e", "[[pi]]", "--format", "python"]), "Symbol('pi')");
    assert_eq!(ok(&["det", "-e", "[[pi*sin(pi*x)]]", "--format", "python"]), "pi*sin(pi*x)");
}

#[test]
fn read_describes_the_input() {
    let described = ok(&["read", "-e", "Stiffness\na,b\n1,sqrt(2) # first\n3,x"]);
    let expected = "dialect: table (cells between delimiters)\nshape: 2×2 matrix\ndomain: rationals with sqrt(2)\n\
        variables: x\nline 1: `Stiffness` was skipped as a title\nline 2: `a,b` was skipped as a header\n\
        line 3: `# first` was skipped as a comment\n[[1, sqrt(2)], [3, x]]";
    assert_eq!(described, expected);
    for (text, shape) in [
        ("x + y = 1\nx = y", "2 equations"),
        ("x = 1", "1 equation"),
        ("x^2 - 1, x - y", "2 equations"),
        ("x^2 - 1\nx*y", "2 equations"),
        ("[x + y = 1, x = y]", "2 equations"),
        ("A = [1 2; 3 x]", "2×2 matrix"),
        ("A =\n 1 2\n 3 4", "2×2 matrix"),
        ("x,1\n2,y", "2×2 matrix"),
        ("1\n2", "2×1 matrix"),
    ] {
        assert!(ok(&["read", "-e", text]).contains(&format!("shape: {shape}\n")), "{text}");
    }
}

#[test]
fn a_long_sparse_column_stays_sparse() {
    let file = "%%MatrixMarket matrix coordinate integer general\n100000 1 2\n1 1 5\n99999 1 -7\n";
    let described = run_with_input(&["read", "-"], file.as_bytes()).out;
    assert!(described.contains("100000×1 matrix, sparse") && described.ends_with("{(1, 1) = 5, (99999, 1) = -7})\n"));
}

#[test]
fn the_height_of_a_right_side_tells_its_header() {
    let engine = setup(polydet::Method::Auto).engine;
    for (text, height, column) in
        [("b\n1\n2", 2, "[[1], [2]]"), ("b\n1\n2", 3, "[[b], [1], [2]]"), ("0\n1\n2", 2, "[[1], [2]]")]
    {
        let read = engine.read_matrix(polydet::Text::new("B", text).of_length(height), polydet::Shape::Any);
        assert_eq!(read.unwrap().into_value().unwrap().to_string(), column);
    }
}

#[test]
fn a_reading_that_would_be_an_error_gives_way_to_the_other() {
    for (arguments, expected, note) in [
        (&["det", "-e", "x,y\na,b\nc,d"][..], "a*d - b*c", "skipped as a header"),
        (&["det", "-e", "0 1\n1 2\n3 4"], "-2", "skipped as a header"),
        (&["solve", "-e", "x,y\na,0\n0,d", "-e", "[a, d]"], "[[1], [1]]", "skipped as a header"),
        (&["factor", "-e", "x^2 + x\n- y^2 + y"], "(x - y + 1)*(x + y)", "wrapped sum"),
        (&["resultant", "--var", "t", "-e", "x - t^2\n- y + t"], "x - y^2", "new expression"),
    ] {
        let ran = run(arguments);
        assert!(ran.out.trim() == expected && ran.err.contains(note), "{arguments:?}: {}{}", ran.out, ran.err);
    }
}
