//! Supporters of positive depth: those that cost nothing, or whose cost is saturated.
//!
//! From the fact asked for, a backward pass collects the tight achievers of every such fact that it
//! may depend on. Then depths spread forward through those, least (depth, achiever) first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rplan_base::IdVec;
use rplan_sas::Fact;

use super::Basis;
use crate::relax::achievers::Achiever;
use crate::relax::{CAP, NONE};

pub(super) struct Depths {
    facts: IdVec<Fact, Record>,
    round: u64,
    pending: Vec<Fact>,
    candidates: Vec<Candidate>,
    /// Linked lists of the candidates that wait for a fact: a candidate, and the next link.
    links: Vec<(u32, u32)>,
    ready: BinaryHeap<Reverse<(u32, Achiever, Fact)>>,
}

#[derive(Clone, Copy, Default)]
struct Record {
    /// The record is void in any other round.
    round: u64,
    /// [`NONE`] while it is unknown.
    depth: u32,
    supporter: Achiever,
    first_link: u32,
}

/// A tight achiever of a fact.
struct Candidate {
    achiever: Achiever,
    fact: Fact,
    /// Its preconditions of unknown depth.
    waiting: u32,
    /// The greatest depth among the others.
    deepest: u32,
}

impl Depths {
    pub(super) fn new(facts: usize) -> Self {
        let (pending, candidates, links, ready) = Default::default();
        let facts = vec![Record::default(); facts].into();
        Self { facts, round: 1, pending, candidates, links, ready }
    }

    /// Call it whenever the costs change.
    #[inline]
    pub(super) fn reset(&mut self) {
        self.round += 1;
    }

    /// The supporter of a reachable, false fact that has none of depth 0.
    pub(super) fn supporter(&mut self, basis: &mut Basis, fact: Fact) -> Achiever {
        if self.facts[fact].round != self.round {
            self.candidates.clear();
            self.links.clear();
            self.visit(basis, fact);
            while let Some(fact) = self.pending.pop() {
                self.add_candidates(basis, fact);
            }
            self.spread();
        }
        self.facts[fact].supporter
    }

    /// Returns the fact's depth, or [`NONE`].
    #[inline]
    fn visit(&mut self, basis: &mut Basis, fact: Fact) -> u32 {
        if self.facts[fact].round != self.round {
            let is_shallow = basis.costs.is_true[fact]
                || contenders(basis, fact).is_empty()
                || basis.shallow_supporter(fact).is_some();
            let depth = if is_shallow { 0 } else { NONE };
            self.facts[fact] =
                Record { round: self.round, depth, first_link: NONE, ..Record::default() };
            self.pending.extend((!is_shallow).then_some(fact));
        }
        self.facts[fact].depth
    }

    fn add_candidates(&mut self, basis: &mut Basis, fact: Fact) {
        let (achievers, costs) = (&basis.circuit.achievers, basis.costs);
        for &achiever in contenders(basis, fact) {
            let (needs, weight) =
                (&achievers.preconditions[achiever], achievers.sources[achiever].weight());
            if costs.of_sum(needs, weight) != Some(costs.values[fact.into()]) {
                continue;
            }
            let mut candidate = Candidate { achiever, fact, waiting: 0, deepest: 0 };
            for &need in needs {
                match self.visit(basis, need) {
                    NONE => {
                        let link = self.links.len() as u32;
                        let next = std::mem::replace(&mut self.facts[need].first_link, link);
                        self.links.push((self.candidates.len() as u32, next));
                        candidate.waiting += 1;
                    }
                    depth => candidate.deepest = candidate.deepest.max(depth),
                }
            }
            if candidate.waiting == 0 {
                self.ready.push(Reverse((candidate.deepest + 1, achiever, fact)));
            }
            self.candidates.push(candidate);
        }
    }

    fn spread(&mut self) {
        while let Some(Reverse((depth, supporter, fact))) = self.ready.pop() {
            let record = &mut self.facts[fact];
            if record.depth != NONE {
                continue;
            }
            (record.depth, record.supporter) = (depth, supporter);
            let mut link = record.first_link;
            while let Some(&(candidate, next)) = self.links.get(link as usize) {
                let candidate = &mut self.candidates[candidate as usize];
                candidate.waiting -= 1;
                candidate.deepest = candidate.deepest.max(depth);
                if candidate.waiting == 0 && self.facts[candidate.fact].depth == NONE {
                    let Candidate { deepest, achiever, fact, .. } = *candidate;
                    self.ready.push(Reverse((deepest + 1, achiever, fact)));
                }
                link = next;
            }
        }
    }
}

/// The achievers of `fact` that would have a positive depth if they were tight.
#[inline]
fn contenders<'a>(basis: &Basis<'a>, fact: Fact) -> &'a [Achiever] {
    let achievers = &basis.circuit.achievers;
    match basis.costs.values[fact.into()] {
        CAP => &achievers.of_fact[fact],
        _ => &achievers.free_of_fact[fact],
    }
}
