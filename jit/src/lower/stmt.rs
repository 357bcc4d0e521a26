//! Blocks and statements.

use rplan_base::Span;
use rplan_dsl::ir::{BinaryOp, Block, Expr, ExprKind, Node, Place, Stmt, StmtKind, TypeId};

use super::place::{Access, Location};
use super::{Lowerer, Values};
use crate::preferring::preferred_list;
use crate::runtime::host;
use crate::site::Check;

impl<'a> Lowerer<'a, '_> {
    /// A block whose value has the type `ty`.
    pub(super) fn block(&mut self, block: &'a Block, ty: TypeId) -> Values {
        self.scope(|this| {
            block.stmts.iter().for_each(|stmt| this.stmt(stmt));
            match &block.value {
                Some(value) => this.expr(value),
                None => this.zeros(ty),
            }
        })
    }

    /// A block with no value.
    pub(super) fn statements(&mut self, block: &'a Block) {
        self.scope(|this| {
            block.stmts.iter().for_each(|stmt| this.stmt(stmt));
            block.value.iter().for_each(|value| this.discard(value));
        });
    }

    fn stmt(&mut self, stmt: &'a Stmt) {
        if self.is_too_large() {
            return;
        }
        if let StmtKind::Let(local, value) = &stmt.kind {
            let values = self.expr(value);
            return self.bind_value(*local, values);
        }
        self.scope(|this| this.action(stmt));
    }

    /// A statement that declares nothing.
    fn action(&mut self, stmt: &'a Stmt) {
        match &stmt.kind {
            StmtKind::Let(..) => unreachable!("it belongs to the scope of its block"),
            StmtKind::Init(global, value) => {
                let (values, global) = (self.expr(value), self.global(*global));
                self.write(&global, &values);
            }
            StmtKind::Assign { value, place, op: None } => self.assign(place, value),
            StmtKind::Assign { value, place, op: Some(op) } => {
                self.update(place, *op, value, stmt.span);
            }
            StmtKind::Expr(expr) => self.discard(expr),
            StmtKind::While(test, body) => self.while_loop(test, body),
            StmtKind::For(each) if preferred_list(each).is_some() => {
                self.when_preferring(|this| this.for_loop(each));
            }
            StmtKind::For(each) => self.for_loop(each),
            StmtKind::Push(place, value) => self.push(place, value),
            StmtKind::Truncate(place, length) => self.truncate(place, length, stmt.span),
            StmtKind::Fill(place, value) => self.fill(place, value),
            StmtKind::Swap(a, b) => self.swap(a, b),
            StmtKind::Prefer(op) => self.prefer(op),
            StmtKind::Break(_)
            | StmtKind::Continue(_)
            | StmtKind::Return(_)
            | StmtKind::Fail { .. }
            | StmtKind::Unsupported(_) => {
                self.diverge(stmt);
                self.enter_dead_code();
            }
        }
    }

    /// A statement that ends the current block.
    fn diverge(&mut self, stmt: &'a Stmt) {
        let enclosing = |outwards: u32| &self.loops[self.loops.len() - 1 - outwards as usize];
        match &stmt.kind {
            StmtKind::Break(outwards) => self.leave(enclosing(*outwards).exit),
            StmtKind::Continue(outwards) => self.leave(enclosing(*outwards).next),
            StmtKind::Return(value) => {
                let values = value.as_ref().map(|value| self.expr(value)).unwrap_or_default();
                self.return_with(&values);
            }
            StmtKind::Fail { text, values } => {
                let values: Values = values.iter().map(|value| self.scalar(value)).collect();
                self.fail_here(Check::Fail(text.clone()), &values, stmt.span);
            }
            StmtKind::Unsupported(feature) => {
                self.fail_here(Check::Unsupported(feature.clone()), &[], stmt.span);
            }
            _ => unreachable!("it goes on"),
        }
    }

    fn discard(&mut self, expr: &'a Expr) {
        let values = self.expr(expr);
        self.drop_value(&Location::values(expr.ty, values));
    }

    fn assign(&mut self, place: &'a Place, value: &'a Expr) {
        if let ExprKind::Copy(source) = &value.kind
            && !self.program.types.is_plain(value.ty)
            && only_reads(place)
        {
            return self.assign_clone(place, source);
        }
        let values = self.operand(value);
        let target = self.locate(place, Access::Write);
        self.drop_value(&target);
        self.write(&target, &values);
    }

    /// `place = source.clone()`, into the memory that `place` already has.
    fn assign_clone(&mut self, place: &'a Place, source: &'a Place) {
        let source = self.locate(source, Access::Read);
        let target = self.locate(place, Access::Write);
        let arguments = [self.type_number(place.ty), self.address(&target), self.address(&source)];
        self.try_host(host::assign as _, &arguments);
        self.reload(&target, arguments[1]);
    }

    fn update(&mut self, place: &'a Place, op: BinaryOp, value: &'a Expr, span: Span) {
        let right = self.scalar(value);
        let target = self.locate(place, Access::Write);
        let left = self.read_leaf(&target, 0);
        let result = self.binary(op, left, right, span);
        self.write(&target, &[result]);
    }

    fn swap(&mut self, a: &'a Place, b: &'a Place) {
        let (a, b) = (self.path(a, Access::Write), self.path(b, Access::Write));
        let (a, b) = (self.resolve(a), self.resolve(b));
        let (first, second) = (self.read(&a), self.read(&b));
        self.write(&a, &second);
        self.write(&b, &first);
    }
}

/// Whether evaluating a place's operands certainly changes nothing.
fn only_reads(place: &Place) -> bool {
    use ExprKind::{Call, Move, Pop};
    let mut only_reads = true;
    Node::Place(place).walk(&mut |node| {
        only_reads &= match node {
            Node::Expr(expr) => !matches!(expr.kind, Call(..) | Move(_) | Pop(_)),
            Node::Stmt(_) => false,
            Node::Block(_) | Node::Place(_) => true,
        };
    });
    only_reads
}
