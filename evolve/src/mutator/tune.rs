//! Moves `param`s within their ranges.

use fastrand::Rng;
use rplan_dsl::ir::{Constant, Literal, ModuleId, Program};

use super::Child;

/// Changes one `param`, or with falling odds two or three.
pub(super) fn tune(text: &str, program: &Program, rng: &mut Rng) -> Option<Child> {
    let mut params: Vec<&Constant> = params(program).collect();
    rng.shuffle(&mut params);
    params.truncate([1, 1, 1, 2, 2, 3][rng.usize(..6)]);
    let changes = params.into_iter().filter_map(|param| Some((param, step(param, rng)?)));
    rewrite(text, changes.collect(), "")
}

/// Gives each `param` that both programs have the partner's value, at even odds.
pub(super) fn blend(
    text: &str,
    program: &Program,
    partner: &Program,
    rng: &mut Rng,
) -> Option<Child> {
    let theirs = |own: &Constant| params(partner).find(|it| it.name == own.name).map(|it| it.value);
    let changes = params(program).filter_map(|own| Some((own, theirs(own)?)));
    rewrite(text, changes.filter(|_| rng.bool()).collect(), ", as in the second parent")
}

fn params(program: &Program) -> impl Iterator<Item = &Constant> {
    program.constants.iter().filter(|it| it.module == ModuleId::PROGRAM && it.range.is_some())
}

/// Weights act by their ratios, so most steps multiply. Some start afresh, and some take a bound.
fn step(param: &Constant, rng: &mut Rng) -> Option<Literal> {
    let (low, high) = param.range?;
    let (value, low, high) = (number(param.value), number(low), number(high));
    let is_int = matches!(param.value, Literal::Int(_));
    let least_step = if is_int { 1.0 } else { (high - low) / 50.0 };
    let sign = if rng.bool() { 1.0 } else { -1.0 };
    let moved = match rng.u8(..10) {
        0 => low,
        1 => low + (high - low) * rng.f64().powi(2),
        _ => {
            let scaled = value * f64::exp2(sign * (0.3 + 1.7 * rng.f64()));
            if (scaled - value).abs() < least_step { value + sign * least_step } else { scaled }
        }
    };
    // Two digits keep the program easy to read.
    let moved = format!("{moved:.1e}").parse::<f64>().ok()?.max(low).min(high);
    Some(if is_int { Literal::Int(moved.round() as i64) } else { Literal::Float(moved) })
}

fn rewrite(text: &str, mut changes: Vec<(&Constant, Literal)>, source: &str) -> Option<Child> {
    changes.retain(|(param, value)| param.value != *value);
    changes.sort_by_key(|(param, _)| param.value_span.start);
    let mut text = text.to_owned();
    for (param, value) in changes.iter().rev() {
        text.replace_range(param.value_span.range(), &written(*value));
    }
    let change = |(param, value): &(&Constant, Literal)| {
        format!("{} from {} to {}", param.name, written(param.value), written(*value))
    };
    let changes: Vec<String> = changes.iter().map(change).collect();
    (!changes.is_empty())
        .then(|| Child { idea: format!("Set {}{source}.", changes.join(", ")), text })
}

pub(super) fn number(literal: Literal) -> f64 {
    match literal {
        Literal::Bool(value) => f64::from(value),
        Literal::Int(value) => value as f64,
        Literal::Float(value) => value,
    }
}

pub(super) fn written(literal: Literal) -> String {
    match literal {
        Literal::Bool(value) => value.to_string(),
        Literal::Int(value) => value.to_string(),
        Literal::Float(value) => format!("{value:?}"),
    }
}
