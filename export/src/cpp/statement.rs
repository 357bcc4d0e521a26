//! Translates statements, and expressions whose value has somewhere to go.

use rplan_base::Span;
use rplan_dsl::ir::{BinaryOp, Block, Expr, ExprKind, LocalId, Place, Root, Stmt, StmtKind, Type};

use super::code::{Binding, operator, quoted};
use super::effects::is_zero;
use super::function::Writer;
use super::layout::Piece;
use super::operands::{Access, Operand};

/// Where a value goes.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Sink {
    Discard,
    Return,
    /// To a variable that the value's code does not mention.
    Assign(String),
}

impl Writer<'_> {
    /// Emits a block's statements into the open block.
    pub(super) fn block(&mut self, block: &Block, sink: &Sink) {
        self.statements(&block.stmts);
        if let Some(value) = &block.value {
            self.commented(value.span, |writer| writer.deliver(value, sink));
        }
    }

    pub(super) fn statements(&mut self, stmts: &[Stmt]) {
        for stmt in stmts {
            self.commented(stmt.span, |writer| writer.statement(stmt));
        }
    }

    pub(super) fn deliver(&mut self, value: &Expr, sink: &Sink) {
        let code = match &value.kind {
            ExprKind::Block(block) => return self.block(block, sink),
            ExprKind::If(test, then, otherwise) => {
                let choice = (*sink != Sink::Discard).then(|| self.choice(test, then, otherwise));
                match choice.flatten() {
                    Some(code) => code,
                    None => return self.branch(test, then, otherwise, sink),
                }
            }
            ExprKind::Move(place @ Place { root: Root::Local(_), steps, .. })
                if *sink == Sink::Return && steps.is_empty() =>
            {
                self.place(place, Access::Read)
            }
            _ => self.expression(value),
        };
        self.emit(match (sink, &value.kind) {
            (Sink::Return, _) => format!("return {code};"),
            (Sink::Assign(name), _) => format!("{name} = {code};"),
            (Sink::Discard, ExprKind::Call(..) | ExprKind::Pop(_)) => format!("{code};"),
            (Sink::Discard, _) => format!("static_cast<void>({code});"),
        });
    }

    /// Runs `write`, and places the comments before, inside and after the source that it stands for.
    fn commented(&mut self, span: Span, write: impl FnOnce(&mut Self)) {
        self.out.extend(self.comments.before(span.start));
        self.out.extend(self.comments.blank_before(span.start));
        let start = self.out.len();
        write(self);
        let inside = self.comments.before(span.end);
        let after = self.comments.after(span);
        match self.out[start..].last_mut() {
            Some(Piece::Line(_, comment @ None)) => {
                *comment = after;
                self.out.splice(start..start, inside);
            }
            Some(Piece::Nest { body, .. }) => {
                body.extend(inside);
                self.out.splice(start..start, after.map(Piece::Comment));
            }
            _ => self.out.extend(inside.into_iter().chain(after.map(Piece::Comment))),
        }
    }

    fn statement(&mut self, stmt: &Stmt) {
        let span = stmt.span;
        match &stmt.kind {
            StmtKind::Let(local, value) => self.definition(*local, value),
            StmtKind::Init(global, value) => {
                self.deliver(value, &Sink::Assign(self.names.globals[global].clone()));
            }
            StmtKind::Assign { value, place, op } => self.assignment(value, place, *op, span),
            StmtKind::Expr(value) => self.deliver(value, &Sink::Discard),
            StmtKind::While(test, body) => self.while_loop(test, body),
            StmtKind::For(each) => self.for_loop(each),
            StmtKind::Break(0) => self.emit("break;".into()),
            StmtKind::Break(depth) => self.jump(*depth, "done", |target| &mut target.exit),
            StmtKind::Continue(0) => self.emit("continue;".into()),
            StmtKind::Continue(depth) => self.jump(*depth, "next", |target| &mut target.next),
            StmtKind::Return(Some(value)) if !self.is_unit(value.ty) => {
                self.deliver(value, &Sink::Return);
            }
            StmtKind::Return(value) => {
                value.iter().for_each(|value| self.deliver(value, &Sink::Discard));
                self.emit("return;".into());
            }
            StmtKind::Push(place, value) => self.update(place, "push", value, None),
            StmtKind::Fill(place, value) => self.update(place, "fill", value, None),
            StmtKind::Truncate(place, length) if is_zero(length) => {
                let place = self.place(place, Access::Write);
                self.emit(format!("{place}.clear();"));
            }
            StmtKind::Truncate(place, length) => self.update(place, "truncate", length, Some(span)),
            StmtKind::Swap(a, b) => {
                let [a, b] = self.these([a, b].map(|it| Operand::Place(it, Access::Write)), None);
                self.emit(format!("std::swap({a}, {b});"));
            }
            StmtKind::Prefer(op) => {
                let op = self.expression(op);
                self.emit(format!("prefer({op});"));
            }
            StmtKind::Fail { text, values } => self.failure(text, values, span),
            StmtKind::Unsupported(feature) => {
                self.emit(format!("unsupported({}{});", self.site(span), quoted(feature)));
            }
        }
    }

    fn definition(&mut self, local: LocalId, value: &Expr) {
        if self.locals.contains_key(&local) {
            // A structured binding has declared it.
            return;
        }
        let (ty, is_split) = (self.names.ty(value.ty), self.usage.parts.contains_key(&local));
        let code = match &value.kind {
            ExprKind::If(test, then, otherwise) if !is_split => self.choice(test, then, otherwise),
            _ => Some(self.expression(value)),
        };
        let names_type =
            matches!(value.kind, ExprKind::Record(_) | ExprKind::Filled(..) | ExprKind::VecOf(_));
        let line = match code.as_ref().filter(|code| code.text != format!("{ty}{{}}") || is_split) {
            Some(code) if names_type => format!("{} = {code};", self.declare_as(local, "auto")),
            Some(code) => format!("{} = {code};", self.declare(local)),
            None => format!("{}{{}};", self.declare(local)),
        };
        self.emit(line);
        if code.is_none() {
            self.deliver(value, &Sink::Assign(self.locals[&local].clone()));
        }
    }

    fn assignment(&mut self, value: &Expr, place: &Place, op: Option<BinaryOp>, span: Span) {
        let site = op.filter(|&op| self.analysis.is_checked_division(op, value)).map(|_| span);
        let [mut code, mut target] =
            self.these([Operand::Value(value), Operand::Place(place, Access::Write)], site);
        let site = site.map(|span| self.site(span)).unwrap_or_default();
        let line = match op.map(operator) {
            None => format!("{target} = {code};"),
            Some((name, Binding::Postfix)) => {
                (code, target) = (self.temporary(&code, value.ty), self.reference(&target));
                format!("{target} = {name}({target}, {code});")
            }
            Some((symbol, _)) => format!("{target} {symbol}= {site}{code};"),
        };
        self.emit(line);
    }

    fn update(&mut self, place: &Place, method: &str, value: &Expr, site: Option<Span>) {
        let [place, value] =
            self.these([Operand::Place(place, Access::Write), Operand::Value(value)], site);
        let site = site.map(|span| self.site(span)).unwrap_or_default();
        self.emit(format!("{place}.{method}({site}{value});"));
    }

    fn failure(&mut self, text: &[String], values: &[Expr], span: Span) {
        let operands: Vec<_> = values.iter().map(Operand::Value).collect();
        let mut values = self.operands(&operands, Some(span)).into_iter().zip(values);
        let mut terms = Vec::new();
        for text in text {
            terms.extend((!text.is_empty()).then(|| quoted(text)));
            terms.extend(values.next().map(|(code, value)| match self.program.types[value.ty] {
                Type::Id(_) => format!("show(to_int({code}))"),
                _ => format!("show({code})"),
            }));
        }
        let message = if terms.is_empty() { quoted("") } else { terms.join(" + ") };
        self.emit(format!("fail({}{message});", self.site(span)));
    }

    fn branch(&mut self, test: &Expr, then: &Block, otherwise: &Block, sink: &Sink) {
        let test = self.expression(test);
        let (body, ()) = self.nested(|writer| writer.block(then, sink));
        let (otherwise, ()) = self.nested(|writer| writer.block(otherwise, sink));
        self.out.push(if body.is_empty() && !otherwise.is_empty() {
            Piece::nest(format!("if ({})", test.prefixed('!')), otherwise)
        } else {
            Piece::Nest { head: format!("if ({test})"), body, otherwise }
        });
    }
}
