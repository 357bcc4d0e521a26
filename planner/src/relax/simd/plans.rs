//! Extracts the relaxed plans of all lanes in one pass.
//!
//! The queue holds facts with the lanes that need them. The entries that include a lane are exactly
//! that lane's own queue, in order. Similar states share most entries, so the pass costs little more
//! than one plan, and each lane then picks its operators out of the joint list.

use rplan_base::{Id, IdVec};
use rplan_sas::{Fact, Op};

use super::isa::{Isa, with_isa};
use super::support::Support;
use super::{LANES, Lanes};
use crate::relax::circuit::Circuit;
use crate::relax::supporters::Mask;

pub(super) struct Plans {
    /// The lanes in which each fact has entered the queue.
    queued: IdVec<Fact, Mask>,
    /// The lanes whose plan has each operator.
    used: Vec<Mask>,
    queue: Vec<(Fact, Mask)>,
    /// The joint list. `masks` is padded to whole blocks of [`LANES`].
    ops: Vec<Op>,
    costs: Vec<u32>,
    masks: Vec<Mask>,
}

impl Plans {
    pub(super) fn new(circuit: &Circuit) -> Self {
        let (queue, ops, costs, masks) = Default::default();
        let (queued, used) = (vec![0; circuit.fact_count()].into(), vec![0; circuit.operators]);
        Self { queued, used, queue, ops, costs, masks }
    }

    /// Extracts the plans of the `wanted` lanes, in which all goals must be reachable.
    pub(super) fn extract(
        &mut self,
        circuit: &Circuit,
        lanes: &Lanes,
        support: &mut Support,
        wanted: Mask,
    ) {
        self.queue.drain(..).for_each(|(fact, _)| self.queued[fact] = 0);
        self.ops.drain(..).for_each(|op| self.used[op.index()] = 0);
        self.costs.clear();
        self.masks.clear();
        self.enqueue(&circuit.goals, wanted, lanes);
        let mut taken = 0;
        while let Some(&(fact, needing)) = self.queue.get(taken) {
            taken += 1;
            for &(achiever, supported) in support.of(circuit, lanes, fact) {
                let mask = needing & supported;
                if mask == 0 {
                    continue;
                }
                let source = circuit.achievers.sources[achiever];
                if let Some(used) = self.used.get_mut(source.op.index())
                    && mask & !*used != 0
                {
                    self.ops.push(source.op);
                    self.costs.push(source.cost);
                    self.masks.push(mask & !*used);
                    *used |= mask;
                }
                self.enqueue(&circuit.achievers.preconditions[achiever], mask, lanes);
            }
        }
        self.masks.resize(self.masks.len().next_multiple_of(LANES), 0);
    }

    #[inline]
    fn enqueue(&mut self, facts: &[Fact], mask: Mask, lanes: &Lanes) {
        for &fact in facts {
            let new = mask & !(self.queued[fact] | lanes.truth[fact]);
            if new != 0 {
                self.queued[fact] |= new;
                self.queue.push((fact, new));
            }
        }
    }

    /// Writes one lane's operators to the start of `plan`. Returns their number and their cost.
    pub(super) fn pick(&self, lanes: &Lanes, lane: usize, plan: &mut [Op]) -> (usize, u64) {
        let (ops, costs) = (&self.ops[..], &self.costs[..self.ops.len()]);
        with_isa!(lanes.unit, |isa| {
            let (mut length, mut cost) = (0, 0);
            for (block, masks) in self.masks.as_chunks().0.iter().enumerate() {
                let mut members = isa.column(masks, lane);
                while members != 0 {
                    let index = block * LANES + members.trailing_zeros() as usize;
                    members &= members - 1;
                    plan[length] = ops[index];
                    cost += u64::from(costs[index]);
                    length += 1;
                }
            }
            (length, cost)
        })
    }
}
