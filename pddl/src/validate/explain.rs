//! Names the part of a condition that does not hold.

use std::ops::ControlFlow::Break;

use super::query::Query;
use super::search::{Binding, Search};
use crate::task::{Condition, Task, Term, VariableId};

impl Search<'_> {
    /// A sentence about the smallest part of a false condition that makes it false.
    pub(super) fn explain(&mut self, condition: &Condition) -> String {
        let mut culprit = None;
        match condition {
            Condition::And(parts) => {
                let unmet = parts.iter().find(|part| !self.holds(&Query::new(&[], part, true)));
                culprit = unmet.map(|part| self.explain(part));
            }
            Condition::Forall(variables, body) => {
                let _ = self.answers(&Query::new(variables, body, false), &[], &mut |search| {
                    culprit = Some(search.explain(body));
                    Break(())
                });
            }
            _ => {}
        }
        culprit.unwrap_or_else(|| format!("{} is false", self.spell(condition)))
    }

    fn spell(&self, condition: &Condition) -> String {
        let (task, binding) = (self.task, &self.binding);
        let all = |parts: &[Condition]| {
            parts.iter().map(|p| format!(" {}", self.spell(p))).collect::<String>()
        };
        let typed = |&variable: &VariableId| {
            let variable = &binding.variables[variable];
            format!("{} - {}", variable.name, task.types[variable.type_id].name)
        };
        let list =
            |variables: &[VariableId]| variables.iter().map(typed).collect::<Vec<_>>().join(" ");
        match condition {
            Condition::Atom(atom) => {
                spell_call(task, binding, &task.predicates[atom.predicate].name, &atom.arguments)
            }
            Condition::Equal(left, right) => spell_call(task, binding, "=", &[*left, *right]),
            Condition::Not(inner) => format!("(not {})", self.spell(inner)),
            Condition::And(parts) => format!("(and{})", all(parts)),
            Condition::Or(parts) => format!("(or{})", all(parts)),
            Condition::Exists(bound, body) => {
                format!("(exists ({}) {})", list(bound), self.spell(body))
            }
            Condition::Forall(bound, body) => {
                format!("(forall ({}) {})", list(bound), self.spell(body))
            }
        }
    }
}

/// `(name term...)`, with an object for each variable that has one.
pub(super) fn spell_call(task: &Task, binding: &Binding<'_>, name: &str, terms: &[Term]) -> String {
    let spell = |&term: &Term| match (binding.value(term), term) {
        (Some(object), _) | (None, Term::Object(object)) => task.objects[object].as_str(),
        (None, Term::Variable(variable)) => binding.variables[variable].name.as_str(),
    };
    format!(
        "({})",
        std::iter::once(name).chain(terms.iter().map(spell)).collect::<Vec<_>>().join(" ")
    )
}
