//! C++ names for a program's items and types.

use std::sync::LazyLock;

use rplan_base::{Map, Set};
use rplan_dsl::ir::{ConstantId, Function, FunctionId, GlobalId, ModuleId, Program, Type, TypeId};

use super::code::comma_separated;
use super::parts::Parts;

/// The library modules whose items a program names without a prefix.
const PRELUDE: [&str; 3] = ["core", "collections", "derived"];

const TUPLE_FIELDS: [&str; 6] = ["first", "second", "third", "fourth", "fifth", "sixth"];

/// The names that are in use in a C++ scope.
#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    taken: Set<String>,
}

impl Scope {
    /// A new name as close to `wanted` as C++ allows.
    pub(super) fn claim(&mut self, wanted: &str) -> String {
        let words = wanted.split(|c: char| !c.is_ascii_alphanumeric());
        let mut stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
            stem = ["X", &stem].concat();
        }
        let mut name = if is_reserved(&stem) { format!("{stem}_") } else { stem.clone() };
        let mut number = 1;
        while !self.taken.insert(name.clone()) {
            number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }

    pub(super) fn block(&mut self, name: &str) {
        self.taken.insert(name.into());
    }

    pub(super) fn release(&mut self, name: &str) {
        self.taken.remove(name);
    }
}

fn is_reserved(name: &str) -> bool {
    static WORDS: LazyLock<(Vec<&str>, Vec<&str>)> = LazyLock::new(|| {
        let lines = include_str!("reserved.txt").lines().filter(|line| !line.starts_with('#'));
        lines.flat_map(str::split_whitespace).partition(|word| word.ends_with('*'))
    });
    let (prefixes, words) = &*WORDS;
    words.contains(&name) || prefixes.iter().any(|p| name.starts_with(p.trim_end_matches('*')))
}

/// The names of everything outside the functions' bodies.
#[derive(Debug)]
pub(super) struct Names<'a> {
    program: &'a Program,
    /// The structs' names, which nothing may hide.
    pub(super) type_scope: Scope,
    /// By the declaration, which the instances of a generic struct share.
    structs: Map<(ModuleId, &'a str), String>,
    fields: Map<TypeId, Vec<String>>,
    pub(super) constants: Map<ConstantId, String>,
    pub(super) globals: Map<GlobalId, String>,
    pub(super) functions: Map<FunctionId, String>,
}

impl<'a> Names<'a> {
    /// Names the items. The program's own choose before the library's.
    pub(super) fn new(program: &'a Program, parts: &Parts) -> Self {
        let mut names = Self {
            program,
            type_scope: Scope::default(),
            structs: Map::default(),
            fields: Map::default(),
            constants: Map::default(),
            globals: Map::default(),
            functions: Map::default(),
        };
        names.name_structs(parts);
        let mut scope = names.type_scope.clone();
        for part in [&parts.program, &parts.library] {
            for &id in &part.constants {
                let constant = &program.constants[id];
                let name = scope.claim(&names.qualified(constant.module, &constant.name));
                names.constants.insert(id, name);
            }
            for &id in &part.globals {
                let global = &program.globals[id];
                let name = scope.claim(&names.qualified(global.module, &global.name));
                names.globals.insert(id, name);
            }
            names.name_functions(&part.functions, &mut scope);
        }
        names
    }

    pub(super) fn ty(&self, ty: TypeId) -> String {
        let list = |types: &[TypeId]| comma_separated(types.iter().map(|&ty| self.ty(ty)));
        match &self.program.types[ty] {
            Type::Unit => "void".into(),
            Type::Int => "Int".into(),
            Type::Float => "double".into(),
            Type::Bool | Type::Id(_) | Type::Ids(_) | Type::Facts => self.program.types.name(ty),
            Type::Option(content) => format!("Option<{}>", self.ty(*content)),
            Type::Vec(element) => format!("Vec<{}>", self.ty(*element)),
            Type::Table(key, element) => format!("Table<{key}, {}>", self.ty(*element)),
            Type::Tuple(fields) => format!("Tuple<{}>", list(fields)),
            Type::Struct(record) => {
                let name = &self.structs[&(record.module, record.name.as_str())];
                match record.arguments.as_slice() {
                    [] => name.clone(),
                    arguments => format!("{name}<{}>", list(arguments)),
                }
            }
        }
    }

    /// A field of a struct or a tuple.
    pub(super) fn field(&self, ty: TypeId, number: usize) -> String {
        self.fields.get(&ty).map_or_else(|| tuple_field(number), |fields| fields[number].clone())
    }

    fn name_structs(&mut self, parts: &Parts) {
        let program = self.program;
        let mut records = Vec::new();
        for &ty in parts.library.structs.iter().chain(&parts.program.structs) {
            if let Type::Struct(record) = &program.types[ty] {
                records.push((ty, record));
            }
        }
        records.sort_by_key(|(_, record)| record.module);
        for (_, record) in &records {
            let key = (record.module, record.name.as_str());
            // With a capital, it cannot meet the variables of the runner and the plugin.
            let mut name = record.name.trim_start_matches('_').to_owned();
            name.get_mut(..1).map(str::make_ascii_uppercase);
            self.structs.entry(key).or_insert_with(|| self.type_scope.claim(&name));
        }
        for (ty, record) in records {
            let mut scope = self.type_scope.clone();
            self.fields.insert(ty, record.fields.iter().map(|f| scope.claim(&f.name)).collect());
        }
    }

    /// Functions share a name where C++ can tell them apart by a first parameter that no literal
    /// converts to.
    fn name_functions(&mut self, functions: &[FunctionId], scope: &mut Scope) {
        let mut overloads: Map<String, (String, Set<TypeId>)> = Map::default();
        for &id in functions {
            let function = &self.program.functions[id];
            let wanted = self.wanted_name(id, function);
            let subject =
                function.locals.first().filter(|_| function.arity > 0).map(|local| local.ty);
            let is_number = |&ty: &TypeId| {
                matches!(self.program.types[ty], Type::Int | Type::Float | Type::Bool)
            };
            let shared = subject.filter(|ty| !is_number(ty)).and_then(|subject| {
                let (name, subjects) = overloads
                    .entry(wanted.clone())
                    .or_insert_with(|| (scope.claim(&wanted), Set::default()));
                subjects.insert(subject).then(|| name.clone())
            });
            self.functions.insert(id, shared.unwrap_or_else(|| scope.claim(&wanted)));
        }
    }

    fn wanted_name(&self, id: FunctionId, function: &Function) -> String {
        if id == self.program.setup {
            return "set_up".into();
        }
        let has_self = function.locals.first().is_some_and(|local| local.name == "self");
        match function.owner {
            Some(_) if has_self => function.name.clone(),
            Some(owner) => format!("{}_{}", function.name, self.program.types.name(owner)),
            None => self.qualified(function.module, &function.name),
        }
    }

    fn qualified(&self, module: ModuleId, name: &str) -> String {
        match self.program.modules[module].name.as_str() {
            module if module.is_empty() || PRELUDE.contains(&module) => name.into(),
            module => format!("{module}_{name}"),
        }
    }
}

pub(super) fn tuple_field(number: usize) -> String {
    TUPLE_FIELDS.get(number).map_or_else(|| format!("item_{}", number + 1), |&name| name.into())
}
