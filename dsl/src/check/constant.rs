//! The values of `const` and `param` items.

use super::annotation::Context;
use super::body::Body;
use super::{Checker, problem};
use crate::ir::{ConstantId, Expr, ExprKind, Literal, ModuleId, TypeId};
use crate::syntax::ast;

/// How many constants may wait for one another at once.
const MAX_CHAIN: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum Evaluation {
    Waiting,
    Running,
    Failed,
    Done { value: Literal, range: Option<(Literal, Literal)> },
}

impl Checker {
    /// A constant's value, or `None` after a report.
    pub(super) fn constant_value(&mut self, id: ConstantId) -> Option<Literal> {
        let (module, syntax) = (self.constants[id].module, self.constants[id].syntax.clone());
        match self.constants[id].evaluation {
            Evaluation::Done { value, .. } => return Some(value),
            Evaluation::Failed => return None,
            Evaluation::Waiting if self.constant_depth < MAX_CHAIN => {}
            Evaluation::Waiting | Evaluation::Running => {
                let message = "this constant depends on itself, or on a long chain of later ones";
                let help = "declare each constant after those that it uses";
                self.report(module, syntax.name.span, problem(message, help));
                return None;
            }
        }
        self.constants[id].evaluation = Evaluation::Running;
        self.constant_depth += 1;
        self.constants[id].evaluation =
            self.evaluate(module, &syntax).unwrap_or(Evaluation::Failed);
        self.constant_depth -= 1;
        self.constant_value(id)
    }

    fn evaluate(&mut self, module: ModuleId, syntax: &ast::Constant) -> Option<Evaluation> {
        let ty = match &syntax.ty {
            Some(ty) => self.resolve_type(&Context::plain(module), ty),
            None => self.infer.open(),
        };
        let value = self.fold(module, &syntax.value, ty)?;
        let Some(range) = &syntax.range else {
            return Some(Evaluation::Done { value, range: None });
        };
        let ast::ExprKind::Range { start, end, inclusive } = &range.kind else {
            self.report(module, range.span, problem("this is no range", "write it as `0..=8`"));
            return None;
        };
        let (low, high) = match (self.fold(module, start, ty)?, self.fold(module, end, ty)?) {
            (low, Literal::Int(end)) if !inclusive => (low, Literal::Int(end.saturating_sub(1))),
            bounds => bounds,
        };
        let refusal = match value {
            Literal::Bool(_) => {
                problem("a `param` is an `int` or a `float`", "use an `int` in `0..=1`")
            }
            _ if low <= value && value <= high => {
                return Some(Evaluation::Done { value, range: Some((low, high)) });
            }
            _ => problem("the value is outside its range", "widen the range, or move the value"),
        };
        self.report(module, syntax.value.span, refusal);
        None
    }

    fn fold(&mut self, module: ModuleId, expr: &ast::Expr, ty: TypeId) -> Option<Literal> {
        let known_errors = self.errors.len();
        let checked = Body::new(self, Context::plain(module), None).expecting(expr, ty);
        if self.errors.len() > known_errors || self.infer.is_error(checked.ty) {
            return None;
        }
        let value =
            fold(&checked).filter(|value| !matches!(value, Literal::Float(x) if !x.is_finite()));
        if value.is_none() {
            let help = "for anything else use a top-level `let`, which runs once per task";
            let message = "a constant must be a finite number or a `bool`, computed from literals";
            self.report(module, expr.span, problem(message, help));
        }
        value
    }
}

fn fold(expr: &Expr) -> Option<Literal> {
    match &expr.kind {
        ExprKind::Literal(value) | ExprKind::Constant(_, value) => Some(*value),
        ExprKind::Unary(op, operand) => op.apply(fold(operand)?),
        ExprKind::Binary(op, left, right) => op.apply(fold(left)?, fold(right)?),
        _ => None,
    }
}
