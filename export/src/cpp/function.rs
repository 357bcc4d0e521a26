//! The state of translating one function: its local names, and the statements so far.

use std::collections::BTreeSet;

use rplan_base::{Map, Set, Span};
use rplan_dsl::ir::{
    ExprKind, Function, FunctionId, GlobalId, LocalId, Mode, ModuleId, Node, Program, Root,
    StmtKind, Type, TypeId,
};

use super::Unit;
use super::code::{Code, SITE, comma_separated};
use super::comments::Comments;
use super::effects::{Analysis, LIBRARY_LINE};
use super::layout::Piece;
use super::loops::Loop;
use super::names::{Names, Scope};
use super::statement::Sink;
use super::usage::Usage;

/// Translates one function.
pub(super) struct Writer<'a> {
    pub(super) program: &'a Program,
    pub(super) names: &'a Names<'a>,
    pub(super) function: &'a Function,
    pub(super) analysis: Analysis<'a>,
    pub(super) comments: Comments<'a>,
    /// The members of the runtime's `Task` that the code reads.
    pub(super) task_members: &'a mut BTreeSet<&'static str>,
    /// The statements of the innermost open block.
    pub(super) out: Vec<Piece>,
    pub(super) loops: Vec<Loop>,
    pub(super) labels: Scope,
    /// What stands for each local that has been declared.
    pub(super) locals: Map<LocalId, String>,
    /// The addresses of expressions that need statements. Trying again would take exponential time.
    pub(super) not_inline: Set<usize>,
    pub(super) usage: Usage,
    /// No name hides another, so that `let x = x + 1` keeps its meaning.
    scope: Scope,
    /// The names that the open blocks have declared, in order.
    pub(super) declared: Vec<String>,
}

/// A function as a member of its class.
pub(super) fn translate<'a>(
    unit: &'a Unit<'a>,
    id: FunctionId,
    comments: Comments<'a>,
    task_members: &'a mut BTreeSet<&'static str>,
) -> Vec<Piece> {
    let function = &unit.program.functions[id];
    let mut writer = Writer::new(unit, id, comments, task_members);
    let is_setup = id == unit.program.setup;
    let mut pieces = writer.comments.before(if is_setup { 0 } else { function.span.start });
    let parameters = function.locals.ids().take(function.arity);
    let mut parameters: Vec<_> = parameters.map(|local| writer.declare(local)).collect();

    let is_library_entry = function.module != ModuleId::PROGRAM
        && unit.parts.called_by_program.contains(&id)
        && unit.summaries.blames_caller(id);
    if is_library_entry {
        writer.emit("called_from(caller_line);".into());
    }
    if function.is_recursive {
        writer.emit("RecursiveCall recursive_call(recursion_depth, caller_line);".into());
    }
    if !writer.out.is_empty() {
        parameters.push("int caller_line = __builtin_LINE()".into());
    }

    let sink = if writer.is_unit(function.result) { Sink::Discard } else { Sink::Return };
    writer.block(&function.body, &sink);
    writer.out.extend(writer.comments.before(u32::MAX));
    let (result, name) = (unit.names.ty(function.result), &unit.names.functions[&id]);
    pieces
        .push(Piece::nest(format!("{result} {name}({})", comma_separated(parameters)), writer.out));
    pieces
}

/// The statement that gives a library global its first value. `labels` are those of its function.
pub(super) fn initialization(
    unit: &Unit<'_>,
    global: GlobalId,
    initializer: FunctionId,
    task_members: &mut BTreeSet<&'static str>,
    labels: &mut Scope,
) -> Piece {
    let comments = Comments::default();
    let mut writer = Writer::new(unit, initializer, comments, task_members);
    let name = &unit.names.globals[&global];
    writer.scope.block(name);
    writer.labels = std::mem::take(labels);
    writer.block(&writer.function.body, &Sink::Assign(name.clone()));
    *labels = writer.labels;
    match <[Piece; 1]>::try_from(writer.out) {
        Ok([statement]) => statement,
        Err(statements) => Piece::nest(String::new(), statements),
    }
}

impl<'a> Writer<'a> {
    fn new(
        unit: &'a Unit<'a>,
        id: FunctionId,
        comments: Comments<'a>,
        task_members: &'a mut BTreeSet<&'static str>,
    ) -> Self {
        let function = &unit.program.functions[id];
        Self {
            program: unit.program,
            names: &unit.names,
            function,
            analysis: unit.summaries.within(id),
            comments,
            task_members,
            out: Vec::new(),
            loops: Vec::new(),
            labels: Scope::default(),
            locals: Map::default(),
            not_inline: Set::default(),
            usage: Usage::new(unit.program, function),
            scope: visible_names(&unit.names, function),
            declared: Vec::new(),
        }
    }

    pub(super) fn emit(&mut self, text: String) {
        self.out.push(Piece::line(text));
    }

    /// Runs `write` in a new block, and returns the block's statements with its result.
    pub(super) fn nested<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (Vec<Piece>, T) {
        let (outer, count) = (std::mem::take(&mut self.out), self.declared.len());
        let result = write(self);
        for name in self.declared.split_off(count) {
            self.scope.release(&name);
        }
        (std::mem::replace(&mut self.out, outer), result)
    }

    /// A name that is free until the end of the open block.
    pub(super) fn claim(&mut self, wanted: &str) -> String {
        let name = self.scope.claim(wanted);
        self.declared.push(name.clone());
        name
    }

    /// Names a local, or the parts that it is split into, and returns the declaration.
    pub(super) fn declare(&mut self, id: LocalId) -> String {
        let ty = self.names.ty(self.function.locals[id].ty);
        self.declare_as(id, &ty)
    }

    pub(super) fn declare_as(&mut self, id: LocalId, ty: &str) -> String {
        let parts = self.usage.parts.get(&id).cloned();
        let ids = parts.clone().unwrap_or_else(|| vec![id]);
        for &id in &ids {
            let name = self.claim(&self.function.locals[id].name);
            self.locals.insert(id, name);
        }
        let is_read = ids.iter().all(|&id| self.usage.is_read(id));
        let attribute = if is_read { "" } else { "[[maybe_unused]] " };
        let name = comma_separated(ids.iter().map(|id| &self.locals[id]));
        match self.function.locals[id].mode {
            _ if parts.is_some() => format!("{attribute}auto [{name}]"),
            Mode::Value => format!("{attribute}{ty} {name}"),
            Mode::Shared => format!("{attribute}const {ty} &{name}"),
            Mode::Mutable => format!("{attribute}{ty} &{name}"),
        }
    }

    /// Evaluates `code` now, into a new variable.
    pub(super) fn temporary(&mut self, code: &Code, ty: TypeId) -> Code {
        let is_variable =
            self.locals.values().chain(self.names.globals.values()).any(|it| *it == code.text);
        let name = self.claim(&if is_variable { format!("old_{code}") } else { "temp".into() });
        self.emit(format!("{} {name} = {code};", self.names.ty(ty)));
        Code::stored(name)
    }

    /// A temporary at its only use.
    pub(super) fn consumed(&self, variable: Code, ty: TypeId) -> Code {
        if self.program.types.is_plain(ty) {
            return variable;
        }
        Code::stored(format!("std::move({variable})"))
    }

    /// Marks an operation that can fault, in the program's own code.
    pub(super) fn site(&self, span: Span) -> String {
        match self.analysis.line(span) {
            LIBRARY_LINE => String::new(),
            line => format!("{SITE}{line}{SITE}"),
        }
    }

    pub(super) fn is_unit(&self, ty: TypeId) -> bool {
        self.program.types[ty] == Type::Unit
    }
}

/// The names that the function's locals must not hide.
fn visible_names(names: &Names<'_>, function: &Function) -> Scope {
    let mut scope = names.type_scope.clone();
    Node::Block(&function.body).walk(&mut |node| match node {
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Call(id, _) => scope.block(&names.functions[id]),
            ExprKind::Constant(id, _) => scope.block(&names.constants[id]),
            _ => {}
        },
        Node::Place(place) if let Root::Global(id) = &place.root => scope.block(&names.globals[id]),
        Node::Stmt(stmt) if let StmtKind::Init(id, _) = &stmt.kind => {
            scope.block(&names.globals[id])
        }
        _ => {}
    });
    scope
}
