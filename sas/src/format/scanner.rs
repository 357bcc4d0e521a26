//! The words and numbers of a SAS file, one line at a time. Blank lines and spacing mean nothing.

use std::ops::{Range, RangeInclusive};

use rplan_base::{Diagnostic, Lines, Severity, Span, decode_bytes};

use super::ReadError;

pub(super) type Result<T> = std::result::Result<T, ReadError>;

/// Fast Downward stores every number in an `int`.
pub(super) const MAX_NUMBER: i64 = i32::MAX as i64;

pub(super) struct Scanner<'a> {
    lines: Lines<'a>,
    /// The last word taken from the current line.
    word: Range<usize>,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(lines: Lines<'a>) -> Self {
        Self { lines, word: 0..0 }
    }

    /// Moves to the next line, which should hold `what`. The current one must be used up.
    #[inline]
    pub(super) fn next_line(&mut self, what: &str) -> Result<()> {
        match self.try_next_line()? {
            true => Ok(()),
            false => Err(self.cut_short(what)),
        }
    }

    /// Like `next_line`, but gives false at the end of the file.
    #[inline]
    pub(super) fn try_next_line(&mut self) -> Result<bool> {
        if !self.next_word().is_empty() {
            return Err(self.expected("the end of the line"));
        }
        self.word = 0..0;
        while self.lines.advance()? {
            if !self.lines.line().iter().all(|&byte| is_blank(byte)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The next word of the line, which is empty if there is none.
    #[inline]
    pub(super) fn next_word(&mut self) -> &[u8] {
        let line = self.lines.line();
        let mut start = self.word.end;
        while line.get(start).is_some_and(|&byte| is_blank(byte)) {
            start += 1;
        }
        let mut end = start;
        while line.get(end).is_some_and(|&byte| !is_blank(byte)) {
            end += 1;
        }
        self.word = start..end;
        &line[start..end]
    }

    /// A line that holds just `keyword`.
    #[inline]
    pub(super) fn keyword(&mut self, keyword: &str) -> Result<()> {
        if !self.try_next_line()? {
            return Err(self.cut_short(&format!("`{keyword}`")));
        }
        match self.next_word().eq_ignore_ascii_case(keyword.as_bytes()) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{keyword}`"))),
        }
    }

    /// A whole line as a name.
    pub(super) fn name(&mut self, what: &str) -> Result<String> {
        self.next_line(what)?;
        self.word = 0..self.lines.line().len();
        Ok(decode_bytes(self.lines.line().trim_ascii()))
    }

    /// A line that holds just a number.
    #[inline]
    pub(super) fn number_line(&mut self, what: &str, range: RangeInclusive<i64>) -> Result<i64> {
        self.next_line(what)?;
        self.number(what, range)
    }

    /// A line that holds the length of a list. Nothing is allocated on its word alone.
    #[inline]
    pub(super) fn count(&mut self, what: &str) -> Result<usize> {
        Ok(self.number_line(what, 0..=MAX_NUMBER)? as usize)
    }

    /// The next word of the line as a number.
    #[inline]
    pub(super) fn number(&mut self, what: &str, range: RangeInclusive<i64>) -> Result<i64> {
        match parse_number(self.next_word()) {
            Some(number) if range.contains(&number) => Ok(number),
            Some(_) => Err(self.out_of_range(what, range)),
            None => Err(self.expected(what)),
        }
    }

    /// An error about the whole of the current line.
    #[cold]
    pub(super) fn error(&self, message: impl Into<String>) -> ReadError {
        Box::new(self.diagnostic(0..self.lines.line().len(), message.into())).into()
    }

    /// A refusal of what the current line asks for.
    #[cold]
    pub(super) fn unsupported(&self, message: impl Into<String>) -> ReadError {
        let diagnostic = self.diagnostic(0..self.lines.line().len(), message.into());
        Box::new(Diagnostic { severity: Severity::Unsupported, ..diagnostic }).into()
    }

    #[cold]
    fn expected(&self, what: &str) -> ReadError {
        let word = decode_bytes(&self.lines.line()[self.word.clone()]);
        let found =
            if word.is_empty() { "the end of the line".into() } else { format!("`{word}`") };
        let mut error =
            self.diagnostic(self.word.clone(), format!("expected {what}, found {found}"));
        if what == "`begin_version`" && word.starts_with(['(', ';']) {
            error = error.with_help("this looks like PDDL, which takes two files: DOMAIN PROBLEM");
        } else if word.starts_with("begin_") || word.starts_with("end_") {
            error = error.with_help("a count further up may not match the list that follows it");
        }
        Box::new(error).into()
    }

    #[cold]
    fn out_of_range(&self, what: &str, range: RangeInclusive<i64>) -> ReadError {
        match range.is_empty() {
            true => self.error(format!("expected {what}, but the task has none")),
            false => self.expected(&format!("{what} from {} to {}", range.start(), range.end())),
        }
    }

    #[cold]
    fn cut_short(&self, what: &str) -> ReadError {
        self.error(format!("the file ends where {what} should follow"))
    }

    fn diagnostic(&self, bytes: Range<usize>, message: String) -> Diagnostic {
        let decoded = |offset: usize| decode_bytes(&self.lines.line()[..offset]).len();
        let span = Span::new(decoded(bytes.start)..decoded(bytes.end));
        Diagnostic::error(&self.lines.excerpt(), span, message)
    }
}

/// Control characters count, since some editors end a file with one.
#[inline]
fn is_blank(byte: u8) -> bool {
    byte <= b' '
}

/// A whole number. One too large for any use saturates.
#[inline]
fn parse_number(word: &[u8]) -> Option<i64> {
    let (sign, digits) = match word {
        [b'-', digits @ ..] => (-1, digits),
        digits => (1, digits),
    };
    let magnitude = digits.iter().try_fold(0, |number: i64, &digit| {
        digit.is_ascii_digit().then(|| (number * 10 + i64::from(digit - b'0')).min(1 << 40))
    })?;
    (!digits.is_empty()).then_some(sign * magnitude)
}
