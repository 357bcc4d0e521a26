//! Variables and their facts.

use std::ops::Range;

use rplan_base::{Id, IdVec, id};

id! {
    /// A state variable, numbered in file order.
    pub Var
}

id! {
    /// A variable with one of its values. Facts are numbered by variable, then by value.
    pub Fact
}

/// The variables of a task. A state is a slice with the true [`Fact`] of each variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variables {
    /// Each variable's first fact, and after those the number of facts.
    starts: Vec<u32>,
    owners: IdVec<Fact, Var>,
    layers: IdVec<Var, Option<u32>>,
    names: IdVec<Var, String>,
    fact_names: IdVec<Fact, String>,
}

impl Variables {
    /// Adds a variable with at least one value. A derived variable has an axiom layer.
    pub fn push(
        &mut self,
        name: String,
        layer: Option<u32>,
        values: impl IntoIterator<Item = String>,
    ) -> Var {
        let var = self.names.push(name);
        self.layers.push(layer);
        for value in values {
            self.owners.push(var);
            self.fact_names.push(value);
        }
        self.starts.push(self.owners.len() as u32);
        var
    }

    /// The number of variables.
    #[inline]
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Whether there is no variable.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// The number of facts of all variables.
    #[inline]
    pub fn fact_count(&self) -> usize {
        self.owners.len()
    }

    /// Every variable, in order.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = Var> + ExactSizeIterator + Clone + use<> {
        (0..self.len() as u32).map(Var)
    }

    /// A variable's facts, by value.
    #[inline]
    pub fn facts(
        &self,
        var: Var,
    ) -> impl DoubleEndedIterator<Item = Fact> + ExactSizeIterator + Clone + use<> {
        self.range(var).map(Fact)
    }

    /// The number of a variable's values.
    #[inline]
    pub fn size(&self, var: Var) -> u32 {
        self.range(var).len() as u32
    }

    /// The fact `var = value`.
    #[inline]
    pub fn fact(&self, var: Var, value: u32) -> Fact {
        debug_assert!(value < self.size(var));
        Fact(self.starts[var.index()] + value)
    }

    /// A fact's variable.
    #[inline]
    pub fn var(&self, fact: Fact) -> Var {
        self.owners[fact]
    }

    /// A fact's value, from 0.
    #[inline]
    pub fn value(&self, fact: Fact) -> u32 {
        fact.0 - self.starts[self.var(fact).index()]
    }

    /// Whether all of `facts` are true in `state`.
    #[inline]
    pub fn hold(&self, facts: &[Fact], state: &[Fact]) -> bool {
        facts.iter().all(|&fact| state[self.var(fact).index()] == fact)
    }

    /// The axiom layer of a derived variable.
    #[inline]
    pub fn layer(&self, var: Var) -> Option<u32> {
        self.layers[var]
    }

    /// A variable's name.
    pub fn name(&self, var: Var) -> &str {
        &self.names[var]
    }

    /// A fact's name, such as `Atom at(hall)`.
    pub fn fact_name(&self, fact: Fact) -> &str {
        &self.fact_names[fact]
    }

    /// Each variable's first fact, and after those the number of facts.
    pub fn starts(&self) -> &[u32] {
        &self.starts
    }

    /// Each fact's variable.
    pub fn owners(&self) -> &[Var] {
        &self.owners
    }

    #[inline]
    fn range(&self, var: Var) -> Range<u32> {
        self.starts[var.index()]..self.starts[var.index() + 1]
    }
}

impl Default for Variables {
    fn default() -> Self {
        Self {
            starts: vec![0],
            owners: IdVec::default(),
            layers: IdVec::default(),
            names: IdVec::default(),
            fact_names: IdVec::default(),
        }
    }
}
