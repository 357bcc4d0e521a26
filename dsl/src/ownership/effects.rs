//! What each function, with all that it calls, does to the globals.

use std::collections::BTreeMap;

use rplan_base::{Id, IdVec, Set};

use super::Report;
use super::access::{Access, Aliases, Owner, Path, accesses};
use crate::ir::{ExprKind, FunctionId, GlobalId, ModuleId, Node, Program, Root, StmtKind};

pub(super) struct Effects {
    /// The functions that touch each part of a global directly, and how.
    users: IdVec<GlobalId, Vec<(FunctionId, Path, Access)>>,
    /// Whether the first function can call the second, directly or not.
    calls: IdVec<FunctionId, Vec<bool>>,
}

impl Effects {
    pub(super) fn of(program: &Program) -> Self {
        let mut users: IdVec<GlobalId, Vec<_>> = vec![Vec::new(); program.globals.len()].into();
        for (id, function) in program.functions.entries() {
            let (mut aliases, mut strongest) =
                (Aliases::default(), BTreeMap::<Path, Access>::new());
            Node::Block(&function.body).walk(&mut |node| {
                aliases.note(&function.locals, node);
                for (place, access) in accesses(program, node) {
                    let Some(path) = aliases.path(place) else { continue };
                    strongest
                        .entry(path)
                        .and_modify(|known| *known = access.max(*known))
                        .or_insert(access);
                }
            });
            for (path, access) in strongest {
                if let Owner::Global(global) = path.owner {
                    users[global].push((id, path, access));
                }
            }
        }
        let callees = program.callees();
        let reachable = |start: FunctionId| {
            let (mut seen, mut pending) = (vec![false; callees.len()], callees[start].clone());
            while let Some(next) = pending.pop() {
                if !std::mem::replace(&mut seen[next.index()], true) {
                    pending.extend(&callees[next]);
                }
            }
            seen
        };
        Self { users, calls: callees.ids().map(reachable).collect() }
    }

    pub(super) fn is_recursive(&self, function: FunctionId) -> bool {
        self.calls[function][function.index()]
    }

    /// What a call of `function` may do to the parts of `owner`.
    pub(super) fn on(
        &self,
        function: FunctionId,
        owner: Owner,
    ) -> impl Iterator<Item = (&Path, Access)> {
        let users = match owner {
            Owner::Global(global) => &self.users[global][..],
            Owner::Local(_) => &[],
        };
        let is_reached =
            move |user: FunctionId| user == function || self.calls[function][user.index()];
        users.iter().filter(move |user| is_reached(user.0)).map(|(_, path, access)| (path, *access))
    }

    /// Reports a top-level statement that may use one of the program's globals before its `let`.
    pub(super) fn check_initialisation(&self, report: &mut Report<'_>) {
        let program = report.program;
        let own =
            program.globals.entries().filter(|(_, global)| global.module == ModuleId::PROGRAM);
        let mut waiting: Vec<GlobalId> = own.map(|(id, _)| id).collect();
        // A function that passed once passes again, as fewer globals wait.
        let mut cleared: Set<FunctionId> = Set::default();
        for stmt in &report.function.body.stmts {
            Node::Stmt(stmt).walk(&mut |node| {
                let (early, span) = match node {
                    Node::Place(place) if let Root::Global(id) = &place.root => {
                        (waiting.iter().find(|&w| w == id), place.span)
                    }
                    Node::Expr(expr)
                        if let ExprKind::Call(callee, _) = expr.kind
                            && cleared.insert(callee) =>
                    {
                        (
                            waiting
                                .iter()
                                .find(|&&id| self.on(callee, Owner::Global(id)).next().is_some()),
                            expr.span,
                        )
                    }
                    _ => return,
                };
                if let Some(global) = early.map(|&id| &program.globals[id]) {
                    let message = format!("this uses `{}` before it has a value", global.name);
                    report.add(
                        span,
                        message,
                        Some((global.span, "it gets one here")),
                        "move that `let` further up",
                    );
                }
            });
            if let StmtKind::Init(done, _) = stmt.kind {
                waiting.retain(|&id| id != done);
            }
        }
    }
}
