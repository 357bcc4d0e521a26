//! The native kernels that stand in for functions of `relax`.

use std::mem::MaybeUninit;
use std::slice;

use rplan_base::{Budget, Stop};
use rplan_dsl::INF;
use rplan_dsl::ir::{Function, IdKind, Program};
use rplan_planner::Batch;
use rplan_planner::relax::{self, Costs, Kernels, Scope, Settings};
use rplan_sas::{Fact, Task};

use super::arena::Arena;
use super::{Context, RawVec};
use crate::compiled::Code;

/// A function of `relax` that has a native form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kernel {
    output: Output,
    pub(crate) has_unit_costs: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Output {
    Hadd,
    Plan,
    Exploration,
}

/// The kernels that a program reaches: for real costs, and for unit costs.
#[derive(Default)]
pub(crate) struct KernelSet([Option<(Settings, Box<Kernels>)>; 2]);

/// `relax::Plan`.
#[repr(C)]
struct Plan {
    exists: bool,
    cost: i64,
    hadd: i64,
    ops: RawVec,
    goal_costs: RawVec,
}

const NO_PLAN: Plan =
    Plan { exists: false, cost: INF, hadd: INF, ops: RawVec::EMPTY, goal_costs: RawVec::EMPTY };

/// `relax::Exploration`.
#[repr(C)]
struct Exploration {
    cost: *mut u8,
    supporter: *mut u8,
}

impl Kernel {
    /// The kernel that equals a function, if one does.
    pub(crate) fn of(program: &Program, function: &Function) -> Option<Self> {
        if program.modules[function.module].name != "relax" || function.owner.is_some() {
            return None;
        }
        let unit_name = function.name.strip_prefix("unit_");
        let output = match unit_name.unwrap_or(&function.name) {
            "hadd" => Output::Hadd,
            "plan" => Output::Plan,
            "explore" => Output::Exploration,
            _ => return None,
        };
        Some(Self { output, has_unit_costs: unit_name.is_some() })
    }

    pub(crate) fn is_plan(self) -> bool {
        self.output == Output::Plan
    }

    /// The host function. It takes the context, `has_unit_costs`, a state's facts and the address
    /// of the result. A plan that `is_for_hadd` is extracted only if operators are preferred.
    pub(crate) fn address(self, is_for_hadd: bool) -> *const () {
        match self.output {
            Output::Hadd => hadd as _,
            Output::Plan if is_for_hadd => plan_for_hadd as _,
            Output::Plan => plan as _,
            Output::Exploration => explore as _,
        }
    }
}

impl KernelSet {
    /// Builds those that `spare`, which is of the same task, does not have.
    pub(crate) fn new(
        code: &Code,
        task: &Task,
        budget: &Budget,
        mut spare: Self,
    ) -> Result<Self, Stop> {
        let mut build = |costs, has_unit_costs: bool| {
            let reaches = |output| code.kernels.contains(&Kernel { output, has_unit_costs });
            let scope = match reaches(Output::Exploration) {
                true => Scope::AllFacts,
                false if reaches(Output::Hadd) || reaches(Output::Plan) => Scope::Goals,
                false => return None,
            };
            let mut settings = Settings::new(costs, scope);
            settings.method = code.options.kernels?;
            let kept =
                spare.0[usize::from(has_unit_costs)].take().filter(|kept| kept.0 == settings);
            Some(kept.map_or_else(
                || Ok((settings, Box::new(Kernels::new(task, settings, budget)?))),
                Ok::<_, Stop>,
            ))
        };
        Ok(Self([build(Costs::Real, false).transpose()?, build(Costs::Unit, true).transpose()?]))
    }

    pub(crate) fn prepare(&mut self, batch: &Batch<'_>) {
        self.0.iter_mut().flatten().for_each(|(_, kernels)| kernels.prepare(batch));
    }

    pub(crate) fn lookahead(&self) -> usize {
        self.0.iter().flatten().map(|(_, kernels)| kernels.lookahead()).max().unwrap_or(0)
    }
}

/// What a kernel's host function works with.
struct Call<'a> {
    kernels: &'a mut Kernels,
    state: &'a [Fact],
    position: Option<usize>,
    arena: &'a mut Arena,
}

impl<'a> Call<'a> {
    /// # Safety
    /// `facts` is the table of a state.
    unsafe fn new(context: &'a mut Context<'_>, unit: usize, facts: *const Fact) -> Self {
        let state = match context.task.counts[IdKind::Var as usize] as usize {
            0 => &[],
            // SAFETY: a state has a fact for each variable.
            len => unsafe { slice::from_raw_parts(facts, len) },
        };
        Self {
            kernels: &mut context.kernels.0[unit]
                .as_mut()
                .expect("set-up builds what the code reaches")
                .1,
            state,
            // Any state that the program made lies in the arena.
            position: context.position.filter(|_| facts == context.state),
            arena: &mut context.heap.arena,
        }
    }
}

unsafe extern "C" fn hadd(
    context: &mut Context<'_>,
    unit: usize,
    facts: *const Fact,
    result: &mut MaybeUninit<i64>,
) {
    // SAFETY: the code passes a state.
    let call = unsafe { Call::new(context, unit, facts) };
    result.write(call.kernels.hadd(call.state, call.position).map_or(INF, i64::from));
    context.finish(Ok(()));
}

unsafe extern "C" fn plan(
    context: &mut Context<'_>,
    unit: usize,
    facts: *const Fact,
    result: &mut MaybeUninit<Plan>,
) {
    // SAFETY: the code passes a state.
    let Call { kernels, state, position, arena } = unsafe { Call::new(context, unit, facts) };
    let mut convert = || {
        let Some(plan) = kernels.plan(state, position) else { return Ok(NO_PLAN) };
        Ok(Plan {
            exists: true,
            cost: plan.cost as i64,
            hadd: plan.hadd.into(),
            ops: collect(arena, plan.ops, |op| op)?,
            goal_costs: collect(arena, plan.goal_costs, i64::from)?,
        })
    };
    let converted = convert().map(|plan| result.write(plan));
    context.finish(converted);
}

unsafe extern "C" fn plan_for_hadd(
    context: &mut Context<'_>,
    unit: usize,
    facts: *const Fact,
    result: &mut MaybeUninit<Plan>,
) {
    let mut sum = MaybeUninit::uninit();
    // SAFETY: the code passes a state, and `hadd` always writes its result.
    let sum = unsafe {
        if context.wants_preferred {
            return plan(context, unit, facts, result);
        }
        hadd(context, unit, facts, &mut sum);
        sum.assume_init()
    };
    result.write(Plan { exists: sum != INF, hadd: sum, ..NO_PLAN });
}

unsafe extern "C" fn explore(
    context: &mut Context<'_>,
    unit: usize,
    facts: *const Fact,
    result: &mut MaybeUninit<Exploration>,
) {
    // SAFETY: the code passes a state.
    let Call { kernels, state, position, arena } = unsafe { Call::new(context, unit, facts) };
    let found = kernels.explore(state, position);
    let mut table = |values, missing| {
        let widen = |value| if value == relax::NONE { missing } else { i64::from(value) };
        collect(arena, values, widen).map(|vec| vec.items)
    };
    let converted = table(found.costs, INF).and_then(|cost| {
        Ok(result.write(Exploration { cost, supporter: table(found.supporters, -1)? }))
    });
    context.finish(converted);
}

/// A vector of the converted values, which the program will own.
fn collect<A: Copy, B>(
    arena: &mut Arena,
    values: &[A],
    convert: impl Fn(A) -> B,
) -> Result<RawVec, Stop> {
    let items = arena.allocate(values.len() * size_of::<B>())?;
    for (index, &value) in values.iter().enumerate() {
        // SAFETY: the block has room for every value, and is aligned for any leaf.
        unsafe { items.cast::<B>().add(index).write(convert(value)) };
    }
    Ok(RawVec::full(items, values.len() as u32))
}
