//! What a piece of code can do, to tell when the order of two pieces matters.

use std::collections::BTreeSet;

use rplan_base::{IdVec, Map, Span};
use rplan_dsl::ir::{
    Argument, BinaryOp, Expr, ExprKind, FunctionId, GlobalId, Items, Literal, LocalId, Mode,
    ModuleId, Node, Place, Program, Projection, Query, Root, StmtKind, Type, TypeId,
};

/// The line that stands for all of the library, whose faults are blamed on the program's call.
pub(super) const LIBRARY_LINE: usize = 0;

/// Everything that evaluating some code may do, besides giving a value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Effects {
    reads: BTreeSet<Storage>,
    writes: BTreeSet<Storage>,
    /// The hdsl lines that its faults are reported at.
    faults: BTreeSet<usize>,
    /// It can refuse the task.
    refuses: bool,
    /// It can leave by `return`, `break` or `continue`.
    jumps: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Storage {
    Local(LocalId),
    Global(GlobalId),
    Preferred,
}

impl Effects {
    /// Whether running the two in the other order could show. Of two faults on one line either may
    /// be reported, and what was written before a fault is never seen.
    pub(super) fn conflicts(&self, other: &Self) -> bool {
        let disturbs = |a: &Self, b: &Self| {
            !a.writes.is_disjoint(&b.reads)
                || !a.writes.is_disjoint(&b.writes)
                || a.jumps && (b.jumps || b.can_fault() || !b.writes.is_empty())
                || a.refuses && b.can_fault()
        };
        let both_fault = !self.faults.is_empty() && !other.faults.is_empty();
        let lines_differ = both_fault && self.faults.union(&other.faults).nth(1).is_some();
        lines_differ || disturbs(self, other) || disturbs(other, self)
    }

    pub(super) fn can_fault(&self) -> bool {
        self.refuses || !self.faults.is_empty()
    }

    pub(super) fn writes_globals(&self) -> bool {
        self.writes.iter().any(|storage| matches!(storage, Storage::Global(_)))
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.reads.extend(&other.reads);
        self.writes.extend(&other.writes);
        self.faults.extend(&other.faults);
        self.refuses |= other.refuses;
        self.jumps |= other.jumps;
    }
}

/// The effects of calling each function, as its callers see them.
#[derive(Debug)]
pub(super) struct Summaries<'a> {
    program: &'a Program,
    calls: IdVec<FunctionId, Effects>,
    line_starts: Vec<u32>,
}

impl<'a> Summaries<'a> {
    /// Finds the least fixpoint over `functions`, quickest if callees come first.
    pub(super) fn new(program: &'a Program, functions: &[FunctionId]) -> Self {
        let text = program.modules[ModuleId::PROGRAM].source.text();
        let ends = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = [0].into_iter().chain(ends).collect();
        let calls = vec![Effects::default(); program.functions.len()].into();
        let mut summaries = Self { program, calls, line_starts };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &id in functions {
                let mut effects = summaries.within(id).of(Node::Block(&program.functions[id].body));
                for set in [&mut effects.reads, &mut effects.writes] {
                    set.retain(|storage| !matches!(storage, Storage::Local(_)));
                }
                effects.jumps = false;
                changed |= effects != summaries.calls[id];
                summaries.calls[id] = effects;
            }
        }
        summaries
    }

    pub(super) fn call(&self, function: FunctionId) -> &Effects {
        &self.calls[function]
    }

    /// Whether a call can fault with no line of the program to blame but the call's own.
    pub(super) fn blames_caller(&self, id: FunctionId) -> bool {
        let function = &self.program.functions[id];
        function.is_recursive || function.module != ModuleId::PROGRAM && self.calls[id].can_fault()
    }

    pub(super) fn within(&self, id: FunctionId) -> Analysis<'_> {
        let function = &self.program.functions[id];
        let mut analysis =
            Analysis { summaries: self, module: function.module, aliases: Map::default() };
        Node::Block(&function.body).walk(&mut |node| {
            if let Node::Stmt(stmt) = node
                && let StmtKind::For(each) = &stmt.kind
                && let Items::Elements(place) = &each.items
                && function.locals[each.item].mode != Mode::Value
                && let Some(storage) = analysis.storage(place)
            {
                analysis.aliases.insert(each.item, storage);
            }
        });
        analysis
    }
}

/// Finds the effects of the parts of one function.
#[derive(Debug)]
pub(super) struct Analysis<'a> {
    summaries: &'a Summaries<'a>,
    module: ModuleId,
    /// The containers that loop variables refer into.
    aliases: Map<LocalId, Storage>,
}

impl Analysis<'_> {
    pub(super) fn of(&self, node: Node<'_>) -> Effects {
        let mut effects = Effects::default();
        node.walk(&mut |node| match node {
            Node::Block(_) => {}
            Node::Stmt(stmt) => self.add_statement(&stmt.kind, stmt.span, &mut effects),
            Node::Expr(expr) => self.add_expression(expr, &mut effects),
            Node::Place(place) => {
                effects.reads.extend(self.storage(place));
                effects.faults.extend(self.checks(place));
            }
        });
        effects
    }

    /// The effects of following a place's path. Fields alone lead to a fixed address.
    pub(super) fn resolving(&self, place: &Place) -> Effects {
        let mut effects = Effects { faults: self.checks(place).collect(), ..Effects::default() };
        if !has_only_fields(place) {
            effects.reads.extend(self.storage(place));
        }
        effects
    }

    pub(super) fn line(&self, span: Span) -> usize {
        if self.module != ModuleId::PROGRAM {
            return LIBRARY_LINE;
        }
        self.summaries.line_starts.partition_point(|&start| start <= span.start)
    }

    /// Whether the expression's own operation, apart from its operands, faults at its span.
    pub(super) fn is_checked(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Binary(op, _, right) => self.is_checked_division(*op, right),
            ExprKind::Cast(_) => matches!(self.summaries.program.types[expr.ty], Type::Id(_)),
            ExprKind::Call(function, _) => self.summaries.blames_caller(*function),
            ExprKind::Filled(_, Some(_))
            | ExprKind::Nth(..)
            | ExprKind::Query(Query::OpConditions, _) => true,
            _ => false,
        }
    }

    pub(super) fn is_checked_division(&self, op: BinaryOp, divisor: &Expr) -> bool {
        let is_safe = matches!(
            divisor.kind,
            ExprKind::Literal(value) | ExprKind::Constant(_, value) if value != Literal::Int(0)
        );
        matches!(op, BinaryOp::Divide | BinaryOp::Remainder) && self.is_int(divisor.ty) && !is_safe
    }

    pub(super) fn is_checked_step(&self, projection: &Projection) -> bool {
        match projection {
            Projection::Field(_) => false,
            Projection::Index(index) => self.is_int(index.ty),
            Projection::Unwrap => true,
        }
    }

    fn is_int(&self, ty: TypeId) -> bool {
        self.summaries.program.types[ty] == Type::Int
    }

    fn checks(&self, place: &Place) -> impl Iterator<Item = usize> {
        let steps = place.steps.iter().filter(|step| self.is_checked_step(&step.projection));
        steps.map(|step| self.line(step.span))
    }

    fn storage(&self, place: &Place) -> Option<Storage> {
        match place.root {
            Root::Local(id) => Some(self.aliases.get(&id).copied().unwrap_or(Storage::Local(id))),
            Root::Global(id) => Some(Storage::Global(id)),
            Root::Value(_) => None,
        }
    }

    fn add_statement(&self, kind: &StmtKind, span: Span, effects: &mut Effects) {
        match kind {
            StmtKind::Init(global, _) => effects.writes.extend([Storage::Global(*global)]),
            StmtKind::Assign { value, place, op } => {
                effects.writes.extend(self.storage(place));
                if op.is_some_and(|op| self.is_checked_division(op, value)) {
                    effects.faults.insert(self.line(span));
                }
            }
            StmtKind::Push(place, _) | StmtKind::Fill(place, _) => {
                effects.writes.extend(self.storage(place));
            }
            StmtKind::Truncate(place, length) => {
                effects.writes.extend(self.storage(place));
                effects.faults.extend((!is_zero(length)).then(|| self.line(span)));
            }
            StmtKind::Swap(a, b) => {
                effects.writes.extend([a, b].iter().flat_map(|p| self.storage(p)))
            }
            StmtKind::Prefer(_) => effects.writes.extend([Storage::Preferred]),
            StmtKind::Fail { .. } => effects.faults.extend([self.line(span)]),
            StmtKind::Unsupported(_) => effects.refuses = true,
            StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Return(_) => {
                effects.jumps = true
            }
            StmtKind::Let(..) | StmtKind::Expr(_) | StmtKind::While(..) | StmtKind::For(_) => {}
        }
    }

    fn add_expression(&self, expr: &Expr, effects: &mut Effects) {
        if self.is_checked(expr) {
            effects.faults.insert(self.line(expr.span));
        }
        match &expr.kind {
            ExprKind::Move(place) | ExprKind::Pop(place) => {
                effects.writes.extend(self.storage(place))
            }
            ExprKind::Call(function, arguments) => {
                effects.add(&self.summaries.calls[*function]);
                if self.module == ModuleId::PROGRAM {
                    effects.faults.remove(&LIBRARY_LINE);
                }
                let parameters = self.summaries.program.functions[*function].locals.iter();
                for (argument, parameter) in arguments.iter().zip(parameters) {
                    if let (Argument::Reference(place), Mode::Mutable) = (argument, parameter.mode)
                    {
                        effects.writes.extend(self.storage(place));
                    }
                }
            }
            _ => {}
        }
    }
}

pub(super) fn has_only_fields(place: &Place) -> bool {
    place.steps.iter().all(|step| matches!(step.projection, Projection::Field(_)))
}

pub(super) fn is_zero(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Literal(Literal::Int(0)))
}
