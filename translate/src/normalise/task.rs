//! The normalised task, in which every condition is a conjunction of literals.

use rplan_base::{Id, IdVec};
use rplan_pddl::task::{PredicateId, Term, TypeId, VariableId};

use crate::tuples::{BitSet, Table};

/// The type of each variable of one action or rule.
pub(crate) type Types = IdVec<VariableId, TypeId>;

/// A disjunction of conjunctions.
pub(crate) type Alternatives = Vec<Conjunction>;

/// A lifted task whose objects are numbered in the order of their names, so that sorting tuples
/// sorts names.
#[derive(Debug, Default)]
pub(crate) struct Task<'a> {
    pub(crate) objects: Vec<&'a str>,
    pub(crate) types: IdVec<TypeId, Type>,
    /// The domain's predicates under their own ids, then those that normalisation adds.
    pub(crate) predicates: IdVec<PredicateId, Predicate>,
    /// The static predicate `=`.
    pub(crate) equality: PredicateId,
    /// Sorted by name.
    pub(crate) actions: Vec<Action<'a>>,
    pub(crate) rules: Vec<Rule>,
    /// Literals without variables.
    pub(crate) goal: Vec<Literal>,
    pub(crate) has_metric: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Type {
    pub(crate) objects: Vec<u32>,
    pub(crate) members: BitSet,
}

#[derive(Debug)]
pub(crate) struct Predicate {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    /// The atoms that are true initially. Its width is the predicate's arity.
    pub(crate) initial: Table,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Static,
    Fluent,
    Derived,
}

#[derive(Debug)]
pub(crate) struct Action<'a> {
    pub(crate) name: &'a str,
    pub(crate) types: Types,
    pub(crate) arity: usize,
    pub(crate) preconditions: Alternatives,
    pub(crate) effects: Vec<Effect>,
    /// The sum of the constant cost terms.
    pub(crate) fixed_cost: u64,
    pub(crate) cost_functions: Vec<CostFunction<'a>>,
}

/// Literals that become true for every value of the condition's variables that satisfies it.
#[derive(Debug)]
pub(crate) struct Effect {
    pub(crate) condition: Conjunction,
    pub(crate) literals: Vec<Literal>,
}

/// A cost term that is looked up.
#[derive(Debug)]
pub(crate) struct CostFunction<'a> {
    /// A static atom that is true where the function is defined.
    pub(crate) defined: Literal,
    /// The value for each initial atom of that predicate.
    pub(crate) values: &'a [u32],
}

/// The head holds of the first `arity` variables if one of the bodies does.
#[derive(Debug)]
pub(crate) struct Rule {
    pub(crate) head: PredicateId,
    pub(crate) definition: Definition,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Definition {
    pub(crate) types: Types,
    pub(crate) arity: usize,
    pub(crate) bodies: Alternatives,
}

/// `(exists variables (and literals))`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Conjunction {
    pub(crate) variables: Vec<VariableId>,
    pub(crate) literals: Vec<Literal>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal {
    pub(crate) predicate: PredicateId,
    pub(crate) terms: Vec<Term>,
    pub(crate) positive: bool,
}

impl Task<'_> {
    /// Every condition but the goal, with the name and the arity of its action or rule.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = (&str, usize, &Conjunction)> {
        let actions = self.actions.iter().flat_map(|action| {
            let effects = action.effects.iter().map(|effect| &effect.condition);
            action.preconditions.iter().chain(effects).map(|c| (action.name, action.arity, c))
        });
        actions.chain(self.rules.iter().flat_map(|Rule { head, definition }| {
            let name = &*self.predicates[*head].name;
            definition.bodies.iter().map(move |body| (name, definition.arity, body))
        }))
    }

    pub(crate) fn is_static(&self, literal: &Literal) -> bool {
        self.predicates[literal.predicate].kind == Kind::Static
    }
}

impl Conjunction {
    pub(crate) fn is_true(&self) -> bool {
        self.variables.is_empty() && self.literals.is_empty()
    }
}

impl Literal {
    /// The atom of `predicate` whose arguments are the first `arity` variables.
    pub(crate) fn over_parameters(predicate: PredicateId, arity: usize) -> Self {
        let terms = (0..arity).map(|variable| Term::Variable(VariableId::new(variable)));
        Self { predicate, terms: terms.collect(), positive: true }
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = VariableId> + Clone {
        self.terms.iter().filter_map(|term| match *term {
            Term::Variable(variable) => Some(variable),
            Term::Object(_) => None,
        })
    }

    /// The arguments, given each variable's object.
    #[inline]
    pub(crate) fn ground(&self, binding: &[u32]) -> impl Iterator<Item = u32> + Clone {
        self.terms.iter().map(move |&term| resolve(term, binding))
    }
}

/// A term's object, given each variable's.
#[inline]
pub(crate) fn resolve(term: Term, binding: &[u32]) -> u32 {
    match term {
        Term::Variable(variable) => binding[variable.index()],
        Term::Object(object) => object.0,
    }
}
