//! Patterns.

use super::{Body, into_value, project};
use crate::check::infer::Head;
use crate::check::scope::Item;
use crate::ir::{Expr, ExprKind, Mode, Place, Projection, Root, Stmt, StmtKind};
use crate::syntax::ast::{Name, Pattern, PatternKind};

/// What a pattern's names become.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Global,
    Local,
    /// Locals, or other names for the parts of an element that cannot be copied out of it.
    Element,
}

impl Body<'_> {
    pub(super) fn bind(
        &mut self,
        pattern: &Pattern,
        value: Expr,
        scope: Scope,
        out: &mut Vec<Stmt>,
    ) {
        let span = pattern.span;
        match (&pattern.kind, value.kind) {
            (PatternKind::Bind { name, mutable }, kind) => {
                let kind = self.bind_name(name, *mutable, Expr { kind, ..value }, scope);
                out.push(Stmt { kind, span });
            }
            (PatternKind::Ignore, kind) => {
                let kind =
                    if let ExprKind::Move(place) = kind { ExprKind::Copy(place) } else { kind };
                out.push(Stmt { kind: StmtKind::Expr(Expr { kind, ..value }), span });
            }
            // `let (a, b) = (x, y);` needs no tuple, as long as `y` is checked before `a` is seen.
            (PatternKind::Tuple(parts), ExprKind::Record(fields))
                if self.head(value.ty) == Some(Head::Tuple) && parts.len() == fields.len() =>
            {
                parts
                    .iter()
                    .zip(fields)
                    .for_each(|(part, field)| self.bind(part, field.1, scope, out));
            }
            (_, kind) => {
                let whole = self.hold("parts", Expr { kind, ..value }, out);
                self.bind_place(pattern, whole, scope, out);
            }
        }
    }

    fn bind_name(&mut self, name: &Name, mutable: bool, value: Expr, scope: Scope) -> StmtKind {
        let entry = self.checker.units[self.context.module].items.get(&name.text);
        match entry.map(|entry| entry.item) {
            Some(Item::Global(id))
                if scope == Scope::Global && self.checker.globals[id].name.span == name.span =>
            {
                let ty = self.checker.global_type(id);
                StmtKind::Init(id, self.coerce(value, ty))
            }
            _ => StmtKind::Let(self.declare(name, value.ty, Mode::Value, mutable), value),
        }
    }

    /// Keeps a value in a new local.
    fn hold(&mut self, name: &str, value: Expr, out: &mut Vec<Stmt>) -> Place {
        let (local, span) = (self.temporary(name, value.ty, Mode::Value), value.span);
        out.push(Stmt { kind: StmtKind::Let(local, value), span });
        self.local_place(local, span)
    }

    /// Binds a pattern to a part of a local.
    pub(super) fn bind_place(
        &mut self,
        pattern: &Pattern,
        place: Place,
        scope: Scope,
        out: &mut Vec<Stmt>,
    ) {
        let parts = match &pattern.kind {
            PatternKind::Ignore => return,
            PatternKind::Bind { name, mutable } => {
                let is_written =
                    matches!(place.root, Root::Local(id) if self.locals[id].mode == Mode::Mutable);
                let is_copied = !is_written && self.checker.is_copied(place.ty) == Some(true);
                return match scope == Scope::Element && !is_copied && (is_written || !mutable) {
                    true => self.names.push((name.text.clone(), place)),
                    false => self.bind(pattern, into_value(place), scope, out),
                };
            }
            PatternKind::Some(_) => {
                let help =
                    "write `if let Some(x) = ...` or `let Some(x) = ... else { return ...; };`";
                self.fail(pattern.span, "this pattern does not cover `None`", help);
                return self.bind_failed(pattern, scope, out);
            }
            PatternKind::Tuple(parts) => parts,
        };
        let types: Vec<_> = parts.iter().map(|_| self.checker.infer.open()).collect();
        let tuple = self.checker.infer.applied(Head::Tuple, types.clone());
        if self.checker.infer.is_error(place.ty) {
            return self.bind_failed(pattern, scope, out);
        }
        if parts.is_empty() || !self.checker.infer.unify(place.ty, tuple) {
            let message = format!(
                "a tuple of {} does not fit `{}`",
                parts.len(),
                self.checker.show(place.ty)
            );
            let help = match self.head(place.ty) {
                Some(Head::Option) => {
                    "write `while let Some((a, b)) = ...`, or `.unwrap()` the value"
                }
                _ => "bind one name, and use its fields; `.enumerate()` adds positions to a loop",
            };
            self.fail(pattern.span, message, help);
            return self.bind_failed(pattern, scope, out);
        }
        for ((position, part), ty) in (0..).zip(parts).zip(types) {
            let field = project(place.clone(), Projection::Field(position), ty, part.span);
            self.bind_place(part, field, scope, out);
        }
    }

    /// Declares a bad pattern's names, so that their uses raise no further errors.
    fn bind_failed(&mut self, pattern: &Pattern, scope: Scope, out: &mut Vec<Stmt>) {
        for (name, mutable) in pattern.bindings() {
            let value = self.failed(name.span);
            out.push(Stmt { kind: self.bind_name(name, mutable, value, scope), span: name.span });
        }
    }

    /// For `Some(inner) = value`: the test, and `inner` with the place that it is bound to.
    pub(super) fn open_option<'p>(
        &mut self,
        pattern: &'p Pattern,
        value: Expr,
        out: &mut Vec<Stmt>,
    ) -> (Expr, (&'p Pattern, Place)) {
        let (mut content, span) = (self.checker.infer.open(), value.span);
        let option = self.checker.infer.applied(Head::Option, vec![content]);
        let inner = match &pattern.kind {
            PatternKind::Some(inner) => inner,
            _ => {
                self.fail(
                    pattern.span,
                    "this pattern always fits",
                    "write a plain `let`, or `Some(x)`",
                );
                pattern
            }
        };
        if self.checker.infer.is_error(value.ty) {
            content = value.ty;
        } else if !self.checker.infer.unify(value.ty, option) {
            let message = format!("expected an `Option`, found `{}`", self.checker.show(value.ty));
            content = self.fail(span, message, "it always has a value: write a plain `let`").ty;
        }
        let whole = self.hold("option", value, out);
        let is_some = self.expr_of(ExprKind::IsSome(whole.clone()), Head::Bool, span);
        (is_some, (inner, project(whole, Projection::Unwrap, content, span)))
    }
}
