//! Statements, expressions and places.
//!
//! Operands are evaluated left to right as they are listed here. A [`Place`] takes two steps. In
//! its turn it is *evaluated*: its root's value, if it is one, and then its indexes. Once all
//! operands of its node are evaluated it is *resolved*: followed from the root, with bounds checks.
//! So no pointer into a container is held while other code runs, except by a loop or a call.

use std::hash::{Hash, Hasher};

use rplan_base::Span;

use super::{BinaryOp, ConstantId, FunctionId, GlobalId, Literal, LocalId, Query, TypeId, UnaryOp};

/// Statements, and then a value.
#[derive(Clone, Debug, Default, Hash)]
pub struct Block {
    /// The statements.
    pub stmts: Vec<Stmt>,
    /// The value, never of type `Unit`. A block that needs one and has none never reaches its end.
    pub value: Option<Box<Expr>>,
}

/// A statement.
#[derive(Clone, Debug)]
pub struct Stmt {
    /// What it does.
    pub kind: StmtKind,
    /// Its text, and where its own faults are.
    pub span: Span,
}

/// The kinds of statement.
#[derive(Clone, Debug, Hash)]
pub enum StmtKind {
    /// Declares a local, visible to the end of its block.
    Let(LocalId, Expr),
    /// Gives one of the program's globals its first value. Only directly in the body of `setup`.
    Init(GlobalId, Expr),
    /// `place = value`, or with an operator `place = place op value`.
    Assign {
        /// The right side, evaluated first.
        value: Expr,
        /// The left side.
        place: Place,
        /// The operator of `+=` and its like.
        op: Option<BinaryOp>,
    },
    /// Evaluates an expression and drops its value.
    Expr(Expr),
    /// `while`, and with a literal `true` also `loop`. No `break` or `continue` leaves the test.
    While(Expr, Block),
    /// `for`.
    For(Box<For>),
    /// Leaves a loop: the innermost for 0, the one around it for 1, and so on.
    Break(u32),
    /// Goes on with a loop, counted as for `Break`.
    Continue(u32),
    /// Leaves the function.
    Return(Option<Expr>),
    /// Appends to a `Vec`.
    Push(Place, Expr),
    /// Shortens a `Vec` to at most this length. A negative one is a fault.
    Truncate(Place, Expr),
    /// Sets every element of a `Vec` or a `Table` to a copy of the value.
    Fill(Place, Expr),
    /// Exchanges two values of one type. The places may be the same.
    Swap(Place, Place),
    /// Marks an operator as preferred in the state being evaluated. It does nothing during set-up.
    Prefer(Expr),
    /// A fault with a message.
    Fail {
        /// The text before each value, and after the last.
        text: Vec<String>,
        /// Integers and ids, shown in decimal.
        values: Vec<Expr>,
    },
    /// Refuses the task because of the named feature.
    Unsupported(String),
}

/// A `for` loop. Its items' count is fixed when it starts.
#[derive(Clone, Debug, Hash)]
pub struct For {
    /// What it runs over.
    pub items: Items,
    /// Whether it starts at the last item.
    pub reversed: bool,
    /// The item: read at the start of its iteration, or a reference to an element.
    pub item: LocalId,
    /// The item's position from the front, also when reversed. Never with [`Items::Range`].
    pub position: Option<LocalId>,
    /// The body.
    pub body: Block,
}

/// What a `for` loop runs over.
#[derive(Clone, Debug, Hash)]
pub enum Items {
    /// Integers from `start` up to `end`.
    Range {
        /// The first.
        start: Expr,
        /// The bound.
        end: Expr,
        /// Whether `end` is one of them.
        inclusive: bool,
    },
    /// An `Ids` or a `Facts`.
    List(Expr),
    /// The elements of a `Vec` or a `Table`.
    Elements(Place),
}

/// An expression.
#[derive(Clone, Debug)]
pub struct Expr {
    /// What it computes.
    pub kind: ExprKind,
    /// Its type.
    pub ty: TypeId,
    /// Its text, and where its own faults are.
    pub span: Span,
}

/// The kinds of expression.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A literal.
    Literal(Literal),
    /// A constant, with its value.
    Constant(ConstantId, Literal),
    /// A copy of a place's value: a deep one unless the type is plain.
    Copy(Place),
    /// Takes a value that is not plain out of an owned local or a temporary, or out of a field or
    /// the content of one. What stays behind is only dropped or assigned.
    Move(Place),
    /// An operator on one scalar.
    Unary(UnaryOp, Box<Expr>),
    /// An operator on two scalars of one type.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `&&`, which may skip its right side.
    And(Box<Expr>, Box<Expr>),
    /// `||`, which may skip its right side.
    Or(Box<Expr>, Box<Expr>),
    /// `bool`, id or `float` to `int` (towards zero, saturating, NaN to 0); `int` to `float`
    /// (to nearest); or `int` to an id, which is a fault if the task lacks it.
    Cast(Box<Expr>),
    /// `if`, with an empty block for a missing `else`.
    If(Box<Expr>, Block, Block),
    /// A block.
    Block(Block),
    /// A call.
    Call(FunctionId, Vec<Argument>),
    /// A tuple or a struct: every field's number and value, in the order of evaluation.
    Record(Vec<(u32, Expr)>),
    /// `Some(value)`.
    Some(Box<Expr>),
    /// `None`.
    None,
    /// Whether an `Option` has content.
    IsSome(Place),
    /// A `Vec` of these elements.
    VecOf(Vec<Expr>),
    /// Copies of a value: a `Vec` of that length (a fault if negative), or with none a `Table`.
    Filled(Box<Expr>, Option<Box<Expr>>),
    /// The length of a `Vec`, a `Table`, an `Ids` or a `Facts`.
    Len(Place),
    /// Removes the last element of a `Vec`, as an `Option`.
    Pop(Place),
    /// An item of an `Ids` or a `Facts`, with a bounds check.
    Nth(Box<Expr>, Box<Expr>),
    /// Asks about the task.
    Query(Query, Vec<Expr>),
}

/// An argument of a call.
#[derive(Clone, Debug, Hash)]
pub enum Argument {
    /// For a parameter that owns its value.
    Value(Expr),
    /// For a reference parameter.
    Reference(Place),
}

/// Where a value is stored.
#[derive(Clone, Debug)]
pub struct Place {
    /// Where the path starts.
    pub root: Root,
    /// The path.
    pub steps: Vec<Step>,
    /// The type at its end.
    pub ty: TypeId,
    /// Its text.
    pub span: Span,
}

/// The start of a place.
#[derive(Clone, Debug, Hash)]
pub enum Root {
    /// A local, or what it refers to.
    Local(LocalId),
    /// A global.
    Global(GlobalId),
    /// A temporary, which lives as long as the node that has the place.
    Value(Box<Expr>),
}

/// One step of a place.
#[derive(Clone, Debug)]
pub struct Step {
    /// Where it leads.
    pub projection: Projection,
    /// The type after it.
    pub ty: TypeId,
    /// The place's text up to here, and where this step's fault is.
    pub span: Span,
}

/// The kinds of step.
#[derive(Clone, Debug, Hash)]
pub enum Projection {
    /// A field of a tuple or a struct.
    Field(u32),
    /// An element of a `Vec`, by a checked `int`, or of a `Table`, by an id that needs no check.
    Index(Expr),
    /// The content of an `Option`. `None` is a fault.
    Unwrap,
}

// Hashes leave out spans and the names of constants: see `Program::fingerprint`.

impl Hash for Stmt {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.kind.hash(state);
    }
}

impl Hash for Place {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.root, &self.steps).hash(state);
    }
}

impl Hash for Step {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.projection.hash(state);
    }
}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        use ExprKind as E;
        if let E::Literal(value) | E::Constant(_, value) = &self.kind {
            return (u64::MAX, value).hash(state);
        }
        (std::mem::discriminant(&self.kind), self.ty).hash(state);
        match &self.kind {
            E::Literal(_) | E::Constant(..) | E::None => {}
            E::Copy(place) | E::Move(place) | E::IsSome(place) | E::Len(place) | E::Pop(place) => {
                place.hash(state);
            }
            E::Unary(op, operand) => (op, operand).hash(state),
            E::Binary(op, left, right) => (op, left, right).hash(state),
            E::And(left, right) | E::Or(left, right) | E::Nth(left, right) => {
                (left, right).hash(state);
            }
            E::Cast(operand) | E::Some(operand) => operand.hash(state),
            E::If(test, then, otherwise) => (test, then, otherwise).hash(state),
            E::Block(block) => block.hash(state),
            E::Call(function, arguments) => (function, arguments).hash(state),
            E::Record(fields) => fields.hash(state),
            E::VecOf(elements) => elements.hash(state),
            E::Filled(value, length) => (value, length).hash(state),
            E::Query(query, operands) => (query, operands).hash(state),
        }
    }
}
