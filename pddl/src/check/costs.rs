//! Action costs and the metric: the only use of numbers in classical planning.

use super::conditions::Scope;
use super::sections::Definition;
use super::{Checker, features};
use crate::syntax::Expr;
use crate::task::{CostTerm, FunctionId};
use crate::{Result, suggest};

pub(super) const TOTAL_COST: &str = "total-cost";
const MAX_COST: f64 = i32::MAX as f64;

impl<'a> Checker<'a> {
    pub(super) fn metric(&mut self, problem: &Definition<'a>) -> Result<()> {
        let Some(metric) = problem.single(":metric")? else {
            if let Some(cost) = self.first_cost {
                let warning = cost.warning("the problem has no metric, so every action costs 1");
                self.warnings
                    .add(|| warning.with_help("add `(:metric minimize (total-cost))` to it"));
            }
            return Ok(());
        };
        let [direction, quantity] = metric.operands("(:metric minimize (total-cost))")?;
        match direction.text() {
            "minimize" => {}
            "maximize" => return Err(features::unsupported(direction, "a metric to `maximize`")),
            other => return Err(suggest(direction.expected("`minimize`"), other, ["minimize"])),
        }
        self.expect_total_cost(quantity, "a numeric metric other than `(total-cost)`")?;
        if self.first_cost.is_none() && !self.task.actions.is_empty() {
            self.warnings
                .add(|| metric.warning("no action increases `total-cost`, so every plan costs 0"));
        }
        self.task.has_metric = true;
        Ok(())
    }

    /// Checks that `place` is `total-cost`. Another quantity would need `feature`.
    pub(super) fn expect_total_cost(&self, place: Expr<'a>, feature: &str) -> Result<()> {
        let name = function_name(place);
        if name == TOTAL_COST && place.size() <= 2 {
            return Ok(());
        }
        if name == TOTAL_COST {
            return Err(place.error("`total-cost` takes no arguments"));
        }
        let is_misspelt =
            !self.is_function(name) && rplan_base::closest(name, [TOTAL_COST]).is_some();
        Err(match is_misspelt && name != "total-time" {
            true => suggest(place.error(format!("unknown function `{name}`")), name, [TOTAL_COST]),
            false => features::unsupported(place, &format!("{feature}, such as `{name}`")),
        })
    }

    /// Appends the terms of a sum of numbers and functions.
    pub(super) fn cost_terms(
        &mut self,
        amount: Expr<'a>,
        scope: &Scope<'a>,
        sum: &mut Vec<CostTerm>,
    ) -> Result<()> {
        match function_name(amount) {
            "+" => return amount.tail().try_for_each(|term| self.cost_terms(term, scope, sum)),
            "-" | "*" | "/" | TOTAL_COST => {
                let feature =
                    "numeric expressions as costs, other than sums of numbers and static functions";
                return Err(features::unsupported(amount, feature));
            }
            _ if amount.word().is_some_and(is_number) => {
                sum.push(CostTerm::Constant(cost(amount)?))
            }
            _ => {
                let function = self.function(amount)?;
                self.function_uses[function].is_cost = true;
                let arguments = self.terms(amount, self.function_uses[function].arity, scope)?;
                sum.push(CostTerm::Function(function, arguments));
            }
        }
        Ok(())
    }

    pub(super) fn function(&self, place: Expr<'a>) -> Result<FunctionId> {
        let name = function_name(place);
        self.functions.get(name).copied().ok_or_else(|| {
            if name.starts_with(|c: char| c.is_ascii_digit() || "(?".contains(c)) {
                return place.expected("a number or a function");
            }
            let error = place.error(format!("unknown function `{name}`"));
            let known = self.functions.keys().copied().chain([TOTAL_COST]);
            suggest(error.with_help("declare it under `:functions`"), name, known)
        })
    }
}

/// A function without arguments needs no brackets.
pub(super) fn function_name(place: Expr<'_>) -> &str {
    place.head().unwrap_or(place.text())
}

pub(super) fn is_number(word: &str) -> bool {
    // Rust would also take `inf` and `nan`, which are names here.
    word.bytes().any(|byte| byte.is_ascii_digit()) && word.parse::<f64>().is_ok()
}

pub(super) fn number(place: Expr<'_>) -> Result<f64> {
    let word = place.word().filter(|word| is_number(word));
    word.and_then(|word| word.parse().ok()).ok_or_else(|| place.expected("a number"))
}

/// A number that can be an action's cost, however it is spelt: `300`, `300.0` or `3e+02`.
pub(super) fn cost(place: Expr<'_>) -> Result<u32> {
    let (value, text) = (number(place)?, place.text());
    let refuse = |kind: &str| features::unsupported(place, &format!("{kind}, such as {text}"));
    if value < 0.0 {
        Err(refuse("negative action costs"))
    } else if value > MAX_COST {
        Err(refuse(&format!("action costs above {MAX_COST}")))
    } else if value.fract() != 0.0 {
        Err(refuse("fractional action costs").with_help("scale all costs to whole numbers"))
    } else {
        Ok(value as u32)
    }
}
