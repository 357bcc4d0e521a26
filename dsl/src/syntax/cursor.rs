//! The parser's position in the tokens, its errors, and its recovery from them.

use rplan_base::{Diagnostic, Source, Span};

use super::ast::{File, Name};
use super::habits;
use super::token::{Kind, Token, Tokens};
use crate::MAX_NESTING;

const KEYWORDS: [&str; 19] = [
    "as", "break", "const", "continue", "else", "false", "fn", "for", "if", "impl", "in", "let",
    "loop", "match", "mut", "return", "struct", "true", "while",
];

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Parser<'a> {
    pub(super) source: &'a Source,
    pub(super) tokens: Vec<Token<'a>>,
    pub(super) position: usize,
    pub(super) file: File,
    pub(super) errors: Vec<Diagnostic>,
    /// The depth of the node being built.
    depth: usize,
    /// The depth of the deepest leaf under that node so far. It bounds every later recursion.
    deepest: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: &'a Source, Tokens { tokens, comments }: Tokens<'a>) -> Self {
        let file = File { comments, ..File::default() };
        Self { source, tokens, position: 0, file, errors: Vec::new(), depth: 0, deepest: 0 }
    }

    pub(super) fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    pub(super) fn at(&self, text: &str) -> bool {
        self.peek(0).text == text
    }

    pub(super) fn bump(&mut self) -> Token<'a> {
        let token = self.peek(0);
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let is_there = self.at(text);
        self.position += usize::from(is_there);
        is_there
    }

    /// Takes the first character of a symbol, as in the `>>` of `Vec<Vec<int>>`.
    pub(super) fn eat_first(&mut self, first: char) -> bool {
        let token = self.peek(0);
        match token.text.strip_prefix(first) {
            Some("") => self.position += 1,
            Some(rest) => self.tokens[self.position].text = rest,
            None => return false,
        }
        true
    }

    pub(super) fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    pub(super) fn at_name(&self) -> bool {
        self.peek(0).kind == Kind::Word && !KEYWORDS.contains(&self.peek(0).text)
    }

    pub(super) fn name(&mut self) -> Parsed<Name> {
        if self.at_name() { Ok(self.bump_name()) } else { Err(self.unexpected("a name")) }
    }

    pub(super) fn bump_name(&mut self) -> Name {
        let token = self.bump();
        Name { text: token.text.into(), span: token.span }
    }

    /// The items up to and including `closer`, separated by commas.
    pub(super) fn list<T>(
        &mut self,
        closer: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            items.push(item(self)?);
            if !self.eat(",") && !self.at(closer) {
                return Err(self.unexpected(&format!("`,` or `{closer}`")));
            }
        }
        Ok(items)
    }

    /// From `start` to the end of the last token taken.
    pub(super) fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer_deepest = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        let result = self.wrap().and_then(|()| parse(self));
        self.depth -= 1;
        self.deepest = outer_deepest.max(if result.is_ok() { self.deepest } else { 0 });
        result
    }

    /// Counts one more node above all that has been parsed at this depth, as in `a + b + c`.
    pub(super) fn wrap(&mut self) -> Parsed<()> {
        self.deepest += 1;
        if self.deepest <= MAX_NESTING {
            return Ok(());
        }
        let message = format!("the code is nested more than {MAX_NESTING} levels deep");
        Err(self.refuse(&message, "move a part of it into a `let` or a function"))
    }

    /// An error at the next token.
    pub(super) fn refuse(&self, message: &str, help: &str) -> Box<Diagnostic> {
        Box::new(Diagnostic::error(self.source, self.peek(0).span, message).with_help(help))
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let token = self.peek(0);
        let found = match token.kind {
            Kind::End => "the end of the file".into(),
            Kind::String => "a string".into(),
            _ => format!("`{}`", token.text),
        };
        let message = format!("expected {wanted}, found {found}");
        let help = match token.kind {
            Kind::Label => Some("hdsl has no lifetimes: remove it".into()),
            _ => habits::for_token(token.text).map(String::from),
        };
        Box::new(Diagnostic { help, ..Diagnostic::error(self.source, token.span, message) })
    }

    /// Runs `parse`. If that fails, records the error and skips the whole statement or item.
    pub(super) fn recovering<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Option<T> {
        let start = self.position;
        let error = match parse(self) {
            Ok(parsed) => return Some(parsed),
            Err(error) => error,
        };
        self.errors.push(*error);
        let failure = self.position;
        self.position = start;
        while !self.at("}") && self.peek(0).kind != Kind::End {
            let token = self.peek(0);
            self.position = token.after;
            let continues = ["else", ";", ")", ".", ","].contains(&self.peek(0).text);
            let is_over = token.text == ";" || token.text == "{" && !continues;
            let is_next = ["let", "fn", "struct"].contains(&self.peek(0).text)
                && !["if", "while", "&&"].contains(&token.text);
            if (is_over || is_next) && self.position > failure {
                break;
            }
        }
        let words = self.tokens[start..self.position].iter().filter(|t| t.kind == Kind::Word);
        self.file.skipped_words.extend(words.map(|token| token.text.into()));
        None
    }
}
