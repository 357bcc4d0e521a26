//! Finds supporters of depth 0 from finished costs, for `N` states at once.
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

/// The least achiever found in each lane, or [`UNSUPPORTED`]. Signed, as SSE2 compares no other.
pub(super) type Best<const N: usize> = [i32; N];
pub(super) const UNSUPPORTED: i32 = i32::MAX;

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

struct Query<'a, V, const N: usize> {
    circuit: &'a Circuit,
    values: &'a V,
    fact: Fact,
    best: Best<N>,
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

    /// The least achiever of `fact` that has a cost of its own and gives the fact its cost.
    #[inline]
    pub(super) fn find<const N: usize>(
        &mut self,
        circuit: &Circuit,
        values: &impl Values,
        fact: Fact,
    ) -> Best<N> {
        let mut query = Query { circuit, values, fact, best: [UNSUPPORTED; N] };
        self.descend(&mut query, fact.into(), circuit.roots[fact], Mask::MAX);
        query.best
    }

    fn descend<V: Values, const N: usize>(
        &mut self,
        query: &mut Query<V, N>,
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
                    offer(&mut query.best, lanes & tight, achiever);
                    continue;
                }
                Err(fork) => circuit.forks[fork],
            };
            match (lanes & tight & improvable(&query.best, fork.first), fork.below) {
                (0, _) => {}
                (lanes, Below::Options(node, entries)) => self.descend(query, node, entries, lanes),
                (lanes, Below::Rivals(span)) => query.test_rivals(span, lanes),
            }
        }
    }
}

impl<V: Values, const N: usize> Query<'_, V, N> {
    fn test_rivals(&mut self, span: Span, mut lanes: Mask) {
        let achievers = &self.circuit.achievers;
        for &rival in &self.circuit.rivals[span.range()] {
            let (needs, weight) =
                (&achievers.preconditions[rival], achievers.sources[rival].weight());
            let won = lanes & self.values.sums_to(needs, weight, self.fact);
            if won != 0 {
                offer(&mut self.best, won, rival);
                lanes &= !won;
                if lanes == 0 {
                    return;
                }
            }
        }
    }
}

/// Lowers the given lanes to `achiever`.
#[inline]
pub(super) fn offer<const N: usize>(best: &mut Best<N>, lanes: Mask, achiever: Achiever) {
    for (lane, best) in best.iter_mut().enumerate() {
        *best = (*best).min(if lanes & 1 << lane != 0 { achiever.0 as i32 } else { UNSUPPORTED });
    }
}

#[inline]
fn improvable<const N: usize>(best: &Best<N>, achiever: Achiever) -> Mask {
    let bit = |(lane, &best): (usize, &i32)| if best > achiever.0 as i32 { 1 << lane } else { 0 };
    best.iter().enumerate().map(bit).fold(0, |mask, bit| mask | bit)
}
