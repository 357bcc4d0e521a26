//! Scalars, the operators on them, and the questions that a program can ask about the task.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// A scalar value. An id is its number as an `Int`.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Literal {
    /// A `bool`.
    Bool(bool),
    /// An `int`.
    Int(i64),
    /// A `float`. In the IR it is finite.
    Float(f64),
}

/// An operator on one scalar. [`UnaryOp::apply`] defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// `-` of a number.
    Negate,
    /// `!` of a `bool`, or of each bit of an `int`.
    Not,
    /// The magnitude of a number.
    Abs,
    /// The number of an `int`'s set bits.
    CountOnes,
    /// The number of an `int`'s clear bits below its lowest set one: 64 for 0.
    TrailingZeros,
    /// The number of an `int`'s clear bits above its highest set one: 64 for 0.
    LeadingZeros,
    /// The square root of a `float`.
    Sqrt,
    /// A `float` rounded down.
    Floor,
    /// A `float` rounded up.
    Ceil,
}

/// An operator on two scalars of one type. [`BinaryOp::apply`] defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    /// `+`. Integers wrap, here and below.
    Add,
    /// `-`.
    Subtract,
    /// `*`.
    Multiply,
    /// `/`. Integers round towards zero, and a zero divisor is a fault for them.
    Divide,
    /// `%` of integers, with the dividend's sign. A zero divisor is a fault.
    Remainder,
    /// `&` of integers or of `bool`s.
    BitAnd,
    /// `|` of integers or of `bool`s.
    BitOr,
    /// `^` of integers or of `bool`s.
    BitXor,
    /// `<<`, by the low six bits of the count.
    ShiftLeft,
    /// `>>`, which keeps the sign, by the low six bits of the count.
    ShiftRight,
    /// `if b < a { b } else { a }`, of numbers or ids.
    Min,
    /// `if a < b { b } else { a }`, of numbers or ids.
    Max,
    /// `==`. Comparisons take any scalar, and all but `!=` are false for NaN.
    Equal,
    /// `!=`.
    NotEqual,
    /// `<`.
    Less,
    /// `<=`.
    LessEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterEqual,
}

/// A question about the task. Lists are in the SAS file's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Query {
    /// All ids of the result's kind: `() -> Ids<K>`.
    All,
    /// `() -> Facts`.
    Goals,
    /// `(Var) -> Ids<Fact>`.
    VarFacts,
    /// `(Var) -> Fact`: the initial fact, or a derived variable's default.
    VarDefault,
    /// `(Var) -> int`: the axiom layer, or -1.
    VarLayer,
    /// `(Fact) -> Var`.
    FactVar,
    /// `(Fact) -> int`.
    FactValue,
    /// `(Fact, Fact) -> bool`, as `rplan_sas::Mutexes` answers.
    Mutex,
    /// `(Op) -> Facts`, with any repeats.
    OpPre,
    /// `(Op) -> Facts`, conditional or not.
    OpEffects,
    /// `(Op, int) -> Facts`: the conditions of that effect of the operator, with a bounds check.
    OpConditions,
    /// `(Op) -> int`.
    OpCost,
    /// `(Axiom) -> Facts`: the rule's body, without its variable's default value.
    AxiomPre,
    /// `(Axiom) -> Fact`.
    AxiomEffect,
}

impl UnaryOp {
    /// The result, or `None` for an operand of the wrong type.
    pub fn apply(self, operand: Literal) -> Option<Literal> {
        use Literal::{Bool, Float, Int};
        Some(match (self, operand) {
            (Self::Negate, Int(a)) => Int(a.wrapping_neg()),
            (Self::Negate, Float(a)) => Float(-a),
            (Self::Not, Bool(a)) => Bool(!a),
            (Self::Not, Int(a)) => Int(!a),
            (Self::Abs, Int(a)) => Int(a.wrapping_abs()),
            (Self::Abs, Float(a)) => Float(a.abs()),
            (Self::CountOnes, Int(a)) => Int(a.count_ones().into()),
            (Self::TrailingZeros, Int(a)) => Int(a.trailing_zeros().into()),
            (Self::LeadingZeros, Int(a)) => Int(a.leading_zeros().into()),
            (Self::Sqrt, Float(a)) => Float(a.sqrt()),
            (Self::Floor, Float(a)) => Float(a.floor()),
            (Self::Ceil, Float(a)) => Float(a.ceil()),
            _ => return None,
        })
    }
}

impl BinaryOp {
    /// The result, or `None` for a division by zero or operands of the wrong type.
    pub fn apply(self, left: Literal, right: Literal) -> Option<Literal> {
        use Literal::{Bool, Float, Int};
        let order = left.partial_cmp(&right);
        Some(match (self, left, right) {
            (Self::Add, Int(a), Int(b)) => Int(a.wrapping_add(b)),
            (Self::Add, Float(a), Float(b)) => Float(a + b),
            (Self::Subtract, Int(a), Int(b)) => Int(a.wrapping_sub(b)),
            (Self::Subtract, Float(a), Float(b)) => Float(a - b),
            (Self::Multiply, Int(a), Int(b)) => Int(a.wrapping_mul(b)),
            (Self::Multiply, Float(a), Float(b)) => Float(a * b),
            (Self::Divide, Int(a), Int(b)) if b != 0 => Int(a.wrapping_div(b)),
            (Self::Divide, Float(a), Float(b)) => Float(a / b),
            (Self::Remainder, Int(a), Int(b)) if b != 0 => Int(a.wrapping_rem(b)),
            (Self::BitAnd, Int(a), Int(b)) => Int(a & b),
            (Self::BitAnd, Bool(a), Bool(b)) => Bool(a & b),
            (Self::BitOr, Int(a), Int(b)) => Int(a | b),
            (Self::BitOr, Bool(a), Bool(b)) => Bool(a | b),
            (Self::BitXor, Int(a), Int(b)) => Int(a ^ b),
            (Self::BitXor, Bool(a), Bool(b)) => Bool(a ^ b),
            (Self::ShiftLeft, Int(a), Int(b)) => Int(a << (b & 63)),
            (Self::ShiftRight, Int(a), Int(b)) => Int(a >> (b & 63)),
            (Self::Min, a, b) => [a, b][usize::from(b < a)],
            (Self::Max, a, b) => [a, b][usize::from(a < b)],
            (Self::Equal, ..) => Bool(order.is_some_and(Ordering::is_eq)),
            (Self::NotEqual, ..) => Bool(!order.is_some_and(Ordering::is_eq)),
            (Self::Less, ..) => Bool(order.is_some_and(Ordering::is_lt)),
            (Self::LessEqual, ..) => Bool(order.is_some_and(Ordering::is_le)),
            (Self::Greater, ..) => Bool(order.is_some_and(Ordering::is_gt)),
            (Self::GreaterEqual, ..) => Bool(order.is_some_and(Ordering::is_ge)),
            _ => return None,
        })
    }

    /// Whether it compares, and so gives a `bool`.
    pub fn compares(self) -> bool {
        use BinaryOp::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
        matches!(self, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
    }
}

impl Hash for Literal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match *self {
            Self::Bool(value) => (0u8, u64::from(value)),
            Self::Int(value) => (1, value as u64),
            Self::Float(value) => (2, value.to_bits()),
        }
        .hash(state);
    }
}
