//! A system as polynomials over the integers. The inverses of its denominators and the generators of its coefficients
//! are further unknowns, each with an equation of its own.

use crate::domain::{Context, Domain, atom};
use crate::field::{Field, PrimeField};
use crate::groebner::{Ideal, MAX_VARIABLES};
use crate::jobs::eliminate::{Collected, Unknowns};
use crate::poly::{Fraction, Names, Point, Poly, System, Var, variables_of};
use crate::store::Stored;
use crate::{Error, Result};
use std::ops::Range;

pub struct Equations {
    /// The given ones come first, then the relations, and then those of the inverses.
    pub polys: Vec<Poly>,
    given: usize,
    pub poles: Vec<Poly>,
    /// The inverses, the generators, and then the user's.
    pub unknowns: Vec<Var>,
    /// The degree of each generator's relation.
    pub generator_degrees: Vec<usize>,
    pub parameters: Vec<Var>,
    /// The variable T of the lines.
    pub root: Var,
    pub names: Names,
    /// That of the coefficients, in which the user's unknowns are free.
    pub domain: Domain,
}

impl Equations {
    /// No solution may be a pole of the system, or of the expressions `beside` it, whose roots belong to its field too.
    pub fn new(
        system: &System,
        beside: &[Fraction],
        unknowns: &Unknowns,
        root: Var,
        context: &Context,
    ) -> Result<Self> {
        let wanted = &unknowns.variables;
        let mut poles = Vec::from_iter(unknowns.units.iter().copied().map(Poly::variable));
        for expression in system.expressions.iter().chain(beside) {
            for (pole, _) in expression.denominator().partition(wanted).0.powers() {
                poles.extend((!poles.contains(&pole)).then_some(pole));
            }
        }
        let all = unknowns.with_relations(system).expressions.into_iter().filter(|expression| !expression.is_zero());
        let numerator =
            |expression: Fraction| expression.numerator().partition(wanted).0.without_constant().expand(context.memory);
        let mut polys: Vec<Poly> = all.map(numerator).collect::<Result<_>>()?;
        let names = system.names.clone();
        let domain = match &context.domain {
            Some(domain) => {
                let mut occurring = variables_of(&[&polys[..], &poles].concat());
                occurring.extend(beside.iter().flat_map(Fraction::variables));
                let under = Vec::from_iter(domain.relations_under(occurring).iter().map(|relation| relation.var));
                // A stated relation belongs to the field even where no coefficient has it.
                let is_stated = |var: Var| !atom::is_atom(&names[var as usize]);
                domain.restricted(|relation| {
                    (under.contains(&relation.var) || is_stated(relation.var)) && !wanted.contains(&relation.var)
                })
            }
            None => Domain::new(names.clone(), None, context.memory),
        };
        let given = polys.len();
        polys.extend(domain.relations.iter().map(|relation| relation.poly.clone()));
        let inverses = Vec::from_iter((names.len() as Var..).take(poles.len()));
        polys.extend(
            poles.iter().zip(&inverses).map(|(pole, &inverse)| &(pole * &Poly::variable(inverse)) - &Poly::one()),
        );
        if let Some(field) = domain.field {
            polys = polys.iter().map(|poly| field.residues(poly)).collect();
        }
        let generators = domain.relations.iter().map(|relation| relation.var);
        let unknowns = Vec::from_iter(inverses.into_iter().chain(generators).chain(wanted.iter().copied()));
        if unknowns.len() >= MAX_VARIABLES {
            return Err(Error::limit(format!(
                "equations that are not linear must have fewer than {MAX_VARIABLES} unknowns, with their denominators and roots"
            )));
        }
        let mut parameters = variables_of(&polys);
        parameters.retain(|var| !unknowns.contains(var));
        let generator_degrees = domain.relations.iter().map(|relation| relation.degree as usize).collect();
        Ok(Self { polys, given, poles, unknowns, generator_degrees, parameters, root, names, domain })
    }

    /// Over the rationals, with the shortest coefficients. There must be no generator.
    pub fn lifted(&self, field: PrimeField, context: &Context) -> Self {
        let balanced =
            |polys: &[Poly]| polys.iter().map(|poly| field.balanced_residues(&field.residues(poly))).collect();
        Self {
            polys: balanced(&self.polys),
            poles: balanced(&self.poles),
            unknowns: self.unknowns.clone(),
            generator_degrees: Vec::new(),
            parameters: self.parameters.clone(),
            names: self.names.clone(),
            domain: Domain::new(self.names.clone(), None, context.memory),
            ..*self
        }
    }

    pub fn given(&self) -> &[Poly] {
        &self.polys[..self.given]
    }

    /// Their places among the unknowns.
    pub fn generators(&self) -> Range<usize> {
        self.poles.len()..self.poles.len() + self.generator_degrees.len()
    }

    pub fn wanted(&self) -> Range<usize> {
        self.generators().end..self.unknowns.len()
    }

    /// The unknowns that a linear form may have. The inverses follow from them.
    pub fn weighted(&self) -> &[Var] {
        &self.unknowns[self.poles.len()..]
    }

    /// The first variable after those of the equations. A general form has these for its weights.
    pub fn first_spare(&self) -> Var {
        (self.names.len() + self.poles.len()) as Var
    }

    pub fn variable_count(&self) -> usize {
        self.first_spare() as usize + self.weighted().len()
    }

    pub fn general_form(&self) -> Poly {
        self.form((self.first_spare()..).map(Poly::variable))
    }

    pub fn form(&self, weights: impl Iterator<Item = Poly>) -> Poly {
        Poly::sum_of(self.weighted().iter().zip(weights).map(|(&var, weight)| &weight * &Poly::variable(var)).collect())
    }

    /// The degree of the coefficients' field.
    pub fn extension_degree(&self) -> usize {
        self.generator_degrees.iter().product()
    }

    /// The ideal at a point of the parameters, and the inputs of its replay. Its last variable is the `form`, or else
    /// the last unknown.
    pub fn ideal<F: Field<Element: Stored>>(
        &self,
        further: &[Poly],
        form: Option<&Poly>,
        point: &Point<F>,
        context: &Context,
    ) -> Result<(Ideal<F>, Vec<Poly>)> {
        let naming = form.map(|form| form + &Poly::variable(self.root).scaled(&self.minus_one()));
        let polys =
            Vec::from_iter(self.polys.iter().chain(further).cloned().chain(naming).filter(|poly| !poly.is_zero()));
        let variables = Vec::from_iter(self.unknowns.iter().copied().chain(form.map(|_| self.root)));
        let collected = Collected::of(&polys, &variables)?;
        let ideal = context.stage("Gröbner basis", || {
            Ideal::generated_by(point.field, variables.len(), collected.at(point), context)
        });
        let free = if ideal.is_whole_ring() { Vec::new() } else { ideal.free_variables() };
        if free.is_empty() { Ok((ideal, collected.into_inputs())) } else { Err(self.infinitely_many(&free)) }
    }

    /// An extension of a prime field takes no negative integers.
    fn minus_one(&self) -> crate::integer::Int {
        self.domain.field.map_or((-1i64).into(), |field| (field.prime() - 1).into())
    }

    fn infinitely_many(&self, free: &[usize]) -> Error {
        let name = |&place: &usize| match self.poles.get(place) {
            Some(pole) => pole.describe(&self.names),
            None => self.names[self.unknowns.get(place).copied().unwrap_or(self.root) as usize].clone(),
        };
        let is_root = |place: usize| atom::is_root(&name(&place));
        let free = Vec::from_iter(free.iter().map(name));
        if !self.wanted().any(is_root) {
            return infinitely_many(&free);
        }
        Error::input(format!(
            "with every value of their roots, the equations have infinitely many solutions, which form a set of dimension {}",
            free.len()
        ))
        .hint("polydet cannot pick the principal ones from such a set; add equations, or list fewer unknowns in --var")
    }

    /// The context with the coefficients' domain.
    pub fn over_coefficients(&self, context: &Context) -> Context {
        let mut over = context.expanding();
        over.domain = context.domain.as_ref().map(|_| self.domain.copied().into());
        over
    }

    /// Each variable stands for itself.
    pub fn identity(&self) -> Vec<Fraction> {
        (0..self.names.len() as Var).map(Fraction::variable).collect()
    }
}

/// The `free` unknowns could be taken as parameters.
pub fn infinitely_many(free: &[String]) -> Error {
    let parameters = if free.len() == 1 { "a parameter" } else { "parameters" };
    Error::input(format!("the equations have infinitely many solutions, which form a set of dimension {}", free.len()))
        .hint(format!(
            "add equations, or take {} as {parameters} and list only the other unknowns in --var",
            free.join(", ")
        ))
}
