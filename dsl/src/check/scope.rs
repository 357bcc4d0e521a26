//! Modules, their items, and the lookup of names.

use std::sync::Arc;

use rplan_base::{Id, Map, Span, id};

use super::annotation::Context;
use super::constant::Evaluation;
use super::infer::Head;
use super::{Checker, hints, problem};
use crate::ir::{ConstantId, GlobalId, ModuleId, TypeId};
use crate::library::{self, COLLECTIONS, Parsed};
use crate::syntax::ast::{self, Name};

id!(pub(super) StructId);
id!(pub(super) DeclId);

pub(super) struct Unit {
    pub(super) name: String,
    pub(super) parsed: Parsed,
    pub(super) items: Map<String, Entry>,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) item: Item,
    is_public: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Item {
    Function(DeclId),
    Struct(StructId),
    Constant(ConstantId),
    Global(GlobalId),
}

pub(super) struct StructDecl {
    pub(super) module: ModuleId,
    pub(super) syntax: Arc<ast::Struct>,
}

#[derive(Clone)]
pub(super) struct Decl {
    pub(super) module: ModuleId,
    pub(super) syntax: Arc<ast::Function>,
}

pub(super) struct ConstantDecl {
    pub(super) module: ModuleId,
    pub(super) syntax: Arc<ast::Constant>,
    pub(super) evaluation: Evaluation,
}

#[derive(Clone)]
pub(super) struct GlobalDecl {
    pub(super) module: ModuleId,
    pub(super) name: Name,
    pub(super) mutable: bool,
    pub(super) syntax: Arc<ast::Let>,
    pub(super) ty: Option<TypeId>,
}

impl Checker {
    /// A library module, loaded at its first use.
    pub(super) fn load(&mut self, name: &str) -> Option<ModuleId> {
        let loaded = self.units.iter().position(|unit| unit.name == name).map(ModuleId::new);
        loaded.or_else(|| Some(self.add_module(name, library::parse(name)?)))
    }

    pub(super) fn add_module(&mut self, name: &str, parsed: Parsed) -> ModuleId {
        self.errors.extend(parsed.errors.iter().cloned());
        let file = parsed.file.clone();
        let module = self.units.push(Unit { name: name.into(), parsed, items: Map::default() });
        for syntax in &file.structs {
            let id = self.structs.push(StructDecl { module, syntax: syntax.clone() });
            self.declare(module, &syntax.name, Item::Struct(id), syntax.is_public);
        }
        for syntax in &file.constants {
            let decl =
                ConstantDecl { module, syntax: syntax.clone(), evaluation: Evaluation::Waiting };
            let id = self.constants.push(decl);
            self.declare(module, &syntax.name, Item::Constant(id), syntax.is_public);
        }
        for stmt in &file.top_level {
            let ast::Stmt::Let(syntax) = stmt else { continue };
            for (name, mutable) in syntax.pattern.bindings() {
                let (name, syntax) = (name.clone(), syntax.clone());
                let decl = GlobalDecl { module, name, mutable, syntax, ty: None };
                let id = self.globals.push(decl.clone());
                self.declare(module, &decl.name, Item::Global(id), decl.syntax.is_public);
            }
        }
        for syntax in &file.functions {
            let id = self.decls.push(Decl { module, syntax: syntax.clone() });
            match &syntax.owner {
                Some(owner) => self.declare_method(id, owner),
                None => self.declare(module, &syntax.name, Item::Function(id), syntax.is_public),
            }
        }
        file.imports.iter().for_each(|names| self.import(module, names));
        module
    }

    fn declare(&mut self, module: ModuleId, name: &Name, item: Item, is_public: bool) {
        if self.units[module].items.contains_key(&name.text) {
            return self.report_duplicate(module, name);
        }
        self.units[module].items.insert(name.text.clone(), Entry { item, is_public });
    }

    pub(super) fn report_duplicate(&mut self, module: ModuleId, name: &Name) {
        let message = format!("`{}` is declared twice", name.text);
        self.report(module, name.span, problem(message, "rename or remove one of the two"));
    }

    fn declare_method(&mut self, id: DeclId, owner: &ast::Type) {
        let Decl { module, syntax } = self.decls[id].clone();
        let generics =
            syntax.generics.iter().map(|n| (n.text.clone(), self.infer.open())).collect();
        let ty = self.resolve_type(&Context { module, generics }, owner);
        let Some(head) = self.infer.head(ty) else { return };
        let is_own = matches!(head, Head::Struct(id) if self.structs[id].module == module);
        if !is_own && self.units[module].name != "core" {
            let help = "write a plain function that takes the value as a parameter";
            self.report(
                module,
                owner.span,
                problem("only your own structs can have methods", help),
            );
        } else if self.methods.insert((head, syntax.name.text.clone()), id).is_some() {
            self.report_duplicate(module, &syntax.name);
        }
    }

    fn import(&mut self, module: ModuleId, names: &[Name]) {
        let from = &names[0];
        // The prelude has Rust's collections under their names.
        if from.text == "std" {
            return;
        }
        let Some(source) = self.library_module(module, from) else { return };
        match &names[1..] {
            [] => {}
            [all] if all.text == "*" => {
                for (name, entry) in self.units[source].items.clone() {
                    if entry.is_public {
                        let private = Entry { is_public: false, ..entry };
                        self.units[module].items.entry(name).or_insert(private);
                    }
                }
            }
            [name, ..] => {
                if let Some(item) = self.exported_item(module, source, name) {
                    self.declare(module, name, item, false);
                }
            }
        }
    }

    /// The library module that `name` stands for, or a report that there is none.
    pub(super) fn library_module(&mut self, from: ModuleId, name: &Name) -> Option<ModuleId> {
        let modules: Vec<&str> = crate::library_modules().map(|module| module.0).collect();
        let is_allowed = from != ModuleId::PROGRAM || modules.contains(&name.text.as_str());
        let found = if is_allowed { self.load(&name.text) } else { None };
        if found.is_none() && !self.may_be_skipped(from, &name.text) {
            let message = format!("there is no module or type `{}`", name.text);
            let help = hints::for_type(&name.text).map_or_else(
                || hints::choice(&name.text, &modules, "the modules are"),
                String::from,
            );
            self.report(from, name.span, problem(message, help));
        }
        found
    }

    /// A public item of `source`, or a report that there is none.
    pub(super) fn exported_item(
        &mut self,
        from: ModuleId,
        source: ModuleId,
        name: &Name,
    ) -> Option<Item> {
        let unit = &self.units[source];
        let found = unit.items.get(&name.text).filter(|entry| entry.is_public || from == source);
        if found.is_some() {
            return found.map(|entry| entry.item);
        }
        let public = unit.items.iter().filter(|(_, entry)| entry.is_public);
        let public: Vec<&str> = public.map(|(name, _)| name.as_str()).collect();
        let message = format!("`{}` has no `{}`", unit.name, name.text);
        let help = hints::choice(&name.text, &public, "it has");
        self.report(from, name.span, problem(message, help));
        None
    }

    /// What a name without a prefix means in `module`.
    pub(super) fn visible_item(&mut self, module: ModuleId, name: &str) -> Option<Item> {
        if let Some(entry) = self.units[module].items.get(name) {
            return Some(entry.item);
        }
        let prelude =
            self.load(if COLLECTIONS.contains(&name) { "collections" } else { "core" })?;
        let entry = *self.units[prelude].items.get(name)?;
        (entry.is_public || self.sees_private(module, prelude)).then_some(entry.item)
    }

    pub(super) fn sees_private(&self, viewer: ModuleId, owner: ModuleId) -> bool {
        viewer == owner || self.units[viewer].name == super::derive::MODULE
    }

    /// Whether text with a syntax error may have declared `name`, so that it is not worth a report.
    pub(super) fn may_be_skipped(&self, module: ModuleId, name: &str) -> bool {
        self.units[module].parsed.file.skipped_words.contains(name)
    }

    /// The library module, if any, that a program's unknown name is public in.
    pub(super) fn exporter(&self, name: &str) -> Option<&'static str> {
        let declares = |text: &str| {
            let starts = [
                format!("\npub fn {name}("),
                format!("\npub struct {name} "),
                format!("\npub let {name}:"),
            ];
            starts.iter().any(|start| text.contains(start))
        };
        crate::library_modules().find(|(_, text)| declares(text)).map(|(module, _)| module)
    }

    pub(super) fn global_type(&mut self, id: GlobalId) -> TypeId {
        let GlobalDecl { module, syntax, ty, name, .. } = self.globals[id].clone();
        let ty = ty.unwrap_or_else(|| match (&syntax.ty, module) {
            (_, ModuleId::PROGRAM) => self.infer.open(),
            (Some(ty), _) => self.resolve_type(&Context::plain(module), ty),
            (None, _) => {
                self.fail_type(module, name.span, "a library global needs a type", "add it")
            }
        });
        self.globals[id].ty = Some(ty);
        ty
    }

    pub(super) fn fail_type(
        &mut self,
        module: ModuleId,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> TypeId {
        self.report(module, span, problem(message, help));
        self.infer.error()
    }
}
