//! Derived predicates, and their strata.
//!
//! A predicate's stratum is the greatest number of negations on any chain of dependencies from it.
//! Strata rise from 0 until none is too low. A rise passes its cause on, so a cycle through negation
//! shows as a chain of causes that is longer than there are derived predicates.

use std::collections::VecDeque;

use rplan_base::IdVec;

use super::Checker;
use super::conditions::Scope;
use super::sections::Definition;
use super::typed_list::{self, Name};
use crate::syntax::Expr;
use crate::task::{Condition, PredicateId, Rule, Term, Variable};
use crate::{Result, counted};

/// A rule's use of a derived predicate.
#[derive(Clone, Copy)]
struct Use<'a> {
    head: PredicateId,
    is_negated: bool,
    place: Expr<'a>,
}

impl<'a> Checker<'a> {
    pub(super) fn rules(&mut self, domain: &Definition<'a>) -> Result<()> {
        let mut heads = Vec::new();
        for section in domain.sections(":derived") {
            let [head, body] = section.operands("(:derived (PREDICATE VARIABLES) FORMULA)")?;
            let rule = self.rule(head, body)?;
            self.task.predicates[rule.head].stratum = Some(0);
            self.task.rules.push(rule);
            heads.push(head);
        }
        self.stratify(&heads)
    }

    /// A constant or a repeated variable in the head becomes a new variable and an equation.
    fn rule(&mut self, place: Expr<'a>, body: Expr<'a>) -> Result<Rule> {
        let head = self.predicate(place)?;
        let groups = self.typed_groups(place.tail())?;
        let (arity, found) =
            (self.signatures[head].len(), groups.iter().flat_map(|g| &g.names).count());
        if found != arity {
            let (name, wanted) = (&self.task.predicates[head].name, counted(arity, "argument"));
            return Err(place.error(format!("`{name}` takes {wanted}, but has {found}")));
        }
        let (mut scope, mut parts) = (Scope::default(), Vec::new());
        for group in &groups {
            let type_id = self.type_of(group)?;
            for &Name { text, place } in &group.names {
                if text.starts_with('?') && scope.find(text).is_none() {
                    typed_list::variable(Name { text, place })?;
                    scope.add(text, Variable { name: text.to_owned(), type_id });
                } else {
                    let value = self.term(place, &scope)?;
                    let name = format!("?argument-{}", scope.variables.len() + 1);
                    let argument = scope.variables.push(Variable { name, type_id });
                    parts.push(Condition::Equal(Term::Variable(argument), value));
                }
            }
        }
        let mut body = self.condition(body, &mut scope)?;
        if !parts.is_empty() {
            parts.push(body);
            body = Condition::And(parts);
        }
        Ok(Rule { head, variables: scope.variables, body })
    }

    fn stratify(&mut self, places: &[Expr<'a>]) -> Result<()> {
        let predicates = &self.task.predicates;
        let mut uses: IdVec<PredicateId, Vec<Use<'a>>> = vec![Vec::new(); predicates.len()].into();
        for (rule, &place) in self.task.rules.iter().zip(places) {
            visit_atoms(&rule.body, false, &mut |predicate, is_negated| {
                uses[predicate].push(Use { head: rule.head, is_negated, place });
            });
        }
        let mut pending: VecDeque<_> = predicates
            .ids()
            .filter(|&id| predicates[id].stratum.is_some())
            .map(|id| (id, 1))
            .collect();
        let derived_count = pending.len();
        let mut causes: IdVec<PredicateId, Option<_>> = vec![None; predicates.len()].into();
        while let Some((used, chain)) = pending.pop_front() {
            for &user in &uses[used] {
                self.expand(1, user.place)?;
                let predicates = &mut self.task.predicates;
                let needed =
                    predicates[used].stratum.map(|stratum| stratum + u32::from(user.is_negated));
                if predicates[user.head].stratum < needed {
                    predicates[user.head].stratum = needed;
                    causes[user.head] = Some((used, user));
                    pending.push_back((user.head, chain + 1));
                    if chain >= derived_count {
                        return Err(self.cycle((used, user), &causes));
                    }
                }
            }
        }
        Ok(())
    }

    /// Follows the causes back into the cycle, and on to a negation in it.
    fn cycle(
        &self,
        last: (PredicateId, Use<'a>),
        causes: &IdVec<PredicateId, Option<(PredicateId, Use<'a>)>>,
    ) -> rplan_base::Diagnostic {
        let chain = std::iter::successors(Some(last), |&(used, _)| causes[used]);
        let in_cycle =
            chain.skip(causes.len()).take(causes.len()).find(|(_, user)| user.is_negated);
        let (used, user) = in_cycle.unwrap_or(last);
        let (head, used) =
            (&self.task.predicates[user.head].name, &self.task.predicates[used].name);
        let error = user.place.error("the derived predicates cannot be stratified");
        error.with_help(format!("`{head}` negates `{used}`, which depends on `{head}`"))
    }
}

fn visit_atoms(condition: &Condition, is_negated: bool, visit: &mut impl FnMut(PredicateId, bool)) {
    match condition {
        Condition::Atom(atom) => visit(atom.predicate, is_negated),
        Condition::Equal(..) => {}
        Condition::Not(inner) => visit_atoms(inner, !is_negated, visit),
        Condition::Exists(_, inner) | Condition::Forall(_, inner) => {
            visit_atoms(inner, is_negated, visit)
        }
        Condition::And(parts) | Condition::Or(parts) => {
            parts.iter().for_each(|part| visit_atoms(part, is_negated, visit));
        }
    }
}
