//! Reads the answers off a solved relaxation.

use rplan_base::{Id, IdVec};
use rplan_sas::{Fact, Op, Task};

use super::achievers::Achiever;
use super::circuit::Circuit;
use super::{CAP, Exploration, NONE, RelaxedPlan, simd};

/// The relaxation of one state.
pub(super) trait Solution {
    /// [`NONE`] if the fact is unreachable.
    fn cost(&self, fact: Fact) -> u32;

    fn is_true(&self, fact: Fact) -> bool;

    /// The supporter of a reachable fact that is false.
    fn supporter(&mut self, fact: Fact) -> Achiever;
}

pub(super) struct Extractor {
    /// Marks equal to it belong to the plan being extracted.
    stamp: u32,
    fact_marks: IdVec<Fact, u32>,
    /// The last one is for achievers that are no operator's.
    op_marks: Vec<u32>,
    /// It has room for every fact and one more, so that it can be filled without branches.
    queue: Vec<Fact>,
    ops: Vec<Op>,
    goal_costs: Vec<u32>,
    costs: Vec<u32>,
    supporters: Vec<u32>,
}

impl Extractor {
    pub(super) fn new(task: &Task) -> Self {
        let facts = task.variables.fact_count();
        Self {
            stamp: 0,
            fact_marks: vec![0; facts].into(),
            op_marks: vec![0; task.operators.len() + 1],
            queue: vec![Fact(0); facts + 1],
            ops: vec![Op(0); facts + 1],
            goal_costs: vec![0; task.goal.len()],
            costs: Vec::new(),
            supporters: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn hadd(&mut self, circuit: &Circuit, solution: &impl Solution) -> Option<u32> {
        let (mut sum, mut greatest) = (0u64, 0);
        for (cost, &goal) in self.goal_costs.iter_mut().zip(&circuit.goals) {
            *cost = solution.cost(goal);
            sum += u64::from(*cost);
            greatest = greatest.max(*cost);
        }
        (greatest != NONE).then_some(sum.min(CAP.into()) as u32)
    }

    pub(super) fn plan(
        &mut self,
        circuit: &Circuit,
        solution: &mut impl Solution,
    ) -> Option<RelaxedPlan<'_>> {
        let hadd = self.hadd(circuit, solution)?;
        let stamp = self.next_stamp();
        let Self { fact_marks, op_marks, queue, ops, .. } = self;
        let no_op = op_marks.len() - 1;
        op_marks[no_op] = stamp;
        let (mut needs, mut taken, mut queued) = (&circuit.goals[..], 0, 0);
        let (mut length, mut cost) = (0, 0);
        loop {
            for &fact in needs {
                let is_new = std::mem::replace(&mut fact_marks[fact], stamp) != stamp;
                queue[queued] = fact;
                queued += usize::from(is_new & !solution.is_true(fact));
            }
            if taken == queued {
                break;
            }
            let achiever = solution.supporter(queue[taken]);
            taken += 1;
            let source = circuit.achievers.sources[achiever];
            let is_new =
                std::mem::replace(&mut op_marks[source.op.index().min(no_op)], stamp) != stamp;
            ops[length] = source.op;
            length += usize::from(is_new);
            cost += u64::from(is_new) * u64::from(source.cost);
            needs = &circuit.achievers.preconditions[achiever];
        }
        Some(RelaxedPlan { cost, hadd, ops: &self.ops[..length], goal_costs: &self.goal_costs })
    }

    /// Like [`plan`](Self::plan), from the plans of all lanes.
    #[inline]
    pub(super) fn lane_plan(
        &mut self,
        circuit: &Circuit,
        lane: &mut simd::View,
    ) -> Option<RelaxedPlan<'_>> {
        let hadd = self.hadd(circuit, lane)?;
        let (length, cost) = lane.plan(&mut self.ops);
        Some(RelaxedPlan { cost, hadd, ops: &self.ops[..length], goal_costs: &self.goal_costs })
    }

    pub(super) fn explore(
        &mut self,
        circuit: &Circuit,
        solution: &mut impl Solution,
    ) -> Exploration<'_> {
        self.costs.clear();
        self.supporters.clear();
        for fact in (0..circuit.fact_count()).map(Fact::new) {
            let cost = solution.cost(fact);
            let is_supported = cost != NONE && !solution.is_true(fact);
            self.costs.push(cost);
            self.supporters.push(if is_supported { solution.supporter(fact).0 } else { NONE });
        }
        Exploration { costs: &self.costs, supporters: &self.supporters }
    }

    fn next_stamp(&mut self) -> u32 {
        if self.stamp == u32::MAX {
            self.fact_marks.as_mut_slice().fill(0);
            self.op_marks.fill(0);
            self.stamp = 0;
        }
        self.stamp += 1;
        self.stamp
    }
}
