//! Written types and signatures, and the names of types in messages.

use rplan_base::Span;

use super::infer::{Head, Term};
use super::scope::{Decl, DeclId, Item, StructId};
use super::{Checker, hints};
use crate::MAX_TYPE_SIZE;
use crate::ir::{IdKind, Mode, ModuleId, TypeId};
use crate::syntax::ast::{self, Name, TypeKind};

/// Each built-in type's name, and its number of arguments.
const BUILT_IN: [(&str, Head, usize); 15] = [
    ("int", Head::Int, 0),
    ("i64", Head::Int, 0),
    ("usize", Head::Int, 0),
    ("float", Head::Float, 0),
    ("f64", Head::Float, 0),
    ("bool", Head::Bool, 0),
    ("Var", Head::Id(IdKind::Var), 0),
    ("Fact", Head::Id(IdKind::Fact), 0),
    ("Op", Head::Id(IdKind::Op), 0),
    ("Axiom", Head::Id(IdKind::Axiom), 0),
    ("Facts", Head::Facts, 0),
    ("Ids", Head::Ids, 1),
    ("Option", Head::Option, 1),
    ("Vec", Head::Vec, 1),
    ("Table", Head::Table, 2),
];

/// Where a type is written.
#[derive(Clone)]
pub(super) struct Context {
    pub(super) module: ModuleId,
    /// The meaning of each type parameter, and of `Self`.
    pub(super) generics: Vec<(String, TypeId)>,
}

pub(super) struct Signature {
    pub(super) context: Context,
    pub(super) owner: Option<TypeId>,
    pub(super) parameters: Vec<(TypeId, Mode)>,
    pub(super) result: TypeId,
}

impl Context {
    pub(super) fn plain(module: ModuleId) -> Self {
        Self { module, generics: Vec::new() }
    }

    fn new(module: ModuleId, names: &[Name], arguments: &[TypeId]) -> Self {
        let names = names.iter().map(|name| name.text.clone());
        Self { module, generics: names.zip(arguments.iter().copied()).collect() }
    }
}

impl Checker {
    pub(super) fn resolve_type(&mut self, context: &Context, ty: &ast::Type) -> TypeId {
        match &ty.kind {
            TypeKind::Tuple(parts) if parts.is_empty() => self.infer.of(Head::Unit),
            TypeKind::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.resolve_type(context, part)).collect();
                self.infer.applied(Head::Tuple, parts)
            }
            TypeKind::Reference { .. } => {
                let help = "keep an index or a `.clone()` instead";
                self.fail_type(context.module, ty.span, "only a parameter can be a reference", help)
            }
            TypeKind::Named(path) => self.named_type(context, &path.names, &path.arguments, false),
        }
    }

    /// The type that `names` stands for. Where it `may_infer`, its arguments can be left out.
    pub(super) fn named_type(
        &mut self,
        context: &Context,
        names: &[Name],
        arguments: &[ast::Type],
        may_infer: bool,
    ) -> TypeId {
        let name = &names[names.len() - 1];
        let generic = context.generics.iter().find(|generic| generic.0 == name.text);
        if let (Some(generic), [_], []) = (generic, names, arguments) {
            return generic.1;
        }
        if name.text == "_" && may_infer {
            return self.infer.open();
        }
        let Some((head, arity)) = self.type_head(context.module, names) else {
            return self.infer.error();
        };
        let mut types: Vec<TypeId> = Vec::new();
        for argument in arguments {
            types.push(match may_infer {
                true => self.resolve_partial_type(context, argument),
                false => self.resolve_type(context, argument),
            });
        }
        if arguments.is_empty() && may_infer {
            types.resize_with(arity, || self.infer.open());
        }
        if types.len() != arity {
            let example = ["", "<int>", "<Fact, int>"][arity.min(2)];
            let message = format!("`{}` takes {arity} type argument(s)", name.text);
            let help = format!("write it as `{}{example}`", name.text);
            return self.fail_type(context.module, name.span, message, help);
        }
        self.infer.applied(head, types)
    }

    /// A type in a function's body, where `_` may stand for a part.
    pub(super) fn resolve_partial_type(&mut self, context: &Context, ty: &ast::Type) -> TypeId {
        match &ty.kind {
            TypeKind::Named(path) => self.named_type(context, &path.names, &path.arguments, true),
            _ => self.resolve_type(context, ty),
        }
    }

    /// Whether `name` is a type rather than a module.
    pub(super) fn is_type_name(&mut self, context: &Context, name: &str) -> bool {
        BUILT_IN.iter().any(|entry| entry.0 == name)
            || context.generics.iter().any(|generic| generic.0 == name)
            || matches!(self.visible_item(context.module, name), Some(Item::Struct(_)))
    }

    fn type_head(&mut self, module: ModuleId, names: &[Name]) -> Option<(Head, usize)> {
        let name = &names[names.len() - 1];
        let item = if names.len() == 1 || names[0].text == "std" {
            self.visible_item(module, &name.text)
        } else {
            let source = self.library_module(module, &names[0])?;
            Some(self.exported_item(module, source, name)?)
        };
        if let Some(Item::Struct(id)) = item {
            return Some((Head::Struct(id), self.structs[id].syntax.generics.len()));
        }
        let built_in = BUILT_IN.iter().find(|entry| entry.0 == name.text);
        if built_in.is_none() && !self.may_be_skipped(module, &name.text) {
            let own = self.structs.iter().filter(|decl| decl.module == module);
            let mut known: Vec<&str> = own.map(|decl| decl.syntax.name.text.as_str()).collect();
            known.extend(BUILT_IN.iter().map(|entry| entry.0).chain(["State"]));
            known.extend(crate::library::COLLECTIONS);
            let help = match (hints::for_type(&name.text), self.exporter(&name.text)) {
                (Some(hint), _) => hint.into(),
                (None, Some(module)) => format!("write `{module}::{}`", name.text),
                (None, None) => hints::choice(&name.text, &known, "the types are"),
            };
            self.fail_type(module, name.span, format!("there is no type `{}`", name.text), help);
        }
        built_in.map(|&(_, head, arity)| (head, arity))
    }

    pub(super) fn signature(&mut self, id: DeclId, arguments: &[TypeId]) -> Signature {
        let Decl { module, syntax } = self.decls[id].clone();
        let mut context = Context::new(module, &syntax.generics, arguments);
        let owner = syntax.owner.as_ref().map(|owner| self.resolve_type(&context, owner));
        context.generics.extend(owner.map(|owner| ("Self".into(), owner)));
        let mut parameters: Vec<(TypeId, Mode)> = Vec::new();
        for parameter in &syntax.parameters {
            parameters.push(match &parameter.ty.kind {
                TypeKind::Reference { mutable, referent } => {
                    let mode = if *mutable { Mode::Mutable } else { Mode::Shared };
                    (self.resolve_type(&context, referent), mode)
                }
                kind => {
                    let ty = self.resolve_type(&context, &parameter.ty);
                    // A state is copied where it is passed, unless nothing could tell.
                    let is_lent = matches!(kind, TypeKind::Named(path) if path.last().text == "State")
                        && !parameter.mutable;
                    (ty, if is_lent { Mode::Shared } else { Mode::Value })
                }
            });
        }
        let result = match &syntax.result {
            Some(result) => self.resolve_type(&context, result),
            None => self.infer.of(Head::Unit),
        };
        Signature { context, owner, parameters, result }
    }

    pub(super) fn field_type(
        &mut self,
        id: StructId,
        arguments: &[TypeId],
        field: usize,
    ) -> TypeId {
        let (module, syntax) = (self.structs[id].module, self.structs[id].syntax.clone());
        self.resolve_type(
            &Context::new(module, &syntax.generics, arguments),
            &syntax.fields[field].ty,
        )
    }

    /// Whether a type is copied freely, if that is known yet.
    pub(super) fn is_copied(&mut self, ty: TypeId) -> Option<bool> {
        if self.prelude_struct(ty) == Some("State") {
            return Some(true);
        }
        let (mut pending, mut answer) = (vec![ty], Some(true));
        for _ in 0..MAX_TYPE_SIZE {
            let Some(ty) = pending.pop() else { return answer };
            match self.infer.term(ty).clone() {
                Term::Open | Term::Error => answer = None,
                Term::Known(Head::Vec | Head::Table, _) => return Some(false),
                Term::Known(Head::Struct(id), arguments) => {
                    let fields = 0..self.structs[id].syntax.fields.len().min(MAX_TYPE_SIZE);
                    pending.extend(fields.map(|field| self.field_type(id, &arguments, field)));
                }
                Term::Known(_, arguments) => pending.extend(arguments),
            }
        }
        None
    }

    pub(super) fn show(&self, ty: TypeId) -> String {
        self.show_within(ty, &mut 24)
    }

    fn show_within(&self, ty: TypeId, fuel: &mut usize) -> String {
        let Term::Known(head, arguments) = self.infer.term(ty) else { return "_".into() };
        let Some(rest) = fuel.checked_sub(1) else { return "..".into() };
        *fuel = rest;
        let arguments: Vec<String> =
            arguments.iter().map(|&ty| self.show_within(ty, fuel)).collect();
        let name = match head {
            Head::Unit | Head::Tuple => return format!("({})", arguments.join(", ")),
            Head::Struct(id) => &self.structs[*id].syntax.name.text,
            _ => BUILT_IN.iter().find(|entry| entry.1 == *head).map_or("_", |entry| entry.0),
        };
        if arguments.is_empty() { name.into() } else { format!("{name}<{}>", arguments.join(", ")) }
    }

    /// The text at `span`, if it is short enough to quote in a fix.
    pub(super) fn quote(&self, module: ModuleId, span: Span) -> String {
        let text = self.source(module).text().get(span.range());
        text.filter(|text| text.len() <= 48 && !text.contains('\n')).unwrap_or("x").into()
    }
}
