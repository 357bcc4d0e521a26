//! Syntax tree to IR.
//!
//! The program's top level and functions are checked first, under one inference table, so that a
//! global's type can follow from its use anywhere. `finish` then fixes the types and follows the
//! calls. A library function is checked when a call reaches it, a generic one once for each list
//! of type arguments, so a program pays only for what it uses.

mod annotation;
mod body;
mod constant;
mod derive;
mod entry;
mod finish;
mod hints;
mod infer;
mod layout;
mod scope;

use rplan_base::{Diagnostic, IdVec, Map, Source, Span};

use self::derive::Derived;
use self::infer::{Head, Inference};
use self::scope::{ConstantDecl, Decl, DeclId, GlobalDecl, Item, StructDecl, StructId, Unit};
use crate::ir::{ConstantId, FunctionId, GlobalId, ModuleId, Program, TypeId};
use crate::library::Parsed;

/// Checks a parsed program. With `whole_library`, also every library item that is not generic.
pub(crate) fn check(program: Parsed, whole_library: bool) -> Result<Program, Vec<Diagnostic>> {
    let mut checker = Checker::default();
    checker.add_module("", program);
    if whole_library {
        crate::library::module_names().for_each(|name| _ = checker.load(name));
    }
    checker.finish(whole_library)
}

/// The state of one compilation. Until `finish`, the IR's ids point into these tables.
#[derive(Default)]
struct Checker {
    units: IdVec<ModuleId, Unit>,
    structs: IdVec<StructId, StructDecl>,
    decls: IdVec<DeclId, Decl>,
    constants: IdVec<ConstantId, ConstantDecl>,
    globals: IdVec<GlobalId, GlobalDecl>,
    methods: Map<(Head, String), DeclId>,
    /// One for each call.
    instances: IdVec<FunctionId, Instance>,
    infer: Inference,
    /// The types of expressions that never finish. They are `()` unless something decides.
    diverging: Vec<TypeId>,
    /// How many constants are waiting for the values of others.
    constant_depth: usize,
    /// The program's call that made the generic function being checked, which its errors blame.
    blame: Option<Span>,
    errors: Vec<Diagnostic>,
}

/// A function with its type arguments.
#[derive(Clone)]
struct Instance {
    callee: Callee,
    arguments: Vec<TypeId>,
    /// The place in the program that asked for it.
    blame: Option<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Callee {
    Setup,
    Declared(DeclId),
    Initializer(GlobalId),
    Derived(Derived),
}

/// What is wrong, and how to fix it.
struct Problem {
    message: String,
    help: Option<String>,
}

fn problem(message: impl Into<String>, help: impl Into<String>) -> Problem {
    Problem { message: message.into(), help: Some(help.into()) }
}

impl Checker {
    fn source(&self, module: ModuleId) -> &Source {
        &self.units[module].parsed.source
    }

    fn report(&mut self, module: ModuleId, span: Span, Problem { message, help }: Problem) {
        self.errors.push(match self.blame.filter(|_| module != ModuleId::PROGRAM) {
            Some(call) => {
                let message = format!("this does not work with these types: {message}");
                Diagnostic::error(self.source(ModuleId::PROGRAM), call, message)
                    .with_help("a `BitSet` needs ids or `int`s, and `sum` needs numbers")
            }
            None => Diagnostic { help, ..Diagnostic::error(self.source(module), span, message) },
        });
    }

    /// One of `core`'s items, which the checker itself relies on.
    fn core_item(&mut self, name: &str) -> Option<Item> {
        let core = self.load("core")?;
        self.units[core].items.get(name).map(|entry| entry.item)
    }

    fn state_type(&mut self) -> TypeId {
        match self.core_item("State") {
            Some(Item::Struct(state)) => self.infer.of(Head::Struct(state)),
            _ => self.infer.error(),
        }
    }

    /// The name of a struct of the library's prelude, which may have syntax of its own.
    fn prelude_struct(&self, ty: TypeId) -> Option<&str> {
        let Head::Struct(id) = self.infer.head(ty)? else { return None };
        let decl = &self.structs[id];
        let is_prelude = crate::library::PRELUDE.contains(&&*self.units[decl.module].name);
        is_prelude.then_some(&decl.syntax.name.text)
    }
}
