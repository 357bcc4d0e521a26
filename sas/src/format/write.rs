//! The writer. Each fact's numbers are spelt once, and then copied in moves of a fixed size.

use std::io::{self, Write};

use rplan_base::{Id, IdVec};

use super::VERSION;
use crate::{Fact, Op, Task};

const BLOCK_BYTES: usize = 1 << 16;

/// Writes a task in the form that Fast Downward reads. It buffers by itself.
pub fn write(task: &Task, out: &mut dyn Write) -> io::Result<()> {
    let variables = &task.variables;
    let spell = |fact| (Number::new(variables.var(fact).0), Number::new(variables.value(fact)));
    let facts = (0..variables.fact_count()).map(Fact::new).map(spell).collect();
    let text = Text(Vec::with_capacity(2 * BLOCK_BYTES));
    let mut writer = Writer { task, out, text, facts, required: Vec::new() };
    writer.variables()?;
    writer.mutex_groups()?;
    writer.initial_state_and_goal();
    writer.text.count(task.operators.len());
    task.operators.ids().try_for_each(|op| writer.operator(op))?;
    writer.axioms()?;
    writer.out.write_all(&writer.text.0)
}

struct Writer<'a> {
    task: &'a Task,
    out: &'a mut dyn Write,
    text: Text,
    /// Each fact's variable and value.
    facts: IdVec<Fact, (Number, Number)>,
    /// What each effect of the current operator requires, last effect first.
    required: Vec<Option<Fact>>,
}

impl Writer<'_> {
    fn variables(&mut self) -> io::Result<()> {
        let (variables, metric) = (&self.task.variables, u8::from(self.task.has_metric));
        writeln!(self.text.0, "begin_version\n{VERSION}\nend_version")?;
        writeln!(self.text.0, "begin_metric\n{metric}\nend_metric\n{}", variables.len())?;
        for var in variables.ids() {
            let (name, layer) = (variables.name(var), variables.layer(var).map_or(-1, i64::from));
            writeln!(self.text.0, "begin_variable\n{name}\n{layer}\n{}", variables.size(var))?;
            variables.facts(var).for_each(|fact| self.text.line(variables.fact_name(fact)));
            self.end("end_variable")?;
        }
        Ok(())
    }

    fn mutex_groups(&mut self) -> io::Result<()> {
        self.text.count(self.task.mutex_groups.len());
        self.task.mutex_groups.rows().try_for_each(|group| {
            self.text.line("begin_mutex_group");
            self.fact_lines(group);
            self.end("end_mutex_group")
        })
    }

    fn initial_state_and_goal(&mut self) {
        self.text.line("begin_state");
        self.task.initial.iter().for_each(|&fact| self.text.number(&self.facts[fact].1, b'\n'));
        self.text.line("end_state\nbegin_goal");
        self.fact_lines(&self.task.goal);
        self.text.line("end_goal");
    }

    fn operator(&mut self, op: Op) -> io::Result<()> {
        let Task { operators, names, .. } = self.task;
        self.text.line("begin_operator");
        for (position, &word) in names.operators[op].iter().enumerate() {
            if position > 0 {
                self.text.0.push(b' ');
            }
            self.text.0.extend_from_slice(names.words[word].as_bytes());
        }
        self.text.0.push(b'\n');
        let prevail = self.split_preconditions(op);
        self.fact_lines(&operators.preconditions()[op][..prevail]);
        self.text.count(self.required.len());
        for (conditions, post) in operators.conditional_effects(op) {
            self.text.small(conditions.len(), b' ');
            conditions.iter().for_each(|&condition| self.fact(condition, b' '));
            let pre = self.required.pop().flatten();
            self.change(pre, post);
        }
        self.text.count(operators.costs()[op] as usize);
        self.end("end_operator")
    }

    /// Hands the last preconditions back to their effects, and counts the prevail conditions.
    fn split_preconditions(&mut self, op: Op) -> usize {
        let Task { operators, variables, .. } = self.task;
        let mut rest = &operators.preconditions()[op];
        for &effect in operators.effects()[op].iter().rev() {
            let pre = rest.last().filter(|&&pre| variables.var(pre) == variables.var(effect));
            self.required.push(pre.copied());
            rest = &rest[..rest.len() - usize::from(pre.is_some())];
        }
        rest.len()
    }

    fn axioms(&mut self) -> io::Result<()> {
        let Task { axioms, variables, initial, .. } = self.task;
        self.text.count(axioms.effects.len());
        axioms.effects.entries().try_for_each(|(axiom, &effect)| {
            self.text.line("begin_rule");
            self.fact_lines(&axioms.conditions[axiom]);
            self.change(Some(initial[variables.var(effect).index()]), effect);
            self.end("end_rule")
        })
    }

    #[inline]
    fn fact_lines(&mut self, facts: &[Fact]) {
        self.text.count(facts.len());
        facts.iter().for_each(|&fact| self.fact(fact, b'\n'));
    }

    #[inline]
    fn fact(&mut self, fact: Fact, separator: u8) {
        let (var, value) = &self.facts[fact];
        self.text.number(var, b' ');
        self.text.number(value, separator);
    }

    #[inline]
    fn change(&mut self, pre: Option<Fact>, post: Fact) {
        let (var, value) = &self.facts[post];
        self.text.number(var, b' ');
        match pre {
            Some(pre) => self.text.number(&self.facts[pre].1, b' '),
            None => self.text.0.extend_from_slice(b"-1 "),
        }
        self.text.number(value, b'\n');
    }

    /// Closes an item, and passes on the text once there is a block of it.
    #[inline]
    fn end(&mut self, keyword: &str) -> io::Result<()> {
        self.text.line(keyword);
        if self.text.0.len() >= BLOCK_BYTES {
            self.out.write_all(&self.text.0)?;
            self.text.0.clear();
        }
        Ok(())
    }
}

/// The digits of a number, with room for one more byte.
struct Number {
    digits: [u8; 11],
    length: u8,
}

impl Number {
    fn new(number: u32) -> Self {
        let mut buffer = itoa::Buffer::new();
        let (text, mut digits) = (buffer.format(number).as_bytes(), [0; 11]);
        digits[..text.len()].copy_from_slice(text);
        Self { digits, length: text.len() as u8 }
    }
}

struct Text(Vec<u8>);

impl Text {
    #[inline]
    fn line(&mut self, text: &str) {
        self.0.extend_from_slice(text.as_bytes());
        self.0.push(b'\n');
    }

    #[inline]
    fn count(&mut self, count: usize) {
        self.small(count, b'\n');
    }

    /// A number that most often has one digit.
    #[inline]
    fn small(&mut self, number: usize, separator: u8) {
        match number {
            0..10 => self.0.extend_from_slice(&[b'0' + number as u8, separator]),
            _ => self.number(&Number::new(number as u32), separator),
        }
    }

    #[inline]
    fn number(&mut self, number: &Number, separator: u8) {
        let end = self.0.len() + usize::from(number.length);
        self.0.extend_from_slice(&number.digits);
        self.0[end] = separator;
        self.0.truncate(end + 1);
    }
}
