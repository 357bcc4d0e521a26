//! What each node does to its places, and which places may overlap.

use crate::ir::{
    Argument, ExprKind, GlobalId, Items, LocalId, Mode, Node, Place, Program, Projection, Root,
    StmtKind,
};

/// In rising order of what it may break.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Access {
    Read,
    /// Changes values, but no container's storage.
    Write,
    /// May grow, shrink, move or replace the containers at and under the place.
    Reshape,
}

/// A place with its indexes left open.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Path {
    pub(super) owner: Owner,
    /// Field numbers. An element or an option's content is 0, as it has no siblings to tell apart.
    pub(super) steps: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Owner {
    Local(LocalId),
    Global(GlobalId),
}

impl Path {
    /// A temporary has none, as nothing else can reach it.
    pub(super) fn of(place: &Place) -> Option<Self> {
        let owner = match place.root {
            Root::Local(id) => Owner::Local(id),
            Root::Global(id) => Owner::Global(id),
            Root::Value(_) => return None,
        };
        let number = |step: &crate::ir::Step| {
            if let Projection::Field(field) = step.projection { field } else { 0 }
        };
        Some(Self { owner, steps: place.steps.iter().map(number).collect() })
    }

    pub(super) fn contains(&self, other: &Self) -> bool {
        self.owner == other.owner && other.steps.starts_with(&self.steps)
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.contains(other) || other.contains(self)
    }
}

/// The places that a node itself resolves, once its operands are evaluated.
pub(super) fn accesses<'a>(program: &Program, node: Node<'a>) -> Vec<(&'a Place, Access)> {
    let overwrite = |place: &'a Place| {
        (place, if program.types.is_plain(place.ty) { Access::Write } else { Access::Reshape })
    };
    match node {
        Node::Stmt(stmt) => match &stmt.kind {
            StmtKind::Assign { place, .. } => vec![overwrite(place)],
            StmtKind::Swap(a, b) => vec![overwrite(a), overwrite(b)],
            StmtKind::Push(place, _) | StmtKind::Truncate(place, _) => {
                vec![(place, Access::Reshape)]
            }
            StmtKind::Fill(place, value) if program.types.is_plain(value.ty) => {
                vec![(place, Access::Write)]
            }
            StmtKind::Fill(place, _) => vec![(place, Access::Reshape)],
            StmtKind::For(each) if let Items::Elements(place) = &each.items => {
                vec![(place, Access::Read)]
            }
            _ => Vec::new(),
        },
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Copy(place) | ExprKind::IsSome(place) | ExprKind::Len(place) => {
                vec![(place, Access::Read)]
            }
            ExprKind::Move(place) | ExprKind::Pop(place) => vec![(place, Access::Reshape)],
            ExprKind::Call(callee, arguments) => {
                let parameters = program.functions[*callee].locals.iter();
                let lent = arguments.iter().zip(parameters).filter_map(|pair| match pair {
                    (Argument::Reference(place), local) if local.mode == Mode::Mutable => {
                        Some(overwrite(place))
                    }
                    (Argument::Reference(place), _) => Some((place, Access::Read)),
                    (Argument::Value(_), _) => None,
                });
                lent.collect()
            }
            _ => Vec::new(),
        },
        Node::Block(_) | Node::Place(_) => Vec::new(),
    }
}

/// The paths of a function's places, seen through the loop variables that refer to elements.
#[derive(Default)]
pub(super) struct Aliases(rplan_base::Map<LocalId, Path>);

impl Aliases {
    /// Notes the variable of `node` if it is a loop. Nodes must come outermost first.
    pub(super) fn note(&mut self, locals: &[crate::ir::Local], node: Node<'_>) {
        if let Node::Stmt(stmt) = node
            && let StmtKind::For(each) = &stmt.kind
            && let Items::Elements(place) = &each.items
            && locals[each.item.0 as usize].mode != Mode::Value
            && let Some(mut element) = self.path(place)
        {
            element.steps.push(0);
            self.0.insert(each.item, element);
        }
    }

    pub(super) fn path(&self, place: &Place) -> Option<Path> {
        let path = Path::of(place)?;
        Some(match path.owner {
            Owner::Local(id) if let Some(element) = self.0.get(&id) => {
                Path { owner: element.owner, steps: [&element.steps[..], &path.steps].concat() }
            }
            _ => path,
        })
    }
}
