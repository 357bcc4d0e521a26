//! Sorts the items that can run into the library's part of the file and the program's.

use std::collections::BTreeSet;

use rplan_dsl::ir::{
    ConstantId, ExprKind, FunctionId, GlobalId, ModuleId, Node, Program, Reach, Type, TypeId,
};

/// The items of one C++ class, and the structs that are declared before it. All but the structs
/// are in the order of their source.
#[derive(Debug, Default)]
pub(super) struct Part {
    /// Inner types first.
    pub(super) structs: Vec<TypeId>,
    pub(super) constants: Vec<ConstantId>,
    pub(super) globals: Vec<GlobalId>,
    pub(super) functions: Vec<FunctionId>,
}

/// The program's part can use the library's, but not the other way round.
#[derive(Debug)]
pub(super) struct Parts {
    pub(super) library: Part,
    pub(super) program: Part,
    /// The library's globals with their initializers, in the order that those must run in.
    pub(super) initializers: Vec<(GlobalId, FunctionId)>,
    /// The numbers of fields that tuples have.
    pub(super) tuple_sizes: BTreeSet<usize>,
    /// The functions that the program's part calls directly.
    pub(super) called_by_program: BTreeSet<FunctionId>,
}

/// What some functions mention.
#[derive(Default)]
struct Mentions {
    types: BTreeSet<TypeId>,
    constants: BTreeSet<ConstantId>,
    functions: BTreeSet<FunctionId>,
}

impl Parts {
    pub(super) fn new(program: &Program, reach: &Reach) -> Self {
        let is_own = |module| module == ModuleId::PROGRAM;
        let (mut own, mut library) = (Part::default(), Part::default());
        let mut functions = reach.functions.clone();
        functions.sort_by_key(|&id| {
            let function = &program.functions[id];
            (id != program.setup, function.module, function.span.start, id)
        });
        (own.functions, library.functions) =
            functions.iter().partition(|&&id| is_own(program.functions[id].module));
        (own.globals, library.globals) =
            reach.globals.iter().partition(|&&id| is_own(program.globals[id].module));
        for part in [&mut own, &mut library] {
            part.globals
                .sort_by_key(|&id| (program.globals[id].module, program.globals[id].span.start));
        }

        let (in_own, mut in_library) =
            (Mentions::new(program, &own), Mentions::new(program, &library));
        in_library.add_type(program, program.state);
        (own.constants, library.constants) = in_own
            .constants
            .union(&in_library.constants)
            .partition(|&&id| is_own(program.constants[id].module));
        for part in [&mut own, &mut library] {
            let constants = &program.constants;
            part.constants.sort_by_key(|&id| (constants[id].module, constants[id].span.start));
        }

        let mut tuple_sizes = BTreeSet::new();
        for &ty in in_own.types.union(&in_library.types) {
            match &program.types[ty] {
                Type::Tuple(fields) => tuple_sizes.extend([fields.len()]),
                Type::Struct(_) if in_library.types.contains(&ty) => library.structs.push(ty),
                Type::Struct(_) => own.structs.push(ty),
                _ => {}
            }
        }
        let initializers: Vec<_> = reach
            .globals
            .iter()
            .filter_map(|&id| Some((id, program.globals[id].initializer?)))
            .collect();
        library
            .functions
            .retain(|&id| initializers.iter().all(|&(_, initializer)| initializer != id));
        Self {
            library,
            program: own,
            initializers,
            tuple_sizes,
            called_by_program: in_own.functions,
        }
    }
}

impl Mentions {
    fn new(program: &Program, part: &Part) -> Self {
        let mut mentions = Self::default();
        let mut types: Vec<_> = part.globals.iter().map(|&id| program.globals[id].ty).collect();
        for &id in &part.functions {
            let function = &program.functions[id];
            types.extend(function.locals.iter().map(|local| local.ty).chain([function.result]));
            Node::Block(&function.body).walk(&mut |node| {
                let Node::Expr(expr) = node else { return };
                types.push(expr.ty);
                match expr.kind {
                    ExprKind::Constant(id, _) => mentions.constants.extend([id]),
                    ExprKind::Call(id, _) => mentions.functions.extend([id]),
                    _ => {}
                }
            });
        }
        for ty in types {
            mentions.add_type(program, ty);
        }
        mentions
    }

    fn add_type(&mut self, program: &Program, ty: TypeId) {
        if !self.types.insert(ty) {
            return;
        }
        let mut inner = program.types.fields(ty);
        match &program.types[ty] {
            Type::Option(item) | Type::Vec(item) | Type::Table(_, item) => inner.push(*item),
            Type::Struct(record) => inner.extend(&record.arguments),
            _ => {}
        }
        for ty in inner {
            self.add_type(program, ty);
        }
    }
}
