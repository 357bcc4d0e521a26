//! Native kernels for the delete relaxation: h^add, best supporters and relaxed plans.
//!
//! An *achiever* is an operator with one of its distinct effect conditions, an axiom, or a derived
//! variable's default, numbered in that order. It costs its own cost plus that of its preconditions,
//! at most [`CAP`]. Its *depth* is 0 if its own cost is positive and the total is below the cap, and
//! otherwise 1 more than that of its deepest precondition. A true fact has cost and depth 0. Any
//! other takes both from its *supporter*, the achiever with the least (cost, depth, number).
//!
//! These values do not depend on the order of computation, so every [`Method`] gives the same ones.
//! All methods compute costs on a factored form of the task, and find supporters afterwards, only
//! for the facts that need one.

mod achievers;
mod builder;
mod circuit;
mod extraction;
mod factoring;
mod grouping;
mod scalar;
mod simd;
mod supporters;
mod tuner;

use rplan_base::{Budget, Stop};
use rplan_sas::{Fact, Op, Task};

use self::circuit::Circuit;
use self::extraction::Extractor;
use self::scalar::Scalar;
pub use self::simd::InstructionSet;
use self::simd::Simd;
use self::tuner::{Choice, Tuner};
use crate::Batch;

/// Where costs saturate.
pub const CAP: u32 = 100_000_000;
/// The cost of an unreachable fact, and the supporter of a fact that has none.
pub const NONE: u32 = u32::MAX;

/// The relaxation of one task.
///
/// Each query takes a state and, if that state is in the latest batch, its position there.
pub struct Kernels {
    circuit: Circuit,
    scope: Scope,
    scalar: Scalar,
    simd: Simd,
    tuner: Tuner,
    extractor: Extractor,
}

/// Runs `$body` with `$solution` bound to the solved relaxation of a state.
macro_rules! with_solution {
    ($kernels:ident, $state:ident, $position:ident, |$solution:ident| $body:expr) => {
        match $kernels.solve($state, $position) {
            Some(lane) => {
                let $solution = &mut $kernels.simd.solution(&$kernels.circuit, lane);
                $body
            }
            None => {
                let $solution = &mut $kernels.scalar.solution(&$kernels.circuit);
                $body
            }
        }
    };
}

impl Kernels {
    /// Compiles the task. It fails only if the budget ends.
    pub fn new(task: &Task, settings: Settings, budget: &Budget) -> Result<Self, Stop> {
        let circuit = factoring::compile(task, settings, budget)?;
        let (set, choices) = match settings.method {
            Method::Scalar => (None, &[Choice::Scalar][..]),
            Method::Incremental => (None, &[Choice::Incremental][..]),
            _ if circuit.nodes.len() > simd::MAX_NODES => (None, &Choice::ALL[..2]),
            Method::Simd(set) => (Some(set), &[Choice::Simd][..]),
            Method::Automatic => (None, &Choice::ALL[..]),
        };
        Ok(Self {
            scalar: Scalar::new(&circuit, settings.scope, budget)?,
            simd: Simd::new(set, settings.scope),
            tuner: Tuner::new(choices),
            extractor: Extractor::new(task),
            scope: settings.scope,
            circuit,
        })
    }

    /// Notes a batch. Its states are computed when they are first asked for.
    #[inline]
    pub fn prepare(&mut self, batch: &Batch<'_>) {
        self.tuner.reconsider();
        self.simd.prepare(batch);
    }

    /// The answer to [`Heuristic::lookahead`](crate::Heuristic::lookahead). It changes over time.
    #[inline]
    pub fn lookahead(&self) -> usize {
        if self.tuner.current() == Choice::Simd { simd::LANES } else { 0 }
    }

    /// The sum of the goals' costs, at most [`CAP`], unless a goal is unreachable.
    pub fn hadd(&mut self, state: &[Fact], position: Option<usize>) -> Option<u32> {
        with_solution!(self, state, position, |solution| {
            self.extractor.hadd(&self.circuit, solution)
        })
    }

    /// The relaxed plan of the best supporters, unless a goal is unreachable.
    pub fn plan(&mut self, state: &[Fact], position: Option<usize>) -> Option<RelaxedPlan<'_>> {
        let (lane, circuit) = (self.solve(state, position), &self.circuit);
        match lane {
            Some(lane) => self.extractor.lane_plan(circuit, &mut self.simd.solution(circuit, lane)),
            None => self.extractor.plan(circuit, &mut self.scalar.solution(circuit)),
        }
    }

    /// The cost and the supporter of every fact.
    ///
    /// # Panics
    ///
    /// If the scope is not [`Scope::AllFacts`].
    pub fn explore(&mut self, state: &[Fact], position: Option<usize>) -> Exploration<'_> {
        assert_eq!(self.scope, Scope::AllFacts, "explore needs the costs of all facts");
        with_solution!(self, state, position, |solution| {
            self.extractor.explore(&self.circuit, solution)
        })
    }

    /// Computes the costs. Returns their SIMD lane, or nothing if the scalar kernel has them.
    #[inline]
    fn solve(&mut self, state: &[Fact], position: Option<usize>) -> Option<usize> {
        if position.is_none_or(|position| !self.simd.has_computed(position)) {
            self.tuner.reconsider();
        }
        self.tuner.count_query();
        if self.tuner.current() == Choice::Simd
            && let Some(position) = position
            && let Some(lane) = self.simd.solve(&self.circuit, position, state, &mut self.scalar)
        {
            return Some(lane);
        }
        match self.tuner.without_batch() {
            Choice::Incremental => self.scalar.repair(&self.circuit, state),
            _ => self.scalar.solve(&self.circuit, state),
        }
        None
    }
}

/// What to compute, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The operators' own costs.
    pub costs: Costs,
    /// The facts whose values are wanted.
    pub scope: Scope,
    /// The kernel.
    pub method: Method,
}

impl Settings {
    /// Settings with [`Method::Automatic`].
    pub fn new(costs: Costs, scope: Scope) -> Self {
        Self { costs, scope, method: Method::Automatic }
    }
}

/// What an operator costs in the relaxation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Costs {
    /// What it costs in the task.
    Real,
    /// 1.
    Unit,
}

/// The facts whose values are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Those that the goals depend on, which is enough for all but [`Kernels::explore`].
    Goals,
    /// All of them.
    AllFacts,
}

/// A way to compute the costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Whichever of the others is fastest, by timing them as the search runs.
    Automatic,
    /// Dijkstra's algorithm from nothing, for each state.
    Scalar,
    /// A repair of the previous state's costs.
    Incremental,
    /// 32 states of a batch at once. An instruction set that the processor lacks means `Portable`.
    Simd(InstructionSet),
}

impl Method {
    /// Every method that this processor can run.
    pub fn available() -> Vec<Self> {
        let simd = InstructionSet::available().map(Self::Simd);
        [Self::Automatic, Self::Scalar, Self::Incremental].into_iter().chain(simd).collect()
    }
}

/// The supporters that the goals need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RelaxedPlan<'a> {
    /// The sum of the operators' own costs.
    pub cost: u64,
    /// The sum of the goals' costs, at most [`CAP`].
    pub hadd: u32,
    /// Each operator once, breadth first from the goals.
    pub ops: &'a [Op],
    /// The cost of each goal.
    pub goal_costs: &'a [u32],
}

/// The values of all facts, indexed by fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exploration<'a> {
    /// Each fact's cost, or [`NONE`].
    pub costs: &'a [u32],
    /// The number of each fact's supporter, or [`NONE`].
    pub supporters: &'a [u32],
}
