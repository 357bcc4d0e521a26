//! rplan as a library: `cargo run --example library DOMAIN PROBLEM HEURISTIC.hdsl`.

use rplan_base::{Budget, Source};
use rplan_jit::Compiled;
use rplan_planner::{Algorithm, Guide, Options, Outcome, Progress};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let files = std::env::args_os().skip(1).map(|path| Source::read(path.as_ref()));
    let [domain, problem, heuristic] = &files.collect::<Result<Vec<_>, _>>()?[..] else {
        return Err("expected a domain, a problem and a heuristic".into());
    };
    let budget = Budget::default();
    let lifted = rplan_pddl::parse(domain, problem)?.task;
    let task = rplan_translate::translate(&lifted, &Default::default(), &budget)?;

    let compiled = Compiled::new(rplan_dsl::compile(heuristic)?, &Default::default())?;
    let mut instance = compiled.instantiate(&task, &budget)?;
    let (guides, options) = (&mut [Guide::new(&mut instance)], Options::new(Algorithm::Gbfs));
    match rplan_planner::search(&task, guides, &options, &budget, &Progress::default()).outcome {
        Outcome::Solved(plan) => plan.iter().for_each(|&op| println!("({})", task.names.spell(op))),
        other => return Err(format!("no plan: {other:?}").into()),
    }
    Ok(())
}
