//! Unknowns inside roots and functions. An angle t gives way to cos t and sin t, and their relation becomes an
//! equation.

use crate::domain::Domain;
use crate::domain::atom::{ReadAtom, depends};
use crate::poly::{Fraction, Poly, System, Var};
use crate::{Error, Result};

#[derive(Default)]
pub struct Unknowns {
    pub variables: Vec<Var>,
    /// One for each generator among them.
    relations: Vec<Poly>,
    /// The exponentials among them, which are never zero.
    pub units: Vec<Var>,
}

impl Unknowns {
    /// The variables of a system that depend on the `named` ones.
    pub fn new(system: &System, named: Vec<Var>, domain: Option<&Domain>, read: ReadAtom) -> Result<Self> {
        let Some(domain) = domain else { return Ok(Self { variables: named, ..Self::default() }) };
        let name = |var: Var| system.names[var as usize].as_str();
        let mut occurring = Vec::from_iter(system.expressions.iter().flat_map(Fraction::variables));
        let relations = domain.relations_under(occurring.clone());
        occurring.extend(relations.iter().flat_map(|relation| relation.poly.variables()));
        occurring.retain(|&var| !domain.is_generator(var));
        occurring.sort_unstable();
        occurring.dedup();

        let mut unknowns = Self::default();
        for unknown in named {
            let mut carriers = Vec::new();
            for &var in &occurring {
                carriers.extend(depends(name(var), name(unknown), read)?.then_some(var));
            }
            // No polynomial relates t and sin t, and yet they cannot be chosen apart.
            let carrier = match carriers[..] {
                [] => unknown,
                [carrier] if carrier == unknown || !unknowns.variables.contains(&carrier) => carrier,
                [shared] => return Err(not_algebraic(format!("{} has two unknowns", name(shared)))),
                [first, second, ..] => {
                    let [unknown, first, second] = [unknown, first, second].map(name);
                    return Err(not_algebraic(format!("`{unknown}` occurs in both {first} and {second}")));
                }
            };
            unknowns.variables.push(carrier);
            unknowns.units.extend((carrier != unknown && name(carrier).starts_with("exp(")).then_some(carrier));
        }
        for relation in relations.into_iter().rev() {
            if relation.poly.variables().iter().any(|var| unknowns.variables.contains(var)) {
                unknowns.variables.extend((!unknowns.variables.contains(&relation.var)).then_some(relation.var));
                unknowns.relations.push(relation.poly.clone());
            }
        }
        Ok(unknowns)
    }

    /// The system, and then the relations.
    pub fn with_relations(&self, system: &System) -> System {
        let relations = self.relations.iter().cloned().map(Fraction::from);
        System {
            names: system.names.clone(),
            expressions: system.expressions.iter().cloned().chain(relations).collect(),
        }
    }
}

fn not_algebraic(cause: String) -> Error {
    Error::input(format!("{cause}, so the condition is no polynomial"))
        .hint("an unknown may occur in roots, or in the functions of one angle, or in one other function")
}
