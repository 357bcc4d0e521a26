//! Finds supporters of depth 0 from finished costs, for one state or for many at once.
//!
//! A term is *tight* if it equals its node's value. The achievers with the least cost are those
//! reached through tight terms alone, and the walk takes the least of them. It skips a fork whose
//! first achiever is no improvement, and lists the tight terms of a shared node only once.

use rplan_base::IdVec;
use rplan_sas::Fact;

use super::achievers::Achiever;
use super::circuit::{Below, Circuit, Node, Span, Term};

/// A set of lanes.
pub(super) type Mask = u32;

/// The least achiever found so far in each lane.
pub(super) trait Best {
    /// Lowers the given lanes to `achiever`.
    fn offer(&mut self, lanes: Mask, achiever: Achiever);

    /// Those of `lanes` that `achiever` would lower.
    fn improvable(&self, lanes: Mask, achiever: Achiever) -> Mask;
}

/// The node values of up to 32 states.
pub(super) trait Values {
    /// Appends the position of each term that equals an unsaturated `target` in some lanes.
    fn tight_terms(&self, terms: &[Term], target: Node, tight: &mut Vec<(u32, Mask)>);

    /// The lanes in which `weight + facts` equals `target`.
    fn sums_to(&self, facts: &[Fact], weight: u32, target: Fact) -> Mask;
}

pub(super) struct Walk {
    /// For each node, the round in which its tight terms were listed, and where.
    listed: IdVec<Node, (u64, Span)>,
    tight: Vec<(u32, Mask)>,
    round: u64,
}

struct Query<'a, V, B> {
    circuit: &'a Circuit,
    values: &'a V,
    fact: Fact,
    best: &'a mut B,
}

impl Walk {
    pub(super) fn new(nodes: usize) -> Self {
        Self { listed: vec![Default::default(); nodes].into(), tight: Vec::new(), round: 1 }
    }

    /// Call it whenever the values change.
    #[inline]
    pub(super) fn reset(&mut self) {
        self.round += 1;
        self.tight.clear();
    }

    /// Offers the achievers of `fact` that have a cost of their own and give the fact its cost.
    #[inline]
    pub(super) fn find(
        &mut self,
        circuit: &Circuit,
        values: &impl Values,
        fact: Fact,
        best: &mut impl Best,
    ) {
        let mut query = Query { circuit, values, fact, best };
        self.descend(&mut query, fact.into(), circuit.roots[fact], Mask::MAX);
    }

    fn descend<V: Values, B: Best>(
        &mut self,
        query: &mut Query<V, B>,
        node: Node,
        entries: u32,
        lanes: Mask,
    ) {
        let circuit = query.circuit;
        if self.listed[node].0 != self.round {
            let start = self.tight.len() as u32;
            query.values.tight_terms(circuit.options(node), node, &mut self.tight);
            self.listed[node] = (self.round, Span { start, end: self.tight.len() as u32 });
        }
        for index in self.listed[node].1.range() {
            let (position, tight) = self.tight[index];
            let fork = match circuit.entries[(entries + position) as usize].decode() {
                Ok(achiever) => {
                    query.best.offer(lanes & tight, achiever);
                    continue;
                }
                Err(fork) => circuit.forks[fork],
            };
            match (query.best.improvable(lanes & tight, fork.first), fork.below) {
                (0, _) => {}
                (lanes, Below::Options(node, entries)) => self.descend(query, node, entries, lanes),
                (lanes, Below::Rivals(span)) => query.test_rivals(span, lanes),
            }
        }
    }
}

impl<V: Values, B: Best> Query<'_, V, B> {
    fn test_rivals(&mut self, span: Span, mut lanes: Mask) {
        let achievers = &self.circuit.achievers;
        for &rival in &self.circuit.rivals[span.range()] {
            let (needs, weight) =
                (&achievers.preconditions[rival], achievers.sources[rival].weight());
            let won = lanes & self.values.sums_to(needs, weight, self.fact);
            if won != 0 {
                self.best.offer(won, rival);
                lanes &= !won;
                if lanes == 0 {
                    return;
                }
            }
        }
    }
}
