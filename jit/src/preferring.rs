//! Work that only finds preferred operators, and is skipped when the search wants none.

use rplan_base::{Map, Span};
use rplan_dsl::ir::{
    Block, ExprKind, For, FunctionId, Items, LocalId, Node, Place, Projection, Root, StmtKind,
};

/// The numbers of the fields `exists` and `hadd` of `relax::Plan`.
const HADD_FIELDS: [u32; 2] = [0, 2];

/// The vector of a loop that does nothing but prefer each of its elements.
pub(crate) fn preferred_list(each: &For) -> Option<&Place> {
    let (Items::Elements(list), [stmt]) = (&each.items, &each.body.stmts[..]) else { return None };
    let StmtKind::Prefer(op) = &stmt.kind else { return None };
    let ExprKind::Copy(op) = &op.kind else { return None };
    let is_item =
        matches!(op.root, Root::Local(local) if local == each.item) && op.steps.is_empty();
    let cannot_fail = !matches!(list.root, Root::Value(_))
        && list.steps.iter().all(|step| matches!(step.projection, Projection::Field(_)));
    (is_item && cannot_fail && each.body.value.is_none()).then_some(list)
}

/// The calls in `let plan = relax::plan(s);` whose plan gives only h^add and preferred operators.
pub(crate) fn plans_for_hadd(body: &Block, is_plan: impl Fn(FunctionId) -> bool) -> Vec<Span> {
    // Each plan's call, and the number of its uses that need the operators for something else.
    let mut plans: Map<LocalId, (Span, i32)> = Map::default();
    Node::Block(body).walk(&mut |node| {
        let (place, change) = match node {
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Let(local, value) => {
                    if matches!(value.kind, ExprKind::Call(id, _) if is_plan(id)) {
                        plans.insert(*local, (value.span, 0));
                    }
                    return;
                }
                // The walk comes to the list next, and counts it.
                StmtKind::For(each) if let Some(list) = preferred_list(each) => (list, -1),
                _ => return,
            },
            Node::Place(place) => (place, i32::from(!is_known_from_hadd(place))),
            Node::Block(_) | Node::Expr(_) => return,
        };
        if let Root::Local(local) = place.root {
            plans.entry(local).and_modify(|(_, uses)| *uses += change);
        }
    });
    plans.into_values().filter(|&(_, uses)| uses == 0).map(|(span, _)| span).collect()
}

fn is_known_from_hadd(place: &Place) -> bool {
    let first = place.steps.first().map(|step| &step.projection);
    matches!(first, Some(Projection::Field(field)) if HADD_FIELDS.contains(field))
}
