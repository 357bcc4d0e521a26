//! The part of a program that can run.

use rplan_base::{IdVec, Set};

use super::{ExprKind, Function, FunctionId, GlobalId, Node, Program, Root, StmtKind};

/// What the entry points can reach.
#[derive(Clone, Debug, Default)]
pub struct Reach {
    /// The functions, each after those that it calls, as far as recursion allows.
    pub functions: Vec<FunctionId>,
    /// The globals, each after those that its initializer needs.
    pub globals: Vec<GlobalId>,
}

/// A function or a global.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Item {
    Function(FunctionId),
    Global(GlobalId),
}

impl Program {
    /// What can run. The body of a function that `is_replaced` by native code is not followed.
    pub fn reach(&self, is_replaced: impl Fn(&Function) -> bool) -> Reach {
        let path = self.path.iter().flat_map(|path| [path.step, path.start]);
        let entries = path.chain([self.eval, self.setup]);
        // The flag says that the item's dependencies are done.
        let mut stack: Vec<(Item, bool)> = entries.map(|id| (Item::Function(id), false)).collect();
        let (mut seen, mut reach) = (Set::default(), Reach::default());
        while let Some((item, is_ready)) = stack.pop() {
            match item {
                Item::Function(id) if is_ready => reach.functions.push(id),
                Item::Global(id) if is_ready => reach.globals.push(id),
                _ if seen.insert(item) => {
                    stack.push((item, true));
                    let needs = match item {
                        Item::Function(id) if is_replaced(&self.functions[id]) => Vec::new(),
                        Item::Function(id) => mentions(&self.functions[id]),
                        Item::Global(id) => {
                            Vec::from_iter(self.globals[id].initializer.map(Item::Function))
                        }
                    };
                    stack.extend(needs.into_iter().rev().map(|need| (need, false)));
                }
                _ => {}
            }
        }
        reach
    }

    /// The functions that each function calls directly, without repeats.
    pub fn callees(&self) -> IdVec<FunctionId, Vec<FunctionId>> {
        let callees = |function: &Function| {
            let mut callees: Vec<FunctionId> = Vec::new();
            for item in mentions(function) {
                if let Item::Function(id) = item {
                    callees.push(id);
                }
            }
            callees.sort_unstable();
            callees.dedup();
            callees
        };
        self.functions.iter().map(callees).collect()
    }
}

fn mentions(function: &Function) -> Vec<Item> {
    let mut items = Vec::new();
    Node::Block(&function.body).walk(&mut |node| {
        items.extend(match node {
            Node::Expr(expr) if let ExprKind::Call(id, _) = expr.kind => Some(Item::Function(id)),
            Node::Place(place) if let Root::Global(id) = place.root => Some(Item::Global(id)),
            Node::Stmt(stmt) if let StmtKind::Init(id, _) = stmt.kind => Some(Item::Global(id)),
            _ => None,
        });
    });
    items
}
