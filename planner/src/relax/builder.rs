//! Adds nodes to a circuit, each distinct one once.

use std::hash::{BuildHasher, BuildHasherDefault};

use hashbrown::HashTable;
use rplan_base::{Hasher, Id, Map};
use rplan_sas::{Fact, Task};

use super::achievers::{Achiever, Achievers};
use super::circuit::{Below, Circuit, Definition, Entry, Fork, Node, Span, Term};

/// The fewest terms with the same right operand that are worth a node for their left ones.
const MIN_RUN: usize = 3;

pub(super) struct Builder {
    pub(super) circuit: Circuit,
    sums: Map<(Node, Node), Node>,
    /// Keyed by their options.
    minima: HashTable<Node>,
}

impl Builder {
    pub(super) fn new(task: &Task, achievers: Achievers) -> Self {
        let facts = task.variables.fact_count();
        let circuit = Circuit {
            achievers,
            operators: task.operators.len(),
            goals: task.goal.clone(),
            owners: task.variables.owners().to_vec(),
            zero: Node::new(facts),
            nodes: vec![Definition::default(); facts + 1].into(),
            terms: Vec::new(),
            roots: vec![0; facts].into(),
            entries: Vec::new(),
            forks: Vec::new(),
            rivals: Vec::new(),
        };
        Self { circuit, sums: Map::default(), minima: HashTable::new() }
    }

    /// Gives a fact its sorted options, and the terms of its achievers that cost nothing.
    pub(super) fn define_fact(
        &mut self,
        fact: Fact,
        paid: &[(Term, Entry)],
        free: &[(Term, Entry)],
    ) {
        self.circuit.nodes[fact.into()] = self.define(&terms_of(paid), &terms_of(free));
        self.circuit.roots[fact] = self.add_entries(paid);
    }

    /// The term `weight + facts`.
    pub(super) fn sum(&mut self, facts: &[Fact], weight: u32) -> Term {
        match facts {
            [_, .., last] => {
                let left = self.sum_node(&facts[..facts.len() - 1]);
                Term { left, right: (*last).into(), weight }
            }
            _ => Term { left: self.sum_node(facts), right: self.circuit.zero, weight },
        }
    }

    /// The option `weight + common + min(options)`. The options are sorted.
    pub(super) fn nest(
        &mut self,
        common: &[Fact],
        options: &[(Term, Entry)],
        weight: u32,
    ) -> (Term, Entry) {
        let (left, right) = (self.sum_node(common), self.minimum(&terms_of(options)));
        let firsts = options
            .iter()
            .map(|(_, entry)| entry.decode().unwrap_or_else(|fork| self.circuit.forks[fork].first));
        let first = firsts.min().unwrap_or_default();
        let below = Below::Options(right, self.add_entries(options));
        (Term { left, right, weight }, self.fork(Fork { first, below }))
    }

    /// The entry for achievers in order, of which the last dominates the others.
    pub(super) fn rivals(&mut self, achievers: impl Iterator<Item = Achiever>) -> Entry {
        let span = Span::appending(&mut self.circuit.rivals, achievers);
        let first = self.circuit.rivals[span.start as usize];
        if span.range().len() == 1 {
            self.circuit.rivals.pop();
            return Entry::leaf(first);
        }
        self.fork(Fork { first, below: Below::Rivals(span) })
    }

    fn fork(&mut self, fork: Fork) -> Entry {
        self.circuit.forks.push(fork);
        Entry::fork(self.circuit.forks.len() - 1)
    }

    fn add_entries(&mut self, options: &[(Term, Entry)]) -> u32 {
        Span::appending(&mut self.circuit.entries, options.iter().map(|option| option.1)).start
    }

    fn sum_node(&mut self, facts: &[Fact]) -> Node {
        let zero = self.circuit.zero;
        let add = |left, right| {
            *self.sums.entry((left, right)).or_insert_with(|| {
                let rules =
                    Span::appending(&mut self.circuit.terms, [Term { left, right, weight: 0 }]);
                self.circuit.nodes.push(Definition { rules, options: rules })
            })
        };
        facts.iter().map(|&fact| Node::from(fact)).reduce(add).unwrap_or(zero)
    }

    fn minimum(&mut self, options: &[Term]) -> Node {
        let hash = |terms: &[Term]| BuildHasherDefault::<Hasher>::default().hash_one(terms);
        let key = hash(options);
        if let Some(&node) = self.minima.find(key, |&node| self.circuit.options(node) == options) {
            return node;
        }
        let definition = self.define(options, &[]);
        let node = self.circuit.nodes.push(definition);
        self.minima.insert_unique(key, node, |&node| hash(self.circuit.options(node)));
        node
    }

    fn define(&mut self, options: &[Term], others: &[Term]) -> Definition {
        let mut rules = Vec::new();
        self.merge_runs(options, &mut rules);
        let is_unchanged = rules.len() == options.len();
        self.merge_runs(others, &mut rules);
        let rules = Span::appending(&mut self.circuit.terms, rules);
        let options = match is_unchanged {
            true => Span { start: rules.start, end: rules.start + options.len() as u32 },
            false => Span::appending(&mut self.circuit.terms, options.iter().copied()),
        };
        Definition { rules, options }
    }

    /// Copies sorted terms, with `min(a + x, b + x, ..)` as `min(a, b, ..) + x` for each inner `x`.
    fn merge_runs(&mut self, terms: &[Term], rules: &mut Vec<Term>) {
        let zero = self.circuit.zero;
        for run in terms.chunk_by(|a, b| a.right == b.right) {
            if run[0].right <= zero || run.len() < MIN_RUN {
                rules.extend_from_slice(run);
                continue;
            }
            let weight = run.iter().fold(u32::MAX, |least, term| least.min(term.weight));
            let rest =
                |term: &Term| Term { left: term.left, right: zero, weight: term.weight - weight };
            let left = self.minimum(&run.iter().map(rest).collect::<Vec<_>>());
            rules.push(Term { left, right: run[0].right, weight });
        }
    }
}

fn terms_of(options: &[(Term, Entry)]) -> Vec<Term> {
    options.iter().map(|option| option.0).collect()
}
