//! Walks over the IR.

use super::{Argument, Block, Expr, ExprKind, Items, Place, Projection, Root, Stmt, StmtKind};

/// Lists a node's children in the order of evaluation, for shared and for mutable nodes alike.
macro_rules! define_node {
    ($(#[$meta:meta])* $vis:vis $node:ident $(, $mut:tt)?) => {
        $(#[$meta])*
        $vis enum $node<'a> {
            /// A block.
            Block(&'a $($mut)? Block),
            /// A statement.
            Stmt(&'a $($mut)? Stmt),
            /// An expression.
            Expr(&'a $($mut)? Expr),
            /// A place.
            Place(&'a $($mut)? Place),
        }

        impl<'a> $node<'a> {
            /// Calls `visit` with each child, in the order of evaluation.
            $vis fn children(self, visit: &mut dyn FnMut($node<'a>)) {
                match self {
                    Self::Block(block) => {
                        for stmt in &$($mut)? block.stmts {
                            visit(Self::Stmt(stmt));
                        }
                        if let Some(value) = &$($mut)? block.value {
                            visit(Self::Expr(value));
                        }
                    }
                    Self::Stmt(stmt) => Self::stmt_children(stmt, visit),
                    Self::Expr(expr) => Self::expr_children(expr, visit),
                    Self::Place(place) => {
                        if let Root::Value(value) = &$($mut)? place.root {
                            visit(Self::Expr(value));
                        }
                        for step in &$($mut)? place.steps {
                            if let Projection::Index(index) = &$($mut)? step.projection {
                                visit(Self::Expr(index));
                            }
                        }
                    }
                }
            }

            fn stmt_children(stmt: &'a $($mut)? Stmt, visit: &mut dyn FnMut($node<'a>)) {
                use StmtKind as S;
                let mut all = |nodes: &mut dyn Iterator<Item = Self>| nodes.for_each(&mut *visit);
                let mut two = |a: Self, b: Self| all(&mut [a, b].into_iter());
                match &$($mut)? stmt.kind {
                    S::Let(_, value)
                    | S::Init(_, value)
                    | S::Expr(value)
                    | S::Prefer(value)
                    | S::Return(Some(value)) => visit(Self::Expr(value)),
                    S::Assign { value, place, .. } => two(Self::Expr(value), Self::Place(place)),
                    S::While(test, body) => two(Self::Expr(test), Self::Block(body)),
                    S::For(each) => {
                        match &$($mut)? each.items {
                            Items::Range { start, end, .. } => {
                                two(Self::Expr(start), Self::Expr(end));
                            }
                            Items::List(list) => visit(Self::Expr(list)),
                            Items::Elements(place) => visit(Self::Place(place)),
                        }
                        visit(Self::Block(&$($mut)? each.body));
                    }
                    S::Push(place, value) | S::Truncate(place, value) | S::Fill(place, value) => {
                        two(Self::Place(place), Self::Expr(value));
                    }
                    S::Swap(a, b) => two(Self::Place(a), Self::Place(b)),
                    S::Fail { values, .. } => all(&mut IntoIterator::into_iter(values).map(Self::Expr)),
                    S::Break(_) | S::Continue(_) | S::Return(None) | S::Unsupported(_) => {}
                }
            }

            fn expr_children(expr: &'a $($mut)? Expr, visit: &mut dyn FnMut($node<'a>)) {
                use ExprKind as E;
                match &$($mut)? expr.kind {
                    E::Literal(_) | E::Constant(..) | E::None => {}
                    E::Copy(place) | E::Move(place) | E::IsSome(place) | E::Len(place)
                    | E::Pop(place) => visit(Self::Place(place)),
                    E::Unary(_, a) | E::Cast(a) | E::Some(a) | E::Filled(a, None) => {
                        visit(Self::Expr(a));
                    }
                    E::Binary(_, a, b) | E::And(a, b) | E::Or(a, b) | E::Nth(a, b)
                    | E::Filled(a, Some(b)) => {
                        visit(Self::Expr(a));
                        visit(Self::Expr(b));
                    }
                    E::If(test, then, otherwise) => {
                        visit(Self::Expr(test));
                        visit(Self::Block(then));
                        visit(Self::Block(otherwise));
                    }
                    E::Block(block) => visit(Self::Block(block)),
                    E::Call(_, arguments) => {
                        for argument in arguments {
                            visit(match argument {
                                Argument::Value(value) => Self::Expr(value),
                                Argument::Reference(place) => Self::Place(place),
                            });
                        }
                    }
                    E::Record(fields) => {
                        for (_, value) in fields {
                            visit(Self::Expr(value));
                        }
                    }
                    E::VecOf(operands) | E::Query(_, operands) => {
                        for operand in operands {
                            visit(Self::Expr(operand));
                        }
                    }
                }
            }
        }
    };
}

define_node! {
    /// Any part of a function's body.
    #[derive(Clone, Copy, Debug)]
    pub Node
}

define_node! {
    /// A part of a function's body, to change.
    pub(crate) NodeMut, mut
}

impl<'a> Node<'a> {
    /// Calls `visit` with this node and then with everything inside it.
    pub fn walk(self, visit: &mut dyn FnMut(Node<'a>)) {
        visit(self);
        self.children(&mut |child| child.walk(visit));
    }
}
