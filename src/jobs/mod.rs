//! The jobs. Each gives its bounds, its black box, its methods and its check. A job may use those listed after it.

pub mod formulas;

pub mod substitution;

pub mod systems;

pub mod forms;

pub mod spectrum;

pub mod roots;

pub mod derivative;

pub mod divisor;

pub mod lu;

pub mod minors;

pub mod pfaffian;

pub mod pseudoinverse;

pub mod algebra;

pub mod square;

pub mod pollaczek;

pub mod prime_field;

pub mod invariants;

pub mod domain;

pub mod numerics;

pub mod eliminate;

pub mod bezout;

pub mod reduce;

pub mod linear;

pub mod charpoly;

pub mod discriminant;

pub mod resultant;

pub mod det;

pub mod sparse;

pub mod replay;

pub mod wiedemann;

pub mod extension_field;
pub mod factor;
