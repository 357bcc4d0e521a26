//! Only owned values move, and nothing uses them afterwards.

use rplan_base::{Set, Span};

use super::Report;
use super::access::{Owner, Path, accesses};
use crate::ir::{Block, ExprKind, Literal, LocalId, Mode, Node, Place, Projection, Root, StmtKind};

/// What may have been moved, and where. `None` where the code cannot be reached.
type Moved = Option<Vec<(Path, Span)>>;

struct Moves<'a, 'r> {
    report: &'a mut Report<'r>,
    moved: Moved,
    /// For each loop around this point: the state at its `break`s, and at its `continue`s.
    loops: Vec<[Moved; 2]>,
}

pub(super) fn check(report: &mut Report<'_>) {
    let body = Node::Block(&report.function.body);
    Moves { report, moved: Some(Vec::new()), loops: Vec::new() }.visit(body);
}

impl Moves<'_, '_> {
    fn visit(&mut self, node: Node<'_>) {
        match node {
            Node::Expr(expr) => match &expr.kind {
                ExprKind::If(test, then, otherwise) => {
                    self.visit(Node::Expr(test));
                    let before = self.moved.clone();
                    self.visit(Node::Block(then));
                    let after_then = std::mem::replace(&mut self.moved, before);
                    self.visit(Node::Block(otherwise));
                    merge(&mut self.moved, after_then);
                }
                ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                    self.visit(Node::Expr(left));
                    let skipped = self.moved.clone();
                    self.visit(Node::Expr(right));
                    merge(&mut self.moved, skipped);
                }
                ExprKind::Move(place) => {
                    self.evaluate(node);
                    self.take(place);
                }
                _ => self.evaluate(node),
            },
            Node::Stmt(stmt) => self.stmt(node, &stmt.kind),
            Node::Block(_) | Node::Place(_) => self.evaluate(node),
        }
    }

    fn stmt(&mut self, node: Node<'_>, kind: &StmtKind) {
        match kind {
            StmtKind::While(test, body) => {
                let is_endless = matches!(test.kind, ExprKind::Literal(Literal::Bool(true)));
                self.repeat(Some(Node::Expr(test)), body, is_endless);
            }
            StmtKind::For(each) => {
                node.children(&mut |child| {
                    if !matches!(child, Node::Block(_)) {
                        self.visit(child);
                    }
                });
                self.use_places(node);
                self.repeat(None, &each.body, false);
            }
            StmtKind::Break(outward) | StmtKind::Continue(outward) => {
                let target = self.loops.len() - 1 - *outward as usize;
                let exit = usize::from(matches!(kind, StmtKind::Continue(_)));
                merge(&mut self.loops[target][exit], self.moved.take());
            }
            StmtKind::Assign { place, op: None, .. } if is_movable(place) => {
                node.children(&mut |child| self.visit(child));
                if let Some((path, moved)) = Path::of(place).zip(self.moved.as_mut()) {
                    moved.retain(|(part, _)| !path.contains(part));
                }
                self.use_places(node);
            }
            StmtKind::Return(_) | StmtKind::Fail { .. } | StmtKind::Unsupported(_) => {
                self.evaluate(node);
                self.moved = None;
            }
            _ => self.evaluate(node),
        }
    }

    fn evaluate(&mut self, node: Node<'_>) {
        node.children(&mut |child| self.visit(child));
        self.use_places(node);
    }

    fn use_places(&mut self, node: Node<'_>) {
        for (place, _) in accesses(self.report.program, node) {
            let Some((path, moved)) = Path::of(place).zip(self.moved.as_mut()) else { continue };
            if let Some(position) = moved.iter().position(|(part, _)| part.overlaps(&path)) {
                let (_, moved_at) = moved.remove(position);
                let text = self.report.quote(moved_at);
                let help =
                    format!("write `{text}.clone()` there, or give the parameter a `&` type");
                let message = format!("`{text}` is used after it was moved");
                self.report.add(place.span, message, Some((moved_at, "it moves here")), &help);
            }
        }
    }

    fn take(&mut self, place: &Place) {
        let holder = match place.root {
            Root::Global(_) => "a global",
            Root::Local(id) if self.report.function.locals[id].mode != Mode::Value => "a reference",
            _ if !is_movable(place) => "a container",
            _ => {
                if let Some((path, moved)) = Path::of(place).zip(self.moved.as_mut()) {
                    moved.push((path, place.span));
                }
                return;
            }
        };
        let text = self.report.quote(place.span);
        let help =
            format!("use it in place, pass it to a `&` parameter, or write `{text}.clone()`");
        self.report.add(place.span, format!("`{text}` cannot move out of {holder}"), None, &help);
    }

    /// One pass is enough, because what an iteration moves it must also put back.
    fn repeat(&mut self, test: Option<Node<'_>>, body: &Block, is_endless: bool) {
        let before = self.moved.clone().unwrap_or_default();
        test.into_iter().for_each(|test| self.visit(test));
        let finished = self.moved.clone().filter(|_| !is_endless);
        self.loops.push([finished, None]);
        self.visit(Node::Block(body));
        let [after, continued] = self.loops.pop().unwrap_or_default();
        merge(&mut self.moved, continued);
        let again = std::mem::replace(&mut self.moved, after).unwrap_or_default();
        let mut inner: Set<LocalId> = Set::default();
        for part in test.into_iter().chain([Node::Block(body)]) {
            part.walk(&mut |node| {
                if let Node::Stmt(stmt) = node
                    && let StmtKind::Let(local, _) = stmt.kind
                {
                    inner.insert(local);
                }
            });
        }
        for (path, span) in again {
            let is_inner = matches!(path.owner, Owner::Local(id) if inner.contains(&id));
            if !is_inner && before.iter().all(|(known, _)| *known != path) {
                let text = self.report.quote(span);
                let help = format!("write `{text}.clone()`, or give the parameter a `&` type");
                self.report.add(
                    span,
                    format!("`{text}` moves here, and the loop needs it again"),
                    None,
                    &help,
                );
            }
        }
    }
}

/// Whether the place is no element of a container.
fn is_movable(place: &Place) -> bool {
    place.steps.iter().all(|step| !matches!(step.projection, Projection::Index(_)))
}

fn merge(into: &mut Moved, other: Moved) {
    let Some(other) = other else { return };
    let moved = into.get_or_insert_default();
    moved.extend(other);
    moved.sort_by(|a, b| a.0.cmp(&b.0));
    moved.dedup_by(|a, b| a.0 == b.0);
}
