//! Builds the finished task, with its names.

use rplan_base::{Budget, Jagged, Map};
use rplan_sas::{self as sas, Fact, Names, Operators, Var, Word};

use crate::Options;
use crate::encode::{Batch, Encoded, check_size};
use crate::error::Halt;
use crate::ground::Grounding;
use crate::normalise::Task;
use crate::prune::{Fate, Fates, Operator};

/// The task with the variables in `order` that still have a choice of values.
pub(crate) fn assemble(
    task: &Task,
    grounding: &Grounding,
    encoded: Encoded,
    mut fates: Fates,
    order: &[Var],
    options: &Options,
    budget: &Budget,
) -> Result<sas::Task, Halt> {
    let variables = name_variables(task, grounding, &encoded, &mut fates, order, budget)?;
    let mut result = sas::Task { variables, has_metric: task.has_metric, ..sas::Task::default() };
    let initial = order.iter().map(|&var| encoded.variables.initial(var));
    result.initial = initial.filter_map(|fact| fates.kept(fact)).collect();
    result.goal = encoded.goal.iter().filter_map(|&fact| fates.kept(fact)).collect();
    result.goal.sort_unstable();
    for group in encoded.groups.rows() {
        let mut members: Vec<Fact> =
            group.iter().map(|&atom| encoded.variables.fact(atom)).collect();
        members.sort_unstable();
        let facts = members.iter().filter_map(|&fact| fates.kept(fact));
        let mut owners = facts.clone().map(|fact| result.variables.var(fact));
        if owners.next().is_some_and(|first| owners.any(|other| other != first)) {
            result.mutex_groups.push(facts);
        }
    }
    for (head, body) in fates.axioms(&encoded) {
        result.axioms.conditions.push(body);
        result.axioms.effects.push(head);
    }
    (result.operators, result.names) =
        operators(task, grounding, encoded, &fates, options, budget)?;
    Ok(result)
}

/// A task with one state, since Fast Downward refuses one without variables or without a goal.
pub(crate) fn stand_in(is_solvable: bool, task: &Task) -> sas::Task {
    let mut result = sas::Task { has_metric: task.has_metric, ..sas::Task::default() };
    let values = ["Atom goal-holds()", "NegatedAtom goal-holds()"].map(String::from);
    result.variables.push("var0".to_owned(), None, values);
    result.initial.push(Fact(u32::from(!is_solvable)));
    result.goal.push(Fact(0));
    result
}

/// Makes the variables, and gives their facts their final numbers in `fates`.
fn name_variables(
    task: &Task,
    grounding: &Grounding,
    encoded: &Encoded,
    fates: &mut Fates,
    order: &[Var],
    budget: &Budget,
) -> Result<sas::Variables, Halt> {
    let old = &encoded.variables;
    let unlisted = |&fate: &Fate| if fate == Fate::Never { fate } else { Fate::Dropped };
    let mut renumbered = Fates(fates.0.iter().map(unlisted).collect());
    let mut variables = sas::Variables::default();
    for &var in order.iter().filter(|&&var| fates.kept(old.initial(var)).is_some()) {
        budget.check()?;
        let facts = old.facts(var).filter(|&fact| fates.kept(fact).is_some());
        for (number, fact) in (variables.fact_count() as u32..).zip(facts.clone()) {
            renumbered.0[fact] = Fate::Kept(Fact(number));
        }
        let names = facts.map(|fact| match (fact == old.none(var), old.atoms(var)) {
            (false, _) => grounding.atoms.spell("Atom", old.atom(fact), task),
            (true, &[only]) => grounding.atoms.spell("NegatedAtom", only, task),
            (true, _) => "<none of those>".to_owned(),
        });
        variables.push(format!("var{}", variables.len()), encoded.layers[var], names);
    }
    *fates = renumbered;
    Ok(variables)
}

/// Copies the operators that are left. Each batch is freed as soon as it has been read.
fn operators(
    task: &Task,
    grounding: &Grounding,
    encoded: Encoded,
    fates: &Fates,
    options: &Options,
    budget: &Budget,
) -> Result<(Operators, Names), Halt> {
    let Encoded { variables, batches, .. } = encoded;
    let total = |count: &dyn Fn(&Batch) -> usize| batches.iter().map(count).sum::<usize>();
    let count = total(&|batch| batch.rows.len());
    let preconditions = total(&|batch| batch.operators.preconditions().items().len());
    let effects = total(&|batch| batch.operators.effects().items().len());
    let words = total(&|batch| batch.rows.len() * (1 + task.actions[batch.action].arity));
    let mut operators = Operators::with_capacity(count, preconditions, effects);
    let mut names = Jagged::with_capacity(count, words);
    let mut vocabulary = Vocabulary::default();
    let mut object_words: Vec<Option<Word>> = vec![None; task.objects.len()];
    let (mut operator, mut size) = (Operator::default(), 0);
    for batch in batches {
        let instances = &grounding.actions[batch.action].instances;
        let mut action_word = None;
        for (op, &row) in batch.operators.ids().zip(&batch.rows) {
            budget.check()?;
            let is_possible = operator.load(&batch.operators, op, &variables, fates);
            if !is_possible || (operator.effects().len() == 0 && !options.keep_no_ops) {
                continue;
            }
            let arguments = instances.arguments(row as usize);
            size += operator.size().max(1 + arguments.len());
            check_size(size)?;
            operators.push(&operator.prevail, operator.effects(), batch.operators.costs()[op]);
            let action = vocabulary.word(&mut action_word, task.actions[batch.action].name);
            let objects = arguments.iter().map(|&object| object as usize);
            let words = objects.map(|o| vocabulary.word(&mut object_words[o], task.objects[o]));
            names.push([action].into_iter().chain(words));
        }
    }
    Ok((operators, Names { words: vocabulary.words.into(), operators: names }))
}

/// Numbers words in the order of their first use, as reading the task's file would.
#[derive(Default)]
struct Vocabulary<'a> {
    words: Vec<String>,
    numbers: Map<&'a str, Word>,
}

impl<'a> Vocabulary<'a> {
    /// The word for `text`, which `cache` remembers.
    #[inline]
    fn word(&mut self, cache: &mut Option<Word>, text: &'a str) -> Word {
        *cache.get_or_insert_with(|| {
            *self.numbers.entry(text).or_insert_with(|| {
                self.words.push(text.to_owned());
                Word(self.words.len() as u32 - 1)
            })
        })
    }
}
