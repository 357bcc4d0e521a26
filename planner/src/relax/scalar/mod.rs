//! Node values for one state: by Dijkstra's algorithm, or by repairing those of the last state.

mod depths;
mod queue;
mod repair;

use rplan_base::{Budget, Id, IdVec, Jagged, Stop};
use rplan_sas::Fact;

use self::depths::Depths;
use self::queue::Queue;
use self::repair::Repair;
use super::achievers::Achiever;
use super::circuit::{Circuit, Node, Term};
use super::extraction::Solution;
use super::supporters::{Best, Mask, Values, Walk};
use super::{CAP, NONE, Scope};

/// Above every sum of finite values, and small enough that no sum overflows.
const INFINITE: u32 = 1 << 29;

pub(super) struct Scalar {
    costs: Costs,
    uses: Jagged<Node, Use>,
    queue: Queue,
    scope: Scope,
    /// The state that the costs belong to. It is empty at first.
    state: Vec<Fact>,
    /// Whether the costs are the whole fixpoint, and have their reasons.
    is_repairable: bool,
    repair: Repair,
    walk: Walk,
    depths: Depths,
}

struct Costs {
    values: IdVec<Node, u32>,
    is_true: IdVec<Fact, bool>,
}

/// A term of `target`, seen from one operand.
#[derive(Clone, Copy, Default)]
struct Use {
    other: Node,
    target: Node,
    weight: u32,
}

impl Scalar {
    pub(super) fn new(circuit: &Circuit, scope: Scope, budget: &Budget) -> Result<Self, Stop> {
        let (nodes, facts, zero) = (circuit.nodes.len(), circuit.fact_count(), circuit.zero);
        budget.check()?;
        let terms = (0..nodes).map(Node::new).flat_map(|target| {
            circuit.rules(target).iter().flat_map(move |&Term { left, right, weight }| {
                let sides = [(left, right), (right, left)].into_iter();
                let live = sides.filter(move |&(operand, other)| operand != zero || other == zero);
                live.map(move |(operand, other)| (operand, Use { other, target, weight }))
            })
        });
        let uses = Jagged::grouped(nodes, terms);
        budget.check()?;
        Ok(Self {
            costs: Costs {
                values: vec![INFINITE; nodes].into(),
                is_true: vec![false; facts].into(),
            },
            repair: Repair::new(&uses),
            uses,
            queue: Queue::new(),
            scope,
            state: Vec::new(),
            is_repairable: false,
            walk: Walk::new(nodes),
            depths: Depths::new(facts),
        })
    }

    /// Computes the costs from nothing, and stops once no goal can tell the difference.
    pub(super) fn solve(&mut self, circuit: &Circuit, state: &[Fact]) {
        if self.state == state && !state.is_empty() {
            return;
        }
        self.restart(circuit, state);
        let mut goals = &circuit.goals[..];
        while let Some(cost) = self.settle_cheapest(|_, _| {}) {
            while let [goal, rest @ ..] = goals
                && self.costs.values[(*goal).into()] <= cost
            {
                goals = rest;
            }
            if goals.is_empty() && self.scope == Scope::Goals {
                return self.queue.clear();
            }
        }
    }

    /// For each node, the height of its cheapest derivation from `state`, or [`NONE`].
    pub(super) fn heights(&mut self, circuit: &Circuit, state: &[Fact]) -> IdVec<Node, u32> {
        self.restart(circuit, state);
        let start = |&value: &u32| if value == 0 { 0 } else { NONE };
        let mut heights: IdVec<Node, u32> = self.costs.values.iter().map(start).collect();
        let mut note = |node, [a, b]: [Node; 2]| heights[node] = 1 + heights[a].max(heights[b]);
        while self.settle_cheapest(&mut note).is_some() {}
        heights
    }

    pub(super) fn solution<'a>(&'a mut self, circuit: &'a Circuit) -> impl Solution {
        let Self { costs, walk, depths, .. } = self;
        View { basis: Basis { circuit, costs, walk }, depths }
    }

    /// Queues the true facts, with every other value infinite.
    fn restart(&mut self, circuit: &Circuit, state: &[Fact]) {
        let Costs { values, is_true } = &mut self.costs;
        self.state.iter().for_each(|&fact| is_true[fact] = false);
        state.iter().for_each(|&fact| is_true[fact] = true);
        state.clone_into(&mut self.state);
        values.as_mut_slice().fill(INFINITE);
        for node in state.iter().map(|&fact| fact.into()).chain([circuit.zero]) {
            values[node] = 0;
            self.queue.push(0, node);
        }
        self.is_repairable = false;
        self.forget_supporters();
    }

    fn forget_supporters(&mut self) {
        self.walk.reset();
        self.depths.reset();
    }

    /// Propagates from all queued nodes of the least cost, and returns that cost.
    #[inline]
    fn settle_cheapest(&mut self, mut on_lowered: impl FnMut(Node, [Node; 2])) -> Option<u32> {
        let (cost, values) = (self.queue.least()?, self.costs.values.as_mut_slice());
        let (starts, uses) = (self.uses.starts(), self.uses.items());
        while let Some(node) = self.queue.pop(cost) {
            if values[node.index()] != cost {
                continue;
            }
            let range = starts[node.index()] as usize..starts[node.index() + 1] as usize;
            for &Use { other, target, weight } in &uses[range] {
                let sum = cost + weight + values[other.index()];
                if sum < values[target.index()] {
                    values[target.index()] = sum.min(CAP);
                    self.queue.push(sum.min(CAP), target);
                    on_lowered(target, [node, other]);
                }
            }
        }
        Some(cost)
    }
}

impl Costs {
    /// At least [`INFINITE`] if an operand is unreachable. It is not capped.
    #[inline]
    fn of_term(&self, term: &Term) -> u32 {
        self.values[term.left] + self.values[term.right] + term.weight
    }

    /// The capped cost of an achiever, unless it is unreachable.
    #[inline]
    fn of_sum(&self, facts: &[Fact], weight: u32) -> Option<u32> {
        facts.iter().try_fold(weight, |sum, &fact| {
            let value = self.values[fact.into()];
            (value != INFINITE).then_some((sum + value).min(CAP))
        })
    }
}

impl Values for Costs {
    #[inline]
    fn tight_terms(&self, terms: &[Term], target: Node, tight: &mut Vec<(u32, Mask)>) {
        let value = self.values[target];
        if value < CAP {
            for (position, term) in terms.iter().enumerate() {
                if self.of_term(term) == value {
                    tight.push((position as u32, 1));
                }
            }
        }
    }

    #[inline]
    fn sums_to(&self, facts: &[Fact], weight: u32, target: Fact) -> Mask {
        (self.of_sum(facts, weight) == Some(self.values[target.into()])).into()
    }
}

struct View<'a> {
    basis: Basis<'a>,
    depths: &'a mut Depths,
}

/// The costs, and the supporters of depth 0.
struct Basis<'a> {
    circuit: &'a Circuit,
    costs: &'a Costs,
    walk: &'a mut Walk,
}

impl Basis<'_> {
    #[inline]
    fn shallow_supporter(&mut self, fact: Fact) -> Option<Achiever> {
        let mut best = Achiever(NONE);
        self.walk.find(self.circuit, self.costs, fact, &mut best);
        (best.0 != NONE).then_some(best)
    }
}

/// With one lane, a walk gets only to where that lane is tight.
impl Best for Achiever {
    #[inline]
    fn offer(&mut self, _: Mask, achiever: Achiever) {
        *self = achiever.min(*self);
    }

    #[inline]
    fn improvable(&self, _: Mask, achiever: Achiever) -> Mask {
        (achiever < *self).into()
    }
}

impl Solution for View<'_> {
    #[inline]
    fn cost(&self, fact: Fact) -> u32 {
        let value = self.basis.costs.values[fact.into()];
        if value == INFINITE { NONE } else { value }
    }

    #[inline]
    fn is_true(&self, fact: Fact) -> bool {
        self.basis.costs.is_true[fact]
    }

    #[inline]
    fn supporter(&mut self, fact: Fact) -> Achiever {
        if let [only] = self.basis.circuit.achievers.of_fact[fact] {
            return only;
        }
        let shallow = self.basis.shallow_supporter(fact);
        shallow.unwrap_or_else(|| self.depths.supporter(&mut self.basis, fact))
    }
}
