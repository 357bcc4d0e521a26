//! One unpacked state, which moves through the state space by changing only what differs.

use rplan_base::Id;
use rplan_sas::{Fact, Op, Var};

use super::{AxiomEvaluator, Packing};

/// A state in both forms, packed and unpacked.
pub(crate) struct Cursor<'a> {
    packing: &'a Packing<'a>,
    axioms: AxiomEvaluator<'a>,
    words: Vec<u32>,
    facts: Vec<Fact>,
    touched: Vec<Var>,
}

impl<'a> Cursor<'a> {
    /// A cursor on the initial state.
    pub(crate) fn new(packing: &'a Packing<'a>) -> Self {
        let mut axioms = AxiomEvaluator::new(packing.task);
        let mut facts = packing.task.initial.clone();
        axioms.evaluate(&mut facts);
        Self { packing, axioms, words: packing.pack(&facts), facts, touched: Vec::new() }
    }

    #[inline]
    pub(crate) fn words(&self) -> &[u32] {
        &self.words
    }

    #[inline]
    pub(crate) fn facts(&self) -> &[Fact] {
        &self.facts
    }

    /// Moves to a packed state, derived variables included.
    #[inline]
    pub(crate) fn load(&mut self, words: &[u32]) {
        let facts = &mut self.facts;
        self.packing.for_each_change(&self.words, words, |var, fact| facts[var.index()] = fact);
        self.words.copy_from_slice(words);
    }

    /// Moves to the successor of a packed state.
    #[inline]
    pub(crate) fn load_successor(&mut self, parent: &[u32], op: Op) {
        self.load(parent);
        let packing = self.packing;
        packing.for_each_effect(parent, op, |fact| {
            self.facts[packing.slot(fact)] = fact;
            packing.set(&mut self.words, fact);
        });
        self.axioms.evaluate(&mut self.facts);
        for var in self.axioms.derived() {
            packing.set(&mut self.words, self.facts[var.index()]);
        }
    }

    /// Applies operators one after the other.
    pub(crate) fn walk(&mut self, path: &[Op]) {
        let mut parent = Vec::new();
        for &op in path {
            parent.clone_from(&self.words);
            self.load_successor(&parent, op);
        }
    }

    /// Appends the facts that the successor by `op` has and this state lacks.
    #[inline]
    pub(crate) fn append_changes(&mut self, op: Op, changes: &mut Vec<Fact>) {
        let packing = self.packing;
        self.touched.clear();
        packing.for_each_effect(&self.words, op, |fact| {
            let var = packing.task.variables.var(fact);
            self.facts[var.index()] = fact;
            self.touched.push(var);
        });
        self.axioms.evaluate(&mut self.facts);
        for &var in self.touched.iter().chain(self.axioms.derived()) {
            let old = packing.get(&self.words, var);
            let new = std::mem::replace(&mut self.facts[var.index()], old);
            if new != old {
                changes.push(new);
            }
        }
    }

    /// Shows `visit` this state with some facts changed.
    #[inline]
    pub(crate) fn with_changes<R>(
        &mut self,
        changes: &[Fact],
        visit: impl FnOnce(&[Fact]) -> R,
    ) -> R {
        let packing = self.packing;
        changes.iter().for_each(|&fact| self.facts[packing.slot(fact)] = fact);
        let result = visit(&self.facts);
        for &fact in changes {
            let var = packing.task.variables.var(fact);
            self.facts[var.index()] = packing.get(&self.words, var);
        }
        result
    }
}
