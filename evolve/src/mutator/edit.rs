//! Small changes to one expression or statement, each of which keeps its type.

use fastrand::Rng;
use rplan_base::Span;
use rplan_dsl::ir::{
    BinaryOp, Expr, ExprKind, Literal, ModuleId, Node, Program, Query, Stmt, StmtKind,
};

use super::outline::{Outline, Piece};
use super::{Child, tune};
use crate::text::one_line;

/// Calls of these may stand in for each other.
const TWINS: [(&str, &str); 4] = [
    ("relax::plan(", "relax::unit_plan("),
    ("relax::hadd(", "relax::unit_hadd("),
    ("relax::explore(", "relax::unit_explore("),
    ("min(", "max("),
];

/// A place, and what might stand there.
enum Edit {
    Replace(Span, String),
    /// A factor that becomes a `param` with another value.
    Promote(Span, Literal),
}

pub(super) fn edit(text: &str, program: &Program, rng: &mut Rng) -> Option<Child> {
    let mut edits = Vec::new();
    // The checker's own code has the spans of what it stands for, so each rule also reads the text.
    for function in program.functions.iter().filter(|it| it.module == ModuleId::PROGRAM) {
        Node::Block(&function.body).walk(&mut |node| match node {
            Node::Expr(expr) => collect(expr, text, &mut edits),
            Node::Stmt(stmt) => edits.extend(sum_to_maximum(stmt, text)),
            Node::Block(_) | Node::Place(_) => {}
        });
    }
    let (span, new, param) = match rng.choice(edits)? {
        Edit::Replace(span, new) => (span, new, None),
        Edit::Promote(span, value) => {
            let name = Outline::of_program(text).fresh("FACTOR");
            (span, name.clone(), Some(declaration(&name, value, rng)))
        }
    };
    let old = text.get(span.range())?;
    let changed = [&text[..span.start as usize], &new, &text[span.end as usize..]].concat();
    let mut outline = Outline::of_program(&changed);
    let mut idea = format!("Replace `{}` by `{}`", one_line(old, 80), one_line(&new, 80));
    if let Some(param) = param {
        idea += &format!(", with `{param}`");
        outline.insert(Piece::new(param));
    }
    Some(Child { idea: idea + ".", text: outline.derived() })
}

/// `a += b` becomes `a = max(a, b)`, unless it only counts.
fn sum_to_maximum(stmt: &Stmt, text: &str) -> Option<Edit> {
    let StmtKind::Assign { value, op: Some(BinaryOp::Add), .. } = &stmt.kind else { return None };
    let (place, term) = text.get(stmt.span.range())?.split_once("+=")?;
    let (place, end) = (place.trim(), if term.ends_with(';') { ";" } else { "" });
    let changed = format!("{place} = max({place}, {}){end}", term.trim_end_matches(';').trim());
    let counts = matches!(value.kind, ExprKind::Literal(_) | ExprKind::Cast(_));
    (!counts).then_some(Edit::Replace(stmt.span, changed))
}

fn collect(expr: &Expr, text: &str, edits: &mut Vec<Edit>) {
    let own = text.get(expr.span.range()).unwrap_or_default();
    match &expr.kind {
        // A bound guards against overflow or a division by zero.
        ExprKind::Binary(BinaryOp::Min | BinaryOp::Max, _, bound)
            if own.contains("INF")
                || matches!(bound.kind, ExprKind::Literal(_) | ExprKind::Constant(..)) => {}
        ExprKind::Call(..) | ExprKind::Binary(BinaryOp::Min | BinaryOp::Max, ..) => {
            for (old, new) in TWINS.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]) {
                let swapped = own.strip_prefix(old).map(|rest| format!("{new}{rest}"));
                edits.extend(swapped.map(|swapped| Edit::Replace(expr.span, swapped)));
            }
        }
        ExprKind::Query(Query::OpCost, _) if own.ends_with(".cost") => {
            edits.extend(
                [format!("({own} + 1)"), "1".into()].map(|new| Edit::Replace(expr.span, new)),
            );
        }
        ExprKind::Binary(BinaryOp::Multiply | BinaryOp::Divide, left, right) => {
            for factor in [left, right] {
                if let ExprKind::Literal(value) = factor.kind
                    && text.get(factor.span.range()).is_some_and(|it| it.parse::<f64>().is_ok())
                    && (0.01..1e6).contains(&tune::number(value))
                {
                    edits.push(Edit::Promote(factor.span, value));
                }
            }
        }
        _ => {}
    }
}

/// A `param` at half or twice the value, whose range keeps a divisor above 0.
fn declaration(name: &str, value: Literal, rng: &mut Rng) -> String {
    let factor = if rng.bool() { 2.0 } else { 0.5 };
    let scaled = |by: f64| match value {
        Literal::Int(value) => (value as f64 * by).max(1.0).floor().to_string(),
        _ => tune::written(Literal::Float(tune::number(value) * by)),
    };
    let ty = if matches!(value, Literal::Int(_)) { "int" } else { "float" };
    format!("param {name}: {ty} = {} in {}..={};", scaled(factor), scaled(0.125), scaled(8.0))
}
