//! The ownership rules, checked on the finished IR.

mod access;
mod borrows;
mod effects;
mod moves;

use rplan_base::{Diagnostic, Span};

use self::effects::Effects;
use crate::ir::{Function, Program};

/// Marks the recursive functions, and reports what breaks the rules.
pub(crate) fn check(program: &mut Program) -> Vec<Diagnostic> {
    let effects = Effects::of(program);
    for id in program.functions.ids() {
        program.functions[id].is_recursive = effects.is_recursive(id);
    }
    let mut errors = Vec::new();
    for function in program.functions.iter() {
        let mut report = Report { program, function, errors: &mut errors };
        moves::check(&mut report);
        borrows::check(&mut report, &effects);
    }
    let function = &program.functions[program.setup];
    effects.check_initialisation(&mut Report { program, function, errors: &mut errors });
    errors
}

/// The function being checked, and where its errors go.
struct Report<'a> {
    program: &'a Program,
    function: &'a Function,
    errors: &'a mut Vec<Diagnostic>,
}

impl Report<'_> {
    fn add(&mut self, span: Span, message: String, related: Option<(Span, &str)>, help: &str) {
        let source = &self.program.modules[self.function.module].source;
        let related = related.filter(|related| related.0 != span);
        let related = related.into_iter().map(|(span, label)| (span, label.into())).collect();
        self.errors.push(Diagnostic {
            related,
            ..Diagnostic::error(source, span, message).with_help(help)
        });
    }

    /// The text at `span`, cut to fit in a message.
    fn quote(&self, span: Span) -> String {
        let text = self.program.modules[self.function.module].source.text().get(span.range());
        text.unwrap_or_default().chars().take_while(|&c| c != '\n').take(48).collect()
    }
}
