//! Derived predicates, as the least fixpoint of each stratum in turn.
//!
//! Only predicates that depend on a change are derived again. After a first pass over a stratum's
//! rules, each new atom is put in the place of each atom that it can match in their bodies, so that
//! only derivations that use it are looked for. An atom under a universal quantifier has no one
//! instance, so such a rule runs again in full.

use std::ops::ControlFlow::Continue;

use rplan_base::{Id, IdVec, Map, Set};

use super::query::{Query, Test};
use super::search::{Binding, Search};
use super::state::{State, Tuple};
use crate::task::{Atom, PredicateId, Rule, Task, Term, VariableId};

pub(super) struct Rules<'a> {
    task: &'a Task,
    /// Sorted by stratum.
    clauses: Vec<Clause<'a>>,
    /// The derived predicates that read each predicate.
    readers: IdVec<PredicateId, Vec<PredicateId>>,
}

/// One alternative of a rule's body.
struct Clause<'a> {
    rule: &'a Rule,
    head: Vec<Term>,
    body: Query<'a>,
    /// Each atom of the body, and whether it is under a universal quantifier.
    atoms: Vec<(&'a Atom, bool)>,
}

type News = Map<PredicateId, Vec<Tuple>>;

impl<'a> Rules<'a> {
    pub(super) fn new(task: &'a Task) -> Self {
        let mut readers: IdVec<PredicateId, _> = vec![Vec::new(); task.predicates.len()].into();
        let mut clauses = Vec::new();
        for rule in &task.rules {
            let parameters: Vec<_> =
                (0..task.predicates[rule.head].arity).map(VariableId::new).collect();
            for body in Query::alternatives(&parameters, &rule.body, true) {
                let mut atoms = Vec::new();
                collect_atoms(&body, false, &mut atoms);
                atoms.iter().for_each(|(atom, _)| readers[atom.predicate].push(rule.head));
                let head = parameters.iter().copied().map(Term::Variable).collect();
                clauses.push(Clause { rule, head, body, atoms });
            }
        }
        clauses.sort_by_key(|clause| task.predicates[clause.rule.head].stratum);
        Self { task, clauses, readers }
    }

    /// Brings the derived predicates up to date with the others.
    pub(super) fn update(&self, state: &mut State) {
        let stale = self.stale(state);
        stale.iter().for_each(|&predicate| state.clear(predicate));
        let stratum = |clause: &Clause<'_>| self.task.predicates[clause.rule.head].stratum;
        let clauses: Vec<_> =
            self.clauses.iter().filter(|c| stale.contains(&c.rule.head)).collect();
        for clauses in clauses.chunk_by(|a, b| stratum(a) == stratum(b)) {
            let mut news = self.round(clauses, None, state);
            while !news.is_empty() {
                news = self.round(clauses, Some(&news), state);
            }
        }
        state.changed = Set::default();
    }

    fn stale(&self, state: &State) -> Set<PredicateId> {
        let mut pending: Vec<PredicateId> = state.changed.iter().copied().collect();
        let is_derived =
            |predicate: &PredicateId| self.task.predicates[*predicate].stratum.is_some();
        let mut stale: Set<PredicateId> = pending.iter().copied().filter(is_derived).collect();
        while let Some(predicate) = pending.pop() {
            pending.extend(self.readers[predicate].iter().filter(|&&reader| stale.insert(reader)));
        }
        stale
    }

    /// Adds what follows from the last round's `news`, or from anything, and returns what is new.
    fn round(&self, clauses: &[&Clause<'a>], news: Option<&News>, state: &mut State) -> News {
        let mut next = News::default();
        for clause in clauses {
            for tuple in self.consequences(clause, news, state) {
                if state.set(clause.rule.head, tuple.clone(), true) {
                    next.entry(clause.rule.head).or_default().push(tuple);
                }
            }
        }
        next
    }

    fn consequences(&self, clause: &Clause<'a>, news: Option<&News>, state: &State) -> Vec<Tuple> {
        let mut search = Search::new(self.task, state, Binding::new(&clause.rule.variables, &[]));
        let (known, mut heads) = (state.relation(clause.rule.head), Vec::new());
        let mut collect = |binding: &Binding<'_>| {
            heads.extend(Some(binding.ground(&clause.head)).filter(|head| !known.contains(head)));
        };
        let needs_full_pass = |news: &News| {
            clause
                .atoms
                .iter()
                .any(|(atom, is_universal)| *is_universal && news.contains_key(&atom.predicate))
        };
        let Some(news) = news.filter(|news| !needs_full_pass(news)) else {
            search.for_each(&clause.body, &mut collect);
            return heads;
        };
        for (atom, _) in &clause.atoms {
            for tuple in news.get(&atom.predicate).into_iter().flatten() {
                let _ = search.assume(&atom.arguments, tuple, |search, _| {
                    search.for_each(&clause.body, &mut collect);
                    Continue(())
                });
            }
        }
        heads
    }
}

fn collect_atoms<'a>(query: &Query<'a>, is_universal: bool, atoms: &mut Vec<(&'a Atom, bool)>) {
    for part in &query.parts {
        match &part.test {
            Test::Atom(atom, _) => atoms.push((atom, is_universal)),
            Test::Equal(..) => {}
            Test::Any(queries) => {
                queries.iter().for_each(|q| collect_atoms(q, is_universal, atoms))
            }
            Test::Unanswered(query) => collect_atoms(query, true, atoms),
        }
    }
}
