//! Translates expressions. Whatever needs a statement is emitted before the expression's use.

use rplan_dsl::ir::{
    Argument, BinaryOp, Block, Expr, ExprKind, FunctionId, IdKind, Literal, Mode, Node, Place,
    Query, Root, Type, UnaryOp,
};

use super::code::{Binding, Code, comma_separated};
use super::function::Writer;
use super::layout::Piece;
use super::operands::{Access, Operand};
use super::statement::Sink;

impl Writer<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) -> Code {
        let ty = self.names.ty(expr.ty);
        match &expr.kind {
            ExprKind::Literal(value) => self.literal(expr, *value),
            ExprKind::Constant(id, _) => Code::stored(self.names.constants[id].clone()),
            ExprKind::Copy(place) => self.place(place, Access::Read),
            ExprKind::Move(place) => self.moved(place),
            ExprKind::Unary(op, operand) => self.unary(*op, operand),
            ExprKind::Binary(op, left, right) => self.binary(expr, *op, left, right),
            ExprKind::And(left, right) => self.logical(Binding::And, left, right),
            ExprKind::Or(left, right) => self.logical(Binding::Or, left, right),
            ExprKind::Cast(operand) => self.cast(expr, operand),
            ExprKind::If(test, then, otherwise) => match self.choice(test, then, otherwise) {
                Some(code) => code,
                None => self.through_variable(expr),
            },
            ExprKind::Block(block) => {
                self.statements(&block.stmts);
                let unreachable = || Code::fresh(format!("{ty}{{}}"));
                block.value.as_ref().map_or_else(unreachable, |value| self.expression(value))
            }
            ExprKind::Call(function, arguments) => self.call(expr, *function, arguments),
            ExprKind::Record(fields) => self.record(expr, fields),
            ExprKind::Some(value) => {
                Code::fresh(format!("Some({})", self.expression(value).typed()))
            }
            ExprKind::None => Code::fresh(format!("None{}()", ty.trim_start_matches("Option"))),
            ExprKind::IsSome(place) => self.method(place, Access::Read, "is_some"),
            ExprKind::Len(place) => self.method(place, Access::Read, "len"),
            ExprKind::Pop(place) => self.method(place, Access::Write, "pop"),
            ExprKind::VecOf(elements) => {
                Code::fresh(format!("{ty}{{{}}}", comma_separated(self.values(expr, elements))))
            }
            ExprKind::Filled(value, length) => self.filled(expr, value, length.as_deref()),
            ExprKind::Nth(list, index) => {
                let codes = self.values(expr, [&**list, index]);
                Code::fresh(format!("{}[{}{}]", codes[0].subject(), self.own_site(expr), codes[1]))
            }
            ExprKind::Query(query, operands) => self.query(expr, *query, operands),
        }
    }

    /// `test ? then : otherwise`, unless a branch needs statements.
    pub(super) fn choice(&mut self, test: &Expr, then: &Block, otherwise: &Block) -> Option<Code> {
        let mut branch = |block: &Block| {
            let value = block.value.as_ref().filter(|_| block.stmts.is_empty())?;
            self.inline(value)
        };
        let (then, otherwise) = (branch(then)?, branch(otherwise)?);
        Some(Code::conditional(&self.expression(test), &then, &otherwise))
    }

    /// An expression's code, if it needs no statement. It emits nothing.
    pub(super) fn inline(&mut self, expr: &Expr) -> Option<Code> {
        let address = std::ptr::from_ref(expr).addr();
        if self.not_inline.contains(&address) || has_statements(expr) {
            return None;
        }
        let (statements, code) = self.nested(|writer| writer.expression(expr));
        self.not_inline.extend((!statements.is_empty()).then_some(address));
        statements.is_empty().then_some(code)
    }

    fn literal(&self, expr: &Expr, value: Literal) -> Code {
        let source = self.program.modules[self.function.module].source.text();
        let is_hexadecimal = source.get(expr.span.range()).is_some_and(|it| it.starts_with("0x"));
        match (value, &self.program.types[expr.ty]) {
            (Literal::Int(id), Type::Id(kind)) => Code::fresh(format!("{kind}({id})")),
            (Literal::Int(bits), _) if is_hexadecimal => {
                let code = Code { text: format!("{bits:#x}"), ..Code::literal(Literal::Int(0)) };
                // C++ takes one with the top bit of 32 or 64 as unsigned.
                if bits >> 31 == 0 { code } else { code.typed() }
            }
            _ => Code::literal(value),
        }
    }

    fn through_variable(&mut self, expr: &Expr) -> Code {
        let name = self.claim("temp");
        self.emit(format!("{} {name}{{}};", self.names.ty(expr.ty)));
        self.deliver(expr, &Sink::Assign(name.clone()));
        self.consumed(Code::stored(name), expr.ty)
    }

    fn own_site(&self, expr: &Expr) -> String {
        if self.analysis.is_checked(expr) { self.site(expr.span) } else { String::new() }
    }

    /// The operands of `expr`, all of which are values.
    fn values<'e>(&mut self, expr: &Expr, values: impl IntoIterator<Item = &'e Expr>) -> Vec<Code> {
        let operands: Vec<_> = values.into_iter().map(Operand::Value).collect();
        self.operands(&operands, self.analysis.is_checked(expr).then_some(expr.span))
    }

    fn moved(&mut self, place: &Place) -> Code {
        match (&place.root, place.steps.as_slice()) {
            (Root::Value(value), []) => self.expression(value),
            _ => Code::stored(format!("std::move({})", self.place(place, Access::Write))),
        }
    }

    fn method(&mut self, place: &Place, access: Access, name: &str) -> Code {
        Code::fresh(format!("{}.{name}()", self.place(place, access).subject()))
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr) -> Code {
        if let ExprKind::Literal(value @ Literal::Int(_)) = operand.kind
            && let (UnaryOp::Negate, Some(negated)) = (op, op.apply(value))
        {
            return Code::literal(negated);
        }
        if let (UnaryOp::Not, ExprKind::Binary(BinaryOp::Equal, a, b)) = (op, &operand.kind) {
            return self.binary(operand, BinaryOp::NotEqual, a, b);
        }
        let code = self.expression(operand).typed();
        let name = match (op, &self.program.types[operand.ty]) {
            (UnaryOp::Negate, _) => return code.prefixed('-'),
            (UnaryOp::Not, Type::Bool) => return code.prefixed('!'),
            (UnaryOp::Not, _) => return code.prefixed('~'),
            (UnaryOp::Abs, Type::Float) => "std::fabs",
            (UnaryOp::Abs, _) => "abs",
            (UnaryOp::CountOnes, _) => "count_ones",
            (UnaryOp::TrailingZeros, _) => "trailing_zeros",
            (UnaryOp::LeadingZeros, _) => "leading_zeros",
            (UnaryOp::Sqrt, _) => "std::sqrt",
            (UnaryOp::Floor, _) => "std::floor",
            (UnaryOp::Ceil, _) => "std::ceil",
        };
        Code::fresh(format!("{name}({code})"))
    }

    fn binary(&mut self, expr: &Expr, op: BinaryOp, left: &Expr, right: &Expr) -> Code {
        let site = self.analysis.is_checked(expr).then_some(expr.span);
        let [mut a, mut b] = self.these([Operand::Value(left), Operand::Value(right)], site);
        let is_equality = matches!(op, BinaryOp::Equal | BinaryOp::NotEqual);
        // Compilers warn of ordering `bool`s, and of comparing a built-in value with itself.
        let to_int = match self.program.types[left.ty] {
            Type::Bool if op.compares() && (!is_equality || a.text == b.text) => Some("Int"),
            Type::Id(_) if op.compares() && a.text == b.text => Some("to_int"),
            _ => None,
        };
        if let Some(name) = to_int {
            [a, b] = [a, b].map(|code| Code::fresh(format!("{name}({code})")));
        }
        let code = Code::binary(op, a, b, &self.own_site(expr));
        match (code.binding, &self.program.types[expr.ty]) {
            (Binding::Bitwise(_), Type::Bool) => Code::fresh(format!("bool({code})")),
            _ => code,
        }
    }

    fn logical(&mut self, binding: Binding, left: &Expr, right: &Expr) -> Code {
        let first = self.expression(left);
        if let Some(second) = self.inline(right) {
            return Code::logical(binding, &first, &second);
        }
        let result = self.temporary(&first, left.ty);
        let (body, ()) = self.nested(|w| w.deliver(right, &Sink::Assign(result.text.clone())));
        let test = if binding == Binding::And { result.clone() } else { result.prefixed('!') };
        self.out.push(Piece::nest(format!("if ({test})"), body));
        result
    }

    fn cast(&mut self, expr: &Expr, operand: &Expr) -> Code {
        let code = self.values(expr, [operand]).remove(0);
        Code::fresh(match (&self.program.types[operand.ty], &self.program.types[expr.ty]) {
            (from, to) if from == to => return code,
            (_, Type::Id(kind)) => {
                format!("{}.with_number({}{code})", all_ids(*kind), self.own_site(expr))
            }
            (_, Type::Float) => format!("to_float({code})"),
            (Type::Bool, _) => format!("Int({code})"),
            _ => format!("to_int({code})"),
        })
    }

    fn call(&mut self, expr: &Expr, function: FunctionId, arguments: &[Argument]) -> Code {
        let parameters = self.program.functions[function].locals.iter();
        let operands: Vec<_> = (arguments.iter().zip(parameters))
            .map(|(argument, parameter)| match (argument, parameter.mode) {
                (Argument::Value(value), _) => Operand::Value(value),
                (Argument::Reference(place), Mode::Mutable) => Operand::Place(place, Access::Write),
                (Argument::Reference(place), _) => Operand::Place(place, Access::Borrow),
            })
            .collect();
        let codes = self.operands(&operands, self.analysis.is_checked(expr).then_some(expr.span));
        let name = &self.names.functions[&function];
        Code::fresh(format!("{name}({}{})", self.own_site(expr), comma_separated(codes)))
    }

    fn record(&mut self, expr: &Expr, fields: &[(u32, Expr)]) -> Code {
        let codes = self.values(expr, fields.iter().map(|(_, value)| value));
        let codes = codes.into_iter().zip(fields).map(|(code, (_, value))| match &value.kind {
            ExprKind::VecOf(elements) if elements.is_empty() => Code::fresh("{}".into()),
            _ => code,
        });
        let mut fields: Vec<_> = fields.iter().map(|&(number, _)| number).zip(codes).collect();
        fields.sort_by_key(|&(number, _)| number);
        let items = fields.into_iter().map(|(number, code)| match self.program.types[expr.ty] {
            Type::Struct(_) => format!(".{} = {code}", self.names.field(expr.ty, number as usize)),
            _ => code.text,
        });
        Code::fresh(format!("{}{{{}}}", self.names.ty(expr.ty), comma_separated(items)))
    }

    fn filled(&mut self, expr: &Expr, value: &Expr, length: Option<&Expr>) -> Code {
        let ty = self.names.ty(expr.ty);
        let codes = comma_separated(self.values(expr, [value].into_iter().chain(length)));
        Code::fresh(match self.program.types[expr.ty] {
            Type::Table(kind, _) => format!("{ty}({}, {codes})", all_ids(kind)),
            _ => format!("{ty}::filled({}{codes})", self.own_site(expr)),
        })
    }

    fn query(&mut self, expr: &Expr, query: Query, operands: &[Expr]) -> Code {
        let member = match (query, &self.program.types[expr.ty]) {
            (Query::All, Type::Ids(kind)) => return Code::stored(all_ids(*kind).into()),
            (Query::All | Query::Goals, _) => "goals",
            (Query::VarFacts, _) => "facts_of",
            (Query::VarDefault, _) => "default_fact",
            (Query::VarLayer, _) => "layer",
            (Query::FactVar, _) => "var",
            (Query::FactValue, _) => "value",
            (Query::Mutex, _) => "is_mutex",
            (Query::OpPre, _) => "pre",
            (Query::OpEffects, _) => "effects",
            (Query::OpConditions, _) => "conditions",
            (Query::OpCost, _) => "cost",
            (Query::AxiomPre, _) => "axiom_pre",
            (Query::AxiomEffect, _) => "axiom_effect",
        };
        self.task_members.insert(member);
        let codes = self.values(expr, operands);
        if query == Query::Mutex {
            return Code::fresh(format!("task.{member}({})", comma_separated(codes)));
        }
        let site = self.own_site(expr);
        let indexes: String = codes.iter().map(|code| format!("[{site}{code}]")).collect();
        Code::stored(format!("task.{member}{indexes}"))
    }
}

fn all_ids(kind: IdKind) -> &'static str {
    match kind {
        IdKind::Var => "task.vars",
        IdKind::Fact => "task.facts",
        IdKind::Op => "task.ops",
        IdKind::Axiom => "task.axioms",
    }
}

fn has_statements(expr: &Expr) -> bool {
    let mut found = false;
    Node::Expr(expr).walk(&mut |node| {
        found |= matches!(node, Node::Stmt(_));
    });
    found
}
