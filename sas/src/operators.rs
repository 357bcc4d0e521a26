//! Operators in flat arrays.

use rplan_base::{Id, IdVec, Jagged, id};

use crate::Fact;

id! {
    /// An operator, numbered in file order.
    pub Op
}

id! {
    /// One effect, numbered through all operators.
    pub Effect
}

/// The operators of a task.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Operators {
    preconditions: Jagged<Op, Fact>,
    effects: Jagged<Op, Fact>,
    /// Has no rows until some effect has a condition, and from then on one for every effect.
    conditions: Jagged<Effect, Fact>,
    costs: IdVec<Op, u32>,
}

/// An effect as a SAS file states it.
#[derive(Clone, Copy, Debug)]
pub struct EffectSpec<'a> {
    /// What must hold for this effect to happen.
    pub conditions: &'a [Fact],
    /// The value that the operator requires of the effect's variable.
    pub pre: Option<Fact>,
    /// The fact that becomes true.
    pub post: Fact,
}

impl Operators {
    /// No operators, with room for that many of them and of their preconditions and effects.
    pub fn with_capacity(operators: usize, preconditions: usize, effects: usize) -> Self {
        Self {
            preconditions: Jagged::with_capacity(operators, preconditions),
            effects: Jagged::with_capacity(operators, effects),
            conditions: Jagged::default(),
            costs: Vec::with_capacity(operators).into(),
        }
    }

    /// Adds an operator. `cost` is what search pays for it, so 1 in a task with no metric.
    #[inline]
    pub fn push<'a>(
        &mut self,
        prevail: &[Fact],
        effects: impl Iterator<Item = EffectSpec<'a>> + Clone,
        cost: u32,
    ) -> Op {
        let required = effects.clone().filter_map(|effect| effect.pre);
        self.preconditions.push(prevail.iter().copied().chain(required));
        if self.has_conditional_effects() || effects.clone().any(|e| !e.conditions.is_empty()) {
            while self.conditions.len() < self.effects.items().len() {
                self.conditions.push([]);
            }
            for effect in effects.clone() {
                self.conditions.push(effect.conditions.iter().copied());
            }
        }
        self.effects.push(effects.map(|effect| effect.post));
        self.costs.push(cost)
    }

    /// The number of operators.
    #[inline]
    pub fn len(&self) -> usize {
        self.costs.len()
    }

    /// Whether there is no operator.
    pub fn is_empty(&self) -> bool {
        self.costs.is_empty()
    }

    /// Every operator, in order.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = Op> + ExactSizeIterator + Clone + use<> {
        (0..self.len() as u32).map(Op)
    }

    /// Each operator's prevail conditions, then what each of its effects requires.
    ///
    /// Two effects on one variable repeat a fact. Fast Downward's successor order depends on that.
    #[inline]
    pub fn preconditions(&self) -> &Jagged<Op, Fact> {
        &self.preconditions
    }

    /// The fact of each effect, conditional or not. Of two on one variable, the later one wins.
    #[inline]
    pub fn effects(&self) -> &Jagged<Op, Fact> {
        &self.effects
    }

    /// Each effect's conditions. It has no rows in a task without conditional effects.
    #[inline]
    pub fn conditions(&self) -> &Jagged<Effect, Fact> {
        &self.conditions
    }

    /// An operator's effects, each with its conditions.
    #[inline]
    pub fn conditional_effects(&self, op: Op) -> impl Iterator<Item = (&[Fact], Fact)> + Clone {
        self.effects.range(op).map(|effect| {
            let conditions: &[Fact] = match self.has_conditional_effects() {
                true => &self.conditions[Effect::new(effect)],
                false => &[],
            };
            (conditions, self.effects.items()[effect])
        })
    }

    /// Each operator's cost, at most `i32::MAX`.
    #[inline]
    pub fn costs(&self) -> &IdVec<Op, u32> {
        &self.costs
    }

    /// Whether some effect has a condition.
    #[inline]
    pub fn has_conditional_effects(&self) -> bool {
        !self.conditions.is_empty()
    }

    /// A copy in which each precondition and effect condition is replaced.
    pub(crate) fn with_conditions(&self, replace: impl Fn(&Fact) -> Fact) -> Self {
        let mut copy =
            Self { effects: self.effects.clone(), costs: self.costs.clone(), ..Self::default() };
        for facts in self.preconditions.rows() {
            copy.preconditions.push(facts.iter().map(&replace));
        }
        for facts in self.conditions.rows() {
            copy.conditions.push(facts.iter().map(&replace));
        }
        copy
    }
}
