//! Calls of declared functions and methods.

use rplan_base::Span;

use super::expr::is_rust_module;
use super::{Body, into_place};
use crate::check::annotation::Signature;
use crate::check::derive::Derived;
use crate::check::infer::Head;
use crate::check::scope::{DeclId, Item};
use crate::check::{Callee, Checker, Instance};
use crate::ir::{Argument, Expr, ExprKind, Mode, ModuleId, TypeId};
use crate::syntax::ast::{self, Path, TypeKind};

impl Body<'_> {
    pub(super) fn call(&mut self, path: &Path, given: &[ast::Expr], span: Span) -> Expr {
        let name = path.last();
        if let [.., owner, _] = &path.names[..]
            && (path.names.len() > 2 && owner.text.starts_with(char::is_uppercase)
                || self.checker.is_type_name(&self.context, &owner.text))
        {
            return self.associated_call(path, given, span);
        }
        let is_bare = path.names.len() == 1 || is_rust_module(&path.names[0].text);
        let own = self.checker.visible_item(self.context.module, &name.text);
        let is_shadowed = path.names.len() == 1 && matches!(own, Some(Item::Function(_)));
        if is_bare
            && !is_shadowed
            && let Some(result) = self.builtin(&name.text, given, span)
        {
            return result;
        }
        match self.item(path) {
            Some(Item::Function(decl)) => self.call_written(decl, None, None, given, span),
            Some(_) => {
                let help = "index a container with `[...]`, and build a struct with `Name { ... }`";
                self.fail(name.span, format!("`{}` is not a function", name.text), help)
            }
            None => self.failed(span),
        }
    }

    /// `Type::name(...)`.
    fn associated_call(&mut self, path: &Path, given: &[ast::Expr], span: Span) -> Expr {
        let (ty, name) = (self.owner_type(path), path.last());
        let Some(head) = self.head(ty) else { return self.failed(span) };
        if let Some(decl) = self.method(head, &name.text) {
            return self.call_written(decl, None, Some(ty), given, span);
        }
        let element = self.checker.infer.arguments(ty).last().copied().unwrap_or(ty);
        match (head, name.text.as_str(), given) {
            (Head::Vec, "new", []) => Expr { kind: ExprKind::VecOf(Vec::new()), ty, span },
            (Head::Vec, "with_capacity", [advice]) => {
                let advice = self.expecting_head(advice, Head::Int);
                let mut block = super::block_of(crate::ir::StmtKind::Expr(advice), span);
                block.value = Some(Box::new(Expr { kind: ExprKind::VecOf(Vec::new()), ty, span }));
                Expr { kind: ExprKind::Block(block), ty, span }
            }
            (Head::Table, "new", [value]) => Expr {
                kind: ExprKind::Filled(Box::new(self.expecting(value, element)), None),
                ty,
                span,
            },
            (Head::Vec, ..) => self.fail(
                span,
                "a `Vec` is not made like this",
                "write `Vec::new()` or `vec![value; length]`",
            ),
            (Head::Table, ..) => {
                let help = "write `Table<Fact, int>::new(0)`: it has one element for each id";
                self.fail(span, "a `Table` is made from its elements' first value", help)
            }
            (Head::Int | Head::Float, "min" | "max" | "abs", _) => {
                self.builtin(&name.text, given, span).unwrap_or_else(|| self.failed(span))
            }
            _ => self.unknown_member(ty, name),
        }
    }

    /// A method that this module may call.
    pub(super) fn method(&self, head: Head, name: &str) -> Option<DeclId> {
        let id = *self.checker.methods.get(&(head, name.into()))?;
        let decl = &self.checker.decls[id];
        (decl.syntax.is_public || self.checker.sees_private(self.context.module, decl.module))
            .then_some(id)
    }

    pub(super) fn has_arity(
        &mut self,
        name: &str,
        wanted: usize,
        given: &[ast::Expr],
        span: Span,
    ) -> bool {
        if given.len() != wanted {
            let message = format!("`{name}` takes {wanted} argument(s), not {}", given.len());
            let help = match (name, given.len()) {
                ("min" | "max", 3..) => "nest them, as in `min(a, min(b, c))`",
                ("min" | "max", 1) => "write `v.min()` for a vector, which gives an `Option`",
                ("push", 2..) => "push one tuple, as in `v.push((a, b))`",
                _ => "see its entry in the reference",
            };
            self.fail(span, message, help);
        }
        given.len() == wanted
    }

    /// A call as the program writes it, of a method if it has a receiver or an owner.
    pub(super) fn call_written(
        &mut self,
        decl: DeclId,
        receiver: Option<Expr>,
        owner: Option<TypeId>,
        given: &[ast::Expr],
        span: Span,
    ) -> Expr {
        let (module, syntax) =
            (self.checker.decls[decl].module, self.checker.decls[decl].syntax.clone());
        let takes_self = syntax.parameters.first().is_some_and(|first| first.name.text == "self");
        let skipped = usize::from(receiver.is_some());
        if receiver.is_some() && !takes_self || syntax.parameters.len() != skipped + given.len() {
            let header = Span { end: syntax.body.span.start, ..syntax.span };
            let help =
                format!("it is `{}`", self.checker.source(module).text()[header.range()].trim());
            return self.fail(
                span,
                format!("these are not the arguments of `{}`", syntax.name.text),
                help,
            );
        }
        let mut values = Vec::from_iter(receiver);
        for (argument, parameter) in given.iter().zip(&syntax.parameters[skipped..]) {
            let value = self.operand(argument);
            let is_lent = matches!(argument.kind, ast::ExprKind::Borrow { .. });
            let is_changed = matches!(argument.kind, ast::ExprKind::Borrow { mutable: true, .. });
            let is_taken = written_mode(parameter) == Mode::Value;
            if is_taken
                && (is_changed || is_lent && self.checker.is_copied(value.ty) == Some(false))
            {
                let message =
                    format!("`{}` takes `{}` by value", syntax.name.text, parameter.name.text);
                self.fail(
                    argument.span,
                    message,
                    "give the parameter a `&` or `&mut` type, or pass a `.clone()`",
                );
            }
            values.push(value);
        }
        let owner = owner.or(values.first().filter(|_| skipped == 1).map(|receiver| receiver.ty));
        self.call_checked(decl, owner, values, span)
    }

    /// A call of a library method that some syntax stands for.
    pub(super) fn call_method(
        &mut self,
        receiver: Expr,
        name: &str,
        mut rest: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let found =
            self.head(receiver.ty).and_then(|head| self.checker.methods.get(&(head, name.into())));
        let Some(&decl) = found else { return self.failed(span) };
        let owner = receiver.ty;
        rest.insert(0, receiver);
        self.call_checked(decl, Some(owner), rest, span)
    }

    pub(super) fn call_checked(
        &mut self,
        decl: DeclId,
        owner: Option<TypeId>,
        values: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let generics = self.checker.decls[decl].syntax.generics.len();
        let types: Vec<TypeId> = (0..generics).map(|_| self.checker.infer.open()).collect();
        let Signature { owner: declared, parameters, result, .. } =
            self.checker.signature(decl, &types);
        if let Some((declared, owner)) = declared.zip(owner) {
            self.checker.infer.unify(declared, owner);
        }
        let is_method = self.checker.decls[decl]
            .syntax
            .parameters
            .first()
            .is_some_and(|p| p.name.text == "self");
        let mut arguments: Vec<Argument> = Vec::new();
        for (value, (ty, mode)) in values.into_iter().zip(parameters) {
            let value = self.coerce(value, ty);
            // A fresh value may serve as scratch space. As a receiver it is more likely a stray copy.
            let needs_place = is_method && arguments.is_empty()
                || matches!(
                    &value.kind,
                    ExprKind::Constant(..) | ExprKind::Copy(_) | ExprKind::Move(_)
                );
            arguments.push(match mode {
                Mode::Value => Argument::Value(value),
                Mode::Mutable if needs_place => Argument::Reference(self.writable(value)),
                _ => Argument::Reference(into_place(value)),
            });
        }
        self.instance_call(Callee::Declared(decl), types, arguments, result, span)
    }

    pub(super) fn call_derived(&mut self, derived: Derived, values: Vec<Expr>, span: Span) -> Expr {
        let ty = values[0].ty;
        let has_layout_order =
            !matches!(self.checker.prelude_struct(ty), None | Some("State" | "BitSet"));
        if has_layout_order {
            let message = format!("`{}` cannot be compared or hashed", self.checker.show(ty));
            return self.fail(span, message, "use its elements, or keep them in a sorted `Vec`");
        }
        let result = self.ty(if derived == Derived::Equal { Head::Bool } else { Head::Int });
        let arguments =
            values.into_iter().map(|value| Argument::Reference(into_place(value))).collect();
        self.instance_call(Callee::Derived(derived), vec![ty], arguments, result, span)
    }

    fn instance_call(
        &mut self,
        callee: Callee,
        types: Vec<TypeId>,
        arguments: Vec<Argument>,
        ty: TypeId,
        span: Span,
    ) -> Expr {
        let blame =
            if self.context.module == ModuleId::PROGRAM { Some(span) } else { self.checker.blame };
        let call = self.checker.instances.push(Instance { callee, arguments: types, blame });
        Expr { kind: ExprKind::Call(call, arguments), ty, span }
    }
}

impl Checker {
    /// Which parameters of a call are `&mut`. The others count as shared.
    pub(in crate::check) fn parameter_modes(&self, instance: &Instance, count: usize) -> Vec<Mode> {
        let mode = |parameter: &ast::Parameter| match written_mode(parameter) {
            Mode::Mutable => Mode::Mutable,
            _ => Mode::Shared,
        };
        match instance.callee {
            Callee::Declared(decl) => self.decls[decl].syntax.parameters.iter().map(mode).collect(),
            _ => vec![Mode::Shared; count],
        }
    }
}

fn written_mode(parameter: &ast::Parameter) -> Mode {
    match parameter.ty.kind {
        TypeKind::Reference { mutable: true, .. } => Mode::Mutable,
        TypeKind::Reference { .. } => Mode::Shared,
        _ => Mode::Value,
    }
}
