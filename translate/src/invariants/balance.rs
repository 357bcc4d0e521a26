//! Whether a delete makes up for an add.
//!
//! It does if, whenever the add turns a false atom true, the delete happens too and hits an atom
//! that was true, in the same instance of the candidate. The test is syntactic: some choice for
//! the delete's quantified variables must turn its condition and its atom into literals that the
//! precondition or the add's condition state.

use rplan_pddl::task::{Term, VariableId};

use super::{Change, Threat};
use crate::normalise::Literal;

/// The matching is NP-hard, so it gives up after this many wrong choices.
const MAX_RETRIES: usize = 10_000;

pub(super) fn balances(threat: Threat, add: Change, delete: Change) -> bool {
    let mut matcher = Matcher { threat, add, delete, chosen: Vec::new(), retries: 0 };
    let instance = add.part.parameters(&add.literal.terms);
    matcher.unify(delete.part.parameters(&delete.literal.terms), instance) && matcher.derive(0)
}

struct Matcher<'a> {
    threat: Threat<'a>,
    add: Change<'a>,
    delete: Change<'a>,
    /// The terms chosen for the delete's variables.
    chosen: Vec<(VariableId, Term)>,
    retries: usize,
}

impl Matcher<'_> {
    /// Matches what the delete needs, from number `first` on. Number 0 is its own atom. It recurses
    /// only after choosing a variable.
    fn derive(&mut self, first: usize) -> bool {
        let Change { condition, literal, .. } = self.delete;
        'needs: for number in first..=condition.literals.len() {
            let (needed, positive) = match number.checked_sub(1) {
                None => (literal, true),
                Some(place) => (&condition.literals[place], condition.literals[place].positive),
            };
            let stated = self.threat.precondition().iter().chain(&self.add.condition.literals);
            let known =
                stated.map(|known| (known, known.positive)).chain([(self.add.literal, false)]);
            let fits = |&(known, sign): &(&Literal, bool)| {
                known.predicate == needed.predicate && sign == positive
            };
            let before = self.chosen.len();
            for (known, _) in known.filter(fits) {
                if self.unify(needed.terms.iter().copied(), known.terms.iter().copied()) {
                    if self.chosen.len() == before {
                        continue 'needs;
                    }
                    if self.retries < MAX_RETRIES && self.derive(number + 1) {
                        return true;
                    }
                    self.retries += 1;
                }
                self.chosen.truncate(before);
            }
            return false;
        }
        // A quantifier over an empty type has no effect.
        let objects =
            |&variable| &self.threat.task.types[self.threat.action.types[variable]].objects;
        condition.variables.iter().all(|variable| !objects(variable).is_empty())
    }

    /// Chooses the delete's variables so that its terms equal the given ones.
    fn unify(
        &mut self,
        own: impl Iterator<Item = Term>,
        given: impl Iterator<Item = Term>,
    ) -> bool {
        own.zip(given).all(|(own, given)| match own {
            Term::Variable(variable) if self.delete.condition.variables.contains(&variable) => {
                if let Some(&(_, term)) = self.chosen.iter().find(|choice| choice.0 == variable) {
                    return term == given;
                }
                self.chosen.push((variable, given));
                self.ranges_over(variable, given)
            }
            _ => own == given,
        })
    }

    /// Whether every object that `term` can stand for has the variable's type.
    fn ranges_over(&self, variable: VariableId, term: Term) -> bool {
        let types = &self.threat.action.types;
        let members = &self.threat.task.types[types[variable]].members;
        match term {
            Term::Object(object) => members.contains(object.0),
            Term::Variable(other) if types[other] == types[variable] => true,
            Term::Variable(other) => self.threat.task.types[types[other]]
                .objects
                .iter()
                .all(|&object| members.contains(object)),
        }
    }
}
