//! Expressions in general: names, constructors, and fitting a value to a type.

use rplan_base::Span;

use super::{Body, into_value};
use crate::check::hints;
use crate::check::infer::Head;
use crate::check::scope::Item;
use crate::ir::{BinaryOp, Expr, ExprKind, Literal, Place, Root, TypeId};
use crate::syntax::ast::{self, ExprKind as Syntax, Name, Path};

impl Body<'_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Expr {
        let span = expr.span;
        match &expr.kind {
            Syntax::Literal(value) => self.literal(*value, span),
            Syntax::String(_) => self.fail(span, "hdsl has no strings", "use ids and `int`s"),
            Syntax::Path(path) => self.path_value(path, span),
            Syntax::Tuple(parts) => self.tuple(parts, span),
            Syntax::Struct(path, fields) => self.struct_value(path, fields, span),
            Syntax::VecOf(elements) => self.vec_of(elements, span),
            Syntax::VecFilled(value, length) => self.vec_filled(value, length, span),
            Syntax::Unary(op, operand) => self.prefix(*op, operand, span),
            Syntax::Borrow { mutable, referent } => self.stray_borrow(*mutable, referent, span),
            Syntax::Binary(op, left, right) => self.binary(*op, left, right, span),
            Syntax::And(left, right) => self.logical(ExprKind::And, left, right, span),
            Syntax::Or(left, right) => self.logical(ExprKind::Or, left, right, span),
            Syntax::Assign(op, place, value) => self.assign(*op, place, value, span),
            Syntax::Cast(value, ty) => self.cast(value, ty, span),
            Syntax::Range { .. } => {
                let help = "a range is only for `for i in a..b`; else compare with its ends";
                self.fail(span, "a range is not a value", help)
            }
            Syntax::Index(container, index) => self.index(container, index, span),
            Syntax::Member(owner, name, arguments) => {
                self.member(owner, name, arguments.as_deref(), span)
            }
            Syntax::Call(path, arguments) => self.call(path, arguments, span),
            Syntax::Block(block) => self.block(block),
            Syntax::If(test, then, otherwise) => {
                self.if_expr(test, then, otherwise.as_deref(), span)
            }
            Syntax::Loop(each) => self.loop_expr(each, span),
            Syntax::Break(label) => self.leave_loop(label.as_ref(), true, span),
            Syntax::Continue(label) => self.leave_loop(label.as_ref(), false, span),
            Syntax::Return(value) => self.return_expr(value.as_deref(), span),
        }
    }

    pub(in crate::check) fn expecting(&mut self, expr: &ast::Expr, ty: TypeId) -> Expr {
        let value = self.expr(expr);
        self.coerce(value, ty)
    }

    pub(super) fn expecting_head(&mut self, expr: &ast::Expr, head: Head) -> Expr {
        let ty = self.ty(head);
        self.expecting(expr, ty)
    }

    /// An expression whose place may be used where it is, so that `&` before it changes nothing.
    pub(super) fn operand(&mut self, expr: &ast::Expr) -> Expr {
        match &expr.kind {
            Syntax::Borrow { referent, .. } => self.operand(referent),
            _ => self.expr(expr),
        }
    }

    /// Fits a value to a type. An `int` literal can become a `float`, and a task's list a `Vec`.
    pub(super) fn coerce(&mut self, value: Expr, ty: TypeId) -> Expr {
        let span = value.span;
        let value = match (&value.kind, self.head(value.ty), self.head(ty)) {
            (&ExprKind::Literal(Literal::Int(whole)), _, Some(Head::Float)) => {
                self.literal(Literal::Float(whole as f64), span)
            }
            (_, Some(Head::Facts | Head::Ids), Some(Head::Vec)) => {
                self.call_method(value, "to_vec", Vec::new(), span)
            }
            _ => value,
        };
        if self.checker.infer.unify(value.ty, ty) {
            return value;
        }
        let (wanted, found) = (self.checker.show(ty), self.checker.show(value.ty));
        let help = self.conversion_help(&value, ty);
        self.fail(span, format!("expected `{wanted}`, found `{found}`"), help)
    }

    fn conversion_help(&self, value: &Expr, wanted: TypeId) -> String {
        use crate::ir::IdKind::{Fact, Var};
        let text = self.quote(value.span);
        let text = if text.contains(' ') { format!("({text})") } else { text };
        match (self.head(value.ty), self.head(wanted)) {
            (Some(Head::Id(Fact)), Some(Head::Id(Var))) => format!("write `{text}.var`"),
            (Some(Head::Id(Var)), Some(Head::Id(Fact))) => {
                format!("`s[{text}]` is its fact in the state `s`")
            }
            (Some(Head::Id(Fact)), Some(Head::Int)) => {
                format!("`{text}.value` is its value, and `{text} as int` its number")
            }
            (Some(Head::Int), Some(Head::Id(Fact))) => {
                format!(
                    "`var.fact({text})` is a variable's fact, and `{text} as Fact` that number's"
                )
            }
            (Some(Head::Int), Some(Head::Bool)) => format!("write `{text} != 0`"),
            (Some(Head::Bool | Head::Float | Head::Id(_)), Some(Head::Int))
            | (Some(Head::Int), Some(Head::Float | Head::Id(_))) => {
                format!("write `{text} as {}`", self.checker.show(wanted))
            }
            (Some(Head::Option), Some(Head::Bool)) => format!("write `{text}.is_some()`"),
            (Some(Head::Option), Some(head)) if head != Head::Option => {
                format!("write `{text}.unwrap()`, or `if let Some(x) = {text}`")
            }
            (Some(head), Some(Head::Option)) if head != Head::Option => {
                format!("write `Some({text})`")
            }
            (Some(Head::Unit), _) => {
                "end each branch with a value and no `;`, and give `if` an `else`".into()
            }
            (_, Some(Head::Unit)) => {
                "add `;` after it, or give the function a result type, as in `-> int`".into()
            }
            _ => "change the value, or the type that is declared for it".into(),
        }
    }

    fn stray_borrow(&mut self, mutable: bool, referent: &ast::Expr, span: Span) -> Expr {
        let value = self.expr(referent);
        if !mutable && self.checker.is_copied(value.ty) != Some(false) {
            return value;
        }
        let text = self.quote(referent.span);
        let help = format!("write `{text}` at each use, or pass it to a `&` or `&mut` parameter");
        self.fail(span, "only a parameter can be a reference", help)
    }

    pub(super) fn local(&self, name: &str) -> Option<&Place> {
        self.names.iter().rev().find(|entry| entry.0 == name).map(|entry| &entry.1)
    }

    fn path_value(&mut self, path: &Path, span: Span) -> Expr {
        let name = path.last();
        if let ([_], Some(place)) = (&path.names[..], self.local(&name.text)) {
            return into_value(Place { span, ..place.clone() });
        }
        if name.text == "None" {
            let content = self.checker.infer.open();
            return Expr {
                kind: ExprKind::None,
                ty: self.checker.infer.applied(Head::Option, vec![content]),
                span,
            };
        }
        if let [.., owner, _] = &path.names[..]
            && self.checker.is_type_name(&self.context, &owner.text)
        {
            return self.type_constant(path, span);
        }
        match self.item(path) {
            Some(item) => self.item_value(item, name, span),
            None => self.failed(span),
        }
    }

    /// The item that a path names, or `None` after a report.
    pub(super) fn item(&mut self, path: &Path) -> Option<Item> {
        let (module, name) = (self.context.module, path.last());
        if path.names.len() > 1 && !is_rust_module(&path.names[0].text) {
            let source = self.checker.library_module(module, &path.names[0])?;
            return self.checker.exported_item(module, source, name);
        }
        let item = self.checker.visible_item(module, &name.text);
        if item.is_none() && !self.checker.may_be_skipped(module, &name.text) {
            let help = self.unknown_name_help(&name.text);
            self.fail(name.span, format!("there is no `{}` here", name.text), help);
        }
        item
    }

    fn unknown_name_help(&self, name: &str) -> String {
        // Few errors are shown, and searching for thousands of suggestions would take long.
        if self.checker.errors.len() > 20 * crate::MAX_REPORTED {
            return "declare it first".into();
        }
        if let Some(hint) = hints::for_value(name).or(hints::for_type(name)) {
            return hint.into();
        }
        let locals = self.names.iter().map(|entry| entry.0.as_str());
        let items = self.checker.units[self.context.module].items.keys().map(String::as_str);
        let known = locals.chain(items).chain(super::builtin::NAMES).chain(["DEAD_END", "INF"]);
        match (self.checker.exporter(name), rplan_base::closest(name, known)) {
            (Some(module), _) => format!("write `{module}::{name}`"),
            (None, Some(meant)) => format!("did you mean `{meant}`?"),
            (None, None) => {
                format!("declare it first, with `let mut {name} = ...;` or `fn {name}`")
            }
        }
    }

    pub(super) fn item_value(&mut self, item: Item, name: &Name, span: Span) -> Expr {
        let text = &name.text;
        match item {
            Item::Global(id) => {
                let ty = self.checker.global_type(id);
                into_value(Place { root: Root::Global(id), steps: Vec::new(), ty, span })
            }
            Item::Constant(id) => match self.checker.constant_value(id) {
                Some(value) => {
                    Expr { kind: ExprKind::Constant(id, value), ..self.literal(value, span) }
                }
                None => self.failed(span),
            },
            Item::Function(_) => {
                self.fail(span, "a function is not a value", format!("call it: `{text}(...)`"))
            }
            Item::Struct(_) => {
                self.fail(span, "a type is not a value", format!("write `{text} {{ ... }}`"))
            }
        }
    }

    fn type_constant(&mut self, path: &Path, span: Span) -> Expr {
        let ty = self.owner_type(path);
        let value = match (self.head(ty), path.last().text.as_str()) {
            (Some(Head::Int), "MAX") => Literal::Int(i64::MAX),
            (Some(Head::Int), "MIN") => Literal::Int(i64::MIN),
            (Some(Head::Float), "MAX") => Literal::Float(f64::MAX),
            (Some(Head::Float), "INFINITY") => {
                let [one, zero] =
                    [1.0, 0.0].map(|x| Box::new(self.literal(Literal::Float(x), span)));
                return Expr { kind: ExprKind::Binary(BinaryOp::Divide, one, zero), ty, span };
            }
            _ => {
                let help = "there are `int::MAX`, `int::MIN`, `float::MAX` and `float::INFINITY`; a call needs `()`";
                return self.fail(span, "there is no such constant", help);
            }
        };
        self.literal(value, span)
    }

    /// The type before the last name of `Table<Var, int>::new`.
    pub(super) fn owner_type(&mut self, path: &Path) -> TypeId {
        self.checker.named_type(
            &self.context,
            &path.names[..path.names.len() - 1],
            &path.arguments,
            true,
        )
    }

    fn tuple(&mut self, parts: &[ast::Expr], span: Span) -> Expr {
        if parts.is_empty() {
            return self.expr_of(ExprKind::Block(Default::default()), Head::Unit, span);
        }
        let fields: Vec<(u32, Expr)> =
            (0..).zip(parts).map(|(i, part)| (i, self.expr(part))).collect();
        let ty = self
            .checker
            .infer
            .applied(Head::Tuple, fields.iter().map(|field| field.1.ty).collect());
        Expr { kind: ExprKind::Record(fields), ty, span }
    }

    fn struct_value(&mut self, path: &Path, values: &[(Name, ast::Expr)], span: Span) -> Expr {
        let ty = self.checker.named_type(&self.context, &path.names, &path.arguments, true);
        let id = match self.head(ty) {
            Some(Head::Struct(id)) => id,
            Some(_) => {
                return self.fail(span, "this type is no struct", "make it with `::new` or a cast");
            }
            None => return self.failed(span),
        };
        let syntax = self.checker.structs[id].syntax.clone();
        let (known_errors, mut fields) = (self.checker.errors.len(), Vec::<(u32, Expr)>::new());
        for (name, value) in values {
            match self.field(ty, &name.text) {
                Some((position, _)) if fields.iter().any(|field| field.0 == position) => {
                    self.fail(name.span, "this field is given twice", "remove one of the two");
                }
                Some((position, field_type)) => {
                    fields.push((position, self.expecting(value, field_type)))
                }
                None => drop(self.unknown_member(ty, name)),
            }
        }
        let is_missing = |position: &u32| fields.iter().all(|field| field.0 != *position);
        let missing = (0..syntax.fields.len() as u32).find(is_missing);
        if let Some(missing) = missing.filter(|_| self.checker.errors.len() == known_errors) {
            let name = &syntax.fields[missing as usize].name.text;
            self.fail(
                path.last().span,
                format!("the field `{name}` is missing"),
                format!("add `{name}: ...`"),
            );
        }
        Expr { kind: ExprKind::Record(fields), ty, span }
    }

    fn vec_of(&mut self, elements: &[ast::Expr], span: Span) -> Expr {
        let element = self.checker.infer.open();
        let elements = elements.iter().map(|value| self.expecting(value, element)).collect();
        Expr {
            kind: ExprKind::VecOf(elements),
            ty: self.checker.infer.applied(Head::Vec, vec![element]),
            span,
        }
    }

    fn vec_filled(&mut self, value: &ast::Expr, length: &ast::Expr, span: Span) -> Expr {
        let (value, length) = (self.expr(value), self.expecting_head(length, Head::Int));
        let ty = self.checker.infer.applied(Head::Vec, vec![value.ty]);
        Expr { kind: ExprKind::Filled(Box::new(value), Some(Box::new(length))), ty, span }
    }
}

/// `std::cmp::min` and `mem::swap` are the built-in functions of those names.
pub(super) fn is_rust_module(name: &str) -> bool {
    ["std", "cmp", "mem"].contains(&name)
}
