//! Whether an action is too heavy: whether it can add two atoms to one instance of a candidate.
//!
//! For each pair of adds, terms are identified as far as is needed to put both in one instance,
//! and all other terms are taken to differ. The pair is harmless if that makes the two atoms the
//! same, or contradicts the conditions under which they are added.

use rplan_base::{Budget, Map, Stop};
use rplan_pddl::task::{ObjectId, Term, VariableId};

use super::candidate::Candidate;
use super::{Change, Threat};
use crate::ground::Grounding;
use crate::normalise::Literal;

/// Which pairs of an action's variables differ in all of its reachable instances.
pub(super) struct Distinctions<'a> {
    grounding: &'a Grounding,
    known: Map<(usize, usize, VariableId, VariableId), bool>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Weight {
    Light,
    /// Too heavy for this candidate, but perhaps not for one that covers more.
    Doubtful,
    /// Too heavy for this candidate and its extensions.
    Heavy,
}

pub(super) fn weigh(
    threat: Threat,
    candidate: &Candidate,
    adds: &[Change],
    distinctions: &mut Distinctions,
    budget: &Budget,
) -> Result<Weight, Stop> {
    let mut weight = Weight::Light;
    for (place, &first) in adds.iter().enumerate() {
        budget.check()?;
        // A quantified effect can clash with itself.
        for &second in &adds[place + usize::from(first.condition.variables.is_empty())..] {
            let pair = Pair { threat, changes: [first, second], classes: Vec::new() };
            weight = weight.max(pair.weigh(candidate, distinctions));
            if weight == Weight::Heavy {
                return Ok(weight);
            }
        }
    }
    Ok(weight)
}

/// A term of a pair. The second add has its own copy of its quantified variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Node {
    Object(ObjectId),
    Variable(VariableId),
    Copy(VariableId),
}

/// A literal, and which of its variables are copies.
#[derive(Clone, Copy)]
struct Use<'a> {
    literal: &'a Literal,
    copied: &'a [VariableId],
}

struct Pair<'a> {
    threat: Threat<'a>,
    changes: [Change<'a>; 2],
    /// Each node that was identified with another, and the least node of its class.
    classes: Vec<(Node, Node)>,
}

impl<'a> Pair<'a> {
    fn weigh(mut self, candidate: &Candidate, distinctions: &mut Distinctions) -> Weight {
        let [first, second] = self.added();
        let instance = first.select(self.changes[0].part.parameters(&first.literal.terms));
        let other = second.select(self.changes[1].part.parameters(&second.literal.terms));
        instance.clone().zip(other).for_each(|(a, b)| self.identify(a, b));
        let equality = self.threat.task.equality;
        for used in self.required().filter(|used| used.literal.predicate == equality) {
            self.identify(used.node(used.literal.terms[0]), used.node(used.literal.terms[1]));
        }
        if !self.is_possible(distinctions) {
            return Weight::Light;
        }
        if !self.required().any(|used| self.same(used, first) || self.same(used, second)) {
            return Weight::Heavy;
        }
        // One of the atoms is true already, as when a block is stacked on itself. The candidate
        // holds before the action, so every required atom in this instance must be that one.
        let is_inside = |used: &Use| {
            candidate.part(used.literal.predicate).is_some_and(|part| {
                let own = used.select(part.parameters(&used.literal.terms));
                own.zip(instance.clone()).all(|(a, b)| self.class(a) == self.class(b))
            })
        };
        let inside: Vec<Use> = self.required().filter(is_inside).collect();
        for pair in inside.windows(2) {
            if pair[0].literal.predicate != pair[1].literal.predicate {
                return Weight::Light;
            }
            pair[0].nodes().zip(pair[1].nodes()).for_each(|(a, b)| self.identify(a, b));
        }
        if self.is_possible(distinctions) { Weight::Doubtful } else { Weight::Light }
    }

    /// Whether the adds can still be different atoms that are added together.
    fn is_possible(&self, distinctions: &mut Distinctions) -> bool {
        let [first, second] = self.added();
        let is_violated = |negated: Use| match negated.literal.terms[..] {
            [a, b] if negated.literal.predicate == self.threat.task.equality => {
                self.class(negated.node(a)) == self.class(negated.node(b))
            }
            _ => self.required().any(|required| self.same(required, negated)),
        };
        !self.same(first, second)
            && !self.classes.iter().any(|(node, _)| matches!(node, Node::Object(_)))
            && !self.conditions().filter(|used| !used.literal.positive).any(is_violated)
            && !self.joins_distinct_variables(distinctions)
    }

    fn joins_distinct_variables(&self, distinctions: &mut Distinctions) -> bool {
        self.classes.iter().any(|&(node, class)| {
            let peers = self.classes.iter().filter(|other| other.1 == class).map(|other| other.0);
            peers.chain([class]).any(|peer| match (peer, node) {
                (Node::Variable(a), Node::Variable(b)) if a < b => {
                    distinctions.always_differ(self.threat, a, b)
                }
                _ => false,
            })
        })
    }

    fn added(&self) -> [Use<'a>; 2] {
        let [first, second] = self.changes;
        let copied = &second.condition.variables;
        [Use { literal: first.literal, copied: &[] }, Use { literal: second.literal, copied }]
    }

    /// The literals that hold when both adds happen.
    fn conditions(&self) -> impl Iterator<Item = Use<'a>> + use<'a> {
        let [first, second] = self.changes.map(|change| change.condition);
        let plain = self.threat.precondition().iter().chain(&first.literals);
        let copies =
            second.literals.iter().map(|literal| Use { literal, copied: &second.variables });
        plain.map(|literal| Use { literal, copied: &[] }).chain(copies)
    }

    fn required(&self) -> impl Iterator<Item = Use<'a>> + use<'a> {
        self.conditions().filter(|used| used.literal.positive)
    }

    /// Whether two literals have the same atom.
    fn same(&self, a: Use, b: Use) -> bool {
        a.literal.predicate == b.literal.predicate
            && a.nodes().zip(b.nodes()).all(|(a, b)| self.class(a) == self.class(b))
    }

    fn class(&self, node: Node) -> Node {
        self.classes.iter().find(|entry| entry.0 == node).map_or(node, |entry| entry.1)
    }

    /// Objects are the least nodes, so one gets an entry only if two are identified.
    fn identify(&mut self, a: Node, b: Node) {
        let (a, b) = (self.class(a), self.class(b));
        let (kept, merged) = (a.min(b), a.max(b));
        if kept != merged {
            self.classes.push((merged, merged));
            let members = self.classes.iter_mut().filter(|entry| entry.1 == merged);
            members.for_each(|entry| entry.1 = kept);
        }
    }
}

impl Use<'_> {
    fn node(self, term: Term) -> Node {
        match term {
            Term::Object(object) => Node::Object(object),
            Term::Variable(variable) if self.copied.contains(&variable) => Node::Copy(variable),
            Term::Variable(variable) => Node::Variable(variable),
        }
    }

    fn select(
        self,
        terms: impl Iterator<Item = Term> + Clone,
    ) -> impl Iterator<Item = Node> + Clone {
        terms.map(move |term| self.node(term))
    }

    fn nodes(self) -> impl Iterator<Item = Node> {
        self.select(self.literal.terms.iter().copied())
    }
}

impl<'a> Distinctions<'a> {
    pub(super) fn new(grounding: &'a Grounding) -> Self {
        Self { grounding, known: Map::default() }
    }

    fn always_differ(&mut self, threat: Threat, a: VariableId, b: VariableId) -> bool {
        let Threat { number, alternative, .. } = threat;
        let instances = &self.grounding.actions[number].instances;
        let known = self.known.entry((number, alternative, a, b));
        *known.or_insert_with(|| instances.always_differ(alternative, a, b))
    }
}
