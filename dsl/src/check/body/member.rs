//! Fields, indexes, and the members of the task.

use rplan_base::Span;

use super::{Body, into_place, into_value, project};
use crate::check::hints;
use crate::check::infer::Head;
use crate::ir::IdKind::{Axiom, Fact, Op, Var};
use crate::ir::{Expr, ExprKind, IdKind, Node, Place, Projection, Query, Root, TypeId};
use crate::syntax::ast::{self, ExprKind as Syntax, Name};

const TASK_LISTS: [(&str, IdKind); 4] =
    [("vars", Var), ("facts", Fact), ("ops", Op), ("axioms", Axiom)];

impl Body<'_> {
    /// `owner.name`, with or without arguments. A field and a method without any are written alike.
    pub(super) fn member(
        &mut self,
        owner: &ast::Expr,
        name: &Name,
        arguments: Option<&[ast::Expr]>,
        span: Span,
    ) -> Expr {
        let given = arguments.unwrap_or_default();
        if self.is_task(owner) && given.is_empty() {
            return self.task_member(name, span);
        }
        if let Syntax::Range { .. } = owner.kind {
            let help = "write a plain `for i in a..b` or a `while` loop, or compare with the ends";
            return self.fail(name.span, format!("a range has no `{}`", name.text), help);
        }
        let owner = self.operand(owner);
        let Some(head) = self.known_head(&owner) else { return self.failed(span) };
        let method = self.method(head, &name.text);
        let is_field = given.is_empty() && (arguments.is_none() || method.is_none());
        if is_field && let Some((position, ty)) = self.field(owner.ty, &name.text) {
            return into_value(project(into_place(owner), Projection::Field(position), ty, span));
        }
        let owner_type = owner.ty;
        match method {
            Some(decl) => self.call_written(decl, Some(owner), None, given, span),
            None => self
                .primitive(owner, name, given, span)
                .unwrap_or_else(|| self.unknown_member(owner_type, name)),
        }
    }

    /// The position and type of a field that this module may see.
    pub(super) fn field(&mut self, owner: TypeId, name: &str) -> Option<(u32, TypeId)> {
        let arguments = self.checker.infer.arguments(owner).to_vec();
        match self.head(owner)? {
            Head::Tuple => {
                name.parse().ok().and_then(|i: u32| Some((i, *arguments.get(i as usize)?)))
            }
            Head::Struct(id) => {
                let decl = &self.checker.structs[id];
                let sees_all = self.checker.sees_private(self.context.module, decl.module);
                let is_it =
                    |field: &ast::Field| field.name.text == name && (field.is_public || sees_all);
                let position = decl.syntax.fields.iter().position(is_it)?;
                Some((position as u32, self.checker.field_type(id, &arguments, position)))
            }
            _ => None,
        }
    }

    /// The table of a `State`, or the entries of a `HashMap`.
    pub(super) fn first_field(&mut self, owner: Expr) -> Place {
        let (arguments, span) = (self.checker.infer.arguments(owner.ty).to_vec(), owner.span);
        let ty = match self.head(owner.ty) {
            Some(Head::Struct(id)) => self.checker.field_type(id, &arguments, 0),
            _ => self.checker.infer.error(),
        };
        project(into_place(owner), Projection::Field(0), ty, span)
    }

    pub(super) fn unknown_member(&mut self, owner: TypeId, name: &Name) -> Expr {
        let (module, checker) = (self.context.module, &*self.checker);
        let Some(head) = self.head(owner) else { return self.failed(name.span) };
        let methods = checker
            .methods
            .keys()
            .filter(|key| key.0 == head && self.method(head, &key.1).is_some());
        let mut known: Vec<&str> = methods.map(|key| key.1.as_str()).collect();
        known.extend(super::method::primitive_names(head));
        if let Head::Struct(id) = head {
            let decl = &checker.structs[id];
            if decl.module == module && checker.may_be_skipped(module, &name.text) {
                return self.failed(name.span);
            }
            let visible =
                decl.syntax.fields.iter().filter(|f| f.is_public || decl.module == module);
            known.extend(visible.map(|field| field.name.text.as_str()));
        }
        let choice = hints::choice(&name.text, &known, "it has");
        let help = match (head, hints::for_member(&name.text)) {
            (_, Some(hint)) if choice.starts_with("it has") => format!("{hint}; {choice}"),
            (_, Some(hint)) => hint.into(),
            (Head::Option, None) => {
                "take its content first, with `.unwrap()` or `if let Some(x) = ...`".into()
            }
            (Head::Tuple, None) => "the parts of a tuple are `.0`, `.1` and so on".into(),
            _ => choice,
        };
        self.fail(name.span, format!("`{}` has no `{}`", checker.show(owner), name.text), help)
    }

    fn is_task(&self, owner: &ast::Expr) -> bool {
        matches!(&owner.kind, Syntax::Path(path) if path.names.len() == 1 && path.last().text == "task")
            && self.local("task").is_none()
            && !self.checker.units[self.context.module].items.contains_key("task")
    }

    fn task_member(&mut self, name: &Name, span: Span) -> Expr {
        if let Some(&(_, kind)) = TASK_LISTS.iter().find(|list| list.0 == name.text) {
            return Expr {
                kind: ExprKind::Query(Query::All, Vec::new()),
                ty: self.ids_type(kind),
                span,
            };
        }
        if name.text == "goals" {
            return self.expr_of(ExprKind::Query(Query::Goals, Vec::new()), Head::Facts, span);
        }
        if let Some(item) = self.checker.core_item(&format!("task_{}", name.text)) {
            return self.item_value(item, name, span);
        }
        let mut known: Vec<&str> = TASK_LISTS.iter().map(|list| list.0).chain(["goals"]).collect();
        known.extend(
            self.checker.globals.iter().filter_map(|global| global.name.text.strip_prefix("task_")),
        );
        let help = hints::for_member(&name.text)
            .map_or_else(|| hints::choice(&name.text, &known, "it has"), String::from);
        self.fail(name.span, format!("`task` has no `{}`", name.text), help)
    }

    pub(super) fn ids_type(&mut self, kind: IdKind) -> TypeId {
        let id = self.ty(Head::Id(kind));
        self.checker.infer.applied(Head::Ids, vec![id])
    }

    pub(super) fn index(&mut self, container: &ast::Expr, index: &ast::Expr, span: Span) -> Expr {
        let (mut container, index) = (self.operand(container), self.operand(index));
        match self.checker.prelude_struct(container.ty) {
            Some("State") => container = into_value(self.first_field(container)),
            Some("HashMap") => return self.map_value(container, index, span),
            _ => {}
        }
        let arguments = self.checker.infer.arguments(container.ty).to_vec();
        let (int, fact) = (self.ty(Head::Int), self.ty(Head::Id(Fact)));
        let (head, key, element) = match self.known_head(&container) {
            Some(head @ (Head::Vec | Head::Ids)) => (head, int, arguments[0]),
            Some(Head::Table) => (Head::Table, arguments[0], arguments[1]),
            Some(Head::Facts) => (Head::Facts, int, fact),
            Some(_) => {
                let message = format!("`{}` cannot be indexed", self.checker.show(container.ty));
                return self.fail(
                    span,
                    message,
                    "use `.0` for a tuple, `.contains(x)` for a set, `.unwrap()` for an option",
                );
            }
            None => return self.failed(span),
        };
        let index = match self.head(index.ty) {
            Some(Head::Id(kind)) if head == Head::Vec => {
                let help = format!(
                    "make it a `Table<{kind}, _>`, or write `{} as int`",
                    self.quote(index.span)
                );
                self.fail(index.span, format!("a `Vec` is indexed by `int`, not by `{kind}`"), help)
            }
            _ => self.coerce(index, key),
        };
        match head {
            Head::Facts | Head::Ids => Expr {
                kind: ExprKind::Nth(Box::new(container), Box::new(index)),
                ty: element,
                span,
            },
            _ => {
                into_value(project(into_place(container), Projection::Index(index), element, span))
            }
        }
    }

    /// `map[key]` is `map.entries[map.position(key)].1`, so `map` must be safe to evaluate twice.
    fn map_value(&mut self, map: Expr, key: Expr, span: Span) -> Expr {
        let mut is_repeatable = true;
        Node::Expr(&map).walk(&mut |node| {
            is_repeatable &= match node {
                Node::Expr(expr) => !matches!(expr.kind, ExprKind::Call(..) | ExprKind::Pop(_)),
                Node::Place(place) => !matches!(place.root, Root::Value(_)),
                Node::Block(_) | Node::Stmt(_) => false,
            };
        });
        if !is_repeatable {
            let help =
                "compute its indexes first with `let`; for a map of maps, use one with tuple keys";
            return self.fail(
                map.span,
                "a map before `[key]` must be a simple variable, field or element",
                help,
            );
        }
        let position = self.call_method(map.clone(), "position", vec![key], span);
        let entries = self.first_field(map);
        let entry = self.checker.infer.arguments(entries.ty)[0];
        let value = self.checker.infer.arguments(entry)[1];
        let entry = project(entries, Projection::Index(position), entry, span);
        into_value(project(entry, Projection::Field(1), value, span))
    }
}
