//! The reader. It streams, and checks everything that search relies on.

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use rplan_base::{Id, IdVec, Lines, Map, decode_bytes};

use super::VERSION;
use super::scanner::{MAX_NUMBER, Result, Scanner};
use crate::{EffectSpec, Fact, Task, Var, Word};

/// Search keeps a list for each layer.
const MAX_LAYER: i64 = 1 << 20;
/// The most facts and words that a file may list, so that 32 bits index each flat array.
const MAX_ITEMS: usize = 4_000_000_000;

/// Reads a task. Messages show `name` as its file name.
///
/// In the task that it returns:
/// - there is at least one variable;
/// - a derived variable has two values, and no operator changes it;
/// - each axiom sets a derived variable to the value that is not its default (the other kind, which
///   older translators wrote, changes nothing and is dropped), and the layers stratify the axioms;
/// - neither the goal nor a precondition has two values of one variable, and no goal is repeated;
/// - every operator costs 1 if there is no metric.
pub fn read(name: &str, input: impl Read) -> Result<Task> {
    Reader::read(Lines::new(name, input)?)
}

/// [Reads](read) a task from a file or a pipe.
pub fn read_file(path: &Path) -> Result<Task> {
    Reader::read(Lines::open(path)?)
}

struct Reader<'a> {
    input: Scanner<'a>,
    task: Task,
    words: Map<Box<[u8]>, Word>,
    /// For each variable, the last condition that named it and the fact that it asked for.
    required: IdVec<Var, (u32, Fact)>,
    /// The number of the goal or precondition being read, from 1.
    condition: u32,
    items: usize,
}

/// The parts of one operator. The vectors are reused.
#[derive(Default)]
struct Draft {
    name: Vec<Word>,
    prevail: Vec<Fact>,
    conditions: Vec<Fact>,
    effects: Vec<(Range<usize>, Option<Fact>, Fact)>,
}

impl Reader<'_> {
    fn read(lines: Lines<'_>) -> Result<Task> {
        let mut reader = Reader {
            input: Scanner::new(lines),
            task: Task::default(),
            words: Map::default(),
            required: IdVec::default(),
            condition: 0,
            items: 0,
        };
        reader.header()?;
        for _ in 0..reader.input.number_line("the number of variables", 1..=MAX_NUMBER)? {
            reader.variable()?;
        }
        reader.list("the number of mutex groups", Reader::mutex_group)?;
        reader.initial_state()?;
        reader.goal()?;
        let mut draft = Draft::default();
        reader.list("the number of operators", |reader| reader.operator(&mut draft))?;
        reader.list("the number of axioms", Reader::axiom)?;
        match reader.input.try_next_line()? {
            true => Err(reader.input.error("expected the end of the file after the last axiom")),
            false => Ok(reader.task),
        }
    }

    #[inline]
    fn list(&mut self, what: &str, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        (0..self.input.count(what)?).try_for_each(|_| item(self))
    }

    fn header(&mut self) -> Result<()> {
        self.input.keyword("begin_version")?;
        let version = self.input.number_line("the version", 0..=MAX_NUMBER)?;
        if version != VERSION {
            let message =
                format!("this is a version {version} file; rplan reads version {VERSION}");
            return Err(self.input.error(message));
        }
        self.input.keyword("end_version")?;
        self.input.keyword("begin_metric")?;
        self.task.has_metric = self.input.number_line("the metric flag", 0..=1)? == 1;
        self.input.keyword("end_metric")
    }

    fn variable(&mut self) -> Result<()> {
        self.input.keyword("begin_variable")?;
        let name = self.input.name("the variable's name")?;
        let layer = u32::try_from(self.input.number_line("an axiom layer", -1..=MAX_LAYER)?).ok();
        let size = self.input.number_line("the number of values", 1..=MAX_NUMBER)?;
        if layer.is_some() && size != 2 {
            return Err(self
                .input
                .error(format!("derived variable `{name}` must have two values")));
        }
        let mut values = Vec::new();
        for _ in 0..size {
            self.count_item()?;
            let value = self.input.name("a value's name")?;
            if value == "end_variable" {
                let found = values.len();
                return Err(self
                    .input
                    .error(format!("`{name}` lists {found} of its {size} values")));
            }
            values.push(value);
        }
        self.task.variables.push(name, layer, values);
        self.required.push(Default::default());
        self.input.keyword("end_variable")
    }

    fn mutex_group(&mut self) -> Result<()> {
        self.input.keyword("begin_mutex_group")?;
        let size = self.input.count("the number of facts")?;
        let facts = (0..size).map(|_| self.fact_line()).collect::<Result<Vec<_>>>()?;
        self.task.mutex_groups.push(facts);
        self.input.keyword("end_mutex_group")
    }

    fn initial_state(&mut self) -> Result<()> {
        self.input.keyword("begin_state")?;
        for var in self.task.variables.ids() {
            self.input.next_line("an initial value")?;
            let fact = self.value(var)?;
            self.task.initial.push(fact);
        }
        self.input.keyword("end_state")
    }

    fn goal(&mut self) -> Result<()> {
        self.input.keyword("begin_goal")?;
        self.condition += 1;
        self.list("the number of goals", |reader| {
            let fact = reader.fact_line()?;
            if reader.require(fact, "the goal")? {
                reader.task.goal.push(fact);
            }
            Ok(())
        })?;
        self.input.keyword("end_goal")
    }

    fn operator(&mut self, draft: &mut Draft) -> Result<()> {
        self.input.keyword("begin_operator")?;
        self.operator_name(&mut draft.name)?;
        self.condition += 1;
        draft.prevail.clear();
        draft.conditions.clear();
        draft.effects.clear();
        self.list("the number of prevail conditions", |reader| {
            let fact = reader.fact_line()?;
            draft.prevail.push(fact);
            reader.require(fact, "the operator").map(drop)
        })?;
        self.list("the number of effects", |reader| reader.effect(draft))?;
        let cost = self.input.number_line("the operator's cost", 0..=MAX_NUMBER)? as u32;
        let effects = draft.effects.iter().map(|(conditions, pre, post)| EffectSpec {
            conditions: &draft.conditions[conditions.clone()],
            pre: *pre,
            post: *post,
        });
        let cost = if self.task.has_metric { cost } else { 1 };
        self.task.operators.push(&draft.prevail, effects, cost);
        self.task.names.operators.push(draft.name.iter().copied());
        self.input.keyword("end_operator")
    }

    fn operator_name(&mut self, name: &mut Vec<Word>) -> Result<()> {
        self.input.next_line("the operator's name")?;
        name.clear();
        while let text @ [_, ..] = self.input.next_word() {
            let word = self.words.get(text).copied().unwrap_or_else(|| {
                let word = self.task.names.words.push(decode_bytes(text));
                self.words.insert(text.into(), word);
                word
            });
            name.push(word);
            self.count_item()?;
        }
        Ok(())
    }

    fn effect(&mut self, draft: &mut Draft) -> Result<()> {
        self.input.next_line("an effect")?;
        let start = draft.conditions.len();
        for _ in 0..self.input.number("the number of effect conditions", 0..=MAX_NUMBER)? {
            draft.conditions.push(self.fact()?);
        }
        let (var, pre, post) = self.change()?;
        if self.task.variables.layer(var).is_some() {
            let name = self.task.variables.name(var);
            return Err(self.input.error(format!("an operator changes derived variable `{name}`")));
        }
        if let Some(pre) = pre {
            self.require(pre, "the operator")?;
        }
        draft.effects.push((start..draft.conditions.len(), pre, post));
        Ok(())
    }

    fn axiom(&mut self) -> Result<()> {
        self.input.keyword("begin_rule")?;
        let size = self.input.count("the number of conditions")?;
        let conditions = (0..size).map(|_| self.fact_line()).collect::<Result<Vec<_>>>()?;
        self.input.next_line("the axiom's effect")?;
        let (var, _, effect) = self.change()?;
        if self.task.variables.layer(var).is_none() {
            let name = self.task.variables.name(var);
            return Err(self
                .input
                .error(format!("an axiom changes `{name}`, which is not derived")));
        }
        if effect != self.task.initial[var.index()] {
            conditions.iter().try_for_each(|&condition| self.check_layers(condition, var))?;
            self.task.axioms.conditions.push(conditions);
            self.task.axioms.effects.push(effect);
        }
        self.input.keyword("end_rule")
    }

    /// An axiom reads its own layer and lower ones, and a default value only in lower ones.
    fn check_layers(&self, condition: Fact, head: Var) -> Result<()> {
        let variables = &self.task.variables;
        let var = variables.var(condition);
        let is_default = condition == self.task.initial[var.index()];
        let needed = variables.layer(var).map(|layer| layer + u32::from(is_default));
        if needed <= variables.layer(head) {
            return Ok(());
        }
        let (head, var) = (variables.name(head), variables.name(var));
        Err(self.input.error(match is_default {
            true => format!("not stratified: `{head}` negates `{var}`, whose layer is not lower"),
            false => format!("not stratified: `{head}` depends on `{var}`, whose layer is higher"),
        }))
    }

    /// Adds a fact to the current goal or precondition, and tells whether it is new there.
    #[inline]
    fn require(&mut self, fact: Fact, owner: &str) -> Result<bool> {
        let var = self.task.variables.var(fact);
        let (condition, earlier) =
            std::mem::replace(&mut self.required[var], (self.condition, fact));
        if condition == self.condition && earlier != fact {
            let name = self.task.variables.name(var);
            return Err(self.input.error(format!("{owner} requires two values of `{name}`")));
        }
        Ok(condition != self.condition)
    }

    /// `variable old new`, where an old value of -1 stands for any.
    #[inline]
    fn change(&mut self) -> Result<(Var, Option<Fact>, Fact)> {
        let var = self.var()?;
        let variables = &self.task.variables;
        let old = self.input.number("a value", -1..=i64::from(variables.size(var)) - 1)?;
        let pre = u32::try_from(old).ok().map(|value| variables.fact(var, value));
        Ok((var, pre, self.value(var)?))
    }

    #[inline]
    fn fact_line(&mut self) -> Result<Fact> {
        self.input.next_line("a variable and a value")?;
        self.fact()
    }

    #[inline]
    fn fact(&mut self) -> Result<Fact> {
        let var = self.var()?;
        self.value(var)
    }

    #[inline]
    fn var(&mut self) -> Result<Var> {
        self.count_item()?;
        Ok(Var(self.input.number("a variable", 0..=self.task.variables.len() as i64 - 1)? as u32))
    }

    #[inline]
    fn value(&mut self, var: Var) -> Result<Fact> {
        let value =
            self.input.number("a value", 0..=i64::from(self.task.variables.size(var)) - 1)?;
        Ok(self.task.variables.fact(var, value as u32))
    }

    #[inline]
    fn count_item(&mut self) -> Result<()> {
        self.items += 1;
        match self.items > MAX_ITEMS {
            true => {
                Err(self.input.unsupported("the file lists more than the limit of 4 billion facts"))
            }
            false => Ok(()),
        }
    }
}
