//! Nothing reshapes what a loop runs over, and a call's references do not clash.

use rplan_base::Span;

use super::Report;
use super::access::{Access, Aliases, Path, accesses};
use super::effects::Effects;
use crate::ir::{ExprKind, FunctionId, Items, Node, Place, StmtKind};

struct Borrows<'a, 'r> {
    report: &'a mut Report<'r>,
    effects: &'a Effects,
    aliases: Aliases,
    /// What the loops around this point run over.
    iterated: Vec<(Path, Span)>,
}

pub(super) fn check(report: &mut Report<'_>, effects: &Effects) {
    let body = Node::Block(&report.function.body);
    Borrows { report, effects, aliases: Aliases::default(), iterated: Vec::new() }.visit(body);
}

impl Borrows<'_, '_> {
    fn visit(&mut self, node: Node<'_>) {
        self.aliases.note(&self.report.function.locals, node);
        if let Node::Stmt(stmt) = node
            && let StmtKind::For(each) = &stmt.kind
            && let Items::Elements(place) = &each.items
            && let Some(path) = self.aliases.path(place)
        {
            self.visit(Node::Place(place));
            self.iterated.push((path, place.span));
            self.visit(Node::Block(&each.body));
            self.iterated.pop();
            return;
        }
        node.children(&mut |child| self.visit(child));
        let with_path = |(place, access)| Some((place, self.aliases.path(place)?, access));
        let used: Vec<(&Place, Path, Access)> =
            accesses(self.report.program, node).into_iter().filter_map(with_path).collect();
        for (place, path, _) in used.iter().filter(|used| used.2 == Access::Reshape) {
            if let Some(&(_, looped)) =
                self.iterated.iter().find(|(looped, _)| path.contains(looped))
            {
                self.report_loop(place.span, looped);
            }
        }
        if let Node::Expr(expr) = node
            && let ExprKind::Call(callee, _) = expr.kind
        {
            self.call(callee, &used, expr.span);
        }
    }

    fn call(&mut self, callee: FunctionId, lent: &[(&Place, Path, Access)], span: Span) {
        let (effects, name) = (self.effects, &self.report.program.functions[callee].name);
        let is_reshaped = |looped: &Path| {
            effects
                .on(callee, looped.owner)
                .any(|(path, access)| access == Access::Reshape && path.contains(looped))
        };
        if let Some(&(_, looped)) = self.iterated.iter().find(|(looped, _)| is_reshaped(looped)) {
            self.report_loop(span, looped);
        }
        for (position, (place, path, access)) in lent.iter().enumerate() {
            let clashes =
                |other: &Path, how: Access| how.max(*access) > Access::Read && other.overlaps(path);
            let text = || self.report.quote(place.span);
            if let Some((first, ..)) =
                lent[..position].iter().find(|other| clashes(&other.1, other.2))
            {
                let message = format!("`{name}` gets `{}` twice, and may change it", text());
                let help = "pass a `.clone()` as one of the two, or pass indexes";
                self.report.add(
                    place.span,
                    message,
                    Some((first.span, "this may be the same")),
                    help,
                );
                return;
            }
            if effects.on(callee, path.owner).any(|(other, how)| clashes(other, how)) {
                let message =
                    format!("`{name}` gets `{}` by reference and also uses it as a global", text());
                self.report.add(
                    place.span,
                    message,
                    None,
                    "remove the parameter and use the global, or pass a `.clone()`",
                );
            }
        }
    }

    fn report_loop(&mut self, span: Span, looped: Span) {
        let text = self.report.quote(looped);
        let message = format!("this may resize or replace `{text}` while a loop runs over it");
        let help =
            format!("loop with `for i in 0..{text}.len()` or `while`, or over `{text}.clone()`");
        self.report.add(span, message, Some((looped, "the loop")), &help);
    }
}
