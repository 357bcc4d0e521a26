//! Compiles the achievers into a small [`Circuit`].
//!
//! A fact's cost is a minimum of sums, and addition distributes over the minimum. So achievers that
//! share a precondition `p` become `p + min(the rest)`, recursively, and equal sums and minima are
//! built once. Grounding makes products of objects, and this turns many of them back into sums:
//!
//! - `min over b, c of (b + c)` becomes `min b + min c`.
//! - A variable that can go from any value to any other needs one minimum, not one per value. The
//!   fact itself joins the list to make the lists equal; a cycle through it never lowers its cost.
//! - An achiever whose remaining preconditions are none dominates its group.

use std::cmp::Reverse;

use rplan_base::{Budget, Id, IdVec, Stop};
use rplan_sas::{Fact, Task, Variables};

use super::achievers::{Achiever, Achievers};
use super::builder::Builder;
use super::circuit::{Circuit, Entry, Span, Term};
use super::grouping::{Grouper, UNGROUPED};
use super::{Scope, Settings};

/// A smaller group saves less than its extra node costs.
const MIN_GROUP: usize = 6;
/// Bounds the recursion here and in the search for supporters.
const MAX_DEPTH: u32 = 12;

pub(super) fn compile(task: &Task, settings: Settings, budget: &Budget) -> Result<Circuit, Stop> {
    let achievers = Achievers::new(task, settings.costs, budget)?;
    if achievers.sources.len().max(achievers.of_fact.items().len()) >= Entry::LIMIT / 4 {
        return Err(Stop::OutOfMemory);
    }
    let facts = task.variables.fact_count();
    let wanted = match settings.scope {
        Scope::Goals => task.goal.clone(),
        Scope::AllFacts => (0..facts).map(Fact::new).collect(),
    };
    let demand = demand(&achievers, wanted, budget)?;
    let mut compiler = Compiler {
        variables: &task.variables,
        builder: Builder::new(task, achievers),
        grouper: Grouper::new(facts),
        needs: Vec::new(),
        fact: Fact(0),
    };
    for fact in demand.ids().filter(|&fact| demand[fact] > 0) {
        budget.check()?;
        compiler.define(fact, &demand);
    }
    Ok(compiler.builder.circuit)
}

/// How often each fact is wanted, or needed by an achiever of a fact in demand.
fn demand(
    achievers: &Achievers,
    wanted: Vec<Fact>,
    budget: &Budget,
) -> Result<IdVec<Fact, u32>, Stop> {
    let mut demand: IdVec<Fact, u32> = vec![0; achievers.of_fact.len()].into();
    let mut is_counted: IdVec<Achiever, bool> = vec![false; achievers.sources.len()].into();
    let mut pending = wanted;
    while let Some(fact) = pending.pop() {
        demand[fact] += 1;
        if demand[fact] == 1 {
            budget.check()?;
            for &achiever in &achievers.of_fact[fact] {
                if !std::mem::replace(&mut is_counted[achiever], true) {
                    pending.extend(&achievers.preconditions[achiever]);
                }
            }
        }
    }
    Ok(demand)
}

struct Compiler<'a> {
    variables: &'a Variables,
    builder: Builder,
    grouper: Grouper,
    /// The items' preconditions, most demanded first, so that sums share their prefixes.
    needs: Vec<Fact>,
    /// The fact being defined.
    fact: Fact,
}

/// What is left of an achiever after the enclosing groups took their shares.
#[derive(Clone, Copy)]
pub(super) struct Item {
    achiever: Achiever,
    weight: u32,
    pub(super) needs: Span,
    pub(super) group: u32,
}

type Options = Vec<(Term, Entry)>;

impl Compiler<'_> {
    fn define(&mut self, fact: Fact, demand: &IdVec<Fact, u32>) {
        self.fact = fact;
        self.needs.clear();
        let achievers = &self.builder.circuit.achievers;
        let (mut paid, mut free) = (Vec::new(), Vec::new());
        for &achiever in &achievers.of_fact[fact] {
            let preconditions = achievers.preconditions[achiever].iter().copied();
            let needs = Span::appending(&mut self.needs, preconditions);
            self.needs[needs.range()].sort_unstable_by_key(|&need| (Reverse(demand[need]), need));
            let weight = achievers.sources[achiever].weight();
            let items = if weight > 0 { &mut paid } else { &mut free };
            items.push(Item { achiever, weight, needs, group: 0 });
        }
        let (paid, free) = (self.options(&mut paid, 0), self.options(&mut free, 0));
        self.builder.define_fact(fact, &paid, &free);
    }

    /// Sorted terms whose minimum is that of the items, which come in the order of their achievers.
    fn options(&mut self, items: &mut [Item], depth: u32) -> Options {
        let (mut options, mut singles) = (Options::new(), Vec::new());
        items.iter_mut().for_each(|item| item.group = UNGROUPED);
        if depth < MAX_DEPTH {
            self.grouper.group(items, &self.needs);
        }
        for group in items.chunk_by_mut(|a, b| a.group == b.group) {
            match self.factor(group, depth) {
                Some(option) => options.push(option),
                None => singles.extend_from_slice(group),
            }
        }
        let only_var = |item: &Item| match self.needs[item.needs.range()] {
            [need] => Some((self.variables.var(need), item.weight)),
            _ => None,
        };
        let mut singles: Vec<_> = singles.into_iter().map(|item| (only_var(&item), item)).collect();
        singles.sort_by_key(|single| single.0);
        let is_whole = options.is_empty() && depth > 0;
        for cluster in singles.chunk_by(|a, b| a.0 == b.0) {
            let mut terms: Options = cluster.iter().map(|(_, item)| self.single(item)).collect();
            let is_dense =
                |var| cluster.len() >= MIN_GROUP.max(self.variables.size(var) as usize / 2);
            if let Some((var, weight)) = cluster[0].0.filter(|&(var, _)| is_dense(var)) {
                if var == self.variables.var(self.fact) {
                    terms.push((self.builder.sum(&[self.fact], weight), Entry::NOTHING));
                }
                if !is_whole || cluster.len() < singles.len() {
                    terms.iter_mut().for_each(|(term, _)| term.weight = 0);
                    terms.sort_unstable();
                    terms = vec![self.builder.nest(&[], &terms, weight)];
                }
            }
            options.extend(terms);
        }
        options.sort_unstable();
        options
    }

    fn single(&mut self, item: &Item) -> (Term, Entry) {
        (self.builder.sum(&self.needs[item.needs.range()], item.weight), Entry::leaf(item.achiever))
    }

    /// One term for a group with common preconditions, if that pays.
    fn factor(&mut self, group: &mut [Item], depth: u32) -> Option<(Term, Entry)> {
        if group[0].group == UNGROUPED {
            return None;
        }
        let needs = |item: &Item| &self.needs[item.needs.range()];
        let mut common = needs(&group[0]).to_vec();
        common.retain(|need| group[1..].iter().all(|item| needs(item).contains(need)));
        let weight = group.iter().map(|item| item.weight).min()?;
        let cheapest = || group.iter().filter(|item| item.weight == weight);
        if let Some(rivals) = cheapest().position(|item| needs(item).len() == common.len()) {
            let entry = self.builder.rivals(cheapest().take(rivals + 1).map(|item| item.achiever));
            return Some((self.builder.sum(&common, weight), entry));
        }
        if group.len() < MIN_GROUP {
            return None;
        }
        for item in group.iter_mut() {
            item.weight -= weight;
            let mut end = item.needs.start;
            for position in item.needs.range() {
                self.needs[end as usize] = self.needs[position];
                end += u32::from(!common.contains(&self.needs[position]));
            }
            item.needs.end = end;
        }
        let options = self.options(group, depth + 1);
        Some(self.builder.nest(&common, &options, weight))
    }
}
