//! `if`, `let ... else` and `return`.

use rplan_base::Span;

use super::pattern::Scope;
use super::{Body, into_block};
use crate::check::infer::Head;
use crate::check::scope::Item;
use crate::ir::{Block, Expr, ExprKind, Literal, Stmt, StmtKind, TypeId, UnaryOp};
use crate::syntax::ast;
use crate::{DEAD_END, MAX_ESTIMATE};

impl Body<'_> {
    /// Checks code that may be skipped, and says whether it never finishes.
    pub(super) fn branch<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let outer = std::mem::replace(&mut self.has_diverged, false);
        let result = self.scoped(check);
        (result, std::mem::replace(&mut self.has_diverged, outer))
    }

    pub(super) fn if_expr(
        &mut self,
        test: &ast::Test,
        then: &ast::Block,
        otherwise: Option<&ast::Expr>,
        span: Span,
    ) -> Expr {
        let mut before = Vec::new();
        let (condition, content) = match &test.pattern {
            Some(pattern) => {
                let value = self.expr(&test.value);
                let (is_some, content) = self.open_option(pattern, value, &mut before);
                (is_some, Some(content))
            }
            None => (self.condition(&test.value), None),
        };
        let mut bindings = Vec::new();
        let (then, then_diverges) = self.branch(|body| {
            if let Some((pattern, place)) = content {
                body.bind_place(pattern, place, Scope::Local, &mut bindings);
            }
            body.block(then)
        });
        let (then, otherwise) = match otherwise {
            Some(otherwise) => {
                let (otherwise, diverges) = self.branch(|body| body.expr(otherwise));
                self.has_diverged |= then_diverges && diverges;
                self.join(then, otherwise)
            }
            None => (self.discard(then), Block::default()),
        };
        let (ty, mut then) = (then.ty, into_block(then));
        then.stmts.splice(0..0, bindings);
        let choice = Expr { kind: ExprKind::If(Box::new(condition), then, otherwise), ty, span };
        if before.is_empty() {
            return choice;
        }
        Expr {
            kind: ExprKind::Block(Block { stmts: before, value: Some(Box::new(choice)) }),
            ty,
            span,
        }
    }

    pub(super) fn condition(&mut self, test: &ast::Expr) -> Expr {
        if let ast::ExprKind::Assign(None, ..) = test.kind {
            return self.fail(test.span, "`=` assigns", "compare with `==`");
        }
        self.expecting_head(test, Head::Bool)
    }

    /// Gives two branches one type.
    fn join(&mut self, then: Expr, otherwise: Expr) -> (Expr, Block) {
        if [then.ty, otherwise.ty].iter().any(|&ty| self.head(ty) == Some(Head::Unit)) {
            return (self.discard(then), into_block(self.discard(otherwise)));
        }
        let is_float = self.head(otherwise.ty) == Some(Head::Float);
        let ty = if is_float { otherwise.ty } else { then.ty };
        let [then, otherwise] = [then, otherwise].map(|branch| {
            if self.checker.infer.unify(branch.ty, ty) {
                return branch;
            }
            let (span, mut block) = (branch.span, into_block(branch));
            block.value = block.value.map(|value| Box::new(self.coerce(*value, ty)));
            Expr { kind: ExprKind::Block(block), ty, span }
        });
        (then, into_block(otherwise))
    }

    pub(super) fn let_else(
        &mut self,
        pattern: &ast::Pattern,
        value: Expr,
        otherwise: &ast::Block,
        scope: Scope,
        out: &mut Vec<Stmt>,
    ) {
        let (is_some, (pattern, content)) = self.open_option(pattern, value, out);
        let (exit, diverges) = self.branch(|body| body.block(otherwise));
        if !diverges {
            self.fail(
                otherwise.span,
                "this block must not finish",
                "end it with `return`, `continue` or `break`",
            );
        }
        let exit = into_block(self.discard(exit));
        out.push(self.unless(is_some, exit));
        self.bind_place(pattern, content, scope, out);
    }

    /// `if !test { exit }`.
    pub(super) fn unless(&mut self, test: Expr, exit: Block) -> Stmt {
        let span = test.span;
        let test = self.unary(UnaryOp::Not, test, span);
        let choice =
            self.expr_of(ExprKind::If(Box::new(test), exit, Block::default()), Head::Unit, span);
        Stmt { kind: StmtKind::Expr(choice), span }
    }

    pub(super) fn return_expr(&mut self, value: Option<&ast::Expr>, span: Span) -> Expr {
        let Some(result) = self.result else {
            return self.fail(
                span,
                "`return` is only for functions",
                "use `if`, or move this code into a function",
            );
        };
        let value = value.map(|value| self.expr(value)).map(|value| self.returned(value, result));
        let unit = self.ty(Head::Unit);
        if value.is_none() && !self.checker.infer.unify(result, unit) {
            self.fail(
                span,
                format!("the function must return `{}`", self.checker.show(result)),
                "write `return value;`",
            );
        }
        self.jump(StmtKind::Return(value), span)
    }

    /// A function's result. That of `eval` is checked and clamped here, where its line is known.
    pub(super) fn returned(&mut self, value: Expr, result: TypeId) -> Expr {
        let value = self.coerce(value, result);
        let is_valid = match value.kind {
            ExprKind::Literal(Literal::Int(h)) | ExprKind::Constant(_, Literal::Int(h)) => {
                h == DEAD_END || (0..=MAX_ESTIMATE).contains(&h)
            }
            _ => self.head(value.ty) != Some(Head::Int),
        };
        match self.checker.core_item("estimate") {
            Some(Item::Function(estimate)) if self.is_eval && !is_valid => {
                let span = value.span;
                self.call_checked(estimate, None, vec![value], span)
            }
            _ => value,
        }
    }
}
