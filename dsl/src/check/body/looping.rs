//! Loops.

use rplan_base::Span;

use super::pattern::Scope;
use super::{Body, Enclosing, block_of, into_block, into_place, into_value};
use crate::check::infer::Head;
use crate::ir::{Block, Expr, For, IdKind, Items, Literal, LocalId, Mode, Stmt, StmtKind, TypeId};
use crate::syntax::ast::{self, ExprKind as Syntax, LoopHead, Pattern, PatternKind};

/// What the methods and the `&mut` at the head of a `for` loop ask for.
#[derive(Clone, Copy, Default)]
struct Adaptors {
    reversed: bool,
    enumerated: bool,
    mutable: bool,
}

impl Body<'_> {
    pub(super) fn loop_expr(&mut self, syntax: &ast::Loop, span: Span) -> Expr {
        let always = self.literal(Literal::Bool(true), span);
        let kind = match &syntax.head {
            LoopHead::Forever => {
                let (body, has_break) = self.loop_body(syntax, |_, _| {});
                if !has_break {
                    return self.jump(StmtKind::While(always, body), span);
                }
                StmtKind::While(always, body)
            }
            LoopHead::While(ast::Test { pattern: None, value }) => {
                let test = self.outside_loops(|body| body.condition(value));
                StmtKind::While(test, self.loop_body(syntax, |_, _| {}).0)
            }
            LoopHead::While(ast::Test { pattern: Some(pattern), value }) => {
                let take_next = |body: &mut Self, out: &mut Vec<Stmt>| {
                    let value = body.outside_loops(|body| body.expr(value));
                    let (is_some, (inner, content)) = body.open_option(pattern, value, out);
                    out.push(body.unless(is_some, block_of(StmtKind::Break(0), pattern.span)));
                    body.bind_place(inner, content, Scope::Local, out);
                };
                StmtKind::While(always, self.loop_body(syntax, take_next).0)
            }
            LoopHead::For(pattern, items) => {
                self.scoped(|body| body.for_loop(syntax, pattern, items))
            }
        };
        self.effect(kind, span)
    }

    fn outside_loops(&mut self, check: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let loops = std::mem::take(&mut self.loops);
        let result = check(self);
        self.loops = loops;
        result
    }

    /// The body after the statements of `start`, and whether a `break` leaves it.
    fn loop_body(
        &mut self,
        syntax: &ast::Loop,
        start: impl FnOnce(&mut Self, &mut Vec<Stmt>),
    ) -> (Block, bool) {
        let label = syntax.label.as_ref().map(|label| label.text.clone());
        self.loops.push(Enclosing { label, has_break: false });
        let (block, _) = self.branch(|body| {
            let mut first = Vec::new();
            start(body, &mut first);
            let rest = body.block(&syntax.body);
            let mut block = into_block(body.discard(rest));
            block.stmts.splice(0..0, first);
            block
        });
        (block, self.loops.pop().is_some_and(|this| this.has_break))
    }

    pub(super) fn leave_loop(
        &mut self,
        label: Option<&ast::Name>,
        is_break: bool,
        span: Span,
    ) -> Expr {
        let is_meant =
            |each: &Enclosing| label.is_none_or(|label| each.label.as_ref() == Some(&label.text));
        let Some(outward) = self.loops.iter().rev().position(is_meant) else {
            return self.fail(
                span,
                "there is no such loop around this",
                "use `return`, or label a loop: `'outer: for ...`",
            );
        };
        let target = self.loops.len() - 1 - outward;
        self.loops[target].has_break |= is_break;
        let leave = if is_break { StmtKind::Break } else { StmtKind::Continue };
        self.jump(leave(outward as u32), span)
    }

    fn for_loop(
        &mut self,
        syntax: &ast::Loop,
        mut pattern: &Pattern,
        head: &ast::Expr,
    ) -> StmtKind {
        let (source, adaptors) = self.adaptors(head);
        let (items, ty, mode) = self.items(source, adaptors);
        let (mut position, mut first) = (None, Vec::new());
        if adaptors.enumerated {
            match &pattern.kind {
                PatternKind::Tuple(parts)
                    if parts.len() == 2 && !matches!(items, Items::Range { .. }) =>
                {
                    let int = self.ty(Head::Int);
                    position = Some(self.loop_variable(&parts[0], int, Mode::Value, &mut first));
                    pattern = &parts[1];
                }
                _ => drop(self.fail(
                    head.span,
                    "`enumerate` does not fit here",
                    "write `for (i, x) in v.enumerate()`, or `for i in 0..n`",
                )),
            }
        }
        let item = self.loop_variable(pattern, ty, mode, &mut first);
        let (body, _) = self.loop_body(syntax, |_, out| *out = first);
        StmtKind::For(Box::new(For { items, reversed: adaptors.reversed, item, position, body }))
    }

    fn loop_variable(
        &mut self,
        pattern: &Pattern,
        ty: TypeId,
        mode: Mode,
        out: &mut Vec<Stmt>,
    ) -> LocalId {
        if let PatternKind::Bind { name, mutable: false } = &pattern.kind {
            return self.declare(name, ty, mode, false);
        }
        let local = self.temporary("item", ty, mode);
        self.bind_place(pattern, self.local_place(local, pattern.span), Scope::Element, out);
        local
    }

    fn adaptors<'e>(&mut self, mut head: &'e ast::Expr) -> (&'e ast::Expr, Adaptors) {
        let mut found = Adaptors::default();
        loop {
            head = match &head.kind {
                Syntax::Borrow { mutable, referent } => {
                    found.mutable |= mutable;
                    referent
                }
                Syntax::Member(inner, name, Some(arguments)) if arguments.is_empty() => {
                    match name.text.as_str() {
                        "rev" if found.enumerated => {
                            self.fail(
                                name.span,
                                "`rev` must come after `enumerate`",
                                "positions then count down",
                            );
                        }
                        "rev" => found.reversed ^= true,
                        "enumerate" if !found.enumerated => found.enumerated = true,
                        "iter_mut" => found.mutable = true,
                        other if super::method::is_identity(other) => {}
                        _ => return (head, found),
                    }
                    inner
                }
                _ => return (head, found),
            };
        }
    }

    /// What a loop runs over, with its items' type and mode.
    fn items(&mut self, source: &ast::Expr, adaptors: Adaptors) -> (Items, TypeId, Mode) {
        if let Syntax::Range { start, end, inclusive } = &source.kind {
            let (start, end) =
                (self.expecting_head(start, Head::Int), self.expecting_head(end, Head::Int));
            return (
                Items::Range { start, end, inclusive: *inclusive },
                self.ty(Head::Int),
                Mode::Value,
            );
        }
        let (value, span) = (self.expr(source), source.span);
        let value = match self.checker.prelude_struct(value.ty) {
            Some("State" | "HashMap") => into_value(self.first_field(value)),
            Some("BitSet" | "HashSet") => self.call_method(value, "to_vec", Vec::new(), span),
            _ => value,
        };
        let element = self.checker.infer.arguments(value.ty).last().copied();
        match (self.known_head(&value), element) {
            (Some(Head::Facts), _) => {
                (Items::List(value), self.ty(Head::Id(IdKind::Fact)), Mode::Value)
            }
            (Some(Head::Ids), Some(id)) => (Items::List(value), id, Mode::Value),
            (Some(Head::Vec | Head::Table), Some(element)) => match adaptors.mutable {
                true => (Items::Elements(self.writable(value)), element, Mode::Mutable),
                false => (Items::Elements(into_place(value)), element, Mode::Shared),
            },
            (head, _) => {
                if let Some(head) = head {
                    let help = match head {
                        Head::Int => "write `for i in 0..n`",
                        Head::Id(IdKind::Var) => "write `for fact in var.facts`",
                        _ => {
                            "loop over a range, a list or a container; empty a queue with `while let Some(x) = q.pop()`"
                        }
                    };
                    self.fail(
                        span,
                        format!("a loop cannot run over `{}`", self.checker.show(value.ty)),
                        help,
                    );
                }
                (Items::List(value), self.checker.infer.error(), Mode::Mutable)
            }
        }
    }
}
