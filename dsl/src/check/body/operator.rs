//! Operators, casts and assignment.

use rplan_base::Span;

use super::{Body, into_place};
use crate::check::derive::Derived;
use crate::check::infer::Head;
use crate::ir::{BinaryOp, Expr, ExprKind, Literal, Mode, Place, Root, StmtKind, UnaryOp};
use crate::syntax::ast;

impl Body<'_> {
    pub(super) fn prefix(&mut self, op: UnaryOp, operand: &ast::Expr, span: Span) -> Expr {
        let operand = self.expr(operand);
        self.unary(op, operand, span)
    }

    pub(super) fn unary(&mut self, op: UnaryOp, operand: Expr, span: Span) -> Expr {
        self.checker
            .infer
            .default_to(operand.ty, if op == UnaryOp::Not { Head::Bool } else { Head::Int });
        let sample = match (&operand.kind, self.head(operand.ty)) {
            (&ExprKind::Literal(value), _)
                if op == UnaryOp::Negate
                    && let Some(negated) = op.apply(value) =>
            {
                return self.literal(negated, span);
            }
            (_, None) => return self.failed(span),
            (_, Some(head)) => sample(head),
        };
        if sample.and_then(|sample| op.apply(sample)).is_none() {
            return self.refuse_operand(&operand);
        }
        Expr { ty: operand.ty, kind: ExprKind::Unary(op, Box::new(operand)), span }
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        left: &ast::Expr,
        right: &ast::Expr,
        span: Span,
    ) -> Expr {
        let (left, right) = (self.operand(left), self.operand(right));
        self.combine(op, left, right, span)
    }

    pub(super) fn combine(&mut self, op: BinaryOp, left: Expr, right: Expr, span: Span) -> Expr {
        let mixes =
            (self.head(left.ty), self.head(right.ty)) == (Some(Head::Int), Some(Head::Float));
        if !op.compares() && !self.accepts(op, &left) {
            return self.failed(span);
        }
        let (left, right) = match mixes {
            true => (self.coerce(left, right.ty), right),
            false => {
                let right = self.coerce(right, left.ty);
                (left, right)
            }
        };
        if op.compares() {
            return self.comparison(op, left, right, span);
        }
        self.checker.infer.default_to(left.ty, Head::Int);
        if !self.accepts(op, &left) {
            return self.failed(span);
        }
        Expr { ty: left.ty, kind: ExprKind::Binary(op, Box::new(left), Box::new(right)), span }
    }

    /// Whether `op` may work on this operand. It reports if not.
    fn accepts(&mut self, op: BinaryOp, operand: &Expr) -> bool {
        let fits = match self.head(operand.ty) {
            None => true,
            Some(head) if matches!(op, BinaryOp::Min | BinaryOp::Max) => {
                head.is_scalar() && head != Head::Bool
            }
            Some(head) => sample(head).is_some_and(|sample| op.apply(sample, sample).is_some()),
        };
        if !fits {
            self.refuse_operand(operand);
        }
        fits
    }

    fn refuse_operand(&mut self, operand: &Expr) -> Expr {
        let text = self.quote(operand.span);
        let help = match self.head(operand.ty) {
            Some(Head::Option) => format!("write `{text}.unwrap()` or `{text}.unwrap_or(0)`"),
            Some(Head::Int) => format!("write `({text}) as float`"),
            Some(head) if head.is_scalar() => format!("write `({text}) as int`"),
            _ => "use one of its elements or fields, or its `.len()`".into(),
        };
        let message =
            format!("this operation does not work on `{}`", self.checker.show(operand.ty));
        self.fail(operand.span, message, help)
    }

    fn comparison(&mut self, op: BinaryOp, left: Expr, right: Expr, span: Span) -> Expr {
        let compare =
            |left: Expr, right: Expr| ExprKind::Binary(op, Box::new(left), Box::new(right));
        let kind = match op {
            _ if self.head(left.ty).is_some_and(Head::is_scalar) => compare(left, right),
            BinaryOp::Equal => self.call_derived(Derived::Equal, vec![left, right], span).kind,
            BinaryOp::NotEqual => ExprKind::Unary(
                UnaryOp::Not,
                Box::new(self.call_derived(Derived::Equal, vec![left, right], span)),
            ),
            _ => {
                let sign = self.call_derived(Derived::Compare, vec![left, right], span);
                compare(sign, self.literal(Literal::Int(0), span))
            }
        };
        self.expr_of(kind, Head::Bool, span)
    }

    pub(super) fn logical(
        &mut self,
        make: fn(Box<Expr>, Box<Expr>) -> ExprKind,
        left: &ast::Expr,
        right: &ast::Expr,
        span: Span,
    ) -> Expr {
        let left = self.expecting_head(left, Head::Bool);
        let (right, _) = self.branch(|body| body.expecting_head(right, Head::Bool));
        self.expr_of(make(Box::new(left), Box::new(right)), Head::Bool, span)
    }

    pub(super) fn cast(&mut self, value: &ast::Expr, ty: &ast::Type, span: Span) -> Expr {
        let (value, ty) = (self.expr(value), self.checker.resolve_type(&self.context, ty));
        let help = match (self.known_head(&value), self.head(ty)) {
            (None, _) | (_, None) => return Expr { ty, ..self.failed(span) },
            (Some(from), Some(to)) if from == to && from.is_scalar() => {
                // It must not stay a place, which could be assigned.
                let kind = match value.kind {
                    ExprKind::Move(place) => ExprKind::Copy(place),
                    kind => kind,
                };
                return Expr { kind, ..value };
            }
            (Some(Head::Bool | Head::Float | Head::Id(_)), Some(Head::Int))
            | (Some(Head::Int), Some(Head::Float | Head::Id(_))) => {
                return Expr { kind: ExprKind::Cast(Box::new(value)), ty, span };
            }
            (Some(Head::Bool), Some(Head::Float)) => "write `b as int as float`",
            (Some(Head::Int), Some(Head::Bool)) => "write `n != 0`",
            (Some(Head::Option), _) => "take its content first, with `.unwrap()`",
            _ => "`as` converts between `int` and `float`, `bool` or an id",
        };
        let (from, to) = (self.checker.show(value.ty), self.checker.show(ty));
        self.fail(span, format!("`{from}` cannot be cast to `{to}`"), help)
    }

    pub(super) fn assign(
        &mut self,
        op: Option<BinaryOp>,
        target: &ast::Expr,
        value: &ast::Expr,
        span: Span,
    ) -> Expr {
        let (value, target) = (self.expr(value), self.expr(target));
        let is_valid = op.is_none_or(|op| self.accepts(op, &target));
        let value = if is_valid { self.coerce(value, target.ty) } else { value };
        if let Some(op) = op.filter(|_| is_valid) {
            self.checker.infer.default_to(target.ty, Head::Int);
            self.accepts(op, &target);
        }
        let place = self.writable(target);
        self.effect(StmtKind::Assign { value, place, op }, span)
    }

    /// The place of an expression that is about to be changed. It reports one that cannot be.
    pub(super) fn writable(&mut self, target: Expr) -> Place {
        let place = into_place(target);
        let (name, help) = match &place.root {
            _ if self.checker.infer.is_error(place.ty) => return place,
            Root::Value(value) if matches!(value.kind, ExprKind::Constant(..)) => {
                (self.quote(place.span), "it is a constant: use a top-level `let mut`".into())
            }
            Root::Value(_) => {
                let help = "it is a temporary copy: change the original, as in `v[i]`, or keep it in a `let mut`";
                (self.quote(place.span), help.into())
            }
            Root::Global(id) => match &self.checker.globals[*id] {
                global if global.mutable => return self.outside_states(place),
                global if global.module != self.context.module => (
                    global.name.text.clone(),
                    "it is the library's: change a `.clone()` of it".into(),
                ),
                global => (
                    global.name.text.clone(),
                    format!("declare it with `let mut {}`", global.name.text),
                ),
            },
            Root::Local(id) => match &self.locals[*id] {
                local if local.mutable || local.mode == Mode::Mutable => {
                    return self.outside_states(place);
                }
                local if local.mode == Mode::Value => {
                    (local.name.clone(), format!("declare it as `mut {}`", local.name))
                }
                local => {
                    let help = "take a parameter by `&mut`, or loop with `for x in &mut v`";
                    (local.name.clone(), help.into())
                }
            },
        };
        self.fail(place.span, format!("`{name}` cannot be changed"), help);
        place
    }

    /// Kernels rely on a state having one fact of each variable, so only the prelude edits one.
    fn outside_states(&mut self, place: Place) -> Place {
        let root = match place.root {
            Root::Local(id) => self.locals[id].ty,
            Root::Global(id) => self.checker.global_type(id),
            Root::Value(_) => place.ty,
        };
        let mut outer = [root]
            .into_iter()
            .chain(place.steps.iter().map(|step| step.ty))
            .take(place.steps.len());
        let is_inside = outer.any(|ty| self.checker.prelude_struct(ty) == Some("State"));
        if is_inside && self.checker.units[self.context.module].name != "core" {
            let help = "use `s.apply(op)`, or keep facts of your own in a `Table<Var, Fact>`";
            self.fail(place.span, "a state's facts cannot be changed", help);
        }
        place
    }
}

/// A value of a type, to ask an operator whether it takes that type.
fn sample(head: Head) -> Option<Literal> {
    match head {
        Head::Bool => Some(Literal::Bool(true)),
        Head::Int => Some(Literal::Int(1)),
        Head::Float => Some(Literal::Float(1.0)),
        _ => None,
    }
}
