//! The syntax tree.

use std::sync::Arc;

use rplan_base::{Set, Span};

use crate::ir::{BinaryOp, Literal, UnaryOp};

#[derive(Debug, Default)]
pub(crate) struct File {
    pub(crate) imports: Vec<Vec<Name>>,
    pub(crate) constants: Vec<Arc<Constant>>,
    pub(crate) structs: Vec<Arc<Struct>>,
    pub(crate) functions: Vec<Arc<Function>>,
    pub(crate) top_level: Vec<Stmt>,
    pub(crate) comments: Vec<Span>,
    /// The words in text that could not be parsed. It may have declared any of them.
    pub(crate) skipped_words: Set<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Constant {
    pub(crate) is_public: bool,
    pub(crate) name: Name,
    pub(crate) ty: Option<Type>,
    pub(crate) value: Expr,
    /// A `param`'s range expression.
    pub(crate) range: Option<Expr>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Struct {
    pub(crate) is_public: bool,
    pub(crate) name: Name,
    pub(crate) generics: Vec<Name>,
    pub(crate) fields: Vec<Field>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Field {
    pub(crate) is_public: bool,
    pub(crate) name: Name,
    pub(crate) ty: Type,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) is_public: bool,
    pub(crate) name: Name,
    /// Those of its `impl` block, then its own.
    pub(crate) generics: Vec<Name>,
    /// The type of its `impl` block.
    pub(crate) owner: Option<Type>,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) result: Option<Type>,
    pub(crate) body: Block,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Parameter {
    pub(crate) name: Name,
    pub(crate) mutable: bool,
    pub(crate) ty: Type,
}

#[derive(Clone, Debug)]
pub(crate) struct Type {
    pub(crate) kind: TypeKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeKind {
    Named(Path),
    Tuple(Vec<Type>),
    Reference { mutable: bool, referent: Box<Type> },
}

/// `a::b::c`, with the type arguments that one of its names has.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub(crate) names: Vec<Name>,
    pub(crate) arguments: Vec<Type>,
}

#[derive(Debug)]
pub(crate) struct Block {
    pub(crate) stmts: Vec<Stmt>,
    pub(crate) tail: Option<Box<Expr>>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Stmt {
    Let(Arc<Let>),
    Expr { expr: Expr, has_semicolon: bool },
    Skipped,
}

#[derive(Debug)]
pub(crate) struct Let {
    pub(crate) is_public: bool,
    pub(crate) pattern: Pattern,
    pub(crate) ty: Option<Type>,
    pub(crate) value: Expr,
    pub(crate) otherwise: Option<Block>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Pattern {
    pub(crate) kind: PatternKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum PatternKind {
    Ignore,
    Bind { name: Name, mutable: bool },
    Tuple(Vec<Pattern>),
    Some(Box<Pattern>),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Literal(Literal),
    String(String),
    Path(Path),
    Tuple(Vec<Expr>),
    Struct(Path, Vec<(Name, Expr)>),
    VecOf(Vec<Expr>),
    VecFilled(Box<Expr>, Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Borrow {
        mutable: bool,
        referent: Box<Expr>,
    },
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Assign(Option<BinaryOp>, Box<Expr>, Box<Expr>),
    Cast(Box<Expr>, Type),
    Range {
        start: Box<Expr>,
        end: Box<Expr>,
        inclusive: bool,
    },
    Index(Box<Expr>, Box<Expr>),
    /// A field, or with arguments a method.
    Member(Box<Expr>, Name, Option<Vec<Expr>>),
    Call(Path, Vec<Expr>),
    Block(Block),
    If(Box<Test>, Block, Option<Box<Expr>>),
    Loop(Box<Loop>),
    Break(Option<Name>),
    Continue(Option<Name>),
    Return(Option<Box<Expr>>),
}

/// The condition of `if` or `while`, with the pattern of its `let` form.
#[derive(Debug)]
pub(crate) struct Test {
    pub(crate) pattern: Option<Pattern>,
    pub(crate) value: Expr,
}

#[derive(Debug)]
pub(crate) struct Loop {
    pub(crate) label: Option<Name>,
    pub(crate) head: LoopHead,
    pub(crate) body: Block,
}

#[derive(Debug)]
pub(crate) enum LoopHead {
    Forever,
    While(Test),
    For(Pattern, Expr),
}

impl Path {
    pub(crate) fn single(name: Name) -> Self {
        Self { names: vec![name], arguments: Vec::new() }
    }

    pub(crate) fn last(&self) -> &Name {
        &self.names[self.names.len() - 1]
    }
}

impl Pattern {
    /// Every name that it binds, with whether it is `mut`.
    pub(crate) fn bindings(&self) -> Vec<(&Name, bool)> {
        match &self.kind {
            PatternKind::Ignore => Vec::new(),
            PatternKind::Bind { name, mutable } => vec![(name, *mutable)],
            PatternKind::Tuple(parts) => parts.iter().flat_map(Self::bindings).collect(),
            PatternKind::Some(content) => content.bindings(),
        }
    }
}
