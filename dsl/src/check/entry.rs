//! The functions that the search calls, and the checks on a program's items as a whole.

use rplan_base::Span;

use super::annotation::Signature;
use super::infer::Head;
use super::scope::{DeclId, Item};
use super::{Checker, problem};
use crate::ir::{IdKind, Mode, ModuleId, TypeId};
use crate::syntax::ast::Name;

const PROGRAM: ModuleId = ModuleId::PROGRAM;

pub(super) struct Entries {
    pub(super) eval: DeclId,
    /// The data's type, `path_start` and `path_step`.
    pub(super) path: Option<(TypeId, DeclId, DeclId)>,
}

impl Checker {
    /// Checks the program's structs and constants, and refuses generics.
    pub(super) fn check_items(&mut self) {
        let file = self.units[PROGRAM].parsed.file.clone();
        let generics = file.structs.iter().map(|s| &s.generics);
        for generics in generics.chain(file.functions.iter().map(|f| &f.generics)) {
            if let Some(first) = generics.first() {
                let help = "write the function or struct for the one type that you need";
                self.report(PROGRAM, first.span, problem("hdsl has no generics", help));
            }
        }
        for record in &file.structs {
            self.report_repeats(record.fields.iter().map(|field| &field.name).collect());
        }
        for function in &file.functions {
            self.report_repeats(function.parameters.iter().map(|p| &p.name).collect());
        }
        for id in self.constants.ids() {
            if self.constants[id].module == PROGRAM {
                self.constant_value(id);
            }
        }
    }

    fn report_repeats(&mut self, mut names: Vec<&Name>) {
        names.sort_by_key(|name| &name.text);
        for pair in names.windows(2).filter(|p| p[0].text == p[1].text && p[0].text != "_") {
            self.report_duplicate(PROGRAM, pair[1]);
        }
    }

    /// The entry points, or `None` after a report.
    pub(super) fn entries(&mut self) -> Option<Entries> {
        let (state, int) = (self.state_type(), self.infer.of(Head::Int));
        let lent_state = (state, &[Mode::Shared][..]);
        if self.own_function("path_start").or(self.own_function("path_step")).is_none() {
            let help =
                "write `fn eval(s: State) -> int`; path data needs `path_start` and `path_step`";
            return Some(Entries {
                eval: self.entry("eval", &[lent_state], int, help)?,
                path: None,
            });
        }
        let (data, op) = (self.infer.open(), self.infer.of(Head::Id(IdKind::Op)));
        let start =
            self.entry("path_start", &[lent_state], data, "write `fn path_start(s: State) -> T`");
        let modes: &[Mode] = match self.is_copied(data) {
            Some(true) if self.prelude_struct(data).is_none() => {
                &[Mode::Mutable, Mode::Shared, Mode::Value]
            }
            _ => &[Mode::Mutable, Mode::Shared],
        };
        let name = self.show(data);
        let help = format!("write `fn path_step(parent: &{name}, op: Op, s: State) -> {name}`");
        let parameters = [(data, &modes[1..]), (op, &[Mode::Value, Mode::Shared]), lent_state];
        let step = self.entry("path_step", &parameters, data, &help);
        let help = format!("with path data, write `fn eval(s: State, data: &{name}) -> int`");
        let eval = self.entry("eval", &[lent_state, (data, modes)], int, &help);
        Some(Entries { eval: eval?, path: Some((data, start?, step?)) })
    }

    pub(super) fn own_function(&self, name: &str) -> Option<DeclId> {
        match self.units[PROGRAM].items.get(name)?.item {
            Item::Function(id) if self.decls[id].module == PROGRAM => Some(id),
            _ => None,
        }
    }

    fn entry(
        &mut self,
        name: &str,
        wanted: &[(TypeId, &[Mode])],
        wanted_result: TypeId,
        help: &str,
    ) -> Option<DeclId> {
        let Some(id) = self.own_function(name) else {
            if !self.may_be_skipped(PROGRAM, name) {
                let message = format!("the program has no function `{name}`");
                self.report(PROGRAM, Span::default(), problem(message, help));
            }
            return None;
        };
        let Signature { parameters, result, .. } = self.signature(id, &[]);
        let fits = self.infer.unify(result, wanted_result)
            && self.infer.head(result) != Some(Head::Unit)
            && parameters.len() == wanted.len()
            && parameters.iter().zip(wanted).all(|(&(ty, mode), &(wanted, modes))| {
                self.infer.is_error(ty) || modes.contains(&mode) && self.infer.unify(ty, wanted)
            });
        if !fits {
            let message = format!("`{name}` has the wrong parameters or result");
            self.report(PROGRAM, self.decls[id].syntax.name.span, problem(message, help));
        }
        fits.then_some(id)
    }
}
