//! States as bit fields in 32-bit words, and their hash.
//!
//! Derived variables have the last words to themselves. The words before them, the key, identify a
//! state. The hash is the key's dot product with fixed random numbers, so an effect updates it with
//! one multiplication.

use rplan_base::{Id, IdVec};
use rplan_sas::{Fact, Op, Task, Var};

const WORD_BITS: u32 = u32::BITS;

/// Where each variable of a task lies in a packed state.
pub(crate) struct Packing<'a> {
    pub(crate) task: &'a Task,
    fields: IdVec<Var, Field>,
    patterns: IdVec<Fact, Pattern>,
    /// The variable of each bit.
    owners: Vec<Var>,
    /// One for each word of the key.
    multipliers: Vec<u64>,
    /// Whether no operator has two effects on one variable.
    has_disjoint_effects: bool,
}

#[derive(Clone, Copy, Default)]
struct Field {
    word: u32,
    shift: u32,
    mask: u32,
    first: Fact,
}

/// A fact holds if `words[word] & mask == bits`.
#[derive(Clone, Copy)]
struct Pattern {
    word: u32,
    mask: u32,
    bits: u32,
}

impl<'a> Packing<'a> {
    pub(crate) fn new(task: &'a Task) -> Self {
        let variables = &task.variables;
        let fields = variables
            .ids()
            .map(|var| Field { first: variables.fact(var, 0), ..Field::default() })
            .collect();
        let (patterns, owners, multipliers) = Default::default();
        let has_disjoint_effects = has_disjoint_effects(task);
        let mut packing =
            Self { task, fields, patterns, owners, multipliers, has_disjoint_effects };
        packing.place(variables.ids().filter(|&var| variables.layer(var).is_none()));
        packing.owners.resize(packing.owners.len().max(WORD_BITS as usize), Var(0));
        packing.multipliers = (1..=packing.words() as u64).map(|word| mix(mix(word)) | 1).collect();
        packing.place(variables.ids().filter(|&var| variables.layer(var).is_some()));
        for var in variables.ids() {
            let Field { word, shift, mask, .. } = packing.fields[var];
            for value in 0..variables.size(var) {
                packing.patterns.push(Pattern { word, mask, bits: value << shift });
            }
        }
        packing
    }

    /// Appends words for these variables, always taking the widest one that still fits.
    fn place(&mut self, vars: impl Iterator<Item = Var>) {
        let mut by_width = vec![Vec::new(); WORD_BITS as usize + 1];
        for var in vars {
            let width = WORD_BITS - (self.task.variables.size(var) - 1).leading_zeros();
            by_width[width as usize].push(var);
        }
        while by_width[1..].iter().any(|vars| !vars.is_empty()) {
            let (word, mut shift) = (self.words() as u32, 0);
            while let Some((var, width)) = (1..=WORD_BITS - shift)
                .rev()
                .find_map(|width| Some((by_width[width as usize].pop()?, width)))
            {
                let mask = (u32::MAX >> (WORD_BITS - width)) << shift;
                self.fields[var] = Field { word, shift, mask, ..self.fields[var] };
                self.owners.extend((0..width).map(|_| var));
                shift += width;
            }
            self.owners.resize((word as usize + 1) * WORD_BITS as usize, Var(0));
        }
    }

    /// The length of a packed state, at least 1.
    pub(crate) fn words(&self) -> usize {
        self.owners.len() / WORD_BITS as usize
    }

    pub(crate) fn has_derived_words(&self) -> bool {
        self.multipliers.len() < self.words()
    }

    pub(crate) fn pack(&self, state: &[Fact]) -> Vec<u32> {
        let mut words = vec![0; self.words()];
        state.iter().for_each(|&fact| self.set(&mut words, fact));
        words
    }

    #[inline]
    pub(crate) fn get(&self, words: &[u32], var: Var) -> Fact {
        let Field { word, shift, mask, first } = self.fields[var];
        Fact(first.0 + ((words[word as usize] & mask) >> shift))
    }

    #[inline]
    pub(crate) fn set(&self, words: &mut [u32], fact: Fact) {
        let Pattern { word, mask, bits } = self.patterns[fact];
        words[word as usize] = words[word as usize] & !mask | bits;
    }

    /// Visits the effects of `op` that happen in `parent`, in order.
    #[inline]
    pub(crate) fn for_each_effect(&self, parent: &[u32], op: Op, mut visit: impl FnMut(Fact)) {
        let operators = &self.task.operators;
        if !operators.has_conditional_effects() {
            return operators.effects()[op].iter().for_each(|&fact| visit(fact));
        }
        let holds = |&fact: &Fact| {
            let Pattern { word, mask, bits } = self.patterns[fact];
            parent[word as usize] & mask == bits
        };
        for (conditions, fact) in operators.conditional_effects(op) {
            if conditions.iter().all(holds) {
                visit(fact);
            }
        }
    }

    /// Writes the successor of `parent`, axioms aside.
    #[inline]
    pub(crate) fn apply(&self, parent: &[u32], op: Op, successor: &mut [u32]) {
        successor.copy_from_slice(parent);
        self.for_each_effect(parent, op, |fact| self.set(successor, fact));
    }

    /// The hash of the successor of `parent`, given that of `parent`. `scratch` is as long as a state.
    #[inline]
    pub(crate) fn successor_hash(
        &self,
        parent: &[u32],
        mut hash: u64,
        op: Op,
        scratch: &mut [u32],
    ) -> u64 {
        if !self.has_disjoint_effects {
            self.apply(parent, op, scratch);
            return self.hash(scratch);
        }
        self.for_each_effect(parent, op, |fact| {
            let Pattern { word, mask, bits } = self.patterns[fact];
            let change = u64::from(bits).wrapping_sub((parent[word as usize] & mask).into());
            hash = hash.wrapping_add(change.wrapping_mul(self.multipliers[word as usize]));
        });
        hash
    }

    /// Whether two packed states are the same, derived variables aside.
    #[inline]
    pub(crate) fn are_equal(&self, a: &[u32], b: &[u32]) -> bool {
        // States are short, and a call to `memcmp` would take longer.
        a[..self.multipliers.len()].iter().zip(b).all(|(a, b)| a == b)
    }

    /// The linear hash. Pass it through [`mix`] before taking bits from it.
    #[inline]
    pub(crate) fn hash(&self, words: &[u32]) -> u64 {
        let terms = words.iter().zip(&self.multipliers);
        terms.fold(0, |sum, (&word, factor)| sum.wrapping_add(factor.wrapping_mul(word.into())))
    }

    /// Visits the facts that `new` has and `old` lacks.
    #[inline]
    pub(crate) fn for_each_change(
        &self,
        old: &[u32],
        new: &[u32],
        mut visit: impl FnMut(Var, Fact),
    ) {
        for (word, (old_word, new_word)) in old.iter().zip(new).enumerate() {
            let mut changed = old_word ^ new_word;
            while changed != 0 {
                let var =
                    self.owners[word * WORD_BITS as usize + changed.trailing_zeros() as usize];
                changed &= !self.fields[var].mask;
                visit(var, self.get(new, var));
            }
        }
    }

    /// The position of a fact's variable in an unpacked state.
    #[inline]
    pub(crate) fn slot(&self, fact: Fact) -> usize {
        self.task.variables.var(fact).index()
    }
}

fn has_disjoint_effects(task: &Task) -> bool {
    let mut last_writers = vec![usize::MAX; task.variables.len()];
    task.operators.effects().rows().enumerate().all(|(op, effects)| {
        let mut slots = effects.iter().map(|&fact| task.variables.var(fact).index());
        slots.all(|slot| std::mem::replace(&mut last_writers[slot], op) != op)
    })
}

/// Spreads every bit of `value` over the result.
#[inline]
pub(super) fn mix(value: u64) -> u64 {
    let product = u128::from(value) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}
