//! Fixes the types, follows the calls into the library, and assembles the program.

use rplan_base::{Diagnostic, Id, IdVec, Map, Span};

use super::body::Body;
use super::constant::Evaluation;
use super::entry::Entries;
use super::infer::Head;
use super::layout::{Layouts, no_value};
use super::{Callee, Checker, Instance, problem};
use crate::MAX_FUNCTIONS;
use crate::ir::{
    Argument, Block, Constant, ConstantId, Expr, ExprKind, Function, FunctionId, Global, GlobalId,
    Mode, Module, ModuleId, NodeMut, PathData, Place, Program, Projection, Root, Stmt, StmtKind,
    Type, TypeId,
};

const PROGRAM: ModuleId = ModuleId::PROGRAM;

/// Final ids are given in the order of discovery, so that they do not depend on names or on the
/// order of items.
struct Finisher<'a> {
    checker: &'a mut Checker,
    /// The program's own functions, already checked.
    checked: Map<Callee, Function>,
    layouts: Layouts,
    instances: IdVec<FunctionId, Instance>,
    function_ids: Map<(Callee, Vec<TypeId>), FunctionId>,
    functions: IdVec<FunctionId, Function>,
    global_ids: Map<GlobalId, GlobalId>,
    globals: IdVec<GlobalId, Global>,
    constant_ids: Map<ConstantId, ConstantId>,
    constants: IdVec<ConstantId, Constant>,
    /// The module of the function being finished.
    module: ModuleId,
    /// Whether that function has had a report on a type. One is enough, as the rest follow from it.
    has_bad_type: bool,
}

impl Checker {
    pub(super) fn finish(mut self, whole_library: bool) -> Result<Program, Vec<Diagnostic>> {
        self.load("core");
        self.check_items();
        let entries = self.entries();
        let is_root = |module: ModuleId| whole_library || module == PROGRAM;
        let decls =
            self.decls.entries().filter(|(_, d)| is_root(d.module) && d.syntax.generics.is_empty());
        let mut roots: Vec<Callee> = decls.map(|(id, _)| Callee::Declared(id)).collect();
        roots.insert(0, Callee::Setup);
        let checked = roots
            .iter()
            .filter_map(|&root| Some((root, Body::check(&mut self, root, &[])?)))
            .collect();
        let Some(entries) = entries.filter(|_| self.errors.is_empty()) else {
            return Err(self.errors);
        };
        let globals = self.globals.entries().filter(|(_, g)| whole_library && g.module != PROGRAM);
        roots.extend(globals.map(|(id, _)| Callee::Initializer(id)));
        let program = Finisher {
            checker: &mut self,
            checked,
            layouts: Layouts::default(),
            instances: IdVec::default(),
            function_ids: Map::default(),
            functions: IdVec::default(),
            global_ids: Map::default(),
            globals: IdVec::default(),
            constant_ids: Map::default(),
            constants: IdVec::default(),
            module: PROGRAM,
            has_bad_type: false,
        }
        .program(&entries, &roots);
        if self.errors.is_empty() { Ok(program) } else { Err(self.errors) }
    }
}

impl Finisher<'_> {
    fn program(mut self, entries: &Entries, roots: &[Callee]) -> Program {
        let state = self.checker.state_type();
        let state = self.ty(state, Span::default());
        let (setup, eval) = (self.root(Callee::Setup), self.root(Callee::Declared(entries.eval)));
        let path = entries.path.map(|(ty, start, step)| PathData {
            ty: self.ty(ty, self.checker.decls[start].syntax.name.span),
            start: self.root(Callee::Declared(start)),
            step: self.root(Callee::Declared(step)),
        });
        self.finish_pending();
        roots.iter().for_each(|&root| _ = self.root(root));
        self.finish_pending();
        for id in self.checker.constants.ids() {
            if self.checker.constants[id].module == PROGRAM {
                self.constant(id);
            }
        }
        let modules = self.checker.units.iter().map(|unit| Module {
            name: unit.name.clone(),
            source: unit.parsed.source.clone(),
            comments: unit.parsed.file.comments.clone(),
        });
        let Self { layouts, constants, globals, functions, .. } = self;
        let (modules, types) = (modules.collect(), layouts.types);
        Program { modules, types, constants, globals, functions, setup, eval, path, state }
    }

    fn root(&mut self, callee: Callee) -> FunctionId {
        self.function_id(Instance { callee, arguments: Vec::new(), blame: None }, Span::default())
    }

    fn function_id(&mut self, instance: Instance, span: Span) -> FunctionId {
        let arguments = instance.arguments.iter().map(|&ty| self.value_type(ty, span)).collect();
        let key = (instance.callee, arguments);
        *self.function_ids.entry(key).or_insert_with(|| self.instances.push(instance))
    }

    fn finish_pending(&mut self) {
        while self.functions.len() < self.instances.len() {
            if self.instances.len() > MAX_FUNCTIONS {
                let message = format!("the program needs more than {MAX_FUNCTIONS} functions");
                return self.checker.report(
                    PROGRAM,
                    Span::default(),
                    problem(message, "shorten it"),
                );
            }
            let instance = self.instances[FunctionId::new(self.functions.len())].clone();
            // After an error, the types that a library function would get may be wrong.
            let own = self.checked.remove(&instance.callee);
            let Some(function) = own.or_else(|| self.instantiate(&instance)) else { return };
            let function = self.function(function);
            self.functions.push(function);
            self.checker.blame = None;
        }
    }

    fn instantiate(&mut self, instance: &Instance) -> Option<Function> {
        if !self.checker.errors.is_empty() {
            return None;
        }
        let callee = match instance.callee {
            Callee::Derived(derived) => {
                let ty = self.ty(instance.arguments[0], Span::default());
                Callee::Declared(self.checker.derive(derived, ty, &self.layouts.types)?)
            }
            callee => callee,
        };
        self.checker.blame = instance.blame.filter(|_| !instance.arguments.is_empty());
        Body::check(self.checker, callee, &instance.arguments)
            .filter(|_| self.checker.errors.is_empty())
    }

    fn function(&mut self, mut function: Function) -> Function {
        for ty in std::mem::take(&mut self.checker.diverging) {
            self.checker.infer.default_to(ty, Head::Unit);
        }
        (self.module, self.has_bad_type) = (function.module, false);
        self.node(NodeMut::Block(&mut function.body));
        function.result = self.ty(function.result, function.span);
        function.owner = function.owner.map(|owner| self.ty(owner, function.span));
        for local in function.locals.as_mut_slice() {
            local.ty = self.value_type(local.ty, function.span);
            if local.mode == Mode::Shared
                && !self.has_bad_type
                && self.layouts.types.is_plain(local.ty)
            {
                local.mode = Mode::Value;
            }
        }
        function
    }

    /// A type's final id. After a report it is arbitrary.
    fn ty(&mut self, inferred: TypeId, span: Span) -> TypeId {
        self.layouts.lower(self.checker, inferred).unwrap_or_else(|problem| {
            if !std::mem::replace(&mut self.has_bad_type, true) && self.checker.errors.is_empty() {
                self.checker.report(self.module, span, problem);
            }
            TypeId::default()
        })
    }

    fn value_type(&mut self, inferred: TypeId, span: Span) -> TypeId {
        let ty = self.ty(inferred, span);
        self.require_value(ty, span);
        ty
    }

    fn require_value(&mut self, ty: TypeId, span: Span) {
        if self.is_unit(ty) && !std::mem::replace(&mut self.has_bad_type, true) {
            self.checker.report(self.module, span, no_value());
        }
    }

    fn is_unit(&self, ty: TypeId) -> bool {
        !self.has_bad_type && self.layouts.types[ty] == Type::Unit
    }

    fn node(&mut self, node: NodeMut<'_>) {
        match node {
            NodeMut::Block(block) => {
                NodeMut::Block(block).children(&mut |child| self.node(child));
                self.tidy(block);
            }
            NodeMut::Stmt(stmt) => {
                NodeMut::Stmt(stmt).children(&mut |child| self.node(child));
                match &mut stmt.kind {
                    StmtKind::Let(_, value) => self.require_value(value.ty, value.span),
                    StmtKind::Init(global, value) => {
                        self.require_value(value.ty, value.span);
                        *global = self.global(*global);
                    }
                    _ => {}
                }
            }
            NodeMut::Expr(expr) => {
                NodeMut::Expr(expr).children(&mut |child| self.node(child));
                self.expr(expr);
            }
            NodeMut::Place(place) => {
                NodeMut::Place(place).children(&mut |child| self.node(child));
                place.ty = self.value_type(place.ty, place.span);
                place.steps.iter_mut().for_each(|step| step.ty = self.ty(step.ty, step.span));
                if let Root::Global(global) = &mut place.root {
                    *global = self.global(*global);
                }
            }
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        let is_state = self.checker.prelude_struct(expr.ty) == Some("State");
        expr.ty = self.ty(expr.ty, expr.span);
        let is_plain =
            |this: &Self, ty: TypeId| this.has_bad_type || this.layouts.types.is_plain(ty);
        expr.kind = match std::mem::replace(&mut expr.kind, ExprKind::None) {
            ExprKind::Move(place)
                if is_state || is_plain(self, place.ty) || is_in_temporary(&place) =>
            {
                ExprKind::Copy(place)
            }
            ExprKind::Constant(id, value) => ExprKind::Constant(self.constant(id), value),
            ExprKind::Call(call, arguments) => {
                let instance = self.checker.instances[call].clone();
                let modes = self.checker.parameter_modes(&instance, arguments.len());
                let pass = |(argument, mode): (Argument, Mode)| match argument {
                    Argument::Reference(place)
                        if mode == Mode::Shared && is_plain(self, place.ty) =>
                    {
                        Argument::Value(copy(place))
                    }
                    other => other,
                };
                let arguments = arguments.into_iter().zip(modes).map(pass).collect();
                ExprKind::Call(self.function_id(instance, expr.span), arguments)
            }
            other => other,
        };
    }

    /// Turns values of type `()` into statements, and unwraps blocks that declare nothing.
    fn tidy(&self, block: &mut Block) {
        let as_stmt = |expr: Expr| Stmt { span: expr.span, kind: StmtKind::Expr(expr) };
        let last = block.value.take_if(|value| self.is_unit(value.ty)).map(|value| as_stmt(*value));
        let declares =
            |block: &Block| block.stmts.iter().any(|s| matches!(s.kind, StmtKind::Let(..)));
        for Stmt { kind, span } in std::mem::take(&mut block.stmts).into_iter().chain(last) {
            match kind {
                StmtKind::Expr(Expr { kind: ExprKind::Block(inner), .. })
                    if inner.value.is_none() && !declares(&inner) =>
                {
                    block.stmts.extend(inner.stmts);
                }
                StmtKind::Return(Some(value)) if self.is_unit(value.ty) => {
                    block
                        .stmts
                        .extend([as_stmt(value), Stmt { kind: StmtKind::Return(None), span }]);
                }
                kind => block.stmts.push(Stmt { kind, span }),
            }
        }
    }

    fn global(&mut self, id: GlobalId) -> GlobalId {
        if let Some(&known) = self.global_ids.get(&id) {
            return known;
        }
        let (decl, ty) = (self.checker.globals[id].clone(), self.checker.global_type(id));
        let global = Global {
            name: decl.name.text,
            module: decl.module,
            span: decl.syntax.span,
            ty: self.ty(ty, decl.name.span),
            mutable: decl.mutable,
            initializer: (decl.module != PROGRAM).then(|| self.root(Callee::Initializer(id))),
        };
        *self.global_ids.entry(id).or_insert(self.globals.push(global))
    }

    fn constant(&mut self, id: ConstantId) -> ConstantId {
        let decl = &self.checker.constants[id];
        let Evaluation::Done { value, range } = decl.evaluation else { return id };
        *self.constant_ids.entry(id).or_insert_with(|| {
            let (name, span) = (decl.syntax.name.text.clone(), decl.syntax.span);
            let value_span = decl.syntax.value.span;
            self.constants.push(Constant {
                name,
                module: decl.module,
                span,
                value,
                value_span,
                range,
            })
        })
    }
}

/// Whether the place is an element of a temporary, which is copied rather than refused.
fn is_in_temporary(place: &Place) -> bool {
    let is_element = place.steps.iter().any(|step| matches!(step.projection, Projection::Index(_)));
    is_element && matches!(place.root, Root::Value(_))
}

fn copy(place: Place) -> Expr {
    match place {
        Place { root: Root::Value(value), steps, .. } if steps.is_empty() => *value,
        place => Expr { ty: place.ty, span: place.span, kind: ExprKind::Copy(place) },
    }
}
