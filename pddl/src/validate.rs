//! The plan validator. It runs a plan on the lifted task, and shares nothing with the translator.

mod derived;
mod explain;
mod query;
mod search;
mod state;

use rplan_base::{Diagnostic, IdVec, Map, Source, Span};

use crate::plan::{self, Step};
use crate::syntax::Tree;
use crate::task::{Action, CostTerm, FunctionId, ObjectId, Task};
use crate::{Result, counted, suggest};
use derived::Rules;
use query::Query;
use search::{Binding, Search};
use state::State;

/// Actions that share a name can leave it open which state a plan is in. This many are followed.
const MAX_READINGS: usize = 1000;

/// A plan that reaches the goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ValidPlan {
    /// The number of steps.
    pub length: usize,
    /// The total cost, which is the length in a task with no metric.
    pub cost: u64,
}

/// Runs the text of a plan file. An error names the first step that fails, and why.
pub fn validate(task: &Task, plan: &Source) -> Result<ValidPlan> {
    let tree = Tree::parse(plan)?;
    let steps = plan::steps(&tree)?;
    let validator = Validator::new(task);
    let mut state = State::initial(task);
    validator.rules.update(&mut state);
    let mut readings = vec![Reading { state, cost: 0 }];
    for (index, step) in steps.iter().enumerate() {
        readings = validator.step(readings, step).map_err(|error| {
            let message = format!("step {}, {}: {}", index + 1, step.spell(), error.message);
            Diagnostic { message, ..error }
        })?;
    }
    let cost = validator.reach_goal(&readings).map_err(|unmet| {
        let message =
            format!("the goal does not hold after {}: {unmet}", counted(steps.len(), "step"));
        Diagnostic::error(plan, steps.last().map_or(Span::default(), whole), message)
    })?;
    Ok(ValidPlan { length: steps.len(), cost })
}

struct Validator<'a> {
    task: &'a Task,
    objects: Map<&'a str, ObjectId>,
    schemas: Map<&'a str, Vec<Schema<'a>>>,
    functions: IdVec<FunctionId, Map<&'a [ObjectId], u32>>,
    rules: Rules<'a>,
}

struct Schema<'a> {
    action: &'a Action,
    precondition: Query<'a>,
    /// For each effect, the values of its variables at which it happens.
    triggers: Vec<Query<'a>>,
}

/// Where the steps so far may have led.
#[derive(Clone)]
struct Reading {
    state: State,
    cost: u64,
}

impl<'a> Validator<'a> {
    fn new(task: &'a Task) -> Self {
        let mut schemas: Map<&str, Vec<Schema<'_>>> = Map::default();
        for action in &task.actions {
            let triggers =
                action.effects.iter().map(|e| Query::new(&e.variables, &e.condition, true));
            let precondition = Query::new(&[], &action.precondition, true);
            let schema = Schema { action, precondition, triggers: triggers.collect() };
            schemas.entry(&action.name).or_default().push(schema);
        }
        let tables =
            task.functions.iter().map(|f| f.arguments.rows().zip(f.values.iter().copied()));
        Self {
            task,
            objects: task.objects.entries().map(|(id, name)| (name.as_str(), id)).collect(),
            schemas,
            functions: tables.map(Map::from_iter).collect(),
            rules: Rules::new(task),
        }
    }

    fn step(&self, readings: Vec<Reading>, step: &Step<'_>) -> Result<Vec<Reading>> {
        let (schemas, arguments) = self.resolve(step)?;
        let (mut next, mut obstacle) = (Vec::<Reading>::new(), None);
        for reading in readings {
            let mut applicable = Vec::new();
            for schema in schemas {
                match self.admit(schema, &arguments, &reading.state) {
                    Ok(cost) => applicable.push((schema, cost)),
                    Err(reason) => _ = obstacle.get_or_insert(reason),
                }
            }
            let copies = std::iter::repeat_n(reading, applicable.len());
            for ((schema, cost), mut reading) in applicable.into_iter().zip(copies) {
                self.apply(schema, &arguments, &mut reading.state);
                reading.cost += cost;
                match next.iter_mut().find(|other| other.state == reading.state) {
                    Some(same) => same.cost = same.cost.min(reading.cost),
                    None => next.push(reading),
                }
            }
        }
        let place = step.words[0];
        match next.len() {
            0 => Err(Diagnostic { span: whole(step), ..place.error(obstacle.unwrap_or_default()) }),
            1..=MAX_READINGS => Ok(next),
            _ => Err(place.unsupported(format!(
                "actions that share a name give the plan more readings than the limit of {MAX_READINGS}"
            ))),
        }
    }

    fn resolve(&self, step: &Step<'_>) -> Result<(&[Schema<'a>], Vec<ObjectId>)> {
        fn find<'m, T>(
            map: &'m Map<&str, T>,
            word: crate::syntax::Expr<'_>,
            kind: &str,
        ) -> Result<&'m T> {
            let name = word.text();
            let unknown = || word.error(format!("unknown {kind} `{name}`"));
            map.get(name).ok_or_else(|| suggest(unknown(), name, map.keys().copied()))
        }
        let schemas = find(&self.schemas, step.words[0], "action")?;
        let arguments =
            step.words[1..].iter().map(|&word| find(&self.objects, word, "object").copied());
        Ok((schemas, arguments.collect::<Result<_>>()?))
    }

    /// The cost of an applicable action, or why it is not applicable.
    fn admit(
        &self,
        schema: &Schema<'a>,
        arguments: &[ObjectId],
        state: &State,
    ) -> std::result::Result<u64, String> {
        let (task, action) = (self.task, schema.action);
        if arguments.len() != action.arity {
            let wanted = counted(action.arity, "argument");
            return Err(format!("`{}` takes {wanted}, but has {}", action.name, arguments.len()));
        }
        for (&object, parameter) in arguments.iter().zip(action.variables.iter()) {
            let wanted = &task.types[parameter.type_id];
            if wanted.objects.binary_search(&object).is_err() {
                return Err(format!("`{}` is not of type `{}`", task.objects[object], wanted.name));
            }
        }
        let mut search = Search::new(task, state, Binding::new(&action.variables, arguments));
        if !search.holds(&schema.precondition) {
            return Err(format!("the precondition {}", search.explain(&action.precondition)));
        }
        let amounts = action.cost.iter().map(|term| self.amount(term, &search.binding));
        let cost = amounts.sum::<std::result::Result<u64, String>>()?;
        Ok(if task.has_metric { cost } else { 1 })
    }

    fn amount(&self, term: &CostTerm, binding: &Binding<'_>) -> std::result::Result<u64, String> {
        match term {
            CostTerm::Constant(amount) => Ok(u64::from(*amount)),
            CostTerm::Function(function, terms) => {
                let value = self.functions[*function].get(&binding.ground(terms)[..]);
                value.map(|&amount| u64::from(amount)).ok_or_else(|| {
                    let name = &self.task.functions[*function].name;
                    format!(
                        "its cost {} is undefined",
                        explain::spell_call(self.task, binding, name, terms)
                    )
                })
            }
        }
    }

    /// Every condition reads the state before the action, and an add wins over a delete.
    fn apply(&self, schema: &Schema<'a>, arguments: &[ObjectId], state: &mut State) {
        let mut search =
            Search::new(self.task, state, Binding::new(&schema.action.variables, arguments));
        let mut changes = Vec::new();
        for (effect, trigger) in schema.action.effects.iter().zip(&schema.triggers) {
            search.for_each(trigger, &mut |binding| {
                changes.push((
                    effect.adds,
                    effect.atom.predicate,
                    binding.ground(&effect.atom.arguments),
                ));
            });
        }
        changes.sort_by_key(|&(adds, ..)| adds);
        for (adds, predicate, arguments) in changes {
            state.set(predicate, arguments, adds);
        }
        self.rules.update(state);
    }

    /// The least cost at which the goal holds, or what keeps it from holding.
    fn reach_goal(&self, readings: &[Reading]) -> std::result::Result<u64, String> {
        let goal = &self.task.goal;
        let query = Query::new(&[], &goal.condition, true);
        let search = |index: usize| {
            Search::new(self.task, &readings[index].state, Binding::new(&goal.variables, &[]))
        };
        let costs = (0..readings.len()).filter(|&index| search(index).holds(&query));
        costs
            .map(|index| readings[index].cost)
            .min()
            .ok_or_else(|| search(0).explain(&goal.condition))
    }
}

fn whole(step: &Step<'_>) -> Span {
    step.words.iter().map(|word| word.span()).reduce(Span::to).unwrap_or_default()
}
