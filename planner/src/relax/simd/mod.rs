//! Node values for 32 states of a batch at once, one in each 16-bit lane.
//!
//! Sums saturate, so every value below the lane's maximum is exact. Where a saturated value matters
//! and could be a large cost instead of an unreachable fact, the state goes to a scalar kernel.

mod depths;
mod isa;
mod plans;
mod schedule;
mod support;

use rplan_base::{Id, IdVec};
use rplan_sas::{Fact, Op};

pub use self::isa::InstructionSet;
use self::isa::{Isa, Row, Unit, doubled, with_isa};
use self::plans::Plans;
use self::schedule::Schedule;
use self::support::Support;
use super::achievers::Achiever;
use super::circuit::{Circuit, Node, Term};
use super::extraction::Solution;
use super::scalar::Scalar;
use super::supporters::{Mask, Values};
use super::{NONE, Scope};
use crate::Batch;

pub(super) const LANES: usize = 32;
/// With more nodes, the lanes would take over 128 MiB and miss every cache.
pub(super) const MAX_NODES: usize = 1 << 21;

/// The schedule is made afresh after this many times its size in work.
const PASSES_PER_SCHEDULE: usize = 600;

pub(super) struct Simd {
    unit: Unit,
    scope: Scope,
    batch: OwnedBatch,
    /// Which 32 states of the batch the lanes hold.
    chunk: Option<usize>,
    /// Allocated at the first use.
    engine: Option<Box<Engine>>,
}

#[derive(Default)]
struct OwnedBatch {
    parent: Vec<Fact>,
    changes: Vec<Fact>,
    starts: Vec<u32>,
}

struct Engine {
    lanes: Lanes,
    /// The lanes whose values answer every query.
    exact: Mask,
    /// The lanes in which no goal is saturated.
    solvable: Mask,
    schedule: Schedule,
    /// The terms left to compute before the schedule is made afresh.
    credit: usize,
    greatest_weight: u32,
    support: Support,
    plans: Plans,
    has_plans: bool,
}

struct Lanes {
    unit: Unit,
    rows: Vec<Row>,
    /// The lanes in which each fact is true.
    truth: IdVec<Fact, Mask>,
    /// The facts that are true in some lane, and perhaps others.
    true_facts: Vec<Fact>,
}

impl Simd {
    /// With no instruction set given, it takes the widest.
    pub(super) fn new(set: Option<InstructionSet>, scope: Scope) -> Self {
        let set = set.or(InstructionSet::available().last()).unwrap_or(InstructionSet::Portable);
        Self {
            unit: Unit::new(set),
            scope,
            batch: OwnedBatch::default(),
            chunk: None,
            engine: None,
        }
    }

    pub(super) fn prepare(&mut self, batch: &Batch<'_>) {
        self.chunk = None;
        batch.parent.clone_into(&mut self.batch.parent);
        batch.changes.clone_into(&mut self.batch.changes);
        batch.starts.clone_into(&mut self.batch.starts);
    }

    #[inline]
    pub(super) fn has_computed(&self, position: usize) -> bool {
        self.chunk == Some(position / LANES)
    }

    /// The lane that has the exact values of `state`, which is at `position`, if there is one.
    #[inline]
    pub(super) fn solve(
        &mut self,
        circuit: &Circuit,
        position: usize,
        state: &[Fact],
        scalar: &mut Scalar,
    ) -> Option<usize> {
        self.batch.starts.get(position + 1)?;
        let engine = self.engine.get_or_insert_with(|| Engine::new(circuit, self.unit));
        let (chunk, lane) = (position / LANES, position % LANES);
        if self.chunk.replace(chunk) != Some(chunk) {
            if engine.credit == 0 {
                engine.reschedule(circuit, &scalar.heights(circuit, state));
            }
            engine.lanes.set_truth(circuit, &self.batch, chunk);
            engine.solve(circuit, self.scope);
        }
        (engine.exact >> lane & 1 == 1).then_some(lane)
    }

    /// The values in a lane that [`solve`](Self::solve) returned.
    #[inline]
    pub(super) fn solution<'a>(&'a mut self, circuit: &'a Circuit, lane: usize) -> View<'a> {
        let engine = self.engine.as_mut().expect("a lane comes from the engine");
        View { circuit, engine, lane: lane % LANES }
    }
}

impl Engine {
    fn new(circuit: &Circuit, unit: Unit) -> Box<Self> {
        let (nodes, facts) = (circuit.nodes.len(), circuit.fact_count());
        let (rows, truth) = (vec![Row::SATURATED; nodes], vec![0; facts].into());
        Box::new(Self {
            lanes: Lanes { unit, rows, truth, true_facts: Vec::new() },
            exact: 0,
            solvable: 0,
            schedule: Schedule::default(),
            credit: 0,
            greatest_weight: circuit.terms.iter().map(|term| term.weight).max().unwrap_or(0),
            support: Support::new(circuit),
            plans: Plans::new(circuit),
            has_plans: false,
        })
    }

    fn reschedule(&mut self, circuit: &Circuit, heights: &IdVec<Node, u32>) {
        self.schedule = Schedule::new(circuit, heights);
        self.support.depths.set_order(circuit, self.schedule.order());
        self.credit = PASSES_PER_SCHEDULE * self.schedule.size().max(1);
    }

    fn solve(&mut self, circuit: &Circuit, scope: Scope) {
        self.support.reset();
        self.has_plans = false;
        self.exact = with_isa!(self.lanes.unit, |isa| {
            self.lanes.start(isa, circuit);
            let work = self.schedule.run(isa, &mut self.lanes.rows);
            self.credit = work.map_or(0, |work| self.credit.saturating_sub(work));
            if work.is_some() && self.support.depths.fit() {
                self.exact_lanes(isa, circuit, scope)
            } else {
                0
            }
        });
    }

    #[inline(always)]
    fn exact_lanes(&mut self, isa: impl Isa, circuit: &Circuit, scope: Scope) -> Mask {
        let (rows, saturated) = (&self.lanes.rows, isa.load(&Row::SATURATED));
        let mut costliest = isa.load(&Row::ZERO);
        for goal in &circuit.goals {
            costliest = isa.max(costliest, isa.load(&rows[goal.index()]));
        }
        self.solvable = !isa.equal(costliest, saturated);
        let doubtful = if scope == Scope::Goals { !self.solvable } else { Mask::MAX };
        if doubtful == 0 {
            return Mask::MAX;
        }
        // If no two unsaturated values and a weight can saturate, saturated means unreachable.
        let mut greatest = isa.load(&Row::ZERO);
        for row in rows {
            let value = isa.load(row);
            greatest = isa.max(greatest, isa.min(value, isa.zero_in(isa.equal(value, saturated))));
        }
        let bound = isa.add(isa.add(greatest, greatest), isa.splat(doubled(self.greatest_weight)));
        !(doubtful & isa.equal(bound, saturated))
    }
}

impl Lanes {
    /// Lanes beyond the batch repeat the chunk's first state, which adds no work.
    fn set_truth(&mut self, circuit: &Circuit, batch: &OwnedBatch, chunk: usize) {
        self.true_facts.iter().for_each(|&fact| self.truth[fact] = 0);
        self.true_facts.clone_from(&batch.parent);
        batch.parent.iter().for_each(|&fact| self.truth[fact] = Mask::MAX);
        let members = batch.starts[chunk * LANES..].windows(2).take(LANES);
        let spare = Mask::MAX.checked_shl(members.len() as u32).unwrap_or(0);
        for (lane, ends) in members.enumerate() {
            let lanes = if lane == 0 { 1 | spare } else { 1 << lane };
            for &fact in &batch.changes[ends[0] as usize..ends[1] as usize] {
                self.truth[batch.parent[circuit.owners[fact.index()].index()]] &= !lanes;
                self.truth[fact] |= lanes;
                self.true_facts.push(fact);
            }
        }
    }

    #[inline(always)]
    fn start(&mut self, isa: impl Isa, circuit: &Circuit) {
        self.rows.fill(Row::SATURATED);
        self.rows[circuit.zero.index()] = Row::ZERO;
        for &fact in &self.true_facts {
            self.rows[fact.index()] = isa.store(isa.zero_in(self.truth[fact]));
        }
    }

    #[inline(always)]
    fn term<I: Isa>(&self, isa: I, term: &Term) -> I::Vector {
        let sum = isa.add(isa.load(&self.rows[term.left.index()]), isa.splat(doubled(term.weight)));
        isa.add(sum, isa.load(&self.rows[term.right.index()]))
    }

    #[inline(always)]
    fn sum<I: Isa>(&self, isa: I, facts: &[Fact], weight: u32) -> I::Vector {
        let mut sum = isa.splat(doubled(weight));
        for fact in facts {
            sum = isa.add(sum, isa.load(&self.rows[fact.index()]));
        }
        sum
    }
}

impl Values for Lanes {
    #[inline]
    fn tight_terms(&self, terms: &[Term], target: Node, tight: &mut Vec<(u32, Mask)>) {
        with_isa!(self.unit, |isa| {
            let value = isa.load(&self.rows[target.index()]);
            let finite = !isa.equal(value, isa.load(&Row::SATURATED));
            for (position, term) in terms.iter().enumerate() {
                let lanes = finite & isa.equal(self.term(isa, term), value);
                if lanes != 0 {
                    tight.push((position as u32, lanes));
                }
            }
        })
    }

    #[inline]
    fn sums_to(&self, facts: &[Fact], weight: u32, target: Fact) -> Mask {
        with_isa!(self.unit, |isa| {
            isa.equal(self.sum(isa, facts, weight), isa.load(&self.rows[target.index()]))
        })
    }
}

pub(super) struct View<'a> {
    circuit: &'a Circuit,
    engine: &'a mut Engine,
    lane: usize,
}

impl View<'_> {
    /// Writes the relaxed plan, which must exist, to the start of `ops`. Returns its length and cost.
    #[inline]
    pub(super) fn plan(&mut self, ops: &mut [Op]) -> (usize, u64) {
        let Engine { lanes, support, plans, has_plans, exact, solvable, .. } = &mut *self.engine;
        if !std::mem::replace(has_plans, true) {
            plans.extract(self.circuit, lanes, support, *exact & *solvable);
        }
        plans.pick(lanes, self.lane, ops)
    }
}

impl Solution for View<'_> {
    #[inline]
    fn cost(&self, fact: Fact) -> u32 {
        let value = self.engine.lanes.rows[fact.index()].0[self.lane % LANES];
        if value == u16::MAX { NONE } else { value.into() }
    }

    #[inline]
    fn is_true(&self, fact: Fact) -> bool {
        self.engine.lanes.truth[fact] >> self.lane & 1 == 1
    }

    #[inline]
    fn supporter(&mut self, fact: Fact) -> Achiever {
        let supporters = self.engine.support.of(self.circuit, &self.engine.lanes, fact);
        let found = supporters.iter().find(|(_, lanes)| lanes >> self.lane & 1 == 1);
        found.expect("a reachable, false fact has a supporter").0
    }
}
