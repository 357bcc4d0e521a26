//! The task as generated code reads it: pointers into its flat arrays.

use rplan_base::{Id, Jagged};
use rplan_sas::{Fact, Task, Var};

#[repr(C)]
pub(crate) struct TaskView {
    /// The number of ids, by `IdKind`.
    pub(crate) counts: [u32; 4],
    pub(crate) goals: *const Fact,
    pub(crate) goal_count: u32,
    /// Each variable's first fact, and after those the number of facts.
    pub(crate) fact_starts: *const u32,
    pub(crate) owners: *const Var,
    pub(crate) defaults: *const Fact,
    pub(crate) layers: *const i64,
    pub(crate) costs: *const u32,
    pub(crate) preconditions: Rows,
    pub(crate) effects: Rows,
    /// By effect, counted through all operators.
    pub(crate) conditions: Rows,
    /// All ones, or zero if `conditions` is a single empty row that stands for every effect.
    pub(crate) condition_mask: i64,
    pub(crate) axiom_conditions: Rows,
    pub(crate) axiom_effects: *const Fact,
    /// What `layers` points to.
    layer_numbers: Vec<i64>,
}

/// Lists of facts.
#[repr(C)]
pub(crate) struct Rows {
    pub(crate) starts: *const u32,
    pub(crate) items: *const Fact,
}

static ONE_EMPTY_ROW: [u32; 2] = [0, 0];

impl TaskView {
    /// A view that is valid while the task is borrowed.
    pub(crate) fn new(task: &Task) -> Self {
        let Task { variables, operators, axioms, .. } = task;
        let counts =
            [variables.len(), variables.fact_count(), operators.len(), axioms.effects.len()];
        let layer = |var| variables.layer(var).map_or(-1, i64::from);
        let layer_numbers: Vec<i64> = variables.ids().map(layer).collect();
        let mut conditions = Rows::new(operators.conditions());
        if !operators.has_conditional_effects() {
            conditions.starts = ONE_EMPTY_ROW.as_ptr();
        }
        Self {
            counts: counts.map(|count| count as u32),
            goals: task.goal.as_ptr(),
            goal_count: task.goal.len() as u32,
            fact_starts: variables.starts().as_ptr(),
            owners: variables.owners().as_ptr(),
            defaults: task.initial.as_ptr(),
            layers: layer_numbers.as_ptr(),
            costs: operators.costs().as_ptr(),
            preconditions: Rows::new(operators.preconditions()),
            effects: Rows::new(operators.effects()),
            conditions,
            condition_mask: -i64::from(operators.has_conditional_effects()),
            axiom_conditions: Rows::new(&axioms.conditions),
            axiom_effects: axioms.effects.as_ptr(),
            layer_numbers,
        }
    }
}

impl Rows {
    fn new<I: Id>(rows: &Jagged<I, Fact>) -> Self {
        Self { starts: rows.starts().as_ptr(), items: rows.items().as_ptr() }
    }
}
