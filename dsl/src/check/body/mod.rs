//! The checker of one function's body.
//!
//! Every expression that names a place comes back as `Move(place)`, so that its user can take the
//! place out again. `finish` turns the moves of plain values into copies.

mod builtin;
mod call;
mod control;
mod expr;
mod looping;
mod member;
mod method;
mod operator;
mod pattern;
mod stmt;

use rplan_base::{IdVec, Span};

use super::annotation::Context;
use super::infer::{Head, Term};
use super::scope::{DeclId, GlobalDecl};
use super::{Callee, Checker, problem};
use crate::ir::{
    Block, Expr, ExprKind, Function, Literal, Local, LocalId, Mode, ModuleId, Place, Projection,
    Root, Step, Stmt, StmtKind, TypeId,
};
use crate::syntax::ast;

pub(super) struct Body<'a> {
    checker: &'a mut Checker,
    context: Context,
    /// The function's result, if `return` is allowed.
    result: Option<TypeId>,
    is_eval: bool,
    locals: IdVec<LocalId, Local>,
    /// The names in scope, innermost last. Each is a local or a field of one.
    names: Vec<(String, Place)>,
    loops: Vec<Enclosing>,
    /// Whether the code here can never be reached.
    has_diverged: bool,
}

struct Enclosing {
    label: Option<String>,
    has_break: bool,
}

impl<'a> Body<'a> {
    pub(super) fn new(checker: &'a mut Checker, context: Context, result: Option<TypeId>) -> Self {
        let (locals, names, loops) = Default::default();
        Self { checker, context, result, is_eval: false, locals, names, loops, has_diverged: false }
    }

    /// Checks anything but a derived function, which must be declared first.
    pub(super) fn check(
        checker: &'a mut Checker,
        callee: Callee,
        arguments: &[TypeId],
    ) -> Option<Function> {
        Some(match callee {
            Callee::Setup => {
                let file = checker.units[ModuleId::PROGRAM].parsed.file.clone();
                let mut body = Self::new(checker, Context::plain(ModuleId::PROGRAM), None);
                let (block, unit) = (body.top_level(&file.top_level), body.ty(Head::Unit));
                body.into_function("setup".into(), Span::default(), unit, block)
            }
            Callee::Initializer(id) => {
                let GlobalDecl { module, name, syntax, .. } = checker.globals[id].clone();
                let ty = checker.global_type(id);
                let mut body = Self::new(checker, Context::plain(module), None);
                let block = into_block(body.expecting(&syntax.value, ty));
                body.into_function(format!("make_{}", name.text), syntax.span, ty, block)
            }
            Callee::Declared(id) => Self::declared(checker, id, arguments),
            Callee::Derived(_) => return None,
        })
    }

    fn declared(checker: &'a mut Checker, id: DeclId, arguments: &[TypeId]) -> Function {
        let (syntax, signature) =
            (checker.decls[id].syntax.clone(), checker.signature(id, arguments));
        let is_eval = checker.own_function("eval") == Some(id);
        let mut body =
            Self { is_eval, ..Self::new(checker, signature.context, Some(signature.result)) };
        for (parameter, &(ty, mode)) in syntax.parameters.iter().zip(&signature.parameters) {
            let mutable = parameter.mutable && mode == Mode::Value;
            body.declare(&parameter.name, ty, mode, mutable);
        }
        let block = body.function_body(&syntax.body, signature.result);
        let function =
            body.into_function(syntax.name.text.clone(), syntax.span, signature.result, block);
        Function { owner: signature.owner, arity: syntax.parameters.len(), ..function }
    }

    fn into_function(self, name: String, span: Span, result: TypeId, body: Block) -> Function {
        let (module, locals) = (self.context.module, self.locals);
        Function {
            name,
            owner: None,
            module,
            span,
            locals,
            arity: 0,
            result,
            body,
            is_recursive: false,
        }
    }

    fn declare(&mut self, name: &ast::Name, ty: TypeId, mode: Mode, mutable: bool) -> LocalId {
        let id = self.locals.push(Local { name: name.text.clone(), ty, mode, mutable });
        self.names.push((name.text.clone(), self.local_place(id, name.span)));
        id
    }

    /// A local that the program cannot name.
    fn temporary(&mut self, name: &str, ty: TypeId, mode: Mode) -> LocalId {
        self.locals.push(Local { name: name.into(), ty, mode, mutable: false })
    }

    fn local_place(&self, id: LocalId, span: Span) -> Place {
        Place { root: Root::Local(id), steps: Vec::new(), ty: self.locals[id].ty, span }
    }

    /// Runs `check`, and forgets the names that it declares.
    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.names.len();
        let result = check(self);
        self.names.truncate(outer);
        result
    }

    fn ty(&mut self, head: Head) -> TypeId {
        self.checker.infer.of(head)
    }

    fn head(&self, ty: TypeId) -> Option<Head> {
        self.checker.infer.head(ty)
    }

    /// The head of a type that must be known by now. `None` comes with a report.
    fn known_head(&mut self, expr: &Expr) -> Option<Head> {
        if let Term::Open = self.checker.infer.term(expr.ty) {
            let help = "state it where it is declared, as in `let mut v: Vec<Op> = Vec::new();`";
            let error = self.fail(expr.span, "the type of this is not known yet", help);
            self.checker.infer.unify(expr.ty, error.ty);
        }
        self.head(expr.ty)
    }

    fn expr_of(&mut self, kind: ExprKind, head: Head, span: Span) -> Expr {
        Expr { kind, ty: self.ty(head), span }
    }

    fn literal(&mut self, value: Literal, span: Span) -> Expr {
        let head = match value {
            Literal::Bool(_) => Head::Bool,
            Literal::Int(_) => Head::Int,
            Literal::Float(_) => Head::Float,
        };
        self.expr_of(ExprKind::Literal(value), head, span)
    }

    /// A statement as an expression of type `()`.
    fn effect(&mut self, kind: StmtKind, span: Span) -> Expr {
        self.expr_of(ExprKind::Block(block_of(kind, span)), Head::Unit, span)
    }

    /// A statement that never finishes, as an expression of any type.
    fn jump(&mut self, kind: StmtKind, span: Span) -> Expr {
        self.has_diverged = true;
        Expr { kind: ExprKind::Block(block_of(kind, span)), ty: self.diverging_type(), span }
    }

    fn diverging_type(&mut self) -> TypeId {
        let ty = self.checker.infer.open();
        self.checker.diverging.push(ty);
        ty
    }

    fn fail(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Expr {
        self.checker.report(self.context.module, span, problem(message, help));
        self.failed(span)
    }

    /// A stand-in for what has been reported.
    fn failed(&mut self, span: Span) -> Expr {
        Expr { kind: ExprKind::None, ty: self.checker.infer.error(), span }
    }

    fn quote(&self, span: Span) -> String {
        self.checker.quote(self.context.module, span)
    }
}

fn block_of(kind: StmtKind, span: Span) -> Block {
    Block { stmts: vec![Stmt { kind, span }], value: None }
}

fn into_block(expr: Expr) -> Block {
    match expr.kind {
        ExprKind::Block(block) => block,
        _ => Block { stmts: Vec::new(), value: Some(Box::new(expr)) },
    }
}

fn into_place(expr: Expr) -> Place {
    let (ty, span) = (expr.ty, expr.span);
    match expr.kind {
        ExprKind::Move(place) => place,
        _ => Place { root: Root::Value(Box::new(expr)), steps: Vec::new(), ty, span },
    }
}

fn into_value(place: Place) -> Expr {
    Expr { ty: place.ty, span: place.span, kind: ExprKind::Move(place) }
}

fn project(mut place: Place, projection: Projection, ty: TypeId, span: Span) -> Place {
    place.steps.push(Step { projection, ty, span });
    Place { ty, span, ..place }
}
