//! Moves the fixpoint from one state to another, touching only what changes.
//!
//! Each reachable node remembers its *reason*, the operands of a tight term. Reasons form no cycle.
//! New facts come first and lower values as in Dijkstra's algorithm. Then each fact that became
//! false is put in doubt. A node in doubt looks for another tight term; if it has none it is lost,
//! and the nodes whose reason it was are in doubt. Last, lost nodes take the best of what is left,
//! and propagate that.

use rplan_base::{IdVec, Jagged};
use rplan_sas::Fact;

use super::{INFINITE, Scalar, Use};
use crate::relax::circuit::{Circuit, Node};
use crate::relax::{CAP, NONE};

/// The reason of a node that is true, unreachable or in doubt.
const NO_REASON: [Node; 2] = [Node(NONE); 2];

pub(super) struct Repair {
    reasons: IdVec<Node, [Node; 2]>,
    /// Where each node's search for another term goes on, so that repeated doubts cost one scan.
    cursors: IdVec<Node, u32>,
    /// Whether a node is on or behind a cycle of weight 0, and so may owe its value to an equal one.
    may_cycle: IdVec<Node, bool>,
    doubted: Vec<Node>,
    lost: Vec<Node>,
}

impl Repair {
    pub(super) fn new(uses: &Jagged<Node, Use>) -> Self {
        let mut inputs: IdVec<Node, u32> = vec![0; uses.len()].into();
        let weightless = |edge: &&Use| edge.weight == 0;
        uses.items().iter().filter(weightless).for_each(|edge| inputs[edge.target] += 1);
        let mut acyclic: Vec<Node> = inputs.ids().filter(|&node| inputs[node] == 0).collect();
        while let Some(node) = acyclic.pop() {
            for edge in uses[node].iter().filter(weightless) {
                inputs[edge.target] -= 1;
                acyclic.extend((inputs[edge.target] == 0).then_some(edge.target));
            }
        }
        Self {
            reasons: vec![NO_REASON; uses.len()].into(),
            cursors: vec![0; uses.len()].into(),
            may_cycle: inputs.iter().map(|&count| count > 0).collect(),
            doubted: Vec::new(),
            lost: Vec::new(),
        }
    }
}

impl Scalar {
    /// Computes the costs from those of the previous state.
    pub(in crate::relax) fn repair(&mut self, circuit: &Circuit, state: &[Fact]) {
        if !self.is_repairable {
            self.restart(circuit, state);
            self.repair.reasons.as_mut_slice().fill(NO_REASON);
            self.is_repairable = true;
            return self.propagate();
        }
        self.exchange_facts(state);
        if self.repair.doubted.is_empty() {
            return;
        }
        self.forget_supporters();
        self.propagate();
        self.spread_doubt(circuit);
        self.recover(circuit);
        self.propagate();
    }

    fn exchange_facts(&mut self, state: &[Fact]) {
        // Whole blocks compare with vector instructions.
        const BLOCK: usize = 16;
        for (old, new) in self.state.chunks_mut(BLOCK).zip(state.chunks(BLOCK)) {
            if old.iter().zip(new).fold(0, |bits, (old, new)| bits | (old.0 ^ new.0)) == 0 {
                continue;
            }
            for (old, &new) in old.iter_mut().zip(new).filter(|(old, new)| **old != **new) {
                (self.costs.is_true[*old], self.costs.is_true[new]) = (false, true);
                self.repair.doubted.push(std::mem::replace(old, new).into());
                self.repair.reasons[new.into()] = NO_REASON;
                if std::mem::take(&mut self.costs.values[new.into()]) > 0 {
                    self.queue.push(0, new.into());
                }
            }
        }
    }

    fn propagate(&mut self) {
        let mut reasons = std::mem::take(&mut self.repair.reasons);
        while self.settle_cheapest(|node, reason| reasons[node] = reason).is_some() {}
        self.repair.reasons = reasons;
    }

    fn spread_doubt(&mut self, circuit: &Circuit) {
        let mut next = 0;
        while let Some(&node) = self.repair.doubted.get(next) {
            next += 1;
            if self.find_other_reason(circuit, node) {
                continue;
            }
            self.costs.values[node] = INFINITE;
            self.repair.lost.push(node);
            for &Use { target, .. } in &self.uses[node] {
                let reason = &mut self.repair.reasons[target];
                if (reason[0] == node) | (reason[1] == node) {
                    *reason = NO_REASON;
                    self.repair.doubted.push(target);
                }
            }
        }
        self.repair.doubted.clear();
    }

    /// The new reason may be lost later, which puts the node in doubt again.
    #[inline]
    fn find_other_reason(&mut self, circuit: &Circuit, node: Node) -> bool {
        let (values, rules) = (&self.costs.values, circuit.rules(node));
        let value = values[node];
        let is_independent = |operand| values[operand] < value || !self.repair.may_cycle[operand];
        let is_reason = |&position: &usize| {
            let term = &rules[position];
            self.costs.of_term(term) == value
                && is_independent(term.left)
                && is_independent(term.right)
        };
        let start = self.repair.cursors[node] as usize;
        let found = (start..rules.len()).find(is_reason).or_else(|| (0..start).find(is_reason));
        // At the cap, terms are tight whatever their weight, so any could close a cycle.
        let Some(position) = found.filter(|_| value < CAP) else { return false };
        self.repair.cursors[node] = position as u32;
        self.repair.reasons[node] = [rules[position].left, rules[position].right];
        true
    }

    fn recover(&mut self, circuit: &Circuit) {
        for node in self.repair.lost.drain(..) {
            let rules = circuit.rules(node);
            let keys = rules.iter().enumerate().map(|(position, term)| {
                u64::from(self.costs.of_term(term)) << 32 | position as u64
            });
            if let Some(key) = keys.min().filter(|key| key >> 32 < INFINITE.into()) {
                let (value, term) = (CAP.min((key >> 32) as u32), rules[key as u32 as usize]);
                self.costs.values[node] = value;
                self.repair.reasons[node] = [term.left, term.right];
                self.queue.push(value, node);
            }
        }
    }
}
