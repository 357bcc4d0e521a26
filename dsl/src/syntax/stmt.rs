//! Blocks, statements, control flow and patterns.

use std::sync::Arc;

use rplan_base::{Diagnostic, Span};

use super::ast::{
    Block, Expr, ExprKind, Let, Loop, LoopHead, Name, Pattern, PatternKind, Stmt, Test,
};
use super::cursor::{Parsed, Parser};
use super::expr::Structs;
use super::habits;
use super::token::Kind;

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parsed<Block> {
        let start = self.peek(0).span;
        if !self.at("{") {
            let mut error = self.unexpected("`{`");
            error.help.get_or_insert_with(|| "a body always goes in braces: `{ ... }`".into());
            return Err(error);
        }
        self.nested(|parser| {
            parser.bump();
            let mut stmts = Vec::new();
            while !parser.eat("}") {
                stmts.extend(parser.recovering(|p| p.stmt(false)).unwrap_or(Some(Stmt::Skipped)));
            }
            let tail = match stmts
                .pop_if(|last| matches!(last, Stmt::Expr { has_semicolon: false, .. }))
            {
                Some(Stmt::Expr { expr, .. }) => Some(Box::new(expr)),
                _ => None,
            };
            Ok(Block { stmts, tail, span: parser.since(start) })
        })
    }

    /// A statement, or nothing for a lone `;`.
    pub(super) fn stmt(&mut self, is_public: bool) -> Parsed<Option<Stmt>> {
        if self.eat(";") {
            return Ok(None);
        }
        self.refuse_foreign_start()?;
        if self.at("let") || self.at("const") {
            return Ok(Some(Stmt::Let(Arc::new(self.let_stmt(is_public)?))));
        }
        // As in Rust, a statement that starts with a block ends with it.
        let is_block = self.at_block_like();
        let expr = if is_block { self.block_like()? } else { self.expr(Structs::Allowed)? };
        let has_semicolon = if is_block || self.at("}") {
            self.eat(";")
        } else {
            self.semicolon()?;
            true
        };
        Ok(Some(Stmt::Expr { expr, has_semicolon }))
    }

    fn refuse_foreign_start(&self) -> Parsed<()> {
        let (first, second) = (self.peek(0), self.peek(1));
        let is_item = ["fn", "struct", "impl", "use", "param"].contains(&first.text);
        if is_item && second.kind == Kind::Word && second.text != "as" {
            let message = format!("`{}` cannot stand inside a block", first.text);
            return Err(self.refuse(&message, "move it to the top level"));
        }
        let is_c_loop = first.text == "for"
            && second.text == "("
            && self.tokens.get(second.after).is_some_and(|next| next.text != "in");
        let second_text = if is_c_loop { "(;" } else { second.text };
        match habits::for_start(first.text, second_text, second.kind == Kind::Word) {
            Some(help) => Err(self.refuse("this is the syntax of another language", help)),
            None => Ok(()),
        }
    }

    /// A missing `;` at the end of a line is reported, and parsing goes on as if it were there.
    pub(super) fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(";") {
            return Ok(());
        }
        let (last, next) = (self.tokens[self.position - 1].span, self.peek(0));
        let gap = Span { start: last.end, end: next.span.start.max(last.end) };
        let ends_line = self.source.text()[gap.range()].contains('\n');
        if !ends_line && next.kind != Kind::End && next.text != "}" {
            return Err(self.unexpected("`;`"));
        }
        let error = Diagnostic::error(self.source, last, "this statement does not end");
        self.errors.push(error.with_help("add `;` after it"));
        Ok(())
    }

    fn let_stmt(&mut self, is_public: bool) -> Parsed<Let> {
        let start = self.bump().span;
        let pattern = self.pattern()?;
        let ty = if self.eat(":") { Some(self.ty()?) } else { None };
        if self.at(";") {
            return Err(self.refuse("a variable needs a first value", "write `let mut x = 0;`"));
        }
        self.expect("=")?;
        let value = self.expr(Structs::Allowed)?;
        let otherwise = if self.eat("else") { Some(self.block()?) } else { None };
        self.semicolon()?;
        Ok(Let { is_public, pattern, ty, value, otherwise, span: self.since(start) })
    }

    pub(super) fn at_block_like(&self) -> bool {
        ["{", "if", "while", "for", "loop"].contains(&self.peek(0).text)
            || self.peek(0).kind == Kind::Label
    }

    pub(super) fn block_like(&mut self) -> Parsed<Expr> {
        let start = self.peek(0).span;
        let kind = self.nested(|parser| match parser.peek(0).text {
            "{" => parser.block().map(ExprKind::Block),
            "if" => parser.if_expr(),
            _ => parser.loop_expr(),
        })?;
        Ok(Expr { kind, span: self.since(start) })
    }

    fn if_expr(&mut self) -> Parsed<ExprKind> {
        self.bump();
        let (test, then) = (self.test()?, self.block()?);
        let otherwise = match self.eat("else") {
            true if self.at("if") => Some(self.block_like()?),
            true => {
                let block = self.block()?;
                Some(Expr { span: block.span, kind: ExprKind::Block(block) })
            }
            false => None,
        };
        Ok(ExprKind::If(Box::new(test), then, otherwise.map(Box::new)))
    }

    fn loop_expr(&mut self) -> Parsed<ExprKind> {
        let label = self.label();
        if label.is_some() {
            self.expect(":")?;
        }
        let head = if self.eat("loop") {
            LoopHead::Forever
        } else if self.eat("while") {
            LoopHead::While(self.test()?)
        } else {
            self.expect("for")?;
            let pattern = self.pattern()?;
            if self.at(",") {
                return Err(self.refuse("a tuple needs brackets", "write `for (a, b) in ...`"));
            }
            self.expect("in")?;
            LoopHead::For(pattern, self.expr(Structs::Refused)?)
        };
        Ok(ExprKind::Loop(Box::new(Loop { label, head, body: self.block()? })))
    }

    pub(super) fn label(&mut self) -> Option<Name> {
        (self.peek(0).kind == Kind::Label).then(|| self.bump_name())
    }

    fn test(&mut self) -> Parsed<Test> {
        let mut pattern = None;
        if self.eat("let") {
            pattern = Some(self.pattern()?);
            self.expect("=")?;
        }
        Ok(Test { pattern, value: self.expr(Structs::Refused)? })
    }

    fn pattern(&mut self) -> Parsed<Pattern> {
        let start = self.peek(0).span;
        let kind = self.nested(Self::pattern_kind)?;
        Ok(Pattern { kind, span: self.since(start) })
    }

    fn pattern_kind(&mut self) -> Parsed<PatternKind> {
        self.eat("&");
        if self.eat("(") {
            let mut parts = self.list(")", Self::pattern)?;
            return Ok(if parts.len() == 1 {
                parts.remove(0).kind
            } else {
                PatternKind::Tuple(parts)
            });
        }
        if self.eat("Some") {
            self.expect("(")?;
            let content = self.pattern()?;
            return self.expect(")").map(|()| PatternKind::Some(Box::new(content)));
        }
        if self.at("None") || self.peek(1).text == "{" {
            let help = "patterns are names, tuples and `Some(x)`; use `.is_none()` or `.field`";
            return Err(self.refuse("hdsl has no such pattern", help));
        }
        let (mutable, name) = (self.eat("mut"), self.name()?);
        Ok(if name.text == "_" { PatternKind::Ignore } else { PatternKind::Bind { name, mutable } })
    }
}
