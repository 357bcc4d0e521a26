//! Blocks and statements.

use rplan_base::Span;

use super::pattern::Scope;
use super::{Body, into_block};
use crate::check::infer::Head;
use crate::ir::{Block, Expr, ExprKind, Stmt, StmtKind, TypeId};
use crate::syntax::ast;

impl Body<'_> {
    pub(super) fn top_level(&mut self, stmts: &[ast::Stmt]) -> Block {
        let mut block = Block::default();
        stmts.iter().for_each(|stmt| self.stmt(stmt, Scope::Global, &mut block.stmts));
        block
    }

    pub(super) fn function_body(&mut self, syntax: &ast::Block, result: TypeId) -> Block {
        let body = self.block(syntax);
        let is_unit = |this: &Self, ty: TypeId| this.head(ty) == Some(Head::Unit);
        if is_unit(self, result) {
            return into_block(self.discard(body));
        }
        if is_unit(self, body.ty) && !self.checker.infer.is_error(result) {
            let end = Span { start: syntax.span.end - 1, ..syntax.span };
            let message =
                format!("the function can end here without its `{}`", self.checker.show(result));
            self.fail(end, message, "end it with a value and no `;`, or with `return value;`");
            return into_block(body);
        }
        let mut block = into_block(body);
        block.value = block.value.map(|value| Box::new(self.returned(*value, result)));
        block
    }

    pub(super) fn block(&mut self, syntax: &ast::Block) -> Expr {
        self.scoped(|body| {
            let mut stmts = Vec::new();
            syntax.stmts.iter().for_each(|stmt| body.stmt(stmt, Scope::Local, &mut stmts));
            let value = syntax.tail.as_ref().map(|tail| Box::new(body.expr(tail)));
            let ty = match &value {
                Some(value) => value.ty,
                None if body.has_diverged => body.diverging_type(),
                None => body.ty(Head::Unit),
            };
            Expr { kind: ExprKind::Block(Block { stmts, value }), ty, span: syntax.span }
        })
    }

    fn stmt(&mut self, stmt: &ast::Stmt, scope: Scope, out: &mut Vec<Stmt>) {
        match stmt {
            ast::Stmt::Let(syntax) => self.let_stmt(syntax, scope, out),
            ast::Stmt::Expr { expr, has_semicolon } => {
                let value = self.expr(expr);
                let value = match value.kind {
                    ExprKind::Move(_) | ExprKind::Binary(..) | ExprKind::Literal(_) => {
                        // It was probably meant as the result, which is then not missing as well.
                        self.has_diverged = true;
                        self.fail(
                            value.span,
                            "this value is never used",
                            "assign it, `return` it, or remove the `;` after it",
                        )
                    }
                    _ if *has_semicolon => value,
                    _ => self.discard(value),
                };
                out.push(Stmt { span: value.span, kind: StmtKind::Expr(value) });
            }
            // It may have been a `return`.
            ast::Stmt::Skipped => self.has_diverged = true,
        }
    }

    fn let_stmt(&mut self, syntax: &ast::Let, scope: Scope, out: &mut Vec<Stmt>) {
        let value = match &syntax.ty {
            Some(ty) => {
                let ty = self.checker.resolve_partial_type(&self.context, ty);
                Expr { ty, ..self.expecting(&syntax.value, ty) }
            }
            None => self.expr(&syntax.value),
        };
        let first = out.len();
        match &syntax.otherwise {
            Some(otherwise) => self.let_else(&syntax.pattern, value, otherwise, scope, out),
            None => self.bind(&syntax.pattern, value, scope, out),
        }
        out[first..].iter_mut().for_each(|stmt| stmt.span = syntax.span);
    }

    /// A block or an `if` in the place of a statement. Only a call's result may be ignored there.
    pub(super) fn discard(&mut self, mut expr: Expr) -> Expr {
        let unit = self.ty(Head::Unit);
        if self.checker.infer.unify(expr.ty, unit) {
            return expr;
        }
        match &mut expr.kind {
            ExprKind::Block(block) => self.discard_value(block),
            ExprKind::If(_, then, otherwise) => {
                [then, otherwise].into_iter().for_each(|b| self.discard_value(b))
            }
            ExprKind::Call(..) | ExprKind::Pop(_) => {
                let span = expr.span;
                return self.effect(StmtKind::Expr(expr), span);
            }
            _ => {
                let help =
                    "write `return` before it; a function with a result says so, as in `-> int`";
                return self.fail(expr.span, "this value is never used", help);
            }
        }
        Expr { ty: unit, ..expr }
    }

    fn discard_value(&mut self, block: &mut Block) {
        block.value = block.value.take().map(|value| Box::new(self.discard(*value)));
    }
}
