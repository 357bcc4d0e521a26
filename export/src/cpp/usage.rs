//! How a function uses its locals, which decides how they are declared.

use rplan_base::Map;
use rplan_dsl::ir::{
    ExprKind, Function, LocalId, Mode, Node, Program, Projection, Root, Step, Stmt, StmtKind, Type,
};

use super::effects::has_only_fields;

#[derive(Debug, Default)]
pub(super) struct Usage {
    mentions: Map<LocalId, usize>,
    assignments: Map<LocalId, usize>,
    /// For a tuple that is only taken apart, the locals that a structured binding declares.
    pub(super) parts: Map<LocalId, Vec<LocalId>>,
}

impl Usage {
    pub(super) fn new(program: &Program, function: &Function) -> Self {
        let mut usage = Self::default();
        // Each declared local, with the statements that follow its declaration.
        let mut declarations: Vec<(LocalId, &[Stmt])> = Vec::new();
        Node::Block(&function.body).walk(&mut |node| match node {
            Node::Place(place) if let Root::Local(id) = place.root => {
                *usage.mentions.entry(id).or_default() += 1;
            }
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Assign { place, .. } if let Root::Local(id) = place.root => {
                    let is_own = has_only_fields(place) && function.locals[id].mode == Mode::Value;
                    *usage.assignments.entry(id).or_default() += usize::from(is_own);
                }
                StmtKind::For(each) => declarations.push((each.item, &each.body.stmts)),
                _ => {}
            },
            Node::Block(block) => {
                for (position, stmt) in block.stmts.iter().enumerate() {
                    if let StmtKind::Let(id, _) = stmt.kind {
                        declarations.push((id, &block.stmts[position + 1..]));
                    }
                }
            }
            _ => {}
        });
        for (id, following) in declarations {
            let local = &function.locals[id];
            if let (Type::Tuple(fields), Mode::Value) = (&program.types[local.ty], local.mode)
                && usage.mentions.get(&id) == Some(&fields.len())
                && !usage.parts.values().any(|parts| parts.contains(&id))
            {
                let parts =
                    (0..fields.len()).map(|number| part(following.get(number)?, id, number));
                usage.parts.extend(parts.collect::<Option<_>>().map(|parts| (id, parts)));
            }
        }
        usage
    }

    /// Whether a local is used for more than being assigned.
    pub(super) fn is_read(&self, id: LocalId) -> bool {
        let count = |counts: &Map<LocalId, usize>| counts.get(&id).copied().unwrap_or(0);
        count(&self.mentions) > count(&self.assignments)
    }
}

/// The local that `stmt` declares as a field of `whole`.
fn part(stmt: &Stmt, whole: LocalId, number: usize) -> Option<LocalId> {
    let StmtKind::Let(id, value) = &stmt.kind else { return None };
    let (ExprKind::Copy(place) | ExprKind::Move(place)) = &value.kind else { return None };
    let [Step { projection: Projection::Field(field), .. }] = place.steps[..] else { return None };
    (matches!(place.root, Root::Local(root) if root == whole) && field as usize == number)
        .then_some(*id)
}
