//! Action schemas and their effects.

use rplan_base::Set;

use super::conditions::Scope;
use super::sections::Definition;
use super::typed_list::Name;
use super::{Checker, features};
use crate::syntax::Expr;
use crate::task::{Action, Condition, CostTerm, Effect, VariableId};
use crate::{Result, suggest};

pub(crate) const FIELDS: [&str; 3] = [":parameters", ":precondition", ":effect"];

/// An action's effects so far, and what encloses the one being checked.
#[derive(Default)]
struct Effects<'a> {
    scope: Scope<'a>,
    literals: Vec<Effect>,
    cost: Vec<CostTerm>,
    variables: Vec<VariableId>,
    conditions: Vec<Condition>,
    /// The size of those conditions, which each literal copies.
    condition_size: usize,
}

impl<'a> Checker<'a> {
    pub(super) fn actions(&mut self, domain: &Definition<'a>) -> Result<()> {
        let mut names = Set::default();
        for section in domain.sections(":action") {
            let name =
                section.tail().next().ok_or_else(|| section.error("the action has no name"))?;
            let Name { text, place } = Name::of(name)?;
            if !names.insert(text) {
                self.warnings.add(|| place.warning(format!("several actions are named `{text}`")));
            }
            let action = self.action(text, fields(section)?)?;
            self.task.actions.push(action);
        }
        Ok(())
    }

    fn action(&mut self, name: &str, fields: [Option<Expr<'a>>; 3]) -> Result<Action> {
        let [parameters, precondition, effect] = fields;
        let mut effects = Effects::default();
        let scope = &mut effects.scope;
        let arity = parameters.map_or(Ok(Vec::new()), |list| self.bind(list, scope))?.len();
        let precondition =
            precondition.map(|formula| self.condition(formula, scope)).transpose()?;
        effect.map_or(Ok(()), |effect| self.effect(effect, &mut effects))?;
        Ok(Action {
            name: name.to_owned(),
            variables: effects.scope.variables,
            arity,
            precondition: precondition.unwrap_or_default(),
            effects: effects.literals,
            cost: effects.cost,
        })
    }

    fn effect(&mut self, effect: Expr<'a>, effects: &mut Effects<'a>) -> Result<()> {
        match effect.head() {
            None if effect.is_list() && effect.size() == 1 => Ok(()),
            Some("and") => effect.tail().try_for_each(|part| self.effect(part, effects)),
            Some("forall") => self.universal_effect(effect, effects),
            Some("when") => self.conditional_effect(effect, effects),
            Some("not") => self.literal(effect.operands::<1>("(not ATOM)")?[0], false, effects),
            Some("increase") if !self.predicates.contains_key("increase") => {
                self.cost_effect(effect, effects)
            }
            Some(head @ ("or" | "imply" | "exists" | "=")) => Err(misplaced(effect, head)),
            _ => self.literal(effect, true, effects),
        }
    }

    fn universal_effect(&mut self, effect: Expr<'a>, effects: &mut Effects<'a>) -> Result<()> {
        let [list, body] = effect.operands("(forall (VARIABLES) EFFECT)")?;
        let (outer, variables) = (effects.variables.len(), self.bind(list, &mut effects.scope)?);
        effects.variables.extend(&variables);
        self.effect(body, effects)?;
        effects.variables.truncate(outer);
        effects.scope.leave(&variables);
        Ok(())
    }

    fn conditional_effect(&mut self, effect: Expr<'a>, effects: &mut Effects<'a>) -> Result<()> {
        let [condition, body] = effect.operands("(when FORMULA EFFECT)")?;
        effects.conditions.push(self.condition(condition, &mut effects.scope)?);
        effects.condition_size += condition.size();
        self.effect(body, effects)?;
        effects.condition_size -= condition.size();
        effects.conditions.pop();
        Ok(())
    }

    fn literal(&mut self, place: Expr<'a>, adds: bool, effects: &mut Effects<'a>) -> Result<()> {
        let atom = self.atom(place, &effects.scope)?;
        let predicate = &self.task.predicates[atom.predicate];
        if predicate.stratum.is_some() {
            return Err(
                place.error(format!("an effect changes derived predicate `{}`", predicate.name))
            );
        }
        self.expand(effects.condition_size + effects.variables.len(), place)?;
        let condition = match &effects.conditions[..] {
            [only] => only.clone(),
            all => Condition::And(all.to_vec()),
        };
        effects.literals.push(Effect {
            variables: effects.variables.clone(),
            condition,
            atom,
            adds,
        });
        Ok(())
    }

    fn cost_effect(&mut self, effect: Expr<'a>, effects: &mut Effects<'a>) -> Result<()> {
        let [target, amount] = effect.operands("(increase (total-cost) AMOUNT)")?;
        self.expect_total_cost(target, features::NUMERIC_EFFECTS)?;
        if !effects.conditions.is_empty() || !effects.variables.is_empty() {
            return Err(features::unsupported(effect, "action costs under `when` or `forall`"));
        }
        self.first_cost.get_or_insert(effect);
        self.cost_terms(amount, &effects.scope, &mut effects.cost)
    }
}

/// The values of an action's [`FIELDS`], which may stand in any order.
fn fields(action: Expr<'_>) -> Result<[Option<Expr<'_>>; 3]> {
    let mut values = [None; 3];
    let mut items = action.tail().skip(1).peekable();
    while let Some(item) = items.next() {
        let Some(keyword) = item.word() else {
            let error = item.expected("`:parameters`, `:precondition` or `:effect`");
            return Err(error.with_help("join formulas with `(and ...)`, or look for an extra `)`"));
        };
        let Some(field) = FIELDS.iter().position(|&field| field == keyword) else {
            features::refuse(item, keyword)?;
            return Err(suggest(
                item.error(format!("an action has no `{keyword}`")),
                keyword,
                FIELDS,
            ));
        };
        let value = items.next_if(|value| !value.text().starts_with(':'));
        let value = value.ok_or_else(|| item.error(format!("nothing follows `{keyword}`")))?;
        if values[field].replace(value).is_some() {
            return Err(item.error(format!("the action has a second `{keyword}`")));
        }
    }
    Ok(values)
}

fn misplaced(effect: Expr<'_>, head: &str) -> rplan_base::Diagnostic {
    let error = effect.error(format!("`{head}` is not allowed in an effect"));
    error.with_help("an effect consists of atoms, `not`, `and`, `when`, `forall` and `increase`")
}
