//! Operators and casts on scalars, as `UnaryOp::apply` and `BinaryOp::apply` define them.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, Value, types};
use rplan_base::Span;
use rplan_dsl::ir::{BinaryOp, Expr, Type, TypeId, UnaryOp};

use super::Lowerer;
use crate::site::Check;

impl<'a> Lowerer<'a, '_> {
    pub(super) fn unary(&mut self, op: UnaryOp, a: Value, is_bool: bool) -> Value {
        match op {
            UnaryOp::Negate if self.is_float(a) => self.ins().fneg(a),
            UnaryOp::Negate => self.ins().ineg(a),
            UnaryOp::Not if is_bool => self.ins().icmp_imm_s(IntCC::Equal, a, 0),
            UnaryOp::Not => self.ins().bnot(a),
            UnaryOp::Abs if self.is_float(a) => self.ins().fabs(a),
            UnaryOp::Abs => self.ins().iabs(a),
            UnaryOp::CountOnes => self.ins().popcnt(a),
            UnaryOp::TrailingZeros => self.ins().ctz(a),
            UnaryOp::LeadingZeros => self.ins().clz(a),
            UnaryOp::Sqrt => self.ins().sqrt(a),
            UnaryOp::Floor => self.ins().floor(a),
            UnaryOp::Ceil => self.ins().ceil(a),
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, a: Value, b: Value, span: Span) -> Value {
        let is_float = self.is_float(a);
        match op {
            BinaryOp::Add if is_float => self.ins().fadd(a, b),
            BinaryOp::Add => self.ins().iadd(a, b),
            BinaryOp::Subtract if is_float => self.ins().fsub(a, b),
            BinaryOp::Subtract => self.ins().isub(a, b),
            BinaryOp::Multiply if is_float => self.ins().fmul(a, b),
            BinaryOp::Multiply => self.ins().imul(a, b),
            BinaryOp::Divide if is_float => self.ins().fdiv(a, b),
            BinaryOp::Divide | BinaryOp::Remainder => self.divide(op, a, b, span),
            BinaryOp::BitAnd => self.ins().band(a, b),
            BinaryOp::BitOr => self.ins().bor(a, b),
            BinaryOp::BitXor => self.ins().bxor(a, b),
            BinaryOp::ShiftLeft => self.ins().ishl(a, b),
            BinaryOp::ShiftRight => self.ins().sshr(a, b),
            BinaryOp::Min | BinaryOp::Max if is_float => {
                let (low, high) = if op == BinaryOp::Min { (b, a) } else { (a, b) };
                let takes_second = self.ins().fcmp(FloatCC::LessThan, low, high);
                self.ins().select(takes_second, b, a)
            }
            BinaryOp::Min => self.ins().smin(a, b),
            BinaryOp::Max => self.ins().smax(a, b),
            BinaryOp::Equal => self.compare(IntCC::Equal, FloatCC::Equal, a, b),
            BinaryOp::NotEqual => self.compare(IntCC::NotEqual, FloatCC::NotEqual, a, b),
            BinaryOp::Less => self.compare(IntCC::SignedLessThan, FloatCC::LessThan, a, b),
            BinaryOp::Greater => self.binary(BinaryOp::Less, b, a, span),
            BinaryOp::LessEqual => {
                self.compare(IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual, a, b)
            }
            BinaryOp::GreaterEqual => self.binary(BinaryOp::LessEqual, b, a, span),
        }
    }

    pub(super) fn cast(&mut self, operand: &'a Expr, to: TypeId, span: Span) -> Value {
        let value = self.scalar(operand);
        match (&self.program.types[operand.ty], &self.program.types[to]) {
            (Type::Bool, Type::Int) => self.ins().uextend(types::I64, value),
            (Type::Float, Type::Int) => self.ins().fcvt_to_sint_sat(types::I64, value),
            (Type::Int, Type::Float) => self.ins().fcvt_from_sint(types::F64, value),
            (Type::Int, &Type::Id(kind)) => {
                let count = self.count(kind);
                self.require_below(value, count, Check::Id(kind), span);
                value
            }
            _ => value,
        }
    }

    fn compare(&mut self, ints: IntCC, floats: FloatCC, a: Value, b: Value) -> Value {
        if self.is_float(a) { self.ins().fcmp(floats, a, b) } else { self.ins().icmp(ints, a, b) }
    }

    /// The machine traps on a divisor of 0, and on `int::MIN / -1`.
    fn divide(&mut self, op: BinaryOp, mut a: Value, mut b: Value, span: Span) -> Value {
        self.require(b, Check::Division, &[a], span);
        if self.constant(b).is_none_or(|divisor| divisor == -1) {
            let is_minus_one = self.ins().icmp_imm_s(IntCC::Equal, b, -1);
            let (negated, one) = (self.ins().ineg(a), self.int(1));
            a = self.ins().select(is_minus_one, negated, a);
            b = self.ins().select(is_minus_one, one, b);
        }
        if op == BinaryOp::Divide { self.ins().sdiv(a, b) } else { self.ins().srem(a, b) }
    }

    fn is_float(&self, value: Value) -> bool {
        self.builder.func.dfg.value_type(value).is_float()
    }
}
