//! Adds and deletes as assignments to variables.
//!
//! An add assigns its value. A delete assigns "none of those", but only if the deleted atom is the
//! variable's value and no add to that variable happens, since an add wins. The negated conditions
//! of the adds are multiplied out, so that no two effects of an operator can conflict. Where that
//! would explode, the delete is put before the adds instead: search applies effects in order.

use std::ops::Range;

use rplan_sas::{EffectSpec, Fact, Var};

use super::Variables;
use super::conditions::Conjunctions;

/// The most effects that one delete is multiplied out into.
const MAX_GUARDS: usize = 256;

/// An add or a delete, with its condition as a range of some list of facts.
#[derive(Clone)]
pub(super) struct Change {
    pub(super) fact: Fact,
    pub(super) adds: bool,
    pub(super) condition: Range<usize>,
}

/// The effects of one operator.
pub(super) struct Effects<'a> {
    variables: &'a Variables,
    /// Each assigned fact, with its condition as a range of `facts`.
    assignments: Vec<(Fact, Range<usize>)>,
    facts: Vec<Fact>,
    /// The current variable's changes that fit the precondition, with conditions in `facts`.
    live: Vec<Change>,
    guards: Conjunctions,
    next_guards: Conjunctions,
}

impl<'a> Effects<'a> {
    pub(super) fn new(variables: &'a Variables) -> Self {
        let (guards, next_guards) = Default::default();
        Self { variables, assignments: vec![], facts: vec![], live: vec![], guards, next_guards }
    }

    /// An upper bound on the number of effects and their conditions, and 0 without effects.
    #[inline]
    pub(super) fn size(&self) -> usize {
        self.assignments.iter().map(|(_, condition)| 1 + condition.len()).sum()
    }

    #[inline]
    pub(super) fn specs(&self) -> impl Iterator<Item = EffectSpec<'_>> + Clone {
        self.assignments.iter().map(|(post, condition)| EffectSpec {
            conditions: &self.facts[condition.clone()],
            pre: None,
            post: *post,
        })
    }

    /// Works out the effects of sorted `changes`, whose conditions lie in `triggers`.
    pub(super) fn resolve(&mut self, precondition: &[Fact], changes: &[Change], triggers: &[Fact]) {
        let variables = self.variables;
        self.assignments.clear();
        self.facts.clear();
        for changes in changes.chunk_by(|a, b| variables.var(a.fact) == variables.var(b.fact)) {
            let var = variables.var(changes[0].fact);
            let pre = variables.value_in(precondition, var);
            if !self.resolve_plain(var, pre, changes) {
                self.live.clear();
                changes.iter().for_each(|change| self.admit(change, precondition, triggers));
                self.resolve_live(var, pre);
            }
        }
    }

    /// A short cut for what STRIPS actions do to a variable. Says whether it applied.
    #[inline]
    fn resolve_plain(&mut self, var: Var, pre: Option<Fact>, changes: &[Change]) -> bool {
        if changes.iter().any(|change| !change.condition.is_empty()) {
            return false;
        }
        let mut adds = changes.iter().filter(|change| change.adds);
        let post = match (adds.next(), adds.next(), pre) {
            (Some(add), None, _) => add.fact,
            (None, _, Some(pre)) if changes.iter().all(|delete| delete.fact != pre) => pre,
            (None, _, Some(_)) => self.variables.none(var),
            _ => return false,
        };
        if Some(post) != pre {
            self.assignments.push((post, 0..0));
        }
        true
    }

    /// Keeps a change unless the precondition rules it out, without what that already requires.
    fn admit(&mut self, change: &Change, precondition: &[Fact], triggers: &[Fact]) {
        let start = self.facts.len();
        for &fact in &triggers[change.condition.clone()] {
            match self.variables.value_in(precondition, self.variables.var(fact)) {
                None => self.facts.push(fact),
                Some(required) if required == fact => {}
                Some(_) => return,
            }
        }
        self.live.push(Change { condition: start..self.facts.len(), ..*change });
    }

    fn resolve_live(&mut self, var: Var, pre: Option<Fact>) {
        let first = self.assignments.len();
        let mut relies_on_order = false;
        if !self.live.iter().any(|change| change.adds && change.condition.is_empty()) {
            for place in 0..self.live.len() {
                if !self.live[place].adds {
                    relies_on_order |= !self.assign_none(var, pre, self.live[place].clone());
                }
            }
        }
        for add in self.live.iter().filter(|change| change.adds) {
            let before = pre.or(self.variables.value_in(&self.facts[add.condition.clone()], var));
            if relies_on_order || before != Some(add.fact) {
                self.assignments.push((add.fact, add.condition.clone()));
            }
        }
        self.tidy(var, first, relies_on_order);
    }

    /// Adds the assignments for a delete. Says whether they exclude all adds.
    fn assign_none(&mut self, var: Var, pre: Option<Fact>, delete: Change) -> bool {
        let condition = &self.facts[delete.condition];
        let before = pre.or(self.variables.value_in(condition, var));
        if before.is_some_and(|before| before != delete.fact) {
            return true;
        }
        let own = condition.iter().copied().chain(before.is_none().then_some(delete.fact));
        self.guards.clear();
        self.guards.push(own.clone());
        let mut adds = self.live.iter().filter(|change| change.adds);
        let is_guarded = adds.all(|add| {
            let add = &self.facts[add.condition.clone()];
            let fits = exclude(self.variables, &self.guards, add, &mut self.next_guards);
            std::mem::swap(&mut self.guards, &mut self.next_guards);
            fits
        });
        if !is_guarded {
            self.guards.clear();
            self.guards.push(own);
        }
        for guard in self.guards.iter() {
            let start = self.facts.len();
            self.facts.extend_from_slice(guard);
            self.assignments.push((self.variables.none(var), start..self.facts.len()));
        }
        is_guarded
    }

    /// Sorts a variable's assignments, which start at `first`, and drops what is redundant.
    fn tidy(&mut self, var: Var, first: usize, deletes_first: bool) {
        let Self { variables, assignments, facts, .. } = self;
        let own = &mut assignments[first..];
        // If a binary variable is only ever given one value, it need not test for the other.
        if variables.atoms(var).len() == 1 && own.windows(2).all(|pair| pair[0].0 == pair[1].0) {
            for (_, condition) in own.iter_mut() {
                let mut places = condition.clone();
                if let Some(place) = places.find(|&place| variables.var(facts[place]) == var) {
                    facts.copy_within(place + 1..condition.end, place);
                    condition.end -= 1;
                }
            }
        }
        let key = |(post, condition): &(Fact, Range<usize>)| {
            (deletes_first && *post != variables.none(var), *post, &facts[condition.clone()])
        };
        own.sort_unstable_by(|a, b| key(a).cmp(&key(b)));
        let mut kept = first;
        for place in first..assignments.len() {
            let (_, post, condition) = key(&assignments[place]);
            let last = assignments[first..kept].last().map(key);
            if !last.is_some_and(|last| last.1 == post && condition.starts_with(last.2)) {
                assignments.swap(kept, place);
                kept += 1;
            }
        }
        assignments.truncate(kept);
    }
}

/// Strengthens `guards` so that each contradicts `add`. Fails if that takes too many.
fn exclude(
    variables: &Variables,
    guards: &Conjunctions,
    add: &[Fact],
    out: &mut Conjunctions,
) -> bool {
    out.clear();
    for guard in guards.iter() {
        let value = |fact: Fact| variables.value_in(guard, variables.var(fact));
        if add.iter().any(|&fact| value(fact).is_some_and(|value| value != fact)) {
            out.push(guard.iter().copied());
            continue;
        }
        for &fact in add.iter().filter(|&&fact| value(fact).is_none()) {
            for other in variables.facts(variables.var(fact)).filter(|&other| other != fact) {
                out.push(guard.iter().copied().chain([other]));
                if out.ranges.len() > MAX_GUARDS {
                    return false;
                }
            }
        }
    }
    true
}
