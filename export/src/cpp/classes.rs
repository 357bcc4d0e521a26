//! The two classes of an export, `Library` and `Program`, with their structs.
//!
//! Globals are members, so that each instance of the heuristic has its own.

use std::collections::BTreeSet;

use rplan_base::{Set, Span};
use rplan_dsl::ir::{Literal, ModuleId, StmtKind, Type, TypeId};

use super::Unit;
use super::code::{Code, comma_separated};
use super::comments::{Comments, Owners};
use super::function;
use super::layout::Piece;
use super::names::{Scope, tuple_field};
use super::parts::Part;

/// The line of C++ from which the program's lines are counted.
pub(super) const PROGRAM_START: &str = "const int PROGRAM_START = __LINE__;";

/// Writes the declarations of one export.
pub(super) struct Classes<'a> {
    unit: &'a Unit<'a>,
    owners: Owners<'a>,
    /// The top level's statements that declare no global.
    setup_statements: Set<Span>,
    /// The generic structs whose template has been declared.
    templates: Set<String>,
    /// The members of the runtime's `Task` that the code reads.
    pub(super) task_members: BTreeSet<&'static str>,
}

impl<'a> Classes<'a> {
    pub(super) fn new(unit: &'a Unit<'a>) -> Self {
        let program = unit.program;
        let setup = program.functions[program.setup].body.stmts.iter();
        let setup_statements: Set<Span> = setup
            .filter(|stmt| !matches!(stmt.kind, StmtKind::Init(..)))
            .map(|stmt| stmt.span)
            .collect();
        let functions = program.functions.entries().filter(|&(id, _)| id != program.setup);
        let structs = program.types.ids().filter_map(|ty| match &program.types[ty] {
            Type::Struct(record) => Some((record.module, record.span)),
            _ => None,
        });
        let items = (functions.map(|(_, it)| (it.module, it.span)))
            .chain(program.constants.iter().map(|it| (it.module, it.span)))
            .chain(program.globals.iter().map(|it| (it.module, it.span)))
            .chain(structs)
            .filter_map(|(module, span)| (module == ModuleId::PROGRAM).then_some(span))
            .chain(setup_statements.iter().copied());
        let owners = Owners::new(&program.modules[ModuleId::PROGRAM], items);
        let (templates, task_members) = Default::default();
        Self { unit, owners, setup_statements, templates, task_members }
    }

    pub(super) fn library(&mut self) -> Vec<Piece> {
        let parts = &self.unit.parts;
        let (members, mut labels) = (&mut self.task_members, Scope::default());
        let set_up: Vec<_> = (parts.initializers.iter())
            .map(|&(global, id)| {
                function::initialization(self.unit, global, id, members, &mut labels)
            })
            .collect();
        let set_up =
            (!set_up.is_empty()).then(|| Piece::nest("void set_up_library()".into(), set_up));
        let mut pieces = heading("Library: the parts of hdsl's standard library that are used");
        pieces.extend(self.class("Library", "Environment", &parts.library, set_up));
        pieces
    }

    pub(super) fn program(&mut self) -> Vec<Piece> {
        let mut pieces = heading("Program");
        pieces.extend([Piece::line(PROGRAM_START.into()), Piece::Blank]);
        pieces.extend(self.owners.header());
        pieces.push(Piece::Blank);
        pieces.extend(self.class("Program", "Library", &self.unit.parts.program, None));
        pieces
    }

    fn class(&mut self, name: &str, base: &str, part: &Part, first: Option<Piece>) -> Vec<Piece> {
        let Unit { program, names, .. } = self.unit;
        let mut pieces = Vec::new();
        for &ty in &part.structs {
            pieces.extend(self.structure(ty));
        }
        let mut body = vec![Piece::line(format!("using {base}::{base};")), Piece::Blank];
        for id in &part.constants {
            let constant = &program.constants[*id];
            let ty = match constant.value {
                Literal::Bool(_) => "bool",
                Literal::Int(_) => "Int",
                Literal::Float(_) => "double",
            };
            let (name, value) = (&names.constants[id], Code::literal(constant.value));
            let line = format!("static constexpr {ty} {name} = {value};");
            body.extend(self.comments(constant.module, constant.span).around(constant.span, line));
        }
        body.push(Piece::Blank);
        for id in &part.globals {
            let global = &program.globals[*id];
            let line = format!("{} {}{{}};", names.ty(global.ty), names.globals[id]);
            body.extend(self.comments(global.module, global.span).around(global.span, line));
        }
        body.push(Piece::Blank);
        body.extend(first);
        for &id in &part.functions {
            let function = &program.functions[id];
            let comments = if id == program.setup {
                self.owners
                    .comments(|item| item.is_none_or(|it| self.setup_statements.contains(&it)))
            } else {
                self.comments(function.module, function.span)
            };
            body.push(Piece::Blank);
            body.extend(function::translate(self.unit, id, comments, &mut self.task_members));
        }
        pieces.push(Piece::Class { head: format!("struct {name} : {base}"), body });
        pieces
    }

    /// A struct. An instance of a generic one specialises a template of its name.
    fn structure(&mut self, ty: TypeId) -> Vec<Piece> {
        let Unit { program, names, .. } = self.unit;
        let Type::Struct(record) = &program.types[ty] else { return Vec::new() };
        let mut comments = self.comments(record.module, record.span);
        let mut pieces = comments.before(record.span.start);
        let mut head = format!("struct {}", names.ty(ty));
        if let Some((template, _)) = head.split_once('<') {
            if self.templates.insert(template.into()) {
                pieces.push(Piece::line(format!("template<class...> {template};")));
            }
            head.insert_str(0, "template<> ");
        }
        let mut body = Vec::new();
        for (number, field) in record.fields.iter().enumerate() {
            let line = format!("{} {};", names.ty(field.ty), names.field(ty, number));
            body.extend(comments.around(field.span, line));
        }
        body.extend(comments.before(u32::MAX));
        pieces.extend([Piece::Class { head, body }, Piece::Blank]);
        pieces
    }

    fn comments(&self, module: ModuleId, span: Span) -> Comments<'a> {
        match module {
            ModuleId::PROGRAM => self.owners.comments(|item| item == Some(span)),
            _ => Comments::of_item(&self.unit.program.modules[module], span),
        }
    }
}

/// The runtime's template for tuples of one size.
pub(super) fn tuple_template(size: usize) -> String {
    let types = || (1..=size).map(|number| format!("T{number}"));
    let parameters = comma_separated(types().map(|ty| format!("class {ty}")));
    let fields: String =
        types().enumerate().map(|(number, ty)| format!("{ty} {}; ", tuple_field(number))).collect();
    format!("template<{parameters}> struct Tuple<{}> {{ {fields}}};", comma_separated(types()))
}

fn heading(title: &str) -> Vec<Piece> {
    vec![Piece::Comment(format!("// ---- {title} ----")), Piece::Blank]
}
