//! Supporters that cost nothing, in all lanes at once.
//!
//! With the costs known, depths are a second fixpoint, over the tight achievers alone.

use rplan_base::{Id, IdVec};
use rplan_sas::Fact;

use super::Lanes;
use super::isa::{Isa, Row, doubled};
use crate::relax::achievers::Achiever;
use crate::relax::circuit::{Circuit, Node, Span};
use crate::relax::supporters::{Best, Mask};

#[derive(Default)]
pub(super) struct Depths {
    /// The facts with an achiever that costs nothing, in the order of the schedule.
    facts: Vec<Fact>,
    /// The depth of each fact. It stays 0 for the others.
    rows: Vec<Row>,
    /// Each fact's candidates.
    spans: IdVec<Fact, Span>,
    candidates: Vec<Candidate>,
}

/// An achiever that costs nothing, with the lanes in which it is tight and none of depth 0 is.
struct Candidate {
    achiever: Achiever,
    lanes: Mask,
}

impl Depths {
    pub(super) fn set_order(&mut self, circuit: &Circuit, order: impl Iterator<Item = Node>) {
        let facts = order.filter(|&node| node < circuit.zero).map(|node| Fact(node.0));
        self.facts =
            facts.filter(|&fact| !circuit.achievers.free_of_fact[fact].is_empty()).collect();
        if !self.facts.is_empty() && self.rows.is_empty() {
            self.rows = vec![Row::ZERO; circuit.fact_count()];
            self.spans = vec![Span::default(); circuit.fact_count()].into();
        }
    }

    /// Whether no depth can saturate a lane.
    pub(super) fn fit(&self) -> bool {
        self.facts.len() < usize::from(u16::MAX)
    }

    #[inline(always)]
    pub(super) fn solve(&mut self, isa: impl Isa, circuit: &Circuit, lanes: &Lanes) {
        self.find_candidates(isa, circuit, lanes);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &fact in &self.facts {
                let old = isa.load(&self.rows[fact.index()]);
                let mut depth = old;
                for candidate in &self.candidates[self.spans[fact].range()] {
                    depth = isa.min(depth, self.depth(isa, circuit, candidate));
                }
                self.rows[fact.index()] = isa.store(depth);
                changed |= isa.differ(old, depth);
            }
        }
    }

    /// Fills the lanes in which the fact's supporter costs nothing.
    #[inline(always)]
    pub(super) fn offer(&self, isa: impl Isa, circuit: &Circuit, fact: Fact, best: &mut impl Best) {
        let least = isa.load(&self.rows[fact.index()]);
        for candidate in &self.candidates[self.spans[fact].range()] {
            let lanes = candidate.lanes & isa.equal(self.depth(isa, circuit, candidate), least);
            best.offer(lanes, candidate.achiever);
        }
    }

    #[inline(always)]
    fn find_candidates(&mut self, isa: impl Isa, circuit: &Circuit, lanes: &Lanes) {
        self.candidates.clear();
        for &fact in &self.facts {
            let cost = isa.load(&lanes.rows[fact.index()]);
            let mut shallow = lanes.truth[fact] | isa.equal(cost, isa.load(&Row::SATURATED));
            for term in circuit.options(fact.into()) {
                shallow |= isa.equal(lanes.term(isa, term), cost);
            }
            self.rows[fact.index()] = isa.store(isa.zero_in(shallow));
            let start = self.candidates.len() as u32;
            if shallow != Mask::MAX {
                for &achiever in &circuit.achievers.free_of_fact[fact] {
                    let sum = lanes.sum(isa, &circuit.achievers.preconditions[achiever], 0);
                    let lanes = isa.equal(sum, cost) & !shallow;
                    if lanes != 0 {
                        self.candidates.push(Candidate { achiever, lanes });
                    }
                }
            }
            self.spans[fact] = Span { start, end: self.candidates.len() as u32 };
        }
    }

    #[inline(always)]
    fn depth<I: Isa>(&self, isa: I, circuit: &Circuit, candidate: &Candidate) -> I::Vector {
        let mut deepest = isa.zero_in(candidate.lanes);
        for need in &circuit.achievers.preconditions[candidate.achiever] {
            deepest = isa.max(deepest, isa.load(&self.rows[need.index()]));
        }
        isa.add(deepest, isa.splat(doubled(1)))
    }
}
