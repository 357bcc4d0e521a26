//! A program's text as a list of items, or a body's as a list of statements, each with its comments.
//!
//! The IR does not keep `use` lines, `impl` blocks or what a statement looked like, so pieces are
//! found by matching brackets. That is enough, since the text has compiled and is compiled again.

use std::collections::BTreeSet;
use std::ops::Range;

const DERIVED: &str = "// The built-in mutator has changed this program. At first it was:\n";
/// Pieces that start so end at their closing brace.
const BLOCK_STARTS: [&str; 10] =
    ["fn", "struct", "impl", "for", "while", "loop", "if", "{", "'", "#"];

#[derive(Clone)]
pub(super) struct Outline {
    /// The comment at the top of a program.
    head: String,
    pub(super) pieces: Vec<Piece>,
}

#[derive(Clone)]
pub(super) struct Piece {
    /// Whether a blank line comes before it.
    pub(super) gap: bool,
    /// Whole lines, without the last line end.
    pub(super) text: String,
}

impl Outline {
    pub(super) fn of_program(text: &str) -> Self {
        let first = tokens(text).first().map_or(0, |token| token.start);
        let split = text[..first].rfind("\n\n").filter(|_| !text[..first].contains("/*"));
        let (head, rest) = text.split_at(split.map_or(0, |at| at + 2));
        Self { head: head.into(), ..Self::of_lines(rest, "") }
    }

    /// `indentation` goes before a piece that does not start a line.
    pub(super) fn of_lines(text: &str, indentation: &str) -> Self {
        let (mut pieces, mut start) = (Vec::new(), 0);
        for end in ends(text) {
            let chunk = text[start..end].trim_end();
            let blank = &chunk[..chunk.len() - chunk.trim_start().len()];
            let text = match blank.rfind('\n') {
                Some(at) => chunk[at + 1..].into(),
                None => format!("{indentation}{}", chunk.trim_start()),
            };
            pieces.extend(
                (!chunk.is_empty()).then(|| Piece { gap: blank.matches('\n').count() > 1, text }),
            );
            start = end;
        }
        Self { head: String::new(), pieces }
    }

    pub(super) fn lines(&self) -> String {
        let line = |(index, piece): (usize, &Piece)| {
            format!("{}{}\n", if piece.gap && index > 0 { "\n" } else { "" }, piece.text)
        };
        self.pieces.iter().enumerate().map(line).collect()
    }

    /// The program, with a note that the comment at its top no longer describes it.
    pub(super) fn derived(&self) -> String {
        let is_noted = self.head.is_empty() || self.head.starts_with(DERIVED);
        format!("{}{}{}", if is_noted { "" } else { DERIVED }, self.head, self.lines())
    }

    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.pieces.iter().position(|piece| piece.name() == Some(name))
    }

    pub(super) fn get(&self, name: &str) -> Option<&Piece> {
        Some(&self.pieces[self.position(name)?])
    }

    /// `name`, with a number if the program has that word already.
    pub(super) fn fresh(&self, name: &str) -> String {
        let taken: BTreeSet<&str> = self.pieces.iter().flat_map(Piece::words).collect();
        let mut names = std::iter::once(name.into()).chain((2..).map(|n| format!("{name}_{n}")));
        names.find(|name: &String| !taken.contains(name.as_str())).unwrap_or_default()
    }

    /// Adds an item after the others of its kind: `use`, constants, set-up, then functions.
    pub(super) fn insert(&mut self, mut item: Piece) {
        let section = item.section();
        let at = self.pieces.iter().rposition(|it| it.section() <= section).map_or(0, |at| at + 1);
        item.gap =
            section == Piece::FUNCTIONS || at == 0 || self.pieces[at - 1].section() != section;
        if let Some(next) = self.pieces.get_mut(at) {
            next.gap = true;
        }
        self.pieces.insert(at, item);
    }

    /// Removes the pieces whose flag is set. A blank line before one passes to the next.
    pub(super) fn remove(&mut self, doomed: &[bool]) {
        let (mut flags, mut gap) = (doomed.iter(), false);
        self.pieces.retain_mut(|piece| {
            let is_doomed = flags.next() == Some(&true);
            piece.gap |= gap;
            gap = is_doomed && piece.gap;
            !is_doomed
        });
    }

    /// Flags the items that `roots` mention, directly or not, and the statements that set those up.
    pub(super) fn needed(&self, roots: &[&str]) -> Vec<bool> {
        let lets = self.pieces.iter().filter(|piece| piece.keyword() == "let");
        let globals: BTreeSet<&str> = lets.filter_map(Piece::name).collect();
        let names: Vec<Option<&str>> = self.pieces.iter().map(Piece::name).collect();
        let mut wanted: BTreeSet<&str> = roots.iter().copied().collect();
        let mut needed = vec![false; self.pieces.len()];
        loop {
            let is_wanted = |at: usize| match names[at] {
                Some(name) => wanted.contains(name),
                None => {
                    let mut used =
                        self.pieces[at].words().filter(|it| globals.contains(it)).peekable();
                    used.peek().is_none() || used.any(|global| wanted.contains(global))
                }
            };
            let found = (0..needed.len()).find(|&at| !needed[at] && is_wanted(at));
            let Some(at) = found else { return needed };
            needed[at] = true;
            wanted.extend(self.pieces[at].words());
        }
    }
}

impl Piece {
    const FUNCTIONS: u8 = 3;

    pub(super) fn new(text: String) -> Self {
        Self { gap: false, text }
    }

    /// Its tokens, without comments.
    pub(super) fn tokens(&self) -> Vec<&str> {
        tokens(&self.text).into_iter().map(|token| &self.text[token]).collect()
    }

    /// Where its code lies between its comments.
    pub(super) fn code(&self) -> Range<usize> {
        let tokens = tokens(&self.text);
        tokens.first().zip(tokens.last()).map_or(0..0, |(first, last)| first.start..last.end)
    }

    pub(super) fn keyword(&self) -> &str {
        self.tokens().first().copied().unwrap_or_default()
    }

    /// What it declares. An `impl` counts as declaring its struct.
    pub(super) fn name(&self) -> Option<&str> {
        match self.tokens()[..] {
            ["let", "(", ..] => None,
            ["let", "mut", name, ..]
            | ["use" | "param" | "const" | "let" | "fn" | "struct" | "impl", name, ..] => {
                Some(name)
            }
            _ => None,
        }
    }

    /// The names in it that may refer to items: all but members.
    pub(super) fn words(&self) -> impl Iterator<Item = &str> {
        self.word_ranges().into_iter().map(|word| &self.text[word])
    }

    pub(super) fn mentions(&self, name: &str) -> bool {
        self.words().any(|word| word == name)
    }

    pub(super) fn rename(&mut self, old: &str, new: &str) {
        for word in self.word_ranges().into_iter().rev() {
            if &self.text[word.clone()] == old {
                self.text.replace_range(word, new);
            }
        }
    }

    /// The place of the first token that is `sign`.
    pub(super) fn find(&self, sign: &str) -> Option<usize> {
        tokens(&self.text).into_iter().find(|it| &self.text[it.clone()] == sign).map(|it| it.start)
    }

    fn word_ranges(&self) -> Vec<Range<usize>> {
        let (words, mut open, mut ranges) = (self.tokens(), Vec::new(), Vec::new());
        for (index, range) in tokens(&self.text).into_iter().enumerate() {
            let (before, word) = (index.checked_sub(1).map_or("", |at| words[at]), words[index]);
            match word {
                "(" | "[" | "{" => open.push(word),
                ")" | "]" | "}" => _ = open.pop(),
                _ => {}
            }
            let labels_field = open.last() == Some(&"{")
                && matches!(before, "{" | ",")
                && words.get(index + 1) == Some(&":");
            let is_member = labels_field || matches!(before, "." | "::");
            if !is_member && word.starts_with(|c: char| c.is_alphabetic() || c == '_') {
                ranges.push(range);
            }
        }
        ranges
    }

    fn section(&self) -> u8 {
        match self.keyword() {
            "use" => 0,
            "param" | "const" => 1,
            "fn" | "struct" | "impl" | "#" | "" => Self::FUNCTIONS,
            _ => 2,
        }
    }
}

/// Where each piece ends, after any comment on its last line. The last is the end of the text.
fn ends(text: &str) -> Vec<usize> {
    let tokens = tokens(text);
    let word = |index: usize| tokens.get(index).map_or("", |token| &text[token.clone()]);
    let (mut ends, mut depth, mut first) = (Vec::new(), 0, 0);
    for (index, token) in tokens.iter().enumerate() {
        match word(index) {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
        let closes_block = word(index) == "}"
            && BLOCK_STARTS.contains(&word(first))
            && !["else", ";", "="].contains(&word(index + 1));
        if depth == 0 && (word(index) == ";" || closes_block) {
            let rest = text[token.end..].lines().next().unwrap_or_default();
            ends.push(token.end + if rest.trim_start().starts_with("//") { rest.len() } else { 0 });
            first = index + 1;
        }
    }
    ends.push(text.len());
    ends
}

/// Words, strings and signs. Of the signs with two characters, only those that matter here are whole.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let through = |from: usize, end: &str| {
            rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len())
        };
        let (length, is_token) = match rest.get(..2).unwrap_or_default() {
            "//" => (through(2, "\n"), false),
            "/*" => (through(2, "*/"), false),
            ".." | "::" | "+=" | "==" => (2, true),
            _ if first == '"' => (through(1, "\""), true),
            _ if is_word(first) => (rest.find(|c| !is_word(c)).unwrap_or(rest.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        tokens.extend(is_token.then_some(at..at + length));
        at += length;
    }
    tokens
}
