//! Expressions, by precedence climbing.

use super::ast::{Expr, ExprKind, Name, Path};
use super::cursor::{Parsed, Parser};
use super::token::Kind;
use crate::ir::{BinaryOp, Literal, UnaryOp};

const COMPARISON: u8 = 5;

/// Whether `Name {` starts a struct, which it cannot before a body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Structs {
    Allowed,
    Refused,
}

#[derive(Clone, Copy)]
enum Infix {
    Assign(Option<BinaryOp>),
    Range { inclusive: bool },
    Or,
    And,
    Binary(BinaryOp),
    Cast,
}

impl Parser<'_> {
    pub(super) fn expr(&mut self, structs: Structs) -> Parsed<Expr> {
        self.binding_above(0, structs)
    }

    fn binding_above(&mut self, floor: u8, structs: Structs) -> Parsed<Expr> {
        self.nested(|parser| {
            let mut left = parser.prefix(structs)?;
            let mut last_power = 0;
            while let Some((power, op)) = infix(parser.peek(0).text).filter(|op| op.0 > floor) {
                if power == COMPARISON && last_power == COMPARISON {
                    return Err(parser.refuse("comparisons do not chain", "write `a < b && b < c`"));
                }
                parser.wrap()?;
                parser.refuse_doubled_operator()?;
                parser.bump();
                let start = left.span;
                let kind = parser.infix_rest(Box::new(left), op, power, structs)?;
                (left, last_power) = (Expr { kind, span: parser.since(start) }, power);
            }
            Ok(left)
        })
    }

    /// `x--` and `a ** b` would otherwise parse, and mean something else.
    fn refuse_doubled_operator(&self) -> Parsed<()> {
        let (first, second) = (self.peek(0), self.peek(1));
        match (first.text, second.text) {
            _ if first.span.end != second.span.start => Ok(()),
            ("-", "-") => Err(self.refuse("hdsl has no `--`", "write `x -= 1;`")),
            ("*", "*") => Err(self.refuse("hdsl has no `**`", "write `a.pow(b)` or `x.powf(y)`")),
            _ => Ok(()),
        }
    }

    fn infix_rest(
        &mut self,
        left: Box<Expr>,
        op: Infix,
        power: u8,
        structs: Structs,
    ) -> Parsed<ExprKind> {
        let mut right = || self.binding_above(power, structs).map(Box::new);
        Ok(match op {
            Infix::Assign(op) => ExprKind::Assign(op, left, right()?),
            Infix::Range { inclusive } => ExprKind::Range { start: left, end: right()?, inclusive },
            Infix::Or => ExprKind::Or(left, right()?),
            Infix::And => ExprKind::And(left, right()?),
            Infix::Binary(op) => ExprKind::Binary(op, left, right()?),
            Infix::Cast => ExprKind::Cast(left, self.ty_with(false)?),
        })
    }

    fn prefix(&mut self, structs: Structs) -> Parsed<Expr> {
        let token = self.peek(0);
        if token.text == "not" && self.peek(1).kind == Kind::Word {
            return Err(self.refuse("hdsl has no `not`", "write `!`"));
        }
        if !["-", "!", "&", "*"].contains(&token.text) {
            return self.postfix(structs);
        }
        if token.text == "-" {
            self.refuse_doubled_operator()?;
        }
        self.bump();
        let mutable = token.text == "&" && self.eat("mut");
        let operand = Box::new(self.nested(|parser| parser.prefix(structs))?);
        let kind = match token.text {
            "-" => ExprKind::Unary(UnaryOp::Negate, operand),
            "!" => ExprKind::Unary(UnaryOp::Not, operand),
            "&" => ExprKind::Borrow { mutable, referent: operand },
            // A reference always stands for its referent.
            _ => operand.kind,
        };
        Ok(Expr { kind, span: self.since(token.span) })
    }

    fn postfix(&mut self, structs: Structs) -> Parsed<Expr> {
        let start = self.peek(0).span;
        let mut expr = Expr { kind: self.primary(structs)?, span: self.since(start) };
        loop {
            if self.eat("[") {
                self.wrap()?;
                let index = self.expr(Structs::Allowed)?;
                self.expect("]")?;
                let kind = ExprKind::Index(Box::new(expr), Box::new(index));
                expr = Expr { kind, span: self.since(start) };
            } else if self.eat(".") {
                expr = self.member(expr)?;
            } else {
                return Ok(expr);
            }
        }
    }

    fn member(&mut self, mut owner: Expr) -> Parsed<Expr> {
        let token = self.peek(0);
        if token.kind != Kind::Number && token.kind != Kind::Word {
            return Err(self.unexpected("a field or a method"));
        }
        self.bump();
        // `t.0.1` arrives as one number.
        for text in token.text.split('.') {
            // The type in `sum::<int>()` follows from the receiver.
            if self.eat("::") {
                self.type_arguments()?;
            }
            self.wrap()?;
            let arguments = if self.eat("(") { Some(self.arguments(")")?) } else { None };
            let (name, span) =
                (Name { text: text.into(), span: token.span }, self.since(owner.span));
            owner = Expr { kind: ExprKind::Member(Box::new(owner), name, arguments), span };
        }
        Ok(owner)
    }

    fn arguments(&mut self, closer: &str) -> Parsed<Vec<Expr>> {
        self.list(closer, |parser| parser.expr(Structs::Allowed))
    }

    fn primary(&mut self, structs: Structs) -> Parsed<ExprKind> {
        let token = self.peek(0);
        if self.at_block_like() {
            return self.block_like().map(|expr| expr.kind);
        }
        if self.at_name() {
            return self.named(structs);
        }
        let simple = match (token.kind, token.text) {
            (Kind::Number, text) => ExprKind::Literal(number(text).ok_or_else(|| {
                let help =
                    "an `int` has 64 signed bits (write a bit pattern in hex), and no suffix";
                self.refuse(&format!("`{text}` is not a number that hdsl has"), help)
            })?),
            (Kind::String, text) => ExprKind::String(
                text[1..text.len() - 1].replace("\\\"", "\"").replace("\\\\", "\\"),
            ),
            (_, "true" | "false") => ExprKind::Literal(Literal::Bool(token.text == "true")),
            (_, "(") => return self.parenthesised(),
            (_, "[") => return self.vector(),
            (_, "break" | "continue" | "return") => return self.jump(structs),
            _ => return Err(self.unexpected("an expression")),
        };
        self.bump();
        Ok(simple)
    }

    fn parenthesised(&mut self) -> Parsed<ExprKind> {
        self.bump();
        if ["int", "float", "double"].contains(&self.peek(0).text) && self.peek(1).text == ")" {
            return Err(self.refuse("hdsl has no such cast", "write `x as int` or `n as float`"));
        }
        let mut parts = self.arguments(")")?;
        Ok(if parts.len() == 1 { parts.remove(0).kind } else { ExprKind::Tuple(parts) })
    }

    fn vector(&mut self) -> Parsed<ExprKind> {
        self.expect("[")?;
        if self.eat("]") {
            return Ok(ExprKind::VecOf(Vec::new()));
        }
        let first = self.expr(Structs::Allowed)?;
        if self.eat(";") {
            let length = self.expr(Structs::Allowed)?;
            return self
                .expect("]")
                .map(|()| ExprKind::VecFilled(Box::new(first), Box::new(length)));
        }
        if self.at("for") {
            return Err(self.refuse("hdsl has no comprehensions", "`push` in a `for` loop"));
        }
        if !self.at("]") {
            self.expect(",")?;
        }
        Ok(ExprKind::VecOf([first].into_iter().chain(self.arguments("]")?).collect()))
    }

    fn jump(&mut self, structs: Structs) -> Parsed<ExprKind> {
        let (keyword, label) = (self.bump().text, self.label());
        let has_value = ![";", "}", ")", ","].contains(&self.peek(0).text);
        Ok(match keyword {
            "return" if has_value => ExprKind::Return(Some(Box::new(self.expr(structs)?))),
            "return" => ExprKind::Return(None),
            _ if has_value => {
                let message = format!("`{keyword}` takes no value");
                return Err(self.refuse(&message, "set a `let mut` variable, and end with `;`"));
            }
            "break" => ExprKind::Break(label),
            _ => ExprKind::Continue(label),
        })
    }

    /// A variable, a call or a struct.
    fn named(&mut self, structs: Structs) -> Parsed<ExprKind> {
        let mut path = Path::single(self.name()?);
        loop {
            if self.at_type_arguments() || self.at("::") && self.peek(1).text == "<" {
                self.eat("::");
                path.arguments = self.type_arguments()?;
            }
            if !self.eat("::") {
                break;
            }
            path.names.push(self.name()?);
        }
        let last = path.last().text.as_str();
        if self.at("!") && ["[", "("].contains(&self.peek(1).text) {
            self.bump();
            if last == "vec" {
                return self.vector();
            }
        }
        if self.eat("(") {
            return Ok(ExprKind::Call(path, self.arguments(")")?));
        }
        if structs == Structs::Allowed && self.eat("{") {
            return Ok(ExprKind::Struct(path, self.list("}", Self::field_value)?));
        }
        Ok(ExprKind::Path(path))
    }

    /// Whether a `<` opens the arguments of `Table<Var, int>::new` rather than comparing.
    fn at_type_arguments(&self) -> bool {
        let mut open = 0;
        for ahead in 0..64 {
            let token = self.peek(ahead);
            open += match token.text {
                "<" => 1,
                ">" => -1,
                ">>" => -2,
                "," | "(" | ")" | "::" => 0,
                _ if token.kind == Kind::Word => 0,
                _ => return false,
            };
            if open <= 0 {
                return ahead > 0 && open == 0 && self.peek(ahead + 1).text == "::";
            }
        }
        false
    }

    fn field_value(&mut self) -> Parsed<(Name, Expr)> {
        if self.at("..") {
            return Err(self.refuse("a struct needs all its fields", "write each of them out"));
        }
        let name = self.name()?;
        let value = match self.eat(":") {
            true => self.expr(Structs::Allowed)?,
            false => Expr { span: name.span, kind: ExprKind::Path(Path::single(name.clone())) },
        };
        Ok((name, value))
    }
}

fn infix(text: &str) -> Option<(u8, Infix)> {
    use BinaryOp as B;
    let (power, op) = match text {
        "=" => return Some((1, Infix::Assign(None))),
        ".." | "..=" => return Some((2, Infix::Range { inclusive: text == "..=" })),
        "||" => return Some((3, Infix::Or)),
        "&&" => return Some((4, Infix::And)),
        "as" => return Some((12, Infix::Cast)),
        "==" => (COMPARISON, B::Equal),
        "!=" => (COMPARISON, B::NotEqual),
        "<" => (COMPARISON, B::Less),
        "<=" => (COMPARISON, B::LessEqual),
        ">" => (COMPARISON, B::Greater),
        ">=" => (COMPARISON, B::GreaterEqual),
        "|" => (6, B::BitOr),
        "^" => (7, B::BitXor),
        "&" => (8, B::BitAnd),
        "<<" => (9, B::ShiftLeft),
        ">>" => (9, B::ShiftRight),
        "+" => (10, B::Add),
        "-" => (10, B::Subtract),
        "*" => (11, B::Multiply),
        "/" => (11, B::Divide),
        "%" => (11, B::Remainder),
        _ => match infix(text.strip_suffix('=')?)? {
            (_, Infix::Binary(op)) => return Some((1, Infix::Assign(Some(op)))),
            _ => return None,
        },
    };
    Some((power, Infix::Binary(op)))
}

fn number(text: &str) -> Option<Literal> {
    let text = text.replace('_', "");
    let digits = text.strip_suffix("i64").or(text.strip_suffix("usize")).unwrap_or(&text);
    for (prefix, radix) in [("0x", 16), ("0b", 2)] {
        if let Some(digits) = digits.strip_prefix(prefix) {
            return u64::from_str_radix(digits, radix).ok().map(|bits| Literal::Int(bits as i64));
        }
    }
    if digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return digits.parse().ok().map(Literal::Int);
    }
    let value: f64 = text.strip_suffix("f64").unwrap_or(&text).parse().ok()?;
    value.is_finite().then_some(Literal::Float(value))
}
