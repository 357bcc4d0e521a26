//! The built-in functions.

use rplan_base::Span;

use super::Body;
use crate::check::derive::{self, Derived};
use crate::check::infer::Head;
use crate::ir::{BinaryOp, Expr, ExprKind, IdKind, StmtKind, UnaryOp};
use crate::syntax::ast::{self, ExprKind as Syntax};

pub(super) const NAMES: [&str; 10] =
    ["Some", "min", "max", "abs", "hash", "swap", "prefer", "assert", "fail", "unsupported"];

impl Body<'_> {
    /// A call of a built-in function, or `None` if there is none of that name.
    pub(super) fn builtin(&mut self, name: &str, given: &[ast::Expr], span: Span) -> Option<Expr> {
        let is_derived = self.checker.units[self.context.module].name == derive::MODULE;
        Some(match (name, given) {
            ("Some", [content]) => {
                let content = self.expr(content);
                let ty = self.checker.infer.applied(Head::Option, vec![content.ty]);
                Expr { kind: ExprKind::Some(Box::new(content)), ty, span }
            }
            ("min", [a, b]) => self.binary(BinaryOp::Min, a, b, span),
            ("max", [a, b]) => self.binary(BinaryOp::Max, a, b, span),
            ("abs", [value]) => self.prefix(UnaryOp::Abs, value, span),
            ("hash", [value]) => {
                let value = self.operand(value);
                self.call_derived(Derived::Hash, vec![value], span)
            }
            ("swap", [a, b]) => {
                let (a, b) = (self.operand(a), self.operand(b));
                let b = self.coerce(b, a.ty);
                let kind = StmtKind::Swap(self.writable(a), self.writable(b));
                self.effect(kind, span)
            }
            ("prefer", [op]) => {
                let op = self.expecting_head(op, Head::Id(IdKind::Op));
                self.effect(StmtKind::Prefer(op), span)
            }
            ("assert", [test, message @ ..]) => {
                let test = self.condition(test);
                let (failure, _) =
                    self.branch(|body| body.failure(message, "the assertion is false", span));
                let check = self.unless(test, super::into_block(failure));
                self.effect(check.kind, span)
            }
            ("fail" | "panic" | "unreachable", message) => {
                self.failure(message, "the program failed", span)
            }
            ("unsupported", [ast::Expr { kind: Syntax::String(feature), .. }]) => {
                self.jump(StmtKind::Unsupported(feature.clone()), span)
            }
            ("unsupported", _) => {
                self.fail(span, "`unsupported` names a feature", "write `unsupported(\"axioms\")`")
            }
            ("digest", [value]) if is_derived => self.digest(value, span),
            ("compare", [a, b]) if is_derived => self.compare(a, b, span),
            _ if NAMES.contains(&name) => {
                self.has_arity(
                    name,
                    if ["min", "max", "swap"].contains(&name) { 2 } else { 1 },
                    given,
                    span,
                );
                self.failed(span)
            }
            _ => return None,
        })
    }

    fn failure(&mut self, message: &[ast::Expr], default: &str, span: Span) -> Expr {
        let help = "write `fail(\"bad value {}\", x)`, with one `int` or id for each `{}`";
        let (template, given) = match message {
            [] => (default, message),
            [ast::Expr { kind: Syntax::String(template), .. }, given @ ..] => {
                (template.as_str(), given)
            }
            [other, ..] => return self.fail(other.span, "a message starts with a string", help),
        };
        let text: Vec<String> = template.split("{}").map(String::from).collect();
        let values: Vec<Expr> = given.iter().map(|value| self.expr(value)).collect();
        values.iter().for_each(|value| self.checker.infer.default_to(value.ty, Head::Int));
        let is_shown =
            |value: &Expr| matches!(self.head(value.ty), None | Some(Head::Int | Head::Id(_)));
        if text.len() != values.len() + 1 || !values.iter().all(is_shown) {
            self.fail(span, "the values do not fit the message", help);
        }
        self.jump(StmtKind::Fail { text, values }, span)
    }

    /// An `int` to mix into a hash: a scalar's own number, or the hash of anything else.
    fn digest(&mut self, value: &ast::Expr, span: Span) -> Expr {
        let value = self.expr(value);
        match self.head(value.ty) {
            Some(Head::Int) => value,
            Some(head) if head.is_scalar() => {
                self.expr_of(ExprKind::Cast(Box::new(value)), Head::Int, span)
            }
            _ => self.call_derived(Derived::Hash, vec![value], span),
        }
    }

    /// -1, 0 or 1. Both operands are places, which may be read twice.
    fn compare(&mut self, a: &ast::Expr, b: &ast::Expr, span: Span) -> Expr {
        let (left, right) = (self.expr(a), self.expr(b));
        if !self.head(left.ty).is_some_and(Head::is_scalar) {
            return self.call_derived(Derived::Compare, vec![left, right], span);
        }
        let [above, below] = [BinaryOp::Greater, BinaryOp::Less].map(|op| {
            let test = self.combine(op, left.clone(), right.clone(), span);
            self.expr_of(ExprKind::Cast(Box::new(test)), Head::Int, span)
        });
        self.combine(BinaryOp::Subtract, above, below, span)
    }
}
