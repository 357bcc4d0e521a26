//! Calls, statements and expressions.

use rplan_base::{Id, Span, Stop};
use rplan_sas::Op;

use super::place::{Evaluated, Location, Slot};
use super::value::Value;
use super::{Halt, Interpreter};
use crate::ir::{
    Argument, BinaryOp, Block, Expr, ExprKind, For, FunctionId, Items, Literal, LocalId, Mode,
    ModuleId, Place, Stmt, StmtKind, Type, TypeId,
};
use crate::{Fault, FaultKind, MAX_LENGTH, MAX_RECURSION};

pub(super) type Flow<T> = Result<T, Jump>;

/// Why a node did not finish.
pub(super) enum Jump {
    Break(u32),
    Continue(u32),
    Return(Value),
    Halt(Box<Halt>),
}

/// An active call.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    function: FunctionId,
    module: ModuleId,
    /// Where its locals start on the stack.
    pub(super) base: usize,
}

impl From<Halt> for Jump {
    fn from(halt: Halt) -> Self {
        Self::Halt(Box::new(halt))
    }
}

impl Frame {
    pub(super) fn fault(self, kind: FaultKind, span: Span) -> Jump {
        Halt::Fault(Fault { kind, module: self.module, span }).into()
    }

    pub(super) fn check_index(self, index: i64, length: usize, span: Span) -> Flow<usize> {
        let position = usize::try_from(index).ok().filter(|&position| position < length);
        position.ok_or_else(|| self.fault(FaultKind::Index { index, length: length as i64 }, span))
    }

    fn check_length(self, length: i64, span: Span) -> Flow<usize> {
        usize::try_from(length).map_err(|_| self.fault(FaultKind::NegativeLength(length), span))
    }

    fn apply(self, op: BinaryOp, left: &Value, right: &Value, span: Span) -> Flow<Value> {
        let result = op.apply(left.as_scalar(), right.as_scalar()).map(Value::Scalar);
        result.ok_or_else(|| self.fault(FaultKind::DivisionByZero(left.as_int()), span))
    }
}

impl Interpreter<'_> {
    /// Calls a function from `span` in `module`.
    pub(super) fn call(
        &mut self,
        id: FunctionId,
        arguments: Vec<Slot>,
        module: ModuleId,
        span: Span,
    ) -> Result<Value, Halt> {
        let function = &self.program.functions[id];
        self.check_limits()?;
        self.recursion += u32::from(function.is_recursive);
        if self.recursion > MAX_RECURSION {
            return Err(Halt::Fault(Fault { kind: FaultKind::Recursion, module, span }));
        }
        let frame = Frame { function: id, module: function.module, base: self.stack.len() };
        self.stack.extend(arguments);
        self.stack.resize_with(frame.base + function.locals.len(), || Slot::Value(Value::Unit));
        let result = self.block(frame, &function.body);
        self.stack.truncate(frame.base);
        self.recursion -= u32::from(function.is_recursive);
        match result {
            Ok(value) | Err(Jump::Return(value)) => Ok(value),
            Err(Jump::Halt(halt)) => Err(match *halt {
                Halt::Fault(fault) => Halt::Fault(fault.through_call(module, span)),
                stopped => stopped,
            }),
            Err(Jump::Break(_) | Jump::Continue(_)) => unreachable!("a jump stays in its function"),
        }
    }

    fn block(&mut self, frame: Frame, block: &Block) -> Flow<Value> {
        let temporaries = self.stack.len();
        let result =
            block.stmts.iter().try_for_each(|stmt| self.stmt(frame, stmt)).and_then(|()| {
                match &block.value {
                    Some(value) => self.expr(frame, value),
                    None => Ok(Value::Unit),
                }
            });
        self.stack.truncate(temporaries);
        result
    }

    fn set(&mut self, frame: Frame, local: LocalId, slot: Slot) {
        self.stack[frame.base + local.index()] = slot;
    }

    /// A place and the operand after it.
    fn place_and_value(
        &mut self,
        frame: Frame,
        place: &Place,
        value: &Expr,
    ) -> Flow<(Location, Value)> {
        let (place, value) = (self.evaluate_place(frame, place)?, self.expr(frame, value)?);
        Ok((self.resolve(frame, place)?, value))
    }

    fn stmt(&mut self, frame: Frame, stmt: &Stmt) -> Flow<()> {
        match &stmt.kind {
            StmtKind::Let(local, value) => {
                let value = self.expr(frame, value)?;
                self.set(frame, *local, Slot::Value(value));
            }
            StmtKind::Init(global, value) => self.globals[*global] = self.expr(frame, value)?,
            StmtKind::Assign { value, place, op } => {
                let (mut value, place) = (self.expr(frame, value)?, self.locate(frame, place)?);
                if let Some(op) = op {
                    value = frame.apply(*op, self.read(&place), &value, stmt.span)?;
                }
                *self.write(&place) = value;
            }
            StmtKind::Expr(value) => drop(self.expr(frame, value)?),
            StmtKind::While(test, body) => {
                while self.test(frame, test)? && self.iterate(frame, body)? {}
            }
            StmtKind::For(each) => self.for_loop(frame, each)?,
            StmtKind::Break(outward) => return Err(Jump::Break(*outward)),
            StmtKind::Continue(outward) => return Err(Jump::Continue(*outward)),
            StmtKind::Return(None) => return Err(Jump::Return(Value::Unit)),
            StmtKind::Return(Some(value)) => return Err(Jump::Return(self.expr(frame, value)?)),
            StmtKind::Push(place, value) => {
                let (place, value) = self.place_and_value(frame, place, value)?;
                self.write(&place).parts_mut().push(value);
            }
            StmtKind::Truncate(place, length) => {
                let (place, length) = self.place_and_value(frame, place, length)?;
                let length = frame.check_length(length.as_int(), stmt.span)?;
                self.write(&place).parts_mut().truncate(length);
            }
            StmtKind::Fill(place, value) => {
                let (place, value) = self.place_and_value(frame, place, value)?;
                self.write(&place).parts_mut().fill(value);
            }
            StmtKind::Swap(a, b) => {
                let (a, b) = (self.evaluate_place(frame, a)?, self.evaluate_place(frame, b)?);
                let (a, b) = (self.resolve(frame, a)?, self.resolve(frame, b)?);
                let first = self.read(&a).clone();
                *self.write(&a) = std::mem::replace(self.write(&b), first);
            }
            StmtKind::Prefer(op) => {
                let op = Op(self.expr(frame, op)?.as_int() as u32);
                self.preferred.push(op);
            }
            StmtKind::Fail { text, values } => {
                let values = self.all(frame, values)?;
                let shown =
                    values.iter().map(|value| value.as_int().to_string()).chain([String::new()]);
                let message =
                    text.iter().zip(shown).map(|(text, value)| format!("{text}{value}")).collect();
                return Err(frame.fault(FaultKind::Failed(message), stmt.span));
            }
            StmtKind::Unsupported(feature) => {
                return Err(frame.fault(FaultKind::Unsupported(feature.clone()), stmt.span));
            }
        }
        Ok(())
    }

    /// A loop's test, whose temporaries must not pile up.
    fn test(&mut self, frame: Frame, test: &Expr) -> Flow<bool> {
        let temporaries = self.stack.len();
        let holds = self.expr(frame, test)?.is_true();
        self.stack.truncate(temporaries);
        Ok(holds)
    }

    /// Runs a loop's body once, and says whether the loop goes on.
    fn iterate(&mut self, frame: Frame, body: &Block) -> Flow<bool> {
        self.check_limits()?;
        match self.block(frame, body) {
            Ok(_) | Err(Jump::Continue(0)) => Ok(true),
            Err(Jump::Break(0)) => Ok(false),
            Err(Jump::Break(outward)) => Err(Jump::Break(outward - 1)),
            Err(Jump::Continue(outward)) => Err(Jump::Continue(outward - 1)),
            Err(other) => Err(other),
        }
    }

    fn for_loop(&mut self, frame: Frame, each: &For) -> Flow<()> {
        let (first, end, source) = match &each.items {
            Items::Range { start, end, inclusive } => {
                let (start, end) =
                    (self.expr(frame, start)?.as_int(), self.expr(frame, end)?.as_int());
                (i128::from(start), i128::from(end) + i128::from(*inclusive), None)
            }
            Items::List(list) => {
                let list = self.expr(frame, list)?;
                let length = list.len() as i128;
                self.stack.push(Slot::Value(list));
                (0, length, Some(Location::of_slot(self.stack.len() - 1)))
            }
            Items::Elements(place) => {
                let place = self.locate(frame, place)?;
                (0, self.read(&place).len() as i128, Some(place))
            }
        };
        let is_reference =
            self.program.functions[frame.function].locals[each.item].mode != Mode::Value;
        for done in 0..end - first {
            let at = if each.reversed { end - 1 - done } else { first + done } as i64;
            let item = match source.clone() {
                None => Slot::Value(Value::int(at)),
                Some(mut element) if is_reference => {
                    element.positions.push(at as usize);
                    Slot::Reference(element)
                }
                Some(source) => Slot::Value(self.read(&source).nth(at as usize)),
            };
            self.set(frame, each.item, item);
            each.position
                .into_iter()
                .for_each(|local| self.set(frame, local, Slot::Value(Value::int(at))));
            if !self.iterate(frame, &each.body)? {
                break;
            }
        }
        Ok(())
    }

    fn all(&mut self, frame: Frame, values: &[Expr]) -> Flow<Vec<Value>> {
        values.iter().map(|value| self.expr(frame, value)).collect()
    }

    pub(super) fn expr(&mut self, frame: Frame, expr: &Expr) -> Flow<Value> {
        let span = expr.span;
        Ok(match &expr.kind {
            ExprKind::Literal(value) | ExprKind::Constant(_, value) => Value::Scalar(*value),
            ExprKind::Copy(place) | ExprKind::Move(place) => {
                self.inspect(frame, place, Value::clone)?
            }
            ExprKind::IsSome(place) => {
                self.inspect(frame, place, |option| Value::bool(option.len() == 1))?
            }
            ExprKind::Len(place) => {
                self.inspect(frame, place, |list| Value::int(list.len() as i64))?
            }
            ExprKind::Unary(op, operand) => {
                op.apply(self.expr(frame, operand)?.as_scalar()).map_or(Value::Unit, Value::Scalar)
            }
            ExprKind::Binary(op, left, right) => {
                frame.apply(*op, &self.expr(frame, left)?, &self.expr(frame, right)?, span)?
            }
            ExprKind::And(left, right) => {
                Value::bool(self.test(frame, left)? && self.test(frame, right)?)
            }
            ExprKind::Or(left, right) => {
                Value::bool(self.test(frame, left)? || self.test(frame, right)?)
            }
            ExprKind::Cast(operand) => self.cast(frame, operand, expr.ty, span)?,
            ExprKind::If(test, then, otherwise) => {
                let chosen = if self.test(frame, test)? { then } else { otherwise };
                self.block(frame, chosen)?
            }
            ExprKind::Block(block) => self.block(frame, block)?,
            ExprKind::Call(callee, arguments) => {
                let arguments = self.arguments(frame, arguments)?;
                self.call(*callee, arguments, frame.module, span)?
            }
            ExprKind::Record(fields) => {
                let mut record = vec![Value::Unit; fields.len()];
                for (position, value) in fields {
                    record[*position as usize] = self.expr(frame, value)?;
                }
                Value::Parts(record)
            }
            ExprKind::Some(content) => Value::Parts(vec![self.expr(frame, content)?]),
            ExprKind::None => Value::Parts(Vec::new()),
            ExprKind::VecOf(elements) => Value::Parts(self.all(frame, elements)?),
            ExprKind::Filled(value, length) => {
                self.filled(frame, value, length.as_deref(), expr)?
            }
            ExprKind::Pop(place) => {
                let place = self.locate(frame, place)?;
                Value::Parts(Vec::from_iter(self.write(&place).parts_mut().pop()))
            }
            ExprKind::Nth(list, index) => {
                let (list, index) = (self.expr(frame, list)?, self.expr(frame, index)?);
                list.nth(frame.check_index(index.as_int(), list.len(), span)?)
            }
            ExprKind::Query(query, operands) => {
                let operands: Vec<i64> =
                    self.all(frame, operands)?.iter().map(Value::as_int).collect();
                self.query(frame, *query, &operands, expr.ty, span)?
            }
        })
    }

    fn inspect(
        &mut self,
        frame: Frame,
        place: &Place,
        look: impl Fn(&Value) -> Value,
    ) -> Flow<Value> {
        let place = self.locate(frame, place)?;
        Ok(look(self.read(&place)))
    }

    fn arguments(&mut self, frame: Frame, arguments: &[Argument]) -> Flow<Vec<Slot>> {
        let mut evaluated: Vec<Result<Value, Evaluated<'_>>> = Vec::new();
        for argument in arguments {
            evaluated.push(match argument {
                Argument::Value(value) => Ok(self.expr(frame, value)?),
                Argument::Reference(place) => Err(self.evaluate_place(frame, place)?),
            });
        }
        let resolve = |argument: Result<Value, Evaluated<'_>>| match argument {
            Ok(value) => Ok(Slot::Value(value)),
            Err(place) => self.resolve(frame, place).map(Slot::Reference),
        };
        evaluated.into_iter().map(resolve).collect()
    }

    fn cast(&mut self, frame: Frame, operand: &Expr, to: TypeId, span: Span) -> Flow<Value> {
        let index = self.expr(frame, operand)?.as_int();
        match self.program.types[to] {
            Type::Float => Ok(Value::Scalar(Literal::Float(index as f64))),
            Type::Id(kind) if !(0..self.count(kind) as i64).contains(&index) => Err(frame
                .fault(FaultKind::NoSuchId { kind, index, count: self.count(kind) as i64 }, span)),
            _ => Ok(Value::int(index)),
        }
    }

    fn filled(
        &mut self,
        frame: Frame,
        value: &Expr,
        length: Option<&Expr>,
        whole: &Expr,
    ) -> Flow<Value> {
        let value = self.expr(frame, value)?;
        let length = match (length, &self.program.types[whole.ty]) {
            (Some(length), _) => {
                frame.check_length(self.expr(frame, length)?.as_int(), whole.span)?
            }
            (None, Type::Table(key, _)) => self.count(*key),
            (None, _) => unreachable!("only a table has no length"),
        };
        let mut elements: Vec<Value> = Vec::new();
        if length as i64 > MAX_LENGTH || elements.try_reserve_exact(length).is_err() {
            return Err(Halt::Stopped(Stop::OutOfMemory).into());
        }
        for _ in 0..length {
            self.check_limits()?;
            elements.push(value.clone());
        }
        Ok(Value::Parts(elements))
    }
}
