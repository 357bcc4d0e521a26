//! The typed IR that the interpreter, the JIT and the C++ export all read.
//!
//! It is a tree with structured control flow. Generics, methods, patterns and comparisons of
//! compound values are gone, and every container except `Vec` and `Table` is a library struct.
//! The checker guarantees all that a back end needs for memory safety:
//!
//! - nothing is read after it was moved, and no global before it is initialised;
//! - nothing reshapes (grows, shrinks, moves or replaces) a container while a loop runs over it or
//!   over a part of it, though its elements may be written;
//! - during a call, nothing writes what a [`Mode::Shared`] parameter refers to, and nothing but
//!   the parameter itself touches what a [`Mode::Mutable`] one refers to.

mod code;
mod operation;
mod reach;
mod types;
mod visit;

pub use code::{
    Argument, Block, Expr, ExprKind, For, Items, Place, Projection, Root, Step, Stmt, StmtKind,
};
pub use operation::{BinaryOp, Literal, Query, UnaryOp};
pub use reach::Reach;
use rplan_base::{IdVec, Source, Span, id};
pub use types::{Field, IdKind, Struct, Type, TypeId, Types};
pub use visit::Node;
pub(crate) use visit::NodeMut;

id! {
    /// A source file.
    pub ModuleId
}

id! {
    /// A `const` or a `param`.
    pub ConstantId
}

id! {
    /// A variable of the top level.
    pub GlobalId
}

id! {
    /// A function, or one instance of a generic library function.
    pub FunctionId
}

id! {
    /// A parameter or a variable of one function.
    pub LocalId
}

impl ModuleId {
    /// The program's own file. All others are the library's.
    pub const PROGRAM: Self = Self(0);
}

/// A checked program, with the parts of the library that it uses.
///
/// To run it: initialise the globals of [`Program::reach`] in order, call `setup`, and then for
/// each state make its path data, if any, and call `eval`.
#[derive(Clone, Debug)]
pub struct Program {
    /// The source files.
    pub modules: IdVec<ModuleId, Module>,
    /// The types.
    pub types: Types,
    /// The constants and parameters.
    pub constants: IdVec<ConstantId, Constant>,
    /// The globals.
    pub globals: IdVec<GlobalId, Global>,
    /// The functions, including any of the program's own that nothing calls.
    pub functions: IdVec<FunctionId, Function>,
    /// The program's top level: no parameters, no result.
    pub setup: FunctionId,
    /// Takes a shared state, and the path data by reference if it has a second parameter. It
    /// returns `DEAD_END` or a value from 0 to `MAX_ESTIMATE`: the checks are in its body.
    pub eval: FunctionId,
    /// The data carried along a path.
    pub path: Option<PathData>,
    /// `State`: a struct whose only field is a `Table<Var, Fact>`.
    pub state: TypeId,
}

/// How a program makes the data that it keeps with each state.
#[derive(Clone, Copy, Debug, Hash)]
pub struct PathData {
    /// The data's type. A parameter of a plain type may be a [`Mode::Value`].
    pub ty: TypeId,
    /// `path_start(state)`, for the initial state.
    pub start: FunctionId,
    /// `path_step(parent's data, op, state)`, for every other.
    pub step: FunctionId,
}

/// A source file.
#[derive(Clone, Debug)]
pub struct Module {
    /// A library module's name, such as `relax`. Empty for the program.
    pub name: String,
    /// The text that the spans of its items refer to.
    pub source: Source,
    /// Its comments with their delimiters, in order.
    pub comments: Vec<Span>,
}

/// A named value known at compile time.
#[derive(Clone, Debug)]
pub struct Constant {
    /// The name.
    pub name: String,
    /// Where it is declared.
    pub module: ModuleId,
    /// The whole declaration.
    pub span: Span,
    /// The value.
    pub value: Literal,
    /// The text of the value, which a tuner replaces.
    pub value_span: Span,
    /// For a `param`, its least and greatest value.
    pub range: Option<(Literal, Literal)>,
}

/// A variable that lives as long as the task.
#[derive(Clone, Debug)]
pub struct Global {
    /// The name.
    pub name: String,
    /// Where it is declared.
    pub module: ModuleId,
    /// The whole declaration.
    pub span: Span,
    /// The type.
    pub ty: TypeId,
    /// Whether anything may change it after its initialisation.
    pub mutable: bool,
    /// For a library global, the function without parameters that returns its first value. The
    /// program's own are set by [`StmtKind::Init`].
    pub initializer: Option<FunctionId>,
}

/// A function.
#[derive(Clone, Debug)]
pub struct Function {
    /// The name. Instances of one generic function share it.
    pub name: String,
    /// For a method, the type that it belongs to.
    pub owner: Option<TypeId>,
    /// The module of every span in it.
    pub module: ModuleId,
    /// The whole declaration.
    pub span: Span,
    /// The parameters, then the other locals. Names may repeat.
    pub locals: IdVec<LocalId, Local>,
    /// The number of parameters.
    pub arity: usize,
    /// The result's type.
    pub result: TypeId,
    /// The body. Its value is the result.
    pub body: Block,
    /// Whether it can call itself, so that its calls count against `MAX_RECURSION`. The fault is
    /// at the call, after its arguments. A call by the host counts too.
    pub is_recursive: bool,
}

/// A parameter or a variable.
#[derive(Clone, Debug)]
pub struct Local {
    /// The name.
    pub name: String,
    /// The type, of the referent if it is a reference.
    pub ty: TypeId,
    /// Whether it holds its value or refers to one.
    pub mode: Mode,
    /// Whether it was declared `mut`.
    pub mutable: bool,
}

/// How a local holds its value. Only parameters and loop variables are references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// It owns the value.
    Value,
    /// It refers to a value for reading. Never of a plain type.
    Shared,
    /// It refers to a value of any type for writing.
    Mutable,
}
