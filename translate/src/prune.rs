//! Stage 5: the values that are never reached, and the variables that no goal depends on.
//!
//! Nothing is rewritten here. Each fact gets a [`Fate`], and later passes read the operators
//! through those, so that a task with millions of them is copied only once more.

use std::ops::Range;

use rplan_base::{Budget, Id, IdVec, Jagged, Stop};
use rplan_sas::{Axiom, EffectSpec, Fact, Op, Operators, Var};

use crate::causal_graph::CausalGraph;
use crate::encode::{Encoded, Variables};

/// What becomes of a fact.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    /// It is false in every reachable state.
    Never,
    /// It is true in every reachable state, or it does not matter.
    Dropped,
    /// It stays, under this number.
    Kept(Fact),
}

pub(crate) struct Fates(pub(crate) IdVec<Fact, Fate>);

/// One operator with its facts' fates applied, in reusable buffers.
#[derive(Default)]
pub(crate) struct Operator {
    pub(crate) prevail: Vec<Fact>,
    effects: Vec<(Option<Fact>, Fact, Range<usize>)>,
    conditions: Vec<Fact>,
}

/// Finds the values that the domain transition graphs do not reach from the initial state, and
/// the derived facts that this settles. A variable with one value left is dropped.
pub(crate) fn unreachable(task: &Encoded, budget: &Budget) -> Result<Fates, Stop> {
    let variables = &task.variables;
    let is_reached = reached_values(task, budget)?;
    let mut fates = Fates::keep_all(variables);
    for var in variables.ids().filter(|&var| task.layers[var].is_none()) {
        let unreached = variables.facts(var).filter(|&fact| !is_reached[fact]);
        unreached.for_each(|fact| fates.0[fact] = Fate::Never);
        if variables.facts(var).filter(|&fact| is_reached[fact]).count() == 1 {
            fates.0[variables.initial(var)] = Fate::Dropped;
        }
    }
    let heads = task.axioms.effects.iter().enumerate();
    let heads = heads.map(|(axiom, &head)| (variables.var(head), Axiom::new(axiom)));
    let rules = Jagged::grouped(variables.len(), heads);
    for &var in &task.derived {
        let bodies = rules[var].iter().map(|&axiom| &task.axioms.conditions[axiom]);
        let is = |fate: Fate, fact: &Fact| fates.0[*fact] == fate;
        let (derived, default) = (variables.fact(variables.atoms(var)[0]), variables.none(var));
        if bodies.clone().any(|body| body.iter().all(|fact| is(Fate::Dropped, fact))) {
            (fates.0[derived], fates.0[default]) = (Fate::Dropped, Fate::Never);
        } else if bodies.clone().all(|body| body.iter().any(|fact| is(Fate::Never, fact))) {
            (fates.0[derived], fates.0[default]) = (Fate::Never, Fate::Dropped);
        }
    }
    Ok(fates)
}

fn reached_values(task: &Encoded, budget: &Budget) -> Result<IdVec<Fact, bool>, Stop> {
    let variables = &task.variables;
    let mut is_reached: IdVec<Fact, bool> = vec![false; variables.fact_count()].into();
    variables.ids().for_each(|var| is_reached[variables.initial(var)] = true);
    // One sweep follows most transitions, and only the rest are stored.
    let mut waiting = Vec::new();
    for operators in task.batches.iter().map(|batch| &batch.operators) {
        for op in operators.ids() {
            budget.check()?;
            for (conditions, post) in operators.conditional_effects(op) {
                if !is_reached[post] {
                    let value = |facts| variables.value_in(facts, variables.var(post));
                    match value(&operators.preconditions()[op]).or(value(conditions)) {
                        Some(pre) if !is_reached[pre] => waiting.push((pre, post)),
                        _ => is_reached[post] = true,
                    }
                }
            }
        }
    }
    let transitions = Jagged::grouped(is_reached.len(), waiting.iter().copied());
    spread(&transitions, &mut is_reached);
    Ok(is_reached)
}

/// Which variables have a path to a goal variable in the causal graph.
pub(crate) fn important(graph: &CausalGraph, goal: &[Var]) -> IdVec<Var, bool> {
    let mut is_important: IdVec<Var, bool> = vec![false; graph.len()].into();
    goal.iter().for_each(|&var| is_important[var] = true);
    spread(&graph.predecessors(), &mut is_important);
    is_important
}

/// Marks every node that a marked node reaches.
fn spread<N: Id>(edges: &Jagged<N, N>, is_marked: &mut IdVec<N, bool>) {
    let mut stack: Vec<N> = is_marked.ids().filter(|&node| is_marked[node]).collect();
    while let Some(node) = stack.pop() {
        let next = edges[node].iter().copied();
        stack.extend(next.filter(|&next| !std::mem::replace(&mut is_marked[next], true)));
    }
}

impl Fates {
    pub(crate) fn keep_all(variables: &Variables) -> Self {
        Self((0..variables.fact_count()).map(|fact| Fate::Kept(Fact::new(fact))).collect())
    }

    #[inline]
    pub(crate) fn kept(&self, fact: Fact) -> Option<Fact> {
        match self.0[fact] {
            Fate::Kept(fact) => Some(fact),
            Fate::Never | Fate::Dropped => None,
        }
    }

    /// What is left of a conjunction, unless it can never hold.
    pub(crate) fn simplified(&self, facts: &[Fact]) -> Option<Vec<Fact>> {
        self.allow(facts).then(|| self.remaining(facts).collect())
    }

    /// The head and the conditions of each axiom that is left.
    pub(crate) fn axioms<'a>(
        &'a self,
        task: &'a Encoded,
    ) -> impl Iterator<Item = (Fact, impl Iterator<Item = Fact>)> {
        let axioms = task.axioms.effects.iter().zip(task.axioms.conditions.rows());
        let possible = axioms.filter(|(_, body)| self.allow(body));
        possible.filter_map(|(&head, body)| Some((self.kept(head)?, self.remaining(body))))
    }

    #[inline]
    fn allow(&self, facts: &[Fact]) -> bool {
        facts.iter().all(|&fact| self.0[fact] != Fate::Never)
    }

    #[inline]
    fn remaining(&self, facts: &[Fact]) -> impl Iterator<Item = Fact> {
        facts.iter().filter_map(|&fact| self.kept(fact))
    }
}

impl Operator {
    /// Reads an encoded operator, and says whether it can ever be applied.
    #[inline]
    pub(crate) fn load(
        &mut self,
        operators: &Operators,
        op: Op,
        variables: &Variables,
        fates: &Fates,
    ) -> bool {
        let mut required = &operators.preconditions()[op];
        if !fates.allow(required) {
            return false;
        }
        self.prevail.clear();
        self.effects.clear();
        self.conditions.clear();
        // Both lists are sorted by variable. This is the last precondition passed on the way.
        let mut pre: Option<Fact> = None;
        for (conditions, post) in operators.conditional_effects(op) {
            let Some(kept) = fates.kept(post).filter(|_| fates.allow(conditions)) else { continue };
            let var = variables.var(post);
            while let Some((&fact, rest)) = required.split_first()
                && variables.var(fact) <= var
            {
                required = rest;
                match variables.var(fact) == var {
                    true => pre = Some(fact),
                    false => self.prevail.extend(fates.kept(fact)),
                }
            }
            let pre = pre.filter(|&pre| variables.var(pre) == var).and_then(|pre| fates.kept(pre));
            let start = self.conditions.len();
            self.conditions.extend(fates.remaining(conditions));
            self.push_effect(pre, kept, start..self.conditions.len());
        }
        self.prevail.extend(fates.remaining(required));
        true
    }

    /// An effect that has lost its last condition makes the others with its fact redundant.
    #[inline]
    fn push_effect(&mut self, pre: Option<Fact>, post: Fact, conditions: Range<usize>) {
        while let Some((_, _, earlier)) = self.effects.last().filter(|last| last.1 == post) {
            match (earlier.is_empty(), conditions.is_empty()) {
                (true, _) => return,
                (false, true) => self.effects.pop(),
                (false, false) => break,
            };
        }
        self.effects.push((pre, post, conditions));
    }

    #[inline]
    pub(crate) fn effects(&self) -> impl ExactSizeIterator<Item = EffectSpec<'_>> + Clone {
        self.effects.iter().map(|(pre, post, conditions)| EffectSpec {
            conditions: &self.conditions[conditions.clone()],
            pre: *pre,
            post: *post,
        })
    }

    /// The number of facts that the operator lists, at most.
    #[inline]
    pub(crate) fn size(&self) -> usize {
        self.prevail.len() + 2 * self.effects.len() + self.conditions.len()
    }
}
