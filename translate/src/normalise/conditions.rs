//! Formulas in disjunctive normal form.
//!
//! Existential quantifiers move outwards, which is safe because no two share a variable. Three
//! things become new derived predicates:
//!
//! - `(forall x F)` is the negation of a predicate defined by `(exists x (not F))`.
//! - Inside a rule, if `F` depends on the rule's own head, that negation would break the
//!   stratification. The quantifier is then spelt out over the objects, with a predicate for `F`.
//! - Where multiplying out a conjunction would give too many alternatives, its
//!   disjunctions get a predicate each.

use rplan_base::{Id, Map};
use rplan_pddl::task::{Condition, ObjectId, PredicateId, Term, VariableId};

use super::Normaliser;
use super::task::{Alternatives, Conjunction, Definition, Kind, Literal, Predicate, Rule, Types};
use crate::error::Halt;
use crate::tuples::Table;

/// The most alternatives that multiplying out one conjunction may give.
const MAX_ALTERNATIVES: usize = 1024;
/// The most literals that a recursive universal quantifier is spelt out into.
const MAX_EXPANSION: usize = 1_000_000;

/// The action, rule or goal in which a condition stands.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) types: &'a Types,
    /// The head, in a rule.
    pub(super) head: Option<PredicateId>,
}

impl Normaliser<'_> {
    /// The normal form of `condition`, or of its negation unless `positive`.
    pub(super) fn alternatives(
        &mut self,
        condition: &Condition,
        positive: bool,
        scope: Scope,
    ) -> Result<Alternatives, Halt> {
        self.budget.check()?;
        match (condition, positive) {
            (Condition::Atom(atom), _) => {
                Ok(just(vec![self.literal(atom.predicate, &atom.arguments, positive)]))
            }
            (&Condition::Equal(a, b), _) => {
                Ok(just(vec![self.literal(self.task.equality, &[a, b], positive)]))
            }
            (Condition::Not(inner), _) => self.alternatives(inner, !positive, scope),
            (Condition::And(parts), true) | (Condition::Or(parts), false) => {
                self.all(parts, positive, scope)
            }
            (Condition::Or(parts), true) | (Condition::And(parts), false) => {
                self.any(parts, positive, scope)
            }
            (Condition::Exists(variables, body), true)
            | (Condition::Forall(variables, body), false) => {
                self.exists(variables, body, positive, scope)
            }
            (Condition::Forall(variables, body), true)
            | (Condition::Exists(variables, body), false) => {
                self.forall(variables, body, positive, scope)
            }
        }
    }

    fn any(
        &mut self,
        parts: &[Condition],
        positive: bool,
        scope: Scope,
    ) -> Result<Alternatives, Halt> {
        let mut alternatives = Vec::new();
        for part in parts {
            alternatives.extend(self.alternatives(part, positive, scope)?);
        }
        let is_true = alternatives.iter().any(Conjunction::is_true);
        Ok(if is_true { just(Vec::new()) } else { alternatives })
    }

    fn all(
        &mut self,
        parts: &[Condition],
        positive: bool,
        scope: Scope,
    ) -> Result<Alternatives, Halt> {
        let mut factors = Vec::with_capacity(parts.len());
        for part in parts {
            factors.push(self.alternatives(part, positive, scope)?);
        }
        if factors.iter().any(Vec::is_empty) {
            return Ok(Vec::new());
        }
        self.narrow(&mut factors, scope.types);
        let mut product = just(Vec::new());
        for factor in &factors {
            self.budget.check()?;
            let copies = product.into_iter().flat_map(|so_far| vec![so_far; factor.len()]);
            product = copies.collect();
            for (conjunction, part) in product.iter_mut().zip(factor.iter().cycle()) {
                conjunction.variables.extend(&part.variables);
                conjunction.literals.extend_from_slice(&part.literals);
            }
        }
        Ok(product)
    }

    /// If the product of `factors` is too wide, replaces its disjunctions by derived atoms.
    fn narrow(&mut self, factors: &mut [Alternatives], types: &Types) {
        let wide: Vec<_> = factors.iter_mut().filter(|factor| factor.len() > 1).collect();
        let width = wide.iter().fold(1, |width: usize, factor| width.saturating_mul(factor.len()));
        if wide.len() > 1 && width > MAX_ALTERNATIVES {
            for factor in wide {
                *factor = just(vec![self.define(std::mem::take(factor), types)]);
            }
        }
    }

    fn exists(
        &mut self,
        variables: &[VariableId],
        body: &Condition,
        positive: bool,
        scope: Scope,
    ) -> Result<Alternatives, Halt> {
        let mut alternatives = self.alternatives(body, positive, scope)?;
        alternatives.iter_mut().for_each(|alternative| alternative.variables.extend(variables));
        Ok(alternatives)
    }

    fn forall(
        &mut self,
        variables: &[VariableId],
        body: &Condition,
        positive: bool,
        scope: Scope,
    ) -> Result<Alternatives, Halt> {
        let mut is_recursive = false;
        if let Some(head) = scope.head {
            let own = self.components[head];
            for_each_predicate(body, &mut |used| is_recursive |= self.components[used] == own);
        }
        if is_recursive {
            let body = self.alternatives(body, positive, scope)?;
            let atom = self.define(body, scope.types);
            return self.spell_out(atom, variables, scope.types).map(just);
        }
        let counterexamples = self.exists(variables, body, !positive, scope)?;
        if counterexamples.is_empty() {
            return Ok(just(Vec::new()));
        }
        Ok(just(vec![Literal { positive: false, ..self.define(counterexamples, scope.types) }]))
    }

    /// The copies of `atom` for all values of `variables`.
    fn spell_out(
        &self,
        atom: Literal,
        variables: &[VariableId],
        types: &Types,
    ) -> Result<Vec<Literal>, Halt> {
        let mut atoms = vec![atom];
        for &variable in variables {
            let objects = &self.task.types[types[variable]].objects;
            if atoms.len().saturating_mul(objects.len()) > MAX_EXPANSION {
                let excess = format!("a recursive `forall` has more than {MAX_EXPANSION} cases");
                return Err(Halt::too_large(excess));
            }
            let substitute = |atom: &Literal, object: u32| {
                let mut atom = atom.clone();
                let uses = atom.terms.iter_mut().filter(|term| **term == Term::Variable(variable));
                uses.for_each(|term| *term = Term::Object(ObjectId(object)));
                atom
            };
            let copies = atoms.iter().flat_map(|atom| objects.iter().map(|&o| substitute(atom, o)));
            atoms = copies.collect();
        }
        Ok(atoms)
    }

    /// An atom of a derived predicate that holds exactly when one of `bodies` does.
    pub(super) fn define(&mut self, mut bodies: Alternatives, types: &Types) -> Literal {
        // Numbering the variables afresh makes conditions equal that differ only in their names.
        let mut originals = Vec::new();
        let mut renamed: Map<VariableId, VariableId> = Map::default();
        let mut rename = |variable: VariableId, originals: &mut Vec<VariableId>| {
            *renamed.entry(variable).or_insert_with(|| {
                originals.push(variable);
                VariableId::new(originals.len() - 1)
            })
        };
        for body in &bodies {
            let used = body.literals.iter().flat_map(Literal::variables);
            let free = used.filter(|variable| !body.variables.contains(variable));
            free.for_each(|variable| _ = rename(variable, &mut originals));
        }
        let terms: Vec<Term> = originals.iter().copied().map(Term::Variable).collect();
        for Conjunction { variables, literals } in &mut bodies {
            variables.iter_mut().for_each(|variable| *variable = rename(*variable, &mut originals));
            for term in literals.iter_mut().flat_map(|literal| &mut literal.terms) {
                if let Term::Variable(variable) = term {
                    *variable = rename(*variable, &mut originals);
                }
            }
        }
        let types = originals.iter().map(|&variable| types[variable]).collect();
        let predicate = self.auxiliary(Definition { types, arity: terms.len(), bodies });
        Literal { predicate, terms, positive: true }
    }

    fn auxiliary(&mut self, definition: Definition) -> PredicateId {
        let number = self.auxiliaries.len();
        *self.auxiliaries.entry(definition).or_insert_with_key(|definition| {
            let (name, initial) = (format!("new-axiom@{number}"), Table::new(definition.arity));
            let head = self.task.predicates.push(Predicate { name, kind: Kind::Derived, initial });
            self.task.rules.push(Rule { head, definition: definition.clone() });
            head
        })
    }
}

fn just(literals: Vec<Literal>) -> Alternatives {
    vec![Conjunction { variables: Vec::new(), literals }]
}

pub(super) fn for_each_predicate(condition: &Condition, visit: &mut impl FnMut(PredicateId)) {
    match condition {
        Condition::Atom(atom) => visit(atom.predicate),
        Condition::Equal(..) => {}
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter().for_each(|part| for_each_predicate(part, visit));
        }
        Condition::Not(body) | Condition::Exists(_, body) | Condition::Forall(_, body) => {
            for_each_predicate(body, visit);
        }
    }
}
