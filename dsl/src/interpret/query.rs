//! Answers about the task.

use rplan_base::Span;
use rplan_sas::{Axiom, Fact, Op, Var};

use super::Interpreter;
use super::exec::{Flow, Frame};
use super::value::Value;
use crate::ir::{IdKind, Query, Type, TypeId};

impl Interpreter<'_> {
    pub(super) fn count(&self, kind: IdKind) -> usize {
        match kind {
            IdKind::Var => self.task.variables.len(),
            IdKind::Fact => self.task.variables.fact_count(),
            IdKind::Op => self.task.operators.len(),
            IdKind::Axiom => self.task.axioms.effects.len(),
        }
    }

    pub(super) fn query(
        &self,
        frame: Frame,
        query: Query,
        operands: &[i64],
        ty: TypeId,
        span: Span,
    ) -> Flow<Value> {
        let (task, id) = (self.task, operands.first().map_or(0, |&id| id as u32));
        let (variables, operators) = (&task.variables, &task.operators);
        let number = |number: u32| Value::int(number.into());
        let list = |facts: &[Fact]| Value::Parts(facts.iter().map(|fact| number(fact.0)).collect());
        Ok(match query {
            Query::All => match self.program.types[ty] {
                Type::Ids(kind) => Value::Run(0..self.count(kind) as u32),
                _ => unreachable!("`All` gives ids"),
            },
            Query::Goals => list(&task.goal),
            Query::VarFacts => {
                Value::Run(variables.starts()[id as usize]..variables.starts()[id as usize + 1])
            }
            Query::VarDefault => number(task.initial[id as usize].0),
            Query::VarLayer => Value::int(variables.layer(Var(id)).map_or(-1, i64::from)),
            Query::FactVar => number(variables.var(Fact(id)).0),
            Query::FactValue => number(variables.value(Fact(id))),
            Query::Mutex => Value::bool(self.mutexes.contains(Fact(id), Fact(operands[1] as u32))),
            Query::OpPre => list(&operators.preconditions()[Op(id)]),
            Query::OpEffects => list(&operators.effects()[Op(id)]),
            Query::OpConditions => {
                let effects: Vec<_> = operators.conditional_effects(Op(id)).collect();
                list(effects[frame.check_index(operands[1], effects.len(), span)?].0)
            }
            Query::OpCost => number(operators.costs()[Op(id)]),
            Query::AxiomPre => list(&task.axioms.conditions[Axiom(id)]),
            Query::AxiomEffect => number(task.axioms.effects[Axiom(id)].0),
        })
    }
}
