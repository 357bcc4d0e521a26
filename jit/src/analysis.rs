//! What lowering must know about a function before it enters or calls it.
//!
//! A variable is *written* if its own leaves may change. Writing an element of a container leaves
//! the container's header, and so the variable, as it was.

use rplan_base::{IdVec, Set, Span};
use rplan_dsl::ir::{
    Argument, ExprKind, Function, FunctionId, GlobalId, LocalId, Mode, Node, Place, Program,
    Projection, Query, Reach, Root, StmtKind,
};

use crate::preferring::plans_for_hadd;
use crate::runtime::Kernel;

/// A function of up to this many nodes is about as small as its call.
pub(crate) const TINY: usize = 40;
/// The most nodes of a function that is inlined.
const SMALL: usize = 300;

/// A summary of each function that can run.
pub(crate) struct Analysis<'a> {
    pub(crate) program: &'a Program,
    pub(crate) reach: Reach,
    pub(crate) summaries: IdVec<FunctionId, Summary>,
    pub(crate) uses_mutexes: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    pub(crate) effects: Effects,
    /// The native code that replaces the body.
    pub(crate) kernel: Option<Kernel>,
    /// Its calls of a plan's kernel that need only h^add unless operators are preferred.
    pub(crate) plans_for_hadd: Vec<Span>,
    /// The number of nodes in the body.
    pub(crate) size: usize,
    /// The number of places that call it.
    pub(crate) callers: usize,
    /// Whether an evaluation can reach it, and not only the set-up.
    pub(crate) is_hot: bool,
}

/// What a piece of code may do, through its calls too.
#[derive(Clone, Debug, Default)]
pub(crate) struct Effects {
    locals: Set<LocalId>,
    globals: Set<GlobalId>,
    /// Whether it recurses, in which case any global counts as written.
    recurses: bool,
    /// Whether it has a loop, or calls a function with one that may be inlined.
    pub(crate) has_loop: bool,
}

impl<'a> Analysis<'a> {
    pub(crate) fn new(program: &'a Program, uses_kernels: bool) -> Self {
        let kernel = |function: &Function| Kernel::of(program, function).filter(|_| uses_kernels);
        let reach = program.reach(|function| kernel(function).is_some());
        let summary = |function| Summary { kernel: kernel(function), ..Summary::default() };
        let summaries = program.functions.iter().map(summary).collect();
        let mut analysis = Self { program, reach, summaries, uses_mutexes: false };
        for id in analysis.reach.functions.clone() {
            if analysis.summaries[id].kernel.is_none() {
                analysis.summarize(id);
            }
        }
        analysis.mark_hot();
        analysis
    }

    /// The effects of some parts of one function.
    pub(crate) fn effects(&self, nodes: &[Node<'_>]) -> Effects {
        let mut effects = Effects::default();
        for root in nodes {
            root.walk(&mut |node| self.add_effects(node, &mut effects));
        }
        effects
    }

    /// Whether a call may write the variable that it gets as this parameter.
    pub(crate) fn writes_parameter(&self, id: FunctionId, parameter: LocalId) -> bool {
        let function = &self.program.functions[id];
        function.locals[parameter].mode == Mode::Mutable
            && (function.is_recursive || self.summaries[id].effects.writes_local(parameter))
    }

    /// Whether a function is ever inlined. One with loops is best left apart unless it is tiny: it
    /// then has the registers to itself, and leaves its caller's loop an innermost one.
    pub(crate) fn may_inline(&self, id: FunctionId) -> bool {
        let Summary { size, effects, .. } = &self.summaries[id];
        !self.program.functions[id].is_recursive
            && *size <= if effects.has_loop { TINY } else { SMALL }
    }

    fn summarize(&mut self, id: FunctionId) {
        let body = &self.program.functions[id].body;
        let is_plan = |callee| self.summaries[callee].kernel.is_some_and(Kernel::is_plan);
        self.summaries[id].plans_for_hadd = plans_for_hadd(body, is_plan);
        let body = Node::Block(body);
        self.summaries[id].effects = self.effects(&[body]);
        body.walk(&mut |node| {
            self.summaries[id].size += 1;
            let Node::Expr(expr) = node else { return };
            match expr.kind {
                ExprKind::Call(callee, _) => self.summaries[callee].callers += 1,
                ExprKind::Query(Query::Mutex, _) => self.uses_mutexes = true,
                _ => {}
            }
        });
    }

    fn mark_hot(&mut self) {
        let callees = self.program.callees();
        let mut stack = vec![self.program.eval];
        stack.extend(self.program.path.map(|path| path.step));
        while let Some(id) = stack.pop() {
            let summary = &mut self.summaries[id];
            if !std::mem::replace(&mut summary.is_hot, true) && summary.kernel.is_none() {
                stack.extend(&callees[id]);
            }
        }
    }

    fn add_effects(&self, node: Node<'_>, effects: &mut Effects) {
        match node {
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Init(global, _) => drop(effects.globals.insert(*global)),
                StmtKind::Assign { place, .. }
                | StmtKind::Push(place, _)
                | StmtKind::Truncate(place, _) => effects.write(place),
                StmtKind::Swap(a, b) => [a, b].into_iter().for_each(|place| effects.write(place)),
                StmtKind::While(..) | StmtKind::For(_) => effects.has_loop = true,
                _ => {}
            },
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Move(place) | ExprKind::Pop(place) => effects.write(place),
                ExprKind::Call(id, arguments) => self.add_call(*id, arguments, effects),
                _ => {}
            },
            Node::Block(_) | Node::Place(_) => {}
        }
    }

    fn add_call(&self, id: FunctionId, arguments: &[Argument], effects: &mut Effects) {
        let (function, callee) = (&self.program.functions[id], &self.summaries[id].effects);
        effects.recurses |= function.is_recursive || callee.recurses;
        effects.has_loop |= callee.has_loop && self.may_inline(id);
        effects.globals.extend(&callee.globals);
        for (parameter, argument) in function.locals.ids().zip(arguments) {
            if let Argument::Reference(place) = argument
                && self.writes_parameter(id, parameter)
            {
                effects.write(place);
            }
        }
    }
}

impl Effects {
    pub(crate) fn writes_local(&self, local: LocalId) -> bool {
        self.locals.contains(&local)
    }

    pub(crate) fn writes_global(&self, global: GlobalId) -> bool {
        self.recurses || self.globals.contains(&global)
    }

    fn write(&mut self, place: &Place) {
        if place.steps.iter().any(|step| matches!(step.projection, Projection::Index(_))) {
            return;
        }
        match place.root {
            Root::Local(local) => drop(self.locals.insert(local)),
            Root::Global(global) => drop(self.globals.insert(global)),
            Root::Value(_) => {}
        }
    }
}
