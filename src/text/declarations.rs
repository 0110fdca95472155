//! Statements that declare rings, variables or modules, and hold no data.

use super::signs::is_julia_header;

const DECLARING_STARTS: [&str; 10] =
    ["ring ", "import ", "from ", "using ", "syms ", "var(", "with(", "restart", "short=", "display2d"];
const DECLARING_WORDS: [&str; 12] = [
    "PolynomialRing",
    "polynomial_ring",
    "FunctionField",
    "symbols(",
    "var(",
    "QQ[",
    "ZZ[",
    "@variables",
    "= GF(",
    "=GF(",
    "= ZZ/",
    "=ZZ/",
];

pub fn holds_data(statement: &str) -> bool {
    ["matrix(", "Matrix(", "[[", "ideal("].iter().any(|mark| statement.contains(mark))
}

pub fn is_declaration(statement: &str) -> bool {
    let declares = is_julia_header(statement)
        || statement.contains(" Matrix{")
        || DECLARING_STARTS.iter().any(|start| statement.starts_with(start))
        || DECLARING_WORDS.iter().any(|word| statement.contains(word));
    declares && !holds_data(statement)
}
