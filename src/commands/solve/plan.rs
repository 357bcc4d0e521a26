//! From the steps that search found to a checked plan in the user's hands.

use std::io::ErrorKind;

use rplan_base::{Set, Source, write_whole};
use rplan_pddl::task::Task as LiftedTask;
use rplan_sas::{Op, Task};

use super::config::Config;
use crate::exit::{Exit, Failure, Result};
use crate::run::{Ending, Run};

pub(super) fn deliver(
    mut plan: Vec<Op>,
    task: &Task,
    lifted: Option<&LiftedTask>,
    config: &Config<'_>,
    run: &Run,
) -> Result<Ending> {
    if config.is_default {
        plan = rplan_planner::shorten(task, &plan, &run.budget);
    }
    let steps: Vec<String> = plan.iter().map(|&op| format!("({})", task.names.spell(op))).collect();
    let cost = plan.iter().map(|&op| u64::from(task.operators.costs()[op])).sum();
    let is_unit_cost = task.operators.costs().iter().all(|&cost| cost == 1);
    let mut text: String = steps.iter().flat_map(|step| [step, "\n"]).collect();
    text += &format!("; cost = {cost} ({} cost)\n", if is_unit_cost { "unit" } else { "general" });

    let checked =
        lifted.map_or_else(|| replay(task, &plan), |lifted| validate(lifted, &text, cost));
    checked.map_err(|why| {
        Failure::new(Exit::Fault, format_args!("a bug in rplan gave a wrong plan\n{why}"))
    })?;
    run.record(|report| report.set_plan(plan.len(), cost));

    let Some(file) = config.plan_file else { return Ok(Ending::Solved(Some((steps, text)))) };
    match write_whole(file, |out| out.write_all(text.as_bytes())) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::unwritable(file, format_args!("{error}; here is the plan\n{text}")))
        }
        _ => Ok(Ending::Solved(None)),
    }
}

/// Checks the text of a plan on the PDDL task, so that the translation is checked too.
fn validate(task: &LiftedTask, text: &str, cost: u64) -> std::result::Result<(), String> {
    let valid = rplan_pddl::validate(task, &Source::new("plan", text))
        .map_err(|error| error.to_string())?;
    // Where actions share a name, the validator gives the cost of the cheapest reading.
    let names: Set<&str> = task.actions.iter().map(|action| action.name.as_str()).collect();
    match valid.cost == cost || valid.cost < cost && names.len() < task.actions.len() {
        true => Ok(()),
        false => Err(format!("it costs {}, not {cost}", valid.cost)),
    }
}

fn replay(task: &Task, plan: &[Op]) -> std::result::Result<(), String> {
    let mut state = task.initial_state();
    for (index, &op) in plan.iter().enumerate() {
        if !task.is_applicable(op, &state) {
            return Err(format!(
                "step {}, ({}), is not applicable",
                index + 1,
                task.names.spell(op)
            ));
        }
        state = task.successor(&state, op);
    }
    task.is_goal(&state).then_some(()).ok_or_else(|| "it does not reach the goal".to_owned())
}
