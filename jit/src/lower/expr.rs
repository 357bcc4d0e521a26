//! Expressions.

use cranelift_codegen::ir::{self, InstBuilder, Value};
use rplan_dsl::ir::{Block, Expr, ExprKind, Literal, Projection, Root, Type, TypeId, UnaryOp};
use smallvec::smallvec;

use super::place::Access;
use super::{Lowerer, Values};

impl<'a> Lowerer<'a, '_> {
    /// Evaluates an expression. The caller owns the value.
    pub(super) fn expr(&mut self, expr: &'a Expr) -> Values {
        if self.is_too_large() {
            return self.zeros(expr.ty);
        }
        self.scope(|this| this.node(expr))
    }

    /// Evaluates an expression with one leaf.
    pub(super) fn scalar(&mut self, expr: &'a Expr) -> Value {
        self.expr(expr)[0]
    }

    /// Ends the current block with a branch on a `bool`.
    pub(super) fn condition(&mut self, test: &'a Expr, yes: ir::Block, no: ir::Block) {
        match &test.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => self.condition(operand, no, yes),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let undecided = self.new_block();
                match test.kind {
                    ExprKind::And(..) => self.condition(left, undecided, no),
                    _ => self.condition(left, yes, undecided),
                }
                self.enter(undecided);
                self.conditionally(|this| this.condition(right, yes, no));
            }
            _ => {
                let value = self.scalar(test);
                match self.constant(value) {
                    Some(known) => self.jump(if known != 0 { yes } else { no }, &[]),
                    None => self.branch(value, yes, no),
                }
            }
        }
    }

    fn node(&mut self, expr: &'a Expr) -> Values {
        let (ty, span) = (expr.ty, expr.span);
        match &expr.kind {
            ExprKind::Literal(value) | ExprKind::Constant(_, value) => {
                smallvec![self.literal(*value)]
            }
            ExprKind::Copy(place) => {
                let location = self.locate(place, Access::Read);
                self.copy(&location)
            }
            ExprKind::Move(place) => {
                let location = self.locate(place, Access::Write);
                self.take(&location)
            }
            ExprKind::Unary(op, operand) => {
                let is_bool = self.program.types[ty] == Type::Bool;
                let operand = self.scalar(operand);
                smallvec![self.unary(*op, operand, is_bool)]
            }
            ExprKind::Binary(op, left, right) => {
                let (left, right) = (self.scalar(left), self.scalar(right));
                smallvec![self.binary(*op, left, right, span)]
            }
            ExprKind::And(..) | ExprKind::Or(..) => self.choose(
                ty,
                |this, yes, no| this.condition(expr, yes, no),
                |this| smallvec![this.boolean(true)],
                |this| smallvec![this.boolean(false)],
            ),
            ExprKind::Cast(operand) => smallvec![self.cast(operand, ty, span)],
            ExprKind::If(test, then, otherwise) => self.if_else(ty, test, then, otherwise),
            ExprKind::Block(block) => self.block(block, ty),
            ExprKind::Call(function, arguments) => self.call(*function, arguments, span),
            ExprKind::Record(fields) => self.record(fields),
            ExprKind::Some(content) => {
                let mut values = self.expr(content);
                values.insert(0, self.boolean(true));
                values
            }
            ExprKind::None => self.zeros(ty),
            ExprKind::IsSome(place) => {
                let option = self.locate(place, Access::Read);
                smallvec![self.read_leaf(&option, 0)]
            }
            ExprKind::VecOf(elements) => self.vec_of(ty, elements),
            ExprKind::Filled(value, length) => self.filled(ty, value, length.as_deref(), span),
            ExprKind::Len(place) => {
                let container = self.locate(place, Access::Read);
                smallvec![self.length(&container)]
            }
            ExprKind::Pop(place) => self.pop(ty, place),
            ExprKind::Nth(list, index) => smallvec![self.nth(list, index, span)],
            ExprKind::Query(query, operands) => {
                let operands: Values =
                    operands.iter().map(|operand| self.scalar(operand)).collect();
                self.query(*query, &operands, ty, span)
            }
        }
    }

    fn literal(&mut self, literal: Literal) -> Value {
        match literal {
            Literal::Bool(value) => self.boolean(value),
            Literal::Int(value) => self.int(value),
            Literal::Float(value) => self.ins().f64const(value),
        }
    }

    fn record(&mut self, fields: &'a [(u32, Expr)]) -> Values {
        let mut parts =
            Vec::from_iter(fields.iter().map(|(field, value)| (field, self.operand(value))));
        parts.sort_by_key(|&(field, _)| field);
        parts.into_iter().flat_map(|(_, values)| values).collect()
    }

    fn if_else(&mut self, ty: TypeId, test: &'a Expr, then: &'a Block, other: &'a Block) -> Values {
        if self.layouts[ty].leaves.len() == 1 && self.is_trivial(then) && self.is_trivial(other) {
            let (test, then, other) =
                (self.scalar(test), self.block(then, ty), self.block(other, ty));
            return smallvec![self.ins().select(test, then[0], other[0])];
        }
        self.choose(
            ty,
            |this, yes, no| this.condition(test, yes, no),
            |this| this.block(then, ty),
            |this| this.block(other, ty),
        )
    }

    /// Whether a block only reads a constant or a variable, which is cheaper than a branch.
    fn is_trivial(&self, block: &Block) -> bool {
        let Some(value) = block.value.as_ref().filter(|_| block.stmts.is_empty()) else {
            return false;
        };
        match &value.kind {
            ExprKind::Literal(_) | ExprKind::Constant(..) => true,
            ExprKind::Copy(place) => {
                self.program.types.is_plain(value.ty)
                    && !matches!(place.root, Root::Value(_))
                    && place
                        .steps
                        .iter()
                        .all(|step| matches!(step.projection, Projection::Field(_)))
            }
            _ => false,
        }
    }
}
