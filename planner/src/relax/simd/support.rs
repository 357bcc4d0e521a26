//! The supporters of a fact in all lanes, found when the first lane needs them.

use rplan_base::IdVec;
use rplan_sas::Fact;

use super::Lanes;
use super::depths::Depths;
use super::isa::with_isa;
use crate::relax::achievers::Achiever;
use crate::relax::circuit::{Circuit, Span};
use crate::relax::supporters::{Best, Mask, Walk};

pub(super) struct Support {
    pub(super) depths: Depths,
    has_depths: bool,
    walk: Walk,
    /// Each fact's part of `lists`. It is empty until it is found.
    spans: IdVec<Fact, Span>,
    lists: Vec<(Achiever, Mask)>,
    found: Vec<Fact>,
    winners: Winners,
}

/// The least achiever of each lane so far, as achievers with disjoint sets of lanes.
#[derive(Default)]
pub(super) struct Winners {
    list: Vec<(Achiever, Mask)>,
    covered: Mask,
}

impl Support {
    pub(super) fn new(circuit: &Circuit) -> Self {
        let (depths, lists, found, winners) = Default::default();
        let spans = vec![Span::default(); circuit.fact_count()].into();
        let walk = Walk::new(circuit.nodes.len());
        Self { depths, has_depths: false, walk, spans, lists, found, winners }
    }

    /// Call it whenever the values change.
    pub(super) fn reset(&mut self) {
        self.walk.reset();
        self.has_depths = false;
        self.lists.clear();
        self.found.drain(..).for_each(|fact| self.spans[fact] = Span::default());
    }

    /// Supporters with disjoint lanes, which cover those where `fact` is false and unsaturated.
    #[inline]
    pub(super) fn of(
        &mut self,
        circuit: &Circuit,
        lanes: &Lanes,
        fact: Fact,
    ) -> &[(Achiever, Mask)] {
        if self.spans[fact].end == 0 {
            self.found.push(fact);
            self.spans[fact] = match circuit.achievers.of_fact[fact] {
                [only] => Span::appending(&mut self.lists, [(only, Mask::MAX)]),
                _ => self.find(circuit, lanes, fact),
            };
        }
        &self.lists[self.spans[fact].range()]
    }

    fn find(&mut self, circuit: &Circuit, lanes: &Lanes, fact: Fact) -> Span {
        self.winners.covered = 0;
        self.walk.find(circuit, lanes, fact, &mut self.winners);
        if !circuit.achievers.free_of_fact[fact].is_empty() {
            with_isa!(lanes.unit, |isa| {
                if !std::mem::replace(&mut self.has_depths, true) {
                    self.depths.solve(isa, circuit, lanes);
                }
                self.depths.offer(isa, circuit, fact, &mut self.winners);
            });
        }
        Span::appending(&mut self.lists, self.winners.list.drain(..))
    }
}

impl Best for Winners {
    #[inline]
    fn offer(&mut self, mut lanes: Mask, achiever: Achiever) {
        if lanes & self.covered != 0 {
            self.list.retain_mut(|(other, theirs)| {
                match *other <= achiever {
                    true => lanes &= !*theirs,
                    false => *theirs &= !lanes,
                }
                *theirs != 0
            });
        }
        if lanes != 0 {
            self.covered |= lanes;
            self.list.push((achiever, lanes));
        }
    }

    #[inline]
    fn improvable(&self, lanes: Mask, achiever: Achiever) -> Mask {
        if lanes & self.covered == 0 {
            return lanes;
        }
        let better = self.list.iter().filter(|(other, _)| *other < achiever);
        better.fold(lanes, |lanes, (_, theirs)| lanes & !theirs)
    }
}
