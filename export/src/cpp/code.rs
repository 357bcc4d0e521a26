//! C++ expressions as text, with as few parentheses as compilers accept without a warning.

use std::fmt::{self, Write};

use rplan_dsl::ir::{BinaryOp, Literal};

/// Stands on both sides of the hdsl line number of an operation that can fault.
pub(super) const SITE: char = '\u{1}';
/// A space where the line must break, because sites of different hdsl lines lie on either side.
pub(super) const BREAK: char = '\u{2}';

/// A C++ expression.
#[derive(Clone, Debug)]
pub(super) struct Code {
    pub(super) text: String,
    pub(super) binding: Binding,
    pub(super) form: Form,
}

/// How tightly an expression's outermost operator binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    Conditional,
    Or,
    And,
    Bitwise(&'static str),
    Comparison,
    Shift,
    Sum,
    Product,
    Prefix,
    Postfix,
}

/// What C++ takes an expression to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// A built-in integer, which does not wrap until it is an `Int`.
    Bare,
    /// A value that nothing else refers to.
    Fresh,
    /// A reference to something stored.
    Stored,
}

impl Code {
    /// A call, a constructor or the like.
    pub(super) fn fresh(text: String) -> Self {
        Self { text, binding: Binding::Postfix, form: Form::Fresh }
    }

    /// A variable, a field or an element.
    pub(super) fn stored(text: String) -> Self {
        Self { text, binding: Binding::Postfix, form: Form::Stored }
    }

    pub(super) fn literal(value: Literal) -> Self {
        let (text, form) = match value {
            Literal::Bool(value) => (value.to_string(), Form::Fresh),
            Literal::Float(value) => (format!("{value:?}"), Form::Fresh),
            Literal::Int(i64::MIN) => ("INT64_MIN".into(), Form::Bare),
            Literal::Int(i64::MAX) => ("INT64_MAX".into(), Form::Bare),
            Literal::Int(value) => (value.to_string(), Form::Bare),
        };
        let binding = if text.starts_with('-') { Binding::Prefix } else { Binding::Postfix };
        Self { text, binding, form }
    }

    /// The same value, and no built-in integer.
    pub(super) fn typed(self) -> Self {
        if self.form == Form::Bare { Self::fresh(format!("Int({self})")) } else { self }
    }

    /// The text, in parentheses if it binds less tightly than `least`.
    pub(super) fn within(&self, least: Binding) -> String {
        if self.binding < least { format!("({self})") } else { self.text.clone() }
    }

    /// The text before a `.` or a `[`.
    pub(super) fn subject(&self) -> String {
        self.within(Binding::Postfix)
    }

    pub(super) fn prefixed(&self, symbol: char) -> Self {
        let least = if self.text.starts_with(symbol) { Binding::Postfix } else { Binding::Prefix };
        let text = format!("{symbol}{}", self.within(least));
        Self { text, binding: Binding::Prefix, form: Form::Fresh }
    }

    /// `left op right`, where `site` marks the operator.
    pub(super) fn binary(op: BinaryOp, left: Self, right: Self, site: &str) -> Self {
        let left = if right.form == Form::Bare { left.typed() } else { left };
        let (symbol, binding) = operator(op);
        let (least_left, least_right) = match binding {
            Binding::Postfix => return Self::fresh(format!("{symbol}({left}, {right})")),
            Binding::Comparison | Binding::Bitwise(_) if left.text.starts_with('!') => {
                (Binding::Postfix, Binding::Prefix)
            }
            Binding::Comparison => (Binding::Sum, Binding::Sum),
            Binding::Sum => (Binding::Sum, Binding::Product),
            _ if binding == left.binding => (binding, Binding::Prefix),
            _ => (Binding::Prefix, Binding::Prefix),
        };
        let (left, right) = (left.within(least_left), right.within(least_right));
        Self { text: format!("{left} {symbol} {site}{right}"), binding, form: Form::Fresh }
    }

    /// `left && right` or `left || right`.
    pub(super) fn logical(binding: Binding, left: &Self, right: &Self) -> Self {
        let side = |code: &Self| match code.binding {
            Binding::And | Binding::Or if code.binding != binding => format!("({code})"),
            _ => code.within(binding),
        };
        let symbol = if binding == Binding::And { "&&" } else { "||" };
        let gap = gap(&[left, right]);
        let text = format!("{} {symbol}{gap}{}", side(left), side(right));
        Self { text, binding, form: Form::Fresh }
    }

    pub(super) fn conditional(test: &Self, then: &Self, otherwise: &Self) -> Self {
        let gap = gap(&[test, then, otherwise]);
        let form = if then.form == otherwise.form { then.form } else { Form::Fresh };
        let (test, then) = (test.within(Binding::Or), then.within(Binding::Or));
        let text = format!("{test} ?{gap}{then} :{gap}{otherwise}");
        Self { text, binding: Binding::Conditional, form }
    }

    /// The hdsl lines of the operations in it that can fault.
    pub(super) fn sites(&self) -> impl Iterator<Item = usize> {
        sites(&self.text)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

pub(super) fn sites(text: &str) -> impl Iterator<Item = usize> {
    text.split(SITE).skip(1).step_by(2).filter_map(|line| line.parse().ok())
}

pub(super) fn comma_separated(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// A string literal. `?` is escaped where it could start a trigraph.
pub(super) fn quoted(text: &str) -> String {
    let mut result = String::from('"');
    for byte in text.bytes() {
        let _ = match byte {
            b'"' | b'\\' => write!(result, "\\{}", char::from(byte)),
            b'?' if result.ends_with('?') => write!(result, "\\?"),
            b' '..=b'~' => write!(result, "{}", char::from(byte)),
            _ => write!(result, "\\{byte:03o}"),
        };
    }
    result + "\""
}

/// An operator's symbol, or with [`Binding::Postfix`] its function.
pub(super) fn operator(op: BinaryOp) -> (&'static str, Binding) {
    match op {
        BinaryOp::Add => ("+", Binding::Sum),
        BinaryOp::Subtract => ("-", Binding::Sum),
        BinaryOp::Multiply => ("*", Binding::Product),
        BinaryOp::Divide => ("/", Binding::Product),
        BinaryOp::Remainder => ("%", Binding::Product),
        BinaryOp::BitAnd => ("&", Binding::Bitwise("&")),
        BinaryOp::BitOr => ("|", Binding::Bitwise("|")),
        BinaryOp::BitXor => ("^", Binding::Bitwise("^")),
        BinaryOp::ShiftLeft => ("<<", Binding::Shift),
        BinaryOp::ShiftRight => (">>", Binding::Shift),
        BinaryOp::Min => ("min", Binding::Postfix),
        BinaryOp::Max => ("max", Binding::Postfix),
        BinaryOp::Equal => ("==", Binding::Comparison),
        BinaryOp::NotEqual => ("!=", Binding::Comparison),
        BinaryOp::Less => ("<", Binding::Comparison),
        BinaryOp::LessEqual => ("<=", Binding::Comparison),
        BinaryOp::Greater => (">", Binding::Comparison),
        BinaryOp::GreaterEqual => (">=", Binding::Comparison),
    }
}

fn gap(parts: &[&Code]) -> char {
    let mut lines = parts.iter().flat_map(|part| part.sites());
    let first = lines.next();
    if lines.all(|line| Some(line) == first) { ' ' } else { BREAK }
}
