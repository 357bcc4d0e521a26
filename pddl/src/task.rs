//! The checked lifted task. Names are in lower case, and every id and arity is valid.

use rplan_base::{IdVec, Jagged, id};

id! {
    /// A constant or an object.
    pub ObjectId
}

id! {
    /// A declared type, or one use of `either`.
    pub TypeId
}

id! {
    /// A predicate, basic or derived.
    pub PredicateId
}

id! {
    /// A static function that gives action costs.
    pub FunctionId
}

id! {
    /// A variable of one action, one rule or the goal. No two quantifiers there share one.
    pub VariableId
}

id! {
    /// One row of arguments in a predicate's or a function's initial table.
    pub Row
}

/// A domain together with a problem.
#[derive(Clone, Debug, Default)]
pub struct Task {
    /// The objects' names, constants first.
    pub objects: IdVec<ObjectId, String>,
    /// The types. The first is `object`.
    pub types: IdVec<TypeId, Type>,
    /// The predicates, with their initial atoms.
    pub predicates: IdVec<PredicateId, Predicate>,
    /// The cost functions, with their values.
    pub functions: IdVec<FunctionId, Function>,
    /// The action schemas.
    pub actions: Vec<Action>,
    /// The rules of the derived predicates.
    pub rules: Vec<Rule>,
    /// The goal.
    pub goal: Goal,
    /// Whether the problem minimises `total-cost`. Otherwise every action costs 1.
    pub has_metric: bool,
}

/// A type as the set of its objects.
#[derive(Clone, Debug)]
pub struct Type {
    /// The name, such as `room` or `(either cat dog)`.
    pub name: String,
    /// The objects of the type and of its subtypes, sorted.
    pub objects: Vec<ObjectId>,
}

/// A predicate. Its declared argument types restrict nothing.
#[derive(Clone, Debug)]
pub struct Predicate {
    /// The name.
    pub name: String,
    /// The number of arguments.
    pub arity: usize,
    /// For a derived predicate: its rules use those of no higher stratum, and negate only lower ones.
    pub stratum: Option<u32>,
    /// The arguments of its initially true atoms, without repeats.
    pub initial: Jagged<Row, ObjectId>,
}

/// A function that no action changes.
#[derive(Clone, Debug)]
pub struct Function {
    /// The name.
    pub name: String,
    /// The arguments at which it is defined, without repeats.
    pub arguments: Jagged<Row, ObjectId>,
    /// Its value at each of those, at most `i32::MAX` where an action uses it.
    pub values: IdVec<Row, u32>,
}

/// A parameter or a quantified variable.
#[derive(Clone, Debug)]
pub struct Variable {
    /// The name, with its `?`.
    pub name: String,
    /// What it ranges over.
    pub type_id: TypeId,
}

/// An action schema.
#[derive(Clone, Debug)]
pub struct Action {
    /// The name.
    pub name: String,
    /// The parameters, then all quantified variables.
    pub variables: IdVec<VariableId, Variable>,
    /// The number of parameters.
    pub arity: usize,
    /// The precondition.
    pub precondition: Condition,
    /// The effects, one literal each. An add wins over a delete.
    pub effects: Vec<Effect>,
    /// The terms whose sum is the cost under a metric. With one undefined, the action is inapplicable.
    pub cost: Vec<CostTerm>,
}

/// `(forall variables (when condition literal))`.
#[derive(Clone, Debug)]
pub struct Effect {
    /// The universally quantified variables.
    pub variables: Vec<VariableId>,
    /// What must hold before the action. An empty conjunction for a plain effect.
    pub condition: Condition,
    /// The atom that changes.
    pub atom: Atom,
    /// Whether the atom is added or deleted.
    pub adds: bool,
}

/// One `(increase (total-cost) ...)`.
#[derive(Clone, Debug)]
pub enum CostTerm {
    /// A number, at most `i32::MAX`.
    Constant(u32),
    /// A function of parameters and constants.
    Function(FunctionId, Vec<Term>),
}

/// One `(:derived ...)`.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The derived predicate.
    pub head: PredicateId,
    /// The head's distinct arguments in order, then all quantified variables.
    pub variables: IdVec<VariableId, Variable>,
    /// When the head holds.
    pub body: Condition,
}

/// The goal.
#[derive(Clone, Debug, Default)]
pub struct Goal {
    /// Its quantified variables.
    pub variables: IdVec<VariableId, Variable>,
    /// What must hold.
    pub condition: Condition,
}

/// A first-order formula. `imply` is stored as a disjunction.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// An atom is true.
    Atom(Atom),
    /// Two terms are the same object.
    Equal(Term, Term),
    /// A negation.
    Not(Box<Condition>),
    /// A conjunction. The empty one is true.
    And(Vec<Condition>),
    /// A disjunction. The empty one is false.
    Or(Vec<Condition>),
    /// An existential quantifier.
    Exists(Vec<VariableId>, Box<Condition>),
    /// A universal quantifier.
    Forall(Vec<VariableId>, Box<Condition>),
}

/// A predicate with arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    /// The predicate.
    pub predicate: PredicateId,
    /// Its arguments.
    pub arguments: Vec<Term>,
}

/// An argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    /// A variable.
    Variable(VariableId),
    /// An object.
    Object(ObjectId),
}

impl Default for Condition {
    fn default() -> Self {
        Self::And(Vec::new())
    }
}
