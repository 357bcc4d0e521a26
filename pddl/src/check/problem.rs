//! The initial state and the goal.

use std::collections::hash_map::Entry;

use rplan_base::Map;
use smallvec::SmallVec;

use super::conditions::Scope;
use super::costs::{self, TOTAL_COST};
use super::sections::Definition;
use super::{Checker, features};
use crate::Result;
use crate::syntax::Expr;
use crate::task::{FunctionId, Goal, ObjectId, PredicateId, Term};

type Arguments = SmallVec<[ObjectId; 4]>;

/// What `:init` has said so far, to find repeats and contradictions.
#[derive(Default)]
struct Stated {
    atoms: Map<(PredicateId, Arguments), bool>,
    values: Map<(FunctionId, Arguments), f64>,
}

impl<'a> Checker<'a> {
    pub(super) fn initial_state(&mut self, problem: &Definition<'a>) -> Result<()> {
        if problem.sections(":init").next().is_none() {
            self.warnings
                .add(|| problem.header.warning("the problem has no `:init`, so no atom is true"));
        }
        let mut stated = Stated::default();
        problem.entries(":init").try_for_each(|entry| self.initial_entry(entry, &mut stated))
    }

    pub(super) fn goal(&mut self, problem: &Definition<'a>) -> Result<()> {
        let section = problem.single(":goal")?;
        let section = section.ok_or_else(|| problem.header.error("the problem has no `:goal`"))?;
        let [formula] = section.operands("(:goal (and FORMULA...))")?;
        let mut scope = Scope::default();
        let condition = self.condition(formula, &mut scope)?;
        self.task.goal = Goal { variables: scope.variables, condition };
        Ok(())
    }

    fn initial_entry(&mut self, entry: Expr<'a>, stated: &mut Stated) -> Result<()> {
        match entry.head() {
            None if entry.is_list() && entry.size() == 1 => Ok(()),
            Some("and") => entry.tail().try_for_each(|part| self.initial_entry(part, stated)),
            Some("not") => self.initial_atom(entry.operands::<1>("(not ATOM)")?[0], false, stated),
            Some("=") => self.initial_value(entry, stated),
            Some("or") => Err(features::unsupported(entry, "uncertain initial states")),
            Some("at") if is_timed(entry) => {
                Err(features::unsupported(entry, "timed initial literals"))
            }
            _ => self.initial_atom(entry, true, stated),
        }
    }

    fn initial_atom(&mut self, place: Expr<'a>, is_true: bool, stated: &mut Stated) -> Result<()> {
        let atom = self.atom(place, &Scope::default())?;
        let predicate = &mut self.task.predicates[atom.predicate];
        let name = &predicate.name;
        if predicate.stratum.is_some() {
            return Err(place.error(format!("`:init` states derived predicate `{name}`")));
        }
        match stated.atoms.insert((atom.predicate, objects(&atom.arguments).collect()), is_true) {
            None if is_true => _ = predicate.initial.push(objects(&atom.arguments)),
            None => {}
            Some(before) if before == is_true => {
                self.warnings.add(|| place.warning(format!("`:init` repeats an atom of `{name}`")));
            }
            Some(_) => return Err(place.error("`:init` states that this is both true and false")),
        }
        Ok(())
    }

    fn initial_value(&mut self, entry: Expr<'a>, stated: &mut Stated) -> Result<()> {
        let [target, amount] = entry.operands("(= (FUNCTION OBJECT...) NUMBER)")?;
        if costs::function_name(target) == TOTAL_COST {
            if costs::number(amount)? != 0.0 {
                self.warnings
                    .add(|| amount.warning("plan costs leave out the initial `total-cost`"));
            }
            return self.expect_total_cost(target, features::NUMERIC_EFFECTS);
        }
        let id = self.function(target)?;
        let terms = self.terms(target, self.function_uses[id].arity, &Scope::default())?;
        let (value, function) = (costs::number(amount)?, &mut self.task.functions[id]);
        match stated.values.entry((id, objects(&terms).collect())) {
            Entry::Vacant(slot) => {
                slot.insert(value);
                let is_cost = self.function_uses[id].is_cost;
                function.values.push(if is_cost { costs::cost(amount)? } else { value as u32 });
                function.arguments.push(objects(&terms));
            }
            Entry::Occupied(slot) if *slot.get() == value => {
                let message = || format!("`:init` repeats a value of `{}`", function.name);
                self.warnings.add(|| entry.warning(message()));
            }
            Entry::Occupied(slot) => {
                return Err(
                    entry.error(format!("`:init` sets this to both {} and {value}", slot.get()))
                );
            }
        }
        Ok(())
    }
}

/// Whether `(at ...)` is a time and a literal, and no atom of a predicate `at`.
fn is_timed(entry: Expr<'_>) -> bool {
    let mut items = entry.tail();
    let time = items.next();
    items.next().is_some_and(Expr::is_list)
        && time.is_some_and(|time| costs::is_number(time.text()))
}

/// The objects of terms that were checked with no variable in scope.
fn objects(terms: &[Term]) -> impl Iterator<Item = ObjectId> {
    terms.iter().filter_map(|term| match *term {
        Term::Object(object) => Some(object),
        Term::Variable(_) => None,
    })
}
